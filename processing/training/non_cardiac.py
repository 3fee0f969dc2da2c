"""Generated sounds that are not hearts: examples of what to refuse, and noise to lay over hearts.

The ranges are wide on purpose. They need not sound right, only cover what a microphone may meet below 1 kHz.
"""

import numpy as np
from numpy.random import Generator

from processing.dsp.arrays import Float64
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ as RATE_HZ
from processing.training.example import Example, log_uniform, wander

LENGTH = 24000
DURATION_S = LENGTH / RATE_HZ
TIME_S = np.arange(LENGTH) / RATE_HZ
_BINS_HZ = np.fft.rfftfreq(LENGTH, 1 / RATE_HZ) + 1


def noise(rng: Generator) -> Float64:
    """Draw steady noise, from white to rumble, or in one band."""
    shape = (_BINS_HZ + log_uniform(rng, 5, 100)) ** -rng.choice((0, 0.5, 1, rng.uniform(0, 2.5)))
    if rng.random() < 0.35:
        shape *= 0.003 + np.exp(-0.5 * (np.log2(_BINS_HZ / log_uniform(rng, 30, 800)) / rng.uniform(0.2, 1.2)) ** 2)
    return _unit(np.fft.irfft(np.fft.rfft(rng.standard_normal(LENGTH)) * shape))


def breath(rng: Generator) -> Float64:
    """Draw noise that swells and fades: lungs when slow, a machine when fast."""
    phase = np.cumsum(log_uniform(rng, 0.15, 4) * (1 + rng.choice((0, 0.25)) * wander(rng, LENGTH, 6))) / RATE_HZ
    swell = np.abs(np.sin(np.pi * phase)) ** log_uniform(rng, 1, 6) * np.where(phase % 2 < 1, 1, rng.uniform(0.2, 1))
    sound: Float64 = noise(rng) * (swell + log_uniform(rng, 0.003, 0.3))
    return sound


def friction(rng: Generator) -> Float64:
    """Draw rubs, knocks and gurgles at random moments."""
    sound, grain, pitch_hz = np.zeros(LENGTH), noise(rng), log_uniform(rng, 25, 400)
    tonal = rng.choice((0, 0.5, 1))
    for start_s in rng.uniform(0, DURATION_S, int(log_uniform(rng, 3, 70))):
        if rng.random() < tonal:
            event = _thump(pitch_hz * log_uniform(rng, 0.6, 1.6), log_uniform(rng, 0.005, 0.06), rng.uniform(-0.3, 1))
        else:
            length = int(log_uniform(rng, 0.01, 0.9) * RATE_HZ)
            event = np.roll(grain, rng.integers(LENGTH))[:length] * np.hanning(length) * np.exp(wander(rng, length, 9))
        _add(sound, start_s, event * log_uniform(rng, 0.1, 1))
    return sound


