"""A bank of band-pass filters, or voices, computed from one spectrum: the S-transform's and the scalogram's engine.

A voice has no energy outside its band, so its inverse FFT need only be as long as that band is wide.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.analytic import analytic_spectrum
from processing.dsp.arrays import Complex64, Float32, Float64
from processing.recording import Trace
from processing.transforms.pixels import Analyser, excerpt, fade_ends, highest

# Far below hearing. Lower voices would need many seconds of sound on each side.
LOWEST_VOICE_HZ = 4.0
FEWEST_VOICES = 48
FADE_S = 0.1
BLOCK_S = 40.0
# Voices share a batched FFT while their bandwidths are within this ratio.
BATCH_RATIO = 1.3
MOST_IN_BATCH = 16
# Zoomed in, a voice is sampled up to this many times more densely than its band needs, and interpolated from there.
MOST_OVERSAMPLING = 4


@dataclass(frozen=True, eq=False)
class Bank:
    """A bank of band-pass filters, or voices: their centre frequencies, bands and gains."""

    frequencies_hz: Float64
    lowest_hz: Float64
    highest_hz: Float64
    """Each voice's band; its gain is taken as 0 outside."""
    gain: Callable[[slice, NDArray[np.float32]], NDArray[np.float32] | Complex64]
    """The gain of some of the voices at frequencies of shape (those voices, bins); 1 at a voice's own frequency."""
    reach_s: float
    """How far the longest window reaches on each side."""


def voice_frequencies(low_hz: float, high_hz: float, step_hz: Callable[[float], float]) -> Float64:
    """Return rising frequencies that cover `low_hz` to `high_hz`, `step_hz(frequency)` apart or closer."""
    frequencies = [max(low_hz, min(LOWEST_VOICE_HZ, high_hz), LOWEST_VOICE_HZ / 2)]
    while frequencies[-1] < high_hz:
        step = min(step_hz(frequencies[-1]), (high_hz - low_hz) / FEWEST_VOICES)
        frequencies.append(min(high_hz, frequencies[-1] + step))
    return np.array(frequencies)


def bank_analyser(trace: Trace, bank: Bank) -> Analyser:
    """Return an analyser that filters `trace` with each filter of `bank`, in the frequency domain."""
    rate_hz = trace.rate_hz
    fade = ceil(FADE_S * rate_hz)
    margin = ceil(bank.reach_s * rate_hz) + fade
    batches = _batches(np.minimum(bank.highest_hz, rate_hz / 2) - np.maximum(bank.lowest_hz, 0))

    @lru_cache(maxsize=len(batches))
    def filters(batch: int, length: int) -> tuple[NDArray[np.intp], NDArray[np.float32] | Complex64]:
        """The first bin and the gains of each voice in a batch; the blocks of a long span all use the same."""
        voices, bin_hz, bins = batches[batch], rate_hz / length, length // 2 + 1
        first = np.maximum(bank.lowest_hz[voices] / bin_hz, 0).astype(np.intp)
        width = int((np.minimum(bank.highest_hz[voices] / bin_hz + 2, bins) - first).max())
        first = np.minimum(first, bins - width)
        at_hz = (first.astype(np.float32)[:, None] + np.arange(width, dtype=np.float32)) * np.float32(bin_hz)
        return first, bank.gain(voices, at_hz.astype(np.float32, copy=False))

    def block(edges_s: Float64) -> Float32:
        start = floor(edges_s[0] * rate_hz) - margin
        length = fft.next_fast_len(ceil(edges_s[-1] * rate_hz) + margin - start, real=True)
        samples = excerpt(trace, start, start + length)
        fade_ends(samples, fade)
        spectrum = analytic_spectrum(fft.rfft(samples, norm="forward"), len(samples))
        length_s, local_s = length / rate_hz, edges_s - start / rate_hz
        columns = len(edges_s) - 1
        as_pixels = ceil(length_s * columns / (edges_s[-1] - edges_s[0]))
        amplitude = np.empty((len(bank.frequencies_hz), columns), np.float32)
        for batch, voices in enumerate(batches):
            first, gains = filters(batch, length)
            width = gains.shape[1]
            bands = np.lib.stride_tricks.sliding_window_view(spectrum, width)[first]
            bands *= gains
            # A band is moved down to 0 Hz, which changes its phase and not its magnitude.
            count = fft.next_fast_len(min(max(as_pixels, width), MOST_OVERSAMPLING * width), real=True)
            magnitude = np.abs(fft.ifft(bands, count, norm="forward", overwrite_x=True))
            amplitude[voices] = highest(magnitude.T, np.arange(count) * (length_s / count), local_s).T
        return amplitude

    return Analyser(bank.frequencies_hz, block, BLOCK_S)


def _batches(widths_hz: Float64) -> list[slice]:
    starts = [0]
    for index, width_hz in enumerate(widths_hz):
        if index - starts[-1] == MOST_IN_BATCH or width_hz > BATCH_RATIO * widths_hz[starts[-1]]:
            starts.append(index)
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(widths_hz)], strict=True)]
