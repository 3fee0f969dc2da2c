import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from processing.formats.recordings import read_recording
from processing.formats.wav import write_wav
from tests.driver import banner_button, heart_file
from tests.mixtures import four_valves, heart_and_lung, moving_sensor, through_chest


@pytest.fixture
def valves():
    return four_valves(np.random.default_rng(3), 2000, duration_s=2.5)[0]


def panel_of(user):
    user.press("Ctrl+U")
    user.settle()
    return user.controllers.separation.controller


def test_files_as_channels_can_be_soloed_muted_and_analysed(user, tmp_path, valves, monkeypatch):
    paths = [tmp_path / f"7_{site}.wav" for site in ("AV", "PV", "TV", "MV")]
    for path, row in zip(paths, valves, strict=True):
        write_wav(path, row, 2000)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (sorted(map(str, paths)), ""))
    user.menu("Open files as channels…")
    user.settle()
    document, lanes = user.shell.document, user.controllers.separation.channels.stack.lanes
    assert [lane.title for lane in lanes] == ["Aortic", "Pulmonary", "Tricuspid", "Mitral"]

    for button in (lanes[0].solo, lanes[0].mute, lanes[1].mute, lanes[2].mute):
        user.click(button)
    user.settle()
    assert np.array_equal(document.playback_trace.samples, document.recording.channels[3])
    assert document.recording.channel == 0

    user.shell.axis.show(1, 2)
    user.click(lanes[2].analyse)
    user.settle()
    assert (document.recording.channel, user.shell.axis.start_s) == (2, 1)
    assert np.array_equal(document.playback_trace.samples, document.recording.channels[2])


def test_a_source_is_placed_heard_saved_and_opened(user, tmp_path, valves):
    write_wav(tmp_path / "four.wav", valves, 2000)
    user.open(tmp_path / "four.wav")
    controller = panel_of(user)
    before = controller.actions.separation.sources[2].place
    for _, x, _ in controller.panel.table.content.rows:
        x.setValue(x.value() + 2)
    user.settle()
    a2, lanes = controller.actions.separation.sources[2], controller.panel.result.content.lanes
    assert a2.place.x_cm == pytest.approx(before.x_cm + 2, abs=0.1)
    assert [lane.title for lane in lanes] == ["M1", "T1", "A2", "P2"]

    user.click(lanes[2].play)
    heard = np.abs(user.speakers.advance(1.0))
    assert heard.argmax() / len(heard) == pytest.approx(np.abs(a2.samples[:2000]).argmax() / 2000, abs=0.05)

    user.will_choose(tmp_path / "a2.wav")
    user.click(lanes[2].save)
    user.settle()
    assert np.allclose(read_recording(tmp_path / "a2.wav").channels[0], a2.samples, atol=1e-4)

    user.click(lanes[2].open)
    user.settle()
    assert np.array_equal(user.shell.document.recording.channels[0], a2.samples)
    user.click(banner_button(user.shell.banners, "source", "Back to the separation"))
    user.settle()
    assert controller.panel.isVisible() and len(controller.panel.result.content.lanes) == 4


def test_channels_through_a_chest_open_with_iva(user, tmp_path):
    rng = np.random.default_rng(2)
    write_wav(tmp_path / "two.wav", through_chest(heart_and_lung(rng, 7), 2, rng).sum(axis=0) / 30, 2000)
    user.open(tmp_path / "two.wav")
    panel = panel_of(user).panel
    assert (panel.tools.method.current, panel.tools.method.buttons["sequential"].isVisible()) == ("iva", False)
    assert {lane.title for lane in panel.result.content.lanes} == {"Heart", "Lung"}
    user.click(panel.tools.method.buttons["ica"])
    user.settle()
    assert "Use IVA" in panel.verdict.content.reasons.text()


def test_a_stretch_can_be_dragged_and_removed(user, tmp_path):
    write_wav(tmp_path / "moved.wav", moving_sensor(np.random.default_rng(0), length=5000)[0], 1000)
    user.open(tmp_path / "moved.wav")
    controller = panel_of(user)
    lane, end_s = controller.stretch_lane, controller.actions.separation.stretches[0][1]

    def at(time_s):
        return QPoint(round(lane.axis.x_of(time_s, lane.width())), 40)

    QTest.mousePress(lane.viewport(), Qt.MouseButton.LeftButton, pos=at(end_s))
    QTest.mouseMove(lane.viewport(), at(4))
    QTest.mouseRelease(lane.viewport(), Qt.MouseButton.LeftButton, pos=at(4))
    user.settle()
    assert controller.actions.separation.stretches[0][1] == pytest.approx(4, abs=0.05)
    lane = controller.stretch_lane
    QTest.mouseDClick(lane.viewport(), Qt.MouseButton.LeftButton, pos=at(2))
    user.settle()
    assert len(controller.actions.separation.stretches) == 2


def test_one_channel_gets_a_reason_and_a_way_on(user, tmp_path):
    user.open(heart_file(tmp_path / "one.wav", duration_s=9))
    notice = panel_of(user).panel.result.content
    assert "No move of the sensor" in notice.detail.text()
    assert "Try a four-channel patient" in notice.buttons
