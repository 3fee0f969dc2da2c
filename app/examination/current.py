"""The window's examinations: the program's findings, kept between uses, and the clinician's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from shiboken6 import isValid

from app.examination.loading import Method, StoredWork, load_examination, read_work
from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.segmentation import SegmentationController
from processing.examination.clinician_findings import LABELLED, SECTION, ClinicianFindings
from processing.formats.folders import RecordingEntry
from processing.formats.labels.work_status import is_for_other_audio

if TYPE_CHECKING:
    from app.window.shell import Shell
    from processing.examination.findings import Examination, RecordingFindings

MOST_KEPT = 40
NO_FILE = "This needs a recording that is saved as a file. Open one, or export this sound and open that."
OTHER_AUDIO = "Nothing was stored with {}: its notes were made on other audio. Open it, and keep them or start afresh."


class Examinations(QObject):
    """Examines visits in the background, and reads and stores what the clinician enters."""

    outdated = Signal(object)
    """What was found in the recording at this Path, or with None in any, no longer holds."""
    entered = Signal(object)
    """The clinician's entries on the recording at this Path changed; None for a sound with no file."""

    def __init__(self, shell: Shell, labels: LabelSession, segmenting: SegmentationController) -> None:
        super().__init__(shell)
        self._shell, self._session, self._segmenting = shell, labels, segmenting
        self._cached: dict[Path, RecordingFindings] = {}
        self._epoch = 0
        self._other_audio = False
        shell.document.undo_stack.indexChanged.connect(self._edited)
        shell.library.listed.connect(self._forget_all)
        segmenting.changed.connect(self._forget_all)
        labels.changed.connect(self._check_audio)
        labels.section_changed.connect(self._section_changed)

    @property
    def method(self) -> Method:
        """The segmenter that is chosen, with its options."""
        segmenting = self._segmenting
        return {"method": segmenting.method, **segmenting.options()}

    def examine(
        self, key: str, title: str, entries: list[RecordingEntry], done: Callable[[Examination], object]
    ) -> None:
        """Examine a visit in the background, and pass the result to `done`.

        A newer request with this `key` replaces it.
        """
        self._session.flush()
        method, known = self.method, dict(self._cached)
        self._shell.jobs.submit(
            key,
            lambda progress: load_examination(title, entries, method, progress, known),
            partial(self._examined, self._epoch, done),
            title="Examining",
            keep=True,
        )

    def work(self, path: Path | None = None) -> StoredWork:
        """Return the clinician's work on a recording, by default the open one, with what is not yet saved."""
        session = self._session
        own_path = session.recording.path if session.recording else None
        if (path := path or own_path) and (path != own_path or session.store.rater):
            return read_work(path)
        if self._other_audio:
            return StoredWork(of_other_audio=True)
        marked = tuple(session.labels.named(*LABELLED))
        return StoredWork(ClinicianFindings.of(session.section(SECTION)), marked)

    def enter(self, path: Path | None = None, **changes: Any) -> None:
        """Change fields of the `ClinicianFindings` on a recording, by default the open one, and save them."""
        work = self.work(path)
        if (after := replace(work.entered, **changes)) == work.entered:
            return
        if work.of_other_audio:
            self._shell.warn(OTHER_AUDIO.format(path.name if path else "this recording"))
        else:
            self._session.set_section(SECTION, after.section(self._session.section(SECTION, path)), path)

    def _section_changed(self, path: Path | None, name: str) -> None:
        if name == SECTION:
            self.entered.emit(path)

    def _check_audio(self) -> None:
        session, before = self._session, self._other_audio
        audio = {"sha256": session.fingerprint} if session.fingerprint else {}
        self._other_audio = is_for_other_audio(session.as_stored().fields, audio)
        if self._other_audio != before and session.recording and (path := session.recording.path):
            self._outdate(path)
            self.entered.emit(path)

    def _examined(self, epoch: int, done: Callable[[Examination], object], examination: Examination) -> None:
        if epoch == self._epoch:
            self._cached |= {site.entry.path: site.findings for site in examination.sites if site.findings}
            self._cached = dict(list(self._cached.items())[-MOST_KEPT:])
        done(examination)

    def _edited(self) -> None:
        # The stack also signals as it is destroyed.
        stack = self._shell.document.undo_stack
        if isValid(stack) and stack.count() and (path := self._shell.loader.path):
            self._outdate(path)

    def _outdate(self, path: Path) -> None:
        self._epoch += 1
        self._cached.pop(path, None)
        self.outdated.emit(path)

    def _forget_all(self) -> None:
        self._epoch += 1
        self._cached.clear()
        self.outdated.emit(None)
