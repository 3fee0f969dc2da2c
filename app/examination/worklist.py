"""The worklist: the listed patients in a table, with those to refer first."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from app.examination.background_screening import BackgroundScreening
from widgets.common.controls import IconButton

if TYPE_CHECKING:
    from app.window.shell import Shell
    from widgets.examination.worklist import WorklistView

KEYS = "Ctrl+J"
REFRESH_MS = 250


class Worklist(QObject):
    """Shows the worklist and keeps its rows current. Opening it starts the screening of every listed visit."""

    def __init__(self, shell: Shell, screening: BackgroundScreening) -> None:
        super().__init__(shell)
        self._shell, self._screening = shell, screening
        self._changed: set[str | None] = set()
        self._soon = QTimer(self, singleShot=True, interval=REFRESH_MS)
        self._soon.timeout.connect(self._refresh)
        shell.menus.add("inspect", "&Worklist", self.toggle, KEYS)
        tip = f"All listed patients, with those to refer first ({KEYS})"
        self.button = IconButton("clipboard-list-outline", "Worklist", tip, text=True)
        self.button.clicked.connect(self.toggle)
        shell.frame.recordings.above.addWidget(self.button)
        screening.changed.connect(self._note_change)
        self._note_change(None)

    @cached_property
    def view(self) -> WorklistView:
        """The table's widget, built when it is first shown."""
        from widgets.examination.worklist import WorklistView

        view = WorklistView()
        view.opened.connect(self._open)
        return view

    @property
    def _visible(self) -> bool:
        return "view" in vars(self) and self._shell.inspected is self.view

    def toggle(self) -> None:
        """Show the worklist in place of the recording, or return from it."""
        if self._visible:
            self._shell.close_inspector()
        elif not self._shell.library.visits:
            self._shell.warn("The worklist shows the patients of a folder. Open one first.")
        else:
            self._shell.show_inspector(self.view, "Worklist", self.view.tools, timeline=False)
            self._changed.add(None)
            self._refresh()
            self.view.select((self._shell.library.current_visit or ("", []))[0])
            self.view.search.setFocus()

    def _note_change(self, title: str | None) -> None:
        if title is None:
            self.button.setVisible(self._shell.workspace.key == "review" and len(self._shell.library.visits) > 1)
        if self._visible:
            self._changed.add(title)
            if title is None:
                self._refresh()
            elif not self._soon.isActive():
                self._soon.start()

    def _refresh(self) -> None:
        changed, self._changed = self._changed, set()
        screening, listed = self._screening, self._shell.library.visits
        if None in changed:
            screening.screen_all()
            self.view.set_rows([screening.row(title) for title in listed], screening.waiting)
        else:
            self.view.update_rows([screening.row(title) for title in listed if title in changed], screening.waiting)

    def _open(self, title: str) -> None:
        """Open a visit at its first site with a murmur."""
        if entries := self._shell.library.visits.get(title):
            with_murmur = {path for path, badge in self._screening.badges.items() if badge.color == "murmur"}
            self._shell.close_inspector()
            self._shell.loader.open(min(entries, key=lambda entry: entry.path not in with_murmur).path)
