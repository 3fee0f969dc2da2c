from collections import Counter
from pathlib import Path
from random import Random

import numpy as np
import pytest

from processing.annotations import Label
from processing.errors import InputError
from processing.synthesis import is_true_of, shipped_preset, synthesize
from processing.synthesis.export import save_auscultation
from processing.synthesis.presets import shipped_presets
from processing.teaching import progress
from processing.teaching.folder_quiz import folder_quiz
from processing.teaching.questions import LEVELS, MOST_CHOICES, new_patient, wrong_choices
from processing.teaching.quiz import pair_quiz, practice_quiz, seeded_quiz
from processing.teaching.taps import delays_after_s1, judge_taps, with_beeps
from tests.data import DATA, needs_data

PRESETS = shipped_presets()
KEPT = Path(__file__).with_name("progress-v1.json")
BEATS = [Label(start, start + 0.1, text) for beat in range(9) for start, text in ((beat, "S1"), (beat + 0.33, "S2"))]


def answer(topic, correct):
    return progress.Answer("2026-01-05T10:00:00", "Practice", 1, "name", topic, topic, "a", "b", correct)


@pytest.mark.parametrize("level", LEVELS)
def test_a_quiz_has_all_three_kinds_and_fair_choices(level):
    for seed in range(10):
        questions = seeded_quiz(PRESETS, level, seed).questions
        assert len(questions) == 10 and {each.kind for each in questions} == {"tap", "phase", "name"}
        assert len({each.sample.seed for each in questions}) == 10
        for question in questions:
            if question.kind == "name":
                assert len({choice.key for choice in question.choices}) == LEVELS[level].choices
                assert question.choice(question.right).sample.patient == question.sample.patient
                assert shipped_preset(question.topic).level <= level
            if question.kind == "phase":
                assert question.hides_site
                for choice in question.choices:
                    assert {murmur.phase for murmur in choice.sample.patient.murmurs} == {choice.key}


def test_a_seed_gives_everybody_the_same_quiz_whatever_they_answer():
    first, second = seeded_quiz(PRESETS, 2, 7), seeded_quiz(PRESETS, 2, 7)
    first.answer("neither")
    assert first.questions == second.questions != seeded_quiz(PRESETS, 2, 8).questions


def test_neither_guessing_nor_the_starting_site_pays():
    asked = [each for seed in range(60) for each in seeded_quiz(PRESETS, 3, seed).questions if each.kind == "phase"]
    assert np.mean([each.right == "systolic" for each in asked]) == pytest.approx(0.5, abs=0.1)
    pair = shipped_preset("aortic-stenosis"), shipped_preset("mitral-regurgitation")
    asked = [each for seed in range(40) for each in pair_quiz(pair, 1, seed).questions]
    given_away = [each.sample.setup.site == shipped_preset(each.right).site for each in asked]
    assert np.mean(given_away) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("level", LEVELS)
def test_no_wrong_choice_is_true_of_any_presets_patient(level):
    rng = Random(level)
    for preset in PRESETS:
        wrong = wrong_choices(preset, PRESETS, rng)
        assert len(wrong) >= MOST_CHOICES
        for _ in range(6):
            patient = new_patient(preset, level, rng).patient
            assert is_true_of(preset, patient), preset.name
            assert not [other.name for other in wrong if is_true_of(other, patient)], preset.name


@pytest.mark.parametrize(
    ("name", "also_true"),
    [
        ("pulmonary-regurgitation", "loud-p2"),
        ("atrial-septal-defect", "wide-split"),
        ("atrial-septal-defect", "fixed-split"),
        ("mitral-valve-prolapse", "mid-systolic-click"),
        ("mitral-valve-prolapse", "mitral-regurgitation"),
        ("bigeminy", "ectopic-beats"),
        ("mitral-stenosis", "opening-snap"),
        ("mitral-stenosis", "loud-s1"),
        ("mitral-stenosis-fibrillation", "atrial-fibrillation"),
        ("mixed-aortic-disease", "aortic-regurgitation"),
        ("quadruple-rhythm", "s4-gallop"),
        ("small-ventricular-septal-defect", "ventricular-septal-defect"),
        ("athlete", "normal"),
        ("normal-child", "normal"),
    ],
)
def test_a_part_of_the_diagnosis_is_never_offered_as_wrong(name, also_true):
    assert shipped_preset(also_true) not in wrong_choices(shipped_preset(name), PRESETS, Random(0))


def test_the_title_of_the_rub_is_false_of_constrictive_pericarditis():
    offered = wrong_choices(shipped_preset("pericardial-knock"), PRESETS, Random(0))
    assert ["rub" in each.title for each in offered if "pericarditis" in each.title.lower()] == [True]


def test_a_quiz_on_a_condition_and_its_part_says_which_is_meant():
    def titles(*names):
        return {each.title for each in pair_quiz(tuple(map(shipped_preset, names)), 1, 0).questions[0].choices}

    assert titles("mitral-stenosis", "loud-s1") == {"Mitral stenosis", "Loud S1, not Mitral stenosis"}
    assert titles("mitral-stenosis", "opening-snap") == {
        "Mitral stenosis, with a murmur",
        "Opening snap, with no murmur",
    }
    assert all(len(titles(preset.name, other)) == 2 for preset in PRESETS for other in preset.confused_with)
    with pytest.raises(InputError, match="same name"):
        pair_quiz((PRESETS[0], PRESETS[0]), 1, 0)


