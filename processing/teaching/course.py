"""The quiz of one unit of the course, and the file that keeps the units passed and the beats heard."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from processing.errors import InputError
from processing.formats.atomic import write_text
from processing.synthesis import ListeningSetup, VirtualPatient, shipped_preset
from processing.teaching.progress import Answer, mastered_topics, read_stored
from processing.teaching.questions import (
    LEVELS,
    SEEDS,
    TAP_TOPIC,
    Choice,
    Question,
    in_one_phase,
    name_question,
    tap_question,
)
from processing.teaching.quiz import Quiz, told_apart
from processing.teaching.samples import Sample, SyntheticSample
from processing.teaching.taps import with_beeps
from processing.teaching.units import FIRST_SOUNDS, Demonstration, Side, Unit, Value

FORMAT_VERSION = 1
TARGET_BEATS = 500  # of each condition: Barrett and others, "Mastering cardiac murmurs: the power of repetition", 2004
LEVEL = 1
COMPARISONS, STEPS = 6, 5
BLIND_QUESTIONS, BLIND_TAPS = 5, 3
MISTAKES_ALLOWED = 1
# Made the same on both sides of a comparison, so that only the finding tells them apart.
SHARED_FIELDS = ("s1_loudness", "a2_loudness", "pitch", "pr_ms", "breaths_per_minute")


@dataclass(eq=False)
class UnitQuiz(Quiz):
    """Demonstrations, then comparisons that get harder with each right answer, then new patients to name."""

    unit: Unit = FIRST_SOUNDS
    rng: Random = field(default_factory=Random)
    step: int = 0
    """Of the next comparison, from 0 to `STEPS` - 1."""

    @property
    def passed(self) -> bool:
        """Whether it was finished with at most one mistake after the comparisons."""
        return self.finished and sum(not each.correct for each in self.answers[COMPARISONS:]) <= MISTAKES_ALLOWED

    def _adapt(self, question: Question, correct: bool) -> None:
        if (place := len(self.answers)) < COMPARISONS:
            self.step = min(max(self.step + (1 if correct else -1), 0), STEPS - 1)
            self.questions[place] = comparison_question(self.unit, self.questions[place].right, self.step, self.rng)


def unit_quiz(unit: Unit, seed: int) -> UnitQuiz:
    """Draw the patients for one sitting of a unit."""
    rng = Random(seed)
    sides = [side.title for side in unit.comparison.sides]
    rights = _each_then_any(sides * 2, COMPARISONS, rng)
    first = comparison_question(unit, rights[0], 0, rng)
    # The others only hold their places. Each is made at its turn, at the step that the student has reached by then.
    comparisons = [replace(first, right=right) for right in rights]
    # Every question has the same choices, since one that was left out would tell which is right.
    if presets := {each.name: each for each in told_apart([shipped_preset(name) for name in unit.conditions])}:
        blind = [
            name_question(presets[name], [each for each in presets.values() if each.name != name], LEVEL, rng)
            for name in _each_then_any(unit.conditions, BLIND_QUESTIONS, rng)
        ]
    else:
        blind = [tap_question(shipped_preset("normal"), LEVEL, rng) for _ in range(BLIND_TAPS)]
    demonstrations = [_demonstration(each, rng) for each in unit.demonstrations]
    return UnitQuiz(unit.title, LEVEL, [*comparisons, *blind], demonstrations, unit=unit, rng=rng)


def comparison_question(unit: Unit, right: str, step: int, rng: Random) -> Question:
    """Ask which of the unit's look-alikes is playing. `right` is a side's title, and step 0 the easiest."""
    comparison, hardness, seed = unit.comparison, step / (STEPS - 1), rng.randrange(SEEDS)
    presets = [in_one_phase(shipped_preset(side.preset)) for side in comparison.sides]
    shared: dict[str, Any] = {name: sum(getattr(each.patient, name) for each in presets) / 2 for name in SHARED_FIELDS}
    shared["heart_rate_bpm"] = _between(*comparison.rates_bpm, hardness) * rng.uniform(0.96, 1.04)
    samples: dict[str, Sample] = {}
    # A healthy heart is played wherever its look-alike is.
    sites = [next((each.site for each in (preset, *presets) if each.name != "normal"), "TV") for preset in presets]
    for side, preset, site in zip(comparison.sides, presets, sites, strict=True):
        patient = _changed(replace(preset.patient, **shared), side, hardness)
        sample = SyntheticSample(patient, _quiet_room(site), seed, preset.name)
        samples[side.title] = with_beeps(sample, on=side.title) if unit is FIRST_SOUNDS else sample
    hint = f"Step {step + 1} of {STEPS}. The difference shrinks with each right answer."
    choices = tuple(Choice(title, title, sample) for title, sample in samples.items())
    texts = comparison.explanation, comparison.prompt, hint
    return Question("compare", unit.key, right, samples[right], right, choices, *texts, hides_site=len(set(sites)) > 1)


def _each_then_any(names: Sequence[str], count: int, rng: Random) -> list[str]:
    """Every name, and random ones up to `count`, so that the last cannot be told by elimination."""
    drawn = [*names, *rng.choices(names, k=count - len(names))]
    rng.shuffle(drawn)
    return drawn


def _quiet_room(site: str) -> ListeningSetup:
    return ListeningSetup(site, breath_noise=LEVELS[LEVEL].noise, room_noise=LEVELS[LEVEL].noise)


def _demonstration(demonstration: Demonstration, rng: Random) -> Question:
    preset = in_one_phase(shipped_preset(demonstration.preset))
    setup = _quiet_room(demonstration.site or preset.site)
    sample = SyntheticSample(preset.patient, setup, rng.randrange(SEEDS), preset.name)
    return Question("listen", preset.name, preset.title, sample, "", (), demonstration.text, preset.title)


def _between(easy: Value, hard: Value, hardness: float) -> Any:
    if isinstance(easy, tuple) and isinstance(hard, tuple):
        return tuple(_between(*pair, hardness) for pair in zip(easy, hard, strict=True))
    assert not isinstance(easy, tuple) and not isinstance(hard, tuple)
    return easy + (hard - easy) * hardness


def _changed(patient: VirtualPatient, side: Side, hardness: float) -> VirtualPatient:
    for path, limits in side.changes.items():
        (part, _, name), value = path.rpartition("."), _between(*limits, hardness)
        if name == "grade":
            patient = patient.with_grade(round(value))
        elif part:
            first, *rest = getattr(patient, f"{part}s")
            changes: dict[str, Any] = {f"{part}s": (replace(first, **{name: value}), *rest)}
            patient = replace(patient, **changes)
        else:
            patient = replace(patient, **{name: value})
    return patient


class CourseProgress(NamedTuple):
    """The units that a student has passed, and the beats that they have listened to."""

    passed: frozenset[str] = frozenset()
    """The keys of units."""
    beats: Mapping[str, int] = {}
    """How many have been heard, by preset."""

    def plus(self, passed: Iterable[str], beats: Mapping[str, int]) -> CourseProgress:
        """Return this with more units passed and more beats heard."""
        return CourseProgress(self.passed.union(passed), dict(Counter(self.beats) + Counter(beats)))


def is_passed(unit: Unit, progress: CourseProgress, answers: Sequence[Answer]) -> bool:
    """Return whether the unit was passed, or all that it teaches was right three times running in other quizzes."""
    elsewhere = [answer for answer in answers if answer.quiz != unit.title]
    return unit.key in progress.passed or set(unit.conditions or [TAP_TOPIC]) <= mastered_topics(elsewhere)


def read_course_progress(path: Path) -> CourseProgress:
    """Read the file; a new student if there is none. Raises `InputError` if it is damaged or newer."""
    if not path.exists():
        return CourseProgress()
    stored = read_stored(path, FORMAT_VERSION)
    passed, beats = stored.get("passed"), stored.get("beats")
    if not (isinstance(passed, list) and isinstance(beats, dict)):
        raise InputError("it is damaged")
    if any(type(key) is not str for key in passed) or any(type(count) is not int for count in beats.values()):
        raise InputError("it is damaged")
    return CourseProgress(frozenset(passed), beats)


def add_to_course_progress(path: Path, passed: Iterable[str], beats: Mapping[str, int]) -> CourseProgress:
    """Add units and beats to the file, and return it all. One that cannot be read raises `InputError`, and is kept."""
    progress = read_course_progress(path).plus(passed, beats)
    stored = {"format_version": FORMAT_VERSION, "passed": sorted(progress.passed), "beats": progress.beats}
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps(stored, indent=1) + "\n")
    return progress
