"""A2 and P2 as peaks of the positive energy (Hedayioglu 2014, algorithm 5.2)."""

import numpy as np
from scipy.ndimage import convolve1d

from processing.dsp.arrays import Array
from processing.progress import Progress, no_progress
from processing.split.components import Components
from processing.split.grid import STEP_MS, TIME_MS, local_maxima
from processing.split.validation.envelope_peaks import from_peaks, smoothed_envelope
from processing.split.windows import Windows

X_WAVE_MS = 7.0
# The thesis gives neither. `python -m tests.benchmarks.split.synthetic energy` chooses them.
WINDOW_MS = 32.0
DECAY_PER_MS = 0.08


def separate(
    windows: Windows,
    progress: Progress = no_progress,
    *,
    window_ms: float = WINDOW_MS,
    decay_per_ms: float = DECAY_PER_MS,
) -> Components:
    """Time A2 and P2 from the peaks of each S2's positive energy.

    `window_ms` is the length of the Hann window that smooths the energy, and `decay_per_ms` the rate at which the
    threshold falls from the highest peak.
    """
    positive = convolve1d(np.maximum(windows.samples, 0) ** 2, np.hanning(round(window_ms / STEP_MS) + 1))
    picks_ms = np.array([pick_peaks(curve, decay_per_ms) for curve in positive])
    # A positive peak is up to half a cycle from the envelope's, by which every method times a component.
    curves = smoothed_envelope(windows.samples)
    distance_ms = np.where(local_maxima(curves)[:, None], np.abs(TIME_MS - picks_ms[..., None]), np.inf)
    return from_peaks("energy", windows, TIME_MS[distance_ms.argmin(axis=-1)])


def pick_peaks(positive_energy: Array, decay_per_ms: float = DECAY_PER_MS) -> tuple[float, float]:
    """Return the times in ms of the highest peak, and of the highest other that clears the decaying threshold.

    `positive_energy` is one S2's curve on the grid. If no other peak clears it, both times are the first.
    """
    index = np.flatnonzero(local_maxima(positive_energy))
    if not len(index):
        return 0.0, 0.0
    times_ms, heights = TIME_MS[index], positive_energy[index]
    # The X wave is a small vibration just ahead of A2.
    x_waves = np.append((np.diff(times_ms) <= X_WAVE_MS) & (np.diff(heights) > 0), False)
    times_ms, heights = times_ms[~x_waves], heights[~x_waves]
    first = heights.argmax()
    clears = heights > heights[first] * np.exp(-decay_per_ms * np.abs(times_ms - times_ms[first]))
    second = (heights * clears).argmax() if clears.any() else first
    return float(times_ms[first]), float(times_ms[second])
