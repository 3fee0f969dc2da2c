"""The device that sound goes out to."""

from collections.abc import Callable
from typing import Any, Protocol

from app.audio.portaudio import SILENT_DEVICE_S, Connection, DeviceError, portaudio
from processing.recording import Samples

# The callback needs Python's lock, and must be able to wait for it while the window draws.
LATENCY_S = 0.1
BUFFER_S = 0.02

Fill = Callable[[Samples, float], bool]
"""Fills a buffer whose first sample will play at a time on the device's clock. False if sound was not ready."""


class Output(Protocol):
    """A destination for sound: the system's default device, or a test's stand-in."""

    def open(self, fill: Fill) -> float:
        """Start calling `fill` for each buffer. Returns the rate in Hz; raises `DeviceError`."""

    def close(self) -> None:
        """Stop the stream, if one is open."""

    def now_s(self) -> float:
        """Return the time on the device's clock."""

    def alive(self) -> bool:
        """Return whether the device is still asking for sound."""


class Speakers(Connection):
    """The system's default output, at its own rate."""

    def open(self, fill: Fill) -> float:
        """Start calling `fill` for each buffer. Returns the rate in Hz; raises `DeviceError`."""

        def callback(buffer: Samples, times: Any, _status: Any) -> None:
            delay_s = times.outputBufferDacTime - times.currentTime
            # Some drivers give no times.
            fill(buffer[:, 0], self.now_s() + (delay_s if 0 < delay_s < SILENT_DEVICE_S else LATENCY_S))
            buffer[:, 1:] = buffer[:, :1]

        with portaudio() as sounddevice:
            if sounddevice.default.device["output"] < 0:
                raise DeviceError("No speakers or headphones were found")
            device = sounddevice.query_devices(kind="output")
            return self._start(
                sounddevice.OutputStream,
                callback,
                samplerate=device["default_samplerate"],
                blocksize=round(BUFFER_S * device["default_samplerate"]),
                channels=min(2, device["max_output_channels"]),
                latency=LATENCY_S,
            )
