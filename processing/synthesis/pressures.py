"""One beat's pressures, valve times and carotid pulse, for a Wiggers diagram.

The curves are schematic. They are drawn through the times of the beat's own sounds, with textbook pressures for each
lesion and severity (docs/methods/generator.md); no equation of flow is solved.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.synthesis.findings import LOUD, p2_level
from processing.synthesis.lesions import MILD, MODERATE, SEVERE, cause_of, lesions_of
from processing.synthesis.physiology.beat import QRS_LEAD_S, BeatPlan
from processing.synthesis.physiology.manoeuvres import MANOEUVRES, response
from processing.synthesis.physiology.patient import NORMAL_P2, MurmurSpec
from processing.synthesis.sounds.extra_sounds import sound_times_s
from processing.synthesis.sounds.murmurs import murmur_envelope, murmur_span_s

STEP_S = 0.002
CAROTID_DELAY_S = 0.03
FULL_PULSE_MMHG = 60.0
A_WAVE_DELAY_S, A_WAVE_WIDTH_S = 0.115, 0.035  # from the start of the P wave, and its standard deviation
FLOW_GRADIENT_MMHG = 7.0  # across a valve that is not narrow, where fast flow makes a murmur
SHORTEST_PHASE_S = 0.008


class HeartSide(NamedTuple):
    """The names of one side's pressure curves and valves."""

    ventricle: str
    atrium: str
    artery: str
    inflow_valve: str
    outflow_valve: str


LEFT = HeartSide("left ventricle", "left atrium", "aorta", "mitral", "aortic")
RIGHT = HeartSide("right ventricle", "right atrium", "pulmonary artery", "tricuspid", "pulmonary")
SIDES = {"left": LEFT, "right": RIGHT}


class ValveTimes(NamedTuple):
    """An outflow valve opens and then closes within a beat. An inflow valve closes at S1, and opens after S2."""

    opens_s: float
    closes_s: float


class Gradient(NamedTuple):
    """The difference of pressure that drives a murmur: the curve `upstream` lies above `downstream`."""

    murmur: MurmurSpec
    upstream: str
    downstream: str
    start_s: float
    end_s: float
    """A murmur that runs into the next S1 ends after the beat's last sample."""


@dataclass(frozen=True, eq=False)
class BeatPressures:
    """One beat's pressure curves and valve times, from the start of its S1 to the next. Consecutive beats join."""

    times_s: Array
    mmhg: Mapping[str, Array]
    """The six curves that `SIDES` names."""
    valves: Mapping[str, ValveTimes]
    gradients: tuple[Gradient, ...]
    """One for each murmur of this beat, except a venous hum, which arises outside the heart."""
    pulse: Array
    """The carotid pulse from 0 to 1. A healthy one reaches about 0.7."""


class _Load(NamedTuple):
    """One side's pressures in mmHg."""

    diastolic: float
    pulse: float
    filling: float
    v_wave: float
    inflow_gradient: float = 0.0
    outflow_gradient: float = 0.0


HEALTHY = {LEFT: _Load(78, 42, 7, 5), RIGHT: _Load(10, 14, 3, 2.5)}
# What each lesion adds to one side's pressures when it is mild, moderate and severe.
EFFECTS: dict[str, tuple[HeartSide, dict[str, tuple[float, float, float]]]] = {
    "aortic-stenosis": (LEFT, {"outflow_gradient": (25, 50, 85), "pulse": (0, -6, -14), "filling": (0, 3, 8)}),
    "hypertrophic-cardiomyopathy": (LEFT, {"outflow_gradient": (28, 50, 85), "filling": (3, 5, 8)}),
    "aortic-regurgitation": (LEFT, {"diastolic": (-6, -20, -36), "pulse": (12, 40, 75), "filling": (0, 4, 11)}),
    "mitral-regurgitation": (LEFT, {"v_wave": (5, 14, 28), "filling": (0, 2, 5)}),
    "mitral-prolapse": (LEFT, {"v_wave": (3, 10, 22)}),
    "acute-mitral-regurgitation": (LEFT, {"v_wave": (30, 48, 60), "filling": (6, 10, 12), "pulse": (-4, -10, -14)}),
    "mitral-stenosis": (LEFT, {"inflow_gradient": (6, 13, 23)}),
    "patent-ductus": (LEFT, {"diastolic": (-8, -18, -28), "pulse": (8, 22, 36)}),
    "ventricular-septal-defect": (RIGHT, {"pulse": (0, 8, 14)}),
    "atrial-septal-defect": (RIGHT, {"outflow_gradient": (8, 12, 18), "filling": (2, 3, 4)}),
    "tetralogy-of-fallot": (RIGHT, {"outflow_gradient": (78, 88, 94), "pulse": (0, -3, -6)}),
    "pulmonary-stenosis": (RIGHT, {"outflow_gradient": (25, 50, 80), "pulse": (0, -2, -5)}),
    "pulmonary-regurgitation": (RIGHT, {"pulse": (2, 6, 12), "filling": (0, 2, 5)}),
    "tricuspid-regurgitation": (RIGHT, {"v_wave": (3, 7, 13), "pulse": (4, 8, 10)}),
    "tricuspid-stenosis": (RIGHT, {"inflow_gradient": (4, 7, 11)}),
}


