"""The teacher's tools, of which one is in view."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QListWidget, QWidget

from widgets.common.controls import column, describe, row
from widgets.learn.layout import fill, left_panel, mode_switch
from widgets.window.frame import PageStack


class TeacherPage(QWidget):
    """The list of the teacher's tools, beside the page of the chosen one."""

    tool_changed = Signal()

    def __init__(self, tools: Mapping[str, QWidget]) -> None:
        """`tools` are the pages, by title."""
        super().__init__()
        self.modes, self._pages = mode_switch(), list(tools.values())
        self.tools = describe(QListWidget(), "Teacher's tools")
        self.tools.addItems(list(tools))
        self.tools.setStyleSheet("QListView::item { padding: 7px 12px; }")
        self.tools.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._stack = PageStack()
        fill(self, left_panel(column(row(self.modes, margins=(10, 0)), self.tools, margins=(0, 10))), self._stack)
        self.tools.currentRowChanged.connect(self._show_tool)
        self.tools.setCurrentRow(0)

    @property
    def tool(self) -> QWidget:
        """The page that is in view."""
        return self._pages[self.tools.currentRow()]

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.tools.setFocus()

    def _show_tool(self) -> None:
        self._stack.show_page(self.tool)
        self.tool_changed.emit()
