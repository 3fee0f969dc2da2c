"""Least-squares fits of a few oscillating pulses to many short windows at once.

SciPy's solvers take one problem a call, and at this size the call costs more than the arithmetic.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import TINY, Array

FIRST_DAMPING = 1e-2
RIDGE = 1e-5  # keeps two pulses that coincide from cancelling each other at huge amplitudes
CONVERGED = 3e-3  # a step that gains less than this share of the misfit ends the search


class Pulse(NamedTuple):
    """The envelope and phase of some pulses, as arrays of shape (windows, pulses, samples).

    The slopes are their derivatives by each parameter; None where one is zero.
    """

    envelope: Array
    phase: Array
    envelope_slopes: Sequence[Array | None]
    phase_slopes: Sequence[Array | None]


@dataclass(frozen=True)
class Family:
    """A kind of pulse: its shape as a function of (parameters, time in ms), and the parameters' bounds."""

    shape: Callable[[Array, Array], Pulse]
    lowest: tuple[float, ...]
    highest: tuple[float, ...]
    reach_ms: tuple[float, float]
    """How far a pulse can lie before and after its starting time, which is the first parameter."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The pulses that were fitted to each window."""

    parameters: Array
    """Shape (windows, pulses, parameters)."""
    weights: Array
    """Of each pulse's cosine and sine: (windows, pulses, 2)."""
    waves: Array
    """Shape (windows, pulses, samples)."""
    misfit: Array
    """The residual's energy in each window."""

    def take(self, rows: Array) -> "Fit":
        """Return the fit of the windows at these indices."""
        return Fit(self.parameters[rows], self.weights[rows], self.waves[rows], self.misfit[rows])

    def best_of(self, starts: int) -> "Fit":
        """Keep the best fit of each window, where each was fitted from `starts` consecutive starts."""
        misfit = self.misfit.reshape(-1, starts)
        return self.take(np.arange(len(misfit)) * starts + misfit.argmin(axis=1))


def fit_pulses(family: Family, start: Array, windows: Array, rate_hz: float, *, steps: int) -> Fit:
    """Fit pulses of `family` to each row of `windows`, from the parameters `start`: (windows, pulses, parameters).

    Up to `steps` of Levenberg–Marquardt fit the shapes, with amplitude and phase solved exactly at each step (variable
    projection).
    """
    windows, step_ms = windows.astype(np.float32), np.float32(1000 / rate_hz)
    parameters = np.clip(start, family.lowest, family.highest)
    # Most of a window is far from its pulses, so the search leaves that part out.
    before_ms, after_ms = family.reach_ms
    length = min(windows.shape[1], round((np.ptp(parameters[..., 0], axis=1).max() + before_ms + after_ms) / step_ms))
    middles = (parameters[..., 0].mean(axis=1) + (after_ms - before_ms) / 2) / step_ms
    near = np.clip(middles - length / 2, 0, windows.shape[1] - length).astype(int)[:, None] + np.arange(length)
    cropped = np.take_along_axis(windows, near, axis=1)
    elsewhere = np.square(windows).sum(axis=1) - np.square(cropped).sum(axis=1)
    parameters = _search(family, parameters, cropped, near.astype(np.float32) * step_ms, elsewhere, steps)
    time_ms = np.arange(windows.shape[1], dtype=np.float32)[None] * step_ms
    return Fit(parameters, *_linearise(family, parameters, windows, time_ms)[:3])


def _search(family: Family, parameters: Array, windows: Array, time_ms: Array, elsewhere: Array, steps: int) -> Array:
    """`elsewhere` is the misfit outside each window."""
    lowest, highest = np.array(family.lowest), np.array(family.highest)
    misfit, normal, gradient = _linearise(family, parameters, windows, time_ms)[2:]
    damping = np.full(len(windows), FIRST_DAMPING)
    rows = np.arange(len(windows))
    shapes = parameters[0].size
    for _ in range(steps):
        now, push = parameters[rows], gradient[rows]
        outwards = push[:, :shapes].reshape(now.shape)
        free = np.ones(push.shape)
        free[:, :shapes] = ~((now <= lowest) & (outwards < 0) | (now >= highest) & (outwards > 0)).reshape(-1, shapes)
        matrix = normal[rows] * free[:, :, None] * free[:, None, :]
        diagonal = np.einsum("wii->wi", matrix)
        diagonal[:, :shapes] *= 1 + damping[rows, None]
        diagonal += RIDGE * diagonal + TINY + (1 - free)
        step = np.linalg.solve(matrix, (push * free)[..., None])[:, :shapes, 0]
        trial = np.clip(now + step.reshape(now.shape), lowest, highest)
        found = _linearise(family, trial, windows[rows], time_ms[rows])[2:]
        gain = misfit[rows] - found[0]
        better = gain > 0
        for kept, new in zip((parameters, misfit, normal, gradient), (trial, *found), strict=True):
            kept[rows[better]] = new[better]
        damping[rows] *= np.where(better, 0.2, 8.0)
        rows = rows[np.where(better, gain > CONVERGED * (misfit + elsewhere)[rows], damping[rows] < 1e3)]
        if not len(rows):
            break
    return parameters


def _linearise(
    family: Family, parameters: Array, windows: Array, time_ms: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """Weights, waves and misfit at these parameters, and the normal equations for a step from them."""
    count, pulses, each = parameters.shape
    pulse = family.shape(parameters.astype(np.float32), time_ms[:, None])
    cosine, sine = np.cos(pulse.phase), np.sin(pulse.phase)
    columns = np.zeros((count, pulses * (each + 2), windows.shape[1]), np.float32)
    basis = columns[:, pulses * each :]
    basis[:, 0::2], basis[:, 1::2] = pulse.envelope * cosine, pulse.envelope * sine
    gram = (basis @ basis.transpose(0, 2, 1)).astype(np.float64)
    gram += (RIDGE * np.einsum("wii->w", gram)[:, None, None] + TINY) * np.eye(2 * pulses)
    weights = np.linalg.solve(gram, basis @ windows[..., None]).reshape(count, pulses, 2).astype(np.float32)
    carrier = weights[..., :1] * cosine + weights[..., 1:] * sine
    turned = pulse.envelope * (weights[..., 1:] * cosine - weights[..., :1] * sine)
    for index, slopes in enumerate(zip(pulse.envelope_slopes, pulse.phase_slopes, strict=True)):
        for slope, factor in zip(slopes, (carrier, turned), strict=True):
            if slope is not None:
                columns[:, index : pulses * each : each] += slope * factor
    waves = pulse.envelope * carrier
    residual = windows - waves.sum(axis=1)
    normal = (columns @ columns.transpose(0, 2, 1)).astype(np.float64)
    gradient = (columns @ residual[..., None])[..., 0].astype(np.float64)
    return weights, waves, np.square(residual).sum(axis=1, dtype=np.float64), normal, gradient
