"""The Undo and Redo commands. Undo also reaches back to a recording that was left by finishing it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

if TYPE_CHECKING:
    from app.window.shell import Shell


class UndoCommands(QObject):
    """Undo and Redo in the Edit menu, across the recordings that were finished in a row."""

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._stack = shell, shell.document.undo_stack
        # The recordings that were finished and left in a row, each with its `_floor` and `_took_step`.
        self._finished: list[tuple[Path, int, bool]] = []
        # How many steps the open recording had from earlier visits. Those are older than the last finishing.
        self._floor: int | None = None
        self._expected: Path | None = None
        # The undos that were asked for since a finished recording began to open again.
        self._waiting = 0
        self._took_step = False
        self._actions = [
            shell.menus.add("undo", "&Undo", self.undo, "Ctrl+Z"),
            shell.menus.add("undo", "&Redo", self._stack.redo, ("Ctrl+Shift+Z", "Ctrl+Y")),
        ]
        shell.loader.path_changed.connect(self._path_changed)
        shell.workspace_changed.connect(self._workspace_changed)

    def leave_finished(self, following: Path, *, took_step: bool) -> None:
        """Open another recording, so that Undo there comes back here and, if finishing `took_step`, takes it back."""
        if path := self._shell.loader.path:
            self._finished.append((path, min(self._floor or 0, self._stack.index() - took_step), took_step))
        self._go(following, None)

    def undo(self) -> None:
        """Take back the last step, on this recording or on the one that was finished before it."""
        if self._waiting:
            self._waiting += 1
        elif self._finished and (self._floor is None or self._stack.index() <= self._floor):
            path, floor, self._took_step = self._finished.pop()
            self._go(path, floor)
            self._waiting = 1
        else:
            self._stack.undo()

    def forget(self) -> None:
        """Forget the finished recordings, so that Undo stays with the open one."""
        self._finished, self._waiting = [], 0

    def _go(self, path: Path, floor: int | None) -> None:
        self._expected = path
        self._shell.loader.open(path)
        self._floor = floor

    def _path_changed(self) -> None:
        if self._shell.loader.path != self._expected:
            self.forget()
        self._expected = self._floor = None

    def _workspace_changed(self) -> None:
        self.forget()
        for action in self._actions:
            action.setEnabled(self._shell.shows_recording)

    def opened(self) -> None:
        """Carry out the undos that waited for a recording. Call it once its labels and history are loaded."""
        if self._floor is None:
            self._floor = self._stack.index()
        waiting, self._waiting = self._waiting, 0
        if waiting and self._took_step and not self._stack.canUndo():
            self.forget()
            self._shell.warn("That cannot be undone, as the labels have changed since. Shift+D marks it as not done.")
            return
        if waiting and self._took_step:
            self._stack.undo()
        # Further undos may lead to yet another recording, which must not open in the middle of this opening.
        for _ in range(waiting - 1):
            QTimer.singleShot(0, self, self.undo)
