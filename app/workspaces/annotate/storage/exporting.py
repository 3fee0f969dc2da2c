"""Exporting in the window: label files for other programs, and a data set."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.folders import listed_folder
from app.workspaces.annotate.storage.reports import show_report
from processing.curation.batch import BatchReport
from processing.curation.dataset import write_dataset
from processing.curation.export import LabelExport, exportable, plan_exports, write_exports
from processing.formats.labels import WRITTEN
from processing.formats.labels.common import count
from widgets.annotate.dialogs import ExportDialog
from widgets.common.controls import choose

if TYPE_CHECKING:
    from app.window.shell import Shell

FORMAT_TITLES = {suffix: f"{name} ({suffix})" for suffix, name in WRITTEN.items()}
EXPORT_FOLDER, DATASET_FOLDER = "Exported labels", "Data set"
EXPORT_NOTE = "Only checked labels are written. Precordium's own format also holds the proposals, marked as such."
DATASET_NOTE = "Each recording's checked labels, and a manifest with its status, annotator and the audio's hash."
DATASET_SCOPES = {"finished": "Those that are done", "unfinished": "Flagged and half-done ones too"}


class LabelExporter(QObject):
    """The two export commands: each asks in a dialog, and then writes in the background."""

    def __init__(self, shell: Shell, session: LabelSession) -> None:
        super().__init__(shell)
        self._shell, self._session = shell, session
        shell.menus.add("export", "&Export labels…", self.ask_export, "Ctrl+E", needs_recording=True)
        shell.menus.add("export", "Export a data set…", self.ask_dataset, needs_recording=True)

    def ask_export(self) -> None:
        """Ask how to export the labels of the open recording or of the list, and do it."""
        shell, recording = self._shell, self._session.recording
        if recording is None:
            return
        scopes = {"list": "All that have labels"} if shell.library.current and len(shell.library.entries) > 1 else {}
        dialog = ExportDialog(
            shell.window, "Export labels", EXPORT_NOTE, FORMAT_TITLES, scopes | {"open": recording.name}
        )
        choose(dialog.format, shell.settings.get("label_format", ".TextGrid"))
        choose(dialog.scope, "list" if shell.workspace.key == "annotate" or self._session.status != "new" else "open")
        self._ask(dialog, EXPORT_FOLDER, self._export)

    def ask_dataset(self) -> None:
        """Ask how to write the listed recordings as a data set, and do it."""
        shell, rater = self._shell, self._session.store.rater
        if not shell.library.entries:
            shell.warn("Open a folder of recordings first.")
            return
        note = DATASET_NOTE + (f" This is the label set of {rater}, not the final set." if rater else "")
        dialog = ExportDialog(shell.window, "Export a data set", note, FORMAT_TITLES, DATASET_SCOPES, audio=True)
        self._ask(dialog, DATASET_FOLDER, self._export_dataset)

    def _ask(self, dialog: ExportDialog, subfolder: str, export: Callable[[ExportDialog, Path], None]) -> None:
        shell, rater = self._shell, self._session.store.rater
        root = listed_folder([shell.library.current] if shell.library.current else []) or Path.home()
        name = f"{subfolder} of {rater}" if rater else subfolder
        # Copies of the audio inside the folder would be listed as further recordings the next time that it is opened.
        defaults = str(root / name), str(root.parent / f"{root.name} – {name}")

        def follow_audio(copied: bool) -> None:
            if dialog.folder.text() in defaults:
                dialog.folder.setText(defaults[copied])

        dialog.folder.setText(defaults[False])
        dialog.audio.toggled.connect(follow_audio)
        dialog.browse.clicked.connect(
            lambda: dialog.folder.setText(str(shell.dialogs.folder("Export to") or dialog.folder.text()))
        )
        dialog.accepted.connect(lambda: export(dialog, root / os.path.expanduser(dialog.folder.text().strip())))  # noqa: PTH111 (Path's raises)
        dialog.open()

    def _export(self, dialog: ExportDialog, folder: Path) -> None:
        shell, session, report, suffix = self._shell, self._session, BatchReport(), dialog.format.currentData()
        shell.settings.set("label_format", suffix)
        write = partial(self._write, folder, report)
        if dialog.scope.currentData() == "list":
            session.flush()
            work = partial(plan_exports, shell.library.entries, session.store, folder, suffix, report)
            shell.jobs.submit("export labels", work, write, title="Reading labels", keep=True)
        elif recording := session.recording:
            write([LabelExport(folder / (recording.name + suffix), session.as_stored())])

    def _write(self, folder: Path, report: BatchReport, planned: list[LabelExport]) -> None:
        shell, exports = self._shell, exportable(planned, report)
        if there := [export.target for export in exports if os.path.lexists(export.target)]:
            which = there[0].name if len(there) == 1 else f"{len(there):,} files, such as {there[0].name},"
            if not shell.dialogs.confirm("Export labels", f"Replace {which} in {folder}?"):
                return

        def done(_result: None) -> None:
            nothing = "Nothing was exported: check the labels in Annotate first."
            show_report(
                shell, f"Exported {count(report.done, 'label file')} to {folder}." if exports else nothing, report
            )

        work = partial(write_exports, exports, [entry.path for entry in shell.library.entries], report)
        shell.jobs.submit(f"write labels {folder}", work, done, title="Exporting labels", keep=True)

    def _export_dataset(self, dialog: ExportDialog, folder: Path) -> None:
        shell, entries, store = self._shell, self._shell.library.entries, self._session.store
        suffix, unfinished, audio = (
            dialog.format.currentData(),
            dialog.scope.currentData() == "unfinished",
            dialog.audio.isChecked(),
        )
        self._session.flush()
        shell.jobs.submit(
            f"write data set {folder}",
            lambda progress: write_dataset(
                entries, store, folder, suffix=suffix, unfinished=unfinished, copy_audio=audio, progress=progress
            ),
            lambda report: show_report(
                shell, f"The data set in {folder} has {count(report.done, 'recording')}.", report
            ),
            failed=lambda problem: shell.warn(f"The data set was not written: {problem}."),
            title="Writing the data set",
            keep=True,
        )
