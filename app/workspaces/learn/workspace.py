"""The Learn workspace. Nothing of it is built until it is first opened."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.window.shell import Shell, Workspace
from app.workspaces.learn.paths import QUIZ_SUFFIX

if TYPE_CHECKING:
    from app.workspaces.learn.pages import LearnPages


class Learn(Workspace):
    """The workspace for a student or teacher. It also opens quiz files."""

    key = "learn"
    title = "Learn"
    tip = "Follow the course, listen to virtual patients, and take or set a quiz"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        shell.menus.add("analyse", "Use as the model in &Learn", self._use_recording, needs_recording=True)
        shell.library.other_files[QUIZ_SUFFIX] = self._open_quiz

    @cached_property
    def pages(self) -> LearnPages:
        """The pages and their controllers, built on first use."""
        from app.workspaces.learn.pages import LearnPages

        return LearnPages(self._shell)

    def page(self) -> QWidget:
        return self.pages.stack

    def activate(self) -> None:
        self.pages.enter()

    def deactivate(self) -> None:
        self.pages.leave()

    def toggle_play(self) -> None:
        self.pages.playback.toggle()

    def _use_recording(self) -> None:
        self._shell.switch(self.key)
        self.pages.show_mode("listen")
        self.pages.listen.use_open_recording()

    def _open_quiz(self, path: Path) -> None:
        self._shell.switch(self.key)
        self.pages.quiz.open_file(path)
