"""The selected label's name, times and origin, and a murmur's details."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QLocale, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QSizePolicy, QWidget

from processing.annotations import Label
from processing.labelling.names import MURMUR, MURMUR_DETAILS
from widgets.annotate.keyboard import TextField
from widgets.annotate.wording import origin_text
from widgets.common.controls import column, combo, container, describe, label, row

LATEST_S = 3e7  # about a year: no label file holds a later time


class LabelDetails(QWidget):
    """The fields that show and edit the selected labels."""

    retimed = Signal(object, float, float)
    """The Label that was shown, and its new start and end."""
    described = Signal(str, str)
    """One of a murmur's details, and its value or nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.name = TextField("Label", "A name such as S1, A2 or murmur, or any note (F2)")
        self.start, self.end = (describe(QDoubleSpinBox(), name, f"{name}, in seconds") for name in ("Start", "End"))
        for time in (self.start, self.end):
            time.setDecimals(3)
            time.setRange(0, LATEST_S)
            time.setSingleStep(0.001)
            time.setLocale(QLocale.c())
            time.setSuffix(" s")
            time.setKeyboardTracking(False)
            time.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
            time.setFixedWidth(84)
            # The wheel must not give it the keyboard.
            time.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            time.valueChanged.connect(partial(self._retime, time))
        self.origin = label("", "small", wrap=True)
        self.origin.setFixedHeight(30)
        self.origin.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.origin.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.murmur: dict[str, QComboBox] = {}
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        for place, (key, values) in enumerate(MURMUR_DETAILS.items()):
            choices = {"": f"{key.capitalize()}…"} | {value: value for value in values}
            box = self.murmur[key] = combo(choices, key.capitalize(), f"The murmur's {key}")
            box.activated.connect(partial(self._describe, key))
            grid.addWidget(box, *divmod(place, 2))
        self._murmur_boxes = container(grid)
        self.setLayout(
            column(row(self.name, self.start, self.end, spacing=6), self._murmur_boxes, self.origin, spacing=6)
        )
        self.fields = (self.name, self.start, self.end, *self.murmur.values())
        self._chosen: Sequence[Label] = ()
        self.set_chosen(())

    def set_chosen(self, chosen: Sequence[Label]) -> None:
        """Show the selected labels."""
        self._chosen = chosen
        one = chosen[0] if len(chosen) == 1 else None
        texts = {each.text for each in chosen}
        self.name.show_text(next(iter(texts)) if len(texts) == 1 else "")
        self.name.setEnabled(bool(chosen))
        for time, value in ((self.start, one.start_s if one else 0.0), (self.end, one.end_s if one else 0.0)):
            with QSignalBlocker(time):
                time.setSpecialValueText("" if one else "–")
                time.setValue(value)
            time.setEnabled(one is not None)
        several = f"{len(chosen):,} labels are selected." if chosen else "Select a label, or press ? to see the keys."
        self.origin.setText(origin_text(one) if one else several)
        self._murmur_boxes.setVisible(texts == {MURMUR})
        for key, box in self.murmur.items() if texts == {MURMUR} else ():
            values = {str(each.details.get(key, "")) for each in chosen}
            shared = values.pop() if len(values) == 1 else ""
            if box.findData(shared) < 0:
                box.addItem(shared, shared)
            box.setCurrentIndex(box.findData(shared))

    def _retime(self, time: QDoubleSpinBox, value_s: float) -> None:
        """The other edge keeps its exact time. A point moves as a whole when its start is changed."""
        one = self._chosen[0]
        if time is self.end:
            self.retimed.emit(one, one.start_s, value_s)
        else:
            self.retimed.emit(one, value_s, value_s if one.is_point else one.end_s)

    def _describe(self, key: str, _index: int) -> None:
        self.described.emit(key, self.murmur[key].currentData())
