"""The Annotate workspace. Its views are made when it is first shown, so that the window opens fast."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.window.shell import Shell, Workspace
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.exporting import LabelExporter
from app.workspaces.annotate.storage.importing import LabelImport
from app.workspaces.review.segmentation import SegmentationController

if TYPE_CHECKING:
    from app.workspaces.annotate.editor import LabelEditor


class Annotate(Workspace):
    """The workspace in which a labeller checks and corrects labels."""

    key = "annotate"
    title = "Annotate"
    tip = "Check the proposed labels, correct a few, and move on"

    def __init__(self, shell: Shell, session: LabelSession, segmenting: SegmentationController) -> None:
        super().__init__(shell)
        self._shell, self._session, self._segmenting = shell, session, segmenting
        self._importer, self._exporter = LabelImport(shell, session), LabelExporter(shell, session)
        for asking in (self._importer, self._session.persistence):
            asking.comparison_requested.connect(self._compare)

    @cached_property
    def editor(self) -> LabelEditor:
        """The editor, built at first use."""
        from app.workspaces.annotate.editor import LabelEditor

        return LabelEditor(self._shell, self._session, self._segmenting, self._importer, self._exporter, self)

    def panel(self) -> QWidget:
        return self.editor.panel

    def activate(self) -> None:
        self.editor.show(True)

    def deactivate(self) -> None:
        self.editor.show(False)

    def _compare(self, path: Path) -> None:
        self._shell.switch(self.key)
        self.editor.comparison.compare_with_file(path)
