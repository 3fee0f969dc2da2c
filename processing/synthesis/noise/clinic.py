"""A busy clinic: people talk, the chestpiece is knocked and dragged, and the patient fidgets.

At a factor of 1 it is as loud as the median CirCor recording. Each seed has a clinic of its own, from calm to hectic.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from processing.dsp.arrays import Array
from processing.synthesis.noise.background import EVEN_GAINS, JOIN_S, WANDER
from processing.synthesis.physiology.beat import BeatPlan, Segment
from processing.synthesis.primitives import (
    RATE_HZ,
    NoiseSpectrum,
    impact_envelope,
    noise,
    perturbed,
    samples_in,
    swell,
    times,
    with_ramps,
)

# An electronic stethoscope picks up airborne sound mostly from 500 to 900 Hz.
BABBLE = NoiseSpectrum(850, 800, 20, 1.5)
MUSCLES = NoiseSpectrum(16, 55, 8.5, 1.5)
VOICE_BAND_HZ = 680.0
HIGHEST_HARMONIC_HZ = 1500.0
ECHO = NoiseSpectrum(3, 14, 12)
GRAINS = NoiseSpectrum(12, 70, 12)
CONTACTS = (
    NoiseSpectrum(90, 300, 4, 1),
    NoiseSpectrum(200, 600, 5, 1),
    NoiseSpectrum(400, 800, 10, 2),
    NoiseSpectrum(800, 900, 12, 2),
)
FIDGET = NoiseSpectrum(18, 70, 9)


class Clinic(NamedTuple):
    """The levels of one clinic's steady noises, its voices, and the rates of its brief noises."""

    babble: float
    muscles: float
    voices_hz: tuple[float, ...]
    voice: float
    """The level of a typical syllable."""
    per_s: tuple[float, ...]
    """How often each of `EVENTS` comes."""


@lru_cache(maxsize=64)
def _clinic(seed: int) -> Clinic:
    rng = np.random.default_rng([seed, 7])
    crowd, restless = rng.standard_normal(2).clip(-2.2, 1.7).tolist()
    babble = 0.008 * float(np.exp(1.1 * crowd))
    muscles = 0.031 * float(np.exp(0.3 * restless + rng.uniform(-1.2, 0.8)))
    per_s = np.array((1.3, 1.2, 0.6, 0.6, 0.5)) * np.exp(0.6 * rng.standard_normal(len(EVENTS)).clip(-2, 1.5))
    per_s[1:] *= np.exp(0.75 * restless)
    voices_hz = tuple(rng.uniform((130, 200, 280), (240, 330, 480)).tolist())
    return Clinic(babble, muscles, voices_hz, (babble + 0.002) * rng.uniform(0.3, 1.6), tuple(per_s.tolist()))


