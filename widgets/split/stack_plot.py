"""All S2s as one image, aligned on A2."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF

from processing.split import Split
from widgets.common.theme import theme
from widgets.split.plot import TICKS_MS, BeatPicker, values

if TYPE_CHECKING:
    from processing.split.output.views import Stack

CONTRAST = 0.7  # an exponent that lifts a soft P2 into view
FADED = 0.35
MOST_LARGE_DOTS = 80


class StackPlot(BeatPicker):
    """An image with a row for each S2, and a dot at each P2."""

    def __init__(self) -> None:
        tip = "One row a beat, aligned on A2: orange above zero, grey below. Dots mark P2; pale rows have no split."
        super().__init__("All second sounds", tip, left="Beat", bottom="Time from A2 (ms)")
        self.item.invertY()
        self.set_ticks("bottom", TICKS_MS)
        self._shown: tuple[Split, Stack] | None = None
        self._by_split = False
        self.order = np.zeros(0, int)
        """The beat in each row."""
        self._frame = pg.PlotCurveItem()

    def set_beats(self, split: Split, stack: Stack) -> None:
        """Show the beats of `split`, whose waveforms `stack` holds."""
        self._shown = (split, stack)
        self.restyle()

    def set_order(self, key: str) -> None:
        """Sort the rows by `time` or by `split`."""
        self._by_split = key == "split"
        self.restyle()

    def restyle(self) -> None:
        self.item.clear()
        if self._shown is None:
            return
        split, stack = self._shown
        p2_ms = 1000 * (values(split.beats, "p2_s") - stack.zero_s)
        count, found = len(p2_ms), np.isfinite(p2_ms)
        self.order = np.argsort(np.abs(p2_ms), kind="stable") if self._by_split else np.arange(count)
        levels = np.sign(stack.image) * np.abs(stack.image) ** CONTRAST
        levels[~found] *= FADED if found.any() else 1
        colors = pg.ColorMap(None, [theme.color("muted"), theme.color("panel"), theme.color("S2")])
        image = pg.ImageItem(levels[self.order], axisOrder="row-major", levels=(-1, 1), lut=colors.getLookupTable())
        first_ms, last_ms = stack.span_ms
        image.setRect(first_ms, 0.5, last_ms - first_ms, count)
        self.item.addItem(image)
        self.item.addItem(pg.InfiniteLine(0, pen=theme.color("A2")))
        rows = np.flatnonzero(found[self.order])
        large = count <= MOST_LARGE_DOTS
        dots = {"size": 6 if large else 3, "pen": theme.color("panel") if large else None, "brush": theme.color("P2")}
        self.item.addItem(pg.ScatterPlotItem(p2_ms[self.order[rows]], rows + 1, **dots))
        self._frame.setPen(theme.color("accent"), width=2)
        self.item.addItem(self._frame)
        self.item.setRange(xRange=stack.span_ms, yRange=(0.5, count + 0.5), padding=0)
        axis = self.item.getAxis("left")
        axis.setTicks([[]] if self._by_split else None)
        axis.setLabel("Beats, from narrow to wide" if self._by_split else "Beat", **axis.labelStyle)
        self.show_current()

    def show_current(self) -> None:
        if self._shown and self.current < len(self.order):
            row, (left, right) = np.flatnonzero(self.order == self.current)[0] + 1, self._shown[1].span_ms
            self._frame.setData([left, right, right, left, left], row + np.array([-0.5, -0.5, 0.5, 0.5, -0.5]))

    def beat_at(self, point: QPointF) -> int | None:
        return int(self.order[np.clip(round(point.y()) - 1, 0, len(self.order) - 1)]) if self._shown else None
