"""What the inspector's plots share."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from processing.split import BeatSplit
from widgets.common.controls import describe
from widgets.common.plots import Plot, small_font
from widgets.common.theme import theme

AXIS_PX = 44
TICKS_MS = range(-100, 101, 25)


def values(beats: Sequence[BeatSplit], name: str) -> NDArray[np.float64]:
    """Return the field `name` of every beat; NaN where it was not measured."""
    return np.array([getattr(beat, name) for beat in beats], float)


class InspectorPlot(Plot):
    """The base of the inspector's plots. Those in one column line up, and only the lowest has a `bottom` axis."""

    def __init__(self, name: str, tip: str, *, left: str, bottom: str = "") -> None:
        super().__init__(name, left=left, bottom=bottom)
        describe(self, name, tip)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(180, 30)
        self.item.layout.setContentsMargins(2, 4, 8, 0 if bottom else 2)
        self.item.getAxis("left").setWidth(AXIS_PX)
        self.item.showAxis("bottom", bool(bottom))
        self.item.disableAutoRange()

    def background(self) -> str:
        return "panel"

    def set_ticks(self, side: str, ticks: Sequence[float]) -> None:
        """Fix the ticks of the axis on `side`, which is `left` or `bottom`."""
        self.item.getAxis(side).setTicks([[(tick, f"{tick:g}") for tick in ticks]])

    def add_text(self, text: str, x: float, y: float, anchor: tuple[float, float], color: str = "muted") -> None:
        """Add text at a point in the plot's own units. `anchor` is that point's place in the text, from 0 to 1."""
        item = pg.TextItem(text, theme.color(color), anchor=anchor)
        item.setFont(small_font())
        item.setPos(x, y)
        self.item.addItem(item)


class BeatPicker(InspectorPlot):
    """A plot of all beats, in which a click or a drag chooses one."""

    beat_chosen = Signal(int)

    def __init__(self, name: str, tip: str, *, left: str, bottom: str = "") -> None:
        super().__init__(name, f"{tip} Click to choose a beat.", left=left, bottom=bottom)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.current = 0

    def beat_at(self, point: QPointF) -> int | None:
        """Return the index of the beat nearest to a point in the plot's own units; None if there is none."""
        raise NotImplementedError

    def show_current(self) -> None:
        """Move the highlight to the beat `current`."""
        raise NotImplementedError

    def set_current(self, index: int) -> None:
        """Highlight a beat, with no signal."""
        self.current = index
        self.show_current()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self.beat_at(self.item.vb.mapSceneToView(event.position()))) is not None:
            self.beat_chosen.emit(index)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
