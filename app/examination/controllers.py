"""Builds the controllers that work on a patient's examination."""

from app.examination.assessment import AssessmentFindings
from app.examination.background_screening import BackgroundScreening
from app.examination.board import SitesBoard
from app.examination.calipers import Calipers
from app.examination.case_opening import CaseOpening
from app.examination.current import Examinations
from app.examination.export.controller import ExaminationExport
from app.examination.findings_entry import FindingsEntry
from app.examination.identity import PatientIdentity
from app.examination.site_map import SiteMap
from app.examination.worklist import Worklist
from app.inspectors.split.findings import SplitFindings
from app.window.shell import Shell
from app.workspaces.annotate.session import LabelSession
from app.workspaces.review.workspace import Review


class ExaminationControllers:
    """Builds the examination's controllers, and gives each the others that it depends on."""

    def __init__(self, shell: Shell, labels: LabelSession, review: Review, split: SplitFindings) -> None:
        self.examinations = examinations = Examinations(shell, labels, review.segmenting)
        self.identity = PatientIdentity(shell, examinations)
        self.screening = screening = BackgroundScreening(shell, labels, examinations)
        self.site_map = SiteMap(shell, screening)
        self.worklist = Worklist(shell, screening)
        self.assessment = AssessmentFindings(shell, screening, review.murmur)
        self.board = SitesBoard(shell, examinations, screening, review.murmur)
        self.export = ExaminationExport(shell, labels, examinations)
        self.case_opening = CaseOpening(shell)
        self.calipers = Calipers(shell, examinations)
        self.entry = FindingsEntry(shell, labels, examinations, review, split, screening, self.identity)
        self.board.report_requested.connect(self.export.begin)
        self.board.reasons_requested.connect(self.assessment.explain)
