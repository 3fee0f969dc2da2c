"""Playing, saving and opening the sources of one separation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from processing.annotations import Segmentation
from processing.recording import Recording, Trace
from processing.separation.export import SUMMARY_NAME, write_separation, write_source
from processing.separation.result import Separation
from widgets.separation.sources import SourcesView

if TYPE_CHECKING:
    from app.window.shell import Shell

FRAME_MS = 33


class SourceActions(QObject):
    """Acts on the buttons of a `SourcesView`, and lives as long as that view."""

    def __init__(
        self, shell: Shell, view: SourcesView, separation: Separation, recording: Recording, reopen: Callable[[], None]
    ) -> None:
        super().__init__(view)
        self._shell, self._view, self._recording, self._reopen = shell, view, recording, reopen
        self.separation = separation
        self._playing: int | None = None
        self._from_s = 0.0
        self._frames = QTimer(self, interval=FRAME_MS)
        self._frames.timeout.connect(self._follow)
        view.play_requested.connect(self._play)
        view.save_requested.connect(self._save)
        view.open_requested.connect(self._open)

    def stop(self) -> None:
        """Stop the source that is playing, if any."""
        if self._playing is not None and self._shell.player.clip_position_s is not None:
            self._shell.player.pause()
        self._follow()

    def save_all(self) -> None:
        """Ask for a folder, and write every source and the summary there in the background."""
        shell, recording = self._shell, self._recording
        folder = shell.dialogs.folder("Choose a folder for the sources")
        if folder is None:
            return
        taken = (folder / SUMMARY_NAME).exists() or any(folder.glob("source-*.wav"))
        if taken and not shell.dialogs.confirm("Save the sources", f"{folder.name} holds other sources. Replace them?"):
            return
        inputs = [recording.path] if recording.path else []
        write = partial(write_separation, folder, self.separation, inputs=inputs, synthetic=recording.synthetic)
        shell.save_in_background(folder / SUMMARY_NAME, lambda _: write())

    def _play(self, index: int) -> None:
        if index == self._playing:
            self.stop()
            return
        whole = Trace(self.separation.sources[index].samples, self.separation.rate_hz)
        self._from_s, to_s = self._view.axis.selection or (self._view.axis.start_s, whole.duration_s)
        self._shell.player.play_clip(Trace(whole.between(self._from_s, to_s), whole.rate_hz))
        self._playing = index
        self._frames.start()
        self._follow()

    def _follow(self) -> None:
        played_s = self._shell.player.clip_position_s
        if played_s is None or self._playing is None:
            self._playing = None
            self._frames.stop()
            self._view.set_playing(None, None)
        else:
            self._view.set_playing(self._playing, self._from_s + played_s)

    def _save(self, index: int) -> None:
        shell, recording, separation = self._shell, self._recording, self.separation
        title = separation.title(index)
        path = shell.dialogs.save_file(f"Save {title}", f"{recording.name} - {title}.wav", "WAV files (*.wav)")
        if path and recording.path and path.resolve() == recording.path.resolve():
            shell.warn(f"{path.name} is the open recording. Save {title} under another name.")
        elif path:
            source, synthetic = separation.sources[index], recording.synthetic
            shell.save_in_background(
                path, lambda _: write_source(path, source, separation.rate_hz, synthetic=synthetic)
            )

    def _open(self, index: int) -> None:
        shell, origin = self._shell, self._recording
        back = partial(_return, shell, origin, shell.loader.truth, self._reopen)
        shell.close_inspector()
        shell.loader.show(self.separation.as_recording(index, origin))
        text = f"This is one source of {origin.name}, so its findings describe only a part of the heart's sound."
        shell.banners.show_message("source", text, {"Back to the separation": back})


def _return(shell: Shell, origin: Recording, truth: Segmentation | None, reopen: Callable[[], None]) -> None:
    shell.loader.show(origin, truth)
    reopen()
