"""Opening the queue's next recording, and saying what remains when there is none."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.workspaces.annotate.queue.work_queue import UNFINISHED, WorkQueue
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.exporting import LabelExporter
from processing.formats.labels.common import count

if TYPE_CHECKING:
    from app.window.shell import Shell

BANNER = "outcome"


class QueueNavigation(QObject):
    """Opens the next unfinished or flagged recording of the work queue."""

    def __init__(
        self, shell: Shell, session: LabelSession, queue: WorkQueue, exporter: LabelExporter, say: Callable[[str], None]
    ) -> None:
        super().__init__(queue)
        self._shell, self._session, self._queue, self._exporter, self._say = shell, session, queue, exporter, say
        self._announced = ""
        session.changed.connect(self._withdraw)

    def open_next(self, took_step: bool | None = None) -> None:
        """Open the next recording of the queue. `took_step` is given after finishing, as for `leave_finished`."""
        if (path := self._queue.next_unfinished()) is None:
            self._announce_end()
        elif took_step is None:
            self._shell.loader.open(path)
        else:
            self._session.undo.leave_finished(path, took_step=took_step)

    def open_next_flagged(self) -> None:
        """Open the next recording that is flagged."""
        if path := self._queue.next_flagged():
            self._shell.loader.open(path)
        else:
            self._say("No other recording is flagged.")

    def _announce_end(self) -> None:
        """Work that is hidden or flagged is named, since a data set would leave it out."""
        shell = self._shell
        others = [each.status for path, each in self._queue.summaries.items() if path != shell.loader.path]
        text = "No other listed recording is left to label."
        choices: dict[str, Callable[[], object]] = {}
        if hidden := sum(status in UNFINISHED for status in others):
            text += f" The search or the filter hides {count(hidden, 'unfinished recording')}."
            choices["List all and go on"] = self._list_all
        if flagged := others.count("flagged"):
            text += f" {flagged:,} flagged for a second look {'is' if flagged == 1 else 'are'} not done."
            choices["Open the next flagged"] = self.open_next_flagged
        if not (choices or self._session.store.rater):
            choices = {"Export a data set…": self._exporter.ask_dataset, "Export labels…": self._exporter.ask_export}
        self._announced = text
        shell.banners.show_message(BANNER, text, choices)

    def _list_all(self) -> None:
        self._queue.set_filter("all")
        self.open_next()

    def _withdraw(self) -> None:
        """An edit, or another rater's label set, may have made the message untrue."""
        if self._shell.banners.texts.get(BANNER) == self._announced:
            self._shell.banners.dismiss(BANNER)