def test_a_mistake_returns_at_no_fixed_place_and_its_name_is_offered_as_a_wrong_choice_too():
    places, decoys = Counter(), 0
    for seed in range(40):
        quiz = practice_quiz(PRESETS, 3, {}, seed)
        quiz.answer(quiz.questions[0].right)
        missed, before = quiz.questions[1], list(quiz.questions)
        quiz.answer(next(choice.key for choice in missed.choices if choice.key != missed.right))
        changed = {n: each for n, each in enumerate(quiz.questions) if each is not before[n]}
        (place,) = (n for n, each in changed.items() if each.topic == missed.topic)
        assert changed.pop(place).sample != missed.sample
        places[place] += 1
        decoys += any(choice.key == missed.right for each in changed.values() for choice in each.choices)
    assert set(places) == set(range(3, 10)) and max(places.values()) < 14 and decoys == 40


def test_questions_that_are_left_count_as_wrong():
    quiz = seeded_quiz(PRESETS, 1, 0)
    for question in quiz.questions[:2]:
        quiz.answer(question.right)
    assert [(each.right, each.asked) for each in progress.sittings(quiz.answers)] == [(2, 10)]


def test_weak_spots_come_back_sooner_until_they_are_mastered():
    def asked(answers):
        quizzes = (practice_quiz(PRESETS, 3, progress.weights(answers), seed) for seed in range(60))
        return Counter(question.topic for quiz in quizzes for question in quiz.questions)["wide-split"]

    missed = [answer("wide-split", False)]
    mastered = [*missed, *[answer("wide-split", True)] * 3]
    assert asked(missed) > 3 * asked([]) > 0
    assert [each.name for each in progress.weak_spots(mastered[:-1])] == ["wide-split"]
    assert not progress.weak_spots(mastered)


@pytest.mark.parametrize(
    ("taps_s", "given"),
    [
        (np.arange(1, 7) - 0.03, "S1"),
        ([1.1, 2.1, 3.6, 4.1, 5.1, 6.1], "S1"),
        (np.arange(1, 7) + 0.36, "S2"),
        (np.arange(1, 7) + 0.7, "neither"),
        (1 + np.arange(6) * 0.03, "neither"),
    ],
)
def test_taps_are_marked(taps_s, given):
    assert judge_taps(list(taps_s), BEATS) == given


def test_wrong_taps_are_played_back_as_beeps_on_s2():
    sample = next(each for each in seeded_quiz(PRESETS, 1, 0).questions if each.kind == "tap").sample
    clip = with_beeps(sample, delays_after_s1(list(np.arange(1, 7) + 0.37), BEATS, "S2"))
    seconds_s = np.array([label.centre_s for label in clip.labels if label.text == "S2"])
    taps_s = [label.start_s for label in clip.labels if label.text == "beep"]
    assert len(taps_s) > 6 and all(np.abs(seconds_s - tap_s).min() < 0.06 for tap_s in taps_s)
    spectrum = np.abs(np.fft.rfft(clip.samples[round(4000 * taps_s[0]) :][:160], 4000))
    assert 300 + spectrum[300:].argmax() == pytest.approx(880, abs=20)


def test_version_1_progress_is_read_and_added_to(tmp_path):
    path = tmp_path / "progress.json"
    path.write_bytes(KEPT.read_bytes())
    progress.add_to_progress(path, answer("normal", True))
    assert [(each.right, each.asked) for each in progress.sittings(progress.read_progress(path))] == [(1, 2), (1, 1)]


@pytest.mark.parametrize(("old", "new"), [("]}", ""), ("true", '"yes"'), ('version": 1', 'version": 2')])
def test_progress_that_cannot_be_read_is_never_overwritten(tmp_path, old, new):
    path, text = tmp_path / "progress.json", KEPT.read_text().replace(old, new)
    path.write_text(text)
    with pytest.raises(InputError, match=r"damaged|newer"):
        progress.add_to_progress(path, answer("normal", True))
    assert path.read_text() == text


def test_a_folder_quiz_asks_only_what_the_labels_say(tmp_path):
    truths = {"aortic-stenosis": "systolic", "pulmonary-regurgitation": "diastolic", "s3-gallop": "S3", "normal": "S1"}
    truths["patent-ductus-arteriosus"] = "continuous"
    for name in truths:
        save_auscultation(tmp_path / f"{name}.wav", synthesize(name, duration_s=7))
    (tmp_path / "unlabelled.wav").write_bytes((tmp_path / "normal.wav").read_bytes())
    (tmp_path / "broken.wav").write_bytes(b"RIFF")
    quiz, skipped = folder_quiz(tmp_path, 3, 1)
    assert {Path(each.subject).stem: each.right for each in quiz.questions} == truths | {"unlabelled": "S1"}
    assert len(skipped) == 1 and skipped[0].startswith("broken.wav: ")
    labels = quiz.questions[0].sample.open().read(80_000).labels
    assert np.diff([label.start_s for label in labels if label.text == "S1"]).std() < 0.06


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no recordings"):
        folder_quiz(tmp_path, 1, 1)


@needs_data
def test_circor_patient_files_give_the_murmurs():
    questions = folder_quiz(DATA / "originals" / "circor", 1, 1)[0].questions
    rights = {patient: {q.right for q in questions if q.subject.startswith(patient)} for patient in ("14998", "44514")}
    assert rights["44514"] == {"systolic"} and rights["14998"] <= {"no murmur", "S1"}
