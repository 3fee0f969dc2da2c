"""A plot on the shared time axis: wheel zoom, pan, selection and calipers."""

import math
from collections.abc import Callable
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QMouseEvent, QPainter, QPen, QWheelEvent
from PySide6.QtWidgets import QLineEdit

from processing.examination.clinician_findings import Caliper
from processing.examination.wording import caliper_length
from widgets.common.controls import describe
from widgets.common.plots import Plot, small_font
from widgets.common.theme import theme
from widgets.timeline.caliper_tags import CLOSE_PX, CaliperTag, caliper_tags, paint_caliper, paint_legs
from widgets.timeline.time_axis import LEFT_GUTTER, RIGHT_GUTTER, Span, TimeAxis, clock

GRAB_PX = 5
NAME_FIELD_PX, LONGEST_NAME = 170, 40
ZOOM_PER_NOTCH = 1.25
PAN_PER_NOTCH = 0.1
LEAST_HEIGHT_PX = 56
NOTCH = 120  # Qt's angle for one step of a wheel


def wheel(axis: TimeAxis, event: QWheelEvent, width: float) -> None:
    """Apply a wheel event in a view `width` pixels wide: zoom about the pointer, or with Shift or sideways, pan."""
    turn = event.angleDelta()
    if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
        axis.pan(-(turn.x() or turn.y()) / NOTCH * PAN_PER_NOTCH * axis.width_s)
    else:
        axis.zoom(ZOOM_PER_NOTCH ** (turn.y() / NOTCH), axis.time_at(event.position().x(), width))
    event.accept()


