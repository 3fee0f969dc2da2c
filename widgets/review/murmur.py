"""The murmur and the extra sounds: their section of the findings, and their lane on the timeline."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from processing.screening.murmur import wording
from processing.screening.murmur.result import Murmur
from widgets.common.controls import STRETCH, IconButton, column, container, describe, label, restyled, row, styled
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.timeline.strips import Strip
from widgets.timeline.time_axis import TimeAxis
from widgets.timeline.waveform import PIXELS_PER_SOUND, Mark, fill_stretches, in_view

COLORS = {"present": "murmur", "absent": "muted", "unknown": "warning"}
ICONS = {"present": "waveform", "absent": "minus-circle-outline", "unknown": "help-circle-outline"}
PROBABILITY_TIP = (
    "The probability that an expert would hear a murmur here, in a population where one in five has one. "
    "A screen must miss few, so a murmur is called possible well below 50%."
)
ICON_PX = 18


class _Symbol(QWidget):
    """Says the finding by shape as well as by colour."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(ICON_PX, ICON_PX)
        self.finding = "unknown"

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            theme.icon(ICONS[self.finding], COLORS[self.finding]).paint(painter, self.rect())


class MurmurSection(QWidget):
    """The murmur's finding, description and probability, and a button for each candidate extra sound."""

    candidate_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.headline = label("", "title", wrap=True)
        self.details = label("", wrap=True)
        self.probability = describe(label("", "small"), "Murmur probability", PROBABILITY_TIP)
        self.show_me = IconButton("play-circle-outline", "Show me", "Highlight and loop the clearest beats", text=True)
        self.candidates: list[IconButton] = []
        self.overruled = False
        self._symbol = _Symbol()
        self._candidate_list = column(label("CANDIDATE EXTRA SOUNDS", "heading"), spacing=0)
        self._extras = container(self._candidate_list)
        self._extras.setContentsMargins(0, 6, 0, 0)
        title = row(self._symbol, self.headline, spacing=6)
        title.setStretchFactor(self.headline, 1)
        evidence = row(self.probability, STRETCH, self.show_me, spacing=2)
        self.setLayout(column(title, self.details, evidence, self._extras, spacing=2))
        self.set_message("")

    def set_message(self, text: str) -> None:
        """Show `text` in place of a finding."""
        self.headline.setText("Murmur")
        self._set_details(text)
        for part in (self._symbol, self.probability, self.show_me):
            part.hide()
        self.set_candidates(())

    def set_murmur(self, murmur: Murmur) -> None:
        """Show the program's finding. Its probability is left out when the finding is unknown."""
        self._symbol.finding = murmur.finding
        self._symbol.show()
        self._symbol.update()
        self.headline.setText(wording.headline(murmur))
        restyled(self.details, "small" if murmur.finding == "absent" else "")
        self._set_details(
            wording.NOT_RULED_OUT if murmur.finding == "absent" else wording.description(murmur) or murmur.advice
        )
        self.probability.setText(f"Murmur probability {wording.probability_text(murmur)}")
        self.probability.setVisible(murmur.finding != "unknown")
        self.show_me.setVisible(murmur.clearest_s is not None)

    def set_overruled(self, overruled: bool) -> None:
        """Strike the finding through, and drop its description, while the clinician's differs."""
        if overruled != self.overruled:
            self.overruled = overruled
            restyled(self.headline, "overruled" if overruled else "title")
            self.headline.setToolTip("You overruled this finding of the program" if overruled else "")
            self._set_details(self.details.text())

    def set_candidates(self, candidates: Sequence[tuple[str, str]]) -> None:
        """List the candidate extra sounds, each given as its title and its tooltip."""
        for old in self.candidates:
            old.hide()
            old.deleteLater()
        self.candidates = [IconButton("play-circle-outline", title, tip, text=True) for title, tip in candidates]
        for index, button in enumerate(self.candidates):
            button.clicked.connect(partial(self._choose, index))
            self._candidate_list.addWidget(styled(button, "disclosure"), alignment=Qt.AlignmentFlag.AlignLeft)
        self._extras.setVisible(bool(candidates))

    def _choose(self, index: int, _checked: bool = False) -> None:
        self.candidate_chosen.emit(index)

    def _set_details(self, text: str) -> None:
        self.details.setText(text)
        self.details.setVisible(bool(text) and not self.overruled)


class MarkNames(Strip):
    """Names each shaded murmur or extra sound, where there is room."""

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__(axis, 19)
        self.setAccessibleName("Murmurs and extra sounds")
        self.marks: Sequence[Mark] = ()

    def set_marks(self, marks: Sequence[Mark]) -> None:
        """Replace the marks, which are in time order. With none, the strip is hidden."""
        self.marks = marks
        self.setVisible(bool(marks))
        self.update()

    def draw(self, painter: QPainter) -> None:
        marks = in_view(self.marks, self.axis)
        if len(marks) * PIXELS_PER_SOUND > self.width():
            return
        painter.setClipRect(self.area())
        painter.setFont(small_font(bold=True))
        fill_stretches(painter, self.axis, self.underline(), marks)
        free_x, right_x, full, height = round(self.area().left()), self.area().right(), self.width(), self.height() - 3
        widths = {name: painter.fontMetrics().horizontalAdvance(name) + 4 for name in {mark.name for mark in marks}}
        for mark in marks:
            left = self.axis.x_of((mark.start_s + mark.end_s) / 2, full) - widths[mark.name] / 2
            if free_x <= left <= right_x - widths[mark.name]:
                painter.setPen(theme.color(mark.color))
                painter.drawText(QRectF(left, 0, widths[mark.name], height), Qt.AlignmentFlag.AlignCenter, mark.name)
                free_x = round(left + widths[mark.name])
