"""Marks for unmarked recordings: the sounds on which a model agrees with itself under several distortions.

Training then asks for the same marks under harsher ones, which carries what the model knows over to a new device.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from processing.annotations import Segmentation, State
from processing.dsp.arrays import Float64
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.recording import Recording
from processing.segmentation.neural.segmenter import segment
from processing.training.devices import equaliser
from processing.training.example import UNMARKED, Example

# A sound that is named by its timing alone changes its name with the tempo.
SPEEDS = (0.75, 0.87, 1.15)
SAME_SOUND_S = 0.03
LEAST_CONFIDENCE = 0.8
# Where a model often disagrees with itself, what it agrees on may be a steady mistake.
LEAST_AGREED_SHARE = 0.7


def agreed_examples(sounds: Sequence[Example], model: Path | None, *, seed: int) -> list[Example]:
    """Mark `sounds` with `model`, the shipped one by default. Those that it cannot mark surely are left out."""
    rng = np.random.default_rng((seed, 3))
    marked = ((sound, _agreed_rows(rng, sound, model)) for sound in sounds)
    return [Example(sound.samples, rows, UNMARKED) for sound, rows in marked if rows is not None]


def _agreed_rows(rng: Generator, sound: Example, model: Path | None) -> Float64 | None:
    found = segment(Recording.from_samples(sound.samples, ANALYSIS_RATE_HZ), model=model)
    if found.quality == "unusable" or found.order_in_doubt:
        return None
    centres_s, states = _centres(found)
    agreed = np.array([(each.confidence or 0) >= LEAST_CONFIDENCE for each in found.sounds])
    for speed in SPEEDS:
        distorted = Recording.from_samples(equaliser(rng, sound.samples), ANALYSIS_RATE_HZ * speed)
        other_s, other_states = _centres(segment(distorted, model=model))
        same = (np.abs(centres_s[:, None] - speed * other_s) < SAME_SOUND_S) & (states[:, None] == other_states)
        agreed &= same.any(axis=1)
    if agreed.mean() < LEAST_AGREED_SHARE:
        return None
    rows = np.array([(row.start_s, row.end_s, row.state) for row in found.intervals()])
    for disputed_s in centres_s[~agreed]:
        # The phases on either side go with it.
        row = int(np.searchsorted(rows[:, 1], disputed_s))
        rows[max(row - 1, 0) : row + 2, 2] = State.UNSURE
    return rows


def _centres(found: Segmentation) -> tuple[Float64, Float64]:
    return np.array([each.centre_s for each in found.sounds]), np.array([each.state for each in found.sounds])
