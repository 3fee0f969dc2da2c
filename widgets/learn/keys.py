"""Single keys that work while one page is in view."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractButton, QWidget


def bind(page: QWidget, keys: str, run: Callable[[], object]) -> None:
    """Call `run` when `keys` are pressed while `page` is shown. A text field keeps the letters for itself."""
    shortcut = QShortcut(QKeySequence(keys), page)
    shortcut.setAutoRepeat(False)
    shortcut.activated.connect(run)


def bind_enter(page: QWidget, run: Callable[[], object]) -> None:
    """Bind Enter to press the button that has the focus, and otherwise to call `run`."""

    def pressed() -> None:
        focused = page.focusWidget()
        if isinstance(focused, QAbstractButton) and focused.isVisible() and not focused.isCheckable():
            focused.click()
        else:
            run()

    for keys in ("Return", "Enter"):
        bind(page, keys, pressed)


def click_if_shown(control: QAbstractButton) -> None:
    """Click a button unless it is hidden, as a shortcut must not press a hidden one."""
    if control.isVisible():
        control.click()
