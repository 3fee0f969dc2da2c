"""What the pages of Learn have in common."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QSizePolicy, QWidget

from widgets.common.controls import Segments, container, row, scrolling, styled

LEFT_PX, RIGHT_PX = 252, 304
NOTICE = "Synthetic sounds. No clinician has reviewed them or their lessons yet."
MODES = {"course": "Course", "listen": "Listen", "quiz": "Quiz", "teach": "Teach"}
MODE_TIPS = {
    "course": "Short units, from S1 and S2 to mixed disease (Alt+1)",
    "listen": "Hear and change any condition (Alt+2)",
    "quiz": "Test yourself, sit your teacher's quiz, and see your progress (Alt+3)",
    "teach": "Build patients and quizzes, and see the marks of a class (Alt+4)",
}


def mode_switch() -> Segments:
    """Create the switch between the pages, which stands at the top left of each."""
    modes = Segments(MODES, "Learn", MODE_TIPS)
    for segment in modes.buttons.values():
        segment.setStyleSheet("padding: 3px 2px")
        segment.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return modes


def side(layout: QLayout, width_px: int | None = None) -> QScrollArea:
    """Wrap `layout` in a column that scrolls, so that it never makes the window taller."""
    area = scrolling(container(layout, "panel"))
    if width_px:
        area.setFixedWidth(width_px)
    return area


def left_panel(layout: QLayout) -> QFrame:
    """Create the left column, for content that scrolls by itself."""
    panel = container(layout, "panel")
    panel.setFixedWidth(LEFT_PX)
    return panel


def framed(widget: QWidget) -> QFrame:
    """Wrap a widget in a frame with a line around it."""
    return container(row(widget, margins=(1, 1)), "framed")


def fill(page: QWidget, *columns: QWidget) -> None:
    """Lay out `page` as columns side by side, with a line between each two."""
    layout = row(spacing=0)
    for place, each in enumerate(columns):
        if place:
            layout.addWidget(styled(QFrame(), "upright-rule"))
        layout.addWidget(each)
    page.setLayout(layout)
    page.setFocusPolicy(Qt.FocusPolicy.ClickFocus)


def first_lines(lines: Sequence[str], most: int = 3) -> str:
    """Join the first `most` lines into one text, with a count of the rest."""
    return "\n".join([*lines[:most], *([f"And {len(lines) - most} more."] if len(lines) > most else [])])


def button_text(text: str) -> str:
    """Escape a user's text for a button, where Qt would take an ampersand for a shortcut."""
    return text.replace("&", "&&")
