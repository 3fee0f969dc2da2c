"""What each decoder returns, and the limits that are checked before any sample is decoded."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from processing.errors import InputError
from processing.recording import Samples, Trace

# One heartbeat at 60 beats a minute.
SHORTEST_S = 1.0
LONGEST_HOURS = 4
MOST_CHANNELS = 32
# At the lowest rate that keeps a heart's band, this many hours of samples take 230 MB.
MOST_CHANNEL_HOURS = 8
LOWEST_RATE_HZ = 100
HIGHEST_RATE_HZ = 384_000
BLOCK_SAMPLES = 1 << 18
"""How many samples, over all channels, a decoder yields at a time."""


@dataclass
class DecodedStream:
    """An opened file, whose samples are decoded as `blocks` is iterated."""

    rate_hz: float
    channels: int
    frames: int
    """At most this many samples a channel will come."""
    blocks: Iterable[Samples]
    """Each of shape (frames, channels). They may hold NaN."""
    step: float = 0.0
    """The smallest difference that the file can hold, where it holds integers."""
    comment: str = ""
    channel_names: tuple[str, ...] = ()
    ecg: Trace | None = None
    breathing: Trace | None = None
    preferred: list[int] | None = None
    """The channels among which the one to analyse is chosen; None where the decoder leaves that to their content."""
    is_sound: bool = True
    names_channel: bool = False
    """Whether the user should be told which signal is analysed."""
    notes: list[str] = field(default_factory=list)


def check_limits(rate_hz: float, channels: int, frames: float) -> None:
    """Raise `InputError` if the rate, the channels or the length in samples a channel is outside the limits."""
    if not (math.isfinite(rate_hz) and LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ):
        raise InputError(
            f"the sample rate is {rate_hz:g} Hz, outside the limits of {LOWEST_RATE_HZ} Hz "
            f"and {HIGHEST_RATE_HZ // 1000} kHz"
        )
    if not 1 <= channels <= MOST_CHANNELS:
        raise InputError(f"the recording has {channels} channels, and the limit is {MOST_CHANNELS}")
    # Whole seconds, so that a codec's padding does not tip a recording of just the limit over it.
    hours = frames // rate_hz / 3600
    if hours > LONGEST_HOURS:
        raise InputError(f"the recording is too long: {hours:.2f} hours, and the limit is {LONGEST_HOURS} hours")
    if hours * channels > MOST_CHANNEL_HOURS:
        raise InputError(
            f"the recording is too long for {channels} channels: {hours * 60:.0f} minutes, "
            f"and the limit is {MOST_CHANNEL_HOURS * 60 // channels} minutes"
        )


def check_long_enough(frames: int, rate_hz: float, shortest_s: float = SHORTEST_S) -> None:
    """Raise `InputError` if `frames` samples at `rate_hz` last less than `shortest_s` seconds."""
    if frames <= 0:
        raise InputError("the recording is empty: it holds no samples")
    if frames < round(shortest_s * rate_hz):
        length_s = math.floor(100 * frames / rate_hz) / 100
        raise InputError(f"the recording is too short: {length_s:.2f} s, and at least {shortest_s:g} s is needed")


def damaged(at_s: float) -> InputError:
    """Return the error for a file that cannot be decoded past `at_s` seconds."""
    return InputError(f"the file is damaged or cut short: it cannot be decoded past {at_s:.1f} s")
