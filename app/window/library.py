"""The list of recordings: what the user opens, drops or had open lately, and stepping through it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from processing.examination.visits import Visits, distinct_parts, site_titles, visits
from processing.formats.file_names import parse_file_name
from processing.formats.folders import RECORDING_SUFFIXES, Listing, RecordingEntry, list_recordings
from widgets.window.recording_list import RecordingRow

if TYPE_CHECKING:
    from app.window.shell import Shell

MOST_RECENT = 10


class Library(QObject):
    """Lists recordings by patient, and opens the chosen one."""

    listed = Signal()
    """Other files or folders were opened."""
    entries_changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.named: list[RecordingEntry] = []
        """With the patients and sites that the files' names give."""
        self.visits: Visits = {}
        self.entries: list[RecordingEntry] = []
        """Grouped by patient, with the sites in the order of an examination."""
        self.order: list[Path] = []
        """The recordings as they are listed now."""
        self.other_files: dict[str, Callable[[Path], object]] = {}
        """What opens a file that is no recording, by its suffix in lower case."""
        self._by_path: dict[Path, RecordingEntry] = {}
        frame, menus = shell.frame, shell.menus
        menus.add("open", "&Open recordings…", self.ask_files, "Ctrl+O")
        menus.add("open", "Open &folder…", self.ask_folder, "Ctrl+Shift+O")
        self._recent = menus.add_menu("open", "Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        menus.add("step", "&Next recording", partial(self.step, 1), "PgDown")
        menus.add("step", "P&revious recording", partial(self.step, -1), "PgUp")
        for button in (frame.top_bar.open_file, frame.message.action):
            button.clicked.connect(self.ask_files)
        frame.top_bar.open_folder.clicked.connect(self.ask_folder)
        frame.recordings.chosen.connect(shell.loader.open)
        shell.loader.path_changed.connect(self._mark_current)

    @property
    def current(self) -> RecordingEntry | None:
        """The entry of the open recording, if it is listed."""
        path = self._shell.loader.path
        return self._by_path.get(path) if path else None

    @property
    def current_visit(self) -> tuple[str, list[RecordingEntry]] | None:
        """The title and recordings of the visit that the open file belongs to."""
        if (path := self._shell.loader.path) is None:
            return None
        alone = path.stem, [RecordingEntry(path, Path(path.name), *parse_file_name(path.stem))]
        return next((visit for visit in self.visits.items() if any(each.path == path for each in visit[1])), alone)

    def ask_files(self) -> None:
        """Ask for files, and open them."""
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in (*RECORDING_SUFFIXES, *self.other_files))
        self.open_paths(self._shell.dialogs.open_files("Open recordings", f"Recordings ({patterns})"))

    def ask_folder(self) -> None:
        """Ask for a folder, and open it."""
        if folder := self._shell.dialogs.folder("Open a folder of recordings"):
            self.open_paths([folder])

    def open_paths(self, paths: Iterable[Path], *, recent: Path | None = None) -> None:
        """List files and folders in place of what was listed, and open the first. `recent` is remembered for them."""
        recordings = []
        for path in paths:
            if opens := self.other_files.get(path.suffix.lower()):
                opens(path)
            else:
                recordings.append(path.absolute())
        if recordings:
            self.list_paths(recordings, recent=recent)

    def list_paths(self, paths: list[Path], *, recent: Path | None = None) -> None:
        """List and open as `open_paths` does, given absolute paths that are all recordings or folders."""
        done = partial(self._listed, [recent.absolute()] if recent else paths)
        self._shell.jobs.submit("list", lambda _: list_recordings(paths), done, title="Listing recordings", keep=True)

    def step(self, by: int) -> None:
        """Open the recording `by` places down the list, if there is one."""
        if self.order and self._shell.shows_recording:
            path = self._shell.loader.path
            index = self.order.index(path) + by if path and path in self.order else 0
            if 0 <= index < len(self.order):
                self._shell.loader.open(self.order[index])

    def set_order(self, paths: Sequence[Path] | None) -> None:
        """List the recordings in another order and ungrouped; None returns to patients and sites."""
        rows = _rows(self.visits) if paths is None else [RecordingRow(path, path.stem) for path in paths]
        titles, groups = distinct_parts([each.title for each in rows]), distinct_parts([each.group for each in rows])
        rows = list(map(RecordingRow, (each.path for each in rows), titles, groups))
        self.order = [each.path for each in rows]
        self._shell.frame.recordings.set_rows(rows)
        self._mark_current()

    def regroup(self, entries: list[RecordingEntry]) -> None:
        """Group the listed recordings anew, given their entries with other patients or sites."""
        if any(self._by_path[entry.path] != entry for entry in entries):
            self._group(entries)
            self.entries_changed.emit()

    def _listed(self, paths: list[Path], listing: Listing) -> None:
        shell, entries = self._shell, listing.entries
        shell.banners.dismiss("passed over")
        if listing.notes:
            text = " ".join(f"{folder.name}: {note}." for folder, note in listing.notes)
            shell.banners.show_message("passed over", text, keep=True, passing=True)
        if not entries:
            text = f"No recordings were found in {paths[0].name}. A table opens only when it is chosen itself."
            shell.banners.show_message("outcome", text, warning=True)
            if shell.loader.path is None and shell.document.recording is None:
                shell.loader.show_problem("No recording is open", "Choose another file or folder.")
            return
        if not shell.shows_recording:
            shell.switch("review")
        self.named = entries
        self._group(entries)
        recent = dict.fromkeys([*map(str, paths), *shell.settings.get("recent", list[str]())])
        shell.settings.set("recent", list(recent)[:MOST_RECENT])
        shell.loader.open(self.order[0])
        self.listed.emit()
        self.entries_changed.emit()

    def _group(self, entries: list[RecordingEntry]) -> None:
        self.visits = visits(entries)
        self.entries = [entry for own in self.visits.values() for entry in own]
        self._by_path = {entry.path: entry for entry in entries}
        self.set_order(None)

    def _mark_current(self) -> None:
        self._shell.frame.recordings.set_current(self._shell.loader.path)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in map(Path, self._shell.settings.get("recent", list[str]())):
            title = f"{path.name}  ({path.parent.name})".replace("&", "&&")
            self._recent.addAction(title, partial(self.open_paths, [path]))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)
        else:
            self._recent.addSeparator()
            self._recent.addAction("Clear this list", lambda: self._shell.settings.set("recent", list[str]()))


def _rows(grouped: Visits) -> list[RecordingRow]:
    return [
        RecordingRow(entry.path, site, title if entry.site or len(entries) > 1 else "")
        for title, entries in grouped.items()
        for entry, site in zip(entries, site_titles(entries), strict=True)
    ]
