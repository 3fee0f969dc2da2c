"""Building blocks of synthetic sound: filter responses, coloured noise and envelopes. Needs only NumPy."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array

RATE_HZ = 4000.0
"""As the CirCor recordings; room enough for the click of a mechanical valve."""

# 8 s, more than the longest pause. Each beat reads from a place of its own, so no repeat is heard.
NOISE_SAMPLES = 2**15
RIPPLE_KNOTS_HZ = np.geomspace(20, 2000, 22)


class NoiseSpectrum(NamedTuple):
    """A noise spectrum: flat between two corners, and falling above the upper one."""

    low_hz: float
    high_hz: float
    fall_db_per_octave: float
    ripple_db: float = 0.0
    """The size of the resonances that a chest wall adds."""


def gain(level_db: float) -> float:
    """Convert a level in dB to a factor on the amplitude."""
    return float(10 ** (level_db / 20))


def samples_in(duration_s: float) -> int:
    """Return the nearest whole number of samples in a time, at the generator's rate."""
    return round(duration_s * RATE_HZ)


def on_grid(time_s: float) -> float:
    """Round a time to that of the nearest sample at the generator's rate."""
    return samples_in(time_s) / RATE_HZ


def times(duration_s: float) -> Array:
    """Return the time in seconds of each sample of a sound that lasts `duration_s`."""
    return np.arange(samples_in(duration_s)) / RATE_HZ


def lowpass(frequency_hz: Array, corner_hz: float) -> Array:
    """Return the complex response at `frequency_hz` of a second-order Butterworth low-pass filter at `corner_hz`."""
    s = 1j * frequency_hz / corner_hz
    return 1 / (s * s + 2**0.5 * s + 1)


def highpass(frequency_hz: Array, corner_hz: float) -> Array:
    """Return the complex response at `frequency_hz` of a second-order high-pass filter at `corner_hz`."""
    return -np.square(frequency_hz / corner_hz) * lowpass(frequency_hz, corner_hz)


def coloured_noise(spectrum: NoiseSpectrum, count: int, rng: np.random.Generator) -> Array:
    """Draw `count` samples of noise with this spectrum and unit RMS. It is periodic, so its end joins its start."""
    frequency_hz = np.fft.rfftfreq(count, 1 / RATE_HZ)
    low = np.square(frequency_hz / spectrum.low_hz)
    shape = (
        low
        / np.sqrt(1 + low * low)
        * (1 + (frequency_hz / spectrum.high_hz) ** 4) ** (-spectrum.fall_db_per_octave / 24)
    )
    if spectrum.ripple_db:
        knots = 10 ** (spectrum.ripple_db * rng.standard_normal(len(RIPPLE_KNOTS_HZ)) / 20)
        shape *= np.interp(frequency_hz, RIPPLE_KNOTS_HZ, knots)
    noise = np.fft.irfft(shape * rng.standard_normal(2 * len(shape)).view(np.complex128), count)
    return np.asarray(noise / noise.std())


@lru_cache(maxsize=64)
def _noise_loop(spectrum: NoiseSpectrum, seed: int) -> Array:
    rng = np.random.default_rng([seed, round(spectrum.low_hz), round(spectrum.high_hz)])
    return coloured_noise(spectrum, NOISE_SAMPLES, rng).astype(np.float32)


def noise(spectrum: NoiseSpectrum, count: int, seed: int, rng: np.random.Generator | None) -> Array:
    """Return `count` samples of the cached unit-RMS noise loop for `spectrum` and `seed`. Do not modify them.

    `rng` picks where in the loop they start; with None that is its start. `count` is at most `NOISE_SAMPLES`.
    """
    start = int(rng.random() * (NOISE_SAMPLES - count)) if rng else 0
    return _noise_loop(spectrum, seed)[start : start + count]


@lru_cache(maxsize=256)
def perturbed(spectrum: NoiseSpectrum, seed: int, octaves: float, fall_db: float) -> NoiseSpectrum:
    """Vary a spectrum for the patient `seed`: shift it by up to ±`octaves`, and tilt it by up to ±`fall_db`."""
    shift, tilt = np.random.default_rng([seed, 6, round(spectrum.high_hz)]).uniform(-1, 1, 2).tolist()
    low_hz, high_hz, fall, ripple_db = spectrum
    return NoiseSpectrum(
        low_hz * 2 ** (shift * octaves), high_hz * 2 ** (shift * octaves), fall + tilt * fall_db, ripple_db
    )


def swell(count: int, peak: float) -> Array:
    """Return `count` samples of an envelope that rises smoothly from 0 to 1 at the fraction `peak`, and falls to 0."""
    turn = np.interp(np.arange(count), (0, peak * (count - 1), count - 1), (0, np.pi / 2, np.pi))
    return np.square(np.sin(turn))


def impact_envelope(time_s: Array, peak_s: float) -> Array:
    """Return the envelope at `time_s` of an impact at time 0: it reaches 1 at `peak_s`, and decays more slowly."""
    age = np.maximum(time_s, 0) / peak_s
    return np.square(age * np.exp(1 - age))


def with_ramps(wave: Array, rise_s: float, fall_s: float) -> Array:
    """Fade both ends of `wave` in place, and return it. Two noises that overlap by a ramp keep their power."""
    rise, fall = (min(samples_in(span_s), len(wave) // 2) for span_s in (rise_s, fall_s))
    wave[:rise] *= _ramp(rise)
    wave[len(wave) - fall :] *= _ramp(fall)[::-1]
    return wave


@lru_cache(maxsize=256)
def _ramp(count: int) -> Array:
    return np.sin((np.arange(count) + 0.5) * np.pi / 2 / max(count, 1))
