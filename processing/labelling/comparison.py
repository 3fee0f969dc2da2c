"""How two sets of labels on one recording agree."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from processing.annotations import LONGEST_DIASTOLE_S, Label
from processing.labelling.cycle import Cover
from processing.labelling.names import COMPONENTS, EXTRA_SOUNDS, MURMUR, SOUNDS, UNLABELLED, in_order, lane_of

# Two labels are the same sound when their centres are this close: the usual tolerance in scoring segmentations.
TOLERANCE_S = 0.06
# Matched labels still count as a disagreement to look at when an edge differs by more.
EDGE_TOLERANCE_S = 0.04
COMPARED = (*SOUNDS, *COMPONENTS, *EXTRA_SOUNDS, MURMUR)

Pair = tuple[Label, Label]


@dataclass(frozen=True)
class Disagreement:
    """A label that differs between two sets. The side that lacks it is None."""

    ours: Label | None
    theirs: Label | None

    @property
    def labels(self) -> list[Label]:
        return in_order(label for label in (self.ours, self.theirs) if label)

    @property
    def start_s(self) -> float:
        return self.labels[0].start_s

    @property
    def text(self) -> str:
        """The difference, in words for the user."""
        if not (self.ours and self.theirs):
            return f"{self.labels[0].text} only {'here' if self.ours else 'in the other set'}"
        if self.ours.text != self.theirs.text:
            return f"{self.ours.text} here, {self.theirs.text} in the other set"
        return f"{self.ours.text}: an edge differs by {_edge_gap_s(self.ours, self.theirs) * 1000:.0f} ms"


@dataclass(frozen=True)
class Comparison:
    """How two label sets agree, with the labels on which they differ. What could not be measured is None."""

    matched: int
    only_ours: int
    only_theirs: int
    uncompared: int
    """Labels in a stretch, or a lane, that the other set leaves unlabelled."""
    start_difference_ms: float | None
    """The median size of the differences between matched labels."""
    end_difference_ms: float | None
    disagreements: tuple[Disagreement, ...]

    @property
    def f1(self) -> float | None:
        """The F1 score of the matching; None if no label was compared."""
        total = 2 * self.matched + self.only_ours + self.only_theirs
        return 2 * self.matched / total if total else None


def compare(ours: Sequence[Label], theirs: Sequence[Label]) -> Comparison:
    """Match the sounds and murmurs of two label sets by name, with centres at most `TOLERANCE_S` apart.

    Only what both have labelled is compared, so half-done work is no disagreement.
    """
    sides = [in_order(label for label in side if label.text in COMPARED) for side in (ours, theirs)]
    pairs, *unpaired = _pair(sides[0], sides[1], lambda label: label.text)
    only_ours, only_theirs = _where_labelled(unpaired[0], theirs), _where_labelled(unpaired[1], ours)
    misnamed, extra, missing = _pair(only_ours, only_theirs, lambda label: lane_of(label.text))
    disagreements = [
        *(Disagreement(*pair) for pair in pairs if _edge_gap_s(*pair) > EDGE_TOLERANCE_S),
        *(Disagreement(*pair) for pair in misnamed),
        *(Disagreement(label, None) for label in extra),
        *(Disagreement(None, label) for label in missing),
    ]
    return Comparison(
        len(pairs),
        len(only_ours),
        len(only_theirs),
        sum(map(len, unpaired)) - len(only_ours) - len(only_theirs),
        1000 * median(abs(a.start_s - b.start_s) for a, b in pairs) if pairs else None,
        1000 * median(abs(a.end_s - b.end_s) for a, b in pairs) if pairs else None,
        tuple(sorted(disagreements, key=lambda each: each.start_s)),
    )


def _edge_gap_s(first: Label, second: Label) -> float:
    """A point has no edges to differ in."""
    if first.is_point != second.is_point:
        return 0.0
    return max(abs(first.start_s - second.start_s), abs(first.end_s - second.end_s))


def _pair(
    ours: Sequence[Label], theirs: Sequence[Label], kind: Callable[[Label], object]
) -> tuple[list[Pair], list[Label], list[Label]]:
    """Labels of one kind paired nearest first, and those of each side that are left."""
    theirs = sorted(theirs, key=lambda label: label.centre_s)
    centres_s = [label.centre_s for label in theirs]
    near = [
        (abs(centres_s[other] - label.centre_s), own, other)
        for own, label in enumerate(ours)
        for other in range(
            bisect_left(centres_s, label.centre_s - TOLERANCE_S), bisect_right(centres_s, label.centre_s + TOLERANCE_S)
        )
        if kind(label) == kind(theirs[other])
    ]
    free_ours, free_theirs, pairs = dict(enumerate(ours)), dict(enumerate(theirs)), []
    for _, own, other in sorted(near):
        if own in free_ours and other in free_theirs:
            pairs.append((free_ours.pop(own), free_theirs.pop(other)))
    return pairs, list(free_ours.values()), list(free_theirs.values())


def _where_labelled(labels: Sequence[Label], other: Sequence[Label]) -> list[Label]:
    """Those in a lane that the other set uses, and within its runs of beats if it has any."""
    lanes = {lane_of(label.text) for label in other if label.text in COMPARED}
    runs: list[Label] = []
    for sound in in_order(label for label in other if label.text in SOUNDS):
        joins = runs and sound.start_s - runs[-1].end_s <= LONGEST_DIASTOLE_S
        runs.append(Label(runs.pop().start_s if joins else sound.start_s, sound.end_s, ""))
    labelled, skipped = Cover(runs), Cover(label for label in other if label.text == UNLABELLED)
    return [
        label
        for label in labels
        if lane_of(label.text) in lanes
        and (not runs or labelled.touches(label.start_s, label.end_s))
        and not skipped.contains(label.centre_s)
    ]
