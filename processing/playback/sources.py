"""Audio sources, read a block at a time: a passage of a recording, once or in a loop."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from processing.preprocessing.normalization import peak_level
from processing.recording import Samples, Trace

# Long enough to leave no click, short enough to leave the attack of a heart sound.
FADE_S = 0.008
SHORTEST_LOOP_S = 0.02
MOST_LEVEL_SAMPLES = 200_000


class AudioSource(Protocol):
    """Sound whose loud parts peak near 1. It is read on the audio thread."""

    @property
    def rate_hz(self) -> float: ...

    def read(self, count: int) -> Samples:
        """Return the next `count` samples; fewer means that the sound has ended."""


def fade_in(count: int) -> Samples:
    """Return a raised-cosine ramp of `count` samples from 0 to 1. It and its mirror image add up to 1."""
    return (np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2).astype(np.float32)


@dataclass(frozen=True)
class Route:
    """What to play: from `start_s` to `end_s`, and then repeatedly from `loop_from_s` if there is one."""

    start_s: float = 0.0
    end_s: float = math.inf
    loop_from_s: float | None = None

    def time_at(self, played_s: float) -> float:
        """Return the time in the recording that is reached after playing for `played_s`."""
        time_s = self.start_s + played_s
        if time_s < self.end_s or self.loop_from_s is None:
            return min(time_s, self.end_s)
        return self.loop_from_s + (time_s - self.end_s) % (self.end_s - self.loop_from_s)


def route_in(trace: Trace, start_s: float, end_s: float, loop_from_s: float | None = None) -> Route:
    """Return a route on whole samples within `trace`, so that a loop and its playhead never drift apart.

    A loop shorter than `SHORTEST_LOOP_S` is played once.
    """

    def snapped(time_s: float) -> float:
        return round(min(max(time_s, 0.0), trace.duration_s) * trace.rate_hz) / trace.rate_hz

    end_s = snapped(end_s)
    if loop_from_s is not None and end_s - snapped(loop_from_s) >= SHORTEST_LOOP_S:
        return Route(min(snapped(start_s), end_s), end_s, snapped(loop_from_s))
    return Route(min(snapped(start_s), end_s), end_s)


class Passage:
    """An `AudioSource` that plays a route through a trace, with no offset and no click at its ends or loop point.

    `level` is the amplitude that plays at full loudness; by default, that of the trace's loud sounds.
    """

    def __init__(self, trace: Trace, route: Route, level: float | None = None) -> None:
        self.rate_hz = trace.rate_hz
        self._samples = trace.samples
        sparse = np.nan_to_num(trace.samples[:: 1 + len(trace.samples) // MOST_LEVEL_SAMPLES])
        self._offset = np.float32(np.median(sparse) if len(sparse) else 0)
        self._level = np.float32(level or peak_level(sparse - self._offset) or 1.0)
        self._ramp = fade_in(max(2, round(FADE_S * self.rate_hz)))
        self._next = self._pass_start = round(route.start_s * self.rate_hz)
        self._end = round(route.end_s * self.rate_hz)
        self._loop_from = None if route.loop_from_s is None else round(route.loop_from_s * self.rate_hz)
        self._fading_out: Samples = np.zeros_like(self._ramp)

    def read(self, count: int) -> Samples:
        """Return the next `count` samples, or fewer at the end of a route that does not loop."""
        pieces = [np.zeros(0, np.float32)]
        while count > 0:
            if self._next >= self._end:
                if self._loop_from is None:
                    break
                # What follows the loop dies away under its new start, so the period stays exact.
                self._fading_out = self._scaled(self._end, len(self._ramp)) * self._ramp[::-1]
                self._next = self._pass_start = self._loop_from
            pieces.append(self._piece(min(count, self._end - self._next)))
            self._next += len(pieces[-1])
            count -= len(pieces[-1])
        return np.concatenate(pieces)

    def _scaled(self, first: int, count: int) -> Samples:
        samples = self._samples.take(np.arange(first, first + count), mode="clip")
        return np.nan_to_num((samples - self._offset) / self._level, posinf=0, neginf=0).astype(np.float32)

    def _piece(self, count: int) -> Samples:
        piece = self._scaled(self._next, count)
        into = self._next - self._pass_start
        rising = self._ramp[into : into + count]
        piece[: len(rising)] = piece[: len(rising)] * rising + self._fading_out[into : into + count]
        if self._loop_from is None:
            left = self._end - self._next - count
            piece[::-1][: len(self._ramp[left:])] *= self._ramp[left : left + count]
        return piece
