"""Result files: a student writes one, and a teacher reads a class's into tables."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from processing.errors import InputError, reason
from processing.formats.cells import cell_text, write_table
from processing.formats.text import read_text
from processing.synthesis.fields import shown
from processing.teaching.progress import Answer, grouped, score
from processing.teaching.questions import LEVELS, MOST_QUESTIONS, TAP_TITLE

FORMAT_VERSION = 1
REQUIRED_COLUMNS = ("student", *(name for name in Answer._fields if name not in Answer._field_defaults))
TRUTHS = {"true": "1", "false": "0"}
HEADER_LINES = 20  # a teacher may have typed a title above the header

ClassAnswers = Mapping[str, Sequence[Answer]]
"""By student."""


class ResultTable(NamedTuple):
    """A table of results, to show or to write as CSV."""

    header: tuple[str, ...]
    rows: list[tuple[str | int, ...]]


class QuizKey(NamedTuple):
    """What makes two sittings the same quiz."""

    title: str
    level: int
    quiz_id: str


def write_results(path: Path, answers: Sequence[Answer], student: str) -> None:
    """Write a CSV file with a row for each answer."""
    header = ("student", *Answer._fields, "format_version")
    write_result_table(path, ResultTable(header, [(student, *answer, FORMAT_VERSION) for answer in answers]))


def write_result_table(path: Path, table: ResultTable) -> None:
    """Write a table as CSV. No text in it can run as a formula."""
    rows = ([int(cell) if isinstance(cell, bool) else cell for cell in row] for row in table.rows)
    write_table(path, table.header, (dict(zip(table.header, row, strict=True)) for row in rows), bom=True)


def read_results(path: Path) -> dict[str, list[Answer]]:
    """Read a result file into answers by student, also after a spreadsheet has saved it again.

    A row with no name belongs to a student named after the file. Raises `InputError`, with the row, if it is not one.
    """
    lines = io.StringIO(read_text(path)).readlines()
    above, delimiter = _header_place(lines)
    try:
        header, *rows = csv.reader(lines[above:], delimiter=delimiter)
    except csv.Error:
        raise InputError("it is not a CSV file") from None
    header = list(map(_column, header))
    students: dict[str, list[Answer]] = {}
    for number, row in enumerate(rows, above + 2):
        cells = {name: cell_text(" ".join(cell.split())) for name, cell in zip(header, row, strict=False)}
        if any(cells.values()):
            students.setdefault(cells.get("student") or path.stem, []).append(_answer(cells, number))
    if not students:
        raise InputError("it holds no answers")
    return students


def read_result_files(paths: Sequence[Path]) -> tuple[ClassAnswers, list[str]]:
    """Return the `merged` answers of all the files, and a line for each file that cannot be read."""
    answers: ClassAnswers = {}
    problems = []
    for path in paths:
        try:
            answers = merged(answers, read_results(path))
        except (InputError, OSError) as error:
            problems.append(f"{path.name}: {reason(error)}.")
    return answers, problems


def _column(title: str) -> str:
    return "_".join(title.strip().strip('"').casefold().split())


def _header_place(lines: Sequence[str]) -> tuple[int, str]:
    """The number of lines above the header, and its delimiter."""
    lacking = {
        (place, delimiter): [name for name in REQUIRED_COLUMNS if name not in map(_column, line.split(delimiter))]
        for place, line in enumerate(lines[:HEADER_LINES] or [""])
        for delimiter in ",;\t"
    }
    best = min(lacking, key=lambda key: len(lacking[key]))
    if lacking[best]:
        raise InputError(f"it is not a file of quiz results: it has no column named {lacking[best][0]}")
    return best


def _answer(cells: Mapping[str, str], row: int) -> Answer:
    def whole(name: str, most: int) -> int:
        cell = cells.get(name) or "0"
        digits = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", TRUTHS.get(cell.casefold(), cell))
        if not digits or int(digits[1]) > most:
            raise InputError(f"row {row}: {name} must be a whole number up to {most}, not {shown(cell)}")
        return int(digits[1])

    if whole("format_version", 999) > FORMAT_VERSION:
        raise InputError("it was saved by a newer Precordium")
    if empty := [name for name in REQUIRED_COLUMNS[1:] if not cells.get(name)]:
        raise InputError(f"row {row}: {empty[0]} is empty")
    kind, topic, subject, right, given = (
        cells[n] for n in ("kind", "topic", "subject", "right_answer", "given_answer")
    )
    marks = bool(whole("correct", 1)), whole("questions", MOST_QUESTIONS), cells.get("quiz_id", "")
    return Answer(
        cells["started"], cells["quiz"], whole("level", len(LEVELS)), kind, topic, subject, right, given, *marks
    )


def merged(known: ClassAnswers, added: ClassAnswers) -> dict[str, list[Answer]]:
    """Join two sets of results. A sitting that is in both counts once, and names are matched whatever their case."""
    students = {name: list(answers) for name, answers in known.items()}
    for name, answers in added.items():
        name = next((each for each in students if each.casefold() == name.casefold()), name)
        sittings = grouped(students.get(name, ()), "started")
        for started, sitting in grouped(answers, "started").items():
            sittings[started] = max(sittings.get(started, []), sitting, key=len)
        students[name] = [answer for started in sorted(sittings) for answer in sittings[started]]
    return students


def quizzes_in(results: ClassAnswers) -> list[QuizKey]:
    """Return the quizzes that were sat: those from quiz files first, then by how many students sat them."""
    students = Counter(key for answers in results.values() for key in dict.fromkeys(map(_key, answers)))
    return sorted(students, key=lambda key: (not key.quiz_id, -students[key], key))


def by_student(results: ClassAnswers, quiz: QuizKey) -> ResultTable:
    """Return each student's mark at the first attempt. Questions that were left unanswered count as wrong."""
    rows: list[tuple[str | int, ...]] = []
    for student, attempts in sorted(_attempts(results, quiz).items(), key=lambda item: item[0].casefold()):
        first, mark = attempts[0], score(attempts[0])
        missed = ", ".join(dict.fromkeys(_condition(answer) for answer in first if not answer.correct))
        percent = round(100 * mark.right / mark.asked)
        rows.append((student, mark.right, mark.asked, percent, mark.asked - len(first), len(attempts), missed))
    return ResultTable(("Student", "Right", "Questions", "Mark (%)", "Unanswered", "Attempts", "Missed"), rows)


