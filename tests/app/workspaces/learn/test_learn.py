import csv
import zipfile

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QListWidget, QSlider, QSpinBox

from app.workspaces.learn.paths import presets_folder
from processing.formats.recordings import read_recording
from processing.synthesis import shipped_preset, synthesize
from processing.synthesis.export import save_auscultation
from processing.teaching.units import UNITS
from processing.teaching.wiggers import diagram_content
from tests.driver import banner_button
from tests.student import Student
from widgets.common.theme import theme
from widgets.learn.conditions import ConditionList
from widgets.learn.layout import RIGHT_PX


@pytest.fixture
def student(user):
    return Student(user)


def test_controls_change_the_sound_without_stopping_it(student):
    user, page = student.user, student.page
    student.pick("mitral-regurgitation")
    stops = []
    user.shell.player.playing_changed.connect(stops.append)
    user.click(page.mixer.channels["systolic murmur"].solo)
    student.listen(0.7)
    soft = student.listen(0.85).std()
    page.heart.sliders["grade"].setValue(5)
    student.listen(0.7)
    assert student.listen(0.85).std() > 1.6 * soft
    user.click(page.bedside.chest.buttons["neck"])
    student.listen(0.7)
    assert student.listen(0.85).std() < 0.3 * soft
    user.click(page.mixer.channels["systolic murmur"].solo)
    user.click(page.mixer.channels["A2"].mute)
    user.press("M", "B")
    setup = student.playback.feed.stream.setup
    assert (setup.site, setup.chestpiece, setup.muted) == ("MV", "bell", {"A2"})
    user.press("N")
    assert not student.patient.murmurs and page.title.text() == "Normal adult"
    user.press("N")
    assert student.patient.murmurs[0].grade == 5 and not stops


def test_every_control_is_named_and_reached_by_tab_on_a_small_screen(student):
    user = student.user

    def check(page):
        kinds = (QAbstractButton, QSlider, QComboBox, QListWidget, QSpinBox, QLineEdit)
        found = [each for kind in kinds for each in page.findChildren(kind) if each.isVisible() and each.isEnabled()]
        controls = [each for each in found if not isinstance(each.parent(), QLineEdit | QSpinBox)]
        assert controls and not [each for each in controls if not (each.toolTip() and each.accessibleName())]
        reached = set()
        for _ in range(len(controls) + 30):
            user.press("Tab")
            reached.add(QApplication.focusWidget())
        # Tab reaches one of a group of alternatives, and the arrow keys reach the others.
        grouped = [each for each in controls if isinstance(each, QAbstractButton) and each.isCheckable()]
        assert not [c.accessibleName() for c in controls if c not in reached and c not in grouped]
        assert {each.parent() for each in grouped} <= {each.parent() for each in reached}
        assert user.window.minimumSizeHint().width() <= 1366 and user.window.minimumSizeHint().height() <= 728

    student.pick("acute-mitral-regurgitation")
    QApplication.processEvents()
    check(student.page)
    user.click(student.page.quiz_pair)
    student.answer(correctly=False)
    check(student.asking)
    user.press("Esc")
    check(student.home)
    student.go("course")
    check(student.pages.course.page)
    student.go("teach")
    for place in range(student.pages.teach.page.tools.count()):
        student.pages.teach.page.tools.setCurrentRow(place)
        QApplication.processEvents()
        check(student.pages.teach.page)


def test_the_sound_goes_to_a_file_and_to_review_and_comes_back_as_the_model(student, tmp_path):
    user, page = student.user, student.page
    user.press("Ctrl+F")
    QTest.keyClicks(page.conditions.search, "fixed spl\r")
    assert page.title.text() == "Fixed split" and user.shell.player.playing
    user.will_choose(tmp_path / "kept.wav")
    user.click(page.save)
    user.wait_until((tmp_path / "kept.txt").exists)
    assert read_recording(tmp_path / "kept.wav").synthetic
    user.click(page.review)
    user.wait_until(lambda: user.shell.document.segmentation and "Fixed" in user.shell.document.recording.name)
    assert user.shell.workspace.key == "review" and not user.shell.player.playing
    assert user.shell.frame.transport.filter.isVisible()
    user.menu("Use as the model in Learn")
    user.wait_until(lambda: student.patient.model)
    assert np.median([beat.split_ms for beat in student.patient.model.beats]) == pytest.approx(51, abs=5)


