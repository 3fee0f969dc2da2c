"""A Wiggers diagram: the ECG, the pressures, the valves and the sound of one beat, on one time axis."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.dsp.arrays import Array
from processing.labelling.names import INSPIRATION, S1, S2, SOUNDS, Lane, lane_of
from processing.synthesis.pressures import LEFT, RIGHT
from processing.teaching.excerpt import CHANGE, LEAD_S, Excerpt, ExcerptBeat
from processing.teaching.wiggers import (
    DiagramContent,
    DiagramScales,
    curves_shown,
    diagram_content,
    scales_for,
    side_shown,
)
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.learn.picture.trace import ECG_MV, paint_trace, polygon
from widgets.learn.picture.waveform import CENTRE, SHORT_NAMES, color_of

AXIS_PX, LEGEND_PX, VALVE_PX, TIME_PX, NAMES_PX, GAP_PX = 82, 22, 14, 16, 14, 4
CARD_SIZE = 720, 400
TIME_STEP_MS = 200
SOUND_ZOOM = 1.6  # its lane is low, and the murmur matters more than the peak of S1
RIGHT_ALIGNED = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# In the order of `curves_shown`. The dashes tell them apart without colour.
CURVE_STYLES = (
    ("text", Qt.PenStyle.SolidLine),
    ("accent", Qt.PenStyle.DotLine),
    ("bad", Qt.PenStyle.DashLine),
    *[(color, Qt.PenStyle.DashDotLine) for color in ("warning", "good", "faint")],
)
_Value = TypeVar("_Value", float, Array)


class _Layout(NamedTuple):
    """The lanes, from the top, and how a time and a pressure map to them."""

    ecg: QRectF
    pressure: QRectF
    valves: QRectF
    sound: QRectF
    scales: DiagramScales

    def x(self, after_s1_s: _Value) -> _Value:
        return self.ecg.left() + self.ecg.width() * (after_s1_s + LEAD_S) / (self.scales.span_s + LEAD_S)

    def y(self, mmhg: _Value) -> _Value:
        return self.pressure.bottom() - self.pressure.height() * mmhg / self.scales.top_mmhg


class WiggersDiagram(QWidget):
    """The diagram of one beat. Unless it is `moving`, it is a still picture.

    As on a bedside monitor, a cursor draws the beat that is being heard over the one before it.
    """

    def __init__(self, *, moving: bool = True) -> None:
        super().__init__()
        self.setAccessibleName("Wiggers diagram")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(170)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.excerpt, self.title = Excerpt(), ""
        self._moving = moving
        self._partner: WiggersDiagram | None = None
        self._layers: dict[object, QPixmap] = {}
        self._painted_scales: DiagramScales | None = None
        theme.changed.connect(self.update)

    def show_excerpt(self, excerpt: Excerpt) -> None:
        """Draw the beat at the excerpt's `now_s`."""
        self.excerpt = excerpt
        self.update()

    def share_scales(self, other: WiggersDiagram | None) -> None:
        """Give this diagram and `other` the same axes."""
        self._partner = other
        if other:
            other._partner = self
        self.update()

    @property
    def scales(self) -> DiagramScales:
        """The axes that hold this diagram's beat, and that of the one it shares its scales with."""
        excerpts = [each.excerpt for each in (self, self._partner) if each]
        found = [scales_for(beat, each.beats) for each in excerpts if (beat := each.beat_now())]
        return DiagramScales(max(each.span_s for each in found), max(each.top_mmhg for each in found))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.color("plot"))
            if (beat := self.excerpt.beat_now()) is None:
                return
            layout, beats = self._layout(), self.excerpt.beats
            cursor_s = self.excerpt.now_s - beat.plan.beat.start_s if self._moving else np.inf
            cursor_s = float(np.clip(cursor_s, -LEAD_S, layout.scales.span_s))
            earlier = beats[max(0, beats.index(beat) - 1)]
            kept, self._layers = self._layers, {}
            for shown, span_s in ((beat, (-LEAD_S, cursor_s)), (earlier, (cursor_s, layout.scales.span_s))):
                left, right = layout.x(span_s[0]), layout.x(span_s[1])
                painter.setClipRect(QRectF(left, LEGEND_PX, right - left, self.height()))
                painter.drawPixmap(0, 0, self._layer(layout, shown, beat, kept))
                self._paint_traces(painter, layout, shown.plan.beat.start_s, span_s)
            painter.setClipping(False)
            self._paint_axes(painter, layout)
            self._paint_legend(painter, beat)
            if cursor_s < layout.scales.span_s:
                cursor = QRectF(layout.x(cursor_s) - 1, LEGEND_PX, 2, layout.sound.bottom() - LEGEND_PX)
                painter.fillRect(cursor, theme.color("accent"))
        if self._partner and layout.scales != self._painted_scales:
            self._partner.update()
        self._painted_scales = layout.scales

    def _layout(self) -> _Layout:
        free_px = self.height() - LEGEND_PX - 2 * VALVE_PX - TIME_PX - 3 * GAP_PX
        lanes, top = [], float(LEGEND_PX)
        for height_px in (0.13 * free_px, 0.58 * free_px, 2 * VALVE_PX, 0.29 * free_px):
            lanes.append(QRectF(AXIS_PX, top, self.width() - AXIS_PX - 8, height_px))
            top += height_px + GAP_PX
        return _Layout(lanes[0], lanes[1], lanes[2], lanes[3], self.scales)

    def _layer(self, layout: _Layout, shown: ExcerptBeat, now: ExcerptBeat, kept: dict[object, QPixmap]) -> QPixmap:
        """The pressures and valves around `shown`. Wide lines are slow to draw, so it is kept between frames."""
        start_s, ratio = shown.plan.beat.start_s, self.devicePixelRatioF()
        beats = tuple(
            each
            for each in self.excerpt.beats
            if each.plan.beat.end_s > start_s - LEAD_S and each.plan.beat.start_s < start_s + layout.scales.span_s
        )
        names = curves_shown(now)
        key = shown, beats, names, layout.scales, self.width(), self.height(), ratio, theme.colors
        if (layer := kept.get(key)) is None:
            layer = QPixmap(self.size() * ratio)
            layer.setDevicePixelRatio(ratio)
            layer.fill(theme.color("plot"))
            with QPainter(layer) as painter:
                painter.setFont(small_font())
                content = diagram_content(beats)
                _paint_pressures(painter, layout, content, names, start_s)
                _paint_valves(painter, layout, content, start_s, side_shown(now)[-2:])
        self._layers[key] = layer
        return layer

    def _paint_traces(self, painter: QPainter, layout: _Layout, start_s: float, span_s: tuple[float, float]) -> None:
        """The sound, its names and the ECG, over `span_s` after the S1 at `start_s`."""
        excerpt, sound, ecg = self.excerpt, layout.sound, layout.ecg
        painter.setFont(small_font(bold=True))
        taken: list[QRectF] = []
        for label in sorted(excerpt.labels, key=lambda each: (each.text not in SOUNDS, each.end_s - each.start_s)):
            left, right = layout.x(label.start_s - start_s), layout.x(label.end_s - start_s)
            unnamed = CHANGE in label.details or label.text == INSPIRATION or lane_of(label.text) is Lane.COMPONENTS
            if unnamed or right < sound.left() or left > sound.right():
                continue
            color, name = color_of(label.text), SHORT_NAMES.get(label.text, label.text)
            painter.fillRect(QRectF(left, sound.top(), right - left, sound.height()), theme.color(color, 34))
            box = QRectF(0, sound.top(), painter.fontMetrics().horizontalAdvance(name) + 2, NAMES_PX)
            box.moveLeft((max(left, sound.left()) + min(right, sound.right()) - box.width()) / 2)
            if not sound.contains(box):
                continue
            if any(box.intersects(other) for other in taken):
                box.moveBottom(sound.bottom())
            taken.append(box)
            painter.setPen(theme.color(color))
            painter.drawText(box, CENTRE, name)
        left, width = layout.x(span_s[0]), layout.x(span_s[1]) - layout.x(span_s[0])
        times_s = start_s + span_s[0], start_s + span_s[1]
        painter.setPen(QPen(theme.color("wave"), 0))
        lane = QRectF(left, sound.top() + NAMES_PX / 2, width, sound.height() - NAMES_PX / 2)
        paint_trace(painter, SOUND_ZOOM * excerpt.samples, excerpt.first, times_s, lane)
        painter.setPen(QPen(theme.color("good"), 0))
        # An ECG lies mostly above its baseline.
        lane = QRectF(left, ecg.top(), width, 1.6 * ecg.height())
        paint_trace(painter, excerpt.ecg / ECG_MV, excerpt.first, times_s, lane)

    def _paint_axes(self, painter: QPainter, layout: _Layout) -> None:
        painter.setFont(small_font())
        painter.setPen(theme.color("muted"))
        names = {
            "ECG": layout.ecg.center().y(),
            "Left valves": layout.valves.top() + VALVE_PX / 2,
            "Right valves": layout.valves.bottom() - VALVE_PX / 2,
            "Sound": layout.sound.center().y(),
        }
        top_mmhg = layout.scales.top_mmhg
        names |= {f"{top_mmhg} mmHg": layout.y(top_mmhg), "0": layout.y(0) - 4}
        names |= {str(mmhg): layout.y(mmhg) for mmhg in _grid_mmhg(top_mmhg)[1:-1]}
        for name, y in names.items():
            painter.drawText(QRectF(0, y - 8, AXIS_PX - 6, 16), RIGHT_ALIGNED, name)
        for time_ms in range(0, round(1000 * layout.scales.span_s) - 20, TIME_STEP_MS):
            box = QRectF(layout.x(time_ms / 1000) - 30, self.height() - TIME_PX, 60, TIME_PX)
            painter.drawText(box, CENTRE, str(time_ms) if time_ms else "0 ms")

    def _paint_legend(self, painter: QPainter, beat: ExcerptBeat) -> None:
        left, middle = 8.0, LEGEND_PX / 2

        def write(text: str, color: str) -> float:
            painter.setPen(theme.color(color))
            painter.drawText(QRectF(left, 0, self.width(), LEGEND_PX), Qt.AlignmentFlag.AlignVCenter, text)
            return left + painter.fontMetrics().horizontalAdvance(text) + 14

        if self.title:
            painter.setFont(small_font(bold=True))
            left = write(painter.fontMetrics().elidedText(self.title, Qt.TextElideMode.ElideRight, 190), "text")
        painter.setFont(small_font())
        for name, (color, style) in zip(curves_shown(beat), CURVE_STYLES, strict=False):
            painter.setPen(QPen(theme.color(color), 1.8, style))
            painter.drawLine(QPointF(left, middle), QPointF(left + 18, middle))
            left += 23
            left = write(name.capitalize(), "muted")
        if beat.pressures.gradients:
            painter.fillRect(QRectF(left, middle - 5, 14, 10), theme.color("murmur", 110))
            left += 19
            write("Gradient of the murmur", "muted")


