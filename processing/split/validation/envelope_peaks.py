"""Two components against one, judged on one beat alone: for the methods that do not compare beats."""

import numpy as np

from processing.dsp.arrays import Array
from processing.split.components import Components, judge
from processing.split.grid import LENGTH, STEP_MS, TIME_MS, energy, envelope
from processing.split.models.pulse_fit import TINY
from processing.split.windows import Windows

SMOOTH_MS = 2.5  # enough to bridge the gaps between one component's cycles
DEEPEST_VALLEY = 0.7  # of the softer peak
SOFTEST = 0.22  # of the louder peak: the ringing of one valve is seldom louder
OVER_BACKGROUND = 2.5
# One real component often has two peaks as close as the first, and fits two pulses as close as the second.
CLOSEST_MS, CLOSEST_EXACT_MS = 18.0, 16.0
# A fit has reached the noise when it leaves no more than these: a margin on the noise, and a share of the sound.
NOISE_MARGIN, LEAST_SHARE = 1.5, 0.004
ONE_PULSE_LEAVES = 0.22  # of the sound's peak


def outline(waves: Array) -> Array:
    """Return the envelope of each wave, smoothed over `SMOOTH_MS`."""
    return envelope(waves, smooth_ms=SMOOTH_MS)


def at(curves: Array, times_ms: Array) -> Array:
    """Each curve's values at its row of times."""
    index = np.clip(np.rint((times_ms - TIME_MS[0]) / STEP_MS).astype(int), 0, LENGTH - 1)
    return np.take_along_axis(curves, index, axis=1)


def two_peaks(curves: Array, times_ms: Array, background: Array) -> Array:
    """Whether each curve stands out at both times, with a valley between them."""
    heights = at(curves, times_ms)
    between = (times_ms[:, :1] <= TIME_MS) & (times_ms[:, 1:] >= TIME_MS)
    valley = np.where(between, curves, np.inf).min(axis=1)
    softer = heights.min(axis=1)
    return np.asarray(
        (valley < DEEPEST_VALLEY * softer)
        & (softer > np.maximum(SOFTEST * curves.max(axis=1), OVER_BACKGROUND * background))
        & (times_ms[:, 1] - times_ms[:, 0] >= CLOSEST_MS)
    )


def down_to_noise(windows: Windows, misfits: Array) -> Array:
    """Whether a fit leaves nothing but the noise that lies around the sound."""
    return np.asarray(misfits < NOISE_MARGIN * LENGTH * windows.noise**2 / 2 + LEAST_SHARE * energy(windows.samples))


def compact(windows: Windows) -> Array:
    """Whether one pulse explains the beat so well that there is no room for a second component."""
    fit = windows.one_pulse
    rest = outline(windows.samples - fit.waves[:, 0]).max(axis=1)
    return np.asarray(rest < ONE_PULSE_LEAVES * windows.peaks)


def peak_spread_ms(curves: Array, times_ms: Array, background: Array) -> Array:
    """The uncertainty of a split read from two peaks: each can lie anywhere on the top that noise and overlap blur."""
    heights = at(curves, times_ms)
    between = (times_ms[:, :1] <= TIME_MS) & (times_ms[:, 1:] >= TIME_MS)
    valley = np.where(between, curves, curves.max(axis=1, keepdims=True)).min(axis=1)
    blur = np.hypot(background, 0.15 * valley)[:, None] / (heights + TINY)
    near = np.abs(TIME_MS - times_ms[..., None]) < CLOSEST_MS / 2
    widths_ms = STEP_MS * (near & (curves[:, None] >= (heights * (1 - np.minimum(blur, 1)))[..., None])).sum(axis=-1)
    return np.asarray(np.sqrt(1 + (widths_ms**2).sum(axis=1) / 12))


def from_peaks(method: str, windows: Windows, times_ms: Array) -> Components:
    """The answer of a method that picks two peaks; where it picks one, both times are the same."""
    times_ms = np.sort(times_ms, axis=1)
    curves = outline(windows.samples)
    two = two_peaks(curves, times_ms, windows.background) & ~down_to_noise(windows, windows.one_pulse.misfit)
    uncertainty_ms = peak_spread_ms(curves, times_ms, windows.noise)
    reasons = judge(windows, times_ms, uncertainty_ms, two=two, one=compact(windows))
    return Components(method, times_ms, at(curves, times_ms), uncertainty_ms, reasons)
