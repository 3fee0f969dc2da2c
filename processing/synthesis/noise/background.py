"""Breathing, and the noise of the lungs, the body and the room."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from processing.dsp.arrays import Array
from processing.labelling.names import INSPIRATION
from processing.synthesis.physiology.beat import INSPIRED_SHARE, BeatPlan, Segment, true_label
from processing.synthesis.physiology.listening_setup import site_gains
from processing.synthesis.primitives import RATE_HZ, NoiseSpectrum, noise, perturbed, samples_in, swell, with_ramps

JOIN_S = 0.03
# Each noise's spectrum and RMS. Its floor is about 6 dB under that of the median public recording: a quiet ward.
LUNGS = (NoiseSpectrum(150, 340, 13, 2), 0.018)
BODY = (NoiseSpectrum(14, 60, 9, 2), 0.013)
ROOM = (NoiseSpectrum(60, 250, 5.5, 3), 0.006)
WANDER = NoiseSpectrum(0.3, 3, 12)
# Skin shifts under the chestpiece now and then, with a faint tick.
CREAKS_PER_S = 1.2
CREAK = NoiseSpectrum(300, 800, 9)
# Fingers and clothes rustle: longer, and higher than any murmur.
RUSTLES_PER_S = 0.7
RUSTLE = NoiseSpectrum(420, 700, 15, 3)
LUNG_GAINS = site_gains(1, 0, -3, -2, 5, 4)
EVEN_GAINS = site_gains(0, 0, 0, 0, 0, 0)


def background_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield one beat's room and body noise, and its breath sounds. Each fades into the next beat's."""
    beat, setup, breathing = plan.beat, plan.setup, plan.breathing
    rng = np.random.default_rng([plan.seed, 4, plan.number])
    start = samples_in(beat.start_s)
    count = samples_in(beat.end_s) - start + samples_in(JOIN_S)
    lungs, body, room = (
        level * noise(perturbed(spectrum, plan.seed, 0.4, 3.5), count, plan.seed, rng)
        for spectrum, level in (LUNGS, BODY, ROOM)
    )
    room *= np.exp(0.4 * noise(WANDER, count, plan.seed, rng))
    for _ in range(rng.poisson(CREAKS_PER_S * count / RATE_HZ)):
        length = int(rng.integers(20, 90))
        place = int(rng.integers(count - length))
        room[place : place + length] += rng.uniform(0.005, 0.025) * swell(length, 0.2) * noise(CREAK, length, 0, rng)
    # In a quiet room they must be faint, or a student would take them for a murmur.
    rustling = 0.011 * min(2, setup.room_noise)
    for _ in range(rng.poisson(RUSTLES_PER_S * count / RATE_HZ)):
        length = min(count - 1, int(rng.integers(200, 900)))
        place, level = int(rng.integers(count - length)), rustling * float(np.exp(0.5 * rng.uniform(-1.5, 1.5)))
        room[place : place + length] += (
            level * swell(length, rng.uniform(0.2, 0.8)) * noise(RUSTLE, length, plan.seed, rng)
        )
    wave = with_ramps(setup.room_noise * (body + room), JOIN_S, JOIN_S)
    yield Segment("room", start, wave, EVEN_GAINS)
    if breathing.held is not None:
        return
    lungs *= _lung_loudness(plan.seed)
    phase = breathing.at(beat.start_s) + np.arange(count, dtype=np.float32) * (breathing.rate_hz / RATE_HZ)
    segment = Segment(
        "breath", start, with_ramps(setup.breath_noise * lungs * _airflow(phase), JOIN_S, JOIN_S), LUNG_GAINS
    )
    drawn_s = beat.start_s + (1 - breathing.at(beat.start_s)) / breathing.rate_hz
    if drawn_s < beat.end_s and not plan.patient.follows_model:
        segment.label = true_label(drawn_s, drawn_s + INSPIRED_SHARE / breathing.rate_hz, INSPIRATION)
    yield segment


@lru_cache(maxsize=64)
def _lung_loudness(seed: int) -> float:
    """Some people breathe more deeply than others."""
    return float(2 ** np.random.default_rng([seed, 8]).uniform(-0.6, 0.8))


def _airflow(phase: Array) -> Array:
    """Healthy lungs are heard all through inspiration, and softly at the start of expiration."""
    phase = phase - np.floor(phase)
    inward = phase < INSPIRED_SHARE
    arch = np.sin(np.pi * np.minimum(np.where(inward, phase, phase - INSPIRED_SHARE) / INSPIRED_SHARE, 1))
    return np.where(inward, np.abs(arch) ** 1.2, 0.25 * arch)
