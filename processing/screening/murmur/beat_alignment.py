"""Beats laid over each other: the power in each band at the same moments of every cycle."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from processing.annotations import Segmentation, State
from processing.dsp.arrays import Float32
from processing.dsp.statistics import median
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.recording import Samples
from processing.rhythm import measure_rhythm
from processing.segmentation.neural.features import BANDS, filter_bank, power_at

Beats = NDArray[np.float64]
"""One row a beat: the centres of its S1, its S2 and the next S1, in seconds."""

# The moments run from centre to centre, because segmenters and people agree on centres far better than on edges.
SYSTOLIC_MOMENTS = 16
DIASTOLIC_MOMENTS = 24
MOMENTS = SYSTOLIC_MOMENTS + DIASTOLIC_MOMENTS
# Clear of S1 and S2 at the usual heart rates.
INTERIORS = {"systolic": slice(4, SYSTOLIC_MOMENTS - 3), "diastolic": slice(SYSTOLIC_MOMENTS + 4, MOMENTS - 3)}
# The shares of diastole, at its start and at its end, that keep their true length in every beat.
UNSTRETCHED = (0.5, 0.25)
_BANK = filter_bank()


def whole_beats(segmentation: Segmentation) -> Beats:
    """Return the cycles that no unreadable stretch or missed sound breaks, as `Beats`."""
    sounds = segmentation.sounds
    starts_s = {cycle.start_s for cycle in measure_rhythm(segmentation).cycles}
    rows = [
        (first.centre_s, second.centre_s, following.centre_s)
        for (first, second), following in zip(pairwise(sounds), sounds[2:], strict=False)
        if first.state == State.S1 and first.start_s in starts_s and following.centre_s < segmentation.duration_s
    ]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def moment_times(beats: Beats, moments: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the seconds at which each beat reaches `moments`, with shape (beats, moments).

    A moment is one of the `MOMENTS` steps of a cycle, counted from S1, and may be a fraction.

    Early diastole keeps its distance from S2 and late diastole from the next S1. Only the middle is stretched, so
    that fibrillation does not smear a murmur.
    """
    systolic = np.minimum(moments, SYSTOLIC_MOMENTS) / SYSTOLIC_MOMENTS
    systole_s, diastole_s = np.diff(beats).T[:, :, None]
    usual_s = median(diastole_s[:, 0])
    after_s2_s = usual_s * np.maximum(moments - SYSTOLIC_MOMENTS, 0) / DIASTOLIC_MOMENTS
    early_s, late_s = (share * np.minimum(diastole_s, usual_s) for share in UNSTRETCHED)
    stretched = np.clip((after_s2_s - early_s) / (usual_s - early_s - late_s), 0, 1)
    times_s: NDArray[np.float64] = beats[:, :1] + systole_s * systolic + after_s2_s + (diastole_s - usual_s) * stretched
    return times_s


def beat_power(samples: Samples, beats: Beats, bank: NDArray[np.float32] = _BANK) -> Float32:
    """Return the band powers of each beat, with shape (beats, `MOMENTS`, `BANDS`).

    `samples` are at the analysis rate, and `bank` is a result of `filter_bank`.
    """
    centres = np.rint(moment_times(beats, np.arange(MOMENTS, dtype=np.float64)) * ANALYSIS_RATE_HZ).astype(np.intp)
    return power_at(samples, centres.ravel().clip(0, len(samples) - 1), bank).reshape(len(beats), MOMENTS, BANDS)
