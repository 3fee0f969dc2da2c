"""A patient's sites side by side, with another visit beneath them for comparison."""

import math
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QScrollArea, QWidget

from processing.examination.clinician_findings import are_different_people
from processing.examination.dates import typed_date
from processing.examination.findings import Examination
from processing.examination.numbers import NumberTable, change_table, number_table
from processing.examination.report import program_lines
from processing.examination.wording import identity_line, visit_headline, visit_murmur
from processing.screening.murmur.wording import description
from processing.screening.referral.wording import caveat, pattern_line
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    IconButton,
    Segments,
    choose,
    column,
    combo,
    container,
    label,
    row,
)
from widgets.examination.assessment import WHY_TIP
from widgets.examination.number_table import NumberTableView
from widgets.examination.site_card import SiteCard

ELSEWHERE = "\0elsewhere"  # no visit's title can hold this character
MOST_IN_ONE_ROW, CARDS_IN_A_ROW = 5, 4  # five fit 1366 pixels
MOST_ROW_HEIGHT_PX = 480


class VisitRow(QWidget):
    """One visit: its findings, and a card for each recording."""

    changed = Signal()
    site_assigned = Signal(object, str)
    listen_requested = Signal(object)
    open_requested = Signal(object)
    """Each of these gives the SiteCard."""

    def __init__(self) -> None:
        super().__init__()
        self.examination: Examination | None = None
        self.cards: list[SiteCard] = []
        self.title, self.headline, self.details = (
            ElidedLabel("muted"),
            ElidedLabel("title"),
            label("", "small", wrap=True),
        )
        self._cards = QGridLayout()
        self._cards.setSpacing(8)
        left_aligned = row(self._cards)
        left_aligned.setStretch(0, 1)
        left_aligned.addStretch(0)
        self.card_area = container(left_aligned)
        heading = column(row(self.headline, self.title, STRETCH, spacing=12), self.details, spacing=1)
        layout = column(heading, self.card_area, spacing=6)
        layout.setStretchFactor(self.card_area, 1)
        self.setLayout(layout)

    def set_examination(self, examination: Examination | None) -> None:
        """Show an examination, or with None that one is being analysed."""
        self.examination, self.cards = examination, []
        while item := self._cards.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        headline, details = _summary(examination) if examination else ("Examining…", "")
        self.headline.setText(headline)
        self.details.setText(details.strip())
        patient = examination and examination.patient
        names = (identity_line(patient), patient.examined, examination.title) if examination and patient else ()
        self.title.setText(" · ".join(filter(None, names)))
        sites = examination.sites if examination else ()
        across = MOST_IN_ONE_ROW if len(sites) <= MOST_IN_ONE_ROW else CARDS_IN_A_ROW
        for number, site in enumerate(sites):
            card = SiteCard(site)
            card.site_assigned.connect(self._assigned)
            card.listen.clicked.connect(self._listen)
            card.open.clicked.connect(self._open)
            self._cards.addWidget(card, *divmod(number, across))
            self.cards.append(card)
        for place in range(MOST_IN_ONE_ROW):
            self._cards.setColumnStretch(place, int(place < min(across, len(sites))))
        self.setMaximumHeight(MOST_ROW_HEIGHT_PX * max(1, math.ceil(len(sites) / across)))
        self.changed.emit()

    def _card(self) -> SiteCard:
        return next(card for card in self.cards if self.sender() in (card, card.listen, card.open))

    def _assigned(self, site: str) -> None:
        self.site_assigned.emit(self._card(), site)

    def _listen(self) -> None:
        self.listen_requested.emit(self._card())

    def _open(self) -> None:
        self.open_requested.emit(self._card())


