"""The undo history of the open recording, and of those that were open lately."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QUndoCommand, QUndoStack

from processing.annotations import Label
from processing.formats.labels.native import Stored
from processing.formats.labels.work_status import WorkState
from processing.labelling.label_set import Edit, LabelSet

MOST_CLOSED = 100

ApplyEdit = Callable[[Edit, WorkState, bool], None]
"""Makes an edit and sets a state. The last argument is True for undo and redo."""


@dataclass(frozen=True)
class UndoStep:
    """One edit, with the recording's state before and after it."""

    edit: Edit
    before: WorkState
    after: WorkState


@dataclass(frozen=True)
class ClosedRecording:
    """A recording as it was left: what its steps lead to, and what was saved of that."""

    steps: Sequence[UndoStep]
    labels: LabelSet
    state: WorkState
    untouched: list[Label] | None
    saved: Stored

    def is_still(self, stored: Stored | None) -> bool:
        """Return whether the stored work is as it was saved, so that the steps can still be undone."""
        return (
            stored is not None
            and list(stored.labels) == list(self.saved.labels)
            and WorkState.from_fields(stored.fields) == WorkState.from_fields(self.saved.fields)
        )


class EditCommand(QUndoCommand):
    """A step on Qt's undo stack. Pushing it does nothing: its edit is made separately."""

    def __init__(self, step: UndoStep, apply: ApplyEdit) -> None:
        super().__init__(step.edit.title)
        self.step, self._apply = step, apply
        self._undone = False

    def redo(self) -> None:
        if self._undone:
            self._apply(self.step.edit, self.step.after, True)

    def undo(self) -> None:
        self._undone = True
        self._apply(self.step.edit.undone(), self.step.before, True)


class UndoHistory:
    """Records steps on the open recording's undo stack, and keeps those of the last `MOST_CLOSED` recordings."""

    def __init__(self, stack: QUndoStack, apply: ApplyEdit) -> None:
        self._stack, self._apply = stack, apply
        self._closed: dict[Hashable, ClosedRecording] = {}

    def push(self, step: UndoStep) -> None:
        """Take a step, and record it."""
        self._stack.push(EditCommand(step, self._apply))
        self._apply(step.edit, step.after, False)

    def steps(self, *, undone_too: bool = False) -> list[UndoStep]:
        """Return the open recording's steps, oldest first; with `undone_too`, also those that can be redone."""
        commands = map(self._stack.command, range(self._stack.count() if undone_too else self._stack.index()))
        return [command.step for command in commands if isinstance(command, EditCommand)]

    def keep(self, key: Hashable, closed: ClosedRecording) -> None:
        """Remember a recording that is closing, for `resume`."""
        self._closed[key] = closed
        if len(self._closed) > MOST_CLOSED:
            del self._closed[next(iter(self._closed))]

    def resume(self, key: Hashable, stored: Stored | None) -> ClosedRecording | None:
        """Start the history of a recording that opens: its earlier one if that still fits, or else an empty one.

        Returns the recording as it was left, or None if the history starts empty.
        """
        self._stack.clear()
        closed = self._closed.pop(key, None)
        if closed is None or not closed.is_still(stored):
            return None
        for step in closed.steps:
            self._stack.push(EditCommand(step, self._apply))
        return closed
