"""Inter-rater agreement on the heart cycle: F1, the offsets of the edges, and Cohen's kappa."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from processing.annotations import Label, State
from processing.labelling.comparison import TOLERANCE_S
from processing.labelling.names import PHASES, SOUNDS, STATE_OF_NAME


@dataclass(frozen=True, eq=False)
class Agreement:
    """Two raters' agreement on one recording, or pooled over several. A figure that cannot be measured is None."""

    extra: int
    """Unmatched sounds of the second rater, within what the reference has labelled."""
    missed: int
    """Unmatched sounds of the reference."""
    offsets_s: tuple[tuple[float, float], ...]
    """For each matched sound, how much later the second rater's start and end lie."""
    confusion_s: NDArray[np.float64]
    """The time by the reference's state (rows) and the second rater's (columns): S1, systole, S2, diastole."""

    @property
    def matched(self) -> int:
        """The number of S1 and S2 that both raters placed."""
        return len(self.offsets_s)

    @property
    def f1(self) -> float | None:
        """F1 of the second rater's S1 and S2; None where the reference has no sound."""
        return 2 * self.matched / (2 * self.matched + self.extra + self.missed) if self.matched + self.missed else None

    @property
    def kappa(self) -> float | None:
        """Cohen's kappa of the four states, over the time that both raters labelled."""
        if not (total_s := self.confusion_s.sum()):
            return None
        shares = self.confusion_s / total_s
        by_chance = float(shares.sum(axis=0) @ shares.sum(axis=1))
        return (float(shares.trace()) - by_chance) / (1 - by_chance) if by_chance < 1 else None

    def edge_offsets_ms(self, *, signed: bool = False) -> tuple[float | None, float | None]:
        """Return the median offset of the starts and of the ends: absolute, or if `signed` the second rater's bias."""
        if not self.offsets_s:
            return None, None
        starts_s, ends_s = (median(edges if signed else map(abs, edges)) for edges in zip(*self.offsets_s, strict=True))
        return 1000 * starts_s, 1000 * ends_s


def measure_agreement(reference: Sequence[Label], second: Sequence[Label]) -> Agreement:
    """Compare two raters' labels of one recording. The phases of both must be spelled out.

    In time order, each S1 or S2 of `reference` takes the nearest free sound of its name in `second` whose centre lies
    within 60 ms. A sound that is left over counts only where `reference` has labelled a sound or a phase.
    """
    offsets_s, missed, left_over_s = [], 0, []
    for name in SOUNDS:
        free = _by_centre(second, name)
        centres_s = [label.centre_s for label in free]
        for sound in _by_centre(reference, name):
            time_s = sound.centre_s
            near = range(
                bisect_left(centres_s, time_s - 2 * TOLERANCE_S), bisect_right(centres_s, time_s + 2 * TOLERANCE_S)
            )
            distance_s, index = min(((abs(centres_s[each] - time_s), each) for each in near), default=(np.inf, 0))
            if distance_s <= TOLERANCE_S:
                match = free.pop(index)
                del centres_s[index]
                offsets_s.append((match.start_s - sound.start_s, match.end_s - sound.end_s))
            else:
                missed += 1
        left_over_s += centres_s
    extra = int(np.count_nonzero(_states_at(reference, np.sort(left_over_s))))
    edges_s = np.unique([edge_s for label in (*reference, *second) for edge_s in (label.start_s, label.end_s)])
    confusion_s = np.zeros((len(State), len(State)))
    np.add.at(confusion_s, (_states_at(reference, edges_s[:-1]), _states_at(second, edges_s[:-1])), np.diff(edges_s))
    return Agreement(extra, missed, tuple(offsets_s), confusion_s[1:, 1:])


def pooled(agreements: Sequence[Agreement]) -> Agreement:
    """Pool the agreement on several recordings, by summing their counts."""
    return Agreement(
        sum(each.extra for each in agreements),
        sum(each.missed for each in agreements),
        tuple(offset_s for each in agreements for offset_s in each.offsets_s),
        sum((each.confusion_s for each in agreements), np.zeros((len(State) - 1,) * 2)),
    )


def _by_centre(labels: Sequence[Label], name: str) -> list[Label]:
    return sorted((label for label in labels if label.text == name), key=lambda label: label.centre_s)


def _states_at(labels: Sequence[Label], times_s: NDArray[np.float64]) -> NDArray[np.intp]:
    """The state at each of some sorted times. Where a sound and a phase overlap, it is the sound."""
    states = np.zeros(len(times_s), dtype=np.intp)
    for names in (PHASES, SOUNDS):
        for label in labels:
            if label.text in names:
                first, stop = np.searchsorted(times_s, (label.start_s, label.end_s))
                states[first:stop] = STATE_OF_NAME[label.text]
    return states
