"""The list of conditions, by group, with a search field."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from processing.synthesis import Preset
from widgets.common.controls import column, describe, label, plain_tip, row, styled
from widgets.common.plots import small_font

NAME = Qt.ItemDataRole.UserRole
CHECK_STATES = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


class ConditionList(QWidget):
    """A searchable list of presets. `chosen` carries a preset's name.

    With `checkable`, each condition has a check box, and `checked` holds the names of those that are ticked.
    """

    chosen = Signal(str)
    clicked = Signal()
    """Also for the one that was chosen already."""
    checks_changed = Signal()

    def __init__(self, *, checkable: bool = False) -> None:
        super().__init__()
        self._checkable = checkable
        self.checked: set[str] = set()
        self.search = describe(QLineEdit(), "Find a condition", "A name or an abbreviation, such as MR (Ctrl+F)")
        self.search.setPlaceholderText("Find a condition")
        self.search.setClearButtonEnabled(True)
        self.list = describe(QListWidget(), "Conditions", "Enter ticks one" if checkable else "Pick one to hear it")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        styled(self.list, "conditions")
        self._nothing = label("No condition has that name.", "muted", wrap=True)
        self.setLayout(
            column(row(self.search, margins=(10, 0)), row(self._nothing, margins=(12, 0)), self.list, spacing=4)
        )
        self._presets: Sequence[Preset] = ()
        self._current = ""
        self.items: dict[str, QListWidgetItem] = {}
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._choose_first)
        self.list.currentItemChanged.connect(self._chosen)
        self.list.itemClicked.connect(self.clicked)
        self.list.itemActivated.connect(self._toggle if checkable else self.clicked)
        self.list.itemChanged.connect(self._ticked)

    def set_presets(self, presets: Sequence[Preset]) -> None:
        """Replace the conditions. Those that remain keep their ticks."""
        self._presets = presets
        self.set_checked(self.checked)

    def set_checked(self, names: Iterable[str]) -> None:
        """Tick the listed presets that have these names, and no others."""
        self.checked = {preset.name for preset in self._presets}.intersection(names)
        self._fill()
        self.checks_changed.emit()

    def checked_presets(self) -> tuple[Preset, ...]:
        """Return the ticked presets, including any that the search hides."""
        return tuple(preset for preset in self._presets if preset.name in self.checked)

    def show_current(self, name: str) -> None:
        """Select a preset by name, with no signal. One that is not listed clears the selection."""
        self._current = name
        with QSignalBlocker(self.list):
            self.list.setCurrentRow(self.list.row(self.items[name]) if name in self.items else -1)

    def _fill(self) -> None:
        wanted = self.search.text().casefold().split()
        found = [preset for preset in self._presets if _matches(f"{preset.title} {preset.keywords}", wanted)]
        # The best first: an abbreviation such as AS, then a title, then a keyword.
        found.sort(
            key=lambda each: (self.search.text().upper() not in each.keywords.split(), not _matches(each.title, wanted))
        )
        with QSignalBlocker(self.list):
            self.list.clear()
            self.items = {}
            for group in dict.fromkeys(preset.group for preset in found):
                heading = QListWidgetItem(group.upper(), self.list)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setFont(small_font(bold=True))
                heading.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
                heading.setSizeHint(self.search.sizeHint())
                for preset in (each for each in found if each.group == group):
                    item = self.items[preset.name] = QListWidgetItem(preset.title, self.list)
                    item.setData(NAME, preset.name)
                    item.setToolTip(plain_tip(f"{preset.title}\n{preset.lesson.listen}".strip()))
                    if self._checkable:
                        item.setCheckState(CHECK_STATES[preset.name in self.checked])
        self._nothing.setVisible(not found)
        self.show_current(self._current)

    def _choose_first(self) -> None:
        if self.items and self._checkable:
            self._toggle(next(iter(self.items.values())))
            self.search.selectAll()
        elif self.items:
            self.list.setFocus()
            self.list.setCurrentItem(next(iter(self.items.values())))
            self.clicked.emit()

    def _toggle(self, item: QListWidgetItem) -> None:
        item.setCheckState(CHECK_STATES[item.data(NAME) not in self.checked])

    def _ticked(self, item: QListWidgetItem) -> None:
        (self.checked.add if item.checkState() == Qt.CheckState.Checked else self.checked.discard)(item.data(NAME))
        self.checks_changed.emit()

    def _chosen(self, item: QListWidgetItem | None) -> None:
        if item and item.data(NAME):
            self.chosen.emit(item.data(NAME))


def _matches(text: str, wanted: Sequence[str]) -> bool:
    words = text.casefold().replace("(", " ").split()
    return all(any(word.startswith(each) for word in words) for each in wanted)
