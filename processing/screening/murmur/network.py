"""The small network that reads a template. The same code runs on NumPy arrays, and on torch tensors in training."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from processing.dsp.arrays import Float32
from processing.labelling.names import MURMUR_DETAILS
from processing.screening.murmur.beat_alignment import MOMENTS
from processing.screening.murmur.beat_template import QUIET_MOMENTS, BeatTemplate
from processing.segmentation.neural.features import BANDS

Weights = Mapping[str, Float32]

# The outputs: five answers of yes or no, then a choice of words for each way of describing each phase.
SYSTOLIC, DIASTOLIC, CONTINUOUS, LOUD, DOUBT = range(5)
ANSWERS = 5
TRAITS = ("timing", "shape", "pitch")
WORDS = {
    (phase, trait): tuple(word for word in MURMUR_DETAILS[trait] if trait != "timing" or phase in word)
    for phase in ("systolic", "diastolic")
    for trait in TRAITS
}
_STARTS = np.cumsum([ANSWERS, *map(len, WORDS.values())]).tolist()
COLUMNS = {key: slice(*_STARTS[index : index + 2]) for index, key in enumerate(WORDS)}
OUTPUTS = _STARTS[-1]

# A cell is two moments by two bands, and the first layer sees two by two cells.
STEPS, ROWS, CELL = MOMENTS // 2, BANDS // 2, 2 * 2 * 5
FACTS = 3
LOCAL, SPECTRAL, WHOLE = 16, 32, 64
SHAPES = {
    "local": (4 * CELL, LOCAL),
    "local_bias": (ROWS - 1, LOCAL),
    "spectral": ((ROWS - 1) * LOCAL, SPECTRAL),
    "spectral_bias": (STEPS, SPECTRAL),
    "whole": (STEPS * SPECTRAL, WHOLE),
    "facts": (FACTS, WHOLE),
    "whole_bias": (WHOLE,),
    "out": (WHOLE, OUTPUTS),
    "out_bias": (OUTPUTS,),
}


def inputs_of(template: BeatTemplate) -> tuple[Float32, Float32]:
    """Return the network's inputs for a template, all of about unit size.

    The cells have shape (`STEPS`, `ROWS`, `CELL`). The facts are the logs of the number of beats and of the lengths of
    systole and diastole, each against a usual value.
    """
    low = template.low - np.sort(template.low, axis=0)[:QUIET_MOMENTS].mean(axis=0)
    maps = (
        np.arcsinh(template.clean / 3) - 1,
        np.arcsinh(low / 3) - 1,
        (template.high - template.low) / 6 - 2,
        (template.middle - template.middle.max(axis=0)) / 10 + 1,
        (template.middle + template.quiet) / 20 + 1.5,
    )
    cells = np.stack(maps, axis=2).reshape(STEPS, 2, ROWS, -1).transpose(0, 2, 1, 3).reshape(STEPS, ROWS, CELL)
    facts = np.log([template.beats / 20, template.systole_s / 0.26, template.diastole_s / 0.4])
    return cells.astype(np.float32), facts.astype(np.float32)


def patches_of(cells: Float32) -> Float32:
    """Join each cell of a batch with its neighbours, giving shape (batch, `STEPS`, `ROWS` - 1, 4 × `CELL`).

    The cycle has no end, so the last step meets the first.
    """
    later = np.roll(cells, -1, axis=1)
    return np.concatenate((cells[:, :, :-1], cells[:, :, 1:], later[:, :, :-1], later[:, :, 1:]), axis=3)


def forward(weights: Mapping[str, Any], patches: Any, facts: Any, drop: Callable[[Any], Any] = lambda x: x) -> Any:
    """Run one network on `patches` and `facts`, and return logits of shape (batch, `OUTPUTS`).

    `drop` is the dropout of training.
    """
    batch = len(patches)
    local = (patches @ weights["local"] + weights["local_bias"]).clip(min=0)
    spectral = (local.reshape(batch, STEPS, -1) @ weights["spectral"] + weights["spectral_bias"]).clip(min=0)
    whole = drop(spectral.reshape(batch, -1)) @ weights["whole"] + facts @ weights["facts"] + weights["whole_bias"]
    return drop(whole.clip(min=0)) @ weights["out"] + weights["out_bias"]
