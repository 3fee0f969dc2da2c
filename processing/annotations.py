"""Annotations of a recording: the sounds that a method found, and labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from processing.dsp.arrays import Float32
    from processing.recording import Trace

Quality = Literal["good", "poor", "unusable"]
Fault = Literal["overdriven", "hum", "noise-suppression"]

# No systole or diastole lasts longer: a wider gap between two sounds means that beats were missed.
LONGEST_SYSTOLE_S = 0.7
LONGEST_DIASTOLE_S = 3.0


class State(IntEnum):
    """The phases of the heart cycle, numbered as in the CirCor data set."""

    UNSURE = 0
    S1 = 1
    SYSTOLE = 2
    S2 = 3
    DIASTOLE = 4


@dataclass(frozen=True, slots=True)
class Sound:
    """One S1 or S2."""

    state: State
    start_s: float
    end_s: float
    confidence: float | None = None
    """From 0 to 1; None where the method has no measure of it."""

    @property
    def centre_s(self) -> float:
        return (self.start_s + self.end_s) / 2


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A span of the recording in which no heart sound can be identified."""

    start_s: float
    end_s: float
    reason: str = ""
    """`clipping`, `silence` or `noise`; empty where unknown."""


@dataclass(frozen=True, slots=True)
class Interval:
    """A span of the recording in one phase of the cardiac cycle."""

    start_s: float
    end_s: float
    state: State


@dataclass(frozen=True, eq=False)
class FramePredictions:
    """The segmenter network's input and output for one recording, 100 frames a second. The arrays are read-only."""

    trace: Trace
    """The recording's `analysis_trace`."""
    power: Float32
    """Shape (frames, bands): the power around each of `neural.features.CENTRES_HZ`."""
    probabilities: Float32
    """Shape (frames, outputs), from 0 to 1, in the columns that `neural.model` names."""
    weights: str
    """The digest of the model."""
    source: tuple[float, int, int]
    """The rate, length and a checksum of the sound, so that these frames are never used for another."""
    averaged: bool = False
    """Whether the network could read the sound only after its cycles were averaged."""


@dataclass(frozen=True, eq=False)
class Segmentation:
    """Where S1 and S2 are. Sounds and unreadable stretches are each in time order and do not overlap."""

    sounds: tuple[Sound, ...]
    duration_s: float
    method: str
    version: str = "1"
    parameters: Mapping[str, str | float] = field(default_factory=dict)
    unreadable: tuple[Unreadable, ...] = ()
    quality: Quality | None = None
    """None where the method does not judge it."""
    frames: FramePredictions | None = field(default=None, repr=False)
    """The neural segmenter's input and output, so that later steps need not run its network again."""
    order_in_doubt: bool = False
    """Whether S1 and S2 may be exchanged, so that a murmur's phase is not sure either."""
    faults: tuple[Fault, ...] = ()
    """What the device did to the sound. `segmentation.wording` says what to do about each."""

    def intervals(self) -> list[Interval]:
        """Divide the whole recording into consecutive states.

        Systole and diastole are the gaps between the sounds. A gap that holds an unreadable stretch, or whose sounds
        cannot belong to one cycle, is `UNSURE`.
        """
        rows: list[Interval] = []
        previous: Sound | None = None
        stretches = iter(self.unreadable)
        stretch = next(stretches, None)
        for sound in self.sounds:
            gap_start_s = previous.end_s if previous else 0.0
            while stretch and stretch.end_s <= gap_start_s:
                stretch = next(stretches, None)
            if sound.start_s > gap_start_s:
                broken = stretch is not None and stretch.start_s < sound.start_s
                state = State.UNSURE if broken or previous is None else state_between(previous, sound)
                rows.append(Interval(gap_start_s, sound.start_s, state))
            rows.append(Interval(sound.start_s, sound.end_s, sound.state))
            previous = sound
        end_s = previous.end_s if previous else 0.0
        if end_s < self.duration_s:
            rows.append(Interval(end_s, self.duration_s, State.UNSURE))
        return rows


def state_between(first: Sound, second: Sound) -> State:
    """Return the phase between two neighbouring sounds; `UNSURE` where they cannot belong to one cycle."""
    gap_s = second.start_s - first.end_s
    if (first.state, second.state) == (State.S1, State.S2) and gap_s <= LONGEST_SYSTOLE_S:
        return State.SYSTOLE
    if (first.state, second.state) == (State.S2, State.S1) and gap_s <= LONGEST_DIASTOLE_S:
        return State.DIASTOLE
    return State.UNSURE


@dataclass(frozen=True, slots=True)
class Origin:
    """Who or what placed a label."""

    kind: Literal["method", "import", "person"]
    name: str = ""
    """The method, the imported file or the person."""
    version: str = ""


@dataclass(frozen=True, slots=True)
class Label:
    """A named interval, or a point where `start_s == end_s`. Known names: `S1`, `S2`, `A2`, `P2`, `murmur`…"""

    start_s: float
    end_s: float
    text: str
    origin: Origin | None = None
    proposed: bool = False
    """True until a person accepts or changes what a method placed."""
    confidence: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Anything else, as JSON values: a murmur's `timing`, `shape`, `grade` and `pitch`; `accepted_by`; `reason`."""

    @property
    def centre_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def is_point(self) -> bool:
        """Whether it marks an instant, and not an interval."""
        return self.start_s == self.end_s
