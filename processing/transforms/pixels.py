"""From a transform's own grid to pixels, a block at a time, so that no sound is lost between two pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from processing.dsp.arrays import Float32, Float64
from processing.progress import Progress
from processing.recording import Samples, Trace

FLOOR_DB = -120.0
# With up to this many values to a pixel, a pass for each is faster than `reduceat`.
FEW_VALUES = 12
# Rows are filled in strips that fit the processor's cache.
STRIP_COLUMNS = 160


@dataclass(frozen=True, eq=False)
class Analyser:
    """A transform made ready for one trace and one band."""

    frequencies_hz: Float64
    """Rising, and close enough that no tone hides between two of them."""
    block: Callable[[Float64], Float32]
    """From the edges of some columns in seconds to amplitudes of shape (frequencies, columns)."""
    block_s: float
    """How much to compute at once; it bounds the memory and the time between two reports of progress."""


def paint(analyser: Analyser, trace: Trace, times_s: Float64, pitches_hz: Float64, progress: Progress) -> Float32:
    """Compute levels in dB, of shape (rows, columns), for the pixels whose edges are `times_s` and `pitches_hz`."""
    column_s = times_s[1] - times_s[0]
    amplitude = np.zeros((len(analyser.frequencies_hz), len(times_s) - 1), np.float32)
    inside = np.flatnonzero((times_s[1:] > 0) & (times_s[:-1] < trace.duration_s))
    at_once = max(1, int(analyser.block_s / column_s))
    for done in range(0, len(inside), at_once):
        first, last = inside[done], inside[done : done + at_once][-1] + 1
        edges_s = times_s[first : last + 1].clip(0, trace.duration_s)
        # More than one piece only where a single column is longer than a block.
        pieces = ceil((edges_s[-1] - edges_s[0]) / analyser.block_s) if at_once == 1 else 1
        for piece in range(pieces):
            progress((done + piece / pieces) / len(inside))
            part_s = edges_s if pieces == 1 else np.linspace(edges_s[0], edges_s[1], pieces + 1)[piece : piece + 2]
            np.maximum(amplitude[:, first:last], analyser.block(part_s), out=amplitude[:, first:last])
    image = np.empty((len(pitches_hz) - 1, len(times_s) - 1), np.float32)
    for column in range(0, image.shape[1], STRIP_COLUMNS):
        strip = np.s_[:, column : column + STRIP_COLUMNS]
        image[strip] = highest(decibels(amplitude[strip]), analyser.frequencies_hz, pitches_hz)
    image[pitches_hz[:-1] >= trace.rate_hz / 2] = FLOOR_DB
    progress(1.0)
    return image


def highest(values: Float32, positions: Float64, edges: Float64) -> Float32:
    """Resample the rows of `values`, which lie at `positions`, to their maximum between each two `edges`.

    The rows are joined by straight lines, so zoomed in this interpolates, and zoomed out it keeps every peak.
    """
    # `take` on whole rows is several times faster than indexing.
    values = np.ascontiguousarray(values)
    place = np.interp(edges, positions, np.arange(len(positions)))
    before = place.astype(np.intp)
    base, at_edges = values.take(before, axis=0), values.take(before + 1, axis=0, mode="clip")
    at_edges -= base
    at_edges *= (place - before).astype(np.float32)[:, None]
    at_edges += base
    result: Float32 = np.maximum(at_edges[:-1], at_edges[1:], out=base[:-1])
    filled = np.flatnonzero(before[1:] > before[:-1])
    if not len(filled):
        return result
    first, last = before[filled] + 1, before[filled + 1]
    within = result.take(filled, axis=0)
    if (most := int((last - first).max()) + 1) <= FEW_VALUES:
        for offset in range(most):
            np.maximum(within, values.take(np.minimum(first + offset, last), axis=0), out=within)
    else:
        np.maximum(within, np.maximum.reduceat(values[: last[-1] + 1], first, axis=0), out=within)
    result[filled] = within
    return result


def excerpt(trace: Trace, first: int, last: int) -> Samples:
    """Copy the samples from `first` up to `last`.

    Past its ends the trace is mirrored, as a cut would show as a click.
    """
    count = len(trace.samples)
    if first >= 0 and last <= count:
        return trace.samples[first:last].copy()
    period = max(1, 2 * count - 2)
    index = np.arange(first, last) % period
    return trace.samples[np.minimum(index, period - index)]


def fade_ends(samples: Samples, count: int) -> None:
    """Fade `count` samples in and out, in place, so that the ends meet smoothly in a circular transform."""
    ramp = np.sin(np.linspace(0, np.pi / 2, count, dtype=np.float32)) ** 2
    samples[:count] *= ramp
    samples[len(samples) - count :] *= ramp[::-1]


def decibels(amplitude: Float32) -> Float32:
    """Convert amplitude to dB, with a floor of `FLOOR_DB`."""
    level = np.maximum(amplitude, np.float32(10 ** (FLOOR_DB / 20)), order="C")
    # NumPy's natural logarithm is vectorised on more processors than its log10.
    np.log(level, out=level)
    level *= np.float32(20 / np.log(10))
    return level
