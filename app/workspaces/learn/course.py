"""The Course page: starting units and reviews, and showing how far the student is."""

import secrets
from datetime import date

from PySide6.QtCore import QObject

from app.workspaces.learn.preset_library import PresetLibrary
from app.workspaces.learn.sitting import SittingController
from app.workspaces.learn.student_progress import StudentProgress
from processing.teaching.cases import case_quiz
from processing.teaching.course import LEVEL, UnitQuiz, is_passed, unit_quiz
from processing.teaching.progress import due_topics, review_dates
from processing.teaching.quiz import Quiz, review_quiz, topic_titles
from processing.teaching.units import UNITS
from widgets.learn.course_page import CoursePage


class CourseController(QObject):
    """Starts the units, the review and the cases, and records each unit that is passed."""

    def __init__(
        self, library: PresetLibrary, progress: StudentProgress, sitting: SittingController, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._library, self._progress, self._sitting = library, progress, sitting
        self.page = page = CoursePage()
        self._due: list[str] = []
        page.start.clicked.connect(self._start_unit)
        page.review.clicked.connect(self._start_review)
        page.start_cases.clicked.connect(self._start_cases)
        self._select_next_unit()

    def activate(self) -> None:
        """Show the units passed and the topics due, as the page comes into view."""
        self.page.show_progress(self._passed(), self._progress.course.beats)
        titles = topic_titles(self._library.presets.values())
        # A real recording, or a classmate's preset, cannot be played again from here.
        answers = [answer for answer in self._progress.answers if answer.topic in titles]
        self._due = due_topics(answers, date.today())
        if soonest := min(review_dates(answers).values(), default=None):
            days = (soonest - date.today()).days
            otherwise = f"Nothing is due today. Come back {'tomorrow' if days == 1 else f'in {days} days'}."
        else:
            otherwise = "What you learn comes back here, at longer and longer intervals."
        self.page.show_due([titles[topic] for topic in self._due], otherwise)

    def _passed(self) -> list[str]:
        course, answers = self._progress.course, self._progress.answers
        return [unit.key for unit in UNITS if is_passed(unit, course, answers)]

    def _select_next_unit(self) -> None:
        passed, start = self._passed(), max(0, self.page.units.currentRow())
        order = (*range(start, len(UNITS)), *range(start))
        self.page.units.setCurrentRow(next((place for place in order if UNITS[place].key not in passed), start))

    def _start_unit(self) -> None:
        self._sitting.start(unit_quiz(self.page.unit, secrets.randbits(32)), self._ended)

    def _start_review(self) -> None:
        presets = list(self._library.presets.values())
        self._sitting.start(review_quiz(presets, self._due, secrets.randbits(32)), self._ended)

    def _start_cases(self) -> None:
        self._sitting.start(case_quiz(LEVEL, secrets.randbits(32)), self._ended)

    def _ended(self, quiz: Quiz) -> None:
        about = quiz.title
        if isinstance(quiz, UnitQuiz):
            about += ": passed" if quiz.passed else ": not passed yet. Repeat it, with new patients."
            if quiz.passed:
                self._progress.pass_unit(quiz.unit.key)
                self._select_next_unit()
        self.page.result.show_result(quiz.answers, about)
