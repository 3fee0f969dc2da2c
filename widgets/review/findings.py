"""The findings panel of Review."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QToolButton, QWidget

from processing.annotations import Segmentation
from processing.examination.wording import NOTICE
from processing.rhythm import CycleOverlay, Rhythm
from processing.rhythm import wording as rhythm_words
from processing.segmentation.wording import FAULTS, ORDER_ADVICE, ORDER_IN_DOUBT
from widgets.common.controls import (
    STRETCH,
    Disclosure,
    IconButton,
    column,
    container,
    describe,
    label,
    plain_tip,
    restyled,
    row,
    rule,
    scrolling,
    styled,
)
from widgets.review.measurements import MeasurementTable
from widgets.review.rhythm_charts import CycleChart, RateChart

EXCHANGE_KEY = "Q"
SETTLE_MS = 30  # for nested layouts to make room for what was unfolded
QUALITY = {
    "good": "Good sound quality",
    "poor": "Poor sound quality: check the marks, or record again in a quiet room.",
    "unusable": "No heart sounds can be identified. Record again, with the stethoscope still on bare skin.",
    None: "",
}


class FindingsPanel(QFrame):
    """The rate and rhythm, the sections that other controllers add, and the measurements behind a disclosure."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel").setMinimumWidth(270)
        self.rate = describe(label("", "figure"), "Heart rate", "The mean rate over all whole cycles")
        self.unit = label("bpm", "muted")
        self.unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.unit.setContentsMargins(0, 0, 0, 5)
        self.rhythm = describe(styled(QToolButton(), "finding"), "Rhythm")
        self.overruled = False
        self.rhythm_advice, self.faults = label("", "caution", wrap=True), label("", "caution", wrap=True)
        self.status = label("", "muted", wrap=True)
        tip = f"Exchange S1 and S2 in the whole recording ({EXCHANGE_KEY})"
        self.exchange_buttons = [
            IconButton("swap-horizontal", text, tip, text=True) for text in ("Exchange", "Exchange S1 and S2")
        ]
        self.confirm_order = IconButton("check", "They are right", "S1 and S2 are as they are marked", text=True)
        answers = row(self.exchange_buttons[0], self.confirm_order, STRETCH, spacing=2)
        doubt = column(label(ORDER_IN_DOUBT, "strong", wrap=True), answers, spacing=0, margins=(8, 4))
        self.doubt = describe(container(doubt, "doubt"), ORDER_IN_DOUBT, ORDER_ADVICE)
        self.measurements, self.rate_chart, self.cycle_chart = MeasurementTable(), RateChart(), CycleChart()
        self._cycle_heading = label("", "heading")
        charts = (self._cycle_heading, self.cycle_chart, label("BEAT TO BEAT (BPM)", "heading"), self.rate_chart)
        self._charts = container(column(*charts))
        self.details = Disclosure("Measurements", container(column(self.measurements, self._charts)))

        self.heading = row(label("FINDINGS", "heading"), STRETCH)
        """Room for what is known of the recording."""
        self.lead = column()
        """Room for the clinician's findings, which come before the program's."""
        self._sections = column(spacing=6)
        self.advanced = column(row(self.exchange_buttons[1], STRETCH))
        """Room for method names and parameters."""
        headline = row(self.rate, self.unit, STRETCH, self.rhythm, spacing=6)
        top = column(
            self.heading, self.lead, headline, self.rhythm_advice, self.status, self.faults, self.doubt, spacing=2
        )
        folded = column(rule(), self.details, Disclosure("Advanced", container(self.advanced)), spacing=0)
        content = container(column(top, self._sections, folded, STRETCH, spacing=6, margins=(14, 6)), "panel")
        self.scroll_area = scroll = scrolling(content)
        self.patient = column(spacing=0)
        """Room for what holds for all of the patient's recordings."""
        self.tools = QGridLayout()
        """Room for what is done with the findings, two buttons to a row."""
        self.tools.setDefaultPositioning(2, Qt.Orientation.Horizontal)
        self.tools.setContentsMargins(10, 2, 10, 2)
        self.tools.setVerticalSpacing(0)
        notice = label(NOTICE, "small", wrap=True)
        notice.setContentsMargins(14, 0, 14, 6)
        self.setLayout(column(scroll, self.patient, rule(), self.tools, notice, spacing=0))
        self.details.toggle.clicked.connect(self._reveal_details)
        self.set_message("")

    def add_section(self, section: QWidget, *, first: bool = False) -> None:
        """Add a further finding, under the heart rate."""
        self._sections.insertLayout(0 if first else -1, column(rule(), section, spacing=4))

    def set_message(self, text: str) -> None:
        """Show no findings, and why."""
        self.rate.setText("–")
        self.status.setText(text)
        self.status.setVisible(bool(text))
        for part in (self.unit, self.rhythm, self.rhythm_advice, self.faults, self.doubt, self._charts):
            part.hide()

    def set_rhythm(
        self, segmentation: Segmentation, rhythm: Rhythm, overlay: CycleOverlay | None, *, corrected: bool
    ) -> None:
        """Show the rate, the rhythm, the quality, and any doubt about S1 and S2 or fault of the recording."""
        few = rhythm.heart_rate_bpm is None and segmentation.quality != "unusable"
        # "Good" beside a fault would contradict it.
        quality = "" if segmentation.faults and segmentation.quality == "good" else QUALITY[segmentation.quality]
        lines = (
            few and "Too few clear beats to tell the heart rate.",
            corrected and "From the corrected labels.",
            quality,
        )
        self.set_message("\n".join(line for line in lines if line))
        self.faults.setText("\n".join(f"{FAULTS[fault][0]}. {FAULTS[fault][1]}" for fault in segmentation.faults))
        self.faults.setVisible(bool(segmentation.faults))
        self.doubt.setVisible(segmentation.order_in_doubt)
        if rhythm.heart_rate_bpm is None:
            return
        self.rate.setText(f"{rhythm.heart_rate_bpm:.0f}")
        self.rhythm.setText("Rhythm unclear" if rhythm.finding == "unknown" else rhythm_words.TITLES[rhythm.finding])
        self.rhythm.setToolTip(plain_tip(f"{rhythm_words.MEANINGS[rhythm.finding]} Click to see the beats."))
        self.rhythm_advice.setText(rhythm_words.ADVICE.get(rhythm.finding, ""))
        self._cycle_heading.setText(f"{len(rhythm.cycles):,} CYCLES")
        self.rate_chart.set_cycles(rhythm.cycles, segmentation.duration_s)
        self.cycle_chart.set_overlay(overlay, rhythm)
        for part in (self.unit, self.rhythm, self._charts):
            part.show()
        self._show_advice()

    def set_overruled(self, overruled: bool) -> None:
        """Strike the rhythm through, and drop its advice, while the clinician's differs."""
        if overruled != self.overruled:
            self.overruled = overruled
            restyled(self.rhythm, "overruled" if overruled else "finding")
            self._show_advice()

    def reveal(self, part: QWidget) -> None:
        """Unfold the measurements, and scroll to a part of them."""
        self.details.toggle.setChecked(True)
        QTimer.singleShot(SETTLE_MS, part, partial(self.scroll_area.ensureWidgetVisible, part, 0, 8))

    def _show_advice(self) -> None:
        self.rhythm_advice.setVisible(
            bool(self.rhythm_advice.text()) and not (self.overruled or self.rhythm.isHidden())
        )

    def _reveal_details(self, shown: bool) -> None:
        if shown:
            self.reveal(self.measurements)
