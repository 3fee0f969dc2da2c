"""A whole synthetic recording with its true labels."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.annotations import Label, Segmentation
from processing.errors import InputError
from processing.labelling.names import SOUNDS, in_order
from processing.recording import Recording, Samples, Trace
from processing.synthesis.lesions import with_severity
from processing.synthesis.noise import vibration
from processing.synthesis.physiology.beat import ORIGIN, Beat
from processing.synthesis.physiology.listening_setup import ListeningSetup, check_range
from processing.synthesis.physiology.patient import RATE_RANGE_BPM, VirtualPatient
from processing.synthesis.physiology.s2_model import S2Model, shipped_model
from processing.synthesis.presets import Preset, shipped_preset
from processing.synthesis.primitives import RATE_HZ, samples_in
from processing.synthesis.sounds.extra_sounds import KINDS
from processing.synthesis.stream import HeartStream

DURATION_RANGE_S = (1.0, 7200.0)
HIGHEST_PEAK = 0.98
ECG_STEP = 8  # 500 Hz
GROUPS = {
    "S1": ("M1", "T1"),
    "S2": ("A2", "P2"),
    "murmur": ("systolic murmur", "diastolic murmur", "continuous murmur"),
    "noise": ("breath", "room", vibration.TRACK),
}
ALL_TRACKS = frozenset({track for group in GROUPS.values() for track in group} | {k.track for k in KINDS.values()})


def tracks_of(patient: VirtualPatient) -> tuple[str, ...]:
    """Return the names of the tracks that add up to this patient's sound."""
    findings = [murmur.track for murmur in patient.murmurs] + [KINDS[sound.kind].track for sound in patient.sounds]
    noises = [track for track in GROUPS["noise"] if patient.vibration or track != vibration.TRACK]
    return tuple(dict.fromkeys([*GROUPS["S1"], *GROUPS["S2"], *findings, *noises]))


@dataclass(frozen=True, eq=False)
class Auscultation:
    """A synthetic recording, with its ground truth and the patient, setup and seed that it was made from."""

    recording: Recording
    segmentation: Segmentation
    labels: tuple[Label, ...]
    """S1, S2 and their components, inspirations, and the murmurs and extra sounds that can be heard at this site."""
    beats: tuple[Beat, ...]
    """Those whose S1 and S2 both lie within the recording."""
    patient: VirtualPatient
    setup: ListeningSetup
    seed: int
    scale: float = 1.0
    """Less than 1 where the sound would otherwise have clipped."""

    def track(self, *names: str) -> Samples:
        """Synthesise the sum of the named tracks alone. All the tracks add up to the recording.

        A name is one of `tracks_of` the patient, or a key of `GROUPS`. Raises `InputError` for an unknown one.
        """
        wanted = {track for name in names for track in GROUPS.get(name, (name,))}
        if unknown := wanted - ALL_TRACKS:
            raise InputError(f"there is no track named {min(unknown)}")
        alone = replace(self.setup, muted=self.setup.muted | (ALL_TRACKS - wanted))
        samples = HeartStream(self.patient, alone, seed=self.seed).read(self.recording.channels.shape[1]).samples
        return samples * np.float32(self.scale)


def synthesize(
    preset: str | Preset | VirtualPatient = "normal",
    *,
    seed: int = 0,
    duration_s: float = 20.0,
    heart_rate_bpm: float | None = None,
    model: str | S2Model | None = None,
    severity: str | float | None = None,
    ecg: bool = False,
    **how: Any,
) -> Auscultation:
    """Generate a recording of a virtual patient, with its true labels.

    Args:
        preset: The name of a shipped preset, a preset, or a patient. A preset is recorded at the site of its lesson.
        seed: For all that is random. One seed gives the same beats at every site.
        duration_s: The length in seconds.
        heart_rate_bpm: In place of the patient's own.
        model: A model of S2 that was fitted to a real heart, or its name.
        severity: `mild`, `moderate` or `severe`, or a number from 1 to 3.
        ecg: Whether to add an ECG channel.
        **how: The fields of `ListeningSetup`, such as `site` and `p2`.

    Returns:
        The recording, with its segmentation, labels and separate tracks.

    Raises:
        InputError: For an unknown name, or a value out of its range.
    """
    check_range("the duration", duration_s, DURATION_RANGE_S)
    preset = shipped_preset(preset) if isinstance(preset, str) else preset
    if isinstance(preset, Preset):
        patient, title, how = preset.patient, preset.title, {"site": preset.site, **how}
    else:
        patient, title = preset, "Virtual patient"
    if heart_rate_bpm is not None:
        patient = replace(patient, heart_rate_bpm=heart_rate_bpm)
    if severity is not None:
        patient = with_severity(patient, severity)
    if model is not None:
        patient = replace(patient, model=shipped_model(model) if isinstance(model, str) else model)
    check_range("the heart rate", patient.heart_rate_bpm, RATE_RANGE_BPM)
    setup = ListeningSetup(**how)

    block = HeartStream(patient, setup, seed=seed, with_ecg=ecg).read(samples_in(duration_s))
    samples, duration_s = block.samples, len(block.samples) / RATE_HZ
    scale = HIGHEST_PEAK / max(HIGHEST_PEAK, float(samples.max()), -float(samples.min()))
    samples *= np.float32(scale)
    lead = None if block.ecg is None else Trace(block.ecg[::ECG_STEP].copy(), RATE_HZ / ECG_STEP)
    recording = Recording(samples[None], RATE_HZ, f"{title} (synthetic)", ecg=lead, synthetic=True)
    sounds = tuple(s for beat in block.beats for s in (beat.s1, beat.s2) if s.start_s >= 0 and s.end_s <= duration_s)
    beats = tuple(beat for beat in block.beats if beat.start_s >= 0 and beat.s2.end_s <= duration_s)
    labels = _within(block.labels, duration_s, (sounds[0].start_s, sounds[-1].end_s) if sounds else (0, 0))
    segmentation = Segmentation(sounds, duration_s, ORIGIN.name, ORIGIN.version, {"seed": seed})
    return Auscultation(recording, segmentation, labels, beats, patient, setup, seed, scale)


def _within(labels: list[Label], duration_s: float, whole_s: tuple[float, float]) -> tuple[Label, ...]:
    """An S1 or S2 that an end of the recording cuts is left out, with its components. Anything else is cut too."""
    kept = []
    for label in labels:
        if label.text in SOUNDS or label.is_point:
            if whole_s[0] <= label.centre_s <= whole_s[1]:
                kept.append(label)
        elif label.start_s >= 0 and label.end_s <= duration_s:
            kept.append(label)
        elif label.end_s > 0:
            kept.append(replace(label, start_s=max(0.0, label.start_s), end_s=min(duration_s, label.end_s)))
    return tuple(in_order(kept))
