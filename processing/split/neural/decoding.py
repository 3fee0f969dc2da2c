"""From the network's probabilities to each beat's split, with an uncertainty that covers the rival splits."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d

from processing.dsp.arrays import Array
from processing.split.neural.model import SPLITS_MS, STEP_MS, SplitPrediction
from processing.split.periodicity import follows_breathing

# "No split" stands a little under the narrowest split.
CLASSES_MS = np.r_[SPLITS_MS[0] - 2 * STEP_MS, SPLITS_MS].astype(float)
MODE_WINDOW = (0.5, 1, 1, 1, 0.5)  # narrower than a cycle of the sound, so that two rivals are never averaged
COVERED = 0.95
RIVAL_MS, RIVAL_SHARE = 8.0, 0.6
LEAST_UNCERTAINTY_MS = 0.5
# How far the split may move from beat to beat. The likeliest is taken; the last makes the beats independent.
MOVES_MS = (3.0, 6.0, 10.0, 1000.0)
JUMPS = 0.03
LONGEST_GAP_S = 2.0
# The odds are those that the test of breathing leaves to chance.
SURELY_SINGLE, LEAST_SWING_MS, BREATHING_ODDS = 0.85, 8.0, 15.0
PROBABILITY_FLOOR = 1e-12


@dataclass(frozen=True, eq=False)
class DecodedSplits:
    """The likeliest split of each beat, with its uncertainty. Arrays have one row a beat."""

    times_ms: Array
    """Of the earlier and the later component, were there two: (beats, 2)."""
    uncertainty_ms: Array
    """Half the distance from the split within which `COVERED` of the probability lies."""
    ratios: Array
    """The later component's height over the earlier's."""
    probabilities: Array
    """Of each of `CLASSES_MS`, given the neighbouring beats too."""
    independent_ms: Array
    """The expected split without regard to the order of the beats."""
    moves_with_breath: bool
    """Whether the later sound comes and goes with the breath, as P2 does and ringing does not."""

    @property
    def splits_ms(self) -> Array:
        return np.asarray(self.times_ms[:, 1] - self.times_ms[:, 0])

    @property
    def unsplit(self) -> Array:
        """The probability of one component, or of two that coincide."""
        return self.probabilities[:, 0]

    @property
    def rivalled(self) -> Array:
        """Whether another split, a cycle of the sound away or more, is nearly as likely."""
        peaks = convolve1d(self.probabilities[:, 1:], MODE_WINDOW, mode="constant")
        far = np.abs(SPLITS_MS - self.splits_ms[:, None]) >= RIVAL_MS
        return np.asarray((peaks * far).max(axis=1) > RIVAL_SHARE * peaks.max(axis=1))


def decode(prediction: SplitPrediction, times_s: Array, cues: Array | None = None) -> DecodedSplits:
    """Find the likeliest split of each beat. `times_s` are the beats' times, and `cues` those of `Windows`."""
    alone = prediction.probabilities.sum(axis=1, dtype=np.float64) + PROBABILITY_FLOOR
    moves = _moves_with_breath(alone, times_s, cues)
    # A faint sound that moves so is more readily taken for P2.
    odds = np.column_stack([alone[:, 0] / (BREATHING_ODDS if moves else 1), alone[:, 1:]])
    probabilities = _with_neighbours(odds / odds.sum(axis=1, keepdims=True), np.diff(times_s) < LONGEST_GAP_S)
    near = _about_mode(probabilities[:, 1:])
    splits_ms = near @ SPLITS_MS
    first = _about_mode(np.einsum("bps,bs->bp", prediction.probabilities[..., 1:], near / alone[:, 1:]))
    first_ms = (first * prediction.places_ms).sum(axis=1)
    times_ms = np.column_stack([first_ms, first_ms + splits_ms])
    log_ratios = [
        np.interp(later_ms, places_ms, levels[:, 1]) - np.interp(earlier_ms, places_ms, levels[:, 0])
        for (earlier_ms, later_ms), places_ms, levels in zip(
            times_ms, prediction.places_ms, prediction.log_heights, strict=True
        )
    ]
    uncertainty_ms = np.maximum(_reach_ms(probabilities, splits_ms) / 2, LEAST_UNCERTAINTY_MS)
    return DecodedSplits(times_ms, uncertainty_ms, np.exp(log_ratios), probabilities, alone @ CLASSES_MS, moves)


def _moves_with_breath(alone: Array, times_s: Array, cues: Array | None) -> bool:
    splits_ms = alone[:, 1:] @ SPLITS_MS / alone[:, 1:].sum(axis=1)
    swings = np.ptp(np.percentile(splits_ms, (10, 90))) >= LEAST_SWING_MS
    return bool(swings and alone[:, 0].mean() <= SURELY_SINGLE and follows_breathing(times_s, splits_ms, cues))


def _about_mode(probabilities: Array) -> Array:
    """Each row cut to the neighbourhood of its highest peak, and scaled to sum to 1."""
    modes = convolve1d(probabilities, MODE_WINDOW, mode="constant").argmax(axis=1)
    near = (probabilities + PROBABILITY_FLOOR) * (
        np.abs(np.arange(probabilities.shape[1]) - modes[:, None]) <= len(MODE_WINDOW) // 2
    )
    return np.asarray(near / near.sum(axis=1, keepdims=True))


def _reach_ms(probabilities: Array, splits_ms: Array) -> Array:
    distances_ms = np.abs(CLASSES_MS - splits_ms[:, None])
    order = np.argsort(distances_ms, axis=1)
    within = np.cumsum(np.take_along_axis(probabilities, order, axis=1), axis=1)
    rows = zip(within, np.take_along_axis(distances_ms, order, axis=1), strict=True)
    return np.array([np.interp(COVERED, *row) + STEP_MS / 2 for row in rows])


def _with_neighbours(alone: Array, adjacent: Array) -> Array:
    """The forward-backward algorithm on a Markov chain of splits, whose stationary distribution is the recording's."""
    usual = alone.mean(axis=0)
    likelihoods = alone / usual
    best_evidence, best = -np.inf, alone
    for move_ms in MOVES_MS:
        step = _transitions(usual, move_ms)
        forward, backward, evidence = alone.copy(), np.ones_like(alone), 0.0
        for beat in np.flatnonzero(adjacent) + 1:
            forward[beat] = forward[beat - 1] @ step * likelihoods[beat]
            evidence += np.log(total := forward[beat].sum())
            forward[beat] /= total
        if evidence > best_evidence:
            for beat in np.flatnonzero(adjacent)[::-1]:
                backward[beat] = step @ (likelihoods[beat + 1] * backward[beat + 1])
                backward[beat] /= backward[beat].max()
            best_evidence, best = evidence, forward * backward
    return np.asarray(best / best.sum(axis=1, keepdims=True))


def _transitions(usual: Array, move_ms: float) -> Array:
    kernel = np.exp(-0.5 * ((CLASSES_MS - CLASSES_MS[:, None]) / move_ms) ** 2) + JUMPS
    scale = np.ones(len(usual))
    for _ in range(12):  # Sinkhorn's scaling, which keeps `usual` stationary
        scale = np.sqrt(scale / (kernel @ (usual * scale)))
    return np.asarray(scale[:, None] * kernel * scale * usual)
