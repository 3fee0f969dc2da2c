"""What a lesson or a question plays: a virtual patient, or a looped clip of a recording."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.annotations import Label
from processing.labelling.names import S1
from processing.preprocessing.normalization import peak_level, resample
from processing.recording import Samples, Trace
from processing.synthesis import HeartStream, ListeningSetup, VirtualPatient
from processing.synthesis.physiology.listening_setup import RINGING, apply_chestpiece
from processing.synthesis.primitives import RATE_HZ, samples_in, with_ramps
from processing.synthesis.stream import FULL_SCALE, StreamBlock

FADE_S = 0.01
# A clip is cut this long before an S1, where the heart is quiet.
BEFORE_S1_S = 0.03
LOW_PITCHED_SOUNDS = ("S3", "S4")


@dataclass(frozen=True)
class SyntheticSample:
    """A virtual patient, with the setup and seed that fix its sound."""

    patient: VirtualPatient
    setup: ListeningSetup
    seed: int
    condition: str = ""
    """The preset under which the beats that a student hears are counted."""

    @property
    def has_gallop(self) -> bool:
        """Whether there is an S3 or an S4, which small loudspeakers cannot play."""
        return any(sound.kind in LOW_PITCHED_SOUNDS for sound in self.patient.sounds)

    def open(self) -> HeartStream:
        """Start the endless sound, with its ECG."""
        return HeartStream(self.patient, self.setup, seed=self.seed, with_ecg=True)


@dataclass(frozen=True, eq=False)
class Clip:
    """A stretch of sound at the generator's sample rate and level, with times from its own start."""

    samples: Samples
    labels: tuple[Label, ...]
    synthetic: bool = False
    condition: str = ""
    """As in `SyntheticSample`."""
    site: str = ""
    """One of `ALL_SITES`; empty if it is not known."""

    @classmethod
    def cut(cls, sound: Trace, labels: Sequence[Label], start_s: float, end_s: float) -> Clip:
        """Cut from just before `start_s` to just before `end_s`. Between onsets of S1, the loop keeps the rhythm."""
        lead_s = min(BEFORE_S1_S, start_s)
        start_s, end_s = start_s - lead_s, end_s - lead_s
        samples = sound.between(start_s, end_s)
        samples = resample(samples - samples.mean(), sound.rate_hz, RATE_HZ)
        samples = with_ramps(samples * np.float32(0.7 * FULL_SCALE / (peak_level(samples) or 1)), FADE_S, FADE_S)
        inside = (label for label in labels if start_s <= label.start_s < end_s)
        return cls(samples, tuple(_shifted(label, -start_s) for label in inside))

    @property
    def s1_labels(self) -> list[Label]:
        return [label for label in self.labels if label.text == S1]

    def open(self) -> ClipStream:
        """Start the loop."""
        return ClipStream(self)


Sample = SyntheticSample | Clip


class ClipStream:
    """A looped clip that is read like a `HeartStream`. Of its `setup`, only the chestpiece applies."""

    def __init__(self, clip: Clip) -> None:
        self.setup = ListeningSetup()
        self.position = 0
        self._clip = clip
        self._filtered = {"wide": clip.samples}

    def read(self, count: int) -> StreamBlock:
        """Return the next `count` samples, and the labels that start in them."""
        chestpiece, length = self.setup.chestpiece, len(self._clip.samples)
        if chestpiece not in self._filtered:
            self._filtered[chestpiece] = apply_chestpiece(chestpiece, self._clip.samples)[RINGING:-RINGING].astype(
                np.float32
            )
        start, self.position = self.position, self.position + count
        labels = [
            _shifted(label, lap * length / RATE_HZ)
            for lap in range(start // length, self.position // length + 1)
            for label in self._clip.labels
            if start <= lap * length + samples_in(label.start_s) < self.position
        ]
        return StreamBlock(self._filtered[chestpiece][np.arange(start, self.position) % length], None, [], labels)


def _shifted(label: Label, by_s: float) -> Label:
    return replace(label, start_s=label.start_s + by_s, end_s=label.end_s + by_s)
