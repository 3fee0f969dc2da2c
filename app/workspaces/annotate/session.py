"""The labels of the open recording, in every workspace: loaded, edited with undo, saved, and given to the findings."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from app.core.paths import data_folder
from app.workspaces.annotate.corrections import Corrections
from app.workspaces.annotate.history import ClosedRecording, UndoHistory, UndoStep
from app.workspaces.annotate.storage import sidecars
from app.workspaces.annotate.storage.persistence import Persistence
from app.workspaces.annotate.undo import UndoCommands
from processing.annotations import Label, Origin
from processing.errors import reason
from processing.formats.labels import work_status
from processing.formats.labels.native import Stored
from processing.formats.labels.work_status import Status, WorkState
from processing.labelling.cycle import labels_from_segmentation, without_implied_phases
from processing.labelling.edits import Editor
from processing.labelling.label_set import Edit, LabelSet
from processing.labelling.names import SOUNDS, has_sound
from processing.labelling.proposals import order_is_checked
from processing.labelling.scheme import LabelScheme
from processing.recording import Recording

if TYPE_CHECKING:
    from app.window.shell import Shell

# A longer wait between two edits is a break, and does not count as working time.
LONGEST_PAUSE_S = 120.0


class LabelSession(QObject):
    """The open recording's labels and work state. Every change goes through `edit`, which records and saves it."""

    changed = Signal()
    """The labels or the recording's status changed."""
    undone_or_redone = Signal(object)
    """Undo or redo made this Edit."""
    label_set_changed = Signal()
    """`store` or `blind` changed."""
    section_changed = Signal(object, str)
    """The Path of a recording, and the name of its section."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self.persistence = Persistence(shell, self)
        self.corrections = Corrections(shell.document)
        self.undo = UndoCommands(shell, self)
        self.store = sidecars.label_store()
        """The label set in use. Outside Annotate it is always the final set."""
        self.blind = False
        """The method's proposals are withheld."""
        self.scheme = LabelScheme()
        self.recording: Recording | None = None
        self.labels = LabelSet()
        self.state = WorkState()
        self._history = UndoHistory(shell.document.undo_stack, self._apply)
        self._path: Path | None = None
        self._fields: dict[str, Any] = {}
        self._audio: dict[str, str] = {}
        self._active_s = 0.0
        # The method's own result. While the cycle is just that, it follows the method and is not stored.
        self._untouched: list[Label] | None = []
        self._document.closing.connect(self._close)
        self._document.recording_changed.connect(self._open)
        self._document.proposed_changed.connect(self._take_proposals)
        shell.save_now.connect(self.persistence.flush)
        self.persistence.reopened.connect(self._load)

    @property
    def annotator(self) -> str:
        """The name under which edits are stored: the rater's, or else the user's."""
        return self.store.rater or self._shell.settings.get("annotator", sidecars.login_name())

    @property
    def editor(self) -> Editor:
        """The `Editor` that builds edits for `edit`. A recording must be open."""
        assert self.recording is not None
        rate_hz = self.recording.file_rate_hz or self.recording.rate_hz
        return Editor(self.labels, self.annotator, self.recording.duration_s, rate_hz)

    @property
    def fingerprint(self) -> str:
        """The fingerprint of the open recording's audio; empty if it has no file."""
        return self._audio.get("sha256", "")

    @property
    def cycle_is_edited(self) -> bool:
        """Whether the sounds are anything but the method's own result."""
        return self.labels.cycle != self._untouched

    @property
    def order_in_doubt(self) -> bool:
        """Whether the method may have exchanged S1 and S2 throughout, and no person has said which is which."""
        proposed = self._document.proposed
        return bool(
            proposed and proposed.order_in_doubt and self.labels.proposals and not order_is_checked(self.labels)
        )

    @property
    def status(self) -> Status:
        """The open recording's status in the work queue."""
        return work_status.status_of(self._status_fields({}))

    @property
    def working_s(self) -> float | None:
        """The time that has been spent on editing the open recording."""
        return work_status.positive_number_of(self._fields, "working_s")

    def edit(self, edit: Edit, **state: Any) -> None:
        """Take one step that can be undone and is saved. The keywords change fields of `state` in the same step."""
        after = replace(self.state, **state)
        if (
            after.done
            and edit
            and (any(each.proposed for each in edit.added) or not has_sound(self.labels.edited(edit)))
        ):
            after = replace(after, done=False)
        if self.recording and (edit or after != self.state):
            self._history.push(UndoStep(edit, self.state, after))

    def replace(self, title: str, remove: Iterable[Label] = (), add: Iterable[Label] = ()) -> None:
        """Remove and add labels as one `edit` called `title`. New labels with no origin become the annotator's."""
        person = Origin("person", self.annotator)
        added = [label if label.origin else replace(label, origin=person) for label in add]
        self.edit(Edit(title, [label for label in remove if label in self.labels], added))

    def exchange_s1_s2(self) -> bool:
        """Exchange S1 and S2 in the whole open recording, as one step. False if it has no sounds."""
        edit = self.editor.swap_all() if self.recording else Edit("")
        self.edit(edit)
        return bool(edit)

    def deleted(self) -> list[Label]:
        """Return the labels that were deleted, a sound or a beat at a time, in the undo history.

        These count as rejected proposals. Deleting more at once rejects nothing.
        """
        edits = (step.edit for step in self._history.steps())
        return [
            label for edit in edits if not edit.added and len(edit.removed) <= len(SOUNDS) for label in edit.removed
        ]

    def use_label_set(self, rater: str, *, blind: bool) -> None:
        """Work on a rater's own set, or with no name on the final set, from now on."""
        if (rater, blind) != (self.store.rater, self.blind):
            path = self._path
            self._close()
            self.store, self.blind = sidecars.label_store(rater), blind
            self.undo.forget()
            self._load_path(path)
            self.label_set_changed.emit()

    def as_stored(self) -> Stored:
        """Return the open recording's work as it is shown, with the proposals that nobody has touched."""
        fields = self._status_fields(self._fields) | {"phases_implied": True}
        if self._audio and not work_status.is_for_other_audio(fields, self._audio):
            fields["audio"] = self._audio
        if self.recording:
            fields["duration_s"] = self.recording.duration_s
            fields["rate_hz"] = self.recording.file_rate_hz or self.recording.rate_hz
        return Stored(self.labels, fields)

    def section(self, name: str, path: Path | None = None) -> dict[str, Any]:
        """Return the free JSON `name` that is stored with the final set of a recording, by default the open one."""
        closed = self._unless_loaded(path)
        return sidecars.read_section(closed, name) if closed else work_status.section_of(self._fields, name)

    def set_section(self, name: str, section: Mapping[str, Any], path: Path | None = None) -> None:
        """Replace a `section`, and save it. This is no step of the undo history."""
        if closed := self._unless_loaded(path):
            try:
                place = sidecars.change_work(
                    closed, lambda old: replace(old, fields=work_status.with_section(old.fields, name, section))
                )
                if place.diverted:
                    self._shell.warn(f"The notes on {closed.name} are kept in {place.path}: {place.diverted}.")
            except OSError as error:
                self._shell.warn(f"The notes on {closed.name} were not saved: {reason(error)}.")
        elif self.recording:
            self._fields = work_status.with_section(self._fields, name, section)
            self._save()
        self.section_changed.emit(path or (self.recording and self.recording.path), name)

    def flush(self) -> None:
        """Bring the stored work and the findings up to date now."""
        self.persistence.flush()
        self.corrections.publish()

    def _unless_loaded(self, path: Path | None) -> Path | None:
        """A recording's path, by default the open one's; None if its final set is what the session holds."""
        path = path or self._path
        return path if path != self._path or self.store.rater else None

    def _status_fields(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        state = replace(self.state, done=self.state.done and not self.labels.proposals)
        started = self.cycle_is_edited or len(self.labels) > len(self._untouched or ())
        return state.into_fields(fields, started=started)

    def _apply(self, edit: Edit, state: WorkState, replayed: bool) -> None:
        self.labels, self.state = self.labels.edited(edit), state
        before_s, self._active_s = self._active_s, time.monotonic()
        working_s = (self.working_s or 0.0) + min(self._active_s - before_s, LONGEST_PAUSE_S)
        self._fields |= {"annotator": self.annotator, "working_s": round(working_s, 2)}
        self._save()
        self._announce()
        if replayed:
            self.undone_or_redone.emit(edit)

    def _close(self) -> None:
        if (steps := self._history.steps()) and (saved := self.persistence.work):
            self._history.keep(self._key(), ClosedRecording(steps, self.labels, self.state, self._untouched, saved))
        self.persistence.close()

    def _key(self) -> tuple[Path | None, str, bool]:
        return self._path, self.store.rater, self.blind

    def _open(self) -> None:
        self.recording = recording = self._document.recording
        self._audio, path = {}, None
        if recording:
            # A sound with no file has no folder of its own, and no name that would tell it from the next.
            stamp = time.strftime("%Y%m%d-%H%M%S")
            path = recording.path or data_folder() / "unsaved" / f"{Path(recording.name).name} {stamp}"
            with suppress(OSError):
                self._audio = work_status.audio_field(path)
        self._load_path(path)
        if recording:
            self.undo.opened()

    def _load_path(self, path: Path | None) -> None:
        self._path = path
        self._load(self.persistence.open(self.store, path) if path else None)

    def _load(self, stored: Stored | None) -> None:
        self._fields, self._active_s = dict(stored.fields) if stored else {}, time.monotonic()
        if closed := self._history.resume(self._key(), stored):
            self.labels, self.state, self._untouched = closed.labels, closed.state, closed.untouched
        else:
            labels = stored.labels if stored else ()
            self.labels = LabelSet(labels if self._fields.get("phases_implied") else without_implied_phases(labels))
            self.state = WorkState.from_fields(self._fields)
            self._untouched = None if self._fields.get("cycle_edited") or self.labels.cycle else []
        self._shell.banners.dismiss("labels audio")
        if work_status.is_for_other_audio(self._fields, self._audio):
            text = "The audio has changed since these labels were made. The findings ignore them until you keep them."
            choices = {"Keep them": self._adopt, "Start afresh": self.persistence.set_work_aside}
            self._shell.banners.show_message("labels audio", text, choices, warning=True)
        self._take_proposals(afresh=True)

    def _adopt(self) -> None:
        self._fields["audio"] = self._audio
        self._save()
        self._announce()

    def _take_proposals(self, *, afresh: bool = False) -> None:
        proposed = self._document.proposed
        if self.recording is not self._document.recording:
            return
        if proposed and not self.blind and not self.cycle_is_edited:
            new = LabelSet(labels_from_segmentation(proposed, phases=False)).cycle
            if new != self._untouched:
                self.labels, self._untouched = self.labels.edited(Edit("", self._untouched or (), new)), new
                # Steps that were taken on the old proposals cannot be redone on the new.
                edits = (step.edit for step in self._history.steps(undone_too=True))
                if any(LabelSet([*edit.removed, *edit.added]).cycle for edit in edits):
                    self._document.undo_stack.clear()
        self._announce(afresh=afresh)

    def _announce(self, *, afresh: bool = False) -> None:
        counts = self.cycle_is_edited and not work_status.is_for_other_audio(self._fields, self._audio)
        self.corrections.follow(self.labels.cycle if counts else None, afresh=afresh)
        self.changed.emit()

    def _save(self) -> None:
        edited = self.cycle_is_edited
        self._fields = {**self.as_stored().fields, "cycle_edited": edited}
        if self.blind:
            self._fields["blind"] = True
        labels = self.labels if edited else self.labels.edited(Edit("", self._untouched or ()))
        self.persistence.save(Stored(labels, dict(self._fields)))
