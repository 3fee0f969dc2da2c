"""Murmurs: coloured noise, whose envelope and pitch follow the pressure gradient that drives the jet."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.labelling.names import MURMUR, MURMUR_DETAILS
from processing.synthesis.physiology.beat import BeatPlan, Segment, true_label
from processing.synthesis.physiology.listening_setup import FADE_DB_PER_CM, gains_from
from processing.synthesis.physiology.manoeuvres import MANOEUVRES, response
from processing.synthesis.physiology.patient import DEFAULT_PEAK, SPANS, MurmurSpec
from processing.synthesis.primitives import (
    RATE_HZ,
    NoiseSpectrum,
    gain,
    noise,
    perturbed,
    samples_in,
    swell,
    with_ramps,
)
from processing.synthesis.sounds.extra_sounds import sound_times_s


class Timbre(NamedTuple):
    """The spectrum's corners as fractions of the pitch, its fall above them, and the depth of the envelope's eddies."""

    low: float
    high: float
    fall_db_per_octave: float
    eddies: float


# The RMS at a murmur's loudest, where a healthy A2 peaks at 1. Grades 1 to 3 follow the CirCor recordings.
GRADE_LEVELS = (0.042, 0.072, 0.115, 0.175, 0.26, 0.38)
GAIN_RANGE_DB = (-30.0, 12.0)
MIN_AUDIBLE = 0.02
PITCHES_HZ = {"low": 110.0, "medium": 170.0, "high": 235.0}
QUALITIES = {
    "harsh": Timbre(0.38, 1.0, 12.0, 0.3),
    "blowing": Timbre(0.45, 1.05, 11.0, 0.18),
    "musical": Timbre(0.55, 1.1, 14.0, 0.15),
    "rumbling": Timbre(0.38, 0.68, 22.0, 0.3),
    "machinery": Timbre(0.38, 1.0, 11.0, 0.4),
}
RIPPLE_DB = 3.0
DULL_CHEST_DB_PER_OCTAVE = 12.0  # added to the fall at a brightness of 0
# A murmur that radiates fades less in every direction: aortic stenosis reaches the apex.
SPREADING_DB_PER_CM = 0.9
EDDIES = NoiseSpectrum(8, 35, 18)
# Slower bursts in the envelope: some are new in each beat, and some recur. Depths are deviations of its logarithm.
BURSTS, BURST_DEPTH, RECURRING_DEPTH = NoiseSpectrum(6, 14, 24), 0.2, 0.05
LEVEL_JITTER, END_JITTER, PEAK_JITTER = 0.13, 0.015, 0.035
LONGEST_FILLING_S = 0.75  # flow has ended by then, however long the pause
AFTER_SNAP_S = 0.008
SHORTEST_S = 0.02
JOIN_S = 0.03
JET_RISE_S = 0.08  # even a plateau starts and ends on a lower pitch
RIGHT_SIDED = ("right-outflow", "right-heart")


def murmur_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield a segment for each murmur in one beat."""
    for murmur in plan.patient.murmurs:
        if span_s := murmur_span_s(murmur, plan):
            yield _segment(murmur, *span_s, plan)


def with_gain(murmur: MurmurSpec, change_db: float) -> MurmurSpec:
    """Return the murmur louder by `change_db`, at the nearest grade, with the remainder in `gain_db`."""
    levels_db = 20 * np.log10(GRADE_LEVELS)
    excess_db = levels_db[murmur.grade - 1] + murmur.gain_db + change_db - levels_db
    nearest = int(np.abs(excess_db).argmin())
    return replace(murmur, grade=nearest + 1, gain_db=round(float(np.clip(excess_db[nearest], *GAIN_RANGE_DB)), 2))


def murmur_span_s(murmur: MurmurSpec, plan: BeatPlan) -> tuple[float, float] | None:
    """Return when a murmur starts and ends in one beat; None if this beat does not have it."""
    beat = plan.beat
    if murmur.phase == "continuous":
        return beat.start_s, beat.end_s
    first, last = murmur.span or SPANS[murmur.timing]
    if last < 0.95:  # otherwise a valve's closure ends it
        last += END_JITTER * _jitter(plan)[0]
    closure_s = beat.p2_s if murmur.mechanism in RIGHT_SIDED else beat.a2_s
    next_m1_s = beat.end_s + beat.m1_s - beat.start_s
    if murmur.phase == "systolic":
        if murmur.mechanism == "prolapse":
            first = max(0.1, first + MANOEUVRES[plan.setup.manoeuvre].filling)
        start_s, end_s = (beat.m1_s + fraction * (closure_s - beat.m1_s) for fraction in (first, last))
        if murmur.mechanism in RIGHT_SIDED:
            start_s = max(start_s, beat.t1_s)
    elif murmur.timing == "late-diastolic":
        # Atrial contraction drives it, so there is none in fibrillation or before an ectopic beat.
        length_s = min(next_m1_s - closure_s, LONGEST_FILLING_S) * bool(plan.atrial_s)
        start_s, end_s = (next_m1_s - (1 - fraction) * length_s for fraction in (first, last))
    else:
        # The inflow valve opens as soon after S2 in a long cycle as in a short one.
        usual_s = beat.m1_s + plan.coming.after_s / plan.coming.filled - closure_s
        start_s = closure_s + first * float(np.clip(usual_s, 0, LONGEST_FILLING_S))
        end_s = closure_s + last * min(next_m1_s - closure_s, LONGEST_FILLING_S)
        if murmur.mechanism == "left-filling":
            start_s = max([start_s, *(snap_s + AFTER_SNAP_S for snap_s in sound_times_s("opening-snap", plan))])
    return (start_s, end_s) if end_s - start_s > SHORTEST_S else None


