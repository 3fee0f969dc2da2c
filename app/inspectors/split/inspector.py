"""The split inspector's controller: choosing a beat, correcting it, playing it, and exporting."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject

from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.rhythm import RhythmFindings
from processing.annotations import Label
from processing.labelling.names import INSPIRATION, LEFT_OUT
from processing.split.breathing import POINT_REACH_S
from processing.split.output.clusters import Clusters, find_clusters, split_and_energy
from processing.split.output.export import TRACKS, write_components, write_table
from processing.split.output.views import CloseUp, clip, close_up
from processing.split.result import BeatSplit, Reason, Split
from processing.split.summary import REACH_S
from widgets.common.controls import choose
from widgets.split.inspector import SplitInspector

if TYPE_CHECKING:
    from app.inspectors.split.findings import SplitFindings
    from app.window.shell import Shell

TITLE = "Split of S2"
TABLES = "Tables (*.csv)"
CLUSTER_JOB = "split clusters"


class SplitController(QObject):
    """Joins the split inspector to the timeline, the player and the labels, which store its corrections."""

    def __init__(self, shell: Shell, findings: SplitFindings, labels: LabelSession, rhythm: RhythmFindings) -> None:
        super().__init__(findings)
        self._shell, self._findings, self._session, self._rhythm = shell, findings, labels, rhythm
        self.view: CloseUp | None = None
        self.index = 0
        self._time_s: float | None = None
        """Of the chosen beat, by which it is found again after a new measurement."""
        self.inspector = inspector = SplitInspector()
        tools = inspector.tools
        findings.changed.connect(self._refresh)
        shell.document.recording_changed.connect(self._leave)
        shell.axis.beat_requested.connect(self._follow)
        shell.axis.seek_requested.connect(self._follow_click)
        inspector.beat_chosen.connect(self.choose)
        inspector.stepped.connect(lambda step: self.choose(self.index + step))
        inspector.wave.markers_moved.connect(self._mark)
        inspector.chart.chosen.connect(self._cluster)
        inspector.measure_all.clicked.connect(findings.measure_all)
        inspector.method.activated.connect(lambda: findings.set_method(inspector.method.currentData()))
        for name, play in tools.listen.items():
            play.clicked.connect(partial(self._listen, name))
        tools.leave_out.clicked.connect(self._leave_out)
        tools.inspiration.clicked.connect(self._breathe_in)
        tools.reset.clicked.connect(lambda: self._session.replace("Reset A2 and P2", self._on_beat("A2", "P2")))
        tools.export_table.triggered.connect(self._export_table)
        tools.export_sounds.triggered.connect(self._export_sounds)

    @property
    def _is_open(self) -> bool:
        return self._shell.inspected is self.inspector

    def open(self) -> None:
        """Show the inspector, at the selected beat if there is a selection."""
        if selection := self._shell.axis.selection:
            self._time_s = sum(selection) / 2
        self._shell.show_inspector(self.inspector, TITLE, self.inspector.tools)
        self.inspector.setFocus()
        self._refresh()

    def choose(self, index: int) -> None:
        """Select a beat here and on the timeline."""
        split, axis = self._findings.split, self._shell.axis
        if split and 0 <= index < len(split.beats):
            time_s = split.beats[index].s2_s
            # The first and last beats belong to no whole cycle, which is what the timeline would select.
            axis.select((time_s - REACH_S, time_s + REACH_S))
            axis.reveal(time_s - REACH_S, time_s + REACH_S)
            axis.beat_requested.emit(time_s)
            self.inspector.setFocus()

    def _leave(self) -> None:
        self._time_s = self.view = None
        if self._is_open:
            self._shell.close_inspector()

    def _refresh(self) -> None:
        split, stack = self._findings.split, self._findings.stack
        if not self._is_open:
            return
        choose(self.inspector.method, self._findings.method)
        if not split or not stack:
            self.inspector.plots.setVisible(self.view is not None)
            self.inspector.set_waiting(self._findings.section.summary.text())
            return
        self.inspector.plots.show()
        self.inspector.set_split(split, stack)
        self._cluster()
        if self._time_s is None:
            self._time_s = _initial_beat(split).s2_s
        if self.view is None:
            self.choose(self._nearest(self._time_s))
        else:
            self._show(self._nearest(self._time_s))

    def _nearest(self, time_s: float) -> int:
        """The S2 of the cycle at this time, or else the nearest."""
        split, rhythm = self._findings.split, self._rhythm.rhythm
        assert split is not None
        times_s = np.array([beat.s2_s for beat in split.beats])
        cycle = rhythm.cycle_at(time_s) if rhythm else None
        inside = (cycle.start_s <= times_s) & (times_s < cycle.end_s) if cycle else False
        return int(np.where(inside, -1, np.abs(times_s - time_s)).argmin())

    def _follow(self, time_s: float) -> None:
        if self._is_open and self._findings.stack:
            self._show(self._nearest(time_s))

    def _follow_click(self, time_s: float) -> None:
        if self._is_open and self._findings.stack:
            self.choose(self._nearest(time_s))

    def _show(self, index: int) -> None:
        split, stack, tools = self._findings.split, self._findings.stack, self.inspector.tools
        assert split is not None and stack is not None
        self.index, self.view, self._time_s = index, close_up(split, stack, index), split.beats[index].s2_s
        switches = {
            tools.leave_out: self.view.beat.reason is Reason.LEFT_OUT,
            tools.inspiration: bool(self._inspirations()),
        }
        self.inspector.set_beat(index, len(split.beats), self.view, switches)

    def _on_beat(self, *names: str) -> list[Label]:
        split = self._findings.split
        assert split is not None
        start_s = float(split.waveforms.start_s[self.index])
        return [label for label in self._session.labels.between(start_s, start_s + 2 * REACH_S) if label.text in names]

    def _inspirations(self) -> list[Label]:
        assert self.view is not None
        time_s = self.view.beat.s2_s
        near = self._session.labels.between(time_s - POINT_REACH_S, time_s + POINT_REACH_S)
        return [
            label
            for label in near
            if label.text == INSPIRATION and (label.is_point or label.start_s <= time_s <= label.end_s)
        ]

    def _mark(self, a2_s: float, p2_s: float) -> None:
        marks = [self._label(name, time_s) for name, time_s in (("A2", a2_s), ("P2", p2_s))]
        self._session.replace("Move A2 and P2", self._on_beat("A2", "P2", LEFT_OUT), marks)

    def _leave_out(self, checked: bool) -> None:
        assert self.view is not None
        if checked:
            self._session.replace("Leave a beat out", add=[self._label(LEFT_OUT, self.view.beat.s2_s)])
        else:
            self._session.replace("Put a beat back", self._on_beat(LEFT_OUT))

    def _breathe_in(self, checked: bool) -> None:
        assert self.view is not None
        if checked:
            self._session.replace("Mark inspiration", add=[self._label(INSPIRATION, self.view.beat.s2_s, REACH_S)])
        else:
            self._session.replace("Unmark inspiration", self._inspirations())

    def _label(self, text: str, time_s: float, reach_s: float = 0.0) -> Label:
        start_s, end_s = np.clip((time_s - reach_s, time_s + reach_s), 0, self._shell.axis.duration_s).round(5).tolist()
        return Label(start_s, end_s, text)

    def _listen(self, name: str, _checked: bool = False) -> None:
        view, split = self.view, self._findings.split
        assert view is not None and split is not None
        wave = view.sound if name == "S2" or view.components is None else view.components[int(name == "P2")]
        # One level for all three, so that a soft P2 sounds soft.
        sound = clip(wave, split.waveforms.rate_hz, slow=self.inspector.tools.slow.isChecked())
        self._shell.player.play_clip(sound, level=1.0)

    def _cluster(self) -> None:
        split = self._findings.split
        if split and self.inspector.chart.current == "clusters":
            beats = [index for index, beat in enumerate(split.beats) if beat.reason is None]
            self.inspector.clusters.set_clusters(None, [], "Clustering the beats…")
            show = partial(self._show_clusters, beats)
            self._shell.jobs.submit(CLUSTER_JOB, lambda _: find_clusters(split_and_energy(split)), show)

    def _show_clusters(self, beats: list[int], clusters: Clusters | None) -> None:
        message = "Too few beats with separated waveforms"
        if clusters:
            message = "Two distinct groups of beats" if clusters.distinct else "The two groups are not distinct"
        self.inspector.clusters.set_clusters(clusters, beats, message)

    def _accepts(self, title: str, split: Split) -> bool:
        """A sample must not pass for the whole recording."""
        question = f"Only {len(split.beats):,} of the {split.all_beats:,} beats are measured. Export these alone?"
        return len(split.beats) == split.all_beats or self._shell.dialogs.confirm(title, question)

    def _export_table(self) -> None:
        split, recording = self._findings.split, self._shell.document.recording
        assert split is not None and recording is not None
        title, dialogs = "Export the table", self._shell.dialogs
        if self._accepts(title, split) and (path := dialogs.save_file(title, f"{recording.name} split.csv", TABLES)):
            self._shell.save_in_background(path, lambda _: write_table(path, split))

    def _export_sounds(self) -> None:
        split, recording, dialogs = self._findings.split, self._shell.document.recording, self._shell.dialogs
        assert split is not None and recording is not None
        title, prefix = "Export A2 and P2", f"{recording.path.stem if recording.path else 'recording'}-"
        if not self._accepts(title, split) or (folder := dialogs.folder(title)) is None:
            return
        taken = [prefix + name for name in TRACKS if (folder / (prefix + name)).exists()]
        if not taken or dialogs.confirm(title, f"Replace {', '.join(taken)}?"):
            shown = folder / f"{prefix}{', '.join(TRACKS)}"
            self._shell.save_in_background(shown, lambda _: write_components(folder, split, recording, prefix))


def _initial_beat(split: Split) -> BeatSplit:
    """The beat to start with: the cleanest of the wider splits, but not the widest, which may be a mistake."""
    ranked = sorted(split.resolved, key=lambda beat: beat.split_ms or 0)
    wider = ranked[len(ranked) // 2 : len(ranked) * 9 // 10] or ranked or split.beats
    return max(wider, key=lambda beat: beat.explained or 0)
