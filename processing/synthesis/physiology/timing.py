"""The time of each beat and of the four valve closures in it."""

from dataclasses import replace

import numpy as np

from processing.annotations import Sound, State
from processing.synthesis.physiology.beat import Beat, BeatPlan, Breathing
from processing.synthesis.physiology.listening_setup import ListeningSetup
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from processing.synthesis.physiology.patient import NORMAL_SPLIT_MS, RATE_RANGE_BPM, VirtualPatient
from processing.synthesis.physiology.rhythms import Impulse, Pacemaker
from processing.synthesis.primitives import on_grid

# The start of S1 to the start of S2, by cycle length: as in the public recordings, and extended at both ends.
SYSTOLE_BY_PERIOD_S = ((0.27, 0.4, 0.56, 0.83, 1.0, 1.5, 2.0), (0.135, 0.195, 0.25, 0.31, 0.335, 0.39, 0.42))
RESTING_PERIOD_S = 0.7
SHORTEST_DIASTOLE_S = 0.1  # from the start of S2
FIRST_BEAT_S = 0.3
RATE_JITTER = 0.008
# The edges of S1 and S2, from the peaks of their components.
S1_LEAD_S, S1_TAIL_S = 0.03, 0.06
S2_LEAD_S, S2_TAIL_S = 0.025, 0.045
SHORTEST_GAP_S = 0.015
ECTOPIC_SPLIT_MS = 40.0  # the ventricles no longer contract together


def systole_s(patient: VirtualPatient, period_s: float) -> float:
    """Return the time from the start of S1 to that of S2 in a cycle of `period_s`.

    A patient with a model follows its equation within the model's range of rates, and the usual change beyond it.
    """
    usual_s = patient.systole_length * float(np.interp(period_s, *SYSTOLE_BY_PERIOD_S))
    if patient.model is None:
        return usual_s
    seen_bpm = float(np.clip(60 / period_s, *patient.model.rate_range_bpm))
    share = patient.model.systole_s(seen_bpm) / np.interp(60 / seen_bpm, *SYSTOLE_BY_PERIOD_S)
    return usual_s * float(np.clip(share, 0.7, 1.25))


class BeatScheduler:
    """Plans one beat after another."""

    def __init__(self, patient: VirtualPatient, seed: int) -> None:
        self._seed, self._rng = seed, np.random.default_rng([seed, 3])
        self._pacemaker = Pacemaker(self._rng)
        self._number = 0
        # The sound opens in the diastole of a plain beat that began before it.
        period_s = 60 / patient.heart_rate_bpm
        lead_s = min(FIRST_BEAT_S, max(0.02, period_s - systole_s(patient, period_s) - 0.19))
        self.next_s = on_grid(lead_s - period_s)
        self._impulse = Impulse(period_s, 1.0, (patient.pr_ms / 1000,))
        self._breathing = Breathing(self.next_s, self._rng.random(), 0.0)

    def advance(self, patient: VirtualPatient, setup: ListeningSetup) -> BeatPlan:
        """Plan the beat that starts at `next_s`, and move `next_s` to its end."""
        start_s, impulse, number = self.next_s, self._impulse, self._number
        breathing = _breathing(patient, setup, start_s, self._breathing.at(start_s))
        period_s = 60 / self._rate_bpm(patient, _mean_bpm(patient, setup), breathing)
        coming = self._pacemaker.next(patient.rhythm, period_s, patient.pr_ms / 1000) if number else impulse
        self._number += 1
        return self._keep(_lay_out(patient, setup, number, breathing, impulse, coming, self._seed))

    def revise(self, old: BeatPlan, patient: VirtualPatient, setup: ListeningSetup, soonest_s: float) -> BeatPlan:
        """Plan the latest beat, `old`, again for a changed patient. What is due before `soonest_s` keeps its time."""
        slower = _mean_bpm(old.patient, old.setup) / _mean_bpm(patient, setup)
        coming = old.coming._replace(after_s=old.coming.after_s * slower)
        breathing = _breathing(patient, setup, old.beat.start_s, old.breathing.phase)
        plan = _lay_out(patient, setup, old.number, breathing, old.impulse, coming, self._seed)
        beat = plan.beat if soonest_s < min(plan.beat.s2.start_s, old.beat.s2.start_s) else old.beat
        end_s = max(plan.beat.end_s, on_grid(soonest_s), on_grid(beat.s2.end_s + SHORTEST_GAP_S))
        return self._keep(plan._replace(beat=replace(beat, end_s=end_s)))

    def _keep(self, plan: BeatPlan) -> BeatPlan:
        self.next_s, self._impulse, self._breathing = plan.beat.end_s, plan.coming, plan.breathing
        return plan

    def _rate_bpm(self, patient: VirtualPatient, mean_bpm: float, breathing: Breathing) -> float:
        jitter = RATE_JITTER * self._rng.standard_normal()
        if patient.model and patient.follows_model:
            # Section 6.3.4 of the thesis adds the model's swings as they are. A slower heart swings less.
            swing_bpm = patient.model.beat(self._number).rate_bpm - patient.model.mean_rate_bpm
            return mean_bpm + swing_bpm * min(1, mean_bpm / patient.model.mean_rate_bpm)
        draw = 0.0 if breathing.held is not None else breathing.inspiration(breathing.time_s + 30 / mean_bpm)
        # The swing is vagal, so it shrinks in tachycardia.
        return mean_bpm * (1 + 2 * draw * patient.sinus_arrhythmia * min(1, (100 / mean_bpm) ** 2) + jitter)


