"""A file of several named signals, each at its own rate, as one recording."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import soxr

from processing.errors import InputError, reason
from processing.formats.decoders.buffering import LARGEST_VALUE, buffer_trace, interpolate_invalid
from processing.formats.decoders.signal_content import EXCERPT_S, Content, content_of
from processing.formats.decoders.signal_roles import Roles, assign_roles, kind_of_name
from processing.formats.decoders.stream import (
    BLOCK_SAMPLES,
    HIGHEST_RATE_HZ,
    LONGEST_HOURS,
    LOWEST_RATE_HZ,
    MOST_CHANNELS,
    DecodedStream,
    check_limits,
)
from processing.formats.options import ReadOptions
from processing.progress import Progress
from processing.recording import Samples, Trace

MOST_SIGNALS = 512
BLOCK_FRAMES = BLOCK_SAMPLES // 8


@dataclass(frozen=True)
class Signal:
    """One signal of a file, not yet decoded."""

    name: str
    rate_hz: float
    frames: int
    blocks: Callable[[], Iterator[Samples]]
    """Yields its samples from the start, in one dimension. They may hold NaN."""

    @classmethod
    def of(cls, name: str, rate_hz: float, values: np.ndarray) -> Signal:
        """Wrap samples that are in memory."""

        def blocks() -> Iterator[Samples]:
            for start in range(0, len(values), BLOCK_FRAMES):
                yield as_samples(values[start : start + BLOCK_FRAMES])

        return cls(name, rate_hz, len(values), blocks)


def as_samples(values: np.ndarray) -> Samples:
    """Return a copy in single precision, in which a value that is too large counts as invalid."""
    with np.errstate(invalid="ignore"):
        return np.asarray(values, np.float64).clip(-2 * LARGEST_VALUE, 2 * LARGEST_VALUE).astype(np.float32)


def combine_signals(signals: Sequence[Signal], options: ReadOptions, progress: Progress) -> DecodedStream:
    """Return the sounds as channels at the highest of their rates, with the ECG and the breathing beside them.

    Raises `InputError` if their number, rate or length is outside the limits, and `AmbiguousFileError` if `options`
    name a signal that is not there.
    """
    if not 1 <= len(signals) <= MOST_SIGNALS:
        raise InputError(f"the file has {len(signals)} signals, and the limit is {MOST_CHANNELS} channels")
    names = [signal.name for signal in signals]
    roles = assign_roles(names, [_content(signal, progress) for signal in signals], options)
    rates_hz = {signals[at].rate_hz for at in roles.preferred}
    kept = [
        at
        for at in roles.channels
        if signals[at].rate_hz >= min(LOWEST_RATE_HZ, max(rates_hz))
        and (signals[at].rate_hz in rates_hz or kind_of_name(names[at]) in ("sound", "site", "ambient"))
    ]
    if len(kept) > MOST_CHANNELS or not kept:
        kept = roles.preferred
    rate_hz = max(signals[at].rate_hz for at in kept)
    for at in kept:
        check_limits(signals[at].rate_hz, len(kept), signals[at].frames)
    frames = max(round(signals[at].frames * rate_hz / signals[at].rate_hz) for at in kept)
    source = DecodedStream(rate_hz, len(kept), frames, _joined_blocks([signals[at] for at in kept], rate_hz))
    source.channel_names = tuple(names[at] for at in kept)
    source.notes += [
        f"{names[at]} was resampled from {signals[at].rate_hz:g} Hz to {rate_hz:g} Hz."
        for at in kept
        if signals[at].rate_hz != rate_hz
    ]
    preferred = [kept.index(at) for at in roles.preferred if at in kept]
    apply_roles(source, roles, signals, preferred, progress)
    return source


def apply_roles(
    source: DecodedStream, roles: Roles, signals: Sequence[Signal], preferred: list[int], progress: Progress
) -> None:
    """Record on `source` which of its channels may be analysed, and read the ECG and the breathing.

    `roles` holds indices of `signals`, and `preferred` indices of the channels of `source`.
    """
    source.preferred, source.is_sound, source.names_channel = preferred, roles.is_sound, not roles.is_evident
    source.notes += roles.notes
    if roles.ecg is not None:
        source.ecg = read_auxiliary(signals[roles.ecg], "ECG", source.notes, progress)
        if source.ecg and kind_of_name(name := signals[roles.ecg].name) != "ecg":
            source.notes.append(f"Channel {name} is taken as the ECG.")
    if roles.breathing is not None:
        source.breathing = read_auxiliary(signals[roles.breathing], "breathing", source.notes, progress)


def read_auxiliary(signal: Signal, title: str, notes: list[str], progress: Progress) -> Trace | None:
    """Read the ECG or the breathing, which `title` names in messages. Returns None if it cannot be read.

    The sound opens without it, so what is wrong with it goes in `notes` and is not raised.
    """
    try:
        if not (0 < signal.rate_hz <= HIGHEST_RATE_HZ and signal.frames <= LONGEST_HOURS * 3601 * signal.rate_hz):
            raise InputError("its rate or length is outside the limits")
        blocks = (block[:, None].copy() for block in signal.blocks())
        stream = DecodedStream(signal.rate_hz, 1, signal.frames, blocks, notes=notes)
        return buffer_trace(stream, title, lambda _: progress(1.0))
    except (InputError, OSError) as error:
        notes.append(f"The {title} is not shown: {reason(error)}.")
        return None


def _content(signal: Signal, progress: Progress) -> Content:
    progress(1.0)
    if not 0 < signal.rate_hz <= HIGHEST_RATE_HZ:
        return Content("flat")
    blocks: list[Samples] = [np.zeros(0, np.float32)]
    try:
        for block in signal.blocks():
            blocks.append(block)
            if sum(map(len, blocks)) >= EXCERPT_S * signal.rate_hz:
                break
    except (InputError, OSError):  # If the signal is needed, reading it again gives the reason.
        return Content("flat")
    return content_of(np.concatenate(blocks), signal.rate_hz)


def _joined_blocks(signals: Sequence[Signal], rate_hz: float) -> Iterator[Samples]:
    """Blocks of all channels. One that ends early is continued with NaN."""
    streams = [each.blocks() if each.rate_hz == rate_hz else _resampled(each, rate_hz) for each in signals]
    pending = [np.zeros(0, np.float32) for _ in signals]
    while True:
        for at, stream in enumerate(streams):
            while len(pending[at]) < BLOCK_FRAMES and (more := next(stream, None)) is not None:
                pending[at] = np.concatenate((pending[at], more))
        if not (length := min(BLOCK_FRAMES, max(map(len, pending)))):
            return
        block = np.full((length, len(signals)), np.nan, np.float32)
        for at, samples in enumerate(pending):
            block[: len(samples), at], pending[at] = samples[:length], samples[length:]
        yield block


def _resampled(signal: Signal, rate_hz: float) -> Iterator[Samples]:
    stream = soxr.ResampleStream(signal.rate_hz, rate_hz, 1, dtype="float32")
    last, offset = np.zeros(1, np.float32), None
    for block in signal.blocks():
        for start in range(0, len(block), 1024):
            part = block[start : start + 1024].copy()
            interpolate_invalid(part[:, None], last)
            last, offset = part[-1:].copy(), part.mean() if offset is None else offset
            yield stream.resample_chunk(part - offset) + offset
    yield stream.resample_chunk(np.zeros(0, np.float32), last=True) + (offset or 0)
