"""The second sounds of one simulated recording, through a ringing chest and a stethoscope, with their true times."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from processing.dsp.arrays import Array
from processing.split.neural.features import RATE_HZ, WINDOW
from processing.training.example import log_uniform
from processing.training.split import components

SIZE = 384  # a window and room for its ringing
TIME_MS = (np.arange(SIZE) - WINDOW // 2).astype(np.float32)
FREQUENCY_HZ = (fft.rfftfreq(SIZE, 1 / RATE_HZ) + 0.01).astype(np.float32)
SINGLE_SHARE, STEADY_SHARE = 0.22, 0.17


@dataclass(frozen=True, eq=False)
class SimulatedBeats:
    """Simulated S2 windows and their ground truth, one row a beat. A split of 0 is a single sound."""

    windows: Array
    first_ms: Array
    """The time of the earlier component, from the window's middle."""
    splits_ms: Array
    log_ratios: Array
    """Of the later component's height to the earlier's."""


def simulate(rng: Generator, pair: Array, backgrounds: list[Array], beats: int) -> SimulatedBeats:
    """Simulate `beats` S2s from the two waveforms in `pair`, with real noise from `backgrounds` among other kinds."""
    breath = np.sin(rng.uniform(0, 2 * np.pi, beats))
    splits_ms, ratio = _splits_ms(rng, breath)
    if rng.random() < 0.12:  # a reversed split: the softer component leads
        pair, ratio = pair[::-1], 1 / max(ratio, 0.3) if ratio else 0
    variation = rng.choice((0, 1, 1, 1, 1, 1)) * rng.uniform(0.15, 1)

    def varying(size: float) -> Array:
        """Partly with the breath, so that no change that follows the breath passes for a split."""
        values = rng.standard_normal() * breath + rng.uniform(0.3, 1) * rng.standard_normal(beats)
        return np.asarray(size * variation * values, np.float32)[:, None]

    channel, drift = _channel(rng, varying(0.03))
    heights, shifts_ms = _through(pair, channel)
    ratios = ratio * np.exp(varying(0.2)[:, 0] + 0.04 * rng.standard_normal(beats))
    times_ms = np.stack([0 * splits_ms, splits_ms]) + rng.uniform(0, 9) * rng.standard_normal(beats)
    times_ms += rng.normal(-5, 6) - shifts_ms[0] - np.median(splits_ms) * ratio**2 / (1 + ratio**2)
    spectra, stretch, tilt = np.zeros((beats, len(FREQUENCY_HZ)), np.complex64), varying(0.05), varying(0.2)
    for wave, time_ms, gain in zip(pair, times_ms, (np.ones(beats), ratios), strict=True):
        age_ms = (TIME_MS - time_ms[:, None]) * np.exp(stretch + varying(0.03))
        rows = np.interp(age_ms, 1000 * components.TIME_S, wave, 0, 0).astype(np.float32)
        onset = np.maximum(age_ms, 0).astype(np.float32) / log_uniform(rng, 8, 28)
        ringing = _noise(rng, beats, log_uniform(rng, 28, 70)) * onset * np.exp(1 - onset)
        rows += np.float32(variation * log_uniform(rng, 0.01, 0.12)) * ringing
        colour = np.exp((tilt + varying(0.1)) * np.log((FREQUENCY_HZ + 30) / 120) + 1j * varying(0.2))
        spectra += fft.rfft(rows) * colour * gain[:, None].astype(np.float32)
    windows = fft.irfft(spectra * channel * drift)[:, :WINDOW] / (heights[0] * max(1, ratio))
    windows = windows + _interference(rng, beats, channel, backgrounds, times_ms[0] + shifts_ms[0])
    if rng.random() < 0.06:
        windows = np.tanh(windows * log_uniform(rng, 0.7, 2.5))
    edges_ms = rng.uniform(95, 200, 2).clip(max=WINDOW / 2)
    windows *= np.clip(np.minimum(TIME_MS + edges_ms[0], edges_ms[1] - TIME_MS)[:WINDOW] / 10, 0, 1)
    # The envelopes' peaks lie a little apart from the closures'. Either may be the truth; the uncertainty covers both.
    splits_ms = (splits_ms + rng.choice((0, 1)) * np.diff(shifts_ms)) * (ratio > 0)
    log_ratios = np.log(ratios * heights[1] / heights[0] + 1e-3)
    return SimulatedBeats(windows * rng.choice((-1, 1)), times_ms[0] + shifts_ms[0], splits_ms, log_ratios)


def _splits_ms(rng: Generator, breath: Array) -> tuple[Array, float]:
    """Each beat's split, and the height of P2 over that of A2."""
    kind, ratio = rng.random(), rng.choice((log_uniform(rng, 0.1, 0.7), rng.uniform(0.3, 1), rng.uniform(0.4, 1.5)))
    if kind < SINGLE_SHARE:
        return 0 * breath, 0.0
    if kind < SINGLE_SHARE + STEADY_SHARE:
        # A faint sound at a steady distance cannot be told from ringing.
        return rng.uniform(19, 84) + rng.uniform(0, 2.5) * rng.random() * breath, rng.uniform(0.28, 1.2)
    low_ms = rng.choice((rng.uniform(0, 25), rng.uniform(10, 35), rng.uniform(18, 62)))
    swing_ms = min(rng.uniform(7, 42), 90 - low_ms)
    opening = ((1 + breath) / 2) ** log_uniform(rng, 0.7, 2)
    return np.abs(low_ms + swing_ms * opening + rng.uniform(0, 2) * rng.standard_normal(len(breath))), ratio


