"""The split in words, for the window and the report."""

from processing.split.methods import METHODS
from processing.split.result import APICAL_SITES, RESOLUTION_MS, BeatSplit, Doubt, Reason, Split

TITLES = {
    "single": "Single S2",
    "physiological": "Physiological split",
    "wide": "Wide split",
    "fixed": "Fixed split",
    "reversed": "Reversed split",
    "undetermined": "Split, pattern undetermined",
}
# After Hedayioglu 2014, table 2.1 and section 2.3.3.
MEANINGS = {
    "single": "Only one component is found, as in many healthy people. A soft P2, or one within about 20 ms of A2, "
    "can be missed, so this does not rule out a split.",
    "physiological": "The split opens and closes at the pace of breathing, as it normally does.",
    "wide": "The split moves with breathing but stays open. This can be normal in a young person lying down. It also "
    "occurs in right bundle branch block, pulmonary stenosis and a dilated pulmonary artery.",
    "fixed": "Two separate components stay the same distance apart while the patient breathes. If they are A2 and "
    "P2, this is a clue to an atrial septal defect. An opening snap can look the same.",
    "reversed": "The split widens in expiration, so P2 comes before A2. This occurs when the left ventricle is "
    "activated or empties late, as in left bundle branch block and aortic stenosis.",
}
PACING = "Record with paced breathing, or mark the beats of inspiration."
DOUBTS = {
    Doubt.FEW_BEATS: "Too few beats have a split to show how it moves. Record 20 s or more at the pulmonary area.",
    Doubt.NOT_WITH_BREATH: f"The split varies, but is not shown to follow the breath. {PACING}",
    Doubt.NO_BREATHING: "The split is steady, but nothing shows that the patient breathed: a held breath or a looped "
    f"clip looks the same. {PACING}",
    Doubt.OVERLAP: "The two parts overlap, and may be one sound that rings. No pattern is named for them.",
    Doubt.ORDER: f"The split moves with breathing, but either component may be A2. {PACING}",
    Doubt.BORDERLINE: "The split lies between two patterns. Listen again with the patient sitting, breathing deeply.",
    Doubt.APEX: "The two components stay apart.",
}
LOUD_P2_MEANING = (
    "P2 is louder against A2 than in 19 of 20 healthy people with a split. This occurs in pulmonary hypertension, "
    "but also where A2 is soft or the chest is thin."
)
AT_THE_APEX = (
    "P2 is seldom heard at the apex: the later sound may be an opening snap or an S3. Check the pulmonary area."
)
ELSEWHERE = "Away from the pulmonary area the later sound may also be an opening snap, or the earlier one a click."
SUMMARIES: dict[Reason | None, str] = {
    Reason.SINGLE: "no clear second component",
    Reason.NOISE: "the background could hide P2",
}
ADVICE = {
    Reason.SINGLE: "No second component stands out. P2 is loudest at the pulmonary area.",
    Reason.NARROW: f"A2 and P2 lie less than {RESOLUTION_MS:.0f} ms apart, too close to time.",
    Reason.UNCLEAR: "The sound may hold two components, but they cannot be told apart. They are clearest at the "
    "pulmonary area, while the patient breathes in.",
    Reason.NOISE: "P2 is far softer than S2 as a whole, so a background that leaves the beats clear can hide it. "
    "Record again in a quiet room, with the stethoscope still.",
    Reason.MURMUR: "Other sound, such as a murmur, runs into S2 and hides its components. Try another site.",
    Reason.SILENCE: "There is no sound where the S2s are labelled.",
    Reason.CLIPPED: "The sound is clipped. Record again at a lower gain.",
    Reason.TOO_FEW: "There are too few beats to compare. Record at least 15 seconds.",
    Reason.LEFT_OUT: "The beats are left out.",
}
BREATHING = {
    "marks": "Breathing from the labels",
    "channel": "Breathing from its own channel",
    "ecg": "Breathing estimated from the heart rate in the ECG",
    "qrs": "Breathing estimated from the height of the QRS; its direction is unsure",
    "rhythm": "Breathing estimated from the heart rate",
    "loudness": "Breathing estimated from the loudness of S1; its direction is unsure",
    None: "Breathing unknown",
}


