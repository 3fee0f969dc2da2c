"""The charts by which a separation is judged: eigenvalues, correlations, and the histograms with their clusters."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from processing.dsp.arrays import Array
from processing.separation.result import Histogram
from widgets.common.controls import describe
from widgets.common.plots import small_font
from widgets.common.theme import theme

CENTRED = Qt.AlignmentFlag.AlignCenter
LINE_PX = 14
DECADES = 6
MOST_HISTOGRAMS = 6
SMALLEST_NUMBERED_CELL_PX = 26


class DiagnosticChart(QWidget):
    """The base of the small charts. Subclasses paint in `draw`."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        describe(self, name, tip)
        theme.changed.connect(self.update)

    def draw(self, painter: QPainter) -> None:
        """Paint the chart over the whole widget."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            font = small_font()
            font.setPixelSize(10)
            painter.setFont(font)
            self.draw(painter)

    def write(self, painter: QPainter, box: QRectF, text: str, align: Qt.AlignmentFlag = CENTRED) -> None:
        """Draw muted text in `box`, shortened on the left to fit."""
        painter.setPen(theme.color("muted"))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, int(box.width()) + 1)
        painter.drawText(box, align | Qt.AlignmentFlag.AlignVCenter, text)


def percent(share: float) -> str:
    """Word a share from 0 to 1 as a percentage, with one significant digit where it is small."""
    return f"{share:.0%}" if share >= 0.095 else f"{100 * share:.1g}%" if share >= 1e-5 else "0%"


class EigenvalueChart(DiagnosticChart):
    """A bar for each eigenvalue's share of the power, on a logarithmic scale."""

    def __init__(self, shares: Array) -> None:
        tip = "The power along each principal axis of the mixtures, on a logarithmic scale. Each tall bar is a source."
        super().__init__("Eigenvalues", f"{tip}\n{', '.join(map(percent, shares))}")
        self._shares = shares

    def draw(self, painter: QPainter) -> None:
        step, base = self.width() / len(self._shares), self.height() - LINE_PX
        for index, share in enumerate(self._shares):
            height = max(1.0, (base - LINE_PX) * (1 + np.log10(max(share, 1e-12)) / DECADES))
            bar = QRectF((index + 0.15) * step, base - height, 0.7 * step, height)
            painter.fillRect(bar, theme.color("accent"))
            if step >= SMALLEST_NUMBERED_CELL_PX:
                self.write(painter, QRectF(bar.center().x() - 22, bar.top() - LINE_PX, 44, LINE_PX), percent(share))
            if step >= 12:
                self.write(painter, QRectF(index * step, base, step, LINE_PX), str(index + 1))
        painter.setPen(theme.color("outline"))
        painter.drawLine(QLineF(0, base, self.width(), base))


class CorrelationChart(DiagnosticChart):
    """The mixtures' correlation matrix, as shaded cells."""

    def __init__(self, correlations: Array, labels: Sequence[str]) -> None:
        tip = "Pearson's r between the mixtures. Mixtures of the same sources correlate well; a negative r is orange."
        rows = "\n".join("  ".join(f"{value:+.2f}" for value in each[:8]) for each in correlations[:8])
        super().__init__("Correlations", f"{tip}\n{rows}")
        self._correlations, self._labels = correlations, labels

    def draw(self, painter: QPainter) -> None:
        left, count = 20, len(self._labels)
        width, height = (self.width() - left) / count, (self.height() - LINE_PX) / count
        for (down, across), value in np.ndenumerate(self._correlations):
            cell = QRectF(left + across * width, down * height, width - 1, height - 1)
            strength = 0 if down == across else round(15 + 135 * abs(value))
            painter.fillRect(
                cell, theme.color("S2" if value < 0 else "accent", strength) if strength else theme.color("hover")
            )
            if strength and width >= SMALLEST_NUMBERED_CELL_PX:
                painter.setPen(theme.color("text"))
                painter.drawText(cell, CENTRED, f"{value:.2f}".replace("-", "−"))
        if height >= 10:
            for index, text in enumerate(self._labels):
                self.write(painter, QRectF(0, index * height, left - 2, height), text)
                self.write(painter, QRectF(left + index * width, count * height, width, LINE_PX), text)


class HistogramChart(DiagnosticChart):
    """DUET's level-ratio histograms, up to `MOST_HISTOGRAMS`. `colors` has one for each source."""

    def __init__(self, histograms: Sequence[Histogram], labels: Sequence[str], colors: Sequence[str]) -> None:
        tip = (
            "How much louder one channel is than another, weighted by power and drawn by its square root. "
            "Each peak is a source, in its colour; a triangle marks the centre of its cluster."
        )
        super().__init__("Histograms of the ratios", tip)
        self._histograms, self._labels, self._colors = histograms[:MOST_HISTOGRAMS], labels, colors

    def draw(self, painter: QPainter) -> None:
        across = min(3, len(self._histograms))
        down = -(-len(self._histograms) // across)
        width, height = (self.width() + 14) / across, (self.height() + 2) / down
        for index, histogram in enumerate(self._histograms):
            box = QRectF(index % across * width, index // across * height, width - 14, height - 2)
            self._draw_one(painter, histogram, box)

    def _draw_one(self, painter: QPainter, histogram: Histogram, box: QRectF) -> None:
        base, totals = box.bottom() - LINE_PX - 5, histogram.power.sum(axis=0)
        low_db, high_db = histogram.edges_db[[0, -1]]
        heights = (base - box.top() - 2) * np.sqrt(totals / (totals.max() or 1))
        step = box.width() / len(totals)
        for index in np.flatnonzero(totals):
            top = base
            for color, power in zip(self._colors, histogram.power[:, index], strict=True):
                rise = heights[index] * power / totals[index]
                top -= rise
                painter.fillRect(QRectF(box.left() + index * step, top, step + 0.5, rise), theme.color(color))
        painter.setPen(theme.color("outline"))
        painter.drawLine(QLineF(box.left(), base, box.right(), base))
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for color, centre_db in zip(self._colors, histogram.centres_db, strict=True):
            x = box.left() + box.width() * (centre_db - low_db) / (high_db - low_db)
            painter.setBrush(theme.color(color))
            painter.drawPolygon(
                QPolygonF([QPointF(x, base + 1), QPointF(x - 3.5, base + 7), QPointF(x + 3.5, base + 7)])
            )
        painter.restore()
        line = QRectF(box.left(), base + 6, box.width(), LINE_PX)
        for value_db, side in ((low_db, Qt.AlignmentFlag.AlignLeft), (high_db, Qt.AlignmentFlag.AlignRight)):
            self.write(painter, line, f"{round(value_db):+d}".replace("-", "−"), side)
        painter.setPen(theme.color("text"))
        painter.drawText(line, CENTRED, " / ".join(self._labels[index] for index in histogram.pair))