class Board(QScrollArea):
    """The visits as average beats, or as a table of numbers."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.this, self.other = VisitRow(), VisitRow()
        self.other.hide()
        self.numbers, self.caption = NumberTableView(), label("", "strong", wrap=True)
        self.warning = label("These two visits carry the details of different people.", "problem")
        self._layout = column(
            self.warning, self.this, self.other, self.caption, self.numbers, spacing=8, margins=(14, 4)
        )
        self._layout.setStretchFactor(self.numbers, 1)
        self._layout.addStretch(0)
        self.setWidget(container(self._layout, "panel"))
        tips = {
            "beats": "Each site's average beat",
            "numbers": "Each site's measurements, or their change between two visits",
        }
        self.mode = Segments({"beats": "Beats", "numbers": "Numbers"}, "Show", tips)

        self.add = combo({}, "Add a recording", "Add a listed recording to this patient's examination")
        self.compare = combo({}, "Compare with", "Show another visit beneath this one")
        for box in (self.add, self.compare):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(17)
        tip = "Play each site's clearest seconds; with two visits, each site of one and then of the other"
        self.in_turn = IconButton("playlist-play", "Play in turn", tip, text=True, checkable=True)
        self.report = IconButton(
            "file-document-outline", "Report", "Save, print or export the report (Ctrl+P)", text=True
        )
        self.why = IconButton("information-outline", "Why", WHY_TIP, text=True)
        self.tools = container(row(self.mode, self.in_turn, self.compare, self.add, STRETCH, self.why, self.report))
        for signal in (self.mode.chosen, self.this.changed, self.other.changed):
            signal.connect(self._show_mode)
        self._show_mode()

    def set_choices(self, visits: list[str], compared: str, loose: Mapping[str, str]) -> None:
        """Offer the other `visits` by title, with `compared` chosen, and the `loose` recordings by path.

        Those are the ones that could be added to this visit, or taken out.
        """
        others = {"": "Compare with…", **{title: title for title in visits}, ELSEWHERE: "Another folder…"}
        for box, choices in ((self.compare, others), (self.add, {"": "Add a recording…", **loose})):
            box.clear()
            for key, title in choices.items():
                box.addItem(title, key)
        choose(self.compare, compared)
        if compared:
            self.compare.setItemText(0, "No comparison")
        self.add.setVisible(bool(loose))
        self.other.setVisible(bool(compared))

    def _show_mode(self) -> None:
        numbers, this, other = self.mode.current == "numbers", self.this.examination, self.other.examination
        for visit in (self.this, self.other):
            visit.card_area.setVisible(not numbers)
            self._layout.setStretchFactor(visit, int(not numbers))
        self.warning.setVisible(bool(this and other and are_different_people([this.patient, other.patient])))
        self.numbers.setVisible(numbers)
        self.caption.setVisible(numbers)
        if this and other:
            before, after = _in_time_order(other, this)
            self.caption.setText(f"Change from {before.title} to {after.title}")
            self.numbers.set_table(change_table(before.sites, after.sites))
        else:
            self.caption.setText("Medians over the beats, with their quartiles")
            self.numbers.set_table(number_table(this.sites) if this else NumberTable([], {}))


def _in_time_order(first: Examination, second: Examination) -> tuple[Examination, Examination]:
    """As given, unless their dates say otherwise."""
    days = typed_date(first.patient.examined), typed_date(second.patient.examined)
    return (second, first) if days[0] and days[1] and days[0] > days[1] else (first, second)


def _summary(examination: Examination) -> tuple[str, str]:
    """The headline, which is the clinician's where that covers the patient, and the program's findings that stand."""
    own, assessment = visit_headline(examination.stated), examination.assessment
    lines = {line.subject: line for line in program_lines(examination)}
    murmur, referral = lines.pop("Murmur"), lines.pop("Referral")
    others = [
        f"{line.subject}: cannot tell" if line.text.startswith("Cannot tell") else line.text
        for line in lines.values()
        if not line.set_aside
    ]
    if visit_murmur(examination.stated):
        headline, first = own, [f"Your finding. The program{', overruled' if murmur.set_aside else ''}: {murmur.text}"]
    else:
        headline, first = murmur.text, [own and f"You: {own}", description(examination.murmur)]
    patterns = [f"{pattern_line(each)}." for each in assessment.patterns if not murmur.set_aside]
    reasons = (*patterns, caveat(assessment)) if patterns else referral.details
    verdict = "" if referral.set_aside else " ".join((f"{referral.text}.", *reasons))
    return headline, "  ·  ".join(filter(None, (*first, *others))) + f"\n{verdict}"
