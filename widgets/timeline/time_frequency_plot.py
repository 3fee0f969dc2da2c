"""A time-frequency picture on the shared time axis, with its colour bar."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.time_axis import RIGHT_GUTTER, TimeAxis, clock
from widgets.timeline.time_plot import TimePlot

if TYPE_CHECKING:
    from processing.transforms import Picture
    from processing.transforms.equalization import Equalization

# All perceptually uniform, so that equal steps in level look equal.
COLOR_MAPS = {"inferno": "Inferno", "magma": "Magma", "viridis": "Viridis", "cividis": "Cividis", "grey": "Grey"}


@dataclass(frozen=True)
class Shading:
    """How levels become colours."""

    color_map: str = "inferno"
    top_db: float = -5.0
    range_db: float = 55.0
    in_db: bool = True
    equalization: Equalization | None = None


class TimeFrequencyPlot(TimePlot):
    """A `Picture` in colour, with its colour bar.

    The pointer reads the recording's own level, whether or not the colours are equalised.
    """

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, "Time-frequency view", "Frequency (Hz)")
        self.picture: Picture | None = None
        self.message = ""
        self.image = pg.ImageItem(axisOrder="row-major")
        self.item.addItem(self.image)
        self.set_shading(Shading())

    def set_band(self, low_hz: float, high_hz: float) -> None:
        """Show the frequencies between these two."""
        self.item.setYRange(low_hz, high_hz, padding=0)
        step_hz = next(step for step in (10, 25, 50, 100, 200) if (high_hz - low_hz) / step <= 6)
        # A number on the very edge would be cut in half.
        margin_hz = 0.04 * (high_hz - low_hz)
        ticks = [hz for hz in range(0, int(high_hz), step_hz) if low_hz + margin_hz < hz < high_hz - margin_hz]
        self.item.getAxis("left").setTicks([[(hz, str(hz)) for hz in ticks]])

    def set_shading(self, shading: Shading) -> None:
        """Colour the picture anew."""
        self._shading = shading
        grey = shading.color_map == "grey"
        colors = pg.ColorMap(None, ["w", "k"]) if grey else pg.colormap.get(shading.color_map)
        self._table = colors.getLookupTable(nPts=256, alpha=False)
        self.image.setLookupTable(self._table)
        self.set_picture(self.picture, self.message)

    def set_picture(self, picture: Picture | None, message: str = "") -> None:
        """Show a picture, or with none a message that says what to do."""
        self.picture, self.message = picture, message
        if picture is None:
            self.image.clear()
        else:
            fit = self._shading.equalization
            level_db = fit.applied(picture.level_db, picture.low_hz, picture.high_hz) if fit else picture.level_db
            below_db = level_db - np.float32(self._shading.top_db)
            share = 1 + below_db / self._shading.range_db if self._shading.in_db else 10 ** (below_db / 20)
            self.image.setImage((np.clip(share, 0, 1) * 255).astype(np.uint8), autoLevels=False, levels=None)
            width_s, height_hz = picture.end_s - picture.start_s, picture.high_hz - picture.low_hz
            self.image.setRect(picture.start_s, picture.low_hz, width_s, height_hz)
        self.redraw()

    def read_out(self, time_s: float, y: float) -> str:
        text = f"{clock(time_s, 3)}   {y:.0f} Hz"
        picture = self.picture
        if picture and picture.start_s <= time_s < picture.end_s and picture.low_hz <= y < picture.high_hz:
            rows, columns = picture.level_db.shape
            row = int((y - picture.low_hz) / (picture.high_hz - picture.low_hz) * rows)
            column = int((time_s - picture.start_s) / (picture.end_s - picture.start_s) * columns)
            text += f"   {picture.level_db[row, column]:.0f} dB"
        return text

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, theme.color("plot"))
        # While panning, the part not yet computed looks quiet instead of flashing.
        painter.fillRect(self.area(), self._color(0) if self.picture else theme.color("hover"))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.setPen(theme.color("muted"))
        painter.drawText(self.area(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        self._draw_color_bar(painter)
        super().drawForeground(painter, rect)

    def _color(self, index: int) -> QColor:
        return QColor(*(int(part) for part in self._table[index]))

    def _draw_color_bar(self, painter: QPainter) -> None:
        shading = self._shading
        bar = QRectF(self.width() - RIGHT_GUTTER + 8, 22, 10, self.height() - 30)
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index in range(0, 256, 15):
            gradient.setColorAt(index / 255, self._color(index))
        painter.fillRect(bar, gradient)
        painter.setFont(small_font())
        title = "Ampl." if not shading.in_db else "dB, eq." if shading.equalization else "dB"
        painter.drawText(QRectF(bar.left(), 0, RIGHT_GUTTER - 8, 16), title)
        if shading.in_db:
            step = 10 if bar.height() * 10 / shading.range_db > 18 else 20
            levels = range(int(shading.top_db // step * step), int(shading.top_db - shading.range_db) - 1, -step)
            ticks = [((shading.top_db - level) / shading.range_db, f"{level}") for level in levels]
        else:
            ticks = [(down, f"{(1 - down) * 10 ** (shading.top_db / 20):.2g}") for down in (0, 0.5, 1)]
        for down, text in ticks:
            place = QRectF(bar.right() + 4, bar.top() + down * bar.height() - 8, 36, 16)
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)
