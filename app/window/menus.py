"""The menu bar. Features add their commands to named groups, so that the order does not depend on who came first."""

import sys
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

GROUPS = {
    "&File": ("open", "save", "export", "quit"),
    "&Edit": ("undo", "edit", "select"),
    "&View": ("workspaces", "zoom", "view", "theme"),
    "&Play": ("play", "step"),
    "&Analyse": ("inspect", "analyse"),
    "&Help": ("help", "about"),
}

# Qt turns Ctrl into Command on macOS, where these two minimise and hide the window. Qt's Meta is the Control key there.
MACOS_KEYS = {"Ctrl+M": "Meta+M", "Ctrl+H": "Meta+H"}


def shortcut(keys: str) -> QKeySequence:
    """Return the key sequence for a text such as `Ctrl+M`, avoiding those that the system keeps for itself."""
    return QKeySequence(MACOS_KEYS.get(keys, keys) if sys.platform == "darwin" else keys)


class Menus:
    """The window's menus, as the named `GROUPS` that commands are added to."""

    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        self._ends: dict[str, tuple[QMenu, QAction]] = {}
        self._needing_recording: list[QAction] = []
        self._recording_shown = False
        self.actions: dict[str, QAction] = {}
        """Every command by its title, without the ampersand."""
        for title, groups in GROUPS.items():
            menu = window.menuBar().addMenu(title)
            self._ends |= {group: (menu, menu.addSeparator()) for group in groups}

    def add(
        self,
        group: str,
        title: str,
        run: Callable[[], object],
        keys: str | Sequence[str] = (),
        *,
        needs_recording: bool = False,
        checkable: bool = False,
    ) -> QAction:
        """Add a command that calls `run` at the end of one of `GROUPS`, and return its action.

        `keys` is one shortcut or several. With `needs_recording`, it is enabled only while a recording is shown.
        """
        action = QAction(title, self._window, checkable=checkable)
        action.setShortcuts([shortcut(each) for each in ([keys] if isinstance(keys, str) else keys)])
        action.triggered.connect(lambda: run())
        self.insert(group, action)
        if needs_recording:
            self._needing_recording.append(action)
            action.setEnabled(self._recording_shown)
        return action

    def insert(self, group: str, action: QAction) -> None:
        """Put an existing action at the end of one of `GROUPS`."""
        menu, end = self._ends[group]
        menu.insertAction(end, action)
        self.actions[action.text().replace("&", "")] = action

    def add_menu(self, group: str, title: str) -> QMenu:
        """Add an empty submenu at the end of one of `GROUPS`, and return it."""
        submenu = QMenu(title, self._window)
        self.insert(group, submenu.menuAction())
        return submenu

    def add_choice(
        self, group: str, title: str, choices: Mapping[str, str], current: str, chosen: Callable[[str], object]
    ) -> None:
        """Add a submenu of exclusive `choices`, titles by key. `chosen` gets the key that the user picks."""
        submenu = self.add_menu(group, title)
        actions = QActionGroup(submenu)
        for key, text in choices.items():
            action = self.actions[text] = actions.addAction(submenu.addAction(text))
            action.setCheckable(True)
            action.setChecked(key == current)
            action.setData(key)
        actions.triggered.connect(lambda action: chosen(action.data()))

    def set_recording_shown(self, shown: bool) -> None:
        """Enable or disable the commands that need a recording."""
        self._recording_shown = shown
        for action in self._needing_recording:
            action.setEnabled(shown)
