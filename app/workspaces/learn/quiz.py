"""The Quiz page: starting quizzes, and handing in their results."""

from __future__ import annotations

import re
import secrets
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from app.window.shell import Shell
from app.workspaces.learn.paths import QUIZ_FILES
from app.workspaces.learn.preset_library import PresetLibrary
from app.workspaces.learn.sitting import SittingController
from app.workspaces.learn.student_progress import StudentProgress
from processing.errors import InputError
from processing.synthesis import Preset
from processing.synthesis.presets import shipped_presets
from processing.teaching.cases import case_quiz
from processing.teaching.folder_quiz import folder_quiz
from processing.teaching.progress import Answer, sittings, weak_spots, weights
from processing.teaching.questions import LEVELS
from processing.teaching.quiz import Quiz, pair_quiz, practice_quiz, seeded_quiz, topic_titles
from processing.teaching.quiz_file import read_quiz_file
from processing.teaching.results import write_results
from widgets.learn.quiz_page import QuizPage


class QuizController(QObject):
    """Starts each kind of quiz, shows its result, and saves results for a teacher."""

    result_shown = Signal()

    def __init__(
        self,
        shell: Shell,
        library: PresetLibrary,
        progress: StudentProgress,
        sitting: SittingController,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._shell, self._library, self._progress, self._sitting = shell, library, progress, sitting
        self.page = page = QuizPage()
        self._last: Sequence[Answer] = ()
        page.levels.get(shell.settings.get("quiz_level", 1), page.levels[1]).setChecked(True)
        page.student.setText(shell.settings.get("student", ""))
        page.student.textChanged.connect(self._keep_choices)
        page.start.clicked.connect(self._practise)
        page.start_cases.clicked.connect(self._start_cases)
        page.start_numbered.clicked.connect(self._start_numbered)
        page.start_folder.clicked.connect(self._ask_folder)
        page.open_file.clicked.connect(self._ask_file)
        page.save_result.clicked.connect(self._save_result)
        page.export.clicked.connect(self._export)

    def activate(self) -> None:
        """Show the scores and the weak spots, as the page comes into view."""
        answers = self._progress.answers
        self.page.show_progress(sittings(answers), weak_spots(answers), topic_titles(self._library.presets.values()))

    def start_pair(self, pair: tuple[Preset, Preset]) -> None:
        """Start a quiz on two conditions, or warn if nothing tells them apart."""
        try:
            self._start(pair_quiz(pair, self.page.level, secrets.randbits(32)))
        except InputError as error:
            self._shell.warn(f"No fair quiz can be made of these two: {error}.")

    def open_file(self, path: Path) -> None:
        """Start the quiz in a teacher's file."""
        self._shell.jobs.submit(
            "quiz",
            lambda _: read_quiz_file(path)[1],
            self._start,
            failed=lambda problem: self._shell.warn(f"{path.name} cannot be opened: {problem}."),
            title="Opening the quiz",
            keep=True,
        )

    def _practise(self) -> None:
        presets = list(self._library.presets.values())
        self._start(practice_quiz(presets, self.page.level, weights(self._progress.answers), secrets.randbits(32)))

    def _start_cases(self) -> None:
        self._start(case_quiz(self.page.level, secrets.randbits(32)))

    def _start_numbered(self) -> None:
        # Without the user's own presets, which a classmate would not have.
        self._start(seeded_quiz(shipped_presets(), self.page.level, self.page.number.value()))

    def _ask_file(self) -> None:
        if path := self._shell.dialogs.open_file("Open a quiz", QUIZ_FILES):
            self.open_file(path)

    def _ask_folder(self) -> None:
        if folder := self._shell.dialogs.folder("A folder of recordings"):
            level, seed = self.page.level, self.page.number.value()
            self._shell.jobs.submit(
                "quiz",
                lambda report: folder_quiz(folder, level, seed, progress=report),
                self._start_folder,
                failed=lambda problem: self._shell.warn(f"No quiz can be made from {folder.name}: {problem}."),
                title="Making the quiz",
                keep=True,
            )

    def _start_folder(self, made: tuple[Quiz, list[str]]) -> None:
        quiz, skipped = made
        if skipped:
            more = f" (and {len(skipped) - 1} more)" if len(skipped) > 1 else ""
            self._shell.tell(f"Skipped {skipped[0]}{more}.")
        self._start(quiz)

    def _start(self, quiz: Quiz) -> None:
        self._shell.jobs.cancel("quiz")
        self._keep_choices()
        self._sitting.start(quiz, self._ended)

    def _keep_choices(self) -> None:
        self._shell.settings.set("quiz_level", self.page.level)
        self._shell.settings.set("student", self.page.student.text().strip())

    def _ended(self, quiz: Quiz) -> None:
        self._last = tuple(quiz.answers)
        hand_in = ". Save this result, and send the file to your teacher." if quiz.file_id else ""
        self.page.result.show_result(quiz.answers, f"{quiz.title} · {LEVELS[quiz.level].title}{hand_in}")
        self.result_shown.emit()

    def _save_result(self) -> None:
        self._write(self._last, self._last[0].quiz)

    def _export(self) -> None:
        self._write(tuple(self._progress.answers), "quiz results")

    def _write(self, answers: Sequence[Answer], title: str) -> None:
        student = self.page.student.text().strip()
        if not student:
            # A class's files would otherwise all belong to one student, named after the default file name.
            self._shell.warn("Type your name first, so that your teacher knows whose results these are.")
            self.page.student.setFocus()
            return
        name = "-".join(re.findall(r"\w+", f"{title} {student}"))
        if path := self._shell.dialogs.save_file("Save the results", f"{name}.csv", "Spreadsheet (*.csv)"):
            self._shell.save_in_background(path, lambda _: write_results(path, answers, student))
