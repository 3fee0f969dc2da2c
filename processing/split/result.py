"""What is found about the split. Whatever could not be measured is None."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from numpy.typing import NDArray

Pattern = Literal["single", "physiological", "wide", "fixed", "reversed", "undetermined"]
# From the best to the worst. Only the first four tell inspiration from expiration.
BreathSource = Literal["marks", "channel", "ecg", "rhythm", "qrs", "loudness"]
DIRECTED = ("marks", "channel", "ecg", "rhythm")

# Where P2 is seldom heard, and an opening snap or an S3 is.
APICAL_SITES = ("MV", "axilla")

RESOLUTION_MS = 10.0
THESIS_LOUD_P2 = 0.7  # Hedayioglu 2014, section 5.3.3. Many healthy people exceed it, so it is only a reference.


class Reason(StrEnum):
    """Why a beat has no split."""

    SINGLE = "one component"
    NARROW = "split below the resolution"
    UNCLEAR = "the components cannot be told apart"
    NOISE = "noise"
    MURMUR = "other sound over S2"
    SILENCE = "silence"
    CLIPPED = "clipping"
    TOO_FEW = "too few beats"
    LEFT_OUT = "left out"


class Doubt(StrEnum):
    """Why a split has no pattern."""

    FEW_BEATS = "too few beats have a split"
    NOT_WITH_BREATH = "it is not shown to move with breathing"
    NO_BREATHING = "it is steady, but no breathing is shown"
    OVERLAP = "the components overlap"
    ORDER = "either component may be A2"
    BORDERLINE = "it lies between two patterns"
    APEX = "at the apex the later sound need not be P2"


@dataclass(frozen=True, slots=True)
class BeatSplit:
    """A2 and P2 in one beat, or the reason why they could not be timed."""

    s2_s: float
    """The middle of the S2."""
    a2_s: float | None = None
    """The peak of the component's envelope."""
    p2_s: float | None = None
    uncertainty_ms: float | None = None
    """The true split lies within twice this in about 19 beats of 20. None for markers that a person placed."""
    p2_a2_ratio: float | None = None
    reason: Reason | None = None
    breath: float | None = None
    """From -1, full expiration, to 1, full inspiration."""
    explained: float | None = None
    """The share of the sound's energy in the two waveforms, where the method separates them."""
    marked: bool = False
    """A person placed A2 and P2."""

    @property
    def split_ms(self) -> float | None:
        """Never negative: where P2 comes first, `p2_s` is the earlier time."""
        return None if self.a2_s is None or self.p2_s is None else 1000 * abs(self.p2_s - self.a2_s)


@dataclass(frozen=True, slots=True)
class MethodAgreement:
    """How one method compares with the answer."""

    resolved: int
    """The beats in which it found a split."""
    compared: int
    """Those of them in which the answer has one too."""
    median_difference_ms: float | None


@dataclass(frozen=True, eq=False)
class Waveforms:
    """The sound around each S2, one row a beat, in the recording's own units."""

    rate_hz: float
    start_s: NDArray[Any]
    sounds: NDArray[Any]
    components: NDArray[Any] | None
    """A2 and P2: (beats, 2, samples). None from the methods that only find peaks."""


@dataclass(frozen=True, eq=False)
class Split:
    """The result of `measure_split`: each beat's split, the medians and the pattern."""

    method: str
    """The one that gave the times: from `auto`, or for a steady split, it can be another than the one asked for."""
    pattern: Pattern
    beats: tuple[BeatSplit, ...]
    waveforms: Waveforms
    median_split_ms: float | None = None
    p2_a2_ratio: float | None = None
    inspiration_split_ms: float | None = None
    expiration_split_ms: float | None = None
    """Unless `by_phase`, these two are the medians above and below the median split, as in the thesis."""
    breathing: BreathSource | None = None
    reason: Reason | None = None
    """Why no split is given for the recording."""
    agreement: Mapping[str, MethodAgreement] = field(default_factory=dict)
    note: str = ""
    all_beats: int = 0
    """How many S2s the recording has: more than `beats` where only a sample was measured."""
    by_phase: bool = False
    loud_p2: bool | None = None
    """Whether P2 is a separate sound, and louder against A2 than in healthy people at this site."""
    doubt: Doubt | None = None
    site: str | None = None
    """A key of `chest.SITE_NAMES`, where the name of the file or the channel tells."""

    @property
    def resolved(self) -> tuple[BeatSplit, ...]:
        return tuple(beat for beat in self.beats if beat.split_ms is not None)
