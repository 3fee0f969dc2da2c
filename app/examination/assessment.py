"""Shows the program's verdict on the open patient, and leads from each of its signs to the beats."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.examination.background_screening import BackgroundScreening
from app.workspaces.review.murmur import MurmurFindings
from processing.examination.clinician_findings import patient_of
from processing.examination.wording import REFERRALS, referral_set_aside
from processing.examination.worklist import VisitScreening
from processing.screening.referral.result import ClinicalSign
from processing.screening.referral.wording import HEADLINES
from widgets.examination.assessment import AssessmentPopup, AssessmentSection

if TYPE_CHECKING:
    from app.window.shell import Shell

UNDECIDED = "Referral is for you to decide"
SHORT_CAVEATS = {"no": "This does not rule out heart disease."}


class AssessmentFindings(QObject):
    """Shows the verdict on the open patient. It is the worklist's, so that the two never differ."""

    def __init__(self, shell: Shell, screening: BackgroundScreening, murmurs: MurmurFindings) -> None:
        super().__init__(shell)
        self._shell, self._screening, self._murmurs = shell, screening, murmurs
        self.popup: AssessmentPopup | None = None
        self.section = AssessmentSection()
        shell.findings.patient.addWidget(self.section)
        self.section.why.clicked.connect(self._explain_here)
        for signal in (screening.changed, shell.loader.path_changed, shell.library.entries_changed):
            signal.connect(self._show)
        shell.loader.path_changed.connect(self._close)
        self._show()

    def explain(self, button: QWidget) -> None:
        """Open the reasons beside a button."""
        if found := self._verdict():
            self.popup = AssessmentPopup(self._shell.window, found)
            self.popup.sign_chosen.connect(self._show_sign)
            self.popup.destroyed.connect(self._closed)
            self.popup.show_at(button)
        else:
            self._shell.tell("The program has no verdict on this patient yet.")

    def _explain_here(self) -> None:
        self.explain(self.section.why)

    def _close(self) -> None:
        if self.popup:
            self.popup.close()

    def _closed(self) -> None:
        self.popup = None

    def _verdict(self) -> VisitScreening | None:
        visit = self._shell.library.current_visit
        return self._screening.screened(visit[0]) if visit else None

    def _show_sign(self, sign: ClinicalSign) -> None:
        if visit := self._shell.library.current_visit:
            self._shell.close_inspector()
            self._murmurs.show_in(visit[1][sign.recording].path, sign.span_s)

    def _show(self) -> None:
        visit, found = self._shell.library.current_visit, self._verdict()
        # A long recording is analysed only when it is opened, so the visit's verdict would leave it out.
        self.section.setVisible(bool(visit and not (found and any(one.finding == "long" for one in found.recordings))))
        if visit is None or found is None:
            self.section.show_texts(len(visit[1]) if visit else 0, "Screening…")
            return
        stated, headline = self._screening.stated(visit[0]), HEADLINES[found.refer]
        first_sign = next((sign.text for _, signs in found.reasons for sign in signs), "")
        detail = found.pattern or (first_sign if found.refer == "yes" else SHORT_CAVEATS.get(found.refer, ""))
        plan = REFERRALS.get(patient_of(site.stated for site in stated).refer)
        if referral_set_aside(found.refer, stated):
            headline, detail = plan or UNDECIDED, f"{'Your plan. ' if plan else ''}The program: {headline.lower()}."
        elif plan:
            headline, detail = plan, "Your plan. The program agrees."
        self.section.show_texts(len(visit[1]), headline, detail, explained=True)
