"""Whether a value that is measured once a beat rises and falls at the pace of breathing."""

import numpy as np
from scipy import stats

from processing.dsp.arrays import TINY, Array

SLOWEST_HZ, FASTEST_HZ = 0.1, 0.9  # 6 to 54 breaths a minute
FASTEST_SHARE = 0.48  # of the heart rate: a faster swing cannot be told from alternans
RATES = 24
STEADY_BREATHS = 0.8  # over about this many breaths the pace is taken to hold
TREND_S = 5.0  # the deviation of the Gaussian that averages the breaths away
FEWEST_BEATS = 8
STRETCH_BEATS, MOST_STRETCHES = 64, 6
HALF_BREATH_BEATS = 2
SHUFFLES = 500
FALSE_ALARMS, SURELY_PERIODIC = 0.05, 0.02


def detrending(times_s: Array) -> Array:
    """Return the matrix that takes from values at these times what is slower than breathing."""
    weights = np.exp(-0.5 * ((times_s - times_s[:, None]) / TREND_S) ** 2)
    return np.asarray(np.eye(len(times_s)) - weights / weights.sum(axis=1, keepdims=True))


def p_value_of_periodicity(times_s: Array, values: Array) -> float:
    """Return the share of shuffles of the beats that peak as high in the smoothed periodogram. NaN is skipped."""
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
    """Test whether `values` rise and fall with the breath, by their own course or together with `cues`."""
    return p_value_of_periodicity(times_s, values) <= SURELY_PERIODIC or (
        cues is not None and p_value_of_breathing(times_s, values, cues) <= FALSE_ALARMS
    )


def p_value_of_breathing(times_s: Array, values: Array, cues: Array) -> float:
    """Test whether `values` follow the breath, by Fisher's combination of three tests. Returns the p-value.

    A child breathes too fast and unevenly for the periodogram alone. So the values are also held against `cues`, of
    shape (beats, 3): the length of each beat's cycle, the loudness of its S1, and that of the breath sounds before it.
    """
    cycle, s1, breath_sounds = (_swings(times_s, cue) for cue in cues.T)
    # On inspiration the cycle is shorter than it was about half a breath before, and the lungs are louder. One sum of
    # the two finds more than a test of each. S1 may grow or fade, so it has its own test.
    inspiration = np.pad(cycle, (HALF_BREATH_BEATS, 0))[: len(cycle)] - cycle + breath_sounds
    p_values = [_p_value_of_correlation(times_s, values, cue) for cue in (inspiration, s1)]
    p_values.append(p_value_of_periodicity(times_s, stats.rankdata(values, nan_policy="omit")))
    return float(stats.combine_pvalues(np.maximum(p_values, TINY)).pvalue)


def _swings(times_s: Array, values: Array) -> Array:
    """The ranks about their trend, with unit variance; 0 where a value is NaN."""
    swings, known = np.zeros(len(values)), np.flatnonzero(np.isfinite(values))[: STRETCH_BEATS * MOST_STRETCHES]
    if len(known) >= FEWEST_BEATS and np.ptp(values[known]):
        swings[known] = detrending(times_s[known]) @ stats.rankdata(values[known])
    return np.asarray(swings / (swings.std() + TINY))


def _p_value_of_correlation(times_s: Array, values: Array, cue: Array) -> float:
    swings = _swings(times_s, values)
    rows = np.flatnonzero(swings * cue)
    return float(stats.pearsonr(swings[rows], cue[rows]).pvalue) if len(rows) >= FEWEST_BEATS else 1.0


def _peaks(times_s: Array, orders: Array, rates_hz: Array) -> Array:
    """For each row of values, the power at its strongest rate, in deviations of what chance gives there."""
    breaths = rates_hz[:, None, None] * (times_s - times_s[:, None])
    kernels = np.exp(-0.5 * (breaths / STEADY_BREATHS) ** 2) * np.cos(2 * np.pi * breaths)
    orders = orders @ detrending(times_s).T
    powers = np.einsum("rsb,sb->rs", orders @ kernels, orders)
    powers -= powers.mean(axis=1, keepdims=True)
    return np.asarray((powers / (powers.std(axis=1, keepdims=True) + TINY)).max(axis=0))
