import os
from datetime import date

import numpy as np
import pytest

from app.core.paths import data_folder
from app.workspaces.annotate.storage.sidecars import read_section, stored_work
from app.workspaces.record.visit import Visit
from processing.formats.recordings import read_recording
from tests.driver import banner_button
from tests.signals import heart
from widgets.common.controls import choose

HEART = heart(7.5, bpm=80)[0].sound.samples


class Nurse:
    def __init__(self, user):
        self.user = user
        user.click(user.shell.frame.top_bar.workspaces.buttons["record"])
        self.recorder = user.controllers.record.recorder
        self.page, self.monitor = self.recorder.page, self.recorder.monitor

    def feed(self, samples, **options):
        """Until the window has judged it."""
        self.user.wait_until(lambda: self.user.stethoscope.opened and self.monitor.capture.recent.rate_hz > 1)
        end_s = self.monitor.capture.recent.end_s + len(samples) / 4000
        self.user.stethoscope.feed(samples, **options)
        self.user.wait_until(lambda: self.monitor.capture.recent.end_s > end_s - 1e-6)
        if self.user.stethoscope.opened:
            with self.user.qtbot.waitSignal(self.monitor.ticked):
                pass
            self.user.settle()

    @property
    def banner(self):
        return self.user.shell.banners.texts.get("record", "")


@pytest.fixture
def nurse(user):
    return Nurse(user)


def test_the_rate_the_quality_and_clipping_show_and_nothing_is_saved(nurse):
    page = nurse.page
    nurse.feed(HEART[:18_000])
    assert (page.rate.text(), page.verdict.text(), page.meter.clipping) == ("80", "Good sound", False)
    assert page.meter.levels_db == [pytest.approx(20 * np.log10(np.abs(HEART).max()), abs=0.5)]
    assert page.scope.spectrogram.picture is not None
    nurse.feed(np.clip(5 * HEART, -1, 1))
    assert (page.verdict.text(), page.meter.clipping) == ("Too loud", True)
    assert not list(data_folder().rglob("*.wav"))
    nurse.user.press("Ctrl+1")
    nurse.user.wait_until(lambda: not nurse.user.stethoscope.opened)


def test_the_four_sites_are_saved_as_one_patient_and_open_in_review(nurse, monkeypatch):
    for module in ("recorder", "visit"):
        monkeypatch.setattr(f"app.workspaces.record.{module}.ENOUGH_BEATS", 5)
    user, panel = nurse.user, nurse.page.visit
    panel.patient.setText("Ann/7")
    nurse.feed(HEART[:3000])
    for site in ("AV", "PV", "TV", "MV"):
        user.wait_until(lambda site=site: panel.chest.current == site)
        user.press("Space")
        user.stethoscope.feed(HEART)
        user.wait_until(lambda: nurse.recorder.file is None)
        assert site == "MV" or "enough good beats" in nurse.page.step.text()
    user.settle()
    assert user.shell.workspace.key == "review"
    assert [(entry.patient, entry.site) for entry in user.shell.library.entries] == [
        ("Ann-7", site) for site in ("AV", "PV", "TV", "MV")
    ]
    np.testing.assert_allclose(user.shell.document.recording.sound.samples, HEART, atol=1e-6)
    assert not list(data_folder().rglob("*.labels.json"))

    user.press("Ctrl+4")
    nurse.feed(HEART[:3000])
    user.click(panel.resume)
    for site in ("axilla", "MV"):
        user.click(panel.chest.buttons[site])
        choose(panel.posture, "left-lateral")
        choose(panel.manoeuvre, "held-expiration")
        user.click(nurse.page.record)
        assert nurse.page.step.text().endswith(", left lateral, held expiration")
        user.stethoscope.feed(HEART)
        user.wait_until(lambda: nurse.recorder.file is None)
    user.click(panel.review)
    user.settle()
    stated = {entry.path.stem: read_section(entry.path, "examination") for entry in user.shell.library.entries}
    assert len(stated) == 6
    assert {stem: (each["posture"], each["manoeuvre"]) for stem, each in stated.items() if each} == dict.fromkeys(
        ("Ann-7_axilla", "Ann-7_MV_2"), ("left-lateral", "held-expiration")
    )
    assert (panel.posture.currentData(), panel.manoeuvre.currentData()) == ("", "")


def test_a_patient_who_returns_on_another_day_is_another_visit(tmp_path):
    def next_file():
        visit = Visit()
        visit.begin("Ann", tmp_path)
        return visit.path(tmp_path, "AV")

    first = next_file()
    first.parent.mkdir()
    first.touch()
    assert next_file() == first == tmp_path / "Ann" / "Ann_AV.wav"
    os.utime(first, (1e9, 1e9))
    assert next_file() == tmp_path / f"Ann {date.today()}" / "Ann_AV.wav"


def start_paced_recording(nurse):
    user, page = nurse.user, nurse.page
    nurse.feed(HEART[:3000])
    assert not page.paced.isVisible()
    user.click(page.visit.chest.buttons["PV"])
    page.paced.click()
    user.click(page.record)


