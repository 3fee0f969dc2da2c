"""How labels are drawn in a lane. A proposal is hollow and dashed; a confirmed label is solid.

Labels of one style go to Qt in one call: a call for each would cost more than the drawing.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLine, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen

from processing.annotations import Label
from processing.labelling.names import MURMUR_DETAILS, NOISE, PHASES, SOUNDS, SYSTOLE, UNLABELLED, is_known
from processing.labelling.proposals import confidence_of
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.strips import DOUBTFUL
from widgets.timeline.time_axis import TimeAxis

Placed = tuple[Label, int, int]
"""A label with its left and right pixel."""

NAME_ROW_PX = 15
MARGIN_PX = 3
DOT_PX = 6
NARROWEST_DASHED_PX = 5
# Mitral and aortic closure come just before their partners, so their names go to the left.
NAMED_ON_THE_LEFT = ("M1", "A2")


def color_of(text: str, alpha: int = 255) -> QColor:
    """Return a label's colour. A note is grey, even one that is spelled like a colour of the theme."""
    return theme.color(text if is_known(text) else "other", alpha)


def caption(label: Label) -> str:
    """Return the label's text on one line, with a murmur's details."""
    details = [str(label.details[key]) for key in (*MURMUR_DETAILS, "reason") if key in label.details]
    return " · ".join([" ".join(label.text[:200].split()) or "(no text)", *details])


def placed(labels: Iterable[Label], axis: TimeAxis, width: int) -> list[Placed]:
    """Return each label with its left and right pixel, kept within the view because Qt is slow on huge shapes."""
    zero, scale = axis.x_of(0, width), axis.x_of(1, width) - axis.x_of(0, width)
    return [
        (label, round(max(zero + label.start_s * scale, 0)), round(min(zero + label.end_s * scale, width)))
        for label in labels
    ]


def by_style(labels: Iterable[Placed]) -> dict[tuple[str, bool, bool], list[tuple[int, int]]]:
    """Group the labels' pixels by their name, whether they are proposed, and whether they are points."""
    styles = defaultdict(list)
    for label, left, right in labels:
        styles[label.text if is_known(label.text) else "", label.proposed, label.is_point].append((left, right))
    return styles


@lru_cache(maxsize=1024)
def _width_px(text: str) -> int:
    return QFontMetrics(small_font(bold=True)).horizontalAdvance(text)


