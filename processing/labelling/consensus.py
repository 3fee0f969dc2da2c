"""Merging several raters' labels of one recording: what they agree on, and the disagreements left to settle."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Literal

from processing.annotations import Label, Origin
from processing.labelling.comparison import EDGE_TOLERANCE_S, TOLERANCE_S
from processing.labelling.edits import ACCEPTED_BY
from processing.labelling.names import (
    COMPONENTS,
    MURMUR_DETAILS,
    NOISE,
    PHASES,
    SOUNDS,
    UNLABELLED,
    Lane,
    in_order,
    lane_of,
    time_order,
)

# How far two raters' edges may differ. A2 and P2 lie only some 30 ms apart; noise has no sharp edge.
COMPONENT_TOLERANCE_S, NOISE_TOLERANCE_S = 0.01, 0.25

UNUSABLE = "unusable"
"""Stands in a disagreement, over the whole recording, for a rater's verdict. It is never a label of a label set."""

Kind = Literal["usability", "presence", "name", "details", "edges"]


@dataclass(frozen=True)
class RaterDisagreement:
    """One decision for the adjudicator: a place, or a run of like places, that the raters labelled differently."""

    choices: tuple[tuple[str, tuple[Label, ...]], ...]
    """Each rater, with their labels here. At least one rater has some."""

    @cached_property
    def labels(self) -> list[Label]:
        """All raters' labels here, in time order."""
        return in_order(label for _, labels in self.choices for label in labels)

    @property
    def start_s(self) -> float:
        return self.labels[0].start_s

    @property
    def end_s(self) -> float:
        return max(label.end_s for label in self.labels)

    @property
    def kind(self) -> Kind:
        """The most serious way in which the raters differ."""
        sides = [labels for _, labels in self.choices]
        if any(map(is_unusable, sides)):
            return "usability"
        if len({len(labels) for labels in sides}) > 1:
            return "presence"
        if len({tuple(label.text for label in labels) for labels in sides}) > 1:
            return "name"
        return "details" if len({tuple(map(_murmur_details, labels)) for labels in sides}) > 1 else "edges"


def is_unusable(choice: Sequence[Label]) -> bool:
    """Return whether a rater's side of a disagreement is the verdict that the recording is unusable."""
    return len(choice) == 1 and choice[0].text == UNUSABLE and choice[0].origin is None


def is_note(label: Label, custom_names: Collection[str] = ()) -> bool:
    """Return whether a label is one that raters need not agree on: breathing, a beat left out, or free text."""
    return lane_of(label.text) is Lane.NOTES and label.text != NOISE and label.text not in custom_names


def with_notes(merged: Sequence[Label], earlier: Sequence[Label], custom_names: Collection[str] = ()) -> list[Label]:
    """Return `merged` with those notes of the final set's `earlier` labels that it lacks, in time order."""
    present = set(map(time_order, merged))
    return in_order(
        [*merged, *(each for each in earlier if is_note(each, custom_names) and time_order(each) not in present)]
    )


def dispute_usability(raters: Mapping[str, Sequence[Label] | None], duration_s: float) -> RaterDisagreement:
    """Build the one disagreement of a recording that some raters labelled and others judged unusable.

    `raters` has each rater's labels by name, or None for that verdict.
    """
    verdict = (Label(0.0, duration_s, UNUSABLE),)
    return RaterDisagreement(tuple((name, verdict if own is None else tuple(own)) for name, own in raters.items()))


