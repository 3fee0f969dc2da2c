"""pyqtgraph plots in the product's style."""

import pyqtgraph as pg
from PySide6.QtGui import QFont

from widgets.common.theme import FONT_FAMILIES, theme
from widgets.timeline.time_axis import LEFT_GUTTER, RIGHT_GUTTER

TITLE_MARGIN_PX = 10


def small_font(*, bold: bool = False) -> QFont:
    """Return the font of axes and captions."""
    font = QFont([*FONT_FAMILIES, *QFont().families()])
    font.setPixelSize(11)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


class Plot(pg.PlotWidget):
    """A themed plot with no menu or mouse handling of its own. Subclasses set their pens in `restyle`."""

    def __init__(self, name: str, *, left: str = "", bottom: str = "", **options: object) -> None:
        super().__init__(enableMenu=False, **options)
        self.setAccessibleName(name)
        self.item = self.getPlotItem()
        self.item.hideButtons()
        self.item.setMouseEnabled(False, False)
        self._titles = {"left": left, "bottom": bottom}
        self._style_axes()
        theme.changed.connect(self._theme_changed)

    def use_gutters(self, bottom_px: int = 0) -> None:
        """Line the plot up with the views of the time axis."""
        self.item.layout.setContentsMargins(TITLE_MARGIN_PX, 0, RIGHT_GUTTER, bottom_px)
        self.item.getAxis("left").setWidth(LEFT_GUTTER - TITLE_MARGIN_PX)

    def restyle(self) -> None:
        """Set the pens and brushes from the theme. It is called when the theme changes."""

    def background(self) -> str:
        """Return the name of the background's colour in the theme."""
        return "plot"

    def _theme_changed(self) -> None:
        self._style_axes()
        self.restyle()

    def _style_axes(self) -> None:
        self.setBackground(theme.color(self.background()))
        for side in ("left", "bottom", "right"):
            axis = self.item.getAxis(side)
            axis.setPen(theme.color("outline"))
            axis.setTextPen(theme.color("muted"))
            axis.setStyle(tickFont=small_font(), tickLength=3, maxTickLevel=0)
            axis.enableAutoSIPrefix(False)
            if title := self._titles.get(side):
                axis.setLabel(title, **{"color": theme.colors.muted, "font-size": "11px"})
