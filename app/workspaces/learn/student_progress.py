"""The student's answers, units and beats heard, kept up to date in their files."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.window.shell import Shell
from app.workspaces.learn.paths import course_file, progress_file
from processing.errors import InputError, reason
from processing.teaching.course import CourseProgress, add_to_course_progress, read_course_progress
from processing.teaching.progress import Answer, add_to_progress, read_progress

SAVE_BEATS_MS = 30_000


class StudentProgress(QObject):
    """Holds the student's progress, and saves it.

    A file that cannot be read is left as it is. The work goes on in memory, and the student is told.
    """

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self.answers: list[Answer] = []
        self._stored = CourseProgress()
        self._unsaved_units: set[str] = set()
        self._unsaved_beats: Counter[str] = Counter()
        self._reported: set[Path] = set()
        # The first attempt to save says what is wrong.
        with suppress(InputError, OSError):
            self.answers = read_progress(progress_file())
        with suppress(InputError, OSError):
            self._stored = read_course_progress(course_file())
        self._saving = QTimer(self, singleShot=True, interval=SAVE_BEATS_MS)
        for signal in (self._saving.timeout, shell.save_now, shell.quitting):
            signal.connect(self.save)

    @property
    def course(self) -> CourseProgress:
        """The units passed and the beats heard, including those that are not saved yet."""
        return self._stored.plus(self._unsaved_units, self._unsaved_beats)

    def add_answer(self, answer: Answer) -> None:
        """Record an answer, and save it at once."""
        try:
            self.answers = add_to_progress(progress_file(), answer)
        except (InputError, OSError) as error:
            self.answers.append(answer)
            self._report(progress_file(), error)

    def add_beats(self, preset: str, count: int) -> None:
        """Count more beats of a preset as heard. They are saved within `SAVE_BEATS_MS`."""
        self._unsaved_beats[preset] += count
        if not self._saving.isActive():
            self._saving.start()

    def pass_unit(self, key: str) -> None:
        """Record a unit as passed, and save at once."""
        self._unsaved_units.add(key)
        self.save()

    def save(self) -> None:
        """Write the units and beats that are not in the file yet."""
        self._saving.stop()
        if self._unsaved_units or self._unsaved_beats:
            try:
                self._stored = add_to_course_progress(course_file(), self._unsaved_units, self._unsaved_beats)
                self._unsaved_units, self._unsaved_beats = set(), Counter()
            except (InputError, OSError) as error:
                self._report(course_file(), error)

    def _report(self, path: Path, error: Exception) -> None:
        if path not in self._reported:
            self._reported.add(path)
            self._shell.warn(f"Your progress is not being saved. {path}: {reason(error)}.")
