"""One sitting of a quiz: which questions are asked, and what was answered."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import reduce
from random import Random

from processing.errors import InputError
from processing.synthesis import Preset, is_true_of
from processing.teaching.progress import Answer
from processing.teaching.questions import (
    LEVELS,
    PHASE_TITLES,
    TAP_TITLE,
    TAP_TOPIC,
    Kind,
    Question,
    murmur_phase,
    name_question,
    phase_question,
    tap_question,
    wrong_choices,
)

QUESTION_KINDS: tuple[Kind, ...] = ("phase", "name", "tap", "name", "phase", "name", "name", "tap", "phase", "name")
PAIR_QUESTIONS = 6
ASKED_AGAIN = 0.15  # the weight left to a condition that this quiz has already asked
SOONEST_RETURN = 2  # questions after a mistake
REVIEW_LEVEL = 2


@dataclass(eq=False)
class Quiz:
    """One sitting of a quiz: its questions in order, and the answers so far."""

    title: str
    level: int
    questions: list[Question]
    demonstrations: Sequence[Question] = ()
    """Played with the picture before the first question."""
    exam: bool = False
    """The student learns nothing of the marks until the end."""
    file_id: str = ""
    """Tells one quiz file from another of the same title. Empty for a quiz that came from no file."""
    answers: list[Answer] = field(default_factory=list)
    started: str = field(default_factory=lambda: datetime.now().astimezone().isoformat(timespec="milliseconds"))

    @property
    def finished(self) -> bool:
        return len(self.answers) == len(self.questions)

    def answer(self, given: str) -> Answer:
        """Mark the first unanswered question. `given` is a choice's key, or for taps what `judge_taps` returned."""
        question = self.questions[len(self.answers)]
        titles = {choice.key: choice.title for choice in question.choices}
        answer = Answer(
            *(self.started, self.title, self.level, question.kind, question.topic, question.subject),
            right_answer=titles.get(question.right, question.right),
            given_answer=titles.get(given, given),
            correct=given == question.right or given in question.also_right,
            questions=len(self.questions),
            quiz_id=self.file_id,
        )
        self.answers.append(answer)
        self._adapt(question, answer.correct)
        return answer

    def _adapt(self, question: Question, correct: bool) -> None:
        """A subclass may replace later questions here."""


@dataclass(eq=False)
class PracticeQuiz(Quiz):
    """A missed condition comes back at a random later place, and at another place it is offered as a wrong choice."""

    pool: Sequence[Preset] = ()
    rng: Random = field(default_factory=Random)
    _replaced: set[int] = field(default_factory=set)

    def _adapt(self, question: Question, correct: bool) -> None:
        missed = next((preset for preset in self.pool if preset.name == question.topic), None)
        if correct or missed is None:
            return
        later = range(len(self.answers) - 1 + SOONEST_RETURN, len(self.questions))
        places = [place for place in later if place not in self._replaced]
        self.rng.shuffle(places)
        returning = [_question(question.kind, missed, self.pool, self.level, self.rng), *self._decoy(missed)]
        for place, replacement in zip(places, returning, strict=False):
            self.questions[place] = replacement
            self._replaced.add(place)

    def _decoy(self, missed: Preset) -> list[Question]:
        """Without it, seeing the missed name among the choices again would give the answer away."""
        for other in wrong_choices(missed, self.pool, self.rng):
            if missed in (wrong := wrong_choices(other, self.pool, self.rng)):
                wrong.sort(key=lambda each: each is not missed)
                return [name_question(other, wrong[: LEVELS[self.level].choices - 1], self.level, self.rng)]
        return []


def practice_quiz(presets: Sequence[Preset], level: int, weights: Mapping[str, float], seed: int) -> Quiz:
    """Draw ten questions from the presets up to `level`. `weights`, from `progress.weights`, favour weak spots."""
    rng, pool = Random(seed), _pool(presets, level)
    return PracticeQuiz("Practice", level, _questions(pool, level, weights, rng), pool=pool, rng=rng)


def seeded_quiz(presets: Sequence[Preset], level: int, seed: int) -> Quiz:
    """Draw ten questions that are the same, in the same order, for all who enter this level and seed."""
    return Quiz(f"Quiz {seed}", level, _questions(_pool(presets, level), level, {}, Random(f"{seed}/{level}")))


