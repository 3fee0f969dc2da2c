"""PortAudio, loaded on first use. Opening a device can take seconds, so none of this runs on the interface thread."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakSet

from app.core.bundle import expose_portaudio
from processing.recording import Samples

# No callback for this long means that the device has gone: not every system says so.
SILENT_DEVICE_S = 3.0

_lock = threading.RLock()  # PortAudio is not safe for two threads at once
_streams: WeakSet[Any] = WeakSet()


class DeviceError(Exception):
    """Why there is no sound, in one line for the user."""


@contextmanager
def portaudio() -> Iterator[Any]:
    """Yield the sounddevice module, with an up-to-date list of devices. Its errors become `DeviceError`."""
    with _lock:
        loaded = "sounddevice" in sys.modules
        if not loaded:
            expose_portaudio()
        if sys.platform == "win32":
            ctypes.windll.ole32.CoInitializeEx(None, 0)  # WASAPI needs COM on each thread that opens a stream
        try:
            import sounddevice
        except OSError as error:
            raise DeviceError("The PortAudio library (libportaudio2) is not installed") from error
        except Exception as error:  # its own error class is out of reach when the import fails
            raise DeviceError(f"The sound system did not start: {error}") from error
        try:
            # PortAudio lists devices only as it starts, and starting again would close every open stream.
            if loaded and not _streams:
                with suppress(sounddevice.PortAudioError):
                    sounddevice._terminate()
                sounddevice._initialize()
            yield sounddevice
        except sounddevice.PortAudioError as error:
            raise DeviceError(f"The sound device cannot be used: {error.args[0]}") from error


class Connection:
    """One stream to or from a device, and whether the device is still there."""

    def __init__(self) -> None:
        self._stream: Any = None
        self._called_s = 0.0
        self._finished = False

    def now_s(self) -> float:
        """Return the time on the clock that the stream's times refer to."""
        return time.perf_counter()

    def alive(self) -> bool:
        """Return whether the device has called back within `SILENT_DEVICE_S`."""
        return not self._finished and self.now_s() - self._called_s < SILENT_DEVICE_S

    def close(self) -> None:
        """Close the stream, if one is open."""
        with _lock:
            stream, self._stream = self._stream, None
            if stream is not None:
                stream.close(ignore_errors=True)
                _streams.discard(stream)

    def _start(self, kind: Callable[..., Any], callback: Callable[[Samples, Any, Any], None], **options: Any) -> float:
        """Call inside `portaudio()`. `callback` gets a buffer, its times and its status. Returns the rate in Hz."""

        def called(buffer: Samples, _frames: int, times: Any, status: Any) -> None:
            self._called_s = self.now_s()
            callback(buffer, times, status)

        def finished() -> None:
            self._finished = True

        self._finished = False
        self._stream = kind(dtype="float32", callback=called, finished_callback=finished, **options)
        _streams.add(self._stream)
        self._stream.start()
        self._called_s = self.now_s()
        return float(self._stream.samplerate)
