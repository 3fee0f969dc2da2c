"""The S-transform, with a Gaussian window of σ = α / f^p seconds (Moukadem, equations 2 and 6).

It is taken of the analytic signal, so a sinusoid of amplitude 1 has magnitude 1 on its own voice.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.analytic import analytic_spectrum
from processing.dsp.arrays import Complex64, Float64
from processing.recording import Samples, Trace
from processing.transforms.filter_bank import Bank, bank_analyser, voice_frequencies
from processing.transforms.pixels import Analyser

# A Gaussian is cut where it has fallen by 80 dB.
REACH_SIGMAS = 4.3
# A tone half way between two voices reads 0.12 dB low.
VOICE_STEP_SIGMAS = 1 / 3

Hz = TypeVar("Hz", float, Float64)


def s_transform(
    samples: Samples, rate_hz: float, frequencies_hz: Float64, *, alpha: float = 1, p: float = 1
) -> Complex64:
    """Compute the complex S-transform of a short, periodic signal, of shape (frequencies, samples).

    A voice's mean over time is the Fourier coefficient at its frequency, which is how the transform inverts.
    """
    spectrum = analytic_spectrum(fft.rfft(samples, norm="forward"), len(samples))
    bins_hz = fft.rfftfreq(len(samples), 1 / rate_hz)
    voices = fft.ifft(spectrum * gaussians(frequencies_hz, bins_hz, alpha, p), len(samples), norm="forward")
    carrier = np.exp(-2j * np.pi * np.outer(frequencies_hz, np.arange(len(samples)) / rate_hz))
    return np.asarray(voices * carrier, dtype=np.complex64)


def gaussians(frequencies_hz: Float64, at_hz: NDArray[np.floating], alpha: float, p: float) -> NDArray[np.float32]:
    """Return the gain of the voice at each of `frequencies_hz` at the bins `at_hz`, of shape (voices, bins)."""
    gain = at_hz.astype(np.float32, copy=False) - frequencies_hz.astype(np.float32)[:, None]
    gain *= gain
    gain *= (-0.5 / _sigma_hz(frequencies_hz, alpha, p) ** 2).astype(np.float32)[:, None]
    # Gains too small to matter would be subnormal numbers, which are slow.
    np.maximum(gain, -30, out=gain)
    np.exp(gain, out=gain)
    return gain


def analyser(trace: Trace, low_hz: float, high_hz: float, *, alpha: float, p: float) -> Analyser:
    """Return an analyser of `trace` from `low_hz` to `high_hz`. `alpha` and `p` set the window's width."""
    frequencies_hz = voice_frequencies(low_hz, high_hz, lambda hz: VOICE_STEP_SIGMAS * _sigma_hz(hz, alpha, p))
    return voices_at(trace, frequencies_hz, alpha=alpha, p=p)


def voices_at(trace: Trace, frequencies_hz: Float64, *, alpha: float = 1, p: float = 1) -> Analyser:
    """Return an analyser of the magnitudes at `frequencies_hz`, which must rise, for a trace of any length."""
    reach_hz = REACH_SIGMAS * _sigma_hz(frequencies_hz, alpha, p)
    bank = Bank(
        frequencies_hz,
        frequencies_hz - reach_hz,
        frequencies_hz + reach_hz,
        gain=lambda voices, at_hz: gaussians(frequencies_hz[voices], at_hz, alpha, p),
        reach_s=REACH_SIGMAS * alpha / frequencies_hz[0] ** p,
    )
    return bank_analyser(trace, bank)


def _sigma_hz(frequency_hz: Hz, alpha: float, p: float) -> Hz:
    """The window's width in frequency."""
    sigma_hz: Hz = frequency_hz**p / (2 * np.pi * alpha)
    return sigma_hz
