"""The cycle around each S2: when it began, and what in it tells of the breathing."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from processing.annotations import Sound, State, state_between
from processing.dsp.arrays import TINY, Array
from processing.recording import Recording, Trace
from processing.segmentation.ecg.qrs import QRS_S, qrs_onsets
from processing.split.breathing import BreathingCues, sample_channel
from processing.split.grid import LENGTH, RATE_HZ, TIME_MS, envelope, gate
from processing.split.windows import cut, without_rumble

S1_REACH_MS = 70.0
S2_REACH_S, BREATH_SOUND_S, BREATH_SOUND_HZ = 0.05, 0.45, (150, 600)
LONGEST_CYCLE_S = 2.0
QRS_TO_S2_S = (0.2, 0.6)
LEAST_ECG_SHARE = 0.7  # of the S2s must follow a QRS complex, or the ECG is not used


def measure_cycles(recording: Recording, sounds: Sequence[Sound], places: Array) -> tuple[Array, BreathingCues]:
    """Measure the cycles of the S2s at the indices `places` in `sounds`.

    Returns the time in seconds of each one's QRS complex, or else of its S1, and the signs of breathing.
    """
    s2_s = np.array([sounds[index].centre_s for index in places])
    s1_s, s1_level = _s1s(recording.sound, sounds, places)
    qrs_s, qrs_height = _complexes(recording.ecg, s2_s)
    channel = sample_channel(recording.breathing, s2_s)
    breath_sounds = _breath_sound_levels(recording.sound, s2_s)
    cues = BreathingCues(_lengths_s(s1_s), s1_level, breath_sounds, _lengths_s(qrs_s), qrs_height, channel)
    return (qrs_s if np.isfinite(qrs_s).any() else s1_s)[:, 0], cues


def _lengths_s(ends_s: Array) -> Array:
    lengths_s = ends_s[:, 1] - ends_s[:, 0]
    return np.where((lengths_s > 0) & (lengths_s < LONGEST_CYCLE_S), lengths_s, np.nan)


def _breath_sound_levels(trace: Trace, s2_s: Array) -> Array:
    """The median envelope, which the heart sounds in that stretch hardly move."""
    rows, _ = cut(trace, s2_s - BREATH_SOUND_S / 2 - S2_REACH_S, round(BREATH_SOUND_S * RATE_HZ))
    hz = fft.rfftfreq(rows.shape[1], 1 / RATE_HZ)
    band = fft.rfft(rows * tukey(rows.shape[1], 0.1)) * ((hz > BREATH_SOUND_HZ[0]) & (hz < BREATH_SOUND_HZ[1]))
    return np.asarray(np.median(np.abs(fft.ifft(band)), axis=1))


def _s1s(trace: Trace, sounds: Sequence[Sound], places: Array) -> tuple[Array, Array]:
    """The times of the S1s before and after each S2, and the loudness of the first."""
    centres_s = np.full((len(places), 2), np.nan)
    for row, index in enumerate(places):
        if index and state_between(sounds[index - 1], sounds[index]) is State.SYSTOLE:
            centres_s[row, 0] = sounds[index - 1].centre_s
        if index + 1 < len(sounds) and state_between(sounds[index], sounds[index + 1]) is State.DIASTOLE:
            centres_s[row, 1] = sounds[index + 1].centre_s
    levels, known = np.full_like(centres_s, np.nan), np.isfinite(centres_s)
    if known.any():
        # Labels are too rough for the few milliseconds that breathing moves; the centre of the energy is not.
        rows, middle_s = cut(trace, centres_s[known], LENGTH)
        power = envelope(without_rumble(rows) * gate(-S1_REACH_MS, S1_REACH_MS, edge_ms=20), smooth_ms=5.0) ** 2
        loud = np.maximum(power - 0.1 * power.max(axis=1, keepdims=True), 0)
        centres_s[known] = middle_s + loud @ TIME_MS / (loud.sum(axis=1) + TINY) / 1000
        levels[known] = np.sqrt(power.sum(axis=1)) + TINY
    return centres_s, levels[:, 0]


def _complexes(ecg: Trace | None, s2_s: Array) -> tuple[Array, Array]:
    """The times of the QRS complexes before and after each S2, and the height of the first."""
    nothing = np.full((len(s2_s), 2), np.nan), np.full(len(s2_s), np.nan)
    if ecg is None:
        return nothing
    start_s = round(max(s2_s[0] - LONGEST_CYCLE_S, 0) * ecg.rate_hz) / ecg.rate_hz
    onsets_s = start_s + qrs_onsets(Trace(ecg.between(start_s, s2_s[-1] + LONGEST_CYCLE_S), ecg.rate_hz))
    after = np.searchsorted(onsets_s, s2_s)
    since_s = s2_s - np.r_[np.nan, onsets_s][after]
    paired = (since_s > QRS_TO_S2_S[0]) & (since_s < QRS_TO_S2_S[1])
    if paired.mean() < LEAST_ECG_SHARE:
        return nothing
    rows, middle_s = cut(ecg, onsets_s + QRS_S / 2, LENGTH)
    rows = without_rumble(rows, 8.0) * gate(-50, 50, edge_ms=20)
    # The detector is good to a few milliseconds; the match with the usual complex is finer.
    matches = np.roll(fft.irfft(fft.rfft(rows) * fft.rfft(np.median(rows, axis=0)).conj()), LENGTH // 2, axis=1)
    times_s = np.r_[middle_s + TIME_MS[matches.argmax(axis=1)] / 1000, np.nan]
    ends_s = np.where(paired[:, None], times_s[after[:, None] + (-1, 0)], np.nan)
    return ends_s, np.where(paired, np.ptp(rows, axis=1)[after - 1] + TINY, np.nan)
