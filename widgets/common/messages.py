"""Ways to tell the user something without a dialog: banners, and a page for empty, busy and failed states."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from widgets.common.controls import STRETCH, IconButton, button, column, container, label, row, styled

Choices = Mapping[str, Callable[[], object]]
PASSING_MS = 6000


class Banners(QWidget):
    """Messages above the work, one for each key, with buttons for what to do about them."""

    def __init__(self) -> None:
        super().__init__()
        self._column = column(spacing=0)
        self.setLayout(self._column)
        self._shown: dict[str, QFrame] = {}
        self._kept: set[str] = set()
        self.texts: dict[str, str] = {}

    def show_message(
        self,
        key: str,
        text: str,
        choices: Choices | None = None,
        *,
        warning: bool = False,
        keep: bool = False,
        passing: bool = False,
    ) -> None:
        """Show a banner in place of any with the same `key`. `choices` maps each button's title to its action.

        It goes when dismissed or answered, when another recording opens unless `keep`, or soon if `passing`.
        """
        self.dismiss(key)
        message = label(text, wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = row(message, margins=(14, 4))
        layout.setStretchFactor(message, 1)
        for title, action in (choices or {}).items():
            choice = button(title)
            choice.clicked.connect(partial(self._answer, key, action))
            layout.addWidget(choice)
        close = IconButton("close", "Dismiss")
        close.clicked.connect(partial(self._answer, key, None))
        layout.addWidget(close)
        banner = self._shown[key] = container(layout, "warning" if warning else "info")
        self.texts[key] = text
        self._column.addWidget(banner)
        if keep:
            self._kept.add(key)
        if passing:
            timer = QTimer(banner, singleShot=True)
            timer.timeout.connect(close.click)
            timer.start(PASSING_MS)

    def dismiss(self, key: str) -> None:
        """Remove the message of that key, if it is shown."""
        if banner := self._shown.pop(key, None):
            del self.texts[key]
            self._kept.discard(key)
            banner.hide()
            banner.setEnabled(False)
            banner.deleteLater()

    def dismiss_for_recording(self) -> None:
        """Remove every message that was shown without `keep`."""
        for key in self._shown.keys() - self._kept:
            self.dismiss(key)

    def set_recording_shown(self, shown: bool) -> None:
        """Show or hide the messages about the open recording, for while another page covers it."""
        for key in self._shown.keys() - self._kept:
            self._shown[key].setVisible(shown)

    def _answer(self, key: str, action: Callable[[], object] | None, _checked: bool = False) -> None:
        self.dismiss(key)
        if action:
            action()


class MessagePage(QFrame):
    """The page shown in place of a recording, which says what to do next."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "plot")
        self.title = label("", "title", wrap=True)
        self.detail = label("", "muted", wrap=True)
        self.action = button("Open a recording…", "Choose a file (Ctrl+O)", primary=True)
        for text in (self.title, self.detail):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(STRETCH, self.action, STRETCH, margins=(0, 8))
        self.setLayout(column(STRETCH, self.title, self.detail, buttons, STRETCH, margins=(60, 20)))

    def set_message(self, title: str, detail: str = "") -> None:
        """Show a message. One with no `detail` is a busy state, and offers no button."""
        self.title.setText(title)
        self.detail.setText(detail)
        self.action.setVisible(bool(detail))
