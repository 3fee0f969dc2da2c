"""Where a located sound starts and ends: Moukadem's OSSE (section 3.5.2).

The S-transform's window is chosen for each sound so that its energy is most concentrated. The sound lasts while the
Shannon energy of that transform stays above a tenth of its highest.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.arrays import Float32, Float64
from processing.progress import Progress
from processing.recording import Trace
from processing.segmentation.moukadem.smatrix import VOICES_HZ, shannon_energy
from processing.transforms.pixels import excerpt
from processing.transforms.stransform import gaussians

# No S1 or S2 lasts over 150 ms.
REACH_S = 0.075
THRESHOLD = 0.1
# The paper's range, at twice its step. A window under 0.2 periods no longer tells the voices apart.
ALPHAS = np.arange(0.2, 1.9, 0.2)
# The transform sees this much around a sound, and is sampled this often.
CONTEXT_S = 0.32
STEP_S = 0.004
SOUNDS_AT_ONCE = 32
# A gap this short between two components, such as A2 and P2, is part of the sound.
LONGEST_DIP_S = 0.03

_STEPS = round(CONTEXT_S / STEP_S)
_REACH = int(REACH_S / STEP_S)
OFFSETS_S = STEP_S * np.arange(-_REACH, _REACH + 1)


def boundaries(trace: Trace, peaks_s: Float64, progress: Progress) -> tuple[Float64, Float64]:
    """Find the starts and ends, in seconds, of the sounds at `peaks_s`. They lie in the trace and do not overlap."""
    envelopes = np.empty((len(peaks_s), len(OFFSETS_S)), np.float32)
    for some, magnitudes in local_transforms(trace, peaks_s, [(alpha, 1.0) for alpha in ALPHAS], progress):
        best = magnitudes[np.arange(len(magnitudes)), concentration(magnitudes).argmax(axis=1)]
        envelopes[some] = shannon_energy(best / best.max(axis=(1, 2), keepdims=True)).mean(axis=1)
    above = envelopes - THRESHOLD * envelopes.max(axis=1, keepdims=True)
    starts_s = peaks_s - np.array([extent_s(row, STEP_S) for row in above[:, _REACH::-1]])
    ends_s = peaks_s + np.array([extent_s(row, STEP_S) for row in above[:, _REACH:]])
    # Neighbours keep a little apart, so that the systole or diastole between them exists.
    between_s = (peaks_s[:-1] + peaks_s[1:]) / 2
    starts_s[1:] = np.maximum(starts_s[1:], between_s + STEP_S)
    ends_s[:-1] = np.minimum(ends_s[:-1], between_s - STEP_S)
    return starts_s.clip(0, trace.duration_s), ends_s.clip(0, trace.duration_s)


def local_transforms(
    trace: Trace, centres_s: Float64, windows: list[tuple[float, float]], progress: Progress
) -> Iterator[tuple[slice, Float32]]:
    """Compute the S-transform's magnitude around each of `centres_s`, with each of `windows`, given as (α, p).

    Yields a batch at a time: its slice of `centres_s`, and an array of shape (sounds, windows, voices, `OFFSETS_S`).

    A window is (α, p).
    """
    length = round(CONTEXT_S * trace.rate_hz)
    bins_hz = np.arange(_STEPS) * trace.rate_hz / length
    gains = np.stack([gaussians(VOICES_HZ, bins_hz, alpha, p) for alpha, p in windows])
    for first in range(0, len(centres_s), SOUNDS_AT_ONCE):
        progress(first / len(centres_s))
        some = slice(first, first + SOUNDS_AT_ONCE)
        spectra = fft.rfft(centred_excerpts(trace, centres_s[some], length))[:, None, None, :_STEPS]
        voices = fft.ifft(spectra * gains, overwrite_x=True)[..., _STEPS // 2 - _REACH : _STEPS // 2 + _REACH + 1]
        yield some, np.maximum(np.abs(voices), np.float32(1e-12))


def centred_excerpts(trace: Trace, centres_s: Float64, length: int) -> NDArray[np.float32]:
    """Cut out `length` samples about each centre. Returns an array of shape (centres, `length`)."""
    firsts = np.round(centres_s * trace.rate_hz).astype(np.intp) - length // 2
    return np.stack([excerpt(trace, first, first + length) for first in firsts])


def concentration(magnitudes: Float32) -> Float32:
    """Measure the energy concentration over the last two axes, as the L2 over the L1 norm (equations 7 and 8)."""
    measure: Float32 = np.sqrt((magnitudes**2).sum(axis=(-2, -1))) / magnitudes.sum(axis=(-2, -1))
    return measure


def extent_s(above: Float32, step_s: float) -> float:
    """Return how long an envelope, sampled every `step_s` from its peak, stays above 0. Short dips are bridged."""
    last = 0
    for index in np.flatnonzero(above > 0):
        if (index - last) * step_s > LONGEST_DIP_S:
            break
        last = int(index)
    if last == len(above) - 1:
        return REACH_S
    crossing = above[last] / (above[last] - above[last + 1]) if above[last] > 0 else 0.0
    return max(last + float(crossing), 2.0) * step_s
