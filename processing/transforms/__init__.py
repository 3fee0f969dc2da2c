"""Time-frequency pictures. A transform is a module with `analyser(…)` and a row in the table."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.recording import Trace
from processing.transforms.pixels import FLOOR_DB, paint

MOST_PIXELS_A_SIDE = 16384


@dataclass(frozen=True)
class Parameter:
    """A numeric setting of a transform, with its range and its words for a control."""

    name: str
    title: str
    default: float
    minimum: float
    maximum: float
    step: float
    """A sensible increment for a control."""
    hint: str
    """What changing it does, for a tooltip."""


@dataclass(frozen=True)
class Transform:
    """A row of `TRANSFORMS`: the module that computes a transform, its parameters and its limits."""

    title: str
    module: str
    parameters: tuple[Parameter, ...]
    longest_s: float | None = None
    """The longest selection that it takes; None for any."""
    range_db: float = 50.0
    """How far below 0 dB a colour map should reach to show murmurs and little else."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A time-frequency image: levels on an even grid. The four limits are the outer edges of the pixels."""

    level_db: NDArray[np.float32]
    """Shape (rows, columns), row 0 lowest. A sinusoid of amplitude 1 reads 0 dB; a pixel holds its highest level."""
    start_s: float
    end_s: float
    low_hz: float
    high_hz: float
    method: str
    parameters: Mapping[str, float]


_LONGER = "Longer shows pitch more sharply, shorter shows timing more sharply"
_WINDOW = Parameter("window_ms", "Window (ms)", 64, 16, 512, 8, _LONGER)
_ALPHA = Parameter("alpha", "Window width α", 1.5, 0.3, 4, 0.1, "The window is α / f^p seconds wide. " + _LONGER)
_P = Parameter("p", "Window exponent p", 1, 0.7, 1.2, 0.05, "Higher narrows the window faster as the pitch rises")
_ORDER = Parameter("order", "Daubechies order", 7, 4, 20, 1, "Higher shows pitch more sharply, with fainter echoes")
_LAG = Parameter("window_ms", "Lag window (ms)", 96, 16, 256, 8, "Longer shows pitch more sharply, with more ripple")
_SIGMA = Parameter("sigma", "Kernel σ", 3, 0.1, 50, 0.5, "Lower removes more of the ripple between sounds, and blurs")

# The modules are imported on use, so that the window opens without scipy.
TRANSFORMS = {
    "spectrogram": Transform("Spectrogram", "spectrogram", (_WINDOW,)),
    "stransform": Transform("S-transform", "stransform", (_ALPHA, _P), range_db=42.0),
    "scalogram": Transform("Wavelet scalogram", "scalogram", (_ORDER,), longest_s=30.0, range_db=35.0),
    "wigner": Transform("Wigner-Ville", "wigner", (_LAG,), longest_s=10.0, range_db=35.0),
    "choi-williams": Transform("Choi-Williams", "wigner", (_LAG, _SIGMA), longest_s=10.0, range_db=40.0),
}


def picture(
    trace: Trace,
    kind: str,
    *,
    start_s: float,
    end_s: float,
    low_hz: float,
    high_hz: float,
    columns: int,
    rows: int,
    progress: Progress = no_progress,
    **parameters: float,
) -> Picture:
    """Compute a time-frequency picture in dB. What lies outside the trace or above its band is `FLOOR_DB`.

    `kind` is a key of `TRANSFORMS`, and `parameters` are its own. The picture has `columns` from `start_s` to `end_s`
    seconds, and `rows` from `low_hz` to `high_hz`. Raises `InputError` for an unknown kind or parameter, a value out of
    range, or a span longer than the transform's `longest_s`.
    """
    if kind not in TRANSFORMS:
        raise InputError(f"unknown transform {kind!r}; choose from {', '.join(TRANSFORMS)}")
    transform = TRANSFORMS[kind]
    if not (isfinite(end_s - start_s) and start_s < end_s):
        raise InputError("the span must end after it starts")
    if not (isfinite(high_hz) and 0 <= low_hz < high_hz):
        raise InputError("the band must run upwards from 0 Hz or more")
    if not (1 <= columns <= MOST_PIXELS_A_SIDE and 1 <= rows <= MOST_PIXELS_A_SIDE):
        raise InputError(f"a picture has 1 to {MOST_PIXELS_A_SIDE} pixels a side")
    if transform.longest_s is not None and round(end_s - start_s, 6) > transform.longest_s:
        raise InputError(f"{transform.title} takes at most {transform.longest_s:g} s; select a shorter stretch")
    values = _checked(transform, parameters)

    top_hz = min(high_hz, trace.rate_hz / 2)
    if low_hz < top_hz:
        analyser = import_module(f"{__name__}.{transform.module}").analyser(trace, low_hz, top_hz, **values)
        times_s, pitches_hz = np.linspace(start_s, end_s, columns + 1), np.linspace(low_hz, high_hz, rows + 1)
        level_db = paint(analyser, trace, times_s, pitches_hz, progress)
    else:
        level_db = np.full((rows, columns), FLOOR_DB, np.float32)
    return Picture(level_db, start_s, end_s, low_hz, high_hz, kind, values)


def _checked(transform: Transform, given: Mapping[str, float]) -> dict[str, float]:
    values = {each.name: float(given.get(each.name, each.default)) for each in transform.parameters}
    if unknown := sorted(given.keys() - values.keys()):
        raise InputError(f"{transform.title} has no parameter {unknown[0]!r}; it has {', '.join(values)}")
    for each in transform.parameters:
        if not each.minimum <= round(values[each.name], 9) <= each.maximum:
            raise InputError(f"{each.name} must be from {each.minimum:g} to {each.maximum:g}")
    return values
