"""What murmur screening says of a recording and of a patient, in the words of CirCor's labels."""

from dataclasses import dataclass, field
from typing import Literal

Finding = Literal["present", "absent", "unknown"]
Phase = Literal["systolic", "diastolic", "systolic and diastolic", "continuous"]
SpanPhase = Literal["systolic", "diastolic"]
Grade = Literal["absent", "soft", "loud"]
"""Soft is Levine's grade I or II, and loud is III or more."""


@dataclass(frozen=True, slots=True)
class MurmurSpan:
    """The murmur in one phase of one beat."""

    start_s: float
    end_s: float
    phase: SpanPhase


@dataclass(frozen=True, slots=True)
class MurmurDescription:
    """The murmur of one phase, in the words that `Murmur` lists."""

    timing: str
    shape: str
    pitch: str
    onset: float
    peak: float
    end: float
    """The last three are shares of the phase, from the first peak of one heart sound (0) to that of the next (1)."""


@dataclass(frozen=True)
class Murmur:
    """The murmur finding of one recording.

    Only a murmur that is present is described, and what cannot be told is None.
    """

    finding: Finding
    probability: float | None = None
    """That a murmur is present; None where there are no beats to judge."""
    phase: Phase | None = None
    timing: str | None = None
    """Such as `holosystolic`, `mid-systolic` or `early-diastolic`. Of two murmurs, that of the systolic one."""
    shape: str | None = None
    """`plateau`, `diamond`, `decrescendo` or `crescendo`."""
    pitch: str | None = None
    """`low`, `medium` or `high`."""
    grade: Grade | None = None
    spans: tuple[MurmurSpan, ...] = field(default=(), repr=False)
    """In time order."""
    clearest_s: tuple[float, float] | None = None
    """The few whole beats in a row that show the finding best, whatever it is."""
    advice: str = ""
    """Why the finding is unknown, and how to record again."""
    beats: int = 0
    """How many beats the finding stands on."""
    loudness: float | None = None
    """From 0 to 1: how clearly the murmur stands out. It ranks the sites of a patient."""
    doubt: float | None = None
    """From 0 to 1: the probability that the sound is too poor to rule a murmur out."""
    systolic: MurmurDescription | None = None
    diastolic: MurmurDescription | None = None
    """Each phase's murmur by itself. Both are None for a continuous murmur."""
    phase_in_doubt: bool = False
    """True where S1 and S2 may be exchanged, and systole and diastole with them."""


@dataclass(frozen=True)
class PatientMurmur:
    """The murmur finding over all the recordings of one examination."""

    finding: Finding
    probability: float | None = None
    grade: Grade | None = None
    loudest_site: str | None = None
    """None without a murmur, and where the loudest recording has no known site."""
    loudest: Murmur | None = None
    """The recording that describes the murmur."""
    sites: tuple[str, ...] = ()
    """Where it is heard."""
    advice: str = ""
    other_phase: tuple[str | None, Murmur] | None = None
    """The site and finding of another recording, with a murmur in the phase that `loudest` leaves quiet."""
