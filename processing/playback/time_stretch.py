"""Slower sound at the same pitch, with each heart sound left whole.

The sound runs at its own speed and now and then steps back to a place that looks alike, as in waveform-similarity
overlap-add. Repeating part of a heart sound would make a single sound seem split, so the steps wait for quiet.
"""

import numpy as np

from processing.playback.sources import AudioSource, fade_in
from processing.recording import Samples

HOP_S = 0.01
SHORTEST_STEP_S = 0.016
LONGEST_STEP_S = 0.048  # about a period of 20 Hz
MOST_AHEAD_S = 0.15  # past this it steps back whatever is sounding
MEMORY_S = 1.0
BACKGROUND_PERCENTILE = 35  # in a fast heart, the sounds take up half the time
LOUD_OVER_BACKGROUND = 2.0
# What fills half of this time is a murmur, which must be stretched; only what stands out of it is a heart sound.
SUSTAINED_S = 0.25
LOUD_OVER_SUSTAINED = 1.5
FAINTEST_SWING = 0.04  # 34 dB under the loud sounds
COMPARED_RATE_HZ = 4000.0


class TimeStretcher:
    """Reads a source at `speed`, which may change between reads."""

    def __init__(self, source: AudioSource) -> None:
        self.speed = 1.0
        self._source = source
        self._hop = max(2, round(HOP_S * source.rate_hz))
        self._stride = max(1, int(source.rate_hz // COMPARED_RATE_HZ))
        self._ramp = fade_in(self._hop)
        self._memory = round(MEMORY_S * source.rate_hz)
        # Indices count from the source's first sample. Silence follows its last.
        self._held: Samples = np.zeros(0, np.float32)
        self._held_from = 0
        self._length: int | None = None
        self._next = self._stepped_from = 0
        self._due = 0.0

    @property
    def played_s(self) -> float:
        """How much of the source has been used, on an even clock."""
        return self._due / self._source.rate_hz

    @property
    def ended(self) -> bool:
        """Whether the whole source has been played."""
        return self._length is not None and min(self._next, self._due) >= self._length

    def read(self) -> Samples:
        """Return the next `HOP_S` of stretched sound, at the source's rate. After its end that is silence."""
        self._hold_until(self._next + 2 * self._hop)
        piece = self._span(self._next, self._hop)
        if self.speed < 1:
            if step := self._step_back():
                self._stepped_from = self._next
                self._next -= step
                piece = piece * self._ramp[::-1] + self._span(self._next, self._hop) * self._ramp
            self._due += self.speed * self._hop
        else:
            self._due = self._next + self._hop
        self._next += self._hop
        return piece

    def _span(self, first: int, count: int) -> Samples:
        return self._held[first - self._held_from : first - self._held_from + count]

    def _hold_until(self, end: int) -> None:
        held_to = self._held_from + len(self._held)
        if end <= held_to:
            return
        fresh = np.zeros(4 * self._hop, np.float32)
        if self._length is None:
            got = self._source.read(len(fresh))
            fresh[: len(got)] = got
            if len(got) < len(fresh):
                self._length = held_to + len(got)
        forgotten = max(0, self._next - self._memory - self._held_from)
        self._held = np.concatenate((self._held[forgotten:], fresh))
        self._held_from += forgotten

    def _step_back(self) -> int:
        """How many samples to repeat now; 0 to run on."""
        rate_hz = self._source.rate_hz / self._stride
        ahead = (self._next - self._due) / self._stride
        shortest, longest = round(SHORTEST_STEP_S * rate_hz), round(LONGEST_STEP_S * rate_hz)
        # Each step starts further on than the last: one fragment repeated would buzz like a murmur.
        if ahead < shortest / 2 or self._next <= self._stepped_from:
            return 0
        hop = self._hop // self._stride
        sound = self._held[: self._next + self._hop - self._held_from][:: -self._stride]  # newest first
        longest = min(longest, len(sound) - hop)
        if ahead < MOST_AHEAD_S * rate_hz:
            longest = min(longest, _quiet_length(sound, hop) - hop, round(ahead) + 2 * shortest)
        if longest < 2 * shortest:
            return 0
        earlier = np.lib.stride_tricks.sliding_window_view(sound[shortest : longest + hop], hop)
        return (shortest + int(np.argmin(((earlier - sound[:hop]) ** 2).sum(axis=1)))) * self._stride


def _quiet_length(sound: Samples, hop: int) -> int:
    """How many samples at the front hold no heart sound."""
    frames = sound[: len(sound) // hop * hop].reshape(-1, hop)
    # Two frames together span half a period of the lowest heart sounds, so a zero crossing is not taken for quiet.
    swings = np.maximum(frames[1:].max(axis=1), frames[:-1].max(axis=1))
    swings -= np.minimum(frames[1:].min(axis=1), frames[:-1].min(axis=1))
    background = np.percentile(swings, BACKGROUND_PERCENTILE)
    sustained = np.median(swings[: round(SUSTAINED_S / HOP_S)])
    loud = swings > max(LOUD_OVER_BACKGROUND * background, LOUD_OVER_SUSTAINED * sustained, FAINTEST_SWING)
    return int(np.argmax(loud)) * hop + hop if loud.any() else len(sound)
