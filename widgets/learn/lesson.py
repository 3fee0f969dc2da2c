"""A condition's lesson: four short answers."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QScrollArea

from processing.synthesis.presets import Lesson
from widgets.common.controls import STRETCH, column, container, label

HEADINGS = {"listen": "LISTEN FOR", "where": "WHERE", "why": "WHY IT HAPPENS", "confused": "CONFUSED WITH"}


class LessonView(QScrollArea):
    """A card for each of a lesson's four parts."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Lesson")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.texts = {key: label(wrap=True) for key in HEADINGS}
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        for place, (key, text) in enumerate(self.texts.items()):
            text.setAlignment(Qt.AlignmentFlag.AlignTop)
            card = column(label(HEADINGS[key], "heading"), text, STRETCH, spacing=3, margins=(12, 8))
            grid.addWidget(container(card, "card"), *divmod(place, 2))
            grid.setColumnStretch(place % 2, 1)
            grid.setRowStretch(place // 2, 1)
        self.setWidget(container(grid, "panel"))

    def show_lesson(self, lesson: Lesson) -> None:
        """Fill the cards. One whose text is empty says so."""
        for key, text in self.texts.items():
            text.setText(getattr(lesson, key) or "This preset does not say.")
