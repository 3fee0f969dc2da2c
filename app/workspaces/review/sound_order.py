"""Exchanging S1 and S2 from Review, or confirming them where the segmenter is in doubt."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.workspaces.annotate.session import LabelSession
from processing.labelling.names import S1
from widgets.review.findings import EXCHANGE_KEY

if TYPE_CHECKING:
    from app.window.shell import Shell

BANNER = "exchanged"


class SoundOrder(QObject):
    """Exchanges S1 and S2, or confirms their order.

    Both are edits of the labels, so they are saved, can be undone, and every finding follows them.
    """

    def __init__(self, shell: Shell, labels: LabelSession) -> None:
        super().__init__(shell)
        self._shell, self._labels = shell, labels
        self._action = shell.menus.add("inspect", "E&xchange S1 and S2", self.exchange, EXCHANGE_KEY)
        for button in shell.findings.exchange_buttons:
            button.clicked.connect(self.exchange)
        shell.findings.confirm_order.clicked.connect(self.confirm)
        shell.workspace_changed.connect(self._enable)
        shell.document.segmentation_changed.connect(self._enable)
        shell.document.undo_stack.indexChanged.connect(self._forget)
        self._enable()

    def exchange(self) -> None:
        """Exchange S1 and S2 in the whole open recording, and say so, since one stray key does it."""
        if self._labels.exchange_s1_s2():
            text = "S1 and S2 are exchanged throughout this recording, and the findings follow them."
            self._shell.banners.show_message(BANNER, text, {"Undo": self._labels.undo.undo})
        else:
            self._shell.tell("There are no sounds to exchange.")

    def confirm(self) -> None:
        """Accept the surest S1, which settles the order of all the sounds."""
        if sounds := self._labels.labels.named(S1):
            self._labels.edit(self._labels.editor.accept([max(sounds, key=lambda label: label.confidence or 0)]))

    def _enable(self) -> None:
        """Annotate has the same key among its own."""
        self._action.setEnabled(self._shell.workspace.key == "review" and self._shell.document.segmentation is not None)

    def _forget(self) -> None:
        self._shell.banners.dismiss(BANNER)
