"""Where a new label goes when a person gives only its name."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from processing.annotations import LONGEST_DIASTOLE_S, Label
from processing.labelling.label_set import LabelSet
from processing.labelling.names import COMPONENTS, EXTRA_SOUNDS, MURMUR, NOISE, S1, S2, SOUNDS, Lane
from processing.labelling.snapping import Span, sound_span
from processing.recording import Trace

# People who tap along with a beat land within about a tenth of a second of it, on either side.
TAP_REACH_S = 0.1
CURSOR_REACH_S = 0.04
NOISE_LENGTH_S = 1.0
NEIGHBOURS_S = 5.0
# Mitral and aortic closure normally come first in their sounds, tricuspid and pulmonary closure second.
PLACE_IN_SOUND = {"M1": 0.35, "T1": 0.65, "A2": 0.35, "P2": 0.65}
FILLS_A_PHASE = (MURMUR, "rub")


def span_at(text: str, time_s: float, labels: LabelSet, envelope: Trace, *, tapped: bool = False) -> Span:
    """Return the start and end in seconds for a new label `text` at `time_s`.

    A heart sound takes the edges of the sound there, and a murmur its systole or diastole. Noise lasts
    `NOISE_LENGTH_S`, and any other note is a point. `tapped` widens the search, for a key that was pressed during
    playback.
    """
    if text in FILLS_A_PHASE and (gap := _gap_at(labels, time_s)):
        return gap
    if text in (*SOUNDS, *EXTRA_SOUNDS, MURMUR):
        reach_s = TAP_REACH_S if tapped else CURSOR_REACH_S
        start_s, end_s = sound_span(envelope, time_s - reach_s, time_s + reach_s)
        # Labellers agree on where a sound starts but not on where it has died away, so follow this recording's habit.
        near = labels.between(time_s - NEIGHBOURS_S, time_s + NEIGHBOURS_S)
        lengths_s = [each.end_s - each.start_s for each in near if each.text == text and not each.is_point]
        return start_s, start_s + median(lengths_s) if lengths_s and text in SOUNDS else end_s
    return (time_s, time_s + NOISE_LENGTH_S) if text == NOISE else (time_s, time_s)


def spans_on(text: str, chosen: Sequence[Label], labels: LabelSet, cursor_s: float) -> list[Span]:
    """Return the spans for new labels `text` on the `chosen` labels of another lane.

    A component goes inside each, at `cursor_s` if that lies in it. A murmur fills the phase after each. Anything else
    gets one span over them all.
    """
    if text in COMPONENTS:
        times_s = [
            cursor_s
            if label.start_s < cursor_s < label.end_s
            else label.start_s + PLACE_IN_SOUND[text] * (label.end_s - label.start_s)
            for label in chosen
        ]
        return [(time_s, time_s) for time_s in times_s]
    if text in FILLS_A_PHASE:
        # Of whole beats, only the systoles are meant.
        leading = [label for label in chosen if label.text == S1] or chosen
        if gaps := {gap for label in leading if (gap := _gap_at(labels, label.centre_s))}:
            return sorted(gaps)
    return [(min(label.start_s for label in chosen), max(label.end_s for label in chosen))]


def likely_name(lane: Lane, time_s: float, labels: LabelSet) -> str:
    """Return the most probable name of a label drawn in `lane` at `time_s`, from what comes before it."""
    before = [label.text for label in labels.between(time_s - LONGEST_DIASTOLE_S, time_s + CURSOR_REACH_S)]
    last = max((index for index, text in enumerate(before) if text in SOUNDS), default=None)
    after_s1 = last is not None and before[last] == S1
    if lane is Lane.COMPONENTS:
        first, second = COMPONENTS[:2] if after_s1 else COMPONENTS[2:]
        return second if first in before[last:] else first
    return {Lane.CYCLE: S2 if after_s1 else S1, Lane.EXTRA: MURMUR, Lane.NOTES: NOISE}[lane]


def tapped_sound(labels: LabelSet, time_s: float) -> Label | None:
    """Return the S1 or S2 that a tap at `time_s` is meant for; None if none is labelled there yet."""
    sounds = [label for label in labels.between(time_s - TAP_REACH_S, time_s + TAP_REACH_S) if label.text in SOUNDS]
    near = [label for label in sounds if abs(label.centre_s - time_s) <= TAP_REACH_S]
    return min(near, key=lambda label: abs(label.centre_s - time_s), default=None)


def _gap_at(labels: LabelSet, time_s: float) -> Span | None:
    """The gap after the last sound that starts at or before a time."""
    near = labels.between(time_s - LONGEST_DIASTOLE_S, time_s + LONGEST_DIASTOLE_S)
    for first, second in pairwise(label for label in near if label.text in SOUNDS):
        if first.start_s <= time_s < second.start_s and first.end_s < second.start_s:
            return first.end_s, second.start_s
    return None
