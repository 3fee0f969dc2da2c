"""What `sse` and `srbf` share: all but the envelope."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage, special

from processing.annotations import Segmentation, Sound, State
from processing.dsp.arrays import Float32
from processing.errors import InputError
from processing.progress import Progress, part
from processing.recording import Recording
from processing.segmentation import NAMINGS
from processing.segmentation.moukadem.classification import named_by_shape
from processing.segmentation.moukadem.gaps import unread_stretches
from processing.segmentation.moukadem.osse import boundaries
from processing.segmentation.moukadem.peaks import envelope_peaks
from processing.segmentation.moukadem.rhythm import FIRST, PathStep, follow_rhythm
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ, high_passed_trace, s_matrix

SHORTEST_S = 0.5
# The log of the odds that a sound is right, from its own gain on the path and the mean gain of the sounds around it.
# A logistic regression on the training group.
NEIGHBOURS = 7
CONFIDENCE_BIAS, OWN_GAIN_WEIGHT, NEIGHBOURS_GAIN_WEIGHT = 1.85, 0.18, 0.25


def segment_by(
    envelope: Callable[[Float32, Progress], Float32], method: str, recording: Recording, naming: str, progress: Progress
) -> Segmentation:
    """Segment a recording from the peaks of an envelope of its S-transform.

    `envelope` maps the result of `s_matrix` to a value for each frame, and `method` is the name that the result
    carries. `naming` is one of `NAMINGS`, and says how S1 is told from S2; any other raises `InputError`.
    """
    if naming not in NAMINGS:
        raise InputError(f"unknown naming {naming!r}; choose from {', '.join(NAMINGS)}")
    sounds: list[Sound] = []
    steps: list[PathStep] = []
    if recording.duration_s >= SHORTEST_S:
        locating = part(progress, 0, 1 if naming == "rhythm" else 0.3)
        trace = high_passed_trace(recording)
        peaks = envelope_peaks(envelope(s_matrix(trace, part(locating, 0.1, 0.3)), part(locating, 0.3, 0.4)))
        steps = follow_rhythm(peaks, part(locating, 0.4, 0.8))
        peaks_s = (peaks.frames[[step.peak for step in steps]] + 0.5) / FRAME_RATE_HZ
        starts_s, ends_s = boundaries(trace, peaks_s, part(locating, 0.8, 1))
        ends_s = np.minimum(ends_s, recording.duration_s)
        sounds = [
            Sound(State.S1 if step.sound == FIRST else State.S2, float(start_s), float(end_s), confidence)
            for step, start_s, end_s, confidence in zip(steps, starts_s, ends_s, _confidences(steps), strict=True)
        ]
        if naming != "rhythm":
            breaks = [index for index, step in enumerate(steps) if index == 0 or step.starts_run]
            runs = [sounds[first:last] for first, last in pairwise([*breaks, len(sounds)])]
            sounds = named_by_shape(trace, runs, naming, part(progress, 0.3, 1))
    progress(1.0)
    unreadable = unread_stretches(sounds, [step.starts_run for step in steps], recording.duration_s)
    return Segmentation(
        tuple(sounds), recording.duration_s, method, parameters={"naming": naming}, unreadable=unreadable
    )


def _confidences(steps: Sequence[PathStep]) -> list[float]:
    gains = np.array([step.gain for step in steps])
    nearby = ndimage.uniform_filter1d(gains, NEIGHBOURS)
    odds = CONFIDENCE_BIAS + OWN_GAIN_WEIGHT * gains + NEIGHBOURS_GAIN_WEIGHT * nearby
    return [float(probability) for probability in special.expit(odds)]
