"""The lanes of labels above the waveform. One widget paints only what is in view, so their number does not matter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from processing.annotations import LONGEST_DIASTOLE_S, Label
from processing.labelling.cycle import implied_phases
from processing.labelling.label_set import LabelSet
from processing.labelling.names import Lane
from processing.labelling.scheme import AnyLane, LabelScheme
from widgets.annotate.chips import LaneRow
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.strips import Strip
from widgets.timeline.time_axis import LEFT_GUTTER, TimeAxis

CYCLE_PX, LANE_PX = 40, 23
PIXELS_PER_LABEL = 4  # any denser, and single labels cannot be told apart
PIXELS_PER_PHASE = 10


class LaneView(Strip):
    """Shows some lanes of a label set."""

    def __init__(self, axis: TimeAxis, titles: Mapping[AnyLane, str]) -> None:
        super().__init__(axis, CYCLE_PX)
        self.scheme = LabelScheme()
        self.labels = LabelSet()
        self.chosen: Sequence[Label] = ()
        self._chosen_ids: set[int] = set()
        self._marks_s = np.zeros(0)
        self._kinds: tuple[NDArray[np.intp], NDArray[np.bool_]] | None = None
        self.set_lanes(titles)
        theme.changed.connect(self.update)

    def set_lanes(self, titles: Mapping[AnyLane, str]) -> None:
        """Show these lanes, from the top, with their titles."""
        self._titles, self._kinds = titles, None
        self.setFixedHeight(sum(map(_height_px, titles)))
        self.update()

    def set_scheme(self, scheme: LabelScheme) -> None:
        """Show all lanes of a label scheme."""
        self.scheme = scheme
        self.set_lanes(scheme.lanes)

    def lane_of(self, label: Label) -> AnyLane:
        """Return the lane in which a label is drawn."""
        return self.scheme.lane_of(label.text)

    def set_labels(self, labels: LabelSet) -> None:
        """Show these labels."""
        self.labels, self._kinds = labels, None
        self.update()

    def set_chosen(self, chosen: Sequence[Label]) -> None:
        """Outline the selected labels."""
        self.chosen, self._chosen_ids = chosen, set(map(id, chosen))
        self.update()

    def set_marks(self, times_s: Sequence[float]) -> None:
        """Mark places to look at, such as warnings."""
        self._marks_s = np.array(times_s)
        self.update()

    def lane_area(self, lane: AnyLane) -> QRectF:
        """Return a lane's rectangle, without its title."""
        lanes, area = list(self._titles), self.area()
        top = sum(map(_height_px, lanes[: lanes.index(lane)]))
        return QRectF(area.left(), top, area.width(), _height_px(lane))

    def lane_at(self, y: float) -> AnyLane:
        """Return the lane at the height `y` in the widget, in pixels."""
        return next((lane for lane in self._titles if y < self.lane_area(lane).bottom()), list(self._titles)[-1])

    def shown(self, labels: list[Label]) -> list[Label]:
        """Return the labels as they are to be drawn. A subclass moves those that are being dragged."""
        return labels

    def draw(self, painter: QPainter) -> None:
        for lane, title in self._titles.items():
            area = self.lane_area(lane)
            painter.setPen(theme.color("border"))
            painter.drawLine(QLineF(area.left(), area.bottom() - 1, area.right(), area.bottom() - 1))
            painter.setPen(theme.color("muted"))
            place = QRectF(0, area.bottom() - 23, LEFT_GUTTER - 8, 22)
            text = painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, LEFT_GUTTER - 9)
            painter.drawText(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
        painter.setClipRect(self.area())
        painter.setFont(small_font(bold=True))
        axis = self.axis
        positions = self.labels.positions_between(axis.start_s, axis.end_s)
        if len(positions) * PIXELS_PER_LABEL > self.area().width():
            self._draw_densities(painter, positions)
        else:
            self._draw_labels(painter)
        self._draw_marks(painter)

    def _draw_labels(self, painter: QPainter) -> None:
        axis = self.axis
        # A phase at the edge of the view needs the sound beyond it.
        near = self.shown(self.labels.between(axis.start_s - LONGEST_DIASTOLE_S, axis.end_s + LONGEST_DIASTOLE_S))
        by_lane = defaultdict(list)
        for label in near:
            if label.end_s >= axis.start_s and label.start_s <= axis.end_s:
                by_lane[self.lane_of(label)].append(label)
        for lane in self._titles:
            row = LaneRow(painter, axis, self.width(), self.lane_area(lane))
            labels = by_lane[lane]
            if lane is Lane.CYCLE:
                roomy = len(labels) * PIXELS_PER_PHASE < self.area().width()
                phases = LabelSet(implied_phases(near)).between(axis.start_s, axis.end_s) if roomy else ()
                row.draw_cycle(labels, phases, self._chosen_ids)
            else:
                row.draw_labels(labels, self._chosen_ids)

    def _draw_densities(self, painter: QPainter, positions: NDArray[np.intp]) -> None:
        labels = self.labels
        if self._kinds is None:
            places = {lane: number for number, lane in enumerate(self._titles)}
            numbers = np.array([places.get(self.lane_of(label), -1) for label in labels], dtype=np.intp)
            self._kinds = numbers, np.array([label.proposed for label in labels], dtype=np.bool_)
        numbers, proposed = self._kinds[0][positions], self._kinds[1][positions]
        for number, lane in enumerate(self._titles):
            row = LaneRow(painter, self.axis, self.width(), self.lane_area(lane))
            # Proposals go on top, so that what is left to check shows.
            for are_proposed, color in ((False, "accent"), (True, "outline")):
                some = positions[(numbers == number) & (proposed == are_proposed)]
                row.draw_density(labels.starts_s[some], labels.ends_s[some], theme.color(color))
        painter.setFont(small_font())
        painter.setPen(theme.color("muted"))
        painter.drawText(self.area().adjusted(0, 2, 0, 0), Qt.AlignmentFlag.AlignHCenter, "Zoom in to see each label")

    def _draw_marks(self, painter: QPainter) -> None:
        axis = self.axis
        marks_s = self._marks_s[(self._marks_s >= axis.start_s) & (self._marks_s <= axis.end_s)]
        xs = LEFT_GUTTER + (marks_s - axis.start_s) / axis.width_s * self.area().width()
        y = CYCLE_PX - 1
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.color("bad"))
        for x in xs[np.unique(xs // 8, return_index=True)[1]].tolist():
            painter.drawPolygon([QPointF(x - 4.5, y), QPointF(x + 4.5, y), QPointF(x, y - 8)])


def _height_px(lane: AnyLane) -> int:
    return CYCLE_PX if lane is Lane.CYCLE else LANE_PX
