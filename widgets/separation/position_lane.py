"""The recording of a moving sensor, with the stretch at each position to drag."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from processing.preprocessing.outline import Outline
from widgets.common.controls import describe
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.separation.lane import TraceLane
from widgets.timeline.time_axis import Span, TimeAxis
from widgets.timeline.time_plot import GRAB_PX

HINT = "Drag an edge to adjust a stretch, drag between them to add one, double-click one to remove it"


class StretchLane(TraceLane):
    """The recording with its editable `stretches`. A bar under each marks its `aligned` part."""

    edited = Signal(tuple)
    """The stretches as the user left them."""

    def __init__(self, axis: TimeAxis, outline: Outline, stretches: Sequence[Span], aligned: Sequence[Span]) -> None:
        super().__init__(axis, "Recording", outline, "muted", HINT)
        describe(self, "Stretches", f"{HINT}. The bar under each marks the part that was aligned and unmixed.")
        self.stretches, self._aligned = list(stretches), aligned
        self._before = list(stretches)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.save()
        painter.setClipRect(self.area())
        painter.setFont(small_font(bold=True))
        painter.setPen(theme.color("panel"))
        for number, span in enumerate(self.stretches, 1):
            band = self.band(*span).adjusted(0, 16, 0, -1)
            painter.fillRect(band, theme.color("accent", 45))
            for x in (band.left(), band.right() - 2):
                painter.fillRect(QRectF(x, band.top(), 2, band.height()), theme.color("accent"))
            tag = QRectF(band.left(), band.top(), 15, 15)
            painter.fillRect(tag, theme.color("accent"))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, str(number))
        for span in self._aligned:
            painter.fillRect(self.band(*span).adjusted(0, self.height() - 5, 0, -1), theme.color("accent"))
        painter.restore()
        super().drawForeground(painter, rect)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        x, time_s = event.position().x(), self._time_at(event.position().x())
        self._drag = self._edge_at(x)
        if self._drag is None and self._index_at(time_s) is None and self.area().contains(event.position()):
            self.stretches = sorted([*self.stretches, (time_s, time_s)])
            self._drag = self._edge_at(x)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        # A click, or an edge pushed onto the other, leaves no stretch.
        self._commit([span for span in self.stretches if span in self._before or self.band(*span).width() > GRAB_PX])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        gone = self._index_at(self._time_at(event.position().x()))
        self._commit([span for index, span in enumerate(self.stretches) if index != gone])

    def _commit(self, stretches: list[Span]) -> None:
        self.stretches = stretches
        self.redraw()
        if stretches != self._before:
            self._before, self._aligned = list(stretches), ()
            self.edited.emit(tuple(stretches))

    def _index_at(self, time_s: float) -> int | None:
        return next((index for index, span in enumerate(self.stretches) if span[0] <= time_s <= span[1]), None)

    def _edge_at(self, x: float) -> Callable[[float], None] | None:
        time_s = self._time_at(x)
        # Where two stretches touch, the one under the pointer is meant.
        edges = [
            (abs(self.axis.x_of(span[side], self.width()) - x), index != self._index_at(time_s), index, span[1 - side])
            for index, span in enumerate(self.stretches)
            for side in (0, 1)
        ]
        if not edges or min(edges)[0] > GRAB_PX:
            return None
        *_, index, anchor_s = min(edges)
        lowest_s = self.stretches[index - 1][1] if index else 0.0
        highest_s = self.stretches[index + 1][0] if index + 1 < len(self.stretches) else self.axis.duration_s

        def move(now_s: float) -> None:
            now_s = min(max(now_s, lowest_s), highest_s)
            self.stretches[index] = (min(anchor_s, now_s), max(anchor_s, now_s))
            self.redraw()

        return move
