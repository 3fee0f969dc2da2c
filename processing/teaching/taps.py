"""Marking a student who taps along with S1, and marking sounds with a beep."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from processing.annotations import Label
from processing.labelling.names import S1, S2, SOUNDS
from processing.synthesis import synthesize
from processing.synthesis.primitives import RATE_HZ, samples_in, swell, times
from processing.synthesis.stream import FULL_SCALE
from processing.teaching.samples import Clip, Sample

TAPS, TAPS_TO_PASS = 6, 5
# People tap a little ahead of a beat that they expect, and a keyboard adds a little.
TOLERANCE_S = 0.15
OFF_THE_BEAT = "neither"
BEEP = "beep"
BEEP_HZ, BEEP_S = 880.0, 0.04
REPLAY_S = 12.0


def judge_taps(taps_s: Sequence[float], labels: Sequence[Label]) -> str:
    """Return the sound that the taps kept to: `S1`, `S2` or `neither`. Several taps on one sound count once."""
    spaced_s = [
        time_s
        for before_s, time_s in zip([-np.inf, *taps_s], taps_s, strict=False)
        if time_s - before_s > 2 * TOLERANCE_S
    ]
    tapped = [_sound_at(time_s, labels) for time_s in spaced_s]
    if tapped.count(S1) >= TAPS_TO_PASS:
        return S1
    return S2 if tapped.count(S2) > len(taps_s) / 2 else OFF_THE_BEAT


def delays_after_s1(taps_s: Sequence[float], labels: Sequence[Label], given: str) -> list[float]:
    """Return the seconds from S1 to each tap. Taps that were judged (`given`) to be on S2 give one steady delay."""
    firsts_s = np.array([label.centre_s for label in labels if label.text == S1])
    delays_s = [float(time_s - firsts_s[firsts_s <= time_s].max(initial=0)) for time_s in taps_s]
    return [median(delays_s)] if given == S2 else delays_s


def with_beeps(sample: Sample, delays_s: Sequence[float] = (0.0,), *, on: str = S1) -> Clip:
    """Return the same heart with a beep in each beat: after the sound named `on`, by each of `delays_s` in turn."""
    synthetic, condition = not isinstance(sample, Clip) or sample.synthetic, sample.condition
    site = sample.site if isinstance(sample, Clip) else sample.setup.site
    if not isinstance(sample, Clip):
        made = synthesize(sample.patient, seed=sample.seed, duration_s=REPLAY_S, **vars(sample.setup))
        sample = Clip.cut(made.recording.sound, made.labels, made.beats[0].start_s, made.beats[-1].start_s)
    samples, labels = sample.samples.copy(), list(sample.labels)
    beep = 0.25 * FULL_SCALE * swell(samples_in(BEEP_S), 0.2) * np.sin(2 * np.pi * BEEP_HZ * times(BEEP_S))
    for count, sound in enumerate(label for label in sample.labels if label.text == on):
        start = samples_in(sound.centre_s + delays_s[count % len(delays_s)])
        if start + len(beep) <= len(samples):
            samples[start : start + len(beep)] += beep
            labels.append(Label(start / RATE_HZ, start / RATE_HZ, BEEP))
    return Clip(samples, tuple(labels), synthetic, condition, site)


def _sound_at(time_s: float, labels: Sequence[Label]) -> str:
    sounds = [label for label in labels if label.text in SOUNDS]
    nearest = min(sounds, key=lambda label: abs(label.centre_s - time_s), default=None)
    return nearest.text if nearest and abs(nearest.centre_s - time_s) <= TOLERANCE_S else OFF_THE_BEAT
