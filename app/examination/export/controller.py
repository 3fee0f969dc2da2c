"""The report's dialog: completing it, and saving, printing, copying or exporting it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from glob import escape
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QObject, QTimer
from PySide6.QtGui import QGuiApplication

from app.examination.current import NO_FILE, Examinations
from app.examination.export.names import pseudonym
from app.workspaces.annotate.session import LabelSession
from processing.examination.clinician_findings import PatientDetails
from processing.formats import cases
from processing.formats.atomic import write_bytes
from widgets.common.controls import IconButton

if TYPE_CHECKING:
    from app.examination.report.pages import ReportPages
    from app.window.shell import Shell
    from processing.examination.findings import Examination
    from processing.examination.report import Report
    from widgets.examination.report_dialog import ReportDialog

TYPING_PAUSE_MS = 500
MOST_PREVIEWED = 4


class ExaminationExport(QObject):
    """Opens the dialog on the open patient, and stores what is typed there with each of the visit's recordings."""

    def __init__(self, shell: Shell, labels: LabelSession, examinations: Examinations) -> None:
        super().__init__(shell)
        self._shell, self._session, self._examinations = shell, labels, examinations
        self.dialog: ReportDialog | None = None
        self._examination: Examination | None = None
        self._stored = PatientDetails()
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._refresh)
        shell.menus.add("save", "Re&port, print or export…", self.begin, "Ctrl+P", needs_recording=True)
        tip = "Save, print or export this patient's report (Ctrl+P)"
        self.button = IconButton("file-document-outline", "Report", tip, text=True)
        self.button.clicked.connect(self.begin)
        shell.findings.tools.addWidget(self.button)
        shell.document.closing.connect(self._close)

    def begin(self) -> None:
        """Examine the open patient, and then show the dialog."""
        if visit := self._shell.library.current_visit:
            self._examinations.examine("report", *visit, self._show)
        else:
            self._shell.warn(NO_FILE)

    def _build_dialog(self) -> ReportDialog:
        from widgets.examination.report_dialog import ReportDialog

        dialog = ReportDialog(self._shell.window)
        american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        dialog.paper.choose(self._shell.settings.get("paper", "letter" if american else "a4"))
        dialog.edited.connect(self._pause.start)
        dialog.same_patient.clicked.connect(self._make_one_patient)
        dialog.save_report.clicked.connect(self._save_report)
        dialog.print_report.clicked.connect(self._print)
        dialog.copy_text.clicked.connect(self._copy)
        for kind, action in {"case": self._save_case, "fhir": self._save_fhir, "dicom": self._save_dicom}.items():
            dialog.exports[kind].clicked.connect(action)
        dialog.finished.connect(self._finished)
        return dialog

    def _show(self, examination: Examination) -> None:
        if self._shell.loader.path not in [site.entry.path for site in examination.sites]:
            return
        self.dialog = self.dialog or self._build_dialog()
        self._examination, self._stored = examination, examination.patient
        offered = PatientDetails(clinician=self._shell.settings.get("clinician", ""))
        self.dialog.show_patient(offered if self._stored == PatientDetails() else self._stored)
        self._refresh()
        self.dialog.open()

    def _finished(self) -> None:
        self._keep()

    def _make_one_patient(self) -> None:
        self._keep(everywhere=True)
        self._refresh()

    def _keep(self, *, everywhere: bool = False) -> None:
        """Store what was typed. An impossible date is not stored."""
        self._pause.stop()
        if not (self.dialog and self._examination):
            return
        before = self._examination
        patient = replace(self.dialog.patient, **{key: getattr(self._stored, key) for key in self.dialog.check_dates()})
        self._examination = before.with_patient(patient, everywhere=everywhere)
        self._shell.settings.set("paper", self.dialog.paper.current)
        # The clinician's name alone was only offered, and is no reason to write files.
        only_offered = self._stored == PatientDetails() and patient == PatientDetails(clinician=patient.clinician)
        if patient.clinician:
            self._shell.settings.set("clinician", patient.clinician)
        if everywhere or not (patient == self._stored or only_offered):
            self._stored = patient
            for site in self._examination.sites:
                self._examinations.enter(site.entry.path, patient=site.stated.patient)
            self._session.flush()

    def _lay_out(self) -> tuple[ReportDialog, Report, ReportPages]:
        from app.examination.report.pages import ReportPages
        from processing.examination.report import build_report

        self._keep()
        assert self.dialog and self._examination
        report = build_report(self._examination, identity=self.dialog.identity.isChecked())
        return self.dialog, report, ReportPages(report, self.dialog.paper.current)

    def _refresh(self) -> None:
        from app.examination.report.pages import NO_FONT
        from widgets.examination.report_dialog import PAGE_WIDTH_PX

        dialog, report, pages = self._lay_out()
        width_px = round(PAGE_WIDTH_PX * dialog.devicePixelRatioF())
        images = [pages.preview(page, width_px) for page in range(min(pages.count, MOST_PREVIEWED))]
        dialog.same_patient.setVisible(report.of_different_people)
        dialog.show_pages(images, f"{NO_FONT}." if pages.lacks_glyphs() else "")

    def _refused(self) -> bool:
        """Nothing leaves the dialog with an impossible date."""
        assert self.dialog
        problems = self.dialog.check_dates()
        for key in problems:
            self.dialog.fields[key].setFocus()
            self.dialog.fields[key].selectAll()
        return bool(problems)

    def _finished_report(self) -> tuple[Report, bytes]:
        from app.examination.report.pages import as_pdf

        dialog, report, pages = self._lay_out()
        dialog.accept()
        return report, as_pdf([pages], dialog.paper.current)

    def _names(self) -> tuple[str, str]:
        """A stem for the files, and the patient's pseudonym if the identity is withheld."""
        assert self.dialog and self._examination
        alias = "" if self.dialog.identity.isChecked() else pseudonym()
        return cases.safe_stem(alias or self._examination.title), alias

    def _ask(self, title: str, stem: str, kind: str, suffix: str) -> Path | None:
        return None if self._refused() else self._shell.dialogs.save_file(title, stem + suffix, f"{kind} (*{suffix})")

    def _save_report(self) -> None:
        if path := self._ask("Save the report", self._names()[0], "PDF", ".pdf"):
            _, pdf = self._finished_report()
            self._shell.save_in_background(path, lambda _: write_bytes(path, pdf))

    def _save_case(self) -> None:
        from app.examination.export.case import export_case

        stem, alias = self._names()
        if path := self._ask("Export the case", stem, "Case", cases.SUFFIX):
            _, pdf = self._finished_report()
            assert self._examination
            export = partial(export_case, path, self._examination, pdf, identity=not alias)
            self._shell.save_in_background(path, lambda progress: export(progress=progress))

    def _save_fhir(self) -> None:
        stem, alias = self._names()
        if path := self._ask("Export as FHIR", stem, "FHIR bundle", ".json"):
            self._write_record("fhir", path.with_suffix(""), path, alias)

    def _save_dicom(self) -> None:
        (stem, alias), dialogs, title = self._names(), self._shell.dialogs, "Export as DICOM into a folder"
        if self._refused() or not (folder := dialogs.folder(title)):
            return
        if not any(folder.glob(f"{escape(stem)}_*.dcm")) or dialogs.confirm(
            title, f"Replace the files of {stem} there?"
        ):
            self._write_record("dicom", folder / stem, folder / f"{stem}_*.dcm", alias)

    def _write_record(self, kind: str, base: Path, shown: Path, alias: str) -> None:
        from app.examination.export.records import write_record

        write = partial(write_record, kind, base, *self._finished_report(), alias)
        self._shell.save_in_background(shown, lambda _: write())

    def _print(self) -> None:
        from app.examination.report import printing

        if self._refused():
            return
        dialog, _, pages = self._lay_out()
        if printer := printing.choose_printer(dialog, dialog.paper.current, pages.count):
            sent = printing.print_report(printer, pages)
            dialog.status.setText("The report was sent to the printer." if sent else "The printer did not start.")

    def _copy(self) -> None:
        if not self._refused():
            dialog, report, _ = self._lay_out()
            QGuiApplication.clipboard().setText(report.as_text())
            dialog.status.setText("The report's text is on the clipboard.")

    def _close(self) -> None:
        if self.dialog and self.dialog.isVisible():
            self.dialog.reject()