def haemodynamics(plan: BeatPlan) -> BeatPressures:
    """Compute the pressures and valve times of the beat that `plan` describes, sampled every `STEP_S`.

    The inflow valves close at M1 and T1 and the outflow valves at A2 and P2. A valve opens at its snap or click.
    """
    beat = plan.beat
    times_s = np.arange(beat.start_s, beat.end_s - 1e-9, STEP_S)
    routes = ((murmur, _route(murmur), murmur_span_s(murmur, plan)) for murmur in plan.patient.murmurs)
    jets = [Gradient(murmur, *route, *span_s) for murmur, route, span_s in routes if route and span_s]
    mmhg: dict[str, Array] = {}
    valves: dict[str, ValveTimes] = {}
    for side in SIDES.values():
        inflow, outflow = valves[side.inflow_valve], valves[side.outflow_valve] = _valve_times(side, jets, plan)
        mmhg |= _SideCurves(side, plan, times_s, inflow, outflow, jets).curves()
    carotid = np.interp(times_s - CAROTID_DELAY_S, times_s, mmhg[LEFT.artery])
    pulse = np.clip((carotid - _load(LEFT, plan).diastolic - 2) / FULL_PULSE_MMHG, 0, 1)
    gradients = (_where_positive(jet, times_s, mmhg) for jet in jets)
    return BeatPressures(times_s, mmhg, valves, tuple(each for each in gradients if each), pulse)


def _route(murmur: MurmurSpec) -> tuple[str, str] | None:
    """The curves that a murmur's blood flows from and to."""
    cause = cause_of(murmur)
    if murmur.phase == "continuous":
        return None if cause == "venous-hum" else (LEFT.artery, RIGHT.artery)
    right_sided = cause.startswith(("pulmonary", "tricuspid", "atrial-septal", "tetralogy"))
    side = RIGHT if right_sided or (cause == "innocent" and murmur.site == "PV") else LEFT
    if murmur.phase == "diastolic":
        leaks = cause in ("aortic-regurgitation", "pulmonary-regurgitation") and murmur.mechanism != "left-filling"
        return side.artery if leaks else side.atrium, side.ventricle
    if cause == "ventricular-septal-defect":
        return LEFT.ventricle, RIGHT.ventricle
    return side.ventricle, side.atrium if "mitral" in cause or "tricuspid" in cause else side.artery


def _valve_times(side: HeartSide, jets: list[Gradient], plan: BeatPlan) -> tuple[ValveTimes, ValveTimes]:
    """The inflow valve's and the outflow valve's. Each is open before a murmur flows through it."""
    beat = plan.beat
    if side is LEFT:
        first_s, second_s, contraction_s, relaxation_s = beat.m1_s, beat.a2_s, 0.045, 0.08
        clicks_s = sound_times_s("ejection-click", plan, site="AV") + sound_times_s("mechanical-aortic", plan)[1:]
        snaps_s = sound_times_s("opening-snap", plan) + sound_times_s("mechanical-mitral", plan)[1:]
    else:
        first_s, second_s, contraction_s, relaxation_s = beat.t1_s, beat.p2_s, 0.02, 0.05
        clicks_s, snaps_s = sound_times_s("ejection-click", plan, site="PV"), []

    def opening_s(sounds_s: list[float], after_s: float, usual_s: float, route: tuple[str, str], by_s: float) -> float:
        flows_s = [jet.start_s for jet in jets if jet[1:3] == route]
        time_s = min(sounds_s or [after_s + usual_s * plan.time_scale, *flows_s])
        return min(max(time_s, after_s + SHORTEST_PHASE_S), by_s - SHORTEST_PHASE_S)

    ejects_s = opening_s(clicks_s, first_s, contraction_s, (side.ventricle, side.artery), second_s)
    fills_s = opening_s(snaps_s, second_s, relaxation_s, (side.atrium, side.ventricle), beat.end_s)
    return ValveTimes(fills_s, first_s), ValveTimes(ejects_s, second_s)