def clinic_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield the clinic's noises that start during this beat; none if `ward_noise` is 0.

    They may last into the next beat. They belong to the track `room`, so muting that mutes them too.
    """
    factor, seed = plan.setup.ward_noise, plan.seed
    if not factor:
        return
    clinic, rng = _clinic(seed), np.random.default_rng([seed, 7, plan.number + 1])
    start = samples_in(plan.beat.start_s)
    length = samples_in(plan.beat.end_s) - start
    count = length + samples_in(JOIN_S)
    for spectrum, level in ((BABBLE, clinic.babble), (MUSCLES, clinic.muscles)):
        wander = np.exp(0.3 * noise(WANDER, count, seed, rng))
        wave = factor * level * wander * noise(perturbed(spectrum, seed, 0.25, 2), count, seed, rng)
        yield Segment("room", start, with_ramps(wave, JOIN_S, JOIN_S), EVEN_GAINS)
    for event, per_s in zip(EVENTS, clinic.per_s, strict=True):
        for place in rng.integers(length, size=rng.poisson(per_s * length / RATE_HZ)).tolist():
            yield Segment("room", start + place, factor * event(clinic, seed, rng), EVEN_GAINS)


def _level(typical: float, spread: float, rng: Generator) -> float:
    """Most are near the typical level, and a few far louder."""
    return typical * float(np.exp(spread * min(rng.standard_normal(), 2.2)))


def _syllable(clinic: Clinic, seed: int, rng: Generator) -> Array:
    """Harmonics on a gliding pitch. The room's echoes make each one flutter."""
    count = samples_in(rng.uniform(0.12, 0.55))
    along = np.linspace(-1, 1, count)
    slope, arch, offset = rng.normal((-0.02, 0.03, 0), (0.05, 0.04, 0.08))
    pitch_hz = rng.choice(clinic.voices_hz) * np.exp(offset + slope * along - arch * along**2)
    turned, middle_hz = np.cumsum(2 * np.pi / RATE_HZ * pitch_hz), pitch_hz[count // 2]
    orders = np.arange(1, int(HIGHEST_HARMONIC_HZ / middle_hz) + 1)
    vowel_hz = VOICE_BAND_HZ * rng.uniform(0.75, 1.25)
    weights = 1 / (1 + (3.5 * np.log(orders * middle_hz / vowel_hz)) ** 2)
    wave = np.zeros(count)
    for order, weight in zip(orders, weights / np.linalg.norm(weights), strict=True):
        flutter, delay = (noise(ECHO, count, seed, rng) for _ in range(2))
        wave += weight * (1 + 0.4 * flutter) * np.sin(order * turned + 0.7 * delay)
    return np.asarray(_level(clinic.voice, 0.6, rng) * swell(count, rng.uniform(0.2, 0.6)) ** 0.6 * wave)


def _knocks(_clinic: Clinic, seed: int, rng: Generator) -> Array:
    """One tap on the chestpiece or its tube, or a few."""
    return _level(0.08, 0.9, rng) * _taps(rng.uniform(0, 0.25, min(4, rng.geometric(0.6))), seed, rng)


def _crackle(_clinic: Clinic, seed: int, rng: Generator) -> Array:
    """Dry skin lets go of the rim in a quick run of ticks."""
    gaps_s = rng.uniform(0.012, 0.035) * rng.uniform(0.4, 1.6, rng.integers(4, 12))
    return _level(0.055, 0.75, rng) * _taps(np.cumsum(gaps_s), seed, rng)


def _taps(times_s: Array, seed: int, rng: Generator) -> Array:
    tap = impact_envelope(times(0.02), rng.uniform(0.0006, 0.002))
    outline = np.zeros(samples_in(times_s.max()) + len(tap))
    for start in map(samples_in, times_s.tolist()):
        outline[start : start + len(tap)] += _level(1, 0.5, rng) * tap
    return np.asarray(outline * _contact(len(outline), seed, rng))


def _scrape(_clinic: Clinic, seed: int, rng: Generator) -> Array:
    """The chestpiece is dragged over skin or cloth."""
    count = samples_in(rng.uniform(0.06, 0.4))
    grains = np.exp(rng.uniform(0.2, 0.7) * noise(GRAINS, count, seed, rng).clip(max=2.5))
    outline = swell(count, rng.uniform(0.15, 0.85)) ** 0.7 * grains
    return np.asarray(_level(0.028, 0.85, rng) * outline * _contact(count, seed, rng))


def _fidget(_clinic: Clinic, seed: int, rng: Generator) -> Array:
    count = samples_in(rng.uniform(0.08, 0.45))
    return np.asarray(_level(0.04, 0.55, rng) * swell(count, rng.uniform(0.2, 0.6)) * noise(FIDGET, count, seed, rng))


def _contact(count: int, seed: int, rng: Generator) -> Array:
    return noise(CONTACTS[rng.integers(len(CONTACTS))], count, seed, rng)


EVENTS: tuple[Callable[[Clinic, int, Generator], Array], ...] = (_syllable, _knocks, _crackle, _scrape, _fidget)
