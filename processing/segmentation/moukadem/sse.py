"""Moukadem's SSE: heart sounds are the peaks of the Shannon energy of the S-transform's columns (section 3.4)."""

import numpy as np

from processing.annotations import Segmentation
from processing.dsp.arrays import Float32
from processing.progress import Progress, no_progress
from processing.recording import Recording
from processing.segmentation.moukadem.pipeline import segment_by
from processing.segmentation.moukadem.smatrix import shannon_energy, smoothed

SMOOTHING_S = 0.03


def segment(recording: Recording, *, progress: Progress = no_progress, naming: str = "rhythm") -> Segmentation:
    """Find S1 and S2 as peaks of the S-transform's Shannon energy.

    `naming` is one of `NAMINGS`, and says how S1 is told from S2; any other raises `InputError`.
    """
    return segment_by(envelope, "sse", recording, naming, progress)


def envelope(magnitude: Float32, progress: Progress = no_progress) -> Float32:
    """Return the smoothed Shannon energy of each frame of an S-transform's magnitude."""
    total = np.zeros(magnitude.shape[1], np.float32)
    for done, voice in enumerate(magnitude):
        progress(done / len(magnitude))
        total += shannon_energy(voice)
    return smoothed(total, SMOOTHING_S)