def _section(corner_hz: Array | float, quality: float) -> tuple[Array, Array]:
    """The Laplace variable and the low-pass response of a second-order section."""
    s = 1j * (FREQUENCY_HZ / np.float32(corner_hz))
    return s, 1 / (1 + s / np.float32(quality) + s * s)


def _channel(rng: Generator, detuning: Array) -> tuple[Array, Array]:
    """The response of the chest and the stethoscope, and each beat's departure from it."""
    response, drift = np.ones(len(FREQUENCY_HZ), np.complex64), np.ones(1, np.complex64)
    if rng.random() < 0.25:
        return response, drift
    if rng.random() < 0.7:
        corner_hz = log_uniform(rng, 85, 260)
        for _ in range(rng.integers(1, 4)):
            response *= _section(corner_hz, rng.uniform(0.5, 1.2))[1]
    if rng.random() < 0.45:
        s, low = _section(log_uniform(rng, 15, 90), rng.uniform(0.5, 1.1))
        response *= (s * s * low) ** int(rng.integers(1, 3))
    for _ in range(rng.choice(4, p=(0.25, 0.4, 0.25, 0.1))):
        centre_hz, gain, direct = log_uniform(rng, 28, 170), log_uniform(rng, 0.7, 8), rng.random() < 0.85
        quality = max(1.0, np.pi * centre_hz * log_uniform(rng, 0.006, 0.03))
        (s, low), (moved_s, moved_low) = (_section(each, quality) for each in (centre_hz, centre_hz * np.exp(detuning)))
        ring, moved = (s * low, moved_s * moved_low) if rng.random() < 0.6 else (low, moved_low)
        response *= direct + gain * ring / quality
        drift = drift * (direct + gain * moved / quality) / (direct + gain * ring / quality)
    if rng.random() < 0.3:  # many weak reflections
        tail = _noise(rng, 1, log_uniform(rng, 40, 200))[0] * np.exp(-np.arange(SIZE) / log_uniform(rng, 6, 25))
        reflections = fft.rfft(tail)
        response *= 1 + log_uniform(rng, 0.3, 2) * reflections / np.abs(reflections).max()
    return response, drift


def _through(pair: Array, channel: Array) -> tuple[Array, Array]:
    """The height of each waveform's envelope after the channel, and how much later its peak comes."""
    spectra = fft.rfft([np.interp(TIME_MS, 1000 * components.TIME_S, wave, 0, 0) for wave in pair])
    before, after = (2 * np.abs(fft.ifft(each, SIZE)) for each in (spectra, spectra * channel))
    # The middle of the envelope's top, since its very peak can jump by a cycle.
    tops = [(each / each.max(axis=1, keepdims=True)) ** 12 for each in (before, after)]
    middles_ms = [top @ TIME_MS / top.sum(axis=1) for top in tops]
    return after.max(axis=1), middles_ms[1] - middles_ms[0]


def _noise(rng: Generator, beats: int, centre_hz: float, response: Array | float = 1.0) -> Array:
    """Noise of unit power in a band about `centre_hz`."""
    band = (
        response / (1 + (FREQUENCY_HZ / centre_hz) ** rng.uniform(1.5, 4)) / (1 + (0.5 * centre_hz / FREQUENCY_HZ) ** 2)
    )
    band = np.abs(band).astype(np.float32)
    white = rng.standard_normal((beats, 2 * len(band)), np.float32).view(np.complex64)
    return np.asarray(fft.irfft(white * (band * np.float32(SIZE / 2 / np.linalg.norm(band)))))


def _interference(rng: Generator, beats: int, channel: Array, backgrounds: list[Array], first_ms: Array) -> Array:
    """Hiss, low-pitched or real noise, murmurs and knocks, against a sound that peaks at 1."""
    noise = log_uniform(rng, 0.0005, rng.choice((0.02, 0.14))) * rng.standard_normal((beats, WINDOW), np.float32)
    level, kind = log_uniform(rng, 0.008, 0.14), rng.random()
    if kind < 0.35 and backgrounds:
        real = backgrounds[rng.integers(len(backgrounds))]
        noise += level * real[rng.permutation(beats) % len(real)]
    elif kind < 0.85:
        low = _noise(rng, beats, log_uniform(rng, 20, 140), channel if rng.random() < 0.5 else 1.0)[:, :WINDOW]
        noise += level * low * np.exp(rng.uniform(0, 0.5) * rng.standard_normal((beats, 1)))
    if rng.random() < 0.15:
        side = rng.choice((-1, -1, -1, 1)) * (TIME_MS[:WINDOW] - first_ms[:, None] - rng.uniform(-30, 40))
        murmur = _noise(rng, beats, log_uniform(rng, 70, 250), channel)[:, :WINDOW]
        noise += log_uniform(rng, 0.03, 0.35) * murmur * np.clip(side / rng.uniform(10, 60), 0, 1)
    if (knocked := rng.random(beats) < rng.choice((0, 0.05, 0.15))).any():
        count = int(knocked.sum())
        away = (TIME_MS[:WINDOW] - rng.uniform(-110, 110, (count, 1))) / np.exp(rng.uniform(1, 4, (count, 1)))
        burst = _noise(rng, count, log_uniform(rng, 40, 400))[:, :WINDOW] * np.exp(-np.square(away))
        noise[knocked] += np.exp(rng.uniform(-2.5, 0, (count, 1))) * burst
    return np.asarray(noise)
