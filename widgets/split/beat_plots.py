"""One beat: its waveform with A2 and P2, what they leave over, and its S-transform."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.split.plot import TICKS_MS, InspectorPlot

if TYPE_CHECKING:
    from processing.split.output.views import CloseUp

NAMES = ("A2", "P2")
GRAB_PX, TAG_WIDTH_PX, TAG_HEIGHT_PX = 13, 26, 17
UNPLACED_MS = (0.0, 30.0)
CLOSEST_MS = 2.0
RANGE_DB = 32.0


def marker_times_ms(view: CloseUp) -> list[float] | None:
    """Return the times of A2 and P2 in ms from the plot's zero; None for a beat with no split."""
    times_s = (view.beat.a2_s, view.beat.p2_s)
    return [1000 * (time_s - view.zero_s) for time_s in times_s if time_s is not None] or None


class BeatPlot(InspectorPlot):
    """The base of the plots of one S2, against the time from A2 in ms. Subclasses add their items in `draw`."""

    def __init__(self, name: str, tip: str, *, left: str, bottom: str = "") -> None:
        super().__init__(name, tip, left=left, bottom=bottom)
        self.view: CloseUp | None = None

    def set_view(self, view: CloseUp) -> None:
        """Show another beat."""
        self.view = view
        self.restyle()

    def restyle(self) -> None:
        self.item.clear()
        if self.view:
            self.item.setXRange(*self.view.span_ms, padding=0)
            self.draw(self.view)

    def draw(self, view: CloseUp) -> None:
        """Add the items for `view` to the cleared plot."""
        raise NotImplementedError


