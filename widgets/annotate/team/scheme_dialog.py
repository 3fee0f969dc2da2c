"""Editing the team's own labels."""

from collections.abc import Collection
from string import ascii_uppercase, digits

from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QLineEdit, QScrollArea, QWidget

from processing.labelling.names import Lane
from processing.labelling.scheme import CustomLabel, LabelScheme
from widgets.common.controls import STRETCH, button, choose, column, combo, container, describe, label, row
from widgets.common.form_dialog import FormDialog

KEYS = (*digits, *ascii_uppercase, *(f"Shift+{letter}" for letter in ascii_uppercase), *(f"F{n}" for n in range(1, 13)))
LIST_HEIGHT_PX = 230


class SchemeDialog(FormDialog):
    """Edits the name, key and lane of each custom label. `path` is shown as where they are saved."""

    def __init__(self, parent: QWidget, scheme: LabelScheme, path: str, taken_keys: Collection[str]) -> None:
        self.rows: list[tuple[QLineEdit, QComboBox, QComboBox]] = []
        self._keys = {"": "None"} | {
            key: key for key in (*KEYS, *(each.key for each in scheme.labels)) if key and key not in taken_keys
        }
        self._lanes = {title: title for lane, title in scheme.lanes.items() if lane is not Lane.CYCLE}
        self._grid = QGridLayout()
        self._grid.setColumnStretch(0, 1)
        for place, title in enumerate(("Label", "Key", "Lane")):
            self._grid.addWidget(label(title, "small"), 0, place)
        self._list = QScrollArea(widgetResizable=True)
        self._list.setFrameShape(QFrame.Shape.NoFrame)
        self._list.setMinimumHeight(LIST_HEIGHT_PX)
        self._list.setWidget(container(column(self._grid, STRETCH)))
        self.add = button("Add a label", "Add a row")
        self.add.setAutoDefault(False)
        text = (
            "Type a new name under Lane to get a lane of your own. Clear a label's name to remove it. "
            f"Everyone who opens this folder gets these labels, from {path}."
        )
        content = column(label(text, "muted", wrap=True), self._list, row(self.add, STRETCH))
        super().__init__(parent, "The team's own labels", "Save", content)
        for each in scheme.labels:
            self._add_row(each)
        self._add_empty_row()
        self.add.clicked.connect(self._add_empty_row)

    def labels(self) -> list[CustomLabel]:
        """Return the rows that have a name, as typed."""
        return [
            CustomLabel(name.text(), key.currentData(), lane.currentText())
            for name, key, lane in self.rows
            if name.text().strip()
        ]

    def _add_empty_row(self) -> None:
        used = {key.currentData() for _, key, _ in self.rows}
        self._add_row(CustomLabel("", next((key for key in self._keys if key and key not in used), "")))
        self.rows[-1][0].setFocus()

    def _add_row(self, custom: CustomLabel) -> None:
        name = describe(QLineEdit(custom.name), "Label", "The label's text, such as crackle")
        key, lane = (
            combo(self._keys, "Key", "The keys that are still free"),
            combo(self._lanes, "Lane", "Choose a lane, or type a new name"),
        )
        choose(key, custom.key)
        lane.setEditable(True)
        lane.setCurrentText(custom.lane)
        lane.setMinimumWidth(130)
        self.rows.append((name, key, lane))
        for place, control in enumerate(self.rows[-1]):
            self._grid.addWidget(control, len(self.rows), place)
