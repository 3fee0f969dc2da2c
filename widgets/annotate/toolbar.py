"""The editor's most used commands, and a line that says what just happened."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFrame, QMenu

from widgets.common.controls import STRETCH, ElidedLabel, IconButton, column, describe, row, styled
from widgets.common.theme import theme
from widgets.timeline.time_axis import LEFT_GUTTER

HINT_MS = 8000
GROUP_GAP_PX = 10


class Toolbar(QFrame):
    """A row of tool buttons above a line for hints."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "plot")
        self.hint = ElidedLabel("muted")
        self.buttons: dict[str, IconButton] = {}
        self._tools = row(spacing=0)
        layout = column(row(self._tools, STRETCH), row(self.hint, margins=(6, 0)), spacing=1)
        layout.setContentsMargins(LEFT_GUTTER - 6, 4, 8, 2)
        self.setLayout(layout)
        self._standing, self._color = ("", False), "muted"
        theme.changed.connect(self._recolor)
        self._fading = QTimer(self, singleShot=True, interval=HINT_MS)
        self._fading.timeout.connect(self.clear)

    def add_group(self, tools: Iterable[tuple[str, QAction]]) -> None:
        """Add a button for each icon and action."""
        for icon, action in tools:
            name = action.text().replace("&", "")
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            tool = self.buttons[name] = IconButton(icon, name, f"{name} ({keys})")
            tool.clicked.connect(partial(_trigger, action))
            self._tools.addWidget(tool)
        self._tools.addSpacing(GROUP_GAP_PX)

    def add_menu(self, icon: str, name: str, tip: str, menu: QMenu) -> None:
        """Add a button that opens a menu."""
        tool = self.buttons[name] = IconButton(icon, name, tip, text=True)
        tool.setMenu(menu)
        tool.setPopupMode(IconButton.ToolButtonPopupMode.InstantPopup)
        self._tools.addWidget(tool)
        self._tools.addSpacing(GROUP_GAP_PX)

    def say(self, text: str) -> None:
        """Show the answer to a command in the hint line, for a few seconds."""
        self._show(text.strip(), "text")
        self._fading.start()

    def set_standing_hint(self, text: str, warning: bool) -> None:
        """Set what is shown while there is no answer to show. An edit makes the last answer obsolete."""
        self._standing = text, warning
        self.clear()

    def clear(self) -> None:
        """Take away the last answer."""
        self._fading.stop()
        self._show(self._standing[0], "warning" if self._standing[1] else "muted")

    def _show(self, text: str, color: str) -> None:
        self._color = color
        self._recolor()
        describe(self.hint, "Hint", text).setText(text)

    def _recolor(self) -> None:
        if (style := f"color: {theme.color(self._color).name()}") != self.hint.styleSheet():
            self.hint.setStyleSheet(style)


def _trigger(action: QAction, _checked: bool = False) -> None:
    action.trigger()
