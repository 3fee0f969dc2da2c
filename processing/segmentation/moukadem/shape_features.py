"""Moukadem's descriptions of a single sound (section 3.6). Each gives one row of features a sound."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from processing.dsp.arrays import Float64
from processing.progress import no_progress
from processing.recording import Trace
from processing.segmentation.moukadem.osse import ALPHAS, REACH_S, centred_excerpts, concentration, local_transforms
from processing.segmentation.moukadem.smatrix import shannon_energy
from processing.transforms.stransform import s_transform

BINS = 10
# Higher than the band that locates sounds: S2 differs from S1 most above 100 Hz.
VOICES_HZ = np.geomspace(25, 400, 40)
TAPERED_FRACTION = 0.3
MODES = 4
MOST_SIFTINGS = 30
MEDIAN_SAMPLES = 11
# Outside this range the window is longer than a sound's surroundings, or no longer tells the voices apart.
EXPONENTS = np.arange(0.7, 1.55, 0.1)


def singular_vectors(trace: Trace, centres_s: Float64) -> Float64:
    """Compute the time-frequency features: histograms of the first singular vector along each axis of the S-matrix."""
    rows = []
    for sound in _excerpts(trace, centres_s):
        over_pitch, _, over_time = np.linalg.svd(np.abs(s_transform(sound, trace.rate_hz, VOICES_HZ)), False)
        rows.append(np.concatenate((_histogram(over_time[0]), _histogram(over_pitch[:, 0]))))
    return np.array(rows)


def empirical_modes(trace: Trace, centres_s: Float64) -> Float64:
    """Compute the FV features: the mean histogram of the Shannon energies of the first intrinsic mode functions."""
    from PyEMD import EMD

    rows = []
    for sound in _excerpts(trace, centres_s):
        # So that the polarity cannot matter.
        upright = sound * np.sign(sound[np.abs(sound).argmax()])
        modes = np.abs(EMD(MAX_ITERATION=MOST_SIFTINGS).emd(upright.astype(np.float64), max_imf=MODES)[:MODES])
        energies = ndimage.median_filter(shannon_energy(modes / modes.max(axis=1, keepdims=True)), (1, MEDIAN_SAMPLES))
        rows.append(np.mean([_histogram(energy) for energy in energies], axis=0))
    return np.array(rows)


def window_parameters(trace: Trace, centres_s: Float64) -> Float64:
    """Find the α (with p = 1) and the p (with α = 1) that concentrate each sound's S-transform most."""
    windows = [(alpha, 1.0) for alpha in ALPHAS] + [(1.0, p) for p in EXPONENTS]
    measures = np.concatenate(
        [concentration(each) for _, each in local_transforms(trace, centres_s, windows, no_progress)]
    )
    by_alpha, by_p = np.split(measures, [len(ALPHAS)], axis=1)
    return np.column_stack((ALPHAS[by_alpha.argmax(axis=1)], EXPONENTS[by_p.argmax(axis=1)]))


SHAPES: dict[str, Callable[[Trace, Float64], Float64]] = {
    "svd": singular_vectors,
    "emd": empirical_modes,
    "alpha": window_parameters,
}


def _excerpts(trace: Trace, centres_s: Float64) -> NDArray[np.float32]:
    length = round(2 * REACH_S * trace.rate_hz)
    sounds = centred_excerpts(trace, centres_s, length) * signal.windows.tukey(length, TAPERED_FRACTION)
    return np.asarray(sounds / np.abs(sounds).max(axis=1, keepdims=True), np.float32)


def _histogram(vector: NDArray[np.floating]) -> Float64:
    """The squares of a unit vector are a density. This is the histogram of its distribution function."""
    distribution = np.cumsum(vector.astype(np.float64) ** 2)
    return np.asarray(np.histogram(distribution / distribution[-1], BINS, (0, 1))[0] / len(vector))
