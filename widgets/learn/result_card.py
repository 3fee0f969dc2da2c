"""The marks of a quiz: while it runs, and when it has ended."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QWidget

from processing.teaching.progress import Answer, score
from widgets.common.controls import STRETCH, ElidedLabel, column, describe, label, row, styled
from widgets.common.theme import theme

MARK_PX, MOST_MARKS_PX = 20, 320
MOST_LINES = 5.5  # the half line shows that there are more
ICONS = {
    "right": ("check-circle", "good"),
    "wrong": ("close-circle", "bad"),
    "answered": ("circle", "faint"),
    "open": ("circle-outline", "outline"),
}


class AnswerMarks(QWidget):
    """A tick or a cross for each answer so far, and a ring for each question to come."""

    def __init__(self) -> None:
        super().__init__()
        self.marks: Sequence[str] = ()
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def show_answers(self, answers: Sequence[Answer], questions: int, *, secret: bool = False) -> None:
        """Mark the answers so far, out of `questions`. With `secret`, as in an exam, right and wrong look alike."""
        given = ["answered" if secret else "right" if each.correct else "wrong" for each in answers]
        self.marks = [*given, *["open"] * (questions - len(given))]
        counts = f"{len(given)} answered" if secret else f"{given.count('right')} right, {given.count('wrong')} wrong"
        describe(self, f"{counts}, of {questions}")
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(min(MARK_PX * len(self.marks), MOST_MARKS_PX), MARK_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        step_px = self.width() / max(1, len(self.marks))
        with QPainter(self) as painter:
            for place, mark in enumerate(self.marks):
                box = QRectF(place * step_px, (MARK_PX - 0.9 * step_px) / 2, 0.9 * step_px, 0.9 * step_px)
                theme.icon(*ICONS[mark]).paint(painter, box.toRect())


class ResultCard(QFrame):
    """The score of the quiz that has just ended, and its mistakes. `tools` stand at its top right."""

    def __init__(self, *tools: QWidget) -> None:
        super().__init__()
        styled(self, "card")
        self.score, self.marks = label("", "figure"), AnswerMarks()
        self.about, self.mistakes = ElidedLabel("strong"), label()
        self._scroll = describe(QScrollArea(widgetResizable=True), "Mistakes")
        self._scroll.setWidget(self.mistakes)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setStyleSheet("QScrollArea, QScrollArea > QWidget, QLabel { background: transparent; }")
        top = row(self.score, self.marks, STRETCH, row(*tools), spacing=16)
        self.setLayout(column(top, self.about, self._scroll, spacing=4, margins=(16, 10)))
        self.hide()

    def show_result(self, answers: Sequence[Answer], about: str) -> None:
        """Show one sitting. With no answers the card is hidden."""
        self.setVisible(bool(answers))
        if not answers:
            return
        mark = score(answers)
        self.score.setText(f"{mark.right} of {mark.asked}")
        self.marks.show_answers(answers, mark.asked)
        self.about.setText(about)
        left = mark.asked - len(answers)
        lines = [f"{left} left unanswered, which count{'s' * (left == 1)} as wrong."] if left else []
        lines += dict.fromkeys(_mistake(answer) for answer in answers if not answer.correct)
        self.mistakes.setText("\n".join(lines) or "No mistakes.")
        count, line_px = max(1, len(lines)), self.mistakes.sizeHint().height() / max(1, len(lines))
        self._scroll.setFixedHeight(round(line_px * min(count, MOST_LINES)))


def _mistake(answer: Answer) -> str:
    if answer.kind == "tap":
        return f"{answer.subject}: your taps were {'on S2' if answer.given_answer == 'S2' else 'off the beat'}."
    right = "" if answer.subject == answer.right_answer else f", not “{answer.right_answer}”"
    return f"{answer.subject}: you answered “{answer.given_answer}”{right}."