def voice(rng: Generator) -> Float64:
    """Draw syllables of a man, a woman or a crying child: harmonics under a moving formant, and consonants."""
    sound, hiss = np.zeros(LENGTH), noise(rng)
    pitch_hz, pace_s, tilt = log_uniform(rng, 60, 450), log_uniform(rng, 0.08, 0.4), rng.uniform(0, 1.5)
    start_s, gaps, overlap = 0.0, log_uniform(rng, 0.03, 0.5), rng.uniform(0.6, 1.1)
    breathiness, pops = log_uniform(rng, 1e-3, 0.15), rng.choice((0, rng.uniform(0.3, 1), 1))
    while start_s < DURATION_S:
        length = int(pace_s * log_uniform(rng, 0.45, 2) * RATE_HZ)
        contour_hz = pitch_hz * np.exp(0.15 * wander(rng, length, 1))
        formant_hz = np.linspace(rng.uniform(250, 850), rng.uniform(250, 850), length)
        harmonics_hz = np.arange(1, RATE_HZ / 2 / contour_hz.max())[:, None] * contour_hz
        levels = (contour_hz / harmonics_hz) ** tilt * (0.1 + 1 / (1 + ((harmonics_hz - formant_hz) / 90) ** 2))
        vowel = (levels * np.sin(2 * np.pi * np.cumsum(harmonics_hz, axis=1) / RATE_HZ)).sum(axis=0)
        vowel += breathiness * vowel.std() * rng.standard_normal(length)
        _add(sound, start_s, vowel * np.hanning(length) ** rng.uniform(0.1, 1) * log_uniform(rng, 0.3, 1))
        if rng.random() < 0.4:
            consonant = int(rng.integers(20, 200))
            _add(sound, start_s, hiss[:consonant] * np.hanning(consonant) * log_uniform(rng, 0.01, 0.3))
        if rng.random() < pops:
            # A plosive puffs at the microphone, and in the lowest bands alone that is much like a heart sound.
            puff = int(rng.integers(40, 260))
            air = rng.standard_normal(puff).cumsum() if rng.random() < 0.5 else rng.standard_normal(puff)
            _add(sound, start_s, _unit(air) * np.hanning(puff) * log_uniform(rng, 0.02, 0.5))
        start_s += length / RATE_HZ * overlap * rng.uniform(0.85, 1.25) + (rng.random() < gaps) * log_uniform(
            rng, 0.05, 1
        )
    return sound


def melody(rng: Generator, step_s: float | None = None) -> Float64:
    """Draw one to three instruments, from bass to treble, plucked or held.

    `step_s` is the shortest note; random by default.
    """
    sound, step_s = np.zeros(LENGTH), step_s or log_uniform(rng, 0.12, 0.7)
    for _ in range(rng.integers(1, 4)):
        root_hz, decay_s, level = log_uniform(rng, 45, 500), log_uniform(rng, 0.08, 2), log_uniform(rng, 0.2, 1)
        timbre = rng.uniform(0.2, 1, 6) / np.arange(1, 7) ** rng.uniform(0.3, 3)
        steps, held, attack_s = (
            rng.choice((1, 2, 4), rng.integers(1, 5)),
            rng.uniform(0.5, 1.3),
            log_uniform(rng, 0.002, 0.06),
        )
        start_s, note = 0.0, 0
        while start_s < DURATION_S:
            length_s = step_s * steps[note % len(steps)]
            time_s = TIME_S[: int(length_s * held * RATE_HZ)]
            pitch_hz = root_hz * 2 ** (rng.integers(0, 12) / 12)
            partials = np.arange(1, min(6.5, RATE_HZ / 2 / pitch_hz))
            tone = timbre[: len(partials)] @ np.sin(np.outer(2 * np.pi * pitch_hz * partials, time_s))
            edges = np.minimum(1, np.minimum(time_s / attack_s, time_s[::-1] / 0.02))
            _add(sound, start_s, level * tone * edges * np.exp(-time_s / decay_s))
            start_s, note = start_s + length_s, note + 1
    return sound


def band(rng: Generator) -> Float64:
    """Draw bass drum, snare and cymbal in a repeating bar, mostly under a melody."""
    sound, step_s = np.zeros(LENGTH), 30 / rng.uniform(55, 180)
    kick = _thump(rng.uniform(40, 110), log_uniform(rng, 0.03, 0.2), rng.choice((0, rng.uniform(0, 2.5))))
    snare = rng.standard_normal(800) * np.exp(-TIME_S[:800] / log_uniform(rng, 0.02, 0.1))
    _add(snare, 0, rng.uniform(0, 2) * _thump(rng.uniform(150, 260), 0.04, 0.2))
    cymbal = rng.standard_normal(200) * np.exp(-TIME_S[:200] / 0.02)
    step = np.arange(8)
    for drum, level, bar in (
        (kick, 1.0, (step % rng.choice((2, 4)) == 0) | (rng.random(8) < rng.choice((0, 0.25)))),
        (snare, log_uniform(rng, 0.03, 0.7), step % 4 == 2),
        (cymbal, log_uniform(rng, 0.003, 0.2), step % rng.integers(1, 3) == 0),
    ):
        for beat in np.flatnonzero(np.resize(bar, int(DURATION_S / step_s))):
            _add(sound, beat * step_s, level * drum)
    return _unit(sound) + (rng.random() < 0.75) * log_uniform(rng, 0.1, 1.5) * _unit(melody(rng, step_s))


