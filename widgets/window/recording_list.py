"""The recordings that were opened, grouped by patient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from widgets.common.controls import STRETCH, column, describe, label, plain_tip, row, styled
from widgets.common.theme import theme

BADGE_WIDTH_PX = 90


@dataclass(frozen=True)
class RecordingRow:
    """One line of the list."""

    path: Path
    title: str
    group: str = ""
    """Neighbouring rows of one group stand under one heading."""


@dataclass(frozen=True)
class Badge:
    """A word beside a recording, such as its status."""

    text: str
    color: str = "muted"
    tip: str = ""


class RecordingList(QFrame):
    """The window's left column."""

    chosen = Signal(object)
    """The Path of the recording that the user picked."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel").setMinimumWidth(170)
        self.count = label("", "small")
        self.empty = label("Open a file or a folder, or drop one anywhere on this window.", "muted", wrap=True)
        self.empty.setContentsMargins(14, 0, 14, 0)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.tree = describe(QTreeWidget(), "Recordings", "Page Down opens the next recording, Page Up the previous")
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setUniformRowHeights(True)
        self.tree.setIndentation(14)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setColumnWidth(1, BADGE_WIDTH_PX)
        self.above = column(spacing=4, margins=(10, 0))
        """Room for a workspace's own controls."""
        self.below = column(spacing=4)
        heading = row(label("RECORDINGS", "heading"), STRETCH, self.count, margins=(14, 6))
        layout = column(heading, self.above, self.empty, self.tree, self.below, spacing=4, margins=(0, 6))
        for filler in (self.empty, self.tree):
            layout.setStretchFactor(filler, 1)
        self.setLayout(layout)
        self._items: dict[Path, QTreeWidgetItem] = {}
        self._badges: dict[Path, Badge] = {}
        self._paths: list[Path] = []
        self.tree.currentItemChanged.connect(self._current_changed)
        theme.changed.connect(self._recolor)
        self.set_rows([])

    def set_rows(self, rows: Sequence[RecordingRow]) -> None:
        """Replace the list. Badges stay with their paths."""
        self._paths = [each.path for each in rows]
        self._items = {}
        tops: list[QTreeWidgetItem] = []
        bold = self.font()
        bold.setBold(True)
        for index, each in enumerate(rows):
            item = self._items[each.path] = QTreeWidgetItem([each.title])
            item.setData(0, Qt.ItemDataRole.UserRole, index)
            item.setToolTip(0, plain_tip(each.path.name))
            if not each.group:
                tops.append(item)
                continue
            if index == 0 or rows[index - 1].group != each.group:
                tops.append(QTreeWidgetItem([each.group]))
                tops[-1].setFont(0, bold)
            tops[-1].addChild(item)
        with QSignalBlocker(self.tree):
            self.tree.clear()
            self.tree.addTopLevelItems(tops)
            self.tree.expandAll()
        self.count.setText(f"{len(rows):,}" if rows else "")
        self.empty.setVisible(not rows)
        self.tree.setVisible(bool(rows))
        self._recolor()

    def set_badges(self, badges: Mapping[Path, Badge]) -> None:
        """Replace all badges."""
        gone = {path: Badge("") for path in self._badges.keys() - badges.keys()}
        self.update_badges({**gone, **badges})
        self._badges = dict(badges)
        self.tree.setColumnHidden(1, not badges)

    def update_badges(self, badges: Mapping[Path, Badge]) -> None:
        """Change some badges and keep the rest."""
        self._badges.update(badges)
        self.tree.setColumnHidden(1, not self._badges)
        for path, badge in badges.items():
            if item := self._items.get(path):
                item.setText(1, badge.text)
                item.setForeground(1, theme.color(badge.color))
                item.setToolTip(1, plain_tip(badge.tip))
                item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def set_current(self, path: Path | None) -> None:
        """Select a recording's row, with no signal. A sound that is not listed leaves no patient selected."""
        if path not in self._items:
            with QSignalBlocker(self.tree):
                self.tree.selectionModel().clear()
        elif self.tree.currentItem() is not self._items[path]:
            with QSignalBlocker(self.tree):
                self.tree.setCurrentItem(self._items[path])
            self.tree.scrollToItem(self._items[path])

    def _recolor(self) -> None:
        self.update_badges(dict(self._badges))

    def _current_changed(self, item: QTreeWidgetItem | None) -> None:
        if item and (index := item.data(0, Qt.ItemDataRole.UserRole)) is not None:
            self.chosen.emit(self._paths[index])
