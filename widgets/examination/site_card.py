"""One site of an examination: its finding and its average beat."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from processing.chest import SITE_NAMES
from processing.examination.findings import ExaminedSite
from processing.examination.thumbnail import Thumbnail
from processing.examination.wording import murmur_text, sentence, site_title
from processing.screening.murmur import wording
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    IconButton,
    choose,
    column,
    combo,
    describe,
    label,
    row,
    styled,
)
from widgets.common.plots import small_font
from widgets.common.theme import theme
from widgets.examination.thumbnail import paint_thumbnail

LEAST_SIZE_PX = (200, 222)
MOST_WIDTH_PX = 420


class BeatView(QWidget):
    """A recording's average beat."""

    def __init__(self, beat: Thumbnail | None) -> None:
        super().__init__()
        describe(self, "Average beat", "The median of the beats: loudness above, pitch below")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._beat = beat

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._beat:
                paint_thumbnail(painter, QRectF(self.rect()), self._beat, theme.colors, small_font())
            else:
                painter.setPen(theme.color("muted"))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No beats to average")


class SiteCard(QFrame):
    """One recording's card: its site, average beat and finding, which is the clinician's if there is one."""

    site_assigned = Signal(str)

    def __init__(self, site: ExaminedSite) -> None:
        super().__init__()
        self.site = site
        styled(self, "card").setMinimumSize(*LEAST_SIZE_PX)
        self.setMaximumWidth(MOST_WIDTH_PX)
        self.place = combo(SITE_NAMES, f"Site of {site.entry.path.name}", f"Where {site.entry.path.name} was recorded")
        self.place.setPlaceholderText("Site…")
        self.place.setCurrentIndex(-1)
        choose(self.place, site.entry.site or "")
        self.place.activated.connect(self._assign)
        self.listen = IconButton("play", "Listen", "Play its clearest seconds", checkable=True)
        self.open = IconButton("magnify", "Show me", "Open it, and loop the beats behind the finding")
        self.listen.setEnabled(site.findings is not None)

        finding, details, facts = ElidedLabel("strong"), label("", "small", wrap=True), ElidedLabel("small")
        own, automated = murmur_text(site.stated), wording.headline(site.murmur)
        finding.setText((own or automated) if site.findings else "Cannot be read")
        describe(finding, finding.text(), site.problem or f"The program: {wording.summary(site.murmur)}")
        whose = own and f"Your finding. The program{', overruled' if site.murmur_overruled else ''}: {automated}"
        details.setText(site.problem or whose or wording.description(site.murmur) or site.murmur.advice)
        details.setAlignment(Qt.AlignmentFlag.AlignTop)
        details.setMinimumHeight(28)
        details.setToolTip(finding.toolTip())
        facts.setText(_facts(site))
        beat = BeatView(site.findings.beat if site.findings else None)
        header = row(self.place, STRETCH, self.listen, self.open, spacing=0)
        self.setLayout(column(header, facts, beat, finding, details, spacing=3, margins=(8, 8)))

    def _assign(self) -> None:
        self.site_assigned.emit(self.place.currentData())


def _facts(site: ExaminedSite) -> str:
    if site.findings is None:
        return site.entry.path.name
    rate_bpm, quality = site.findings.analysis.rhythm.heart_rate_bpm, site.findings.analysis.segmentation.quality
    facts = (f"{quality.capitalize()} sound" if quality else "", f"{rate_bpm:.0f} bpm" if rate_bpm else "")
    how = sentence(site_title("", site.stated).removeprefix(" · "))
    return " · ".join(filter(None, (how, *facts, site.entry.path.stem)))
