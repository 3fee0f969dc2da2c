"""A progress bar for counts."""

from PySide6.QtWidgets import QProgressBar

from widgets.common.controls import describe


class CountBar(QProgressBar):
    """A progress bar without text, which `name` describes to a screen reader."""

    def __init__(self, name: str) -> None:
        super().__init__(textVisible=False)
        describe(self, name)

    def set_count(self, done: int, total: int) -> None:
        """Show `done` of `total` with the next paint. Qt would paint the window now, and again when the edit ends."""
        if (done, max(total, 1)) != (self.value(), self.maximum()):
            self.setUpdatesEnabled(False)
            self.setMaximum(max(total, 1))
            self.setValue(done)
            self.setUpdatesEnabled(True)
