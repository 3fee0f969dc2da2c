import threading
import time

import numpy as np
import pytest

from app.audio.player import PlaybackSettings, Player
from processing.recording import Trace
from tests.fake_audio import FakeOutput

RATE_HZ = 2000.0


def tone(seconds=3.0, hz=100.0, offset=0.0):
    time_s = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    return Trace((offset + 0.01 * np.sin(2 * np.pi * hz * time_s)).astype(np.float32), RATE_HZ)


@pytest.fixture
def output():
    return FakeOutput(latency_s=0.1)


@pytest.fixture
def player(qtbot, output):
    player = Player(output)
    player.load(tone())
    yield player
    player.close()


def test_the_playhead_follows_what_is_played_not_what_was_sent(player, output):
    player.seek(1.0)
    player.play()
    played = output.advance(0.5)
    assert player.position_s == pytest.approx(1.4, abs=0.002)
    assert 0.6 < np.abs(played).max() < 0.8
    player.pause()
    assert not output.advance(0.2)[-800:].any()
    assert player.position_s == pytest.approx(1.4, abs=0.002)


def test_half_speed_halves_the_playhead(player, output):
    player.set_playback_settings(PlaybackSettings(speed=0.5))
    player.play()
    output.advance(2.1)
    assert player.position_s == pytest.approx(1.0, abs=0.005)


def test_the_end_stops_and_play_starts_again(qtbot, player, output):
    player.seek(2.5)
    player.play()
    with qtbot.waitSignals([player.finished, player.playing_changed]):
        output.advance(1.0)
    assert (player.playing, player.position_s) == (False, 3.0)
    player.play()
    assert player.position_s == 0.0


def test_a_loop_has_no_gap_and_keeps_its_period(player, output):
    player.set_loop((1.0, 1.25))
    player.play()
    played = output.advance(2.2)[4000:]
    assert np.abs(played.reshape(-1, 80)).max(axis=1).min() > 0.65
    np.testing.assert_allclose(played[:2000], played[10000:12000], atol=1e-3)
    assert player.position_s == pytest.approx(1.1, abs=0.002)


def test_a_span_plays_once_and_returns(qtbot, player, output):
    player.set_loop((0.0, 1.0))
    player.play_span(2.0, 2.3)
    with qtbot.waitSignal(player.finished):
        played = output.advance(1.0)
    assert np.flatnonzero(np.abs(played) > 0.1)[-1] / output.rate_hz == pytest.approx(0.3, abs=0.01)
    assert player.position_s == 2.0


def test_a_clip_leaves_the_recording_where_it_was(player, output):
    player.seek(2.0)
    player.play_clip(tone(0.5), loop=True, level=0.02)
    assert np.abs(output.advance(0.8)).max() == pytest.approx(0.36, abs=0.03)
    assert (player.position_s, player.clip_position_s) == (2.0, pytest.approx(0.2, abs=0.002))


def test_nothing_the_user_does_makes_a_click(player, output):
    player.load(tone(hz=63.0, offset=0.5))
    actions = [
        player.play,
        lambda: player.seek(1.2345),
        lambda: player.set_loop((1.3, 1.4111)),
        lambda: player.set_playback_settings(PlaybackSettings(filter="diaphragm", volume=1.0)),
        lambda: player.set_playback_settings(PlaybackSettings(speed=0.5, filter="bell", volume=1.0)),
        lambda: player.play_span(0.104, 0.207),
        lambda: player.play_clip(tone(0.204, hz=63.0), loop=True),
        player.pause,
    ]
    played = np.concatenate([(action(), output.advance(0.57))[1] for action in actions])
    # A step of 0.01 would show here; the tone itself bends by 0.0025 a sample.
    assert np.abs(np.diff(played, 2)).max() < 0.008
    assert 0.9 < np.abs(played).max() <= 0.951


def test_a_missing_device_is_explained_and_a_new_one_is_used(qtbot, player, output):
    output.problem = "No speakers"
    with qtbot.waitSignal(player.problem) as told:
        player.play()
    assert (told.args, player.playing) == (["No speakers"], False)
    output.problem = ""
    with qtbot.waitSignal(player.problem) as told:
        player.play()
        output.advance(0.1)
    assert (told.args, player.playing) == ([""], True)


def test_unplugging_pauses_in_place(qtbot, player, output):
    player.play()
    output.advance(0.6)
    with qtbot.waitSignal(player.problem) as told:
        output.unplug()
    assert "disconnected" in told.args[0]
    assert (player.playing, player.position_s) == (False, pytest.approx(0.5, abs=0.002))


def test_a_faulty_stream_is_reported(qtbot, player):
    class Faulty:
        rate_hz = RATE_HZ

        def read(self, count):
            raise ValueError("no beat")

    with qtbot.waitSignal(player.problem) as told:
        player.play_stream(Faulty())
    assert "no beat" in told.args[0]


def test_the_device_is_opened_off_the_interface_thread(qtbot, player, output):
    opened_on = []
    output.open = lambda fill: opened_on.append(threading.current_thread()) or time.sleep(0.05) or 8000.0
    player.play()
    qtbot.waitUntil(lambda: bool(opened_on))
    assert opened_on[0] is not threading.main_thread()
