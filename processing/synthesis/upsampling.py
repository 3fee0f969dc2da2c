"""Raising the rate of an endless sound with a delay of 4 ms. soxr's streams hold back up to a thousand samples."""

from collections.abc import Callable
from math import ceil

import numpy as np

from processing.recording import Samples

FACTOR = 4
REACH = 16  # samples of the source, on each side
_LAGS = np.arange(-REACH * FACTOR, REACH * FACTOR + 1) / FACTOR
KERNEL = (np.sinc(_LAGS) * np.kaiser(len(_LAGS), 9)).astype(np.float32)


class Upsampler:
    """Raises the sample rate of the stream that `read(count)` returns by `FACTOR`, with a windowed sinc."""

    def __init__(self, read: Callable[[int], Samples]) -> None:
        self._read = read
        self._past: Samples = np.zeros(len(KERNEL) - 1, np.float32)
        self._ready: Samples = np.zeros(0, np.float32)

    def read(self, count: int) -> Samples:
        """Return the next `count` samples at the higher rate; fewer once the source has ended."""
        if count > len(self._ready) and len(source := self._read(ceil((count - len(self._ready)) / FACTOR))):
            spaced = np.concatenate((self._past, np.zeros(FACTOR * len(source), np.float32)))
            spaced[len(self._past) :: FACTOR] = source
            self._past = spaced[-len(self._past) :]
            self._ready = np.concatenate((self._ready, np.convolve(spaced, KERNEL, "valid")))
        block, self._ready = self._ready[:count], self._ready[count:]
        return block
