"""The numbers of a visit's sites as a table, or their change from another visit."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from processing.examination.numbers import NumberTable
from widgets.common.controls import describe, styled

LEAST_COLUMN_PX = 150


class NumberTableView(QTableWidget):
    """A column for each site."""

    def __init__(self) -> None:
        super().__init__()
        describe(
            styled(self, "ruled"), "Numbers", "Medians with their quartiles; with two visits, the change in brackets"
        )
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setMinimumSectionSize(LEAST_COLUMN_PX)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def set_table(self, table: NumberTable) -> None:
        """Replace the content."""
        self.clear()
        self.setRowCount(len(table.rows))
        self.setColumnCount(len(table.columns))
        self.setHorizontalHeaderLabels(table.columns)
        self.setVerticalHeaderLabels(list(table.rows))
        for line, cells in enumerate(table.rows.values()):
            for place, cell in enumerate(cells):
                self.setItem(line, place, QTableWidgetItem("  ".join(filter(None, cell))))
