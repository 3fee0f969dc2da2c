"""The heart cycle that labels imply, and conversion between labels and a `Segmentation`."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from processing.annotations import Label, Origin, Quality, Segmentation, Sound, State, Unreadable, state_between
from processing.labelling.names import (
    NAME_OF_STATE,
    NOISE,
    PHASES,
    S1,
    S2,
    SOUNDS,
    STATE_OF_NAME,
    UNLABELLED,
    in_order,
    time_order,
)

# Edges this close are one edge: CirCor's own files miss each other by up to a millisecond.
SLACK_S = 0.001
# The median lengths in the CirCor and CinC 2016 labels.
TYPICAL_LENGTH_S = {S1: 0.12, S2: 0.10}
# Between two sounds, any of these takes the place of the phase that would follow from them.
STATED = (*PHASES, UNLABELLED, NOISE)
DIGEST_DIGITS = 8


class Cover:
    """The time that some labels cover, indexed for fast overlap tests."""

    def __init__(self, labels: Iterable[Label]) -> None:
        ordered = in_order(labels)
        self._starts_s = [label.start_s for label in ordered]
        self._reach_s = list(accumulate((label.end_s for label in ordered), max))

    def contains(self, time_s: float) -> bool:
        """Return whether a time lies inside any of the labels."""
        return self.touches(time_s, time_s)

    def touches(self, start_s: float, end_s: float) -> bool:
        """Return whether any of the labels overlaps a span. Sharing an edge does not count."""
        before = bisect_left(self._starts_s, end_s)
        return before > 0 and self._reach_s[before - 1] > start_s


def as_sound(label: Label) -> Sound:
    """Convert an S1 or S2 label to a `Sound`. A confirmed one has a confidence of 1."""
    return Sound(STATE_OF_NAME[label.text], label.start_s, label.end_s, label.confidence if label.proposed else 1.0)


def implied_phases(labels: Sequence[Label]) -> list[Label]:
    """Return the systoles and diastoles that follow from the sounds, where no label says otherwise."""
    stated = Cover(label for label in labels if label.text in STATED)
    phases = []
    for first, second in pairwise(in_order(label for label in labels if label.text in SOUNDS)):
        if second.start_s - first.end_s <= SLACK_S or stated.touches(first.end_s, second.start_s):
            continue
        if (state := state_between(as_sound(first), as_sound(second))) is not State.UNSURE:
            proposed = first.proposed or second.proposed
            phases.append(Label(first.end_s, second.start_s, NAME_OF_STATE[state], proposed=proposed))
    return phases


def with_phases(labels: Sequence[Label]) -> list[Label]:
    """Return the labels and their `implied_phases`, in time order."""
    return in_order([*labels, *implied_phases(labels)])


def without_implied_phases(labels: Sequence[Label]) -> list[Label]:
    """Drop the phases that `with_phases` puts back exactly, so that they follow the sounds when those move."""
    rest = [label for label in labels if label.text not in PHASES]
    phases = [label for label in labels if label.text in PHASES]
    surplus = Counter(map(time_order, phases)) - Counter(map(time_order, implied_phases(rest)))
    stated = Cover(label for label in phases if time_order(label) in surplus)
    kept = (label for label in phases if time_order(label) in surplus or stated.touches(label.start_s, label.end_s))
    return in_order([*rest, *kept])


def origin_of(segmentation: Segmentation) -> Origin:
    """Return the origin of a segmentation's labels: its method and version, with the digest of any weights."""
    weights = str(segmentation.parameters.get("weights", ""))[:DIGEST_DIGITS]
    return Origin("method", segmentation.method, segmentation.version + (f"+{weights}" if weights else ""))


def labels_from_segmentation(segmentation: Segmentation, *, phases: bool = True, proposed: bool = True) -> list[Label]:
    """Convert a segmentation to labels in time order: S1, S2, noise and, with `phases`, systole and diastole.

    Pass `proposed=False` for ground truth.
    """
    origin = origin_of(segmentation)
    labels = [
        Label(float(sound.start_s), float(sound.end_s), NAME_OF_STATE[sound.state], origin, proposed, sound.confidence)
        for sound in segmentation.sounds
    ]
    for stretch in segmentation.unreadable:
        details = {"reason": stretch.reason} if stretch.reason else {}
        labels.append(Label(float(stretch.start_s), float(stretch.end_s), NOISE, origin, proposed, details=details))
    return with_phases(labels) if phases else in_order(labels)


def segmentation_from_labels(labels: Sequence[Label], duration_s: float, *, method: str = "labels") -> Segmentation:
    """Convert the S1 and S2 among any labels to a segmentation: inside the recording, in order, not overlapping.

    A point gets the sound's typical length. Of two that overlap, the later is cut, or dropped if mostly hidden.
    """
    sounds: list[Sound] = []
    ordered = in_order(labels)
    for label in ordered:
        if label.text not in SOUNDS:
            continue
        free_s = sounds[-1].end_s if sounds else 0.0
        if not free_s <= label.centre_s < duration_s:
            continue
        margin_s = TYPICAL_LENGTH_S[label.text] / 2 if label.is_point else 0.0
        start_s, end_s = max(label.start_s - margin_s, free_s), min(label.end_s + margin_s, duration_s)
        sounds.append(Sound(STATE_OF_NAME[label.text], start_s, end_s, label.confidence if label.proposed else 1.0))
    return Segmentation(tuple(sounds), duration_s, method, unreadable=_unreadable(ordered, sounds, duration_s))


def _unreadable(ordered: Sequence[Label], sounds: Sequence[Sound], duration_s: float) -> tuple[Unreadable, ...]:
    """Noise, and the unlabelled gaps that would otherwise be measured as a systole or diastole."""
    starts_s = [sound.start_s for sound in sounds]
    stretches: list[Unreadable] = []
    for label in ordered:
        if label.text not in (NOISE, UNLABELLED) or label.is_point or label.start_s >= duration_s:
            continue
        if label.text == UNLABELLED:
            after = bisect_left(starts_s, label.centre_s)
            if not 0 < after < len(sounds) or state_between(sounds[after - 1], sounds[after]) is State.UNSURE:
                continue
        start_s, end_s = label.start_s, min(label.end_s, duration_s)
        if stretches and start_s <= stretches[-1].end_s:
            last = stretches.pop()
            start_s, end_s = last.start_s, max(last.end_s, end_s)
        stretches.append(Unreadable(start_s, end_s, str(label.details.get("reason", ""))))
    return tuple(stretches)


def corrected_segmentation(labels: Sequence[Label], duration_s: float, quality: Quality | None) -> Segmentation:
    """Convert a person's labels to a segmentation, with the `quality` that a method gave the recording."""
    found = segmentation_from_labels(labels, duration_s)
    # A person who can tell the sounds has shown that the recording is of some use.
    return replace(found, quality="poor" if quality == "unusable" and found.sounds else quality)
