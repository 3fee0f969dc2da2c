"""Building a quiz file from presets and real recordings."""

from __future__ import annotations

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.window.shell import Shell
from app.workspaces.learn.paths import QUIZ_FILES, QUIZ_SUFFIX
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.preset_library import PresetLibrary
from app.workspaces.learn.sitting import SittingController
from processing.errors import InputError, reason
from processing.formats.atomic import write_bytes
from processing.synthesis import Preset
from processing.teaching.quiz_file import QuizPlan, QuizRecording, pack_quiz, read_quiz_file, unpack_quiz
from processing.teaching.recordings import NamedClip, read_clips, spelled_out, suggest_wrong_choices
from processing.teaching.samples import Clip
from widgets.common.controls import choose
from widgets.learn.layout import first_lines
from widgets.learn.teacher.quiz_builder_page import QuizBuilderPage


@dataclass(eq=False)
class DraftRecording:
    """A recording in a quiz that is being built, with the answers as they were typed."""

    name: str
    clip: Clip
    diagnosis: str
    wrong: tuple[str, ...] | None = None
    """None until the teacher types some; suggestions stand in for them."""


class QuizBuilder(QObject):
    """Builds a `QuizPlan` from the page, and opens, tries out and saves quiz files."""

    def __init__(
        self,
        shell: Shell,
        library: PresetLibrary,
        playback: StreamPlayback,
        sitting: SittingController,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._shell, self._library, self._playback, self._sitting = shell, library, playback, sitting
        self.page = page = QuizBuilderPage()
        self._recordings: list[DraftRecording] = []
        self._from_file: dict[str, Preset] = {}
        """The presets of the quiz file that was opened. They may differ from those of this computer."""
        self._show_presets()
        self._saved = self.plan()
        library.changed.connect(self._show_presets)
        shell.close_guards.append(self._may_discard)
        for signal in (page.conditions.checks_changed, page.patients.valueChanged, page.level.activated):
            signal.connect(self._refresh)
        page.recordings.currentItemChanged.connect(self._selected)
        page.diagnosis.textEdited.connect(self._diagnosis_typed)
        page.diagnosis.editingFinished.connect(self._diagnosis_typed)
        page.wrong.textEdited.connect(self._wrong_typed)
        page.site.activated.connect(self._site_chosen)
        page.add_files.clicked.connect(self._ask_files)
        page.add_folder.clicked.connect(self._ask_folder)
        page.remove.clicked.connect(self._remove)
        page.open.clicked.connect(self._open)
        page.try_out.clicked.connect(self._try_out)
        page.save.clicked.connect(self._save)
        self._refresh()

    def activate(self) -> None:
        """Load the selected recording's clip, as the page comes into view or the selection changes."""
        if not self.page.isVisible():
            return
        if draft := self._current():
            self._playback.load(draft.clip, self.page.waveform.show_excerpt)
        else:
            self._playback.unload()

    def plan(self) -> QuizPlan:
        """Return what the page holds now, with suggested wrong choices where none were typed."""
        page, presets = self.page, list(self._presets().values())
        level = int(page.level.currentData())
        diagnoses = [spelled_out(draft.diagnosis, presets) for draft in self._recordings]
        recordings = []
        for draft, diagnosis in zip(self._recordings, diagnoses, strict=True):
            wrong = draft.wrong or (suggest_wrong_choices(diagnosis, diagnoses, presets, level) if diagnosis else ())
            recordings.append(QuizRecording(draft.clip, diagnosis, tuple(spelled_out(each, presets) for each in wrong)))
        exam, conditions = page.kind.current == "exam", page.conditions.checked_presets()
        return QuizPlan(page.title.text().strip(), exam, level, conditions, page.patients.value(), tuple(recordings))

    def _presets(self) -> dict[str, Preset]:
        return self._library.presets | self._from_file

    def _show_presets(self) -> None:
        presets = list(self._presets().values())
        self.page.conditions.set_presets(presets)
        self.page.offer_diagnoses([spelled_out(preset.title, presets) for preset in presets])

    def _current(self) -> DraftRecording | None:
        return self._recordings[self.page.current] if 0 <= self.page.current < len(self._recordings) else None

    def _refresh(self) -> None:
        self._show_plan(self.page.current)

    def _show_plan(self, current: int) -> None:
        page, plan = self.page, self.plan()
        page.count.setText(f"{plan.question_count} question{'s' * (plan.question_count != 1)}")
        rows = [
            (draft.name, each.diagnosis or "(none yet)", _beats_found(each.clip), "; ".join(each.wrong))
            for draft, each in zip(self._recordings, plan.recordings, strict=True)
        ]
        page.show_recordings(rows, current)
        if rows and not page.wrong.hasFocus():
            page.wrong.setText(rows[current][-1])

    def _select(self, place: int) -> None:
        self._show_plan(place)
        self._selected()

    def _selected(self) -> None:
        if draft := self._current():
            self.page.diagnosis.setText(draft.diagnosis)
            choose(self.page.site, draft.clip.site)
            self.page.wrong.setText("; ".join(self.plan().recordings[self.page.current].wrong))
        self.activate()

    def _diagnosis_typed(self) -> None:
        if (draft := self._current()) and draft.diagnosis != self.page.diagnosis.text():
            draft.diagnosis = self.page.diagnosis.text()
            self._refresh()

    def _wrong_typed(self, text: str) -> None:
        if draft := self._current():
            draft.wrong = tuple(each.strip() for each in text.split(";") if each.strip()) or None
            self._refresh()

    def _site_chosen(self) -> None:
        if draft := self._current():
            draft.clip = replace(draft.clip, site=self.page.site.currentData())

    def _ask_files(self) -> None:
        self._add(self._shell.dialogs.open_files("Add recordings", "Recordings (*)"))

    def _ask_folder(self) -> None:
        if folder := self._shell.dialogs.folder("Add a folder of recordings"):
            self._add([folder])

    def _add(self, paths: Sequence[Path]) -> None:
        if paths:
            presets = list(self._presets().values())
            self._shell.jobs.submit(
                f"clips {paths}",
                lambda progress: read_clips(paths, presets, progress=progress),
                self._added,
                failed=lambda problem: self._shell.warn(f"Nothing was added: {problem}."),
                title="Finding the beats",
                keep=True,
            )

    def _added(self, read: tuple[list[NamedClip], list[str]]) -> None:
        clips, problems = read
        if problems:
            self._shell.warn(first_lines(problems))
        if clips:
            self._recordings += [DraftRecording(*each) for each in clips]
            self._select(len(self._recordings) - len(clips))
            if not clips[0].diagnosis:
                self.page.diagnosis.setFocus()

    def _remove(self) -> None:
        if draft := self._current():
            self._recordings.remove(draft)
            self._select(min(self.page.current, len(self._recordings) - 1))

    def _may_discard(self) -> bool:
        plan = self.plan()
        unsaved = plan.question_count and plan != self._saved
        return not unsaved or self._shell.dialogs.confirm("Build a quiz", "Your quiz is not saved. Discard it?")

    def _open(self) -> None:
        if not (self._may_discard() and (path := self._shell.dialogs.open_file("Open a quiz", QUIZ_FILES))):
            return
        try:
            plan, _ = read_quiz_file(path)
        except (InputError, OSError) as error:
            self._shell.warn(f"{path.name} cannot be opened: {reason(error)}.")
            return
        page = self.page
        self._from_file = {preset.name: preset for preset in plan.conditions}
        self._show_presets()
        page.conditions.set_checked(self._from_file)
        page.title.setText(plan.title)
        page.kind.choose("exam" if plan.exam else "practice")
        choose(page.level, str(plan.level))
        page.patients.setValue(plan.patients_each)
        self._recordings = [DraftRecording(f"Recording {n}", *each) for n, each in enumerate(plan.recordings, 1)]
        self._select(0)
        self._saved = self.plan()

    def _packed(self) -> bytes | None:
        try:
            return pack_quiz(self.plan(), secrets.randbits(32))
        except InputError as error:
            self._shell.warn(f"The quiz is not ready: {error}.")
            return None

    def _try_out(self) -> None:
        if content := self._packed():
            self._sitting.start(unpack_quiz(content)[1], None)

    def _save(self) -> None:
        plan, content = self.plan(), self._packed()
        name = "-".join(re.findall(r"\w+", plan.title)) or "quiz"
        if content and (path := self._shell.dialogs.save_file("Save the quiz", name + QUIZ_SUFFIX, QUIZ_FILES)):
            self._shell.jobs.submit(
                f"save {path}",
                lambda _: write_bytes(path, content),
                partial(self._was_saved, path, plan),
                failed=lambda problem: self._shell.warn(f"{path.name} was not saved: {problem}."),
                keep=True,
            )

    def _was_saved(self, path: Path, plan: QuizPlan, _result: object) -> None:
        self._saved = plan
        self._shell.tell(f"Saved {path.name} in {path.parent}. Hand this file to your students.")


def _beats_found(clip: Clip) -> str:
    return f"{len(clip.s1_labels)} marked" if clip.s1_labels else "Unclear"
