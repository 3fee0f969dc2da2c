"""Telling live channels from dead ones, and choosing the one to analyse. Channels are never mixed: they may cancel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from processing.errors import InputError
from processing.formats.decoders.buffering import BufferedSamples
from processing.recording import Samples

# Past this share of interpolated samples, too little of a channel was recorded to use it.
MOST_INVALID_SHARE = 0.2
# Dither alone spans the steps -1, 0 and 1.
SILENT_STEPS = 2.5
FRAME_S = 0.1
MOST_FRAMES = 1200
# Frames are averaged down to about this rate, so that hiss above the heart's band does not count.
BAND_RATE_HZ = 1000
# Hiss and hum keep their level from frame to frame, within this ratio; a heart comes in bursts.
STEADY_RATIO = 1.6
# A channel 50 dB under another carries only what leaks into an open input.
DEAD_SHARE = 0.003
# The first channel is used unless it is 20 dB under another.
WEAK_SHARE = 0.1


def choose_channel(
    held: BufferedSamples, names: Sequence[str], step: float, among: Sequence[int]
) -> tuple[int, list[str]]:
    """Return which of the channels `among` to analyse, and what the user should know of it.

    `step` is the smallest difference that the file can hold. Raises InputError if none of them is usable.
    """
    channels, invalid, names = (
        [held.channels[at] for at in among],
        held.invalid[list(among)],
        [names[at] for at in among],
    )
    valid = invalid <= MOST_INVALID_SHARE * held.file_frames
    moving = np.array([np.ptp(samples) > SILENT_STEPS * step for samples in channels])
    live = valid & moving
    if not live.any():
        if valid.all():
            raise InputError("the recording is silent")
        share = invalid[~valid].min() / held.file_frames
        raise InputError(f"{share:.0%} of the samples are missing or not numbers (NaN)")

    chosen, notes = 0, []
    if len(live) > 1:
        quiet, loud = np.array([_quiet_and_loud(samples, held.rate_hz) for samples in channels]).T
        bursting = live & (loud > STEADY_RATIO * quiet)
        if bursting.any():
            # A loud steady channel may be a murmur without a pause, so it is passed over but not called dead.
            live &= bursting | (loud > loud[bursting].max() / 2)
        candidates = bursting if bursting.any() else live.copy()
        strongest = loud[candidates].max()
        live &= loud >= DEAD_SHARE * strongest
        chosen = int(np.argmax(candidates & (loud >= WEAK_SHARE * strongest)))
        if not live.all():
            dead = [name for name, alive in zip(names, live, strict=True) if not alive]
            subject = f"Channel {dead[0]} is" if len(dead) == 1 else f"Channels {', '.join(dead)} are"
            notes.append(f"{subject} dead (silent, or only noise), so channel {names[chosen]} is used.")
        elif chosen:
            notes.append(f"Channel {names[chosen]} is used, as it has the clearer sound.")
    if interpolated := int(invalid[live].sum()):
        subject = "1 sample was" if interpolated == 1 else f"{interpolated:,} samples were"
        notes.append(f"{subject} missing or not a number (NaN), and filled in from the neighbours.")
    return among[chosen], notes


def _quiet_and_loud(samples: Samples, rate_hz: float) -> tuple[float, float]:
    """The level of the quiet frames and of the loud ones, from frames spread over the whole recording."""
    group = max(1, int(rate_hz // BAND_RATE_HZ))
    length = round(FRAME_S * rate_hz / group) * group
    if len(samples) < length:
        return float(samples.std()), float(samples.std())
    frames = samples[: len(samples) // length * length].reshape(-1, length)
    frames = frames[:: 1 + len(frames) // MOST_FRAMES]
    levels = frames.reshape(len(frames), -1, group).mean(axis=2, dtype=np.float64).std(axis=1)
    quiet, loud = np.percentile(levels, (15, 95))
    return float(quiet), float(loud)
