"""The clinician's findings on the open recording: agreeing or overruling, the note, and the site and posture."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.examination.background_screening import BackgroundScreening
from app.examination.current import Examinations
from app.examination.identity import PatientIdentity
from app.inspectors.split.findings import SplitFindings
from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.workspace import Review
from processing.chest import SITE_NAMES
from processing.examination.clinician_findings import FINDINGS, ClinicianFindings, is_persons_finding
from processing.examination.suggestions import differs, is_low_pitched, overrules, suggested_findings
from processing.examination.wording import recording_lines, site_title
from processing.labelling.names import MURMUR
from widgets.examination.findings_entry import FindingsControls, FindingsDialog, RecordingMenu, StatedCard

if TYPE_CHECKING:
    from app.window.shell import Shell

KEYS = "Ctrl+Shift+F"
NOTHING = dict.fromkeys(FINDINGS, "")
MURMUR_FIELDS = ("murmur", "systolic", "systolic_grade", "diastolic", "diastolic_grade", "radiation")
MARKED_TOO = "A murmur is also marked in Annotate."


class FindingsEntry(QObject):
    """Joins the clinician's part of the findings panel, and its dialog, to the label file."""

    def __init__(
        self,
        shell: Shell,
        labels: LabelSession,
        examinations: Examinations,
        review: Review,
        splits: SplitFindings,
        screening: BackgroundScreening,
        identity: PatientIdentity,
    ) -> None:
        super().__init__(shell)
        self._shell, self._examinations, self._review = shell, examinations, review
        self._splits, self._screening, self._identity = splits, screening, identity
        self.dialog: FindingsDialog | None = None
        self.card, self.controls, self.recording_menu = StatedCard(), FindingsControls(KEYS), RecordingMenu()
        shell.findings.lead.addWidget(self.card)
        shell.findings.heading.addWidget(self.recording_menu)
        shell.findings.add_section(self.controls)
        shell.menus.add("inspect", "&Your findings…", self.begin, KEYS, needs_recording=True)
        self.controls.agree.clicked.connect(self._agree)
        self.controls.change.clicked.connect(self.begin)
        self.controls.note.textChanged.connect(self._note)
        self.recording_menu.chosen.connect(self._describe_recording)
        shell.document.closing.connect(self._close)
        for signal in (review.murmur.changed, splits.changed, labels.changed, examinations.entered):
            signal.connect(self._show)
        shell.library.entries_changed.connect(self._show)
        self._show()

    def begin(self) -> None:
        """Open the dialog on the clinician's findings so far, or else on the program's."""
        if self.dialog is None:
            self.dialog = FindingsDialog(self._shell.window)
            self.dialog.accepted.connect(self._save)
            self.dialog.withdraw.clicked.connect(self._withdraw)
        work, (title, _) = self._examinations.work(), self._shell.library.current_visit or ("", [])
        start = work.stated
        if not work.entered.has_findings:
            kept = MURMUR_FIELDS if start.murmur else ()
            suggested = {name: getattr(self._suggested(), name) for name in FINDINGS if name not in kept}
            start = replace(start, **{name: text for name, text in suggested.items() if not getattr(start, name)})
        subject = " · ".join(filter(None, (self._identity.line or title, self.recording_menu.title)))
        self.dialog.show_findings(subject, start, stored=work.entered.has_findings, others=len(self._others()))
        self.dialog.open()

    def _suggested(self) -> ClinicianFindings:
        return suggested_findings(self._review.murmur.analysis, self._splits.split)

    def _others(self) -> list[Path]:
        _, entries = self._shell.library.current_visit or ("", [])
        return [entry.path for entry in entries if entry.path != self._shell.loader.path]

    def _enter(self, path: Path | None, changes: dict[str, str]) -> None:
        self._examinations.enter(path, by=self._shell.settings.get("clinician", ""), **changes)
        self._show()

    def _agree(self) -> None:
        agreed = self.controls.agree.isChecked()
        self._enter(None, {name: getattr(self._suggested(), name) for name in FINDINGS} if agreed else NOTHING)

    def _save(self) -> None:
        assert self.dialog
        self._enter(None, self.dialog.findings)
        for path in self._others() if self.dialog.applies_everywhere else ():
            self._enter(path, dict.fromkeys(MURMUR_FIELDS, "") | {"murmur": "absent"})

    def _withdraw(self) -> None:
        self._close()
        self._enter(None, NOTHING)

    def _note(self) -> None:
        self._examinations.enter(None, note=self.controls.note.toPlainText())

    def _describe_recording(self, field: str, key: str) -> None:
        self._examinations.enter(None, **{field: key})
        if field == "site":
            self._screening.read_index()
        self._show()

    def _close(self) -> None:
        """The dialog must not outlive its recording, or its findings would go to the next."""
        if self.dialog and self.dialog.isVisible():
            self.dialog.reject()

    def _show(self) -> None:
        work, murmur, entry = self._examinations.work(), self._review.murmur.murmur, self._shell.library.current
        stated, suggested = work.stated, self._suggested()
        marked = any(label.text == MURMUR and is_persons_finding(label) for label in work.labels)
        self.card.set_lines(recording_lines(stated) + [MARKED_TOO] * (marked and stated.murmur != "present"))
        agreed = work.entered.has_findings and all(
            getattr(work.entered, name) in ("", getattr(suggested, name)) for name in FINDINGS
        )
        can_agree = murmur is not None and (agreed or not stated.has_findings)
        self.controls.set_state(agreed=agreed, can_agree=can_agree, stated=stated.has_findings)
        self.controls.note.show_text(stated.note)
        site = stated.site or (entry and entry.site) or ""
        stated = replace(stated, site=site, posture=stated.posture or (entry and entry.posture) or "")
        self.recording_menu.set_recording(site_title(SITE_NAMES.get(site, "Site unknown"), stated), stated)
        for part in (self.controls, self.recording_menu):
            part.setVisible(self._shell.document.recording is not None)
        self._review.murmur.section.set_overruled(murmur is not None and overrules(stated, murmur))
        analysis, split = self._review.murmur.analysis, self._splits.split
        self._shell.findings.set_overruled(analysis is not None and differs(stated.rhythm, analysis.rhythm.finding))
        self._splits.section.set_overruled(split is not None and differs(stated.split, split.pattern))
        self._review.display.set_low_pitched(is_low_pitched(murmur, stated))
