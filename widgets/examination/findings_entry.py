"""The clinician's part of the findings panel, and the dialog in which findings are stated."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QFrame, QMenu, QToolButton, QWidget

from processing.chest import BEDSIDE_MANOEUVRES, POSTURES, SITE_NAMES
from processing.examination import clinician_findings as stored_form
from processing.examination.clinician_findings import NONE, ClinicianFindings
from processing.examination.wording import SPLITS
from processing.rhythm.wording import TITLES as RHYTHMS
from widgets.common.controls import STRETCH, IconButton, button, column, describe, label, row, rule, styled
from widgets.examination.choices import ChoiceRow, Note

SYSTOLIC = dict(zip(stored_form.SYSTOLIC, ("Early", "Mid", "Late", "Holosystolic", "Continuous"), strict=True))
DIASTOLIC = dict(zip(stored_form.DIASTOLIC, ("Early", "Mid", "Late", "Holodiastolic"), strict=True))
GRADES = {grade: grade.removesuffix("/VI") for grade in stored_form.GRADES}
DESCRIPTION = ("systolic", "systolic_grade", "diastolic", "diastolic_grade", "radiation")
MOST_MENU_TITLE_PX = 160


class StatedCard(QFrame):
    """The clinician's findings, above the program's. It is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "stated")
        self.headline, self.details = label("", "strong", wrap=True), label("", "small", wrap=True)
        self.setLayout(
            column(label("YOUR FINDINGS", "heading"), self.headline, self.details, spacing=1, margins=(8, 5))
        )
        self.hide()

    def set_lines(self, lines: Sequence[str]) -> None:
        """Show the first line in bold, and the rest beneath it."""
        self.headline.setText(lines[0] if lines else "")
        self.details.setText(" · ".join(lines[1:]))
        self.details.setVisible(len(lines) > 1)
        self.setVisible(bool(lines))


class FindingsControls(QWidget):
    """The buttons to agree with the program or to open the findings dialog, and the note."""

    def __init__(self, keys: str) -> None:
        super().__init__()
        tip = "Take the program's findings on this recording as your own"
        self.agree = IconButton("check", "Agree", tip, text=True, checkable=True)
        tip = f"State the murmur, its grade, extra sounds, the split and the rhythm ({keys})"
        self.change = IconButton("pencil-outline", "Your findings…", tip, text=True)
        self.note = Note("Note", "Your note on this recording", 1)
        self.setLayout(column(row(self.agree, self.change, STRETCH, spacing=2), self.note, spacing=2))

    def set_state(self, *, agreed: bool, can_agree: bool, stated: bool) -> None:
        """Show whether the clinician has `agreed`, or `stated` findings of their own.

        Agreeing is not offered over such findings, which one click would replace.
        """
        self.agree.setChecked(agreed)
        self.agree.setText("Agreed" if agreed else "Agree")
        self.agree.setEnabled(can_agree)
        self.change.setText("Change…" if stated else "Your findings…")


class RecordingMenu(IconButton):
    """Shows and sets where the stethoscope lay, the posture and the manoeuvre."""

    chosen = Signal(str, str)
    """A field of `ClinicianFindings`, and its new value."""

    def __init__(self) -> None:
        super().__init__("chevron-down", "Site, posture and manoeuvre", text=True)
        styled(self, "disclosure").setLayoutDirection(Qt.LayoutDirection.RightToLeft)
        self.title = ""
        self.options: dict[tuple[str, str], QAction] = {}
        menu = QMenu(self)
        menu.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        unstated = {"": "Not stated"}
        fields = {"site": SITE_NAMES, "posture": unstated | POSTURES, "manoeuvre": unstated | BEDSIDE_MANOEUVRES}
        for field, choices in fields.items():
            submenu = menu.addMenu(field.capitalize())
            for key, title in choices.items():
                self.options[field, key] = submenu.addAction(title, partial(self.chosen.emit, field, key))
                self.options[field, key].setCheckable(True)
        self.setMenu(menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def set_recording(self, title: str, stated: ClinicianFindings) -> None:
        """Show a title, and tick the choices of `stated`."""
        self.title = title
        shown = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, MOST_MENU_TITLE_PX)
        self.setText(shown.replace("&", "&&"))
        describe(self, self.accessibleName(), f"{title}\nSet the site, posture or manoeuvre")
        for (field, key), option in self.options.items():
            option.setChecked(getattr(stated, field) == key)


