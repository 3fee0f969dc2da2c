"""The one grid that every S2 is measured on, and small operations on waves that lie on it."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from processing.dsp.analytic import analytic_signal
from processing.dsp.arrays import TINY, Array
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ

RATE_HZ = ANALYSIS_RATE_HZ
STEP_MS = 1000 / RATE_HZ
LENGTH = 512  # 256 ms: two components of 60 ms, 100 ms apart, under a loose label
TIME_MS = (np.arange(LENGTH) - LENGTH // 2) * STEP_MS
RADIANS_PER_MS = 2 * np.pi * np.arange(LENGTH // 2 + 1) / (LENGTH * STEP_MS)


def envelope(waves: Array, *, smooth_ms: float = 0.0) -> Array:
    """Return the Hilbert envelope. `smooth_ms` is the deviation of a Gaussian that averages its power."""
    heights: Array = np.abs(analytic_signal(waves))
    return np.sqrt(gaussian_filter1d(heights**2, smooth_ms / STEP_MS)) if smooth_ms else heights


def peak(curves: Array) -> tuple[Array, Array]:
    """Return the time and height of each curve's maximum.

    The time is in ms from the window's middle, and finer than a sample.
    """
    index = curves.argmax(axis=-1)[..., None]
    before, top, after = (np.take_along_axis(curves, (index + step) % LENGTH, -1)[..., 0] for step in (-1, 0, 1))
    offset = (after - before) / (2 * (2 * top - before - after) + TINY)
    return TIME_MS[index[..., 0]] + offset * STEP_MS, top


def local_maxima(curves: Array) -> Array:
    """Return a mask that is true at each local maximum along the last axis."""
    return np.asarray((curves > np.roll(curves, 1, axis=-1)) & (curves >= np.roll(curves, -1, axis=-1)))


def delay(waves: Array, delays_ms: Array | float) -> Array:
    """Delay each wave by any fraction of a sample; what leaves one end enters at the other."""
    turn = np.exp(-1j * np.asarray(delays_ms)[..., None] * RADIANS_PER_MS)
    return np.asarray(fft.irfft(fft.rfft(waves) * turn))


def gate(start_ms: Array | float, end_ms: Array | float, *, edge_ms: float) -> Array:
    """Return a window that is 1 between the two times, and falls smoothly to 0 over `edge_ms` outside them."""
    outside_ms = np.maximum(np.asarray(start_ms)[..., None] - TIME_MS, TIME_MS - np.asarray(end_ms)[..., None])
    return np.asarray(0.5 + 0.5 * np.cos(np.pi * np.clip(outside_ms / edge_ms, 0, 1)))


def energy(waves: Array) -> Array:
    """Return the sum of squares along the last axis."""
    return np.asarray(np.square(waves).sum(axis=-1))


def misfit_weights(misfits: Array) -> Array:
    """Return a weight for each beat: 1 up to the median misfit, less above it, and 0 for an outlier."""
    excess = misfits / (np.median(misfits) + TINY)
    return np.where(excess > 6, 0, 1 / np.maximum(excess, 1))


def align(waves: Array, *, reach_ms: float = 80.0) -> tuple[Array, Array, Array]:
    """Find the one wave that, delayed and scaled, best explains every row (Woody's method).

    Returns that wave, each row's delay in ms, and each row's gain. Delays are sought within `reach_ms`.
    """
    spectra = fft.rfft(waves)
    sizes = np.sqrt(energy(waves)) + TINY
    # Starting from the row most like the others keeps a knock from becoming the model.
    some = (spectra / sizes[:, None])[:: 1 + len(waves) // 12]
    likeness = fft.irfft(some[:, None] * some.conj()).max(axis=-1)
    model = some[np.median(likeness, axis=1).argmax()]
    for _ in range(4):
        matches = np.roll(fft.irfft(spectra * model.conj()), LENGTH // 2, axis=-1)
        delays_ms, match = peak(np.where(np.abs(TIME_MS) <= reach_ms, matches, 0))
        gains = match / (energy(fft.irfft(model)) + TINY)
        weights = misfit_weights(np.maximum(sizes**2 - gains * match, 1e-4 * sizes**2) / sizes**2) * gains / sizes**2
        model = weights @ (spectra * np.exp(1j * delays_ms[:, None] * RADIANS_PER_MS)) / (weights @ gains + TINY)
    typical = np.median(gains) + TINY
    middle_ms = np.median(delays_ms)
    return delay(fft.irfft(model), middle_ms) * typical, delays_ms - middle_ms, gains / typical
