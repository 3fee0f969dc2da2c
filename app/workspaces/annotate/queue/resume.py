"""Resuming the work on a folder where it stopped."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.folders import listed_folder
from processing.curation.summary import FINISHED

if TYPE_CHECKING:
    from app.window.shell import Shell

SETTING = "annotate_positions"
MOST_REMEMBERED = 30
PAUSE_MS = 1000
BANNER = "resume"


class Resume(QObject):
    """Remembers the recording and the view for each folder and rater, in the user's settings."""

    def __init__(self, shell: Shell, session: LabelSession, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._session = shell, session
        self._shown = False
        self._resumed: tuple[Path, str] | None = None
        self._view: tuple[Path, float, float] | None = None
        shell.library.listed.connect(self._listed)
        session.label_set_changed.connect(self._label_set_changed)
        shell.document.recording_changed.connect(self._opened)
        # Qt writes changed settings at once, and on the window's thread, so not with every edit.
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._remember)
        session.changed.connect(self._pause.start)

    def show(self, shown: bool) -> None:
        """Save the position as Annotate is hidden, or return to the saved one as it is `shown`."""
        self._remember()
        self._shown = shown
        self._shell.banners.dismiss(BANNER)
        if shown:
            # Someone may have come from Review to correct the very recording that is open.
            untouched = self._shell.loader.path == next(iter(self._shell.library.order), None)
            self._resume(ask=not (untouched and self._session.status in (*FINISHED, "flagged")))

    def _listed(self) -> None:
        self._resumed = None
        if self._shown:
            self._resume(ask=False)

    def _label_set_changed(self) -> None:
        if self._shown:
            self._resume(ask=False)

    def _key(self) -> tuple[Path, str] | None:
        folder = listed_folder(self._shell.library.entries)
        return (folder, self._session.store.rater) if folder and len(self._shell.library.entries) > 1 else None

    def _positions(self) -> dict[tuple[Path, str], tuple[Path, float, float]]:
        positions = {}
        for text in self._shell.settings.get(SETTING, list[str]()):
            with suppress(ValueError, TypeError):
                folder, rater, path, start_s, end_s = json.loads(text)
                positions[Path(folder), str(rater)] = Path(path), float(start_s), float(end_s)
        return positions

    def _remember(self) -> None:
        key, recording, axis = self._resumed, self._session.recording, self._shell.axis
        if (
            self._shown
            and key
            and key[1] == self._session.store.rater
            and recording
            and recording.path
            and not self._view
        ):
            others = [(own, place) for own, place in self._positions().items() if own != key]
            positions = [(key, (recording.path, axis.start_s, axis.end_s)), *others][:MOST_REMEMBERED]
            self._shell.settings.set(SETTING, [json.dumps([*own, *place], default=str) for own, place in positions])

    def _resume(self, *, ask: bool) -> None:
        if (key := self._key()) == self._resumed:
            return
        self._resumed, self._view = key, None
        position = self._positions().get(key) if key else None
        if position is None or all(entry.path != position[0] for entry in self._shell.library.entries):
            return
        if ask and position[0] != self._shell.loader.path:
            text = f"Your work on this folder stopped at {position[0].name}."
            self._shell.banners.show_message(BANNER, text, {"Go on there": lambda: self._go(position)})
        else:
            self._go(position)

    def _go(self, position: tuple[Path, float, float]) -> None:
        self._view = position
        if position[0] != self._shell.loader.path:
            self._shell.loader.open(position[0])
        self._opened()

    def _opened(self) -> None:
        if self._view and (recording := self._shell.document.recording):
            (path, start_s, end_s), self._view = self._view, None
            if recording.path == path and 0 <= start_s < end_s <= recording.duration_s:
                self._shell.axis.show(start_s, end_s)
