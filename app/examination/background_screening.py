"""Screens the listed visits in the background, for the list's badges, the chest and the worklist."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from app.examination import screening_cache
from app.examination.current import Examinations
from app.examination.loading import Method, analyze_file, read_work
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.sidecars import label_store
from processing.analysis import Analysis
from processing.errors import InputError, reason
from processing.examination.clinician_findings import ClinicianFindings
from processing.examination.visits import Visits, as_assigned, site_titles, visits
from processing.examination.wording import SiteFindings, murmur_text
from processing.examination.worklist import RecordingScreening, VisitScreening, WorklistRow, screen_visit, worklist_row
from processing.formats.folders import RecordingEntry
from processing.progress import Progress, part
from widgets.common.controls import button
from widgets.window.recording_list import Badge

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB, INDEX_JOB = "screening", "index"
# More than this would keep a core busy for minutes that nobody asked for.
MOST_AUTOMATIC, MOST_BYTES_AUTOMATIC = 200, 30 << 20
WAIT_MS = 50
# "No murmur" is not green: it does not mean healthy.
BADGES = {
    "present": ("Murmur", "murmur"),
    "possible": ("Possible", "murmur"),
    "absent": ("No murmur", "muted"),
    "unknown": ("Cannot tell", "warning"),
    "error": ("Error", "bad"),
    "long": ("Long", "muted"),
}


class ListIndex(NamedTuple):
    """The stored findings, dates and cached screenings of the listed recordings, read in one pass."""

    entries: list[RecordingEntry]
    stated: dict[Path, ClinicianFindings]
    days: dict[Path, date]
    screened: dict[str, VisitScreening]


class BackgroundScreening(QObject):
    """Knows the program's and the clinician's findings on every listed visit, as far as they have been read."""

    changed = Signal(object)
    """The title of a visit whose findings changed, or None for any."""

    def __init__(self, shell: Shell, labels: LabelSession, examinations: Examinations) -> None:
        super().__init__(shell)
        self._shell, self._session, self._examinations = shell, labels, examinations
        self.badges: dict[Path, Badge] = {}
        self._index = ListIndex([], {}, {}, {})
        self._visits: Visits = {}
        self._titles: dict[Path, str] = {}
        self._waiting: dict[str, None] = {}
        self._automatic: set[str] = set()
        self._edited: set[Path] = set()
        self._everything = False
        self.more = button("Screen them all", f"Only the first {MOST_AUTOMATIC} recordings are screened automatically")
        self.more.hide()
        self.more.clicked.connect(self.screen_all)
        shell.frame.recordings.above.addWidget(self.more)
        self._wait = QTimer(self, singleShot=True, interval=WAIT_MS)
        self._wait.timeout.connect(self._next)
        examinations.outdated.connect(self._outdated)
        examinations.entered.connect(self._restate)
        shell.library.listed.connect(self._listed)
        shell.loader.path_changed.connect(self._wait.start)
        shell.workspace_changed.connect(self._show_all)

    @property
    def waiting(self) -> int:
        """How many visits have not been screened."""
        return len(self._shell.library.visits) - len(self._index.screened)

    def read_index(self) -> None:
        """Read the stored work again, apply the sites and visits that were set by hand, and take cached findings."""
        self._session.flush()
        self._shell.jobs.cancel(JOB)
        named = self._shell.library.named
        work = partial(read_index, named, self._examinations.method)
        self._shell.jobs.submit(INDEX_JOB, work, partial(self._indexed, named), keep=True)

    def screen_all(self) -> None:
        """Go on past the first `MOST_AUTOMATIC` recordings."""
        self._everything = True
        self._wait.start()

    def screened(self, title: str) -> VisitScreening | None:
        """Return the program's findings on a listed visit, or None while they are being worked out."""
        return self._index.screened.get(title) if self._visits is self._shell.library.visits else None

    def stated(self, title: str) -> list[SiteFindings]:
        """Return the clinician's findings on each recording of a listed visit."""
        entries = self._shell.library.visits[title]
        stated = (self._index.stated.get(entry.path, ClinicianFindings()) for entry in entries)
        return list(map(SiteFindings, site_titles(entries), stated))

    def row(self, title: str) -> WorklistRow:
        """Return a listed visit's row of the worklist."""
        entries, days = self._shell.library.visits[title], self._index.days
        day = max((days[entry.path] for entry in entries if entry.path in days), default=None)
        return worklist_row(title, self.stated(title), self.screened(title), day)

    def _listed(self) -> None:
        self._everything = False

    def _outdated(self, path: Path | None) -> None:
        if path is None:
            self._take(ListIndex([], {}, {}, {}), screen=False)
            self.read_index()
            return
        self._edited.add(path)
        if (title := self._titles.get(path)) is not None:
            self._shell.jobs.cancel(JOB)
            self._index.screened.pop(title, None)
            self._waiting = self._waiting if title in self._waiting else {title: None, **self._waiting}
            self._automatic.add(title)
            self._wait.start()

    def _restate(self, path: Path | None) -> None:
        if path and self._shell.jobs.running(INDEX_JOB):
            self._edited.add(path)
        elif path in self._titles and path:
            self._index.stated[path] = self._examinations.work(path).stated
            self._show(self._titles[path])

    def _indexed(self, named: Sequence[RecordingEntry], index: ListIndex) -> None:
        if named is self._shell.library.named:
            self._shell.library.regroup(index.entries)
            self._take(index, screen=True)
            for path in self._edited & self._titles.keys():
                self._outdated(path)

    def _take(self, index: ListIndex, *, screen: bool) -> None:
        listed = self._visits = self._shell.library.visits if screen else {}
        self._index, self.badges = index, {}
        self._titles = {entry.path: title for title, own in listed.items() for entry in own}
        self._waiting = dict.fromkeys(title for title in listed if title not in index.screened)
        self._automatic = set(list(self._titles.values())[:MOST_AUTOMATIC])
        for title in listed:
            self.badges |= self._badges(title)
        self._show_all()

    def _badges(self, title: str) -> dict[Path, Badge]:
        entries, screening = self._visits[title], self._index.screened.get(title)
        found = screening.recordings if screening else [None] * len(entries)
        badges = (_badge(each, self._index.stated.get(entry.path)) for entry, each in zip(entries, found, strict=True))
        return {entry.path: badge for entry, badge in zip(entries, badges, strict=True)}

    def _show_all(self) -> None:
        self.more.hide()
        if self._shell.workspace.key == "review":
            self._shell.frame.recordings.set_badges(self.badges)
            self._wait.start()
        self.changed.emit(None)

    def _show(self, title: str) -> None:
        self.badges |= (badges := self._badges(title))
        if self._shell.workspace.key == "review":
            self._shell.frame.recordings.update_badges(badges)
        self.changed.emit(title)

    def _next(self) -> None:
        """One visit at a time, the open one first, and only while the open recording needs nothing."""
        shell = self._shell
        if shell.workspace.key != "review" or shell.jobs.running(JOB) or shell.jobs.running(INDEX_JOB):
            return
        edited, self._edited = self._edited, set()
        for path in edited:
            self._restate(path)
        allowed = (title for title in self._waiting if self._everything or title in self._automatic)
        opened = self._titles.get(shell.loader.path) if shell.loader.path else None
        title = opened if opened in self._waiting else next(allowed, None)
        self.more.setVisible(not self._everything and bool(self._waiting.keys() - self._automatic))
        if title is not None and not shell.jobs.idle:
            self._wait.start()
        elif title is not None:
            self._session.flush()
            work = partial(_screen, self._visits[title], self._examinations.method)
            shell.jobs.submit(JOB, work, partial(self._screened, title), failed=partial(self._failed, title), keep=True)

    def _screened(self, title: str, screening: VisitScreening) -> None:
        self._index.screened[title] = screening
        del self._waiting[title]
        self._show(title)
        self._next()

    def _failed(self, title: str, problem: str) -> None:
        errors = tuple(RecordingScreening("error", problem) for _ in self._visits[title])
        self._screened(title, VisitScreening(errors, f"Not screened: {problem}", "unknown", None))