def pair_quiz(pair: tuple[Preset, Preset], level: int, seed: int) -> Quiz:
    """Draw six questions on two conditions, each at least twice.

    Where one is true of the other, as a loud S1 is of mitral stenosis, its choice says what is absent. Raises
    `InputError` if nothing tells the two names apart.
    """
    title, (first, second) = " or ".join(each.title for each in pair), pair
    if first.title == second.title:
        raise InputError("they have the same name")
    first, second = told_apart(pair)
    rng, both = Random(seed), [(first, second), (second, first)]
    asked = [*both, *both, *rng.choices(both, k=PAIR_QUESTIONS - 4)]
    rng.shuffle(asked)
    return Quiz(title, level, [name_question(right, [wrong], level, rng) for right, wrong in asked])


def told_apart(presets: Sequence[Preset]) -> list[Preset]:
    """Return the presets under titles of which each is false of the others' patients.

    Raises `InputError` if nothing tells two of the names apart.
    """
    return [reduce(_told_from, (other for other in presets if other is not each), each) for each in presets]


def _told_from(preset: Preset, other: Preset) -> Preset:
    """The preset under a title that is false of the other's patient."""
    if not is_true_of(preset, other.patient):
        return preset
    if not is_true_of(other, preset.patient):
        return replace(preset, title=f"{preset.title}, not {other.title}")
    if bool(preset.patient.murmurs) == bool(other.patient.murmurs):
        raise InputError("each is true of a patient with the other")
    return replace(preset, title=f"{preset.title}, with {'a' if preset.patient.murmurs else 'no'} murmur")


def review_quiz(presets: Sequence[Preset], due: Sequence[str], seed: int) -> Quiz:
    """Ask up to ten of the topics that `progress.due_topics` returned, each on a new patient."""
    rng, by_name = Random(seed), {preset.name: preset for preset in presets}
    questions = []
    for topic in due[: len(QUESTION_KINDS)]:
        if topic == TAP_TOPIC:
            questions.append(tap_question(by_name["normal"], REVIEW_LEVEL, rng))
        else:
            pool = _pool(presets, max(REVIEW_LEVEL, by_name[topic].level))
            questions.append(_question("name", by_name[topic], pool, REVIEW_LEVEL, rng))
    rng.shuffle(questions)
    return Quiz("Review", REVIEW_LEVEL, questions)


def topic_titles(presets: Iterable[Preset]) -> dict[str, str]:
    """Return the title of each topic that can be asked with these presets."""
    return {preset.name: preset.title for preset in presets} | {TAP_TOPIC: TAP_TITLE}


def _pool(presets: Sequence[Preset], level: int) -> list[Preset]:
    return [preset for preset in presets if preset.level <= level]


def _questions(pool: Sequence[Preset], level: int, weights: Mapping[str, float], rng: Random) -> list[Question]:
    left = defaultdict(lambda: 1.0, weights)
    kinds = list(QUESTION_KINDS)
    if left[TAP_TOPIC] > 1:
        kinds[0] = "tap"
    questions = []
    for kind in kinds:
        suited = _suited(kind, pool, level, rng)
        (preset,) = rng.choices(suited, [left[each.name] for each in suited])
        if kind != "tap":
            left[preset.name] *= ASKED_AGAIN
        questions.append(_question(kind, preset, pool, level, rng))
    return questions


def _suited(kind: Kind, pool: Sequence[Preset], level: int, rng: Random) -> Sequence[Preset]:
    if kind == "phase":
        # The phase is drawn first, since most murmurs are systolic and guessing must not pay.
        phase = rng.choice(list(PHASE_TITLES))
        return [preset for preset in pool if murmur_phase(preset) == phase]
    if kind == "tap":
        steady = [p for p in pool if p.patient.rhythm == "sinus" and p.patient.sinus_arrhythmia < 0.07]
        return [p for p in steady if level > 1 or not (p.patient.murmurs or p.patient.sounds)]
    return pool


def _question(kind: Kind, preset: Preset, pool: Sequence[Preset], level: int, rng: Random) -> Question:
    if kind == "name":
        return name_question(preset, wrong_choices(preset, pool, rng)[: LEVELS[level].choices - 1], level, rng)
    return (phase_question if kind == "phase" else tap_question)(preset, level, rng)
