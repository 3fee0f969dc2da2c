"""The Record workspace. The input is open only while it is in view."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.audio.input import Input, Microphones
from app.window.shell import Shell, Workspace

if TYPE_CHECKING:
    from app.workspaces.record.recorder import Recorder


class Record(Workspace):
    """Builds the recorder on first use, and opens and closes its input."""

    key = "record"
    title = "Record"
    tip = "Record from a digital stethoscope"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.input: Input = Microphones()

    @cached_property
    def recorder(self) -> Recorder:
        """The controller of the page."""
        from app.workspaces.record.recorder import Recorder

        return Recorder(self._shell, self.input)

    def page(self) -> QWidget:
        return self.recorder.page

    def activate(self) -> None:
        self._shell.frame.transport.hide()  # the stethoscope would pick up the speaker
        self.recorder.monitor.start()

    def deactivate(self) -> None:
        self.recorder.leave()
        self._shell.frame.transport.show()

    def toggle_play(self) -> None:
        self.recorder.toggle()
