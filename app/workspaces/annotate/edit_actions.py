"""What the editing keys and the mouse do to the selection."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from app.workspaces.annotate.selection import Selection
from app.workspaces.annotate.session import LabelSession
from processing.annotations import Label
from processing.labelling import placement
from processing.labelling.label_set import Edit
from processing.labelling.names import COMPONENTS, SOUNDS
from processing.labelling.scheme import AnyLane

if TYPE_CHECKING:
    from app.window.shell import Shell

NUDGE_S = 0.005
PLAYED_AROUND_S = 0.05
NOTE = "note"


class EditActions:
    """Turns the user's commands into undoable edits of the selection. `say` shows a hint where one cannot apply."""

    def __init__(self, shell: Shell, session: LabelSession, selection: Selection, say: Callable[[str], None]) -> None:
        self._shell, self._session, self._selection, self._say = shell, session, selection, say

    def name(self, text: str) -> None:
        """Tap a label during playback; else label the selected time, relabel the selection, or add at the cursor."""
        session, selection, editor = self._session, self._selection, self._session.editor
        chosen, cursor_s, scheme = selection.labels, selection.cursor_s, session.scheme
        if self._shell.player.playing and not self._shell.axis.selection:
            self._tap(text, cursor_s)
        elif span := self._shell.axis.selection:
            self._do(editor.add(text, [span]))
        elif not chosen:
            self._do(editor.add(text, [placement.span_at(text, cursor_s, session.labels, selection.envelope)]))
        elif all(scheme.lane_of(label.text) == scheme.lane_of(text) for label in chosen) and scheme.is_known(text):
            self.rename(text)
        else:
            edit = editor.add(text, placement.spans_on(text, chosen, session.labels, cursor_s))
            self._do(edit)
            # The sounds stay selected, so that A2 and P2 are two keys.
            if text in COMPONENTS:
                selection.choose(label for label in chosen if label in session.labels)

    def add_in(self, lane: AnyLane, time_s: float) -> None:
        """Add the label that is most likely meant at a time in a lane."""
        labels, text = self._session.labels, self._likely_name(lane, time_s)
        self._do(self._session.editor.add(text, [placement.span_at(text, time_s, labels, self._selection.envelope)]))

    def draw(self, lane: AnyLane, start_s: float, end_s: float) -> None:
        """Add the label that is most likely meant on a span in a lane."""
        text = self._likely_name(lane, start_s)
        self._do(self._session.editor.add(text, [(start_s, end_s)]))

    def rename(self, text: str) -> None:
        """Give the selected labels a new text."""
        self._change(lambda chosen: self._session.editor.rename(chosen, text))

    def describe(self, key: str, value: str) -> None:
        """Set one detail of the selected murmurs."""
        self._change(lambda chosen: self._session.editor.describe(chosen, key, value))

    def move(self, by_s: float) -> None:
        """Move the selected labels by a time."""
        self._change(lambda chosen: self._session.editor.move(chosen, by_s))

    def place(self, label: Label, start_s: float, end_s: float) -> None:
        """Give a label a new start and end. A typed time can arrive after its label or recording has gone."""
        if label in self._session.labels:
            self._do(self._session.editor.place(label, (start_s, end_s)))

    def nudge(self, by: int) -> None:
        """Move the selected labels, or else the cursor, a step later (1) or earlier (-1)."""
        if self._selection.labels:
            self.move(by * NUDGE_S)
        else:
            self._selection.move_cursor(by)

    def nudge_start(self, by: int) -> None:
        """Move the start of the selected labels by a step."""
        self._change(lambda chosen: self._session.editor.stretch(chosen, start_by_s=by * NUDGE_S))

    def nudge_end(self, by: int) -> None:
        """Move the end of the selected labels by a step, or else select time from the cursor."""
        if self._selection.labels:
            self._change(lambda chosen: self._session.editor.stretch(chosen, end_by_s=by * NUDGE_S))
        else:
            self._selection.sweep(by)

    def snap(self) -> None:
        """Fit the selected labels to the sound under them."""
        self._change(lambda chosen: self._session.editor.snap(chosen, self._selection.envelope))

    def split(self) -> None:
        """Cut the selected labels at the cursor."""
        self._change(lambda chosen: self._session.editor.split(chosen, self._selection.cursor_s))

    def merge(self) -> None:
        """Merge the selected labels, or one with the next in its lane."""
        chosen = self._selection.labels
        if len(chosen) == 1 and (following := self._selection.neighbour(1)):
            chosen = [*chosen, following]
        if len(chosen) > 1 and len({self._session.scheme.lane_of(label.text) for label in chosen}) == 1:
            self._do(self._session.editor.merge(chosen))
        else:
            self._say("Select labels of one lane to merge.")

    def delete(self) -> None:
        """Delete the selected labels, or those that lie within the selected time."""
        span = self._shell.axis.selection
        if span and (within := [each for each in self._session.labels.between(*span) if _within(each, *span)]):
            self._selection.choose(within)
        self._change(self._session.editor.delete)

    def swap(self) -> None:
        """Exchange S1 and S2 from the selection, or the cursor, to the end."""
        chosen, span = self._selection.labels, self._shell.axis.selection
        from_s = chosen[0].centre_s if chosen else span[0] if span else self._selection.cursor_s
        edit = self._session.editor.swap_from(from_s)
        self._session.edit(edit)
        sounds = [label for label in edit.added if label.text in SOUNDS]
        self._selection.choose(sounds[:1])
        self._say(f"Exchanged {len(sounds):,} sounds from here on." if sounds else "There are no sounds from here on.")

    def swap_all(self) -> None:
        """Exchange S1 and S2 in the whole recording."""
        exchanged = self._session.exchange_s1_s2()
        self._say("S1 and S2 are exchanged in the whole recording." if exchanged else "There are no sounds.")

    def unaccept(self) -> None:
        """Turn the selected accepted labels back into proposals."""
        self._change(self._session.editor.unaccept)

    def play(self) -> None:
        """Play the selected labels, or the selected time."""
        chosen = self._selection.labels
        if span := (chosen[0].start_s, max(label.end_s for label in chosen)) if chosen else self._shell.axis.selection:
            self._shell.player.play_span(max(span[0] - PLAYED_AROUND_S, 0.0), span[1] + PLAYED_AROUND_S)
        else:
            self._say("Select a label to play it.")

    def _likely_name(self, lane: AnyLane, time_s: float) -> str:
        if isinstance(lane, str):
            return self._session.scheme.first_in(lane)
        return placement.likely_name(lane, time_s, self._session.labels)

    def _tap(self, text: str, time_s: float) -> None:
        session = self._session
        if text in SOUNDS and (there := placement.tapped_sound(session.labels, time_s)):
            self._do(session.editor.rename([there], text))
        else:
            span = placement.span_at(text, time_s, session.labels, self._selection.envelope, tapped=True)
            self._do(session.editor.add(text, [span]))

    def _change(self, make: Callable[[Sequence[Label]], Edit]) -> None:
        chosen = self._selection.labels
        if not chosen:
            self._say("Select a label first: click it, or press →.")
        elif edit := make(chosen):
            gone = set(map(id, edit.removed))
            self._selection.apply(edit, [*(label for label in chosen if id(label) not in gone), *edit.added])

    def _do(self, edit: Edit) -> None:
        if edit:
            self._selection.apply(edit, edit.added)


def _within(label: Label, start_s: float, end_s: float) -> bool:
    return start_s <= label.centre_s <= end_s and label.end_s - label.start_s <= 2 * (end_s - start_s)
