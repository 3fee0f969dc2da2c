"""The carotid pulse and the breath, to time the sounds against."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from processing.teaching.excerpt import Breath, Excerpt
from widgets.common.controls import describe
from widgets.common.theme import theme

HEIGHT_PX, PULSE_PX, BAR_PX, BREATH_PX = 32, 130, 56, 96
TIP = "The carotid pulse rises just after S1. In a real recording it is drawn from the S1 marks."


class PulseAndBreath(QWidget):
    """A disc that swells with the pulse, and a bar that fills with the lungs. What is not known is not drawn."""

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Pulse and breath", TIP)
        self.setFixedSize(PULSE_PX + BAR_PX + BREATH_PX, HEIGHT_PX)
        self.pulse: float | None = None
        self.breath: Breath | None = None
        theme.changed.connect(self.update)

    def show_excerpt(self, excerpt: Excerpt) -> None:
        """Show the pulse and the breath at the excerpt's `now_s`."""
        self.pulse, self.breath = excerpt.pulse_now(), excerpt.breath_now()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, left_aligned = HEIGHT_PX / 2, Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.pulse is not None:
                painter.setPen(QPen(theme.color("outline"), 1))
                painter.drawEllipse(QPointF(middle, middle), middle - 1, middle - 1)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.color("bad", round(90 + 165 * self.pulse)))
                radius_px = 3 + (middle - 4) * self.pulse
                painter.drawEllipse(QPointF(middle, middle), radius_px, radius_px)
                painter.setPen(theme.color("muted"))
                painter.drawText(QRectF(HEIGHT_PX + 6, 0, PULSE_PX, HEIGHT_PX), left_aligned, "Carotid pulse")
            if self.breath is not None:
                painter.setPen(Qt.PenStyle.NoPen)
                for color, share in (("hover", 1.0), ("accent", 0.15 + 0.85 * self.breath.volume)):
                    painter.setBrush(theme.color(color))
                    painter.drawRoundedRect(QRectF(PULSE_PX, middle - 6, BAR_PX * share, 12), 4, 4)
                painter.setPen(theme.color("muted"))
                words = QRectF(PULSE_PX + BAR_PX + 6, 0, BREATH_PX, HEIGHT_PX)
                painter.drawText(words, left_aligned, self.breath.words)
