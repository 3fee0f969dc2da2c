"""The inspector that shows a patient's sites together, and a second visit beside them."""

from __future__ import annotations

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from app.examination.background_screening import BackgroundScreening
from app.examination.current import NO_FILE, Examinations
from app.examination.loading import assigned
from app.examination.playlist import Playlist
from app.workspaces.review.murmur import MurmurFindings
from processing.examination.visits import Visits, visits
from processing.formats.folders import RecordingEntry, find_recordings
from widgets.common.controls import IconButton

if TYPE_CHECKING:
    from app.window.shell import Shell
    from widgets.examination.board import Board
    from widgets.examination.site_card import SiteCard

TAKE_OUT = "Take out "


class SitesBoard(QObject):
    """Examines the open patient while the board is shown."""

    report_requested = Signal()
    reasons_requested = Signal(object)
    """The button to open them beside."""

    def __init__(
        self, shell: Shell, examinations: Examinations, screening: BackgroundScreening, murmurs: MurmurFindings
    ) -> None:
        super().__init__(shell)
        self._shell, self._examinations, self._screening, self._murmurs = shell, examinations, screening, murmurs
        self._built = False
        self._shown: tuple[str, list[RecordingEntry]] | None = None
        self._elsewhere: Visits = {}
        self._compared = ""
        self._playlist = Playlist(shell)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        shell.menus.add("inspect", "&All sites of this patient", self.toggle, "Ctrl+G", needs_recording=True)
        self.button = IconButton(
            "view-column-outline", "All sites", "This patient's sites side by side (Ctrl+G)", text=True
        )
        self.button.clicked.connect(self.toggle)
        shell.findings.tools.addWidget(self.button)
        for signal in (shell.library.entries_changed, self._examinations.outdated, self._examinations.entered):
            signal.connect(self._renew)
        shell.loader.path_changed.connect(self._soon.start)
        shell.inspector_changed.connect(self._playlist.stop)
        self._playlist.changed.connect(self._mark_playing)

    @cached_property
    def board(self) -> Board:
        """The board's widget, built when it is first shown."""
        from widgets.examination.board import Board

        board, self._built = Board(), True
        for visit in (board.this, board.other):
            visit.site_assigned.connect(self._assign)
            visit.listen_requested.connect(self._listen)
            visit.open_requested.connect(self._open)
        board.compare.activated.connect(self._compare)
        board.add.activated.connect(self._add)
        board.in_turn.clicked.connect(self._play_in_turn)
        board.report.clicked.connect(self.report_requested)
        board.why.clicked.connect(self._explain)
        return board

    @property
    def _visible(self) -> bool:
        return self._built and self._shell.inspected is self.board

    def toggle(self) -> None:
        """Show the board in place of the recording, or return from it."""
        if self._visible:
            self._shell.close_inspector()
        elif self._shell.library.current_visit is None:
            self._shell.warn(NO_FILE)
        else:
            self._shell.show_inspector(self.board, "Examination", self.board.tools, timeline=False)
            self._renew()

    def _explain(self) -> None:
        self.reasons_requested.emit(self.board.why)

    def _renew(self) -> None:
        self._shown = None
        self._soon.start()

    def _refresh(self) -> None:
        library = self._shell.library
        visit = library.current_visit
        if not self._visible or (visit and visit == self._shown):
            return
        if visit is None:
            self._shell.close_inspector()
            return
        self._shown, board = visit, self.board
        others = {title: own for title, own in (library.visits | self._elsewhere).items() if own != visit[1]}
        self._compared = self._compared if self._compared in others else ""
        board.set_choices(list(others), self._compared, self._loose(visit[1]))
        self._playlist.stop()
        for view in (board.this, board.other):
            view.set_examination(None)
        self._examinations.examine("this visit", *visit, board.this.set_examination)
        self._shell.jobs.cancel("other visit")
        if self._compared:
            self._examinations.examine(
                "other visit", self._compared, others[self._compared], board.other.set_examination
            )

    def _loose(self, own: list[RecordingEntry]) -> dict[str, str]:
        """Only a file whose name gives no patient can be moved: a slip must not mix two known patients."""
        here = {entry.path: entry.patient for entry in own}
        unnamed = [entry for entry in self._shell.library.named if entry.site is None]
        added = {
            str(each.path): TAKE_OUT + each.path.name
            for each in unnamed
            if here.get(each.path, each.patient) != each.patient
        }
        return added | {str(each.path): each.path.name for each in unnamed if each.path not in here}

    def _assign(self, card: SiteCard, site: str) -> None:
        self._examinations.enter(card.site.entry.path, site=site)
        self._screening.read_index()

    def _add(self) -> None:
        if (name := self.board.add.currentData()) and self._shown:
            own = self._shown[1]
            leaving = any(entry.path == Path(name) for entry in own)
            self._examinations.enter(Path(name), visit="" if leaving else own[0].patient)
            self._screening.read_index()

    def _compare(self) -> None:
        from widgets.examination.board import ELSEWHERE

        choice = self.board.compare.currentData()
        if choice != ELSEWHERE:
            self._compared = choice
        elif folder := self._shell.dialogs.folder("Choose the folder of the other visit"):
            done = partial(self._found_elsewhere, folder)
            self._shell.jobs.submit("elsewhere", lambda _: visits(assigned(find_recordings([folder]))), done, keep=True)
        self._renew()

    def _found_elsewhere(self, folder: Path, found: Visits) -> None:
        if not found:
            self._shell.warn(f"No recordings were found in {folder.name}.")
            return
        self._elsewhere = {f"{title} ({folder.name})": own for title, own in found.items()}
        current = self._shell.library.current
        same = (title for title, own in self._elsewhere.items() if current and own[0].patient == current.patient)
        self._compared = next(same, next(iter(self._elsewhere)))
        self._renew()

    def _open(self, card: SiteCard) -> None:
        self._shell.close_inspector()
        self._murmurs.show_in(card.site.entry.path)

    def _listen(self, card: SiteCard) -> None:
        self._playlist.play([] if card.site is self._playlist.playing else [card.site])

    def _play_in_turn(self, wanted: bool) -> None:
        sites = [card.site for card in (*self.board.this.cards, *self.board.other.cards) if wanted]
        places = [site.entry.site for site in sites]
        self._playlist.play(sorted(sites, key=lambda site: places.index(site.entry.site)))

    def _mark_playing(self) -> None:
        for card in (*self.board.this.cards, *self.board.other.cards):
            card.listen.setChecked(card.site is self._playlist.playing)
            card.listen.set_icon("volume-high" if card.listen.isChecked() else "play")
        self.board.in_turn.setChecked(self._playlist.in_series)
