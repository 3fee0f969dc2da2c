"""The switch that draws and plays the recording denoised. Measurements are not affected."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from processing.preprocessing.outline import Outline, Outlines, envelope
from processing.progress import Progress, part
from processing.recording import Trace

if TYPE_CHECKING:
    from app.window.shell import Shell

KEY = "denoise"
NOTICE = "Denoised for viewing and listening. A faint murmur can go with the noise; the findings use the original."


class Denoising(QObject):
    """Replaces the sound that is drawn and played with a denoised copy, while its menu item is ticked."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._original: tuple[Trace, Outlines] | None = None
        self._denoised: Trace | None = None
        # Not remembered between runs: nobody should hear altered sound without having asked for it.
        self.action = shell.menus.add("view", "&Denoise", self._apply, "Ctrl+D", needs_recording=True, checkable=True)
        shell.document.sound_changed.connect(self._sound_changed)

    def _sound_changed(self) -> None:
        document = self._shell.document
        if document.playback_trace is not self._denoised or document.playback_trace is None:
            self._original = (
                (document.playback_trace, document.outlines) if document.playback_trace and document.outlines else None
            )
            self._denoised = None
            self._apply()

    def _apply(self) -> None:
        shell = self._shell
        shell.jobs.cancel(KEY)
        shell.banners.dismiss(KEY)
        if self._original is None:
            return
        if self.action.isChecked():
            shell.jobs.submit(
                KEY, partial(_denoise, self._original[1]), self._show, failed=self._failed, title="Denoising"
            )
        elif self._denoised is not None:
            shell.document.set_sound(*self._original)

    def _show(self, drawn: Outlines) -> None:
        self._denoised = drawn.sound.trace
        self._shell.document.set_sound(self._denoised, drawn)
        self._shell.banners.show_message(KEY, NOTICE, {"Back to the original": self.action.trigger})

    def _failed(self, problem: str) -> None:
        self.action.setChecked(False)
        self._shell.warn(f"The sound was not denoised: {problem}.")


def _denoise(drawn: Outlines, progress: Progress) -> Outlines:
    from processing.preprocessing.denoising import denoise

    trace = denoise(drawn.sound.trace, part(progress, 0, 0.8))
    # At the original's scale, so that what little is left of pure noise is not blown up.
    return replace(drawn, sound=Outline.of(trace), envelope=Outline.of(envelope(trace)))
