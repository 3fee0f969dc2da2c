"""Building a virtual patient while it plays."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QListWidget, QSizePolicy, QWidget

from processing.chest import ALL_SITES
from processing.labelling.names import MURMUR_DETAILS
from processing.synthesis.physiology.manoeuvres import MECHANISMS
from processing.synthesis.physiology.rhythms import RHYTHMS
from processing.synthesis.sounds.extra_sounds import KINDS
from processing.synthesis.sounds.murmurs import QUALITIES
from processing.teaching.preset_editing import LONGEST_SPAN, PresetPart, spelled
from processing.teaching.questions import LEVELS
from widgets.common.controls import STRETCH, button, choose, column, combo, container, describe, label, row
from widgets.learn.bedside import Bedside
from widgets.learn.layout import RIGHT_PX, fill, framed, side
from widgets.learn.lesson import HEADINGS
from widgets.learn.picture.panel import PicturePanel
from widgets.learn.sliders import FACTOR, HEART_SLIDERS, ParameterSliders, SliderSpec
from widgets.window.frame import PageStack

PARTS_PX, EDITOR_PX = 190, 222
TITLE_LENGTH, LESSON_LENGTH = 60, 2000
SITE_TITLES = {key: site.name for key, site in ALL_SITES.items()}
SHARE, MS = "{:.0%}", "{:.0f} ms"


def _titles(keys: Iterable[str]) -> dict[str, str]:
    return {key: spelled(key) for key in keys}


# For each kind of part: its drop-downs, each with its title and choices, and its sliders.
CHOICES: dict[str, dict[str, tuple[str, Mapping[str, str]]]] = {
    "heart": {"rhythm": ("Rhythm", _titles(RHYTHMS))},
    "murmur": {
        "timing": ("Timing", {key: key.capitalize() for key in MURMUR_DETAILS["timing"]}),
        "shape": ("Shape", _titles(MURMUR_DETAILS["shape"])),
        "pitch": ("Pitch", _titles(MURMUR_DETAILS["pitch"])),
        "quality": ("Quality", _titles(QUALITIES)),
        "site": ("Loudest at", SITE_TITLES),
        "radiates": ("Radiates to", {"": "Nowhere", **SITE_TITLES}),
        "mechanism": ("Mechanism", _titles(MECHANISMS)),
    },
    "sound": {"kind": ("Kind", _titles(KINDS)), "site": ("Loudest at", SITE_TITLES)},
    "lesson": {
        "site": ("Heard best at", SITE_TITLES),
        "level": ("Asked from", {str(number): level.title for number, level in LEVELS.items()}),
    },
}
CHOICE_TIPS = {"mechanism": "Decides how breathing and the manoeuvres change it"}
SLIDERS = {
    "heart": {
        "heart_rate_bpm": HEART_SLIDERS["heart_rate_bpm"],
        "s1_loudness": SliderSpec("S1", "How loud S1 is", (0.1, 3), 0.1, FACTOR),
        "a2_loudness": SliderSpec("A2", "How loud A2 is", (0.1, 3), 0.1, FACTOR),
        "p2_loudness": SliderSpec("P2", "How loud P2 is; about 0.5 is healthy", (0, 3), 0.1, FACTOR),
        "split_out_ms": SliderSpec("Split, out", "From A2 to P2 on breathing out", (-100, 120), 2, MS),
        "split_in_ms": SliderSpec("Split, in", "From A2 to P2 on breathing in", (-100, 120), 2, MS),
        "pr_ms": SliderSpec("PR", "From the P wave to the QRS complex", (80, 400), 10, MS),
    },
    "murmur": {
        "grade": HEART_SLIDERS["grade"]._replace(title="Loudness"),
        "start": SliderSpec("Start", "How far into systole or diastole it starts", (0, LONGEST_SPAN), 0.01, SHARE),
        "end": SliderSpec("End", "How far into systole or diastole it ends", (0, LONGEST_SPAN), 0.01, SHARE),
        "peak": SliderSpec("Peak", "How far into a diamond-shaped murmur it is loudest", (0.1, 0.9), 0.01, SHARE),
    },
    "sound": {
        "loudness": SliderSpec("Loudness", "1 is usual for its kind", (0.1, 3), 0.1, FACTOR),
        "delay_ms": SliderSpec("Delay", "After S1, S2 or the P wave, by its kind", (0, 300), 5, MS),
    },
    "lesson": {},
}


class PartForm(QWidget):
    """The fields of one kind of part."""

    edited = Signal(str, object)

    def __init__(self, kind: str) -> None:
        super().__init__()
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        self.boxes: dict[str, QComboBox] = {}
        self.lines: dict[str, QLineEdit] = {}
        for key, (title, choices) in CHOICES[kind].items():
            box = self.boxes[key] = combo(choices, title, CHOICE_TIPS.get(key, ""))
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.activated.connect(partial(self._chosen, key))
        for key, heading in HEADINGS.items() if kind == "lesson" else ():
            line = self.lines[key] = describe(QLineEdit(), heading.capitalize())
            line.setMaxLength(LESSON_LENGTH)
            line.textEdited.connect(partial(self.edited.emit, key))
        for place, field in enumerate((*self.boxes.values(), *self.lines.values())):
            grid.addWidget(label(field.accessibleName()), place, 0)
            grid.addWidget(field, place, 1)
        self.sliders = ParameterSliders(SLIDERS[kind])
        self.sliders.moved.connect(self.edited.emit)
        layout = row(spacing=16)
        layout.addLayout(column(grid, STRETCH), 4)
        if SLIDERS[kind]:
            layout.addLayout(column(self.sliders, STRETCH), 5)
        self.setLayout(layout)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Set the fields from the result of `preset_editing.values_of`, without sending `edited`."""
        for key, box in self.boxes.items():
            choose(box, values[key])
        for key, line in self.lines.items():
            if line.text().split() != values[key].split():
                line.setText(values[key])
                line.setCursorPosition(0)
        self.sliders.show_values(values)

    def _chosen(self, key: str, _index: int) -> None:
        self.edited.emit(key, self.boxes[key].currentData())


