"""The audio thread: it opens the device and renders a little ahead, so that the device's callback only copies."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from app.audio.output import Output
from app.audio.portaudio import DeviceError
from processing.errors import reason
from processing.playback.renderer import BLOCK_S, PlaybackSettings, Renderer
from processing.playback.sources import AudioSource, fade_in
from processing.recording import Samples

BLOCKS_AHEAD = 4
# An idle device is released, so that the next sound finds headphones that were plugged in meanwhile.
IDLE_S = 5.0
CLOSING_S = 1.0


class PlaybackStream:
    """One run of sound, from a press of Play to its end or to the next jump."""

    def __init__(self, make_source: Callable[[], AudioSource]) -> None:
        self.problem = ""
        self.sent_s = 0.0
        """How much of the source the device has been given."""
        self.ends_at_s = math.inf
        self.dropouts = 0
        self._make_source = make_source
        self._renderer: Renderer | None = None
        self._rate_hz = 0.0
        self._blocks: deque[tuple[Samples, float]] = deque()  # each with the seconds of source at its end
        self._rendered = self._sent = 0
        self._complete = False
        self._clock: deque[tuple[float, float]] = deque(maxlen=256)  # device time, seconds of source

    def played_s(self, now_s: float) -> float:
        """Return how many seconds of the source have left the speakers at the device's time `now_s`."""
        marks = self._clock.copy()
        return float(np.interp(now_s, [mark[0] for mark in marks], [mark[1] for mark in marks])) if marks else 0.0

    def render_ahead(self, rate_hz: float, settings: PlaybackSettings) -> None:
        """Render blocks at the device's `rate_hz` until `BLOCKS_AHEAD` are waiting."""
        if self._renderer is None:
            self._renderer, self._rate_hz = Renderer(self._make_source(), rate_hz), rate_hz
        while not self._complete and len(self._blocks) < BLOCKS_AHEAD:
            block = self._renderer.render(settings)
            if block is None:
                self._complete = True
            else:
                self._blocks.append((block, self._renderer.played_s))
                self._rendered += len(block)

    def send(self, buffer: Samples, output_at_s: float, *, last: bool = False) -> bool:
        """Copy the next sound into a silent `buffer`: all of it, or nothing if it is not ready. Returns which.

        `output_at_s` is when the buffer will play, on the device's clock. With `last`, whatever is ready is copied.
        """
        started = self._sent > 0
        # One buffer stays in reserve, to fade out on.
        ready = self._rendered - self._sent >= 2 * len(buffer) and (started or len(self._blocks) >= BLOCKS_AHEAD)
        if not (ready or last or self._complete):
            self.dropouts += started
            return False
        if not started:
            self._clock.append((output_at_s, 0.0))
        filled = 0
        while filled < len(buffer) and self._blocks:
            block, end_s = self._blocks[0]
            count = min(len(block), len(buffer) - filled)
            buffer[filled : filled + count] = block[:count]
            filled += count
            self.sent_s += (end_s - self.sent_s) * count / len(block)
            if count < len(block):
                self._blocks[0] = (block[count:], end_s)
            else:
                self._blocks.popleft()
        self._sent += filled
        until_s = max(output_at_s + filled / self._rate_hz, self._clock[-1][0])
        self._clock.append((until_s, self.sent_s))
        if self._complete and not self._blocks:
            self.ends_at_s = min(self.ends_at_s, until_s)
        return True


class AudioEngine:
    """Plays the stream it was last given. No method waits for the device, except `close`."""

    def __init__(self, output: Output) -> None:
        self.playback_settings = PlaybackSettings()
        self._output = output
        self._wanted: PlaybackStream | None = None
        self._current: PlaybackStream | None = None
        self._wake = threading.Event()
        self._closing = False
        self._thread: threading.Thread | None = None

    def play(self, stream: PlaybackStream | None) -> None:
        """Fade out what is playing and start `stream`; with None, only stop."""
        self._wanted = stream
        if stream is not None and self._thread is None:
            self._thread = threading.Thread(target=self._run, name="audio out", daemon=True)
            self._thread.start()
        self._wake.set()

    def close(self) -> None:
        """Stop, and wait briefly for the device to be released."""
        self._closing = True
        self.play(None)
        if self._thread is not None:
            self._thread.join(CLOSING_S)

    def _fill(self, buffer: Samples, output_at_s: float) -> bool:
        buffer[:] = 0
        wanted, current = self._wanted, self._current
        if current is not None and current is not wanted:
            current.send(buffer, output_at_s, last=True)
            buffer *= fade_in(len(buffer))[::-1]
            self._current = None
            return True
        if wanted is None:
            return True
        ready = wanted.send(buffer, output_at_s)
        if ready:
            self._current = wanted
        else:
            self._wake.set()
        return ready

    def _run(self) -> None:
        rate_hz: float | None = None
        used_s = 0.0
        while not self._closing:
            self._wake.clear()
            stream = self._wanted
            if stream is not None and not stream.problem:
                rate_hz = self._serve(stream, rate_hz)
                used_s = time.monotonic()
            elif rate_hz and (time.monotonic() - used_s > IDLE_S or not self._output.alive()):
                self._release()
                rate_hz = None
            self._wake.wait(BLOCK_S / 2 if rate_hz else None)
        self._release()

    def _serve(self, stream: PlaybackStream, rate_hz: float | None) -> float | None:
        """Keep a stream supplied. Returns the rate of the device, or None if it is closed."""
        try:
            rate_hz = rate_hz or self._output.open(self._fill)
            if not self._output.alive():
                raise DeviceError("The sound device was disconnected")
            stream.render_ahead(rate_hz, self.playback_settings)
            return rate_hz
        except DeviceError as error:
            stream.problem = str(error)
        except Exception as error:  # the thread must outlive a faulty source
            logging.getLogger(__name__).exception("Playback failed")
            stream.problem = f"The sound cannot be played: {reason(error)}"
        self._release()
        return None

    def _release(self) -> None:
        self._output.close()
        self._current = None
