"""Moukadem's SRBF: the envelope is a radial basis network's output on 50 ms of the S-transform (section 3.3)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import distance

from processing.annotations import Segmentation
from processing.dsp.arrays import Float32
from processing.progress import Progress, no_progress
from processing.recording import Recording
from processing.segmentation.moukadem.parameters import fitted
from processing.segmentation.moukadem.pipeline import segment_by
from processing.segmentation.moukadem.smatrix import BLOCK_FRAMES, smoothed

# The window is five segments of 10 ms.
SEGMENTS, SEGMENT_FRAMES = 5, 2
SMOOTHING_S = 0.03
# Peaks are judged on the envelope's logarithm. An output below this is the network's error, not a fainter sound.
FLOOR = 0.04


def segment(recording: Recording, *, progress: Progress = no_progress, naming: str = "rhythm") -> Segmentation:
    """Find S1 and S2 as peaks of the radial basis network's output.

    `naming` is one of `NAMINGS`, and says how S1 is told from S2; any other raises `InputError`.
    """
    return segment_by(envelope, "srbf", recording, naming, progress)


def envelope(magnitude: Float32, progress: Progress = no_progress) -> Float32:
    """Return the radial basis network's smoothed output for each frame of an S-transform's magnitude."""
    network, inputs = fitted(), descriptors(magnitude)
    output = np.empty(len(inputs), np.float32)
    for first in range(0, len(inputs), BLOCK_FRAMES):
        progress(first / len(inputs))
        some = slice(first, first + BLOCK_FRAMES)
        output[some] = activations(inputs[some], network["centres"], network["widths"]) @ network["weights"]
    return smoothed(output.clip(0, 1), SMOOTHING_S) + np.float32(FLOOR)


def descriptors(magnitude: Float32) -> Float32:
    """Compute the network's input, of shape (frames, 15), from the result of `s_matrix`.

    It is the RMS, maximum and mean of the columns, each averaged over the five segments around a frame.
    """
    rms = np.sqrt(np.einsum("vf,vf->f", magnitude, magnitude) / len(magnitude))
    # A knock would lie far from every centre, and read as no sound at all.
    columns = np.minimum([rms, magnitude.max(axis=0), magnitude.mean(axis=0)], 1)
    size = SEGMENTS * SEGMENT_FRAMES
    windows = sliding_window_view(np.pad(columns, ((0, 0), (size // 2, size // 2 - 1)), "edge"), size, axis=1)
    means = windows.reshape(3, -1, SEGMENTS, SEGMENT_FRAMES).mean(axis=3)
    result: Float32 = means.transpose(1, 0, 2).reshape(-1, 3 * SEGMENTS)
    return result


def activations(inputs: Float32, centres: Float32, widths: Float32) -> Float32:
    """Compute the Gaussian hidden layer, of shape (frames, centres), for `inputs` from `descriptors`."""
    return np.asarray(np.exp(-0.5 * distance.cdist(inputs, centres, "sqeuclidean") / widths**2), np.float32)
