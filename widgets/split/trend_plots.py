"""The split, P2/A2 and the breathing against time, and energy against split."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt

from processing.split import Split
from processing.split.result import DIRECTED, THESIS_LOUD_P2
from widgets.common.theme import theme
from widgets.split.plot import BeatPicker, values

if TYPE_CHECKING:
    from processing.split.output.clusters import Clusters

LONGEST_JOINED_S = 2.5
MOST_DETAILED = 150
Values = NDArray[np.float64]


class TrendPlot(BeatPicker):
    """The base of the plots of a value for each beat against time. Subclasses add their items in `draw`."""

    def __init__(self, name: str, tip: str, *, left: str, bottom: str = "") -> None:
        super().__init__(name, tip, left=left, bottom=bottom)
        self._split: Split | None = None
        self._times_s = np.zeros(0)
        self._cursor = pg.InfiniteLine()

    def set_split(self, split: Split) -> None:
        """Show the beats of `split`, which must have at least one."""
        self._split, self._times_s = split, values(split.beats, "s2_s")
        self.restyle()

    def restyle(self) -> None:
        self.item.clear()
        if self._split:
            self._cursor.setPen(theme.color("accent"))
            self.item.addItem(self._cursor)
            self.item.setXRange(self._times_s[0] - 0.5, self._times_s[-1] + 0.5, padding=0.01)
            self.draw(self._split)
            self.show_current()

    def draw(self, split: Split) -> None:
        """Add the items for `split` to the cleared plot."""
        raise NotImplementedError

    def add_series(self, series: Values, color: str, *, dots: bool = True) -> None:
        """Plot a value for each beat. The line breaks at NaN, and at gaps of `LONGEST_JOINED_S` or more."""
        known, detailed = np.isfinite(series), len(series) <= MOST_DETAILED
        joined = np.append(known[:-1] & known[1:] & (np.diff(self._times_s) < LONGEST_JOINED_S), False)
        if detailed or not dots:
            pen = theme.color(color, 130 if dots else 255)
            curve = pg.PlotCurveItem(self._times_s, np.nan_to_num(series), connect=joined, pen=pen, antialias=detailed)
            self.item.addItem(curve)
        if dots:
            style = {"size": 5 if detailed else 3, "pen": None, "brush": theme.color(color)}
            self.item.addItem(pg.ScatterPlotItem(self._times_s[known], series[known], **style))

    def add_message(self, text: str, y: float) -> None:
        """Add faint text in the middle of the time axis, at the height `y`."""
        self.add_text(text, (self._times_s[0] + self._times_s[-1]) / 2, y, (0.5, 0.5), "faint")

    def show_current(self) -> None:
        if self.current < len(self._times_s):
            self._cursor.setValue(self._times_s[self.current])

    def beat_at(self, point: QPointF) -> int | None:
        return int(np.abs(self._times_s - point.x()).argmin()) if self._split else None


class SplitTrend(TrendPlot):
    """Each beat's split and its uncertainty, against time."""

    def __init__(self) -> None:
        tip = (
            "The split of each beat, with its uncertainty. Crosses are beats with no split; rings were marked by hand."
        )
        super().__init__("Split against time", tip, left="Split (ms)")

    def draw(self, split: Split) -> None:
        splits_ms, uncertainties_ms = (
            values(split.beats, "split_ms"),
            np.nan_to_num(values(split.beats, "uncertainty_ms")),
        )
        found, marked = np.isfinite(splits_ms), values(split.beats, "marked") > 0
        top_ms = max(58.0, 1.12 * splits_ms[found].max(initial=0))
        self.item.setYRange(0, top_ms, padding=0)
        self.set_ticks("left", range(20, int(0.95 * top_ms), 20))
        if found.any() and len(found) <= MOST_DETAILED:
            bars = {"x": self._times_s[found], "y": splits_ms[found], "height": 2 * uncertainties_ms[found]}
            self.item.addItem(pg.ErrorBarItem(pen=theme.color("P2"), **bars))
        self.add_series(splits_ms, "P2")
        crosses = {"symbol": "x", "size": 7, "pen": None, "brush": theme.color("faint")}
        self.item.addItem(pg.ScatterPlotItem(self._times_s[~found], np.full((~found).sum(), 0.05 * top_ms), **crosses))
        rings = {"size": 11, "pen": theme.color("text"), "brush": None}
        self.item.addItem(pg.ScatterPlotItem(self._times_s[marked & found], splits_ms[marked & found], **rings))
        if not found.any():
            self.add_message("No split was measured", top_ms / 2)


