"""Questions on newly generated virtual patients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Literal, NamedTuple

from processing.chest import SITES
from processing.synthesis import ListeningSetup, Preset, VirtualPatient, findings_of, is_true_of, shipped_preset
from processing.synthesis.physiology.patient import RATE_RANGE_BPM
from processing.teaching.samples import Sample, SyntheticSample

Kind = Literal["listen", "compare", "tap", "phase", "name", "describe", "refer"]
"""`listen` is a demonstration, and has no answer."""

TAP_TOPIC, TAP_TITLE = "tap", "Finding S1"
S1_HINT = "S1 comes just before the carotid pulse. It ends the longer silence, and is lower and longer than S2."
PHASE_TITLES = {"systolic": "Systolic", "diastolic": "Diastolic"}
# The preset that is played for an answer when the question has no patient of its own for it.
PHASE_EXAMPLES = {"systolic": "mitral-regurgitation", "diastolic": "pulmonary-regurgitation"}
RATE_SPREAD = 0.1
MOST_QUESTIONS = 100
SEEDS = 2**31


class Level(NamedTuple):
    """A difficulty: how many choices a question has, and the factors on the noise."""

    title: str
    description: str
    choices: int
    noise: float
    fastest_tap_bpm: float
    """The faster the heart, the more alike systole and diastole are."""
    ward_noise: float = 0.0


LEVELS = {
    1: Level("Beginner", "The classic findings, clearly heard, from three choices.", 3, 0.6, 72),
    2: Level("Intermediate", "More conditions and their look-alikes, from four choices.", 4, 1.0, 92),
    3: Level("Advanced", "Every condition, with softer murmurs on a noisy ward, from five choices.", 5, 1.3, 115, 0.4),
}
MOST_CHOICES = max(level.choices for level in LEVELS.values())


class Choice(NamedTuple):
    """One answer that a question offers."""

    key: str
    title: str
    sample: Sample | None = None
    """What this answer sounds like, if there is an example of it."""


@dataclass(frozen=True)
class Question:
    """One question: the sound to play, the choices, and the key of the `right` one."""

    kind: Kind
    topic: str
    """What progress is kept under: a preset's name, `tap`, or the finding in a real recording."""
    subject: str
    """Who the patient was, to be told after the answer."""
    sample: Sample
    right: str
    choices: tuple[Choice, ...] = ()
    explanation: str = ""
    prompt: str = ""
    """Empty for the usual one of its kind; so is `hint`."""
    hint: str = ""
    also_right: frozenset[str] = frozenset()
    """Other choices that are true, or nearly so. Leaving them out would tell which answer is right."""
    hides_site: bool = False
    """The stethoscope stays at the best site, which is not shown before the answer because it would give it away."""

    @property
    def is_case(self) -> bool:
        """Whether it is part of a clinical case, whose history is its `hint`."""
        return self.kind in ("describe", "refer")

    @property
    def offers_gallop(self) -> bool:
        """Whether an S3 or an S4 is demonstrated, or among the choices. It says nothing of which choice is right."""
        if self.kind == "listen":
            return isinstance(self.sample, SyntheticSample) and self.sample.has_gallop
        return any(word in choice.title for choice in self.choices for word in ("S3", "S4", "gallop", "Quadruple"))

    @property
    def can_be_examined(self) -> bool:
        """Whether the stethoscope can be moved, and manoeuvres asked for."""
        return isinstance(self.sample, SyntheticSample)

    def choice(self, key: str) -> Choice:
        """Return the choice with this key."""
        return next(choice for choice in self.choices if choice.key == key)


def new_patient(preset: Preset, level: int, rng: Random) -> SyntheticSample:
    """Draw another patient with this condition, at its best site, in the noise of one of `LEVELS`.

    The rate varies by 10%. A murmur of grade 1 or 2 keeps its grade, since being soft is part of its diagnosis.
    """
    patient = preset.patient
    rate_bpm = patient.heart_rate_bpm * rng.uniform(1 - RATE_SPREAD, 1 + RATE_SPREAD)
    rate_bpm = min(max(rate_bpm, RATE_RANGE_BPM[0]), RATE_RANGE_BPM[1])
    patient = _if_same_findings(patient, replace(patient, heart_rate_bpm=rate_bpm))
    if patient.murmurs and patient.murmurs[0].grade >= 3:
        # Not the preset's own grade, which would give the answer away.
        patient = _if_same_findings(patient, patient.with_grade(rng.choice((2, 3) if level == 3 else (3, 4))))
    noise, ward_noise = LEVELS[level].noise, LEVELS[level].ward_noise
    setup = ListeningSetup(preset.site, breath_noise=noise, room_noise=noise, ward_noise=ward_noise)
    return SyntheticSample(patient, setup, rng.randrange(SEEDS), preset.name)


