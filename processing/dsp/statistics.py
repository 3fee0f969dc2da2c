"""Order statistics of small arrays.

They equal NumPy's, whose overhead on such arrays was a sixth of the time of `analyze`. Its sort is vectorised, and
its selection is not.
"""

import numpy as np

from processing.dsp.arrays import Array


def percentiles(values: Array, *percents: float, axis: int = -1) -> list[Array]:
    """Compute `numpy.percentile` of finite `values` along `axis`. Returns one result for each of `percents`."""
    ranked = np.sort(values, axis=axis)
    last, results = ranked.shape[axis] - 1, []
    for percent in percents:
        below, share = divmod(percent / 100 * last, 1)
        lower, upper = ranked.take(int(below), axis), ranked.take(min(int(below) + 1, last), axis)
        results.append(lower + share * (upper - lower))
    return results


def median(values: Array, axis: int = -1) -> Array:
    """Compute `numpy.median` of finite `values` along `axis`."""
    return percentiles(values, 50, axis=axis)[0]
