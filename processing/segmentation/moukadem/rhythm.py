"""Choosing S1 and S2 among an envelope's peaks, by dynamic programming over the intervals that a heart keeps.

A path visits peaks as S1, S2, S1… It gains each peak's evidence and each interval's likelihood under a tempo, which is
a period and a systole. The tempo may drift from sound to sound. A path may also stop, which gains nothing, and start
again at a cost, so a stretch that holds no heart stays empty.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from processing.dsp.arrays import Float32
from processing.progress import Progress
from processing.segmentation.moukadem.gaps import LONGEST_GAP_S
from processing.segmentation.moukadem.peaks import Peaks
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ

PERIODS_S = 60 / np.geomspace(220, 33, 30)
# Systole against its usual length at that period, and its spread between people, as natural logarithms.
SYSTOLE_OFFSETS = np.linspace(-0.24, 0.24, 7)
SYSTOLE_SPREAD = 0.1
SHORTEST_GAP_S = 0.11

# How intervals vary from beat to beat. Systole hardly does, even in an irregular rhythm, which is what tells it from
# diastole. These and the costs below were tuned on the training group; the score is flat around them.
SYSTOLE_JITTER_S = 0.016
ODD_SYSTOLE_SHARE = 0.03
DIASTOLE_JITTER_OF_PERIOD = 0.06
IRREGULAR_SHARE = 0.2
IRREGULAR_SPREAD = 0.45
# The mean gap between spurious peaks.
SPURIOUS_GAP_S = 0.15

# In natural logarithms of odds.
MISSED_SOUND_COST = 4.0
START_COST = 10.0
PERIOD_DRIFT_COST = 1.0
SYSTOLE_DRIFT_COST = 3.0
# Paid at every sound by a systole one spread from the usual.
UNUSUAL_SYSTOLE_COST = 0.02

# A long recording is decoded in pieces, each with this much of its neighbours for context.
PIECE_S = 120
CONTEXT_S = 12
IMPOSSIBLE = -1e6
FIRST, SECOND = 0, 1


@dataclass(frozen=True, slots=True)
class PathStep:
    """A peak on the best path."""

    peak: int
    sound: int
    """`FIRST` or `SECOND`."""
    gain: float
    """What the peak and the interval before it added to the path's score."""
    starts_run: bool


