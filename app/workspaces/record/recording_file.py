"""One recording on its way to disk."""

import threading
from contextlib import suppress
from pathlib import Path

from app.workspaces.annotate.storage.sidecars import sidecar_of
from app.workspaces.record.conditions import RecordingConditions
from processing.errors import reason
from processing.formats.decoders.stream import SHORTEST_S
from processing.formats.growing_wav import GrowingWav
from processing.formats.wav import WARNING_MARK
from processing.recording import Samples

MOST_NAMED_GAPS = 5


class RecordingFile:
    """A WAV file that grows as the sound arrives.

    The capture thread calls `write` and `finish`, and does all the waiting for the disk.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        """If a file has this name already, a number is added to it."""
        self.duration_s = 0.0
        self.gaps_s: list[float] = []
        """Where blocks were dropped."""
        self.problem = ""
        """Why it ended before it was asked to."""
        self.conditions = RecordingConditions()
        """Stored as they are when the recording ends."""
        self.conditions_warning = ""
        self.stopping = False
        self.ended = threading.Event()
        self._file: GrowingWav | None = None

    @property
    def kept(self) -> bool:
        """Whether it is long enough to be opened."""
        return self.duration_s >= SHORTEST_S

    @property
    def warning(self) -> str:
        """Where sound was dropped, as a sentence that is also stored in the file."""
        if not self.gaps_s:
            return ""
        times = ", ".join(f"{gap_s:.1f} s" for gap_s in self.gaps_s[:MOST_NAMED_GAPS])
        more = f" and {rest} more places" if (rest := len(self.gaps_s[MOST_NAMED_GAPS:])) else ""
        return f"Sound was dropped while recording, at {times}{more}. Beats there may seem early."

    def write(self, block: Samples, rate_hz: float, *, after_gap: bool) -> None:
        """Append `block`, of shape (frames, channels). A failure ends the recording and sets `problem`."""
        try:
            self._file = file = self._file or self._create(rate_hz, block.shape[1])
            if after_gap and file.frames:
                self.gaps_s.append(self.duration_s)
            file.append(block[: file.most_frames - file.frames])
        except OSError as error:
            self.finish(f"The recording could not be written: {reason(error)}")
            return
        self.duration_s = file.frames / rate_hz
        if file.frames == file.most_frames:
            self.finish("The recording reached the greatest length that can be opened")

    def finish(self, problem: str = "") -> None:
        """Close the file and store its `conditions`, or delete it if it is too short."""
        if self.ended.is_set():
            return
        self.problem = problem
        if self._file:
            try:
                self._file.close(self.warning and WARNING_MARK + self.warning)
            except OSError as error:
                self.problem = problem or f"The recording could not be written: {reason(error)}"
            if not self.kept:
                with suppress(OSError):
                    self.path.unlink()
            else:
                self.conditions_warning = self.conditions.store(self.path, self.duration_s)
        self.ended.set()

    def _create(self, rate_hz: float, channels: int) -> GrowingWav:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        stem, number = self.path.stem, 1
        while True:
            # The labels of a deleted recording must not pass to a new one of the same name.
            if not sidecar_of(self.path).peek():
                with suppress(FileExistsError):
                    return GrowingWav(self.path, rate_hz, channels)
            number += 1
            self.path = self.path.with_stem(f"{stem}_{number}")