class TimePlot(Plot):
    """The base of the plots on the time axis, which handles the mouse and draws the selection and calipers.

    One that `shows_lengths` carries the tags of the selection and the calipers; the others only their edges.
    """

    focus_returned = Signal()
    """A caliper's name has been typed."""
    hovered = Signal(str)
    """What lies under the pointer, as text; empty when it leaves."""

    def __init__(self, axis: TimeAxis, name: str, left: str) -> None:
        super().__init__(name, left=left)
        self.axis = axis
        self.shows_lengths = False
        self._drag: Callable[[float], None] | None = None
        self._press_x: float | None = None
        self._caliper_moved = False
        self.use_gutters()
        self.setCacheMode(pg.GraphicsView.CacheModeFlag.CacheNone)  # the background moves with the axis
        self.item.hideAxis("bottom")
        for side in ("bottom", "top"):  # a hidden axis would still lay out its title at every pan
            self.item.getAxis(side).unlinkFromView()
        self.item.disableAutoRange()
        self.setViewportUpdateMode(pg.GraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(LEAST_HEIGHT_PX)
        axis.view_changed.connect(self.follow_axis)
        axis.selection_changed.connect(self.redraw)
        axis.calipers_changed.connect(self.redraw)

    def follow_axis(self) -> None:
        """Show the span that the axis has in view."""
        self.item.setXRange(self.axis.start_s, self.axis.end_s, padding=0)
        # Left to pyqtgraph, this happens while it paints, and makes it paint again.
        self.item.vb.updateMatrix()

    def make_room_for_title(self) -> None:
        """Keep the plot at least as high as the title of its vertical axis is long."""
        title_px = self.item.getAxis("left").label.boundingRect().width()
        self.setMinimumHeight(max(LEAST_HEIGHT_PX, math.ceil(title_px)))

    def redraw(self) -> None:
        """Repaint soon."""
        self.viewport().update()

    def read_out(self, time_s: float, y: float) -> str:
        """Return what lies at a point of the plot, as text."""
        return clock(time_s, 3)

    def area(self) -> QRectF:
        """Return the pixels between the gutters."""
        return QRectF(LEFT_GUTTER, 0, self.width() - LEFT_GUTTER - RIGHT_GUTTER, self.height())

    def band(self, start_s: float, end_s: float) -> QRectF:
        """Return the pixels of a span, kept near the view because Qt is slow on huge rectangles."""
        left, right = (min(max(self.axis.x_of(t, self.width()), -9), self.width() + 9) for t in (start_s, end_s))
        return QRectF(left, 0, right - left, self.height())

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.setClipRect(self.area())
        painter.setFont(small_font(bold=True))
        if span := self.axis.selection:
            painter.fillRect(self.band(*span), theme.color("accent", 36))
            self._draw_span(painter, span, "accent", self.height() - 13)
        for tag in self.caliper_tags():
            stored = tag.number < len(self.axis.calipers)
            color = "warning" if stored else "accent"
            if self.shows_lengths:
                paint_caliper(painter, tag, self.area(), theme.colors, color, closable=True)
            else:
                paint_legs(painter, tag, self.area(), theme.colors, color)

    def caliper_tags(self) -> list[CaliperTag]:
        """Lay out the calipers in view, and after them the measurement that is shown."""
        axis = self.axis
        calipers = [*axis.calipers, *filter(None, [axis.example])]
        if not calipers:
            return []
        x_of, metrics = partial(axis.x_of, width=self.width()), QFontMetrics(small_font(bold=True))
        values = {len(axis.calipers): axis.example_value}
        return caliper_tags(calipers, x_of, self.area(), metrics, closable=True, values=values)

    def name_caliper(self, number: int) -> None:
        """Let the user type a caliper's name over its tag."""
        for tag in (each for each in self.caliper_tags() if each.number == number):
            caliper = self.axis.calipers[number]
            field = describe(
                QLineEdit(caliper.name, self, maxLength=LONGEST_NAME, placeholderText="Name"), "Caliper's name"
            )
            field.setFixedWidth(NAME_FIELD_PX)
            field.move(round(min(tag.box.left(), self.area().right() - NAME_FIELD_PX)), round(tag.box.top()) - 2)
            field.editingFinished.connect(partial(self._named, field, caliper), Qt.ConnectionType.SingleShotConnection)
            for signal in (self.axis.view_changed, self.axis.calipers_changed):
                signal.connect(field.deleteLater)
            field.show()
            field.setFocus()
            field.selectAll()

    def _named(self, field: QLineEdit, caliper: Caliper) -> None:
        if field.hasFocus():
            self.focus_returned.emit()
        field.hide()
        field.deleteLater()
        # Another recording may have opened meanwhile.
        if caliper in self.axis.calipers:
            self.axis.edit_caliper(self.axis.calipers.index(caliper), caliper._replace(name=field.text().strip()))

    def _tag_at(self, point: QPointF) -> CaliperTag | None:
        return next((tag for tag in self.caliper_tags() if self.shows_lengths and tag.box.contains(point)), None)

    def _press_tag(self, tag: CaliperTag, x: float) -> None:
        """Its cross removes a caliper, and the rest names it."""
        stored = tag.number < len(self.axis.calipers)
        if x < tag.box.right() - CLOSE_PX:
            self.name_caliper(tag.number if stored else -1)
        elif stored:
            self.axis.edit_caliper(tag.number, None)
        else:
            self.axis.show_example(None)

    def _draw_span(self, painter: QPainter, span: Span, color: str, y: float) -> None:
        band = self.band(*span)
        painter.setPen(QPen(theme.color(color), 1))
        painter.drawLines([QLineF(x, 0, x, self.height()) for x in (band.left(), band.right())])
        if not self.shows_lengths or band.right() < LEFT_GUTTER or band.left() > self.area().right():
            return
        painter.drawLine(QLineF(band.left(), y, band.right(), y))
        text = caliper_length(Caliper(*span))
        tag = QRectF(0, y - 9, painter.fontMetrics().horizontalAdvance(text) + 12, 18)
        seen = band.intersected(self.area())
        left = seen.center().x() - tag.width() / 2 if seen.width() > tag.width() + 8 else band.right() + 4
        tag.moveLeft(min(left, self.area().right() - tag.width()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(theme.color(color))
        painter.drawRoundedRect(tag, 4, 4)
        painter.setPen(theme.color("plot"))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        wheel(self.axis, event, self.width())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        time_s = self._time_at(x)
        self._press_x = None
        if event.button() != Qt.MouseButton.LeftButton:
            self._drag = lambda now_s: self.axis.pan(time_s - now_s)
        elif tag := self._tag_at(event.position()):
            self._press_tag(tag, x)
        elif edge := self._edge_at(x):
            self._drag = edge
        else:
            self._press_x = x
            self._drag = lambda now_s: self.axis.select((time_s, now_s))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        tag = self._tag_at(event.position())
        if self._drag is None:
            shape = Qt.CursorShape.SizeHorCursor if self._edge_at(x) else Qt.CursorShape.CrossCursor
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if tag else shape)
        elif self._press_x is None or abs(x - self._press_x) > GRAB_PX:
            self._press_x = None
            self._drag(self._time_at(x))
        y = self.item.vb.mapSceneToView(event.position()).y()
        text = self.read_out(self._time_at(x), y) if self.area().contains(event.position()) else ""
        self.hovered.emit("Click to name it" if tag and tag.number < len(self.axis.calipers) else text)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press_x is not None:
            self.axis.select(None)
            self.axis.seek_requested.emit(min(max(self._time_at(self._press_x), self.axis.start_s), self.axis.end_s))
        if self._caliper_moved:
            self.axis.calipers_edited.emit()
        self._drag = self._press_x = None
        self._caliper_moved = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._tag_at(event.position()):
            self.axis.beat_requested.emit(self._time_at(event.position().x()))

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit("")

    def _time_at(self, x: float) -> float:
        return self.axis.time_at(x, self.width())

    def _edge_at(self, x: float) -> Callable[[float], None] | None:
        """How to move the caliper leg or selection edge under the pointer, if there is one."""
        legs = [(each[:2], partial(self._move_caliper, number)) for number, each in enumerate(self.axis.calipers)]
        for span, move in (*reversed(legs), (self.axis.selection, self.axis.select)):
            if span:
                near_s, far_s = sorted(span, key=lambda time_s: abs(time_s - self._time_at(x)))
                if abs(self.axis.x_of(near_s, self.width()) - x) <= GRAB_PX:
                    return _from(far_s, move)
        return None

    def _move_caliper(self, number: int, span: Span) -> None:
        if number < len(self.axis.calipers):
            self._caliper_moved = True
            self.axis.edit_caliper(number, Caliper(*span, self.axis.calipers[number].name), finished=False)


def _from(anchor_s: float, move: Callable[[Span], None]) -> Callable[[float], None]:
    return lambda now_s: move((anchor_s, now_s))
