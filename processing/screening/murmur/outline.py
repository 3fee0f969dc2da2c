"""The outline of a murmur in one phase: the energy that recurs between S1 and S2, without the short sounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.dsp.arrays import Array
from processing.dsp.smoothing import moving_average
from processing.dsp.statistics import median
from processing.screening.cycle_profile import FRAME_RATE_HZ, CycleProfile, decibels, frames_in, smoothed
from processing.screening.extra_sounds import KINDS, REACH_S, ExtraSoundCandidate, frame_of
from processing.screening.murmur.result import SpanPhase

# Each row sums some bands of the profile. A murmur is measured in the row in which it stands out most.
MIXES = np.array(((1, 1, 0, 0, 0), (0, 1, 1, 0, 0), (0, 0, 1, 1, 0), (0, 0, 0, 1, 1)), np.float32)
# What is shorter than this is a sound, not a murmur.
SHORTEST_FRAMES = 17
# The least and the most of a phase that the sound before it takes, and the sound after it, from their first peaks.
AFTER_SOUND_S = {"systolic": (0.036, 0.1), "diastolic": (0.028, 0.1)}
BEFORE_SOUND_S = {"systolic": (0.02, 0.06), "diastolic": (0.028, 0.07)}
# A sound's flank ends where the level falls by less than this in so many frames.
FLANK_DB, FLANK_FRAMES = 3.0, 4
# A second component of S2 lies within this time of the first.
WIDEST_SPLIT_S = 0.092
# In noise-free sound, nothing counts that lies this far under S1 and S2: in the same bands, and over all bands.
BAND_FLOOR, OVERALL_FLOOR = 3e-4, 3e-5


@dataclass(frozen=True, eq=False)
class MurmurOutline:
    """The envelope and level of what recurs in one phase of the median cycle."""

    places: Array
    """Evenly spaced shares of the phase, from the first peak of one sound to that of the next, clear of both."""
    length_s: float
    """Of the whole phase."""
    amplitude: Array
    """The murmur at each of `places`, with the background taken off and a peak of 1."""
    levels_db: Array
    """The same with the background left in, as a listener has it, in dB against its peak."""
    contrast_db: float
    """How far the level that lasts `SHORTEST_FRAMES` rises above the quietest part of the cycle."""
    level_db: float
    """That level against the louder of S1 and S2, over all bands but the lowest."""
    band_power: Array
    """The murmur's mean power in each band of the profile."""


def murmur_outlines(
    profile: CycleProfile, extra_sounds: Sequence[ExtraSoundCandidate]
) -> dict[SpanPhase, MurmurOutline]:
    """Measure what recurs in systole and in diastole, whether or not it amounts to a murmur."""
    power = _without(profile, extra_sounds)
    curves = MIXES @ power
    smooth_curves = smoothed(curves, 5)
    background = MIXES @ profile.background
    floors = background + BAND_FLOOR * (MIXES @ profile.loudest) + OVERALL_FLOOR * profile.loudest.sum()
    result: dict[SpanPhase, MurmurOutline] = {}
    phases: dict[SpanPhase, tuple[int, int]] = {"systolic": (0, profile.s2), "diastolic": (profile.s2, profile.frames)}
    for phase, (start, stop) in phases.items():
        gaps = [_gap(curve + floor, phase, start, stop) for curve, floor in zip(curves, floors, strict=True)]
        levels = np.array([_sustained(each[gap]) for each, gap in zip(smooth_curves, gaps, strict=True)])
        row = int((levels / floors).argmax())
        gap = gaps[row]
        own = moving_average(curves[row, gap].astype(float), 7, ends="reflect")
        # Where the quietest part of the cycle is itself murmur, little is taken off.
        amplitude = np.sqrt(np.maximum(own - min(background[row], own.max() / 2), 0))
        result[phase] = MurmurOutline(
            places=(gap - start) / (stop - start),
            length_s=(stop - start) / FRAME_RATE_HZ,
            amplitude=amplitude / amplitude.max(),
            levels_db=decibels(own / own.max()),
            contrast_db=float(decibels(levels[row] / floors[row])),
            level_db=float(decibels(max(levels[row] - background[row], levels[row] / 10) / profile.loudest[1:].sum())),
            band_power=np.maximum(
                power[:, gap] @ amplitude / amplitude.sum() - profile.background, profile.background / 10
            ),
        )
    return result


def _without(profile: CycleProfile, extra_sounds: Sequence[ExtraSoundCandidate]) -> Array:
    """The profile with each extra sound cut down to the level beside it."""
    power = profile.power.copy()
    for sound in extra_sounds:
        peak, reach = frame_of(profile, sound), frames_in(0.75 * REACH_S[KINDS[sound.kind].band])
        frames = np.arange(peak - reach, peak + reach + 1) % profile.frames
        beside = [
            profile.between(*edges).mean(axis=1)
            for edges in ((peak - reach - 2, peak - reach + 1), (peak + reach, peak + reach + 3))
        ]
        power[:, frames] = np.minimum(power[:, frames], np.minimum(*beside)[:, None])
    return power


def _gap(curve: Array, phase: SpanPhase, start: int, stop: int) -> Array:
    """The frames between the flanks of two sounds."""
    levels = decibels(curve.take(np.arange(start, stop + 1), mode="wrap"))
    least, most = map(frames_in, AFTER_SOUND_S[phase])
    # A later component that rivals the first belongs to the sound.
    later = levels[: frames_in(WIDEST_SPLIT_S) + 1]
    beyond = levels[len(later) + FLANK_FRAMES : len(later) + 4 * FLANK_FRAMES]
    if len(beyond) and (own := np.flatnonzero(later > max(later.max() - 10, median(beyond) + 10))).size:
        least = max(least, int(own[-1]))
    first = min(_flank(levels, least, max(most, least + 8)), int(0.45 * (stop - start)))
    last = min(_flank(levels[::-1], *map(frames_in, BEFORE_SOUND_S[phase])), int(0.3 * (stop - start)))
    return np.arange(start + first, stop - last)


def _flank(levels: Array, least: int, most: int) -> int:
    falls = levels[least : most + FLANK_FRAMES]
    flat = np.flatnonzero(falls[:-FLANK_FRAMES] - falls[FLANK_FRAMES:] < FLANK_DB)
    return least + int(flat[0]) if len(flat) else most


def _sustained(curve: Array) -> float:
    """The highest level that three quarters of some `SHORTEST_FRAMES` in a row reach."""
    frames = min(SHORTEST_FRAMES, len(curve))
    return float(np.sort(sliding_window_view(curve, frames))[:, frames // 4].max())
