"""Checks of the network against the sound: it can add a sound past the last, or take a metronome for a heart."""

from collections.abc import Sequence

import numpy as np

from processing.annotations import Sound, State
from processing.dsp.statistics import median
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames
from processing.segmentation.neural.model import S1, S2

# In frames from a sound's centre.
INSIDE, BESIDE = np.arange(-2, 3), np.array((-11, -9, 9, 11))
FEWEST_OF_A_KIND = 6
# Only where the usual sound rises this far above its sides, in nepers of power, does a missing rise mean anything.
CLEAR_RISE = 1.0
# A sound is missing under this share of the usual rise, and this many nepers under the usual level: one that the
# recording cuts short has no rise either, but is loud.
MISSING_SHARE, QUIET = 0.1, 4.0
# No heart has phases this equal, in logarithms, together with sounds this alike, in nepers of power.
EQUAL_PHASES, SAME_SOUND = 0.03, 0.15
WHOLE_SOUND = np.arange(-8, 9)


def without_missing_ends(probabilities: Frames, power: Frames, sounds: Sequence[Sound]) -> Frames | None:
    """Clear the network's output at the first and last of `sounds` if `power` lacks them; None if it has both."""
    first = np.array([sound.state == State.S1 for sound in sounds], dtype=bool)
    if min(first.sum(), (~first).sum()) < FEWEST_OF_A_KIND:
        return None
    frames = (np.array([sound.centre_s for sound in sounds]) * FRAME_RATE_HZ).astype(np.intp)
    inside, beside = (
        np.log(power.take(frames[:, None] + offsets, axis=0, mode="clip").mean(axis=1) + 1e-20)
        for offsets in (INSIDE, BESIDE)
    )
    cleared = None
    for end in (0, -1):
        kind = first == first[end]
        spectrum = median((inside - beside)[kind], axis=0).clip(1e-3)
        weights = spectrum / spectrum.sum()
        usual, rise = spectrum @ weights, (inside[end] - beside[end]) @ weights
        quiet = inside[end] @ weights < median(inside[kind] @ weights) - QUIET
        if usual > CLEAR_RISE and rise < MISSING_SHARE * usual and quiet:
            cleared = probabilities.copy() if cleared is None else cleared
            cleared[max(frames[end] - BESIDE[-1], 0) : frames[end] + BESIDE[-1], [S1, S2]] = 0
    return cleared


def is_metronome(power: Frames, sounds: Sequence[Sound]) -> bool:
    """Return whether the S1s and S2s among `sounds` are one and the same sound at even intervals."""
    first = np.array([sound.state == State.S1 for sound in sounds], dtype=bool)
    if min(first.sum(), (~first).sum()) < FEWEST_OF_A_KIND:
        return False
    centres = np.array([sound.centre_s for sound in sounds]) * FRAME_RATE_HZ
    gaps = np.diff(centres)
    if abs(np.log(median(gaps[first[:-1]]) / median(gaps[~first[:-1]]))) > EQUAL_PHASES:
        return False
    energy = power.take(centres.astype(np.intp)[:, None] + WHOLE_SOUND, axis=0, mode="clip").sum(axis=1) + 1e-20
    s1, s2 = median(energy[first], axis=0), median(energy[~first], axis=0)
    # The root lets the fainter bands count, which is where S1 and S2 differ most.
    return bool(np.average(np.abs(np.log(s1 / s2)), weights=np.sqrt(s1 + s2)) < SAME_SOUND)
