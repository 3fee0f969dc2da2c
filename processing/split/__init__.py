"""The two components of the second heart sound, A2 and P2, beat by beat.

A method is a module with `separate(windows, progress) -> Components` and a row in `METHODS`.
"""

from collections.abc import Sequence

from processing.annotations import Label, Segmentation
from processing.progress import Progress, no_progress
from processing.recording import Recording
from processing.split.methods import METHODS
from processing.split.result import BeatSplit, Split

__all__ = ["METHODS", "BeatSplit", "Split", "measure_split"]


def measure_split(
    recording: Recording,
    segmentation: Segmentation,
    method: str = "auto",
    *,
    labels: Sequence[Label] = (),
    progress: Progress = no_progress,
) -> Split:
    """Find A2 and P2 in each S2, and name the pattern of the split.

    Args:
        recording: Its ECG or breathing channel, if it has one, gives the phase of the breath.
        segmentation: Where the S2s are.
        method: A key of `METHODS`.
        labels: These count: `inspiration`, `expiration`, `left out`, and an `A2` and `P2` that a person placed.
        progress: Called with the fraction that is done. It may raise to stop the work.

    Returns:
        Each beat's split in ms, or the reason why it has none, with the medians and the pattern.

    Raises:
        InputError: For an unknown method.
    """
    from processing.split.measure import measure_beats
    from processing.split.summary import summarize_split

    return summarize_split(measure_beats(recording, segmentation, method, progress=progress), labels)
