"""Joins the pages of Learn. Only the one in view plays."""

from functools import cached_property, partial
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.window.shell import Shell
from app.workspaces.learn.course import CourseController
from app.workspaces.learn.listen import ListenController
from app.workspaces.learn.playback import StreamPlayback
from app.workspaces.learn.preset_library import PresetLibrary
from app.workspaces.learn.quiz import QuizController
from app.workspaces.learn.sitting import SittingController
from app.workspaces.learn.student_progress import StudentProgress
from app.workspaces.learn.teacher.tools import TeacherController
from processing.teaching.folder_quiz import FINDINGS
from processing.teaching.questions import TAP_TOPIC
from widgets.common.controls import Segments
from widgets.learn.keys import bind
from widgets.learn.layout import MODES
from widgets.window.frame import PageStack

# The preset on which a topic is studied, where the topic is not itself a preset.
EXAMPLES = {TAP_TOPIC: "normal", **dict(FINDINGS.values())}


class PageController(Protocol):
    """What `LearnPages` needs of the controller of a page."""

    @property
    def page(self) -> QWidget: ...

    def activate(self) -> None:
        """Refresh the page, which has come into view. Nothing is playing."""


class LearnPages(QObject):
    """Switches between the pages of Learn, and holds what they share. Each is built when first needed."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._transport = shell, shell.frame.transport
        self.library, self.playback = PresetLibrary(shell, self), StreamPlayback(shell, self)
        self.progress = StudentProgress(shell, self)
        self.sitting = SittingController(shell, self.playback, self.progress, self)
        self.stack = PageStack()
        self.stack.show_page(self.sitting.page)
        mode = shell.settings.get("learn_mode", "")
        self._mode = mode if mode in MODES else "course"
        self._switches: list[Segments] = []
        self._entered = False
        self._review_filter = ""
        self.playback.beats_heard.connect(self.progress.add_beats)
        self.sitting.started.connect(self._show)
        self.sitting.ended.connect(self._show)
        for number, key in enumerate(MODES, 1):
            bind(self.stack, f"Alt+{number}", partial(self.show_mode, key))

    @cached_property
    def course(self) -> CourseController:
        """The controller of the Course page."""
        course = CourseController(self.library, self.progress, self.sitting, self)
        self._add_switch(course.page.modes)
        return course

    @cached_property
    def listen(self) -> ListenController:
        """The controller of the Listen page."""
        listen = ListenController(self._shell, self.library, self.playback, self)
        self._add_switch(listen.page.modes)
        listen.page.quiz_pair.clicked.connect(self._quiz_pair)
        listen.edit_requested.connect(self._edit)
        return listen

    @cached_property
    def quiz(self) -> QuizController:
        """The controller of the Quiz page."""
        quiz = QuizController(self._shell, self.library, self.progress, self.sitting, self)
        self._add_switch(quiz.page.modes)
        quiz.page.study.connect(self._study)
        quiz.result_shown.connect(self._return_to_quiz)
        return quiz

    @cached_property
    def teach(self) -> TeacherController:
        """The controller of the Teach page."""
        teach = TeacherController(self._shell, self.library, self.playback, self.sitting, self)
        self._add_switch(teach.page.modes)
        return teach

    def enter(self) -> None:
        """Show the current page, and turn the player's filter off.

        Learn has a chestpiece of its own, which the picture follows.
        """
        self._entered, self._review_filter = True, self._transport.filter.current
        self._set_filter("wide", shown=False)
        self._show()

    def leave(self) -> None:
        """Stop the sound, save the progress, and restore the player's filter."""
        self._entered = False
        self.playback.unload()
        self.progress.save()
        self._shell.banners.dismiss("headphones")
        self._set_filter(self._review_filter, shown=True)
        self._transport.play.setEnabled(True)

    def show_mode(self, key: str) -> None:
        """Show one of `MODES`. A quiz that is being sat stays in view until it ends."""
        if key != self._mode and self.sitting.quiz is None:
            self._mode = key
            self._show()

    def _add_switch(self, modes: Segments) -> None:
        self._switches.append(modes)
        modes.chosen.connect(self.show_mode)

    def _show(self) -> None:
        if not self._entered:
            return
        controller: PageController = self.sitting if self.sitting.quiz else getattr(self, self._mode)
        self._shell.settings.set("learn_mode", self._mode)
        self.playback.unload()
        self.stack.show_page(controller.page)
        for modes in self._switches:
            modes.choose(self._mode)
        controller.page.setFocus()
        controller.activate()

    def _set_filter(self, key: str, *, shown: bool) -> None:
        self._transport.filter.choose(key)
        self._transport.filter.setVisible(shown)
        self._transport.listening_changed.emit()

    def _return_to_quiz(self) -> None:
        self._mode = "quiz"

    def _quiz_pair(self) -> None:
        self.quiz.start_pair((self.listen.current.preset, self.listen.other.preset))

    def _edit(self) -> None:
        self.show_mode("teach")
        self.teach.edit(self.listen.current.preset)

    def _study(self, topic: str) -> None:
        name = topic if topic in self.library.presets else EXAMPLES.get(topic)
        if name is None:
            self._shell.tell(f"“{topic}” came from your teacher's quiz. Open that quiz to hear it again.")
        else:
            self.show_mode("listen")
            self.listen.pick(name)
