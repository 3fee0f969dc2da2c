"""The lanes under the mouse: choosing, drawing, dragging and resizing labels."""

from dataclasses import dataclass, replace
from typing import Literal

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip

from processing.annotations import Label
from processing.labelling.names import Lane
from processing.labelling.scheme import AnyLane, LabelScheme
from widgets.annotate.chips import caption
from widgets.annotate.lanes import LaneView
from widgets.annotate.wording import origin_text, span_text
from widgets.common.controls import describe, plain_tip
from widgets.common.theme import theme
from widgets.timeline.time_axis import Span, TimeAxis

Grip = Literal["start", "end", "whole", "draw", "choose"]

GRAB_PX = 4
DRAG_PX = 3
LANE_TIPS: dict[AnyLane, str] = {
    Lane.CYCLE: "S1 and S2. Systole and diastole follow from them.",
    Lane.COMPONENTS: "The components of the sounds: M1, T1, A2 and P2.",
    Lane.EXTRA: "Extra sounds and murmurs.",
    Lane.NOTES: "Noise, breathing and free notes.",
}
OWN_LANE_TIP = "Labels of the team's own."
HOW = "Drag to draw a label, double-click to add one, Shift-drag to select several."


@dataclass
class Drag:
    """A drag under way: the part of which label it holds, if any, and where it began."""

    grip: Grip
    label: Label | None
    lane: AnyLane
    from_s: float
    by_s: float | None = None
    """None until the pointer has really moved."""

    @property
    def span(self) -> Span:
        """The start and end of the dragged label, or else of the time that has been swept."""
        by_s = self.by_s or 0.0
        start_s, end_s = (self.label.start_s, self.label.end_s) if self.label else (self.from_s, self.from_s)
        start_s += by_s * (self.grip in ("start", "whole"))
        end_s += by_s * (self.grip != "start")
        return min(start_s, end_s), max(start_s, end_s)


