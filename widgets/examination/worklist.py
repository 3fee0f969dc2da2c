"""The table of patients, with its search and filters."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QLineEdit, QTableView, QWidget

from processing.examination.dates import typed_date
from processing.examination.worklist import CANNOT_TELL, REFER, REVIEW_STATES, TO_DECIDE, URGENCY, WorklistRow
from widgets.common.controls import STRETCH, column, combo, container, describe, label, plain_tip, row
from widgets.common.theme import theme

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole


class WorklistColumn(NamedTuple):
    """A column's title, width, text and sort key. A width of 0 takes the room that is left."""

    title: str
    width_px: int
    text: Callable[[WorklistRow], str]
    order: Callable[[WorklistRow], Any]


def _name(visit: WorklistRow) -> str:
    return visit.patient.name.strip() or visit.title


def _text_order(text: str) -> tuple[int, str]:
    """Numbers sort by their size."""
    return (len(text) if text.isdigit() else 1 << 20), text.casefold()


COLUMNS = (
    WorklistColumn("Patient", 170, _name, lambda each: _text_order(_name(each))),
    WorklistColumn("ID", 90, lambda each: each.patient.identifier, lambda each: _text_order(each.patient.identifier)),
    WorklistColumn("Born", 96, lambda each: each.patient.born, lambda each: typed_date(each.patient.born) or date.max),
    WorklistColumn("Date", 96, lambda each: str(each.day or ""), lambda each: -(each.day or date.min).toordinal()),
    WorklistColumn("Files", 56, lambda each: str(each.recordings), lambda each: each.recordings),
    WorklistColumn("Finding", 0, lambda each: each.finding, lambda each: each.finding.casefold()),
    WorklistColumn(
        "Referral",
        116,
        lambda each: each.referral,
        lambda each: (URGENCY.index(each.referral), -each.refer_probability),
    ),
    WorklistColumn("Reviewed", 90, lambda each: each.reviewed, lambda each: REVIEW_STATES.index(each.reviewed)),
)
PATIENT, DAY, FINDING, REFERRAL = 0, 3, 5, 6
REFERRAL_COLORS = {REFER: "bad", TO_DECIDE: "warning", CANNOT_TELL: "warning"}
SELECTIONS = {"all": "All patients", "refer": "To refer or decide", "open": "Not reviewed", "done": "Reviewed"}
PERIODS = {"": "Any date", "0": "Today", "6": "Last 7 days", "29": "Last 30 days", "364": "Last year"}


