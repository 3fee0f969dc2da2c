"""The intervals and levels of phonocardiography, measured between the sounds' own onsets and peaks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from processing.annotations import Segmentation
from processing.dsp.arrays import Float64
from processing.dsp.statistics import percentiles
from processing.preprocessing.normalization import analysis_trace
from processing.recording import Recording
from processing.rhythm import Rhythm

KEYS = ("s1_s2_ms", "s1_s2_db", "murmur_peak", "murmur_peak_ms", "a2_snap_ms", "q_s1_ms", "q_s2_ms")
FEWEST_BEATS, MOST_BEATS = 3, 60
LONGEST_SNAP_DELAY_S = 0.2
# Q-S2 in ms is 546 - 2.1 × rate in men and 549 - 2.0 × rate in women, with a standard deviation of 14 (Weissler 1968).
Q_S2_MEN, Q_S2_WOMEN, Q_S2_MARGIN_MS = (546, -2.1), (549, -2.0), 28
Q_S2_RATES_BPM = (45, 110)
# A Q-S1 of 15% of the cycle or more goes with weak contraction (Efstratiadis and Michaels 2008).
LONGEST_Q_S1_SHARE = 0.15


@dataclass(frozen=True)
class Measurement:
    """One quantity over the beats of a recording. Its unit is in its key."""

    value: float
    """The median."""
    quartiles: tuple[float, float]
    beats: int
    example_s: tuple[float, float]
    """The two instants that were compared, in the beat nearest to the median."""
    normal: tuple[float | None, float] | None = None
    """The range in adults at this heart rate, where one is published. It may have no lower limit."""


@dataclass(frozen=True)
class Measurements:
    """The measurements that a recording allows, by their keys in `KEYS`."""

    found: Mapping[str, Measurement] = field(default_factory=dict)

    def value(self, key: str) -> float | None:
        """Return the median of one quantity, or None if it was not measured."""
        return self.found[key].value if key in self.found else None

    def summary(self) -> dict[str, Any]:
        """Return the `measurements` object of a JSON result: each median, and under `quartiles` each spread."""
        medians = {key: _rounded(key, self.found[key].value) if key in self.found else None for key in KEYS}
        quartiles = {key: [_rounded(key, limit) for limit in each.quartiles] for key, each in self.found.items()}
        return {**medians, "quartiles": quartiles}


def measure_intervals(
    recording: Recording,
    segmentation: Segmentation,
    rhythm: Rhythm,
    *,
    murmur_peak: float | None = None,
    snaps_s: Sequence[float] = (),
) -> Measurements:
    """Measure up to 60 of the cycles in `rhythm`, spread over the recording.

    `murmur_peak` is where a systolic murmur peaks, from 0 at the centre of S1 to 1 at that of S2, and `snaps_s` are the
    peaks of an opening snap in seconds. Q-S1 and Q-S2 need `recording.ecg`. A quantity that fewer than three beats
    show is left out, as is any that rests on a sound which does not stand out of its surroundings.
    """
    from processing.measurements.landmarks import murmur_peaks, sound_landmarks
    from processing.measurements.qrs_onset import qrs_onsets_before

    cycles = rhythm.cycles
    if len(cycles) < FEWEST_BEATS or segmentation.quality == "unusable":
        return Measurements()
    picked = [cycles[pick] for pick in np.linspace(0, len(cycles) - 1, min(len(cycles), MOST_BEATS)).astype(int)]
    starts_s = np.array([cycle.start_s for cycle in picked])
    edges_s = starts_s + np.cumsum([(0, *cycle.phases_ms) for cycle in picked], axis=1).T / 1000
    trace = segmentation.frames.trace if segmentation.frames else analysis_trace(recording)
    s1, s2 = sound_landmarks(trace, edges_s[0], edges_s[1]), sound_landmarks(trace, edges_s[2], edges_s[3])
    found = {
        "s1_s2_ms": _interval(s1.onsets_s, s2.onsets_s),
        "s1_s2_db": _measurement(s1.levels_db - s2.levels_db, s1.peaks_s, s2.peaks_s),
    }
    if murmur_peak is not None:
        first_s, second_s = edges_s[:2].mean(axis=0), edges_s[2:4].mean(axis=0)
        shares = murmur_peaks(trace, first_s, second_s, murmur_peak)
        peaks_s = first_s + shares * (second_s - first_s)
        found["murmur_peak"] = _measurement(shares, first_s, peaks_s)
        found["murmur_peak_ms"] = _interval(s1.onsets_s, peaks_s)
    if len(snaps_s):
        following_s = np.append(snaps_s, np.nan)[np.searchsorted(snaps_s, s2.first_peaks_s)]
        following_s[following_s - s2.first_peaks_s > LONGEST_SNAP_DELAY_S] = np.nan
        found["a2_snap_ms"] = _interval(s2.first_peaks_s, following_s)
    if recording.ecg is not None and (rate_bpm := rhythm.heart_rate_bpm):
        q_s = qrs_onsets_before(recording.ecg, s1.first_peaks_s)
        found["q_s1_ms"] = _interval(q_s, s1.peaks_s, (None, LONGEST_Q_S1_SHARE * 60_000 / rate_bpm))
        found["q_s2_ms"] = _interval(q_s, s2.onsets_s, _normal_q_s2_ms(rate_bpm))
    return Measurements({key: each for key, each in found.items() if each})


def _normal_q_s2_ms(rate_bpm: float) -> tuple[float, float] | None:
    if not Q_S2_RATES_BPM[0] <= rate_bpm <= Q_S2_RATES_BPM[1]:
        return None
    men_ms, women_ms = (intercept + slope * rate_bpm for intercept, slope in (Q_S2_MEN, Q_S2_WOMEN))
    return men_ms - Q_S2_MARGIN_MS, women_ms + Q_S2_MARGIN_MS


def _interval(from_s: Float64, to_s: Float64, normal: tuple[float | None, float] | None = None) -> Measurement | None:
    return _measurement(1000 * (to_s - from_s), from_s, to_s, normal)


def _measurement(
    values: Float64, from_s: Float64, to_s: Float64, normal: tuple[float | None, float] | None = None
) -> Measurement | None:
    known = np.flatnonzero(np.isfinite(values + from_s + to_s))
    if len(known) < FEWEST_BEATS:
        return None
    low, median, high = map(float, percentiles(values[known], 25, 50, 75))
    typical = known[np.abs(values[known] - median).argmin()]
    return Measurement(median, (low, high), len(known), (float(from_s[typical]), float(to_s[typical])), normal)


def _rounded(key: str, value: float) -> float:
    return round(value, 2 if key == "murmur_peak" else 1)
