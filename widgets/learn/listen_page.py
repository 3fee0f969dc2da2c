"""The page on which a condition is heard, changed and compared."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QToolButton, QWidget

from processing.synthesis import SEVERITIES, Preset
from widgets.common.controls import (
    STRETCH,
    Disclosure,
    ElidedLabel,
    IconButton,
    Segments,
    button,
    column,
    combo,
    container,
    label,
    row,
    rule,
)
from widgets.learn.bedside import Bedside
from widgets.learn.conditions import ConditionList
from widgets.learn.keys import bind, click_if_shown
from widgets.learn.layout import NOTICE, RIGHT_PX, fill, left_panel, mode_switch, side
from widgets.learn.lesson import LessonView
from widgets.learn.mixer import Mixer
from widgets.learn.picture.panel import PicturePanel
from widgets.learn.sliders import HEART_SLIDERS, NOISE_SLIDERS, ParameterSliders


class ListenPage(QWidget):
    """The conditions, the picture with its lesson, and the controls. `models` maps S2 models' keys to titles."""

    def __init__(self, models: Mapping[str, str]) -> None:
        super().__init__()
        self.modes, self.conditions = mode_switch(), ConditionList()
        self.own = IconButton("file-edit-outline", "My presets", "Copy, change and add preset files", text=True)
        self.own_menu = QMenu(self.own)
        self.own.setMenu(self.own_menu)
        self.own.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

        self.title = ElidedLabel("title")
        self.other = combo({}, "Compare with", "The condition that C switches to")
        self.other.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.other.setMinimumContentsLength(17)
        self.other.setMaxVisibleItems(20)
        self.swap = button("Switch (C)", "Hear the other condition, with the same manoeuvre (C)")
        self.normal = button("Normal (N)", "Hear a healthy heart at the same site and rate, and back again (N)")
        self.normal.setCheckable(True)
        self.quiz_pair = button("Quiz these two", "Six new patients, each with one of the two (Q)", primary=True)
        self.ecg = IconButton("heart-pulse", "ECG", "Show an ECG under the sound (E)", text=True, checkable=True)
        tip = "Show the diagram of the other condition under this one (S)"
        self.stack = IconButton("view-agenda-outline", "Stack the two", tip, text=True, checkable=True)
        self.picture = PicturePanel(self.ecg, self.stack)
        self.mixer, self.lesson = Mixer(after=self.stack), LessonView()
        self.why = label("", wrap=True)
        self.ecg.toggled.connect(self.picture.waveform.set_ecg_shown)
        self.review = IconButton("magnify", "Open in Review", "Examine 20 s of this sound in Review", text=True)
        self.save = IconButton("content-save-outline", "Save…", "Save 20 s of this sound with its labels", text=True)

        self.bedside = Bedside()
        tips = {key: f"The {key} form of this disease: its sound and its pressures change" for key in SEVERITIES}
        self.severity = Segments({key: key.capitalize() for key in SEVERITIES}, "Severity", tips)
        for segment in self.severity.buttons.values():
            segment.setStyleSheet("padding: 3px 4px")
        self._severity_row = container(row(label("Severity"), STRETCH, self.severity))
        self.heart, self.noise = ParameterSliders(HEART_SLIDERS), ParameterSliders(NOISE_SLIDERS)
        self.model = combo(models, "Model of S2", "Take S2 and the changes of rate from a real recording")
        self.model.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        model = row(label("S2 from"), self.model, spacing=20)
        model.setStretchFactor(self.model, 1)
        self.advanced = Disclosure("Advanced", container(column(self.noise, model, spacing=4)))
        self.another = IconButton("account-sync-outline", "New patient", "Somebody else with this condition", text=True)
        self.reset = IconButton("restore", "Reset", "Put everything back as the lesson has it", text=True)
        fill(self, self._left(), self._middle(), self._right())

        self.bedside.bind_keys(self)
        self.picture.bind_keys(self)
        controls = {"C": self.swap, "N": self.normal, "Q": self.quiz_pair, "E": self.ecg, "S": self.stack}
        for keys, control in controls.items():
            bind(self, keys, partial(click_if_shown, control))
        bind(self, "Ctrl+F", self.conditions.search.setFocus)
        self.picture.view_changed.connect(self._arrange)
        self._arrange()

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Not a focus proxy: Tab would then skip all that comes before the list.
        self.conditions.list.setFocus()

    def set_presets(self, presets: Sequence[Preset]) -> None:
        """Replace the conditions, both in the list and in the choice to compare with."""
        self.conditions.set_presets(presets)
        self.other.clear()
        for preset in sorted(presets, key=lambda each: each.title.casefold()):
            self.other.addItem(preset.title, preset.name)

    def show_severity(self, severity: str | None) -> None:
        """Select one of `SEVERITIES`. None hides the choice, for a patient who has no lesion to grade."""
        self._severity_row.setVisible(severity is not None)
        self.severity.choose(severity or "")

    def _arrange(self) -> None:
        """The diagram needs the room of the lesson, of which it keeps the part that it illustrates."""
        wiggers = self.picture.shows_wiggers
        self.ecg.setVisible(not wiggers)
        self.stack.setVisible(wiggers)
        self.lesson.setVisible(not wiggers)
        stacked = wiggers and self.stack.isChecked()
        self.why.setVisible(wiggers and not stacked)
        self.mixer.setVisible(not stacked)

    def _left(self) -> QWidget:
        ends = row(self.modes, margins=(10, 0)), row(self.own, STRETCH, margins=(6, 0))
        return left_panel(column(ends[0], self.conditions, ends[1], margins=(0, 10)))

    def _middle(self) -> QWidget:
        header = row(self.title, label("vs", "muted"), self.other, self.swap, self.normal, self.quiz_pair, spacing=6)
        header.setStretchFactor(self.title, 1)
        notice = ElidedLabel("small")
        notice.setText(NOTICE)
        footer = row(notice, self.review, self.save, spacing=4)
        footer.setStretchFactor(notice, 1)
        layout = column(header, self.picture, self.mixer, self.lesson, self.why, footer, spacing=6, margins=(14, 8))
        layout.setStretchFactor(self.picture, 7)
        layout.setStretchFactor(self.lesson, 5)
        return container(layout, "panel")

    def _right(self) -> QWidget:
        buttons = row(self.another, STRETCH, self.reset)
        parts = (self.bedside, rule(), self._severity_row, self.heart, self.advanced, STRETCH, buttons)
        return side(column(*parts, spacing=5, margins=(12, 8)), RIGHT_PX)
