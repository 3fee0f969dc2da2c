"""From candidate sounds to beats: the best path of a semi-Markov model whose steps are whole sounds.

Systole is held close to that of the neighbouring beats, and diastole only as close as theirs are to each other. Either
cost is less than one clear sound gains, so the rhythm settles doubts and never overrules a clear sound. The path may
break, at a price, where a sound is missing.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from processing.annotations import LONGEST_DIASTOLE_S, Sound, State
from processing.dsp.statistics import median
from processing.progress import Progress, part

# Between the centres of neighbouring sounds, wide enough for 30 to 240 beats a minute.
SYSTOLE_S = (0.09, 0.8)
SHORTEST_DIASTOLE_S = 0.09
SHORTEST_CYCLE_S = 0.2
# Scores are log odds. These were set on the tune group.
BREAK_COST = 3.0
SOUND_BONUS = 1.0
SYSTOLE_SPREAD = 0.15
# Diastole's spread is this share of the cycle, or this many of its neighbours' median deviations if that is more.
LEAST_DIASTOLE_SPREAD = 0.07
DIASTOLE_DEVIATIONS = 2
MOST_PHASE_COST = 2.0
FEWEST_BEATS = 3
NEIGHBOURING_BEATS = 9
SUREST = 0.995
FIXED_SCORE = 1000.0
# A candidate this close to a person's label is the same sound.
FIXED_MARGIN_S = 0.02
PROGRESS_EVERY = 256


class _Usual(NamedTuple):
    """The beats around a sound, from centre to centre."""

    systole_s: float
    diastole_s: float
    diastole_spread_s: float


def decode(candidates: Sequence[Sound], fixed: Sequence[Sound], progress: Progress) -> list[Sound]:
    """Choose the likeliest sequence of `candidates`, and return it in time order.

    Every `fixed` sound is in it, as the same object.
    """
    sounds = sorted((*_clear_of(candidates, fixed), *fixed), key=lambda sound: sound.centre_s)
    given = set(map(id, fixed))
    scores = [FIXED_SCORE if id(sound) in given else _log_odds(sound) + SOUND_BONUS for sound in sounds]
    draft = _best_path(sounds, scores, None, part(progress, 0, 0.5))
    path = _best_path(sounds, scores, _usual(draft, sounds), part(progress, 0.5, 1))
    # A proposal gives way to its neighbour by half of any overlap; `_clear_of` keeps proposals off fixed sounds.
    for index in range(1, len(path)):
        before, after = path[index - 1], path[index]
        if before.end_s > after.start_s and not given & {id(before), id(after)}:
            edge_s = min(max((before.end_s + after.start_s) / 2, before.centre_s), after.centre_s)
            path[index - 1] = Sound(before.state, before.start_s, edge_s, before.confidence)
            path[index] = Sound(after.state, edge_s, after.end_s, after.confidence)
    return path


def _log_odds(sound: Sound) -> float:
    probability = min(max(sound.confidence or 0.0, 1 - SUREST), SUREST)
    return math.log(probability / (1 - probability))


def _clear_of(candidates: Sequence[Sound], fixed: Sequence[Sound]) -> list[Sound]:
    """The candidates that are not one of the fixed sounds, trimmed so as not to touch one."""
    if not fixed:
        return list(candidates)
    ordered = sorted(fixed, key=lambda sound: sound.start_s)
    starts_s = np.array([*(sound.start_s for sound in ordered), np.inf])
    reaches_s = np.maximum.accumulate([-np.inf, *(sound.end_s for sound in ordered)])
    following = np.searchsorted(starts_s, [sound.centre_s for sound in candidates])
    return [
        Sound(sound.state, max(sound.start_s, low_s), min(sound.end_s, high_s), sound.confidence)
        for sound, low_s, high_s in zip(
            candidates, reaches_s[following].tolist(), starts_s[following].tolist(), strict=True
        )
        if low_s + FIXED_MARGIN_S < sound.centre_s < high_s - FIXED_MARGIN_S
    ]


def _usual(draft: Sequence[Sound], sounds: Sequence[Sound]) -> list[_Usual] | None:
    """For each of `sounds`; None where the draft has too few beats to tell."""
    times_s = [sound.centre_s for sound in sounds]
    systoles = _nearby_gaps(draft, State.S1, SYSTOLE_S[1], times_s)
    if systoles is None:
        return None
    diastoles = _nearby_gaps(draft, State.S2, LONGEST_DIASTOLE_S, times_s)
    if diastoles is None:
        return [_Usual(systole_s, 0.0, math.inf) for systole_s in systoles[0].tolist()]
    spreads_s = np.maximum(LEAST_DIASTOLE_SPREAD * (systoles[0] + diastoles[0]), DIASTOLE_DEVIATIONS * diastoles[1])
    return list(map(_Usual, systoles[0].tolist(), diastoles[0].tolist(), spreads_s.tolist()))


def _nearby_gaps(
    draft: Sequence[Sound], after: State, longest_s: float, times_s: Sequence[float]
) -> NDArray[np.float64] | None:
    """Two rows: around each time, the median gap from a sound of one kind to the other, and its median deviation."""
    gaps = np.array(
        [
            (first.centre_s, second.centre_s - first.centre_s)
            for first, second in pairwise(draft)
            if first.state == after != second.state and SYSTOLE_S[0] <= second.centre_s - first.centre_s <= longest_s
        ]
    )
    if len(gaps) < FEWEST_BEATS:
        return None
    nearby_s = sliding_window_view(np.pad(gaps[:, 1], NEIGHBOURING_BEATS // 2, mode="reflect"), NEIGHBOURING_BEATS)
    medians_s = median(nearby_s)
    deviations_s = median(np.abs(nearby_s - medians_s[:, None]))
    return np.array([np.interp(times_s, gaps[:, 0], values_s) for values_s in (medians_s, deviations_s)])


def _best_path(
    sounds: Sequence[Sound], scores: Sequence[float], usual: Sequence[_Usual] | None, progress: Progress
) -> list[Sound]:
    """Viterbi. Each sound looks back one longest diastole, so the time is linear in the length."""
    centres_s = [sound.centre_s for sound in sounds]
    is_s2 = [sound.state == State.S2 for sound in sounds]
    totals: list[float] = []
    previous: list[int] = []
    oldest, distant_total, distant = 0, 0.0, -1
    for index, centre_s in enumerate(centres_s):
        if index % PROGRESS_EVERY == 0:
            progress(index / len(sounds))
        while centre_s - centres_s[oldest] > LONGEST_DIASTOLE_S:
            if totals[oldest] - BREAK_COST > distant_total:
                distant_total, distant = totals[oldest] - BREAK_COST, oldest
            oldest += 1
        best_total, best = distant_total, distant
        for before in range(index - 1, oldest - 1, -1):
            if totals[before] <= best_total:
                continue
            cost = _cost(is_s2[before], is_s2[index], centre_s - centres_s[before], usual[index] if usual else None)
            if scores[before] == scores[index] == FIXED_SCORE:
                cost = 0.0
            if totals[before] - cost > best_total:
                best_total, best = totals[before] - cost, before
        totals.append(best_total + scores[index])
        previous.append(best)
    path = []
    index = int(np.argmax([0.0, *totals])) - 1
    while index >= 0:
        path.append(sounds[index])
        index = previous[index]
    return path[::-1]


def _cost(from_s2: bool, to_s2: bool, gap_s: float, usual: _Usual | None) -> float:
    if from_s2 == to_s2:
        return BREAK_COST if gap_s >= SHORTEST_CYCLE_S else math.inf
    if gap_s < (SHORTEST_DIASTOLE_S if from_s2 else SYSTOLE_S[0]):
        return math.inf
    if to_s2 and gap_s > SYSTOLE_S[1]:
        return BREAK_COST
    if usual is None:
        return 0.0
    if from_s2:
        spreads = (gap_s - usual.diastole_s) / usual.diastole_spread_s
    else:
        spreads = math.log(gap_s / usual.systole_s) / SYSTOLE_SPREAD
    return min(0.5 * spreads**2, MOST_PHASE_COST)
