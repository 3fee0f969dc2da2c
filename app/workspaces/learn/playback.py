"""Plays one endless sound at a time, and keeps its picture in step with what is heard."""

from __future__ import annotations

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.window.shell import Shell
from app.workspaces.learn.stream_feed import StreamFeed
from processing.labelling.names import S1
from processing.synthesis import HeartStream, ListeningSetup
from processing.synthesis.primitives import samples_in
from processing.teaching.excerpt import Excerpt
from processing.teaching.samples import Sample, SyntheticSample
from widgets.learn.picture.waveform import WINDOW_S

FRAME_MS = 25
HEADPHONES = "S3 and S4 are too low in pitch for a laptop's speakers. Use headphones, or turn on Small speakers."


class StreamPlayback(QObject):
    """Plays a sample, and draws it every `FRAME_MS`. With no sound device, the picture moves all the same."""

    beats_heard = Signal(str, int)
    """A preset's name, and how many more of its beats have been played."""

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._player, self._transport = shell, shell.player, shell.frame.transport
        self.feed: StreamFeed | None = None
        self.running = False
        self.now_s = 0.0
        self._draw: Callable[[Excerpt], object] | None = None
        self._condition = ""
        self._start_s = self._ticked_s = 0.0
        self._frames = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self.follow)

    def load(self, sample: Sample, draw: Callable[[Excerpt], object]) -> None:
        """Start another sound, with its picture already full. It plays if the last one did. `draw` gets each frame."""
        self.feed, self._draw, self._condition = StreamFeed(sample.open()), draw, sample.condition
        self._transport.play.setEnabled(True)
        self._skip()
        if self.running:
            self.play()

    def unload(self) -> None:
        """Stop and forget the sound, and disable the play button."""
        self.pause()
        self.feed = self._draw = None
        self._transport.play.setEnabled(False)

    def change(self, sample: SyntheticSample, *, flag: str = "") -> None:
        """Change the patient without a break. `flag` marks the moment in the picture."""
        if self.feed and isinstance(self.feed.stream, HeartStream):
            self.feed.stream.patient, self._condition = sample.patient, sample.condition
            self.set_setup(sample.setup)
            if flag and self.running:
                self.feed.flag(flag)

    def set_setup(self, setup: ListeningSetup) -> None:
        """Change the site, the chestpiece or the manoeuvre. While paused, the picture is drawn anew."""
        if self.feed:
            self.feed.stream.setup = setup
            if not self.running:
                self._skip()

    def play(self) -> None:
        """Play from where the stream has got to, if one is loaded."""
        if self.feed is None:
            return
        source = self.feed.source()
        self.running, self._start_s, self._ticked_s = True, source.start_s, time.monotonic()
        self.now_s = source.start_s
        self._player.play_stream(source)
        self._frames.start()

    def pause(self) -> None:
        """Stop the sound and the picture."""
        if self.running:
            self.running = False
            self._frames.stop()
            self._player.pause()
            self._transport.set_playing(False)

    def toggle(self) -> None:
        """Pause if playing, and else play."""
        (self.pause if self.running else self.play)()

    def follow(self) -> None:
        """Bring `now_s` and the picture up to what is being heard, and count the beats."""
        if self.feed is None or not self.running:
            return
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        if (played_s := self._player.clip_position_s) is None:
            self._transport.set_playing(True)
            now_s = self.now_s + min(self._ticked_s - before_s, WINDOW_S)
            self.feed.read(max(0, samples_in(now_s - self.feed.position_s)))
            self._show(self.feed.excerpt(now_s))
            return
        excerpt = self.feed.excerpt(self._start_s + played_s)
        beats = sum(self.now_s < label.start_s <= excerpt.now_s for label in excerpt.labels if label.text == S1)
        if beats and self._condition:
            self.beats_heard.emit(self._condition, beats)
        self._show(excerpt)

    def advise_headphones(self) -> None:
        """Say that S3 and S4 need headphones, the first time that it matters."""
        speakers, settings = self._transport.small_speakers, self._shell.settings
        if not (speakers.isChecked() or settings.get("headphones_advised", False)):
            settings.set("headphones_advised", True)
            choices = {"Turn on Small speakers": lambda: speakers.setChecked(True)}
            self._shell.banners.show_message("headphones", HEADPHONES, choices, keep=True)

    def _skip(self) -> None:
        if self.feed:
            self.feed.read(samples_in(WINDOW_S))
            self._show(self.feed.excerpt(self.feed.position_s))

    def _show(self, excerpt: Excerpt) -> None:
        self.now_s = excerpt.now_s
        if self._draw:
            self._draw(excerpt)
