"""Playback for real: through PortAudio into a null sink, and recorded back.

python -m tests.benchmarks.app.playback
"""

import threading
import time

import numpy as np
import soxr
from PySide6.QtCore import QCoreApplication
from scipy.signal import correlate

from app.audio.player import PlaybackSettings, Player
from processing.formats.recordings import read_recording
from processing.recording import Recording, Trace
from processing.segmentation import segment
from tests.benchmarks.app.null_sink import RATE_HZ, null_sink, record_back
from tests.data import DATA


def listen(player, most_s, clock=time.perf_counter):
    """Times and playhead positions until the sound stops."""
    start_s, marks = time.perf_counter(), []
    while player.playing and time.perf_counter() - start_s < most_s:
        QCoreApplication.processEvents()
        marks.append((clock(), player.position_s))
        time.sleep(0.016)
    player.pause()
    return np.array(marks)


def once(player, trace):
    marks = []
    player.load(trace)
    heard = record_back(lambda clock: (player.play(), marks.append(listen(player, 30, clock))))
    sent = soxr.resample(trace.samples, trace.rate_hz, RATE_HZ)
    lag = correlate(heard, sent, "valid").argmax()
    times_s, positions_s = marks[0][(marks[0][:, 1] > 0.5) & (marks[0][:, 1] < trace.duration_s - 0.1)].T
    print(
        f"A real recording, played and recorded back: r = {np.corrcoef(heard[lag : lag + len(sent)], sent)[0, 1]:.3f}"
    )
    print(f"The playhead is {1000 * abs(np.median(positions_s - times_s + lag / RATE_HZ)):.0f} ms from the sink")


def slowed(player, trace):
    player.load(trace)
    player.set_playback_settings(PlaybackSettings(speed=0.5))
    heard = record_back(lambda _: (player.play(), listen(player, 30)))
    player.set_playback_settings(PlaybackSettings())
    heard = soxr.resample(heard, RATE_HZ, trace.rate_hz)
    matches = []
    for sound in segment(Recording.from_samples(trace.samples, trace.rate_hz), "sse").sounds:
        wave = trace.between(sound.start_s, sound.end_s)
        at = correlate(heard, wave, "valid") / np.sqrt(np.convolve(heard**2, np.ones(len(wave)), "valid") + 1e-6)
        matches.append(at.max() / np.linalg.norm(wave))
    print(f"At half speed its {len(matches)} sounds keep their shape: median r = {np.median(matches):.3f}")


def looped(player):
    """A tone that does not fit its loop, while another thread keeps Python busy."""
    stop = threading.Event()

    def work():
        while not stop.is_set():
            sum(range(1000))

    player.load(Trace(np.sin(2 * np.pi * 97 * np.arange(8000) / 4000).astype(np.float32), 4000))
    player.set_loop((0.5, 0.9))
    threading.Thread(target=work).start()
    heard = record_back(lambda _: (player.play(), listen(player, 6)))
    stop.set()
    first, last = np.flatnonzero(np.abs(heard) > 0.1)[[0, -1]]
    gaps = np.count_nonzero(np.diff(np.flatnonzero(np.abs(heard[first:last]) > 0.01)) > RATE_HZ / 200)
    # The tone itself moves by up to 0.01 a sample.
    clicks = np.count_nonzero(np.abs(np.diff(heard)) > 0.02)
    print(f"A loop of 0.4 s for {(last - first) / RATE_HZ:.1f} s under load: {gaps} gaps, {clicks} clicks")


def unplugged(player, server):
    problems = []
    player.problem.connect(problems.append)
    player.play()
    threading.Timer(1, server.kill).start()
    times_s = listen(player, 10)[:, 0]
    print(f"The server dies: told after {np.ptp(times_s) - 1:.1f} s; longest stall {np.diff(times_s).max():.2f} s")
    player.play()
    listen(player, 10)
    print("The transport says:", problems)


def main():
    application = QCoreApplication()
    sound = read_recording(DATA / "originals/circor/14998_AV.wav").sound
    trace = Trace(sound.between(4, 10), sound.rate_hz)
    with null_sink() as server:
        player = Player(parent=application)
        once(player, trace)
        slowed(player, trace)
        looped(player)
        unplugged(player, server)
        player.close()


if __name__ == "__main__":
    main()