def test_a_teacher_changes_a_copy_and_is_told_of_an_error(student, monkeypatch):
    user, opened = student.user, []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    student.pick("aortic-stenosis")
    student.page.own_menu.actions()[1].trigger()
    path = presets_folder() / "my-aortic-stenosis.toml"
    assert student.page.title.text() == "Aortic stenosis (copy)" and opened[0].fileName() == path.name
    path.write_text(path.read_text().replace("grade = 4", "grade = 6"))
    user.wait_until(lambda: student.patient.murmurs[0].grade == 6)
    path.write_text(path.read_text().replace("grade = 6", "grade = 9"))
    user.wait_until(lambda: "murmur 1: grade must be" in user.shell.banners.texts.get("presets", ""))
    assert student.patient.murmurs[0].grade == 6


def test_a_faulty_preset_is_reported_when_learn_first_opens(user):
    presets_folder().mkdir(parents=True)
    (presets_folder() / "bad.toml").write_text('title = "Bad"\nheart_rate_bpm = 500')
    Student(user, mode=None)
    assert "bad.toml: heart_rate_bpm must be" in user.shell.banners.texts["presets"]
    assert banner_button(user.shell.banners, "presets", "Show the folder").isVisible()


def test_a_folder_quiz_is_tapped_and_exported(student, tmp_path):
    user = student.user
    for seed in (1, 2):
        save_auscultation(tmp_path / "class" / f"{seed}.wav", synthesize(seed=seed, duration_s=8, heart_rate_bpm=100))
    user.click(student.page.modes.buttons["quiz"])
    user.will_choose(tmp_path / "class")
    user.click(student.home.advanced.toggle)
    user.click(student.home.start_folder)
    user.wait_until(student.asking.isVisible)
    student.tap_on("S2")
    assert "You tapped on S2" in student.asking.verdict.text() and "beep" in student.seen(student.asking)
    user.press("Return")
    assert student.asking.outcome.isVisible(), "one tap too many must not skip the outcome"
    user.click(student.asking.next)
    student.tap_on("S1")
    user.press("Esc")
    student.home.student.setText("Ana")
    user.will_choose(tmp_path / "results.csv")
    user.click(student.home.export)
    user.wait_until((tmp_path / "results.csv").exists)
    rows = csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines())
    assert [(row["student"], row["given_answer"], row["correct"]) for row in rows] == [
        ("Ana", "S2", "0"),
        ("Ana", "S1", "1"),
    ]
    user.click(student.home.weak_spots[0])
    assert student.page.isVisible() and user.shell.player.playing


def test_without_speakers_the_picture_still_moves(student):
    student.user.speakers.problem = "No speakers"
    student.user.press("Space")
    started_s = student.page.picture.waveform.excerpt.now_s
    student.user.wait_until(lambda: student.page.picture.waveform.excerpt.now_s > started_s + 0.2)
    student.user.press("Space")
    assert not student.playback.running and "No speakers" in student.user.shell.frame.transport.problem.text()


def test_the_pulse_follows_s1_and_the_breath_can_be_held(student):
    cues, pulses = student.page.picture.cues, {}
    student.user.press("Space")
    for _ in range(45):
        student.listen(0.04)
        now_s = student.playback.now_s
        labels = student.playback.feed.excerpt(now_s).labels
        pulses[now_s - max(e.start_s for e in labels if e.text == "S1" and e.start_s <= now_s)] = cues.pulse
    assert 0.1 < max(pulses, key=pulses.get) < 0.3 and pulses[min(pulses)] < 0.2 < 0.8 < max(pulses.values())
    assert cues.breath.words in ("Breathing in", "Breathing out")
    student.user.click(student.page.bedside.manoeuvres["inspiration"])
    student.listen(1)
    assert cues.breath == (1, "Held in")


def test_the_diagram_moves_with_the_sound_and_severity_changes_both(student):
    user, page, diagram = student.user, student.page, student.page.picture.wiggers

    def gradient_mmhg():
        student.listen(1.6)
        beat = diagram.excerpt.beat_now()
        assert beat.plan.beat.start_s <= student.playback.now_s < beat.plan.beat.end_s
        shaded = diagram_content([beat]).shadings[0]
        return max(shaded.upper_mmhg - shaded.lower_mmhg)

    student.pick("aortic-stenosis")
    user.press("W")
    user.click(page.severity.buttons["mild"])
    mild, peak, picture = gradient_mmhg(), student.patient.murmurs[0].peak, diagram.grab().toImage()
    student.listen(0.1)
    assert diagram.isVisible() and diagram.grab().toImage() != picture
    user.click(page.severity.buttons["severe"])
    assert gradient_mmhg() > 2 * mild and student.patient.murmurs[0].peak > peak
    QApplication.processEvents()
    assert page.bedside.width() <= RIGHT_PX - 24, "the column must not be cut off at the window's edge"
    user.press("S")
    assert page.picture.compared.isVisible() and page.picture.compared.title == "Mitral regurgitation"
    user.press("C")
    assert (diagram.title, page.picture.compared.title) == ("Mitral regurgitation", "Aortic stenosis")
    assert user.window.minimumSizeHint().height() <= 728
    student.pick("opening-snap")
    assert not page.severity.isVisible(), "severe mitral stenosis would have no rumble"


