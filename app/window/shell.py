"""What every feature of the window is given, and how it takes its place there."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMainWindow, QWidget

from app.audio.player import Player
from app.core.document import Document
from app.core.jobs import Jobs
from app.core.settings import Settings
from app.window.file_dialogs import FileDialogs
from app.window.library import Library
from app.window.loader import Loader
from app.window.menus import Menus
from app.window.playback import Playback
from processing.progress import Progress
from widgets.timeline.time_axis import TimeAxis
from widgets.window.frame import Frame

WORKSPACE_BUTTON_PX = 88


class Workspace(QObject):
    """One way of working. It has either a `panel` beside the timeline, or a `page` that replaces the recording."""

    key = ""
    title = ""
    tip = ""

    def panel(self) -> QWidget | None:
        """Return the widget beside the timeline, if any.

        It is asked for at each activation, so it can be built lazily.
        """
        return None

    def page(self) -> QWidget | None:
        """Return the widget that fills the window in place of the recording, if there is one."""
        return None

    def activate(self) -> None:
        """Start what the workspace needs, now that it has come into view."""

    def deactivate(self) -> None:
        """Stop and save, as the workspace is about to go out of view or the window to close."""

    def toggle_play(self) -> None:
        """Handle Space or the play button, in a workspace that has a `page` and so plays its own sound."""


class Shell(QObject):
    """The services and the places in the layout that all controllers share."""

    workspace_changed = Signal()
    inspector_changed = Signal()
    save_now = Signal()
    """Something unexpected happened: write whatever is not yet on disk."""
    quitting = Signal()
    """The window is closing for certain: save, and stop devices and threads."""

    def __init__(self, window: QMainWindow, settings: Settings, player: Player) -> None:
        super().__init__(window)
        self.window, self.settings, self.player = window, settings, player
        self.document = Document(self)
        self.jobs = Jobs(self)
        self.axis = TimeAxis(self)
        self.frame = Frame(self.axis)
        self.timeline, self.banners, self.findings = self.frame.timeline, self.frame.banners, self.frame.findings
        self.menus = Menus(window)
        self.dialogs = FileDialogs(window, settings)
        self.workspaces: dict[str, Workspace] = {}
        self.workspace = Workspace(self)
        self.inspected: QWidget | None = None
        self.close_guards: list[Callable[[], bool]] = []
        """Asked before the window closes; one that returns False keeps it open."""
        self.loader = Loader(self)
        self.library = Library(self)
        self.playback = Playback(self)

        self.frame.top_bar.workspaces.chosen.connect(self.switch)
        self.frame.inspector.close_button.clicked.connect(self.close_inspector)
        self.document.recording_changed.connect(self._enable_commands)
        self.jobs.activity.connect(self.frame.top_bar.set_activity)
        self.jobs.failed.connect(self.warn)
        self.frame.top_bar.stop.clicked.connect(self.jobs.stop_shown)

    @property
    def shows_recording(self) -> bool:
        """Whether the recording is in view: False in a workspace that has a page of its own."""
        return self.frame.pages.currentWidget() is self.frame.columns

    def add_workspace(self, workspace: Workspace) -> None:
        """Give a workspace its button, and the next key from Ctrl+1."""
        self.workspaces[workspace.key] = workspace
        keys = f"Ctrl+{len(self.workspaces)}"
        button = self.frame.top_bar.workspaces.add(workspace.key, workspace.title, f"{workspace.tip} ({keys})")
        button.setMinimumWidth(WORKSPACE_BUTTON_PX)
        self.menus.add("workspaces", workspace.title, partial(self.switch, workspace.key), keys)

    def switch(self, key: str) -> None:
        """Bring the workspace of that key into view."""
        workspace, frame = self.workspaces[key], self.frame
        if workspace is self.workspace:
            return
        self.close_inspector()
        self.workspace.deactivate()
        self.workspace = workspace
        page, panel = workspace.page(), workspace.panel()
        frame.pages.show_page(page or frame.columns)
        if panel:
            frame.panels.show_page(panel)
        frame.top_bar.workspaces.choose(key)
        frame.top_bar.subject.setVisible(page is None)
        self.banners.set_recording_shown(page is None)
        (page or self.timeline).setFocus()
        self._enable_commands()
        self.workspace_changed.emit()
        workspace.activate()

    def show_inspector(
        self, content: QWidget, title: str, tools: QWidget | None = None, *, timeline: bool = True
    ) -> None:
        """Show `content` in Review, in place of the time-frequency view and the findings.

        `tools` stands in its title bar. Without `timeline`, it replaces the waveform too.
        """
        self.switch("review")
        self.inspected = content
        self.frame.show_inspector(content, title, tools, timeline=timeline)
        if not timeline:
            # Left to Qt, the focus would go to some button, which Space would then press.
            content.setFocus()
        self.inspector_changed.emit()

    def close_inspector(self) -> None:
        """Return to the time-frequency view and the findings."""
        if self.inspected is not None:
            self.inspected = None
            self.frame.hide_inspector()
            self.timeline.setFocus()
            self.inspector_changed.emit()

    def save_in_background(self, path: Path, write: Callable[[Progress], object]) -> None:
        """Run `write`, and say how it went. Opening another recording does not stop it."""
        self.jobs.submit(
            f"save {path}",
            write,
            lambda _: self.tell(f"Saved {path.name} in {path.parent}."),
            failed=lambda problem: self.warn(f"{path.name} was not saved: {problem}."),
            title="Saving",
            keep=True,
        )

    def tell(self, text: str) -> None:
        """Show a message that goes away by itself."""
        self.banners.show_message("outcome", text, passing=True, keep=True)

    def warn(self, text: str) -> None:
        """Show a warning, which stays until it is dismissed or another recording opens."""
        self.banners.show_message("outcome", text, warning=True)

    def _enable_commands(self) -> None:
        self.menus.set_recording_shown(self.shows_recording and self.document.recording is not None)
