"""The waveforms of S1, S2 (Hedayioglu 2014, 6.3.1 and 6.3.2) and the short extra sounds, at the chest wall.

The thesis's waves are smoother than real sounds, which have a brief high-pitched oscillation and leave the chest wall
ringing. Both are added here, in amounts set against the public recordings (tests/benchmarks/synthesis/realism.py).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from processing.dsp.analytic import analytic_signal
from processing.dsp.arrays import Array
from processing.split.models.chirps import LENGTH_MS, Atom
from processing.synthesis.primitives import (
    RATE_HZ,
    NoiseSpectrum,
    coloured_noise,
    impact_envelope,
    times,
    with_ramps,
)

# Table 6.1: the frequency in Hz and the amplitude of each valve mode, and their common damping a second.
VALVE_MODES = ((50.0, 1.0), (150.0, 0.5))
VALVE_DAMPING = 60.0
VALVE_DELAY_S = 0.01
LEAD_S = 0.015  # silence before the first vibration, for the rise of the high-pitched part
WALL, LEAFLETS = NoiseSpectrum(24, 50, 20), NoiseSpectrum(110, 220, 13)
# Each beat uses one of these variants of a patient's sound, from dull to sharp.
SHARPNESS = (0.55, 0.7, 0.85, 1.0, 1.0, 1.15, 1.35, 1.6)
S1_VARYING = 0.6  # the fraction of the ringing after S1 that differs between variants
S2_VARYING = 0.13  # the ringing after A2 and P2 that differs, as a fraction of their peak
# The high-pitched part rises and decays within so many periods, so that it swings to both sides of zero.
RISE_PERIODS, DECAY_PERIODS = 0.55, 0.8
OVERTONE = 2.5
# The phase at the envelope's peak stays this far from a crest, which would stand out on one side of zero.
LEAST_PHASE = 0.25 * np.pi


class Tone(NamedTuple):
    """A short sound whose envelope reaches 1 at the sample `peak`."""

    wave: Array
    peak: int


def myocardium(time_s: Array) -> Array:
    """Return the myocardial component of S1 at `time_s` (equations 6.2, 6.4 and 6.5).

    It sweeps from 20 to 100 Hz, with the cosines scaled so that the pieces join.
    """
    rise = 0.275 * (1.1 - 0.9 * np.cos(np.pi * np.minimum(time_s, 0.012) / 0.012))
    fall = 0.5 * (1 - np.cos(np.pi * np.clip(time_s, 0.03, 0.06) / 0.03))
    sweeping = 2 * np.pi * (60 * time_s - 40 * 0.03 / np.pi * np.sin(np.pi * time_s / 0.03))
    phase = np.where(time_s <= 0.03, sweeping, 2 * np.pi * 100 * time_s - 0.4 * np.pi)
    return np.where(time_s > 0, rise * fall * np.sin(phase), 0)


def valves(time_s: Array) -> Array:
    """Return the valvular component of S1 at `time_s`: two damped modes (equation 6.1)."""
    age_s = np.maximum(time_s, 0)
    modes = sum(amplitude * np.sin(2 * np.pi * pitch_hz * age_s - np.pi) for pitch_hz, amplitude in VALVE_MODES)
    return np.asarray(modes * np.exp(-VALVE_DAMPING * age_s))


@lru_cache(maxsize=256)
def first_sound(seed: int, pitch: float, variant: int, brightness: float, length: float) -> tuple[Tone, Tone]:
    """Synthesise M1, which is the whole of equation 6.3, and T1, which is a second valve alone.

    `variant` indexes `SHARPNESS`. `pitch`, `brightness` and `length` are the factors of `VirtualPatient`.
    """
    rng, own = np.random.default_rng([seed, 1]), np.random.default_rng([seed, 1, variant + 1])

    def ringing(time_s: Array, spectrum: NoiseSpectrum, peak_s: float) -> Array:
        usual, novel = (_ringing(time_s, spectrum, peak_s, each) for each in (rng, own))
        return np.asarray((1 - S1_VARYING**2) ** 0.5 * usual + S1_VARYING * novel)

    time_s = (times(0.19 * max(1, length) / pitch) - LEAD_S) * pitch * rng.uniform(0.88, 1.08)
    mitral = myocardium(time_s) + valves(time_s - VALVE_DELAY_S)
    tricuspid = valves(time_s * rng.uniform(1.0, 1.2))
    crispness = brightness * 2 ** rng.uniform(-2, 0.3)
    corner_hz = pitch * rng.uniform(65, 90) * crispness**0.6
    sharpness = SHARPNESS[variant] * crispness
    roughness = rng.uniform(0.25, 0.65) * length
    tones = []
    for wave in (mitral, tricuspid):
        wall = roughness * ringing(time_s + 0.008, WALL, 0.036 * length**0.5)
        leaflets = rng.uniform(0.12, 0.3) * sharpness * ringing(time_s - VALVE_DELAY_S, LEAFLETS, 0.01 * length)
        body = _normalized(_lowpassed(wave, corner_hz * SHARPNESS[variant] ** 0.7)) + wall + leaflets
        tones.append(_sharpened(body, rng.uniform(0.2, 0.5) * sharpness, 150 * pitch, 0.2 * brightness))
    return tones[0], tones[1]


@lru_cache(maxsize=1024)
def closure(start_hz: float, end_hz: float, phase: float, seed: int, variant: int, brightness: float = 1.0) -> Tone:
    """Synthesise A2 or P2 from a model's atom, which sweeps from `start_hz` to `end_hz`.

    `phase` is in radians, `variant` indexes `SHARPNESS`, and `brightness` is that of `VirtualPatient`.
    """
    rng, own = np.random.default_rng([seed, 2]), np.random.default_rng([seed, 2, variant + 1])
    time_s, lowering = times(LENGTH_MS / 1000 + 0.04), brightness**0.45
    # The same in every variant. Otherwise its peak, which is the label, would jump from one crest to another.
    wave = Atom(0, start_hz * lowering, end_hz * lowering**0.5, phase=phase).render(time_s)
    wave += rng.uniform(0.3, 0.6) * _wall_response(time_s, rng)
    wave += rng.uniform(0.3, 0.5) * brightness * _ringing(time_s - 0.012, LEAFLETS, 0.004, rng)
    amount, pitch_hz = rng.uniform(1.1, 1.9) * brightness**0.7, rng.uniform(135, 190) * lowering
    sharpness = SHARPNESS[variant]
    tone = _sharpened(wave, amount * sharpness**0.6, pitch_hz * sharpness**0.15, 0.25 * brightness * sharpness)
    # The variant's own ringing starts at the peak, which therefore keeps its time and height.
    after = with_ramps(S2_VARYING * _ringing(time_s - tone.peak / RATE_HZ, WALL, 0.022, own), 0, 0.02)
    return tone._replace(wave=tone.wave + after.astype(np.float32))


@lru_cache(maxsize=64)
def transient(pitch_hz: float, rise_s: float, sharpness: float, seed: int) -> Tone:
    """Synthesise a damped tone whose pitch falls: a gallop when low and slow, a click when high and quick.

    `sharpness` is the amplitude of a brief higher oscillation at its peak, relative to that peak.
    """
    rng = np.random.default_rng([seed, round(pitch_hz)])
    time_s = times(LEAD_S + 7 * rise_s) - LEAD_S
    phase = 2 * np.pi * pitch_hz * rng.uniform(0.88, 1.12) * time_s * (1 - 0.025 * time_s / rise_s)
    modes = np.sin(phase + rng.uniform(0, 2 * np.pi))
    modes += 0.3 * np.sin(1.7 * phase) * impact_envelope(time_s, 0.8 * rise_s)
    return _sharpened(modes * impact_envelope(time_s, rise_s), sharpness, min(750.0, 1.5 * pitch_hz), 0.4)


def _ringing(time_s: Array, spectrum: NoiseSpectrum, peak_s: float, rng: np.random.Generator) -> Array:
    carrier = coloured_noise(spectrum, 1024, rng)[np.arange(len(time_s)) % 1024]
    return _normalized(carrier * impact_envelope(time_s, peak_s))


def _wall_response(time_s: Array, rng: np.random.Generator) -> Array:
    """The chest wall's slow oscillation, whose pitch falls as it decays."""
    end_hz, falling_s = rng.uniform(28, 45), 0.025
    cycles = end_hz * (time_s + falling_s * (1 - np.exp(-time_s / falling_s))) + rng.random()
    return np.asarray(np.sin(2 * np.pi * cycles) * impact_envelope(time_s - 0.008, rng.uniform(0.012, 0.02)))


