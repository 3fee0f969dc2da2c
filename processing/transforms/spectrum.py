"""The spectrum of a selection."""

from dataclasses import dataclass
from math import ceil, isfinite

import numpy as np
from scipy import fft
from scipy.signal import windows

from processing.dsp.arrays import Float32, Float64
from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.recording import Trace
from processing.transforms.pixels import decibels

SHORTEST_S = 0.01
# Longer selections are averaged over frames of this length (Welch). Longer frames would resolve the heart rate's
# harmonics, which hide the shape of the sounds' spectrum.
FRAME_S = 0.256
PADDING = 8
FRAMES_AT_ONCE = 512
# A flat top, so that a sound near an end of the selection counts as much as one in the middle.
TAPERED_FRACTION = 0.5
# A stethoscope's output below this is movement, not sound.
LOWEST_PEAK_HZ = 20.0


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The mean power spectrum of a span of a recording."""

    frequencies_hz: Float64
    level_db: Float32
    """A sinusoid of amplitude 1 that lasts the whole selection reads 0 dB."""
    start_s: float
    end_s: float
    peak_hz: float | None
    """The strongest audible frequency; None in silence."""


def spectrum(trace: Trace, start_s: float, end_s: float, *, progress: Progress = no_progress) -> Spectrum:
    """Compute the mean power spectrum from `start_s` to `end_s` by Welch's method, from 0 Hz to half the rate.

    Raises `InputError` if the span holds less than `SHORTEST_S` of the trace.
    """
    if not isfinite(end_s - start_s):
        raise InputError("the span must end after it starts")
    start_s, end_s = max(start_s, 0.0), min(end_s, trace.duration_s)
    samples = trace.between(start_s, end_s)
    if len(samples) < SHORTEST_S * trace.rate_hz:
        raise InputError(f"select at least {SHORTEST_S * 1000:g} ms of the recording for a spectrum")
    longest = round(FRAME_S * trace.rate_hz)
    size = min(len(samples), longest)
    window = windows.tukey(size, TAPERED_FRACTION).astype(np.float32)
    window *= 2 / window.sum()
    starts = np.linspace(0, len(samples) - size, 1 + ceil((len(samples) - size) / (0.75 * size))).astype(np.intp)
    length = fft.next_fast_len(PADDING * longest, real=True)
    power = np.zeros(length // 2 + 1)
    for done in range(0, len(starts), FRAMES_AT_ONCE):
        progress(done / len(starts))
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[starts[done : done + FRAMES_AT_ONCE]]
        power += (np.abs(fft.rfft(frames * window, length)) ** 2).sum(axis=0)
    frequencies_hz = fft.rfftfreq(length, 1 / trace.rate_hz)
    audible = np.where(frequencies_hz >= LOWEST_PEAK_HZ, power, 0)
    peak_hz = float(frequencies_hz[audible.argmax()]) if audible.any() else None
    return Spectrum(frequencies_hz, decibels(np.sqrt(power / len(starts)).astype(np.float32)), start_s, end_s, peak_hz)
