"""The work queue: the listed recordings' statuses, their search, filter and order, and the next one to open."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject

from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.segmentation import SegmentationController
from processing.curation.batch import LabelStore
from processing.curation.summary import FINISHED, WorkSummary, summarise, time_left_s
from processing.errors import InputError
from processing.formats.labels.common import count
from processing.formats.labels.sidecar import remove_stale_parts, sidecar_path
from processing.labelling.cycle import labels_from_segmentation
from processing.labelling.label_set import LabelSet
from processing.labelling.proposals import uncertainty
from processing.progress import Progress, part
from processing.segmentation import segment
from widgets.annotate.queue_controls import QueueControls
from widgets.common.controls import choose
from widgets.window.recording_list import Badge

if TYPE_CHECKING:
    from app.window.shell import Shell

STATUS_JOB, ORDER_JOB = "label statuses", "uncertainties"
COLORS = {
    "new": "muted",
    "in progress": "accent",
    "to settle": "accent",
    "done": "good",
    "flagged": "warning",
    "unusable": "bad",
}
UNFINISHED = ("new", "in progress", "to settle")
ORDERS = {"name": "By patient", "uncertainty": "Least certain first"}
FILTERS = {
    "all": "All recordings",
    "unfinished": "Unfinished",
    **{status: status.capitalize() for status in COLORS},
    "warned": "Done with warnings",
}
NEW = WorkSummary()


class WorkQueue(QObject):
    """Tracks the status of each listed recording, and shows it in the list as badges, order and filter."""

    def __init__(
        self, shell: Shell, session: LabelSession, segmenting: SegmentationController, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._shell, self._session, self._list = shell, session, shell.frame.recordings
        self._segmenting = segmenting
        self.summaries: dict[Path, WorkSummary] = {}
        self._uncertainties: dict[Path, float] = {}
        self._shown = self._arranged = False
        self.controls = controls = QueueControls(FILTERS, ORDERS)
        self._list.above.addWidget(controls)
        controls.order.activated.connect(self._sort)
        controls.filter.activated.connect(self._arrange)
        controls.search.textChanged.connect(self._arrange)
        controls.search.entered.connect(self._open_first_match)
        shell.library.listed.connect(self._listed)
        shell.library.entries_changed.connect(self._arrange)
        session.label_set_changed.connect(self._label_set_changed)
        session.changed.connect(self.follow)
        segmenting.changed.connect(self._uncertainties.clear)

    def show(self, shown: bool) -> None:
        """Show or hide the queue's controls and badges. The search, filter and order are kept for the next time."""
        self._shown = shown
        self.controls.setVisible(shown and len(self._shell.library.entries) > 1)
        self._list.set_badges({})
        self._arrange()
        if shown:
            self._draw(self.summaries)
            self.read_statuses()
            if not self._uncertainties.keys() >= set(self._paths()):
                self._sort()
        else:
            self._shell.jobs.cancel(ORDER_JOB)

    def read_statuses(self, then: Callable[[], None] = lambda: None) -> None:
        """Read every listed recording's status again, in the background, and `then` call a function."""
        paths, store, before = self._paths(), self._session.store, dict(self.summaries)

        def read(result: tuple[dict[Path, WorkSummary], list[Path]]) -> None:
            # What was done in the meantime is newer than what was read.
            self.summaries = result[0] | {path: now for path, now in self.summaries.items() if before.get(path) != now}
            self._session.persistence.restore_later(store, result[1])
            self.follow()
            self._arrange()
            self._draw(paths)
            then()

        self._session.flush()
        self._shell.jobs.submit(STATUS_JOB, partial(_read_summaries, paths, store), read, keep=True)

    def follow(self, warnings: int | None = None) -> None:
        """Bring the open recording's entry up to date, with its number of warnings where that is known."""
        session = self._session
        if session.recording and (path := session.recording.path):
            old = self.summaries.get(path)
            warnings = (
                (old or NEW).warnings if warnings is None else warnings + (session.state.done and not session.labels)
            )
            self.summaries[path] = new = WorkSummary(
                session.status, warnings, session.state.flag_reason, session.working_s
            )
            if old is None or self._badge(path, old) != self._badge(path, new):
                self._draw([path])

    def toggle_order(self) -> None:
        """Change between the order of the patients and that of the uncertainty."""
        self.controls.order.setCurrentIndex(1 - self.controls.order.currentIndex())
        self._sort()

    def set_filter(self, key: str) -> None:
        """List only the recordings of one of `FILTERS`, and clear the search."""
        choose(self.controls.filter, key)
        self.controls.search.clear()
        self._arrange()

    def next_unfinished(self) -> Path | None:
        """Return the next listed recording that is not finished or flagged, or that passes the filter; None if none."""
        key = self.controls.filter.currentData()
        return self._next(self._shell.library.order, partial(_passes, "unfinished" if key == "all" else key))

    def next_flagged(self) -> Path | None:
        """Return the next flagged recording, whatever the search and the filter; None if there is none."""
        return self._next(self._sorted_paths(), partial(_passes, "flagged"))

    def _next(self, order: Sequence[Path], wanted: Callable[[WorkSummary], bool]) -> Path | None:
        current = self._shell.loader.path
        at = order.index(current) + 1 if current and current in order else 0
        for path in (*order[at:], *order[:at]):
            if path != current and (path not in self.summaries or wanted(self.summaries[path])):
                # A colleague may have changed it since the list was read.
                self.summaries[path] = summarise(self._session.store.sidecar(path).open().stored)
                self._draw([path])
                if wanted(self.summaries[path]):
                    return path
        return None

    def _paths(self) -> list[Path]:
        return [entry.path for entry in self._shell.library.entries]

    def _sorted_paths(self) -> list[Path]:
        known = self._uncertainties if self.controls.order.currentData() == "uncertainty" else {}
        return sorted(self._paths(), key=lambda path: -known.get(path, -1.0))

    def _listed(self) -> None:
        choose(self.controls.order, "name")
        self.set_filter("all")
        self._label_set_changed()

    def _label_set_changed(self) -> None:
        self.summaries = {}
        self._uncertainties.clear()
        for job in (STATUS_JOB, ORDER_JOB):
            self._shell.jobs.cancel(job)
        if self._shown:
            self.show(True)

    def _arrange(self) -> None:
        library, controls = self._shell.library, self.controls
        key, words = controls.filter.currentData(), controls.search.text().casefold().split()
        if self._shown and (key != "all" or words or controls.order.currentData() != "name"):
            names = {entry.path: entry.relative.as_posix() for entry in library.entries}
            summaries = ((path, self.summaries.get(path, NEW)) for path in self._sorted_paths())
            listed = [
                path
                for path, summary in summaries
                if _passes(key, summary)
                and all(word in f"{names[path]} {summary.flag_reason}".casefold() for word in words)
            ]
            library.set_order(listed)
            self._arranged = True
        elif self._arranged:
            self._arranged = False
            library.set_order(None)

    def _open_first_match(self) -> None:
        order, loader = self._shell.library.order, self._shell.loader
        if self.controls.search.text().strip() and order and loader.path not in order:
            loader.open(order[0])

    def _draw(self, paths: Iterable[Path]) -> None:
        if not self._shown:
            return
        self._list.update_badges(
            {path: self._badge(path, self.summaries[path]) for path in paths if path in self.summaries}
        )
        summaries = [self.summaries.get(path, NEW) for path in self._paths()]
        counts = Counter[str](each.status for each in summaries)
        others = [f"{counts[status]:,} {status}" for status in ("flagged", "to settle", "unusable") if counts[status]]
        self.controls.set_progress(
            sum(counts[status] for status in FINISHED), len(summaries), others, time_left_s(summaries)
        )

    def _badge(self, path: Path, summary: WorkSummary) -> Badge:
        score = self._uncertainties.get(path)
        if _passes("warned", summary):
            return Badge(count(summary.warnings, "warning"), "warning", "Done, but with open warnings")
        tip = summary.flag_reason or ("" if score is None else f"Uncertainty: {score:.0%}")
        return Badge(summary.status, COLORS[summary.status], tip)

    def _sort(self) -> None:
        shell, segmenting = self._shell, self._segmenting
        shell.jobs.cancel(ORDER_JOB)
        if self.controls.order.currentData() == "name":
            self._arrange()
            return
        self._session.flush()
        paths, store = self._paths(), self._session.store
        work = partial(
            _measure_uncertainties, paths, store, self._uncertainties, segmenting.method, segmenting.options()
        )
        shell.jobs.submit(
            ORDER_JOB, work, self._sorted, failed=self._unsorted, title="Sorting the recordings", keep=True
        )

    def _sorted(self, _result: None) -> None:
        self._arrange()
        self._draw(self.summaries)

    def _unsorted(self, _problem: str) -> None:
        choose(self.controls.order, "name")
        self._arrange()


