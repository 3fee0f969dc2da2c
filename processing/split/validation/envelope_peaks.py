"""Two components against one, judged on one beat alone: for the methods that do not compare beats."""

import numpy as np

from processing.dsp.arrays import TINY, Array
from processing.split.components import Components, judge
from processing.split.grid import LENGTH, STEP_MS, TIME_MS, energy, envelope
from processing.split.windows import Windows

SMOOTH_MS = 2.5  # enough to bridge the gaps between one component's cycles
DEEPEST_VALLEY = 0.7  # of the softer peak
SOFTEST = 0.22  # of the louder peak: the ringing of one valve is seldom louder
OVER_BACKGROUND = 2.5
# One real component often has two peaks as close as the first, and fits two pulses as close as the second.
CLOSEST_MS, CLOSEST_EXACT_MS = 18.0, 16.0
# A fit has reached the noise when it leaves no more than these: a margin on the noise, and a share of the sound.
NOISE_MARGIN, LEAST_SHARE = 1.5, 0.004
ONE_PULSE_RESIDUAL = 0.22  # of the sound's peak


def smoothed_envelope(waves: Array) -> Array:
    """Return the envelope of each wave, smoothed over `SMOOTH_MS`."""
    return envelope(waves, smooth_ms=SMOOTH_MS)


def values_at(curves: Array, times_ms: Array) -> Array:
    """Return each curve's values at its row of `times_ms`, which count from the window's middle."""
    index = np.clip(np.rint((times_ms - TIME_MS[0]) / STEP_MS).astype(int), 0, LENGTH - 1)
    return np.take_along_axis(curves, index, axis=1)


def two_peaks(curves: Array, times_ms: Array, background: Array) -> Array:
    """Return whether each curve stands out at both its times, with a valley between them.

    `curves` are envelopes, one a row; `times_ms` is (curves, 2), in order; `background` is the noise level of each.
    """
    heights = values_at(curves, times_ms)
    between = (times_ms[:, :1] <= TIME_MS) & (times_ms[:, 1:] >= TIME_MS)
    valley = np.where(between, curves, np.inf).min(axis=1)
    softer = heights.min(axis=1)
    return np.asarray(
        (valley < DEEPEST_VALLEY * softer)
        & (softer > np.maximum(SOFTEST * curves.max(axis=1), OVER_BACKGROUND * background))
        & (times_ms[:, 1] - times_ms[:, 0] >= CLOSEST_MS)
    )


def down_to_noise(windows: Windows, misfits: Array) -> Array:
    """Return whether each beat's residual energy in `misfits` is no more than the noise around its sound."""
    return np.asarray(misfits < NOISE_MARGIN * LENGTH * windows.noise**2 / 2 + LEAST_SHARE * energy(windows.samples))


def is_single_pulse(windows: Windows) -> Array:
    """Return whether one pulse explains each beat so well that there is no room for a second component."""
    fit = windows.one_pulse
    rest = smoothed_envelope(windows.samples - fit.waves[:, 0]).max(axis=1)
    return np.asarray(rest < ONE_PULSE_RESIDUAL * windows.peaks)


def peak_spread_ms(curves: Array, times_ms: Array, background: Array) -> Array:
    """Estimate the uncertainty of each split that was read from two peaks. The arguments are as in `two_peaks`.

    Each peak can lie anywhere on the top that noise and overlap blur.
    """
    heights = values_at(curves, times_ms)
    between = (times_ms[:, :1] <= TIME_MS) & (times_ms[:, 1:] >= TIME_MS)
    valley = np.where(between, curves, curves.max(axis=1, keepdims=True)).min(axis=1)
    blur = np.hypot(background, 0.15 * valley)[:, None] / (heights + TINY)
    near = np.abs(TIME_MS - times_ms[..., None]) < CLOSEST_MS / 2
    widths_ms = STEP_MS * (near & (curves[:, None] >= (heights * (1 - np.minimum(blur, 1)))[..., None])).sum(axis=-1)
    return np.asarray(np.sqrt(1 + (widths_ms**2).sum(axis=1) / 12))


def from_peaks(method: str, windows: Windows, times_ms: Array) -> Components:
    """Build the components of a `method` that picks two peaks a beat. Where it picks one, both `times_ms` are equal."""
    times_ms = np.sort(times_ms, axis=1)
    curves = smoothed_envelope(windows.samples)
    two = two_peaks(curves, times_ms, windows.background) & ~down_to_noise(windows, windows.one_pulse.misfit)
    uncertainty_ms = peak_spread_ms(curves, times_ms, windows.noise)
    reasons = judge(windows, times_ms, uncertainty_ms, two=two, one=is_single_pulse(windows))
    return Components(method, times_ms, values_at(curves, times_ms), uncertainty_ms, reasons)
