"""Verdicts on a whole recording: done, not done, unusable and flagged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from app.workspaces.annotate.session import LabelSession
from processing.formats.labels.common import count
from processing.labelling.checks import find_problems, labelled_span_s
from processing.labelling.consensus import RaterDisagreement
from processing.labelling.label_set import Edit, LabelSet
from processing.labelling.names import has_sound
from processing.segmentation.wording import ORDER_IN_DOUBT

CHECK_THE_ORDER = f"{ORDER_IN_DOUBT}: Q exchanges them."
# With less of a recording labelled, the work was more likely broken off than finished.
LEAST_LABELLED_SHARE = 0.5


@dataclass(frozen=True)
class Objection:
    """Why a recording should not count as done."""

    text: str
    can_be_overruled: bool = False


class Completion:
    """Sets the open recording's status, and objects to finishing one whose labels look incomplete."""

    def __init__(
        self,
        session: LabelSession,
        proposals_pending: Callable[[], bool],
        open_next: Callable[[bool], None],
        say: Callable[[str], None],
    ) -> None:
        """Take the callbacks: `proposals_pending` tells whether proposals are still to come, and `say` shows a hint.

        `open_next` opens the next recording, and is told whether a step was taken that undo should come back to.
        """
        self._session, self._proposals_pending, self._open_next, self._say = session, proposals_pending, open_next, say
        # The labels at which finishing, and accepting all, were last held back.
        self._objected_to: LabelSet | None = None
        self._warned_of_order: LabelSet | None = None

    def finish(self) -> None:
        """Accept every proposal, mark the recording as done, and go on. Open warnings need a second call."""
        session = self._session
        if (edit := self._accepting_all("Done")) is None:
            return
        found = self._objection(edit)
        if session.order_in_doubt and (found is None or found.can_be_overruled):
            found = Objection(f"{CHECK_THE_ORDER} {found.text if found else ''}".strip(), can_be_overruled=True)
        overruled = self._objected_to is session.labels or (session.state.done and not edit)
        if found and not (found.can_be_overruled and overruled):
            self._objected_to = session.labels
            self._say(found.text + " D again finishes it as it is." * found.can_be_overruled)
        else:
            self._conclude(edit, done=True, unusable=False)

    def accept_all(self) -> None:
        """Accept every proposal, and stay with the recording. A doubt about S1 and S2 needs a second call."""
        session = self._session
        if (edit := self._accepting_all("Accept all")) is None:
            return
        if session.order_in_doubt and self._warned_of_order is not session.labels:
            self._warned_of_order = session.labels
            self._say(f"{CHECK_THE_ORDER} A again accepts them as they are.")
        else:
            self.accept(edit)

    def accept(self, edit: Edit) -> None:
        """Make an edit that accepts proposals. With the last, the recording is done, unless there is an objection."""
        session = self._session
        if len(edit.removed) < len(session.labels.proposals):
            session.edit(edit)
            return
        found = self._objection(edit)
        session.edit(edit, done=session.state.done or not (found or session.state.unusable))
        self._say(found.text if found else "Nothing is left to check. D opens the next recording.")

    def settle(self, edit: Edit, rest: tuple[RaterDisagreement, ...], *, unusable: bool = False) -> None:
        """Make the edit that settles a disagreement. With the last, finish and go on, unless there is an objection."""
        session = self._session
        found = None if rest or unusable else self._objection(edit, settled=True)
        done = not (rest or found or unusable or session.labels.proposals or session.state.unusable)
        session.edit(edit, disagreements=rest, done=done, unusable=unusable or session.state.unusable)
        if done or unusable:
            self._open_next(True)
        elif found:
            self._say(f"All is settled, but the recording is not done. {found.text}")

    def reopen(self) -> None:
        """Mark the recording as neither done nor unusable. What was accepted stays so."""
        self._session.edit(Edit("Not done"), done=False, unusable=False)
        self._say("This recording is not done. Shift+Enter marks the selected labels as unchecked.")

    def toggle_unusable(self) -> None:
        """Judge the recording unusable and go on, or take that verdict back."""
        if self._session.state.unusable:
            self._session.edit(Edit("Usable"), unusable=False)
        else:
            self._conclude(Edit("Unusable"), done=False, unusable=True)

    def toggle_flag(self) -> None:
        """Flag the recording for a second look, or remove the flag and its reason."""
        self._session.edit(Edit("Flag"), flagged=not self._session.state.flagged, flag_reason="")

    def set_flag_reason(self, text: str) -> None:
        """Store why the recording is flagged. Does nothing if it is not."""
        if self._session.state.flagged:
            self._session.edit(Edit("Reason for the flag"), flag_reason=text.strip())

    def _accepting_all(self, title: str) -> Edit | None:
        if self._proposals_pending():
            self._say("The proposals are not here yet.")
            return None
        return replace(self._session.editor.accept(self._session.labels.proposals), title=title)

    def _objection(self, edit: Edit, *, settled: bool = False) -> Objection | None:
        """What speaks against finishing after an edit, which may have `settled` the last disagreement."""
        session, labels = self._session, self._session.labels.edited(edit)
        if (disagreements := session.state.disagreements) and not settled:
            return Objection(f"{count(len(disagreements), 'disagreement')} to settle first.")
        if not has_sound(labels):
            return Objection("No sound is labelled. Label it, or press V if the recording is unusable.")
        if session.recording is None:
            return None
        duration_s = session.recording.duration_s
        if problems := find_problems(labels, duration_s):
            return Objection(f"{count(len(problems), 'open warning')}: W goes there.", can_be_overruled=True)
        # The raters of a merged set have each confirmed how far their labels reach.
        if not session.state.raters and (span_s := labelled_span_s(labels)) < LEAST_LABELLED_SHARE * duration_s:
            return Objection(f"Only {span_s:,.1f} s of {duration_s:,.1f} s are labelled.", can_be_overruled=True)
        return None

    def _conclude(self, edit: Edit, *, done: bool, unusable: bool) -> None:
        before = self._session.state, self._session.labels
        self._session.edit(edit, done=done, unusable=unusable)
        self._open_next(before != (self._session.state, self._session.labels))
