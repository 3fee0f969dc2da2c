"""The Wigner-Ville and Choi-Williams distributions of the analytic signal, over a window of lags (Visagie, 2)."""

from math import ceil, floor, sqrt

import numpy as np
from scipy import fft

from processing.dsp.analytic import analytic_spectrum
from processing.dsp.arrays import Float32, Float64
from processing.recording import Trace
from processing.transforms.pixels import Analyser, excerpt, fade_ends, highest

PADDING = 4
BLOCK_S = 1.0
# The Hilbert transform reaches far: this much sound on each side settles it.
SETTLING_S = 0.25
KERNEL_REACH_SIGMAS = 4.0


def analyser(trace: Trace, low_hz: float, high_hz: float, *, window_ms: float, sigma: float | None = None) -> Analyser:
    """Return a Wigner-Ville analyser of `trace` from `low_hz` to `high_hz`, with a lag window of `window_ms`.

    With `sigma`, it is smoothed by Choi and Williams's kernel exp(-θ²τ²/σ).
    """
    rate_hz = trace.rate_hz
    longest_lag = max(2, round(window_ms / 2000 * rate_hz))
    lags = np.arange(longest_lag + 1)
    window = np.blackman(2 * longest_lag + 1).astype(np.float32)
    window = window[longest_lag:] / window.sum()
    length = fft.next_fast_len(PADDING * 2 * longest_lag, real=True)
    bins = slice(floor(low_hz * length / rate_hz), min(ceil(high_hz * length / rate_hz), length // 2) + 1)
    # In time the kernel is a Gaussian of τ·√(2/σ).
    smoothing = ceil(KERNEL_REACH_SIGMAS * longest_lag * sqrt(2 / sigma)) if sigma else 0
    settling = ceil(SETTLING_S * rate_hz)
    margin = settling + longest_lag + smoothing

    def block(edges_s: Float64) -> Float32:
        first = floor(edges_s[0] * rate_hz)
        count = ceil(edges_s[-1] * rate_hz) + 1 - first
        samples = excerpt(trace, first - margin, first + count + margin)
        fade_ends(samples, settling)
        # At twice the rate, since the two factors lie half a lag before and after each instant.
        spectrum = analytic_spectrum(fft.rfft(samples, norm="forward"), len(samples))
        signal = fft.ifft(spectrum, 2 * len(samples), norm="forward")
        instants = 2 * np.arange(margin - smoothing, margin + count + smoothing)[:, None]
        products = signal[instants + lags] * signal[instants - lags].conj()
        if sigma:
            padded = fft.next_fast_len(len(products))
            exponent = np.outer(2 * np.pi * fft.fftfreq(padded), lags).astype(np.float32) ** 2 / np.float32(sigma)
            ambiguity = fft.fft(products, padded, axis=0) * np.exp(-np.minimum(exponent, 30))
            products = fft.ifft(ambiguity, axis=0)[smoothing : smoothing + count]
        power = fft.hfft(products * window, length)[:, bins]
        # Negative values are interference between components, and have no level in dB.
        return highest(np.sqrt(np.maximum(power, 0)), (first + np.arange(count)) / rate_hz, edges_s).T

    return Analyser(fft.rfftfreq(length, 1 / rate_hz)[bins], block, BLOCK_S)
