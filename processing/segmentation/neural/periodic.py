"""Cycle-synchronous averaging, for a sound that repeats by a clock: a manikin, a loop or a paced heart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.arrays import Indices
from processing.dsp.smoothing import moving_average
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames, network_input
from processing.segmentation.neural.model import HEART

PERIODS_S = (0.27, 2.0)
FEWEST_CYCLES = 6
# A clock keeps time over this many cycles. A heart in sinus rhythm seldom does.
REACH_CYCLES = 4
# Neighbouring bands overlap, so every second one is enough.
SEARCHED_BANDS = slice(1, None, 2)
# The autocorrelation at that lag, in the bands that repeat best. Other bands may hold only noise. Nearly all real
# hearts of the tune group stay under it, and averaging would erase their variation.
BEST_BANDS = 4
LEAST_REPETITION = 0.6
# The same at each further cycle, up to this share of the recording.
LEAST_FAR_REPETITION, FAR_SHARE, MOST_FAR_CYCLES = 0.55, 0.6, 14
# A cycle is averaged if it is this like its neighbours, or if under its noise it has this share of their sounds. So no
# early beat or pause is averaged away.
LEAST_LIKENESS, LEAST_PRESENCE = 0.4, 0.75


@dataclass(frozen=True, eq=False)
class Repetition:
    """How a sound repeats."""

    power: Frames
    """The band powers, with the median over nearby cycles in the frames that repeat."""
    sources: Indices
    """Shape (cycles, frames): the frames at the same place in those cycles."""
    repeats: NDArray[np.bool_]
    """Whether each frame lies in a cycle like its neighbours."""

    def agreed(self, probabilities: Frames) -> Frames:
        """Give the frames that repeat the states that the network gave to most of their cycles."""
        # Squared, because the cycles' disagreement would otherwise blur every sound into doubt.
        votes = np.square(probabilities[:, :HEART].take(self.sources, axis=0).mean(axis=0))
        result = probabilities.copy()
        result[self.repeats, :HEART] = (votes / votes.sum(axis=1, keepdims=True))[self.repeats]
        return result


def find_repetition(power: Frames) -> Repetition | None:
    """Average band powers of shape (frames, bands) over nearby cycles. Returns None if the sound does not repeat."""
    features = network_input(power[:, SEARCHED_BANDS])
    features = features - features.mean(axis=0)
    if (found := _period(features)) is None:
        return None
    period, bands = found
    if not _keeps_time(features[:, bands], period):
        return None
    # The cycles nearest to each frame, all inside the recording.
    count = min(2 * REACH_CYCLES + 1, int((len(power) - 1) / period))
    frames = np.arange(len(power))
    back = np.minimum(frames // period, np.maximum(count // 2, count - 1 - (len(power) - 1 - frames) // period))
    sources = np.round(frames + (np.arange(count)[:, None] - back) * period).astype(int).clip(0, len(power) - 1)
    median = np.sort(power.take(sources, axis=0), axis=0)[count // 2]

    def over_cycle(values: Frames) -> Frames:
        return moving_average(values.sum(axis=1), int(period) // 2 * 2 + 1)

    own, usual = features[:, bands], network_input(median[:, SEARCHED_BANDS])[:, bands]
    usual = usual - usual.mean(axis=0)
    alike = over_cycle(own * usual) > LEAST_LIKENESS * np.sqrt(over_cycle(own * own) * over_cycle(usual * usual))
    sounds, reached = np.maximum(usual, 0), np.sqrt(np.minimum(power / (median + 1e-20), 1))[:, SEARCHED_BANDS]
    repeats = alike | (over_cycle(sounds * reached[:, bands]) > LEAST_PRESENCE * over_cycle(sounds))
    return Repetition(np.where(repeats[:, None], median, power), sources, repeats)


def _keeps_time(features: Frames, period: float) -> bool:
    """Whether the sound still repeats many cycles later. The steadiest heart has drifted by then."""
    cycles = min(int(FAR_SHARE * len(features) / period), MOST_FAR_CYCLES)
    lags = np.rint(np.arange(REACH_CYCLES, cycles + 1) * period).astype(int)
    least = LEAST_FAR_REPETITION * np.square(features).mean()
    return all(max((features[at:] * features[:-at]).mean() for at in (lag - 1, lag, lag + 1)) > least for lag in lags)


def _period(features: Frames) -> tuple[float, Indices] | None:
    """In frames, with the bands that repeat best."""
    length = len(features)
    shortest = round(PERIODS_S[0] * FRAME_RATE_HZ)
    longest = min(round(PERIODS_S[1] * FRAME_RATE_HZ), length // FEWEST_CYCLES)
    if longest <= shortest:
        return None
    reach = longest * REACH_CYCLES
    size = fft.next_fast_len(length + reach, real=True)
    sums = fft.irfft(np.abs(fft.rfft(features.T, size)) ** 2, size)[:, :reach].T
    correlation = sums / (sums[0] + 1e-9) * (length / (length - np.arange(reach, dtype=np.float32)))[:, None]
    # Every period to a fraction of a frame, judged at its multiples.
    lags = np.arange(shortest * REACH_CYCLES, reach)
    multiples = np.round(np.outer(np.arange(1, REACH_CYCLES + 1) / REACH_CYCLES, lags)).astype(int)
    repetition = correlation[multiples].min(axis=0)
    scores = np.sort(repetition, axis=1)[:, -BEST_BANDS:].mean(axis=1)
    best = int(scores.argmax())
    if scores[best] < LEAST_REPETITION:
        return None
    return lags[best] / REACH_CYCLES, np.argsort(repetition[best])[-BEST_BANDS:]
