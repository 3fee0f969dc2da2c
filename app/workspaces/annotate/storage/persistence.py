"""Keeping the open recording's work on disk, and asking the user whenever that would cost someone's labels."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from app.workspaces.annotate.storage.autosave import Autosave
from processing.curation.batch import LabelStore
from processing.errors import InputError, reason
from processing.formats.atomic import write_text
from processing.formats.labels import native, read_labels
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import SidecarLocation, set_aside

if TYPE_CHECKING:
    from app.window.shell import Shell

POLL_MS = 100
RETRY_S = 2.0
# Each is a write on the window's own thread, and a whole folder may be waiting.
MOST_RESTORED_AT_ONCE = 3

StoredAt = tuple[LabelStore, Path]
"""A label set, and the audio of a recording."""


class Persistence(QObject):
    """Autosaves the open recording's work, retries writes that failed, and lets the user resolve conflicts."""

    state_changed = Signal()
    reopened = Signal(object)
    """Other work, or none, takes the place of what was loaded: a Stored or None."""
    comparison_requested = Signal(object)
    """The Path of the other version."""

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self._open: StoredAt | None = None
        self.work: Stored | None = None
        """The open recording's work, as it was last read or given to `save`."""
        self.place: SidecarLocation | None = None
        """Where that is; None while there is none."""
        # Besides the open recording's, those of closed ones whose work could not be written yet.
        self._autosaves: dict[StoredAt, Autosave] = {}
        # Closed recordings whose work is in a rescue file, in the order in which to try moving it back.
        self._rescued: dict[StoredAt, None] = {}
        self._problem = ""
        self._tried_s = 0.0
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        shell.close_guards.append(self._may_quit)
        shell.quitting.connect(self._timer.stop)

    @property
    def saved(self) -> bool:
        """Whether all work is on some disk."""
        return all(autosave.saved for autosave in self._autosaves.values())

    @property
    def failing(self) -> bool:
        """Whether some work cannot be written anywhere."""
        return bool(self._problem)

    def open(self, store: LabelStore, audio: Path) -> Stored | None:
        """Read a recording's work, which `save` replaces from now on."""
        self._open = key = store, audio
        self._rescued.pop(key, None)
        for banner in ("labels place", "labels conflict"):
            self._shell.banners.dismiss(banner)
        if unsaved := self._autosaves.get(key):
            self.work = unsaved.work
            return self.work
        autosave = self._autosaves[key] = Autosave(store.sidecar(audio))
        opened = autosave.sidecar.open()
        self.work = opened.stored
        place = autosave.sidecar.restore() or opened.place
        self._show_place(place if opened.stored or place.blocked else None)
        if opened.conflicts:
            self._offer_conflict(opened.conflicts[0])
        if place.diverted:
            self._timer.start()
        return opened.stored

    def save(self, work: Stored) -> None:
        """Write the open recording's work, in the background."""
        if self._open:
            self.work = work
            self._autosaves[self._open].save(work)
            self._timer.start()
            self.state_changed.emit()

    def restore_later(self, store: LabelStore, recordings: Iterable[Path]) -> None:
        """Move the rescued work on some recordings back beside their audio, as soon as that is possible."""
        self._rescued |= {(store, audio): None for audio in recordings if (store, audio) not in self._autosaves}
        self._timer.start()

    def flush(self) -> None:
        """Write everything now, and wait."""
        for autosave in self._autosaves.values():
            autosave.flush()
        self._poll()

    def close(self) -> None:
        """Write the open recording's work, and stop tracking it."""
        self._open, self.work, self.place = None, None, None
        self.flush()

    def set_work_aside(self) -> None:
        """Keep what is loaded as a backup, and open what is left: rescued work, or nothing."""
        self._resolve(lambda own: self._reopen(own.sidecar.back_up_rescued() or own.sidecar.back_up_sidecar()))

    def reload(self) -> None:
        """Load what has been stored for the open recording since it opened, unless work on it here would be lost."""
        if self._open and (own := self._autosaves[self._open]).flush() and own.sidecar.is_outdated():
            self._reopen(None)

    def _poll(self) -> None:
        if due := time.monotonic() - self._tried_s > RETRY_S:
            self._tried_s = time.monotonic()
        for key, autosave in list(self._autosaves.items()):
            if autosave.problem and due:
                autosave.retry()
            if key == self._open:
                self._show_place(autosave.place or self.place)
                if due and self._is_rescued(self.place):
                    autosave.restore()
            elif autosave.saved:
                self._release(key)
        if due and self._rescued:
            self._restore_closed()
        self._show_failure()
        if self.saved and not self._rescued and not self._is_rescued(self.place):
            self._timer.stop()
        self.state_changed.emit()

    @staticmethod
    def _is_rescued(place: SidecarLocation | None) -> bool:
        return bool(place and place.diverted and not place.blocked)

    def _release(self, key: StoredAt) -> None:
        (autosave := self._autosaves.pop(key)).close()
        if autosave.place and autosave.place.diverted:
            text = f"The labels of {key[1].name} are kept in {autosave.place.path}: {autosave.place.diverted}."
            banner = "labels not overwritten" if autosave.place.blocked else "labels elsewhere"
            self._shell.banners.show_message(banner, text, warning=True, keep=True)
        if autosave.sidecar.is_rescued and not (autosave.place and autosave.place.blocked):
            self.restore_later(key[0], [key[1]])

    def _restore_closed(self) -> None:
        for key in list(self._rescued)[:MOST_RESTORED_AT_ONCE]:
            del self._rescued[key]
            sidecar = key[0].sidecar(key[1])
            if self._is_rescued(sidecar.open().place) and sidecar.restore() is None:
                self._rescued[key] = None
                return
        if self._rescued:
            self._tried_s = 0.0
        else:
            self._shell.banners.dismiss("labels elsewhere")

    def _show_place(self, place: SidecarLocation | None) -> None:
        banners, changed, self.place = self._shell.banners, place != self.place, place
        if not (changed and self._open):
            return
        if place and place.diverted:
            banners.dismiss("labels not overwritten" if place.blocked else "labels elsewhere")
        if place is None or not place.diverted:
            banners.dismiss("labels place")
            return
        sidecar = self._autosaves[self._open].sidecar.path
        kept = f"Your work is kept in {place.path}." if place.path != sidecar else "Your work will be kept elsewhere."
        if not place.blocked:
            text = f"{sidecar.name} is not up to date: {place.diverted}. {kept} It moves back as soon as it can."
            banners.show_message("labels place", text, warning=True)
            return
        choices = {"Put mine in its place": partial(self._resolve, self._keep_mine)}
        if _is_readable(sidecar):
            choices["Use the file's labels"] = partial(self._resolve, self._keep_theirs)
            text = f"{sidecar.name} was not overwritten: {place.diverted}. {kept}"
        else:
            text = f"{sidecar.name} cannot be read, and is left as it is: {place.diverted}. {kept}"
        banners.show_message("labels place", text, choices, warning=True)

    def _offer_conflict(self, other: Path) -> None:
        def compare() -> None:
            self._offer_conflict(other)
            self.comparison_requested.emit(other)

        choices: dict[str, Callable[[], object]] = {
            "Keep these labels": partial(self._resolve, lambda _: self._tell_backup(set_aside(other)))
        }
        if _is_readable(other):
            choices |= {"Use those": self.set_work_aside, "Compare": compare}
        text = f"Other work on this recording was rescued to {other}."
        self._shell.banners.show_message("labels conflict", text, choices, warning=True)

    def _resolve(self, act: Callable[[Autosave], object]) -> None:
        """Act on the user's answer while no write is under way. The version that loses is renamed, never deleted."""
        if self._open and self._autosaves[self._open].flush():
            try:
                act(self._autosaves[self._open])
            except (InputError, OSError) as error:
                self._shell.warn(f"That could not be done: {reason(error)}.")

    def _keep_mine(self, autosave: Autosave) -> None:
        self._tell_backup(autosave.sidecar.back_up_sidecar())
        if self.work:
            self.save(Stored(self.work.labels, self.work.fields))

    def _keep_theirs(self, autosave: Autosave) -> None:
        self._reopen(autosave.sidecar.back_up_rescued())

    def _reopen(self, backup: Path | None) -> None:
        if key := self._open:
            self._autosaves.pop(key).close()
            self.place = None
            self._tell_backup(backup)
            work = self.open(*key)
            self.reopened.emit(work)

    def _tell_backup(self, backup: Path | None) -> None:
        if backup:
            self._shell.banners.show_message("outcome", f"The other version is kept as {backup}.")

    def _show_failure(self) -> None:
        failing = [(audio, autosave) for (_, audio), autosave in self._autosaves.items() if autosave.problem]
        problem = f"{failing[0][0].name} cannot be saved anywhere: {failing[0][1].problem}" if failing else ""
        if problem == self._problem:
            return
        self._problem = problem
        self._shell.banners.dismiss("labels unsaved")
        if problem:
            text = f"The labels of {problem}. Free some space, or choose another disk; saving is being retried."
            choices = {"Save a copy…": partial(self._save_copy, failing[0][1])}
            self._shell.banners.show_message("labels unsaved", text, choices, warning=True, keep=True)

    def _save_copy(self, autosave: Autosave) -> None:
        self._problem, work = "", autosave.work
        path = self._shell.dialogs.save_file(
            "Save the labels", autosave.sidecar.path.name, "Precordium labels (*.json)"
        )
        if path and work:
            self._shell.save_in_background(path, lambda _: write_text(path, native.dump(work), durable=True))

    def _may_quit(self) -> bool:
        self._tried_s = 0.0
        self.flush()
        question = "Some labels could not be saved anywhere. Quit and lose them?"
        return self.saved or self._shell.dialogs.confirm("Labels not saved", question)


def _is_readable(path: Path) -> bool:
    try:
        read_labels(path)
    except (InputError, OSError):
        return False
    return True
