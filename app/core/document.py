"""The open recording and what is known about it. Controllers change it; everything else follows its signals."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from processing.annotations import Segmentation
from processing.preprocessing.outline import Outlines
from processing.recording import Recording, Trace


class Document(QObject):
    """The state that all views share. Each setter emits the signals of what it changed."""

    closing = Signal()
    """The recording is about to go, because another opens or the program ends: save now."""
    recording_changed = Signal()
    """`recording` is None between two recordings, and after one failed to open."""
    sound_changed = Signal()
    """`playback_trace` or `outlines` changed: with the recording, or by denoising or a choice of channels."""
    proposed_changed = Signal()
    segmentation_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.recording: Recording | None = None
        self.playback_trace: Trace | None = None
        """What plays. Measurements always take `recording`."""
        self.outlines: Outlines | None = None
        """What is drawn."""
        self.proposed: Segmentation | None = None
        """What the chosen method found; None while it runs, or if it failed."""
        self.problem = ""
        """Why the method failed."""
        self.corrected: Segmentation | None = None
        """The sounds as a person's labels have them."""
        self.undo_stack = QUndoStack(self)

    @property
    def segmentation(self) -> Segmentation | None:
        """The sounds that all findings are measured from."""
        return self.corrected or self.proposed

    def set_recording(self, recording: Recording | None, outlines: Outlines | None) -> None:
        """Replace the recording, and forget its segmentation and undo history."""
        if self.recording is not None:
            self.closing.emit()
        self.recording, self.outlines = recording, outlines
        self.playback_trace = recording.sound if recording else None
        self.proposed, self.corrected, self.problem = None, None, ""
        self.undo_stack.clear()
        self.recording_changed.emit()
        self.sound_changed.emit()
        self.segmentation_changed.emit()

    def set_sound(self, playback_trace: Trace, outlines: Outlines) -> None:
        """Play and draw the open recording in another form."""
        self.playback_trace, self.outlines = playback_trace, outlines
        self.sound_changed.emit()

    def set_proposed(self, segmentation: Segmentation | None, problem: str = "") -> None:
        """Take the segmenter's result, or None with the `problem` that stopped it."""
        self.proposed, self.problem = segmentation, problem
        self.proposed_changed.emit()
        if self.corrected is None:
            self.segmentation_changed.emit()

    def set_corrected(self, segmentation: Segmentation | None) -> None:
        """Take the segmentation of the user's labels; None returns to the segmenter's."""
        if segmentation is not self.corrected:
            self.corrected = segmentation
            self.segmentation_changed.emit()
