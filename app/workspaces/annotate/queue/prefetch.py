"""Segmenting the queue's next recording ahead of time, so that it opens with its proposals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject, QTimer

from app.workspaces.review.segmentation import SegmentationController
from processing.annotations import Segmentation
from processing.progress import Progress
from processing.recording import Recording
from processing.segmentation import segment

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "prefetch"
# The open recording's own background work goes first.
DELAY_MS = 400
DRAWING_S = 0.08
# A larger file would be held in memory twice, and takes long to label anyway.
LARGEST_BYTES = 8 << 20


class Prefetch(QObject):
    """Segments one upcoming recording in the background, and supplies the result if that recording is opened."""

    def __init__(
        self, shell: Shell, segmenting: SegmentationController, upcoming: Callable[[], Path | None], parent: QObject
    ) -> None:
        """`upcoming` gives the recording to prepare, or None."""
        super().__init__(parent)
        self._shell, self._segmenting, self._upcoming = shell, segmenting, upcoming
        self._ready: tuple[Recording, Segmentation] | None = None
        self._delay = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._delay.timeout.connect(self._start)
        segmenting.prepared = self._take
        segmenting.changed.connect(self._forget)
        shell.document.proposed_changed.connect(self._delay.start)
        shell.quitting.connect(self._delay.stop)

    def _start(self) -> None:
        if self._shell.document.proposed and (path := self._upcoming()):
            work = partial(_segment_file, path, self._segmenting.method, self._segmenting.options())
            # If it fails, opening that recording will say why.
            self._shell.jobs.submit(JOB, work, self._keep, failed=lambda _: None)

    def _keep(self, ready: tuple[Recording, Segmentation] | None) -> None:
        self._ready = ready

    def _forget(self) -> None:
        self._shell.jobs.cancel(JOB)
        self._ready = None

    def _take(self, recording: Recording) -> Segmentation | None:
        ready, self._ready = self._ready, None
        if not (ready and _same_signals(ready[0], recording)):
            return None
        self._shell.jobs.hold(DRAWING_S)
        return ready[1]


def _segment_file(
    path: Path, method: str, options: Mapping[str, Any], progress: Progress
) -> tuple[Recording, Segmentation] | None:
    from processing.formats.recordings import read_recording

    # A WFDB header's size says nothing of its signals'.
    if path.suffix.lower() == ".hea" or path.stat().st_size > LARGEST_BYTES:
        return None
    recording = read_recording(path)
    return recording, segment(recording, method, progress=progress, **options)


def _same_signals(first: Recording, second: Recording) -> bool:
    """The file may have changed since, or have been opened with another channel or rate."""
    return all(
        one is other or (one and other and one.rate_hz == other.rate_hz and np.array_equal(one.samples, other.samples))
        for one, other in ((first.sound, second.sound), (first.ecg, second.ecg))
    )
