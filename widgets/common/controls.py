"""The small controls that every panel is made of. All text is shown as typed, never as markup."""

from collections.abc import Mapping
from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QToolButton,
    QWidget,
)

from widgets.common.theme import theme

W = TypeVar("W", bound=QWidget)
TITLE_BAR_PX = 32
STRETCH = None
"""Flexible space in a `row` or `column`."""


def plain_tip(text: str) -> str:
    """Return a tooltip that shows `text` literally. Qt would otherwise guess whether it is HTML."""
    return f"<p style='white-space:pre-wrap'>{escape(text)}</p>" if text else ""


class _SpacePresses(QObject):
    """Lets Space press a button that was reached by Tab, although Space is also the shortcut for play."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(event.key() == Qt.Key.Key_Space)
        return False


def describe(widget: W, name: str, tip: str = "") -> W:
    """Give a control its accessible name and its tooltip, by default the name, and return it.

    A button then takes the focus by Tab only, so that a click leaves the keyboard where it was.
    """
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip or name))
    if isinstance(widget, QAbstractButton) and widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
        widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if not widget.findChild(_SpacePresses):
            widget.installEventFilter(_SpacePresses(widget))
    return widget


def styled(widget: W, role: str) -> W:
    """Give a widget one of the roles in resources/style.qss, and return it."""
    widget.setProperty("role", role)
    return widget


def restyled(widget: QWidget, role: str) -> None:
    """Change the look of a widget that is already shown."""
    styled(widget, role).style().polish(widget)


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Create a label of plain text, in one of the style sheet's roles."""
    widget = styled(QLabel(), role)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


def size_within_screen(dialog: QWidget, width_px: int, height_px: int) -> None:
    """Resize a dialog, but not beyond its screen."""
    room = dialog.screen().availableSize() - QSize(0, TITLE_BAR_PX)
    dialog.resize(QSize(width_px, height_px).boundedTo(room))


def rule() -> QFrame:
    """Create a horizontal line."""
    return styled(QFrame(), "rule")


def button(text: str, tip: str = "", *, primary: bool = False) -> QPushButton:
    """Create a push button; `primary` marks the one that the user most likely wants."""
    return describe(styled(QPushButton(text), "primary" if primary else ""), text, tip)


def combo(choices: Mapping[str, str], name: str, tip: str = "") -> QComboBox:
    """Create a drop-down from `choices`, which maps keys to titles. Each item's data is its key."""
    box = describe(QComboBox(), name, tip)
    for key, title in choices.items():
        box.addItem(title, key)
    return box


def choose(box: QComboBox, key: str) -> None:
    """Select by key; an unknown key leaves the choice as it is."""
    if (index := box.findData(key)) >= 0:
        box.setCurrentIndex(index)


def _box(direction: QBoxLayout.Direction, items: tuple[QWidget | QLayout | None, ...], spacing: int) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, spacing: int = 8, margins: tuple[int, int] = (0, 0)) -> QBoxLayout:
    """Lay out items from left to right.

    `margins` are (sides, top and bottom) in pixels, and `STRETCH` is free space.
    """
    layout = _box(QBoxLayout.Direction.LeftToRight, items, spacing)
    layout.setContentsMargins(*margins, *margins)
    return layout


def column(*items: QWidget | QLayout | None, spacing: int = 8, margins: tuple[int, int] = (0, 0)) -> QBoxLayout:
    """Lay out items from top to bottom; see `row`."""
    layout = _box(QBoxLayout.Direction.TopToBottom, items, spacing)
    layout.setContentsMargins(*margins, *margins)
    return layout


def container(layout: QLayout, role: str = "") -> QFrame:
    """Create a frame that holds `layout`, in one of the style sheet's roles."""
    frame = styled(QFrame(), role)
    frame.setLayout(layout)
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    """Wrap `content` in an area that scrolls vertically and takes no focus."""
    scroll = QScrollArea(widgetResizable=True)
    scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setWidget(content)
    return scroll


class IconButton(QToolButton):
    """A flat button whose icon follows the theme."""

    def __init__(self, icon: str, name: str, tip: str = "", *, text: bool = False, checkable: bool = False) -> None:
        super().__init__()
        describe(self, name, tip)
        self.setText(name)
        self.setCheckable(checkable)
        self.setIconSize(QSize(18, 18))
        if text:
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.set_icon(icon)
        theme.changed.connect(self._recolor)

    def set_icon(self, icon: str) -> None:
        """Show the Material Design icon of that name."""
        self._icon = icon
        self._recolor()

    def _recolor(self) -> None:
        self.setIcon(theme.icon(self._icon))


class Segments(QFrame):
    """A segmented control: one choice among a few, all in view. `choices` and `tips` are by key."""

    chosen = Signal(str)
    """The user picked this key."""

    def __init__(self, choices: Mapping[str, str], name: str, tips: Mapping[str, str] | None = None) -> None:
        super().__init__()
        styled(self, "segments").setAccessibleName(name)
        self.buttons: dict[str, QToolButton] = {}
        self._group = QButtonGroup(self)
        self._row = row(spacing=0, margins=(2, 2))
        self.setLayout(self._row)
        for key, title in choices.items():
            self.add(key, title, (tips or {}).get(key, f"{name}: {title}"))
        self._group.idClicked.connect(self._clicked)

    def add(self, key: str, title: str, tip: str) -> QToolButton:
        """Add a choice at the end, and return its button."""
        segment = describe(QToolButton(), title, tip)
        segment.setText(title)
        segment.setCheckable(True)
        segment.setChecked(not self.buttons)
        self._group.addButton(segment, len(self.buttons))
        self._row.addWidget(segment)
        self.buttons[key] = segment
        return segment

    @property
    def current(self) -> str:
        """The chosen key."""
        return list(self.buttons)[self._group.checkedId()]

    def choose(self, key: str) -> None:
        """Select by key, with no signal. An unknown key changes nothing."""
        if key in self.buttons:
            self.buttons[key].setChecked(True)

    def _clicked(self) -> None:
        self.chosen.emit(self.current)


class Disclosure(QWidget):
    """Content that is folded away until asked for, such as "Advanced"."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self.toggle = IconButton("chevron-right", title, f"Show or hide: {title}", text=True, checkable=True)
        styled(self.toggle, "disclosure").toggled.connect(self._show)
        self._content = content
        self.setLayout(column(self.toggle, content, spacing=4))
        content.hide()

    def _show(self, shown: bool) -> None:
        self.toggle.set_icon("chevron-down" if shown else "chevron-right")
        self._content.setVisible(shown)


class ElidedLabel(QLabel):
    """One line that shortens itself instead of widening the window."""

    def __init__(self, role: str = "", elide: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__()
        self._elide = elide
        styled(self, role).setTextFormat(Qt.TextFormat.PlainText)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def shown_text(self) -> str:
        """Return as much of the text as fits."""
        return self.fontMetrics().elidedText(self.text(), self._elide, self.width() + 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), self.shown_text())
