"""A switch for each component of the sound, to mute it or to hear it alone."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QFrame, QWidget

from widgets.common.controls import STRETCH, IconButton, row, styled
from widgets.common.theme import theme
from widgets.learn.picture.waveform import color_of

MEANINGS = {
    "M1": "the mitral valve closing",
    "T1": "the tricuspid valve closing",
    "A2": "the aortic valve closing",
    "P2": "the pulmonary valve closing",
    "breath": "the lungs",
    "room": "the noise of the room, the ward and the body",
}
TITLES = {"opening snap": "Snap", "prosthesis": "Valve"}


class TrackSwitch(QFrame):
    """The mute and solo buttons of one track."""

    def __init__(self, track: str, title: str) -> None:
        super().__init__()
        styled(self, "channel")
        self._color = color_of(track)
        meaning = f"{track}, {MEANINGS[track]}" if track in MEANINGS else f"the {track}"
        self.mute = IconButton("volume-high", f"Mute {title}", f"Mute {meaning}", text=True, checkable=True)
        self.mute.setText(title)
        self.solo = IconButton("headphones", f"Solo {title}", f"Hear only {meaning}", checkable=True)
        for switch in (self.mute, self.solo):
            switch.setIconSize(QSize(14, 14))
        self.setLayout(row(self.mute, self.solo, spacing=0, margins=(1, 1)))

    def show_audible(self, audible: bool) -> None:
        """Set the icons to show whether the track is playing."""
        self.mute.setIcon(theme.icon("volume-high", self._color) if audible else theme.icon("volume-off", "faint"))
        self.solo.setIcon(theme.icon("headphones", "accent" if self.solo.isChecked() else "faint"))


class Mixer(QWidget):
    """A row of switches, one for each track of the synthetic sound."""

    changed = Signal()

    def __init__(self, after: QWidget) -> None:
        """The switches come and go, so they follow `after` in the tab order."""
        super().__init__()
        self._after = after
        self.channels: dict[str, TrackSwitch] = {}
        self._row = row(STRETCH, spacing=4)
        self.setLayout(self._row)
        # Many components must not widen the window.
        self.setMinimumWidth(1)
        theme.changed.connect(self._recolor)

    @property
    def muted(self) -> frozenset[str]:
        """The tracks to leave out. While any is soloed, that is all the others."""
        if soloed := {track for track, channel in self.channels.items() if channel.solo.isChecked()}:
            return frozenset(self.channels.keys() - soloed)
        return frozenset(track for track, channel in self.channels.items() if channel.mute.isChecked())

    def set_tracks(self, tracks: Sequence[str]) -> None:
        """Replace the switches with one for each track, none muted or soloed."""
        for channel in self.channels.values():
            channel.hide()
            channel.deleteLater()
        one_murmur = sum(track.endswith("murmur") for track in tracks) == 1
        self.channels = {}
        before = self._after
        for place, track in enumerate(tracks):
            word = TITLES.get(track) or track.split()[-1 if one_murmur else 0]
            channel = self.channels[track] = TrackSwitch(track, word[0].upper() + word[1:])
            channel.mute.clicked.connect(self._switched)
            channel.solo.clicked.connect(self._switched)
            self._row.insertWidget(place, channel)
            channel.show()
            for switch in (channel.mute, channel.solo):
                QWidget.setTabOrder(before, switch)
                before = switch
        self._recolor()

    def _recolor(self) -> None:
        for track, channel in self.channels.items():
            channel.show_audible(track not in self.muted)

    def _switched(self) -> None:
        self._recolor()
        self.changed.emit()
