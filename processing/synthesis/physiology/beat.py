"""The timing and state of one beat, and the segments of sound that are synthesised from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from processing.annotations import Label, Origin, Sound
from processing.dsp.arrays import Array
from processing.synthesis.physiology.listening_setup import ListeningSetup, SiteGains
from processing.synthesis.physiology.patient import ExtraSoundSpec, MurmurSpec, VirtualPatient
from processing.synthesis.physiology.rhythms import Impulse

ORIGIN = Origin("method", "generator", "1")
# S1 starts this long after the QRS complex does.
QRS_LEAD_S = 0.025
INSPIRED_SHARE = 0.4  # of a breath's time
WIDEST_SPLIT_PHASE = 0.33  # shortly before the lungs are full


@dataclass(frozen=True, slots=True)
class Beat:
    """One beat's times, from the start of its S1 to the next. A component's time is the peak of its envelope."""

    s1: Sound
    s2: Sound
    end_s: float
    m1_s: float
    t1_s: float
    a2_s: float
    p2_s: float
    breath: float
    """At S2: from -0.5, breathed out, to 0.5, breathed in."""
    ectopic: bool

    @property
    def start_s(self) -> float:
        """The start of S1."""
        return self.s1.start_s

    @property
    def split_ms(self) -> float:
        """From A2 to P2; negative when P2 comes first."""
        return 1000 * (self.p2_s - self.a2_s)


class Breathing(NamedTuple):
    """The respiratory cycle from `time_s` onwards. A phase of 0 is the start of inspiration, and 1 the next."""

    time_s: float
    phase: float
    rate_hz: float
    held: float | None = None

    def at(self, time_s: float) -> float:
        """Return the phase at a time, from 0 to 1."""
        return (self.phase + (time_s - self.time_s) * self.rate_hz) % 1

    def inspiration(self, time_s: float) -> float:
        """Return the effect of breathing on venous return at a time: from -0.5 (out) to 0.5 (in), 0 on average."""
        if self.held is not None:
            return self.held
        turn = np.interp(self.at(time_s), (0, WIDEST_SPLIT_PHASE, 1), (0, 1, 2))
        return -0.5 * float(np.cos(np.pi * turn))


class BeatPlan(NamedTuple):
    """All that is needed to synthesise one beat's sounds, ECG and pressures."""

    patient: VirtualPatient
    setup: ListeningSetup
    number: int
    beat: Beat
    breathing: Breathing
    impulse: Impulse
    coming: Impulse
    """That of the next beat."""
    time_scale: float
    """1 at rest; less when a fast rate shortens every interval."""
    seed: int
    rng: np.random.Generator

    @property
    def atrial_s(self) -> list[float]:
        """When each P wave before the next beat begins."""
        return [self.beat.end_s - QRS_LEAD_S - before_s for before_s in self.coming.atrial_s]


@dataclass(eq=False, slots=True)
class Segment:
    """A stretch of one track at its source, from the sample `start`."""

    track: str
    start: int
    wave: Array
    gains: SiteGains
    label: Label | None = None
    min_gain: float = 0.0
    """At a site whose gain is less, it is inaudible and gets no label."""
    source: MurmurSpec | ExtraSoundSpec | None = None


def true_label(start_s: float, end_s: float, text: str, details: Mapping[str, str] | None = None) -> Label:
    """Return a ground-truth label, whose origin is the generator."""
    return Label(round(start_s, 5), round(end_s, 5), text, ORIGIN, details=details or {})
