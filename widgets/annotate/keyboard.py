"""Keeping the editor's keys where they belong: out of text fields, and from repeating when held."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from widgets.common.controls import describe

TAB_KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
ENDING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
TAB_REASONS = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
# No finger lifts a key and presses it again this fast, but a held key does so under X11.
REPEAT_GAP_MS = 15
MOST_TEXT = 1_000_000


class TextField(QLineEdit):
    """A line of text that the user leaves with Enter, or with Escape to discard the change."""

    committed = Signal(str)
    """The user has changed the text, and left the field."""
    entered = Signal()

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        describe(self, name, tip)
        self.setPlaceholderText(name)
        self.setMaxLength(MOST_TEXT)
        self._shown = ""

    def show_text(self, text: str) -> None:
        """Show a stored text, unless it is the one that the user is changing right now."""
        if text != self._shown or not self.isModified():
            self._shown = text
            self.setText(text)
            self.setCursorPosition(0)

    def begin(self) -> None:
        """Take the focus, with the text selected."""
        if self.isVisible():
            self.setFocus()
            self.selectAll()

    def discard(self) -> None:
        """Go back to the text that was shown."""
        self.setText(self._shown)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.isModified() and event.reason() != Qt.FocusReason.PopupFocusReason:
            self.setModified(False)
            self.committed.emit(self.text())


class KeyboardGuard(QObject):
    """Gives a watched field the plain keys only if the user went there. Otherwise the focus returns to `home`."""

    def __init__(self, window: QWidget, home: QWidget) -> None:
        super().__init__(window)
        self._window, self._home = window, home
        self.repeating = False
        """The key that is being handled is held down, not newly pressed."""
        self._released = 0, 0
        self._tabbing = False
        self._left_with_window: QObject | None = None
        window.installEventFilter(self)

    def watch(self, *fields: QWidget) -> None:
        """Guard `fields`. A drop-down returns the focus to `home` after a choice from its list."""
        for field in fields:
            field.installEventFilter(self)
            if isinstance(field, QComboBox):
                field.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            self._track(event)
            return watched is not self._window and self._key_in_field(watched, event)
        if isinstance(event, QFocusEvent) and watched is not self._window:
            self._focus_of_field(watched, event)
        return False

    def _track(self, event: QKeyEvent) -> None:
        if event.type() == QEvent.Type.KeyRelease:
            self._released = event.key(), event.timestamp()
        elif event.type() == QEvent.Type.ShortcutOverride:
            # Qt recognises X11's repeats only if the press is in its queue when it handles the release.
            key, released_ms = self._released
            at_once = key == event.key() and released_ms > 0 and 0 <= event.timestamp() - released_ms <= REPEAT_GAP_MS
            self.repeating, self._tabbing = event.isAutoRepeat() or at_once, event.key() in TAB_KEYS
            QTimer.singleShot(0, self, self._key_handled)

    def _key_handled(self) -> None:
        self.repeating = self._tabbing = False

    def _key_in_field(self, field: QObject, event: QKeyEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.accept()
            return True
        if event.type() != QEvent.Type.KeyPress or event.key() not in ENDING_KEYS:
            return False
        if isinstance(field, TextField):
            (field.discard if event.key() == Qt.Key.Key_Escape else field.entered.emit)()
        self._home.setFocus()
        return True

    def _focus_of_field(self, field: QObject, event: QFocusEvent) -> None:
        why = event.reason()
        if event.type() == QEvent.Type.FocusOut:
            self._left_with_window = field if why == Qt.FocusReason.ActiveWindowFocusReason else None
        elif event.type() == QEvent.Type.FocusIn and (
            # When the widget with the focus is hidden or disabled, Qt moves on as if Tab had been pressed.
            (why in TAB_REASONS and not self._tabbing)
            or (why == Qt.FocusReason.ActiveWindowFocusReason and field is not self._left_with_window)
            or (why == Qt.FocusReason.PopupFocusReason and isinstance(field, QComboBox))
        ):
            self._home.setFocus()
