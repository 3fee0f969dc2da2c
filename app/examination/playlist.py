"""Playing several sites one after another."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

if TYPE_CHECKING:
    from app.window.shell import Shell
    from processing.examination.findings import ExaminedSite


class Playlist(QObject):
    """Plays the clips of an examination's sites in turn.

    `playing` is the site whose clip is heard, and `in_series` whether others were queued with it.
    """

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._player = shell.player
        self._waiting: deque[ExaminedSite] = deque()
        self.playing: ExaminedSite | None = None
        self.in_series = False
        self._player.finished.connect(self._next)
        self._player.playing_changed.connect(self._playing_changed)

    def play(self, sites: Sequence[ExaminedSite]) -> None:
        """Play the clearest seconds of each site, in place of what is playing."""
        self._player.pause()
        self._waiting = deque(site for site in sites if site.findings)
        self.in_series = len(self._waiting) > 1
        self._advance()

    def stop(self) -> None:
        """Stop, if a site is playing."""
        if self.playing:
            self.play([])

    def _next(self) -> None:
        if self.playing:
            self._advance()

    def _advance(self) -> None:
        self.playing = self._waiting.popleft() if self._waiting else None
        if self.playing and self.playing.findings:
            self._player.play_clip(self.playing.findings.clip)
        else:
            self.in_series = False
        self.changed.emit()

    def _playing_changed(self, playing: bool) -> None:
        if not playing:
            QTimer.singleShot(0, self, self._notice_pause)

    def _notice_pause(self) -> None:
        """A clip that ends by itself starts the next at once, so silence by now means that the user paused."""
        if not self._player.playing:
            self.stop()
