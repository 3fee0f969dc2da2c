"""The peaks of an envelope, and how much each looks like a heart sound."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from processing.dsp.arrays import Float32
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ, loud_level, running_percentile

CLOSEST_S = 0.05
PROMINENCE_WINDOW_S = 0.3
# The rest are on the envelope's natural logarithm. The weights were tuned on the training group.
LEAST_PROMINENCE = 0.02
BACKGROUND_WINDOW_S = 1.5
BACKGROUND_PERCENTILE = 35
# Noise alone stands this far above its own background.
NOISE_CONTRAST = 1.0
# Standing out further is no better evidence: a knock would outweigh the beats around it.
MOST_CONTRAST = 2.5
CONTRAST_WEIGHT, PROMINENCE_WEIGHT, FAINTNESS_WEIGHT = 1.8, 0.5, 0.8


@dataclass(frozen=True, eq=False)
class Peaks:
    """The peaks of an envelope that may be heart sounds."""

    frames: NDArray[np.intp]
    evidence: NDArray[np.float32]
    """The log of the odds that the peak is S1 or S2, before its timing is known."""


def envelope_peaks(envelope: Float32) -> Peaks:
    """Find the peaks of a positive energy envelope at `FRAME_RATE_HZ`, and score each as a heart sound."""
    level = np.log(envelope)
    frames, found = signal.find_peaks(
        level,
        distance=CLOSEST_S * FRAME_RATE_HZ,
        prominence=LEAST_PROMINENCE,
        wlen=PROMINENCE_WINDOW_S * FRAME_RATE_HZ,
        plateau_size=(None, PROMINENCE_WINDOW_S * FRAME_RATE_HZ / 2),
    )
    contrast = level[frames] - running_percentile(level, BACKGROUND_WINDOW_S, BACKGROUND_PERCENTILE)[frames]
    faintness = np.maximum(loud_level(level)[frames] - level[frames], 0)
    evidence = (
        CONTRAST_WEIGHT * (np.minimum(contrast, MOST_CONTRAST) - NOISE_CONTRAST)
        + PROMINENCE_WEIGHT * np.minimum(found["prominences"], MOST_CONTRAST)
        - FAINTNESS_WEIGHT * faintness
    )
    return Peaks(frames, evidence.astype(np.float32))
