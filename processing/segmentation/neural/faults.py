"""Faults of the recording device that a user can do something about."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage

from processing.annotations import Fault, Sound
from processing.dsp.arrays import Float64
from processing.dsp.statistics import percentiles
from processing.preprocessing.normalization import AnalysisTrace
from processing.recording import Recording, Samples, Trace

# A device's faults last, so the middle of a long recording stands for all of it.
EXAMINED_S = 30.0
FEWEST_SOUNDS, MOST_SOUNDS = 4, 32
# A sine spends under 2% of its time this close to its extremes, so more than that means flattened peaks.
RAIL_TOLERANCE = 2e-4
CLIPPED_SHARE = 0.03
# A filter after the clipping hides the flat tops, but leaves their corners: spikes in the second difference, with
# little in between. These were set on the training people.
SOUND_REACH_S = 0.07
CORNERS_APART_S = 0.006
LEAST_CORNER = 0.3
FEWEST_CORNERS = 3
CORNER_CONTRAST = 10.0
OVERDRIVEN_SHARE = 0.3
# Of the recording's power.
HUM_SHARE = 0.05
# No chest is this much quieter between its sounds: 60 dB, in a fifth of the blocks.
BLOCK_S = 0.02
GAP_REACH_S = 0.2
GATED_POWER = 1e-6


def find_faults(recording: Recording, trace: Trace, sounds: Sequence[Sound]) -> tuple[Fault, ...]:
    """Name the faults of `recording`, given its `analysis_trace` and the S1 and S2 that were found in it."""
    start_s = max(trace.duration_s - EXAMINED_S, 0) / 2
    end_s = trace.duration_s - start_s
    centres_s = np.array([sound.centre_s for sound in sounds])
    centres_s = centres_s[(centres_s > start_s + SOUND_REACH_S) & (centres_s < end_s - SOUND_REACH_S)]
    # An odd step takes S1 and S2 in turn.
    centres_s = centres_s[:: len(centres_s) // MOST_SOUNDS | 1]
    faults: list[Fault] = []
    if len(centres_s) >= FEWEST_SOUNDS:
        original = Trace(recording.sound.between(start_s, end_s), recording.rate_hz)
        gated = _gated(trace, centres_s)
        # A gate leaves corners too.
        if _flat_topped(original, centres_s - start_s) or (not gated and _cornered(trace, centres_s)):
            faults.append("overdriven")
        # The generator's noise can be switched off.
        if gated and not recording.synthetic:
            faults.append("noise-suppression")
    if isinstance(trace, AnalysisTrace) and trace.hum_share >= HUM_SHARE:
        faults.append("hum")
    return tuple(faults)


def at_rails(samples: Samples, lowest: float, highest: float) -> NDArray[np.bool_]:
    """Return whether each sample lies at `lowest` or `highest`, the two extremes of its recording."""
    tolerance = RAIL_TOLERANCE * (highest - lowest)
    return np.asarray((samples >= highest - tolerance) | (samples <= lowest + tolerance))


def _around(trace: Trace, centres_s: Float64) -> Samples:
    """One row for each sound."""
    reach = round(SOUND_REACH_S * trace.rate_hz)
    windows: Samples = sliding_window_view(trace.samples, 2 * reach)
    return np.asarray(windows[(np.round(centres_s * trace.rate_hz).astype(int) - reach).clip(0, len(windows) - 1)])


def _flat_topped(original: Trace, centres_s: Float64) -> bool:
    rows = _around(original, centres_s)
    flat = at_rails(rows, float(original.samples.min()), float(original.samples.max()))
    return bool(np.mean(flat.mean(axis=1) > CLIPPED_SHARE) > OVERDRIVEN_SHARE)


def _cornered(trace: Trace, centres_s: Float64) -> bool:
    reach = round(CORNERS_APART_S * trace.rate_hz)
    bends = np.abs(np.diff(_around(trace, centres_s), 2))
    highest = ndimage.maximum_filter1d(bends, 2 * reach + 1)
    corners = (bends == highest) & (bends >= LEAST_CORNER * bends.max(axis=1, keepdims=True)) & (bends > 0)
    counts, places = corners.sum(axis=1), np.arange(bends.shape[1])
    first, last = corners.argmax(axis=1), len(places) - 1 - corners[:, ::-1].argmax(axis=1)
    inside, rows = (places >= first[:, None]) & (places < last[:, None]), np.arange(len(bends))
    at_corners = np.sort(np.where(corners, bends, np.inf))[rows, counts // 2]
    between = np.sort(np.where(inside, bends, np.inf))[rows, (last - first) // 2]
    sharp = np.count_nonzero((counts >= FEWEST_CORNERS) & (at_corners > CORNER_CONTRAST * between))
    return bool(sharp > OVERDRIVEN_SHARE * len(bends))


def _gated(trace: Trace, centres_s: Float64) -> bool:
    """Judged around the beats, since a recording may start, pause or end in silence."""
    block = round(BLOCK_S * trace.rate_hz)
    samples = np.concatenate([trace.between(at_s - GAP_REACH_S, at_s + GAP_REACH_S) for at_s in centres_s.tolist()])
    quiet, loud = percentiles(samples[: len(samples) // block * block].reshape(-1, block).var(axis=1), 20, 97)
    return bool(quiet < GATED_POWER * loud)
