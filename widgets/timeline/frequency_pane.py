"""The lower half of the timeline: a choice of time-frequency views, the spectrum, and their settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QFrame, QStackedWidget, QWidget

from processing.transforms import TRANSFORMS
from widgets.common.controls import ElidedLabel, IconButton, column, combo, container, describe, row, styled
from widgets.common.plots import Plot
from widgets.common.theme import theme
from widgets.timeline.strips import Ruler
from widgets.timeline.time_axis import LEFT_GUTTER, TimeAxis
from widgets.timeline.time_frequency_plot import COLOR_MAPS, Shading, TimeFrequencyPlot

if TYPE_CHECKING:
    from processing.transforms.equalization import Equalization
    from processing.transforms.spectrum import Spectrum

SPECTRUM = "spectrum"
VIEWS = {**{kind: transform.title for kind, transform in TRANSFORMS.items()}, SPECTRUM: "Spectrum"}
SPECTRUM_RANGE_DB = 80
NARROWEST_BAND_HZ, UNFITTED_HIGH_HZ = 50, 500
MURMUR_BAND, THREE_BANDS = "murmur", "three"
BANDS = {
    MURMUR_BAND: "Murmur band",
    "bell": "Bell",
    "diaphragm": "Diaphragm",
    "wide": "Wide",
    THREE_BANDS: "Three bands",
}
PAPER_SPEEDS = {speed: f"{speed} mm/s" for speed in ("25", "50", "100")}


def _number(name: str, tip: str, low: float, high: float, step: float, value: float) -> QDoubleSpinBox:
    box = describe(QDoubleSpinBox(), name, tip)
    box.setDecimals(0 if step >= 1 else 2)
    box.setRange(low, high)
    box.setSingleStep(step)
    box.setValue(value)
    box.setKeyboardTracking(False)
    return box


class ViewSettings(QFrame):
    """A pop-up with the band, the colours and the current transform's parameters."""

    shading_changed = Signal()
    analysis_changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        styled(self, "card")
        self.low_hz = _number("From (Hz)", "The lowest frequency shown", 0, 900, 10, 0)
        self.high_hz = _number("To (Hz)", "The highest frequency shown", NARROWEST_BAND_HZ, 1000, 50, UNFITTED_HIGH_HZ)
        self.color_map = combo(COLOR_MAPS, "Colour map")
        self.top_db = _number("Top level (dB)", "Lower it to bring out faint sounds", -60, 20, 5, Shading.top_db)
        self.range_db = _number("Range (dB)", "How far below the top level the colours reach", 10, 100, 5, 50)
        self.in_db = describe(QCheckBox("Decibel scale"), "Decibel scale", "Off, colour follows the amplitude")
        self.in_db.setChecked(True)
        tip = "Raise the pitches that this recording is weak in, and fit the levels and the upper frequency to it"
        self.equalize = describe(QCheckBox("Equalise and fit"), "Equalise and fit", tip)
        self.equalize.setChecked(True)
        self._equalization: Equalization | None = None
        self._set_by_hand: set[QDoubleSpinBox] = set()
        self.parameters = {
            kind: {
                each.name: _number(each.title, each.hint, each.minimum, each.maximum, each.step, each.default)
                for each in transform.parameters
            }
            for kind, transform in TRANSFORMS.items()
        }
        self._kind = SPECTRUM
        self._form = QFormLayout(self)
        self._form.setContentsMargins(14, 12, 14, 12)
        for control in (self.low_hz, self.high_hz, self.color_map, self.top_db, self.range_db):
            self._form.addRow(control.accessibleName(), control)
        self._form.addRow(self.in_db)
        self._form.addRow(self.equalize)
        for boxes in self.parameters.values():
            for box in boxes.values():
                self._form.addRow(box.accessibleName(), box)
                box.valueChanged.connect(self.analysis_changed)
        for box in (self.low_hz, self.high_hz):
            box.valueChanged.connect(self._band_changed)
        for signal in (self.color_map.currentIndexChanged, self.top_db.valueChanged, self.range_db.valueChanged):
            signal.connect(self.shading_changed)
        self.in_db.toggled.connect(self.shading_changed)
        self.equalize.toggled.connect(self._start_afresh)
        for box in (self.high_hz, self.top_db, self.range_db):
            box.valueChanged.connect(self._note_by_hand)

    def show_kind(self, kind: str) -> None:
        """Show a view's settings. Each starts with its own colour range, since they differ in their ripple."""
        self._kind = kind
        self._set_by_hand.discard(self.range_db)
        self.set_equalization(None)
        for owner, boxes in self.parameters.items():
            for box in boxes.values():
                self._form.setRowVisible(box, owner == kind)
        for control in (self.color_map, self.top_db, self.range_db, self.in_db, self.equalize):
            self._form.setRowVisible(control, kind != SPECTRUM)

    def set_equalization(self, equalization: Equalization | None) -> None:
        """Take the fit to a recording, or None while there is none. A limit that the user has set stays."""
        self._equalization = equalization
        fit = equalization if self.equalize.isChecked() else None
        usual_db = TRANSFORMS[self._kind].range_db if self._kind in TRANSFORMS else Shading.range_db
        limits = {self.top_db: fit.top_db if fit else Shading.top_db, self.range_db: fit.range_db if fit else usual_db}
        # While a fit is awaited the band stays, or each recording would be drawn twice.
        if fit or not self.equalize.isChecked():
            limits[self.high_hz] = max(
                fit.high_hz if fit else UNFITTED_HIGH_HZ, self.low_hz.value() + NARROWEST_BAND_HZ
            )
        band_hz = self.band_hz()
        for box in limits.keys() - self._set_by_hand:
            with QSignalBlocker(box):
                box.setValue(limits[box])
        self.shading_changed.emit()
        if self.band_hz() != band_hz:
            self._band_changed()

    def shading(self) -> Shading:
        """Return the colours as they are set."""
        levels = self.top_db.value(), self.range_db.value(), self.in_db.isChecked()
        return Shading(self.color_map.currentData(), *levels, self._equalization if self.equalize.isChecked() else None)

    def band_hz(self) -> tuple[float, float]:
        """Return the lowest and the highest frequency to show."""
        return self.low_hz.value(), self.high_hz.value()

    def values(self, kind: str) -> dict[str, float]:
        """Return a transform's parameters by name."""
        return {name: box.value() for name, box in self.parameters.get(kind, {}).items()}

    def _note_by_hand(self) -> None:
        if isinstance(box := self.sender(), QDoubleSpinBox):
            self._set_by_hand.add(box)

    def _start_afresh(self) -> None:
        self._set_by_hand.clear()
        self.set_equalization(self._equalization)

    def _band_changed(self) -> None:
        self.low_hz.setMaximum(self.high_hz.value() - NARROWEST_BAND_HZ)
        self.analysis_changed.emit()


