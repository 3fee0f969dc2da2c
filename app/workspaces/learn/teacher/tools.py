"""Joins the teacher's tools into one page."""

from PySide6.QtCore import QObject

from app.window.shell import Shell
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.preset_library import PresetLibrary
from app.workspaces.learn.sitting import SittingController
from app.workspaces.learn.teacher.anki_export import AnkiExport
from app.workspaces.learn.teacher.class_results import ClassResults
from app.workspaces.learn.teacher.patient_builder import PatientBuilder
from app.workspaces.learn.teacher.quiz_builder import QuizBuilder
from processing.synthesis import Preset
from widgets.learn.teacher.page import TeacherPage


class TeacherController(QObject):
    """Builds the teacher's four tools, and lets only the one in view play."""

    def __init__(
        self,
        shell: Shell,
        library: PresetLibrary,
        playback: StreamPlayback,
        sitting: SittingController,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._playback = playback
        self.patients = PatientBuilder(shell, library, playback, self)
        self.quizzes = QuizBuilder(shell, library, playback, sitting, self)
        self.results, self.anki = ClassResults(shell, self), AnkiExport(shell, library, self)
        self.page = TeacherPage(
            {
                "Build a patient": self.patients.page,
                "Build a quiz": self.quizzes.page,
                "Class results": self.results.page,
                "Anki deck": self.anki.page,
            }
        )
        self.page.tool_changed.connect(self.activate)

    def activate(self) -> None:
        """Stop the sound, and activate the tool that has come into view."""
        self._playback.unload()
        for tool in (self.patients, self.quizzes, self.anki):
            if tool.page is self.page.tool:
                tool.activate()

    def edit(self, preset: Preset) -> None:
        """Show the patient builder, starting from this preset."""
        self.page.tools.setCurrentRow(0)
        self.patients.start_from(preset)
