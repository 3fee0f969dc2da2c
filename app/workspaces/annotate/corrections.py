"""Passing the corrected segmentation to the document, from which all findings are measured."""

from app.core.document import Document
from processing.annotations import Label
from processing.labelling.proposals import apply_corrections


class Corrections:
    """Keeps `Document.corrected` in step with the edited labels."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._held = False
        self._cycle: list[Label] | None = None
        self._published: object = None, None

    def follow(self, cycle: list[Label] | None, *, afresh: bool) -> None:
        """Take the corrected sounds, or None for the method's. `afresh` is for labels that were just loaded."""
        self._cycle = cycle
        if afresh or not self._held:
            self.publish(afresh=afresh)

    def hold(self, held: bool) -> None:
        """Put off publishing: while no finding is in view, measuring after each key would only slow the editor."""
        self._held = held
        if not held:
            self.publish()

    def publish(self, *, afresh: bool = False) -> None:
        """Give the document the corrected sounds, if they or the method's verdict on the recording have changed."""
        document, cycle = self._document, self._cycle
        proposed = document.proposed
        basis = cycle, (proposed.quality, proposed.order_in_doubt, proposed.faults) if proposed else None
        if afresh or basis != self._published:
            self._published = basis
            if cycle is None or document.recording is None:
                document.set_corrected(None)
            else:
                document.set_corrected(apply_corrections(cycle, document.recording.duration_s, proposed))
