"""The heart rate, the rhythm and the lengths of the cycle's phases, measured from the sounds."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from processing.annotations import Interval, Segmentation, State
from processing.dsp.statistics import median, percentiles
from processing.recording import Samples, Trace
from processing.rhythm.classification import RhythmFinding, rhythm_of

Regularity = Literal["regular", "varying", "irregular"]

PHASES = (State.S1, State.SYSTOLE, State.S2, State.DIASTOLE)
FEWEST_CYCLES_FOR_RATE = 2
FEWEST_STEPS_FOR_REGULARITY = 5
# A cycle that differs from the one before by a fifth is the usual mark of an ectopic beat in rate-variability work.
ABRUPT_STEP = 0.2
IRREGULAR_SHARE = 0.25
# Sinus arrhythmia is commonly defined as cycles that differ by more than a tenth; the margin allows for the sounds'
# edges being less exact than R waves.
VARYING_SPREAD = 0.15
MOST_OVERLAID = 120
OVERLAY_RATE_HZ = 200.0


@dataclass(frozen=True, slots=True)
class Cycle:
    """One whole beat, from the start of an S1 to the start of the next."""

    start_s: float
    end_s: float
    phases_ms: tuple[float, ...]
    """The lengths of `PHASES`."""

    @property
    def rate_bpm(self) -> float:
        return 60 / (self.end_s - self.start_s)


@dataclass(frozen=True)
class Rhythm:
    """A recording's cycles, heart rate and rhythm. What could not be measured is None."""

    cycles: tuple[Cycle, ...]
    heart_rate_bpm: float | None
    regularity: Regularity | None
    phases_ms: dict[State, float | None]
    """The median length of each phase."""
    finding: RhythmFinding = "unknown"
    early_beats_s: tuple[float, ...] = ()
    """The centre of each early beat's S1."""

    def cycle_at(self, time_s: float) -> Cycle | None:
        """Return the whole cycle that holds a time in seconds, if any."""
        index = bisect_right(self.cycles, time_s, key=lambda cycle: cycle.start_s) - 1
        return self.cycles[index] if index >= 0 and time_s < self.cycles[index].end_s else None


@lru_cache(maxsize=2)  # each finding of a recording asks for it
def measure_rhythm(segmentation: Segmentation) -> Rhythm:
    """Measure the heart rate and the phases' lengths, and name the rhythm.

    Only whole cycles count towards the rate, so an unreadable stretch or a lone sound does not slow it.
    """
    intervals = segmentation.intervals()
    cycles = _whole_cycles(intervals)
    periods_s = np.array([cycle.end_s - cycle.start_s for cycle in cycles])
    rate_bpm = 60 / float(periods_s.mean()) if len(cycles) >= FEWEST_CYCLES_FOR_RATE else None
    lengths_s = {state: [row.end_s - row.start_s for row in intervals if row.state == state] for state in PHASES}
    phases_ms = {
        state: (1000 * float(median(np.array(each))) or None) if each else None for state, each in lengths_s.items()
    }
    finding, early_s = rhythm_of(segmentation)
    return Rhythm(cycles, rate_bpm, _regularity(cycles, periods_s), phases_ms, finding, early_s)


def _whole_cycles(intervals: Sequence[Interval]) -> tuple[Cycle, ...]:
    starts = [index for index, row in enumerate(intervals) if row.state == State.S1]
    cycles = []
    for first, following in pairwise(starts):
        rows = intervals[first:following]
        states = [row.state for row in rows]
        # At a very fast rate two sounds may touch, and leave no row between them.
        if states.count(State.S2) == 1 and State.UNSURE not in states and rows[-1].end_s > rows[0].start_s:
            lengths_ms = {row.state: 1000 * (row.end_s - row.start_s) for row in rows}
            cycles.append(Cycle(rows[0].start_s, rows[-1].end_s, tuple(lengths_ms.get(each, 0.0) for each in PHASES)))
    return tuple(cycles)


def _regularity(cycles: Sequence[Cycle], periods_s: NDArray[np.float64]) -> Regularity | None:
    consecutive = [first.end_s == second.start_s for first, second in pairwise(cycles)]
    if sum(consecutive) < FEWEST_STEPS_FOR_REGULARITY:
        return None
    typical_s = median(periods_s)
    abrupt = np.abs(np.diff(periods_s))[consecutive] > ABRUPT_STEP * typical_s
    if abrupt.mean() >= IRREGULAR_SHARE:
        return "irregular"
    spread_s = np.ptp(percentiles(periods_s, 10, 90))
    return "varying" if abrupt.any() or spread_s > VARYING_SPREAD * typical_s else "regular"


@dataclass(frozen=True, eq=False)
class CycleOverlay:
    """The envelopes of cycles laid over each other, from the start of S1."""

    times_s: NDArray[np.float64]
    envelopes: Samples
    """One row a cycle; NaN after its end."""
    median: Samples


def overlay_cycles(envelope: Trace, cycles: Sequence[Cycle]) -> CycleOverlay | None:
    """Align the `envelope` of each cycle on its S1, and take their median. Returns None without cycles.

    Of a long recording, `MOST_OVERLAID` cycles are taken, spread evenly over it.
    """
    if not cycles:
        return None
    picks = np.linspace(0, len(cycles) - 1, min(len(cycles), MOST_OVERLAID)).round().astype(int)
    starts_s, ends_s = np.array([(cycles[index].start_s, cycles[index].end_s) for index in picks]).T
    times_s = np.arange(0, np.median(ends_s - starts_s), 1 / OVERLAY_RATE_HZ)
    at_s = starts_s[:, None] + times_s
    rows = envelope.samples.take((at_s * envelope.rate_hz).astype(int), mode="clip")
    rows[times_s > (ends_s - starts_s)[:, None]] = np.nan
    return CycleOverlay(times_s, rows, np.nanmedian(rows, axis=0))
