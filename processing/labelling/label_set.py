"""The labels of one recording, and a change to them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np
from numpy.typing import NDArray

from processing.annotations import Label
from processing.labelling.cycle import STATED
from processing.labelling.names import SOUNDS, in_order, time_order

# A larger edit, in labels or as a share of them, is applied faster by sorting everything again than label by label.
MOST_SINGLE_CHANGES, LARGEST_SHARE_CHANGED = 200, 0.05


@dataclass(frozen=True)
class Edit:
    """One undoable change to a label set. It holds only what differs, so that a history of any length stays small."""

    title: str
    removed: Sequence[Label] = ()
    added: Sequence[Label] = ()

    def __bool__(self) -> bool:
        return list(self.removed) != list(self.added)

    def undone(self) -> Edit:
        """Return the inverse edit."""
        return Edit(self.title, self.added, self.removed)


class LabelSet(Sequence[Label]):
    """Labels in time order. It never changes, so a worker can read it while editing goes on."""

    def __init__(self, labels: Iterable[Label] = ()) -> None:
        self._labels = ordered = in_order(labels)
        edges_s = [label.start_s for label in ordered], [label.end_s for label in ordered]
        self._spans_s: NDArray[np.float64] = np.array(edges_s, dtype=np.float64)

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Label]:
        return iter(self._labels)

    @overload
    def __getitem__(self, index: int) -> Label: ...
    @overload
    def __getitem__(self, index: slice) -> list[Label]: ...
    def __getitem__(self, index: int | slice) -> Label | list[Label]:
        return self._labels[index]

    def __contains__(self, label: object) -> bool:
        return isinstance(label, Label) and self.position(label) is not None

    @property
    def starts_s(self) -> NDArray[np.float64]:
        return self._spans_s[0, :]

    @property
    def ends_s(self) -> NDArray[np.float64]:
        return self._spans_s[1, :]

    @cached_property
    def proposals(self) -> list[Label]:
        return [label for label in self._labels if label.proposed]

    @cached_property
    def cycle(self) -> list[Label]:
        """The labels that measurements of the heart cycle depend on."""
        return self.named(*SOUNDS, *STATED)

    def position(self, label: Label) -> int | None:
        """Return the index of the label itself, or else of one that equals it; None if there is neither."""
        return _position(self._labels, label)

    def positions(self, labels: Sequence[Label]) -> list[int]:
        """Return the sorted indices of those of `labels` that the set holds."""
        if len(labels) <= MOST_SINGLE_CHANGES:
            return sorted(index for label in labels if (index := self.position(label)) is not None)
        wanted = set(map(id, labels))
        return [index for index, label in enumerate(self._labels) if id(label) in wanted]

    def positions_between(self, start_s: float, end_s: float) -> NDArray[np.intp]:
        """Return the indices of the labels that overlap a span or touch it."""
        return np.flatnonzero((self.starts_s <= end_s) & (self.ends_s >= start_s))

    def between(self, start_s: float, end_s: float) -> list[Label]:
        """Return the labels that overlap a span or touch it."""
        return [self._labels[index] for index in self.positions_between(start_s, end_s).tolist()]

    def named(self, *names: str) -> list[Label]:
        """Return the labels whose text is one of `names`."""
        wanted = set(names)
        return [label for label in self._labels if label.text in wanted]

    def edited(self, edit: Edit) -> LabelSet:
        """Return a new set with `edit` applied."""
        if len(edit.removed) + len(edit.added) > min(MOST_SINGLE_CHANGES, LARGEST_SHARE_CHANGED * len(self)):
            return LabelSet([*self._without(edit.removed), *edit.added])
        result = LabelSet()
        result._labels = labels = self._labels.copy()
        spans_s = self._spans_s
        for label in edit.removed:
            if (index := _position(labels, label)) is not None:
                del labels[index]
                spans_s = np.delete(spans_s, index, axis=1)
        for label in edit.added:
            index = bisect_right(labels, time_order(label), key=time_order)
            labels.insert(index, label)
            spans_s = np.insert(spans_s, index, (label.start_s, label.end_s), axis=1)
        result._spans_s = spans_s
        return result

    def _without(self, removed: Sequence[Label]) -> list[Label]:
        # Most are the very objects that the set holds, and those need no hashing.
        held = Counter(map(id, self._labels))
        same = {id(label) for label in removed if held[id(label)] == 1}
        kept = [label for label in self._labels if id(label) not in same]
        for label in (label for label in removed if id(label) not in same):
            if (index := _position(kept, label)) is not None:
                del kept[index]
        return kept


def _position(labels: Sequence[Label], label: Label) -> int | None:
    """Where the label itself is, or else one that equals it."""
    place = time_order(label)
    index, equal = bisect_left(labels, place, key=time_order), None
    while index < len(labels) and time_order(labels[index]) == place:
        if labels[index] is label:
            return index
        if labels[index] == label:
            equal = index
        index += 1
    return equal