class WavePlot(BeatPlot):
    """The recorded S2 with its A2 and P2, and a marker to drag for each."""

    markers_moved = Signal(float, float)
    """The times of A2 and P2, in seconds."""

    def __init__(self) -> None:
        tip = "The recorded S2 in grey, with A2 and P2 in their colours. Drag a marker to correct it."
        super().__init__("The chosen beat", tip, left="Amplitude")
        self.setViewportUpdateMode(pg.GraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.item.setYRange(-1.1, 1.5, padding=0)
        self.set_ticks("left", (-1, 0, 1))
        self.markers_ms = list(UNPLACED_MS)
        self._placed = self._moved = False
        self._held: int | None = None

    def draw(self, view: CloseUp) -> None:
        times_ms = marker_times_ms(view)
        self.markers_ms, self._placed, self._held = times_ms or list(UNPLACED_MS), bool(times_ms), None
        separated = view.components is not None and view.components[1].any()
        pen = pg.mkPen(theme.color("faint", 130), width=3.5) if separated else pg.mkPen(theme.color("wave"), width=1.4)
        self.item.addItem(pg.PlotCurveItem(view.time_ms, view.sound, pen=pen, antialias=True))
        if view.components is not None and separated:
            for name, wave in zip(NAMES, view.components, strict=True):
                first, last = np.flatnonzero(np.abs(wave) >= 0.02 * np.abs(wave).max())[[0, -1]]
                style = {"pen": pg.mkPen(theme.color(name), width=1.5), "brush": theme.color(name, 60), "fillLevel": 0}
                self.item.addItem(pg.PlotCurveItem(view.time_ms[first:last], wave[first:last], antialias=True, **style))

    def x_of(self, time_ms: float) -> float:
        """Convert a time in ms from the plot's zero to pixels."""
        return float(self.item.vb.mapViewToScene(pg.Point(time_ms, 0)).x())

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.view is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(small_font(bold=True))
        top, places = 3.0, [self.x_of(time_ms) for time_ms in self.markers_ms]
        # Close markers push their tags apart.
        push = max(0.0, TAG_WIDTH_PX + 2 - abs(places[1] - places[0])) / 2 * np.sign(places[1] - places[0])
        for name, x, nudge in zip(NAMES, places, (-push, push), strict=True):
            color = theme.color(name)
            painter.setPen(QPen(color, 1, Qt.PenStyle.SolidLine if self._placed else Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(x, top + TAG_HEIGHT_PX, x, self.height()))
            tag = QRectF(x + nudge - TAG_WIDTH_PX / 2, top, TAG_WIDTH_PX, TAG_HEIGHT_PX)
            painter.setBrush(color if self._placed else theme.color("panel"))
            painter.drawRoundedRect(tag, 4, 4)
            painter.setPen(theme.color("panel") if self._placed else color)
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, name)
        text = f"{abs(self.markers_ms[1] - self.markers_ms[0]):.0f} ms" if self._placed else "Drag to place"
        painter.setPen(theme.color("text" if self._placed else "muted"))
        left = max(places) + abs(push) + TAG_WIDTH_PX / 2 + 6
        painter.drawText(QRectF(left, top, 120, TAG_HEIGHT_PX), Qt.AlignmentFlag.AlignVCenter, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = self._marker_at(event.position().x()) if event.button() == Qt.MouseButton.LeftButton else None
        self._moved = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None or self.view is None:
            near = self._marker_at(event.position().x()) is not None
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if near else Qt.CursorShape.ArrowCursor)
            return
        (first_ms, last_ms), times_ms = self.view.span_ms, self.view.time_ms
        time_ms = self.item.vb.mapSceneToView(event.position()).x()
        time_ms = float(np.clip(time_ms, max(first_ms, times_ms[1]), min(last_ms, times_ms[-1])))
        if abs(time_ms - self.markers_ms[1 - self._held]) >= CLOSEST_MS:
            self.markers_ms[self._held], self._placed, self._moved = time_ms, True, True
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held = self._held, None
        if self.view and held is not None and self._moved:
            self.markers_moved.emit(*(self.view.zero_s + time_ms / 1000 for time_ms in self.markers_ms))

    def _marker_at(self, x: float) -> int | None:
        distances = [abs(self.x_of(time_ms) - x) for time_ms in self.markers_ms]
        return int(np.argmin(distances)) if self.view and min(distances) <= GRAB_PX else None


class ResidualPlot(BeatPlot):
    """What is left of the S2 when A2 and P2 are subtracted."""

    def __init__(self) -> None:
        tip = "What is left when A2 and P2 are taken from the recorded sound. The flatter, the better the fit."
        super().__init__("Residual", tip, left="Resid.")
        self.item.setYRange(-0.5, 0.5, padding=0)
        self.set_ticks("left", (0,))

    def draw(self, view: CloseUp) -> None:
        if view.components is None:
            self.add_text("No waveforms were separated", sum(view.span_ms) / 2, 0, (0.5, 0.5), "faint")
            return
        rest = view.sound - view.components.sum(axis=0)
        self.item.addItem(pg.PlotCurveItem(view.time_ms, rest, pen=theme.color("muted"), antialias=True))
        if view.beat.explained is not None:
            self.add_text(f"Residual: {1 - view.beat.explained:.0%} of the energy", view.span_ms[1], 0.65, (1, 0))


class TransformPlot(BeatPlot):
    """The S-transform of the S2, with lines at A2 and P2."""

    def __init__(self) -> None:
        tip = f"The S-transform of the recorded S2, over its loudest {RANGE_DB:.0f} dB: brighter is louder."
        super().__init__("S-transform of the beat", tip, left="Hz", bottom="Time from A2 (ms)")
        self.set_ticks("left", (100, 200, 300))
        self.set_ticks("bottom", TICKS_MS)
        self._table = pg.colormap.get("inferno").getLookupTable(nPts=256, alpha=False)

    def draw(self, view: CloseUp) -> None:
        picture = view.transform
        top_db = picture.level_db.max()
        # The window is short, so where the view reaches beyond it, it shows silence.
        levels = np.pad(picture.level_db - top_db, ((0, 0), (len(view.time_ms),) * 2), constant_values=-RANGE_DB)
        image = pg.ImageItem(levels, axisOrder="row-major", levels=(-RANGE_DB, 0), lut=self._table)
        length_ms = 1000 * (picture.end_s - picture.start_s)
        image.setRect(view.time_ms[0] - length_ms, picture.low_hz, 3 * length_ms, picture.high_hz - picture.low_hz)
        self.item.addItem(image)
        self.item.setYRange(picture.low_hz, picture.high_hz, padding=0)
        for name, time_ms in zip(NAMES, marker_times_ms(view) or (), strict=False):
            self.item.addItem(pg.InfiniteLine(time_ms, pen=pg.mkPen(theme.color(name).lighter(130))))
