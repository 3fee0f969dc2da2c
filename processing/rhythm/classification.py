"""Name the rhythm from the intervals between beats."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from processing.annotations import LONGEST_DIASTOLE_S, Segmentation, Sound, State
from processing.dsp.arrays import Float64
from processing.dsp.statistics import median, percentiles

RhythmFinding = Literal["regular", "sinus-arrhythmia", "early-beats", "irregular", "unknown"]

FEWEST_STEPS = 5
FEWEST_STEPS_FOR_IRREGULAR = 9
# Sinus arrhythmia is commonly defined as cycles that differ by more than a tenth.
SINUS_SPREAD = 0.12
# An interval a fifth shorter than the one before is the usual mark of an ectopic beat in rate-variability work.
EARLY_RATIO = 0.8
# The pause after an early beat is at least this many times its coupling interval.
PAUSE_RATIO = 1.35
# An interval this many times its neighbours' is a dropped beat, or one whose sounds were missed.
LONG_RATIO = 1.6
MOST_LONG_SHARE = 0.12
# In fibrillation, intervals vary by 15 to 25%, independently. These are medians of steps, in logarithms.
IRREGULAR_STEP, DOUBTFUL_STEP, REPEATED_STEP = 0.11, 0.08, 0.065
LONGEST_PATTERN = 4
# Breathing blurs a pattern. It still repeats if its steps are this share of those between neighbouring intervals.
REPEATED_SHARE = 0.25
MOST_RANDOM_CORRELATION = 0.35
# A sinusoid at a breathing rate that explains this share of the variance makes it sinus arrhythmia.
BREATHING_FIT = 0.65
BREATHS_HZ = np.arange(0.08, 0.45, 0.005)
FITTED_BEATS, MOST_FITS = 12, 20
# Steps this large, again and again, come from dropped beats and not from breathing.
ABRUPT_STEP = 0.4
LEAST_CONFIDENCE = 0.5


class RhythmClass(NamedTuple):
    """The kind of rhythm, and where its early beats are."""

    finding: RhythmFinding
    early_s: tuple[float, ...] = ()
    """The time of each early beat."""


def rhythm_of(segmentation: Segmentation) -> RhythmClass:
    """Classify the rhythm of the heart sounds. In poor sound, unevenness is more often an error than an arrhythmia."""
    found = classify_rhythm(beat_runs(segmentation))
    uneven = found.finding in ("early-beats", "irregular")
    if segmentation.quality == "unusable" or (segmentation.quality == "poor" and uneven):
        return RhythmClass("unknown")
    return found


def beat_runs(segmentation: Segmentation) -> list[Float64]:
    """Return the centres of S1 in seconds, as one array for each stretch in which no beat can have gone unseen.

    An S1 without its S2 counts, since an early beat may not open the aortic valve.
    """
    gaps_s = [(each.start_s + each.end_s) / 2 for each in segmentation.unreadable]
    runs: list[list[float]] = [[]]
    previous: Sound | None = None
    for sound in segmentation.sounds:
        if previous and (
            previous.state == sound.state == State.S2
            or sound.start_s - previous.end_s > LONGEST_DIASTOLE_S
            or (gaps_s and bisect_left(gaps_s, previous.centre_s) != bisect_left(gaps_s, sound.centre_s))
        ):
            runs.append([])
        if sound.state == State.S1:
            if sound.confidence is None or sound.confidence >= LEAST_CONFIDENCE:
                runs[-1].append(sound.centre_s)
            else:
                runs.append([])
        previous = sound
    return [np.array(run) for run in runs]


def classify_rhythm(runs: Sequence[Float64]) -> RhythmClass:
    """Classify the times of beats, in seconds, given as uninterrupted runs. They may be sounds or QRS complexes.

    `irregular` means irregularly irregular. Too few beats, dropped beats and borderline cases are `unknown`.
    """
    # NaN separates the runs, so that no step spans two of them.
    times_s = np.concatenate([np.append(run, np.nan) for run in runs] or [np.empty(0)])
    ends_s, intervals_s = times_s[1:], np.diff(times_s)
    intervals_s[intervals_s <= 0] = np.nan
    steps = _steps(intervals_s, 1)
    if len(steps) < FEWEST_STEPS:
        return RhythmClass("unknown")
    before_s, after_s = np.append(np.nan, intervals_s[:-1]), np.append(intervals_s[1:], np.nan)
    early = (intervals_s < EARLY_RATIO * before_s) & (after_s > PAUSE_RATIO * intervals_s)
    # Between two long pauses an ordinary interval only looks early.
    pause = np.append(False, early[:-1])
    long = ~pause & (intervals_s > LONG_RATIO * median(intervals_s[np.isfinite(intervals_s)]))
    ordinary_s = np.where(early | pause | long, np.nan, intervals_s)
    usual_step, large_step = percentiles(steps, 50, 75)
    abrupt = large_step > ABRUPT_STEP
    with_early = RhythmClass("early-beats", tuple(ends_s[early].tolist()))

    if usual_step > DOUBTFUL_STEP:
        ordinary_steps = _steps(ordinary_s, 1)
        steady_between = len(ordinary_steps) >= 3 and np.percentile(ordinary_steps, 65) < REPEATED_STEP
        if early.any() and _fixed_coupling(intervals_s[early]) and (steady_between or _repeats(intervals_s)):
            return with_early
        if not abrupt and _follows_breathing(ends_s, intervals_s):
            return RhythmClass("sinus-arrhythmia")
        if usual_step > IRREGULAR_STEP:
            enough = len(steps) >= FEWEST_STEPS_FOR_IRREGULAR
            random = not _repeats(intervals_s) and _serial_correlation(intervals_s) < MOST_RANDOM_CORRELATION
            return RhythmClass("irregular" if enough and random else "unknown")
    if early.any():
        return with_early
    if abrupt or long.sum() > MOST_LONG_SHARE * len(steps):
        return RhythmClass("unknown")
    low_s, typical_s, high_s = percentiles(ordinary_s[np.isfinite(ordinary_s)], 10, 50, 90)
    return RhythmClass("sinus-arrhythmia" if high_s - low_s > SINUS_SPREAD * typical_s else "regular")


def _steps(intervals_s: Float64, lag: int) -> Float64:
    steps = np.abs(np.log(intervals_s[lag:] / intervals_s[:-lag]))
    finite: Float64 = steps[np.isfinite(steps)]
    return finite


def _repeats(intervals_s: Float64) -> bool:
    """Whether the intervals recur every few beats, as in bigeminy or second-degree block."""
    lagged = (_steps(intervals_s, lag) for lag in range(2, LONGEST_PATTERN + 1))
    limit = max(REPEATED_STEP, REPEATED_SHARE * float(median(_steps(intervals_s, 1))))
    return any(len(steps) >= 3 and np.percentile(steps, 65) < limit for steps in lagged)


def _serial_correlation(intervals_s: Float64) -> float:
    swings = intervals_s - np.nanmean(intervals_s)
    return float(np.nansum(swings[1:] * swings[:-1]) / np.nansum(swings**2))


def _fixed_coupling(couplings_s: Float64) -> bool:
    return bool(np.median(np.abs(np.log(couplings_s / np.median(couplings_s)))) < REPEATED_STEP)


def _follows_breathing(times_s: Float64, intervals_s: Float64) -> bool:
    """Whether a sinusoid fits most stretches of a few breaths. Breathing is too unsteady for a longer fit."""
    known = np.flatnonzero(np.isfinite(intervals_s))
    stretches = np.array_split(known, max(1, len(known) // FITTED_BEATS))[:MOST_FITS]
    return bool(np.median([_sinusoid_fit(times_s[each], intervals_s[each]) for each in stretches]) > BREATHING_FIT)


def _sinusoid_fit(times_s: Float64, intervals_s: Float64) -> float:
    swings = intervals_s - intervals_s.mean()
    # With fewer than three beats a breath, a sinusoid would fit bigeminy too.
    phases = 2 * np.pi * np.outer(BREATHS_HZ[3 * intervals_s.mean() * BREATHS_HZ < 1], times_s)
    bases = np.stack((np.cos(phases), np.sin(phases), np.ones_like(phases)), axis=2)
    explained = ((swings @ np.linalg.qr(bases)[0]) ** 2).sum(axis=1)
    return float(explained.max(initial=0) / max((swings**2).sum(), 1e-12))
