"""The parts of the editor, joined: the lanes, the panel, the work queue and the commands on one selection."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from app.workspaces.annotate import commands
from app.workspaces.annotate.command_menus import CommandMenus
from app.workspaces.annotate.comparison import ComparisonController
from app.workspaces.annotate.completion import Completion
from app.workspaces.annotate.edit_actions import NOTE, EditActions
from app.workspaces.annotate.proposals import ProposalReview
from app.workspaces.annotate.queue.navigation import QueueNavigation
from app.workspaces.annotate.queue.prefetch import Prefetch
from app.workspaces.annotate.queue.resume import Resume
from app.workspaces.annotate.queue.work_queue import WorkQueue
from app.workspaces.annotate.selection import Selection
from app.workspaces.annotate.session import LabelSession
from app.workspaces.annotate.storage.exporting import LabelExporter
from app.workspaces.annotate.storage.importing import LabelImport
from app.workspaces.annotate.team.adjudication import Adjudication
from app.workspaces.annotate.team.agreement import AgreementController
from app.workspaces.annotate.team.fine_tuning import FineTuning
from app.workspaces.annotate.team.raters import RaterChoice
from app.workspaces.annotate.team.scheme import SchemeController
from app.workspaces.review.segmentation import SegmentationController
from processing.labelling.names import MURMUR
from processing.segmentation.wording import ORDER_IN_DOUBT
from widgets.annotate.guides import Guides
from widgets.annotate.keyboard import KeyboardGuard
from widgets.annotate.lane_editor import LaneEditor
from widgets.annotate.panel import AnnotatePanel
from widgets.annotate.toolbar import Toolbar

if TYPE_CHECKING:
    from app.window.shell import Shell

# Of the timeline's height: the lanes must not squeeze the waveform.
TRACE_SHARE = 0.64


class LabelEditor(QObject):
    """Builds the editor's widgets and controllers, and connects their signals."""

    def __init__(
        self,
        shell: Shell,
        session: LabelSession,
        segmenting: SegmentationController,
        importer: LabelImport,
        exporter: LabelExporter,
        workspace: QObject,
    ) -> None:
        super().__init__(workspace)
        self._shell, self._session, self._importer, self.exporter = shell, session, importer, exporter
        self._shown = False
        self._other_share = TRACE_SHARE
        self.keyboard = KeyboardGuard(shell.window, shell.timeline)
        self.toolbar, self.lanes, self.panel = Toolbar(), LaneEditor(shell.axis), AnnotatePanel()
        self.guides = Guides(shell.timeline.waveform)
        say = self.toolbar.say
        self.selection = Selection(shell, session, workspace)
        self.edits = EditActions(shell, session, self.selection, say)
        self.completion = Completion(
            session, lambda: self.proposals.pending, lambda took_step: self.navigation.open_next(took_step), say
        )
        self.proposals: ProposalReview = ProposalReview(
            shell, session, segmenting, self.selection, self.completion, say
        )
        self.comparison = ComparisonController(shell, session, self.selection, self.panel, self.lanes, say)
        self.adjudication = Adjudication(shell, session, self.selection, self.panel, self.completion, say)
        # In this order: a newly listed folder decides the label set, whose statuses and position then follow.
        self.raters = RaterChoice(shell, session, self)
        self.queue = WorkQueue(shell, session, segmenting, self)
        self.navigation: QueueNavigation = QueueNavigation(shell, session, self.queue, exporter, say)
        self._resume = Resume(shell, session, self)
        self._prefetch = Prefetch(shell, segmenting, self._upcoming, self)
        self.agreement = AgreementController(shell, session, self.raters, self.queue)
        self.fine_tuning = FineTuning(shell, session, segmenting, self.queue)
        self.scheme = SchemeController(shell, session, self._taken_keys, self)
        self.commands = CommandMenus(shell, self.keyboard, commands.built_in_commands(self))
        self._fill_toolbar()
        for lane in (self.comparison.other_lane, self.adjudication.lanes, self.lanes):
            shell.timeline.add_lane(lane)
        self._join_lanes()
        self._join_panel()
        session.changed.connect(self._show_labels)
        session.persistence.state_changed.connect(self._show_saving)
        self.selection.changed.connect(self._show_selection)
        self.comparison.checked.connect(self.queue.follow)
        self.scheme.changed.connect(self._show_scheme)
        self.raters.changed.connect(self._show_labels)
        for signal in (self.raters.changed, importer.imported_many):
            signal.connect(lambda: self.queue.read_statuses())
        shell.document.segmentation_changed.connect(self._shade)
        shell.document.proposed_changed.connect(self._renew_proposals)
        shell.library.listed.connect(self._load_scheme)

    def show(self, shown: bool) -> None:
        """Show or hide the editor's parts, as Annotate comes into view or leaves it."""
        self._shown = shown
        for part in (self.toolbar, self.lanes, self.guides):
            part.setVisible(shown)
        self._shell.timeline.names.setVisible(not shown)
        self._other_share = self._shell.timeline.set_trace_share(self._other_share)
        # The label set changes while those that follow it are idle.
        parts = (self.raters, self.queue, self._resume)
        for each in parts if shown else parts[::-1]:
            each.show(shown)
        self._session.corrections.hold(shown)
        self._shade()
        self.comparison.show_other_lane(shown)
        self._load_scheme()
        self._show_labels()
        self._renew_proposals()

    def next_disagreement(self) -> None:
        """Go to the raters' next disagreement, or else to the next of the comparison."""
        (self.adjudication.next if self.adjudication.current else self.comparison.next_disagreement)()

    def edit_flag_reason(self) -> None:
        """Flag the recording, and let the user type why."""
        if not self._session.state.flagged:
            self.completion.toggle_flag()
        self.panel.flag_reason.begin()

    def take_offer(self) -> None:
        """Use the labels that were found beside the recording."""
        if not self._importer.take_offer():
            self.toolbar.say("No label file lies beside this recording.")

    def add_note(self) -> None:
        """Add a free note, and let the user type it."""
        self.edits.name(NOTE)
        self.edit_text()

    def edit_text(self) -> None:
        """Give the keyboard to the selected label's text, or to the selected murmurs' details."""
        details = self.panel.details
        if {label.text for label in self.selection.labels} == {MURMUR}:
            details.murmur["timing"].setFocus()
        elif self.selection.labels:
            details.name.begin()

    def escape(self) -> None:
        """Cancel a drag, and select nothing."""
        self.lanes.cancel_drag()
        self.selection.clear()

    def _upcoming(self) -> Path | None:
        return self.queue.next_unfinished() if self._shown else None

    def _taken_keys(self) -> set[str]:
        return self.commands.taken_keys()

    def _fill_toolbar(self) -> None:
        toolbar, actions, menus = self.toolbar, self._shell.menus.actions, self.commands.menus
        toolbar.add_menu("tag-plus-outline", "Label", "Add a label, or relabel the selection", menus[commands.LABEL])
        for section in (commands.CHECK, commands.ADJUST):
            toolbar.add_group(self.commands.tools(section))
        toolbar.add_group(
            [("undo", actions["Undo"]), ("redo", actions["Redo"]), ("keyboard-outline", self.commands.sheet_action)]
        )
        toolbar.add_menu(
            "account-group-outline", "Team", "Raters, agreement, data sets and fine-tuning", menus[commands.TEAM]
        )
        self._shell.timeline.add_toolbar(toolbar)

    def _join_lanes(self) -> None:
        lanes, edits = self.lanes, self.edits
        lanes.pressed.connect(self._shell.timeline.setFocus)
        lanes.picked.connect(self.selection.choose)
        lanes.pointed.connect(self._point)
        lanes.drawn.connect(edits.draw)
        lanes.double_clicked.connect(edits.add_in)
        lanes.opened.connect(self.edit_text)
        lanes.moved.connect(edits.move)
        lanes.resized.connect(edits.place)
        lanes.previewed.connect(self.guides.set_preview)
        menu = QMenu(lanes)
        menu.addMenu(self.commands.menus[commands.LABEL])
        menu.addActions([action for _, action in self.commands.tools(commands.CHECK, commands.ADJUST)])
        lanes.menu_requested.connect(menu.popup)

    def _join_panel(self) -> None:
        panel, edits, controls = self.panel, self.edits, self.queue.controls
        panel.finish.clicked.connect(self.completion.finish)
        panel.flag.clicked.connect(self.completion.toggle_flag)
        panel.unusable.clicked.connect(self.completion.toggle_unusable)
        panel.flag_reason.committed.connect(self.completion.set_flag_reason)
        panel.rater.clicked.connect(self.raters.ask)
        panel.table.picked.connect(self.selection.go_to)
        panel.details.name.committed.connect(edits.rename)
        panel.details.described.connect(edits.describe)
        panel.details.retimed.connect(edits.place)
        self.keyboard.watch(*panel.details.fields, panel.flag_reason, controls.search, controls.filter, controls.order)

    def _point(self, time_s: float) -> None:
        self._shell.axis.select(None)
        if not self._shell.player.playing:
            self._shell.playback.seek(time_s)

    def _shade(self) -> None:
        """Here the guides shade the waveform, straight from the labels."""
        self._shell.timeline.set_segmentation(None if self._shown else self._shell.document.segmentation)

    def _renew_proposals(self) -> None:
        if self._shown:
            self.proposals.renew()

    def _load_scheme(self) -> None:
        if self._shown:
            self.scheme.load()

    def _show_scheme(self) -> None:
        self.lanes.set_scheme(self._session.scheme)
        self.commands.set_custom(commands.custom_commands(self, self._session.scheme))
        self.commands.enable(shown=self._shown)

    def _show_labels(self) -> None:
        session, panel, labels = self._session, self.panel, self._session.labels
        self.commands.enable(shown=self._shown)
        self.adjudication.refresh(shown=self._shown)
        if not self._shown:
            return
        is_open, state = session.recording is not None, session.state
        self.lanes.cancel_drag()
        self.lanes.set_labels(labels)
        self.lanes.setEnabled(is_open)
        panel.table.set_rows(labels)
        panel.set_progress(session.status if is_open else None, len(labels) - len(labels.proposals), len(labels))
        panel.set_verdicts(flagged=state.flagged, flag_reason=state.flag_reason, unusable=state.unusable)
        panel.set_rater(self.raters.description)
        self.toolbar.set_standing_hint(*self._standing_hint())
        self.comparison.refresh()
        self._show_saving()
        self._show_selection()

    def _standing_hint(self) -> tuple[str, bool]:
        """What the hint line says while nothing else is to be said, and whether that is a warning."""
        session = self._session
        if session.order_in_doubt:
            return f"{ORDER_IN_DOUBT} in this whole recording. Listen, and press Q if they are.", True
        if session.state.unusable:
            return "This recording is judged unusable, and goes into no data set. V takes that back.", False
        if session.state.disagreements:
            return (
                "Choose whose labels are right, with the keys on the right. H plays the place, and G skips it.",
                False,
            )
        if session.state.flagged:
            return "A flagged recording does not count as done. F removes the flag.", False
        if session.blind:
            return "Press . to reach the next sound and 1 or 2 to label it, or tap them in during playback.", False
        return "Enter accepts a beat, D finishes the recording, and ? shows all keys.", False

    def _show_selection(self) -> None:
        if not self._shown:
            return
        labels, chosen = self._session.labels, self.selection.labels
        self.lanes.set_chosen(chosen)
        self.guides.set_labels(labels, chosen)
        self.panel.details.set_chosen(chosen)
        if self.panel.table.rows is labels:
            self.panel.table.select(labels.positions(chosen))

    def _show_saving(self) -> None:
        persistence = self._session.persistence
        if persistence.failing:
            self.panel.set_saving("Not saved", "See the message at the top of the window")
        elif not persistence.saved:
            self.panel.set_saving("Saving…", "Each edit is saved within a second")
        elif place := persistence.place:
            self.panel.set_saving("Saved elsewhere" if place.diverted else "Saved", str(place.path))
        else:
            self.panel.set_saving("Saves as you work", "The labels go in a file beside the recording")
