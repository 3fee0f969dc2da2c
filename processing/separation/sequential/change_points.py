"""Finding the positions of a sensor that was moved without a break, from how the sound changes."""

from itertools import pairwise

import numpy as np

from processing.dsp.arrays import Array
from processing.preprocessing.normalization import resample
from processing.recording import Trace
from processing.separation.result import Span

RATE_HZ = 1000.0
EDGES_HZ = (0, 2, 4, 8, 14, 20, 28, 40, 56, 80, 113, 160, 226, 320, np.inf)
FAINTEST_BAND = 0.003  # of the power
MOST_STEPS, SHORTEST_STEP_S = 600, 0.02
SHORTEST_SHARE = 0.6  # of an even division: the thesis assumes about as long at each position
UNEVEN_COST = 0.2
SHORTEST_POSITION_S = 2.0
# One more span always fits better. The last true one gains this many times what the next two do.
ELBOW = 3.0
LEAST_GAIN_S = 0.15  # in log power times seconds
GUARD_SHARE = 0.03  # of a span, left out beside a change, whose time is rough


def between_changes(trace: Trace, counts: list[int]) -> list[Span]:
    """Divide a trace into spans, in seconds, at the changes in its spectrum. Returns none if no division is clear.

    Their number is the highest of `counts` that the sound clearly supports. A single count is taken as given.
    """
    if not np.ptp(trace.samples) or trace.duration_s < SHORTEST_POSITION_S * min(counts):
        return []
    step = round(RATE_HZ * max(SHORTEST_STEP_S, trace.duration_s / MOST_STEPS))
    step_s = step / RATE_HZ
    costs = _costs(_band_powers(resample(trace.samples, trace.rate_hz, RATE_HZ), step))
    most = min(max(counts), int(trace.duration_s / SHORTEST_POSITION_S))
    divisions = [np.array(_divide(costs, count)) for count in range(1, most + 3)]
    gains_s = -np.diff([costs[edges[:-1], edges[1:]].sum() for edges in divisions]) * step_s
    for count in sorted((count for count in counts if count <= most), reverse=True):
        if len(counts) == 1 or gains_s[count - 2] > ELBOW * max(*gains_s[count - 1 : count + 1], LEAST_GAIN_S):
            edges_s, guard_s = divisions[count - 1] * step_s, GUARD_SHARE * trace.duration_s / count
            starts_s, ends_s = np.r_[0, edges_s[1:-1] + guard_s], np.r_[edges_s[1:-1] - guard_s, edges_s[-1]]
            return list(zip(starts_s.tolist(), ends_s.tolist(), strict=True))
    return []


def _band_powers(samples: Array, step: int) -> Array:
    """Shape (steps, bands)."""
    from scipy import fft

    length = fft.next_fast_len(len(samples))
    spectrum, frequency_hz = fft.rfft(samples - samples.mean(), length), fft.rfftfreq(length, 1 / RATE_HZ)
    bands = []
    for low_hz, high_hz in pairwise(EDGES_HZ):
        wave = fft.ifft(spectrum * (low_hz <= frequency_hz) * (frequency_hz < high_hz), length)
        bands.append(np.square(np.abs(wave[: len(samples) // step * step])).reshape(-1, step).mean(axis=1))
    powers = np.array(bands, float).T
    return np.asarray(powers + FAINTEST_BAND * powers.sum(axis=1).mean())


def _costs(powers: Array) -> Array:
    """For each first and last step, how badly one spectrum describes all between (a Gaussian's log-likelihood)."""
    steps = np.arange(len(powers) + 1)
    lengths = np.maximum(steps - steps[:, None], 1)
    running = np.vstack([np.zeros(powers.shape[1]), powers.cumsum(axis=0)]).T
    return np.asarray(sum(lengths * np.log(np.abs(band - band[:, None]) / lengths + 1e-30) for band in running))


def _divide(costs: Array, count: int) -> list[int]:
    """The edges of the cheapest `count` spans, by dynamic programming."""
    steps, even = np.arange(len(costs)), (len(costs) - 1) / count
    shares = (steps - steps[:, None]) / even
    costs = np.where(shares >= SHORTEST_SHARE, costs + UNEVEN_COST * even * np.abs(shares - 1), np.inf)
    best, origins = costs[0], []
    for _ in range(count - 1):
        totals = best[:, None] + costs
        best = totals.min(axis=0)
        origins.append(totals.argmin(axis=0))
    edges = [len(costs) - 1]
    for origin in reversed(origins):
        edges.append(int(origin[edges[-1]]))
    return [0, *reversed(edges)]