class LaneEditor(LaneView):
    """Lanes that report the mouse's gestures as signals. They change no label themselves."""

    pressed = Signal()
    picked = Signal(object)
    """The list of labels that the user chose."""
    pointed = Signal(float)
    drawn = Signal(object, float, float)
    """A Lane, and the span that was swept in it."""
    double_clicked = Signal(object, float)
    opened = Signal()
    """The chosen label was double-clicked."""
    moved = Signal(float)
    """The chosen labels were dragged by this time."""
    resized = Signal(object, float, float)
    previewed = Signal(object)
    """The span under way in a drag, or None."""
    menu_requested = Signal(QPoint)

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, LabelScheme().lanes)
        describe(self, "Label lanes", HOW)
        self.setMouseTracking(True)
        self._drag: Drag | None = None

    def cancel_drag(self) -> None:
        """End a drag without changing anything."""
        self._drag = None
        self.previewed.emit(None)
        self.update()

    def shown(self, labels: list[Label]) -> list[Label]:
        drag = self._drag
        if not (drag and drag.label and drag.by_s):
            return labels
        if drag.grip != "whole":
            start_s, end_s = drag.span
            return [replace(each, start_s=start_s, end_s=end_s) if each is drag.label else each for each in labels]
        by_s = drag.by_s
        return [
            replace(each, start_s=each.start_s + by_s, end_s=each.end_s + by_s)
            if id(each) in self._chosen_ids
            else each
            for each in labels
        ]

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        if (drag := self._drag) and drag.by_s and not drag.label:
            left, right = (self.axis.x_of(time_s, self.width()) for time_s in drag.span)
            area = self.lane_area(drag.lane)
            painter.setPen(theme.color("accent"))
            painter.setBrush(theme.color("accent", 50))
            painter.drawRect(QRectF(left, area.top() + 1, right - left, area.height() - 3))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()
        place, modifiers = event.position(), event.modifiers()
        if not self.area().contains(place):
            return
        label, grip = self._grip_at(place)
        if label and modifiers & Qt.KeyboardModifier.ControlModifier:
            others = [each for each in self.chosen if each is not label]
            self.picked.emit(others if len(others) < len(self.chosen) else [*others, label])
            return
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            label, grip = None, "choose"
        elif id(label) not in self._chosen_ids:
            self.picked.emit([label] if label else [])
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag = Drag(grip, label, self.lane_at(place.y()), self._time_at(place))
        elif label is None:
            self.pointed.emit(self._time_at(place))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place, drag = event.position(), self._drag
        if drag is None:
            shapes = {"whole": Qt.CursorShape.OpenHandCursor, "draw": Qt.CursorShape.CrossCursor}
            self.setCursor(shapes.get(self._grip_at(place)[1], Qt.CursorShape.SizeHorCursor))
        elif drag.by_s is not None or abs(place.x() - self.axis.x_of(drag.from_s, self.width())) > DRAG_PX:
            drag.by_s = self._time_at(place) - drag.from_s
            self.previewed.emit(drag.span)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag = self._drag
        if drag is None:
            return
        self.cancel_drag()
        if drag.grip == "choose":
            self.picked.emit(self._swept(drag))
        elif drag.by_s is None:
            self.pointed.emit(drag.from_s)
            self.picked.emit([drag.label] if drag.label else [])
        elif drag.label is None:
            self.drawn.emit(drag.lane, *drag.span)
        elif drag.grip == "whole":
            self.moved.emit(drag.by_s)
        else:
            self.resized.emit(drag.label, *drag.span)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        place = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not self.area().contains(place):
            return
        if self._grip_at(place)[0]:
            self.opened.emit()
        else:
            self.double_clicked.emit(self.lane_at(place.y()), self._time_at(place))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            label = self._grip_at(QPointF(event.pos()))[0]
            lane_tip = f"{LANE_TIPS.get(self.lane_at(event.pos().y()), OWN_LANE_TIP)}\n{HOW}"
            lines = (caption(label), span_text(label), origin_text(label, with_version=True)) if label else (lane_tip,)
            text = "\n".join(lines)
            QToolTip.showText(event.globalPos(), plain_tip(text), self)
            return True
        return super().event(event)

    def _time_at(self, place: QPointF) -> float:
        return min(max(self.axis.time_at(place.x(), self.width()), 0.0), self.axis.duration_s)

    def _swept(self, drag: Drag) -> list[Label]:
        """The lane's labels under a Shift-drag, or from those chosen up to a Shift-click."""
        start_s, end_s = drag.span
        if drag.by_s is None and self.chosen:
            start_s, end_s = min(start_s, self.chosen[0].centre_s), max(end_s, self.chosen[-1].centre_s)
        return [label for label in self.labels.between(start_s, end_s) if self.lane_of(label) == drag.lane]

    def _grip_at(self, place: QPointF) -> tuple[Label | None, Grip]:
        """The label under the pointer, the shortest where several are, and by which part it would be held."""
        axis, x, lane = self.axis, place.x(), self.lane_at(place.y())
        near = self.labels.between(*(axis.time_at(x + reach, self.width()) for reach in (-GRAB_PX, GRAB_PX)))
        time_s = self._time_at(place)

        def rank(label: Label) -> tuple[float, float]:
            # A point counts as under the pointer when it is near, or one on top of an interval could never be held.
            away_s = max(label.start_s - time_s, time_s - label.end_s, 0.0)
            return (0.0, away_s) if label.is_point else (away_s, label.end_s - label.start_s)

        label = min((each for each in near if self.lane_of(each) == lane), key=rank, default=None)
        if label is None:
            return None, "draw"
        left, right = (axis.x_of(edge_s, self.width()) for edge_s in (label.start_s, label.end_s))
        # The middle of even a narrow label moves it.
        inner_px = min(GRAB_PX, (right - left) / 4)
        if label.is_point or left + inner_px <= x <= right - inner_px:
            return label, "whole"
        return label, "start" if x < left + inner_px else "end"