def by_condition(results: ClassAnswers, quiz: QuizKey) -> ResultTable:
    """Return how the class did on each condition at the first attempt, worst first, and what it was confused with."""
    conditions: dict[str, list[Answer]] = {}
    for attempts in _attempts(results, quiz).values():
        for answer in attempts[0]:
            conditions.setdefault(_condition(answer), []).append(answer)
    rows: list[tuple[str | int, ...]] = []
    for condition, answers in conditions.items():
        right = sum(answer.correct for answer in answers)
        confusions = Counter(answer.given_answer for answer in answers if not answer.correct).most_common()
        confused = ", ".join(f"{given} ({count})" for given, count in confusions)
        rows.append((condition, right, len(answers), round(100 * right / len(answers)), confused))
    rows.sort(key=lambda row: (row[3], row[0]))
    return ResultTable(("Condition", "Right", "Answers", "Right (%)", "Confused with"), rows)


def _key(answer: Answer) -> QuizKey:
    return QuizKey(answer.quiz, answer.level, answer.quiz_id)


def _condition(answer: Answer) -> str:
    return TAP_TITLE if answer.kind == "tap" else answer.right_answer if answer.kind == "name" else answer.subject


def _attempts(results: ClassAnswers, quiz: QuizKey) -> dict[str, list[list[Answer]]]:
    """The sittings of each student who sat the quiz, oldest first."""
    sat = {name: grouped((a for a in answers if _key(a) == quiz), "started") for name, answers in results.items()}
    return {name: [sittings[started] for started in sorted(sittings)] for name, sittings in sat.items() if sittings}
