"""The panel beside the timeline in Annotate: how far the work is, the labels, the warnings and the comparison."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from processing.annotations import Label
from processing.labelling.checks import Problem
from processing.labelling.comparison import TOLERANCE_S, Comparison, Disagreement
from processing.labelling.consensus import RaterDisagreement
from widgets.annotate.chips import caption
from widgets.annotate.details import LabelDetails
from widgets.annotate.keyboard import TextField
from widgets.annotate.progress_bar import CountBar
from widgets.annotate.table import STRETCHES, Cell, LazyTable
from widgets.annotate.team.settling import SettlingPage
from widgets.annotate.wording import state_text
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    IconButton,
    Segments,
    button,
    column,
    container,
    describe,
    label,
    row,
    rule,
    styled,
)
from widgets.window.frame import PageStack

TABS = {"labels": "Labels", "warnings": "Warnings", "compare": "Compare"}
TAB_TIPS = {
    "labels": "Every label, in time order",
    "warnings": "Impossible sequences and durations",
    "compare": "How these labels agree with another set",
}
MARGINS = (14, 0)
PLACE_COLUMNS = {"At (s)": 62, "": STRETCHES}


def _label_cells(each: Label) -> Sequence[Cell]:
    length = "point" if each.is_point else f"{(each.end_s - each.start_s) * 1000:,.0f}"
    return (
        (caption(each), f"@{each.text}"),
        (f"{each.start_s:.3f}", "text"),
        (length, "text"),
        (state_text(each), "muted" if each.proposed else "good"),
    )


def _place_cells(each: Problem | Disagreement) -> Sequence[Cell]:
    return (f"{each.start_s:.2f}", "muted"), (each.text, "text")


class ComparisonPage(QWidget):
    """The Compare tab: the choice of another set, the figures of agreement, and the disagreements."""

    def __init__(self) -> None:
        super().__init__()
        self.with_file = button("A file…", "Compare with a label file, such as another annotator's (Shift+C)")
        self.with_method = button("The proposals", "Compare with what the method found (Shift+P)")
        self.stop = IconButton("close", "Stop comparing")
        self.subject = label("", "small", wrap=True)
        tips = {
            "F1": f"Sounds and murmurs, where both sets have labelled; centres within {TOLERANCE_S * 1000:.0f} ms",
            "Starts differ": "The median difference between the starts of labels that agree",
            "Ends differ": "The median difference between the ends of labels that agree",
        }
        self.figures = [describe(label("", "title"), name, tip) for name, tip in tips.items()]
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for place, (name, figure) in enumerate(zip(tips, self.figures, strict=True)):
            grid.addWidget(label(name, "small"), 0, place)
            grid.addWidget(figure, 1, place)
        self._figures = container(grid)
        self.table = LazyTable("Disagreements", "Click one, or press G for the next", PLACE_COLUMNS, _place_cells)
        self.table.horizontalHeader().hide()
        choices = row(self.with_file, self.with_method, STRETCH, self.stop, spacing=6)
        self.setLayout(column(column(choices, self._figures, self.subject, margins=(14, 4)), self.table, spacing=2))
        self.set_comparison("", None)

    def set_comparison(self, name: str, found: Comparison | None) -> None:
        """Show the comparison with the set called `name`, or that there is none."""
        self._figures.setVisible(found is not None)
        self.stop.setVisible(found is not None)
        self.table.set_rows(found.disagreements if found else ())
        if found is None:
            self.subject.setText("Choose a second set of labels, to see how well they agree and where they differ.")
            return
        self.figures[0].setText("–" if found.f1 is None else f"{found.f1:.3f}")
        for figure, value_ms in zip(
            self.figures[1:], (found.start_difference_ms, found.end_difference_ms), strict=True
        ):
            figure.setText("–" if value_ms is None else f"{value_ms:.0f} ms")
        left_out = f" {found.uncompared:,} lie where one set has no labels." if found.uncompared else ""
        self.subject.setText(
            f"Against {name}: {found.matched:,} agree, {found.only_ours:,} only here, {found.only_theirs:,} only there."
            f"{left_out} G goes to the next disagreement; K uses the other set's label."
        )


class AnnotatePanel(QFrame):
    """The side panel: the recording's status, the tabs, and the selected label's details."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "panel").setMinimumWidth(296)
        self.saving = describe(ElidedLabel("small"), "Saving")
        self.status = label("", "title")
        self.checked = label("", "muted")
        self.bar = CountBar("Labels checked")
        self.finish = button(
            "Done, open the next", "Accept every proposal and open the next unfinished recording (D)", primary=True
        )
        self.flag = IconButton("flag-outline", "Flag", "Flag this recording for a second look (F)", checkable=True)
        self.unusable = IconButton(
            "cancel", "Unusable", "Judge this recording unusable, and open the next (V)", checkable=True
        )
        self.flag_reason = TextField("Reason for the flag (Shift+F)", "Shown in the list, and in a data set's manifest")
        self.tabs = Segments(TABS, "Show", TAB_TIPS)
        widths_px = {"Label": STRETCHES, "At (s)": 66, "ms": 48, "State": 84}
        self.table = LazyTable("Labels", "Select labels here or in the lanes", widths_px, _label_cells)
        self.warnings = LazyTable("Warnings", "Click one, or press W for the next", PLACE_COLUMNS, _place_cells)
        self.warnings.horizontalHeader().hide()
        self._no_warnings = label("Nothing impossible was found.", "muted")
        self.comparison = ComparisonPage()
        self.details = LabelDetails()
        self.settling = SettlingPage()
        self.rater = IconButton(
            "account-outline", "Rater", "Your name, and the label set that you work on (Shift+R)", text=True
        )
        self.rater.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self._pages = PageStack()
        self._page_of = {
            "labels": container(row(self.table, margins=(8, 0))),
            "warnings": container(column(row(self._no_warnings, margins=(14, 4)), self.warnings, spacing=0)),
            "compare": self.comparison,
        }
        actions = row(self.finish, self.flag, self.unusable, spacing=4)
        actions.setStretchFactor(self.finish, 1)
        top = column(
            row(label("LABELS", "heading"), STRETCH, self.saving),
            row(self.status, STRETCH, self.checked),
            self.bar,
            actions,
            self.flag_reason,
            self.tabs,
            margins=MARGINS,
        )
        bottom = column(self.details, self.rater, spacing=2, margins=MARGINS)
        layout = column(top, self._pages, rule(), bottom, margins=(0, 12))
        layout.setStretchFactor(self._pages, 1)
        self.setLayout(layout)
        self.tabs.chosen.connect(self.show_tab)
        self._status = ""
        self.show_tab("labels")

    def show_tab(self, key: str) -> None:
        """Show one of `TABS`. While there are disagreements to settle, they take the place of the comparison."""
        self.tabs.choose(key)
        self._pages.show_page(self.settling if key == "compare" and self.settling.table.rows else self._page_of[key])

    def set_progress(self, status: str | None, checked: int, total: int) -> None:
        """Show the recording's status, or None for no recording, and how many of its labels are checked."""
        self._status = status or "no recording"
        self._show_status()
        to_settle = len(self.settling.table.rows)
        self.checked.setText(f"{to_settle:,} left" if to_settle else f"{checked:,} of {total:,} checked" * bool(total))
        self.bar.set_count(checked, total + to_settle)
        for control in (self.finish, self.flag, self.unusable):
            control.setEnabled(status is not None)

    def set_verdicts(self, *, flagged: bool, flag_reason: str, unusable: bool) -> None:
        """Show what a person has said of the whole recording."""
        self.flag.setChecked(flagged)
        self.unusable.setChecked(unusable)
        self.flag_reason.show_text(flag_reason)
        self.flag_reason.setVisible(flagged)

    def set_rater(self, description: str) -> None:
        """Show who is at work, and on which label set."""
        self.rater.setText(description.replace("&", "&&"))

    def set_saving(self, text: str, where: str) -> None:
        """Show whether the work is saved, with a tooltip that says where."""
        describe(self.saving, "Saving", where).setText(text)

    def set_warnings(self, problems: Sequence[Problem]) -> None:
        """List the warnings, and count them on their tab."""
        self.warnings.set_rows(problems)
        self._no_warnings.setVisible(not problems)
        self.tabs.buttons["warnings"].setText(f"Warnings ({len(problems):,})" if problems else "Warnings")
        self._show_status()

    def set_disagreements(self, disagreements: Sequence[RaterDisagreement]) -> None:
        """List the raters' disagreements that are left to settle."""
        self.settling.table.set_rows(disagreements)
        self.tabs.buttons["compare"].setText(f"Settle ({len(disagreements):,})" if disagreements else TABS["compare"])
        self.show_tab("compare" if disagreements else "labels")

    def _show_status(self) -> None:
        caveat = ", warnings" if self.warnings.rows else "" if self.table.rows else ", no labels"
        self.status.setText(self._status.capitalize() + caveat * (self._status == "done"))
