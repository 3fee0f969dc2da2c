"""Waveforms for A2 and P2: several synthetic families, the generator's own, and single real second sounds."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.signal.windows import tukey

from processing.annotations import State
from processing.dsp.analytic import analytic_signal
from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.formats.labels import read_labels
from processing.formats.recordings import read_recording
from processing.labelling.cycle import segmentation_from_labels
from processing.split.grid import LENGTH, TIME_MS, align, envelope
from processing.split.models.chirps import Atom
from processing.split.windows import cut, without_rumble
from processing.synthesis.sounds.tones import closure
from processing.training.datasets import LabelledRecording
from processing.training.example import log_uniform

RATE_HZ = 4000.0
SIZE = 1024
TIME_S = (np.arange(SIZE) - SIZE // 2) / RATE_HZ
FREQUENCY_HZ = fft.rfftfreq(SIZE, 1 / RATE_HZ)
FEWEST_BEATS = 10
# A real S2 counts as single if its envelope, after the first 16 ms, stays under this share of the peak's decay.
SINGLE_RISE = 0.08


@dataclass(frozen=True, eq=False)
class RealSounds:
    """Single second sounds (sounds, `SIZE`), and stretches of diastole at 1 kHz (recordings of (beats, 256))."""

    singles: Array
    backgrounds: list[Array]


def real_sounds(items: Iterable[LabelledRecording]) -> RealSounds:
    """Collect the mean S2 of each recording in which it has one component, and the noise between its sounds.

    A recording that cannot be read is skipped.
    """
    singles, backgrounds = [], []
    for item in items:
        try:
            recording = read_recording(item.path)
            rows = segmentation_from_labels(read_labels(item.labels_path), recording.duration_s).intervals()
        except InputError:
            continue
        s2_s = np.array([(row.start_s + row.end_s) / 2 for row in rows if row.state == State.S2])[:30]
        quiet = [row for row in rows if row.state == State.DIASTOLE and row.end_s - row.start_s > 0.3]
        if len(quiet) >= FEWEST_BEATS:
            middles_s = np.array([(row.start_s + row.end_s) / 2 for row in quiet[:32]])
            noise = fft.irfft(fft.rfft(without_rumble(cut(recording.sound, middles_s, 2 * LENGTH)[0]))[:, :257])
            backgrounds.append((noise[:, 128:-128] / (np.median(noise[:, 128:-128].std(axis=1)) + 1e-12)).astype("f"))
        if len(s2_s) >= FEWEST_BEATS:
            mean = align(without_rumble(cut(recording.sound, s2_s, LENGTH)[0]))[0]
            height = envelope(mean, smooth_ms=3.0)
            top = int(height.argmax())
            rises = [side - np.minimum.accumulate(side) for side in (height[top:], height[top::-1])]
            if max(map(np.max, rises)) < SINGLE_RISE * height[top] and abs(TIME_MS[top]) < 40:
                singles.append(centred(fft.irfft(fft.rfft(mean * tukey(LENGTH, 0.5)), SIZE)))
    return RealSounds(np.array(singles), backgrounds)


def centred(wave: Array) -> Array:
    """Return the wave low-passed under 500 Hz, with its envelope's peak at time 0 and of height 1."""
    height = np.abs(analytic_signal(wave))
    wave = fft.irfft(fft.rfft(wave) / (1 + (FREQUENCY_HZ / 440) ** 16))
    return np.asarray(np.roll(wave, SIZE // 2 - height.argmax()) / (height.max() + 1e-12), np.float32)


def random_pair(rng: Generator, singles: Array) -> Array:
    """Draw an A2 and a P2, of shape (2, `SIZE`) and each `centred`, from a synthetic family or the real `singles`.

    P2 is a copy of A2, a low-passed copy, or another sound of its kind.
    """
    family = int(rng.choice(len(FAMILIES) + 1, p=SHARES))
    pitch_hz, length_s = log_uniform(rng, 42, 190), rng.uniform(0.03, 0.065)

    def draw(factor: float) -> Array:
        if family < len(FAMILIES):
            return FAMILIES[family](rng, pitch_hz * factor, length_s * rng.uniform(0.82, 1.2))
        wave = singles[rng.integers(len(singles))]
        return np.asarray(wave * (np.exp(-(((TIME_S - 0.006) / 0.025) ** 6)) if rng.random() < 0.3 else 1))

    first, kind = draw(1), rng.random()
    if kind < 0.22:
        second = first
    elif kind < 0.42:
        second = np.interp(TIME_S * rng.uniform(0.7, 1.1), TIME_S, first)
    else:
        second = draw(rng.uniform(0.62, 1.08))
    if kind > 0.22 and rng.random() < 0.4:
        dulling = (1 + 1j * FREQUENCY_HZ / log_uniform(rng, 50, 250)) ** -rng.uniform(0.5, 2)
        second = fft.irfft(fft.rfft(second) * dulling)
    if kind > 0.22 and rng.random() < 0.25:  # the X wave: a small vibration just ahead of A2
        early = _gaussian(rng, log_uniform(rng, 30, 90), 0.035)
        first = centred(first) + rng.uniform(0.05, 0.3) * np.roll(early, -round(rng.uniform(0.008, 0.024) * RATE_HZ))
    return np.stack([centred(first), centred(second)])


def _gaussian(rng: Generator, pitch_hz: float, length_s: float) -> Array:
    turns = pitch_hz * TIME_S + rng.random()
    return np.asarray(np.exp(-0.5 * (5.5 * TIME_S / length_s) ** 2) * np.cos(2 * np.pi * turns))


def _tones(rng: Generator, pitch_hz: float, length_s: float) -> Array:
    overtone = rng.choice((0, rng.uniform(0.15, 0.5))) * _gaussian(rng, pitch_hz * rng.uniform(1.5, 2.4), length_s)
    return np.asarray(_gaussian(rng, pitch_hz, length_s) + overtone)


def _sweep(rng: Generator, pitch_hz: float, length_s: float) -> Array:
    """A skewed arch whose pitch falls."""
    age_s, fall_s = np.clip(TIME_S, 0, length_s), log_uniform(rng, 0.006, 0.06)
    turns = pitch_hz * (rng.uniform(0.3, 0.7) * age_s + rng.uniform(0.6, 1.7) * fall_s * (1 - np.exp(-age_s / fall_s)))
    arch = np.abs(np.sin(np.pi * (age_s / length_s) ** rng.uniform(0.45, 1.1))) ** rng.uniform(1, 2.5)
    return np.asarray(arch * np.cos(2 * np.pi * (turns + rng.random())))


def _modes(rng: Generator, pitch_hz: float, length_s: float) -> Array:
    """One to three damped sinusoids; the higher ones die sooner."""
    age_s, wave = np.maximum(TIME_S, 0), np.zeros(SIZE)
    for factor in (1, log_uniform(rng, 1.5, 3.5), log_uniform(rng, 0.3, 0.7))[: rng.integers(1, 4)]:
        decay_s = length_s / rng.uniform(3, 8) / factor**0.6
        size = 1 if factor == 1 else rng.uniform(0.15, 0.9)
        wave += size * np.exp(-age_s / decay_s) * np.sin(2 * np.pi * pitch_hz * factor * age_s)
    return np.asarray(wave * (1 - np.exp(-age_s / log_uniform(rng, 0.0003, 0.006))))


def _burst(rng: Generator, pitch_hz: float, length_s: float) -> Array:
    """Band noise that starts quickly and dies away."""
    band = np.exp(-0.5 * (np.log((FREQUENCY_HZ + 1) / pitch_hz) / rng.uniform(0.3, 0.8)) ** 2)
    age = np.maximum(TIME_S, 0) / (length_s / rng.uniform(6, 12))
    return np.asarray(fft.irfft(fft.rfft(rng.standard_normal(SIZE)) * band) * age * np.exp(-age))


def _atom(rng: Generator, pitch_hz: float, _length_s: float) -> Array:
    return Atom(0, 1.7 * pitch_hz, max(20.0, pitch_hz * rng.uniform(0.2, 0.7)), phase=rng.uniform(0, 7)).render(TIME_S)


def _generator(rng: Generator, pitch_hz: float, _length_s: float) -> Array:
    seed, variant = int(rng.integers(10**6)), int(rng.integers(8))
    tone = closure(60 + 0.8 * pitch_hz, rng.uniform(20, 60), rng.uniform(0, 7), seed, variant)
    return np.roll(np.pad(tone.wave, (0, SIZE))[:SIZE], SIZE // 2 - tone.peak)


FAMILIES = (_tones, _sweep, _modes, _burst, _atom, _generator)
SHARES = (0.1, 0.12, 0.2, 0.08, 0.06, 0.12, 0.32)  # the last is that of real sounds
