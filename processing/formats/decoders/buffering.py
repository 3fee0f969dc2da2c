"""Reading a decoder's blocks into bounded memory, with invalid samples interpolated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.decoders.stream import DecodedStream
from processing.progress import Progress
from processing.recording import Samples, Trace

# 128 MB, which is 11 minutes of one channel at 48 kHz.
MOST_HELD_SAMPLES = 32_000_000
# The last still keeps all below 1 kHz, where heart sounds and murmurs lie.
LOWER_RATES_HZ = (16_000.0, 8_000.0, 4_000.0, 2_000.0)
MOST_ECG_SAMPLES = 8_000_000
LOWER_ECG_RATES_HZ = (1_000.0, 500.0)
# A shorter gap cannot hide a QRS complex.
NOTED_GAP_S = 0.05
# No instrument gives more, and sums of squares would overflow single precision.
LARGEST_VALUE = 1e15


@dataclass(frozen=True)
class BufferedSamples:
    """A file's samples in memory, at a rate that may be lower than the file's."""

    channels: Samples
    """Shape (channels, samples), all finite."""
    rate_hz: float
    invalid: NDArray[np.int64]
    """How many of each channel's samples were interpolated."""
    file_frames: int
    """How many samples a channel were read, at the file's own rate."""


def buffer_samples(source: DecodedStream, progress: Progress) -> BufferedSamples:
    """Decode all of `source`, at its own rate if the samples fit in memory, or else at the highest that does.

    The lower rates are `LOWER_RATES_HZ`. Raises `InputError` if a block cannot be decoded.
    """
    return _buffer_at(source, _fitting_rate_hz(source, LOWER_RATES_HZ, MOST_HELD_SAMPLES), progress)


def buffer_trace(lead: DecodedStream, title: str, progress: Progress) -> Trace:
    """Decode an ECG or breathing signal with its gaps interpolated, so that no plot or filter meets a NaN.

    `title` names it in the note on gaps that is added to `lead.notes`. Raises `InputError` if it is flat or missing.
    """
    held = _buffer_at(lead, _fitting_rate_hz(lead, LOWER_ECG_RATES_HZ, MOST_ECG_SAMPLES), progress)
    if not held.channels.size or not np.ptp(held.channels):
        raise InputError("it is flat or missing")
    missing_s = held.invalid[0] / lead.rate_hz
    if missing_s >= NOTED_GAP_S:
        lead.notes.append(f"The {title} has gaps, {missing_s:.1f} s in all, which are drawn as straight lines.")
    return Trace(held.channels[0], held.rate_hz)


def _fitting_rate_hz(source: DecodedStream, lower_rates_hz: tuple[float, ...], most_samples: int) -> float:
    rates = [source.rate_hz, *(rate for rate in lower_rates_hz if rate < source.rate_hz)]
    channel_seconds = source.channels * source.frames / source.rate_hz
    return next((rate for rate in rates if rate * channel_seconds <= most_samples), rates[-1])


def _buffer_at(source: DecodedStream, rate_hz: float, progress: Progress) -> BufferedSamples:
    held = np.empty((source.channels, round(source.frames * rate_hz / source.rate_hz)), dtype=np.float32)
    downsampler = _Downsampler(source, rate_hz) if rate_hz != source.rate_hz else None
    invalid = np.zeros(source.channels, dtype=np.int64)
    last = np.zeros(source.channels, dtype=np.float32)
    read = filled = 0

    def keep(block: Samples) -> None:
        nonlocal filled
        block = block[: held.shape[1] - filled]
        held[:, filled : filled + len(block)] = block.T
        filled += len(block)

    for block in source.blocks:
        if not len(block):
            continue
        invalid += interpolate_invalid(block, last)
        last = block[-1].copy()
        keep(downsampler.push(block) if downsampler else block)
        read += len(block)
        progress(min(1.0, read / source.frames))
        if read >= source.frames:
            break
    if downsampler:
        keep(downsampler.finish())
    return BufferedSamples(held[:, :filled], rate_hz, invalid, min(read, source.frames))


def interpolate_invalid(block: Samples, last: Samples) -> NDArray[np.int64]:
    """Interpolate linearly over the invalid samples of `block`, in place, and return their count by channel.

    `block` has the shape (frames, channels). A channel with no valid sample is filled with its value in `last`.
    """
    counts = np.zeros(block.shape[1], dtype=np.int64)
    if block.min() > -LARGEST_VALUE and block.max() < LARGEST_VALUE:  # NaN fails both.
        return counts
    for channel, samples in enumerate(block.T):
        valid = np.abs(samples) < LARGEST_VALUE
        good, bad = np.flatnonzero(valid), np.flatnonzero(~valid)
        samples[bad] = np.interp(bad, good, samples[good]) if len(good) else last[channel]
        counts[channel] = len(bad)
    return counts


class _Downsampler:
    """A streaming resampler that carries the offset past its filter, which would ring on it at both ends."""

    def __init__(self, source: DecodedStream, rate_hz: float) -> None:
        self._stream = soxr.ResampleStream(source.rate_hz, rate_hz, source.channels, dtype="float32")
        self._channels = source.channels
        self._offset: Samples | None = None

    def push(self, block: Samples, *, last: bool = False) -> Samples:
        if self._offset is None:
            self._offset = block.mean(axis=0, dtype=np.float64).astype(np.float32)
        lowered: Samples = self._stream.resample_chunk(np.ascontiguousarray(block - self._offset), last) + self._offset
        return lowered

    def finish(self) -> Samples:
        nothing = np.zeros((0, self._channels), dtype=np.float32)
        return nothing if self._offset is None else self.push(nothing, last=True)
