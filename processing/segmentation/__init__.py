"""Finding S1 and S2. A segmenter is a module with `segment(recording, *, progress, …)` and a row in the table."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from processing.annotations import Segmentation, Unreadable
from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.recording import Recording


@dataclass(frozen=True)
class Segmenter:
    """A row of `SEGMENTERS`."""

    title: str
    module: str
    options: tuple[str, ...] = ()
    """The keyword options that a user may set."""


# The modules are imported on use so that the window opens without them.
SEGMENTERS = {
    "learned": Segmenter("Learned network", "neural.segmenter", options=("model",)),
    "sse": Segmenter("S-transform Shannon energy (Moukadem)", "moukadem.sse", options=("naming",)),
    "srbf": Segmenter("S-transform and radial basis network (Moukadem)", "moukadem.srbf", options=("naming",)),
    "ecg": Segmenter("ECG-gated (Visagie)", "ecg_gated", options=("model",)),
}
DEFAULT_SEGMENTER = "learned"

# How `sse` and `srbf` tell S1 from S2. All but the first judge a sound by its shape alone.
NAMINGS = {
    "rhythm": "Rhythm",
    "svd": "Shape: S-transform singular vectors",
    "emd": "Shape: empirical modes",
    "alpha": "Shape: window parameters α and p",
}


def segment(
    recording: Recording, method: str = DEFAULT_SEGMENTER, *, progress: Progress = no_progress, **options: Any
) -> Segmentation:
    """Find S1 and S2 in a recording.

    Args:
        recording: Its analysed channel is used, and its ECG if it has one.
        method: A key of `SEGMENTERS`.
        progress: Called with the fraction that is done. It may raise to stop the work.
        **options: Those that `SEGMENTERS` lists for the method, such as `model`.

    Returns:
        The sounds in time order, in seconds, with the unreadable stretches and the quality.

    Raises:
        InputError: For an unknown method, or a recording that the method cannot work on.
    """
    if method not in SEGMENTERS:
        raise InputError(f"unknown segmenter {method!r}; choose from {', '.join(SEGMENTERS)}")
    if not recording.is_sound:
        # An ECG or a pulse wave has beats too, and would be given findings.
        whole = Unreadable(0.0, recording.duration_s)
        return Segmentation((), recording.duration_s, method, unreadable=(whole,), quality="unusable")
    module = import_module(f"{__name__}.{SEGMENTERS[method].module}")
    result: Segmentation = module.segment(recording, progress=progress, **options)
    return result
