"""Short clinical cases: an age and a complaint, a free examination, a description, and then innocent or refer."""

from collections.abc import Iterable
from dataclasses import replace
from random import Random
from typing import NamedTuple

from processing.chest import ALL_SITES, SITES
from processing.synthesis import Preset, is_true_of, shipped_preset
from processing.synthesis.lesions import cause_of
from processing.teaching.questions import RATE_SPREAD, Choice, Question, new_patient
from processing.teaching.quiz import Quiz

CASES_PER_QUIZ = 3
INNOCENT, REFER = "Innocent: reassure", "Refer"
NO_MURMUR, NOTHING_ELSE = "No murmur", "Nothing else"
CLICK, SPLIT = "A click or a snap", "A wide or fixed split of S2"
MURMUR_TIMINGS = {
    frozenset(): NO_MURMUR,
    frozenset({"systolic"}): "Systolic only",
    frozenset({"diastolic"}): "Diastolic only",
    frozenset({"systolic", "diastolic"}): "One in each phase",
    frozenset({"continuous"}): "Continuous",
}
# Each description of a sound other than a murmur, the most specific first, with the presets that are examples of it.
OTHER_SOUNDS = {
    "S3 or S4": ("s3-gallop", "s4-gallop"),
    CLICK: ("mid-systolic-click", "bicuspid-aortic-valve", "opening-snap"),
    SPLIT: ("wide-split", "fixed-split"),
    "A loud P2": ("loud-p2",),
}
CLICKS = ("ejection-click", "mid-systolic-click", "opening-snap")
CLEAR_SPLIT_MS = 40  # on breathing out; a student need not hear a narrower one
SITE_CHOICES = {key: ALL_SITES[key].name for key in (*SITES, "neck")}
TIMING_RULE = "A systolic murmur comes with the carotid pulse, and a diastolic one after S2. Listen at every site."


class Presentation(NamedTuple):
    """One history, which fits several hearts, so that it does not give the answer away."""

    age_years: int
    complaint: str
    rate_bpm: float
    innocent: tuple[str, ...]
    """Presets. Empty where the complaint needs a referral whatever the heart sounds like."""
    refer: tuple[str, ...]


PRESENTATIONS = (
    Presentation(
        5, "A check before starting school. Well, and growing normally.", 96,
        ("innocent-murmur", "venous-hum", "normal-child"),
        ("ventricular-septal-defect", "atrial-septal-defect", "patent-ductus-arteriosus"),
    ),
    Presentation(
        3, "A murmur was heard during a fever last month. Now well.", 106,
        ("innocent-murmur", "venous-hum", "normal-child"),
        ("small-ventricular-septal-defect", "patent-ductus-arteriosus", "pulmonary-stenosis"),
    ),
    Presentation(
        9, "Seen before a dental operation. Keeps up with the other children.", 86,
        ("innocent-murmur", "pulmonary-flow-murmur"),
        ("atrial-septal-defect", "pulmonary-stenosis", "bicuspid-aortic-valve"),
    ),
    Presentation(
        17, "A medical for the rowing team. No symptoms, and no heart disease in the family.", 60,
        ("athlete", "pulmonary-flow-murmur", "normal"),
        ("hypertrophic-cardiomyopathy", "bicuspid-aortic-valve", "mitral-valve-prolapse"),
    ),
    Presentation(
        27, "A routine visit in the fifth month of pregnancy. Feels well.", 86,
        ("pulmonary-flow-murmur", "normal"),
        ("mitral-stenosis", "atrial-septal-defect", "mitral-regurgitation"),
    ),
    Presentation(
        44, "An examination for life insurance. No complaints.", 70,
        ("normal",),
        ("aortic-regurgitation", "mitral-valve-prolapse", "mitral-regurgitation"),
    ),
    Presentation(
        78, "Breathless on the stairs, and nearly fainted last week.", 72,
        (), ("aortic-stenosis", "mixed-aortic-disease", "mitral-regurgitation"),
    ),
    Presentation(
        66, "Wakes short of breath at night, and the ankles swell.", 88,
        (), ("s3-gallop", "mitral-regurgitation", "tricuspid-regurgitation"),
    ),
)  # fmt: skip


