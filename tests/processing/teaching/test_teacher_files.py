import csv
import io
import json
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
import soundfile

from processing.errors import InputError
from processing.formats.wav import write_wav
from processing.synthesis import is_true_of, lesions_of, preset_to_toml, shipped_preset, synthesize
from processing.synthesis.presets import parse_preset, shipped_presets
from processing.teaching import preset_editing, results
from processing.teaching.anki import write_anki_deck
from processing.teaching.quiz_file import QuizPlan, QuizRecording, pack_quiz, read_quiz_file, unpack_quiz
from processing.teaching.recordings import read_clip, read_clips, suggest_wrong_choices
from tests.data import DATA, needs_data
from widgets.learn.teacher.patient_builder_page import CHOICES, SLIDERS

HERE = Path(__file__).parent
PRESETS = shipped_presets()
KEPT_QUIZ = HERE / "quiz-v1.quiz"


def with_manifest(change):
    content = io.BytesIO()
    with zipfile.ZipFile(KEPT_QUIZ) as kept, zipfile.ZipFile(content, "w") as archive:
        manifest = json.loads(kept.read("quiz.json"))
        change(manifest)
        archive.writestr("quiz.json", json.dumps(manifest))
        archive.writestr("recording-1.wav", kept.read("recording-1.wav"))
    return content.getvalue()


def test_a_quiz_file_holds_the_teachers_own_presets_and_is_the_same_for_everybody():
    own = replace(shipped_preset("mitral-stenosis"), name="mine", title="Rheumatic <b>&</b>")
    recording = read_quiz_file(KEPT_QUIZ)[0].recordings[0]
    plan = QuizPlan("Week 4", True, 3, (own, shipped_preset("opening-snap")), 2, (recording,))
    content = pack_quiz(plan, 5)
    (read, first), (_, second) = unpack_quiz(content), unpack_quiz(content)
    assert set(read.conditions) == set(plan.conditions) and (read.patients_each, first.exam) == (2, True)
    assert np.allclose(read.recordings[0].clip.samples, recording.clip.samples, atol=1e-4)
    generated = [[each for each in quiz.questions if each.can_be_examined] for quiz in (first, second)]
    assert len(first.questions) == 5 and generated[0] == generated[1] and first.file_id == second.file_id
    for question in generated[0]:
        wrong = [own if c.key == "mine" else shipped_preset(c.key) for c in question.choices if c.key != question.right]
        assert len(wrong) == 4 and not any(is_true_of(each, question.sample.patient) for each in wrong)


def test_version_1_of_a_quiz_file_opens():
    plan, quiz = read_quiz_file(KEPT_QUIZ)
    assert (plan.title, quiz.exam, len(plan.recordings[0].clip.s1_labels)) == ("Week 3", False, 4)
    assert sorted(each.subject for each in quiz.questions) == ["Aortic stenosis", "Mitral regurgitation"]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (lambda: b"student,quiz", "not a quiz file"),
        (lambda: KEPT_QUIZ.read_bytes()[:-200], "damaged"),
        (lambda: with_manifest(lambda manifest: manifest.update(format_version=2)), "newer"),
        (lambda: with_manifest(lambda manifest: manifest.update(level=7)), "level must be"),
        (lambda: with_manifest(lambda manifest: manifest["presets"].clear()), "damaged"),
        (lambda: with_manifest(lambda manifest: manifest["recordings"][0].update(wrong=[])), "wrong choices"),
    ],
)
def test_a_bad_quiz_file_is_refused_with_its_cause(content, problem):
    with pytest.raises(InputError, match=problem):
        unpack_quiz(content())


