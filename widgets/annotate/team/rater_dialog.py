"""Who is labelling, and on which label set."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from widgets.common.controls import column, describe, label, row
from widgets.common.form_dialog import FormDialog

SETS = (
    "Otherwise you work on the final set, which Review, reports and data sets use. "
    "The raters' own sets are compared, and merged into it, under Team."
)


class RaterDialog(FormDialog):
    """Asks for the user's name, whether they have a label set of their own, and whether they label blind."""

    def __init__(self, parent: QWidget, name: str, raters: Sequence[str], *, own_set: bool, blind: bool) -> None:
        self.name = describe(QLineEdit(name), "Your name", "It is stored with each label that you place or accept")
        self.own_set = _check_box(
            "A label set of my &own, blind to the other raters", "It is kept in raters/ and your name"
        )
        self.copy = _check_box("&Start it with what I have labelled in the final set", "Copies what you edited last")
        self.blind = _check_box("&Blind to the proposals: I place every label myself", "No proposals are shown")
        self.own_set.setChecked(own_set)
        self.blind.setChecked(blind)
        self.copy.setEnabled(own_set)
        self.own_set.toggled.connect(self.copy.setEnabled)
        known = label(f"Raters in this folder: {', '.join(raters) or 'none yet'}.", "small", wrap=True)
        under = column(label(SETS, "small", wrap=True), self.copy, margins=(24, 0), spacing=6)
        content = column(row(label("Your name"), self.name), known, self.own_set, under, self.blind, spacing=10)
        super().__init__(parent, "Rater", "OK", content)
        self.name.setFocus()
        self.name.selectAll()


def _check_box(text: str, tip: str) -> QCheckBox:
    return describe(QCheckBox(text), text.replace("&", ""), tip)