def _mean_bpm(patient: VirtualPatient, setup: ListeningSetup) -> float:
    return min(max(patient.heart_rate_bpm * MANOEUVRES[setup.manoeuvre].rate, RATE_RANGE_BPM[0]), RATE_RANGE_BPM[1])


def _breathing(patient: VirtualPatient, setup: ListeningSetup, time_s: float, phase: float) -> Breathing:
    return Breathing(time_s, phase, patient.breaths_per_minute / 60, MANOEUVRES[setup.manoeuvre].held_breath)


def _lay_out(
    patient: VirtualPatient,
    setup: ListeningSetup,
    number: int,
    breathing: Breathing,
    impulse: Impulse,
    coming: Impulse,
    seed: int,
) -> BeatPlan:
    """A split that a fast rate leaves no room for is narrowed."""
    start_s, mean_period_s = breathing.time_s, 60 / _mean_bpm(patient, setup)
    time_scale = min(1.0, (mean_period_s / RESTING_PERIOD_S) ** 0.5)
    period_s = coming.after_s / coming.filled if patient.follows_model else mean_period_s
    systole = systole_s(patient, period_s) * impulse.filled**0.2
    end_s = on_grid(start_s + max(coming.after_s, systole + SHORTEST_DIASTOLE_S))
    breath = breathing.inspiration(start_s + systole)

    m1_s = on_grid(start_s + S1_LEAD_S * time_scale)
    t1_s = on_grid(m1_s + (ECTOPIC_SPLIT_MS if impulse.ectopic else patient.s1_split_ms) * time_scale / 1000)
    # A reversed split is a late A2.
    late_s = -0.6 * min(0, *(patient.s2_split_ms or (0,))) * time_scale / 1000
    a2_s = on_grid(start_s + systole + S2_LEAD_S * time_scale + late_s)
    p2_s = a2_s + setup.split * _split_ms(patient, number, breath, impulse) / 1000
    p2_s = on_grid(max(t1_s + 4 * SHORTEST_GAP_S, min(p2_s, end_s - 2 * SHORTEST_GAP_S)))
    s2_end_s = min(max(a2_s, p2_s) + S2_TAIL_S * time_scale, end_s - SHORTEST_GAP_S)
    s2 = Sound(State.S2, on_grid(min(a2_s, p2_s) - S2_LEAD_S * time_scale), on_grid(s2_end_s))
    s1 = Sound(
        State.S1,
        start_s,
        on_grid(min(t1_s + S1_TAIL_S * time_scale * patient.s1_length**0.5, s2.start_s - SHORTEST_GAP_S)),
    )
    beat = Beat(s1, s2, end_s, m1_s, t1_s, a2_s, p2_s, breath, impulse.ectopic)
    rng = np.random.default_rng([seed, 5, number])
    return BeatPlan(patient, setup, number, beat, breathing, impulse, coming, time_scale, seed, rng)


def _split_ms(patient: VirtualPatient, number: int, breath: float, impulse: Impulse) -> float:
    if patient.model and patient.follows_model:
        split_ms = patient.model.beat(number).split_ms
    else:
        out_ms, in_ms = patient.s2_split_ms or NORMAL_SPLIT_MS
        split_ms = out_ms + (in_ms - out_ms) * (breath + 0.5)
    return max(split_ms, ECTOPIC_SPLIT_MS) if impulse.ectopic else split_ms
