"""A table over a sequence of any length: only the rows in view are ever turned into text."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from widgets.annotate.chips import color_of
from widgets.common.controls import describe, plain_tip
from widgets.common.theme import theme

Index = QModelIndex | QPersistentModelIndex
Cell = tuple[str, str]
"""Its text, and its colour: `text`, `muted`, or `@` and a label's name."""

ROW_PX = 23
KEPT_ROWS = 8
STRETCHES = 0
DISPLAY, TIP, COLOR, ALIGNMENT = (
    Qt.ItemDataRole.DisplayRole.value,
    Qt.ItemDataRole.ToolTipRole.value,
    Qt.ItemDataRole.ForegroundRole.value,
    Qt.ItemDataRole.TextAlignmentRole.value,
)
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self, table: QTableView, widths_px: Mapping[str, int], cells: Callable[[Any], Sequence[Cell]]) -> None:
        super().__init__(table)
        self.rows: Sequence[Any] = ()
        self._headings = list(widths_px)
        # Qt asks for each cell several times over.
        self.cells = lru_cache(KEPT_ROWS)(lambda position: cells(self.rows[position]))
        self._alignments = [LEFT if width == STRETCHES else RIGHT for width in widths_px.values()]

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        if role not in (DISPLAY, ALIGNMENT) or orientation != Qt.Orientation.Horizontal:
            return None
        return self._headings[section] if role == DISPLAY else self._alignments[section]

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if role == ALIGNMENT:
            return self._alignments[index.column()]
        if role not in (DISPLAY, TIP, COLOR):
            return None
        text, color = self.cells(index.row())[index.column()]
        if role == COLOR:
            return color_of(color[1:]) if color.startswith("@") else theme.color(color)
        return text if role == DISPLAY else plain_tip(text)


class LazyTable(QTableView):
    """A read-only table of any objects, which `cells` turns into a `Cell` for each column."""

    picked = Signal(object)
    """The list of rows that the user selected."""

    def __init__(
        self, name: str, tip: str, widths_px: Mapping[str, int], cells: Callable[[Any], Sequence[Cell]]
    ) -> None:
        """`widths_px` has each column's heading; a column of fixed width is aligned to the right."""
        super().__init__()
        describe(self, name, tip)
        self._model = _Model(self, widths_px, cells)
        self._following = False
        self.setModel(self._model)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(ROW_PX)
        header = self.horizontalHeader()
        # To highlight a heading, Qt would look at every row.
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setSelectionModel(QItemSelectionModel(self._model, header))
        for column, width in enumerate(widths_px.values()):
            header.setSectionResizeMode(column, header.ResizeMode.Fixed if width else header.ResizeMode.Stretch)
            header.resizeSection(column, width)
        self.selectionModel().selectionChanged.connect(self._report)
        # A click on the row that is selected already should still lead to its place.
        self.clicked.connect(self._report)

    @property
    def rows(self) -> Sequence[Any]:
        return self._model.rows

    def set_rows(self, rows: Sequence[Any]) -> None:
        """Show `rows`, and keep the scroll position."""
        scrolled = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.cells.cache_clear()
        self._model.endResetModel()
        self.verticalScrollBar().setValue(scrolled)

    def select(self, positions: Sequence[int]) -> None:
        """Select rows, given in order, and bring the first into view."""
        model, selection = self._model, QItemSelection()
        for _, pairs in groupby(enumerate(positions), key=lambda pair: pair[1] - pair[0]):
            run = [position for _, position in pairs]
            selection.select(model.index(run[0], 0), model.index(run[-1], model.columnCount() - 1))
        if list(positions) == self._selected():
            return
        self._following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if positions:
            first = model.index(positions[0], 0)
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(first)
        self._following = False

    def pick_next(self, time_s: float) -> None:
        """Pick the row after the selected one, or else the first with `start_s` from `time_s` on, cyclically."""
        selected = self._selected()
        later = (position for position, each in enumerate(self.rows) if each.start_s >= time_s)
        self.select([(selected[-1] + 1 if selected else next(later, 0)) % len(self.rows)])
        self._report()

    def _selected(self) -> list[int]:
        selection = self.selectionModel().selection()
        runs = [selection.at(index) for index in range(selection.count())]
        return sorted({position for run in runs for position in range(run.top(), run.bottom() + 1)})

    def _report(self) -> None:
        if not self._following:
            self.picked.emit([self.rows[position] for position in self._selected()])
