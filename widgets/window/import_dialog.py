"""The beginning of a file, and the choices that say how to read it."""

from collections.abc import Mapping, Sequence

from PySide6.QtGui import QDoubleValidator
from PySide6.QtWidgets import QAbstractItemView, QFormLayout, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from processing.errors import as_sentence
from widgets.common.controls import column, combo, describe, label, size_within_screen
from widgets.common.form_dialog import FormDialog

AUTOMATIC = "As the file shows"
REMEMBERED = "Your choices are remembered for the files in this folder that have the same columns."
LOWEST_HZ, HIGHEST_HZ = 1, 10_000_000
LONGEST_CELL = 60

Fields = Mapping[str, tuple[str, Mapping[str, str]]]
"""For each key, its title, and the titles of its choices by their keys."""


class ImportDialog(FormDialog):
    """A drop-down for each field and a sample rate, under the file's first rows."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        problem: str,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        fields: Fields,
    ) -> None:
        self.boxes, form = {key: combo(choices, title) for key, (title, choices) in fields.items()}, QFormLayout()
        for key, box in self.boxes.items():
            form.addRow(fields[key][0], box)
        self.rate = describe(QLineEdit(), "Sample rate in Hz")
        self.rate.setPlaceholderText(AUTOMATIC)
        self.rate.setValidator(QDoubleValidator(0, HIGHEST_HZ, 4, self.rate))
        form.addRow("Sample rate, Hz", self.rate)
        self.table = _table(headings, rows)
        question = label(as_sentence(problem), "strong", wrap=True)
        content = column(question, self.table, form, label(REMEMBERED, "small", wrap=True), spacing=10)
        super().__init__(parent, f"How to read {name}", "Read", content)
        question.setVisible(bool(problem))
        self.table.setVisible(bool(rows))
        size_within_screen(self, 680, 560 if rows else 200)

    def values(self) -> dict[str, str | float | None] | None:
        """Return the choices by key, with `rate_hz`; or None after saying what is wrong with them."""
        values = {key: box.currentData() or None for key, box in self.boxes.items()}
        if text := self.rate.text().strip():
            rate_hz, is_number = self.locale().toDouble(text)
            values["rate_hz"] = rate_hz
            if not is_number or not LOWEST_HZ <= rate_hz <= HIGHEST_HZ:
                self.show_problem("the sample rate must be a number of hertz, such as 4000")
                return None
        return values


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> QTableWidget:
    table = describe(QTableWidget(len(rows), len(headings)), "The first rows of the file")
    table.setHorizontalHeaderLabels(headings)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    for line, cells in enumerate(rows):
        for at, cell in enumerate(cells[: len(headings)]):
            table.setItem(line, at, QTableWidgetItem(cell[:LONGEST_CELL]))
    return table
