"""The split inspector: one beat, all beats, and their trends, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QBoxLayout, QMenu, QToolButton, QWidget

from processing.split import METHODS, Split
from processing.split.output import wording
from widgets.common.controls import (
    STRETCH,
    ElidedLabel,
    IconButton,
    Segments,
    button,
    column,
    combo,
    container,
    label,
    plain_tip,
    row,
    rule,
)
from widgets.split.beat_plots import ResidualPlot, TransformPlot, WavePlot
from widgets.split.stack_plot import StackPlot
from widgets.split.trend_plots import BreathTrend, ClusterPlot, RatioTrend, SplitTrend
from widgets.window.frame import PageStack

if TYPE_CHECKING:
    from processing.split.output.views import CloseUp, Stack

HEADING_PX = 30
STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Up: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Down: 1}


def _shares(layout: QBoxLayout, *shares: int) -> QBoxLayout:
    for place, share in enumerate(shares):
        layout.setStretch(place, share)
    return layout


def _heading(*items: QWidget | None) -> QWidget:
    bar = container(row(*items, spacing=4))
    bar.setFixedHeight(HEADING_PX)
    return bar


class SplitTools(QWidget):
    """The buttons in the inspector's title bar: to listen, to edit the beat, and to export."""

    def __init__(self) -> None:
        super().__init__()
        tips = {"S2": "Hear this S2 as recorded (1)", "A2": "Hear its A2 alone (2)", "P2": "Hear its P2 alone (3)"}
        self.listen = {name: IconButton("play", name, tip, text=True) for name, tip in tips.items()}
        self.slow = self._switch("tortoise", "Slow", "Play four times slower, at the same pitch (S)")
        self.leave_out = self._switch("cancel", "Leave out", "Leave this beat out of the findings (X)")
        self.inspiration = self._switch("lungs", "Breathing in", "Mark this beat as one of inspiration (I)")
        self.reset = IconButton("restore", "Reset", "Put this beat's markers back where they were found (R)", text=True)
        self.export = IconButton("tray-arrow-down", "Export", "Save the table or the components", text=True)
        menu = QMenu(self)
        self.export_table = menu.addAction("Table of beats as CSV…")
        self.export_sounds = menu.addAction("A2 and P2 as WAV…")
        self.export.setMenu(menu)
        self.export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        edits = (self.leave_out, self.inspiration, self.reset)
        self.setLayout(row(*self.listen.values(), self.slow, STRETCH, *edits, STRETCH, self.export, spacing=2))
        self.by_key = dict(zip("123SXIR", (*self.listen.values(), self.slow, *edits), strict=True))

    @staticmethod
    def _switch(icon: str, name: str, tip: str) -> IconButton:
        return IconButton(icon, name, tip, text=True, checkable=True)