def _load(side: HeartSide, plan: BeatPlan) -> _Load:
    patient, values = plan.patient, HEALTHY[side]._asdict()
    # A loud closure means a high pressure behind the valve.
    if side is LEFT:
        factor = max(1, patient.a2_loudness / LOUD) ** 0.7 * MANOEUVRES[plan.setup.manoeuvre].pressure
    else:
        factor = float(np.clip(p2_level(patient) / NORMAL_P2, 1, 3))
    values["diastolic"] *= factor
    values["pulse"] *= factor
    for name, severity in lesions_of(patient).items():
        for field, sizes in EFFECTS[name][1].items() if EFFECTS[name][0] is side else ():
            values[field] += float(np.interp(severity, (MILD, MODERATE, SEVERE), sizes))
    load = _Load(**values)
    # Several lesions together must still leave the artery above the ventricle's filling pressure.
    lowest = load.filling + load.inflow_gradient + 6
    return load._replace(diastolic=max(load.diastolic, lowest), pulse=max(load.pulse, 8))


@dataclass
class _SideCurves:
    """One side's three curves. The ventricle's is made from the other two, so they cross exactly as the valves move."""

    side: HeartSide
    plan: BeatPlan
    times_s: Array
    inflow: ValveTimes
    outflow: ValveTimes
    jets: list[Gradient]

    def __post_init__(self) -> None:
        self.load = _load(self.side, self.plan)

    def curves(self) -> dict[str, Array]:
        t, inflow, outflow = self.times_s, self.inflow, self.outflow
        ejection_gradient, peak = self._ejection_gradient()
        artery = self._artery(peak)
        filling_gradient, atrium = self._atrium(float(np.interp(outflow.closes_s, t, artery)))
        opened = np.maximum(_eased(t, inflow.opens_s, inflow.opens_s + 0.06), self._along(inflow.closes_s, t[0] - 0.02))
        # The gradient is already falling where the beat ends, as the next one finds it.
        opened = np.minimum(opened, self._along(self.plan.beat.end_s + inflow.closes_s - t[0], t[-1] - 0.02))
        contracted = self._along(inflow.closes_s, outflow.opens_s) ** 1.5
        relaxed = 1 - (1 - self._along(outflow.closes_s, inflow.opens_s)) ** 1.6
        ventricle = atrium + contracted * (1 - relaxed) * (artery - atrium)
        ventricle += ejection_gradient - opened * filling_gradient
        return {self.side.ventricle: ventricle, self.side.atrium: atrium, self.side.artery: artery}

    def _along(self, from_s: float, to_s: float) -> Array:
        return np.asarray(np.clip((self.times_s - from_s) / (to_s - from_s), 0, 1))

    def _jets(self, upstream: str, downstream: str) -> list[Gradient]:
        return [jet for jet in self.jets if jet[1:3] == (upstream, downstream)]

    def _ejection_gradient(self) -> tuple[Array, float]:
        """The ventricle above the artery, and the fraction of ejection at which the artery's pressure peaks."""
        plan, along = self.plan, self._along(*self.outflow)
        arch = np.sin(np.pi * along).clip(min=0)
        gradient, peak = 0.06 * self.load.pulse * arch * (1.3 - along), 0.42
        for jet in self._jets(self.side.ventricle, self.side.artery)[:1]:
            murmur, size = jet.murmur, self.load.outflow_gradient or FLOW_GRADIENT_MMHG
            loudest_s = np.linspace(jet.start_s, jet.end_s, 41)[murmur_envelope(murmur, 41, plan).argmax()]
            summit = float(np.clip(np.interp(loudest_s, self.outflow, (0, 1)), 0.15, 0.8))
            # Loudness rises faster than the gradient does.
            size *= response(murmur.mechanism, "", plan.setup.manoeuvre, plan.beat.breath, plan.impulse.stroke) ** 0.6
            gradient = gradient + size * _arch(along, summit) ** 1.3
            if cause_of(murmur) == "aortic-stenosis":  # the slow-rising pulse
                peak = max(peak, summit + 0.08)
        return gradient, peak

    def _artery(self, peak: float) -> Array:
        plan, (opens_s, closes_s), load = self.plan, self.outflow, self.load
        # The longer the pause before a beat, the further the pressure has fallen.
        first, last = (
            load.diastolic + 0.3 * load.pulse * (1 / np.clip(each.filled, 0.6, 1.5) - 1)
            for each in (plan.impulse, plan.coming)
        )
        pulse = load.pulse * plan.impulse.stroke**0.7
        lowest = first - 0.03 * load.pulse
        notch = max(lowest + 0.6 * pulse, last + 1)
        along = self._along(opens_s, closes_s)
        ejecting = lowest + _arch(along, peak) * pulse
        ejecting += np.where(along > peak, (notch - lowest) * (1 - _arch(along, peak)), 0)
        decay = (np.exp(-1.2 * self._along(closes_s, plan.beat.end_s)) - np.exp(-1.2)) / (1 - np.exp(-1.2))
        dicrotic = np.sin(np.pi * self._along(closes_s, min(closes_s + 0.09, plan.beat.end_s))) ** 2
        draining = last + (notch - last) * decay + 0.1 * pulse * dicrotic
        waiting = first + (lowest - first) * self._along(plan.beat.start_s, opens_s)
        phases = [self.times_s < opens_s, self.times_s < closes_s]
        return np.asarray(np.select(phases, [waiting, ejecting], draining))

    def _atrium(self, notch: float) -> tuple[Array, Array]:
        """The atrium above the relaxed ventricle, and the atrium's pressure, which stays under the artery's `notch`."""
        plan, t, load, opens_s = self.plan, self.times_s, self.load, self.inflow.opens_s
        end_s, flows = plan.beat.end_s, self._jets(self.side.atrium, self.side.ventricle)
        p_waves_s = [*(plan.beat.start_s - QRS_LEAD_S - before_s for before_s in plan.impulse.atrial_s), *plan.atrial_s]
        a_wave = np.zeros_like(t)
        for start_s in p_waves_s:
            a_wave += np.exp(-0.5 * np.square((t - start_s - A_WAVE_DELAY_S) / A_WAVE_WIDTH_S))
        leaks_s = [jet.start_s for jet in self._jets(self.side.ventricle, self.side.atrium)]
        swelling_s = min(min(leaks_s, default=self.outflow.opens_s), opens_s - SHORTEST_PHASE_S)
        v_peak_s = self.outflow.closes_s if leaks_s else opens_s
        v_wave = _eased(t, swelling_s, v_peak_s) * (1 - _eased(t, v_peak_s, min(opens_s + 0.12, end_s)))
        # A narrow valve holds the atrium's pressure up until its rumble ends.
        early = [jet for jet in flows if jet.murmur.timing != "late-diastolic"]
        emptied_s = min(max([opens_s + 0.2, *(jet.end_s + 0.1 for jet in early)]), end_s)
        held = 0.3 + 0.7 * _eased(t, t[0], opens_s) * (1 - _eased(t, opens_s, emptied_s))
        narrowing = load.inflow_gradient or 0.4 * FLOW_GRADIENT_MMHG * any(
            _route(murmur) == (self.side.atrium, self.side.ventricle) for murmur in plan.patient.murmurs
        )
        stenosis = narrowing * (held + 0.5 * a_wave)
        stiff = any(sound.kind == "S4" for sound in plan.patient.sounds) and self.side is LEFT
        base = load.filling * (1 + (0.5 + 0.5 * stiff) * a_wave) + stenosis
        v_size = min(load.v_wave, max(0, 0.9 * notch - load.filling - narrowing))
        return 0.12 * load.filling + stenosis + 0.8 * v_size * v_wave, base + v_size * v_wave


def _where_positive(jet: Gradient, times_s: Array, mmhg: Mapping[str, Array]) -> Gradient | None:
    """A murmur may be set to outlast its valve's movement. Its gradient does not."""
    inside = (jet.start_s <= times_s) & (times_s <= jet.end_s)
    flowing = np.flatnonzero(inside & (mmhg[jet.upstream] > mmhg[jet.downstream]))
    if not len(flowing):
        return None
    end_s = jet.end_s if flowing[-1] == len(times_s) - 1 else float(times_s[flowing[-1]])
    return jet._replace(start_s=float(times_s[flowing[0]]), end_s=end_s)


def _arch(along: Array, peak: float) -> Array:
    """0 at both ends, and 1 at the fraction `peak`."""
    return np.asarray(np.sin(np.pi * np.interp(along, (0, peak, 1), (0, 0.5, 1))).clip(min=0))


def _eased(times_s: Array, from_s: float, to_s: float) -> Array:
    """A smooth step from 0 to 1."""
    return np.square(np.sin(np.pi / 2 * np.clip((times_s - from_s) / max(to_s - from_s, 1e-6), 0, 1)))