def case_quiz(level: int, seed: int) -> Quiz:
    """Draw three cases with different histories. Each is as likely to be innocent as to need a referral."""
    rng, left, questions = Random(seed), list(PRESENTATIONS), []
    for number in range(1, CASES_PER_QUIZ + 1):
        innocent = rng.random() < 0.5
        presentation = rng.choice([each for each in left if each.innocent or not innocent])
        left.remove(presentation)
        name = rng.choice(presentation.innocent if innocent else presentation.refer)
        asked = case_questions(presentation, shipped_preset(name), level, rng)
        questions += [replace(each, hint=f"Patient {number} of {CASES_PER_QUIZ}. {each.hint}") for each in asked]
    return Quiz("Clinical cases", level, questions)


def case_questions(presentation: Presentation, preset: Preset, level: int, rng: Random) -> list[Question]:
    """Return the questions on one patient: the murmur, its site if there is one, other sounds, and the decision."""
    best = new_patient(preset, level, rng)
    rate_bpm = presentation.rate_bpm * rng.uniform(1 - RATE_SPREAD, 1 + RATE_SPREAD)
    best = replace(best, patient=replace(best.patient, heart_rate_bpm=rate_bpm))
    sample = replace(best, setup=replace(best.setup, site="AV"))
    history, murmurs = f"Age {presentation.age_years}. {presentation.complaint}", preset.patient.murmurs

    def describe(prompt: str, titles: Iterable[str], rights: list[str], explanation: str = "") -> Question:
        choices, texts = tuple(Choice(title, title) for title in titles), (explanation, prompt, history)
        return Question(
            "describe", preset.name, preset.title, sample, rights[0], choices, *texts, frozenset(rights[1:])
        )

    questions = [
        describe("Examine the chest. Is there a murmur?", MURMUR_TIMINGS.values(), _timings(preset), TIMING_RULE)
    ]
    if len({murmur.site for murmur in murmurs}) == 1 and murmurs[0].site in SITE_CHOICES:
        loudest = SITE_CHOICES[murmurs[0].site]
        questions.append(describe("Where is the murmur loudest?", SITE_CHOICES.values(), [loudest]))
    questions.append(describe("What else do you hear?", (NOTHING_ELSE, *OTHER_SOUNDS), _other_sounds(preset)))
    right = INNOCENT if preset.name in presentation.innocent else REFER
    choices = tuple(Choice(title, title, best if title == right else None) for title in (INNOCENT, REFER))
    explanation = f"{_reason(presentation, preset)} {preset.lesson.listen}"
    return [*questions, Question("refer", preset.name, preset.title, sample, right, choices, explanation, hint=history)]


def _timings(preset: Preset) -> list[str]:
    """The right descriptions, the best first. A student may miss a lesion's second, soft flow murmur."""
    murmurs = preset.patient.murmurs
    phases = [frozenset(murmur.phase for murmur in murmurs)]
    if len(phases[0]) > 1 and len(set(map(cause_of, murmurs))) == 1:
        phases.append(frozenset({murmurs[0].phase}))
    return [MURMUR_TIMINGS[each] for each in phases]


def _other_sounds(preset: Preset) -> list[str]:
    """The right descriptions, the best first."""
    patient = preset.patient
    true = [
        title
        for title, examples in OTHER_SOUNDS.items()
        if any(is_true_of(shipped_preset(name), patient) for name in examples)
        or (title == CLICK and any(sound.kind in CLICKS for sound in patient.sounds))
    ]
    borderline = true == [SPLIT] and patient.s2_split_ms and patient.s2_split_ms[0] < CLEAR_SPLIT_MS
    return [NOTHING_ELSE, *true] if borderline or not true else true


def _reason(presentation: Presentation, preset: Preset) -> str:
    """The rule that decides the case."""
    murmurs, other = preset.patient.murmurs, _other_sounds(preset)[0]
    if preset.name in presentation.innocent:
        if murmurs:
            return "The patient is well, S2 is normal, and the murmur is soft and changes with posture."
        return "The patient is well, and there is no murmur."
    rules = {
        "These symptoms need a referral, whatever you hear.": not presentation.innocent,
        "A wide split of S2 with a murmur is not innocent.": other == SPLIT,
        "A diastolic murmur is never innocent.": any(each.phase == "diastolic" for each in murmurs),
        "A murmur with a click is not innocent.": other == CLICK,
        "A murmur that grows on standing is not innocent.": any(each.mechanism == "obstruction" for each in murmurs),
        "A continuous murmur that is still there lying flat is not innocent.": any(
            each.phase == "continuous" for each in murmurs
        ),
    }
    return next((rule for rule, applies in rules.items() if applies), "A murmur that starts with S1 is not innocent.")
