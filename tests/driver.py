"""Works the real window with clicks and keys."""

from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFileDialog, QPushButton

from app.audio.player import Player
from app.window.main_window import MainWindow
from processing.formats.wav import write_wav
from tests.fake_audio import FakeInput, FakeOutput
from tests.signals import heart

PATIENCE_MS = 60_000
LEFT = Qt.MouseButton.LeftButton


def heart_file(path, **options):
    recording, _ = heart(**options)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    write_wav(path, recording.channels, recording.rate_hz)
    return path


def banner_button(banners, key, title):
    """The button of that title in a message that is shown."""
    return next(each for each in banners._shown[key].findChildren(QPushButton) if each.text() == title)


class Driver:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        # The real dialog would ask the system's print service for its printers.
        monkeypatch.setattr("app.examination.report.printing.choose_printer", lambda *_: self.printer)
        self.printer = None
        self.speakers = FakeOutput()
        self.window = MainWindow(Player(self.speakers))
        self.shell, self.controllers = self.window.shell, self.window.controllers
        self.stethoscope = self.controllers.record.input = FakeInput()
        self.window.showNormal()
        self.window.resize(1366, 728)
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)

    def wait_until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Until all background work has ended."""
        for _ in range(2):
            QApplication.processEvents()
            self.wait_until(lambda: self.shell.jobs.idle and self.controllers.time_frequency.settled)

    def open(self, *paths):
        self.shell.library.open_paths(paths)
        self.settle()

    def press(self, *keys):
        """Keys such as `Ctrl+L`, sent to whatever has the focus."""
        for key in keys:
            chord = QKeySequence(key)[0]
            QTest.keyClick(QApplication.focusWidget() or self.window, chord.key(), chord.keyboardModifiers())

    def click(self, widget, point=None):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(_surface(widget), LEFT, pos=point or widget.rect().center())

    def point(self, view, time_s):
        """Where a time lies in a view of the shared axis."""
        return QPoint(round(self.shell.axis.x_of(time_s, view.width())), view.height() // 2)

    def drag(self, view, start_s, end_s):
        QTest.mousePress(_surface(view), LEFT, pos=self.point(view, start_s))
        QTest.mouseMove(_surface(view), self.point(view, end_s))
        QTest.mouseRelease(_surface(view), LEFT, pos=self.point(view, end_s))

    def menu(self, title):
        action = self.shell.menus.actions[title]
        assert action.isEnabled()
        action.trigger()

    def export_labels(self, *keys):
        self.press("Ctrl+E")
        self.wait_until(lambda: QApplication.activeModalWidget() and QApplication.activeModalWidget().isActiveWindow())
        self.press(*keys, "Return")
        self.settle()
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)

    def will_choose(self, path):
        """The answer to the next file dialogs."""
        for name, answer in {
            "getOpenFileNames": ([str(path)], ""),
            "getOpenFileName": (str(path), ""),
            "getSaveFileName": (str(path), ""),
            "getExistingDirectory": str(path),
        }.items():
            self._monkeypatch.setattr(QFileDialog, name, lambda *_, answer=answer, **__: answer)


def _surface(widget):
    return widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
