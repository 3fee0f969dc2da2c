"""The bar that plays a recording and shapes how it is heard."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QSlider

from widgets.common.controls import ElidedLabel, IconButton, Segments, describe, label, row, styled
from widgets.timeline.time_axis import clock

SPEEDS = {"1": "1×", "0.75": "¾×", "0.5": "½×"}
SPEED_TIPS = {"1": "Normal speed", "0.75": "Three-quarter speed, same pitch", "0.5": "Half speed, same pitch"}
FILTERS = {"bell": "Bell", "diaphragm": "Diaphragm", "wide": "Wide"}
FILTER_TIPS = {
    "bell": "Low pitches, for gallops and rumbles",
    "diaphragm": "High pitches, for the split and most murmurs",
    "wide": "Everything that was recorded",
}


class Transport(QFrame):
    """The play controls, the clock and the playback settings."""

    listening_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        styled(self, "bottom-bar")
        self.rewind = IconButton("skip-previous", "Back to the start")
        self.play = IconButton("play", "Play", "Play or pause (Space)")
        self.play.setIconSize(self.play.iconSize() * 1.4)
        self.loop = IconButton("repeat", "Loop", "Loop the selection, or else everything (Ctrl+L)", checkable=True)
        self.time = label("", "strong")
        self.time.setMinimumWidth(72)
        self.problem = ElidedLabel("muted")
        self.speed = Segments(SPEEDS, "Speed", SPEED_TIPS)
        self.filter = Segments(FILTERS, "Filter", FILTER_TIPS)
        tip = "Heart sounds lie below what a laptop can play: move them up in pitch, and keep their timing"
        self.small_speakers = IconButton("laptop", "Small speakers", tip, text=True, checkable=True)
        self.volume = describe(QSlider(Qt.Orientation.Horizontal), "Volume", "Volume; a limiter keeps it from clipping")
        self.volume.setRange(0, 100)
        self.volume.setFixedWidth(110)
        self.volume.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.position_controls = (self.rewind, self.play, self.loop, self.time)
        layout = row(*self.position_controls, self.problem, spacing=6, margins=(12, 5))
        layout.setStretchFactor(self.problem, 1)
        layout.addLayout(
            row(self.speed, self.filter, self.small_speakers, label("Volume", "muted"), self.volume, spacing=12)
        )
        self.setLayout(layout)
        self.setMinimumHeight(46)
        for signal in (self.speed.chosen, self.filter.chosen, self.small_speakers.toggled, self.volume.valueChanged):
            signal.connect(self.listening_changed)
        self.set_time(0.0)

    def set_time(self, time_s: float) -> None:
        """Show the playhead's time."""
        self.time.setText(clock(time_s))

    def set_playing(self, playing: bool) -> None:
        """Show Pause while playing, and else Play."""
        self.play.set_icon("pause" if playing else "play")
        self.play.setAccessibleName("Pause" if playing else "Play")

    def set_problem(self, text: str) -> None:
        """Say why there is no sound; an empty text clears it."""
        self.problem.setText(f"⚠ {text}" if text else "")
        describe(self.problem, text)

    def show_position(self, shown: bool) -> None:
        """Show or hide the rewind, loop and time, which an endless sound does not have."""
        for control in (self.rewind, self.loop, self.time):
            control.setVisible(shown)
