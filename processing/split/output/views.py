"""The split made ready to look at and to listen to."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.analytic import analytic_signal
from processing.dsp.arrays import TINY, Array
from processing.recording import Trace
from processing.split.grid import LENGTH, STEP_MS, TIME_MS, delay, envelope, gate, peak
from processing.split.result import BeatSplit, Split
from processing.transforms import Picture, picture

SPAN_MS = (-45.0, 110.0)
BAND_HZ = (20.0, 400.0)
SHARP_WINDOW = 0.7  # the S-transform's α: timing matters more here than pitch
SLOWER = 4
REPEATS, PAUSE_S = 3, 0.45


@dataclass(frozen=True, eq=False)
class Stack:
    """Every S2 about its A2, or about its loudest moment where it has no split."""

    zero_s: Array
    """For each beat, the time that is drawn at 0 ms."""
    span_ms: tuple[float, float]
    image: Array
    """One row a beat, from -1 to 1."""


@dataclass(frozen=True, eq=False)
class CloseUp:
    """One beat, scaled to peak at 1."""

    beat: BeatSplit
    zero_s: float
    span_ms: tuple[float, float]
    time_ms: Array
    sound: Array
    components: Array | None
    """A2 and P2; None where they were not separated."""
    transform: Picture
    """Its times count from `time_ms[0]`."""


def stack_beats(split: Split) -> Stack:
    """Align all S2s on A2, or on their peak where there is none, as the rows of one image."""
    waveforms = split.waveforms
    middle_s = waveforms.start_s - TIME_MS[0] / 1000
    leading = waveforms.sounds
    if waveforms.components is not None:
        fitted = waveforms.components[:, 0].any(axis=1, keepdims=True)
        leading = np.where(fitted, waveforms.components[:, 0], leading)
    a2_s = np.array([beat.a2_s for beat in split.beats], float)
    zero_s = np.where(np.isnan(a2_s), middle_s + peak(envelope(leading))[0] / 1000, a2_s)
    shifts_ms = 1000 * (zero_s - middle_s)
    p2_first = np.array([beat.p2_s for beat in split.beats], float) < a2_s
    span_ms = (-SPAN_MS[1], -SPAN_MS[0]) if p2_first.sum() > len(split.resolved) / 2 else SPAN_MS
    # What the delay carries round from the window's other end is no part of the beat.
    image = delay(waveforms.sounds, -shifts_ms) * (np.abs(TIME_MS + shifts_ms[:, None]) < -TIME_MS[0])
    image = image[:, (span_ms[0] <= TIME_MS) & (span_ms[1] > TIME_MS)]
    return Stack(zero_s, span_ms, (image / (np.abs(image).max(axis=1, keepdims=True) + TINY)).astype(np.float32))


def close_up(split: Split, stack: Stack, index: int) -> CloseUp:
    """Return beat number `index` and its components, scaled to a peak of 1 and timed as in `stack`."""
    waveforms, zero_s = split.waveforms, float(stack.zero_s[index])
    height = np.abs(waveforms.sounds[index]).max() or 1.0
    trace = Trace(waveforms.sounds[index] / height, waveforms.rate_hz)
    components = None
    if waveforms.components is not None and waveforms.components[index].any():
        components = waveforms.components[index] / height
    transform = picture(
        trace,
        "stransform",
        start_s=0,
        end_s=trace.duration_s,
        low_hz=BAND_HZ[0],
        high_hz=BAND_HZ[1],
        columns=LENGTH,
        rows=128,
        alpha=SHARP_WINDOW,
    )
    time_ms = 1000 * (waveforms.start_s[index] - zero_s) + STEP_MS * np.arange(LENGTH)
    return CloseUp(split.beats[index], zero_s, stack.span_ms, time_ms, trace.samples, components, transform)


def clip(wave: Array, rate_hz: float, *, slow: bool) -> Trace:
    """Return one beat's wave `REPEATS` times over, to play.

    With `slow`, the sound itself is stretched and keeps its pitch.
    """
    wave = wave * gate(TIME_MS[0] + 20, TIME_MS[-1] - 20, edge_ms=20)
    if slow:
        signal, moments = analytic_signal(wave), np.arange(SLOWER * LENGTH) / SLOWER
        height, phase = (
            np.interp(moments, np.arange(LENGTH), each) for each in (abs(signal), np.unwrap(np.angle(signal)))
        )
        wave = height * np.cos(SLOWER * phase)
    return Trace(np.tile(np.pad(wave, (0, round(PAUSE_S * rate_hz))), REPEATS).astype(np.float32), rate_hz)
