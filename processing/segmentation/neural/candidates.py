"""Every place that the network may take for a heart sound, with its edges between frames."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from processing.annotations import Sound, State
from processing.dsp.smoothing import moving_average
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames

# Far below one half, so that the rhythm around a faint sound can still select it.
FAINTEST = 0.04
# In frames: how far a peak must stand from a higher one, and how far an edge may lie from its peak.
APART = 8
REACH = 11


def candidates(probability: Frames, state: State) -> list[Sound]:
    """Return one sound for each peak in `probability`, that of `state` in each frame.

    A sound reaches to where the probability has halved.
    """
    broad = moving_average(moving_average(probability, 7), 5)
    highest = ndimage.maximum_filter1d(broad, 2 * APART + 1)
    peaks = np.flatnonzero((broad == highest) & (broad > FAINTEST) & (np.diff(broad, prepend=0) > 0))
    around = sliding_window_view(np.pad(probability, REACH), 2 * REACH + 1)[peaks]
    heights = np.sort(around[:, REACH - 3 : REACH + 4], axis=1)[:, -3:].mean(axis=1)
    starts_s = (peaks + 0.5 - _fall(around[:, REACH::-1], heights / 2)) / FRAME_RATE_HZ
    ends_s = (peaks + 0.5 + _fall(around[:, REACH:], heights / 2)) / FRAME_RATE_HZ
    rows = np.column_stack((starts_s, ends_s, heights)).clip(0, (np.inf, len(probability) / FRAME_RATE_HZ, 1)).round(4)
    return [Sound(state, start_s, end_s, height) for start_s, end_s, height in rows.tolist()]


def _fall(slopes: Frames, levels: Frames) -> Frames:
    """How many frames along each row the values cross its level, interpolated."""
    below = slopes < levels[:, None]
    below[:, 0], below[:, -1] = False, True
    row, after = np.arange(len(slopes)), below.argmax(axis=1)
    last, first = slopes[row, after - 1], slopes[row, after]
    frames: Frames = after - 1 + np.clip((last - levels) / np.maximum(last - first, 1e-6), 0, 1)
    return np.maximum(frames, 0.5)
