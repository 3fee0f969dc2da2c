"""One question of a quiz, or one demonstration of the course."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QWidget

from processing.teaching.questions import MOST_CHOICES, Question
from processing.teaching.taps import TAPS
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    button,
    column,
    container,
    describe,
    label,
    restyled,
    row,
    styled,
)
from widgets.common.theme import theme
from widgets.learn.bedside import Bedside
from widgets.learn.keys import bind, bind_enter, click_if_shown
from widgets.learn.layout import RIGHT_PX, button_text, fill, side
from widgets.learn.picture.panel import PicturePanel
from widgets.learn.result_card import AnswerMarks

PROMPTS = {
    "tap": "Tap along with S1",
    "phase": "Is the murmur systolic or diastolic?",
    "name": "Name the finding",
    "refer": "Innocent, or refer?",
}
HINTS = {
    "listen": "Listen, and follow the picture, for as long as you like.",
    "tap": f"Find the rhythm, then press Enter or the button on {TAPS} first sounds in a row.",
    "phase": "Find S1 first. A systolic murmur lies between S1 and S2.",
    "name": "Move the stethoscope and try the manoeuvres, as you would at the bedside.",
}
RECORDING_HINT = "Listen with the bell and with the diaphragm."
SITE_KEYS, KEYS = "A, P, T, M: move the stethoscope.", "B: bell or diaphragm.  Space: pause."
HOLD_MS = 1500


class QuestionPage(QWidget):
    """The prompt, picture, choices and outcome of a question. `answered` carries the chosen key."""

    answered = Signal(str)
    tapped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.place, self.marks = ElidedLabel("muted"), AnswerMarks()
        self.end = button("End (Esc)", "Stop here. Questions that are left count as wrong (Esc)")
        self.prompt, self.hint = ElidedLabel("prompt"), ElidedLabel("muted")
        self.picture = PicturePanel()
        self.tap = styled(button("Tap", "Press on each S1 (Enter)"), "choice")
        # On the press, not the release: the moment is the answer.
        self.tap.pressed.connect(self.tapped)
        self.choices = [styled(button(str(place + 1)), "choice") for place in range(MOST_CHOICES)]
        self._keys: list[str] = []
        self._holding = QTimer(self, singleShot=True, interval=HOLD_MS)
        self._grid = QGridLayout()
        self.verdict, self.explanation = label("", "title", wrap=True), label("", wrap=True)
        self.hear_given = button("Your answer (Y)", "Hear what you answered (Y)")
        self.hear_right = button("Right answer (R)", "Hear the right answer (R)")
        self.next = button("Next (Enter)", "Go on (Enter)", primary=True)
        for replay in (self.hear_given, self.hear_right):
            replay.setCheckable(True)
            replay.setAutoExclusive(True)
        words = column(self.verdict, self.explanation, STRETCH, spacing=2)
        outcome = row(words, self.hear_given, self.hear_right, self.next, margins=(14, 10))
        outcome.setStretchFactor(words, 1)
        self.outcome, self.bedside = container(outcome, "card"), Bedside()
        self.keys = label("", "small", wrap=True)
        self._lay_out()

        self.bedside.movable_changed.connect(self._show_keys)
        self.bedside.bind_keys(self)
        self.picture.bind_keys(self)
        for place, choice in enumerate(self.choices):
            choice.clicked.connect(partial(self._chosen, place))
            bind(self, str(place + 1), choice.click)
        for keys, control in {"Y": self.hear_given, "R": self.hear_right, "Esc": self.end}.items():
            bind(self, keys, partial(click_if_shown, control))
        bind_enter(self, self._enter)

    @property
    def awaits_answer(self) -> bool:
        """Whether the question has no outcome yet."""
        return not self.outcome.isVisibleTo(self)

    def ask(self, question: Question, place: str, cover: str) -> None:
        """Show a question. `cover` stands in place of the picture; empty shows the picture."""
        self.place.setText(place)
        self.prompt.setText(question.prompt or PROMPTS[question.kind])
        fixed_site = question.kind == "name" and not question.can_be_examined
        self.hint.setText(question.hint or (RECORDING_HINT if fixed_site else HINTS[question.kind]))
        # A case's history is part of the question.
        restyled(self.hint, "strong" if question.is_case else "muted")
        self.picture.set_cover(cover)
        self._keys = [choice.key for choice in question.choices]
        columns = 3 if len(self._keys) in (3, 5) else 2
        for number, choice in enumerate(self.choices):
            self._grid.addWidget(choice, number // columns, number % columns * (6 // columns), 1, 6 // columns)
            choice.setVisible(number < len(self._keys))
            _mark(choice, None)
        for number, (choice, offered) in enumerate(zip(self.choices, question.choices, strict=False), 1):
            choice.setText(f"{number}   {button_text(offered.title)}")
            describe(choice, offered.title, f"{offered.title} ({number})")
        self.tap.setVisible(question.kind == "tap")
        _mark(self.tap, None)
        self.show_taps(0)
        self.outcome.hide()
        self._holding.stop()
        self.setFocus()

    def show_taps(self, count: int) -> None:
        """Show on the button how many of the `TAPS` have been made."""
        self.tap.setText(f"Tap (Enter)    {'● ' * count}{'○ ' * (TAPS - count)}")

    def hold_enter(self) -> None:
        """Ignore Enter for a moment. A student often taps once too often, which must not skip the outcome."""
        self._holding.start()

    def mark_choices(self, right: str, given: str, correct: bool) -> None:
        """Tick the choice whose key is `right`, and mark the `given` one, or the taps, by `correct`."""
        _mark(self.tap, correct)
        for key, choice in zip(self._keys, self.choices, strict=False):
            _mark(choice, True if key == right else correct if key == given else None)

    def show_outcome(self, verdict: str, explanation: str, *, replays: bool = False, last: bool = False) -> None:
        """Show the card under the choices. With `replays` it offers to play the given and the right answer."""
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        self.explanation.setText(explanation)
        for replay in (self.hear_given, self.hear_right):
            replay.setVisible(replays)
        self.hear_right.setChecked(True)
        self.next.setText("Results (Enter)" if last else "Next (Enter)")
        self.outcome.show()
        self.setFocus()

    def _lay_out(self) -> None:
        header = row(self.place, self.marks, self.end, spacing=14)
        header.setStretchFactor(self.place, 1)
        grid = self._grid
        for choice in self.choices:
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for place in range(6):
            grid.setColumnStretch(place, 1)
        grid.addWidget(self.tap, 3, 0, 1, 6)
        # The outcome keeps its room, so that nothing moves under the pointer when it appears.
        policy = self.outcome.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.outcome.setSizePolicy(policy)
        self.outcome.setMinimumHeight(84)
        asking = column(self.prompt, self.hint, spacing=2)
        middle = column(header, asking, self.picture, grid, self.outcome, spacing=8, margins=(24, 10))
        middle.setStretchFactor(self.picture, 1)
        right = column(self.bedside, STRETCH, self.keys, margins=(12, 10))
        fill(self, container(middle, "panel"), side(right, RIGHT_PX))

    def _show_keys(self, movable: bool) -> None:
        self.keys.setText(f"{SITE_KEYS}\n{KEYS}" if movable else KEYS)

    def _chosen(self, place: int, _checked: bool = False) -> None:
        if place < len(self._keys):
            self.answered.emit(self._keys[place])

    def _enter(self) -> None:
        if not self._holding.isActive():
            click_if_shown(self.tap if self.awaits_answer else self.next)


def _mark(choice: QPushButton, right: bool | None) -> None:
    choice.setProperty("mark", {True: "right", False: "wrong", None: ""}[right])
    choice.setIcon(QIcon() if right is None else theme.icon(*(("check", "good") if right else ("close", "bad"))))
    choice.style().polish(choice)