def test_a_recording_without_labels_takes_its_folders_name_and_the_segmenters_beats(tmp_path):
    made = synthesize("aortic-stenosis", duration_s=8)
    for folder, channels in {"AS": made.recording.channels, "ward 4": np.zeros((1, 12_000), np.float32)}.items():
        (tmp_path / folder).mkdir()
        write_wav(tmp_path / folder / "Jane Doe_AV.wav", channels, 4000)
    (named,), (problem,) = read_clips([tmp_path], PRESETS)
    assert named.diagnosis == "Aortic stenosis" and "ward 4" in problem
    periods_s = np.diff([label.start_s for label in named.clip.s1_labels])
    assert len(periods_s) >= 5 and periods_s == pytest.approx(60 / made.patient.heart_rate_bpm, rel=0.12)
    content = pack_quiz(QuizPlan("Q", recordings=(QuizRecording(named.clip, named.diagnosis, ("Normal heart",)),)), 0)
    assert unpack_quiz(content)[1].questions[0].sample.site == "AV"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"Jane" in name.encode() + archive.read(name) for name in archive.namelist())


@needs_data
def test_a_real_adult_recording_needs_no_labels():
    clip = read_clip(DATA / "bmd-hs" / min(path.name for path in (DATA / "bmd-hs").glob("*_MV_1.*")))
    assert len(clip.samples) > 3 * 4000 and not clip.synthetic


def test_suggested_wrong_choices_leave_out_what_may_be_true():
    others = ["Aortic stenosis", "Opening snap", "Rheumatic heart", "Rheumatic heart disease", "Ebstein's anomaly"]
    suggested = suggest_wrong_choices("Mitral stenosis", others, PRESETS, 2)
    assert suggested[:2] == ["Aortic stenosis", "Normal heart"] and len(suggested) == 3
    assert suggest_wrong_choices("Rheumatic heart", others, PRESETS, 3) == ["Normal heart", "Ebstein's anomaly"]


def test_each_diagnosis_of_a_quiz_is_suggested_as_wrong_equally_often():
    diagnoses = ["Aortic stenosis", "Mitral regurgitation", "Mitral stenosis", "Normal heart", "Pulmonary stenosis"]
    suggested = [title for each in diagnoses for title in suggest_wrong_choices(each, diagnoses * 2, PRESETS, 1)]
    assert sorted(suggested) == sorted(diagnoses * 2)


@pytest.mark.parametrize(
    ("diagnosis", "true"),
    [
        ("Severe AS + AR", {"Aortic stenosis", "Aortic regurgitation", "calcific aortic stenosis"}),
        ("Benign", {"Normal heart"}),
        ("Innocent (Still's) murmur", {"Normal heart", "Benign"}),
        ("Controls", {"Normal heart"}),
    ],
)
def test_a_diagnosis_in_the_teachers_own_words_is_never_set_against_a_part_of_itself(diagnosis, true):
    suggested = suggest_wrong_choices(diagnosis, sorted(true), PRESETS, 3)
    assert len(suggested) == 4 and not true.intersection(suggested)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: f"Week 3, group B\n\n{text}",
        lambda text: text.replace("right_answer", "Right Answer").replace("Mitral r", "Mitral\N{NO-BREAK SPACE}r", 1),
        lambda text: text.replace(",0,3,", ",0.0,3.0,").replace(",1,3,", ",TRUE,3,"),
    ],
)
def test_results_that_a_teacher_has_tidied_give_the_same_answers(tmp_path, change):
    (tmp_path / "class.csv").write_text(change((HERE / "results-v1.csv").read_text("utf-8")), "utf-8")
    assert results.read_results(tmp_path / "class.csv") == results.read_results(HERE / "results-v1.csv")


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [("Week 3,1,", "Week 3,,", "row 2: level is empty"), (",1,3,", ",n/a,3,", 'row 3: correct must be .*"n/a"')],
)
def test_a_bad_cell_in_the_results_is_named(tmp_path, old, new, problem):
    (tmp_path / "class.csv").write_text((HERE / "results-v1.csv").read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=problem):
        results.read_results(tmp_path / "class.csv")


