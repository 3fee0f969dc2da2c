"""A WAV that is written as the sound arrives, and is a whole file after every block."""

import os
import struct
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.formats.atomic import sync_folder
from processing.formats.decoders.stream import LONGEST_HOURS, MOST_CHANNEL_HOURS
from processing.recording import Samples

# 24 bits keep a quiet stethoscope's detail, and hold a 16-bit device's samples exactly.
SAMPLE_BYTES = 3
FULL_SCALE = 2**23
MOST_BYTES = 4_000_000_000  # a WAV's sizes are 32-bit
SYNC_EVERY_S = 2.0  # what a power cut can cost


class GrowingWav:
    """A new 24-bit WAV file that is written block by block. It never replaces an existing file.

    Any method may raise `OSError`; what was written before stays readable.
    """

    def __init__(self, path: Path, rate_hz: float, channels: int) -> None:
        hours = min(LONGEST_HOURS, MOST_CHANNEL_HOURS / channels)
        self.most_frames = int(min(hours * 3600 * rate_hz, MOST_BYTES / (SAMPLE_BYTES * channels)))
        """Past this, the file could not be opened again."""
        self.frames = self._synced = 0
        self._sync_frames = SYNC_EVERY_S * rate_hz
        self._file = path.open("xb")
        self._wave = wave.Wave_write(self._file)
        self._wave.setparams((channels, SAMPLE_BYTES, round(rate_hz), 0, "NONE", ""))
        for folder in path.parents[:2]:  # the file's own folder may be new too
            sync_folder(folder)

    def append(self, block: Samples) -> None:
        """Write `block`, of shape (frames, channels) and full scale 1."""
        integers = np.rint(np.nan_to_num(block).clip(-1, 1 - 1 / FULL_SCALE) * FULL_SCALE).astype("<i4")
        self._wave.writeframes(integers.reshape(-1, 1).view(np.uint8)[:, :SAMPLE_BYTES].tobytes())  # updates the header
        self._file.flush()
        self.frames += len(block)
        if self.frames - self._synced >= self._sync_frames:
            os.fsync(self._file.fileno())
            self._synced = self.frames

    def close(self, comment: str = "") -> None:
        """Flush the file to the disk and close it, with `comment` in its INFO chunk."""
        try:
            self._wave.close()
            if comment:
                self._append_comment(comment)
            self._file.flush()
            os.fsync(self._file.fileno())
        finally:
            with suppress(OSError):  # a full disk has been reported already
                self._file.close()

    def _append_comment(self, comment: str) -> None:
        text = comment.encode() + b"\0"
        text += bytes(len(text) % 2)
        info = b"INFO" + struct.pack("<4sI", b"ICMT", len(text)) + text
        self._file.write(bytes(self._file.tell() % 2) + struct.pack("<4sI", b"LIST", len(info)) + info)
        size = self._file.tell() - 8
        self._file.seek(4)
        self._file.write(struct.pack("<I", size))
