"""Fine-tuning the learned segmenter on the checked labels, while the labelling goes on."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from app.core.paths import data_folder
from app.core.train_extra import missing_libraries
from app.workspaces.annotate.queue.work_queue import WorkQueue
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.team.worker_process import run_in_process
from app.workspaces.review.segmentation import SegmentationController
from processing.curation.batch import LabelStore
from processing.curation.dataset import write_dataset
from processing.formats.atomic import write_bytes
from processing.formats.folders import RecordingEntry
from processing.formats.labels.common import count
from processing.progress import Progress, part
from processing.training.holdout import FEWEST_RECORDINGS, HoldoutResult, fine_tune_with_holdout
from widgets.common.controls import label
from widgets.common.form_dialog import FormDialog

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = BANNER = "fine-tune"
PLAN = (
    "The shipped model is trained further on the {done} that are done. About a quarter of the patients are held out, "
    "and the model in use and the new one are both scored on them. You then choose which to use.\n\n"
    "It takes some minutes, and you can go on labelling. The bar at the top shows the progress, and stops it."
)
FROZEN = (
    "Fine-tuning needs PyTorch, which the self-contained app does not have. Export a data set with its audio, install "
    "Precordium with its “train” extra, and run: precordium train FOLDER --fine-tune --out model.onnx"
)


class FineTuning:
    """The command that fine-tunes the segmenter in another process, and offers the new model with its held-out F1."""

    def __init__(
        self, shell: Shell, session: LabelSession, segmenting: SegmentationController, queue: WorkQueue
    ) -> None:
        self._shell, self._session, self._segmenting, self._queue = shell, session, segmenting, queue

    def ask(self) -> None:
        """Say what fine-tuning does and needs, and start it if the user agrees."""
        done = sum(each.status == "done" for each in self._queue.summaries.values())
        obstacle = missing_libraries(frozen_advice=FROZEN)
        if self._shell.jobs.running(JOB):
            obstacle = "Fine-tuning is running. The bar at the top shows the progress, and stops it."
        elif not obstacle and done < FEWEST_RECORDINGS:
            obstacle = (
                f"Finish {FEWEST_RECORDINGS} recordings or more first, from several patients. So far there are {done}."
            )
        text = label(obstacle or PLAN.format(done=count(done, "recording")), wrap=True)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dialog = FormDialog(self._shell.window, "Fine-tune the model", "Start", text)
        dialog.confirm.setEnabled(not obstacle)
        dialog.confirmed.connect(dialog.accept)
        dialog.accepted.connect(self._start)
        dialog.open()

    def _start(self) -> None:
        shell, session = self._shell, self._session
        session.flush()
        shell.banners.dismiss(BANNER)
        out = data_folder() / "models" / f"fine-tuned-{time.strftime('%Y%m%d-%H%M%S')}.onnx"
        work = partial(_fine_tune, shell.library.entries, session.store, self._segmenting.model, out)
        shell.jobs.submit(JOB, work, partial(self._offer, out), failed=self._failed, title="Fine-tuning", keep=True)

    def _offer(self, model: Path, result: HoldoutResult) -> None:
        verdict = "better" if round(result.new_f1, 3) > round(result.old_f1, 3) else "no better"
        refused = f" {count(result.refused, 'recording')} could not be read." if result.refused else ""
        text = (
            f"The new model is {verdict}. F1 on {count(result.held_out, 'held-out recording')}: "
            f"{result.old_f1:.3f} with the model in use, {result.new_f1:.3f} with the new one, which was trained on "
            f"{result.trained:,}.{refused} It is saved as {model}."
        )
        choices = {"Use the new model": partial(self._use, model), "Discard it": partial(model.unlink, missing_ok=True)}
        self._shell.banners.show_message(BANNER, text, choices, warning=verdict != "better", keep=True)

    def _use(self, model: Path) -> None:
        self._segmenting.set_model(model)
        self._shell.tell("The new model proposes wherever nobody has checked. To change back, open Advanced in Review.")

    def _failed(self, problem: str) -> None:
        self._shell.banners.show_message(BANNER, f"There is no new model: {problem}.", warning=True, keep=True)


def _fine_tune(
    entries: Sequence[RecordingEntry], store: LabelStore, current: Path | None, out: Path, progress: Progress
) -> HoldoutResult:
    """On a copy, so that edits made in the meantime change nothing, and so that a stopped run leaves nothing."""
    with TemporaryDirectory(prefix="precordium-fine-tuning-") as scratch:
        dataset, model = Path(scratch, "dataset"), Path(scratch, "model.onnx")
        report = write_dataset(entries, store, dataset, copy_audio=True, progress=part(progress, 0, 0.02))
        result = run_in_process(partial(fine_tune_with_holdout, dataset, model, current), part(progress, 0.02, 1))
        out.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(out, model.read_bytes())
    return replace(result, refused=result.refused + report.refused)
