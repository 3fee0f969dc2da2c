"""Rendering for playback: speed, stethoscope filter, the shift for small speakers, and volume with a limiter."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import soxr
from numpy.typing import NDArray

from processing.playback.sources import AudioSource, fade_in
from processing.playback.time_stretch import TimeStretcher
from processing.recording import Samples

# The half-power edges of each filter, and the gain that makes up for what it takes from a heart sound.
FILTERS = {"bell": (15.0, 200.0, 1.0), "diaphragm": (100.0, 1000.0, 2.0), "wide": (15.0, np.inf, 1.0)}
# A laptop plays little below 300 Hz. Adding to every frequency leaves the envelope, and so the timing, as it was.
SMALL_SPEAKER_SHIFT_HZ = 300.0
FULL_VOLUME_GAIN = 2.0
CEILING = 0.95
LIMITER_STEP_S = 0.002
LIMITER_REACH = 8  # steps each way: the gain holds over half a period of 30 Hz, and so does not distort it
KERNEL_REACH_S = 0.06
BLOCK_S = 0.05


@dataclass(frozen=True)
class PlaybackSettings:
    """The listener's choices. They affect what is played, and never the analysis."""

    speed: float = 1.0
    """From 0.5 to 1."""
    filter: str = "wide"
    """A key of FILTERS."""
    small_speakers: bool = False
    volume: float = 0.6
    """From 0 to 1. Above about 0.65 the limiter holds the loud sounds, and only the quiet ones grow."""


@lru_cache(maxsize=8)
def _response(name: str, rate_hz: float, size: int) -> NDArray[np.complex64]:
    """The spectrum of a short filter with no delay, whose output is the analytic signal."""
    low_hz, high_hz, gain = FILTERS[name]
    hz = np.fft.fftfreq(size, 1 / rate_hz).clip(min=1e-6)
    # Butterworth slopes of second order: steeper ones would ring.
    kernel = np.fft.ifft(2 * gain / np.sqrt((1 + (low_hz / hz) ** 4) * (1 + (hz / high_hz) ** 4)))
    lag_s = np.fft.fftfreq(size, rate_hz / size)
    window = np.cos(np.pi / 2 * np.clip(lag_s / KERNEL_REACH_S, -1, 1))
    kernel *= window
    kernel -= window * kernel.sum() / window.sum()  # lets no offset through
    return np.fft.fft(kernel).astype(np.complex64)


def limited(samples: Samples, rate_hz: float) -> Samples:
    """Limit the peaks of `samples` to `CEILING`, with a gain that dips smoothly around each."""
    if np.abs(samples).max() <= CEILING:
        return samples
    step = round(LIMITER_STEP_S * rate_hz)
    starts = np.arange(0, len(samples), step)
    allowed = CEILING / np.maximum(np.maximum.reduceat(np.abs(samples), starts), CEILING)
    windows = np.lib.stride_tricks.sliding_window_view
    held = windows(np.pad(allowed, 2 * LIMITER_REACH + 1, mode="edge"), 2 * LIMITER_REACH + 3).min(axis=1)
    smooth = windows(held, 2 * LIMITER_REACH + 1).mean(axis=1)
    return np.asarray(samples * np.interp(np.arange(len(samples)), starts + step / 2, smooth), np.float32)


class Renderer:
    """Turns a source into blocks at a device's rate. The settings may change from block to block without a click."""

    def __init__(self, source: AudioSource, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._source_rate_hz = source.rate_hz
        self._stretcher = TimeStretcher(source)
        # Still 16 bits clean, and it reads half as far ahead, so a change to a generated sound is heard sooner.
        self._resampler = soxr.ResampleStream(source.rate_hz, rate_hz, 1, dtype="float32", quality="MQ")
        # Whole limiter steps, so that neighbouring blocks work out the same gain where they meet.
        step = round(LIMITER_STEP_S * rate_hz)
        self._block = step * round(BLOCK_S / LIMITER_STEP_S)
        self._margin = step * (round(KERNEL_REACH_S / LIMITER_STEP_S) + 2 * LIMITER_REACH + 4)
        self._waiting: Samples = np.zeros(self._margin, np.float32)
        self._frame = 0
        self._last: PlaybackSettings | None = None
        self._marks = deque([(0.0, 0.0)], maxlen=256)  # seconds of output, seconds of source
        self._end_s = np.inf

    @property
    def played_s(self) -> float:
        """How much of the source the blocks so far hold."""
        output_s, source_s = zip(*self._marks, strict=True)
        return float(np.interp(self._frame / self._rate_hz, output_s, source_s))

    def render(self, settings: PlaybackSettings) -> Samples | None:
        """Render the next block, of about `BLOCK_S` at the device's rate. Returns None after the source's end."""
        if self._frame / self._rate_hz >= self._end_s:
            return None
        self._stretcher.speed = settings.speed
        context = self._context()
        block = self._shaped(context, settings)
        if settings != self._last:
            ramp = fade_in(self._block if self._last else round(LIMITER_STEP_S * self._rate_hz))
            before = self._shaped(context, self._last) if self._last else 0
            block[: len(ramp)] = block[: len(ramp)] * ramp + before * ramp[::-1]
        self._last = settings
        self._waiting = self._waiting[self._block :]
        self._frame += self._block
        return block

    def _context(self) -> Samples:
        """The next block at the device's rate, with a margin on each side."""
        count = self._block + 2 * self._margin
        while len(self._waiting) < count:
            piece = self._stretcher.read()
            output_s = self._marks[-1][0] + len(piece) / self._source_rate_hz
            self._marks.append((output_s, self._stretcher.played_s))
            if self._stretcher.ended:
                self._end_s = min(self._end_s, output_s + KERNEL_REACH_S)
            if len(resampled := self._resampler.resample_chunk(piece)):
                self._waiting = np.concatenate((self._waiting, resampled))
        return self._waiting[:count]

    def _shaped(self, context: Samples, settings: PlaybackSettings) -> Samples:
        size = 1 << (len(context) - 1).bit_length()
        spectrum = np.fft.fft(context, size) * _response(settings.filter, self._rate_hz, size)
        analytic = np.fft.ifft(spectrum)[: len(context)]
        if settings.small_speakers:
            time_s = (self._frame + np.arange(len(context))) / self._rate_hz
            analytic = analytic * np.exp(2j * np.pi * SMALL_SPEAKER_SHIFT_HZ * time_s)
        sound = (analytic.real * (FULL_VOLUME_GAIN * settings.volume**2)).astype(np.float32)
        return limited(sound, self._rate_hz)[self._margin : -self._margin]
