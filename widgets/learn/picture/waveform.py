"""The labelled waveform that moves in time. What is heard now is at the right edge."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.annotations import Label
from processing.labelling.names import INSPIRATION, SOUNDS, Lane, lane_of
from processing.teaching.excerpt import CHANGE, Excerpt
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.learn.picture.trace import ECG_MV, paint_trace

WINDOW_S = 3.2
NAMES_PX, COMPONENTS_PX, BREATH_PX, ECG_PX = 22, 18, 20, 48
CENTRE = Qt.AlignmentFlag.AlignCenter
SHORT_NAMES = {"opening snap": "snap", "pericardial knock": "knock"}


def color_of(name: str) -> str:
    """Return the name of the theme's colour for a label or a track."""
    if name.endswith("murmur"):
        return "murmur"
    return "extra" if name in ("knock", "pericardial knock", "prosthesis") else name


class LiveWaveform(QWidget):
    """The last `WINDOW_S` of the sound with its labels, and optionally its ECG."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Waveform with its labels")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(170)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.excerpt: Excerpt | None = None
        self.shows_ecg = False
        self.cover = ""
        """Text that is shown instead of the picture."""
        theme.changed.connect(self.update)

    def show_excerpt(self, excerpt: Excerpt) -> None:
        """Draw the excerpt, with its `now_s` at the right edge."""
        self.excerpt = excerpt
        if not self.cover:
            self.update()

    def set_cover(self, text: str) -> None:
        """Show `text` in place of the waveform; empty shows the waveform again."""
        self.cover = text
        self.update()

    def set_ecg_shown(self, shown: bool) -> None:
        """Show or hide the ECG under the sound."""
        self.shows_ecg = shown
        self.update()

    def labels_in_view(self) -> list[Label]:
        """Return the labels that reach into the view; none while it is covered."""
        if (excerpt := self.excerpt) is None or self.cover:
            return []
        return [
            each for each in excerpt.labels if each.end_s > excerpt.now_s - WINDOW_S and each.start_s < excerpt.now_s
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.color("window" if self.cover else "plot"))
            if self.cover or not self.excerpt:
                self._paint_cover(painter)
                return
            ecg_px = ECG_PX if self.shows_ecg else 0
            wave = QRectF(0, NAMES_PX, self.width(), self.height() - NAMES_PX - COMPONENTS_PX - BREATH_PX - ecg_px)
            painter.setFont(small_font(bold=True))
            self._paint_labels(painter, wave)
            painter.setPen(QPen(theme.color("wave"), 0))
            span_s = self.excerpt.now_s - WINDOW_S, self.excerpt.now_s
            paint_trace(painter, self.excerpt.samples, self.excerpt.first, span_s, wave)
            if ecg_px:
                painter.setPen(QPen(theme.color("good"), 0))
                lane = QRectF(0, self.height() - BREATH_PX - 50, self.width(), 72)
                paint_trace(painter, self.excerpt.ecg / ECG_MV, self.excerpt.first, span_s, lane)
            self._paint_scale(painter)

    def _x(self, time_s: float) -> float:
        return self.width() * (1 - ((self.excerpt.now_s if self.excerpt else 0) - time_s) / WINDOW_S)

    def _paint_cover(self, painter: QPainter) -> None:
        middle = self.rect().center()
        theme.icon("stethoscope", "faint").paint(painter, middle.x() - 24, middle.y() - 48, 48, 48)
        painter.setPen(theme.color("muted"))
        painter.drawText(QRectF(0, middle.y() + 8, self.width(), 24), CENTRE, self.cover)

    def _paint_labels(self, painter: QPainter, wave: QRectF) -> None:
        labels = self.labels_in_view()
        taken: list[QRectF] = []
        # S1 and S2 are named first, then the shortest: a long one has other room for its name. Flags lie on top.
        for label in sorted(labels, key=lambda e: (CHANGE in e.details, e.text not in SOUNDS, e.end_s - e.start_s)):
            left, right = self._x(label.start_s), self._x(label.end_s)
            if CHANGE in label.details:
                self._paint_flag(painter, left, label.text, wave)
            elif label.text == INSPIRATION:
                self._paint_breath(painter, left, right)
            elif lane_of(label.text) is Lane.COMPONENTS:
                self._paint_component(painter, label, labels, wave.bottom(), taken)
            else:
                color = "accent" if label.is_point else color_of(label.text)
                band = QRectF(left, wave.top(), max(2, right - left), wave.height())
                painter.fillRect(band, theme.color(color, 200 if label.is_point else 34))
                painter.fillRect(QRectF(left, wave.top() - 2, band.width(), 2), theme.color(color))
                self._paint_name(painter, SHORT_NAMES.get(label.text, label.text), color, band, taken)

    def _paint_name(self, painter: QPainter, name: str, color: str, band: QRectF, taken: list[QRectF]) -> None:
        """Above its band, or just inside it where a neighbour is in the way."""
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(name) + 2, 14)
        for y in (band.top() - 11, band.top() + 9, band.top() + 24):
            beside = y > band.top() and band.width() <= 2
            box.moveCenter(QPointF(band.center().x() + (box.width() / 2 + 3 if beside else 0), y))
            if not any(box.intersects(other) for other in taken):
                break
        taken.append(box)
        painter.setPen(theme.color(color))
        painter.drawText(box, CENTRE, name)

    def _paint_component(
        self, painter: QPainter, label: Label, labels: Sequence[Label], top: float, taken: list[QRectF]
    ) -> None:
        """The earlier of a pair is named to its left and the later to its right. A racing heart leaves room for few."""
        x = self._x(label.start_s)
        partners = (e for e in labels if e.is_point and e.text != label.text and e.text[1:] == label.text[1:])
        is_later = any(0 < label.start_s - each.start_s < 0.2 for each in partners)
        painter.fillRect(QRectF(x - 0.75, top, 1.5, COMPONENTS_PX - 5), theme.color(label.text))
        box = QRectF(x + 1 if is_later else x - 21, top + 1, 20, 14)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.setPen(theme.color(label.text))
            painter.drawText(box, CENTRE, label.text)

    def _paint_breath(self, painter: QPainter, left: float, right: float) -> None:
        left, right = max(left, self._scale_px() + 66), min(right, self.width())
        box = QRectF(left, self.height() - BREATH_PX + 2, max(0, right - left), BREATH_PX - 5)
        painter.fillRect(box, theme.color("tint"))
        painter.setPen(theme.color("accent"))
        if painter.fontMetrics().horizontalAdvance(text := "breathing in") <= box.width():
            painter.drawText(box, CENTRE, text)

    def _paint_flag(self, painter: QPainter, x: float, text: str, wave: QRectF) -> None:
        painter.setPen(QPen(theme.color("faint"), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(x, 0), QPointF(x, wave.bottom()))
        box = QRectF(x, wave.bottom() - 18, painter.fontMetrics().horizontalAdvance(text) + 12, 18)
        painter.fillRect(box, theme.color("hover"))
        painter.setPen(theme.color("text"))
        painter.drawText(box, CENTRE, text)

    def _scale_px(self) -> float:
        return self.width() * 0.2 / WINDOW_S

    def _paint_scale(self, painter: QPainter) -> None:
        length_px, y = self._scale_px(), self.height() - BREATH_PX / 2 - 1
        painter.fillRect(QRectF(10, y - 1, length_px, 2), theme.color("faint"))
        painter.setFont(small_font())
        painter.setPen(theme.color("muted"))
        painter.drawText(QRectF(length_px + 14, y - 8, 46, 16), CENTRE, "200 ms")
