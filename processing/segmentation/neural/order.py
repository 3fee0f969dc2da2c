"""Which of the two alternating sounds is S1, weighed over the whole recording.

The network reads ten seconds at a time. At fast rates it can be wrong throughout, and then every phase is wrong too.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.annotations import Sound, State
from processing.dsp.arrays import Float64, Indices
from processing.dsp.statistics import median
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames
from processing.segmentation.neural.model import DIASTOLE, HEART, MURMUR, S1, S2, SYSTOLE

FEWEST_BEATS = 2
# All evidence is in log odds. The weights were set on the tune group, and are low because the network has seen the same
# signs.
NETWORK_WEIGHT = 0.8
LEAST_PROBABILITY = 1e-3
# The spread of the logarithm of systole around what is usual at a rate.
SYSTOLE_SPREAD = 0.14
MOST_TIMING = 4.0
# The rate changes diastole more than systole. The floor is the error of a sound's centre.
STEADINESS_WEIGHT = 1.0
STEADINESS_BEATS = 8
LEAST_DEVIATION_S = 0.005
# S2 is the higher sound: it has more between 100 and 350 Hz against what lies below.
LOW_BANDS, MIDDLE_BANDS = slice(0, 3), slice(4, 12)
PITCH_WEIGHT = 0.4
# A murmur in diastole alone is rare, so it must not rest on a close decision.
DIASTOLIC_MURMUR_WEIGHT = 3.0
MOST_OTHER = 1.5
SURE_LOG_ODDS = 4.0
# Where the two phases are this alike, the network and CirCor's experts differ in one recording in eight, and elsewhere
# in one in a hundred. A plain murmur in systole settles it.
EVEN_PHASES, PLAIN_MURMUR = 0.08, 0.3

# S1 is centred this long after the QRS onset.
AFTER_QRS_S = (0.0, 0.17)
FEWEST_COMPLEXES = 4
# The ECG decides where this share of its complexes are followed by one of the sounds, and few by the other.
LOCKED_SHARE = 0.7
OTHER_SHARE = 0.2


class Order(NamedTuple):
    """Whether to exchange S1 and S2 throughout a recording, and whether that decision is close."""

    exchange: bool
    in_doubt: bool


def weigh_order(
    sounds: Sequence[Sound],
    probabilities: Frames,
    power: Frames,
    qrs_onsets_s: Float64 | None = None,
    *,
    averaged: bool = False,
) -> Order:
    """Decide whether `sounds` would be likelier with S1 and S2 exchanged, and whether the decision is close.

    `probabilities` and `power` are the frames that the sounds were found in. `qrs_onsets_s` are from the ECG, if there
    is one. `averaged` says that the frames were read only after their cycles were averaged.
    """
    centres_s = np.array([sound.centre_s for sound in sounds])
    first = np.array([sound.state == State.S1 for sound in sounds], dtype=bool)
    gaps_s = np.diff(centres_s)
    systoles_s, diastoles_s = gaps_s[first[:-1] & ~first[1:]], gaps_s[~first[:-1] & first[1:]]
    if min(len(systoles_s), len(diastoles_s)) < FEWEST_BEATS:
        return Order(exchange=False, in_doubt=False)
    timing = _timing(float(median(systoles_s)), float(median(diastoles_s)))
    if qrs_onsets_s is not None and (ecg := _ecg(centres_s, first, qrs_onsets_s)):
        # Against plain timing, the ECG may be out of step with the sound.
        contradicted = ecg * timing <= -MOST_TIMING
        return Order(exchange=ecg < 0 and not contradicted, in_doubt=contradicted)
    frames = (centres_s * FRAME_RATE_HZ).astype(np.intp).clip(0, len(power) - 1)
    others = np.clip((_steadiness(systoles_s, diastoles_s), _pitch(power, frames, first)), -MOST_OTHER, MOST_OTHER)
    log_odds = _network(probabilities[frames], first) + timing + float(others.sum())
    exchange = log_odds < 0
    diastolic = _diastolic_murmur(probabilities) * (-1 if exchange else 1)
    # Averaging makes the beats steady, but their names no surer.
    weak = averaged or abs(math.log(median(diastoles_s) / median(systoles_s))) < EVEN_PHASES
    unsettled = weak and diastolic > -PLAIN_MURMUR
    return Order(exchange, unsettled or abs(log_odds) - DIASTOLIC_MURMUR_WEIGHT * max(diastolic, 0) < SURE_LOG_ODDS)


def exchanged(probabilities: Frames) -> Frames:
    """Return a copy of the network's output with S1 for S2, and systole for diastole."""
    result = probabilities.copy()
    result[:, :HEART] = probabilities[:, [S2, DIASTOLE, S1, SYSTOLE]]
    return result


def _network(at_sounds: Frames, first: NDArray[np.bool_]) -> float:
    for_s1 = np.log((at_sounds[:, S1] + LEAST_PROBABILITY) / (at_sounds[:, S2] + LEAST_PROBABILITY))
    return NETWORK_WEIGHT * float(np.where(first, for_s1, -for_s1).mean())


def _timing(systole_s: float, diastole_s: float) -> float:
    # From the centre of S1 to that of S2, fitted to the tune group from 40 to 180 beats a minute.
    usual_s = 0.40 - 0.44 * math.exp(-(systole_s + diastole_s) / 0.5)
    named, rival = (math.log(gap_s / max(usual_s, 0.1)) / SYSTOLE_SPREAD for gap_s in (systole_s, diastole_s))
    return min(max((rival**2 - named**2) / 2, -MOST_TIMING), MOST_TIMING)


def _steadiness(systoles_s: Float64, diastoles_s: Float64) -> float:
    if min(len(systoles_s), len(diastoles_s)) < STEADINESS_BEATS:
        return 0.0
    named, rival = (median(np.abs(each - median(each))) + LEAST_DEVIATION_S for each in (systoles_s, diastoles_s))
    return STEADINESS_WEIGHT * math.log(rival / named)


def _pitch(power: Frames, frames: Indices, first: NDArray[np.bool_]) -> float:
    levels = np.log(power[(frames[:, None] + (-1, 0, 1)).clip(0, len(power) - 1)].mean(axis=1) + 1e-20)
    tilts = levels[:, MIDDLE_BANDS].mean(axis=1) - levels[:, LOW_BANDS].mean(axis=1)
    return PITCH_WEIGHT * float(median(tilts[~first]) - median(tilts[first]))


def _diastolic_murmur(probabilities: Frames) -> float:
    """From -1, for a murmur that fills systole alone, to 1 for one that fills diastole alone."""
    phases = probabilities[:, [SYSTOLE, DIASTOLE]]
    systolic, diastolic = probabilities[:, MURMUR] @ phases / (phases.sum(axis=0) + 1e-6)
    return float(diastolic - systolic)


def _ecg(centres_s: Float64, first: NDArray[np.bool_], onsets_s: Float64) -> int:
    """1 if the complexes are followed by S1, -1 if by S2, and 0 if the ECG does not tell."""
    onsets_s = onsets_s[(onsets_s > centres_s[0] - AFTER_QRS_S[1]) & (onsets_s < centres_s[-1])]
    if len(onsets_s) < FEWEST_COMPLEXES:
        return 0
    s1_share, s2_share = (
        np.mean(np.diff(np.searchsorted(centres_s[kind], onsets_s[:, None] + AFTER_QRS_S)) > 0)
        for kind in (first, ~first)
    )
    if max(s1_share, s2_share) < LOCKED_SHARE or min(s1_share, s2_share) > OTHER_SHARE:
        return 0
    return 1 if s1_share > s2_share else -1