def test_a_comparison_shows_its_site_only_after_the_answer_and_every_mistake_is_listed(student):
    user, chest = student.user, student.asking.bedside.chest
    student.go("course")
    course = student.pages.course.page
    course.units.setCurrentRow([unit.key for unit in UNITS].index("diastolic-murmurs"))
    user.press("Return", "Return", "Return", "B", "A")
    setup, site = student.playback.feed.stream.setup, student.sitting.question.sample.setup.site
    assert chest.current is None and (setup.site, setup.chestpiece) == (site, "bell")
    assert "move the stethoscope" not in student.asking.keys.text()
    student.answer()
    assert chest.current == site and chest.buttons["AV"].isEnabled() and "move the" in student.asking.keys.text()
    user.press("Return")
    missed = set()
    while question := student.sitting.question:
        missed.add(question.subject)
        student.answer(correctly=False)
        user.press("Return")
    assert len(missed) == 6 and all(subject in course.result.mistakes.text() for subject in missed)


def test_a_case_is_examined_freely_and_shows_no_picture_until_the_decision(student):
    user, asking = student.user, student.asking
    student.go("course")
    user.press("C", "M")
    feed = student.playback.feed
    while student.sitting.question.kind == "describe":
        student.answer()
        assert not student.seen(asking) and student.sitting.question.subject not in asking.verdict.text()
        user.press("Return")
    assert student.playback.feed is feed and feed.stream.setup.site == "MV" and "Age" in asking.hint.text()
    student.answer(correctly=False)
    assert student.seen(asking) and student.sitting.question.subject in asking.verdict.text()
    user.press("Esc")
    assert "left unanswered" in student.pages.course.page.result.mistakes.text()


def test_headphones_are_advised_once_when_a_gallop_first_plays(student):
    banners = student.user.shell.banners
    student.pick("aortic-regurgitation")
    assert "headphones" not in banners.texts
    student.pick("s3-gallop")
    banner_button(banners, "headphones", "Turn on Small speakers").click()
    assert student.user.shell.player.playback_settings.small_speakers
    student.user.click(student.user.shell.frame.transport.small_speakers)
    student.pick("s4-gallop")
    assert "headphones" not in banners.texts


def test_an_anki_deck_has_a_sound_and_a_picture_for_each_condition(student, tmp_path):
    student.go("teach")
    student.pages.teach.page.tools.setCurrentRow(3)
    page = student.pages.teach.anki.page
    page.conditions.set_checked(["normal", "mitral-stenosis"])
    student.user.will_choose(tmp_path / "deck.apkg")
    student.user.click(page.export)
    student.user.wait_until((tmp_path / "deck.apkg").exists)
    with zipfile.ZipFile(tmp_path / "deck.apkg") as deck:
        media = [deck.read(str(number)) for number in range(4)]
    assert len({each for each in media if each.startswith(b"\x89PNG")}) == 2 and min(map(len, media)) > 10_000


def test_a_copy_in_the_builder_drops_the_findings_that_its_old_title_stated(student):
    student.pages.teach.edit(student.pages.library.presets["normal-child"])
    assert student.pages.teach.patients.preset.findings == () and student.pages.teach.patients.preset.patient.pitch > 1


def test_an_empty_check_box_can_be_seen_in_the_dark_theme(qtbot, request):
    request.addfinalizer(lambda: theme.apply("light"))
    theme.apply("dark")
    qtbot.addWidget(conditions := ConditionList(checkable=True))
    conditions.set_presets([shipped_preset("normal")])
    conditions.show()
    image = conditions.list.viewport().grab(conditions.list.visualItemRect(conditions.items["normal"])).toImage()
    lightness = [image.pixelColor(x, image.height() // 2).lightness() for x in range(20)]
    assert max(lightness) - min(lightness) > 60