def headline(split: Split) -> str:
    """Return the pattern's title, or `Cannot tell`."""
    if split.pattern == "single" or split.median_split_ms is not None:
        return TITLES[split.pattern]
    return "Cannot tell"


def summary(split: Split) -> str:
    """Return one line, such as `Physiological split, 28 ms, P2/A2 0.52`."""
    if split.pattern == "single":
        return headline(split)
    if split.median_split_ms is None:
        return f"{headline(split)}: {SUMMARIES.get(split.reason, split.reason)}"
    ratio = f"{'loud P2' if split.loud_p2 else 'P2/A2'} {split.p2_a2_ratio:.2f}"
    if split.pattern == "undetermined" and split.site in APICAL_SITES:
        return f"Two components, {split.median_split_ms:.0f} ms apart"
    if split.pattern == "undetermined":
        return f"Split {split.median_split_ms:.0f} ms, {ratio}, pattern undetermined"
    return f"{headline(split)}, {split.median_split_ms:.0f} ms, {ratio}"


def meaning(split: Split) -> str:
    """Say what the finding can mean, or what to do when there is none."""
    if split.pattern == "single":
        return MEANINGS["single"]
    if split.reason is not None:
        return ADVICE[split.reason]
    parts = [DOUBTS[split.doubt] if split.doubt else MEANINGS[split.pattern]]
    if split.loud_p2:
        parts.append(LOUD_P2_MEANING)
    if split.site not in ("PV", None):
        parts.append(AT_THE_APEX if split.site in APICAL_SITES else ELSEWHERE)
    return " ".join(parts)


def basis(split: Split) -> str:
    """Say what the finding rests on: how many beats, the split in each phase, and the source of the breathing."""
    parts = [f"A split in {len(split.resolved):,} of {len(split.beats):,} beats"]
    if len(split.beats) < split.all_beats:
        parts[0] += f", sampled from {split.all_beats:,}"
    if split.inspiration_split_ms is not None and split.expiration_split_ms is not None:
        first, second = (
            ("breathing in", "breathing out") if split.by_phase else ("in the wider half", "in the narrower")
        )
        parts.append(f"{split.inspiration_split_ms:.0f} ms {first}, {split.expiration_split_ms:.0f} ms {second}")
    return "  ·  ".join([*parts, BREATHING[split.breathing]])


def methods(split: Split) -> str:
    """Say which method answered, and how far the others agree."""
    others = [
        f"{name} finds no such split"
        if each.median_difference_ms is None
        else f"{name} differs by {each.median_difference_ms:.1f} ms in {each.compared:,} beats"
        for name, each in split.agreement.items()
    ]
    agreement = f"Of the others, {'; '.join(others)}." if others and split.resolved else ""
    return " ".join(filter(None, (split.note or f"Method: {METHODS[split.method]}.", agreement)))


def beat_summary(beat: BeatSplit) -> str:
    """Word one beat's split with its uncertainty and P2/A2, or why it has none."""
    if beat.split_ms is None:
        verdict = "No split" if beat.reason in (Reason.SINGLE, Reason.NARROW) else "Cannot tell"
        return "Left out" if beat.reason is Reason.LEFT_OUT else f"{verdict}: {beat.reason}"
    doubt = "as marked" if beat.uncertainty_ms is None else f"± {beat.uncertainty_ms:.1f}"
    size = f"{beat.split_ms:.1f} ms {doubt}" if beat.marked else f"{beat.split_ms:.1f} {doubt} ms"
    return f"{size}, P2/A2 {beat.p2_a2_ratio:.2f}"
