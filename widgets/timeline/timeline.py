"""All views of one recording, stacked on one time axis."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from processing.annotations import Segmentation
from processing.preprocessing.outline import Outline, Outlines
from widgets.common.controls import column, container, styled
from widgets.common.theme import theme
from widgets.timeline.ecg import EcgPlot
from widgets.timeline.frequency_pane import SPECTRUM, FrequencyPane
from widgets.timeline.strips import Overview, Ruler, SoundNames
from widgets.timeline.time_axis import TimeAxis
from widgets.timeline.waveform import Waveform

PAN_PER_KEY = 0.15
ZOOM_PER_KEY = 1.6
GAIN_PER_KEY = 1.4
TRACE_SHARE = 0.45


class BandOutlines(NamedTuple):
    """One band of the sound, ready to draw."""

    title: str
    sound: Outline
    envelope: Outline


class Playhead(QWidget):
    """A widget of its own, so that playing repaints a thin line and not the plots."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.color("accent"))


class Timeline(QFrame):
    """The overview, the lanes of names, the waveform in one or more bands, the ECG and the frequencies."""

    resized = Signal()

    def __init__(self, axis: TimeAxis) -> None:
        super().__init__()
        styled(self, "plot").setAccessibleName("Recording")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.axis = axis
        self.overview = Overview(axis)
        self.names = SoundNames(axis)
        self.waveform = Waveform(axis)
        self.ecg = EcgPlot(axis)
        self.further_bands: list[Waveform] = []
        self.frequency = FrequencyPane(axis)
        self._upper_ruler = Ruler(axis)
        self._lanes = column(self.names, spacing=0)
        self._traces = column(self._lanes, self.waveform, self.ecg, self._upper_ruler, spacing=0)
        self._traces.setStretchFactor(self.waveform, 2)
        self._traces.setStretchFactor(self.ecg, 2)
        self._upper = container(self._traces)
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(self._upper)
        self._splitter.addWidget(self.frequency)
        self.set_trace_share(TRACE_SHARE)
        self._toolbars = column(spacing=0)
        self.setLayout(column(self._toolbars, self.overview, self._splitter, spacing=0))
        self._playheads = {view: Playhead(view) for view in (self._upper, self.frequency.plot)}
        self.ecg.hide()
        self.frequency.speed.hide()

        for plot in (self.waveform, self.ecg):
            plot.hovered.connect(self.frequency.read_out.setText)
        self.waveform.shading_changed.connect(self._shade_bands)
        self.waveform.focus_returned.connect(self.setFocus)
        for signal in (axis.view_changed, axis.playhead_changed):
            signal.connect(self._place_playhead)
        self._splitter.splitterMoved.connect(self._place_playhead)
        self.frequency.view.currentIndexChanged.connect(self._place_ruler)
        self._place_ruler()

    def set_outlines(self, outlines: Outlines | None) -> None:
        """Draw a recording unfiltered, until `set_bands` and the ECG's `set_lead` replace that."""
        self.overview.set_outline(outlines.sound if outlines else None)
        self.waveform.set_sound(outlines.sound if outlines else None, outlines.envelope if outlines else None)
        self.waveform.set_title("Unfiltered")
        for plot in self.further_bands:
            plot.set_sound(None, None)
        if outlines:
            for part in (self.ecg, self.frequency.speed):
                part.setVisible(outlines.ecg is not None)

    def set_bands(self, bands: Sequence[BandOutlines]) -> None:
        """Draw each band in a lane of its own. The first is `waveform`."""
        while len(self.further_bands) >= len(bands):
            plot = self.further_bands.pop()
            plot.hide()
            plot.deleteLater()
        while len(self.further_bands) < len(bands) - 1:
            self.further_bands.append(plot := Waveform(self.axis))
            plot.shows_lengths = False
            plot.hovered.connect(self.frequency.read_out.setText)
            self._traces.insertWidget(self._traces.indexOf(self.ecg), plot, 2)
            self._playheads[self._upper].raise_()
        for plot, band in zip((self.waveform, *self.further_bands), bands, strict=True):
            plot.set_sound(band.sound, band.envelope)
            plot.set_title(band.title)
        # The other bands are hidden under an inspector, which is what leaves so little height.
        self.waveform.make_room_for_title()
        self._shade_bands()

    def set_segmentation(self, segmentation: Segmentation | None) -> None:
        """Name and shade the sounds."""
        self.names.set_segmentation(segmentation)
        self.waveform.set_segmentation(segmentation)
        self._shade_bands()

    def add_lane(self, lane: QWidget) -> None:
        """Put a view of the shared axis above the waveform. Its owner shows and hides it."""
        self._lanes.addWidget(lane)
        self._playheads[self._upper].raise_()

    def add_toolbar(self, toolbar: QWidget) -> None:
        """Put controls above the overview. Their owner shows and hides them."""
        self._toolbars.addWidget(toolbar)

    def set_trace_share(self, share: float) -> float:
        """Give the lanes and traces a share of the height, and return the share that they had."""
        upper, lower = self._splitter.sizes()
        self._splitter.setSizes([round(10_000 * share), round(10_000 * (1 - share))])
        return upper / (upper + lower) if upper and lower else TRACE_SHARE

    def show_frequency(self, shown: bool) -> None:
        """Show or hide the lower half."""
        self.frequency.setVisible(shown)
        self._place_ruler()

    def scale_amplitude(self, factor: float) -> None:
        """Make the waveform taller by a factor."""
        for plot in (self.waveform, *self.further_bands):
            plot.set_reach(plot.reach / factor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Plain keys, not shortcuts, so that a workspace's own shortcuts come first."""
        axis, key = self.axis, Qt.Key
        actions = {
            key.Key_Left: lambda: axis.pan(-PAN_PER_KEY * axis.width_s),
            key.Key_Right: lambda: axis.pan(PAN_PER_KEY * axis.width_s),
            key.Key_Home: lambda: axis.centre(0),
            key.Key_End: lambda: axis.centre(axis.duration_s),
            key.Key_Plus: lambda: axis.zoom(ZOOM_PER_KEY),
            key.Key_Equal: lambda: axis.zoom(ZOOM_PER_KEY),
            key.Key_Minus: lambda: axis.zoom(1 / ZOOM_PER_KEY),
            key.Key_Up: lambda: self.scale_amplitude(GAIN_PER_KEY),
            key.Key_Down: lambda: self.scale_amplitude(1 / GAIN_PER_KEY),
            key.Key_Escape: self._clear_marks,
        }
        if action := actions.get(key(event.key())):
            action()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_playhead()
        self.resized.emit()

    def _clear_marks(self) -> None:
        self.axis.select(None)
        self.axis.show_example(None)

    def _shade_bands(self) -> None:
        for plot in self.further_bands:
            plot.set_segmentation(self.waveform.segmentation)
            plot.set_marks(self.waveform.marks)

    def _place_ruler(self) -> None:
        """The waveform needs a ruler of its own when the pane below has no time axis."""
        self._upper_ruler.setVisible(self.frequency.isHidden() or self.frequency.kind == SPECTRUM)

    def _place_playhead(self) -> None:
        axis = self.axis
        x = round(axis.x_of(min(max(axis.playhead_s, axis.start_s), axis.end_s), self.width()))
        for playhead in self._playheads.values():
            playhead.setGeometry(QRect(QPoint(x - 1, 0), QPoint(x, self.height())))
            playhead.setVisible(axis.playhead_s > 0 and axis.start_s <= axis.playhead_s <= axis.end_s)
