"""The capture thread. The device's callback only copies into a queue; this thread keeps the sound and writes it."""

from __future__ import annotations

import logging
import threading
from collections import deque
from dataclasses import dataclass

import numpy as np

from app.audio.input import Device, Input, find_device
from app.audio.portaudio import DeviceError
from app.workspaces.record.recording_file import RecordingFile
from processing.errors import reason
from processing.monitoring import WINDOW_S
from processing.recording import Samples, Trace

# A minute of blocks may wait for a stalled disk.
MOST_WAITING_BLOCKS = 1200
WAKE_S = 0.05


@dataclass(frozen=True, eq=False)
class RecentAudio:
    """The last `WINDOW_S` seconds. It never changes, so any thread may read it."""

    blocks: tuple[Samples, ...] = ()
    rate_hz: float = 1.0
    end_s: float = 0.0
    """Since the device was opened."""

    def with_block(self, block: Samples) -> RecentAudio:
        """Return a copy with `block` (frames, channels) added, less the oldest block if that is no longer needed."""
        blocks = (*self.blocks, block)
        if sum(map(len, blocks[1:])) >= WINDOW_S * self.rate_hz:
            blocks = blocks[1:]
        return RecentAudio(blocks, self.rate_hz, self.end_s + len(block) / self.rate_hz)

    def trace(self, channel: int) -> Trace:
        """Return one channel's samples."""
        return Trace(np.concatenate([np.zeros(0, np.float32), *(b[:, channel] for b in self.blocks)]), self.rate_hz)


class Capture:
    """Reads the named device until `stop` or a `problem`. An empty name gives the default device."""

    def __init__(self, source: Input, name: str, channels: int, *, after: Capture | None = None) -> None:
        self.devices: list[Device] = []
        self.device: Device | None = None
        self.channels = channels
        self.recent = RecentAudio()
        self.problem = ""
        self.file: RecordingFile | None = None
        """Set it to start recording."""
        self.peaks: deque[Samples] = deque(maxlen=MOST_WAITING_BLOCKS)
        """Each block's peak on each channel, for the meter to take."""
        self._source = source
        self._after = after
        self._waiting: deque[tuple[Samples, bool]] = deque()
        self._lost = False
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(name,), name="audio in", daemon=True)
        self._thread.start()

    def stop(self, timeout_s: float = 0.0) -> None:
        """Ask the thread to finish the file and close the device, and wait up to `timeout_s` for it."""
        self._stopping.set()
        self._thread.join(timeout_s)

    def _receive(self, block: Samples, after_gap: bool) -> None:
        if len(self._waiting) < MOST_WAITING_BLOCKS:
            self._waiting.append((block.copy(), after_gap or self._lost))
            self._lost = False
        else:
            self._lost = True

    def _run(self, name: str) -> None:
        if self._after:
            self._after._thread.join()  # many devices can be opened only once
            self._after = None
        problem = ""
        try:
            self._listen(name)
        except DeviceError as error:
            problem = str(error)
        except Exception as error:  # whatever went wrong, the file must be closed
            logging.getLogger(__name__).exception("Capture failed")
            problem = f"The input failed: {reason(error)}"
        if self.file:
            self.file.finish(problem)
        self.problem = problem
        self._source.close()

    def _listen(self, name: str) -> None:
        self.devices = self._source.devices()
        if not self.devices:
            raise DeviceError("No stethoscope or microphone was found")
        # Never another device in its place: a room microphone would be recorded as the stethoscope.
        device = find_device(self.devices, name) if name else self.devices[0]
        if device is None:
            raise DeviceError(f"{name} is not connected")
        self.channels = min(max(self.channels, 1), device.channels)
        self.device = device
        self.recent = RecentAudio(rate_hz=self._source.open(device.name, self.channels, self._receive))
        while True:
            stopping, alive = self._stopping.wait(WAKE_S), self._source.alive()
            file = self.file
            file_stopping = file is not None and file.stopping
            # Only what waits now: on a disk slower than the sound, the queue would never empty.
            for _ in range(len(self._waiting)):
                self._keep(*self._waiting.popleft(), file)
            if file and file_stopping:
                file.finish()
            if stopping:
                return
            if not alive:
                raise DeviceError("The input was disconnected")

    def _keep(self, block: Samples, after_gap: bool, file: RecordingFile | None) -> None:
        np.nan_to_num(block, copy=False, posinf=0, neginf=0)
        if file and not file.ended.is_set():
            file.write(block, self.recent.rate_hz, after_gap=after_gap)
        self.peaks.append(np.abs(block).max(axis=0))
        self.recent = self.recent.with_block(block)