def usual_systole_s(period_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Predict the time from the middle of S1 to the middle of S2 in a cycle of `period_s`.

    The curve is fitted to the labels of the training group, children and adults.
    """
    return 0.333 + 0.153 * np.log(period_s)


def follow_rhythm(peaks: Peaks, progress: Progress) -> list[PathStep]:
    """Choose the peaks whose evidence and intervals best fit a heart's rhythm. Returns them in time order."""
    frames = peaks.frames
    steps: list[PathStep] = []
    piece, context = PIECE_S * FRAME_RATE_HZ, CONTEXT_S * FRAME_RATE_HZ
    for start in range(0, frames[-1] + 1 if len(frames) else 0, piece):
        progress(start / (frames[-1] + 1))
        first, last = np.searchsorted(frames, [start - context, start + piece + context])
        earliest = max(start, frames[steps[-1].peak] + SHORTEST_GAP_S * FRAME_RATE_HZ) if steps else start
        for step in _Lattice(frames[first:last], peaks.evidence[first:last]).best_path():
            if earliest <= frames[first + step.peak] < start + piece:
                steps.append(PathStep(int(first) + step.peak, step.sound, step.gain, step.starts_run))
    return steps


class _Lattice:
    """The best score of a path that ends on each peak, by sound, period and systole."""

    def __init__(self, frames: NDArray[np.intp], evidence: Float32) -> None:
        self.frames, self.evidence = frames, evidence
        self.gaps, self.start = _gap_scores(), _start_scores()
        # The peaks that can come just before peak i are those from earliest[i] up to latest[i].
        self.earliest = np.searchsorted(frames, frames - (len(self.gaps) - 1))
        self.latest = np.searchsorted(frames, frames - round(SHORTEST_GAP_S * FRAME_RATE_HZ), side="right")
        self.arrived = np.empty((len(frames), 2, len(PERIODS_S), len(SYSTOLE_OFFSETS)), np.float32)
        self.drifted = np.empty_like(self.arrived)
        self.best = np.zeros(len(frames) + 1)
        """Of any path among the first i peaks, the empty one included."""
        for peak, arrived in enumerate(self.arrived):
            np.maximum(self._ways_to(peak).max(axis=(0, 1), initial=IMPOSSIBLE), self._afresh(peak), out=arrived)
            arrived += evidence[peak]
            _drift(arrived, self.drifted[peak])
            self.best[peak + 1] = max(self.best[peak], arrived.max())

    def _ways_to(self, peak: int) -> Float32:
        """Shape (earlier peak, its sound, this sound, period, systole)."""
        before = slice(self.earliest[peak], self.latest[peak])
        ways: Float32 = self.gaps[self.frames[peak] - self.frames[before]]
        ways += self.drifted[before, :, None]
        return ways

    def _afresh(self, peak: int) -> Float32:
        scores: Float32 = self.start + np.float32(self.best[self.latest[peak]])
        return scores

    def best_path(self) -> list[PathStep]:
        steps: list[PathStep] = []
        count = len(self.frames)
        while self.best[count] > 0:
            peak = int(np.searchsorted(self.best, self.best[count])) - 1
            sound, period, systole = map(int, np.unravel_index(self.arrived[peak].argmax(), self.arrived.shape[1:]))
            while True:
                ways = self._ways_to(peak)[:, :, sound, period, systole]
                if ways.max(initial=IMPOSSIBLE) < self._afresh(peak)[period, systole]:
                    break
                offset, earlier_sound = divmod(int(ways.argmax()), 2)
                earlier = int(self.earliest[peak]) + offset
                gap = self.gaps[self.frames[peak] - self.frames[earlier], earlier_sound, sound, period, systole]
                steps.append(PathStep(peak, sound, float(gap + self.evidence[peak]), starts_run=False))
                peak, sound = earlier, earlier_sound
                period, systole = _drifted_from(self.arrived[peak, sound], period, systole)
            steps.append(PathStep(peak, sound, float(self.evidence[peak]), starts_run=True))
            count = self.latest[peak]
        return steps[::-1]


def _drift(scores: Float32, out: Float32) -> None:
    """Let the tempo move to a neighbouring one."""
    out[:] = scores
    moved = scores - np.float32(PERIOD_DRIFT_COST)
    np.maximum(out[:, 1:], moved[:, :-1], out=out[:, 1:])
    np.maximum(out[:, :-1], moved[:, 1:], out=out[:, :-1])
    moved = scores - np.float32(SYSTOLE_DRIFT_COST)
    np.maximum(out[:, :, 1:], moved[:, :, :-1], out=out[:, :, 1:])
    np.maximum(out[:, :, :-1], moved[:, :, 1:], out=out[:, :, :-1])


def _drifted_from(scores: Float32, period: int, systole: int) -> tuple[int, int]:
    costs = {(period, systole): 0.0}
    for step in (-1, 1):
        if 0 <= period + step < len(PERIODS_S):
            costs[period + step, systole] = PERIOD_DRIFT_COST
        if 0 <= systole + step < len(SYSTOLE_OFFSETS):
            costs[period, systole + step] = SYSTOLE_DRIFT_COST
    return max(costs, key=lambda tempo: scores[tempo] - costs[tempo])


def _start_scores() -> Float32:
    scores = -START_COST - 0.5 * (SYSTOLE_OFFSETS / SYSTOLE_SPREAD) ** 2
    return np.tile(scores, (len(PERIODS_S), 1)).astype(np.float32)


@cache
def _gap_scores() -> Float32:
    """Log likelihood ratios against spurious peaks: (gap in frames, earlier sound, later sound, period, systole)."""
    gap_s = np.arange(round(LONGEST_GAP_S * FRAME_RATE_HZ) + 1).clip(1)[:, None, None] / FRAME_RATE_HZ
    period_s = PERIODS_S[:, None]
    systole_s = usual_systole_s(period_s) * np.exp(SYSTOLE_OFFSETS)
    diastole_s = period_s - systole_s

    def gaussian(error: NDArray[np.float64], spread: NDArray[np.float64] | float) -> NDArray[np.float64]:
        return np.asarray(np.exp(-0.5 * (error / spread) ** 2) / (spread * np.sqrt(2 * np.pi)))

    def with_diastole(usual_s: NDArray[np.float64]) -> NDArray[np.float64]:
        regular = gaussian(gap_s - usual_s, DIASTOLE_JITTER_OF_PERIOD * period_s)
        irregular = gaussian(np.log(gap_s / usual_s), IRREGULAR_SPREAD * diastole_s / usual_s) / gap_s
        return np.asarray((1 - IRREGULAR_SHARE) * regular + IRREGULAR_SHARE * irregular)

    density = np.empty((len(gap_s), 2, 2, *systole_s.shape))
    density[:, FIRST, SECOND] = (1 - ODD_SYSTOLE_SHARE) * gaussian(gap_s - systole_s, SYSTOLE_JITTER_S)
    density[:, FIRST, SECOND] += ODD_SYSTOLE_SHARE * gaussian(gap_s - systole_s, 3 * SYSTOLE_JITTER_S)
    density[:, SECOND, FIRST] = with_diastole(diastole_s)
    density[:, FIRST, FIRST] = density[:, SECOND, SECOND] = with_diastole(period_s) * np.exp(-MISSED_SOUND_COST)
    unusual = UNUSUAL_SYSTOLE_COST * (SYSTOLE_OFFSETS / SYSTOLE_SPREAD) ** 2
    return np.asarray(np.log(density * SPURIOUS_GAP_S + 1e-30) - unusual, dtype=np.float32)
