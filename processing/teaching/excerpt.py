"""The latest seconds of an endless sound, with all that is drawn of them: labels, pressures, pulse and breath."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from processing.annotations import Label
from processing.labelling.names import S1
from processing.recording import Samples
from processing.synthesis import BeatPlan, BeatPressures, HeartStream, ListeningSetup, VirtualPatient, haemodynamics
from processing.synthesis.physiology.beat import INSPIRED_SHARE
from processing.synthesis.primitives import RATE_HZ, samples_in
from processing.synthesis.stream import StreamBlock

GAIN = 3.0  # the player and the picture want loud sounds near 1
KEPT_S = 6.0  # two slow beats, and what the player has read ahead
LEAD_S = 0.24  # of a diagram, before S1: the P wave, an S4 and a presystolic murmur
CHANGE = "change"
"""The key in a label's details that marks the moment when the patient or the site changed."""
FULL_PULSE = 0.7  # a healthy `BeatPressures.pulse`
# A recording's pulse: the seconds after the start of S1 at 75 bpm, and its height then.
USUAL_PULSE = (0.08, 0.19, 0.4), (0.0, 0.85, 0.0)
USUAL_BEAT_S = 0.8


class Breath(NamedTuple):
    """The state of the lungs at one moment, with its caption."""

    volume: float
    """From 0, breathed out, to 1."""
    words: str


@dataclass(frozen=True, eq=False)
class ExcerptBeat:
    """One beat of an excerpt: its plan, and the pressures that follow from it."""

    plan: BeatPlan

    @cached_property
    def pressures(self) -> BeatPressures:
        """The beat's pressure curves. They are computed when first drawn, which keeps that off the audio thread."""
        return haemodynamics(self.plan)


class Excerpt(NamedTuple):
    """The latest `KEPT_S` of a stream, at the generator's sample rate. Full scale is 1, and the ECG is in mV."""

    samples: Samples = np.zeros(0, np.float32)
    ecg: Samples = np.zeros(0, np.float32)
    first: int = 0
    """The number of the first sample in the endless sound."""
    labels: tuple[Label, ...] = ()
    beats: tuple[ExcerptBeat, ...] = ()
    """Empty for a recording."""
    now_s: float = 0.0
    """The moment that is being heard."""

    def followed_by(self, block: StreamBlock) -> Excerpt:
        """Return this with the stream's next block added, and without what is older than `KEPT_S`."""
        ecg = np.zeros_like(block.samples) if block.ecg is None else block.ecg
        dropped = max(0, len(self.samples) + len(block.samples) - samples_in(KEPT_S))
        first_s = (self.first + dropped) / RATE_HZ
        # A beat that was changed while it played comes again, with the same number.
        beats = {each.plan.number: each for each in (*self.beats, *map(ExcerptBeat, block.plans))}
        return self._replace(
            samples=np.concatenate((self.samples, GAIN * block.samples))[dropped:],
            ecg=np.concatenate((self.ecg, ecg))[dropped:],
            first=self.first + dropped,
            labels=tuple(label for label in (*self.labels, *block.labels) if label.end_s >= first_s),
            beats=tuple(each for each in beats.values() if each.plan.beat.end_s >= first_s),
        )

    def flagged(self, text: str) -> Excerpt:
        """Return this with a `CHANGE` label at its end."""
        end_s = (self.first + len(self.samples)) / RATE_HZ
        return self._replace(labels=(*self.labels, Label(end_s, end_s, text, details={CHANGE: True})))

    def beat_now(self) -> ExcerptBeat | None:
        """Return the beat that is being heard; None in a recording."""
        begun = (each for each in reversed(self.beats) if each.plan.beat.start_s <= self.now_s)
        return next(begun, self.beats[0] if self.beats else None)

    def pulse_now(self) -> float | None:
        """Return the carotid pulse from 0 to 1. A recording's follows its S1 labels, and is None without them."""
        if beat := self.beat_now():
            height = float(np.interp(self.now_s, beat.pressures.times_s, beat.pressures.pulse))
            # Squared, since a finger feels the upstroke, and little of the slow fall in diastole.
            return min(1.0, height / FULL_PULSE) ** 2
        firsts_s = [label.start_s for label in self.labels if label.text == S1 and label.start_s <= self.now_s]
        if not firsts_s:
            return None
        beat_s = float(np.median(np.diff(firsts_s))) if len(firsts_s) > 1 else USUAL_BEAT_S
        time_scale = float(np.clip(beat_s / USUAL_BEAT_S, 0.3, 1)) ** 0.5
        return float(np.interp((self.now_s - firsts_s[-1]) / time_scale, *USUAL_PULSE))

    def breath_now(self) -> Breath | None:
        """Return the state of the lungs; None in a recording."""
        if (beat := self.beat_now()) is None:
            return None
        breathing = beat.plan.breathing
        if beat.plan.setup.manoeuvre == "valsalva":
            return Breath(1, "Straining")
        if breathing.held is not None:
            return Breath(1, "Held in") if breathing.held > 0 else Breath(0, "Held out")
        phase = breathing.at(self.now_s)
        volume = np.sin(np.pi / 2 * np.interp(phase, (0, INSPIRED_SHARE, 1), (0, 1, 0))) ** 2
        return Breath(float(volume), "Breathing in" if phase < INSPIRED_SHARE else "Breathing out")


@lru_cache(maxsize=2)
def typical_beat(patient: VirtualPatient, setup: ListeningSetup) -> Excerpt:
    """Return a few seconds of a patient in a silent room, with `now_s` at the start of a beat that has neighbours."""
    stream = HeartStream(patient, replace(setup, breath_noise=0, room_noise=0, ward_noise=0), with_ecg=True)
    excerpt = Excerpt().followed_by(stream.read(samples_in(KEPT_S)))
    beats = [each.plan.beat for each in excerpt.beats[1:] if each.plan.beat.start_s >= LEAD_S]
    beat = min(beats[:2], key=lambda beat: beat.ectopic)
    return excerpt._replace(now_s=beat.start_s)
