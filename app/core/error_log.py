"""Unexpected errors: a short message for the user, and a log that holds no patient data."""

from __future__ import annotations

import logging
import sys
import threading
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from app.core.paths import data_folder
from processing import __version__

if TYPE_CHECKING:
    from app.window.shell import Shell

LOG_BYTES = 256 * 1024
log = logging.getLogger("app")


class AnonymousFormatter(logging.Formatter):
    """Logs only an error's type and place in the code. Its text and arguments can name a file, and so a patient."""

    def format(self, record: logging.LogRecord) -> str:
        lines = [f"{self.formatTime(record)} Precordium {__version__} on {sys.platform}: {record.msg}"]
        error = record.exc_info[1] if record.exc_info else None
        seen: list[BaseException] = []
        while error is not None and error not in seen:
            seen.append(error)
            lines.append(f"  {type(error).__name__}")
            for frame in traceback.extract_tb(error.__traceback__):
                lines.append(f"    {'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} in {frame.name}")
            error = error.__cause__ or error.__context__
        return "\n".join(lines)


class ErrorLog(QObject):
    """Takes over Python's handling of uncaught errors until the window closes."""

    _happened = Signal(str)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.path = data_folder() / "errors.log"
        self._handler = RotatingFileHandler(self.path, maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8", delay=True)
        self._handler.setFormatter(AnonymousFormatter())
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        log.addHandler(self._handler)
        self._hooks = sys.excepthook, threading.excepthook
        sys.excepthook = self._uncaught
        threading.excepthook = lambda what: self._uncaught(what.exc_type, what.exc_value, what.exc_traceback)
        # Queued, because the error may have come from a paint event or another thread.
        self._happened.connect(self._tell, Qt.ConnectionType.QueuedConnection)
        shell.quitting.connect(self._restore)

    def _uncaught(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        log.error("Uncaught error", exc_info=error)
        traceback.print_exception(kind, error, trace)
        self._happened.emit(kind.__name__)

    def _tell(self, kind: str) -> None:
        self._shell.save_now.emit()
        # An error in a paint event repeats with each repaint, and a new banner would cause the next.
        if "error" not in self._shell.banners.texts:
            text = f"Something went wrong ({kind}). Your labels are kept, and you can go on. Details: {self.path}"
            self._shell.banners.show_message("error", text, warning=True)

    def _restore(self) -> None:
        sys.excepthook, threading.excepthook = self._hooks
        log.removeHandler(self._handler)
        self._handler.close()
