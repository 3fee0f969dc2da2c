"""The main window: its size and theme, dropped files, and closing."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QScrollArea

from app.audio.player import Player
from app.core.settings import Settings
from app.window.controllers import Controllers
from app.window.shell import Shell
from widgets.common.theme import ICONS, MODES, theme
from widgets.window.frame import COLUMN_WIDTHS_PX

FIRST_SIZE_PX = (1440, 860)


class MainWindow(QMainWindow):
    """Builds the shell and the controllers. Tests pass a `player` with a stand-in device."""

    def __init__(self, player: Player | None = None) -> None:
        super().__init__()
        self._settings = Settings()
        self._follow_theme()
        self.workers_ended = True
        """False if the window closed while a background job could not be stopped."""
        self._closed = False
        self.shell = shell = Shell(self, self._settings, player or Player())
        # A screen too small for a view, such as 1920×1080 at 200%, gets scroll bars and loses no control.
        room = QScrollArea(widgetResizable=True)
        room.setFrameShape(QScrollArea.Shape.NoFrame)
        room.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        room.setWidget(shell.frame)
        self.setCentralWidget(room)
        self.setWindowTitle("Precordium")
        self.setWindowIcon(QIcon(str(ICONS / "precordium.svg")))
        self.setAcceptDrops(True)
        self.controllers = Controllers(shell)
        shell.menus.add("quit", "&Close the inspector", shell.close_inspector, "Ctrl+W")
        shell.menus.add("quit", "&Quit", self.close, "Ctrl+Q")
        shell.menus.add_choice("theme", "&Appearance", MODES, self._settings.get("theme", "system"), self._set_theme)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)
        shell.switch("review")
        self._restore_layout()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.shell.library.open_paths(_dropped_paths(event.mimeData()))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        shell = self.shell
        if self._closed:
            return
        if not all(allows() for allows in shell.close_guards):
            event.ignore()
            return
        self._closed = True
        self._save_layout()
        self.hide()
        shell.workspace.deactivate()
        shell.document.set_recording(None, None)
        shell.quitting.emit()
        self._settings.save()
        shell.player.close()
        self.workers_ended = shell.jobs.close()

    def _set_theme(self, mode: str) -> None:
        self._settings.set("theme", mode)
        self._follow_theme()

    def _follow_theme(self) -> None:
        theme.apply(self._settings.get("theme", "system"))

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(QByteArray.fromHex(self._settings.get("geometry", "").encode(errors="ignore"))):
            room = self.screen().availableGeometry()
            self.resize(min(FIRST_SIZE_PX[0], room.width()), min(FIRST_SIZE_PX[1], room.height()))
            if self.height() == room.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        widths = self._settings.get("columns", COLUMN_WIDTHS_PX)
        valid = len(widths) == len(COLUMN_WIDTHS_PX) and all(0 < width < 2**15 for width in widths)
        self.shell.frame.columns.setSizes(widths if valid else COLUMN_WIDTHS_PX)

    def _save_layout(self) -> None:
        self._settings.set("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        # A hidden column has no width, and must not come back with none.
        if all(widths := self.shell.frame.columns.sizes()):
            self._settings.set("columns", widths)


def _dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
