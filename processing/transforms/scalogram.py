"""The continuous wavelet transform with a Daubechies wavelet (Visagie uses db7).

The magnitude is that of the coefficients' analytic signal: real coefficients pass through zero twice a period.
"""

from functools import cache

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.arrays import Complex64, Float64
from processing.recording import Trace
from processing.transforms.filter_bank import Bank, bank_analyser, voice_frequencies
from processing.transforms.pixels import Analyser

VOICES_AN_OCTAVE = 24
# The band of a voice, in multiples of its frequency. It ends in the null after the wavelet's second side lobe.
HIGHEST_MULTIPLE = 8.5
CASCADE_LEVEL = 7
SPECTRUM_PADDING = 32


def analyser(trace: Trace, low_hz: float, high_hz: float, *, order: float) -> Analyser:
    """Return an analyser of `trace` from `low_hz` to `high_hz`, with the Daubechies wavelet of this `order`."""
    multiples, response, reach_periods = _wavelet(round(order))
    frequencies_hz = voice_frequencies(low_hz, high_hz, lambda hz: hz * (2 ** (1 / VOICES_AN_OCTAVE) - 1))

    def gain(voices: slice, at_hz: NDArray[np.float32]) -> Complex64:
        return np.interp(at_hz / frequencies_hz[voices, None], multiples, response, right=0).astype(np.complex64)

    lowest_hz, highest_hz = np.zeros_like(frequencies_hz), HIGHEST_MULTIPLE * frequencies_hz
    return bank_analyser(trace, Bank(frequencies_hz, lowest_hz, highest_hz, gain, reach_periods / frequencies_hz[0]))


@cache
def _wavelet(order: int) -> tuple[Float64, NDArray[np.complex128], float]:
    """The gain of correlating with the wavelet, over multiples of its peak frequency, and its reach in periods."""
    # PyWavelets' own `cwt` refuses the Daubechies family.
    _, shape, time = pywt.Wavelet(f"db{order}").wavefun(level=CASCADE_LEVEL)
    centre = np.average(time, weights=shape**2)
    length = fft.next_fast_len(SPECTRUM_PADDING * len(shape), real=True)
    frequencies = fft.rfftfreq(length, time[1] - time[0])
    response = np.conj(fft.rfft(shape, length) * np.exp(2j * np.pi * frequencies * centre))
    peak = np.abs(response).argmax()
    multiples = frequencies / frequencies[peak]
    kept = multiples <= HIGHEST_MULTIPLE
    return multiples[kept], response[kept] / abs(response[peak]), max(centre, time[-1] - centre) * frequencies[peak]
