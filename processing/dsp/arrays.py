"""Type aliases for arrays, and the guard for dividing them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Float32 = NDArray[np.float32]
Float64 = NDArray[np.float64]
Complex64 = NDArray[np.complex64]
Indices = NDArray[np.intp]

TINY = 1e-20  # added to divisors, so that silence gives 0 and not NaN
