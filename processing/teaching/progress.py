"""A student's answers: their file, the weak spots that they show, and when each topic is due for review."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from processing.errors import InputError
from processing.formats.atomic import write_text
from processing.formats.text import read_text

FORMAT_VERSION = 1
# How much likelier a topic is to be asked, by the right answers since its last mistake. One never asked has 1.
WEIGHTS_BY_STREAK = (8.0, 4.0, 2.0)
MASTERED_WEIGHT = 0.5
# Days until a topic is due again, by the number of days on which it was right since its last mistake.
REVIEW_INTERVALS_DAYS = (1, 2, 4, 8, 16, 32)
# A comparison is meant to get too hard, and a case asks several things of one patient: neither shows a weak spot.
RECOGNITION_KINDS = ("tap", "phase", "name", "refer")


class Answer(NamedTuple):
    """One marked answer, as it is stored in the progress and result files."""

    started: str
    """When its quiz began, in ISO 8601. It tells one sitting from another."""
    quiz: str
    level: int
    kind: str
    topic: str
    subject: str
    right_answer: str
    given_answer: str
    correct: bool
    questions: int = 0
    """How many its quiz had, answered or not. 0 where that was not stored."""
    quiz_id: str = ""
    """That of the quiz file, if it came from one."""


class Tally(NamedTuple):
    """The right answers out of those asked, for one topic or one sitting."""

    name: str
    right: int
    asked: int
    level: int = 0


def read_stored(path: Path, version: int) -> dict[str, Any]:
    """Read a JSON object that has a `format_version`. Raises `InputError` if it is damaged or newer than `version`."""
    try:
        stored: dict[str, Any] = json.loads(read_text(path))
        newer = stored["format_version"] > version
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("it is damaged") from None
    if newer:
        raise InputError("it was saved by a newer Precordium")
    return stored


def read_progress(path: Path) -> list[Answer]:
    """Read the answers, oldest first; none if there is no file yet. Raises `InputError` if it is damaged or newer."""
    if not path.exists():
        return []
    stored = read_stored(path, FORMAT_VERSION)
    try:
        answers = [Answer(**{name: row[name] for name in Answer._fields if name in row}) for row in stored["answers"]]
    except (KeyError, TypeError):
        raise InputError("it is damaged") from None
    types = list(get_type_hints(Answer).values())
    if any(list(map(type, answer)) != types for answer in answers):
        raise InputError("it is damaged")
    return answers


def add_to_progress(path: Path, answer: Answer) -> list[Answer]:
    """Append an answer and return them all. A file that cannot be read raises `InputError`, and is left as it is."""
    # Read again each time, since another window may have added some.
    answers = [*read_progress(path), answer]
    rows = ",\n".join(json.dumps(each._asdict()) for each in answers)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, f'{{"format_version": {FORMAT_VERSION}, "answers": [\n{rows}\n]}}\n')
    return answers


def weights(answers: Sequence[Answer]) -> dict[str, float]:
    """Return how much likelier each topic is to be asked than one that never was."""
    streaks = {topic: len(_since_mistake(marks)) for topic, marks in _by_topic(answers).items()}
    missed = {answer.topic for answer in answers if not answer.correct and answer.kind in RECOGNITION_KINDS}
    return {
        topic: WEIGHTS_BY_STREAK[streak] if topic in missed and streak < len(WEIGHTS_BY_STREAK) else MASTERED_WEIGHT
        for topic, streak in streaks.items()
    }


def mastered_topics(answers: Sequence[Answer]) -> set[str]:
    """Return the topics whose last three answers were right."""
    return {t for t, marks in _by_topic(answers).items() if len(_since_mistake(marks)) >= len(WEIGHTS_BY_STREAK)}


def weak_spots(answers: Sequence[Answer]) -> list[Tally]:
    """Return the topics that were missed and have not been right three times since, weakest first."""
    weight = weights(answers)
    weak = [
        Tally(topic, sum(each.correct for each in marks), len(marks), marks[-1].level)
        for topic, marks in _by_topic(answers).items()
        if weight[topic] > 1
    ]
    return sorted(weak, key=lambda tally: (-weight[tally.name], tally.right / tally.asked, -tally.asked))


def review_dates(answers: Sequence[Answer]) -> dict[str, date]:
    """Return the day on which each topic is due. The interval doubles with each day on which it was right."""
    dates = {}
    for topic, marks in _by_topic(answers).items():
        days_right = len({answer.started[:10] for answer in _since_mistake(marks)})
        interval_days = REVIEW_INTERVALS_DAYS[min(days_right, len(REVIEW_INTERVALS_DAYS) - 1)]
        try:
            dates[topic] = date.fromisoformat(marks[-1].started[:10]) + timedelta(interval_days)
        except (ValueError, OverflowError):
            dates[topic] = date.min
    return dates


def due_topics(answers: Sequence[Answer], today: date) -> list[str]:
    """Return the topics to review today, the most overdue first."""
    dates = review_dates(answers)
    return sorted((topic for topic in dates if dates[topic] <= today), key=dates.__getitem__)


def score(sitting: Sequence[Answer]) -> Tally:
    """Score one sitting, named by when it began. A question that was left unanswered counts as wrong."""
    last = sitting[-1]
    return Tally(last.started, sum(each.correct for each in sitting), max(len(sitting), last.questions), last.level)


def sittings(answers: Sequence[Answer]) -> list[Tally]:
    """Return the `score` of each sitting, oldest first."""
    return [score(sitting) for sitting in grouped(answers, "started").values()]


def grouped(answers: Iterable[Answer], field: str) -> dict[str, list[Answer]]:
    """Group answers by one of their text fields, keeping their order."""
    groups = defaultdict(list)
    for answer in answers:
        groups[getattr(answer, field)].append(answer)
    return groups


def _by_topic(answers: Sequence[Answer]) -> dict[str, list[Answer]]:
    return grouped((answer for answer in answers if answer.kind in RECOGNITION_KINDS), "topic")


def _since_mistake(marks: Sequence[Answer]) -> Sequence[Answer]:
    return marks[max((place + 1 for place, each in enumerate(marks) if not each.correct), default=0) :]
