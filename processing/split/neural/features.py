"""The network's input: each S2 as recorded and equalised, beside what the recording's other S2s have in common."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg

from processing.dsp.arrays import TINY, Array

# One sample a millisecond. The network reads `SAMPLES` of a window's `WINDOW`, from `FIRST_MS` before its middle.
RATE_HZ = 1000.0
WINDOW, SAMPLES, FIRST_MS = 256, 208, -96
CHANNELS = 10
RUMBLE_HZ = 22.0
# The predictor spans less than the narrowest split, so it undoes the chest's and the device's resonances but not P2.
PREDICTION_ORDER, PREDICTION_FLOOR = 12, 3e-4
FRAME = 32
REACH_MS = 60
# Of two equally loud components, this makes the alignment take the earlier in every beat.
LATE_DISCOUNT = 0.6

TIME_MS = np.arange(WINDOW) - WINDOW // 2
FREQUENCY_HZ = fft.rfftfreq(WINDOW, 1 / RATE_HZ)
_RADIANS = (2 * np.pi * FREQUENCY_HZ / RATE_HZ).astype(np.float32)
_HIGH_PASS = (1 - 1 / (1 + (FREQUENCY_HZ / RUMBLE_HZ) ** 6)).astype(np.float32)
_TAPER = np.exp(-(((TIME_MS - 10) / 95) ** 6)).astype(np.float32)
_HEAD = np.exp(-(((TIME_MS + 2) / 13) ** 4)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class SplitFeatures:
    """`values` has shape (beats, `SAMPLES`, `CHANNELS`). `start_ms` is each first sample's time in its window."""

    values: Array
    start_ms: Array


def split_features(windows: Array) -> SplitFeatures:
    """Align and equalise the S2s of one recording, given as (beats, `WINDOW`) at `RATE_HZ`."""
    plain = _levelled(fft.rfft(windows.astype(np.float32)) * _HIGH_PASS)
    white = _levelled(plain * _equaliser(plain))
    delays_ms, weights = _alignment(white)
    both = np.stack([plain, white]) * _advance(delays_ms)
    means = (weights.astype(np.complex64) @ both)[:, None]
    gains = (both * means.conj()).real.sum(axis=-1) / (np.square(np.abs(means)).sum(axis=-1) + TINY)
    residuals = both - gains[..., None] * means
    # A filter matched to the sharpest part of the mean beat turns a copy of that part into a peak.
    mean = fft.irfft(means[1, 0])
    head = fft.rfft(np.roll(mean, WINDOW // 2 - np.abs(_analytic(means[1, 0])).argmax()) * _HEAD)
    matched = head.conj() * _advance(np.array(WINDOW // 2)) / (np.abs(head).max() + TINY)
    signals = _analytic(np.concatenate([both, residuals, [both[1] * matched, residuals[1] * matched]]))
    signals = signals[..., WINDOW // 2 + FIRST_MS :][..., :SAMPLES]
    channels = np.concatenate([signals.real, np.abs(signals[[0, 1, 3, 5]])])
    return SplitFeatures(np.arcsinh(5 * channels).transpose(1, 2, 0).astype(np.float32), delays_ms + FIRST_MS)


def _analytic(spectra: Array) -> Array:
    return np.asarray(2 * fft.ifft(spectra, WINDOW))


def _advance(delays_ms: Array) -> Array:
    angles = delays_ms[..., None].astype(np.float32) * _RADIANS
    return np.asarray(np.cos(angles) + 1j * np.sin(angles))


def _levelled(spectra: Array) -> Array:
    """Each beat scaled so that its envelope peaks at 1."""
    return np.asarray(spectra / (np.abs(_analytic(spectra)).max(axis=-1, keepdims=True) + TINY))


def _equaliser(spectra: Array) -> Array:
    """A minimum-phase whitening filter, less the bands in which the sound is no louder than its surroundings."""
    samples = fft.irfft(spectra)
    power = np.square(np.abs(fft.rfft(samples * _TAPER)), dtype=np.float64)
    power = (power / (power.sum(axis=1, keepdims=True) + TINY)).mean(axis=0)
    lags = fft.irfft(power + PREDICTION_FLOOR * power.max() + TINY)[: PREDICTION_ORDER + 1]
    whitening = fft.rfft(np.r_[1, -linalg.solve_toeplitz(lags[:-1], lags[1:])], WINDOW).astype(np.complex64)
    frames = sliding_window_view(fft.irfft(spectra * whitening)[:, 24:-24], FRAME, axis=1)[:, :: FRAME // 2]
    levels = np.log(np.square(np.abs(fft.rfft(frames * np.hanning(FRAME).astype(np.float32)))) + TINY).mean(axis=0)
    levels = np.sort(levels, axis=0)
    clear = np.maximum(1 - 3 * np.exp(levels[len(levels) // 4] - levels[-1]), 0.03) ** 1.5
    return np.asarray(whitening * np.interp(FREQUENCY_HZ, fft.rfftfreq(FRAME, 1 / RATE_HZ), clear), np.complex64)


def _alignment(spectra: Array) -> tuple[Array, Array]:
    """Each beat's delay against the others in ms, and its weight in their mean."""
    samples = fft.irfft(spectra)
    passed = np.cumsum(np.square(np.square(samples)), axis=1)
    early = samples * (1 - LATE_DISCOUNT * passed / (passed[:, -1:] + TINY)) * _TAPER
    spectra = fft.rfft(early / (np.linalg.norm(early, axis=1, keepdims=True) + TINY))
    some = spectra[:: 1 + len(spectra) // 8]
    model = some[fft.irfft(some[:, None] * some.conj()).max(axis=-1).sum(axis=1).argmax()]
    rows = np.arange(len(spectra))
    for _ in range(3):
        matches = np.roll(fft.irfft(spectra * model.conj()), REACH_MS + 1, axis=1)
        best = 1 + matches[:, 1 : 2 * REACH_MS + 2].argmax(axis=1)
        before, top, after = (matches[rows, best + step] for step in (-1, 0, 1))
        offsets = np.clip((after - before) / (2 * np.abs(2 * top - before - after) + TINY), -0.5, 0.5)
        delays_ms = best - REACH_MS - 1 + offsets
        weights = np.minimum(np.maximum(top, 0) / (np.abs(np.median(top)) + TINY), 1) ** 4 + TINY
        weights /= weights.sum()
        model = weights.astype(np.complex64) @ (spectra * _advance(delays_ms))
    return delays_ms - np.median(delays_ms), weights
