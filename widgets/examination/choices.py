"""The controls in which a clinician enters findings: rows of choices, and a note."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from processing.examination.clinician_findings import NONE
from widgets.common.controls import STRETCH, button, describe, row, styled

MOST_LINES = 4


class ChoiceRow(QWidget):
    """Buttons of which none or one is chosen, or with `several` any number. A second click clears one."""

    edited = Signal()

    def __init__(self, name: str, choices: Mapping[str, str], *, several: bool = False) -> None:
        super().__init__()
        self.name, self._several = name, several
        self.value = ""
        """The chosen keys, with spaces between them."""
        self.buttons = {key: styled(button(title, f"{name}: {title}"), "chip") for key, title in choices.items()}
        for key, choice in self.buttons.items():
            choice.setAccessibleName(f"{name}: {choices[key]}")
            choice.setCheckable(True)
            choice.setAutoDefault(False)
            choice.clicked.connect(partial(self._clicked, key))
        self.setLayout(row(*self.buttons.values(), STRETCH, spacing=4))

    def set_value(self, value: str) -> None:
        """Choose keys without sending a signal."""
        self.value = value
        for key, choice in self.buttons.items():
            choice.setChecked(key in value.split())

    def _clicked(self, key: str, _checked: bool = False) -> None:
        before = set(self.value.split())
        kept = before - {NONE} if self._several and key != NONE else set()
        chosen = kept - {key} if key in before else kept | {key}
        self.set_value(" ".join(each for each in self.buttons if each in chosen))
        self.edited.emit()


class Note(QPlainTextEdit):
    """Free text. It is `lines` high, and grows with its text to `MOST_LINES`."""

    def __init__(self, name: str, hint: str, lines: int) -> None:
        super().__init__()
        describe(self, name, hint)
        self.setPlaceholderText(hint)
        self.setTabChangesFocus(True)
        self._least_lines = lines
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self._fit()

    def show_text(self, text: str) -> None:
        """Set the text without a signal, and without moving the cursor of someone who is typing."""
        if text != self.toPlainText():
            with QSignalBlocker(self):
                self.setPlainText(text)

    def _fit(self) -> None:
        lines = max(self._least_lines, min(self.document().lineCount(), MOST_LINES))
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 16)
