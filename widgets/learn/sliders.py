"""The sliders that change a virtual patient while it plays."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from processing.synthesis.physiology.listening_setup import FACTOR_RANGE, NOISE_RANGE
from processing.synthesis.physiology.patient import RATE_RANGE_BPM
from widgets.common.controls import describe, label

FACTOR = "× {:.1f}"


class SliderSpec(NamedTuple):
    """A slider's words, range and step, and the format string of its value."""

    title: str
    tip: str
    limits: tuple[float, float]
    step: float
    value_format: str


HEART_SLIDERS = {
    "heart_rate_bpm": SliderSpec("Heart rate", "Beats a minute, at rest", RATE_RANGE_BPM, 1, "{:.0f} bpm"),
    "grade": SliderSpec(
        "Murmur", "From 1, barely heard, to 6, heard with the stethoscope lifted", (1, 6), 1, "grade {:.0f}"
    ),
    "a2": SliderSpec("A2", "How loudly the aortic valve closes", FACTOR_RANGE, 0.1, FACTOR),
    "p2": SliderSpec("P2", "How loudly the pulmonary valve closes", FACTOR_RANGE, 0.1, FACTOR),
    "split": SliderSpec("Split", "The time between A2 and P2", FACTOR_RANGE, 0.1, FACTOR),
}
NOISE_SLIDERS = {
    "breath_noise": SliderSpec("Breath", "How loud the lungs are", NOISE_RANGE, 0.1, FACTOR),
    "room_noise": SliderSpec("Room", "How noisy the room and the body are", NOISE_RANGE, 0.1, FACTOR),
    "ward_noise": SliderSpec("Ward", "Voices, knocks and fidgeting; 1 is a busy clinic", NOISE_RANGE, 0.1, FACTOR),
}


class ParameterSliders(QWidget):
    """A row for each slider: its title, the slider, and its value."""

    moved = Signal(str, float)

    def __init__(self, specs: Mapping[str, SliderSpec], title_px: int = 62) -> None:
        super().__init__()
        self._specs = specs
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(0, title_px)
        grid.setColumnMinimumWidth(2, 54)
        self.sliders = {key: describe(QSlider(Qt.Orientation.Horizontal), s.title, s.tip) for key, s in specs.items()}
        self._values = {key: label("", "muted") for key in specs}
        for place, (key, spec) in enumerate(specs.items()):
            slider = self.sliders[key]
            slider.setRange(*(round(limit / spec.step) for limit in spec.limits))
            slider.setPageStep(max(1, (slider.maximum() - slider.minimum()) // 10))
            slider.valueChanged.connect(self._moved)
            grid.addWidget(label(spec.title), place, 0)
            grid.addWidget(slider, place, 1)
            grid.addWidget(self._values[key], place, 2, Qt.AlignmentFlag.AlignRight)

    def show_values(self, values: Mapping[str, float | None]) -> None:
        """Set every slider from `values`. None disables one, for what this patient does not have."""
        for key, slider in self.sliders.items():
            value, spec = values[key], self._specs[key]
            slider.setEnabled(value is not None)
            with QSignalBlocker(slider):
                slider.setValue(round((value or 0) / spec.step))
            self._values[key].setText("–" if value is None else spec.value_format.format(value))

    def _moved(self, steps: int) -> None:
        key = next(key for key, slider in self.sliders.items() if slider is self.sender())
        self.moved.emit(key, round(steps * self._specs[key].step, 2))
