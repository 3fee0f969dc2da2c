"""The timetable of paced breathing, in the recording's own time. The cue and the stored labels both follow it."""

import math
from typing import NamedTuple

from processing.annotations import Label, Origin
from processing.labelling.names import INSPIRATION

PHASE_S = 3.0  # ten breaths a minute, which leaves about three beats in each phase
BREATHS = 4
FULL_DURATION_S = (2 * BREATHS + 1) * PHASE_S
"""It starts with an expiration, so that the first inspiration starts from empty lungs."""
ORIGIN = Origin("method", "paced breathing")


class BreathCue(NamedTuple):
    """What the patient is asked to do at one moment."""

    inspiring: bool
    volume: float
    """How full the lungs are to be, from 0 to 1."""


def breath_cue(time_s: float) -> BreathCue:
    """Return the cue at `time_s` from the start of the recording."""
    phases = time_s / PHASE_S
    return BreathCue(int(phases) % 2 == 1, (1 + math.cos(math.pi * phases)) / 2)


def inspiration_labels(duration_s: float) -> list[Label]:
    """Return a label for each inspiration that was cued in a recording of `duration_s`."""
    starts_s = (phase * PHASE_S for phase in range(1, math.ceil(duration_s / PHASE_S), 2))
    return [Label(start_s, min(start_s + PHASE_S, duration_s), INSPIRATION, ORIGIN) for start_s in starts_s]
