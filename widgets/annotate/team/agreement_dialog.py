"""The raters' agreement over the folder and by recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from widgets.annotate.table import ROW_PX, STRETCHES, Cell, LazyTable
from widgets.common.controls import button, column, label, size_within_screen
from widgets.common.form_dialog import FormDialog

FIGURES = {
    "f1": ("F1", ".3f"),
    "kappa": ("Kappa", ".3f"),
    "start_offset_ms": ("Starts (ms)", ".0f"),
    "end_offset_ms": ("Ends (ms)", ".0f"),
    "missed": ("Missed", ","),
    "extra": ("Extra", ","),
}
METHOD = (
    "The first rater of a pair is the reference. F1 matches S1 and S2 within 60 ms. Cohen's kappa compares the four "
    "states over the time that both labelled. Starts and ends are the median differences between matched sounds. "
    "Raters who start from the same proposals agree more than blind raters would."
)
MOST_PAIRS_IN_VIEW = 4


@dataclass(frozen=True)
class AgreementLine:
    """One row of the dialog: a recording or the folder, a pair of raters, and their `FIGURES` by key."""

    subject: str
    raters: tuple[str, str]
    figures: Mapping[str, float | None]
    note: str = ""


class AgreementDialog(FormDialog):
    """Shows the agreement `overall` and by recording. Accepting it starts the settling of disagreements."""

    def __init__(self, parent: QWidget, overall: Sequence[AgreementLine], lines: Sequence[AgreementLine]) -> None:
        figures = {title: 94 for title, _ in FIGURES.values()}
        self.overall = LazyTable(
            "Over the folder",
            "Over the recordings that both raters have finished",
            {"Finished by both": STRETCHES, "Raters": STRETCHES} | figures,
            _cells,
        )
        self.overall.set_rows(overall)
        self.overall.setFixedHeight(ROW_PX * min(len(overall), MOST_PAIRS_IN_VIEW) + 36)
        self.recordings = LazyTable(
            "By recording", "The lowest F1 comes first", {"Recording": STRETCHES, "Raters": STRETCHES} | figures, _cells
        )
        self.recordings.set_rows(sorted(lines, key=lambda line: (bool(line.note), line.figures["f1"] or 0.0)))
        self.save = button("Save as CSV…", "Write the table by recording, as the command `agreement` does")
        content = column(
            label("OVER THE FOLDER", "heading"),
            self.overall,
            label("BY RECORDING", "heading"),
            self.recordings,
            label(METHOD, "small", wrap=True),
        )
        super().__init__(
            parent, "Agreement between raters", "Settle the disagreements", content, dismiss="Close", other=self.save
        )
        self.confirmed.connect(self.accept)
        self.confirm.setFocus()
        size_within_screen(self, 940, 560)


def _cells(line: AgreementLine) -> Sequence[Cell]:
    color = "muted" if line.note else "text"
    figures = (
        "–" if line.figures[key] is None else format(line.figures[key], style) for key, (_, style) in FIGURES.items()
    )
    return [(text, color) for text in (line.subject, line.note or " and ".join(line.raters), *figures)]
