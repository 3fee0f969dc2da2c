"""The two small charts of the findings panel: rate beat by beat, and all cycles overlaid."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QShowEvent

from processing.annotations import State
from processing.rhythm import Cycle, CycleOverlay, Rhythm
from widgets.common.controls import describe
from widgets.common.plots import Plot
from widgets.common.theme import theme

LEAST_RATE_SPAN_BPM = 30  # a narrower scale would make a steady heart look erratic
MOST_DOTS = 200


class Chart(Plot):
    """A small plot of fixed `height`, whose horizontal axis is in `unit`. Subclasses draw in `restyle`."""

    def __init__(self, name: str, tip: str, unit: str, height: int) -> None:
        super().__init__(name)
        describe(self, name, tip)
        self._stale = False
        self.setFixedHeight(height)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.item.layout.setContentsMargins(0, 6, 8, 0)
        self.item.getAxis("bottom").tickStrings = lambda values, *_: [f"{value:g} {unit}" for value in values]
        self.item.getAxis("bottom").setTickDensity(0.8)

    def background(self) -> str:
        return "panel"

    def redraw(self) -> None:
        """Draw now, or else when next shown: the charts are usually folded away, and would delay each recording."""
        self._stale = not self.isVisible()
        if not self._stale:
            self.restyle()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self.redraw()


class RateChart(Chart):
    """The rate of each beat against time. `beat_chosen` carries the start of a clicked beat, in seconds."""

    beat_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__("Rate beat by beat", "The rate of each beat, in beats a minute. Click to select one.", "s", 76)
        self.item.getAxis("left").setWidth(28)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._cycles: Sequence[Cycle] = ()
        self._duration_s = 1.0

    def set_cycles(self, cycles: Sequence[Cycle], duration_s: float) -> None:
        """Plot the cycles of a recording that lasts `duration_s`."""
        self._cycles, self._duration_s = cycles, duration_s
        self.redraw()

    def restyle(self) -> None:
        self.item.clear()
        if not self._cycles:
            return
        starts_s, ends_s = np.array([(cycle.start_s, cycle.end_s) for cycle in self._cycles]).T
        rates_bpm, color = 60 / (ends_s - starts_s), theme.color("accent")
        joined = np.append(starts_s[1:] == ends_s[:-1], False)
        few = len(starts_s) <= MOST_DOTS
        self.item.addItem(pg.PlotCurveItem(starts_s, rates_bpm, connect=joined, pen=color, antialias=few))
        if few:
            self.item.addItem(pg.ScatterPlotItem(starts_s, rates_bpm, size=4, pen=None, brush=color))
        middle, reach = (rates_bpm.max() + rates_bpm.min()) / 2, max(np.ptp(rates_bpm), LEAST_RATE_SPAN_BPM) * 0.6
        self.item.setRange(xRange=(0, self._duration_s), yRange=(middle - reach, middle + reach), padding=0.02)
        ticks = [5 * round((middle + side * 0.65 * reach) / 5) for side in (-1, 1)]
        self.item.getAxis("left").setTicks([[(tick, str(tick)) for tick in ticks]])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._cycles:
            time_s = self.item.vb.mapSceneToView(event.position()).x()
            self.beat_chosen.emit(min((cycle.start_s for cycle in self._cycles), key=lambda at_s: abs(at_s - time_s)))


class CycleChart(Chart):
    """The envelopes of the cycles, aligned on S1, with their median."""

    def __init__(self) -> None:
        tip = (
            "The loudness of every cycle from the start of S1, with their median. A murmur fills a gap between sounds."
        )
        super().__init__("All cycles", tip, "ms", 92)
        self.item.hideAxis("left")
        self._shown: tuple[CycleOverlay, Rhythm] | None = None

    def set_overlay(self, overlay: CycleOverlay | None, rhythm: Rhythm | None) -> None:
        """Plot the envelopes, with S1 and S2 shaded as `rhythm` measured them. None clears the chart."""
        self._shown = (overlay, rhythm) if overlay and rhythm else None
        self.redraw()

    def restyle(self) -> None:
        self.item.clear()
        if self._shown is None:
            return
        overlay, rhythm = self._shown
        start_ms = 0.0
        for state, length_ms in rhythm.phases_ms.items():
            end_ms = start_ms + (length_ms or 0.0)
            if state in (State.S1, State.S2):
                shade = theme.color(state.name, 44)
                self.item.addItem(
                    pg.LinearRegionItem((start_ms, end_ms), brush=shade, pen=pg.mkPen(None), movable=False)
                )
            start_ms = end_ms
        times_ms = overlay.times_s * 1000
        rows = np.pad(overlay.envelopes, ((0, 0), (0, 1)), constant_values=np.nan)
        every_ms = np.tile(np.append(times_ms, 0), len(rows))
        self.item.addItem(pg.PlotCurveItem(every_ms, rows.ravel(), connect="finite", pen=theme.color("faint", 80)))
        self.item.addItem(pg.PlotCurveItem(times_ms, overlay.median, pen=theme.color("text"), antialias=True))
        self.item.setRange(xRange=(0, times_ms[-1]), yRange=(0, 1.5 * float(overlay.median.max())), padding=0.01)
