"""Importing labels in the window: from a file or a folder, from beside the recording, or from its former name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.window.import_choices import ask_how_to_read, noting_ambiguity
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.reports import show_report
from processing.curation.batch import BatchReport
from processing.curation.importing import file_with_most_labels, import_all, labels_to_import
from processing.curation.renamed import adopt_labels, former_names
from processing.errors import InputError, reason
from processing.formats.labels import READ_SUFFIXES, LabelFile, read_label_file
from processing.formats.labels.common import count
from processing.formats.labels.context import LabelledAudio
from processing.formats.labels.discovery import holds_samples, label_files_beside
from processing.formats.options import AmbiguousFileError, Choices, LabelOptions
from processing.labelling.proposals import import_edit

if TYPE_CHECKING:
    from app.window.shell import Shell

LABEL_FILES = f"Label files ({' '.join(f'*{suffix}' for suffix in READ_SUFFIXES)})"
OFFER, OFFER_JOB = "label file", "labels beside"


def read_with_choices(
    shell: Shell,
    job: str,
    path: Path,
    done: Callable[[LabelFile], object],
    failure: str,
    options: LabelOptions | None = None,
) -> None:
    """Read a label file for the open recording in the background, asking where it is ambiguous.

    `failure` starts the sentence that is shown if it cannot be read.
    """
    choices, recording = Choices(path, options or LabelOptions()), shell.document.recording
    audio = LabelledAudio.of(recording) if recording else None

    def read(_progress: object) -> LabelFile:
        with noting_ambiguity(choices):
            return read_label_file(path, choices, audio=audio)

    def failed(problem: str) -> None:
        shell.warn(f"{failure} {path.name}: {choices.problem or problem}.")
        if choices.problem:
            ask_how_to_read(shell.window, choices, partial(read_with_choices, shell, job, path, done, failure))

    shell.jobs.submit(job, read, done, failed=failed)


class LabelImport(QObject):
    """The import commands, and the offer of label files that are dropped or found beside a recording."""

    comparison_requested = Signal(object)
    """The Path of a label file."""
    imported_many = Signal()

    def __init__(self, shell: Shell, session: LabelSession) -> None:
        super().__init__(shell)
        self._shell, self._session = shell, session
        self._offered: Callable[[], None] | None = None
        shell.menus.add("export", "&Import labels…", self._ask_file, "Ctrl+I", needs_recording=True)
        shell.menus.add("export", "Import labels for the whole list…", self._ask_folder, needs_recording=True)
        shell.library.other_files |= dict.fromkeys((".textgrid", ".atr"), self._dropped) | {".tsv": self._dropped_table}
        shell.document.recording_changed.connect(self._look_beside)
        session.label_set_changed.connect(self._look_beside)

    def take_offer(self) -> bool:
        """Use the labels that were found for the open recording. False if there are none."""
        if offered := self._offered:
            self._shell.banners.dismiss(OFFER)
            offered()
        return offered is not None

    def import_file(self, path: Path) -> None:
        """Import a label file into the open recording, as one step that can be undone."""
        read_with_choices(self._shell, "import labels", path, partial(self._import, path), "Nothing was imported from")

    def _look_beside(self) -> None:
        session, self._offered = self._session, None
        self._shell.banners.dismiss(OFFER)
        self._shell.jobs.cancel(OFFER_JOB)
        if not (session.recording and (audio := session.recording.path)):
            return
        rater, fingerprint = session.store.rater, session.fingerprint if session.persistence.work is None else ""

        def look(_progress: object) -> tuple[list[str], dict[Path, LabelFile | InputError]]:
            # A rater is blind to everyone else's labels.
            return former_names(audio, fingerprint, rater) if fingerprint else [], {} if rater else label_files_beside(
                audio
            )

        def offer(found: tuple[list[str], dict[Path, LabelFile | InputError]]) -> None:
            if found[0]:
                self._offered = partial(self._adopt, audio, found[0][0])
                text = f"This recording was labelled under its former name, {found[0][0]}."
                self._shell.banners.show_message(OFFER, text, {"Use those labels": self._offered})
            else:
                self._offer(found[1])

        self._shell.jobs.submit(OFFER_JOB, look, offer)

    def _adopt(self, audio: Path, former_name: str) -> None:
        session, self._offered = self._session, None
        if session.persistence.work is not None:
            self.import_file(session.store.sidecar(audio.with_name(former_name)).path)
            return
        try:
            adopt_labels(audio, former_name)
        except OSError as error:
            self._shell.warn(f"The labels of {former_name} could not be renamed: {reason(error)}.")
        session.persistence.reload()

    def _offer(self, found: dict[Path, LabelFile | InputError]) -> None:
        if not found:
            return
        path, contents = file_with_most_labels(found)
        usable = bool(contents.labels) if isinstance(contents, LabelFile) else isinstance(contents, AmbiguousFileError)
        self._offered = partial(self.import_file, path) if usable else None
        if self._session.status != "new":
            return
        if isinstance(contents, AmbiguousFileError):
            text = f"{path.name} lies beside this recording, but {contents.problem}."
        elif isinstance(contents, InputError):
            text = f"{path.name} lies beside this recording, but cannot be read: {contents}."
        else:
            odd = f" Note: {'; '.join(contents.notes)}." if contents.notes else ""
            text = f"{path.name} lies beside this recording{', with labels' if usable else ''}.{odd}"
        self._shell.banners.show_message(OFFER, text, self._choices(path) if usable else None, warning=not usable)

    def _choices(self, path: Path) -> dict[str, Callable[[], object]]:
        return {"Use them": partial(self.import_file, path), "Compare": partial(self.comparison_requested.emit, path)}

    def _dropped_table(self, path: Path) -> None:
        """A .tsv holds labels or samples, and there are many more samples."""
        if holds_samples(path):
            self._shell.library.list_paths([path.absolute()])
        else:
            self._dropped(path)

    def _dropped(self, path: Path) -> None:
        if recording := self._session.recording:
            self._offered = partial(self.import_file, path)
            self._shell.banners.show_message(
                OFFER, f"Are {path.name}'s labels for {recording.name}?", self._choices(path)
            )
        else:
            self._shell.warn(f"{path.name} holds labels. Open its recording first.")

    def _ask_file(self) -> None:
        if path := self._shell.dialogs.open_file("Import labels", LABEL_FILES):
            self.import_file(path)

    def _import(self, path: Path, contents: LabelFile, *, agreed: bool = False) -> None:
        shell, session = self._shell, self._session
        edit = import_edit(session.labels, labels_to_import(path, contents), path.name)
        if not agreed and (confirmed := sum(not label.proposed for label in edit.removed)):
            text = f"The cycle in {path.name} would replace {count(confirmed, 'confirmed label')}."
            choices = {
                "Replace them": partial(self._import, path, contents, agreed=True),
                "Compare": partial(self.comparison_requested.emit, path),
            }
            shell.banners.show_message(OFFER, text, choices, warning=True)
            return
        session.edit(edit, done=session.state.done and not edit)
        notes = list(contents.notes)
        if late := sum(label.centre_s > shell.axis.duration_s for label in edit.added):
            notes.append(f"{count(late, 'label')} past the end of the recording, so the file may be another's")
        text = f"Imported {count(len(edit.added), 'label')} from {path.name}."
        odd = f" Note: {'; '.join(notes)}." if notes else ""
        shell.banners.show_message(OFFER, text + odd, warning=bool(notes), passing=not notes)

    def _ask_folder(self) -> None:
        shell, session, entries = self._shell, self._session, self._shell.library.entries
        if not (folder := shell.dialogs.folder("Choose the folder that holds the label files")):
            return
        annotator = session.annotator
        session.flush()

        def done(report: BatchReport) -> None:
            session.persistence.reload()
            self.imported_many.emit()
            show_report(shell, f"Imported {count(report.done, 'label file')} from {folder}.", report)

        def stopped(problem: str) -> None:
            session.persistence.reload()
            self.imported_many.emit()
            shell.warn(f"Not all label files were imported: {problem}.")

        work = partial(import_all, entries, session.store, folder, annotator)
        shell.jobs.submit("import all labels", work, done, failed=stopped, title="Importing labels", keep=True)