def merge_raters(
    raters: Mapping[str, Sequence[Label]], custom_names: Collection[str] = ()
) -> tuple[list[Label], list[RaterDisagreement]]:
    """Return the labels that all raters agree on, with their mean edges, and the disagreements, both in time order.

    `raters` has each rater's checked labels. Sounds, components, murmurs, noise and the labels in `custom_names` are
    compared. Anything else is a note, and everyone's notes are kept.
    """
    families: dict[str, list[tuple[str, Label]]] = defaultdict(list)
    notes: dict[object, Label] = {}
    for rater, labels in raters.items():
        for label in labels:
            if label.text == UNLABELLED or is_note(label, custom_names):
                notes.setdefault(time_order(label), label)
            elif label.text not in PHASES:
                families[SOUNDS[0] if label.text in SOUNDS else label.text].append((rater, label))
    agreed: list[Label] = []
    disagreements: list[RaterDisagreement] = []
    for family in families.values():
        previous = None
        for place in _places(family, list(raters)):
            pattern = place.kind, tuple(bool(labels) for _, labels in place.choices), _details_by_rater(place)
            sides = [labels for _, labels in place.choices]
            if place.kind == "edges" and all(map(_edges_agree, zip(*sides, strict=True))):
                agreed += [_mean_label(labels, ", ".join(raters)) for labels in zip(*sides, strict=True)]
                previous = None
            elif pattern == previous and place.kind != "edges" and place.labels[0].text != NOISE:
                # Exchanged sounds, or a murmur that one rater marked in every beat, are one decision.
                pairs = zip(disagreements.pop().choices, place.choices, strict=True)
                disagreements.append(RaterDisagreement(tuple((name, a + b) for (name, a), (_, b) in pairs)))
            else:
                disagreements.append(place)
                previous = pattern
    # What one rater left unlabelled and another did not is among the disagreements.
    sounds = [label for labels in raters.values() for label in labels if label.text in SOUNDS]
    kept_notes = [
        note
        for note in notes.values()
        if note.text != UNLABELLED or not any(note.start_s < sound.centre_s < note.end_s for sound in sounds)
    ]
    return in_order([*agreed, *kept_notes]), sorted(disagreements, key=lambda each: each.start_s)


def _places(family: Sequence[tuple[str, Label]], raters: Sequence[str]) -> Iterator[RaterDisagreement]:
    """Groups of labels that overlap, or whose centres lie within the tolerance."""

    def reach(label: Label) -> tuple[float, float]:
        centre_s = label.centre_s
        return min(label.start_s, centre_s - TOLERANCE_S / 2), max(label.end_s, centre_s + TOLERANCE_S / 2)

    groups: list[list[tuple[str, Label]]] = []
    end_s = float("-inf")
    for rater, label in sorted(family, key=lambda pair: reach(pair[1])):
        if reach(label)[0] >= end_s:
            groups.append([])
        groups[-1].append((rater, label))
        end_s = max(end_s, reach(label)[1])
    for group in groups:
        yield RaterDisagreement(tuple((rater, tuple(each for by, each in group if by == rater)) for rater in raters))


def _edges_agree(labels: Sequence[Label]) -> bool:
    name = labels[0].text
    tolerance_s = (
        COMPONENT_TOLERANCE_S if name in COMPONENTS else NOISE_TOLERANCE_S if name == NOISE else EDGE_TOLERANCE_S
    )
    edges = [label for label in labels if not label.is_point]
    times_s = ([each.centre_s for each in labels], [each.start_s for each in edges], [each.end_s for each in edges])
    return all(max(each) - min(each) <= tolerance_s for each in times_s if each)


def _mean_label(labels: Sequence[Label], raters: str) -> Label:
    first = labels[0]
    if ACCEPTED_BY in first.details and all(
        (each.origin, time_order(each)) == (first.origin, time_order(first)) for each in labels
    ):
        # A proposal that every rater accepted unchanged is still the method's.
        return replace(first, details={**first.details, ACCEPTED_BY: raters})
    # A point has no edges to contribute.
    edges = [label for label in labels if not label.is_point] or labels
    start_s, end_s = fmean(each.start_s for each in edges), fmean(each.end_s for each in edges)
    details = {key: value for key, value in first.details.items() if key in MURMUR_DETAILS}
    return Label(start_s, end_s, first.text, Origin("person", raters), details=details)


def _murmur_details(label: Label) -> tuple[str, ...]:
    return tuple(str(label.details.get(key, "")) for key in MURMUR_DETAILS)


def _details_by_rater(place: RaterDisagreement) -> list[set[tuple[str, ...]]]:
    return [set(map(_murmur_details, labels)) for _, labels in place.choices]
