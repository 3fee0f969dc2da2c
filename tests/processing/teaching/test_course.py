from datetime import date, timedelta
from pathlib import Path
from random import Random

import numpy as np
import pytest

from processing.errors import InputError
from processing.synthesis import shipped_preset
from processing.synthesis.presets import shipped_presets
from processing.teaching import cases, course
from processing.teaching.progress import Answer, due_topics, read_progress
from processing.teaching.quiz import Quiz, review_quiz
from processing.teaching.units import UNITS

HERE = Path(__file__).parent
BY_KEY = {unit.key: unit for unit in UNITS}
DAY = date(2026, 1, 5)


def answer(topic, correct, day=0):
    return Answer(f"{DAY + timedelta(day)}T10:00:00", "Practice", 1, "name", topic, topic, "a", "b", correct)


def sit(unit, wrong_at=()):
    quiz = course.unit_quiz(unit, 0)
    for place in range(len(quiz.questions)):
        question = quiz.questions[place]
        wrong = next((choice.key for choice in question.choices if choice.key != question.right), "S2")
        quiz.answer(wrong if place in wrong_at else question.right)
    return quiz


def case(name):
    presentation = next(each for each in cases.PRESENTATIONS if name in (*each.innocent, *each.refer))
    return presentation, cases.case_questions(presentation, shipped_preset(name), 1, Random(0))


@pytest.mark.parametrize("unit", UNITS, ids=lambda unit: unit.key)
def test_each_unit_demonstrates_compares_and_then_asks_blind(unit):
    quiz = sit(unit)
    compared, blind = quiz.questions[: course.COMPARISONS], quiz.questions[course.COMPARISONS :]
    assert quiz.passed and len(quiz.demonstrations) >= 2
    assert {each.right for each in compared} == {side.title for side in unit.comparison.sides}
    assert {each.topic for each in blind} == set(unit.conditions or ["tap"])
    assert len({tuple(choice.title for choice in each.choices) for each in blind}) == 1, "the choices must tell nothing"
    assert len(blind[0].choices) == len(unit.conditions)
    if unit.conditions:
        sites = {choice.sample.setup.site for choice in compared[0].choices}
        assert compared[0].hides_site == (len(sites) > 1)
    assert len({each.sample.seed for each in blind}) == len(blind)
    for question in (compared[0], compared[-1]):
        first, second = (choice.sample.open().read(8000).samples for choice in question.choices)
        assert first.any() and not np.array_equal(first, second)


def test_a_wide_split_is_named_so_that_it_is_false_of_a_fixed_one():
    titles = [choice.title for choice in course.unit_quiz(BY_KEY["split-s2"], 0).questions[-1].choices]
    assert titles == ["Fixed split", "Normal adult", "Wide split, not Fixed split"]


def test_the_first_diastolic_murmur_is_demonstrated_without_its_systolic_flow_murmur():
    patient = course.unit_quiz(BY_KEY["murmur-timing"], 0).demonstrations[1].sample.patient
    assert [murmur.phase for murmur in patient.murmurs] == ["diastolic"]


def test_the_difference_shrinks_with_a_right_answer_and_grows_with_a_wrong_one():
    def gaps_ms(quiz):
        pairs = ([choice.sample.patient.s2_split_ms[0] for choice in q.choices] for q in quiz.questions[:5])
        return np.array([two - one for one, two in pairs])

    assert (np.diff(gaps_ms(sit(BY_KEY["split-s2"]))) < 0).all()
    assert list(np.sign(np.diff(gaps_ms(sit(BY_KEY["split-s2"], wrong_at=[2]))))) == [-1, -1, 1, -1]


def test_a_unit_is_passed_on_the_blind_questions_with_at_most_one_mistake():
    unit = BY_KEY["s3"]
    assert sit(unit, wrong_at=[0, 3, 4, 7]).passed and not sit(unit, wrong_at=[7, 8]).passed
    assert not course.unit_quiz(unit, 0).passed


def test_a_condition_comes_back_after_longer_and_longer_and_soon_after_a_mistake():
    def days_until_due(answers):
        last = date.fromisoformat(answers[-1].started[:10])
        return next(days for days in range(99) if due_topics(answers, last + timedelta(days)))

    right = [answer("s3-gallop", True, day) for day in (0, 2, 6)]
    assert [days_until_due(right[:count]) for count in (1, 2, 3)] == [2, 4, 8]
    assert days_until_due(right[:1] * 5) == 2, "five times in one day is one day's repetition"
    assert days_until_due([*right, answer("s3-gallop", False, 14)]) == 1
    quiz = review_quiz(shipped_presets(), ["tap", "s3-gallop"], 0)
    assert {each.topic for each in quiz.questions} == {"tap", "s3-gallop"}


