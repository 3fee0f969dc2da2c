"""The timing and shape of a murmur, named from its measured outline.

The limits for systole separate textbook murmurs, and within that room agree best with CirCor's experts.
"""

import numpy as np

from processing.dsp.arrays import Array
from processing.screening.murmur.outline import MurmurOutline
from processing.screening.murmur.result import MurmurDescription, SpanPhase

# A murmur lasts while its amplitude keeps this share of its peak.
EDGE = 0.35
# The next limits are on where the first tenth, half and nine tenths of the energy lie in the gap between two sounds.
STARTS_EARLY = {"systolic": 0.2, "diastolic": 0.15}
EARLY_HALF, EARLY_END = {"systolic": 0.42, "diastolic": 0.3}, {"systolic": 0.75, "diastolic": 0.7}
LATE_START, LATE_HALF = {"systolic": 0.38, "diastolic": 0.5}, {"systolic": 0.66, "diastolic": 0.72}
HOLO_WIDTH = 0.58
# The rumble of mitral stenosis waits this long after A2 for the valve to open, however long it then lasts.
RUMBLE_DELAY_S = 0.09
# A listener calls a murmur level unless it swells by the first or fades by the second. The last makes it a diamond.
RISE_DB, FALL_DB, DIAMOND_FALL_DB = 6.0, 12.0, 3.0
# A murmur within this of the heart sounds rises out of the flank of S1, so less of its swell shows.
LOUD_DB, LOUD_RISE_DB = -10.0, 3.0
LATE_PEAK_HALF, CRESCENDO_HALF = 0.62, {"systolic": 0.75, "diastolic": 0.62}
# Eight tenths of a level murmur's energy take 0.8 of its length, and of a triangular one 0.55 to 0.65.
LEVEL_WIDTH = 0.75


def describe(outline: MurmurOutline, phase: SpanPhase, pitch: str) -> MurmurDescription:
    """Name the timing and shape of the murmur that `outline` traces in `phase`."""
    places, amplitude = outline.places, outline.amplitude
    own = np.flatnonzero(amplitude >= EDGE)
    # S1 and S2 cover the ends of a phase, so a murmur that comes so far is taken to reach them.
    onset = 0.0 if own[0] == 0 else float(places[own[0]])
    end = 1.0 if own[-1] == len(places) - 1 else float(places[own[-1]])
    return MurmurDescription(_timing(outline, phase), _shape(outline, phase, own), pitch, onset, peak_of(outline), end)


def peak_of(outline: MurmurOutline) -> float:
    """Return the centre of the loudest part, as a share of the phase. The single highest frame would fall anywhere."""
    return float(np.average(outline.places, weights=outline.amplitude**6))


def energy_places(outline: MurmurOutline) -> tuple[float, float, float]:
    """Return where the first tenth, half and nine tenths of the energy are reached, as shares of the gap."""
    energy = outline.amplitude**2
    start, half, end = np.interp((0.1, 0.5, 0.9), np.cumsum(energy) / energy.sum(), np.linspace(0, 1, len(energy)))
    return float(start), float(half), float(end)


def envelops_s2_db(systolic: MurmurOutline, diastolic: MurmurOutline) -> float:
    """Return the contrast in dB of energy that swells through systole and fades through diastole; else 0.

    A shunt's murmur has that shape.
    """
    (_, before, _), (_, after, end) = energy_places(systolic), energy_places(diastolic)
    fits = before > 0.6 and after < 0.36 and end > 0.4 and abs(systolic.level_db - diastolic.level_db) < 6
    return min(systolic.contrast_db, diastolic.contrast_db) if fits else 0.0


def rise_and_fall_db(outline: MurmurOutline) -> tuple[float, float]:
    """Return how far the level climbs to its peak, and how far it drops after it."""
    peak = int(outline.levels_db.argmax())
    return -float(outline.levels_db[: peak + 1].min()), -float(outline.levels_db[peak:].min())


def _timing(outline: MurmurOutline, phase: SpanPhase) -> str:
    start, half, end = energy_places(outline)
    if start > LATE_START[phase] and half > LATE_HALF[phase]:
        return f"late-{phase}"
    if start > STARTS_EARLY[phase] and (phase == "diastolic" or (end - start < HOLO_WIDTH and half > 0.3)):
        return f"mid-{phase}"
    if phase == "diastolic" and _waits(outline):
        return "mid-diastolic"
    if half < EARLY_HALF[phase] and end < EARLY_END[phase]:
        return f"early-{phase}"
    return f"holo{phase}"


def _waits(outline: MurmurOutline) -> bool:
    return bool(outline.places[np.argmax(outline.amplitude >= EDGE)] * outline.length_s > RUMBLE_DELAY_S)


def _shape(outline: MurmurOutline, phase: SpanPhase, own: Array) -> str:
    rise_db, fall_db = rise_and_fall_db(outline)
    start, half, end = energy_places(outline)
    length = (own[-1] - own[0] + 1) / len(outline.places)
    if length < 0.8 and outline.amplitude[own[0] : own[-1] + 1].mean() > 0.8 and (end - start) / length > LEVEL_WIDTH:
        return "plateau"
    if rise_db > RISE_DB and half > CRESCENDO_HALF[phase]:
        return "crescendo"
    # S2 covers the fall of an ejection murmur that peaks late.
    swells = rise_db > (LOUD_RISE_DB if outline.level_db > LOUD_DB else RISE_DB)
    if swells and half > 0.25 and (fall_db > DIAMOND_FALL_DB or (rise_db > RISE_DB and half > LATE_PEAK_HALF)):
        return "diamond"
    return "decrescendo" if fall_db > FALL_DB else "plateau"
