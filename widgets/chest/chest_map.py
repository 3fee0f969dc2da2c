"""A drawn chest with the auscultation sites to click on. Colours are names that `theme.color` knows."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QPen, QResizeEvent, QTransform
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from processing.chest import ALL_SITES, RADIATION_SITES, SITES
from widgets.chest.torso import BOTTOM_CM, HALF_WIDTH_CM, TOP_CM, paint_torso
from widgets.common.controls import describe
from widgets.common.theme import theme

HEIGHT_PER_WIDTH = (TOP_CM - BOTTOM_CM) / (2 * HALF_WIDTH_CM)
SITE_CM = 3.7
SITE_RANGE_PX = (19, 36)
RING_PX = 4
# The side on which each caption stays clear of the other sites: -1 left, 0 below; else right.
CAPTION_SIDES = {"AV": -1, "TV": -1, "MV": 0, "neck": -1, "axilla": 0, "right-clavicle": -1}
INITIALS = {"Erb": "E", "left-clavicle": "L", "right-clavicle": "R", "neck": "Ne", "axilla": "Ax"}


class SiteMark(NamedTuple):
    """How one site is drawn on the map."""

    color: str | None = None
    """Fills the site; None leaves it hollow."""
    caption: str = ""
    enabled: bool = True
    symbol: str = ""
    """Stands in for the site's initial, so that colour is not the only sign."""


class Marker(NamedTuple):
    """A free point, in the coordinates of processing.chest."""

    x_cm: float
    y_cm: float
    color: str = "accent"
    caption: str = ""
    radius_cm: float = 0.0
    """Of a halo that shows how uncertain the place is."""


class _SiteButton(QAbstractButton):
    def __init__(self, key: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.key, self.mark = key, SiteMark()
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.set_mark(SiteMark())

    def set_mark(self, mark: SiteMark) -> None:
        site, self.mark = ALL_SITES[self.key], mark
        name = f"{site.name}, {mark.caption}" if mark.caption and mark.caption != site.name else site.name
        describe(self, name, f"{name}\n{site.where.capitalize()}")
        self.setEnabled(mark.enabled)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        disc = QRectF(self.rect()).adjusted(RING_PX, RING_PX, -RING_PX, -RING_PX)
        fill = self.mark.color or ("accent" if self.isChecked() else None)
        lit = self.isEnabled() and (self.underMouse() or self.hasFocus())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.isChecked() or lit:
                painter.setPen(
                    QPen(theme.color("text" if self.hasFocus() else "accent", 255 if self.isChecked() else 130), 1.6)
                )
                painter.setBrush(theme.color("panel", 170))
                painter.drawEllipse(QRectF(self.rect()).adjusted(1, 1, -1, -1))
            painter.setPen(QPen(theme.color(fill or ("muted" if self.isEnabled() else "outline")), 1.2))
            painter.setBrush(theme.color(fill or "panel"))
            painter.drawEllipse(disc)
            font = self.font()
            font.setPixelSize(round(0.55 * disc.height()) if self.key in SITES else round(0.46 * disc.height()))
            font.setWeight(QFont.Weight.DemiBold)
            painter.setFont(font)
            painter.setPen(theme.color("on_accent" if fill else "text" if self.isEnabled() else "faint"))
            initial = INITIALS.get(self.key, self.key[0])
            painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, self.mark.symbol or initial)


