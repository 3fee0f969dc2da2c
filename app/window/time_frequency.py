"""Keeps the time-frequency view filled: only what is in view, at the screen's resolution, in the background."""

from __future__ import annotations

from collections import OrderedDict
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from processing.errors import as_sentence
from processing.progress import Progress
from processing.recording import Trace
from processing.transforms import TRANSFORMS, Picture, picture
from widgets.common.controls import choose
from widgets.timeline.frequency_pane import SPECTRUM

if TYPE_CHECKING:
    from app.window.shell import Shell
    from processing.transforms.spectrum import Spectrum

JOB = "picture"
CACHED_PICTURES = 16
MOST_COLUMNS, MOST_ROWS = 2600, 600
# Beyond this a column holds whole beats, so the picture shows nothing that the waveform does not.
LONGEST_VIEW_S = 600.0


@dataclass(frozen=True)
class ImageRequest:
    """All that determines one picture, and so its key in the cache."""

    kind: str
    span_s: tuple[float, float]
    band_hz: tuple[float, float]
    columns: int
    rows: int
    parameters: tuple[tuple[str, float], ...]

    @property
    def width_s(self) -> float:
        """The length of the span, in seconds."""
        return self.span_s[1] - self.span_s[0]


class TimeFrequencyController(QObject):
    """Requests a picture whenever the view or its settings change, and caches the last few."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._pane = shell, shell.timeline.frequency
        self._cache: OrderedDict[ImageRequest, Picture | Spectrum] = OrderedDict()
        self._running: ImageRequest | None = None
        # Several changes in one turn of the event loop make one request.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        choose(self._pane.view, shell.settings.get("view", "stransform"))
        choose(self._pane.settings.color_map, shell.settings.get("color_map", ""))
        shell.document.sound_changed.connect(self._sound_changed)
        shell.quitting.connect(self._remember)
        for signal in (self._pane.needs_picture, shell.axis.view_changed, shell.axis.selection_changed):
            signal.connect(self._soon.start)
        shell.inspector_changed.connect(self._soon.start)

    @property
    def settled(self) -> bool:
        """Whether the picture on screen is the one that was last asked for."""
        return not self._soon.isActive() and not self._shell.jobs.running(JOB)

    def _sound_changed(self) -> None:
        self._cache.clear()
        self._clear("")
        self._soon.start()

    def _clear(self, message: str) -> None:
        self._shell.jobs.cancel(JOB)
        self._pane.plot.set_picture(None, message)
        self._pane.spectrum.set_spectrum(None, message)

    def _request(self) -> ImageRequest | str:
        """What should be shown, or what the user must do first."""
        axis, pane, kind = self._shell.axis, self._pane, self._pane.kind
        span_s = (axis.start_s, axis.end_s)
        if kind == SPECTRUM:
            return ImageRequest(kind, axis.selection or span_s, (0, 0), 0, 0, ())
        transform = TRANSFORMS[kind]
        if transform.longest_s and axis.selection:
            span_s = (max(axis.selection[0], axis.start_s), min(axis.selection[1], axis.end_s))
            if span_s[0] >= span_s[1]:
                return "The selection is out of view."
        longest_s = transform.longest_s or LONGEST_VIEW_S
        if span_s[1] - span_s[0] > longest_s:
            how = "Select or zoom in to" if transform.longest_s else "Zoom in to"
            return f"{how} {longest_s:g} s or less to see the {transform.title}."
        ratio, area = pane.plot.devicePixelRatioF(), pane.plot.area()
        columns = min(max(round(area.width() * ratio * (span_s[1] - span_s[0]) / axis.width_s), 1), MOST_COLUMNS)
        rows = min(max(round(area.height() * ratio), 1), MOST_ROWS)
        return ImageRequest(
            kind, span_s, pane.settings.band_hz(), columns, rows, tuple(pane.settings.values(kind).items())
        )

    def _refresh(self) -> None:
        jobs, outlines = self._shell.jobs, self._shell.document.outlines
        if outlines is None or self._pane.isHidden():
            return
        request = self._request()
        if isinstance(request, str):
            self._clear(request)
        elif request in self._cache:
            jobs.cancel(JOB)
            self._cache.move_to_end(request)
            self._show(self._cache[request])
        elif not (jobs.running(JOB) and self._worth_finishing(request)):
            self._running = request
            work = partial(_compute, outlines.sound.trace, request)
            jobs.submit(JOB, work, partial(self._computed, request), failed=self._failed)

    def _worth_finishing(self, request: ImageRequest) -> bool:
        """A pan asks faster than pictures come. Replacing the job each time would show none until it ends."""
        running = self._running
        return running is not None and running.kind == request.kind and running.width_s < 4 * request.width_s

    def _computed(self, request: ImageRequest, result: Picture | Spectrum) -> None:
        self._cache[request] = result
        if len(self._cache) > CACHED_PICTURES:
            self._cache.popitem(last=False)
        if request.kind == self._pane.kind:
            self._show(result)
        self._refresh()

    def _failed(self, problem: str) -> None:
        if self._running == self._request():
            self._clear(as_sentence(problem))
        else:
            self._refresh()

    def _show(self, result: Picture | Spectrum) -> None:
        if not isinstance(result, Picture):
            self._pane.spectrum.set_spectrum(result)
        elif result is not self._pane.plot.picture:
            self._pane.plot.set_picture(result)

    def _remember(self) -> None:
        self._shell.settings.set("view", self._pane.kind)
        self._shell.settings.set("color_map", self._pane.settings.shading().color_map)


def _compute(trace: Trace, request: ImageRequest, progress: Progress) -> Picture | Spectrum:
    if request.kind == SPECTRUM:
        from processing.transforms.spectrum import spectrum

        return spectrum(trace, *request.span_s, progress=progress)
    (start_s, end_s), (low_hz, high_hz) = request.span_s, request.band_hz
    return picture(
        trace,
        request.kind,
        start_s=start_s,
        end_s=end_s,
        low_hz=low_hz,
        high_hz=high_hz,
        columns=request.columns,
        rows=request.rows,
        progress=progress,
        **dict(request.parameters),
    )
