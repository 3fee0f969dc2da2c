"""The channels of the open recording: which are played, which is analysed, and where their sensors lay."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from processing.annotations import Segmentation
from processing.chest import SITES
from processing.errors import InputError
from processing.formats.folders import RECORDING_SUFFIXES
from processing.preprocessing.normalization import analysis_trace
from processing.preprocessing.outline import Outline, Outlines, outlines
from processing.progress import Progress, part
from processing.recording import Recording, Samples, Trace

if TYPE_CHECKING:
    from app.window.shell import Shell
    from widgets.separation.channel_stack import ChannelStack

TRACE_SHARE = 0.6  # of the timeline's height, while the channels are in view


class Channels(QObject):
    """Shows a lane for each channel of the open recording, and plays the mix of those that are not muted."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.stack: ChannelStack | None = None
        self.solo: set[int] = set()
        self.muted: set[int] = set()
        self.sites: tuple[str | None, ...] = ()
        """As the user set them; empty until then."""
        self._samples: Samples | None = None
        self._view_s = (0.0, 0.0)
        self._share_before: float | None = None
        shell.menus.add("open", "Open files as &channels…", self.ask_files)
        shell.menus.add("open", "&Generate a four-channel patient", self.generate)
        self._shown = shell.menus.add("view", "C&hannels", self._show_or_hide, needs_recording=True, checkable=True)
        self._shown.setChecked(True)
        shell.document.recording_changed.connect(self._opened)
        for signal in (shell.inspector_changed, shell.workspace_changed):
            signal.connect(self._show_or_hide)

    def ask_files(self) -> None:
        """Ask for a file for each channel, and open them as one recording."""
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES)
        if paths := self._shell.dialogs.open_files("Choose a file for each channel", f"Recordings ({patterns})"):
            self.open_files(paths)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open files as the channels of one recording, in Review."""
        self._shell.switch("review")
        self._shell.jobs.submit("open", partial(_read, paths), self._shell.loader.show, title="Opening")

    def generate(self) -> None:
        """Open a new synthetic patient at the four sites, in Review."""
        self._shell.switch("review")
        self._shell.jobs.submit("open", _generate, lambda made: self._shell.loader.show(*made), title="Generating")

    def set_sites(self, sites: tuple[str | None, ...]) -> None:
        """Set the site of each channel, in place of what the names tell. None is an unknown site."""
        self.sites = sites
        self._draw()

    def _opened(self) -> None:
        shell, recording = self._shell, self._shell.document.recording
        if recording is not None and recording.channels is self._samples:
            # Only the analysed channel changed.
            shell.axis.show(*self._view_s)
        elif recording is not None:
            if self.stack is not None:
                self.stack.hide()
                self.stack.deleteLater()
            self.stack, self.sites, self._samples = None, (), recording.channels
        if recording is not None and len(recording.channels) > 1:
            self.solo, self.muted = {recording.channel}, set()
            if self.stack is None:
                shell.jobs.submit("channels", partial(_outlines, recording), self._build)
        self._draw()

    def _build(self, drawn: list[Outline]) -> None:
        from widgets.separation.channel_stack import ChannelStack

        self.stack = ChannelStack(self._shell.axis, self._titles(), drawn)
        self.stack.analyse_requested.connect(self._analyse)
        self.stack.solo_toggled.connect(partial(self._toggle, solo=True))
        self.stack.mute_toggled.connect(partial(self._toggle, solo=False))
        self._shell.timeline.add_lane(self.stack)
        self._draw()

    def _titles(self) -> list[str]:
        from processing.separation.channels import names_of, site_of, sites_of

        assert self._shell.document.recording
        names = names_of(self._shell.document.recording)
        titles = []
        for name, site in zip(names, self.sites or sites_of(names), strict=True):
            plain = f"Channel {name}" if name.isdigit() else name
            if site is None:
                titles.append(plain)
            elif site == site_of(name):
                titles.append(SITES[site].name)
            else:
                titles.append(f"{plain} · {SITES[site].name}{'' if self.sites else ' (assumed)'}")
        return titles

    def _audible(self) -> list[int]:
        return sorted((self.solo or set(range(len(self.stack.lanes if self.stack else ())))) - self.muted)

    def _draw(self) -> None:
        if self.stack is not None and (recording := self._shell.document.recording):
            self.stack.set_state(self._titles(), recording.channel, self.solo, self.muted, self._audible())
        self._show_or_hide()

    def _show_or_hide(self) -> None:
        shell = self._shell
        room = shell.workspace.key == "review" and shell.inspected is None and self._shown.isChecked()
        shown = room and self.stack is not None
        if self.stack is not None:
            self.stack.setVisible(shown)
        if shown and self._share_before is None:
            self._share_before = shell.timeline.set_trace_share(TRACE_SHARE)
        elif not shown and self._share_before is not None:
            shell.timeline.set_trace_share(self._share_before)
            self._share_before = None

    def _toggle(self, index: int, *, solo: bool) -> None:
        shell, (chosen, other) = self._shell, (self.solo, self.muted) if solo else (self.muted, self.solo)
        chosen ^= {index}
        other.discard(index)
        self._draw()
        if recording := shell.document.recording:
            work = partial(_mix, recording, self._audible())
            shell.jobs.submit("mix", work, lambda sound: shell.document.set_sound(*sound))

    def _analyse(self, index: int) -> None:
        shell, recording = self._shell, self._shell.document.recording
        if recording is not None and index != recording.channel:
            self._view_s = shell.axis.start_s, shell.axis.end_s
            shell.loader.show(replace(recording, channel=index, notes=()), shell.loader.truth)


def _read(paths: Sequence[Path], progress: Progress) -> Recording:
    from processing.formats.recordings import read_recording
    from processing.separation.channels import as_channels, in_examination_order

    recordings = []
    for index, path in enumerate(in_examination_order(paths)):
        try:
            recordings.append(
                read_recording(path, progress=part(progress, index / len(paths), (index + 1) / len(paths)))
            )
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from error
    return as_channels(recordings)


def _generate(progress: Progress) -> tuple[Recording, Segmentation]:
    from processing.synthesis.four_channels import four_channels

    patient = four_channels(seed=secrets.randbelow(10_000))
    return patient.recording, patient.segmentation


def _outlines(recording: Recording, progress: Progress) -> list[Outline]:
    drawn = []
    for index in range(len(recording.channels)):
        progress(index / len(recording.channels))
        drawn.append(Outline.of(analysis_trace(replace(recording, channel=index))))
    return drawn


def _mix(recording: Recording, audible: Sequence[int], progress: Progress) -> tuple[Trace, Outlines]:
    from processing.separation.channels import mixed

    sound = mixed(recording, audible)
    return sound, outlines(replace(recording, channels=sound.samples[None], channel=0))
