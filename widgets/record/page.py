"""The Record workspace: the examination on the left, the live sound beside it, and what to do next below."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame

from processing.chest import ALL_SITES, SITES
from widgets.common.controls import (
    ElidedLabel,
    button,
    column,
    container,
    describe,
    label,
    row,
    rule,
    scrolling,
    styled,
)
from widgets.common.theme import theme
from widgets.record.breath_cue import BreathCueBar
from widgets.record.inputs import Inputs
from widgets.record.meter import Meter
from widgets.record.scope import ScopeView
from widgets.record.visit_panel import VisitPanel
from widgets.timeline.time_axis import clock

SIDE_PX = 300
ACTION_ICONS = {"Record": "record", "Stop": "stop", "Look again": "refresh"}
PACED_TIP = (
    "Cue the patient's breaths and store them, so that the split of S2 is read against the known phase. "
    "Untick it, even while recording, if the patient does not follow the cue."
)
# For each verdict: its icon, colour, headline and advice.
VERDICTS = {
    "listening": ("ear-hearing", "muted", "Listening…", "Hold the stethoscope still on bare skin."),
    "silent": (
        "volume-off",
        "warning",
        "No sound",
        "Switch the stethoscope on, and check that the input is not muted.",
    ),
    "clipping": ("alert", "bad", "Too loud", "The peaks are cut off. Lower the stethoscope's or the system's gain."),
    "unusable": ("help-circle", "warning", "No heartbeat found", "Press gently on bare skin, and keep still."),
    "poor": ("alert-circle", "warning", "Not good enough yet", "Keep still, and ask for quiet, easy breathing."),
    "good": ("check-circle", "good", "Good sound", "The beats are clear."),
}


class RecordPage(QFrame):
    """Shows `window_s` seconds of live sound up to `top_hz`; a site is done at `enough_beats`."""

    def __init__(self, window_s: float, top_hz: float, enough_beats: int) -> None:
        super().__init__()
        styled(self, "panel").setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.inputs, self.visit, self.meter = Inputs(), VisitPanel(enough_beats), Meter()
        self.scope = ScopeView(window_s, top_hz)
        self.rate = describe(label("–", "figure"), "Heart rate", f"The mean rate over the last {window_s:g} seconds")
        self.verdict, self.advice = label("", "title"), ElidedLabel("muted")
        self.record = button("Record", "Start or stop recording (Space)", primary=True)
        self.step, self.detail = label("", "title"), ElidedLabel("muted")
        self.paced = describe(QCheckBox("Paced breathing"), "Paced breathing", PACED_TIP)
        self.cue = BreathCueBar()
        self.dropped = label("", "tag")
        self.time = describe(label("", "figure"), "Recorded so far")
        self._symbol = label()
        self._icon = ("ear-hearing", "muted")
        self.record.setMinimumSize(150, 40)
        self.rate.setMinimumWidth(64)

        choices = column(self.inputs, self.visit, spacing=12, margins=(14, 10))
        choices.setStretchFactor(self.visit, 1)
        side = scrolling(container(choices, "panel"))
        side.setFixedWidth(SIDE_PX)
        self.setLayout(row(side, self._live(), spacing=0))
        theme.changed.connect(self._paint_symbol)

    def _live(self) -> QFrame:
        unit = label("bpm", "muted")
        unit.setContentsMargins(0, 12, 24, 0)
        self.rate.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        verdict = container(column(None, self.verdict, self.advice, None, spacing=1))
        top = row(self.rate, unit, self._symbol, verdict, self.meter, spacing=10, margins=(20, 10))
        top.setStretchFactor(verdict, 1)
        step = container(column(self.step, self.detail, spacing=1))
        bottom = row(self.record, step, self.dropped, self.paced, self.time, spacing=18, margins=(20, 12))
        bottom.setStretchFactor(step, 1)
        bottom.setAlignment(self.dropped, Qt.AlignmentFlag.AlignVCenter)
        layout = column(top, rule(), self.scope, self.cue, rule(), bottom, spacing=0)
        layout.setStretchFactor(self.scope, 1)
        return container(layout, "page")

    def show_waiting(self) -> None:
        """Show that the input is being opened."""
        self._show_state(None, "ear-hearing", "muted", "Opening the input…", "")
        self._clear()

    def show_problem(self, problem: str) -> None:
        """Show that the input failed, and why."""
        self._show_state(None, "microphone-off", "bad", problem, "Nothing can be recorded without an input.")
        self._clear("No sound is coming in.")

    def show_verdict(self, verdict: str, heart_rate_bpm: float | None) -> None:
        """Show a key of `VERDICTS` and the heart rate."""
        self._show_state(heart_rate_bpm, *VERDICTS[verdict])

    def show_ready(self, site: str | None, last: tuple[str, bool] | None, *, can_record: bool) -> None:
        """Invite a recording at `site`, or with None anywhere.

        `last` is the site just recorded, and whether it had enough good beats.
        """
        if site:
            title = f"Next: {_site_phrase(site)}"
            if last:
                beats = "enough" if last[1] else "too few"
                title = f"{ALL_SITES[last[0]].name} saved, with {beats} good beats. {title}"
            self._show_step("Record", title, f"{ALL_SITES[site].where.capitalize()}. Then press Space.")
        else:
            self._show_step("Record", "Ready to record", "Nothing is saved until you press Record or Space.")
        self._show_idle(can_record)

    def show_no_input(self) -> None:
        """Offer to look for an input again."""
        self._show_step("Look again", "No input", "Connect the stethoscope or choose another input, then look again.")
        self._show_idle(True)

    def offer_pacing(self, offered: bool) -> bool:
        """Show or hide the choice of paced breathing, and return whether the breathing is paced."""
        paced = offered and self.paced.isChecked()
        self.paced.setVisible(offered)
        self.cue.setVisible(paced)
        return paced

    def show_recording(self, site: str | None, duration_s: float, beats: int, gaps: int, *, least_s: float) -> None:
        """Show a recording in progress: its length, its good `beats`, and the `gaps` where sound was lost.

        `least_s` is how long a site is recorded even when it has enough beats.
        """
        title = f"Recording {_site_phrase(site)}" if site else "Recording"
        stated = (box.currentText().lower() for box in (self.visit.posture, self.visit.manoeuvre) if box.currentData())
        end = f"It stops by itself at enough good beats{f', after {least_s:.0f} s or more' if least_s else ''}."
        self._show_step("Stop", ", ".join((title, *stated)), end if site else f"Good beats: {beats}")
        self.time.setText(clock(duration_s // 1, 0))
        self.dropped.setText("Sound dropped once" if gaps == 1 else f"Sound dropped {gaps} times")
        self.dropped.setVisible(gaps > 0)

    def _show_idle(self, can_act: bool) -> None:
        self.record.setEnabled(can_act)
        self.time.clear()
        self.cue.show_waiting()
        self.dropped.hide()

    def _show_step(self, action: str, title: str, detail: str) -> None:
        if action != self.record.text():
            self.record.setText(action)
            self.record.setAccessibleName(action)
            self._paint_symbol()
        self.step.setText(title)
        self.detail.setText(detail)

    def _show_state(self, heart_rate_bpm: float | None, icon: str, color: str, headline: str, advice: str) -> None:
        self.rate.setText("–" if heart_rate_bpm is None else f"{heart_rate_bpm:.0f}")
        self.verdict.setText(headline)
        self.advice.setText(advice)
        self._icon = (icon, color)
        self._paint_symbol()

    def _clear(self, message: str = "") -> None:
        self.meter.set_peaks([])
        self.scope.clear(message)

    def _paint_symbol(self) -> None:
        self._symbol.setPixmap(theme.icon(*self._icon).pixmap(30, 30))
        self.record.setIcon(theme.icon(ACTION_ICONS[self.record.text()], "on_accent"))


def _site_phrase(site: str) -> str:
    name = ALL_SITES[site].name
    return f"the {name.lower()} site" if site in SITES else name if site == "Erb" else f"the {name.lower()}"
