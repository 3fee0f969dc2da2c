"""Visagie's denoising (section 4.1): a band-pass, then a threshold on the wavelet coefficients."""

import numpy as np
import pywt
from scipy import signal

from processing.progress import Progress, no_progress
from processing.recording import Samples, Trace

BAND_HZ = (25.0, 700.0)
WAVELET, LEVELS = "db7", 7
# The threshold is the larger of these two. The full SURE threshold took some heart sounds with it.
SURE_FACTOR = 0.3
NOISE_SIGMAS = 4.0
# Noise changes over a long recording, so each stretch of about this length has its own threshold.
STRETCH_S = 15.0
MEDIAN_OF_UNIT_NOISE = 0.6745


def denoise(trace: Trace, progress: Progress = no_progress) -> Trace:
    """Band-pass and denoise a trace at the analysis rate. The result keeps its scale and timing."""
    levels = min(LEVELS, pywt.dwt_max_level(len(trace.samples), WAVELET))
    if levels < 1:
        return trace
    sections = signal.butter(4, BAND_HZ, "bandpass", fs=trace.rate_hz, output="sos").astype(np.float32)
    padding = min(len(trace.samples) - 1, round(3 * trace.rate_hz / BAND_HZ[0]))
    passed = signal.sosfiltfilt(sections, trace.samples, padtype="even", padlen=padding)
    coefficients = pywt.wavedec(passed, WAVELET, level=levels)
    count = max(1, round(trace.duration_s / STRETCH_S))
    for done, stretch in enumerate(zip(*(np.array_split(level, count) for level in coefficients), strict=True)):
        progress(done / count)
        least = NOISE_SIGMAS * _noise_sigma(stretch[-1])
        for level in stretch:
            threshold = max(least, SURE_FACTOR * sure_threshold(level))
            level -= level.clip(-threshold, threshold)
    samples = pywt.waverec(coefficients, WAVELET)[: len(trace.samples)]
    return Trace(np.asarray(samples, np.float32), trace.rate_hz)


def sure_threshold(coefficients: Samples) -> float:
    """Return the soft threshold with the least error by Stein's unbiased estimate of risk."""
    squares = np.sort(coefficients.astype(np.float64) ** 2)
    zeroed = np.arange(1, len(squares) + 1)
    risk = np.cumsum(squares) + (len(squares) - zeroed) * squares - 2 * zeroed * _noise_sigma(coefficients) ** 2
    return float(np.sqrt(squares[risk.argmin()]))


def _noise_sigma(coefficients: Samples) -> float:
    """From the median, which the heart sounds themselves hardly move."""
    return float(np.median(np.abs(coefficients))) / MEDIAN_OF_UNIT_NOISE
