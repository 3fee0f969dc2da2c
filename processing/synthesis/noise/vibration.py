"""The chest wall's slow movement with each beat. A sensor records it, but a listener hardly hears it."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from processing.dsp.arrays import Array
from processing.synthesis.physiology.beat import BeatPlan, Segment
from processing.synthesis.physiology.listening_setup import site_gains
from processing.synthesis.primitives import NoiseSpectrum, coloured_noise, samples_in, swell

TRACK = "chest wall"
SPECTRUM = NoiseSpectrum(18, 30, 24, 3)
GAINS = site_gains(-4, -3, -1, 0, -6, -8)
LENGTH_S = 0.34
VARYING = 0.5  # the fraction that differs from beat to beat


def vibration_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield one slow oscillation through ejection, and a smaller one through early filling."""
    if not plan.patient.vibration:
        return
    count = samples_in(LENGTH_S * plan.time_scale)
    for part, (start_s, share) in enumerate(((plan.beat.start_s - 0.05, 1.0), (plan.beat.a2_s - 0.03, 0.6))):
        varying = VARYING * coloured_noise(SPECTRUM, 2048, plan.rng)[:count]
        wave = (_recurring(plan.seed, part)[:count] + varying) * swell(count, 0.3) ** 0.5
        yield Segment(TRACK, samples_in(start_s), share * plan.patient.vibration / 2 * wave, GAINS)


@lru_cache(maxsize=16)
def _recurring(seed: int, part: int) -> Array:
    return coloured_noise(SPECTRUM, 2048, np.random.default_rng([seed, 10, part]))