def test_a_class_is_marked_at_the_first_attempt_and_a_file_added_twice_counts_once(tmp_path):
    (tmp_path / "notes.csv").write_text("name,mark\nAna,3\n")
    paths = [HERE / "results-v1.csv", HERE / "results-v0.csv", HERE / "results-v1.csv", tmp_path / "notes.csv"]
    answers, problems = results.read_result_files(paths)
    assert problems == ["notes.csv: it is not a file of quiz results: it has no column named student."]
    week, seeded = results.quizzes_in(answers)
    assert results.by_student(answers, week).rows == [
        ("Ben", 0, 3, 0, 2, 2, "Aortic stenosis"),
        ("Zoë Müller", 1, 3, 33, 1, 1, "Aortic stenosis"),
    ]
    assert results.by_condition(answers, week).rows == [
        ("Aortic stenosis", 0, 2, 0, "Mitral regurgitation (2)"),
        ("Normal adult", 1, 1, 100, ""),
    ]
    assert results.by_student(answers, seeded).rows == [("Ana", 1, 2, 50, 0, 1, "Mitral stenosis")]


def test_results_hold_no_formula_and_are_read_back_after_a_spreadsheet_saved_them(tmp_path):
    path, answers = tmp_path / "out.csv", results.read_results(HERE / "results-v1.csv")["Ben"]
    answers[0] = answers[0]._replace(topic="@x")
    results.write_results(path, answers, "=Zoë()")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert (rows[0]["student"], rows[0]["topic"], rows[0]["correct"]) == ("'=Zoë()", "'@x", "0")
    path.write_text(path.read_text("utf-8-sig").replace(",", ";"), "utf-16")
    assert results.read_results(path) == {"=Zoë()": answers}


def test_every_change_in_the_builder_leaves_a_preset_that_can_be_saved():
    rng = Random(0)
    for preset in PRESETS:
        preset = preset_editing.with_new(preset, rng.choice(("murmur", "sound")))[0]
        for _ in range(12):
            part = rng.choice(list(preset_editing.parts_of(preset)))
            values = preset_editing.values_of(preset, part)
            choices = {key: list(each[1]) for key, each in CHOICES[part.kind].items()}
            choices |= {key: spec.limits for key, spec in SLIDERS[part.kind].items() if values[key] is not None}
            key = rng.choice(list(choices))
            preset = preset_editing.edited(preset, part, key, rng.choice(choices[key]))
        assert parse_preset(preset_to_toml(preset), preset.name) == preset
        assert synthesize(preset, duration_s=1).recording.channels.any()


def test_a_built_murmur_takes_the_mechanism_of_its_timing_and_site_until_one_is_chosen():
    def built(*changes):
        preset, part = preset_editing.with_new(shipped_preset("normal"), "murmur")
        for key, value in changes:
            preset = preset_editing.edited(preset, part, key, value)
        return preset.patient

    assert lesions_of(built(("timing", "holosystolic"), ("site", "MV"))) == {"mitral-regurgitation": 2}
    assert built(("site", "MV"), ("timing", "mid-diastolic")).murmurs[0].mechanism == "left-filling"
    assert built(("mechanism", "obstruction"), ("site", "TV")).murmurs[0].mechanism == "obstruction"


def test_an_anki_card_has_the_sound_in_front_and_the_answer_only_behind(tmp_path):
    preset = replace(shipped_preset("aortic-stenosis"), title="Tight <AS>")
    write_anki_deck(tmp_path / "deck.apkg", [preset], {preset.name: b"picture"})
    with zipfile.ZipFile(tmp_path / "deck.apkg") as deck:
        media = {name: deck.read(number) for number, name in json.loads(deck.read("media")).items()}
        deck.extract("collection.anki2", tmp_path)
    with closing(sqlite3.connect(tmp_path / "collection.anki2")) as database:
        ((fields,),) = database.execute("select notes.flds from notes join cards on cards.nid = notes.id")
        (model,) = json.loads(database.execute("select models from col").fetchone()[0]).values()
    title, sound, _, picture, listen, *_ = fields.split("\x1f")
    assert title == "Tight &lt;AS&gt;" and "murmur" in listen and media[picture.split('"')[1]] == b"picture"
    assert "{{Sound}}" in model["tmpls"][0]["qfmt"] and "Condition" not in model["tmpls"][0]["qfmt"]
    samples, rate_hz = soundfile.read(io.BytesIO(media[sound.removeprefix("[sound:").removesuffix("]")]))
    assert "aortic" not in sound and len(samples) > 9 * rate_hz and samples.std() > 0.03
