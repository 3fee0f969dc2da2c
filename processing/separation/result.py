"""What a separation gives: the sources, and the evidence for trusting them or not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from processing.dsp.arrays import Array
from processing.recording import Recording, Samples

Span = tuple[float, float]
Sensor = tuple[float, float]
"""x and y in cm, as in `processing.chest`."""
Verdict = Literal["hold", "doubtful", "fail"]

HEADLINES: dict[Verdict, str] = {
    "hold": "The method's assumptions hold",
    "doubtful": "The method's assumptions are in doubt",
    "fail": "The method's assumptions fail: these are not separated sources",
}


class Concern(NamedTuple):
    """An assumption that the recording does not meet, as a sentence."""

    text: str
    fatal: bool = False


@dataclass(frozen=True)
class SourceLocation:
    """Where a source lies, in the coordinates of `processing.chest`."""

    x_cm: float
    y_cm: float
    depth_cm: float
    uncertainty_cm: float
    """The root mean square of the error to expect in x and y together."""
    by_delays: bool


@dataclass(frozen=True, eq=False)
class Source:
    """One separated source, and how it reaches each channel."""

    samples: Samples
    """As it arrives at the channel where it is loudest, at the recording's scale."""
    gains: Array
    """Its column of the mixing matrix: 1 at that channel. From `iva`, its RMS level at each channel."""
    share: float
    """Of the power of all sources together."""
    rate_bpm: float | None
    """How often it repeats; None if it has no steady rhythm."""
    delays_ms: Array | None = None
    """How much later it comes at each channel than at the loudest."""
    name: str | None = None
    """`M1`, `T1`, `A2`, `P2`, `S1` or `S2` from `duet`, or `heart`, `lung` or `noise`, where the evidence allows."""
    place: SourceLocation | None = None


@dataclass(frozen=True, eq=False)
class Histogram:
    """The level of one channel against another, weighted by power."""

    pair: tuple[int, int]
    edges_db: Array
    power: Array
    """Shape (sources, bins): each cluster's share of all power."""
    centres_db: Array


@dataclass(frozen=True, eq=False)
class Separation:
    """The sources that a method found, with the diagnostics that show whether its assumptions hold."""

    method: str
    rate_hz: float
    sources: tuple[Source, ...]
    channel_names: tuple[str, ...]
    """The mixtures that were unmixed: channels, or the positions of a moving sensor."""
    eigenvalues: Array
    """Of the mixtures' covariance, largest first, as shares of their sum."""
    correlations: Array
    concerns: tuple[Concern, ...] = ()
    notes: tuple[str, ...] = ()
    histograms: tuple[Histogram, ...] = ()
    stretches: tuple[Span, ...] = ()
    """Where a moving sensor lay at each position."""
    aligned: tuple[Span, ...] = ()
    """The part of each position that was unmixed. The sources keep the time of the first."""
    parameters: Mapping[str, object] = field(default_factory=dict)
    sensors: tuple[Sensor | None, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """Whether the method's assumptions hold: `fail` with a fatal concern, and `doubtful` with any other."""
        return "fail" if any(each.fatal for each in self.concerns) else "doubtful" if self.concerns else "hold"

    @property
    def start_s(self) -> float:
        """Where in the recording the sources begin."""
        return self.aligned[0][0] if self.aligned else 0.0

    def title(self, index: int) -> str:
        """Return a source's name for display, with its number where the name alone does not identify it."""
        name = self.sources[index].name
        if name and sum(source.name == name for source in self.sources) == 1:
            return name.capitalize()
        return f"{(name or 'source').capitalize()} {index + 1}"

    def as_recording(self, index: int, origin: Recording) -> Recording:
        """Return one source as a recording of its own, named after `origin`."""
        name = f"{origin.name} – {self.title(index)}"
        return Recording(self.sources[index].samples[None], self.rate_hz, name, synthetic=origin.synthetic)