def test_paced_breaths_are_stored_as_they_were_cued_and_reach_the_split(nurse, monkeypatch):
    monkeypatch.setattr("app.workspaces.record.recorder.ENOUGH_BEATS", 5)
    user, page = nurse.user, nurse.page
    start_paced_recording(nurse)
    cues = []
    for piece in np.split(np.resize(HEART, 27 * 4000), [8000, 16_000, 28_000, 92_000]):
        assert nurse.recorder.file is not None
        cues.append(page.cue.word.text())
        nurse.feed(piece)
    assert cues == ["Breathe out…", "Breathe out…", "Breathe in…", "Breathe out…", "Breathe in…"]  # 0, 2, 4, 7, 23 s
    user.wait_until(lambda: nurse.recorder.file is None)
    user.click(page.visit.review)
    user.settle()
    breaths = [
        (each.start_s, each.end_s, each.proposed) for each in user.controllers.labels.labels.named("inspiration")
    ]
    assert breaths == [(start_s, start_s + 3, False) for start_s in (3, 9, 15, 21)]
    assert user.controllers.split.split.breathing == "marks"
    assert "labels audio" not in user.shell.banners.texts


@pytest.mark.parametrize("cause", ["unticked", "breath held"])
def test_no_breaths_are_stored_once_pacing_is_given_up(nurse, cause):
    user, page = nurse.user, nurse.page
    choose(page.visit.posture, "supine")
    start_paced_recording(nurse)
    nurse.feed(HEART[:16_000])
    if cause == "unticked":
        page.paced.click()
    else:
        choose(page.visit.manoeuvre, "valsalva")
    assert not page.cue.isVisible()
    user.window.close()
    (path,) = data_folder().rglob("*_PV.wav")
    assert (list(stored_work(path).labels), read_section(path, "examination")["posture"]) == ([], "supine")


def test_noise_counts_for_nothing_and_a_site_is_recorded_again_beside_the_first(nurse):
    user, panel = nurse.user, nurse.page.visit
    noise = np.random.default_rng(0).normal(0, 0.05, 20_000)
    nurse.feed(noise[:3000])
    for _ in range(2):
        user.click(panel.chest.buttons["TV"])
        user.click(nurse.page.record)
        nurse.feed(noise)
        user.click(nurse.page.record)
        user.wait_until(lambda: nurse.recorder.file is None)
    assert (nurse.page.verdict.text(), nurse.page.rate.text()) == ("No heartbeat found", "–")
    assert panel.counts["TV"].text() == "0 of 20"
    user.click(panel.review)
    user.settle()
    assert [entry.path.stem.split("_", 1)[1] for entry in user.shell.library.entries] == ["TV", "TV_2"]


def test_several_channels_and_dropped_blocks_reach_the_file(nurse):
    user, inputs = nurse.user, nurse.page.inputs
    for box, opened in ((inputs.device, ("Array", 1)), (inputs.channels, ("Array", 2))):
        user.wait_until(lambda box=box: box.count() > 1)
        box.setFocus()
        user.press("Down")
        user.wait_until(lambda opened=opened: user.stethoscope.opened == opened)
    both = np.column_stack((HEART, -HEART / 2))
    nurse.feed(both[:400])
    user.click(nurse.page.visit.mode.buttons["single"])
    user.click(nurse.page.record)
    nurse.feed(both[:8000])
    nurse.feed(both[8000:], after_gap=True)
    assert nurse.page.dropped.isVisible()
    user.press("Space")
    user.wait_until(lambda: user.shell.document.recording)
    np.testing.assert_allclose(user.shell.document.recording.channels, both.T, atol=1e-6)
    assert "dropped while recording, at 2.0 s" in user.shell.banners.texts["notes"]


@pytest.mark.parametrize("cause", ["unplugged", "left", "quit"])
def test_an_interrupted_recording_is_kept(nurse, cause):
    user = nurse.user
    nurse.feed(HEART[:400])
    user.click(nurse.page.record)
    user.stethoscope.feed(HEART[:8000])
    interruptions = {"unplugged": user.stethoscope.plugged.clear, "left": lambda: user.press("Ctrl+1")}
    interruptions.get(cause, user.window.close)()
    user.wait_until(lambda: nurse.recorder.file is None)
    (path,) = data_folder().rglob("*_AV.wav")
    assert (read_recording(path).duration_s, read_recording(path).notes) == (2.0, ())
    assert ("disconnected" in nurse.banner) == (cause == "unplugged")


def test_a_live_heart_is_not_called_synthetic(user):
    user.shell.loader.show_demo()
    invitation = banner_button(user.shell.banners, "invitation", "Open a recording…")
    Nurse(user)
    assert (user.window.windowTitle(), invitation.isVisible()) == ("Record – Precordium", False)
    user.press("Ctrl+1")
    assert (user.window.windowTitle(), invitation.isVisible()) == ("Synthetic heartbeat – Precordium", True)


def test_with_no_device_it_says_so_and_finds_one_later(user):
    plugged, user.stethoscope.plugged = user.stethoscope.plugged, []
    nurse = Nurse(user)
    user.wait_until(lambda: "No stethoscope" in nurse.page.verdict.text())
    assert nurse.page.record.text() == "Look again"
    user.stethoscope.plugged = plugged
    user.click(nurse.page.record)
    nurse.feed(HEART[:400])
    assert (nurse.page.record.text(), nurse.page.record.isEnabled()) == ("Record", True)


def test_no_other_microphone_stands_in_for_the_remembered_stethoscope(user):
    user.shell.settings.set("input", "Littmann")
    nurse = Nurse(user)
    user.wait_until(lambda: nurse.page.verdict.text() == "Littmann is not connected")
    assert (user.stethoscope.opened, nurse.page.record.text()) == (None, "Look again")
    nurse.page.inputs.device.setFocus()
    user.press("Down")
    user.wait_until(lambda: user.stethoscope.opened == ("Stethoscope", 1))