class RatioTrend(TrendPlot):
    """Each beat's P2/A2 amplitude ratio, against time."""

    def __init__(self) -> None:
        tip = f"P2's amplitude over A2's. The line is Hedayioglu's {THESIS_LOUD_P2}, which many healthy people exceed."
        super().__init__("P2/A2 against time", tip, left="P2/A2")

    def draw(self, split: Split) -> None:
        ratios = values(split.beats, "p2_a2_ratio")
        top = max(1.15, 1.15 * float(np.nanpercentile(ratios, 98))) if np.isfinite(ratios).any() else 1.15
        self.item.setYRange(0, top, padding=0)
        self.set_ticks("left", (THESIS_LOUD_P2,) if top < 2.3 else (THESIS_LOUD_P2, int(0.9 * top)))
        dashed = pg.mkPen(theme.color("faint"), style=Qt.PenStyle.DashLine)
        self.item.addItem(pg.InfiniteLine(THESIS_LOUD_P2, angle=0, pen=dashed))
        self.add_series(ratios, "muted")


class BreathTrend(TrendPlot):
    """The breathing at each beat, against time."""

    def __init__(self) -> None:
        tip = "The breathing at each beat: from the labels or a breathing channel, or else from the ECG or the sound."
        super().__init__("Breathing against time", tip, left="Breath", bottom="Time (s)")
        self.item.setYRange(-1.5, 1.5, padding=0)

    def draw(self, split: Split) -> None:
        sure = split.breathing in DIRECTED
        self.item.getAxis("left").setTicks([[(1, "in"), (-1, "out")] if sure else []])
        self.add_series(values(split.beats, "breath"), "accent", dots=split.breathing == "marks")
        if split.breathing is None:
            self.add_message("Unknown: mark the beats of inspiration", 0)


class ClusterPlot(BeatPicker):
    """Each beat's energy against its split, in two clusters."""

    def __init__(self) -> None:
        tip = "Each beat's denoised energy against its split, sorted into two clusters by expectation maximisation."
        super().__init__("Energy against split", tip, left="Energy (share of the median)", bottom="Split (ms)")
        self._clusters: Clusters | None = None
        self._message = ""
        self._beats: list[int] = []
        self._points = np.zeros((0, 2))
        self._ring = pg.ScatterPlotItem(size=13, brush=None)

    def set_clusters(self, clusters: Clusters | None, beats: list[int], message: str) -> None:
        """Show the clusters, or with None only `message`. `beats` holds the beat's index of each point."""
        self._clusters, self._beats, self._message = clusters, beats if clusters else [], message
        self.restyle()

    def restyle(self) -> None:
        self.item.clear()
        corner = np.array([60.0, 2.0])
        if clusters := self._clusters:
            unit = np.array([1, np.median(clusters.points[:, 1])])
            self._points = clusters.points / unit
            corner = np.maximum(corner, 1.15 * self._points.max(axis=0))
            turn = np.linspace(0, 2 * np.pi, 60)
            for number, (color, symbol) in enumerate((("accent", "o"), ("warning", "t1"))):
                rim = np.linalg.cholesky(clusters.covariances[number]) @ np.stack([np.cos(turn), np.sin(turn)])
                rim = (clusters.means[number] + 2 * rim.T) / unit
                self.item.addItem(pg.PlotCurveItem(*rim.T, pen=theme.color(color, 120), antialias=True))
                style = {"symbol": symbol, "size": 7, "pen": None, "brush": theme.color(color)}
                self.item.addItem(pg.ScatterPlotItem(*self._points[clusters.members == number].T, **style))
            self.item.addItem(self._ring)
        self.item.setRange(xRange=(0, corner[0]), yRange=(0, corner[1]), padding=0)
        self.add_text(self._message, corner[0] / 2, corner[1], (0.5, 0))
        self.show_current()

    def show_current(self) -> None:
        self._ring.setData(pos=self._points[: len(self._beats)][np.equal(self._beats, self.current)])
        self._ring.setPen(theme.color("text"))

    def beat_at(self, point: QPointF) -> int | None:
        if not self._beats:
            return None
        away_px = (self._points - (point.x(), point.y())) / self.item.vb.viewPixelSize()
        return self._beats[int(np.hypot(*away_px.T).argmin())]