class FindingsDialog(QDialog):
    """The form for the clinician's findings on one recording."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Your findings – Precordium")
        splits = {key: "Cannot tell" if key == "undetermined" else key.capitalize() for key in SPLITS}
        self.rows = rows = {
            "murmur": ChoiceRow("Murmur", stored_form.MURMURS),
            "systolic": ChoiceRow("Systolic", SYSTOLIC),
            "systolic_grade": ChoiceRow("Levine grade in systole", GRADES),
            "diastolic": ChoiceRow("Diastolic", DIASTOLIC),
            "diastolic_grade": ChoiceRow("Levine grade in diastole", GRADES),
            "radiation": ChoiceRow("Radiation", {NONE: "None"} | stored_form.RADIATION, several=True),
            "extra_sounds": ChoiceRow("Extra sounds", {NONE: "None"} | stored_form.EXTRA_SOUNDS, several=True),
            "split": ChoiceRow("Second sound", splits),
            "rhythm": ChoiceRow("Rhythm", RHYTHMS),
        }
        self.subject, self.hint = label("", "title", wrap=True), label("", "muted", wrap=True)
        self.everywhere = describe(
            QCheckBox(), "At every site", "Replace your murmur finding on the other recordings too"
        )
        self.save = button("Save", "Store these as your findings", primary=True)
        self.withdraw = button("Withdraw", "Remove your findings from this recording")
        cancel = button("Cancel", "Change nothing")
        self.save.setDefault(True)
        self.save.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self._others = 0

        form = QFormLayout()
        form.setVerticalSpacing(7)
        form.addRow("Murmur", row(rows["murmur"], self.everywhere, STRETCH))
        for phase in ("systolic", "diastolic"):
            grade = row(label("Grade", "muted"), rows[f"{phase}_grade"])
            form.addRow(rows[phase].name, row(rows[phase], STRETCH, grade, spacing=14))
        form.addRow("Radiation", rows["radiation"])
        form.addRow(rule())
        for key in ("extra_sounds", "split", "rhythm"):
            form.addRow(rows[key].name, rows[key])
        buttons = row(self.withdraw, STRETCH, cancel, self.save)
        self.setLayout(column(column(self.subject, self.hint, spacing=2), form, buttons, spacing=16, margins=(20, 16)))
        rows["murmur"].edited.connect(self._murmur_edited)
        for key in DESCRIPTION:
            rows[key].edited.connect(self._description_edited)

    @property
    def findings(self) -> dict[str, str]:
        """The chosen values, by the fields of `ClinicianFindings`."""
        return {key: choices.value for key, choices in self.rows.items()}

    @property
    def applies_everywhere(self) -> bool:
        """Whether "no murmur" is meant for all of the visit's recordings."""
        return self.everywhere.isChecked() and self.rows["murmur"].value == "absent"

    def show_findings(self, subject: str, start: ClinicianFindings, *, stored: bool, others: int) -> None:
        """Start from some findings, the clinician's own if `stored`. `others` counts the visit's other recordings."""
        self.subject.setText(subject)
        origin = (
            "These are your findings."
            if stored
            else "The program's findings are filled in, and become yours when you save."
        )
        self.hint.setText(f"{origin} Click a choice again to leave it unstated.")
        for key, choices in self.rows.items():
            choices.set_value(getattr(start, key))
        self._others = others
        self.everywhere.setText(f"None in any of the {others + 1} recordings")
        self.everywhere.setChecked(False)
        self.withdraw.setVisible(stored)
        self._offer_everywhere()
        self.save.setFocus()

    def _murmur_edited(self) -> None:
        for key in DESCRIPTION if self.rows["murmur"].value != "present" else ():
            self.rows[key].set_value("")
        self._offer_everywhere()

    def _description_edited(self) -> None:
        if any(self.rows[key].value for key in DESCRIPTION):
            self.rows["murmur"].set_value("present")
        self._offer_everywhere()

    def _offer_everywhere(self) -> None:
        self.everywhere.setVisible(self._others > 0 and self.rows["murmur"].value == "absent")
