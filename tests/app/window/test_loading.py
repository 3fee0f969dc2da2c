import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tests.data import DATA, needs_data
from tests.driver import banner_button, heart_file


def shown_rate(user):
    return float(user.shell.findings.rate.text())


def test_with_no_file_a_synthetic_heart_invites_to_open_one(user, tmp_path):
    user.shell.loader.show_demo()
    user.settle()
    assert user.shell.frame.top_bar.synthetic.isVisible()
    assert 50 < shown_rate(user) < 100
    user.will_choose(heart_file(tmp_path / "mine.wav"))
    user.click(banner_button(user.shell.banners, "invitation", "Open a recording…"))
    user.settle()
    assert user.window.windowTitle() == "mine.wav – Precordium"
    assert not user.shell.frame.top_bar.synthetic.isVisible()


@needs_data
def test_a_real_recording_is_drawn_and_measured_unasked(user):
    user.open(DATA / "originals/circor/14998_PV.wav")
    assert len(user.shell.timeline.waveform.segmentation.sounds) > 20
    assert user.shell.timeline.frequency.plot.picture.method == "stransform"
    assert 60 < shown_rate(user) < 130
    assert not user.shell.timeline.ecg.isVisible()
    user.open(DATA / "originals/cinc2016-ecg/a0001.hea")
    assert user.shell.timeline.ecg.isVisible()
    assert shown_rate(user) == pytest.approx(60, abs=3)


def test_a_dropped_folder_is_listed_by_patient_and_site(user, tmp_path):
    for name in ("7_MV", "7_AV_2", "7_AV_1", "12_PV", "<b>odd"):
        heart_file(tmp_path / f"{name}.wav", duration_s=3)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path))])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(400, 300), *how))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(400, 300), *how))
    user.settle()
    tree = user.shell.frame.recordings.tree
    tops = [tree.topLevelItem(index) for index in range(tree.topLevelItemCount())]
    listed = {top.text(0): [top.child(index).text(0) for index in range(top.childCount())] for top in tops}
    assert listed == {"7": ["Aortic 1", "Aortic 2", "Mitral"], "12": ["Pulmonary"], "<b>odd": []}
    user.click(tree, tree.visualItemRect(tops[0].child(2)).center())
    user.settle()
    assert user.shell.document.recording.name == "7_MV"


def test_a_bad_file_says_why_and_leaves_nothing_of_the_one_before(user, tmp_path):
    heart_file(tmp_path / "a.wav")
    (tmp_path / "b.wav").touch()
    user.open(tmp_path)
    user.press("PgDown")
    user.settle()
    assert user.shell.frame.message.isVisible()
    assert "empty" in user.shell.frame.message.detail.text()
    assert user.shell.findings.rate.text() == "–"
    user.press("PgUp")
    user.settle()
    assert shown_rate(user) == pytest.approx(72, abs=1)


def test_twenty_files_in_quick_succession_never_show_a_stale_result(user, tmp_path):
    for index in range(20):
        heart_file(tmp_path / f"{index}.wav", bpm=55 + 3 * index, duration_s=6 + (19 - index) / 2)
    document, mismatches = user.shell.document, []

    def check():
        if document.segmentation:
            mismatches.append(abs(document.segmentation.duration_s - document.recording.duration_s) > 0.01)

    document.segmentation_changed.connect(check)
    user.open(tmp_path)
    for index in range(19):
        user.press("PgDown")
        assert user.shell.findings.rate.text() == "–"
        user.qtbot.wait(index * 3 % 25)
    user.settle()
    assert mismatches and not any(mismatches)
    assert user.window.windowTitle().startswith("19.wav")
    assert shown_rate(user) == pytest.approx(112, abs=1)


def test_quitting_stops_a_running_job_and_drops_its_result(user):
    started, results = threading.Event(), []

    def endless(progress):
        started.set()
        while not threading.Event().wait(0.001):
            progress(0.5)

    user.shell.jobs.submit("endless", endless, results.append, failed=results.append)
    assert started.wait(20)
    user.press("Ctrl+Q")
    QApplication.processEvents()
    assert not user.window.isVisible()
    assert user.window.workers_ended
    assert results == []


def test_recent_files_and_preferences_survive_a_restart(start, tmp_path):
    user = start()
    user.open(heart_file(tmp_path / "R&D.wav"))
    user.click(user.shell.frame.transport.filter.buttons["bell"])
    user.press("Ctrl+Q")

    user = start()
    assert user.shell.player.playback_settings.filter == "bell"
    recent = user.shell.menus.actions["Open recent"].menu()
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    user.settle()
    assert user.shell.document.recording.name == "R&D"
