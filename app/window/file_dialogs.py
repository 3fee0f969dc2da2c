"""Asking for files. Every dialog starts in the folder that was last used."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from app.core.settings import Settings
from widgets.common.controls import plain_tip


class FileDialogs:
    """The dialogs that ask for files and folders, or for a confirmation.

    Each returns nothing if the user cancels. `kinds` is a Qt name filter, such as `Pictures (*.png *.svg)`.
    """

    def __init__(self, parent: QWidget, settings: Settings) -> None:
        self._parent, self._settings = parent, settings

    def open_files(self, title: str, kinds: str) -> list[Path]:
        """Ask for any number of existing files."""
        names, _ = QFileDialog.getOpenFileNames(self._parent, title, self._folder(), f"{kinds};;All files (*)")
        return [self._remember(Path(name)) for name in names]

    def open_file(self, title: str, kinds: str) -> Path | None:
        """Ask for one existing file."""
        name, _ = QFileDialog.getOpenFileName(self._parent, title, self._folder(), f"{kinds};;All files (*)")
        return self._remember(Path(name)) if name else None

    def folder(self, title: str) -> Path | None:
        """Ask for an existing folder."""
        name = QFileDialog.getExistingDirectory(self._parent, title, self._folder())
        return self._remember(Path(name)) if name else None

    def save_file(self, title: str, name: str, kinds: str) -> Path | None:
        """Ask where to save, suggesting `name`. One typed with no known extension gets that of the chosen kind."""
        typed, kind = QFileDialog.getSaveFileName(self._parent, title, str(Path(self._folder(), name)), kinds)
        if not typed:
            return None
        path = Path(typed)
        if "*." in kind and path.suffix.lower() not in (each.lower() for each in _suffixes(kinds)):
            path = path.with_name(path.name + _suffixes(kind)[0])
            # The dialog only asked about the name as it was typed.
            if path.exists() and not self.confirm(title, f"{path.name} exists. Replace it?"):
                return None
        return self._remember(path)

    def confirm(self, title: str, question: str) -> bool:
        """Ask a question; True for Yes."""
        return QMessageBox.question(self._parent, title, plain_tip(question)) == QMessageBox.StandardButton.Yes

    def _folder(self) -> str:
        return self._settings.get("folder", str(Path.home()))

    def _remember(self, path: Path) -> Path:
        self._settings.set("folder", str(path.parent))
        return path


def _suffixes(kinds: str) -> list[str]:
    return ["." + part.replace(")", " ").split()[0] for part in kinds.split("*.")[1:]]
