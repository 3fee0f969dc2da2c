"""The murmur and the candidates for extra sounds: in the findings panel, on the timeline, and in playback."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.workspaces.review.rhythm import LEAD_S
from processing.analysis import Analysis, analysis_of
from processing.screening import Murmur
from processing.screening.extra_sounds import KINDS, ExtraSoundCandidate
from widgets.review.murmur import MarkNames, MurmurSection
from widgets.timeline.waveform import Mark

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "murmur"
SHOWN_BEATS = 3
VIEW_MARGIN = 0.2  # of the looped beats, on either side


class MurmurFindings(QObject):
    """Analyses the open recording whenever its sounds change, and shows the murmur and extra sounds."""

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._analysis: Analysis | None = None
        self._named: ExtraSoundCandidate | None = None
        self._awaited: tuple[Path, tuple[float, float] | None] | None = None
        self.section = MurmurSection()
        self.lane = MarkNames(shell.axis)
        shell.findings.add_section(self.section, first=True)
        shell.timeline.add_lane(self.lane)
        shell.menus.add("inspect", "Show me the &murmur", self.show_me, "Ctrl+M", needs_recording=True)
        self.section.show_me.clicked.connect(self.show_me)
        self.section.candidate_chosen.connect(self.show_candidate)
        shell.document.segmentation_changed.connect(self._measure)
        shell.workspace_changed.connect(self._mark)
        shell.axis.selection_changed.connect(self._leave_candidate)
        self._measure()

    @property
    def analysis(self) -> Analysis | None:
        """The open recording's analysis; None while it is being worked out."""
        return self._analysis

    @property
    def murmur(self) -> Murmur | None:
        """The murmur finding; None while it is being worked out."""
        return self._analysis.murmur if self._analysis else None

    @property
    def extra_sounds(self) -> Sequence[ExtraSoundCandidate]:
        """The candidate extra sounds; empty while they are being worked out."""
        return (self._analysis and self._analysis.extra_sounds) or ()

    def show_me(self) -> None:
        """Highlight and loop the beats that show the finding best."""
        if self.murmur is None or self.murmur.clearest_s is None:
            self._shell.tell("There are no clear beats to show.")
            return
        self._loop(*self.murmur.clearest_s, None)

    def show_in(self, path: Path, span_s: tuple[float, float] | None = None) -> None:
        """Open a recording, and once it is analysed loop a span of whole beats, by default the clearest."""
        if path != self._shell.loader.path:
            self._shell.loader.open(path)
        self._awaited = path, span_s
        self._show_awaited()

    def _show_awaited(self) -> None:
        if self._analysis and self._awaited:
            (path, span_s), self._awaited = self._awaited, None
            if path == self._shell.loader.path and span_s:
                self._loop(*span_s, None)
            elif path == self._shell.loader.path:
                self.show_me()

    def show_candidate(self, index: int) -> None:
        """Loop the beats that have this sound, where they follow each other most closely."""
        assert self._analysis
        candidate, cycles = self.extra_sounds[index], self._analysis.rhythm.cycles
        times_s = np.array(candidate.times_s)
        further = min(SHOWN_BEATS, len(times_s)) - 1
        first = int(np.argmin(times_s[further:] - times_s[: len(times_s) - further]))
        opening, closing = (
            cycles[min(bisect_left(cycles, time_s, key=lambda cycle: cycle.end_s), len(cycles) - 1)]
            for time_s in times_s[[first, first + further]]
        )
        # Of a long recording only scattered beats are examined, and the stretch between them is no evidence.
        if closing.end_s - opening.start_s > 2 * SHOWN_BEATS * (opening.end_s - opening.start_s):
            closing = opening
        self._loop(min(opening.start_s, candidate.spans_s[first][0]), closing.end_s, candidate)

    def _loop(self, start_s: float, end_s: float, named: ExtraSoundCandidate | None) -> None:
        margin_s = VIEW_MARGIN * (end_s - start_s)
        self._shell.axis.show(start_s - margin_s, end_s + margin_s)
        self._shell.playback.loop((max(start_s - LEAD_S, 0), end_s - LEAD_S / 2))
        self._named = named
        self._mark()

    def _leave_candidate(self) -> None:
        if self._named and self._shell.axis.selection is None:
            self._named = None
            self._mark()

    def _measure(self) -> None:
        shell, document = self._shell, self._shell.document
        recording, segmentation = document.recording, document.segmentation
        if recording is None or segmentation is None:
            shell.jobs.cancel(JOB)
            self._clear("Analysing…" if recording and not document.problem else "It needs S1 and S2.")
            return
        self._clear("Analysing…")
        work = partial(analysis_of, recording, segmentation)
        shell.jobs.submit(
            JOB,
            lambda progress: work(progress=progress),
            self._show,
            failed=lambda problem: self._clear(f"Not screened: {problem}."),
        )

    def _clear(self, message: str) -> None:
        self._analysis = self._named = None
        self.section.set_message(message)
        self._mark()
        self.changed.emit()

    def _show(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.section.set_murmur(analysis.murmur)
        self.section.set_candidates(
            [(f"{KINDS[c.kind].title}?", f"{c.summary}. {KINDS[c.kind].meaning}") for c in self.extra_sounds]
        )
        self._mark()
        self.changed.emit()
        self._show_awaited()

    def _mark(self) -> None:
        """A candidate is marked only while it is being shown. Other workspaces mark a person's labels instead."""
        marks: list[Mark] = []
        if self._shell.workspace.key == "review" and self._named:
            marks = [Mark(*span_s, f"{self._named.kind}?", "extra") for span_s in self._named.spans_s]
        elif self._shell.workspace.key == "review" and self.murmur:
            marks = [Mark(span.start_s, span.end_s, "murmur", "murmur") for span in self.murmur.spans]
        self.lane.set_marks(marks)
        self._shell.timeline.waveform.set_marks(marks)
