"""Inter-rater agreement over the listed recordings, and merging the raters' sets into the final set."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from app.workspaces.annotate.queue.work_queue import WorkQueue
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.reports import show_report
from app.workspaces.annotate.team.raters import RaterChoice
from processing.curation.batch import BatchReport
from processing.curation.rater_agreement import (
    AgreementRow,
    agreement_rows,
    figures,
    pooled_by_pair,
    read_rater_sets,
    write_agreement,
)
from processing.curation.raters import merge_folder, raters_of
from processing.formats.labels.common import count
from widgets.annotate.team.agreement_dialog import AgreementDialog, AgreementLine

if TYPE_CHECKING:
    from app.window.shell import Shell

UNBLINDING = "This shows how the other raters have labelled, and changes from your own set to the final set. Go on?"


class AgreementController:
    """The commands that measure the raters' agreement and merge their sets. Both switch to the final set."""

    def __init__(self, shell: Shell, session: LabelSession, raters: RaterChoice, queue: WorkQueue) -> None:
        self._shell, self._session, self._raters, self._queue = shell, session, raters, queue

    def show(self) -> None:
        """Measure the agreement of the folder's raters, and show it by recording and over the folder."""
        if not (names := self._start()):
            return
        entries, report = self._shell.library.entries, BatchReport()
        stores = [replace(self._session.store, rater=name) for name in names]
        self._shell.jobs.submit(
            "agreement",
            lambda progress: agreement_rows(read_rater_sets(entries, stores, report, progress)),
            partial(self._show, report),
            title="Measuring agreement",
            keep=True,
        )

    def settle(self) -> None:
        """Merge what the raters agree on into the final set, and list the recordings with disagreements."""
        if self._start():
            shell, session = self._shell, self._session
            work = partial(
                merge_folder, shell.library.entries, session.store, session.annotator, list(session.scheme.lane_by_name)
            )
            shell.jobs.submit(
                "merge raters", work, self._merged, failed=self._stopped, title="Merging the raters' labels", keep=True
            )

    def _start(self) -> list[str]:
        """The raters, once the final set is in use; none if there are too few, or if the user stays blind."""
        shell, session = self._shell, self._session
        session.flush()
        if len(names := raters_of(entry.path for entry in shell.library.entries)) < 2:
            text = "This needs two raters, each with a label set of their own on this folder."
            shell.banners.show_message("outcome", text, {"Choose the rater…": self._raters.ask}, warning=True)
            return []
        if session.store.rater and not shell.dialogs.confirm("Agreement", UNBLINDING):
            return []
        self._raters.choose(session.annotator, own_set=False, blind=session.blind)
        return names

    def _show(self, report: BatchReport, rows: Sequence[AgreementRow]) -> None:
        shell = self._shell
        if report.refused:
            show_report(shell, "Some label files are left out of the agreement.", report)
        overall = [
            AgreementLine(count(recordings, "recording"), pair, figures(agreement))
            for pair, (recordings, agreement) in pooled_by_pair(rows).items()
        ]
        lines = [AgreementLine(row.recording.as_posix(), row.raters, figures(row.agreement), row.note) for row in rows]
        dialog = AgreementDialog(shell.window, overall, lines)
        dialog.save.clicked.connect(lambda: self._save(rows))
        dialog.accepted.connect(self.settle)
        dialog.open()

    def _save(self, rows: Sequence[AgreementRow]) -> None:
        if path := self._shell.dialogs.save_file("Save the agreement", "agreement.csv", "Tables (*.csv)"):
            self._shell.save_in_background(path, lambda _: write_agreement(path, rows))

    def _merged(self, report: BatchReport) -> None:
        shell, queue = self._shell, self._queue
        self._session.persistence.reload()
        show_report(
            shell,
            f"Merged the raters' labels of {count(report.done, 'recording')}.",
            report,
            warning=bool(report.lines),
        )
        queue.read_statuses(then=self._list_disagreements)

    def _list_disagreements(self) -> None:
        if any(each.status == "to settle" for each in self._queue.summaries.values()):
            self._queue.set_filter("to settle")
            if self._session.status != "to settle" and (path := self._queue.next_unfinished()):
                self._shell.loader.open(path)

    def _stopped(self, problem: str) -> None:
        self._session.persistence.reload()
        self._queue.read_statuses()
        self._shell.warn(f"Not all recordings were merged: {problem}.")
