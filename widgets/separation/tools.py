"""The choice of method and its options, for the inspector's title bar."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from processing.separation.duet.clusters import MOST_SOURCES
from processing.separation.sequential.positions import MOST_POSITIONS
from widgets.common.controls import STRETCH, IconButton, Segments, describe, row

METHOD_TITLES = {"iva": "IVA", "duet": "DUET", "ica": "ICA", "sequential": "Sequential"}
TIPS = {
    "iva": "For heart, lung and noise through a real chest, which delays and filters them. Needs a channel for each",
    "duet": "By the ratios between channels. For sounds that follow one another, such as the four valves",
    "ica": "By independence. For sounds that go on together, such as two hearts, with a channel for each",
    "sequential": "Experimental, for one sensor that was moved across the chest. It fails on real patients",
    "time": "Take the ratios moment by moment, as Fearon's paper does",
    "wavelet": "Take the ratios in octave bands, which helps when sounds overlap in time but differ in pitch",
    "soft": "Share each point out among the sources, so that overlapping sounds stay whole",
    "hard": "Give each point to the nearest source, as Fearon's paper does",
    "stretches": "Unmix the whole stretch at each position",
    "s2": "Unmix a set of second sounds into A2 and P2",
}


class SeparationTools(QWidget):
    """The separation method, its options, and the button that saves all sources."""

    changed = Signal()
    """An option changed. The method has its own signal."""

    def __init__(self) -> None:
        super().__init__()
        self.method = Segments(METHOD_TITLES, "Method", TIPS)
        self.domain = Segments({"time": "Time", "wavelet": "Wavelet"}, "Domain", TIPS)
        self.masks = Segments({"soft": "Soft masks", "hard": "Hard"}, "Masks", TIPS)
        self.unit = Segments({"stretches": "Stretches", "s2": "S2s"}, "What is unmixed", TIPS)
        self.sources = _count("Sources", "How many sources to seek. Auto goes by the sound", MOST_SOURCES)
        self.positions = _count("Positions", "How often the sensor lay still. Auto goes by its moves", MOST_POSITIONS)
        self.save = IconButton("tray-arrow-down", "Save all…", "Save every source and separation.json", text=True)
        tip = "The options of DUET, and the sequential method"
        self.advanced = IconButton("tune", "Advanced", tip, text=True, checkable=True)
        self.advanced.toggled.connect(self._show_chosen)
        self._one_channel = False
        choices = (self.method, self.domain, self.masks, self.unit)
        self.setLayout(row(*choices, self.positions, self.sources, STRETCH, self.advanced, self.save))
        for segments in choices[1:]:
            segments.chosen.connect(self.changed)
        for spin in (self.sources, self.positions):
            spin.valueChanged.connect(self.changed)

    def show_options(self, *, one_channel: bool) -> None:
        """Show only the chosen method's options. The number of positions applies only to `one_channel`."""
        self._one_channel = one_channel
        self._show_chosen()

    def _show_chosen(self) -> None:
        duet, sequential = (self.method.current == each for each in ("duet", "sequential"))
        advanced = self.advanced.isChecked()
        self.method.buttons["sequential"].setVisible(advanced or sequential)
        self.domain.setVisible(duet and advanced)
        self.masks.setVisible(duet and advanced)
        self.unit.setVisible(sequential)
        self.positions.setVisible(sequential and self._one_channel)
        self.sources.setVisible(not (sequential and self.unit.current == "s2"))


def _count(name: str, tip: str, most: int) -> QSpinBox:
    """The lowest value, 1, stands for "auto"."""
    spin = QSpinBox(minimum=1, maximum=most, prefix=f"{name}: ")
    spin.setSpecialValueText(f"{name}: auto")
    spin.setKeyboardTracking(False)
    return describe(spin, name, tip)


def count_in(spin: QSpinBox) -> int | None:
    """Return the number in `spin`, or None at its minimum, which stands for automatic."""
    return spin.value() if spin.value() > spin.minimum() else None
