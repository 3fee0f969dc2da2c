"""Playing the open recording, a clip or an endless sound. Every call returns at once."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from app.audio.engine import AudioEngine, PlaybackStream
from app.audio.output import Output, Speakers
from processing.playback.renderer import PlaybackSettings
from processing.playback.sources import AudioSource, Passage, Route, route_in
from processing.recording import Trace

__all__ = ["AudioSource", "PlaybackSettings", "Player"]

WATCH_MS = 20
# Play from this close to the end means "again".
AT_END_S = 0.01


class Player(QObject):
    """Plays one sound at a time through `output`, by default the system's speakers."""

    playing_changed = Signal(bool)
    problem = Signal(str)
    """Why there is no sound; empty once there is sound again."""
    finished = Signal()
    """The sound reached its end by itself."""

    def __init__(self, output: Output | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._output = output or Speakers()
        self._engine = AudioEngine(self._output)
        self._trace: Trace | None = None
        self._loop: tuple[float, float] | None = None
        self._rest_s = 0.0
        self._stream: PlaybackStream | None = None
        self._route = Route()
        self._in_recording = False
        self._is_span = False
        self._problem = ""
        self._watch = QTimer(self, interval=WATCH_MS)
        self._watch.timeout.connect(self._poll)

    @property
    def playing(self) -> bool:
        """Whether anything is playing."""
        return self._stream is not None

    @property
    def position_s(self) -> float:
        """The place in the open recording, by the device's clock. It stands still while a clip or a stream plays."""
        return self._played_s() if self.playing and self._in_recording else self._rest_s

    @property
    def clip_position_s(self) -> float | None:
        """The place in the clip or stream that is playing, if one is."""
        return self._played_s() if self.playing and not self._in_recording else None

    @property
    def loop(self) -> tuple[float, float] | None:
        """The start and end, in seconds, of the span that is repeated."""
        return self._loop

    @property
    def playback_settings(self) -> PlaybackSettings:
        """The speed, filter and volume in use."""
        return self._engine.playback_settings

    def set_playback_settings(self, settings: PlaybackSettings) -> None:
        """Change the speed, filter and volume, even while playing."""
        self._engine.playback_settings = settings

    def load(self, trace: Trace | None) -> None:
        """Stop, and make `trace` the open recording, at its start and with no loop."""
        self._trace, self._loop = trace, None
        self._stop(0.0)

    def play(self) -> None:
        """Play the open recording from `position_s`."""
        if not (self.playing and self._in_recording):
            self._play_from(self._rest_s)

    def pause(self) -> None:
        """Stop whatever is playing, and keep the position."""
        self._stop(self.position_s)

    def seek(self, time_s: float) -> None:
        """Move to `time_s` in the open recording."""
        self._rest_s = min(max(time_s, 0.0), self._trace.duration_s if self._trace else 0.0)
        if self.playing and self._in_recording:
            self._play_from(self._rest_s)

    def set_loop(self, span_s: tuple[float, float] | None) -> None:
        """Set the start and end of the span that `play` repeats, or None for no loop."""
        changed, self._loop = span_s != self._loop, span_s
        if changed and self._stream and self._in_recording and not self._is_span:
            self._play_from(self._route.time_at(self._stream.sent_s))

    def play_span(self, start_s: float, end_s: float) -> None:
        """Play part of the open recording once, whatever the loop. The position then returns to its start."""
        if trace := self._trace:
            route = route_in(trace, start_s, end_s)
            self._start(lambda: Passage(trace, route), route, in_recording=True, is_span=True)

    def play_clip(self, trace: Trace, loop: bool = False, *, level: float | None = None) -> None:
        """Play a sound that is not the open recording. Clips given the same `level` keep their relative loudness."""
        route = route_in(trace, 0.0, trace.duration_s, 0.0 if loop else None)
        self._start(lambda: Passage(trace, route, level), route)

    def play_stream(self, source: AudioSource) -> None:
        """Play a sound that is generated as it plays."""
        self._start(lambda: source, Route())

    def close(self) -> None:
        """Stop, and release the device."""
        self.pause()
        self._engine.close()

    def _played_s(self) -> float:
        return self._route.time_at(self._stream.played_s(self._output.now_s()) if self._stream else 0.0)

    def _play_from(self, time_s: float) -> None:
        if trace := self._trace:
            first_s, end_s = self._loop or (0.0, trace.duration_s)
            inside = first_s <= time_s < min(end_s, trace.duration_s) - AT_END_S
            route = route_in(trace, time_s if inside else first_s, end_s, first_s if self._loop else None)
            self._start(lambda: Passage(trace, route), route, in_recording=True)

    def _start(
        self, make_source: Callable[[], AudioSource], route: Route, *, in_recording: bool = False, is_span: bool = False
    ) -> None:
        was_playing, self._rest_s = self.playing, self.position_s
        self._stream, self._route, self._in_recording, self._is_span = (
            PlaybackStream(make_source),
            route,
            in_recording,
            is_span,
        )
        self._engine.play(self._stream)
        self._watch.start()
        if not was_playing:
            self.playing_changed.emit(True)

    def _stop(self, rest_s: float) -> None:
        was_playing, self._stream, self._rest_s = self.playing, None, rest_s
        self._engine.play(None)
        self._watch.stop()
        if was_playing:
            self.playing_changed.emit(False)

    def _poll(self) -> None:
        """Polled, so that the audio thread never touches Qt."""
        if (stream := self._stream) is None:
            return
        if stream.problem:
            self.pause()
        if (stream.problem or stream.sent_s) and stream.problem != self._problem:
            self._problem = stream.problem
            self.problem.emit(stream.problem)
        if stream is self._stream and self._output.now_s() >= stream.ends_at_s:
            self._stop(self._route.start_s if self._is_span else self.position_s)
            self.finished.emit()
