"""Cycle-synchronous averaging, for a sound that repeats by a clock: a manikin, a loop or a paced heart."""

import numpy as np
from scipy import fft

from processing.dsp.arrays import Indices
from processing.dsp.smoothing import moving_average
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames, network_input

PERIODS_S = (0.27, 2.0)
FEWEST_CYCLES = 6
# A clock keeps time over this many cycles. A heart in sinus rhythm seldom does.
REACH_CYCLES = 4
# The autocorrelation at that lag, in the bands that repeat best. Other bands may hold only noise.
BEST_BANDS = 8
LEAST_REPETITION = 0.35
# A cycle that is less like its neighbours than this stays as it is, so that no early beat or pause is averaged away.
LEAST_LIKENESS = 0.4


def averaged_cycles(power: Frames) -> Frames | None:
    """Replace each frame's band powers with their median over nearby cycles; None if the sound does not repeat."""
    features = network_input(power)
    features = features - features.mean(axis=0)
    if (found := _period(features)) is None:
        return None
    period, bands = found
    # The cycles nearest to each frame, all inside the recording.
    count = min(2 * REACH_CYCLES + 1, int((len(power) - 1) / period))
    frames = np.arange(len(power))
    back = np.minimum(frames // period, np.maximum(count // 2, count - 1 - (len(power) - 1 - frames) // period))
    sources = np.round(frames + (np.arange(count)[:, None] - back) * period).astype(int).clip(0, len(power) - 1)
    median = np.sort(power.take(sources, axis=0), axis=0)[count // 2]

    own, usual = features[:, bands], network_input(median)[:, bands]
    usual = usual - usual.mean(axis=0)
    window = int(period) // 2 * 2 + 1
    shared, *each = (moving_average((a * b).sum(axis=1), window) for a, b in ((own, usual), (own, own), (usual, usual)))
    alike = shared > LEAST_LIKENESS * np.sqrt(each[0] * each[1])
    return np.where(alike[:, None], median, power)


def _period(features: Frames) -> tuple[float, Indices] | None:
    """In frames, with the bands that repeat best."""
    length = len(features)
    shortest = round(PERIODS_S[0] * FRAME_RATE_HZ)
    longest = min(round(PERIODS_S[1] * FRAME_RATE_HZ), length // FEWEST_CYCLES)
    if longest <= shortest:
        return None
    reach = longest * REACH_CYCLES
    size = fft.next_fast_len(length + reach, real=True)
    sums = fft.irfft(np.abs(fft.rfft(features, size, axis=0)) ** 2, size, axis=0)[:reach]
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
