"""Checking the proposals: accepting them, finding the least certain ones, and proposing again."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.workspaces.annotate.completion import Completion
from app.workspaces.annotate.selection import Selection
from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.segmentation import SegmentationController
from processing.annotations import Label, Segmentation
from processing.labelling import proposals
from processing.labelling.cycle import origin_of
from processing.recording import Recording
from processing.segmentation import segment

if TYPE_CHECKING:
    from app.window.shell import Shell

JOB = "propose again"


class ProposalReview:
    """The commands that accept proposals, step through them, and run the segmenter again."""

    def __init__(
        self,
        shell: Shell,
        session: LabelSession,
        segmenting: SegmentationController,
        selection: Selection,
        completion: Completion,
        say: Callable[[str], None],
    ) -> None:
        self._shell, self._session, self._selection, self._say = shell, session, selection, say
        self._segmenting, self._completion = segmenting, completion
        self._least_certain: Label | None = None
        session.label_set_changed.connect(lambda: shell.jobs.cancel(JOB))

    @property
    def pending(self) -> bool:
        """Whether proposals are still on their way."""
        session, document = self._session, self._shell.document
        first = document.proposed is None and not (document.problem or session.cycle_is_edited or session.blind)
        return first or self._shell.jobs.running(JOB)

    def accept_beat(self) -> None:
        """Accept the selected beat, or the first one to check in view, and go to the next."""
        session, selection, axis = self._session, self._selection, self._shell.axis
        if self.pending and not session.labels.proposals:
            self._say("The proposals are not here yet.")
            return
        chosen = selection.labels or (session.labels.between(*axis.selection) if axis.selection else ())
        if not chosen:
            from_s = selection.cursor_s if axis.start_s <= selection.cursor_s <= axis.end_s else axis.start_s
            first = proposals.next_proposal(session.labels, from_s)
            # What is out of view is shown first: nothing is accepted unseen.
            chosen = [first] if first and axis.start_s <= first.end_s and first.start_s <= axis.end_s else []
        beat = proposals.beat_of(session.labels, chosen[0]) if len(chosen) == 1 else chosen
        if (edit := session.editor.accept(beat)) or not session.labels.proposals:
            self._completion.accept(edit)
        from_s = beat[-1].centre_s if beat else selection.cursor_s
        if following := proposals.next_proposal(session.labels, from_s):
            selection.go_to([following])
        else:
            selection.clear()

    def go_to_least_certain(self) -> None:
        """Go to the least certain proposal; called again, to the next."""
        again = any(label is self._least_certain for label in self._selection.labels)
        self._least_certain = proposals.least_certain(self._session.labels, self._least_certain if again else None)
        if self._least_certain:
            self._selection.go_to([self._least_certain])
        else:
            self._say("Nothing is left to check.")

    def propose_again(self) -> None:
        """Run the learned segmenter again, with the confirmed sounds as fixed points."""
        session, recording = self._session, self._session.recording
        if recording is None:
            return
        if session.blind:
            self._say("You are labelling blind to the proposals.")
            return
        self._say("Proposing again…")
        self._segment(recording, self._proposed)

    def renew(self) -> None:
        """Replace stored proposals of another model by those of the fine-tuned one, where nobody has checked."""
        session, proposed = self._session, self._shell.document.proposed
        if not (session.recording and proposed and self._segmenting.model and proposed.method == "learned"):
            return
        origin = origin_of(proposed)
        if not session.blind and any(label.origin != origin for label in session.labels.cycle if label.proposed):
            self._segment(session.recording, self._renewed)

    def _segment(self, recording: Recording, done: Callable[[Segmentation], None]) -> None:
        session = self._session
        fixed, model = proposals.fixed_sounds(session.labels), self._segmenting.model
        proposed = self._shell.document.proposed
        frames = proposed.frames if proposed else None
        self._shell.jobs.submit(
            JOB,
            lambda progress: segment(recording, "learned", progress=progress, model=model, fixed=fixed, frames=frames),
            done,
            failed=lambda problem: self._shell.warn(f"There are no new proposals: {problem}."),
            title="Proposing again",
        )

    def _renewed(self, segmentation: Segmentation) -> None:
        self._session.edit(proposals.renew_proposals(self._session.labels, segmentation))
        self._say("The fine-tuned model has proposed again where nothing was checked.")

    def _proposed(self, segmentation: Segmentation) -> None:
        session = self._session
        edit = proposals.propose_again(session.labels, segmentation, session.deleted())
        session.edit(edit)
        kept = len(proposals.fixed_sounds(session.labels))
        self._say(f"{len(edit.added):,} proposals around your {kept:,} sounds.")