class SplitInspector(QWidget):
    """The split's summary over its plots. `beat_chosen` carries a beat's index, and `stepped` -1 or 1."""

    beat_chosen = Signal(int)
    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Split inspector")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.tools = SplitTools()
        self.summary, self.meaning = label("", "strong"), label("", "muted", wrap=True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.meaning.setAlignment(Qt.AlignmentFlag.AlignTop)
        verdict = _shares(row(self.summary, self.meaning, spacing=16), 0, 1)
        self.plots = container(
            _shares(row(self._one_beat(), self._all_beats(), self._beat_to_beat(), spacing=14), 7, 5, 6)
        )
        room = self.plots.sizePolicy()
        room.setRetainSizeWhenHidden(True)
        self.plots.setSizePolicy(room)
        layout = column(verdict, rule(), self.plots, self._footer(), spacing=4, margins=(14, 2))
        self.setLayout(_shares(layout, 0, 0, 1, 0))
        self._pickers = (self.stack, *self.trends, self.clusters)
        for plot in self._pickers:
            plot.beat_chosen.connect(self.beat_chosen)

    def _one_beat(self) -> QBoxLayout:
        self.earlier = IconButton("chevron-left", "Previous beat", "Previous beat (←)")
        self.later = IconButton("chevron-right", "Next beat", "Next beat (→)")
        self.earlier.clicked.connect(lambda: self.stepped.emit(-1))
        self.later.clicked.connect(lambda: self.stepped.emit(1))
        self.beat_name, self.beat_summary = label("", "heading"), ElidedLabel("strong")
        self.wave, self._residual, self._transform = WavePlot(), ResidualPlot(), TransformPlot()
        heading = _heading(self.beat_name, self.earlier, self.later, self.beat_summary, STRETCH)
        return _shares(column(heading, self.wave, self._residual, self._transform, spacing=0), 0, 14, 5, 12)

    def _all_beats(self) -> QBoxLayout:
        self.stack = StackPlot()
        self.order = Segments({"time": "In time", "split": "By split"}, "Order of the beats")
        self.order.chosen.connect(self.stack.set_order)
        return column(_heading(label("ALL BEATS", "heading"), STRETCH, self.order), self.stack, spacing=0)

    def _beat_to_beat(self) -> QBoxLayout:
        self.trends, self.clusters = (SplitTrend(), RatioTrend(), BreathTrend()), ClusterPlot()
        over_time = container(_shares(column(*self.trends, spacing=0), 14, 7, 9))
        charts: dict[str, QWidget] = {"time": over_time, "clusters": self.clusters}
        pages = PageStack()
        pages.show_page(charts["time"])
        self.chart = Segments({"time": "Over time", "clusters": "Clusters"}, "Chart")
        self.chart.chosen.connect(lambda key: pages.show_page(charts[key]))
        return column(_heading(label("BEAT TO BEAT", "heading"), STRETCH, self.chart), pages, spacing=0)

    def _footer(self) -> QBoxLayout:
        self.status = ElidedLabel("small")
        self.measure_all = button("Measure all", "Measure every beat of this long recording")
        self.method = combo(METHODS, "Method", "How A2 and P2 are found")
        self.agreement = label("", "small", wrap=True)
        details = container(_shares(row(self.agreement, self.method, margins=(0, 2)), 1, 0))
        details.hide()
        self.advanced = IconButton(
            "tune", "Advanced", "The method, and how the others agree", text=True, checkable=True
        )
        self.advanced.toggled.connect(details.setVisible)
        return column(_shares(row(self.status, self.measure_all, self.advanced), 1), details, spacing=0)

    def set_waiting(self, text: str) -> None:
        """Show `text` as the summary, and disable the plots and tools, which are out of date."""
        self.summary.setText(text)
        self.meaning.clear()
        self.status.clear()
        self.agreement.clear()
        self.measure_all.hide()
        self.plots.setEnabled(False)
        self.tools.setEnabled(False)

    def set_split(self, split: Split, stack: Stack) -> None:
        """Show the summary and the plots of all beats, and enable the tools."""
        self.plots.setEnabled(True)
        self.tools.setEnabled(True)
        self.summary.setText(wording.summary(split))
        self.meaning.setText(wording.meaning(split))
        self.status.setText(wording.basis(split))
        self.status.setToolTip(plain_tip(self.status.text()))
        self.agreement.setText(wording.methods(split))
        self.measure_all.setVisible(len(split.beats) < split.all_beats)
        self.tools.export_sounds.setEnabled(split.waveforms.components is not None)
        self.stack.set_beats(split, stack)
        for plot in self.trends:
            plot.set_split(split)

    def set_beat(self, index: int, count: int, view: CloseUp, switches: Mapping[IconButton, bool]) -> None:
        """Show beat `index` of `count` in every plot, and set each of `switches` on or off."""
        self.beat_name.setText(f"BEAT {index + 1:,} OF {count:,}")
        self.beat_summary.setText(wording.beat_summary(view.beat))
        self.earlier.setEnabled(index > 0)
        self.later.setEnabled(index < count - 1)
        for name in ("A2", "P2"):
            self.tools.listen[name].setEnabled(view.components is not None and bool(view.components[1].any()))
        self.tools.reset.setEnabled(view.beat.marked)
        for switch, checked in switches.items():
            switch.setChecked(checked)
        for plot in (self.wave, self._residual, self._transform):
            plot.set_view(view)
        for picker in self._pickers:
            picker.set_current(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := STEPS.get(Qt.Key(event.key())):
            self.stepped.emit(step)
        elif tool := self.tools.by_key.get(event.text().upper()):
            tool.click()
        else:
            super().keyPressEvent(event)