class SpectrumPlot(Plot):
    """The level against frequency, of the selection or the view."""

    hovered = Signal(str)

    def __init__(self) -> None:
        super().__init__("Spectrum", left="Level (dB)", bottom="Frequency (Hz)")
        self.spectrum: Spectrum | None = None
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.use_gutters(bottom_px=8)
        self._curve = pg.PlotCurveItem(antialias=True)
        self.item.addItem(self._curve)
        self.scene().sigMouseMoved.connect(self._pointer_moved)

    def restyle(self) -> None:
        self.set_spectrum(self.spectrum)

    def set_spectrum(self, spectrum: Spectrum | None, message: str = "") -> None:
        """Show a spectrum, or with none a message."""
        self.spectrum = spectrum
        if spectrum is None:
            self._curve.clear()
        else:
            top_db = float(spectrum.level_db.max()) + 5
            self._curve.setData(spectrum.frequencies_hz, spectrum.level_db, pen=theme.color("accent"))
            self.item.setYRange(top_db - SPECTRUM_RANGE_DB, top_db, padding=0)
            message = f"{spectrum.start_s:.2f} to {spectrum.end_s:.2f} s"
            message += f", strongest at {spectrum.peak_hz:.0f} Hz" if spectrum.peak_hz else ""
        self.item.setTitle(message, color=theme.colors.muted, size="11px")

    def _pointer_moved(self, position: QPointF) -> None:
        if self.spectrum is not None:
            frequency_hz = self.item.vb.mapSceneToView(position).x()
            nearest = abs(self.spectrum.frequencies_hz - frequency_hz).argmin()
            self.hovered.emit(
                f"{self.spectrum.frequencies_hz[nearest]:.0f} Hz   {self.spectrum.level_db[nearest]:.0f} dB"
            )