class WorklistModel(QAbstractTableModel):
    """The rows that are shown, in their order."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[WorklistRow] = []

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return COLUMNS[section].title if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        visit, place = self.rows[index.row()], index.column()
        if role == Role.DisplayRole:
            return COLUMNS[place].text(visit)
        if role == Role.ForegroundRole and place == REFERRAL:
            return theme.color(REFERRAL_COLORS.get(visit.referral, "muted"))
        if role == Role.ForegroundRole and place == DAY and not visit.day_is_entered:
            return theme.color("muted")
        if role == Role.FontRole and (place == PATIENT or (place == FINDING and visit.by_clinician)):
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        if role == Role.ToolTipRole:
            tips = {
                PATIENT: f"Recordings: {visit.title}",
                DAY: "The date of the examination" if visit.day_is_entered else "The date of the newest file",
                FINDING: f"{'The clinician' if visit.by_clinician else 'The program'}: {visit.finding}",
            }
            return plain_tip(tips.get(place, ""))
        return None


class WorklistView(QWidget):
    """The table of visits, with its search field and filters.

    Rows keep their places while others are being screened, so that none moves from under the pointer.
    """

    opened = Signal(str)
    """The title of the visit to open."""

    def __init__(self) -> None:
        super().__init__()
        self._all: dict[str, WorklistRow] = {}
        self._waiting = 0
        self.search = describe(
            QLineEdit(placeholderText="Name, ID, date or finding"), "Search", "Enter opens the selected patient"
        )
        self.search.setMinimumWidth(240)
        self.selection, self.period = combo(SELECTIONS, "Show"), combo(PERIODS, "Date")
        self.tools = container(row(self.search, self.selection, self.period, STRETCH))
        self.status = label("", "small")
        self.model = WorklistModel(self)
        self.table = table = describe(QTableView(), "Worklist", "Double-click a patient to open the recordings")
        table.setModel(self.model)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(28)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(REFERRAL, Qt.SortOrder.AscendingOrder)
        for place, each in enumerate(COLUMNS):
            table.setColumnWidth(place, each.width_px)
        header.setSectionResizeMode(FINDING, QHeaderView.ResizeMode.Stretch)
        self.setLayout(column(table, self.status, spacing=4, margins=(14, 4)))
        for signal in (self.search.textChanged, self.selection.currentIndexChanged, self.period.currentIndexChanged):
            signal.connect(self._arrange)
        header.sortIndicatorChanged.connect(self._arrange)
        table.activated.connect(self._open)
        self.search.returnPressed.connect(self._open)

    def set_rows(self, rows: Sequence[WorklistRow], waiting: int) -> None:
        """Replace all rows. `waiting` counts the visits that are still to be screened."""
        self._all, self._waiting = {each.title: each for each in rows}, waiting
        self._arrange()

    def update_rows(self, rows: Sequence[WorklistRow], waiting: int) -> None:
        """Change some rows in place. They are sorted again once nothing waits."""
        self._all |= {each.title: each for each in rows}
        self._waiting = waiting
        if not waiting:
            self._arrange()
            return
        self.model.rows = [self._all[each.title] for each in self.model.rows]
        self.table.viewport().update()
        self._show_status()

    def select(self, title: str) -> None:
        """Select a visit's row, if it is shown. The table does not scroll to it, away from those to refer."""
        self.table.setAutoScroll(False)
        for place, each in enumerate(self.model.rows):
            if each.title == title:
                self.table.selectRow(place)
        self.table.setAutoScroll(True)

    def _selected(self) -> str | None:
        chosen = self.table.selectionModel().selectedRows()
        return self.model.rows[chosen[0].row()].title if chosen else None

    def _wanted(self) -> list[WorklistRow]:
        words, days, today = self.search.text().casefold().split(), self.period.currentData(), date.today()
        selected: Callable[[WorklistRow], bool] = {
            "all": lambda each: True,
            "refer": lambda each: each.referral in (REFER, TO_DECIDE),
            "open": lambda each: each.reviewed != REVIEW_STATES[-1],
            "done": lambda each: each.reviewed == REVIEW_STATES[-1],
        }[self.selection.currentData()]
        return [
            each
            for each in self._all.values()
            if selected(each)
            and (not words or each.matches(words))
            and (not days or (each.day and (today - each.day).days <= int(days)))
        ]

    def _arrange(self) -> None:
        header, selected = self.table.horizontalHeader(), self._selected()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self.model.beginResetModel()
        self.model.rows = sorted(self._wanted(), key=COLUMNS[header.sortIndicatorSection()].order, reverse=descending)
        self.model.endResetModel()
        self.select(self.model.rows[0].title if len(self.model.rows) == 1 else selected or "")
        self._show_status()

    def _show_status(self) -> None:
        rows, shown = self._all.values(), len(self.model.rows)
        parts = (
            f"{len(rows):,} patient{'s' * (len(rows) != 1)}" + (f", {shown:,} shown" if shown < len(rows) else ""),
            f"{sum(each.referral == REFER for each in rows):,} to refer",
            f"{sum(each.reviewed != REVIEW_STATES[-1] for each in rows):,} not reviewed",
            f"Screening: {self._waiting:,} to go. The order is renewed at the end." if self._waiting else "",
        )
        self.status.setText("  ·  ".join(filter(None, parts)))

    def _open(self) -> None:
        if (title := self._selected()) is not None:
            self.opened.emit(title)
