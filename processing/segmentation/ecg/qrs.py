"""Visagie's QRS detector and choice of cycles (section 4.1.2), with checks of each peak's shape and height."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from processing.dsp.arrays import Float32, Float64
from processing.preprocessing.normalization import resample
from processing.recording import Samples, Trace
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ, loud_level, running_percentile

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
# A beat's shape, from before its QRS complex to its T wave. Real beats repeat it, and noise does not.
SHAPE_BAND_HZ, SHAPE_S, SHAPE_SHIFT_S = (2.0, 30.0), (-0.12, 0.36), 0.02
LEAST_SIMILARITY, MOST_COMPARED = 0.6, 60
# A shape that a quarter of the beats share counts, so both kinds of beat in bigeminy and trigeminy do.
SIMILARITY_PERCENTILE = 75
FEWEST_COMPARED, NEIGHBOURS = 6, 7
# Of the neighbouring peaks, so many must be alike for an odd one among them to count, and for any to count.
LEAST_ALIKE_SHARE, CHANCE_SHARE = 0.6, 0.3
STEADY_RATIOS = (0.85, 1.15)


def qrs_onsets(ecg: Trace) -> Float64:
    """Detect the QRS complexes of an ECG lead of either polarity, and return their onsets in seconds.

    Samples that are not finite are interpolated. The result is empty for a lead that is flat, holds only noise or is
    shorter than `SHORTEST_S`.
    """
    valid = np.isfinite(ecg.samples)
    if valid.sum() < SHORTEST_S * ecg.rate_hz:
        return np.empty(0)
    samples = ecg.samples
    if not valid.all():
        samples = np.interp(np.arange(len(valid)), np.flatnonzero(valid), samples[valid]).astype(np.float32)
    slow = resample(samples - np.median(samples), ecg.rate_hz, FRAME_RATE_HZ)
    size = round(AVERAGE_S * FRAME_RATE_HZ)
    steepness = np.convolve(np.diff(_band_passed(slow, BAND_HZ)) ** 2, np.full(size + 1, 1 / size), "same").astype(
        np.float32
    )
    # Recorders and filters both leave a step at the ends.
    steepness[: 2 * size] = steepness[-2 * size :] = 0
    level, background = loud_level(steepness), running_percentile(steepness, BACKGROUND_WINDOW_S, BACKGROUND_PERCENTILE)
    # The floor keeps rounding error in a flat stretch from passing for beats.
    usable = level > LEAST_CONTRAST * background + 1e-6 * steepness.max()
    height = np.where(usable, THRESHOLD * level, np.inf)
    middles, _ = signal.find_peaks(steepness, height=height, distance=REFRACTORY_S * FRAME_RATE_HZ)
    middles = _without_odd_shapes(_band_passed(slow, SHAPE_BAND_HZ), middles)
    soon = np.diff(middles, prepend=-np.inf) < T_WAVE_S * FRAME_RATE_HZ
    middles = middles[~(soon & (2 * steepness[middles] < np.roll(steepness[middles], 1)))]
    middles = _without_low_peaks(middles, steepness[middles])
    return np.asarray((middles + 0.5) / FRAME_RATE_HZ - QRS_S / 2)


def _band_passed(samples: Samples, band_hz: tuple[float, float]) -> Float64:
    return np.asarray(
        signal.sosfiltfilt(signal.butter(4, band_hz, "bandpass", fs=FRAME_RATE_HZ, output="sos"), samples)
    )


def _similarity(lead: Float64, middles: NDArray[np.intp]) -> Float64:
    """How well the lead around each peak correlates with that around the others."""
    lags = np.arange(*(round(limit_s * FRAME_RATE_HZ) for limit_s in SHAPE_S))

    def shapes(frames: NDArray[np.intp]) -> Float64:
        pieces = lead.take(frames[:, None] + lags, mode="clip")
        pieces -= pieces.mean(axis=1, keepdims=True)
        return np.asarray(pieces / np.linalg.norm(pieces, axis=1, keepdims=True).clip(1e-30))

    picks = np.linspace(0, len(middles) - 1, min(len(middles), MOST_COMPARED)).astype(np.intp)
    others, reach = shapes(middles[picks]), round(SHAPE_SHIFT_S * FRAME_RATE_HZ)
    correlations = np.max([shapes(middles + shift) @ others.T for shift in range(-reach, reach + 1)], axis=0)
    correlations[picks, np.arange(len(picks))] = 0
    return np.asarray(np.percentile(correlations, SIMILARITY_PERCENTILE, axis=1))


def _without_odd_shapes(lead: Float64, middles: NDArray[np.intp]) -> NDArray[np.intp]:
    """One peak unlike the others may be an ectopic beat, if a pause follows. Several together are noise."""
    if len(middles) < FEWEST_COMPARED:
        return middles
    alike = _similarity(lead, middles) >= LEAST_SIMILARITY
    before, after = np.r_[False, alike[:-1]], np.r_[alike[1:], False]
    share = ndimage.uniform_filter1d(alike.astype(float), NEIGHBOURS)
    readable = share >= np.where(alike | (before & after), CHANCE_SHARE, LEAST_ALIKE_SHARE)
    return _without_interpolated(middles[readable], alike[readable])


def _without_low_peaks(middles: NDArray[np.intp], heights: Float32) -> NDArray[np.intp]:
    """Drop the low peaks between beats, which are P waves, T waves or noise."""
    tall = heights >= ndimage.maximum_filter1d(heights, 5) / 2 if len(heights) else np.zeros(0, bool)
    return _without_interpolated(middles, tall, LONGEST_CYCLE_S)


def _without_interpolated(
    middles: NDArray[np.intp], sure: NDArray[np.bool_], longest_s: float = np.inf
) -> NDArray[np.intp]:
    """Drop the peaks between two `sure` ones that are an ordinary cycle apart. An early beat has a pause."""
    gaps = np.diff(middles[sure])
    if len(gaps) < 3 or np.median(gaps) > longest_s * FRAME_RATE_HZ:
        return middles
    ordinary = np.r_[False, gaps < ORDINARY_CYCLE * np.median(gaps), False]
    kept: NDArray[np.intp] = middles[sure | ~ordinary[np.cumsum(sure)]]
    return kept


def steady_cycles(onsets_s: Float64) -> NDArray[np.bool_]:
    """Return for each QRS onset whether its cycle lasts within 15% of both the one before and the one after."""
    steady = np.zeros(len(onsets_s), bool)
    periods_s = np.diff(onsets_s)
    ratios = np.array([periods_s[1:-1] / periods_s[:-2], periods_s[1:-1] / periods_s[2:]])
    steady[1:-2] = ((ratios >= STEADY_RATIOS[0]) & (ratios <= STEADY_RATIOS[1])).all(axis=0)
    return steady
