"""A teacher builds a patient and a quiz, a student sits it on another profile, and the teacher sees the marks."""

import shutil

import pytest
from PySide6.QtTest import QTest

from app.workspaces.learn.paths import presets_folder
from processing.synthesis import read_preset
from tests.data import DATA
from tests.driver import heart_file
from tests.student import Student

REAL = DATA / "originals" / "circor" / "44514_MV.wav"


def rows(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(place) for place in range(table.columnCount())] for item in items]


def pick(box, key):
    box.setCurrentIndex(box.findData(key))
    box.activated.emit(box.currentIndex())


def build_patient(teacher):
    user, page = teacher.user, teacher.pages.teach.patients.page
    user.click(page.add_murmur)
    stops = []
    user.shell.player.playing_changed.connect(stops.append)
    pick(page.forms["murmur"].boxes["timing"], "early-diastolic")
    page.forms["murmur"].sliders.sliders["end"].setValue(50)
    user.click(page.add_sound)
    teacher.listen(1.8)
    assert {"murmur", "S3"} <= teacher.seen(page) and not stops
    user.click(page.save)
    assert "Give the preset a name" in user.shell.banners.texts["outcome"]
    QTest.keyClicks(page.title, "Leak & gallop")
    user.click(page.save)
    saved = read_preset(presets_folder() / "my-leak-gallop.toml")
    assert saved.patient == teacher.patient and saved.patient.murmurs[0].span == (0, 0.5)


def test_a_teacher_sets_an_exam_with_a_real_recording_and_sees_the_marks(user, start, tmp_path, monkeypatch):
    # Without its labels. Where the public recordings are absent, any unlabelled file takes the same path.
    recording = shutil.copy(REAL, tmp_path / "ward.wav") if REAL.exists() else heart_file(tmp_path / "ward.wav")
    teacher = Student(user, "teach")
    tools = teacher.pages.teach
    build_patient(teacher)

    tools.page.tools.setCurrentRow(1)
    page = tools.quizzes.page
    QTest.keyClicks(page.title, "Week 3")
    user.click(page.kind.buttons["exam"])
    for words in ("leak gallop", "AS"):
        QTest.keyClicks(page.conditions.search, f"{words}\r")
    user.will_choose(recording)
    user.click(page.add_files)
    user.settle()
    user.will_choose(tmp_path / "week.quiz")
    user.click(page.save)
    assert "give recording 1 a diagnosis" in user.shell.banners.texts["outcome"]
    page.diagnosis.insert("vsd")
    ((_, diagnosis, beats, wrong),) = rows(page.recordings)
    assert (diagnosis, wrong) == ("Ventricular septal defect", "Normal heart; Mitral regurgitation")
    pick(page.site, "TV")
    assert int(beats.split()[0]) >= 4 and page.count.text() == "3 questions"
    user.click(page.save)
    user.settle()

    with pytest.MonkeyPatch.context() as profile:
        profile.setenv("PRECORDIUM_HOME", str(tmp_path / "student"))
        other = start()
        other.open(tmp_path / "week.quiz")
        student = Student(other, None)
        assert "my-leak-gallop" not in student.pages.library.presets
        for _ in range(3):
            real = not student.sitting.question.can_be_examined
            assert student.listen(0.4).any() and student.asking.bedside.chest.buttons["MV"].isEnabled() != real
            assert not real or student.asking.bedside.chest.current == "TV"
            student.answer(correctly=not real)
            assert not student.seen(student.asking) and "wrong" not in student.asking.marks.marks
            other.press("Return")
        assert student.home.result.score.text() == "2 of 3"
        QTest.keyClicks(student.home.student, "Ana")
        other.will_choose(tmp_path / "ana.csv")
        other.click(student.home.save_result)
        other.settle()
        other.window.close()

    tools.page.tools.setCurrentRow(2)
    page = tools.results.page
    user.click(page.add)
    user.settle()
    assert page.quiz.currentText() == "Week 3 · Beginner"
    assert rows(page.students) == [["Ana", "2", "3", "67", "0", "1", "Ventricular septal defect"]]
    assert rows(page.conditions) == [
        ["Ventricular septal defect", "0", "1", "0", "Mitral regurgitation (1)"],
        ["Aortic stenosis", "1", "1", "100", ""],
        ["Leak & gallop", "1", "1", "100", ""],
    ]