def _if_same_findings(patient: VirtualPatient, varied: VirtualPatient) -> VirtualPatient:
    """A variation must not make a wrong choice true, as a rate over 100 would make sinus tachycardia."""
    return varied if findings_of(varied) == findings_of(patient) else patient


def wrong_choices(preset: Preset, pool: Sequence[Preset], rng: Random) -> list[Preset]:
    """Return the presets of `pool` that are not true of a patient with `preset`: look-alikes first, then its group."""
    others = [other for other in pool if other.title != preset.title and not is_true_of(other, preset.patient)]
    rng.shuffle(others)
    return sorted(others, key=lambda other: (other.name not in preset.confused_with, other.group != preset.group))


def name_question(preset: Preset, wrong: Sequence[Preset], level: int, rng: Random) -> Question:
    """Ask for the name of `preset`, among `wrong`. The stethoscope starts at the site of a random choice."""
    offered = sorted([preset, *wrong], key=lambda each: each.title)
    samples = {each.name: new_patient(each, level, rng) for each in offered}
    best = samples[preset.name]
    sample = replace(best, setup=replace(best.setup, site=rng.choice(offered).site))
    choices = tuple(Choice(each.name, each.title, samples[each.name]) for each in offered)
    return Question("name", preset.name, preset.title, sample, preset.name, choices, preset.lesson.listen)


def murmur_phase(preset: Preset) -> str | None:
    """Return `systolic` or `diastolic` if the preset's loudest murmurs are all that, and otherwise None."""
    murmurs = preset.patient.murmurs
    phases = {murmur.phase for murmur in murmurs if murmur.grade == max(each.grade for each in murmurs)}
    return phases.pop() if len(phases) == 1 and phases <= PHASE_TITLES.keys() else None


def in_one_phase(preset: Preset) -> Preset:
    """Return the preset without a softer murmur in the other phase, which would make both phases a right answer."""
    phase, patient = murmur_phase(preset), preset.patient
    kept = tuple(murmur for murmur in patient.murmurs if phase in (None, murmur.phase))
    return replace(preset, patient=replace(patient, murmurs=kept))


def phase_choices(right: str, sample: Sample, level: int, rng: Random) -> tuple[Choice, ...]:
    """Return Systolic and Diastolic, with `sample` for the `right` one and a textbook patient for the other."""
    return tuple(
        Choice(key, title, sample if key == right else new_patient(shipped_preset(PHASE_EXAMPLES[key]), level, rng))
        for key, title in PHASE_TITLES.items()
    )


def phase_question(preset: Preset, level: int, rng: Random) -> Question:
    """Ask whether the murmur is systolic or diastolic. The preset must have a `murmur_phase`."""
    sample, right = new_patient(in_one_phase(preset), level, rng), murmur_phase(preset)
    assert right
    choices = phase_choices(right, sample, level, rng)
    return Question("phase", preset.name, preset.title, sample, right, choices, preset.lesson.listen, hides_site=True)


def tap_question(preset: Preset, level: int, rng: Random) -> Question:
    """Ask for taps on S1, at a random site and at a rate that suits the level."""
    sample = new_patient(preset, level, rng)
    patient = replace(sample.patient, heart_rate_bpm=LEVELS[level].fastest_tap_bpm * rng.uniform(0.82, 1))
    setup = replace(sample.setup, site=rng.choice(list(SITES)))
    return tap_question_on(preset.title, replace(sample, patient=patient, setup=setup))


def tap_question_on(subject: str, sample: Sample) -> Question:
    """Ask for taps on S1 of any sound that has S1 labels."""
    return Question("tap", TAP_TOPIC, subject, sample, "S1", explanation=S1_HINT)
