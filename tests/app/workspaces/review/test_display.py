import pytest

from tests.clinician import pick
from tests.signals import heart_with_ecg


@pytest.fixture
def with_ecg(tmp_path):
    recording, sounds = heart_with_ecg(rate_hz=500)
    rows = zip(recording.sound.samples, recording.ecg.samples, strict=True)
    lines = (f"{number / 500},{sound},{lead}" for number, (sound, lead) in enumerate(rows))
    (tmp_path / "both.csv").write_text("\n".join(("time_s,pcg,ecg", *lines)))
    return tmp_path / "both.csv", sounds


def test_the_ecg_lane_the_bands_and_the_paper_speed(user, with_ecg):
    path, sounds = with_ecg
    user.open(path)
    timeline, pane = user.shell.timeline, user.shell.timeline.frequency
    assert timeline.ecg.qrs_s == pytest.approx([sound.centre_s - 0.06 for sound in sounds[::2]], abs=0.015)
    assert (pane.band.currentText(), pane.speed.currentText()) == ("Murmur band", "25 mm/s")

    user.click(user.shell.frame.transport.filter.buttons["bell"])
    assert pane.band.currentData() == "bell"
    pick(pane.band, "Three bands")
    user.settle()
    assert len(timeline.further_bands) == 2

    width_s = user.shell.axis.width_s
    pick(pane.speed, "100 mm/s")
    assert user.shell.axis.width_s == pytest.approx(width_s / 4, rel=0.01)
    user.window.resize(1200, 728)
    user.settle()
    assert pane.speed.currentIndex() == -1 and int(pane.speed.placeholderText().split()[0]) < 90


def test_the_axis_title_fits_between_an_ecg_and_the_split_inspector(user, with_ecg):
    user.open(with_ecg[0])
    user.click(user.controllers.split.section.inspect)
    user.settle()
    waveform = user.shell.timeline.waveform
    title = waveform.item.getAxis("left").label
    assert title.toPlainText().startswith("Over") and title.boundingRect().width() <= waveform.height()
    assert user.window.centralWidget().verticalScrollBar().maximum() == 0
