"""Joins the transport, the playhead and the selection to the player."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer

from app.audio.player import PlaybackSettings
from widgets.timeline.time_axis import Span

if TYPE_CHECKING:
    from app.window.shell import Shell

FRAME_MS = 16
PAGE_LEAD = 0.03  # of the view: a new page starts just behind the playhead


class Playback(QObject):
    """Plays the open recording, and keeps the playhead in view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._player, self._axis = shell, shell.player, shell.axis
        self._transport = transport = shell.frame.transport
        self._frames = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._follow)
        self._restore()

        shell.menus.add("play", "&Play or pause", self.toggle, "Space")
        shell.menus.add("play", "Back to the &start", self._rewind, "Ctrl+Home", needs_recording=True)
        self._loop_action = shell.menus.add(
            "play", "&Loop", transport.loop.toggle, "Ctrl+L", needs_recording=True, checkable=True
        )
        transport.play.clicked.connect(self.toggle)
        transport.rewind.clicked.connect(self._rewind)
        transport.loop.toggled.connect(self._set_loop)
        transport.listening_changed.connect(self._listen)
        shell.axis.selection_changed.connect(self._set_loop)
        shell.axis.seek_requested.connect(self.seek)
        shell.document.recording_changed.connect(self._load)
        shell.document.sound_changed.connect(self._swap_sound)
        shell.workspace_changed.connect(self._workspace_changed)
        shell.quitting.connect(self._remember)
        self._player.playing_changed.connect(self._playing_changed)
        self._player.problem.connect(transport.set_problem)
        self._loaded = shell.document.playback_trace
        self._showed_recording = True
        self._temporary_loop = False

    def toggle(self) -> None:
        """Pause, or play the selection if there is one, and else from the playhead.

        A workspace with a page of its own handles this itself.
        """
        if not self._shell.shows_recording:
            self._shell.workspace.toggle_play()
        elif self._player.playing:
            self._player.pause()
        elif self._axis.selection and not self._transport.loop.isChecked():
            self._player.play_span(*self._axis.selection)
        else:
            self._player.play()

    def seek(self, time_s: float) -> None:
        """Move the playhead and the player to `time_s`."""
        self._player.seek(time_s)
        self._show_position(time_s)

    def loop(self, span: Span) -> None:
        """Select a span, bring it into view and play it over and over, until the selection is cleared."""
        temporary = self._temporary_loop or not self._transport.loop.isChecked()
        self._axis.select(span)
        self._axis.reveal(*span)
        self._transport.loop.setChecked(True)
        self._temporary_loop = temporary
        self._player.seek(span[0])
        self._player.play()

    def _rewind(self) -> None:
        start_s = self._axis.selection[0] if self._axis.selection else 0.0
        self.seek(start_s)
        self._axis.reveal(start_s, start_s)

    def _set_loop(self) -> None:
        button = self._transport.loop
        if self._temporary_loop and not (self._axis.selection and button.isChecked()):
            self._temporary_loop = False
            button.setChecked(False)
        self._loop_action.setChecked(button.isChecked())
        self._player.set_loop((self._axis.selection or (0.0, self._axis.duration_s)) if button.isChecked() else None)

    def _load(self) -> None:
        self._loaded = self._shell.document.playback_trace
        # A workspace with its own sound must not be silenced by a recording that finishes opening behind it.
        if self._shell.shows_recording:
            self._player.load(self._loaded)
            self._set_loop()
        self._show_position(0.0)

    def _swap_sound(self) -> None:
        """Another form of the same recording carries on from the same place."""
        if self._shell.document.playback_trace is not self._loaded:
            playing, position_s = self._player.playing, self._player.position_s
            self._load()
            self.seek(position_s)
            if playing and self._shell.shows_recording:
                self._player.play()

    def _workspace_changed(self) -> None:
        shown = self._shell.shows_recording
        self._transport.show_position(shown)
        if not (shown and self._showed_recording):
            position_s = self._axis.playhead_s
            self._player.load(self._loaded)
            self._set_loop()
            self.seek(position_s)
        self._showed_recording = shown

    def _playing_changed(self, playing: bool) -> None:
        self._transport.set_playing(playing)
        if playing:
            self._frames.start()
        else:
            self._frames.stop()
            self._show_position(self._player.position_s)

    def _follow(self) -> None:
        if self._player.clip_position_s is not None:
            return
        axis, now_s = self._axis, self._player.position_s
        # Only a playhead that leaves the view turns the page: a user who has looked elsewhere is left there.
        was_in_view = axis.start_s <= axis.playhead_s <= axis.end_s
        if was_in_view and not axis.start_s <= now_s <= axis.end_s:
            axis.pan(now_s - PAGE_LEAD * axis.width_s - axis.start_s)
        self._show_position(now_s)

    def _show_position(self, time_s: float) -> None:
        self._axis.set_playhead(time_s)
        self._transport.set_time(time_s)

    def _listen(self) -> None:
        transport = self._transport
        speed, volume = float(transport.speed.current), transport.volume.value() / 100
        self._player.set_playback_settings(
            PlaybackSettings(speed, transport.filter.current, transport.small_speakers.isChecked(), volume)
        )

    def _restore(self) -> None:
        """The speed is not remembered: a slowed heart must never be taken for a slow one."""
        settings, transport = self._shell.settings, self._transport
        transport.filter.choose(PlaybackSettings.filter)
        transport.filter.choose(settings.get("filter", PlaybackSettings.filter))
        transport.small_speakers.setChecked(settings.get("small_speakers", PlaybackSettings.small_speakers))
        transport.volume.setValue(round(100 * min(max(settings.get("volume", PlaybackSettings.volume), 0), 1)))
        self._listen()

    def _remember(self) -> None:
        chosen = self._player.playback_settings
        self._shell.settings.set("filter", chosen.filter)
        self._shell.settings.set("small_speakers", chosen.small_speakers)
        self._shell.settings.set("volume", chosen.volume)