def murmur_envelope(murmur: MurmurSpec, count: int, plan: BeatPlan) -> Array:
    """Return the smooth envelope of a murmur as `count` samples over its span, peaking near 1."""
    along = np.linspace(0, 1, count, dtype=np.float32)
    if murmur.phase == "continuous":
        s2 = (plan.beat.a2_s - plan.beat.start_s) / (plan.beat.end_s - plan.beat.start_s)
        # An arterial shunt peaks around S2. Anything else is a hum, which grows as the ventricle fills.
        if murmur.shape == "diamond":
            return 0.22 + 0.78 * swell(count, s2) ** 1.5
        return np.asarray(0.55 + 0.4 * swell(count, s2 + 0.35 * (1 - s2)) ** 2)
    match murmur.shape:
        case "diamond":
            peak = (murmur.peak or DEFAULT_PEAK) + PEAK_JITTER * _jitter(plan)[1]
            return 0.06 + 0.94 * swell(count, min(0.92, max(0.08, peak))) ** 0.65
        case "crescendo":
            return 0.15 + 0.85 * along**1.2
        case "decrescendo":
            return 0.06 + 0.94 * (1 - along) ** 1.3
    return np.asarray(0.95 - 0.17 * (2 * along - 1) ** 4)


def _jitter(plan: BeatPlan) -> list[float]:
    """Deviates that do not advance `plan.rng`, so that the pressure curves get the same ones as the sound."""
    return [plan.patient.variability * value for value in _deviates(plan.seed, plan.number)]


@lru_cache(maxsize=16)
def _deviates(seed: int, number: int) -> list[float]:
    return list(np.random.default_rng([seed, 9, number]).standard_normal(2).clip(-2, 2).tolist())


def _segment(murmur: MurmurSpec, start_s: float, end_s: float, plan: BeatPlan) -> Segment:
    if murmur.phase == "continuous":
        count, ramp_s = samples_in(end_s) - samples_in(start_s) + samples_in(JOIN_S), JOIN_S
    else:
        count, ramp_s = samples_in(end_s - start_s), 0.012
    envelope = murmur_envelope(murmur, count, plan)
    level = GRADE_LEVELS[murmur.grade - 1] * gain(murmur.gain_db)
    level *= response(murmur.mechanism, murmur.site, plan.setup.manoeuvre, plan.beat.breath, plan.impulse.stroke)
    jitter = np.exp(LEVEL_JITTER * plan.patient.variability * min(2, plan.rng.standard_normal()))
    wave = level * jitter * envelope * _bursts(count, plan) * _turbulence(murmur, envelope, plan)
    grade = MURMUR_DETAILS["grade"][murmur.grade - 1]
    details = {"timing": murmur.timing, "shape": murmur.shape, "grade": grade, "pitch": murmur.pitch}
    label = true_label(start_s, end_s, MURMUR, details)
    gains = gains_from(murmur.site, murmur.radiates, SPREADING_DB_PER_CM if murmur.radiates else FADE_DB_PER_CM)
    wave = with_ramps(wave, ramp_s, ramp_s)
    return Segment(murmur.track, samples_in(start_s), wave, gains, label, MIN_AUDIBLE / level, murmur)


def _bursts(count: int, plan: BeatPlan) -> Array:
    """A slow modulation of unit power."""
    recurring = noise(BURSTS, count, plan.seed, None)
    depths = plan.patient.variability * np.array((BURST_DEPTH, RECURRING_DEPTH))
    exponent = depths[0] * noise(BURSTS, count, plan.seed, plan.rng).clip(max=2) + depths[1] * recurring
    return np.asarray(np.exp(exponent - np.square(depths).sum()))


def _turbulence(murmur: MurmurSpec, envelope: Array, plan: BeatPlan) -> Array:
    """Noise of unit RMS. A faster jet is higher as well as louder, so the pitch follows the envelope."""
    low, high, fall, depth = QUALITIES[murmur.quality]
    pitch_hz, count = murmur.pitch_hz or PITCHES_HZ[murmur.pitch], len(envelope)
    fall += DULL_CHEST_DB_PER_OCTAVE * (1 - plan.patient.brightness)
    low_hz, high_hz, fall, _ = perturbed(NoiseSpectrum(low * pitch_hz, high * pitch_hz, fall), plan.seed, 0.25, 3.5)
    slow, fast = (
        noise(NoiseSpectrum(speed * low_hz, speed * high_hz, fall + steeper, RIPPLE_DB), count, plan.seed, plan.rng)
        for speed, steeper in ((0.8, 6), (1.15, 0))
    )
    share = 0.9 * envelope
    if murmur.phase != "continuous":
        share = with_ramps(share, JET_RISE_S if murmur.phase == "systolic" else 0.01, JET_RISE_S)
    eddies = noise(EDDIES, count, plan.seed, plan.rng).clip(max=2.5)
    wave = (np.sqrt(1 - share**2) * slow + share * fast) * np.exp(depth * eddies - depth**2)
    if murmur.quality != "musical":
        return np.asarray(wave)
    # The tone rises and falls with the jet, and differs a little in each beat.
    note = 0.72 + 0.28 * envelope + 0.06 * eddies + plan.rng.uniform(-0.08, 0.08)
    phase = np.cumsum(2 * np.pi / RATE_HZ * pitch_hz * note)
    return np.asarray(0.65 * wave + 1.05 * np.sin(phase) + 0.2 * np.sin(2 * phase))
