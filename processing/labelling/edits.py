"""What a person can do to labels. Each operation returns an `Edit` and changes nothing itself."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from processing.annotations import Label, Origin
from processing.labelling.cycle import SLACK_S, Cover
from processing.labelling.label_set import Edit, LabelSet
from processing.labelling.names import (
    DIASTOLE,
    MURMUR,
    MURMUR_DETAILS,
    NOISE,
    PHASES,
    S1,
    S2,
    SOUNDS,
    SYSTOLE,
    UNLABELLED,
    canonical_name,
    in_order,
)
from processing.labelling.snapping import Span, loudest_s, sound_span
from processing.recording import Trace

SHORTEST_S = 0.002
# How far from a point, or outside an interval, snapping looks for the sound.
SNAP_REACH_S = 0.03
SWAPPED = {S1: S2, S2: S1, SYSTOLE: DIASTOLE, DIASTOLE: SYSTOLE}
ACCEPTED_BY, SWAPPED_BY = "accepted_by", "swapped_by"


@dataclass(frozen=True)
class Editor:
    """The edits that `person` can make to a recording's labels. New times fall on its samples and inside it."""

    labels: LabelSet
    person: str
    duration_s: float
    rate_hz: float

    def add(self, text: str, spans: Iterable[Span]) -> Edit:
        """Add a label on each span. A new S1 or S2 takes the place of any that it mostly covers."""
        added = [self._own(Label(0.0, 0.0, canonical_name(text)), span) for span in spans]
        covered = [
            old
            for new in added
            for old in self.labels.between(new.start_s, new.end_s)
            if (old.text in SOUNDS and new.text in SOUNDS and _mostly_shared(old, new)) or _same(old, new)
        ]
        return self._edit(f"Add {text}" if len(text) < 20 else "Add a note", covered, added)

    def delete(self, chosen: Sequence[Label]) -> Edit:
        """Remove labels."""
        return self._edit("Delete", chosen, ())

    def move(self, chosen: Sequence[Label], by_s: float) -> Edit:
        """Shift labels by `by_s`, but no further than the recording goes."""
        if chosen:
            room_s = max(self.duration_s - max(label.end_s for label in chosen), 0.0)
            by_s = min(max(by_s, -min(label.start_s for label in chosen)), room_s)
        return self._retime("Move", chosen, lambda label: (label.start_s + by_s, label.end_s + by_s))

    def stretch(self, chosen: Sequence[Label], *, start_by_s: float = 0.0, end_by_s: float = 0.0) -> Edit:
        """Move the start or the end of labels, but never past the other edge. A point grows into an interval."""

        def span(label: Label) -> Span:
            least_s = min(SHORTEST_S, label.end_s - label.start_s)
            start_s = min(label.start_s + start_by_s, label.end_s - least_s)
            return start_s, max(label.end_s + end_by_s, start_s + least_s)

        return self._retime("Resize", chosen, span)

    def place(self, label: Label, span: Span) -> Edit:
        """Give a label a new start and end, in seconds."""
        return self._retime("Move", [label], lambda _: span)

    def snap(self, chosen: Sequence[Label], envelope: Trace) -> Edit:
        """Move each interval to the edges of the sound under it in `envelope`, and each point to its peak."""

        def span(label: Label) -> Span:
            near = label.start_s - SNAP_REACH_S, label.end_s + SNAP_REACH_S
            return (loudest_s(envelope, *near),) * 2 if label.is_point else sound_span(envelope, *near)

        return self._retime("Snap", chosen, span)

    def split(self, chosen: Sequence[Label], at_s: float) -> Edit:
        """Cut each label in two at a time, or in its middle if it does not hold that time."""
        whole, halves = [], []
        for label in chosen:
            inside = label.start_s + SHORTEST_S <= at_s <= label.end_s - SHORTEST_S
            cut_s = self._on_sample(at_s if inside else label.centre_s)
            if label.start_s < cut_s < label.end_s:
                whole.append(label)
                halves += [self._own(label, span) for span in ((label.start_s, cut_s), (cut_s, label.end_s))]
        return self._edit("Split", whole, halves)

    def merge(self, chosen: Sequence[Label]) -> Edit:
        """Replace labels by one over them all, named like the first."""
        if len(chosen) < 2:
            return Edit("Merge")
        first = in_order(chosen)[0]
        return self._edit("Merge", chosen, [self._own(first, (first.start_s, max(each.end_s for each in chosen)))])

    def rename(self, chosen: Sequence[Label], text: str) -> Edit:
        """Give labels a new text. Naming a proposal as what it is already called accepts it."""
        text = canonical_name(text)
        same = self.accept([label for label in chosen if label.text == text])
        others = [label for label in chosen if label.text != text]
        renamed = [self._own(replace(label, text=text, details=_without(label, *MURMUR_DETAILS))) for label in others]
        edit = self._edit("Relabel", others, renamed)
        removed = {id(label): label for label in (*edit.removed, *same.removed)}
        return Edit(edit.title, list(removed.values()), [*edit.added, *same.added])

    def describe(self, chosen: Sequence[Label], key: str, value: str) -> Edit:
        """Set the detail `key`, one of `MURMUR_DETAILS`, of the murmurs in `chosen`. An empty `value` removes it."""
        murmurs = [label for label in chosen if label.text == MURMUR and label.details.get(key, "") != value]
        given = {key: value} if value else {}
        described = [self._own(replace(label, details=_without(label, key) | given)) for label in murmurs]
        return Edit(f"Set the murmur's {key}", murmurs, described)

    def accept(self, chosen: Iterable[Label]) -> Edit:
        """Confirm proposals. Each stays the method's, and records who accepted it. One inside noise is deleted."""
        proposals = [label for label in chosen if label.proposed]
        noise = Cover(label for label in self._around(proposals) if label.text == NOISE and not label.proposed)
        accepted = [
            Label(
                old.start_s, old.end_s, old.text, old.origin, False, old.confidence,
                {**old.details, ACCEPTED_BY: self.person},
            )
            for old in proposals
            if not (old.text in SOUNDS and noise.contains(old.centre_s))
        ]  # fmt: skip
        return Edit("Accept", proposals, accepted)

    def unaccept(self, chosen: Iterable[Label]) -> Edit:
        """Turn accepted labels that nobody has changed back into proposals."""
        accepted = [label for label in chosen if ACCEPTED_BY in label.details and not label.proposed]
        proposals = [replace(label, proposed=True, details=_without(label, ACCEPTED_BY)) for label in accepted]
        return Edit("Mark as unchecked", accepted, proposals)

    def insert(self, labels: Sequence[Label]) -> Edit:
        """Add labels as they are, such as another rater's, in place of any like labels that they mostly cover."""
        covered = [
            old
            for new in labels
            for old in self.labels.between(new.start_s, new.end_s)
            if (old.text == new.text or {old.text, new.text} == set(SOUNDS)) and _mostly_shared(old, new)
        ]
        return self._edit("Add labels", covered, labels)

    def swap_all(self) -> Edit:
        """Exchange S1 and S2 in the whole recording. Proposals stay proposals, and doing it twice changes nothing."""
        crossed = self.labels.named(*SWAPPED)
        return Edit("Exchange S1 and S2", crossed, [self._swapped(label) for label in crossed])

    def swap_from(self, time_s: float) -> Edit:
        """Exchange S1 and S2 from a time to the end.

        The first two sounds become the person's, so that proposing again keeps to them. Later proposals stay proposals.
        """
        crossed = [label for label in self.labels if label.text in SWAPPED and label.end_s >= time_s]
        anchors = [label for label in crossed if label.text in SOUNDS][:2]
        if anchors:
            crossed = [label for label in crossed if label.text in SOUNDS or label.centre_s > anchors[0].start_s]
        swapped = []
        for label in crossed:
            new = self._swapped(label)
            stays_proposed = label.proposed and not any(label is anchor for anchor in anchors)
            swapped.append(new if stays_proposed else self._own(new))
        return Edit("Exchange S1 and S2", crossed, swapped)

    def _swapped(self, label: Label) -> Label:
        mark = {} if SWAPPED_BY in label.details else {SWAPPED_BY: self.person}
        return replace(label, text=SWAPPED[label.text], details=_without(label, SWAPPED_BY) | mark)

    def _around(self, labels: Sequence[Label]) -> list[Label]:
        """All labels from the first of some to the last."""
        if not labels:
            return []
        start_s, end_s = min(label.start_s for label in labels), max(label.end_s for label in labels)
        return self.labels.between(start_s - 2 * SLACK_S, end_s + 2 * SLACK_S)

    def _contradicted(self, added: Sequence[Label]) -> list[Label]:
        """Proposed sounds inside new noise, and proposed noise around a new sound."""
        noise = Cover(label for label in added if label.text == NOISE)
        sounds = Cover(Label(label.centre_s, label.centre_s, "") for label in added if label.text in SOUNDS)
        return [
            old
            for old in self._around(added)
            if old.proposed
            and (
                (old.text in SOUNDS and noise.contains(old.centre_s))
                or (old.text == NOISE and sounds.touches(old.start_s, old.end_s))
            )
        ]

    def _on_sample(self, time_s: float) -> float:
        return min(max(round(time_s * self.rate_hz) / self.rate_hz, 0.0), self.duration_s)

    def _own(self, label: Label, span: Span | None = None) -> Label:
        """The label as this person's. An edge that does not move keeps its exact time."""
        edges_s = (label.start_s, label.end_s)
        start_s, end_s = sorted(time_s if time_s in edges_s else self._on_sample(time_s) for time_s in span or edges_s)
        details = _without(label, ACCEPTED_BY, SWAPPED_BY)
        return Label(start_s, end_s, label.text, Origin("person", self.person), details=details)

    def _retime(self, title: str, chosen: Sequence[Label], span_of: Callable[[Label], Span]) -> Edit:
        pairs = [(label, self._own(label, span_of(label))) for label in chosen]
        moved = [(old, new) for old, new in pairs if not _same(old, new)]
        return self._edit(title, [old for old, _ in moved], [new for _, new in moved])

    def _edit(self, title: str, removed: Sequence[Label], added: Sequence[Label]) -> Edit:
        """The edit also removes the proposals that it contradicts, and imported phases beside a changed sound."""
        gone = {id(label): label for label in (*removed, *self._contradicted(added))}
        if sounds := [label for label in (*removed, *added) if label.text in SOUNDS]:
            changed = Cover(sounds)
            for label in self._around(sounds):
                margin_s = 2 * SLACK_S if label.text in PHASES else -SLACK_S
                is_gap = label.text in (*PHASES, UNLABELLED)
                if is_gap and changed.touches(label.start_s - margin_s, label.end_s + margin_s):
                    gone.setdefault(id(label), label)
        return Edit(title, list(gone.values()), added)


def _without(label: Label, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in label.details.items() if key not in keys}


def _same(first: Label, second: Label) -> bool:
    return (first.start_s, first.end_s, first.text) == (second.start_s, second.end_s, second.text)


def _mostly_shared(first: Label, second: Label) -> bool:
    return first.start_s <= second.centre_s <= first.end_s or second.start_s <= first.centre_s <= second.end_s