def _lowpassed(wave: Array, corner_hz: float) -> Array:
    """Tissue takes 6 dB an octave from what lies above the corner."""
    frequency_hz = np.fft.rfftfreq(2 * len(wave), 1 / RATE_HZ)
    return np.fft.irfft(np.fft.rfft(wave, 2 * len(wave)) / (1 + 1j * frequency_hz / corner_hz))[: len(wave)]


def _normalized(wave: Array) -> Array:
    return np.asarray(wave / np.abs(wave).max())


def _sharpened(wave: Array, amount: float, pitch_hz: float, overtone: float) -> Tone:
    """Add a few cycles at `pitch_hz`, in phase with the wave at its envelope's peak, so that the peak stays there."""
    signal = analytic_signal(wave, padded=True)
    peak = int(np.abs(signal).argmax())
    phase = np.angle(signal[peak])
    signal = signal * np.exp(1j * (np.copysign(np.clip(abs(phase), LEAST_PHASE, np.pi - LEAST_PHASE), phase) - phase))
    cycles = (np.arange(len(wave)) - peak) * (pitch_hz / RATE_HZ)

    def burst(cycles: Array) -> Array:
        envelope = np.where(cycles < 0, np.exp(-0.5 * (cycles / RISE_PERIODS) ** 2), _sech(cycles / DECAY_PERIODS))
        return np.asarray(envelope * np.exp(2j * np.pi * cycles))

    wave = (signal + amount * signal[peak] * (burst(cycles) + overtone * burst(OVERTONE * cycles))).real.copy()
    height = np.abs(analytic_signal(with_ramps(wave, 0.004, 0.02), padded=True))
    return Tone((wave / height.max()).astype(np.float32), int(height.argmax()))


def _sech(value: Array) -> Array:
    return np.asarray(1 / np.cosh(value.clip(-30, 30)))