def _passes(key: str, summary: WorkSummary) -> bool:
    if key == "warned":
        return summary.status == "done" and summary.warnings > 0
    return key in ("all", summary.status) or (key == "unfinished" and summary.status in UNFINISHED)


def _read_summaries(
    paths: Sequence[Path], store: LabelStore, progress: Progress
) -> tuple[dict[Path, WorkSummary], list[Path]]:
    """With the recordings whose work lies in a rescue file."""
    summaries, rescued = {}, []
    for folder in {sidecar_path(path, store.rater).parent for path in paths}:
        remove_stale_parts(folder)
    for index, path in enumerate(paths):
        progress(index / len(paths))
        sidecar = store.sidecar(path)
        summaries[path] = summarise(sidecar.open().stored)
        rescued += [path] * sidecar.is_rescued
    return summaries, rescued


def _measure_uncertainties(
    paths: Sequence[Path],
    store: LabelStore,
    known: dict[Path, float],
    method: str,
    options: Mapping[str, Any],
    progress: Progress,
) -> None:
    """Each result goes into `known` at once, so that a sort that was stopped carries on where it was."""
    from processing.formats.recordings import read_recording

    for index, path in enumerate(paths):
        step = part(progress, index / len(paths), (index + 1) / len(paths))
        step(0.0)
        stored = store.sidecar(path).open().stored
        if stored and LabelSet(stored.labels).cycle:
            known[path] = uncertainty(stored.labels, max(label.end_s for label in stored.labels) or 1.0)
        elif path not in known:
            try:
                found = segment(read_recording(path), method, progress=step, **options)
            except InputError:
                continue  # What cannot be opened cannot be labelled either, so it goes last.
            known[path] = uncertainty(labels_from_segmentation(found, phases=False), found.duration_s)
