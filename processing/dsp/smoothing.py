"""Moving averages."""

from typing import Literal

import numpy as np
from scipy import ndimage

from processing.dsp.arrays import Array


def moving_average(
    values: Array, window: int | Array, *, ends: Literal["edge", "symmetric", "reflect"] = "edge"
) -> Array:
    """Average along the first axis, with no delay.

    `window` is an odd number of equally weighted samples, or an odd number of symmetric weights, which need not sum
    to 1. Beyond its ends, `values` is taken to repeat its last sample (`edge`) or to be mirrored, with that sample
    (`symmetric`) or about it (`reflect`). Returns an array of the same shape and floating-point type.
    """
    weights = np.ones(window) if isinstance(window, int) else window
    mode = {"edge": "nearest", "symmetric": "reflect", "reflect": "mirror"}[ends]
    return np.asarray(ndimage.correlate1d(values, weights / weights.sum(), axis=0, mode=mode))
