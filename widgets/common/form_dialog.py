"""The frame of a dialog that asks for something."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLayout, QPushButton, QWidget

from processing.errors import as_sentence
from widgets.common.controls import STRETCH, button, column, label, row

MARGINS = (20, 16)


class FormDialog(QDialog):
    """Content above a row of buttons. Enter confirms, and the owner then accepts the dialog or shows a problem."""

    confirmed = Signal()

    def __init__(
        self,
        parent: QWidget,
        title: str,
        verb: str,
        content: QWidget | QLayout,
        *,
        dismiss: str = "Cancel",
        other: QPushButton | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(540)
        self.finished.connect(self.deleteLater)
        self.problem = label("", "tag", wrap=True)
        self.problem.hide()
        cancel, self.confirm = button(dismiss, f"{dismiss} (Esc)"), button(verb, f"{verb} (Enter)", primary=True)
        others = [other] if other else []
        for each in (cancel, *others):
            each.setAutoDefault(False)
        self.confirm.setDefault(True)
        self.confirm.clicked.connect(self.confirmed)
        cancel.clicked.connect(self.reject)
        self.setLayout(
            column(content, self.problem, row(*others, STRETCH, cancel, self.confirm), spacing=16, margins=MARGINS)
        )

    def show_problem(self, cause: str) -> None:
        """Say why the dialog cannot be accepted as it is."""
        self.problem.setText(as_sentence(cause))
        self.problem.show()
