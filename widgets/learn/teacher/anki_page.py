"""Choosing the conditions of an Anki deck."""

from PySide6.QtWidgets import QFrame, QLabel

from widgets.common.controls import STRETCH, button, column, describe, label, row, styled
from widgets.learn.conditions import ConditionList

LIST_PX = 290
ABOUT = (
    "Each condition becomes a card. The front plays the sound. The back has the name, this picture and the lesson. "
    "Importing a deck again updates its cards, and keeps their history."
)


class AnkiPage(QFrame):
    """The conditions to tick, a preview of a card's picture, and the button that exports the deck."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel")
        self.conditions = ConditionList(checkable=True)
        self.conditions.setFixedWidth(LIST_PX)
        self.all, self.none = button("All", "Tick every condition"), button("None", "Untick every condition")
        self.count = label("", "muted")
        self.export = button("Export deck…", "Write an .apkg file for Anki", primary=True)
        self.preview = describe(QLabel(), "The card's picture")
        header = row(label("Anki deck", "title"), STRETCH, self.count, self.export, spacing=12)
        choosing = column(self.conditions, row(self.all, self.none, STRETCH, margins=(10, 0)))
        about = column(label(ABOUT, "muted", wrap=True), self.preview, STRETCH, spacing=12)
        body = row(choosing, about, spacing=16)
        body.setStretchFactor(about, 1)
        self.setLayout(column(header, body, spacing=12, margins=(16, 10)))
        self.conditions.checks_changed.connect(self._count)

    def _count(self) -> None:
        count = len(self.conditions.checked)
        self.count.setText(f"{count} card{'s' * (count != 1)}")
        self.export.setEnabled(count > 0)