class FrequencyPane(QWidget):
    """The time-frequency view or the spectrum, under a header that also holds the waveform's controls."""

    needs_picture = Signal()
    """The view, its settings or its size changed."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__()
        self.plot = TimeFrequencyPlot(axis)
        self.spectrum = SpectrumPlot()
        self.view = combo(VIEWS, "View", "How the frequencies of the sound are shown")
        self.settings = ViewSettings(self)
        self.settings_button = IconButton("tune-variant", "Adjust", "Frequency range, colours and window", text=True)
        tip = "Measure a time: drag the two legs, and click the tag to name it. They stay, and print (Ctrl+K)"
        self.calipers_button = IconButton("arrow-expand-horizontal", "Calipers", tip, text=True)
        self.band = combo(BANDS, "Waveform", "The band in which the waveform is drawn")
        self.speed = combo(PAPER_SPEEDS, "Paper speed", "Zoom to a paper speed")
        self.speed.setMinimumContentsLength(8)
        self.read_out = ElidedLabel("muted")
        self.read_out.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        header = row(
            self.band, self.speed, self.calipers_button, self.view, self.settings_button, self.read_out, spacing=4
        )
        header.setStretchFactor(self.read_out, 1)
        header.setContentsMargins(LEFT_GUTTER, 4, 8, 6)
        self.header = container(header)
        self._pages = QStackedWidget()
        self._pages.addWidget(container(column(self.plot, Ruler(axis), spacing=0)))
        self._pages.addWidget(self.spectrum)
        self.setLayout(column(self.header, self._pages, spacing=0))

        self.view.currentIndexChanged.connect(self._view_changed)
        self.settings_button.clicked.connect(self._show_settings)
        self.settings.shading_changed.connect(self._shading_changed)
        self.settings.analysis_changed.connect(self._analysis_changed)
        self.plot.item.vb.sigResized.connect(self._resized)
        self.plot.hovered.connect(self.read_out.setText)
        self.spectrum.hovered.connect(self.read_out.setText)
        self._view_changed()

    @property
    def kind(self) -> str:
        """The chosen view: a key of `TRANSFORMS`, or `SPECTRUM`."""
        return str(self.view.currentData())

    def show_speed(self, speed_mm_s: float) -> None:
        """Show the paper speed that the zoom amounts to."""
        text = f"{speed_mm_s:.0f} mm/s"
        if text != (self.speed.currentText() or self.speed.placeholderText()):
            self.speed.setPlaceholderText(text)
            self.speed.setCurrentIndex(self.speed.findText(text))
            self.speed.update()

    def _view_changed(self) -> None:
        self._pages.setCurrentIndex(int(self.kind == SPECTRUM))
        self.plot.set_picture(None)
        self.settings.show_kind(self.kind)
        self._shading_changed()
        self._analysis_changed()

    def _shading_changed(self) -> None:
        self.plot.set_shading(self.settings.shading())

    def _analysis_changed(self) -> None:
        self.plot.set_band(*self.settings.band_hz())
        self.spectrum.item.setXRange(*self.settings.band_hz(), padding=0)
        self.needs_picture.emit()

    def _resized(self) -> None:
        self.needs_picture.emit()

    def _show_settings(self) -> None:
        """Above the button, so that the picture stays in sight while it is adjusted."""
        self.settings.adjustSize()
        corner = self.settings_button.mapToGlobal(self.settings_button.rect().topLeft())
        self.settings.move(corner.x(), max(corner.y() - self.settings.height() - 4, self.screen().geometry().top()))
        self.settings.show()
