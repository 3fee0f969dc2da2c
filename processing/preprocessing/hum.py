"""Finding and removing mains hum."""

from functools import lru_cache

import numpy as np
from scipy import fft

from processing.dsp.smoothing import moving_average
from processing.recording import Samples, Trace

MAINS_HZ = (50.0, 60.0)
# Grids and recorders' clocks stay this close to the nominal frequency.
TOLERANCE_HZ = 0.4
# The hum is sought in a few pieces of this length, spread over the recording.
PIECE_S = 4.0
MOST_PIECES = 4
SHORTEST_S = 2.0
HARMONICS = 8
# A line must stand this many times over the highest of its neighbours. A looped heartbeat has lines too, but those are
# under 3 Hz apart and of like heights.
NEIGHBOURS_HZ = (1.0, 5.0)
LEAST_PROMINENCE = 8.0
# Each harmonic's amplitude is measured in short blocks, and averaged over a window whose notch is about 1 Hz wide.
BLOCK_S = 0.05
WINDOW_BLOCKS = 25


def find_hum(trace: Trace) -> float | None:
    """Return the frequency of the mains in Hz, if its hum stands out of the spectrum; else None."""
    if trace.duration_s < SHORTEST_S:
        return None
    length = min(len(trace.samples), round(PIECE_S * trace.rate_hz))
    starts = np.linspace(0, len(trace.samples) - length, min(MOST_PIECES, len(trace.samples) // length)).astype(int)
    pieces = np.stack([trace.samples[start : start + length] for start in starts]) * _taper(length)
    size = 2 ** (length.bit_length() + 1)
    power, bin_hz = (np.abs(fft.rfft(pieces, size)) ** 2).mean(axis=0), trace.rate_hz / size

    candidates_hz = np.add.outer(MAINS_HZ, np.arange(-TOLERANCE_HZ, TOLERANCE_HZ, 0.01)).ravel()
    bins = np.round(np.outer(candidates_hz, np.arange(1, HARMONICS + 1)) / bin_hz).astype(int)
    lines = power.take(bins, mode="clip")
    # The floor keeps the noise at absent harmonics from pulling the frequency aside.
    best = np.log(lines + 1e-3 * lines.max() + 1e-30).sum(axis=1).reshape(len(MAINS_HZ), -1).argmax(axis=1)
    best += np.arange(len(MAINS_HZ)) * len(bins) // len(MAINS_HZ)
    offsets = np.arange(*(round(each / bin_hz) for each in NEIGHBOURS_HZ))
    neighbours = power.take(bins[best][..., None] + np.concatenate((-offsets, offsets)), mode="clip").max(axis=2)
    prominence = (power.take(bins[best], mode="clip") / (neighbours + 1e-9 * power.max() + 1e-30)).max(axis=1)
    return float(candidates_hz[best[prominence.argmax()]]) if prominence.max() >= LEAST_PROMINENCE else None


@lru_cache(maxsize=1)
def _taper(length: int) -> Samples:
    return np.hanning(length).astype(np.float32)


def remove_hum(trace: Trace, mains_hz: float) -> Samples:
    """Return the samples less the slowly changing tone at each multiple of `mains_hz`.

    Unlike a notch filter, this does not ring at the ends of the recording.
    """
    block = round(BLOCK_S * trace.rate_hz)
    blocks = np.pad(trace.samples, (0, -len(trace.samples) % block)).reshape(-1, block)
    steps = 2 * np.pi * np.arange(mains_hz, trace.rate_hz / 2 - 2, mains_hz) / trace.rate_hz
    within = np.exp(-1j * np.outer(np.arange(block), steps)).astype(np.complex64)
    between = np.exp(-1j * np.outer(np.arange(len(blocks)) * block, steps)).astype(np.complex64)
    filled = np.minimum(len(trace.samples) - np.arange(len(blocks)) * block, block).astype(np.float32)
    window, reach = np.hanning(WINDOW_BLOCKS + 2)[1:-1], WINDOW_BLOCKS // 2
    sums, counts = (
        moving_average(np.pad(each, ((reach, reach), (0, 0))), window)[reach:-reach]
        for each in (blocks @ within * between, filled[:, None])
    )
    amplitudes = 2 * sums / counts * between.conj()
    tones = amplitudes.real @ within.real.T + amplitudes.imag @ within.imag.T
    return np.asarray(trace.samples - tones.ravel()[: len(trace.samples)], np.float32)
