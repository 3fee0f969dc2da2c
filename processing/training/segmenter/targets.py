"""The network's targets for each frame, and the removal of those that augmentation has masked."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from processing.annotations import State
from processing.dsp.arrays import Float64
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames
from processing.segmentation.neural.model import CLICK, DIASTOLE, HEART, MURMUR, OUTPUTS, S3, S4, SNAP, SYSTOLE
from processing.training.example import UNMARKED, Example

UNKNOWN = -1.0
"""A target that the loss skips. Unknown states are four zeros."""

# Each frame's state is the mean of these moments, which places a boundary inside the frame.
WITHIN_FRAME_S = np.array([-0.375, -0.125, 0.125, 0.375]) / FRAME_RATE_HZ
ONE_HOT = np.eye(5, dtype=np.float32)[:, 1:]
# No public labels mark extra sounds. A real heart without a murmur is taken to have none this often; least often for
# S3, which is common in healthy children.
ASSUMED_ABSENT = {S3: 0.25, S4: 0.6, CLICK: 0.8, SNAP: 0.9}
EVENT_MARGIN_S = 0.015
# The share of a band's variance that the four states explain, in the best three bands.
LEAST_FOR_STATES = 0.035
LEAST_FOR_HEART = 0.09
# A finding must raise the features of two bands by this much: 1.5 dB for a murmur, 3.5 dB for a short sound.
LEAST_MURMUR_RISE = 0.17
LEAST_SOUND_RISE = 0.4


def frame_targets(rng: Generator, example: Example, times_s: Float64) -> Frames:
    """Return the targets, with shape (frames, `OUTPUTS`), for the frames at these times of `example`."""
    targets = np.zeros((len(times_s), OUTPUTS), np.float32)
    if not len(example.rows):
        return targets
    states = example.states_at(times_s)
    targets[:, :HEART] = ONE_HOT[example.states_at(times_s + WITHIN_FRAME_S[:, None])].mean(axis=0)
    targets[:, HEART] = 1
    if example.murmur is None:
        targets[:, MURMUR] = UNKNOWN
    elif example.murmur:
        # All but a handful of the public murmurs are systolic.
        targets[:, MURMUR] = np.select((states == State.SYSTOLE, states == State.DIASTOLE), (1, 0), UNKNOWN)
    if not example.synthetic:
        for column, share in ASSUMED_ABSENT.items():
            if rng.random() > (share / 2 if example.murmur is None else share) or example.source == UNMARKED:
                targets[:, column] = UNKNOWN
    for column in np.unique(example.events[:, 2]).astype(int):
        starts_s, ends_s, _ = example.events[example.events[:, 2] == column].T
        depth_s = np.minimum(times_s[:, None] - starts_s, ends_s - times_s[:, None]).max(axis=1)
        around = targets[:, column] if column == MURMUR else 0
        targets[:, column] = np.select((depth_s >= 0, depth_s > -EVENT_MARGIN_S), (1, UNKNOWN), around)
    targets[states == State.UNSURE, HEART:] = UNKNOWN
    return targets


def drop_masked_targets(features: Frames, targets: Frames) -> None:
    """Drop the targets that the added noise and devices have hidden, lest the network learn to make findings up."""
    labelled = targets[:, :HEART].any(axis=1)
    if np.count_nonzero(labelled) < FRAME_RATE_HZ:
        return
    explained = _explained(features[labelled], targets[labelled, :HEART])
    if explained < LEAST_FOR_HEART:
        targets[labelled, HEART:] = UNKNOWN
        targets[:, :HEART] *= explained >= LEAST_FOR_STATES
        return
    between = targets[:, SYSTOLE] + targets[:, DIASTOLE] == 1
    quiet = between & ~(targets[:, MURMUR:] == 1).any(axis=1)
    for column in range(MURMUR, OUTPUTS):
        marked = targets[:, column] == 1
        around = quiet if column == MURMUR else between & ~marked & _near(marked)
        inside = marked & between if column == MURMUR else marked
        if inside.any() and np.count_nonzero(around) >= 10:
            rise = np.sort(features[inside].mean(axis=0) - features[around].mean(axis=0))[-2]
            if rise < (LEAST_MURMUR_RISE if column == MURMUR else LEAST_SOUND_RISE):
                targets[marked, column] = UNKNOWN


def _near(marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.convolve(marked, np.ones(21), "same") > 0


def _explained(features: Frames, states: Frames) -> float:
    centred = features - features.mean(axis=0)
    between = ((states.T @ centred) ** 2 / (states.sum(axis=0)[:, None] + 1)).sum(axis=0)
    return float(np.sort(between / ((centred**2).sum(axis=0) + 1e-6))[-3:].mean())
