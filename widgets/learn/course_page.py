"""The course: its units in order, the chosen unit, and what is due for review."""

from collections.abc import Collection, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QListWidget, QProgressBar, QWidget

from processing.synthesis import shipped_preset
from processing.teaching.course import BLIND_QUESTIONS, BLIND_TAPS, TARGET_BEATS
from processing.teaching.units import UNITS, Unit
from widgets.common.controls import STRETCH, ElidedLabel, button, column, container, describe, label, row
from widgets.common.theme import theme
from widgets.learn.keys import bind, bind_enter
from widgets.learn.layout import NOTICE, fill, left_panel, mode_switch, side
from widgets.learn.result_card import ResultCard

STAGES = ("1  LISTEN", "2  COMPARE", "3  NAME IT BLIND")
REPETITION = f"A sound is learned by hearing it about {TARGET_BEATS} times. Beats in Listen and in quizzes count too."
TOPICS_NAMED = 4


class CoursePage(QWidget):
    """The list of units beside the chosen one, with the review and the clinical cases."""

    def __init__(self) -> None:
        super().__init__()
        self.modes, self.done = mode_switch(), label("", "muted")
        self.units = describe(QListWidget(), "Units", "Take them in order, or pick any")
        self.units.addItems([f"{number}  {unit.title}" for number, unit in enumerate(UNITS, 1)])
        self.units.setStyleSheet("QListView::item { padding: 6px 8px; }")
        self.units.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.result = ResultCard()
        self.title, self.goal = ElidedLabel("prompt"), label("", "muted", wrap=True)
        self.start = button("Start unit (Enter)", "It takes about five minutes (Enter)", primary=True)
        self._stages = [label("", wrap=True) for _ in STAGES]
        self.beats = [
            (ElidedLabel(), QProgressBar(textVisible=False, maximum=TARGET_BEATS), label("", "muted"))
            for _ in range(max(len(unit.presets) for unit in UNITS))
        ]
        self.due = label("", wrap=True)
        self.review = button("Review (R)", "Name the conditions that are due, on new patients (R)")
        self.start_cases = button("Start (C)", "Three patients to examine, describe, and reassure or refer (C)")
        self._passed: Collection[str] = ()
        self._heard: Mapping[str, int] = {}
        top = row(self.modes, margins=(10, 0)), row(self.done, margins=(14, 2))
        fill(self, left_panel(column(*top, self.units, margins=(0, 10))), self._middle())

        self.units.currentRowChanged.connect(self._show_unit)
        self.units.itemDoubleClicked.connect(self.start.click)
        theme.changed.connect(self._show_ticks)
        bind_enter(self, self.start.click)
        bind(self, "R", self.review.click)
        bind(self, "C", self.start_cases.click)

    @property
    def unit(self) -> Unit:
        return UNITS[max(0, self.units.currentRow())]

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.units.setFocus()

    def show_progress(self, passed: Collection[str], beats: Mapping[str, int]) -> None:
        """Show the keys of the units `passed`, and how many `beats` of each preset were heard."""
        self._passed, self._heard = passed, beats
        self.done.setText(f"{len(passed)} of {len(UNITS)} units passed")
        self._show_ticks()
        self._show_unit()

    def show_due(self, titles: Sequence[str], otherwise: str) -> None:
        """Name the topics that are due today, or say `otherwise` if there is none."""
        more = f", and {len(titles) - TOPICS_NAMED} more" if len(titles) > TOPICS_NAMED else ""
        self.due.setText(f"Due today: {', '.join(titles[:TOPICS_NAMED])}{more}." if titles else otherwise)
        self.review.setEnabled(bool(titles))

    def _show_ticks(self) -> None:
        for place, unit in enumerate(UNITS):
            item, passed = self.units.item(place), unit.key in self._passed
            item.setIcon(theme.icon("check-circle", "good") if passed else theme.icon("circle-outline", "outline"))
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, "Passed" if passed else "Not passed yet")

    def _show_unit(self) -> None:
        unit = self.unit
        self.title.setText(f"Unit {UNITS.index(unit) + 1}: {unit.title}")
        self.goal.setText(unit.goal)
        self.start.setText(f"{'Repeat' if unit.key in self._passed else 'Start'} unit (Enter)")
        texts = (
            f"Hear {len(unit.demonstrations)} examples, with the picture.",
            f"{unit.comparison.prompt} It gets harder with each right answer.",
            f"Name the finding in {BLIND_QUESTIONS} new patients. One mistake is allowed."
            if unit.conditions
            else f"Tap along with S1 in {BLIND_TAPS} new patients. One mistake is allowed.",
        )
        for stage, text in zip(self._stages, texts, strict=True):
            stage.setText(text)
        for place, widgets in enumerate(self.beats):
            for widget in widgets:
                widget.setVisible(place < len(unit.presets))
        for (title, bar, count), name in zip(self.beats, unit.presets, strict=False):
            heard = self._heard.get(name, 0)
            title.setText(shipped_preset(name).title)
            bar.setValue(min(heard, TARGET_BEATS))
            bar.setAccessibleName(f"Beats heard of {title.text()}")
            count.setText(f"{heard} of {TARGET_BEATS}" if heard < TARGET_BEATS else f"{heard}")

    def _middle(self) -> QWidget:
        words = column(self.title, self.goal, spacing=2)
        header = row(words, self.start)
        header.setStretchFactor(words, 1)
        stages = row(spacing=10)
        for title, text in zip(STAGES, self._stages, strict=True):
            stages.addWidget(_card(title, text), 1)
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setColumnMinimumWidth(0, 250)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(2, 76)
        for place, widgets in enumerate(self.beats):
            for column_number, widget in enumerate(widgets):
                grid.addWidget(widget, place, column_number)
        heard = column(label("Beats heard", "title"), label(REPETITION, "muted", wrap=True), grid, spacing=6)
        about_cases = label("An age and a complaint. Examine the chest, then reassure or refer.", wrap=True)
        further = row(spacing=10)
        further.addWidget(_card("REVIEW", self.due, self.review), 1)
        further.addWidget(_card("CLINICAL CASES", about_cases, self.start_cases), 1)
        parts = (self.result, header, stages, heard, STRETCH, further, label(NOTICE, "small"))
        return side(column(*parts, spacing=14, margins=(24, 14)))


def _card(heading: str, text: QWidget, *buttons: QWidget) -> QFrame:
    words = column(label(heading, "heading"), text, STRETCH, spacing=3)
    layout = row(words, *buttons, margins=(12, 8))
    layout.setStretchFactor(words, 1)
    return container(layout, "card")
