"""The thin strips around the plots: the overview, the sounds' names and the time ruler."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from processing.annotations import Segmentation
from processing.preprocessing.outline import Outline
from widgets.common.controls import describe
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.time_axis import LEFT_GUTTER, RIGHT_GUTTER, TimeAxis, clock
from widgets.timeline.time_plot import wheel
from widgets.timeline.waveform import HEADROOM, fill_stretches, in_view

DOUBTFUL = 0.7  # a sound of lower confidence is named with a question mark
TICK_STEPS_S = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
TICK_SPACING_PX = 72


class Strip(QWidget):
    """A band of fixed height on the shared time axis. Subclasses paint in `draw`."""

    def __init__(self, axis: TimeAxis, height: int) -> None:
        super().__init__()
        self.axis = axis
        self.setFixedHeight(height)
        axis.view_changed.connect(self.update)

    def area(self) -> QRectF:
        """Return the pixels between the gutters."""
        return QRectF(LEFT_GUTTER, 0, self.width() - LEFT_GUTTER - RIGHT_GUTTER, self.height())

    def underline(self) -> QRectF:
        """Return the thin band along the bottom, over the whole width."""
        return QRectF(0, self.height() - 3, self.width(), 3)

    def draw(self, painter: QPainter) -> None:
        """Paint the strip over its background. Snapshots call this too."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.color("plot"))
            painter.setFont(small_font())
            self.draw(painter)

    def wheelEvent(self, event: QWheelEvent) -> None:
        wheel(self.axis, event, self.width())


class Overview(Strip):
    """The whole recording, with the part in view framed."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, 44)
        describe(self, "Overview", "The whole recording. Click or drag to move the view.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._outline: Outline | None = None
        self._picture: QPixmap | None = None
        self._grip_s = 0.0
        theme.changed.connect(self._forget_picture)

    def set_outline(self, outline: Outline | None) -> None:
        """Draw a recording, or with None nothing."""
        self._outline = outline
        self._forget_picture()

    def draw(self, painter: QPainter) -> None:
        area = self.area().adjusted(0, 6, 0, -4)
        painter.fillRect(area, theme.color("hover"))
        if self._outline is None:
            return
        self._picture = self._picture or self._render(self._outline, area)
        painter.drawPixmap(area.topLeft(), self._picture)
        scale = area.width() / self.axis.duration_s
        view = QRectF(area.left() + self.axis.start_s * scale, area.top(), self.axis.width_s * scale, area.height())
        painter.setPen(theme.color("accent"))
        painter.setBrush(theme.color("accent", 40))
        painter.drawRect(view.adjusted(0, 0, max(0, 3 - view.width()), 0))
        painter.setPen(theme.color("muted"))
        length = QRectF(area.right() + 6, area.top(), RIGHT_GUTTER - 6, area.height())
        painter.drawText(length, Qt.AlignmentFlag.AlignVCenter, clock(self.axis.duration_s, 0))

    def _render(self, outline: Outline, area: QRectF) -> QPixmap:
        ratio = self.devicePixelRatioF()
        picture = QPixmap((area.size() * ratio).toSize())
        picture.fill(Qt.GlobalColor.transparent)
        duration_s, middle = outline.trace.duration_s, picture.height() / 2
        times_s, lows, highs = outline.extremes(0, duration_s, picture.width())
        xs = times_s / duration_s * picture.width()
        tops, bottoms = (middle * (1 - values / HEADROOM) for values in (highs, lows))
        with QPainter(picture) as painter:
            painter.setPen(theme.color("muted"))
            painter.drawLines([QLineF(x, a, x, b) for x, a, b in np.column_stack((xs, tops, bottoms + 0.6)).tolist()])
        picture.setDevicePixelRatio(ratio)
        return picture

    def _forget_picture(self) -> None:
        self._picture = None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._forget_picture()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        offset_s = self._time_at(event) - (self.axis.start_s + self.axis.end_s) / 2
        self._grip_s = offset_s if abs(offset_s) < self.axis.width_s / 2 else 0.0
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.axis.centre(self._time_at(event) - self._grip_s)

    def _time_at(self, event: QMouseEvent) -> float:
        return (event.position().x() - LEFT_GUTTER) / self.area().width() * self.axis.duration_s


class SoundNames(Strip):
    """Names each shaded sound."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, 22)
        self.setAccessibleName("Names of the sounds")
        self._segmentation: Segmentation | None = None

    def set_segmentation(self, segmentation: Segmentation | None) -> None:
        """Name the sounds of a segmentation, or with None nothing."""
        self._segmentation = segmentation
        self.update()

    def draw(self, painter: QPainter) -> None:
        if self._segmentation is None:
            return
        sounds = in_view(self._segmentation.sounds, self.axis)
        room_px = self.area().width() / max(len(sounds), 1)
        if room_px < 4:
            painter.setPen(theme.color("muted"))
            painter.drawText(self.area(), Qt.AlignmentFlag.AlignCenter, "Zoom in to see S1 and S2")
            return
        painter.setClipRect(self.area())
        painter.setFont(small_font(bold=True))
        fill_stretches(painter, self.axis, self.underline(), sounds)
        for sound in sounds if room_px >= 19 else ():
            doubt = "?" if sound.confidence is not None and sound.confidence < DOUBTFUL else ""
            painter.setPen(theme.color(sound.state.name))
            place = QRectF(self.axis.x_of(sound.centre_s, self.width()) - 15, 0, 30, self.height() - 3)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, sound.state.name + doubt)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe_at(event.pos().x()), self)
            return True
        return super().event(event)

    def describe_at(self, x: float) -> str:
        """Return the time, length and confidence of the sound at pixel `x` as text; empty if there is none."""
        sounds = in_view(self._segmentation.sounds, self.axis) if self._segmentation else ()
        first_s, last_s = (self.axis.time_at(x + reach, self.width()) for reach in (-6, 6))
        for sound in sounds:
            if sound.start_s <= last_s and first_s <= sound.end_s:
                text = f"{sound.state.name} at {clock(sound.start_s, 3)}, {(sound.end_s - sound.start_s) * 1000:.0f} ms"
                return text if sound.confidence is None else f"{text}, confidence {sound.confidence:.0%}"
        return ""


class Ruler(Strip):
    """The ticks and times of the view."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, 24)
        self.setAccessibleName("Time axis")

    def draw(self, painter: QPainter) -> None:
        area, axis = self.area(), self.axis
        least_s = axis.width_s * TICK_SPACING_PX / max(area.width(), 1)
        step_s = next((step_s for step_s in TICK_STEPS_S if step_s >= least_s), TICK_STEPS_S[-1])
        decimals = max(0, -math.floor(math.log10(step_s)))
        in_seconds = axis.end_s < 100
        painter.setPen(theme.color("outline"))
        painter.drawLine(QLineF(area.left(), 0, area.right(), 0))
        painter.setPen(theme.color("muted"))
        for tick in range(math.ceil(axis.start_s / step_s), math.floor(axis.end_s / step_s) + 1):
            time_s = tick * step_s
            x = axis.x_of(time_s, self.width())
            painter.drawLine(QLineF(x, 0, x, 3))
            text = f"{time_s:.{decimals}f} s" if in_seconds else clock(time_s, decimals)
            painter.drawText(QRectF(x - 45, 5, 90, 16), Qt.AlignmentFlag.AlignCenter, text)
