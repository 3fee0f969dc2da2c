import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from processing.formats.wav import write_wav
from processing.synthesis import synthesize
from tests.driver import LEFT, heart_file


@pytest.fixture
def findings(user, tmp_path):
    recording = synthesize("normal", duration_s=12).recording
    write_wav(tmp_path / "normal.wav", recording.channels, recording.rate_hz)
    user.open(tmp_path / "normal.wav")
    findings = user.controllers.split
    user.click(findings.section.inspect)
    user.settle()
    return findings


def place(plot, x, y):
    return plot.item.vb.mapViewToScene(QPointF(x, y)).toPoint()


def test_a_beat_is_chosen_everywhere_and_heard_in_parts(user, findings):
    assert findings.section.summary.text().startswith("Physiological split")
    controller, beats, axis = findings.controller, findings.split.beats, user.shell.axis
    inspector = controller.inspector

    def assert_chosen(index):
        assert (controller.index, inspector.stack.current, inspector.trends[1].current) == (index,) * 3
        assert axis.selection[0] < beats[index].s2_s < axis.selection[1]

    user.click(inspector.trends[0], place(inspector.trends[0], beats[3].s2_s, 20))
    assert_chosen(3)
    user.press("Right")
    assert_chosen(4)
    axis.seek_requested.emit(beats[1].s2_s + 0.1)
    assert_chosen(1)
    user.click(inspector.order.buttons["split"])
    user.click(inspector.stack, place(inspector.stack, 0, len(findings.split.resolved)))
    assert_chosen(beats.index(max(findings.split.resolved, key=lambda beat: beat.split_ms)))

    def loudness(name):
        user.click(inspector.tools.listen[name])
        return np.square(user.speakers.advance(0.6)).sum()

    a2, p2 = loudness("A2"), loudness("P2")
    assert 0 < p2 < 0.7 * a2

    user.click(inspector.chart.buttons["clusters"])
    user.settle()
    user.click(inspector.clusters, place(inspector.clusters, 0, 1))
    assert beats[controller.index].split_ms < findings.split.median_split_ms


def test_corrections_become_labels_that_can_be_undone(user, findings):
    controller, session = findings.controller, user.controllers.labels
    wave, index, before = controller.inspector.wave, controller.index, controller.view.beat
    start, end = (QPoint(round(wave.x_of(time_ms)), 40) for time_ms in (before.split_ms, 70))
    QTest.mousePress(wave.viewport(), LEFT, pos=start)
    QTest.mouseMove(wave.viewport(), end)
    QTest.mouseRelease(wave.viewport(), LEFT, pos=end)
    user.settle()
    a2, p2 = session.labels.named("A2", "P2")
    assert (a2.start_s, p2.start_s) == pytest.approx((before.a2_s, before.a2_s + 0.07), abs=0.001)
    assert findings.split.beats[index].split_ms == pytest.approx(70, abs=1)
    user.press("R")
    user.settle()
    assert findings.split.beats[index] == before

    user.press("I")
    user.settle()
    assert (findings.split.breathing, findings.split.beats[index].breath) == ("marks", 1)
    user.press("X")
    user.settle()
    assert controller.inspector.beat_summary.text() == "Left out"
    user.press("Ctrl+Z", "Ctrl+Z")
    user.settle()
    assert findings.split.beats[index] == before
    assert not controller.inspector.tools.leave_out.isChecked()


def test_exports_another_method_and_another_recording(user, findings, tmp_path):
    inspector = findings.controller.inspector
    user.will_choose(tmp_path / "beats.csv")
    inspector.tools.export_table.trigger()
    user.will_choose(tmp_path)
    inspector.tools.export_sounds.trigger()
    user.settle()
    assert len((tmp_path / "beats.csv").read_text().splitlines()) == 1 + len(findings.split.beats)
    assert soundfile.info(tmp_path / "normal-p2.wav").frames == soundfile.info(tmp_path / "normal.wav").frames

    user.click(inspector.advanced)
    inspector.method.setFocus()
    user.press("Down")
    user.settle()
    assert findings.split.method == "energy"
    assert not inspector.tools.listen["P2"].isEnabled() and not inspector.tools.export_sounds.isEnabled()

    user.open(heart_file(tmp_path / "single.wav"))
    assert findings.section.summary.text() == "Single S2"
    assert user.shell.inspected is None
