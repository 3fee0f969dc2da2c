"""One separation: its verdict, a lane for each source, the evidence and the chest."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from processing.preprocessing.outline import Outline
from processing.separation.result import HEADLINES, Separation, Source
from widgets.common.controls import STRETCH, IconButton, column, container, label, row, rule, scrolling, styled
from widgets.separation.diagnostics import CorrelationChart, EigenvalueChart, HistogramChart, percent
from widgets.separation.lane import TraceLane, source_color
from widgets.timeline.strips import Ruler
from widgets.timeline.time_axis import TimeAxis

LANE_PX = 42
EVIDENCE_PX = 150
SMALL_CHART_PX = 160


def colors_of(separation: Separation) -> list[str]:
    """Return the colour of each source."""
    any_named = any(source.name and source.name.isupper() for source in separation.sources)
    return [source_color(index, source.name, any_named=any_named) for index, source in enumerate(separation.sources)]


class SourceLane(TraceLane):
    """One source's trace, with buttons to play, save and open it."""

    def __init__(self, axis: TimeAxis, title: str, outline: Outline, color: str, detail: str) -> None:
        super().__init__(axis, title, outline, color, detail)
        self.setMinimumHeight(LANE_PX)
        self.play = IconButton("play", f"Hear {title}", f"Hear {title}, or the part that is selected")
        self.save = IconButton("tray-arrow-down", f"Save {title}", f"Save {title} as a WAV file")
        self.open = IconButton("open-in-app", f"Open {title}", f"Open {title} as a recording, with its own findings")
        self.set_buttons(self.play, self.save, self.open)


class SourcesView(QFrame):
    """A lane for each source, over the diagnostic charts. Each signal carries a source's index."""

    play_requested = Signal(int)
    save_requested = Signal(int)
    open_requested = Signal(int)

    def __init__(self, separation: Separation, outlines: Sequence[Outline], labels: Sequence[str]) -> None:
        """`labels` are short names of the mixtures."""
        super().__init__()
        styled(self, "plot")
        self.axis = TimeAxis(self)
        self.axis.reset(outlines[0].trace.duration_s)
        colors = colors_of(separation)
        self.lanes = [
            SourceLane(self.axis, separation.title(index), outline, color, _detail(separation, source, labels))
            for index, (source, outline, color) in enumerate(zip(separation.sources, outlines, colors, strict=True))
        ]
        self.lanes[-1].shows_lengths = True
        for index, lane in enumerate(self.lanes):
            lane.play.clicked.connect(partial(self._pressed, "play_requested", index))
            lane.save.clicked.connect(partial(self._pressed, "save_requested", index))
            lane.open.clicked.connect(partial(self._pressed, "open_requested", index))
        lanes = scrolling(container(column(*self.lanes, spacing=0), "plot"))
        layout = column(lanes, Ruler(self.axis), rule(), _evidence(separation, labels, colors), spacing=0)
        layout.setStretchFactor(lanes, 1)
        self.setLayout(layout)

    def set_playing(self, playing: int | None, time_s: float | None) -> None:
        """Show the playhead at `time_s` in the lane `playing`, and keep it in view. None is no lane."""
        for index, lane in enumerate(self.lanes):
            if (lane.playhead_s is not None) != (index == playing):
                lane.play.set_icon("pause" if index == playing else "play")
            lane.set_playhead(time_s if index == playing else None)
        if time_s is not None and not self.axis.start_s <= time_s <= self.axis.end_s:
            self.axis.pan(time_s - self.axis.start_s)

    def _pressed(self, signal: str, index: int, _checked: bool = False) -> None:
        getattr(self, signal).emit(index)


class SeparationVerdictBar(QFrame):
    """Says whether the method's assumptions hold, with the concerns and notes."""

    def __init__(self, separation: Separation) -> None:
        super().__init__()
        styled(self, "warning" if separation.concerns else "info")
        self.headline = label(f"{HEADLINES[separation.verdict]}.", "strong")
        self.reasons = label(" ".join([*(each.text for each in separation.concerns), *separation.notes]), wrap=True)
        self.setLayout(column(self.headline, self.reasons, spacing=1, margins=(14, 5)))
        self.reasons.setVisible(bool(self.reasons.text()))


def _detail(separation: Separation, source: Source, labels: Sequence[str]) -> str:
    loudest = labels[int(source.gains.argmax())]
    if loudest.isdigit():
        loudest = f"{'position' if separation.method == 'sequential' else 'channel'} {loudest}"
    facts = (
        f"{percent(source.share)} of the power",
        f"loudest at {loudest}",
        f"{source.rate_bpm:.0f} bpm" if source.rate_bpm and separation.verdict != "fail" else "",
    )
    return " · ".join(filter(None, facts))


def _evidence(separation: Separation, labels: Sequence[str], colors: Sequence[str]) -> QFrame:
    charts: dict[str, QWidget] = {
        "EIGENVALUES": EigenvalueChart(separation.eigenvalues),
        "CORRELATIONS": CorrelationChart(separation.correlations, labels),
    }
    for chart in charts.values():
        chart.setFixedWidth(SMALL_CHART_PX if separation.histograms else 2 * SMALL_CHART_PX)
    if separation.histograms:
        charts["RATIOS BETWEEN CHANNELS (dB)"] = HistogramChart(separation.histograms, labels, colors)
    layout = row(spacing=22, margins=(14, 8))
    for title, chart in charts.items():
        part = column(label(title, "heading"), chart, spacing=4)
        part.setStretchFactor(chart, 1)
        layout.addLayout(part, isinstance(chart, HistogramChart))
    if not separation.histograms:
        layout.addLayout(row(STRETCH), 1)
    frame = container(layout, "panel")
    frame.setFixedHeight(EVIDENCE_PX)
    return frame
