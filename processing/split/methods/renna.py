"""Alternating optimisation of the two waveforms and their delays (Renna, Plumbley and Coimbra, section 2)."""

from collections.abc import Sequence

import numpy as np

from processing.dsp.arrays import Array
from processing.split.grid import TIME_MS, align, delay, energy, envelope, gate, peak
from processing.split.models.pulses import BELLS, two_pulses
from processing.split.models.templates import (
    SUPPORT,
    TemplateModel,
    centre,
    fit_delays,
    fit_waveforms,
    refine_delays,
    reshape_compactly,
)

EITHER_ORDER_MS = (-100.0, 100.0)  # the paper's range
IN_ORDER_MS = (-12.0, 100.0)
TRIAL_ROUNDS = 3
SAME_MS = 1.0  # two starts whose splits agree this well have found one optimum, and only one goes on
MOST_ROUNDS = 14
CONVERGED = 0.003


def averaging(beats: Array) -> Array:
    """Separate `beats` by Tang's method: the mean beat is one component, the aligned mean of the rest the other.

    Returns each beat's two waves, the steady one first: (beats, 2, samples).
    """
    mean, delays_ms, gains = align(beats)
    steady = gains[:, None] * delay(mean, delays_ms)
    moving, delays_ms, gains = align(beats - steady, reach_ms=100)
    return np.stack([steady, gains[:, None] * delay(moving, delays_ms)], axis=1)


def alternate(beats: Array, more_starts: Sequence[Array] = ()) -> TemplateModel:
    """Fit two shared waveforms to `beats`, of shape (beats, samples), and return the best model of several starts.

    From one start alone the optimisation often converges a cycle off. Each of `more_starts` is a pair of waveforms.
    """
    trials = []
    for start in (*_starts(beats), *more_starts):
        (model,) = fit_delays(beats, centre(start)[0] * SUPPORT, EITHER_ORDER_MS)
        trials.append(improve(beats, model, TRIAL_ROUNDS))
    best, second = sorted(trials, key=lambda model: model.cost)[:2]
    gaps_ms = best.splits_ms - second.splits_ms
    finalists = [best] if np.percentile(np.abs(gaps_ms), 90) < SAME_MS else [best, second]
    model = min((improve(beats, model, MOST_ROUNDS) for model in finalists), key=lambda model: model.cost)
    return finish(beats, model)


def improve(beats: Array, model: TemplateModel, rounds: int) -> TemplateModel:
    """Update the waveforms and the delays of `model` in turn, for up to `rounds` or until the cost converges.

    `beats` has shape (beats, samples), on the common grid.
    """
    for _ in range(rounds):
        cost = model.cost
        model = fit_waveforms(beats, model.in_time_order())
        # Between two searches of every delay, cheap local rounds do most of the converging.
        model = fit_waveforms(beats, refine_delays(beats, model.shapes, model.delays_ms, steps=1))
        (model,) = fit_delays(beats, model.shapes, IN_ORDER_MS)
        if abs(cost - model.cost) < CONVERGED * cost:
            break
    return model


def finish(beats: Array, model: TemplateModel) -> TemplateModel:
    """Refit `model` to `beats` with compact waveforms, and refine its delays between samples."""
    for _ in range(4):
        model = reshape_compactly(beats, fit_delays(beats, model.shapes, IN_ORDER_MS, tries=3)[0])
    return refine_delays(beats, model.shapes, model.delays_ms)


def _starts(beats: Array) -> list[Array]:
    tang = averaging(beats)
    typical = tang[np.argsort(energy(tang[:, 1]))[len(beats) // 2]]
    (mean, _), _ = centre(typical)
    core = mean * gate(-15, 15, edge_ms=15)
    # The longest beats show their components most nearly apart; the very longest may be spoilt.
    heights = envelope(beats, smooth_ms=2.0)
    weights = heights**4 / ((heights**4).sum(axis=1, keepdims=True) + 1e-30)
    spread = (weights * np.abs(TIME_MS - peak(heights)[0][:, None])).sum(axis=1)
    longest = np.argsort(spread)[[int(share * (len(beats) - 1)) for share in (0.92, 0.75)]]
    return [typical, np.stack([core, 0.6 * core]), *two_pulses(beats[longest], steps=10, families=(BELLS,)).waves]
