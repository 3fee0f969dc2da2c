"""Reading a class's result files into tables."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.window.shell import Shell
from processing.teaching.questions import LEVELS
from processing.teaching.results import (
    ClassAnswers,
    QuizKey,
    ResultTable,
    by_condition,
    by_student,
    merged,
    quizzes_in,
    read_result_files,
    write_result_table,
)
from widgets.learn.layout import first_lines
from widgets.learn.teacher.results_page import ClassResultsPage

CSV_FILES = "Spreadsheet (*.csv)"


class ClassResults(QObject):
    """Merges the result files that a teacher adds, and shows and saves the tables of one quiz."""

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell = shell
        self.page = page = ClassResultsPage()
        self._answers: ClassAnswers = {}
        self._quizzes: list[QuizKey] = []
        page.add.clicked.connect(self._ask_files)
        page.clear.clicked.connect(self._clear)
        for place, save in enumerate(page.saves):
            save.clicked.connect(partial(self._save, place))
        page.quiz.activated.connect(self._show_tables)

    def _ask_files(self) -> None:
        paths: Sequence[Path] = self._shell.dialogs.open_files("Add result files", CSV_FILES)
        if paths:
            self._shell.jobs.submit(
                f"results {paths}", lambda _: read_result_files(paths), self._add, title="Reading results", keep=True
            )

    def _add(self, read: tuple[ClassAnswers, list[str]]) -> None:
        answers, problems = read
        if problems:
            self._shell.warn(first_lines(problems))
        self._show(merged(self._answers, answers))

    def _clear(self) -> None:
        self._show({})

    def _show(self, answers: ClassAnswers) -> None:
        box = self.page.quiz
        shown = self._quizzes[box.currentIndex()] if self._quizzes else None
        self._answers, self._quizzes = answers, quizzes_in(answers)
        box.clear()
        for quiz in self._quizzes:
            level = f" · {LEVELS[quiz.level].title}" if quiz.level in LEVELS else ""
            namesakes = sum(each[:2] == quiz[:2] for each in self._quizzes) > 1
            box.addItem(f"{quiz.title}{level}{f' · file {quiz.quiz_id}' if namesakes and quiz.quiz_id else ''}")
        if shown in self._quizzes:
            box.setCurrentIndex(self._quizzes.index(shown))
        self._show_tables()

    def _tables(self) -> tuple[ResultTable, ResultTable]:
        quiz = self._quizzes[self.page.quiz.currentIndex()]
        return by_student(self._answers, quiz), by_condition(self._answers, quiz)

    def _show_tables(self) -> None:
        self.page.show_tables(self._tables() if self._quizzes else None)

    def _save(self, place: int, _checked: bool = False) -> None:
        table = self._tables()[place]
        if path := self._shell.dialogs.save_file("Save the table", f"by-{table.header[0].lower()}.csv", CSV_FILES):
            self._shell.save_in_background(path, lambda _: write_result_table(path, table))
