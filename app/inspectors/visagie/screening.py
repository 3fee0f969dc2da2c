"""Visagie's screen: a line under Advanced, and an inspector with its features. It runs only while one is in view."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from processing.annotations import Segmentation
from processing.errors import InputError, reason
from processing.progress import Progress, part
from processing.recording import Recording
from widgets.review.visagie import ScreenDetails, ScreenSummary

if TYPE_CHECKING:
    from app.window.shell import Shell
    from processing.screening.visagie.model import VisagieModel
    from processing.screening.visagie.screen import Screen

JOB = "visagie"
TITLE = "Visagie's screen"
MODELS = "Screen models (*.json)"


class VisagieScreen(QObject):
    """Runs the screen on the open recording, and offers to export its features or retrain it."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.result: Screen | None = None
        stored = shell.settings.get("screen_model", "")
        self._model_path = Path(stored) if stored else None
        self._stale = True
        self.summary = ScreenSummary()
        self.details: ScreenDetails | None = None
        shell.findings.advanced.addWidget(self.summary)
        self.summary.shown.connect(self._refresh)
        self.summary.more.clicked.connect(self.inspect)
        shell.document.segmentation_changed.connect(self._outdate)

    def inspect(self) -> None:
        """Open the inspector with the features and the ROC curve, and run the screen again."""
        if self.details is None:
            self.details = ScreenDetails()
            self.details.export.clicked.connect(self._export)
            self.details.retrain.clicked.connect(self._retrain)
            self.details.model_button.clicked.connect(self._change_model)
        self._shell.show_inspector(self.details, TITLE, self.details.tools)
        self._outdate()

    def _outdate(self) -> None:
        self._shell.jobs.cancel(JOB)
        self._stale = True
        self._show_message("Working…" if self._shell.document.segmentation else "It needs S1 and S2.")
        self._refresh()

    def _refresh(self) -> None:
        shell = self._shell
        recording, segmentation = shell.document.recording, shell.document.segmentation
        in_view = self.summary.isVisible() or (self.details is not None and shell.inspected is self.details)
        if self._stale and in_view and recording and segmentation:
            self._stale = False
            work = partial(_screen, recording, segmentation, self._model_path)
            shell.jobs.submit(
                JOB, work, self._show, failed=lambda problem: self._show_message(f"It failed: {problem}.")
            )

    def _show_message(self, text: str) -> None:
        self.result = None
        self.summary.finding.setText(text)
        if self.details:
            self.details.set_model_name(self._model_path.name if self._model_path else "")
            self.details.set_message(text)

    def _show(self, screened: tuple[Screen, VisagieModel]) -> None:
        self.result, model = screened
        self.summary.set_screen(self.result)
        if self.details:
            self.details.set_screen(self.result, model)

    def _export(self) -> None:
        from processing.screening.visagie.screen import write_screens

        recording, result = self._shell.document.recording, self.result
        if recording and result:
            name = recording.name
            if path := self._shell.dialogs.save_file("Export the features", f"{name}-features.csv", "Tables (*.csv)"):
                self._shell.save_in_background(path, lambda _: write_screens(path, [(name, result)]))

    def _retrain(self) -> None:
        shell = self._shell
        folder = shell.dialogs.folder("Choose a folder with subfolders named normal and abnormal")
        if folder and (path := shell.dialogs.save_file("Save the new model", "screen.json", MODELS)):
            shell.jobs.submit(
                "visagie training",
                partial(_train, folder, path),
                partial(self._trained, path),
                failed=lambda problem: shell.warn(f"The screen was not retrained: {problem}."),
                title="Training the screen",
                keep=True,
            )

    def _trained(self, path: Path, outcome: str) -> None:
        self._shell.tell(outcome)
        self._use(path)

    def _change_model(self) -> None:
        if self._model_path:
            self._use(None)
        elif path := self._shell.dialogs.open_file("Choose a screen model", MODELS):
            self._use(path)

    def _use(self, path: Path | None) -> None:
        self._model_path = path
        self._shell.settings.set("screen_model", str(path or ""))
        self._outdate()


def _screen(
    recording: Recording, segmentation: Segmentation, model_path: Path | None, progress: Progress
) -> tuple[Screen, VisagieModel]:
    from processing.screening.visagie.model import read_model
    from processing.screening.visagie.screen import screen

    try:
        model = read_model(model_path)
    except (InputError, OSError) as error:
        raise InputError(f"{model_path.name if model_path else 'the model'}: {reason(error)}") from error
    return screen(recording, segmentation, model, progress), model


def _train(folder: Path, path: Path, progress: Progress) -> str:
    from processing.screening.visagie.model import write_model
    from processing.training.visagie.dataset import find_labelled_cases, measure_cases
    from processing.training.visagie.fit import train

    known = find_labelled_cases([folder])
    model = train(measure_cases(known, part(progress, 0, 0.9), lambda *_: None), part(progress, 0.9, 1))
    write_model(path, model)
    used = model.normal + model.abnormal
    rest = f" The other {len(known) - used} could not be read, or were too poor." if used < len(known) else ""
    return f"Trained on {used} recordings, and saved as {path.name}.{rest}"
