"""The labels, drawn over the waveform so that they can be judged against the sound."""

from collections.abc import Sequence

from PySide6.QtCore import QLine, QRect, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from processing.annotations import Label
from processing.labelling.label_set import LabelSet
from processing.labelling.names import NOISE, SOUNDS, Lane, lane_of
from widgets.annotate.chips import by_style, color_of, placed
from widgets.common.controls import row
from widgets.common.theme import theme
from widgets.timeline.time_axis import Span
from widgets.timeline.time_plot import TimePlot

PIXELS_PER_GUIDE = 5  # any denser, and guides would hide the sound


class Guides(QWidget):
    """A transparent layer on a plot that shades the labels in view, and marks the edges of the selected ones."""

    def __init__(self, plot: TimePlot) -> None:
        super().__init__(plot)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        plot.setLayout(row(self))
        self._plot = plot
        self._labels = LabelSet()
        self._chosen: set[int] = set()
        self._preview: Span | None = None

    def set_labels(self, labels: LabelSet, chosen: Sequence[Label]) -> None:
        """Show `labels`, of which `chosen` are selected."""
        self._labels, self._chosen = labels, set(map(id, chosen))
        self.update()

    def set_preview(self, span: Span | None) -> None:
        """Mark the span that is being dragged in place of the selection; None ends that."""
        self._preview = span
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        axis, width = self._plot.axis, self._plot.width()
        positions = self._labels.positions_between(axis.start_s, axis.end_s)
        labels = [self._labels[index] for index in positions] if len(positions) * PIXELS_PER_GUIDE <= width else []
        chosen = [label for label in labels if id(label) in self._chosen]
        with QPainter(self) as painter:
            painter.setClipRect(self._plot.area())
            for (name, proposed, are_points), spans in by_style(placed(labels, axis, width)).items():
                if are_points:
                    painter.setPen(QPen(color_of(name, 190), 1, Qt.PenStyle.DotLine))
                    painter.drawLines([QLine(x, 0, x, self.height()) for x, _ in spans])
                elif name == NOISE:
                    self._shade(painter, spans, QBrush(theme.color("faint", 170), Qt.BrushStyle.BDiagPattern))
                elif name in SOUNDS or lane_of(name) is Lane.EXTRA:
                    self._shade(painter, spans, QBrush(color_of(name, 30 if proposed else 48)))
            marked = [Label(*self._preview, "")] if self._preview else chosen
            for (name, _, _), spans in by_style(placed(marked, axis, width)).items():
                self._shade(painter, spans, QBrush(color_of(name, 36)))
                painter.setPen(color_of(name))
                painter.drawLines([QLine(x, 0, x, self.height()) for span in spans for x in span])

    def _shade(self, painter: QPainter, spans: Sequence[tuple[int, int]], brush: QBrush) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(brush)
        height = self.height()
        painter.drawRects([QRect(left, 0, right - left, height) for left, right in spans])
