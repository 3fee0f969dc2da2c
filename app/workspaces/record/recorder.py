"""Starting and stopping recordings, and leading through the four sites."""

from pathlib import Path

from PySide6.QtCore import QObject

from app.audio.input import Input
from app.window.shell import Shell
from app.workspaces.record.conditions import RecordingConditions
from app.workspaces.record.monitor import CLOSING_S, Monitor
from app.workspaces.record.recording_file import RecordingFile
from app.workspaces.record.visit import ENOUGH_BEATS, LONGEST_NAME, Visit, default_folder
from processing.monitoring import TOP_HZ, WINDOW_S, GoodBeats, LiveAssessment
from processing.monitoring.paced_breathing import FULL_DURATION_S, breath_cue
from widgets.record.page import RecordPage

BANNER = "record"
BREATH_HOLDS = ("held-expiration", "held-inspiration", "valsalva")


class Recorder(QObject):
    """Owns the Record page, the visit, and the file that is being written."""

    def __init__(self, shell: Shell, source: Input) -> None:
        super().__init__(shell)
        self._shell = shell
        self.page = page = RecordPage(WINDOW_S, TOP_HZ, ENOUGH_BEATS)
        self.monitor = Monitor(shell, source, page)
        self.visit = Visit()
        self._reviewed: Visit | None = None
        self.file: RecordingFile | None = None
        self._last: tuple[str, bool] | None = None  # the site just recorded, and whether it had enough
        self._beats = GoodBeats(0.0)
        self._folder = Path(shell.settings.get("record_folder", str(default_folder())))
        panel = page.visit
        panel.patient.setMaxLength(LONGEST_NAME)
        panel.patient.returnPressed.connect(page.setFocus)
        panel.set_folder(self._folder)
        page.record.clicked.connect(self.toggle)
        panel.chest.site_chosen.connect(self._go_to)
        panel.mode.chosen.connect(self._show)
        panel.choose_folder.clicked.connect(self._ask_folder)
        panel.review.clicked.connect(self._review)
        panel.resume.clicked.connect(self._resume)
        panel.posture.currentIndexChanged.connect(self._show)
        panel.manoeuvre.currentIndexChanged.connect(self._show)
        page.paced.toggled.connect(self._show)
        self.monitor.assessed.connect(self._count)
        self.monitor.ticked.connect(self._tick)

    @property
    def _site(self) -> str | None:
        return self.visit.site if self.page.visit.guided else None

    @property
    def _least_s(self) -> float:
        """A pattern of the split needs all the paced breaths, however fast the heart."""
        return FULL_DURATION_S if self.file and self.file.conditions.paced else 0.0

    def toggle(self) -> None:
        """Start or stop recording; or, with no input, look for one again."""
        capture, visit = self.monitor.capture, self.visit
        if self.file:
            self.file.stopping = True
        elif capture and capture.problem:
            self.monitor.start()
        elif capture and self.monitor.receiving:
            self._shell.banners.dismiss(BANNER)
            if not visit.saved:
                visit.begin(self.page.visit.patient.text(), self._folder)
            self._beats, self._last = GoodBeats(capture.recent.end_s), None
            self.file = RecordingFile(visit.path(self._folder, self._site))
            self.file.conditions = RecordingConditions(paced=self.page.paced.isChecked())  # `_show` completes them
            capture.file = self.file
            self.page.setFocus()  # out of the name field, so that Space stops
        self._show()

    def leave(self) -> None:
        """Close the input. A recording in progress ends, and is kept."""
        self.monitor.stop()
        if file := self.file:
            file.ended.wait(CLOSING_S)
            self._ended(file)

    def _count(self, assessment: LiveAssessment) -> None:
        if self.file:
            self._beats.add(assessment)
            if self._site and self._beats.count >= ENOUGH_BEATS and self.file.duration_s >= self._least_s:
                self.file.stopping = True

    def _tick(self) -> None:
        file, capture = self.file, self.monitor.capture
        if file and capture and capture.problem:
            file.finish(capture.problem)  # begun just as the device went
        if file and file.ended.is_set():
            self._ended(file)
            if file.kept and not file.problem and (self._site is None or self._visit_is_over):
                self._review()
        self._show()

    @property
    def _visit_is_over(self) -> bool:
        return self.visit.complete and not self.visit.resumed

    def _ended(self, file: RecordingFile) -> None:
        self.file, visit, site, beats = None, self.visit, self._site, self._beats.count
        if not file.kept:
            told = "Nothing was saved." if file.problem else "Less than a second was recorded, so nothing was saved."
        else:
            visit.add(file.path, site, beats)
            told = f"Saved {file.duration_s:.0f} s as {file.path.name} in {file.path.parent}."
            if site and not file.problem:
                self._last = (site, beats >= ENOUGH_BEATS)
                visit.move_on()
        text = " ".join(
            filter(None, (file.problem and f"{file.problem}.", told, file.warning, file.conditions_warning))
        )
        wrong = bool(file.problem or file.warning or file.conditions_warning or not file.kept)
        # Between two sites the page says it, and no banner pushes the pictures about.
        if wrong or not (site and self.monitor.receiving) or self._visit_is_over:
            self._shell.banners.show_message(BANNER, text, warning=wrong, keep=True, passing=not wrong)

    def _review(self) -> None:
        saved = self.visit.saved
        self._reviewed, self.visit, self._last = self.visit, Visit(), None
        self.page.visit.clear()
        self.page.paced.setChecked(False)
        self._shell.switch("review")
        self._shell.library.open_paths(saved)

    def _resume(self) -> None:
        if self._reviewed:
            self.visit, self._reviewed = self._reviewed, None
            self.visit.resumed = True
            self._show()

    def _go_to(self, site: str) -> None:
        if not self.file:
            self.visit.site = site
        self._show()

    def _ask_folder(self) -> None:
        if folder := self._shell.dialogs.folder("Save recordings in"):
            self._folder = folder
            self._shell.settings.set("record_folder", str(folder))
            self.page.visit.set_folder(folder)

    def _show(self) -> None:
        page, file, visit = self.page, self.file, self.visit
        beats = visit.beats | ({visit.site: self._beats.count} if file and self._site else {})
        patient = visit.patient if file or visit.saved else ""
        can_resume = bool(self._reviewed and not patient)
        page.visit.set_progress(visit.site, beats, recording=file is not None, patient=patient, can_resume=can_resume)
        posture, manoeuvre = page.visit.posture.currentData(), page.visit.manoeuvre.currentData()
        # Pacing may be given up while recording, but not begun: the breaths before that were never cued.
        may_pace = (file is None or file.conditions.paced) and self._site in ("PV", None)
        paced = page.offer_pacing(may_pace and manoeuvre not in BREATH_HOLDS)
        page.inputs.setEnabled(file is None)
        if file:
            file.conditions = RecordingConditions(posture, manoeuvre, paced)
            page.cue.show_cue(*breath_cue(file.duration_s))
            page.show_recording(self._site, file.duration_s, self._beats.count, len(file.gaps_s), least_s=self._least_s)
        elif self.monitor.capture and self.monitor.capture.problem:
            page.show_no_input()
        else:
            page.show_ready(self._site, self._last, can_record=self.monitor.receiving)
