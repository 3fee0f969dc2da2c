"""Runs the chosen separation on the open recording, and keeps the panel in step with both."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.inspectors.separation.channels import Channels
from app.inspectors.separation.source_actions import SourceActions
from processing.errors import as_sentence
from processing.preprocessing.normalization import analysis_trace
from processing.preprocessing.outline import Outline
from processing.progress import Progress
from processing.recording import Recording, Samples
from processing.separation import Options, separate
from processing.separation.channels import names_of, sites_of
from processing.separation.localisation import default_sensors
from processing.separation.result import Separation, Span
from widgets.common.controls import column, container
from widgets.separation.panel import Notice, Offers, SeparationPanel
from widgets.separation.position_lane import StretchLane
from widgets.separation.source_map import SensorTable
from widgets.separation.sources import SeparationVerdictBar, SourcesView
from widgets.separation.tools import count_in
from widgets.timeline.strips import Ruler
from widgets.timeline.time_axis import TimeAxis

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "separate"
STRETCH_LANE_PX = 76


class SeparationController(QObject):
    """Separates the open recording while the panel is shown. `reopen` shows the panel again."""

    def __init__(self, shell: Shell, channels: Channels, reopen: Callable[[], None]) -> None:
        super().__init__(shell)
        self._shell, self._channels, self._reopen = shell, channels, reopen
        self.panel = SeparationPanel()
        self.actions: SourceActions | None = None
        self.stretch_lane: StretchLane | None = None
        self._samples: Samples | None = None
        """Of the recording that the panel shows."""
        self._stretches: tuple[Span, ...] = ()
        """As the user drew them."""
        self._table: SensorTable | None = None
        self._placed = False
        """Whether the user has edited the table."""
        self._then_sequential = False
        self._automatic = False
        """Whether the method is left to the channels: until the first result, or the user's choice."""
        self._axis = TimeAxis(self)
        tools = self.panel.tools
        tools.method.chosen.connect(self._method_chosen)
        tools.positions.valueChanged.connect(self._find_stretches)
        tools.changed.connect(self._run)
        tools.save.clicked.connect(lambda: self.actions and self.actions.save_all())
        for signal in (shell.inspector_changed, shell.document.recording_changed):
            signal.connect(self._follow)

    def _method_chosen(self) -> None:
        self._automatic = False
        self._run()

    def _follow(self) -> None:
        shell, recording, tools = self._shell, self._shell.document.recording, self.panel.tools
        if self.actions:
            self.actions.stop()
        if shell.inspected is not self.panel:
            shell.jobs.cancel(JOB)
        elif recording is None:
            # The timeline's place tells what is being opened, or why it cannot be.
            shell.frame.stage.show()
            self.panel.hide()
        else:
            shell.frame.stage.hide()
            self.panel.show()
            if recording.channels is not self._samples:
                self._samples, self._stretches = recording.channels, ()
                self._set_table(())
                self._axis.reset(recording.duration_s)
                self._axis.show(0, recording.duration_s)
                self._automatic = len(recording.channels) > 1 and not self._then_sequential
                tools.method.choose("iva" if self._automatic else "sequential")
                self._then_sequential = False
                self._run()
            elif self.actions is None:
                self._run()

    def _run(self, *, quietly: bool = False) -> None:
        """`quietly` leaves the last result in view until the next one comes."""
        shell, recording, tools = self._shell, self._shell.document.recording, self.panel.tools
        if recording is None:
            return
        method, one_channel = tools.method.current, len(recording.channels) == 1
        moving = method == "sequential" and one_channel
        tools.show_options(one_channel=one_channel)
        table = self._table if self._placed and (quietly or not moving) else None
        options = Options(
            count_in(tools.sources),
            tools.domain.current,
            tools.masks.current,
            self._stretches if moving else (),
            count_in(tools.positions) if moving else None,
            tools.unit.current == "s2",
            shell.document.segmentation,
            table.sites if table else () if moving else self._channels.sites,
            table.sensors if table else (),
        )
        if not quietly:
            if moving and self._placed:
                self._table = None  # its rows were those of other stretches
            self._clear(Notice("Separating…"))
            if not moving:
                self._set_stretch_lane(None)
        work = partial(_separate, recording, None if self._automatic else method, options)
        shell.jobs.submit(JOB, work, partial(self._show, recording), failed=self._refused, title="Separating")

    def _clear(self, notice: Notice) -> None:
        if self.actions:
            self.actions.stop()
        self.actions = None
        self.panel.verdict.fill(None)
        self.panel.result.fill(notice)
        self.panel.side.hide()
        self.panel.tools.save.setEnabled(False)

    def _show(self, recording: Recording, result: tuple[Separation, list[Outline]]) -> None:
        separation, drawn = result
        panel, names = self.panel, separation.channel_names
        if self.actions:
            self.actions.stop()
        self._automatic = False
        panel.tools.method.choose(separation.method)
        panel.tools.show_options(one_channel=len(recording.channels) == 1)
        moving = separation.method == "sequential" and len(recording.channels) == 1
        every = names if moving else names_of(recording)
        if self._table is None or len(self._table.rows) != len(every):
            self._set_table(every)
        assert self._table
        sites = dict(zip(every, self._table.sites, strict=True))
        labels = [sites[name] or str(every.index(name) + 1) for name in names]
        view = SourcesView(separation, drawn, labels)
        self.actions = SourceActions(self._shell, view, separation, recording, self._reopen)
        panel.verdict.fill(SeparationVerdictBar(separation))
        panel.result.fill(view)
        panel.set_places(separation, labels)
        panel.side.show()
        panel.tools.save.setEnabled(True)
        if moving:
            self._set_stretch_lane((self._stretches or separation.stretches, separation.aligned))

    def _refused(self, problem: str) -> None:
        recording, tools = self._shell.document.recording, self.panel.tools
        offers: Offers = {}
        if recording is not None and len(recording.channels) == 1:
            offers = self._offers()
            if tools.method.current == "sequential":
                self._set_stretch_lane((self._stretches, ()))
        self._clear(Notice("Nothing was separated", as_sentence(problem), offers))

    def _offers(self) -> Offers:
        offers = {
            "Open files as channels…": ("Choose a file for each sensor or position", self._channels.ask_files),
            "Try a four-channel patient": ("A generated patient whose sources are known", self._channels.generate),
        }
        library, current = self._shell.library, self._shell.library.current
        paths = [entry.path for entry in library.entries if current and entry.patient == current.patient]
        if len(paths) < 2:
            return offers

        def use_sites() -> None:
            self._then_sequential = True
            self._channels.open_files(paths)

        return {
            "Use this patient's sites": ("Take each of this patient's recordings as a position", use_sites)
        } | offers

    def _set_stretch_lane(self, spans: tuple[tuple[Span, ...], tuple[Span, ...]] | None) -> None:
        drawn = self._shell.document.outlines
        self.stretch_lane = None
        if spans is None or drawn is None:
            self.panel.recording.fill(None)
            return
        self.stretch_lane = lane = StretchLane(self._axis, drawn.sound, *spans)
        lane.setFixedHeight(STRETCH_LANE_PX)
        lane.edited.connect(self._stretches_edited)
        self.panel.recording.fill(container(column(lane, Ruler(self._axis), spacing=0)))

    def _stretches_edited(self, stretches: tuple[Span, ...]) -> None:
        self._stretches = tuple(stretches)
        self._run()

    def _find_stretches(self) -> None:
        self._stretches = ()
        self._run()

    def _set_table(self, names: tuple[str, ...]) -> None:
        sites = self._channels.sites or sites_of(names)
        self._table = SensorTable(names, sites, default_sensors(sites)) if names else None
        self._placed = False
        self.panel.table.fill(self._table)
        if self._table:
            self._table.edited.connect(self._table_edited)
        else:
            self._set_stretch_lane(None)

    def _table_edited(self) -> None:
        self._placed = True
        if self._table and self.stretch_lane is None:
            self._channels.set_sites(self._table.sites)
        self._run(quietly=True)


def _separate(
    recording: Recording, method: str | None, options: Options, progress: Progress
) -> tuple[Separation, list[Outline]]:
    separation = separate(recording, method, options, progress=progress)
    sources = (separation.as_recording(index, recording) for index in range(len(separation.sources)))
    return separation, [Outline.of(analysis_trace(each)) for each in sources]