class LaneRow:
    """One lane's strip of pixels, on the shared axis."""

    def __init__(self, painter: QPainter, axis: TimeAxis, width: int, area: QRectF) -> None:
        self._painter, self._axis, self._width = painter, axis, width
        self._left, self._right = round(area.left()), round(area.right())
        self._top, self._bottom = round(area.top()) + MARGIN_PX, round(area.bottom()) - MARGIN_PX - 1
        self._texts: dict[str, list[tuple[float, str]]] = defaultdict(list)

    def draw_cycle(self, labels: Sequence[Label], phases: Sequence[Label], chosen: Container[int]) -> None:
        """Draw the sounds with their names above them, joined by `phases`.

        `chosen` has the `id` of each selected label.
        """
        baseline = self._top + NAME_ROW_PX - 6
        self._top += NAME_ROW_PX - MARGIN_PX
        everything = placed([*labels, *phases], self._axis, self._width)
        sounds = [each for each in everything if each[0].text not in PHASES]
        self._draw_phases([each for each in everything if each[0].text in PHASES])
        self._draw_chips(sounds)
        free_x = 0.0
        for label, left, right in sounds:
            confidence = confidence_of(label) if label.proposed else None
            uncertain = confidence is not None and confidence < DOUBTFUL
            name = label.text + "?" * uncertain
            x = (left + right - _width_px(name)) / 2
            if x > free_x and (label.text != UNLABELLED or x > left):
                self._texts[label.text].append((x, name))
                free_x = x + _width_px(name) + 1
        self._draw_texts(baseline)
        self._draw_rings(everything, chosen)

    def draw_labels(self, labels: Sequence[Label], chosen: Container[int]) -> None:
        """Draw labels, each named inside or beside itself where there is room. `chosen` is as in `draw_cycle`."""
        everything = placed(labels, self._axis, self._width)
        self._draw_chips(everything)
        free_x = self._left
        limits = [*(left for _, left, _ in everything[1:]), self._right]
        for (label, left, right), limit in zip(everything, limits, strict=False):
            least, inside = _width_px(label.text[:12]), max(left, free_x) + 4
            if label.text in NAMED_ON_THE_LEFT and right - left < least + 8:
                x, room = left - DOT_PX - least, least
            elif min(right, limit) - inside - 2 >= least and label.text not in SOUNDS:
                x, room = inside, min(right, limit) - inside - 2
            else:
                x, room = right + DOT_PX + 1, limit - right - 2 * DOT_PX
            if x >= free_x and room >= least:
                text = caption(label)
                if _width_px(text) > room:
                    text = self._painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
                    text = text if len(text) > len(label.text) or not is_known(label.text) else label.text
                self._texts[label.text].append((x, text))
                free_x = x + _width_px(text) + 2
        self._draw_texts((self._top + self._bottom) // 2 + 4)
        self._draw_rings(everything, chosen)

    def draw_density(self, starts_s: NDArray[np.float64], ends_s: NDArray[np.float64], color: QColor) -> None:
        """Draw a bar wherever there are any labels, for when they are too many to tell apart."""
        columns = max(self._right - self._left, 1)
        first, last = (
            np.clip((times_s - self._axis.start_s) / self._axis.width_s * columns, 0, columns - 1).astype(int)
            for times_s in (starts_s, ends_s)
        )
        covered = np.cumsum(np.bincount(first, minlength=columns + 1) - np.bincount(last + 1, minlength=columns + 1))
        runs = np.flatnonzero(np.diff(covered > 0, prepend=False)).reshape(-1, 2).tolist()
        self._fill([QRect(self._left + start, self._bottom - 13, stop - start, 12) for start, stop in runs], color)

    def _fill(self, boxes: list[QRect], color: QColor) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(color)
        self._painter.drawRects(boxes)

    def _draw_phases(self, phases: Sequence[Placed]) -> None:
        middle = (self._top + self._bottom) // 2
        for (name, proposed, _), spans in by_style(phases).items():
            reach, gap = int(name == SYSTOLE), _width_px(name) + 8
            pieces = []
            for left, right in spans:
                if right - left > gap + 16:
                    x = (left + right - gap) // 2
                    self._texts[name].append((x + 4, name))
                    pieces += [(left, x), (x + gap, right)]
                else:
                    pieces.append((left, right))
            lines = [QRect(left, middle - reach, right - left, 2 * reach + 1) for left, right in pieces]
            self._fill(lines, theme.color("outline" if proposed else "faint"))
        self._draw_texts(middle + 4)

    def _draw_chips(self, labels: Sequence[Placed]) -> None:
        painter, top, bottom = self._painter, self._top, self._bottom
        # Points go last, on top of the intervals.
        for (name, proposed, are_points), spans in sorted(by_style(labels).items(), key=lambda pair: pair[0][2]):
            color = color_of(name)
            dashed = proposed and (are_points or max(right - left for left, right in spans) >= NARROWEST_DASHED_PX)
            painter.setPen(QPen(color, 1, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
            if are_points:
                painter.drawLines([QLine(x, top + 2, x, bottom) for x, _ in spans])
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(color, DOT_PX, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                painter.drawPoints([QPointF(x + 0.5, top + DOT_PX / 2) for x, _ in spans])
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                continue
            if name in (NOISE, UNLABELLED):
                painter.setBrush(QBrush(color_of(name, 80), Qt.BrushStyle.BDiagPattern))
            else:
                painter.setBrush(color_of(name, 28 if proposed else 255 if name in SOUNDS else 50))
            painter.drawRects([QRect(left, top, max(right - left - 1, 1), bottom - top - 1) for left, right in spans])

    def _draw_texts(self, baseline: int) -> None:
        for name, texts in self._texts.items():
            self._painter.setPen(color_of(name))
            for x, text in texts:
                self._painter.drawText(round(x), baseline, text)
        self._texts.clear()

    def _draw_rings(self, labels: Sequence[Placed], chosen: Container[int]) -> None:
        painter = self._painter
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.color("text"), 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for label, left, right in labels:
            if id(label) in chosen:
                left, right = (left - 2, right + 3) if label.is_point else (left, right)
                painter.drawRoundedRect(
                    QRectF(left - 2, self._top - 2, right - left + 4, self._bottom - self._top + 4), 3, 3
                )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