class PatientBuilderPage(QWidget):
    """The picture of a preset as it plays, over its list of parts and the form of the selected one."""

    def __init__(self) -> None:
        super().__init__()
        self.title = describe(QLineEdit(), "Name of the preset", "What students see in the list, and as an answer")
        self.title.setPlaceholderText("Name of the preset")
        self.title.setMaxLength(TITLE_LENGTH)
        self.start_from = combo({}, "Start from", "Begin again from a copy of this condition")
        self.start_from.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.start_from.setMinimumContentsLength(16)
        self.start_from.setMaxVisibleItems(20)
        self.save = button("Save as a preset", "It then appears in Listen, and can be put in a quiz", primary=True)
        self.picture = PicturePanel()
        self.parts = describe(QListWidget(), "Parts of the patient", "Select one to change it")
        self.parts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add_murmur, self.add_sound = button("Add a murmur"), button("Add a sound", "A gallop, a click or a rub")
        self.remove = button("Remove", "Take the selected murmur or sound away")
        self.forms = {kind: PartForm(kind) for kind in CHOICES}
        self._stack, self.bedside = PageStack(), Bedside()
        self._shown: list[PresetPart] = []
        fill(self, self._middle(), side(column(self.bedside, STRETCH, margins=(12, 10)), RIGHT_PX))
        self.bedside.bind_keys(self)
        self.picture.bind_keys(self)

    @property
    def part(self) -> PresetPart:
        """The selected part of the preset."""
        return self._shown[max(0, self.parts.currentRow())]

    def show_parts(self, parts: Mapping[PresetPart, str], current: PresetPart, values: Mapping[str, Any]) -> None:
        """List the parts by title, and show the `values` of the `current` one."""
        titles = [self.parts.item(place).text() for place in range(self.parts.count())]
        self._shown = list(parts)
        with QSignalBlocker(self.parts):
            if titles != list(parts.values()):
                self.parts.clear()
                self.parts.addItems(list(parts.values()))
            self.parts.setCurrentRow(self._shown.index(current))
        self.remove.setEnabled(current.kind in ("murmur", "sound"))
        self._stack.show_page(self.forms[current.kind])
        self.forms[current.kind].show_values(values)

    def _middle(self) -> QWidget:
        header = row(self.title, label("Start from", "muted"), self.start_from, self.save)
        header.setStretchFactor(self.title, 1)
        for each in (self.add_murmur, self.add_sound, self.remove):
            each.setStyleSheet("padding: 3px 6px")
        parts = container(
            column(framed(self.parts), self.add_murmur, row(self.add_sound, self.remove, spacing=4), spacing=4)
        )
        parts.setFixedWidth(PARTS_PX)
        editor = container(row(parts, self._stack, spacing=16))
        editor.setFixedHeight(EDITOR_PX)
        layout = column(header, self.picture, editor, spacing=10, margins=(14, 10))
        layout.setStretchFactor(self.picture, 1)
        return container(layout, "panel")
