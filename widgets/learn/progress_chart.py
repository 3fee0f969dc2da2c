"""The score of each recent quiz, as bars."""

from collections.abc import Sequence

from PySide6.QtCore import QDate, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.teaching.progress import Tally
from widgets.common.plots import small_font
from widgets.common.theme import theme

SLOTS = 20
AXIS_PX, ABOVE_PX, BELOW_PX = 42, 20, 34
CENTRE = Qt.AlignmentFlag.AlignCenter


class ProgressChart(QWidget):
    """A bar for each sitting, with its score, level and date."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Score of each quiz")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(150)
        self.sittings: Sequence[Tally] = ()
        theme.changed.connect(self.update)

    def set_sittings(self, sittings: Sequence[Tally]) -> None:
        """Show the latest `SLOTS` of the sittings, which come oldest first."""
        self.sittings = sittings[-SLOTS:]
        self.setAccessibleDescription(", ".join(f"{each.right} of {each.asked}" for each in self.sittings))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        plot = QRectF(self.rect()).adjusted(AXIS_PX, ABOVE_PX, 0, -BELOW_PX)
        with QPainter(self) as painter:
            painter.setFont(small_font())
            for percent in (0, 50, 100):
                y = plot.bottom() - plot.height() * percent / 100
                painter.setPen(theme.color("border"))
                painter.drawLine(QPointF(plot.left(), y), QPointF(plot.right(), y))
                painter.setPen(theme.color("muted"))
                painter.drawText(QRectF(0, y - 8, AXIS_PX - 8, 16), Qt.AlignmentFlag.AlignRight, f"{percent}%")
            if not self.sittings:
                painter.setFont(self.font())
                painter.drawText(
                    plot.adjusted(0, 0, 0, -plot.height() / 2), CENTRE, "Each quiz that you take adds a bar."
                )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place in range(len(self.sittings)):
                self._paint_bar(painter, plot, place)

    def _paint_bar(self, painter: QPainter, plot: QRectF, place: int) -> None:
        sitting, slot_px = self.sittings[place], plot.width() / max(SLOTS // 2, len(self.sittings))
        left, height_px = plot.left() + place * slot_px, max(2, plot.height() * sitting.right / sitting.asked)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.color("accent", 255 if place == len(self.sittings) - 1 else 140))
        painter.drawRoundedRect(QRectF(left + 0.2 * slot_px, plot.bottom() - height_px, 0.6 * slot_px, height_px), 2, 2)
        painter.setPen(theme.color("text"))
        painter.drawText(
            QRectF(left, plot.bottom() - height_px - 17, slot_px, 16), CENTRE, f"{sitting.right}/{sitting.asked}"
        )
        painter.setPen(theme.color("muted"))
        painter.drawText(QRectF(left, plot.bottom() + 2, slot_px, 15), CENTRE, f"level {sitting.level}")
        day = _day(sitting)
        if not place or day != _day(self.sittings[place - 1]):
            painter.drawText(QRectF(left, plot.bottom() + 17, slot_px, 15), CENTRE, day)


def _day(sitting: Tally) -> str:
    return QDate.fromString(sitting.name[:10], Qt.DateFormat.ISODate).toString("d MMM")
