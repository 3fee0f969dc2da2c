"""The dialog in which a report is completed, with its pages in view."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from processing.examination.clinician_findings import PatientDetails
from processing.examination.dates import date_problems
from processing.examination.wording import REFERRALS, sentence
from widgets.common.controls import (
    STRETCH,
    Segments,
    button,
    column,
    container,
    describe,
    label,
    row,
    size_within_screen,
)
from widgets.examination.choices import ChoiceRow, Note

FIELDS = {"name": "Name", "identifier": "ID", "born": "Born", "examined": "Examined", "clinician": "Clinician"}
HINTS = {"name": "Family name, given names", "born": "YYYY-MM-DD", "examined": "YYYY-MM-DD"}
EXPORTS = {
    "case": ("Case…", "The sound, labels, notes and report as one file, for a second opinion"),
    "fhir": ("FHIR…", "The report, findings and sound as a FHIR R4 bundle, in a file"),
    "dicom": ("DICOM…", "The report and the sound as a DICOM study, in files"),
}
PAGE_WIDTH_PX = 640
WITHHELD = (
    "The name, ID, dates and file names are left out, and removed from the notes. Read the notes for anything else."
)


class ReportDialog(QDialog):
    """The patient's fields and the conclusion on the left, and the preview on the right."""

    edited = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report – Precordium")
        self.fields = {
            key: describe(QLineEdit(maxLength=200, placeholderText=HINTS.get(key, "")), title, f"{title} (optional)")
            for key, title in FIELDS.items()
        }
        self.conclusion = Note("Conclusion", "Your conclusion", 4)
        self.refer = ChoiceRow("Plan", REFERRALS)
        self.identity = describe(
            QCheckBox("Include the patient's identity"), "Include the patient's identity", WITHHELD
        )
        self.identity.setChecked(True)
        self.paper = Segments({"a4": "A4", "letter": "Letter"}, "Paper")
        self.problem, self.status = label("", "problem", wrap=True), label("", "small", wrap=True)
        self.same_patient = button("They are one patient", "Store the details above with all of these recordings")
        self.save_report = button("Save as PDF…", "Write these pages as a PDF", primary=True)
        self.print_report = button("Print…", "Print these pages")
        self.copy_text = button("Copy as text", "Copy the report without its pictures, for a letter")
        self.exports = {kind: button(*texts) for kind, texts in EXPORTS.items()}
        self.close_button = button("Close", "What you typed is kept with the recordings")
        self.close_button.clicked.connect(self.reject)
        self.save_report.setDefault(True)

        form = QFormLayout()
        for key, field in self.fields.items():
            form.addRow(FIELDS[key], field)
            field.textEdited.connect(self.edited)
        for signal in (self.conclusion.textChanged, self.refer.edited, self.identity.toggled, self.paper.chosen):
            signal.connect(self.edited)
        actions = QGridLayout()
        actions.addWidget(self.save_report, 0, 0, 1, 3)
        for place, action in enumerate((*self.exports.values(), self.print_report, self.copy_text, self.close_button)):
            actions.addWidget(action, 1 + place // 3, place % 3)
        parts = (
            form,
            self.problem,
            self.same_patient,
            self.conclusion,
            self.refer,
            self.identity,
            row(label("Paper"), self.paper, STRETCH),
        )
        side = container(column(label("Report", "title"), *parts, self.status, STRETCH, actions, margins=(18, 14)))
        side.setFixedWidth(372)
        self._pages = column(spacing=12, margins=(16, 16))
        scroll = describe(QScrollArea(widgetResizable=True), "Preview", "The report as it will be saved")
        scroll.setWidget(container(self._pages, "backdrop"))
        self.setLayout(row(side, scroll, spacing=0))
        size_within_screen(self, side.width() + PAGE_WIDTH_PX + 46, 660)

    @property
    def patient(self) -> PatientDetails:
        """The details as they stand in the fields."""
        typed = {key: field.text() for key, field in self.fields.items()}
        return PatientDetails(**typed, conclusion=self.conclusion.toPlainText(), refer=self.refer.value)

    def show_patient(self, patient: PatientDetails) -> None:
        """Fill in the fields."""
        for key, field in self.fields.items():
            field.setText(getattr(patient, key))
        self.conclusion.show_text(patient.conclusion)
        self.refer.set_value(patient.refer)
        self.conclusion.setFocus()

    def check_dates(self) -> dict[str, str]:
        """Say what is wrong with the dates, and return that by their fields' keys."""
        problems = date_problems(self.patient.born, self.patient.examined)
        self.problem.setText("\n".join(f"{FIELDS[key]}: {problem}." for key, problem in problems.items()))
        self.problem.setVisible(bool(problems))
        return problems

    def show_pages(self, pages: Sequence[QImage], warning: str = "") -> None:
        """Replace the preview."""
        self.status.setText("\n".join(filter(None, ("" if self.identity.isChecked() else WITHHELD, sentence(warning)))))
        while (item := self._pages.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for image in pages:
            image.setDevicePixelRatio(image.width() / PAGE_WIDTH_PX)
            self._pages.addWidget(QLabel(pixmap=QPixmap.fromImage(image), alignment=Qt.AlignmentFlag.AlignHCenter))
