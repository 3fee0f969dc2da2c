"""The channels of a recording, one above the other, each with solo and mute."""

from collections.abc import Collection, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QToolButton

from processing.preprocessing.outline import Outline
from widgets.common.controls import STRETCH, IconButton, Segments, column, container, describe, row, styled
from widgets.separation.lane import BUTTON_PX, TraceLane
from widgets.timeline.time_axis import LEFT_GUTTER, TimeAxis

MOST_IN_VIEW = 8
STACK_PX = 176
TALLEST_PX = 44


class ChannelLane(TraceLane):
    """One channel's trace, with buttons to analyse, solo and mute it."""

    def __init__(self, axis: TimeAxis, title: str, outline: Outline) -> None:
        super().__init__(axis, title, outline)
        self.analyse = IconButton("radiobox-blank", f"Analyse {title}", "Find the beats and findings in this channel")
        self.solo = _letter("S", f"Solo {title}", "Solo: hear only the channels with this on")
        self.mute = _letter("M", f"Mute {title}", "Mute: leave this channel out of what is played")
        self.set_buttons(self.analyse, self.solo, self.mute)


def _letter(text: str, name: str, tip: str) -> QToolButton:
    button = describe(QToolButton(), name, tip)
    button.setText(text)
    button.setCheckable(True)
    return button


class ChannelStack(QFrame):
    """A lane for each channel, `MOST_IN_VIEW` at a time. Each signal carries a channel's index."""

    analyse_requested = Signal(int)
    solo_toggled = Signal(int)
    mute_toggled = Signal(int)

    def __init__(self, axis: TimeAxis, titles: Sequence[str], outlines: Sequence[Outline]) -> None:
        super().__init__()
        styled(self, "plot").setAccessibleName("Channels")
        self.lanes = [ChannelLane(axis, title, outline) for title, outline in zip(titles, outlines, strict=True)]
        layout = column(*self.lanes, spacing=0)
        for index, lane in enumerate(self.lanes):
            lane.setFixedHeight(min(TALLEST_PX, max(BUTTON_PX + 2, STACK_PX // len(self.lanes))))
            lane.analyse.clicked.connect(partial(self._pressed, "analyse_requested", index))
            lane.solo.clicked.connect(partial(self._pressed, "solo_toggled", index))
            lane.mute.clicked.connect(partial(self._pressed, "mute_toggled", index))
        if len(self.lanes) > MOST_IN_VIEW:
            firsts = range(0, len(self.lanes), MOST_IN_VIEW)
            pages = Segments({str(n): f"{n + 1}–{min(n + MOST_IN_VIEW, len(self.lanes))}" for n in firsts}, "Channels")
            pages.chosen.connect(self._show_from)
            layout.insertWidget(0, container(row(pages, STRETCH, margins=(LEFT_GUTTER, 2))))
        self.setLayout(layout)
        self._show_from("0")

    def set_state(
        self,
        titles: Sequence[str],
        analysed: int,
        solo: Collection[int],
        muted: Collection[int],
        audible: Collection[int],
    ) -> None:
        """Show which channels are analysed, soloed and muted, by index. Those not `audible` are faint."""
        for index, (lane, title) in enumerate(zip(self.lanes, titles, strict=True)):
            lane.title, lane.detail = title, "analysed" if index == analysed else ""
            lane.analyse.set_icon("radiobox-marked" if index == analysed else "radiobox-blank")
            lane.solo.setChecked(index in solo)
            lane.mute.setChecked(index in muted)
            lane.set_color("wave" if index in audible else "faint")
            lane.redraw()

    def _pressed(self, signal: str, index: int, _checked: bool = False) -> None:
        getattr(self, signal).emit(index)

    def _show_from(self, first: str) -> None:
        for index, lane in enumerate(self.lanes):
            lane.setVisible(0 <= index - int(first) < MOST_IN_VIEW)
