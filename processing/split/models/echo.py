"""One sound as a waveform of any shape followed by a scaled copy of itself.

Any delay and gain can be undone. The right ones leave the most compact sound (minimum-entropy deconvolution).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from processing.dsp.arrays import TINY, Array
from processing.split.grid import LENGTH, RADIANS_PER_MS, STEP_MS, delay, envelope, local_maxima

SHORTEST_MS, LONGEST_MS = 14.0, 100.0
GAINS = np.array([0.25, 0.45, 0.65, 0.8, 0.95])
CANDIDATES = 16
FINER = 8  # steps of the cepstrum to a sample
RIPPLE_FLOOR = 0.03  # keeps the noise between the sound's bands out of the cepstrum
RINGING_MS, RINGING_GAIN = 26.0, 0.36
NOTCH = 0.003  # an equal copy cancels some frequencies outright; this bounds their restoration
FLOOR = 0.03  # of the peak: what is softer than this counts as silence
BINS = LENGTH // 4  # up to 500 Hz


@dataclass(frozen=True, eq=False)
class Echo:
    """A sound divided into a waveform and its delayed copy, with the evidence for that division."""

    waves: Array
    """The earlier and the later component."""
    shortening_ms: float
    """The evidence: how much of the sound's log-envelope area goes when the copy is taken away."""
    like_ringing: bool
    """A resonance is a soft, close copy of itself, so undoing one shortens it too."""


def find_echo(wave: Array, noise: float) -> Echo:
    """Find the delay and gain of the copy whose removal leaves `wave`, one sound on the grid, most compact.

    `noise` is the standard deviation of what in `wave` is not the sound.
    """
    spectrum = fft.rfft(wave)
    floor = max(FLOOR * envelope(wave).max(), 2 * noise) ** 2 + TINY
    delays_ms = _candidate_delays_ms(spectrum, floor)
    # A negative delay is a softer copy ahead of the louder sound.
    delays_ms, gains = (grid.ravel() for grid in np.meshgrid(np.concatenate([delays_ms, -delays_ms]), GAINS))
    areas = _area(spectrum, delays_ms, gains, floor)
    for count, reach_ms, reach in ((16, 0.3, 0.12), (5, 0.15, 0.06), (2, 0.05, 0.02)):
        best = np.argsort(areas)[:count]
        steps_ms, steps = (grid.ravel() for grid in np.meshgrid(np.linspace(-1, 1, 7), np.linspace(-1, 1, 3)))
        delays_ms = (delays_ms[best, None] + reach_ms * steps_ms).ravel()
        gains = np.minimum(gains[best, None] + reach * steps, 1).ravel()
        areas = _area(spectrum, delays_ms, gains, floor)
    delay_ms, gain = delays_ms[areas.argmin()], gains[areas.argmin()]
    loud = fft.irfft(_deconvolve(spectrum, np.array([delay_ms]), np.array([gain]))[0])
    waves = np.stack([loud, gain * delay(loud, delay_ms)])
    shortening_ms = _area(spectrum, np.zeros(1), np.zeros(1), floor)[0] - areas.min()
    like_ringing = bool(0 < delay_ms < RINGING_MS and gain < RINGING_GAIN)
    return Echo(waves if delay_ms > 0 else waves[::-1], float(shortening_ms), like_ringing)


def _candidate_delays_ms(spectrum: Array, floor: float) -> Array:
    """The delays worth trying: a copy puts a ripple on the log spectrum, and so a peak in the cepstrum.

    No grid would do. A loud copy is undone only within a tenth of a millisecond of its delay.
    """
    level = np.log(np.abs(fft.rfft(fft.irfft(spectrum), 2 * LENGTH)) ** 2 + RIPPLE_FLOOR * LENGTH * floor)
    cepstrum = fft.irfft(level, 2 * LENGTH * FINER)
    delays_ms = np.arange(len(cepstrum)) * STEP_MS / FINER
    peaks = np.flatnonzero(local_maxima(cepstrum) & (delays_ms >= SHORTEST_MS) & (delays_ms <= LONGEST_MS))
    # The cepstrum of the sound itself fades with the delay.
    best = peaks[np.argsort(-cepstrum[peaks] * np.sqrt(delays_ms[peaks]))[:CANDIDATES]]
    return delays_ms[best] if len(best) else np.array([SHORTEST_MS])


def _deconvolve(spectrum: Array, delays_ms: Array, gains: Array) -> Array:
    angles = (delays_ms[:, None] * RADIANS_PER_MS[: len(spectrum)]).astype(np.float32)
    gains = gains[:, None].astype(np.float32)
    real, imaginary = 1 + gains * np.cos(angles), gains * np.sin(angles)
    return np.asarray(spectrum * ((real + 1j * imaginary) / (real**2 + imaginary**2 + NOTCH)))


def _area(spectrum: Array, delays_ms: Array, gains: Array, floor: float) -> Array:
    power = (
        np.abs(fft.ifft(_deconvolve(spectrum[:BINS].astype(np.complex64), delays_ms, gains)) * (2 * BINS / LENGTH)) ** 2
    )
    # Smoothed, or a dip between two cycles would count as silence.
    for step in (1, 2):
        power = (2 * power + np.roll(power, step, axis=1) + np.roll(power, -step, axis=1)) / 4
    return np.asarray(np.log1p(power / np.float32(floor)).sum(axis=1) * STEP_MS * LENGTH / BINS)
