"""Cutting the S2s out of a recording, onto the common grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from processing.annotations import Sound
from processing.dsp.arrays import TINY, Array
from processing.preprocessing.normalization import resample
from processing.recording import Trace
from processing.split.grid import LENGTH, RATE_HZ, STEP_MS, TIME_MS, envelope, gate
from processing.split.models.chirps import CHIRPS
from processing.split.models.pulse_fit import Fit
from processing.split.models.pulses import BELLS, RINGS, one_pulse

WIDE = 2 * LENGTH  # cut with a margin, so that the edges of the resampler and the filter fall outside
EDGE_MS = 10.0
MOST_RECENTRING_MS = 50.0  # how far the sound may lie from the middle of its label
CYCLE_SHARE = 0.3  # with no S1 label to go by, S1 is further from S2 than this share of the cycle
QUIET_BEYOND_MS = 95.0
SIDE_MS = 55.0
RAYLEIGH_QUARTILE = 0.536  # the lower quartile of a noise's envelope, over its RMS
RUMBLE_HZ = 25.0
RUMBLE_SHARE = 0.02  # of the S2's power; below it nothing is filtered, so that clean components keep their shape


@dataclass(frozen=True, eq=False)
class Windows:
    """Some consecutive S2s, one a row, scaled so that the typical one peaks at 1."""

    samples: Array
    middle_s: Array
    scale: float
    """What turns `samples` back into the recording's own units."""
    clipped: Array
    noise: Array
    """The envelope's RMS on the quieter side of each S2."""
    background: Array
    """The same on the louder side, where a murmur would be."""
    cues: Array | None = None
    """What breathing changes besides the split, as `periodicity.p_value_of_breathing` takes it."""

    @cached_property
    def peaks(self) -> Array:
        return np.asarray(envelope(self.samples).max(axis=1) + TINY)

    @cached_property
    def one_pulse(self) -> Fit:
        """What every method's two components are tested against."""
        return one_pulse(self.samples, families=(BELLS, RINGS, CHIRPS))


def cut(trace: Trace, centres_s: Array, length: int) -> tuple[Array, Array]:
    """Cut `length` samples at `RATE_HZ` around each time, and remove their offset.

    Returns them with shape (times, `length`), and the exact time of each middle in seconds.
    """
    count = int(np.ceil(length * trace.rate_hz / RATE_HZ)) + 4
    first = np.round((centres_s - length / 2 / RATE_HZ) * trace.rate_hz).astype(int)
    rows = trace.samples[np.clip(first[:, None] + np.arange(count), 0, len(trace.samples) - 1)]
    rows = np.nan_to_num(rows - np.median(rows, axis=1, keepdims=True), posinf=0, neginf=0)
    rows = resample(rows.T, trace.rate_hz, RATE_HZ).reshape(-1, len(first)).T[:, :length]
    return rows.astype(np.float64), first / trace.rate_hz + length / 2 / RATE_HZ


def without_rumble(rows: Array, under_hz: float = RUMBLE_HZ) -> Array:
    """High-pass each row at `under_hz`, with zero phase."""
    steepness = (fft.rfftfreq(rows.shape[1], 1 / RATE_HZ) / under_hz) ** 6
    return np.asarray(fft.irfft(fft.rfft(rows) * steepness / (1 + steepness), rows.shape[1]))


def cut_windows(trace: Trace, s2s: Sequence[Sound], free_s: Array) -> Windows:
    """Cut a window around each S2, faded to exclude its neighbours, and measure its background.

    `free_s` has shape (beats, 2): the end of the sound before each S2, and the start of the one after.
    """
    centres_s = np.array([sound.centre_s for sound in s2s])
    wide, middle_s = cut(trace, centres_s, WIDE)
    reach_ms = 1000 * CYCLE_SHARE * float(np.median(np.diff(centres_s))) if len(s2s) > 1 else np.inf
    reach_ms = max(reach_ms, QUIET_BEYOND_MS)
    # However loose the neighbours' labels are, they take nothing from the S2 itself.
    free_ms = np.clip(1000 * (free_s - middle_s[:, None]), (-reach_ms, QUIET_BEYOND_MS), (-QUIET_BEYOND_MS, reach_ms))

    def middles(rows: Array, shift: int) -> Array:
        start = (WIDE - LENGTH) // 2 + shift
        limits_ms = np.clip(free_ms - shift * STEP_MS, TIME_MS[0], TIME_MS[-1])
        fade = gate(limits_ms[:, 0] + EDGE_MS, limits_ms[:, 1] - EDGE_MS, edge_ms=EDGE_MS)
        return np.asarray(rows[:, start : start + LENGTH] * fade)

    filtered = without_rumble(wide)
    power = np.median(middles(filtered, 0) ** 2, axis=0)
    loud = np.maximum(power - 0.03 * power.max(), 0)
    centroid_ms = loud @ TIME_MS / (loud.sum() + TINY)
    shift = round(float(np.clip(centroid_ms, -MOST_RECENTRING_MS, MOST_RECENTRING_MS)) / STEP_MS)
    samples = middles(wide, shift)
    rumble = np.median((samples - middles(filtered, shift))[:, np.abs(TIME_MS) > QUIET_BEYOND_MS - 15] ** 2)
    if rumble * LENGTH > RUMBLE_SHARE * power.sum():
        samples = middles(filtered, shift)
    scale = float(np.median(np.abs(samples).max(axis=1))) or 1.0
    clipped = np.array([_is_clipped(trace, sound) for sound in s2s])
    samples /= scale
    return Windows(samples, middle_s + shift / RATE_HZ, scale, clipped, *_levels(samples, free_ms - shift * STEP_MS))


def _levels(samples: Array, free_ms: Array) -> tuple[Array, Array]:
    """The quieter and the louder side of each window. Quartiles, since a late P2 reaches into the second."""
    heights = envelope(samples)
    sides = []
    for outwards_ms, limit_ms in ((-TIME_MS, -free_ms[:, 0]), (TIME_MS, free_ms[:, 1])):
        edge_ms = np.minimum(limit_ms, TIME_MS[-1])[:, None] - EDGE_MS
        inside = (outwards_ms <= edge_ms) & (outwards_ms > edge_ms - SIDE_MS)
        ordered = np.sort(np.where(inside, heights, np.inf), axis=1)
        sides.append(ordered[:, round(SIDE_MS / STEP_MS / 4)] / RAYLEIGH_QUARTILE)
    own = np.sort(sides, axis=0)
    # So short a stretch gives a rough figure, and too low a one is the dangerous error.
    noise, background = np.maximum(own, np.sort(np.median(sides, axis=1))[:, None])
    return noise, background


def _is_clipped(trace: Trace, sound: Sound) -> bool:
    """Flat tops: 3 ms or more in all at exactly the sound's highest or lowest value."""
    samples = trace.between(sound.start_s, sound.end_s)
    # A coarsely quantised quiet sound has flat tops too, but few levels.
    if len(samples) < 2 or len(np.unique(samples)) < 40:
        return False
    flat = max(np.count_nonzero(samples == samples.max()), np.count_nonzero(samples == samples.min()))
    return bool(flat >= max(4, 0.003 * trace.rate_hz))
