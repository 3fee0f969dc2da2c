"""The editor's commands as Qt actions: their menus, their keys and the shortcut sheet."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from app.workspaces.annotate.commands import SHEET_COLUMNS, SHEET_NOTE, EditorCommand
from widgets.annotate.dialogs import ShortcutSheet
from widgets.annotate.keyboard import KeyboardGuard

if TYPE_CHECKING:
    from app.window.shell import Shell

KEY_SIGNS = {"Left": "←", "Right": "→", "Return": "Enter"}


class CommandMenus:
    """Holds a `QAction` for each of the editor's commands, in a submenu of Edit for each section."""

    def __init__(self, shell: Shell, keyboard: KeyboardGuard, commands: Sequence[EditorCommand]) -> None:
        self._shell, self._keyboard = shell, keyboard
        self.menus: dict[str, QMenu] = {}
        """By section."""
        self._built_in = [(command, self._add(command)) for command in commands]
        self._custom: list[tuple[EditorCommand, QAction]] = []
        self._enabled: tuple[bool, bool] | None = None
        self.sheet_action = shell.menus.add("help", "&Keys in Annotate", self._show_sheet, "?")

    def tools(self, *sections: str) -> list[tuple[str, QAction]]:
        """Return the icon and action of each command in `sections` that has an icon."""
        return [(each.icon, action) for each, action in self._built_in if each.icon and each.section in sections]

    def taken_keys(self) -> set[str]:
        """Return the keys of the program's own commands that work in Annotate."""
        actions = [*(action for _, action in self._built_in), *self._shell.menus.actions.values()]
        return {key.toString() for action in actions for key in action.shortcuts()}

    def set_custom(self, commands: Sequence[EditorCommand]) -> None:
        """Replace the commands of the team's own labels. Call `enable` afterwards."""
        for command, action in self._custom:
            self.menus[command.section].removeAction(action)
            action.deleteLater()
        self._custom, self._enabled = [(command, self._add(command)) for command in commands], None

    def enable(self, *, shown: bool) -> None:
        """Enable the commands if Annotate is `shown`, and those that need a recording only with one.

        They stay enabled while a recording opens; else the list would take their keys as a search.
        """
        has_recording = self._shell.document.recording is not None or self._shell.loader.path is not None
        if (shown, has_recording) != self._enabled:
            self._enabled = shown, has_recording
            for menu in self.menus.values():
                menu.menuAction().setVisible(shown)
            for command, action in (*self._built_in, *self._custom):
                action.setEnabled(shown and (has_recording or not command.needs_recording))

    def _add(self, command: EditorCommand) -> QAction:
        if command.section not in self.menus:
            self.menus[command.section] = self._shell.menus.add_menu("edit", command.section)
        action = self.menus[command.section].addAction(command.title.replace("&", "&&"))
        action.setShortcuts([QKeySequence(keys) for keys in command.keys])
        action.setAutoRepeat(command.repeats)
        action.triggered.connect(partial(self._run, command))
        return action

    def _run(self, command: EditorCommand, _checked: bool = False) -> None:
        can_run = self._shell.document.recording is not None or not command.needs_recording
        if can_run and (command.repeats or not self._keyboard.repeating):
            command.run()

    def _show_sheet(self) -> None:
        commands = [each for each, _ in (*self._built_in, *self._custom) if each.keys]

        def rows(section: str) -> list[tuple[str, str]]:
            return [(_keys_text(each.keys[0]), each.title) for each in commands if each.section == section]

        columns = [{section: rows(section) for section in sections} for sections in SHEET_COLUMNS]
        ShortcutSheet(self._shell.window, columns, SHEET_NOTE).open()


def _keys_text(keys: str) -> str:
    *modifiers, key = keys.split("+")
    return " ".join([*modifiers, KEY_SIGNS.get(key, key)])
