"""The measurements of the open recording, each a row to click on."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from processing.examination.clinician_findings import Caliper
from processing.examination.wording import caliper_length
from processing.measurements import Measurements
from processing.measurements.wording import QUANTITIES, normal_range, spread
from widgets.common.controls import STRETCH, ElidedLabel, column, describe, label, row, styled


class MeasurementRow(QPushButton):
    """A title and a value, with a line in small type beneath."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "row").setCursor(Qt.CursorShape.PointingHandCursor)
        self.title, self.value, self.detail = ElidedLabel(), label("", "strong"), ElidedLabel("small")
        self.setLayout(column(row(self.title, STRETCH, self.value), self.detail, spacing=0, margins=(4, 2)))

    def show_texts(self, title: str, value: str, detail: str, tip: str) -> None:
        """Fill the row, and show it."""
        for part, text in ((self.title, title), (self.value, value), (self.detail, detail)):
            part.setText(text)
        self.detail.setVisible(bool(detail))
        describe(self, f"{title}: {value}", tip).setFixedHeight(38 if detail else 24)
        self.show()


class MeasurementTable(QWidget):
    """A row for each measurement and caliper. Rows are made when first needed, and then reused."""

    measurement_chosen = Signal(str)
    caliper_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, MeasurementRow] = {}
        self.caliper_rows: list[MeasurementRow] = []
        self._empty = label("There are too few clear beats to measure.", "muted", wrap=True)
        self._measured, self._by_hand = column(spacing=0), column(spacing=0)
        self.setLayout(column(self._empty, self._measured, self._by_hand, spacing=0))

    def set_measurements(self, measurements: Measurements) -> None:
        """Show each median with its quartiles, and its normal range if it has one."""
        self._empty.setVisible(not measurements.found)
        for key in self.rows.keys() - measurements.found.keys():
            self.rows[key].hide()
        for key, found in measurements.found.items():
            if key not in self.rows:
                place = sum(list(QUANTITIES).index(other) < list(QUANTITIES).index(key) for other in self.rows)
                self.rows[key] = MeasurementRow()
                self.rows[key].clicked.connect(partial(self._choose, key))
                self._measured.insertWidget(place, self.rows[key])
            quantity, normal = QUANTITIES[key], normal_range(found)
            detail = f"Quartiles {spread(quantity, found)}" + (f"  ·  normal {normal}" if normal else "")
            source = (f"The normal range is for adults at this rate, after {quantity.source}.", quantity.caveat)
            parts = (quantity.meaning, f"The median of {found.beats} beats.", *(source if normal else ()))
            tip = " ".join(filter(None, (*parts, "Click to see it on a beat.")))
            self.rows[key].show_texts(quantity.title, f"{quantity.number(found.value)} {quantity.unit}", detail, tip)

    def set_calipers(self, calipers: Sequence[Caliper]) -> None:
        """List the clinician's own measurements."""
        for number in range(len(self.caliper_rows), len(calipers)):
            self.caliper_rows.append(new := MeasurementRow())
            new.clicked.connect(partial(self._choose, number))
            self._by_hand.addWidget(new)
        for shown, caliper in zip(self.caliper_rows, calipers, strict=False):
            title = f"Caliper: {caliper.name}" if caliper.name else "Caliper"
            shown.show_texts(title, caliper_length(caliper), "", "Measured by you. Click to see it.")
        for spare in self.caliper_rows[len(calipers) :]:
            spare.hide()

    def _choose(self, which: str | int, _checked: bool = False) -> None:
        (self.measurement_chosen if isinstance(which, str) else self.caliper_chosen).emit(which)