def ticking(rng: Generator) -> Float64:
    """Draw a clock, a metronome, a monitor's beep or footsteps.

    They are evenly spaced, as the two sounds of a heart seldom are.
    """
    sound, period_s, kind = np.zeros(LENGTH), log_uniform(rng, 0.15, 1.5), rng.integers(4)
    pitch_hz, length = log_uniform(rng, 130, 950), int(log_uniform(rng, 0.02, 0.25) * RATE_HZ)

    def tick(pitch_hz: float) -> Float64:
        if kind == 0:
            return rng.standard_normal(length) * np.exp(-TIME_S[:length] * RATE_HZ * 20 / length)
        if kind == 1:
            return np.sin(2 * np.pi * pitch_hz * TIME_S[:length]) * np.hanning(length) ** 0.2
        return (
            _thump(pitch_hz, length / RATE_HZ / 8, 0) if kind == 2 else _thump(pitch_hz / 4, 0.03 + length / 5e3, 0.5)
        )

    first = tick(pitch_hz)
    second = first if kind == 3 or rng.random() < 0.5 else rng.uniform(0.5, 1) * tick(pitch_hz * rng.uniform(0.6, 1))
    for count, start_s in enumerate(np.arange(0, DURATION_S, period_s)):
        _add(sound, start_s, second if count % 2 else first)
    return sound


def hum(rng: Generator) -> Float64:
    """Draw the hum of mains, a motor, a tone or a siren."""
    pitch_hz = rng.choice((50, 60, 100, 120, log_uniform(rng, 25, 900)))
    contour_hz = pitch_hz * np.exp(rng.choice((0, 0, 0.02, 0.7)) * wander(rng, LENGTH, log_uniform(rng, 1, 20)))
    phase, sound = 2 * np.pi * np.cumsum(contour_hz) / RATE_HZ, np.zeros(LENGTH)
    for partial in range(1, rng.choice((2, 4, 12))):
        sound += log_uniform(rng, 0.1, 1) / partial * np.sin(partial * phase + rng.uniform(0, 6))
    sound *= 1 + rng.choice((0, 0, rng.random())) * np.sin(2 * np.pi * log_uniform(rng, 0.3, 6) * TIME_S)
    return sound


KINDS = (noise, breath, friction, voice, melody, band, ticking, hum, friction, voice, breath, voice, band)


def non_cardiac_sound(rng: Generator, number: int) -> Example:
    """Draw 12 s of the kind that `number` selects from `KINDS`."""
    sound = _unit(KINDS[number % len(KINDS)](rng)) + log_uniform(rng, 1e-5, 0.1) * noise(rng)
    if rng.random() < 0.2:
        sound += log_uniform(rng, 0.02, 1) * _unit(friction(rng))
    return Example((sound / np.abs(sound).max()).astype(np.float32), np.empty((0, 3)), "distractor", murmur=False)


def _thump(pitch_hz: float, decay_s: float, drop: float) -> Float64:
    """A struck resonance whose pitch starts `drop` times higher than it ends."""
    time_s = TIME_S[: int(7 * decay_s * RATE_HZ)]
    phase = 2 * np.pi * pitch_hz * np.cumsum(1 + drop * np.exp(-time_s / 0.03)) / RATE_HZ
    return np.sin(phase) * np.exp(-time_s / decay_s)


def _add(sound: Float64, start_s: float, event: Float64) -> None:
    target = sound[int(start_s * RATE_HZ) :][: len(event)]
    target += event[: len(target)]


def _unit(sound: Float64) -> Float64:
    return sound / (float(sound.std()) or 1.0)
