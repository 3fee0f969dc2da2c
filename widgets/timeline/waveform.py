"""The waveform with its envelope and shaded sounds."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QPainter, QResizeEvent

from processing.annotations import Segmentation, Sound, State, Unreadable
from processing.preprocessing.outline import Outline
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.time_axis import LEFT_GUTTER, RIGHT_GUTTER, TimeAxis, clock
from widgets.timeline.time_plot import TimePlot

HEADROOM = 1.9  # the tallest peaks stand about this far above the typical loud sound
PIXELS_PER_SOUND = 4  # any denser, and shading would only tint the plot


class Mark(NamedTuple):
    """A murmur or an extra sound, shaded in one of the theme's colours."""

    start_s: float
    end_s: float
    name: str
    color: str


Stretch = TypeVar("Stretch", Sound, Unreadable, Mark)


def in_view(stretches: Sequence[Stretch], axis: TimeAxis) -> Sequence[Stretch]:
    """Return those of some stretches, in time order, that reach into the view."""
    first = bisect_left(stretches, axis.start_s, key=lambda stretch: stretch.end_s)
    return stretches[first : bisect_right(stretches, axis.end_s, key=lambda stretch: stretch.start_s)]


def fill_stretches(
    painter: QPainter, axis: TimeAxis, lane: QRectF, stretches: Sequence[Sound] | Sequence[Mark], alpha: int = 255
) -> None:
    """Fill each stretch's part of `lane`, which spans a view's whole width, in the stretch's colour."""
    by_color: dict[str | State, list[tuple[float, float]]] = defaultdict(list)
    for each in stretches:
        by_color[each.color if isinstance(each, Mark) else each.state].append((each.start_s, each.end_s))
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    for name, spans_s in by_color.items():
        # Qt is slow on huge rectangles, and on hundreds of calls.
        lefts, rights = np.interp(spans_s, (axis.start_s, axis.end_s), (LEFT_GUTTER, lane.width() - RIGHT_GUTTER)).T
        rectangles = PrimitiveArray(QRectF, 4)
        rectangles.resize(len(lefts))
        rows = rectangles.ndarray()
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = lefts, lane.top(), np.maximum(rights - lefts, 1), lane.height()
        painter.setBrush(theme.color(name if isinstance(name, str) else name.name, alpha))
        painter.drawRects(*rectangles.drawargs())
    painter.restore()


class TracePlot(TimePlot):
    """One signal, drawn from its outline at the screen's resolution."""

    def __init__(self, axis: TimeAxis, name: str, left: str, color: str = "wave") -> None:
        self.outline: Outline | None = None
        super().__init__(axis, name, left)
        self._color = color
        self.curve = pg.PlotCurveItem(skipFiniteCheck=True)
        self.item.addItem(self.curve)
        self.set_reach(HEADROOM)
        TracePlot.restyle(self)

    def restyle(self) -> None:
        self.curve.setPen(theme.color(self._color))

    def set_reach(self, reach: float) -> None:
        """Show amplitudes from -reach to reach."""
        self.reach = min(max(reach, 0.02), 20.0)
        self.item.setYRange(-self.reach, self.reach, padding=0)
        tick = float(f"{self.reach * 0.55:.1g}")
        self.item.getAxis("left").setTicks([[(value, f"{value:g}") for value in (-tick, 0, tick)]])

    def set_title(self, title: str) -> None:
        """Replace the title of the vertical axis."""
        self._titles["left"] = title
        self.item.getAxis("left").setLabel(title, **self.item.getAxis("left").labelStyle)

    def set_outline(self, outline: Outline | None) -> None:
        """Draw a signal, or with None nothing."""
        self.outline = outline
        self.follow_axis()

    def columns(self) -> int:
        """Return the width in the screen's own pixels."""
        return int(self.area().width() * self.devicePixelRatioF())

    def follow_axis(self) -> None:
        super().follow_axis()
        if self.outline is None:
            self.curve.clear()
            return
        times_s, values = self.outline.line(self.axis.start_s, self.axis.end_s, self.columns())
        # Smoothing is cheap, and matters, only when single waves can be seen.
        self.curve.setData(times_s, values, antialias=self.axis.width_s <= 3)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.outline is not None:
            self.follow_axis()

    def read_out(self, time_s: float, y: float) -> str:
        if self.outline is None:
            return ""
        here = self.outline.trace.between(time_s, time_s + 1)
        return f"{clock(time_s, 3)}   amplitude {here[0]:+.2f}" if len(here) else ""


class Waveform(TracePlot):
    """The sound, or one band of it, over the shading of S1, S2, murmurs and unreadable stretches."""

    shading_changed = Signal()

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, "Waveform", "Sound (rel.)")
        self.shows_lengths = True
        self.segmentation: Segmentation | None = None
        self.marks: Sequence[Mark] = ()
        self._envelope: Outline | None = None
        self.envelope_curve = pg.PlotCurveItem(skipFiniteCheck=True)
        self.item.addItem(self.envelope_curve)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.envelope_curve.setPen(theme.color("accent"))

    def set_sound(self, sound: Outline | None, envelope: Outline | None) -> None:
        """Draw a sound and its envelope."""
        self._envelope = envelope
        self.set_reach(HEADROOM)
        self.set_outline(sound)

    def set_segmentation(self, segmentation: Segmentation | None) -> None:
        """Shade the sounds."""
        self.segmentation = segmentation
        self.redraw()

    def set_marks(self, marks: Sequence[Mark]) -> None:
        """Shade murmurs or extra sounds."""
        self.marks = marks
        self.redraw()
        self.shading_changed.emit()

    def follow_axis(self) -> None:
        super().follow_axis()
        if self._envelope is None:
            self.envelope_curve.clear()
            return
        times_s, _, highs = self._envelope.extremes(self.axis.start_s, self.axis.end_s, self.columns() // 2)
        self.envelope_curve.setData(times_s, np.asarray(highs), antialias=self.axis.width_s <= 12)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, theme.color("plot"))
        if self.segmentation is None:
            return
        painter.save()
        painter.setClipRect(self.area())
        sounds = in_view(self.segmentation.sounds, self.axis)
        if len(sounds) * PIXELS_PER_SOUND < self.width():
            fill_stretches(painter, self.axis, QRectF(self.rect()), sounds, 44)
            fill_stretches(painter, self.axis, QRectF(self.rect()), in_view(self.marks, self.axis), 64)
        painter.setFont(small_font())
        painter.setPen(theme.color("muted"))
        hatching = QBrush(theme.color("faint", 170), Qt.BrushStyle.BDiagPattern)
        for stretch in in_view(self.segmentation.unreadable, self.axis):
            band = self.band(stretch.start_s, stretch.end_s).intersected(self.area())
            painter.fillRect(band, hatching)
            if band.width() > 44:
                self._name_stretch(painter, band, stretch.reason)
        painter.restore()

    def _name_stretch(self, painter: QPainter, band: QRectF, reason: str) -> None:
        for text in (f"Cannot be read: {reason}" if reason else "Cannot be read", reason):
            width = painter.fontMetrics().horizontalAdvance(text) + 8
            if text and width < band.width():
                tag = QRectF(band.center().x() - width / 2, 3, width, 16)
                painter.fillRect(tag, theme.color("plot"))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
                return
