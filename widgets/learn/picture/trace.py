"""Painting a stretch of sound or ECG as a line."""

from math import ceil

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPolygonF

from processing.dsp.arrays import Array
from processing.recording import Samples
from processing.synthesis.primitives import RATE_HZ

ECG_MV = 1.4  # at the top of its lane


def polygon(x_px: Array, y_px: Array) -> QPolygonF:
    """Build a `QPolygonF` from arrays of coordinates, without a loop in Python."""
    line: QPolygonF = create_qpolygonf(len(x_px))
    ndarray_from_qpolygonf(line)[:] = np.column_stack((x_px, y_px))
    return line


def paint_trace(painter: QPainter, samples: Samples, first: int, span_s: tuple[float, float], lane: QRectF) -> None:
    """Paint each column's extremes, with -1 to 1 and `span_s` filling `lane`. `first` is the first sample's number.

    Columns are fixed to the sound, so that its shape does not shimmer as it moves.
    """
    start, end = (time_s * RATE_HZ for time_s in span_s)
    if end <= start or lane.width() < 1:
        return
    px_per_sample = lane.width() / (end - start)
    step = max(1, round(1 / px_per_sample / painter.device().devicePixelRatioF()))
    begin = ceil(max(first, start - step) / step) * step
    count = (min(round(end), first + len(samples)) - begin) // step
    if count < 2:
        return
    columns = samples[begin - first :][: count * step].reshape(count, step)
    places = np.sort(np.column_stack((columns.argmin(axis=1), columns.argmax(axis=1))), axis=1)
    x_px = lane.left() + px_per_sample * (begin - start + step * np.arange(count)[:, None] + places).ravel()
    y_px = lane.center().y() - lane.height() / 2 * np.take_along_axis(columns, places, axis=1).ravel().clip(-1, 1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawPolyline(polygon(x_px, y_px))
