"""A2 and P2 from S2s whose split differs (Hedayioglu 2014, experiment 4.B).

No mixing matrix describes such S2s, since P2 comes at another time in each. Here every S2 is the same two waves, each
with a gain and a delay of its own. For given gains and delays the waves follow from a small solve at each frequency,
so only those are searched, by damped Gauss-Newton steps from many starts.
"""

from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array

MOST_BINS = 40
STARTS = 48
ROUNDS, STEPS = 6, 8
FINALISTS, FINAL_STEPS = 4, 24
FIRST_SHIFT_MS, SECOND_SHIFT_MS = 1.0, 12.0  # how widely the starts scatter the delays
RIDGE = 1e-7
# One search in five ends in a false optimum, so it is repeated while that could matter.
MOST_SEARCHES = 6
EXACT_MISFIT, HOPELESS_MISFIT = 1e-6, 0.03


class TwoWaves(NamedTuple):
    """A fit of two waves to a set of S2s."""

    waves: Array
    """Shape (2, samples), each timed as in the S2 where it is loudest."""
    gains: Array
    delays_ms: Array
    """Both of shape (S2s, 2)."""
    misfit: float
    """The share of the power that is left over."""


def fit_two_waves(mixtures: Array, rate_hz: float) -> TwoWaves:
    """Fit two waves, with gains and a split for each position, to `mixtures` (positions, samples) at `rate_hz`."""
    length = mixtures.shape[1]
    scales = mixtures.std(axis=1, keepdims=True)
    spectra = np.fft.rfft(mixtures / scales).T
    turn = 2 * np.pi * np.fft.rfftfreq(length, 1000 / rate_hz)  # radians a millisecond
    bins = _informative_bins(np.square(np.abs(spectra)).sum(axis=1))
    best: Array = np.empty(0)
    misfit = np.inf
    for seed in range(MOST_SEARCHES):
        guess = _search(spectra[bins], turn[bins], np.random.default_rng(seed))
        leaves = float(
            np.square(np.abs(_solve(guess[None], spectra, turn)[2])).sum() / np.square(np.abs(spectra)).sum()
        )
        found_twice = np.isclose(leaves, misfit, rtol=1e-3, atol=0) and seed > 1
        if leaves < misfit:
            best, misfit = guess, leaves
        if found_twice or not EXACT_MISFIT < misfit < HOPELESS_MISFIT:
            break
    # Where the two waves cannot be told apart, as at 0 Hz, what does not fit must not be amplified.
    waves = _solve(best[None], spectra, turn, max(RIDGE, 0.1 * misfit))[1][0]
    gains, delays_ms = best[..., 0] * scales, best[..., 1]
    waves *= np.exp(-1j * turn[:, None] * delays_ms[np.abs(gains).argmax(axis=0), (0, 1)])
    return TwoWaves(np.fft.irfft(waves.T, length), gains, delays_ms, misfit)


def _search(spectra: Array, turn: Array, rng: np.random.Generator) -> Array:
    count = spectra.shape[1]
    shape = (STARTS, count, 2)
    # The last axis holds a gain and a delay.
    guesses = np.stack([rng.uniform(0.5, 1, shape), rng.normal(0, (FIRST_SHIFT_MS, SECOND_SHIFT_MS), shape)], axis=-1)
    for _ in range(ROUNDS):
        # One S2 that is a period off cannot slide into place, so the best guesses are tried with one S2 drawn anew.
        kept = _descend(guesses, spectra, turn, STEPS)[: STARTS // 4]
        guesses = np.tile(kept, (4, 1, 1, 1))
        redrawn = np.arange(len(kept), STARTS), rng.integers(count, size=STARTS - len(kept))
        guesses[*redrawn, :, 0] = np.median(guesses[redrawn[0], ..., 0], axis=1)
        guesses[*redrawn, :, 1] += rng.normal(0, (FIRST_SHIFT_MS, SECOND_SHIFT_MS), (len(redrawn[0]), 2))
    return np.asarray(_descend(guesses[:FINALISTS], spectra, turn, FINAL_STEPS)[0])


def _informative_bins(power: Array) -> Array:
    """Spread over the frequencies in step with their amplitude, leaving out those that hold only noise."""
    height = np.cumsum(np.sqrt(np.where(power > 1e-3 * power.max(), power, 0)))
    return np.unique(np.searchsorted(height, (np.arange(MOST_BINS) + 0.5) / MOST_BINS * height[-1]))


def _solve(guesses: Array, spectra: Array, turn: Array, ridge: float = RIDGE) -> tuple[Array, Array, Array, Array]:
    """For each guess and frequency: the delays' phases, the two waves, the rest, and the projection onto the rest."""
    phases = np.exp(-1j * turn[:, None, None] * guesses[:, None, ..., 1])
    mixing = guesses[:, None, ..., 0] * phases
    adjoint = mixing.conj().swapaxes(-1, -2)
    inverse = np.linalg.solve(adjoint @ mixing + ridge * np.eye(2), adjoint)
    waves = inverse @ spectra[..., None]
    return phases, waves[..., 0], spectra - (mixing @ waves)[..., 0], np.eye(spectra.shape[1]) - mixing @ inverse


def _descend(guesses: Array, spectra: Array, turn: Array, steps: int) -> Array:
    """The guesses improved, the best first."""

    def misfits(each: Array) -> Array:
        return np.asarray(np.square(np.abs(_solve(each, spectra, turn)[2])).sum(axis=(1, 2)))

    size = guesses[0].size
    costs, damping = misfits(guesses), np.full(len(guesses), 0.01)
    for _ in range(steps):
        phases, waves, left, projection = _solve(guesses, spectra, turn)
        by_gain = phases * waves[:, :, None]
        by_delay = -1j * turn[:, None, None] * guesses[:, None, ..., 0] * by_gain
        slopes = np.stack([by_gain, by_delay], axis=-1).reshape(*left.shape, 4)
        gradient = np.einsum("gfia,gfi->gia", slopes.conj(), left).real.reshape(-1, size, 1)
        curvature = np.einsum("gfia,gfij,gfjb->giajb", slopes.conj(), projection, slopes).real.reshape(-1, size, size)
        diagonal = np.einsum("gii->gi", curvature)
        diagonal += damping[:, None] * (diagonal + 1e-3 * diagonal.mean(axis=1, keepdims=True)) + 1e-9
        trials = guesses + np.linalg.solve(curvature, gradient).reshape(guesses.shape)
        trial_costs = misfits(trials)
        better = trial_costs < costs
        guesses[better], costs[better] = trials[better], trial_costs[better]
        damping = np.clip(np.where(better, damping / 5, damping * 6), 1e-8, 1e4)
    return np.asarray(guesses[costs.argsort()])
