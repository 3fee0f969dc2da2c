"""Visagie's screen: its line under Advanced, and its features and ROC curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from processing.screening.visagie.feature_names import FEATURES, with_unit
from widgets.common.controls import STRETCH, ElidedLabel, button, column, container, describe, label, row, rule
from widgets.common.plots import Plot
from widgets.common.theme import theme

if TYPE_CHECKING:
    from processing.screening.visagie.model import VisagieModel
    from processing.screening.visagie.screen import Screen

CAVEAT = "For research only: it is often wrong, and must not guide care."
FINDINGS = {"normal": "Leans normal", "abnormal": "Leans abnormal", "unknown": "Cannot tell"}
SIDE_PX = 330


def headline(screen: Screen) -> str:
    """Word the screen's finding, with its reason if it has one."""
    return FINDINGS[screen.finding] + (f": {screen.reason}" if screen.reason else "")


class ScreenSummary(QWidget):
    """The screen's finding in one line, with a button for the details. It emits `shown` when it appears."""

    shown = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.finding = label("", "strong", wrap=True)
        self.more = button("Details…", "The features, the ROC curve, export and retraining")
        line = row(self.finding, self.more)
        line.setStretchFactor(self.finding, 1)
        self.setLayout(
            column(rule(), label("Visagie's screen", "small"), line, label(CAVEAT, "small", wrap=True), spacing=4)
        )

    def set_screen(self, screen: Screen) -> None:
        """Show the screen's finding."""
        self.finding.setText(headline(screen))

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit()


class RocChart(Plot):
    """A model's ROC curve, with a dot at its threshold."""

    def __init__(self) -> None:
        super().__init__("ROC curve", left="Sensitivity (%)", bottom="False positives (%)")
        self.item.setRange(xRange=(0, 100), yRange=(0, 100), padding=0.04)
        self._diagonal = self.item.plot([0, 100], [0, 100])
        self._curve = self.item.plot(antialias=True)
        self._chosen = self.item.plot(pen=None, symbol="o", symbolSize=9, symbolPen=None)
        self.restyle()

    def background(self) -> str:
        return "panel"

    def restyle(self) -> None:
        self._diagonal.setPen(pg.mkPen(theme.color("faint"), style=Qt.PenStyle.DashLine))
        self._curve.setPen(pg.mkPen(theme.color("accent"), width=2))
        self._chosen.setSymbolBrush(theme.color("accent"))

    def set_model(self, model: VisagieModel) -> None:
        """Plot the model's cross-validated curve and operating point."""
        self._curve.setData(100 * model.roc)
        self._chosen.setData([100 * (1 - model.specificity)], [100 * model.sensitivity])


class ScreenDetails(QWidget):
    """The screen's finding and features beside the model's ROC curve. `tools` is for the title bar."""

    def __init__(self) -> None:
        super().__init__()
        self.export = button("Export features…", "Save this recording's features as CSV")
        self.retrain = button("Retrain…", "Train on a folder of your own normal and abnormal recordings")
        self.model_button = button("")
        self._model_name = ElidedLabel("muted")
        self._model_name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        tools = row(self._model_name, self.model_button, self.retrain, self.export)
        tools.setStretchFactor(self._model_name, 1)
        self.tools = container(tools)

        self.finding = label("", "strong", wrap=True)
        self._basis = label("", "muted", wrap=True)
        self.table = describe(QTreeWidget(), "Features", "Those with an overlap factor are the network's inputs")
        self.table.setHeaderLabels(["Feature", "Value", "Overlap factor"])
        self.table.setRootIsDecorated(False)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        _align_numbers(self.table.headerItem())
        self._chart = RocChart()
        self._record = label("", "small", wrap=True)
        self._roc = container(column(label("HOW WELL THE MODEL DOES", "heading"), self._chart, self._record, spacing=4))
        self._roc.setFixedWidth(SIDE_PX)
        top = row(self.finding, STRETCH, label(CAVEAT, "small"))
        top.setStretchFactor(self.finding, 8)
        left = column(top, self._basis, self.table, spacing=4)
        self.setLayout(row(left, self._roc, spacing=24, margins=(14, 8)))

    def set_model_name(self, name: str) -> None:
        """Show the name of a retrained model's file; empty for the shipped model."""
        self._model_name.setText(name or "Shipped model")
        text, tip = ("Reset", "Use the shipped model") if name else ("Choose…", "Use a model that was retrained")
        describe(self.model_button, text, tip).setText(text)

    def set_message(self, text: str) -> None:
        """Show `text` in place of the finding, the features and the curve."""
        self.finding.setText(text)
        self._basis.clear()
        self.table.clear()
        self._roc.hide()
        self.export.setEnabled(False)

    def set_screen(self, screen: Screen, model: VisagieModel) -> None:
        """Show a recording's finding and features, with the model's inputs first, and the model's accuracy."""
        self.set_message(headline(screen))
        measured = screen.measured
        basis = f"From {len(measured.cycles)} cycles, found by the {'ECG' if measured.from_ecg else 'sound'}."
        if screen.output is not None:
            basis += f" The network gives {screen.output:.2f}; {model.threshold:.2f} or more counts as abnormal."
        self._basis.setText(basis)
        inputs = zip(model.network.features, model.network.overlap_factors, strict=True)
        factors = {name: f"{factor:.2f}" for name, factor in inputs}
        for name in dict.fromkeys([*factors, *FEATURES]):
            cells = [FEATURES[name], with_unit(name, measured.values[name]), factors.get(name, "")]
            _align_numbers(QTreeWidgetItem(self.table, cells))
        self._chart.set_model(model)
        self._record.setText(
            f"At the threshold (the dot) it finds {model.sensitivity:.0%} of abnormal recordings and clears "
            f"{model.specificity:.0%} of normal ones; area {model.auroc:.2f}. Cross-validated on its "
            f"{model.normal + model.abnormal} training recordings: expect less elsewhere."
        )
        self._roc.show()
        self.export.setEnabled(True)


def _align_numbers(item: QTreeWidgetItem) -> None:
    for place in (1, 2):
        item.setTextAlignment(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
