"""The command and the button that open the separation panel. It is built and imported at first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.inspectors.separation.channels import Channels
from widgets.common.controls import IconButton

if TYPE_CHECKING:
    from app.inspectors.separation.inspector import SeparationController
    from app.window.shell import Shell


class SeparationLauncher(QObject):
    """Adds Separate to the menu, and to the findings of a recording with several channels."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.channels = Channels(shell)
        self.controller: SeparationController | None = None
        shell.menus.add("inspect", "Separate so&urces", self.toggle, "Ctrl+U", needs_recording=True)
        tip = "Separate the sources in these channels, and place them on the chest (Ctrl+U)"
        self.button = IconButton("call-split", "Separate", tip, text=True)
        self.button.clicked.connect(self.toggle)
        # With one channel it is seldom of use, and the menu is enough.
        shell.findings.tools.addWidget(self.button)
        self.button.hide()
        shell.document.recording_changed.connect(self._opened)

    def _opened(self) -> None:
        recording = self._shell.document.recording
        self.button.setVisible(recording is not None and len(recording.channels) > 1)

    def toggle(self) -> None:
        """Show the separation panel in place of the recording, or return from it."""
        from app.inspectors.separation.inspector import SeparationController

        self.controller = self.controller or SeparationController(self._shell, self.channels, self.toggle)
        panel = self.controller.panel
        if self._shell.inspected is panel:
            self._shell.close_inspector()
        else:
            self._shell.show_inspector(panel, "Separation", panel.tools, timeline=False)
