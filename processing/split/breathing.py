"""The breathing phase at each beat, from -1 in expiration to 1 in inspiration; NaN where it is unknown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from processing.annotations import Label
from processing.dsp.arrays import TINY, Array
from processing.labelling.names import EXPIRATION, INSPIRATION
from processing.recording import Trace
from processing.split.periodicity import detrending, p_value_of_periodicity
from processing.split.result import BreathSource

FALSE_ALARMS = 0.03
# The least swing that counts, as a share of the cycle's length, and of the size of S1 or the QRS complex.
LEAST_ARRHYTHMIA, LEAST_SWELL, LEAST_QRS_SWELL = 0.012, 0.05, 0.02
POINT_REACH_S = 0.6
HALF_BREATH_S = 2.5
CHANNEL_STEP_S, CHANNEL_SMOOTHING_S = 0.05, 0.2
LEAST_SMOOTH_SHARE = 0.5  # of a breathing channel's deviation: smoothing leaves far less of a loose sensor's noise
INVERTED_CORRELATION = -0.5


@dataclass(frozen=True, eq=False)
class BreathingCues:
    """What changes with the breath, apart from S2. One value a beat, NaN where there is none."""

    cycle_s: Array
    """The length of the cycle in which the S2 lies, from S1 to S1."""
    s1_level: Array
    breath_sound_level: Array
    """The background at the pitch of breath sounds, just before the S2."""
    qrs_cycle_s: Array
    qrs_height: Array
    channel: Array


def from_marks(times_s: Array, labels: Sequence[Label]) -> Array | None:
    """Return the phase at each beat's time from the inspiration and expiration `labels`; None if they cover none.

    Where a person marked only one phase, the beats near those marks are in the other.
    """
    phase = np.full(len(times_s), np.nan)
    marks = [label for label in labels if label.text in (INSPIRATION, EXPIRATION)]
    reaches_s = (HALF_BREATH_S, 0.0) if len({mark.text for mark in marks}) == 1 else (0.0,)
    for reach_s in reaches_s:
        for mark in marks:
            margin_s = reach_s or POINT_REACH_S * mark.is_point
            inside = slice(*np.searchsorted(times_s, (mark.start_s - margin_s, mark.end_s + margin_s)))
            phase[inside] = 1 if (mark.text == INSPIRATION) != bool(reach_s) else -1
    return phase if np.isfinite(phase).any() else None


def sample_channel(channel: Trace | None, times_s: Array) -> Array:
    """Return a breathing channel, smoothed, at each beat's time.

    It is NaN beyond the channel's end, and throughout where the channel holds only noise.
    """
    nothing = np.full(len(times_s), np.nan)
    if channel is None:
        return nothing
    start_s, size = max(times_s[0] - 1, 0), max(round(CHANNEL_STEP_S * channel.rate_hz), 1)
    samples = channel.between(start_s, times_s[-1] + 1)
    steps = samples[: len(samples) // size * size].reshape(-1, size).mean(axis=1, dtype=np.float64)
    known, step_s = np.isfinite(steps), size / channel.rate_hz
    if known.sum() < 2:
        return nothing
    smooth = gaussian_filter1d(steps[known], CHANNEL_SMOOTHING_S / step_s, mode="nearest")
    if smooth.std() <= LEAST_SMOOTH_SHARE * steps[known].std():
        return nothing
    return np.asarray(np.interp(times_s, start_s + step_s * np.flatnonzero(known), smooth, np.nan, np.nan))


def from_cues(times_s: Array, cues: BreathingCues) -> tuple[Array, BreathSource | None]:
    """Return the phase from the best cue that rises and falls at the pace of breathing, and that cue's name.

    The heart beats faster on inspiration (sinus arrhythmia). Filling lungs muffle S1 and turn the heart's axis.
    """
    by_ecg = _swing(times_s, -np.log(cues.qrs_cycle_s), LEAST_ARRHYTHMIA)
    by_rate = _swing(times_s, -np.log(cues.cycle_s), LEAST_ARRHYTHMIA) if by_ecg is None else by_ecg
    if (phase := _swing(times_s, cues.channel, TINY)) is not None:
        # Most sensors rise on inspiration, but no file says so.
        inverted = by_rate is not None and _correlation(phase, by_rate) < INVERTED_CORRELATION
        return -phase if inverted else phase, "channel"
    if by_rate is not None:
        return by_rate, "rhythm" if by_ecg is None else "ecg"
    if (phase := _swing(times_s, -np.log(cues.qrs_height), LEAST_QRS_SWELL)) is not None:
        return phase, "qrs"
    if (phase := _swing(times_s, -np.log(cues.s1_level), LEAST_SWELL)) is not None:
        return phase, "loudness"
    return np.full(len(times_s), np.nan), None


def _correlation(first: Array, second: Array) -> float:
    return float(np.nansum(first * second) / np.sqrt(np.nansum(first**2) * np.nansum(second**2)))


def _swing(times_s: Array, values: Array, least: float) -> Array | None:
    """The values about their trend and scaled to ±1, if they rise and fall at the pace of breathing."""
    known = np.isfinite(values)
    if not known.any():
        return None
    # An early beat or a missed one would outweigh every breath.
    values = values - np.median(values[known])
    reach = 4 * np.median(np.abs(values[known]))
    values = np.where(known, np.clip(values, -reach, reach), np.nan)
    swing = detrending(times_s[known]) @ values[known]
    if swing.std() < least / np.sqrt(2) or p_value_of_periodicity(times_s, values) > FALSE_ALARMS:
        return None
    values[known] = np.clip(swing / (np.sqrt(2) * swing.std()), -1, 1)
    return values
