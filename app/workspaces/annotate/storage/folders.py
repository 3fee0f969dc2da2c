"""The folder that the listed recordings belong to."""

from collections.abc import Sequence
from pathlib import Path

from processing.formats.folders import RecordingEntry


def listed_folder(entries: Sequence[RecordingEntry]) -> Path | None:
    """Return the folder that was opened, or that of the first file; None if nothing is listed."""
    return entries[0].path.parents[len(entries[0].relative.parts) - 1] if entries else None
