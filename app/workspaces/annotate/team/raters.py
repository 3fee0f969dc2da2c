"""Who is labelling: their name, whether they work on a label set of their own, and whether blind to the proposals."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.folders import listed_folder
from app.workspaces.annotate.storage.reports import show_report
from processing.curation.batch import BatchReport
from processing.curation.raters import copy_own_work, rater_name, raters_of
from processing.errors import InputError
from processing.formats.labels.common import count
from widgets.annotate.team.rater_dialog import RaterDialog

if TYPE_CHECKING:
    from app.window.shell import Shell

# Settings: the folders in which this user has chosen a set of their own, the final set, and to work blind.
OWN_SET, FINAL_SET, BLIND = "own_label_set_in", "final_label_set_in", "blind_in"
BANNER = "raters"


class RaterChoice(QObject):
    """Asks for the rater and the label set, remembers them for each folder, and applies them to the session."""

    changed = Signal()
    """The name, or the stored work of the label set, has changed."""

    def __init__(self, shell: Shell, session: LabelSession, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._session = shell, session
        self._shown = False
        shell.library.listed.connect(self._apply)

    @property
    def description(self) -> str:
        """Who is at work, and on what, in a few words."""
        session = self._session
        parts = [
            session.annotator or "No name",
            "own set" if session.store.rater else "final set",
            "blind" * session.blind,
        ]
        return " · ".join(filter(None, parts))

    def show(self, shown: bool) -> None:
        """Switch to the rater's own set as Annotate is `shown`, and back to the final set as it is hidden."""
        self._shown = shown
        self._apply()

    def ask(self) -> None:
        """Let the user say who they are, and how they label this folder."""
        shell, session = self._shell, self._session
        existing = raters_of(entry.path for entry in shell.library.entries)
        dialog = RaterDialog(
            shell.window, session.annotator, existing, own_set=bool(session.store.rater), blind=session.blind
        )
        for choice in (dialog.own_set, dialog.blind):
            choice.setEnabled(bool(shell.library.entries))

        def confirm() -> None:
            own_set, typed = dialog.own_set.isChecked(), dialog.name.text()
            try:
                name = rater_name(typed, existing) if own_set else typed.strip()
            except InputError as error:
                dialog.show_problem(str(error))
                return
            copies = own_set and dialog.copy.isChecked()
            self.choose(name, own_set=own_set, blind=dialog.blind.isChecked())
            dialog.accept()
            if copies:
                work = partial(copy_own_work, shell.library.entries, session.store)
                shell.jobs.submit("copy own labels", work, self._copied, title="Copying labels", keep=True)

        dialog.confirmed.connect(confirm)
        dialog.open()

    def choose(self, name: str, *, own_set: bool, blind: bool) -> None:
        """Remember the choice for the listed folder, and apply it."""
        settings, folder = self._shell.settings, listed_folder(self._shell.library.entries)
        settings.set("annotator", name)
        for key, wanted in ((OWN_SET, own_set), (FINAL_SET, not own_set), (BLIND, blind)) if folder else ():
            others = [each for each in settings.get(key, list[str]()) if not self._covers(each)]
            settings.set(key, others + [str(folder)] * wanted)
        self._apply()
        self.changed.emit()

    def _covers(self, remembered: str) -> bool:
        folder = listed_folder(self._shell.library.entries)
        return folder is not None and folder.is_relative_to(Path(remembered))

    def _apply(self) -> None:
        settings, rater = self._shell.settings, ""
        own_set, final_set, blind = (
            self._shown and any(map(self._covers, settings.get(key, list[str]())))
            for key in (OWN_SET, FINAL_SET, BLIND)
        )
        self._shell.banners.dismiss(BANNER)
        if self._shown and not (own_set or final_set):
            self._invite()
        if own_set:
            try:
                rater = rater_name(settings.get("annotator", ""))
            except InputError as error:
                self._shell.warn(f"You are on the final set: {error}.")
        self._session.use_label_set(rater, blind=blind)

    def _invite(self) -> None:
        """Someone who joins a team must not label the final set by mistake: a merge would then pass it over."""
        if raters := raters_of(entry.path for entry in self._shell.library.entries):
            text = (
                f"This folder has label sets of {', '.join(raters)}. You are on the final set, not on one of your own."
            )
            stay = partial(self.choose, self._session.annotator, own_set=False, blind=False)
            choices: dict[str, Callable[[], object]] = {"Choose the rater…": self.ask, "Stay on the final set": stay}
            self._shell.banners.show_message(BANNER, text, choices, keep=True)

    def _copied(self, report: BatchReport) -> None:
        self._session.persistence.reload()
        self.changed.emit()
        show_report(self._shell, f"Copied your labels of {count(report.done, 'recording')} into your own set.", report)
