"""The split in the findings panel."""

from PySide6.QtWidgets import QWidget

from widgets.common.controls import STRETCH, IconButton, column, label, plain_tip, restyled, row


class SplitSection(QWidget):
    """The split's summary, and the button that opens its inspector with the shortcut `keys`."""

    def __init__(self, keys: str) -> None:
        super().__init__()
        self.summary = label("", "strong", wrap=True)
        self.summary.setAccessibleName("Split of S2")
        self.inspect = IconButton("magnify", "Inspect", f"See and hear A2 and P2, beat by beat ({keys})", text=True)
        self.overruled = False
        heading = row(label("SECOND SOUND", "heading"), STRETCH, self.inspect)
        self.setLayout(column(heading, self.summary, spacing=2))

    def show_text(self, text: str, meaning: str = "", *, inspectable: bool = False) -> None:
        """Show a summary or a message, with `meaning` as its tooltip."""
        self.summary.setText(text)
        self.summary.setToolTip(plain_tip(meaning))
        self.inspect.setEnabled(inspectable)

    def set_overruled(self, overruled: bool) -> None:
        """Strike the finding through while the clinician's differs."""
        if overruled != self.overruled:
            self.overruled = overruled
            restyled(self.summary, "overruled" if overruled else "strong")
