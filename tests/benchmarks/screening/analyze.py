"""The speed of `precordium analyze`, on a quiet machine with two cores: `python -m tests.benchmarks.screening.analyze`.

The peer is BioSPPy (`pip install biosppy peakutils`). Both sides are timed as whole programs, start-up and reading
included, on the same core and the same CirCor recordings. Its time grows with the square of the samples, so they are
timed both at CirCor's published 4 kHz and at 2 kHz. A first run of BioSPPy drops the files on which it fails.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import soundfile
import soxr

from tests.benchmarks.app.window import repeated
from tests.data import DATA

USUAL_COUNT, USUAL_S, REPEATS = 200, 30, 3
PUBLISHED_HZ = 4000
PEER = """
import pathlib, sys, soundfile
from biosppy.signals import pcg
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    samples, rate_hz = soundfile.read(path)
    try:
        pcg.pcg(signal=samples, sampling_rate=rate_hz, show=False)
    except Exception:
        path.unlink()
"""


def run(cores, *arguments):
    """Seconds on the clock, and the peak memory of the largest process in MB."""
    chosen = sorted(os.sched_getaffinity(0))[:cores]
    started = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], preexec_fn=lambda: os.sched_setaffinity(0, chosen))
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def analyze(cores, path):
    with tempfile.TemporaryDirectory() as out:
        return run(cores, "-m", "app", "analyze", path, "--out", out)


def timed_around(folder, long_run):
    """The mean seconds of `analyze` on one core before and after `long_run`, and what that returned.

    A run of minutes averages the machine's changes of speed, and one run of seconds would not.
    """
    before_s = [analyze(1, folder)[0] for _ in range(REPEATS)]
    result = long_run()
    return statistics.mean(before_s + [analyze(1, folder)[0] for _ in range(REPEATS)]), result


def folder_of(folder, paths, rate_hz):
    """Returns the seconds of sound in it."""
    folder.mkdir()
    for path in paths:
        samples, file_hz = soundfile.read(path)
        soundfile.write(folder / f"{path.stem}.wav", soxr.resample(samples, file_hz, rate_hz).clip(-1, 1), rate_hz)
    return sum(soundfile.info(path).duration for path in paths)


def main(scratch):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")
    # As in any installation, and as pip did for the peer. PYTHONDONTWRITEBYTECODE would have every run compile them.
    for package in ("app", "processing"):
        compileall.compile_dir(Path(__file__).parents[3] / package, quiet=1)
    paths = sorted((DATA / "circor").glob("*.flac"))
    folders, many = {rate_hz: scratch / str(rate_hz) for rate_hz in (PUBLISHED_HZ, 2000)}, scratch / "many"
    for rate_hz, folder in folders.items():
        sound_s = folder_of(folder, paths[:USUAL_COUNT], rate_hz)
    many_sound_s = folder_of(many, paths[: 10 * USUAL_COUNT], PUBLISHED_HZ)
    few_s, (many_s, many_mb) = timed_around(folders[PUBLISHED_HZ], partial(analyze, 1, many))
    print(f"Ten times the files, {many_sound_s / sound_s:.1f} times the sound: {few_s:.1f} and {many_s:.1f} s")
    print(f"  {many_s / few_s:.1f} times as long, {many_mb:.0f} MB", flush=True)
    for rate_hz, folder in folders.items():
        name = f"{USUAL_COUNT} recordings at {rate_hz} Hz"
        (one_s, one_mb), (two_s, _) = analyze(1, folder), analyze(2, folder)
        print(f"{name}, one core: {one_s:.1f} s, {sound_s / one_s:.0f} times real time, {one_mb:.0f} MB")
        print(f"  two cores: {two_s:.1f} s, {one_s / two_s:.2f} times faster", flush=True)
        if "--no-peer" not in sys.argv:
            run(1, "-c", PEER, folder)
            own_s, (peer_s, peer_mb) = timed_around(folder, partial(run, 1, "-c", PEER, folder))
            print(f"  the {len(list(folder.iterdir()))} that BioSPPy finishes, one core: {own_s:.1f} s")
            print(f"  BioSPPy: {peer_s:.0f} s, {peer_mb:.0f} MB; {peer_s / own_s:.1f} times as long", flush=True)
    for seconds in (USUAL_S, 10 * USUAL_S, 100 * USUAL_S):
        took_s, peak_mb = analyze(1, repeated(scratch / "long.wav", seconds, 4000))
        print(f"One recording of {seconds} s: {took_s:.2f} s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
