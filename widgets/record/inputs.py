"""The choice of device, of how many channels to record, and of the one to watch."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from widgets.common.controls import IconButton, choose, column, combo, label, row


class Inputs(QWidget):
    """The input's drop-down lists."""

    chosen = Signal(str, int)
    """A device's name and a number of channels."""

    def __init__(self) -> None:
        super().__init__()
        self.device = combo({}, "Input", "A digital stethoscope appears here as a sound device")
        self.device.setPlaceholderText("No input")
        self.device.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.refresh = IconButton("refresh", "Look again", "Look again for devices that were plugged in")
        self.channels = combo({}, "Channels", "How many of the device's channels are recorded")
        self.shown = combo({}, "Channel shown", "The channel that is drawn and judged. All of them are recorded.")
        choice = row(self.device, self.refresh, spacing=4)
        choice.setStretchFactor(self.device, 1)
        self.setLayout(column(label("INPUT", "heading"), choice, row(self.channels, self.shown), spacing=6))
        self.device.activated.connect(self._choose)
        self.channels.activated.connect(self._choose)
        self.set_devices({}, "", 1)

    @property
    def channel(self) -> int:
        """The channel that is drawn and assessed, counted from 0."""
        return max(self.shown.currentIndex(), 0)

    def set_devices(self, devices: Mapping[str, int], current: str, channels: int) -> None:
        """List the `devices`, which maps each name to its most channels, and choose `current` and `channels`."""
        channel = self.channel
        for box in (self.device, self.channels, self.shown):
            box.clear()
        for name in devices:
            self.device.addItem(name, name)
        choose(self.device, current)
        self.channels.addItems(["1 channel", *(f"{count} channels" for count in range(2, devices.get(current, 1) + 1))])
        self.channels.setCurrentIndex(channels - 1 if current else 0)
        self.channels.setEnabled(self.channels.count() > 1)
        self.shown.addItems([f"Show channel {number + 1}" for number in range(channels)])
        self.shown.setCurrentIndex(min(channel, channels - 1))
        self.shown.setVisible(bool(current) and channels > 1)

    def _choose(self) -> None:
        self.chosen.emit(self.device.currentData() or "", self.channels.currentIndex() + 1)
