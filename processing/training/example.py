"""One recording as training uses it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from processing.annotations import State
from processing.dsp.arrays import Float64, Indices
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.recording import Samples

UNMARKED = "unmarked"
"""The source of examples whose marks are a model's."""


@dataclass(frozen=True, eq=False)
class Example:
    """A sound with what is known of it."""

    samples: Samples
    """At the analysis rate."""
    rows: Float64
    """Start, end and state of consecutive intervals from time 0. No rows: this is not a heart."""
    source: str
    """Sources are balanced against each other, so that the largest database does not outweigh the rest."""
    murmur: bool | None = None
    """Whether it holds a murmur besides those in `events`; None where nobody has said."""
    events: Float64 = field(default_factory=lambda: np.empty((0, 3)))
    """Start, end and the network's output column of each known murmur and extra sound."""
    synthetic: bool = False
    """If so, `events` are all there is. A real recording may hold extra sounds that nobody marked."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / ANALYSIS_RATE_HZ

    def excerpt(self, first: int, stop: int) -> "Example":
        """Return the samples from `first` to before `stop`, with times counted from there."""
        start_s, end_s = first / ANALYSIS_RATE_HZ, stop / ANALYSIS_RATE_HZ
        rows, events = (
            table[(table[:, 1] > start_s) & (table[:, 0] < end_s)] - (start_s, start_s, 0)
            for table in (self.rows, self.events)
        )
        return replace(self, samples=self.samples[first:stop], rows=rows, events=events)

    @cached_property
    def labelled(self) -> Float64:
        return self.rows.compress(self.rows[:, 2] != State.UNSURE, axis=0)

    @property
    def labelled_s(self) -> float:
        return float(np.sum(self.labelled[:, 1] - self.labelled[:, 0]))

    @property
    def bpm(self) -> float:
        """Over the labelled stretches."""
        return 60 * int(np.count_nonzero(self.rows[:, 2] == State.S1)) / self.labelled_s

    def states_at(self, times_s: Float64) -> Indices:
        """Return the `State` at each time; `UNSURE` after the last row."""
        states = np.append(self.rows[:, 2], State.UNSURE).astype(np.intp)
        return states[np.searchsorted(self.rows[:, 1], times_s, side="right")]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """Draw a number between `low` and `high`, evenly on a logarithmic scale."""
    return float(low * (high / low) ** rng.random())


def wander(rng: np.random.Generator, length: int, knots: float) -> Float64:
    """Draw a smooth curve of `length` values, mostly between -1 and 1, that turns about `knots` times."""
    count = int(knots) + 2
    return np.interp(np.linspace(0, count - 1, length), np.arange(count), 0.6 * rng.standard_normal(count))
