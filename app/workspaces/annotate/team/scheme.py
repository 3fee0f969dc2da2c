"""The team's own labels for the listed folder: loading them, and the dialog that edits them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.folders import listed_folder
from processing.curation.scheme_file import SCHEME_FILE, find_scheme, read_scheme, write_scheme
from processing.errors import InputError, reason
from processing.labelling.scheme import LabelScheme, make_scheme
from widgets.annotate.team.scheme_dialog import SchemeDialog

if TYPE_CHECKING:
    from app.window.shell import Shell

BANNER = "label scheme"


class SchemeController(QObject):
    """Loads the listed folder's label scheme into the session, and lets the user edit it."""

    changed = Signal()

    def __init__(
        self, shell: Shell, session: LabelSession, taken_keys: Callable[[], Collection[str]], parent: QObject
    ) -> None:
        """`taken_keys` gives the keys of the program's own commands."""
        super().__init__(parent)
        self._shell, self._session, self._taken_keys = shell, session, taken_keys
        self._path: Path | None = None
        self._unreadable = False

    def load(self) -> None:
        """Read the scheme of the listed folder, if it has one."""
        folder, scheme = listed_folder(self._shell.library.entries), LabelScheme()
        found = find_scheme(folder) if folder else None
        self._path, self._unreadable = found or (folder / SCHEME_FILE if folder else None), False
        self._shell.banners.dismiss(BANNER)
        try:
            scheme = make_scheme(read_scheme(found).labels, self._taken_keys()) if found else scheme
        except (InputError, OSError) as error:
            self._unreadable = True
            text = f"The team's labels in {found} cannot be used: {reason(error)}. Correct or remove that file."
            self._shell.banners.show_message(BANNER, text, warning=True, keep=True)
        if scheme != self._session.scheme:
            self._session.scheme = scheme
            self.changed.emit()

    def ask(self) -> None:
        """Let the user edit the scheme. It is saved in the folder, for everyone who labels there."""
        self.load()
        if (path := self._path) is None:
            self._shell.warn("Open a folder of recordings first: the team's labels are kept there.")
        if path is None or self._unreadable:
            return
        dialog = SchemeDialog(self._shell.window, self._session.scheme, str(path), self._taken_keys())

        def confirm() -> None:
            try:
                write_scheme(path, make_scheme(dialog.labels(), self._taken_keys()))
            except (InputError, OSError) as error:
                dialog.show_problem(reason(error))
            else:
                dialog.accept()
                self.load()

        dialog.confirmed.connect(confirm)
        dialog.open()
