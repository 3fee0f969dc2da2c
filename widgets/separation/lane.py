"""One low trace on a time axis, with its name over it and buttons in the gutters."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QWidget

from processing.preprocessing.outline import Outline
from widgets.common.controls import STRETCH, row
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.time_axis import TimeAxis
from widgets.timeline.waveform import TracePlot

# A lane's scale fits its peaks, within these multiples of its typical loud sound, so that a knock does not flatten it.
REACH_RANGE = (1.1, 3.0)
BUTTON_PX = 24
TITLE_PX = 15
# For sources with no name, in the order in which they are easiest to tell apart.
SOURCE_COLORS = ("S1", "S2", "A2", "P2", "murmur", "extra", "T1", "other")


def source_color(index: int, name: str | None, *, any_named: bool) -> str:
    """Return the name of a source's colour. A named heart sound has its own, which the others then avoid."""
    spare = ("murmur", "extra", "other") if any_named else SOURCE_COLORS
    return name if name and name.isupper() else spare[index % len(spare)]


class TraceLane(TracePlot):
    """A low plot of one trace, scaled to its peaks, with a `title` and a `detail` over it."""

    def __init__(self, axis: TimeAxis, title: str, outline: Outline, color: str = "wave", detail: str = "") -> None:
        super().__init__(axis, title, "", color)
        self.title, self.detail = title, detail
        self.playhead_s: float | None = None
        lows, highs = outline.levels[-1]
        self.set_reach(min(max(1.08 * float(max(highs.max(), -lows.min())), REACH_RANGE[0]), REACH_RANGE[1]))
        left = self.item.getAxis("left")
        left.setTicks([[]])
        left.setOpacity(0)
        self.set_outline(outline)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The trace keeps clear of the title, where there is height to spare."""
        super().resizeEvent(event)
        if event is not None and self.outline is not None:
            room = 2 * TITLE_PX / (self.height() - TITLE_PX) if self.height() >= 4 * TITLE_PX else 0
            self.item.setYRange(-self.reach, self.reach * (1 + room), padding=0)

    def set_buttons(self, left: QWidget, *right: QWidget) -> None:
        """Put one button in the left gutter, and others in the right."""
        for button in (left, *right):
            button.setFixedSize(BUTTON_PX, BUTTON_PX)
            button.setStyleSheet("QToolButton { padding: 0; }")
            button.setCursor(Qt.CursorShape.ArrowCursor)
        layout = row(left, STRETCH, *right, spacing=2)
        layout.setContentsMargins(22, 0, 4, 0)
        self.setLayout(layout)

    def set_color(self, color: str) -> None:
        """Draw the trace in the theme's colour of that name."""
        self._color = color
        self.restyle()

    def set_playhead(self, time_s: float | None) -> None:
        """Move the playhead, or with None hide it."""
        if time_s != self.playhead_s:
            self.playhead_s = time_s
            self.redraw()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.setPen(theme.color("border"))
        painter.drawLine(QLineF(0, self.height() - 1, self.width(), self.height() - 1))
        super().drawForeground(painter, rect)
        if self.playhead_s is not None:
            painter.fillRect(self.band(self.playhead_s, self.playhead_s).adjusted(-1, 0, 1, 0), theme.color("accent"))
        left = self.area().left()
        for text, bold, color in ((self.title, True, self._color), (self.detail, False, "muted")):
            if text:
                painter.setFont(small_font(bold=bold))
                tag = QRectF(left, 0, painter.fontMetrics().horizontalAdvance(text) + 8, TITLE_PX)
                painter.fillRect(tag, theme.color("plot", 225))
                painter.setPen(theme.color("muted" if color == "faint" else color))
                painter.drawText(tag, Qt.AlignmentFlag.AlignVCenter, text)
                left = tag.right()
