"""Where a quiz is started, and its results and a student's progress are seen."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QSpinBox, QWidget

from processing.teaching.progress import Tally
from processing.teaching.questions import LEVELS
from widgets.common.controls import STRETCH, Disclosure, button, column, container, describe, label, row, rule
from widgets.learn.keys import bind, bind_enter
from widgets.learn.layout import LEFT_PX, button_text, fill, mode_switch, side
from widgets.learn.progress_chart import ProgressChart
from widgets.learn.result_card import ResultCard

HIGHEST_NUMBER = 999_999
WEAK_SPOTS_SHOWN = 6


class QuizPage(QWidget):
    """The ways to start a quiz, beside the last result, the chart of scores and the weak spots."""

    study = Signal(str)
    """The student wants to hear this topic again."""

    def __init__(self) -> None:
        super().__init__()
        self.modes = mode_switch()
        self.levels = {number: button(f"{number}   {each.title}", each.description) for number, each in LEVELS.items()}
        self._about_level = label("", "muted", wrap=True)
        for number, choice in self.levels.items():
            choice.setCheckable(True)
            choice.setAutoExclusive(True)
            choice.setStyleSheet("text-align: left")
            choice.toggled.connect(self._describe_level)
            bind(self, str(number), choice.click)
        self.start = button("Start quiz (Enter)", "Ten new patients, drawn towards your weak spots", primary=True)
        self.start_cases = button("Clinical cases (C)", "Examine three patients, and reassure or refer (C)")
        self.student = describe(QLineEdit(), "Your name", "Goes into the results that you hand in")
        self.student.setPlaceholderText("Your name")
        self.open_file = button("Open a quiz file… (O)", "Sit a quiz that your teacher handed out (O)")
        self.export = button("Export all results…", "Every answer given on this user account, as CSV")
        self.number = describe(QSpinBox(), "Quiz number", "Everybody who enters this number and level gets one quiz")
        self.number.setRange(0, HIGHEST_NUMBER)
        self.number.setValue(1)
        self.start_numbered = button("Quiz with this number", "The same ten patients for the whole class")
        self.start_folder = button("Quiz from a folder…", "Ask about a folder's recordings; the number picks which")
        number_row = row(label("Number"), self.number)
        number_row.setStretchFactor(self.number, 1)
        self.advanced = Disclosure(
            "Advanced", container(column(number_row, self.start_numbered, self.start_folder, spacing=6))
        )

        self.save_result = button("Save this result…", "Write the file that you hand in to your teacher")
        self.result = ResultCard(self.save_result)
        self.chart = ProgressChart()
        self.weak_spots = [button(f"Weak spot {place + 1}") for place in range(WEAK_SPOTS_SHOWN)]
        self._about_weak_spots = label("", "muted", wrap=True)
        self._topics: list[str] = []
        fill(self, self._left(), self._middle())
        bind(self, "C", self.start_cases.click)
        bind(self, "O", self.open_file.click)
        bind_enter(self, self._enter)

    @property
    def level(self) -> int:
        """The chosen key of `LEVELS`."""
        return next((number for number, choice in self.levels.items() if choice.isChecked()), 1)

    def show_progress(self, sittings: Sequence[Tally], weak: Sequence[Tally], titles: Mapping[str, str]) -> None:
        """Show the chart and the weak spots. `titles` has the title of each topic that is a preset."""
        self.chart.set_sittings(sittings)
        self.export.setEnabled(bool(sittings))
        self._topics = [tally.name for tally in weak]
        for place, spot in enumerate(self.weak_spots):
            spot.setVisible(place < len(weak))
        for spot, tally in zip(self.weak_spots, weak, strict=False):
            title = titles.get(tally.name, tally.name)
            spot.setText(f"{button_text(title)}   ·   {tally.right} of {tally.asked} right")
            describe(spot, title, f"Listen again: {title}")
        some = "These come back sooner, until you have each right three times running. Click one to study it."
        self._about_weak_spots.setText(some if weak else "None so far. What you get wrong will come back sooner.")

    def _left(self) -> QWidget:
        levels = (label("LEVEL", "heading"), *self.levels.values(), self._about_level)
        practice = column(*levels, self.start, self.start_cases, spacing=6)
        in_class = column(label("IN A CLASS", "heading"), self.student, self.open_file, self.export, spacing=6)
        self._about_level.setMinimumHeight(54)
        layout = column(self.modes, practice, rule(), in_class, self.advanced, STRETCH, spacing=12, margins=(10, 10))
        return side(layout, LEFT_PX)

    def _middle(self) -> QWidget:
        grid = QGridLayout()
        for place, spot in enumerate(self.weak_spots):
            spot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            spot.clicked.connect(partial(self._study, place))
            grid.addWidget(spot, *divmod(place, 3))
            grid.setColumnStretch(place % 3, 1)
        weak = column(label("Weak spots", "title"), self._about_weak_spots, grid, spacing=6)
        layout = column(self.result, label("Your progress", "title"), self.chart, weak, spacing=12, margins=(24, 14))
        layout.setStretchFactor(self.chart, 1)
        return container(layout, "panel")

    def _describe_level(self) -> None:
        self._about_level.setText(LEVELS[self.level].description)

    def _enter(self) -> None:
        if self.student.hasFocus():
            self.open_file.setFocus()
        else:
            (self.start_numbered if self.number.hasFocus() else self.start).click()

    def _study(self, place: int, _checked: bool = False) -> None:
        self.study.emit(self._topics[place])
