"""Telling S1 from S2 by shape, with three nearest neighbours (Moukadem, sections 3.6 and 4.3).

The sounds of a run alternate, so they form two series. As in the paper, features are averaged over each. Which series
is S1 is decided by the difference between the two averages alone: the lengths of the intervals play no part.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.annotations import Sound, State
from processing.dsp.arrays import Float64
from processing.progress import Progress
from processing.recording import Trace
from processing.segmentation.moukadem.parameters import fitted
from processing.segmentation.moukadem.shape_features import SHAPES

NEIGHBOURS = 3
# Of each series, the surest this many are averaged: about what the paper's 8 s recordings hold.
MOST_SOUNDS = 8
OTHER = {State.S1: State.S2, State.S2: State.S1}
# How often each naming is right on the tuning group.
RELIABILITY = {"svd": 0.88, "emd": 0.79, "alpha": 0.76}


def named_by_shape(trace: Trace, runs: Sequence[Sequence[Sound]], naming: str, progress: Progress) -> list[Sound]:
    """Decide for each run of alternating sounds which are S1 and which S2, by the features `SHAPES[naming]`.

    Returns the sounds of all runs, with each confidence scaled by the naming's `RELIABILITY`.
    """
    sounds: list[Sound] = []
    for done, run in enumerate(runs):
        progress(done / len(runs))
        difference = shape_difference(trace, run, naming)
        swap = difference is not None and not _first_is_s1(difference, naming)
        sounds += [
            replace(
                sound,
                state=OTHER[sound.state] if swap else sound.state,
                confidence=sound.confidence and sound.confidence * RELIABILITY[naming],
            )
            for sound in run
        ]
    return sounds


def shape_difference(trace: Trace, sounds: Sequence[Sound], naming: str) -> Float64 | None:
    """Return the mean `SHAPES[naming]` features of the S1s less those of the S2s; None unless there are both."""
    surest = sorted(sounds, key=lambda sound: -(sound.confidence or 0))
    series = [[sound.centre_s for sound in surest if sound.state == state][:MOST_SOUNDS] for state in OTHER]
    if not all(series):
        return None
    first, second = (SHAPES[naming](trace, np.array(centres_s)).mean(axis=0) for centres_s in series)
    return np.asarray(first - second)


def _first_is_s1(difference: Float64, naming: str) -> bool:
    """Each known difference of S1 from S2 is also, negated, one of S2 from S1."""
    known = fitted()[naming]
    distances = np.linalg.norm(np.concatenate((known, -known)) - difference, axis=1)
    return bool((np.argsort(distances)[:NEIGHBOURS] < len(known)).mean() > 0.5)
