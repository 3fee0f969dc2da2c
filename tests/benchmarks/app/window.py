"""How quick the real window is: `xvfb-run -s "-screen 0 1366x768x24" python -m tests.benchmarks.app.window`.

Start-up is timed from outside. The rest runs in one window with its real event loop.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.data import DATA

RECORDING = DATA / "originals/circor/44514_PV.wav"
# Ends the program, as it is really started, once the window is first painted or the findings are shown.
PROBE = """
import os, sys
from widgets.review.findings import FindingsPanel
from widgets.window.top_bar import TopBar
setattr({owner}, "{method}", lambda *_, **__: os._exit(0))
from app.cli import main
main()
"""


def seconds_until(owner, method, *paths):
    times = []
    for _ in range(6):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", PROBE.format(owner=owner, method=method), *paths], check=True)
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def repeated(path, seconds, rate_hz):
    """The recording over and over, written a piece at a time so that it adds nothing to the peak memory."""
    import soundfile
    import soxr

    samples, file_hz = soundfile.read(RECORDING, dtype="float32")
    samples = soxr.resample(samples, file_hz, rate_hz).clip(-1, 1)
    with soundfile.SoundFile(path, "w", rate_hz, 1, "PCM_16") as file:
        while (left := seconds * rate_hz - file.frames) > 0:
            file.write(samples[:left])
    return path


class Bench:
    def __init__(self):
        from PySide6.QtCore import Qt, QTimer

        from app.window.application import start

        self.application, self.window = start([])
        self.shell = self.window.shell
        self.longest_stall_s, self.peak_bytes, self._beat_s = 0.0, 0, time.perf_counter()
        self._process = psutil.Process()
        self._pulse = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        self._pulse.timeout.connect(self._beat)
        self._pulse.start()
        self.run_until(lambda: self.shell.jobs.idle)

    def _beat(self):
        now_s = time.perf_counter()
        self.longest_stall_s, self._beat_s = max(self.longest_stall_s, now_s - self._beat_s), now_s
        self.peak_bytes = max(self.peak_bytes, self._process.memory_info().rss)

    def run_until(self, condition):
        from PySide6.QtCore import QEventLoop

        started = time.perf_counter()
        while not condition():
            self.application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        return time.perf_counter() - started

    def open(self, path):
        """Seconds until the sound is drawn, until the rate is shown, and until every finding is."""
        self.longest_stall_s, self._beat_s = 0.0, time.perf_counter()
        self.shell.loader.open(path)
        drawn_s = self.run_until(lambda: self.shell.document.recording)
        rate_s = drawn_s + self.run_until(lambda: self.shell.findings.rate.text() != "–")
        return drawn_s, rate_s, rate_s + self.run_until(lambda: self.shell.jobs.idle)

    def frames_a_second(self, move, frames=120):
        started = time.perf_counter()
        for frame in range(frames):
            move(frame)
            self.application.processEvents()
            self.application.processEvents()
        return frames / (time.perf_counter() - started)

    def pan_and_zoom(self):
        axis = self.shell.axis
        rates = {}
        for width_s in (1, 8, 25, 60, 80, 500, 1800):
            axis.show(100, 100 + width_s)
            rates[f"pan {width_s} s"] = self.frames_a_second(lambda _: axis.pan(axis.width_s / 200))
        axis.show(0, axis.duration_s)
        rates["zoom"] = self.frames_a_second(lambda frame: axis.zoom(1.15 if frame < 60 else 1 / 1.15))
        return ", ".join(f"{name} {rate:.0f}" for name, rate in rates.items())


def main(folder):
    os.environ.update(PRECORDIUM_HOME=str(folder / "home"), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    short = repeated(folder / "short.wav", 30, 4000)
    print(f"Window painted after {seconds_until('TopBar', 'paintEvent'):.2f} s")
    print(
        f"Started on a 30 s recording, its rate shown after {seconds_until('FindingsPanel', 'set_rhythm', short):.2f} s"
    )
    files = {"30 s": short, "5 min": repeated(folder / "long.wav", 300, 4000)}
    files["1 h at 44.1 kHz"] = repeated(folder / "hour.wav", 3600, 44100)
    many = folder / "many"
    many.mkdir()
    for index in range(5000):
        (many / f"{index // 4}_{('AV', 'PV', 'TV', 'MV')[index % 4]}.wav").hardlink_to(short)

    bench = Bench()
    for name, path in files.items():
        times = "drawn in {:.2f} s, rate in {:.2f} s, all findings in {:.2f} s".format(*bench.open(path))
        print(f"{name}: {times}; longest stall {bench.longest_stall_s * 1e3:.0f} ms, {bench.peak_bytes / 1e6:.0f} MB")
    bench.longest_stall_s = 0.0
    print(f"Frames a second on the hour: {bench.pan_and_zoom()}")
    print(f"Longest stall meanwhile {bench.longest_stall_s * 1e3:.0f} ms; peak memory {bench.peak_bytes / 1e6:.0f} MB")

    bench.shell.library.open_paths([many])
    print(f"5,000 recordings listed in {bench.run_until(lambda: bench.shell.library.entries):.2f} s")
    if "--memory" in sys.argv:
        for count in range(1, 201):
            bench.open(bench.shell.library.order[count])
            if count % 50 == 0:
                print(f"After {count} recordings: {psutil.Process().memory_info().rss / 1e6:.0f} MB")
    bench.window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
