"""Which labels are selected, and moving the selection and the cursor by keyboard."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.workspaces.annotate.session import LabelSession
from processing.annotations import Label
from processing.labelling.label_set import Edit
from processing.labelling.names import SOUNDS, in_order
from processing.labelling.snapping import next_burst_s
from processing.recording import Trace

if TYPE_CHECKING:
    from app.window.shell import Shell

# Of the view's width: what is shown around a label that is gone to, and one step of the cursor.
CONTEXT = 0.08
CURSOR_STEP = 0.005
MOST_SELECTED_BY_UNDO = 8


class Selection(QObject):
    """The editor's selection: labels or a stretch of time, never both. The cursor is the playhead."""

    changed = Signal()

    def __init__(self, shell: Shell, session: LabelSession, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._axis, self._session = shell, shell.axis, session
        self.labels: Sequence[Label] = ()
        session.changed.connect(self._prune)
        session.undone_or_redone.connect(self._follow)
        shell.axis.selection_changed.connect(self._time_selected)
        shell.axis.seek_requested.connect(self._pick_at)

    @property
    def cursor_s(self) -> float:
        """Where the playhead is."""
        player = self._shell.player
        return player.position_s if player.playing else self._axis.playhead_s

    @property
    def envelope(self) -> Trace:
        """The open recording's envelope, for snapping."""
        assert self._shell.document.outlines is not None
        return self._shell.document.outlines.envelope.trace

    def apply(self, edit: Edit, then: Iterable[Label]) -> None:
        """Make an edit and select labels in one go, so that the controls never show an empty selection between."""
        self.labels = in_order(then)
        if self.labels:
            self._axis.select(None)
        self._session.edit(edit)

    def choose(self, labels: Iterable[Label]) -> None:
        """Select labels, and leave the view where it is."""
        self.labels = in_order(labels)
        if self.labels:
            self._axis.select(None)
        self.changed.emit()

    def go_to(self, labels: Sequence[Label]) -> None:
        """Select labels, and bring the view and the cursor to the first."""
        self.choose(labels)
        if self.labels:
            self.show(self.labels[0].start_s, self.labels[0].end_s)

    def show(self, start_s: float, end_s: float) -> None:
        """Bring a span into view, with the cursor at its start."""
        axis, margin_s = self._axis, CONTEXT * self._axis.width_s
        axis.reveal(start_s - margin_s, min(end_s, start_s + axis.width_s / 2) + margin_s)
        if not self._shell.player.playing:
            self._shell.playback.seek(min(start_s, axis.duration_s))

    def clear(self) -> None:
        """Select no label and no time."""
        self.choose(())
        self._axis.select(None)

    def choose_all(self) -> None:
        """Select all labels, or those in the selected stretch."""
        span = self._axis.selection
        self.choose(self._session.labels.between(*span) if span else self._session.labels)

    def step(self, by: int) -> None:
        """Go to the next label (1) or the previous (-1)."""
        labels = self._session.labels
        if self.labels:
            index = (labels.position(self.labels[-1 if by > 0 else 0]) or 0) + by
        else:
            index = bisect_left(labels, self.cursor_s, key=lambda label: label.start_s) - (by < 0)
        if labels:
            self.go_to([labels[min(max(index, 0), len(labels) - 1)]])

    def extend(self, by: int) -> None:
        """Add the next label in the same lane."""
        if not self.labels:
            self.step(by)
        elif neighbour := self.neighbour(by):
            self.choose([*self.labels, neighbour])
            self._axis.reveal(neighbour.start_s, neighbour.end_s)

    def neighbour(self, by: int) -> Label | None:
        """Return the label after the selection (1) or before it (-1), in its lane; None if there is none."""
        labels, edge = self._session.labels, self.labels[-1 if by > 0 else 0]
        index = labels.position(edge) or 0
        others = labels[index + 1 :] if by > 0 else labels[:index][::-1]
        lane_of = self._session.scheme.lane_of
        return next((label for label in others if lane_of(label.text) is lane_of(edge.text)), None)

    def to_burst(self, by: int) -> None:
        """Put the cursor on the next sound, labelled or not."""
        from_s = self.cursor_s
        if self.labels:
            # From a sound's far edge, or its own peak would be found again.
            own = self.labels[0]
            from_s = own.centre_s if own.text not in SOUNDS else own.start_s if by < 0 else own.end_s
        time_s = next_burst_s(self.envelope, from_s, backwards=by < 0)
        self._place_cursor(from_s + by * self._axis.width_s / 2 if time_s is None else time_s)
        self._pick_at(self.cursor_s)

    def move_cursor(self, by: int) -> None:
        """Move the cursor a small step later (1) or earlier (-1)."""
        self._place_cursor(self.cursor_s + by * CURSOR_STEP * self._axis.width_s)

    def sweep(self, by: int) -> None:
        """Move the cursor, and select the time that it has crossed."""
        span, cursor_s = self._axis.selection, self.cursor_s
        anchor_s = max(span, key=lambda edge_s: abs(edge_s - cursor_s)) if span else cursor_s
        self.move_cursor(by)
        self._axis.select((anchor_s, self.cursor_s))

    def _place_cursor(self, time_s: float) -> None:
        time_s = min(max(time_s, 0.0), self._axis.duration_s)
        self.clear()
        self._shell.playback.seek(time_s)
        self.show(time_s, time_s)

    def _pick_at(self, time_s: float) -> None:
        """A click on a shaded sound selects it."""
        self.choose([label for label in self._session.labels.between(time_s, time_s) if label.text in SOUNDS][:1])

    def _time_selected(self) -> None:
        if self._axis.selection and self.labels:
            self.choose(())

    def _prune(self) -> None:
        labels = self._session.labels
        self.labels = [labels[index] for index in labels.positions(self.labels)]
        self.changed.emit()

    def _follow(self, edit: Edit) -> None:
        """Show what undo or redo changed."""
        changed = in_order(edit.added or edit.removed)
        if changed and len(changed) <= MOST_SELECTED_BY_UNDO and self._shell.workspace is self.parent():
            self.choose(edit.added)
            self.show(changed[0].start_s, changed[0].end_s)
