"""The choice of how S1 and S2 are found."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from processing.segmentation import NAMINGS, SEGMENTERS
from widgets.common.controls import ElidedLabel, button, column, combo, container, describe, label, row


class SegmenterChoice(QWidget):
    """The drop-down of segmenters, with the options of the chosen one."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        titles = {name: segmenter.title for name, segmenter in SEGMENTERS.items()}
        self.method = combo(titles, "Method", "How S1 and S2 are found")
        self.naming = combo(NAMINGS, "Naming", "How S1 is told from S2")
        self.model_button = button("Choose…")
        self._model = ElidedLabel("muted")
        for box in (self.method, self.naming):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 16)
            box.activated.connect(self.changed)
        model = row(self._model, self.model_button)
        model.setStretchFactor(self._model, 1)
        self._options = {
            "naming": container(column(label("Tell S1 from S2 by", "small"), self.naming, spacing=3)),
            "model": container(model),
        }
        self.setLayout(column(label("Find S1 and S2 with", "small"), self.method, *self._options.values(), spacing=4))
        self.method.currentIndexChanged.connect(self._show_options)
        self._show_options()

    def set_model(self, name: str) -> None:
        """Show the name of a fine-tuned model's file; empty for the shipped model."""
        self._model.setText(name or "Shipped model")
        text, tip = ("Reset", "Use the shipped model") if name else ("Choose…", "Use a model made by precordium train")
        describe(self.model_button, text, tip).setText(text)

    def _show_options(self) -> None:
        for name, controls in self._options.items():
            controls.setVisible(name in SEGMENTERS[self.method.currentData()].options)
