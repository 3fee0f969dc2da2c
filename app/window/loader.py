"""Bringing one recording into the window, and saying why when it cannot be."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from app.window.import_choices import ask_how_to_read, noting_ambiguity
from processing.annotations import Segmentation
from processing.chest import SITE_NAMES
from processing.errors import as_sentence
from processing.formats.file_names import patient_and_site
from processing.formats.options import Choices, ReadOptions
from processing.preprocessing.outline import Outlines, outlines
from processing.progress import Progress, part
from processing.recording import Recording
from widgets.timeline.time_axis import clock

if TYPE_CHECKING:
    from app.window.shell import Shell

Opened = tuple[Recording, Outlines, Segmentation | None]

BUSY_AFTER_MS = 150  # a wait page for a quicker file would only flicker
DEMO_S = 20.0


class Loader(QObject):
    """Reads a recording in the background, and puts it into the document. `path_changed` is sent at the start."""

    path_changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.path: Path | None = None
        """The file that is open, on its way, or refused."""
        self.truth: Segmentation | None = None
        """The sounds of a recording that was generated, which need no finding."""
        self._busy = QTimer(self, singleShot=True, interval=BUSY_AFTER_MS)
        self._busy.timeout.connect(self._show_busy)
        self._name = ""
        self._choices: Choices[ReadOptions] | None = None
        shell.menus.add("open", "Choose &how to read this file…", self.ask_how_to_read)
        shell.workspace_changed.connect(self._name_window)
        shell.document.sound_changed.connect(self._draw)
        shell.document.segmentation_changed.connect(self._shade)

    def open(self, path: Path) -> None:
        """Read a file and show it. Where it can be read in several ways, ask."""
        choices = Choices(path, ReadOptions())
        self._start(path, path.name, partial(_read, choices))
        self._choices = choices

    def ask_how_to_read(self) -> None:
        """Let the user choose the columns, unit or rate of the open file, and read it again."""
        if (choices := self._choices) and choices.preview.names:
            ask_how_to_read(self._shell.window, choices, lambda _: self.open(choices.path))
        else:
            self._shell.tell("This recording has one signal, so there is nothing to choose.")

    def show(self, recording: Recording, truth: Segmentation | None = None) -> None:
        """Show a recording that is in memory.

        `truth` is its known segmentation, which then replaces the segmenter's.
        """
        self._start(recording.path, recording.name, lambda _: (recording, outlines(recording), truth))

    def show_demo(self) -> None:
        """Show a synthetic healthy heart, with a banner that invites opening a file."""
        self._start(None, "Synthetic heartbeat", _generate)
        text = "This is a generated heartbeat. Open a recording, or drop a file or folder on this window."
        self._shell.banners.show_message("invitation", text, {"Open a recording…": self._shell.library.ask_files})

    def show_problem(self, title: str, detail: str) -> None:
        """Show a message in place of the timeline. One with no `detail` is a busy state."""
        self._busy.stop()
        self._shell.frame.message.set_message(title, detail)
        self._shell.frame.stage.show_page(self._shell.frame.message)

    def _start(self, path: Path | None, name: str, work: Callable[[Progress], Opened]) -> None:
        """The old recording goes at once, so that nothing of it can be taken for the new one's."""
        shell = self._shell
        shell.jobs.cancel_for_recording()
        shell.banners.dismiss_for_recording()
        self.path, self.truth, self._name, self._choices = path, None, name, None
        shell.document.set_recording(None, None)
        shell.frame.top_bar.set_subject(name)
        shell.frame.message.set_message("")
        self._name_window()
        self._busy.start()
        shell.jobs.submit("open", work, self._opened, failed=self._refused, title="Opening")
        self.path_changed.emit()

    def _name_window(self) -> None:
        shell = self._shell
        # Qt reads "[*]" in a title as the place of the unsaved mark; twice, it is the text.
        name = self._name.replace("[*]", "[*][*]") if shell.shows_recording else shell.workspace.title
        shell.window.setWindowTitle(f"{name} – Precordium" if name else "Precordium")

    def _opened(self, opened: Opened) -> None:
        recording, drawn, self.truth = opened
        shell = self._shell
        self._busy.stop()
        shell.axis.reset(recording.duration_s)
        if shell.frame.stage.currentWidget() is not shell.timeline:
            shell.frame.stage.show_page(shell.timeline)
            if shell.shows_recording and not shell.frame.recordings.tree.hasFocus():
                shell.timeline.setFocus()
        shell.frame.top_bar.set_subject(recording.name, _facts(recording), synthetic=recording.synthetic)
        if recording.notes:
            can_choose = self._choices and len(self._choices.preview.names) > 1
            choices = {"Choose…": self.ask_how_to_read} if can_choose else None
            shell.banners.show_message("notes", " ".join(recording.notes), choices, warning=not recording.is_sound)
        shell.document.set_recording(recording, drawn)

    def _refused(self, problem: str) -> None:
        if (choices := self._choices) and choices.problem and choices.preview.names:
            problem = f"{choices.problem}. Say how to read it under File → Choose how to read this file"
            self.ask_how_to_read()
        self.show_problem(f"{self._name} cannot be opened", as_sentence(problem))

    def _show_busy(self) -> None:
        self.show_problem(f"Opening {self._name}…", "")

    def _draw(self) -> None:
        self._shell.timeline.set_outlines(self._shell.document.outlines)

    def _shade(self) -> None:
        self._shell.timeline.set_segmentation(self._shell.document.segmentation)


def _read(choices: Choices[ReadOptions], progress: Progress) -> Opened:
    from processing.formats.recordings import read_recording

    with noting_ambiguity(choices):
        recording = read_recording(choices.path, options=choices, progress=part(progress, 0, 0.8))
    return recording, outlines(recording), None


def _generate(progress: Progress) -> Opened:
    from processing.synthesis import synthesize

    heart = synthesize("normal", seed=1, duration_s=DEMO_S)
    return heart.recording, outlines(heart.recording), heart.segmentation


def _facts(recording: Recording) -> str:
    site, channels = patient_and_site(recording.name)[1], len(recording.channels)
    facts = (
        SITE_NAMES[site] if site else "",
        f"{recording.duration_s:.1f} s" if recording.duration_s < 100 else clock(recording.duration_s, 0),
        f"{(recording.file_rate_hz or recording.rate_hz) / 1000:.4g} kHz",
        f"{channels} channels" if channels > 1 else "",
    )
    return " · ".join(filter(None, facts))
