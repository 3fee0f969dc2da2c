"""A peak meter with one bar a channel, and a warning that stays a moment after the input clips."""

import math
import time
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets.common.controls import describe
from widgets.common.plots import small_font
from widgets.common.theme import theme

FLOOR_DB = -60.0
HOT_DB = -6.0
FALL_DB_PER_S = 18.0  # slow enough to read between two heart sounds
WARN_FOR_S = 2.0
TICKS_DB = (-48, -36, -24, -12)
TEXT_PX = 16


class Meter(QWidget):
    """Shows peak levels in dB below full scale."""

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Input level", "The input's peak level. Set the gain so that the beats reach −24 to −6 dB.")
        self.setFixedSize(240, 58)
        self.levels_db: list[float] = []
        self._set_at_s = 0.0
        self._clipped_at_s = -math.inf

    @property
    def clipping(self) -> bool:
        """Whether the input clipped within the last `WARN_FOR_S` seconds."""
        return self._set_at_s - self._clipped_at_s < WARN_FOR_S

    def set_peaks(self, peaks: Sequence[float], *, clipping: bool = False) -> None:
        """Show each channel's peak, from 0 to a full scale of 1. With none, the meter is cleared."""
        now_s = time.monotonic()
        fallen = [db - FALL_DB_PER_S * (now_s - self._set_at_s) for db in self.levels_db]
        levels_db = [20 * math.log10(max(peak, 1e-9)) for peak in peaks]
        self.levels_db = list(map(max, levels_db, fallen)) if len(fallen) == len(peaks) else levels_db
        self._set_at_s = now_s
        if clipping or not peaks:
            self._clipped_at_s = now_s if clipping else -math.inf
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        track = QRectF(0, TEXT_PX + 4, self.width(), self.height() - 2 * TEXT_PX - 8)
        title = QRectF(0, 0, self.width(), TEXT_PX)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_bars(painter, track)
            painter.setPen(theme.color("muted"))
            painter.setFont(small_font())
            for db in TICKS_DB:
                place = QRectF(track.width() * (1 - db / FLOOR_DB) - 20, track.bottom() + 3, 40, TEXT_PX)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, f"−{-db}")
            below = title.translated(0, track.bottom() + 3)
            painter.drawText(below, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, "0 dB")
            painter.setFont(small_font(bold=True))
            painter.drawText(title, Qt.AlignmentFlag.AlignLeft, "LEVEL")
            if self.clipping:
                painter.setPen(theme.color("bad"))
                painter.drawText(title, Qt.AlignmentFlag.AlignRight, "CLIPPING")

    def _paint_bars(self, painter: QPainter, track: QRectF) -> None:
        levels_db = self.levels_db or [FLOOR_DB]
        height = track.height() / len(levels_db)
        painter.setPen(Qt.PenStyle.NoPen)
        for number, db in enumerate(levels_db):
            bar = QRectF(0, track.top() + number * height, track.width(), 0.8 * height)
            painter.setBrush(theme.color("hover"))
            painter.drawRoundedRect(bar, 3, 3)
            bar.setWidth(track.width() * min(max(1 - db / FLOOR_DB, 0), 1))
            painter.setBrush(theme.color("good" if db < HOT_DB else "bad" if self.clipping else "warning"))
            painter.drawRoundedRect(bar, 3, 3)
