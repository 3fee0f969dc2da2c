"""Hands an endless sound to the audio thread, and keeps its latest seconds for the picture."""

from __future__ import annotations

import threading

import numpy as np

from processing.recording import Samples
from processing.synthesis import HeartStream
from processing.synthesis.primitives import RATE_HZ
from processing.synthesis.upsampling import FACTOR, Upsampler
from processing.teaching.excerpt import GAIN, Excerpt
from processing.teaching.samples import ClipStream


class StreamFeed:
    """Guards a stream that the audio thread and the interface both read, and keeps its latest `Excerpt`."""

    def __init__(self, stream: HeartStream | ClipStream) -> None:
        self.stream = stream
        self._lock = threading.Lock()
        self._latest = Excerpt()
        self._source: StreamSource | None = None

    @property
    def position_s(self) -> float:
        """How much of the sound has been read from the stream. The player reads ahead of what is heard."""
        return self.stream.position / RATE_HZ

    def source(self) -> StreamSource:
        """Return a source for the player, from where the stream has got to. Any earlier one ends."""
        with self._lock:
            self._source = StreamSource(self, self.position_s)
            return self._source

    def read(self, count: int, source: StreamSource | None = None) -> Samples:
        """Return the next `count` samples at the player's level; none for a `source` that has ended.

        Reading with no `source` ends the player's, which would otherwise miss these samples.
        """
        with self._lock:
            if source is None:
                self._source = None
            elif source is not self._source:
                return np.zeros(0, np.float32)
            block = self.stream.read(count)
            self._latest = self._latest.followed_by(block)
        return GAIN * block.samples

    def flag(self, text: str) -> None:
        """Mark in the picture where a change takes effect."""
        with self._lock:
            self._latest = self._latest.flagged(text)

    def excerpt(self, now_s: float) -> Excerpt:
        """Return the latest seconds, with `now_s` as the moment that is being heard."""
        return self._latest._replace(now_s=now_s)


class StreamSource:
    """The feed as an `AudioSource`, upsampled by `FACTOR`.

    The player's resampler works in blocks, which at 4 kHz would delay each change by 0.2 s.
    """

    rate_hz = FACTOR * RATE_HZ

    def __init__(self, feed: StreamFeed, start_s: float) -> None:
        self.start_s = start_s
        self.read = Upsampler(lambda count: feed.read(count, self)).read
