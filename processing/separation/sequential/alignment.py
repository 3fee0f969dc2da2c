"""Aligning stretches by cross-correlation, as if they had been recorded together (Hedayioglu 2014, 3.10 and 3.11)."""

from collections.abc import Sequence

import numpy as np

from processing.dsp.arrays import Array

LEAST_OVERLAP = 0.5
# A sensor receives a source inverted less often than a half-period's shift makes it seem so.
INVERTED_WEIGHT = 0.85
# Among lags that match equally well, as whole periods do, the one that keeps the most wins.
OVERLAP_WEIGHT = 0.02
SHORTEST_PERIOD_S = 0.25


def align(stretches: Sequence[Array]) -> tuple[list[int], int]:
    """Align stretches. Returns where their common part begins in each, and its length, in samples."""
    starts, length = [0], len(stretches[0])
    for stretch in stretches[1:]:
        shared = [each[start : start + length] for each, start in zip(stretches, starts, strict=False)]
        lags, overlaps = _lags(length, len(stretch), LEAST_OVERLAP)
        matches = np.stack([_correlation(each, stretch, lags) for each in shared])
        scores = np.square(np.maximum(matches, -INVERTED_WEIGHT * matches)).mean(axis=0)
        best = int(np.argmax(scores * (1 + OVERLAP_WEIGHT * overlaps / overlaps.max())))
        lag, length = int(lags[best]), int(overlaps[best])
        starts = [*(start + max(0, -lag) for start in starts), max(0, lag)]
    return starts, length


def periodicity(stretch: Array, rate_hz: float) -> float:
    """Return a stretch's highest normalised autocorrelation at a plausible period: 1 if it is periodic."""
    lags, _ = _lags(len(stretch), len(stretch), LEAST_OVERLAP)
    lags = lags[lags > min(SHORTEST_PERIOD_S * rate_hz, len(stretch) / 8)]
    return float(np.abs(_correlation(stretch, stretch, lags)).max())


def _lags(first: int, second: int, least_share: float) -> tuple[Array, Array]:
    lags = np.arange(1 - first, second)
    overlaps = np.minimum(first, second - lags) - np.maximum(0, -lags)
    enough = overlaps >= least_share * min(first, second)
    return lags[enough], overlaps[enough]


def _correlation(first: Array, second: Array, lags: Array) -> Array:
    """Of first[n] with second[n + lag], over the part where both exist."""
    from scipy.signal import correlate

    products = correlate(second, first, method="fft")[lags + len(first) - 1]
    begin, end = np.maximum(0, -lags), np.minimum(len(first), len(second) - lags)
    energies = []
    for signal, shift in ((first, 0), (second, lags)):
        running = np.r_[0, np.cumsum(np.square(signal))]
        # A part that is nearly silent would match anything.
        energies.append(
            np.maximum(running[end + shift] - running[begin + shift], 0.4 * running[-1] * (end - begin) / len(signal))
        )
    return np.asarray(products / np.sqrt(energies[0] * energies[1]))
