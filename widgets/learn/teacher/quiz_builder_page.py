"""Choosing the conditions and the recordings of a quiz file."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, QStringListModel, Qt
from PySide6.QtWidgets import (
    QCompleter,
    QFormLayout,
    QFrame,
    QLayout,
    QLineEdit,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
)

from processing.chest import ALL_SITES
from processing.teaching.questions import LEVELS, MOST_CHOICES, MOST_QUESTIONS
from processing.teaching.quiz_file import TITLE_LENGTH
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    Segments,
    button,
    column,
    combo,
    container,
    describe,
    label,
    plain_tip,
    row,
    styled,
)
from widgets.learn.conditions import ConditionList
from widgets.learn.layout import framed
from widgets.learn.picture.waveform import LiveWaveform

LIST_PX = 290
KINDS = {"practice": "Practice", "exam": "Exam"}
KIND_TIPS = {
    "practice": "Each answer is marked and explained at once",
    "exam": "No picture and no marks until the end",
}
COLUMNS = {"Recording": 170, "Diagnosis": 190, "Beats": 100, "Wrong choices": 100}
NO_RECORDINGS = "Add recordings of your own. Each needs only a diagnosis, or a folder that is named after it."
CHECK_CHOICES = "A real patient may have more than the diagnosis says. Check that no wrong choice is true."


class QuizBuilderPage(QFrame):
    """A quiz's settings, its conditions to tick, and its real recordings with their answers."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel")
        self.open = button("Open…", "Change a quiz file that you saved earlier")
        self.try_out = button("Try it", "Sit the quiz as a student would. Your answers are not kept.")
        self.save = button("Save quiz…", "Write the one file that you hand out", primary=True)
        self.count = ElidedLabel("muted")
        self.title = _line("Title", "What your students see", TITLE_LENGTH)
        self.kind = Segments(KINDS, "Kind of quiz", KIND_TIPS)
        levels = {str(number): level.title for number, level in LEVELS.items()}
        self.level = combo(levels, "Level", "Sets the number of choices, and the noise")
        self.patients = describe(QSpinBox(), "Patients of each condition")
        self.patients.setRange(1, MOST_QUESTIONS)
        self.conditions = ConditionList(checkable=True)
        self.conditions.setFixedWidth(LIST_PX)

        self.add_files = button("Add recordings…", "The beats are found for you")
        self.add_folder = button("Add a folder…", "Each recording takes its folder's name as its diagnosis")
        self.remove = button("Remove", "Take the selected recording out of the quiz")
        self.recordings = describe(QTreeWidget(), "Recordings", "Select one to hear it, and to give its diagnosis")
        self.recordings.setRootIsDecorated(False)
        self.recordings.setHeaderLabels(list(COLUMNS))
        for place, width_px in enumerate(COLUMNS.values()):
            self.recordings.setColumnWidth(place, width_px)
        self.waveform = LiveWaveform()
        self.waveform.setFixedHeight(140)
        self.diagnosis = _line("Diagnosis", "The right answer", TITLE_LENGTH)
        self._titles = QStringListModel(self)
        completer = QCompleter(self._titles, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.diagnosis.setCompleter(completer)
        tip = f"Up to {MOST_CHOICES - 1}, with semicolons between them"
        self.wrong = _line("Wrong choices", tip, MOST_CHOICES * TITLE_LENGTH)
        sites = {"": "Not known", **{key: site.name for key, site in ALL_SITES.items()}}
        self.site = combo(sites, "Site", "Where the stethoscope lay. Students see it on the chest.")
        form = QFormLayout()
        form.addRow("Diagnosis", row(self.diagnosis, label("Site"), self.site))
        form.addRow("Wrong choices", self.wrong)
        self._selected = container(column(framed(self.waveform), form, spacing=6))
        self._note = label("", "small", wrap=True)
        self.setLayout(self._layout())
        self.show_recordings([], -1)

    @property
    def current(self) -> int:
        """The place of the selected recording; -1 if there is none."""
        return self.recordings.currentIndex().row()

    def offer_diagnoses(self, titles: Sequence[str]) -> None:
        """Set the titles that the diagnosis field completes."""
        self._titles.setStringList(sorted(titles))

    def show_recordings(self, rows: Sequence[Sequence[str]], current: int) -> None:
        """Show a row of text for each recording, in the order of `COLUMNS`, and select row `current`."""
        with QSignalBlocker(self.recordings):
            self.recordings.clear()
            for number, cells in enumerate(rows):
                item = QTreeWidgetItem(self.recordings, list(cells))
                for place, cell in enumerate(cells):
                    item.setToolTip(place, plain_tip(cell))
                if number == current:
                    self.recordings.setCurrentItem(item)
        self._selected.setVisible(bool(rows))
        self.remove.setEnabled(bool(rows))
        self._note.setText(CHECK_CHOICES if rows else NO_RECORDINGS)

    def _layout(self) -> QLayout:
        header = row(label("Build a quiz", "title"), self.count, self.open, self.try_out, self.save)
        header.setStretchFactor(self.count, 1)
        self.count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        settings = row(self.title, self.kind, self.level, label("Patients of each condition"), self.patients)
        settings.setStretchFactor(self.title, 1)
        tools = row(label("REAL RECORDINGS", "heading"), STRETCH, self.add_files, self.add_folder, self.remove)
        table = framed(self.recordings)
        recordings = column(tools, table, self._selected, self._note, spacing=6)
        recordings.setStretchFactor(table, 1)
        conditions = column(row(label("GENERATED PATIENTS", "heading"), margins=(10, 7)), self.conditions, spacing=6)
        body = row(conditions, recordings, spacing=16)
        body.setStretchFactor(recordings, 1)
        return column(header, settings, body, spacing=10, margins=(16, 10))


def _line(name: str, tip: str, length: int) -> QLineEdit:
    line = describe(QLineEdit(), name, tip)
    line.setPlaceholderText(f"{name}: {tip[0].lower()}{tip[1:]}")
    line.setMaxLength(length)
    return line
