"""How the open recording is drawn: the waveform's band, the ECG's lane, the paper speed and the equalisation."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, QSignalBlocker, QTimer
from PySide6.QtWidgets import QListView

from processing.examination.ecg_view import EcgView, ecg_view
from processing.playback.renderer import FILTERS
from processing.preprocessing.outline import Outline, Outlines, envelope
from processing.progress import Progress, part
from processing.recording import Trace
from processing.transforms import TRANSFORMS
from processing.transforms.bands import CLASSIC_BANDS, LOW_PITCH_BAND, Band, band_pass, murmur_band
from processing.transforms.equalization import fit_equalization
from widgets.common.controls import choose
from widgets.timeline.frequency_pane import MURMUR_BAND, PAPER_SPEEDS, THREE_BANDS
from widgets.timeline.timeline import BandOutlines

if TYPE_CHECKING:
    from app.window.shell import Shell

BAND_JOB, ECG_JOB, FIT_JOB = "waveform band", "ECG view", "equalization"
LOW_PITCH, UNFILTERED = "low pitch", "wide"
TRACE_SHARES = {1: 0.45, 2: 0.62, 3: 0.66, 4: 0.74}  # of the timeline's height, by the number of lanes
MM_PER_INCH = 25.4
FIRST_SPEED_MM_S = 25
# Some screens report a nonsensical size.
LIKELY_DPI, USUAL_DPI = (50, 300), 96


class Display(QObject):
    """Filters and scales the views of the open recording. Nothing here changes what is measured or exported."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._timeline, self._pane = shell, shell.timeline, shell.timeline.frequency
        self._low_pitched = False
        self._drawn: tuple[Outlines | None, str] = None, ""
        self._lanes = 1
        self._reviewed_band: str | None = None
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._draw_bands)
        playback_filter = shell.frame.transport.filter
        remembered = THREE_BANDS if shell.settings.get("three_bands", False) else playback_filter.current
        choose(self._pane.band, MURMUR_BAND if remembered == UNFILTERED else remembered)
        speeds = shell.menus.add_menu("zoom", "&Paper speed")
        for speed, title in PAPER_SPEEDS.items():
            speeds.addAction(title, partial(self.set_paper_speed, int(speed)))
        playback_filter.chosen.connect(self._follow_filter)
        self._pane.band.currentIndexChanged.connect(self._band_chosen)
        self._pane.speed.activated.connect(self._speed_chosen)
        self._pane.view.currentIndexChanged.connect(self._fit)
        shell.axis.view_changed.connect(self._show_speed)
        self._timeline.resized.connect(self._show_speed)
        shell.document.recording_changed.connect(self._opened)
        shell.document.sound_changed.connect(self._sound_changed)
        shell.workspace_changed.connect(self._workspace_changed)
        shell.inspector_changed.connect(self._draw_bands)

    def set_low_pitched(self, low_pitched: bool) -> None:
        """Say that the recording holds a rumble or a gallop, which the murmur band must then include."""
        if low_pitched != self._low_pitched:
            self._low_pitched = low_pitched
            self._soon.start()

    def set_paper_speed(self, speed_mm_s: float) -> None:
        """Zoom until a second is this long on the screen, as far as the screen reports its size."""
        self._shell.axis.zoom(self._shell.axis.width_s * speed_mm_s / self._width_mm())

    def _width_mm(self) -> float:
        dpi = self._timeline.physicalDpiX()
        return (
            max(self._timeline.waveform.area().width(), 1)
            * MM_PER_INCH
            / (dpi if LIKELY_DPI[0] <= dpi <= LIKELY_DPI[1] else USUAL_DPI)
        )

    def _speed_chosen(self) -> None:
        self.set_paper_speed(int(self._pane.speed.currentData()))
        self._show_speed()

    def _show_speed(self) -> None:
        self._pane.show_speed(self._width_mm() / self._shell.axis.width_s)

    def _workspace_changed(self) -> None:
        """Annotators mark edges on the whole sound, so only Review offers the bands that are made to show murmurs."""
        band, reviewing = self._pane.band, self._shell.workspace.key == "review"
        for choice in (MURMUR_BAND, THREE_BANDS):
            cast(QListView, band.view()).setRowHidden(band.findData(choice), not reviewing)
        with QSignalBlocker(band):
            if reviewing and self._reviewed_band:
                choose(band, self._reviewed_band)
                self._reviewed_band = None
            elif not reviewing and band.currentData() in (MURMUR_BAND, THREE_BANDS):
                self._reviewed_band = band.currentData()
                choose(band, UNFILTERED)
        self._draw_bands()

    def _follow_filter(self, name: str) -> None:
        if self._pane.band.currentData() != THREE_BANDS and self._shell.shows_recording:
            choose(self._pane.band, name)

    def _band_chosen(self) -> None:
        self._shell.settings.set("three_bands", self._pane.band.currentData() == THREE_BANDS)
        self._draw_bands()

    def _opened(self) -> None:
        """An unfiltered trace hides murmurs, so it is not carried on to the next recording."""
        if self._pane.band.currentData() == UNFILTERED and self._shell.workspace.key == "review":
            choose(self._pane.band, MURMUR_BAND)
        recording = self._shell.document.recording
        self._timeline.ecg.set_lead(None, None)
        if recording and recording.ecg:
            if self._shell.workspace.key == "review":
                self.set_paper_speed(FIRST_SPEED_MM_S)
            self._shell.jobs.submit(ECG_JOB, partial(_lead, recording.ecg), self._show_lead)

    def _show_lead(self, lead: tuple[EcgView, Outline]) -> None:
        self._timeline.ecg.set_lead(*lead)

    def _sound_changed(self) -> None:
        self._drawn = None, ""
        self._draw_bands()
        self._fit()

    def _wanted(self) -> str:
        """An inspector leaves room for one lane."""
        choice, reviewing = str(self._pane.band.currentData()), self._shell.workspace.key == "review"
        choice = MURMUR_BAND if choice == THREE_BANDS and self._shell.inspected else choice
        if choice in (MURMUR_BAND, THREE_BANDS) and not reviewing:
            return UNFILTERED
        return LOW_PITCH if choice == MURMUR_BAND and self._low_pitched else choice

    def _draw_bands(self) -> None:
        outlines, wanted = self._shell.document.outlines, self._wanted()
        if outlines and (outlines, wanted) != self._drawn:
            self._drawn = outlines, wanted
            self._shell.jobs.submit(BAND_JOB, partial(_bands, outlines, wanted), self._show_bands)

    def _show_bands(self, bands: list[BandOutlines]) -> None:
        self._timeline.set_bands(bands)
        lanes = len(bands) + self._timeline.ecg.isVisibleTo(self._timeline)
        if lanes != self._lanes and self._shell.workspace.key == "review" and not self._shell.inspected:
            self._lanes = lanes
            self._timeline.set_trace_share(TRACE_SHARES[lanes])

    def _fit(self) -> None:
        outlines, kind = self._shell.document.outlines, self._pane.kind
        self._shell.jobs.cancel(FIT_JOB)
        self._pane.settings.set_equalization(None)
        if outlines and kind in TRANSFORMS:
            work = partial(fit_equalization, outlines.sound.trace, kind)
            self._shell.jobs.submit(
                FIT_JOB, lambda progress: work(progress=progress), self._pane.settings.set_equalization
            )


def _lead(ecg: Trace, progress: Progress) -> tuple[EcgView, Outline]:
    view = ecg_view(ecg)
    return view, Outline.of(view.trace)


def _bands(outlines: Outlines, choice: str, progress: Progress) -> list[BandOutlines]:
    trace = outlines.sound.trace
    if choice == UNFILTERED:
        return [BandOutlines(Band().title, outlines.sound, outlines.envelope)]
    if choice in FILTERS:
        bands = [Band(*FILTERS[choice][:2])]
    else:
        bands = (
            [*CLASSIC_BANDS]
            if choice == THREE_BANDS
            else [LOW_PITCH_BAND if choice == LOW_PITCH else murmur_band(trace)]
        )
    drawn = []
    for done, band in enumerate(bands):
        filtered = band_pass(trace, band, progress=part(progress, done / len(bands), (done + 1) / len(bands)))
        drawn.append(BandOutlines(band.title, Outline.of(filtered), Outline.of(envelope(filtered))))
    return drawn
