"""The sources on the chest, and the sensors' positions to edit."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QWidget

from processing.chest import SITES
from processing.separation.localisation import SENSOR_REACH_CM, default_sensors
from processing.separation.result import Sensor, Separation
from widgets.chest.chest_map import ChestMap, Marker
from widgets.chest.torso import paint_torso
from widgets.common.controls import choose, combo, describe, label
from widgets.common.plots import small_font
from widgets.common.theme import theme

# The precordium alone, so that valves 3 cm apart can be told.
CENTRE_CM, WIDTH_CM = (2.8, 1.4), 19.0
MAP_HEIGHT_PX = 250
DISC_PX = 11


class SourceMap(ChestMap):
    """A close-up of the chest map, with hollow discs for the sensors and filled ones for the sources."""

    # The base class lays itself out while it is being built.
    _sensors: Sequence[tuple[str, Sensor]] = ()
    _markers: Sequence[Marker] = ()

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Sources on the chest", "Sensors are hollow, sources filled; a halo is the uncertainty")
        self.setFixedHeight(MAP_HEIGHT_PX)
        for button in self.buttons.values():
            button.hide()

    def set_sensors(self, sensors: Sequence[tuple[str, Sensor]]) -> None:
        """Replace the sensors, each given as its label and its position in cm."""
        self._sensors = list(sensors)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """The sources lie over the sensors, which they are often right under."""
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._from_cm())
            paint_torso(painter)
            painter.resetTransform()
            painter.setFont(small_font())
            for text, sensor in self._sensors:
                self._disc(painter, self.point_at(*sensor), text, theme.color("panel", 200), "muted")
            painter.setPen(Qt.PenStyle.NoPen)
            for marker in self._markers:
                halo_px = marker.radius_cm * self._from_cm().m11()
                painter.setBrush(theme.color(marker.color, 55))
                painter.drawEllipse(self.point_at(marker.x_cm, marker.y_cm), halo_px, halo_px)
            painter.setFont(small_font(bold=True))
            for marker in self._markers:
                centre = self.point_at(marker.x_cm, marker.y_cm)
                self._disc(painter, centre, marker.caption, theme.color(marker.color), "panel")

    def _disc(self, painter: QPainter, centre: QPointF, text: str, fill: QColor, ink: str) -> None:
        box = QRectF(centre - QPointF(DISC_PX, DISC_PX), centre + QPointF(DISC_PX, DISC_PX))
        painter.setPen(QPen(theme.color(ink), 1))
        painter.setBrush(fill)
        painter.drawEllipse(box)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _from_cm(self) -> QTransform:
        points = [sensor for _, sensor in self._sensors] + [(each.x_cm, each.y_cm) for each in self._markers]
        reach_x, reach_y = (max((abs(each[n] - CENTRE_CM[n]) + 1.5 for each in points), default=1) for n in (0, 1))
        scale = min(self.width() / max(WIDTH_CM, 2 * reach_x), self.height() / (2 * reach_y))
        x, y = self.width() / 2 - scale * CENTRE_CM[0], self.height() / 2 + scale * CENTRE_CM[1]
        return QTransform(scale, 0, 0, -scale, x, y)


class SensorTable(QWidget):
    """A row for each channel: its site, and where the sensor lay."""

    edited = Signal()

    def __init__(self, names: Sequence[str], sites: Sequence[str | None], sensors: Sequence[Sensor | None]) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for place, text in enumerate(("SENSORS", "x (cm)", "y (cm)")):
            grid.addWidget(label(text, "small" if place else "heading"), 0, place + bool(place), 1, 1 if place else 2)
        choices = {"": "Unknown", **{code: site.name for code, site in SITES.items()}, "other": "Elsewhere"}
        self.rows = []
        for index, (name, site, sensor) in enumerate(zip(names, sites, sensors, strict=True)):
            box = combo(choices, f"Site of {name}", f"Where the sensor of {name} lay")
            choose(box, site or ("other" if sensor else ""))
            x = _centimetres(f"x of {name}", "From the midline towards the patient's left")
            y = _centimetres(f"y of {name}", "From the fourth intercostal space towards the head")
            self.rows.append((box, x, y))
            self._fill(index, sensor)
            for place, widget in enumerate((label(str(index + 1), "small"), box, x, y)):
                grid.addWidget(widget, index + 1, place)
            box.activated.connect(lambda _, index=index: self._site_chosen(index))
            for spin in (x, y):
                spin.valueChanged.connect(self.edited)
        grid.setColumnStretch(1, 1)

    @property
    def sites(self) -> tuple[str | None, ...]:
        """Each channel's site; None where it is unknown or elsewhere."""
        return tuple(box.currentData() if box.currentData() in SITES else None for box, _, _ in self.rows)

    @property
    def sensors(self) -> tuple[Sensor | None, ...]:
        """Each sensor's position in cm; None where it is unknown."""
        return tuple((x.value(), y.value()) if box.currentData() else None for box, x, y in self.rows)

    def _site_chosen(self, index: int) -> None:
        self._fill(index, default_sensors(self.sites)[index] or self.sensors[index])
        self.edited.emit()

    def _fill(self, index: int, sensor: Sensor | None) -> None:
        for spin, value in zip(self.rows[index][1:], sensor or (0, 0), strict=True):
            spin.blockSignals(True)
            spin.setValue(value)
            spin.blockSignals(False)
            spin.setEnabled(sensor is not None)


def _centimetres(name: str, tip: str) -> QDoubleSpinBox:
    spin = describe(QDoubleSpinBox(decimals=1, singleStep=0.5), name, tip)
    spin.setKeyboardTracking(False)
    spin.setRange(-SENSOR_REACH_CM, SENSOR_REACH_CM)
    spin.setFixedWidth(72)
    return spin


def markers_of(separation: Separation, colors: Sequence[str]) -> list[Marker]:
    """Return a marker for each source that has a place. `colors` has one for each source."""
    return [
        Marker(
            place.x_cm,
            place.y_cm,
            color,
            separation.title(number - 1) if source.name else str(number),
            place.uncertainty_cm,
        )
        for number, (source, color) in enumerate(zip(separation.sources, colors, strict=True), 1)
        if (place := source.place)
    ]
