"""Measures the split of the open recording in the background, and keeps its line in the findings."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.workspaces.annotate.session import LabelSession
from app.workspaces.review import murmur
from processing.annotations import Label, Segmentation
from processing.labelling.names import EXPIRATION, INSPIRATION, LEFT_OUT
from processing.progress import Progress
from processing.recording import Recording
from processing.split import Split
from processing.split.output import wording
from widgets.split.section import SplitSection

if TYPE_CHECKING:
    from app.inspectors.split.inspector import SplitController
    from app.window.shell import Shell
    from app.workspaces.review.workspace import Review
    from processing.split.measure import SplitMeasurements
    from processing.split.output.views import Stack

MEASURE_JOB, SUMMARY_JOB = "split", "split summary"
KEYS = "Ctrl+T"
SAMPLED_BLOCKS = 3  # of a long recording, until the user asks for all
LABELS = ("A2", "P2", INSPIRATION, EXPIRATION, LEFT_OUT)


class SplitFindings(QObject):
    """Holds the open recording's `split`, and measures it again when its sounds or labels change."""

    changed = Signal()

    def __init__(self, shell: Shell, labels: LabelSession, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._session, self._rhythm = shell, labels, review.rhythm
        self.split: Split | None = None
        """None while it is being measured, and where it cannot be."""
        self.stack: Stack | None = None
        self.method = "auto"
        self.controller: SplitController | None = None
        self._measured: SplitMeasurements | None = None
        self._labels: list[Label] = []
        self._whole = self._due = False
        self.section = SplitSection(KEYS)
        self.section.inspect.clicked.connect(self.inspect)
        shell.findings.add_section(self.section)
        shell.menus.add("inspect", "S&plit of S2", self.inspect, KEYS, needs_recording=True)
        shell.document.recording_changed.connect(self._forget)
        shell.document.segmentation_changed.connect(self.measure)
        shell.workspace_changed.connect(self._start)
        review.murmur.changed.connect(self._start)
        labels.changed.connect(self._follow_labels)
        self.measure()

    def inspect(self) -> None:
        """Open the split inspector, which is built at first use."""
        if self.controller is None:
            from app.inspectors.split.inspector import SplitController

            self.controller = SplitController(self._shell, self, self._session, self._rhythm)
        self.controller.open()

    def set_method(self, method: str) -> None:
        """Measure again by another method, which holds until the next recording opens."""
        self.method = method
        self.measure()

    def measure_all(self) -> None:
        """Measure every beat of a long recording, of which only `SAMPLED_BLOCKS` are measured by default."""
        self._whole = True
        self._due = True
        self._start()

    def measure(self) -> None:
        """Discard the result, and measure again once Review is in view and the murmur screening has ended."""
        document = self._shell.document
        for job in (MEASURE_JOB, SUMMARY_JOB):
            self._shell.jobs.cancel(job)
        self._measured, self._due = None, document.segmentation is not None
        self._show_nothing("Measuring…" if document.recording and not document.problem else "Not measured")
        self._start()

    def _forget(self) -> None:
        """A method that was tried on one recording must not decide the next one's finding unseen."""
        self._whole, self.method = False, "auto"

    def _start(self) -> None:
        """Not while labels are being edited, which would restart it, nor beside the murmur, which it would slow."""
        recording, segmentation = self._shell.document.recording, self._shell.document.segmentation
        free = self._shell.workspace.key == "review" and not self._shell.jobs.running(murmur.JOB)
        if self._due and recording and segmentation and free:
            self._due = False
            work = partial(
                _measure_beats, recording, segmentation, self.method, None if self._whole else SAMPLED_BLOCKS
            )
            title = "Measuring the split" if self._whole else ""
            self._shell.jobs.submit(MEASURE_JOB, work, self._summarize, failed=self._failed, title=title)

    def _follow_labels(self) -> None:
        labels = list(self._session.labels.named(*LABELS))
        if labels != self._labels:
            self._labels = labels
            if self._measured:
                self._summarize(self._measured)

    def _summarize(self, measured: SplitMeasurements) -> None:
        self._measured = measured
        self._shell.jobs.submit(
            SUMMARY_JOB, partial(_summarize, measured, self._labels), self._show, failed=self._failed
        )

    def _show(self, found: tuple[Split, Stack | None]) -> None:
        self.split, self.stack = split, _ = found
        self.section.show_text(wording.summary(split), wording.meaning(split), inspectable=bool(split.beats))
        self.changed.emit()

    def _failed(self, problem: str) -> None:
        self._whole = False
        if self.split is None:
            self._show_nothing(f"Not measured: {problem}")
        else:
            self._shell.tell(f"The other beats were not measured: {problem}.")

    def _show_nothing(self, text: str) -> None:
        self.split = self.stack = None
        self.section.show_text(text)
        self.changed.emit()


# These two import on the worker's thread, so that the window never waits for SciPy.
def _measure_beats(
    recording: Recording, segmentation: Segmentation, method: str, most_blocks: int | None, progress: Progress
) -> SplitMeasurements:
    from processing.split.measure import measure_beats

    return measure_beats(recording, segmentation, method, most_blocks=most_blocks, progress=progress)


def _summarize(measured: SplitMeasurements, labels: list[Label], progress: Progress) -> tuple[Split, Stack | None]:
    from processing.split.output.views import stack_beats
    from processing.split.summary import summarize_split

    split = summarize_split(measured, labels)
    progress(0.5)
    return split, stack_beats(split) if split.beats else None
