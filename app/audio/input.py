"""The devices that sound comes in from. A digital stethoscope is one of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from app.audio.portaudio import Connection, DeviceError, portaudio
from processing.formats.decoders.stream import MOST_CHANNELS
from processing.recording import Samples

# A late display is harmless and a lost block cannot be recovered, so the device is asked for a deep buffer.
LATENCY_S = 0.25
BUFFER_S = 0.05
# ALSA lists its converters as if they were devices.
ALSA_PLUGINS = ("lavrate", "samplerate", "speex", "speexrate", "upmix", "vdownmix", "dsnoop", "oss")
# Windows lists each device under several host APIs. Its default, MME, resamples to 44.1 kHz and shortens names.
WASAPI = "Windows WASAPI"
MME_NAME_LENGTH = 31
ALSA_CARD = re.compile(r" \(hw:\d+,\d+\)$")  # changes with the order in which devices are plugged in

Receive = Callable[[Samples, bool], None]
"""Takes a block of shape (frames, channels), valid only during the call, and whether sound was lost before it."""


@dataclass(frozen=True)
class Device:
    """An input device, and the most channels that it can record."""

    name: str
    channels: int


def find_device(devices: Sequence[Device], name: str) -> Device | None:
    """Return the device that was remembered as `name`, or None if it is not connected.

    A name that MME shortened, or whose ALSA card number has changed, is accepted if only one device fits it.
    """
    if exact := next((device for device in devices if device.name == name), None):
        return exact
    similar = [
        device
        for device in devices
        if name == device.name[:MME_NAME_LENGTH] or ALSA_CARD.sub("", name) == ALSA_CARD.sub("", device.name)
    ]
    return similar[0] if len(similar) == 1 else None


class Input(Protocol):
    """A source of live sound: the system's devices, or a test's stand-in."""

    def devices(self) -> list[Device]:
        """List the connected inputs, the system's default first."""

    def open(self, name: str, channels: int, receive: Receive) -> float:
        """Start calling `receive` with blocks from the device `name`. Returns the rate in Hz; raises `DeviceError`."""

    def close(self) -> None:
        """Stop the stream, if one is open."""

    def alive(self) -> bool:
        """Return whether the device is still delivering sound."""


class Microphones(Connection):
    """The system's input devices, each at its own sampling rate."""

    def devices(self) -> list[Device]:
        """List the connected inputs, the default first. Raises `DeviceError` without a sound system."""
        with portaudio() as sounddevice:
            inputs = _inputs(sounddevice)
        return [Device(name, min(each["max_input_channels"], MOST_CHANNELS)) for name, each in inputs.items()]

    def open(self, name: str, channels: int, receive: Receive) -> float:
        """Start calling `receive` with blocks from the device `name`. Returns the rate in Hz; raises `DeviceError`."""
        with portaudio() as sounddevice:
            # By name, because the numbers change as devices come and go.
            if (device := _inputs(sounddevice).get(name)) is None:
                raise DeviceError(f"{name} was disconnected")
            wasapi = sounddevice.query_hostapis(device["hostapi"])["name"] == WASAPI
            return self._start(
                sounddevice.InputStream,
                lambda block, _times, status: receive(block, bool(status.input_overflow)),
                device=device["index"],
                samplerate=device["default_samplerate"],
                blocksize=round(BUFFER_S * device["default_samplerate"]),
                channels=channels,
                latency=LATENCY_S,
                # Without this, WASAPI refuses any number of channels but the device's own.
                extra_settings=sounddevice.WasapiSettings(auto_convert=True) if wasapi else None,
            )


def _inputs(sounddevice: Any) -> dict[str, Any]:
    """The inputs of one host API by name, with its default first."""
    apis = sounddevice.query_hostapis()
    wasapi = (number for number, api in enumerate(apis) if api["name"] == WASAPI and api["default_input_device"] >= 0)
    chosen = next(wasapi, sounddevice.default.hostapi)
    default = apis[chosen]["default_input_device"]
    inputs: dict[str, Any] = {}
    for device in sorted(sounddevice.query_devices(), key=lambda device: device["index"] != default):
        usable = device["max_input_channels"] > 0 and device["hostapi"] == chosen
        if usable and device["name"] not in ALSA_PLUGINS:
            name = "System default" if device["name"] == "default" else device["name"]
            inputs[f"{name} ({len(inputs) + 1})" if name in inputs else name] = device
    return inputs