def _grid_mmhg(top_mmhg: int) -> range:
    return range(0, top_mmhg + 1, top_mmhg // 4)


def _paint_pressures(
    painter: QPainter, layout: _Layout, content: DiagramContent, names: tuple[str, ...], start_s: float
) -> None:
    lane = layout.pressure
    for mmhg in _grid_mmhg(layout.scales.top_mmhg):
        painter.fillRect(QRectF(lane.left(), layout.y(mmhg), lane.width(), 1), theme.color("hover"))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.color("murmur", 110))
    for shading in content.shadings:
        x_px = layout.x(shading.times_s - start_s)
        outline_mmhg = np.concatenate((shading.upper_mmhg, shading.lower_mmhg[::-1]))
        painter.drawPolygon(polygon(np.concatenate((x_px, x_px[::-1])), layout.y(outline_mmhg)))
    for name, (color, style) in zip(names, CURVE_STYLES, strict=False):
        painter.setPen(QPen(theme.color(color), 1.8, style))
        painter.drawPolyline(polygon(layout.x(content.times_s - start_s), layout.y(content.mmhg[name])))


def _paint_valves(
    painter: QPainter, layout: _Layout, content: DiagramContent, start_s: float, marked: tuple[str, ...]
) -> None:
    """A bar while each is open, and a line through every lane where one of `marked` closes."""
    lane = layout.valves
    for valve in content.open_valves:
        left, right = layout.x(valve.opens_s - start_s), layout.x(valve.closes_s - start_s)
        sound = S1 if valve.name in (LEFT.inflow_valve, RIGHT.inflow_valve) else S2
        bar = QRectF(left, lane.top() + VALVE_PX * (valve.name in RIGHT), right - left, VALVE_PX - 1)
        painter.fillRect(bar, theme.color(sound, 44))
        if valve.closes_s < content.times_s[-1]:
            painter.fillRect(QRectF(right - 1, bar.top(), 2, bar.height()), theme.color(sound))
            if valve.name in marked:
                painter.setPen(QPen(theme.color(sound, 150), 1, Qt.PenStyle.DashLine))
                painter.drawLine(QPointF(right, layout.ecg.top()), QPointF(right, layout.sound.top()))
        painter.setPen(theme.color("text"))
        box, text = bar.intersected(lane), f"{valve.name} open"
        if painter.fontMetrics().horizontalAdvance(text) < box.width():
            painter.drawText(box, CENTRE, text)


def wiggers_image(excerpt: Excerpt, title: str) -> QImage:
    """Render a still diagram of the beat at the excerpt's `now_s`, of `CARD_SIZE`."""
    diagram = WiggersDiagram(moving=False)
    diagram.title = title
    diagram.resize(*CARD_SIZE)
    diagram.show_excerpt(excerpt)
    return diagram.grab().toImage()