def test_earlier_quiz_progress_counts_towards_the_course():
    kept = read_progress(HERE / "progress-v1.json")
    assert due_topics(kept, date(2026, 2, 1)) == ["mitral-stenosis", "tap"]
    assert not course.is_passed(UNITS[0], course.CourseProgress(), kept)
    assert course.is_passed(UNITS[0], course.CourseProgress(), kept * 3)


def test_version_1_of_the_course_file_is_read_and_added_to(tmp_path):
    path = tmp_path / "course.json"
    path.write_bytes((HERE / "course-v1.json").read_bytes())
    course.add_to_course_progress(path, ["s3"], {"normal": 8, "s3-gallop": 2})
    assert course.read_course_progress(path) == ({"s1-s2", "s3"}, {"normal": 320, "s3-gallop": 2})


@pytest.mark.parametrize(("old", "new"), [("}", ""), ("312", '"many"'), ('version": 1', 'version": 2')])
def test_a_course_file_that_cannot_be_read_is_never_overwritten(tmp_path, old, new):
    path, text = tmp_path / "course.json", (HERE / "course-v1.json").read_text().replace(old, new)
    path.write_text(text)
    with pytest.raises(InputError, match=r"damaged|newer"):
        course.add_to_course_progress(path, ["s3"], {})
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("name", "rights"),
    [
        ("normal", ["No murmur", "Nothing else", cases.INNOCENT]),
        ("mitral-valve-prolapse", ["Systolic only", "Mitral", "A click or a snap", cases.REFER]),
        ("patent-ductus-arteriosus", ["Continuous", None, "Nothing else", cases.REFER]),
        ("atrial-septal-defect", ["One in each phase", "A wide or fixed split of S2", cases.REFER]),
    ],
)
def test_a_case_asks_for_a_description_and_then_a_decision(name, rights):
    presentation, questions = case(name)
    assert [each.right if right else None for each, right in zip(questions, rights, strict=True)] == rights
    assert all(
        each.sample is questions[0].sample and f"Age {presentation.age_years}" in each.hint for each in questions
    )


@pytest.mark.parametrize(
    ("name", "place", "accepted"),
    [
        ("aortic-regurgitation", 0, {"One in each phase", "Diastolic only"}),
        ("mixed-aortic-disease", 0, {"One in each phase"}),
        ("ventricular-septal-defect", 2, {"Nothing else", cases.SPLIT}),
        ("atrial-septal-defect", 1, {cases.SPLIT, "A loud P2"}),
        ("pulmonary-stenosis", 2, {cases.CLICK, cases.SPLIT}),
    ],
)
def test_a_case_accepts_every_true_description_and_requires_no_borderline_one(name, place, accepted):
    question = case(name)[1][place]
    assert {each.key for each in question.choices if Quiz("", 1, [question]).answer(each.key).correct} == accepted


def test_each_decision_is_explained_by_a_rule_that_fits_the_patient():
    rules = {
        "symptoms": {"aortic-stenosis", "mixed-aortic-disease", "s3-gallop", "tricuspid-regurgitation"},
        "wide split": {"atrial-septal-defect"},
        "diastolic": {"mitral-stenosis", "aortic-regurgitation"},
        "click": {"pulmonary-stenosis", "bicuspid-aortic-valve", "mitral-valve-prolapse"},
        "standing": {"hypertrophic-cardiomyopathy"},
        "continuous": {"patent-ductus-arteriosus"},
        "starts with S1": {"ventricular-septal-defect", "small-ventricular-septal-defect", "mitral-regurgitation"},
        "posture": {"innocent-murmur", "pulmonary-flow-murmur", "venous-hum"},
        "no murmur": {"normal", "normal-child", "athlete"},
    }
    assert set().union(*rules.values()) == {n for each in cases.PRESENTATIONS for n in (*each.innocent, *each.refer)}
    for words, names in rules.items():
        assert all(words in case(name)[1][-1].explanation.partition(".")[0] for name in names), words


def test_only_healthy_hearts_are_innocent_and_guessing_does_not_pay():
    for presentation in cases.PRESENTATIONS:
        for name in (*presentation.innocent, *presentation.refer):
            assert (shipped_preset(name).group == "Healthy hearts") == (name in presentation.innocent), name
    questions = [each for seed in range(40) for each in cases.case_quiz(2, seed).questions]
    assert all(each.choice(each.right) for each in questions)
    assert len({tuple(choice.key for choice in each.choices) for each in questions}) == 4, "choices must tell nothing"
    assert np.mean([e.right == cases.REFER for e in questions if e.kind == "refer"]) == pytest.approx(0.5, abs=0.12)
