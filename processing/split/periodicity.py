"""Whether a value that is measured once a beat rises and falls at the pace of breathing."""

import numpy as np
from scipy import stats

from processing.dsp.arrays import Array

SLOWEST_HZ, FASTEST_HZ = 0.1, 0.9  # 6 to 54 breaths a minute
FASTEST_SHARE = 0.48  # of the heart rate: a faster swing cannot be told from alternans
RATES = 24
STEADY_BREATHS = 0.8  # over about this many breaths the pace is taken to hold
TREND_S = 5.0  # the deviation of the Gaussian that averages the breaths away
FEWEST_BEATS = 8
STRETCH_BEATS, MOST_STRETCHES = 64, 6
SHUFFLES = 500
FALSE_ALARMS, SURELY_PERIODIC = 0.05, 0.02
TINY = 1e-20


def detrending(times_s: Array) -> Array:
    """The matrix that takes from values at these times what is slower than breathing."""
    weights = np.exp(-0.5 * ((times_s - times_s[:, None]) / TREND_S) ** 2)
    return np.asarray(np.eye(len(times_s)) - weights / weights.sum(axis=1, keepdims=True))


def chance_of_periodicity(times_s: Array, values: Array) -> float:
    """The share of shuffles of the beats that give as high a peak in the smoothed periodogram. NaN is skipped."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < FEWEST_BEATS:
        return 1.0
    fastest_hz = np.clip(FASTEST_SHARE / (np.median(np.diff(times_s)) + TINY), SLOWEST_HZ, FASTEST_HZ)
    rates_hz = np.geomspace(SLOWEST_HZ, fastest_hz, RATES)
    stretches, rng = np.array_split(known, -(-len(known) // STRETCH_BEATS)), np.random.default_rng(0)
    peaks = np.zeros(SHUFFLES)
    for rows in stretches[:: -(-len(stretches) // MOST_STRETCHES)]:
        orders = rng.permuted(np.tile(values[rows], (SHUFFLES, 1)), axis=1)
        orders[0] = values[rows]
        peaks += _peaks(times_s[rows], orders - orders[0].mean(), rates_hz)
    return float(np.mean(peaks >= peaks[0]))


def follows_breathing(times_s: Array, values: Array, cues: Array | None) -> bool:
    """Whether `values` rise and fall with the breath, by their own course or together with `cues`."""
    return chance_of_periodicity(times_s, values) <= SURELY_PERIODIC or (
        cues is not None and chance_of_breathing(times_s, values, cues) <= FALSE_ALARMS
    )


def chance_of_breathing(times_s: Array, values: Array, cues: Array) -> float:
    """The chance that `values` would follow the breath so well if they did not: Fisher's combination of three tests.

    A child breathes too fast and unevenly for the periodogram alone. So the values are also held against `cues`, of
    shape (beats, 2): the length of each beat's cycle and the loudness of its S1, both of which breathing changes.
    """
    ranks = stats.rankdata(values, nan_policy="omit")
    own, before, s1 = (
        _chance_of_correlation(times_s, ranks, cue) for cue in (cues[:, 0], np.r_[np.nan, cues[:-1, 0]], cues[:, 1])
    )
    chances = (chance_of_periodicity(times_s, ranks), min(2 * own, 2 * before, 1), s1)
    return float(stats.combine_pvalues(np.maximum(chances, TINY)).pvalue)


def _chance_of_correlation(times_s: Array, ranks: Array, cue: Array) -> float:
    rows = np.flatnonzero(np.isfinite(ranks + cue))[: STRETCH_BEATS * MOST_STRETCHES]
    if len(rows) < FEWEST_BEATS or not np.ptp(ranks[rows]) or not np.ptp(cue[rows]):
        return 1.0
    detrend = detrending(times_s[rows])
    return float(stats.pearsonr(detrend @ ranks[rows], detrend @ stats.rankdata(cue[rows])).pvalue)


def _peaks(times_s: Array, orders: Array, rates_hz: Array) -> Array:
    """For each row of values, the power at its strongest rate, in deviations of what chance gives there."""
    breaths = rates_hz[:, None, None] * (times_s - times_s[:, None])
    kernels = np.exp(-0.5 * (breaths / STEADY_BREATHS) ** 2) * np.cos(2 * np.pi * breaths)
    orders = orders @ detrending(times_s).T
    powers = np.einsum("rsb,sb->rs", orders @ kernels, orders)
    powers -= powers.mean(axis=1, keepdims=True)
    return np.asarray((powers / (powers.std(axis=1, keepdims=True) + TINY)).max(axis=0))