def read_index(named: Sequence[RecordingEntry], method: Method, progress: Progress) -> ListIndex:
    """Read each recording's stored work and date, and look up each visit in the cache."""
    index, stamps, store = ListIndex([], {}, {}, {}), {}, label_store()
    for done, entry in enumerate(named):
        progress(done / len(named))
        work = read_work(entry.path, store)
        index.entries.append(as_assigned(entry, work.entered))
        index.stated[entry.path], stamps[entry.path] = work.stated, screening_cache.recording_stamp(entry.path, work)
        with suppress(OSError, OverflowError, ValueError):
            index.days[entry.path] = date.fromtimestamp(entry.path.stat().st_mtime)
    method_stamp = screening_cache.method_stamp(method)
    titles = {
        screening_cache.visit_key(own, (stamps[entry.path] for entry in own), method_stamp): title
        for title, own in visits(index.entries).items()
    }
    if titles:
        index.screened.update({titles[key]: found for key, found in screening_cache.cached(titles).items()})
    return index


def _screen(entries: list[RecordingEntry], method: Method, progress: Progress) -> VisitScreening:
    found: list[tuple[str | None, Analysis | RecordingScreening]] = []
    stamps = []
    for done, entry in enumerate(entries):
        work, step = read_work(entry.path), part(progress, done / len(entries), (done + 1) / len(entries))
        stamps.append(screening_cache.recording_stamp(entry.path, work))
        try:
            if entry.path.stat().st_size > MOST_BYTES_AUTOMATIC:
                found.append((entry.site, RecordingScreening("long", "Open it to see its findings")))
            else:
                found.append((entry.site, analyze_file(entry.path, work, method, step)[1]))
        except (InputError, OSError) as error:
            found.append((entry.site, RecordingScreening("error", reason(error))))
    screening = screen_visit(found)
    # An error may pass, as a lock or a lost network drive does.
    if all(each.finding != "error" for each in screening.recordings):
        screening_cache.remember(
            screening_cache.visit_key(entries, stamps, screening_cache.method_stamp(method)), screening
        )
    return screening


def _badge(found: RecordingScreening | None, stated: ClinicianFindings | None) -> Badge:
    if stated and stated.murmur in BADGES and not (found and found.finding == "error"):
        program = f"\nThe program: {found.summary}" if found else ""
        return Badge(*BADGES[stated.murmur], f"Your finding: {murmur_text(stated)}{program}")
    return Badge(*BADGES[found.finding], found.summary) if found else Badge("")
