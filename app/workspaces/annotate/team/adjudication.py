"""Settling the raters' disagreements on the open recording, with one key each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.workspaces.annotate.completion import Completion
from app.workspaces.annotate.selection import Selection
from app.workspaces.annotate.session import LabelSession
from processing.curation.raters import merge_recording
from processing.errors import InputError, reason
from processing.labelling.consensus import RaterDisagreement, is_unusable, with_notes
from processing.labelling.label_set import Edit
from widgets.annotate.panel import AnnotatePanel
from widgets.annotate.team.settling import RaterLanes

if TYPE_CHECKING:
    from app.window.shell import Shell

# In a wider view, edges that differ by 40 ms look alike.
WIDEST_VIEW_S, LEAD_S = 3.0, 0.6


class Adjudication(QObject):
    """Shows the raters' open disagreements one at a time, and applies the adjudicator's choice."""

    def __init__(
        self,
        shell: Shell,
        session: LabelSession,
        selection: Selection,
        panel: AnnotatePanel,
        completion: Completion,
        say: Callable[[str], None],
    ) -> None:
        super().__init__(selection)
        self._shell, self._session, self._selection, self._panel = shell, session, selection, panel
        self._completion, self._say = completion, say
        self.lanes = RaterLanes(shell.axis)
        self.current: RaterDisagreement | None = None
        self._listed: Sequence[RaterDisagreement] = ()
        panel.settling.table.picked.connect(self._picked)
        panel.settling.chosen.connect(self.settle)

    def refresh(self, *, shown: bool) -> None:
        """Show the open recording's disagreements, and go to any that undo has brought back."""
        disagreements = self._session.state.disagreements if shown else ()
        if disagreements == self._listed:
            return
        returned = [each for each in disagreements if each not in self._listed]
        self._listed = disagreements
        self.lanes.set_disagreements(disagreements)
        self._panel.set_disagreements(disagreements)
        from_s = self.current.start_s if self.current else 0.0
        self._go_to(
            next(iter([*returned, *(each for each in disagreements if each.start_s >= from_s), *disagreements]), None)
        )

    def next(self) -> None:
        """Go to the next disagreement, or from the last to the first, and leave this one open."""
        listed = self._listed
        self._go_to(listed[(listed.index(self.current) + 1) % len(listed)] if self.current else None)

    def settle(self, rater: int | None) -> None:
        """Use the labels of the rater with this index at the current disagreement; None keeps the final set's."""
        session, axis, current = self._session, self._shell.axis, self.current
        if current is None:
            self._say("Nothing is left to settle here. Shift+S merges the raters' sets.")
        elif rater is not None and rater >= len(current.choices):
            self._say(f"This recording has only {len(current.choices)} raters.")
        elif current.end_s < axis.start_s or current.start_s > axis.end_s:
            # Nothing is settled unseen.
            self._go_to(current)
        else:
            chosen = () if rater is None else current.choices[rater][1]
            unusable = is_unusable(chosen)
            edit = replace(session.editor.insert(() if unusable else chosen), title="Settle")
            rest = tuple(each for each in session.state.disagreements if each != current)
            self._completion.settle(edit, rest, unusable=unusable)

    def merge_again(self) -> None:
        """Replace the open recording's final set by a new merge of the raters' sets, as one step."""
        session = self._session
        if session.store.rater or not (session.recording and session.recording.path):
            self._say("The raters' labels are merged into the final set. Change to it first (Shift+R).")
            return
        custom_names = list(session.scheme.lane_by_name)
        try:
            merged = merge_recording(session.recording.path, session.store, custom_names)
        except (InputError, OSError) as error:
            self._shell.warn(f"The raters' labels were not merged: {reason(error)}.")
            return
        if merged is None:
            self._say("Two raters or more must have finished this recording.")
            return
        state = replace(merged[1], flagged=session.state.flagged, flag_reason=session.state.flag_reason)
        edit = Edit(
            "Merge the raters' labels", list(session.labels), with_notes(merged[0], session.labels, custom_names)
        )
        session.edit(edit, **{each.name: getattr(state, each.name) for each in fields(state)})

    def _picked(self, rows: Sequence[RaterDisagreement]) -> None:
        if rows:
            self._go_to(rows[0])

    def _go_to(self, disagreement: RaterDisagreement | None) -> None:
        self.current = disagreement
        self.lanes.set_current(disagreement)
        self._panel.settling.set_current(disagreement)
        self._selection.clear()
        if disagreement:
            self._panel.show_tab("compare")
            axis, length_s = self._shell.axis, disagreement.end_s - disagreement.start_s
            if axis.width_s > WIDEST_VIEW_S and disagreement.kind != "usability":
                start_s = disagreement.start_s - max(WIDEST_VIEW_S - length_s, LEAD_S) / 2
                axis.show(start_s, start_s + WIDEST_VIEW_S)
            self._selection.show(disagreement.start_s, disagreement.end_s)
            axis.select((disagreement.start_s, disagreement.end_s))
