"""Keeps the chosen input open, and the meter, the pictures and the verdict up to date."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from app.audio.input import Input
from app.window.shell import Shell
from app.workspaces.record.capture import Capture
from processing.monitoring import CLIPPING_PEAK, LiveAssessment, LiveView, assess, live_view
from widgets.record.page import RecordPage

TICK_MS = 50
ASSESS_EVERY_S = 0.5
CLOSING_S = 2.0
SCOPE_JOB, ASSESS_JOB = "live scope", "live assessment"


class Monitor(QObject):
    """Polls the capture thread, and runs the live picture and assessment as jobs."""

    assessed = Signal(LiveAssessment)
    ticked = Signal()

    def __init__(self, shell: Shell, source: Input, page: RecordPage) -> None:
        super().__init__(shell)
        self._jobs, self._settings, self._source, self._page = shell.jobs, shell.settings, source, page
        self.capture: Capture | None = None
        self.assessment = LiveAssessment("listening")
        self._listed = False
        self._drawn_s = self._assessed_s = 0.0
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        page.inputs.chosen.connect(self._choose)
        page.inputs.refresh.clicked.connect(self.start)
        shell.quitting.connect(lambda: self.capture and self.capture.stop(CLOSING_S))

    @property
    def receiving(self) -> bool:
        """Whether sound is arriving."""
        capture = self.capture
        return bool(self._timer.isActive() and capture and capture.recent.blocks and not capture.problem)

    def start(self) -> None:
        """Open the remembered input afresh."""
        self.stop()
        name, channels = self._settings.get("input", ""), self._settings.get("input_channels", 1)
        self.capture = Capture(self._source, name, channels, after=self.capture)
        self.assessment = LiveAssessment("listening")
        self._listed, self._drawn_s, self._assessed_s = False, 0.0, 0.0
        self._page.show_waiting()
        self._timer.start()
        self.ticked.emit()

    def stop(self) -> None:
        """Close the input, which ends any recording."""
        self._timer.stop()
        self._jobs.cancel(SCOPE_JOB)
        self._jobs.cancel(ASSESS_JOB)
        if self.capture:
            self.capture.stop()

    def _choose(self, name: str, channels: int) -> None:
        self._settings.set("input", name)
        self._settings.set("input_channels", channels)
        self.start()

    def _tick(self) -> None:
        capture, page = self.capture, self._page
        assert capture is not None
        problem = capture.problem
        if not self._listed and (capture.device or problem):
            self._listed = True
            chosen = capture.device.name if capture.device else ""
            page.inputs.set_devices({each.name: each.channels for each in capture.devices}, chosen, capture.channels)
        if problem:
            self.stop()
            page.show_problem(problem)
        elif self._listed:
            self._follow(capture)
        self.ticked.emit()

    def _follow(self, capture: Capture) -> None:
        if peaks := [capture.peaks.popleft() for _ in range(len(capture.peaks))]:
            highest = np.max(peaks, axis=0)
            self._page.meter.set_peaks(highest.tolist(), clipping=bool(highest.max() >= CLIPPING_PEAK))
        recent, channel, jobs = capture.recent, self._page.inputs.channel, self._jobs
        # A slow machine skips pictures; it never queues them.
        if recent.end_s > self._drawn_s and not jobs.running(SCOPE_JOB):
            self._drawn_s = recent.end_s
            jobs.submit(
                SCOPE_JOB, lambda _: live_view(recent.trace(channel)), partial(self._draw, recent.end_s), keep=True
            )
        if recent.end_s >= self._assessed_s + ASSESS_EVERY_S and not jobs.running(ASSESS_JOB):
            self._assessed_s = recent.end_s
            jobs.submit(ASSESS_JOB, lambda _: assess(recent.trace(channel), recent.end_s), self._judge, keep=True)

    def _draw(self, end_s: float, drawn: LiveView) -> None:
        self._page.scope.set_scope(drawn.sound, drawn.envelope, drawn.spectrogram, self.assessment.marks_until(end_s))

    def _judge(self, assessment: LiveAssessment) -> None:
        self.assessment = assessment
        self._page.show_verdict(assessment.verdict, assessment.heart_rate_bpm)
        self.assessed.emit(assessment)
