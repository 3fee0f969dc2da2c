"""A check of the network against the sound: between clear beats it can carry the rhythm on through mere noise."""

from collections.abc import Sequence

import numpy as np

from processing.annotations import Sound, State
from processing.dsp.runs import runs
from processing.dsp.smoothing import moving_average
from processing.dsp.statistics import median
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames
from processing.segmentation.neural.model import HEART, S1, S2

# In frames from a sound's centre.
INSIDE, BESIDE = np.arange(-2, 3), np.array((-11, -9, 9, 11))
FEWEST_SOUNDS, NEIGHBOURS = 12, 5
# Only where the usual sound rises this far above its sides, in nepers of power, does a missing rise mean anything.
CLEAR_RISE = 1.0
# A sound is missing under this share of the usual rise. Set on the tune group.
MISSING_SHARE = 0.1
QUIET = 4.0  # nepers under the usual sound


def without_missing_sounds(probabilities: Frames, power: Frames, sounds: Sequence[Sound]) -> Frames | None:
    """Clear the network's output where several `sounds` in a row, or the first or last, are absent from `power`.

    One absent sound among others stays, since disease can silence it. Returns None if there is nothing to clear.
    """
    first = np.array([sound.state == State.S1 for sound in sounds], dtype=bool)
    if min(first.sum(), (~first).sum()) < FEWEST_SOUNDS / 2:
        return None
    frames = (np.array([sound.centre_s for sound in sounds]) * FRAME_RATE_HZ).astype(np.intp)[:, None]
    inside, beside = (power.take(frames + offsets, axis=0, mode="clip").mean(axis=1) for offsets in (INSIDE, BESIDE))
    by_band = np.log((inside + 1e-20) / (beside + 1e-20))
    spectra = np.where(first[:, None], *(median(by_band[kind], axis=0).clip(1e-3) for kind in (first, ~first)))
    weights = spectra / spectra.sum(axis=1, keepdims=True)
    rises, usual = (by_band * weights).sum(axis=1), (spectra * weights).sum(axis=1)
    nearby, usual_nearby = (moving_average(each, NEIGHBOURS) for each in (rises, usual))
    gaps = runs((usual_nearby > CLEAR_RISE) & (nearby < MISSING_SHARE * usual_nearby))
    # A sound that the recording cuts short has no rise either, but it is loud.
    levels = (np.log(inside + 1e-20) * weights).sum(axis=1)
    flat = (usual > CLEAR_RISE) & (rises < MISSING_SHARE * usual)
    ends = [end for end in (0, -1) if flat[end] and levels[end] < median(levels[first == first[end]]) - QUIET]
    if not (len(gaps) or ends):
        return None
    cleared, reach = probabilities.copy(), BESIDE[-1]
    for start, stop in gaps.tolist():
        # The average hides where a gap ends, so it takes in the faint sounds on either side.
        while start > 0 and rises[start - 1] < usual[start - 1] / 2:
            start -= 1
        while stop < len(sounds) and rises[stop] < usual[stop] / 2:
            stop += 1
        cleared[max(frames[start, 0] - reach, 0) : frames[stop - 1, 0] + reach, [S1, S2, HEART]] = 0
    for frame in frames[ends, 0]:
        cleared[max(frame - reach, 0) : frame + reach, [S1, S2]] = 0
    return cleared
