"""An endless stream of synthetic heart sound, whose patient can be changed while it plays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from processing.annotations import Label
from processing.dsp.arrays import Array
from processing.recording import Samples
from processing.synthesis.noise.background import background_segments
from processing.synthesis.noise.clinic import clinic_segments
from processing.synthesis.noise.vibration import vibration_segments
from processing.synthesis.physiology import ecg
from processing.synthesis.physiology.beat import Beat, BeatPlan, true_label
from processing.synthesis.physiology.listening_setup import RINGING, ListeningSetup, apply_chestpiece
from processing.synthesis.physiology.patient import VirtualPatient
from processing.synthesis.physiology.timing import BeatScheduler
from processing.synthesis.primitives import RATE_HZ, samples_in
from processing.synthesis.sounds.extra_sounds import extra_segments
from processing.synthesis.sounds.murmurs import murmur_segments
from processing.synthesis.sounds.valve_sounds import valve_segments

FULL_SCALE = 0.25
"""The peak of a healthy A2, which leaves room for sounds four times as loud."""
# No segment starts longer than this before its beat does.
AHEAD_S = 0.09
CROSSFADE_SAMPLES = samples_in(0.02)
SEGMENT_GENERATORS = (
    valve_segments,
    murmur_segments,
    extra_segments,
    vibration_segments,
    background_segments,
    clinic_segments,
)


class StreamBlock(NamedTuple):
    """The result of one read of a stream: the sound, and the ECG, beats and labels that go with it."""

    samples: Samples
    ecg: Samples | None
    """In mV, at the rate of the sound."""
    beats: list[Beat]
    """Those that were made for this block. The last may not have started yet."""
    labels: list[Label]
    """Those that start in this block. They may end after it."""
    plans: Sequence[BeatPlan] = ()
    """The plan of each of `beats`. After a change, the beat in progress comes first again, with the same number."""


class _BeatWave(NamedTuple):
    """One beat at the chestpiece, or its ECG."""

    beat: int
    start: int
    wave: Array
    is_ecg: bool = False


class HeartStream:
    """Synthesises a patient's sound block by block, at `RATE_HZ`.

    `patient` and `setup` may be replaced at any time, from any thread, while one thread reads. The rest of the beat in
    progress is then synthesised again, and faded in. Otherwise the samples do not depend on the blocks' sizes.
    """

    rate_hz = RATE_HZ

    def __init__(
        self, patient: VirtualPatient, setup: ListeningSetup, *, seed: int = 0, with_ecg: bool = False
    ) -> None:
        self.patient, self.setup = patient, setup
        self.position = 0
        self._with_ecg = with_ecg
        self._scheduler = BeatScheduler(patient, seed % 2**63)
        self._last: BeatPlan | None = None
        self._pending_waves: list[_BeatWave] = []
        self._pending_labels: list[tuple[int, Label]] = []

    def read(self, count: int) -> StreamBlock:
        """Synthesise the next `count` samples. Times in the block count from the start of the stream."""
        patient, setup, last = self.patient, self.setup, self._last
        plans: list[BeatPlan] = []
        lead = np.zeros(count, np.float32) if self._with_ecg else None
        block = StreamBlock(np.zeros(count, np.float32), lead, [], [], plans)
        start, self.position = self.position, self.position + count
        fading = None
        if last and (last.patient is not patient or last.setup is not setup):
            fading = StreamBlock(np.zeros(min(count, CROSSFADE_SAMPLES), np.float32), None, [], [])
            _mix(fading, start, self._pending_waves)
            self._pending_waves = [sound for sound in self._pending_waves if sound.beat != last.number]
            self._pending_labels = [(number, label) for number, label in self._pending_labels if number != last.number]
            plans.append(self._scheduler.revise(last, patient, setup, start / RATE_HZ + AHEAD_S))
            self._pending_waves += self._render(plans[0])
            self._pending_labels = [
                (number, label) for number, label in self._pending_labels if label.start_s >= start / RATE_HZ
            ]
        self._pending_waves = _mix(block, start, self._pending_waves)
        while self._scheduler.next_s < self.position / RATE_HZ + AHEAD_S:
            plan = self._scheduler.advance(patient, setup)
            block.beats.append(plan.beat)
            plans.append(plan)
            self._pending_waves += _mix(block, start, self._render(plan))
        if fading:
            head = block.samples[: len(fading.samples)]
            head += (fading.samples - head) * np.square(np.cos(np.linspace(0, np.pi / 2, len(head))))
        end_s = self.position / RATE_HZ
        block.labels.extend(label for _, label in self._pending_labels if label.start_s < end_s)
        self._pending_labels = [(number, label) for number, label in self._pending_labels if label.start_s >= end_s]
        return block

    def _render(self, plan: BeatPlan) -> list[_BeatWave]:
        """Render one beat at the chosen site and chestpiece, and queue its labels."""
        self._last, number, setup = plan, plan.number, plan.setup
        segments = [
            segment for generate in SEGMENT_GENERATORS for segment in generate(plan) if segment.track not in setup.muted
        ]
        labels = [true_label(sound.start_s, sound.end_s, sound.state.name) for sound in (plan.beat.s1, plan.beat.s2)]
        labels += [
            segment.label for segment in segments if segment.label and segment.gains[setup.site] >= segment.min_gain
        ]
        self._pending_labels += [(number, label) for label in labels]
        start, wave = _summed(
            [(segment.start, FULL_SCALE * segment.gains[setup.site] * segment.wave) for segment in segments]
        )
        if setup.chestpiece != "wide":
            start, wave = start - RINGING, apply_chestpiece(setup.chestpiece, wave)
        waves = [_BeatWave(number, start, wave)]
        if self._with_ecg:
            waves.append(_BeatWave(number, *_summed(list(ecg.ecg_waves(plan))), is_ecg=True))
        return waves


def _summed(waves: list[tuple[int, Array]]) -> tuple[int, Array]:
    """Waves, each with its first sample, as one."""
    first = min((start for start, _ in waves), default=0)
    total = np.zeros(max((start + len(wave) for start, wave in waves), default=0) - first, np.float32)
    for start, wave in waves:
        total[start - first : start - first + len(wave)] += wave
    return first, total


def _mix(block: StreamBlock, start: int, sounds: list[_BeatWave]) -> list[_BeatWave]:
    """Add what falls in the block, and return the sounds that go on after it."""
    count = len(block.samples)
    for sound in sounds:
        target, offset = block.ecg if sound.is_ecg else block.samples, sound.start - start
        first, last = max(0, offset), min(count, offset + len(sound.wave))
        if target is not None and first < last:
            target[first:last] += sound.wave[first - offset : last - offset]
    return [sound for sound in sounds if sound.start + len(sound.wave) > start + count]