class ChestMap(QWidget):
    """A chest with a button for each of `sites`; `radiation` adds the neck and the axilla.

    Tab reaches the sites, and the arrow keys move between them. `site_chosen` carries the site's key.
    """

    site_chosen = Signal(str)

    def __init__(self, *, radiation: bool = False, sites: Iterable[str] = SITES) -> None:
        super().__init__()
        self.setAccessibleName("Chest map")
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.buttons: dict[str, _SiteButton] = {}
        self.show_sites([*sites, *(RADIATION_SITES if radiation else ())])
        self._markers: Sequence[Marker] = ()
        theme.changed.connect(self.update)

    @property
    def current(self) -> str | None:
        """The key of the selected site, if any."""
        return next((key for key, site in self.buttons.items() if site.isChecked()), None)

    def show_sites(self, keys: Iterable[str]) -> None:
        """Show these keys of `ALL_SITES`, and no others."""
        wanted = dict.fromkeys(keys)
        for key in self.buttons.keys() - wanted.keys():
            gone = self.buttons.pop(key)
            gone.hide()
            gone.deleteLater()
        for key in wanted:
            if key not in self.buttons:
                self.buttons[key] = site = _SiteButton(key, self)
                site.clicked.connect(partial(self._chosen, key))
                site.show()
        self._place_sites()

    def set_current(self, key: str | None) -> None:
        """Put the stethoscope on a site, or on none. No signal is sent."""
        for each, site in self.buttons.items():
            site.setAutoExclusive(False)
            site.setChecked(each == key)
        for site in self.buttons.values():
            site.setAutoExclusive(True)

    def set_marks(self, marks: Mapping[str, SiteMark]) -> None:
        """Set the marks by site. Sites that are left out become plain."""
        for key, site in self.buttons.items():
            site.set_mark(marks.get(key, SiteMark()))
        self.update()

    def set_markers(self, markers: Sequence[Marker]) -> None:
        """Replace the free points that are drawn on the chest."""
        self._markers = tuple(markers)
        self.update()

    def point_at(self, x_cm: float, y_cm: float) -> QPointF:
        """Convert a place on the chest to the widget's pixels."""
        return self._from_cm().map(QPointF(x_cm, y_cm))

    def heightForWidth(self, width: int) -> int:
        return round(width * HEIGHT_PER_WIDTH)

    def sizeHint(self) -> QSize:
        return QSize(240, self.heightForWidth(240))

    def minimumSizeHint(self) -> QSize:
        return QSize(180, self.heightForWidth(180))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_sites()

    def _place_sites(self) -> None:
        disc_px = min(max(round(SITE_CM * self._from_cm().m11()), SITE_RANGE_PX[0]), SITE_RANGE_PX[1])
        for key, button in self.buttons.items():
            size = disc_px + 2 * RING_PX
            corner = self.point_at(ALL_SITES[key].x_cm, ALL_SITES[key].y_cm) - QPointF(size, size) / 2
            button.setGeometry(round(corner.x()), round(corner.y()), size, size)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._from_cm())
            paint_torso(painter)
            painter.resetTransform()
            font = self.font()
            font.setPixelSize(11 if self.width() >= 230 else 10)
            painter.setFont(font)
            for marker in self._markers:
                self._paint_marker(painter, marker)
            for key, button in self.buttons.items():
                self._paint_caption(painter, button.mark.caption, QRectF(button.geometry()), CAPTION_SIDES.get(key, 1))

    def _from_cm(self) -> QTransform:
        scale = min(self.width(), self.height() / HEIGHT_PER_WIDTH) / (2 * HALF_WIDTH_CM)
        return QTransform(scale, 0, 0, -scale, self.width() / 2, self.height() / 2 + scale * (TOP_CM + BOTTOM_CM) / 2)

    def _paint_marker(self, painter: QPainter, marker: Marker) -> None:
        centre, halo_px = self.point_at(marker.x_cm, marker.y_cm), marker.radius_cm * self._from_cm().m11()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.color(marker.color, 60))
        painter.drawEllipse(centre, halo_px, halo_px)
        painter.setPen(QPen(theme.color("panel"), 1.5))
        painter.setBrush(theme.color(marker.color))
        painter.drawEllipse(centre, 5, 5)
        self._paint_caption(painter, marker.caption, QRectF(centre.x() - 7, centre.y() - 7, 14, 14), 1)

    def _paint_caption(self, painter: QPainter, caption: str, beside: QRectF, side: int) -> None:
        if not caption:
            return
        room_px = {-1: beside.left(), 0: self.width() / 2, 1: self.width() - beside.right()}[side] - 8
        text = painter.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideRight, max(20, int(room_px)))
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 8, painter.fontMetrics().height() + 1)
        shift = QPointF(side * (beside.width() + box.width()), 0 if side else beside.height() + box.height()) / 2
        box.moveCenter(beside.center() + shift)
        box.moveRight(min(box.right(), self.width()))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.color("panel", 215))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(theme.color("text"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _chosen(self, key: str, _checked: bool = False) -> None:
        self.site_chosen.emit(key)
