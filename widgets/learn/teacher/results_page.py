"""A class's marks, by student and by condition."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFrame, QTreeWidget, QTreeWidgetItem

from processing.teaching.results import ResultTable
from widgets.common.controls import STRETCH, button, column, combo, container, describe, label, plain_tip, row, styled
from widgets.learn.layout import framed

EMPTY = "Each student sits your quiz, clicks Save this result, and sends you the file. Add those files here."


class ResultTableView(QTreeWidget):
    """A table of results. A click on a column's title sorts by it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        describe(self, name)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)

    def show_table(self, table: ResultTable) -> None:
        """Replace the content, in the table's own order."""
        self.clear()
        self.setHeaderLabels(list(table.header))
        self.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        for cells in table.rows:
            item = QTreeWidgetItem(self)
            for place, cell in enumerate(cells):
                item.setData(place, Qt.ItemDataRole.DisplayRole, cell)
                item.setToolTip(place, plain_tip(str(cell)))
        self.setSortingEnabled(True)
        for place in range(len(table.header) - 1):
            self.resizeColumnToContents(place)
            self.setColumnWidth(place, min(self.columnWidth(place) + 12, 300))


class ClassResultsPage(QFrame):
    """The choice of a quiz, over its tables by student and by condition."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel")
        self.quiz = combo({}, "Quiz", "The quiz whose marks are shown")
        self.quiz.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.quiz.setMinimumContentsLength(40)
        self.add = button("Add result files…", "The CSV files that your students sent", primary=True)
        self.clear = button("Clear", "Empty the tables. The files stay as they are.")
        self.saves = [button("Save as CSV…", f"Save the table by {each}") for each in ("student", "condition")]
        self.students, self.conditions = ResultTableView("By student"), ResultTableView("By condition")
        self._empty = label(EMPTY, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._tables = container(
            column(
                row(label("BY STUDENT, AT THE FIRST ATTEMPT", "heading"), STRETCH, self.saves[0]),
                framed(self.students),
                row(label("BY CONDITION", "heading"), STRETCH, self.saves[1]),
                framed(self.conditions),
            )
        )
        header = row(label("Class results", "title"), self.quiz, STRETCH, self.clear, self.add)
        layout = column(header, self._empty, self._tables, spacing=12, margins=(16, 10))
        for each in (self._empty, self._tables):
            layout.setStretchFactor(each, 1)
        self.setLayout(layout)
        self.show_tables(None)

    def show_tables(self, tables: tuple[ResultTable, ResultTable] | None) -> None:
        """Show the tables by student and by condition, or with None how to add result files."""
        self._empty.setVisible(tables is None)
        for each in (self._tables, self.quiz, self.clear):
            each.setVisible(tables is not None)
        for view, table in zip((self.students, self.conditions), tables or (), strict=False):
            view.show_table(table)
