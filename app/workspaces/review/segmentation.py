"""Finds S1 and S2 in each recording that opens, with the method chosen under Advanced."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from processing.annotations import Segmentation
from processing.recording import Recording
from processing.segmentation import DEFAULT_SEGMENTER, SEGMENTERS, segment
from widgets.common.controls import choose
from widgets.review.segmenter_choice import SegmenterChoice

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "segment"


class SegmentationController(QObject):
    """Runs the chosen segmenter in the background, and gives its result to the document."""

    changed = Signal()
    """The user chose another method, naming or model."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.choice = SegmenterChoice()
        # The method is not remembered: a trial of a weaker one must not become tomorrow's default.
        choose(self.choice.method, DEFAULT_SEGMENTER)
        model = shell.settings.get("model", "")
        self.model = Path(model) if model else None
        """A fine-tuned model for `learned`; None for the shipped one."""
        self.prepared: Callable[[Recording], Segmentation | None] = lambda _: None
        """Gives the chosen method's result for a recording that opens, if that was worked out in advance."""
        self.choice.set_model(self.model.name if self.model else "")
        shell.findings.advanced.addWidget(self.choice)
        self.changed.connect(self.run)
        self.choice.changed.connect(self.changed)
        self.choice.model_button.clicked.connect(self._change_model)
        shell.document.recording_changed.connect(self._opened)

    @property
    def method(self) -> str:
        """The chosen key of `SEGMENTERS`."""
        return str(self.choice.method.currentData())

    def options(self) -> dict[str, object]:
        """Return the chosen method's keyword options."""
        every = {"naming": self.choice.naming.currentData(), "model": self.model}
        return {name: every[name] for name in SEGMENTERS[self.method].options if every.get(name)}

    def run(self) -> None:
        """Discard the proposed sounds, and segment the open recording again."""
        document = self._shell.document
        recording, method, options = document.recording, self.method, self.options()
        if recording is None:
            return
        document.set_proposed(None)
        self._shell.jobs.submit(
            JOB,
            lambda progress: segment(recording, method, progress=progress, **options),
            document.set_proposed,
            failed=lambda problem: document.set_proposed(None, problem),
            title="Finding S1 and S2",
        )

    def _opened(self) -> None:
        document = self._shell.document
        if known := self._shell.loader.truth or (self.prepared(document.recording) if document.recording else None):
            document.set_proposed(known)
        else:
            self.run()

    def set_model(self, path: Path | None) -> None:
        """Use and remember a fine-tuned model, or the shipped one for None."""
        self.model = path
        self._shell.settings.set("model", str(path or ""))
        self.choice.set_model(path.name if path else "")
        self.changed.emit()

    def _change_model(self) -> None:
        if self.model:
            self.set_model(None)
        elif path := self._shell.dialogs.open_file("Choose a fine-tuned model", "Models (*.onnx)"):
            self.set_model(path)
