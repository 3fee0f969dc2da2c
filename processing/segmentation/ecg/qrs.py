"""Visagie's QRS detector and choice of cycles (section 4.1.2)."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from processing.dsp.arrays import Float64
from processing.preprocessing.normalization import resample
from processing.recording import Trace
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ, loud_level, running

# The thesis has only the low-pass, and took T waves for beats (section 6.1.1).
BAND_HZ = (8.0, 40.0)
AVERAGE_S = 0.05
# Of the nearby complexes' height. The thesis takes the whole recording's highest, which one artefact can spoil.
THRESHOLD = 0.15
REFRACTORY_S = 0.22
# A peak this soon after one that is over twice as high is its T wave.
T_WAVE_S = 0.45
# Against the median cycle. Where that is longer than the second, low complexes may alternate with tall ones.
ORDINARY_CYCLE, LONGEST_CYCLE_S = 1.3, 1.2
# Equation 4.2.5 gives this at every heart rate, within 5 ms.
QRS_S = 0.08
# Complexes stand this many times above the quiet between them. The peaks of noise reach about 10.
LEAST_CONTRAST = 20.0
BACKGROUND_WINDOW_S, BACKGROUND_PERCENTILE = 6.0, 30
SHORTEST_S = 1.0
STEADY_RATIOS = (0.85, 1.15)


def qrs_onsets(ecg: Trace) -> Float64:
    """In seconds; none where the lead is flat or holds only noise. Polarity does not matter."""
    valid = np.isfinite(ecg.samples)
    if valid.sum() < SHORTEST_S * ecg.rate_hz:
        return np.empty(0)
    samples = ecg.samples
    if not valid.all():
        samples = np.interp(np.arange(len(valid)), np.flatnonzero(valid), samples[valid]).astype(np.float32)
    slow = resample(samples - np.median(samples), ecg.rate_hz, FRAME_RATE_HZ)
    slow = signal.sosfiltfilt(signal.butter(4, BAND_HZ, "bandpass", fs=FRAME_RATE_HZ, output="sos"), slow)
    size = round(AVERAGE_S * FRAME_RATE_HZ)
    steepness = np.convolve(np.diff(slow) ** 2, np.full(size + 1, 1 / size), "same")
    # Recorders and filters both leave a step at the ends.
    steepness[: 2 * size] = steepness[-2 * size :] = 0
    level, background = loud_level(steepness), running(steepness, BACKGROUND_WINDOW_S, BACKGROUND_PERCENTILE)
    # The floor keeps rounding error in a flat stretch from passing for beats.
    usable = level > LEAST_CONTRAST * background + 1e-6 * steepness.max()
    height = np.where(usable, THRESHOLD * level, np.inf)
    middles, _ = signal.find_peaks(steepness, height=height, distance=REFRACTORY_S * FRAME_RATE_HZ)
    soon = np.diff(middles, prepend=-np.inf) < T_WAVE_S * FRAME_RATE_HZ
    middles = middles[~(soon & (2 * steepness[middles] < np.roll(steepness[middles], 1)))]
    return np.asarray((_without_interpolated(middles, steepness[middles]) + 0.5) / FRAME_RATE_HZ - QRS_S / 2)


def _without_interpolated(middles: NDArray[np.intp], heights: Float64) -> NDArray[np.intp]:
    """Drop the low peaks inside a cycle of ordinary length: a P wave, a T wave or noise. An early beat has a pause."""
    tall = heights >= ndimage.maximum_filter1d(heights, 5) / 2 if len(heights) else np.zeros(0, bool)
    gaps = np.diff(middles[tall])
    if len(gaps) < 3 or np.median(gaps) > LONGEST_CYCLE_S * FRAME_RATE_HZ:
        return middles
    ordinary = np.r_[False, gaps < ORDINARY_CYCLE * np.median(gaps), False]
    kept: NDArray[np.intp] = middles[tall | ~ordinary[np.cumsum(tall)]]
    return kept


def steady_cycles(onsets_s: Float64) -> NDArray[np.bool_]:
    """For each onset, whether its cycle lasts within 15% of both the one before and the one after."""
    steady = np.zeros(len(onsets_s), bool)
    periods_s = np.diff(onsets_s)
    ratios = np.array([periods_s[1:-1] / periods_s[:-2], periods_s[1:-1] / periods_s[2:]])
    steady[1:-2] = ((ratios >= STEADY_RATIOS[0]) & (ratios <= STEADY_RATIOS[1])).all(axis=0)
    return steady
