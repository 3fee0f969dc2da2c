"""The views for settling disagreements: a lane for each rater, and the choices with their keys."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from processing.annotations import Label
from processing.labelling.consensus import RaterDisagreement, is_unusable
from processing.labelling.label_set import LabelSet
from processing.labelling.scheme import AnyLane
from widgets.annotate.chips import caption
from widgets.annotate.lanes import LaneView
from widgets.annotate.table import STRETCHES, Cell, LazyTable
from widgets.common.controls import button, column, describe
from widgets.timeline.time_axis import TimeAxis

KEEP_KEY, RATER_KEYS = "F4", ("F5", "F6", "F7", "F8", "F9")
# What a button has room for in the panel at its narrowest.
CHOICE_TEXT_PX = 240
KINDS = {
    "usability": "usable or not",
    "presence": "missing or extra",
    "name": "named differently",
    "details": "described differently",
    "edges": "the edges differ",
}


class RaterLanes(LaneView):
    """Each rater's labels at the open disagreements."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, {})
        self.setAccessibleName("The raters' labels where they disagree")
        self._raters: dict[int, str] = {}
        self.hide()

    def set_disagreements(self, disagreements: Sequence[RaterDisagreement]) -> None:
        """Show these disagreements; with none, the lanes are hidden."""
        choices = [choice for each in disagreements for choice in each.choices]
        self._raters = {id(label): rater for rater, labels in choices for label in labels}
        self.set_lanes({rater: rater for rater, _ in choices})
        self.set_labels(LabelSet(label for _, labels in choices for label in labels))
        self.setVisible(bool(disagreements))

    def set_current(self, disagreement: RaterDisagreement | None) -> None:
        """Outline the labels of the disagreement that is to be settled now."""
        self.set_chosen(disagreement.labels if disagreement else ())

    def lane_of(self, label: Label) -> AnyLane:
        return self._raters[id(label)]


class SettlingPage(QWidget):
    """The Settle tab: a button for each rater's labels at the current disagreement, and the list of all."""

    chosen = Signal(object)
    """The index of the rater whose labels to use, or None to keep the final set as it is."""

    def __init__(self) -> None:
        super().__init__()
        self.table = LazyTable(
            "Disagreements", "Click one, or press G for the next", {"At (s)": 62, "": STRETCHES}, _cells
        )
        self.table.horizontalHeader().hide()
        self.choices: list[QPushButton] = []
        self._buttons = column(spacing=4, margins=(14, 4))
        self.keep = self._add_button(None)
        self._set_choice(self.keep, f"{KEEP_KEY}   Neither", "keep the final set as it is")
        self.setLayout(column(self._buttons, self.table, spacing=2))

    def set_current(self, disagreement: RaterDisagreement | None) -> None:
        """Show what each rater has at a disagreement."""
        choices = disagreement.choices if disagreement else ()
        while len(self.choices) < len(choices):
            self.choices.append(self._add_button(len(self.choices)))
        for index, choice in enumerate(self.choices):
            choice.setVisible(index < len(choices))
        for index, (rater, labels) in enumerate(choices):
            key = RATER_KEYS[index] if index < len(RATER_KEYS) else ""
            self._set_choice(self.choices[index], f"{key}   {rater}", _choice_text(labels))
        if disagreement:
            self.table.select([self.table.rows.index(disagreement)])

    def _add_button(self, rater: int | None) -> QPushButton:
        choice = button("")
        choice.setStyleSheet("text-align: left")
        choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        choice.clicked.connect(partial(self._choose, rater))
        self._buttons.insertWidget(rater or 0, choice)
        return choice

    def _choose(self, rater: int | None, _checked: bool = False) -> None:
        self.chosen.emit(rater)

    def _set_choice(self, choice: QPushButton, title: str, text: str) -> None:
        lines = (
            self.fontMetrics().elidedText(each, Qt.TextElideMode.ElideMiddle, CHOICE_TEXT_PX) for each in (title, text)
        )
        describe(choice, f"{title}: {text}").setText("\n".join(lines).replace("&", "&&"))


def _choice_text(labels: Sequence[Label]) -> str:
    if not labels:
        return "nothing"
    first = labels[0]
    if is_unusable(labels):
        return "the recording is unusable"
    if len(labels) == 1:
        length = "" if first.is_point else f", {1000 * (first.end_s - first.start_s):,.0f} ms"
        return f"{caption(first)} at {first.start_s:.2f} s{length}"
    alike = len(set(map(caption, labels))) == 1
    return f"{len(labels):,} × {caption(first)}" if alike else f"{len(labels):,} labels, first {caption(first)}"


def _cells(disagreement: RaterDisagreement) -> Sequence[Cell]:
    kind, names = disagreement.kind, ", ".join(sorted({label.text for label in disagreement.labels}))
    return (f"{disagreement.start_s:.2f}", "muted"), (
        f"{'Recording' if kind == 'usability' else names}: {KINDS[kind]}",
        "text",
    )
