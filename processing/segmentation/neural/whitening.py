"""Flattening the spectrum of a sound, which undoes the response of the device that recorded it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.dsp.arrays import Indices
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.recording import Samples

# Like the bands, these are part of the model format.
BINS = 128
# Smooth over about 20 Hz, so that the filter rings for less than a heart sound lasts.
SMOOTHING = np.array([1, 3, 4, 3, 1]) / 12
FLOOR = 1e-8
# The result fades in over this range. Below it lie handling and breathing, which most devices do not pass.
RUMBLE_HZ = (8, 24)
MARGIN = 256
"""Samples at each end of a piece that would come out otherwise if it were longer."""
FFT_MULTIPLE = 2048

_BINS_HZ = (np.arange(BINS) + 0.5) * ANALYSIS_RATE_HZ / 2 / BINS
_FADE = np.hanning(MARGIN)[: MARGIN // 2].astype(np.float32)


@dataclass(frozen=True, eq=False)
class Whitened:
    """A flattened sound, and the spectrum that was divided out."""

    samples: Samples
    log_density: NDArray[np.float64]

    def density_at(self, frequencies_hz: NDArray[np.floating]) -> Samples:
        """Return the power that was divided out at each of these frequencies."""
        return np.asarray(np.exp(np.interp(frequencies_hz, _BINS_HZ, self.log_density)), np.float32)


def whiten(samples: Samples) -> Whitened:
    """Flatten the spectrum of a signal at the analysis rate, with no delay."""
    # Mirrored and faded ends, because a step to zero would sound like a beat.
    padded = np.pad(samples - samples.mean(), MARGIN, mode="reflect")
    padded[: len(_FADE)] *= _FADE
    padded[-len(_FADE) :] *= _FADE[::-1]
    length = -(-len(padded) // FFT_MULTIPLE) * FFT_MULTIPLE
    spectrum = fft.rfft(padded, length)
    density = (spectrum.real**2 + spectrum.imag**2)[:-1].reshape(BINS, -1).mean(axis=1, dtype=np.float64)
    logs = np.log(density + FLOOR * density.max() + 1e-20)
    logs = np.convolve(np.pad(logs, len(SMOOTHING) // 2, mode="edge"), SMOOTHING, "valid")
    below, share, fade = _interpolation(length)
    halves = (-0.5 * logs).astype(np.float32)
    gain = np.exp(halves.take(below) + share * np.diff(halves).take(below)) * fade
    flat = np.asarray(fft.irfft(spectrum * gain), np.float32)
    return Whitened(flat[MARGIN : MARGIN + len(samples)], logs)


@lru_cache(maxsize=16)
def _interpolation(length: int) -> tuple[Indices, Samples, Samples]:
    """For each frequency of a transform: the bin under it, how far it lies towards the next, and the rumble's fade."""
    frequencies_hz = np.fft.rfftfreq(length, 1 / ANALYSIS_RATE_HZ)
    places = np.interp(frequencies_hz, _BINS_HZ, np.arange(BINS))
    below = np.minimum(places.astype(np.intp), BINS - 2)
    return below, (places - below).astype(np.float32), np.interp(frequencies_hz, RUMBLE_HZ, (0, 1)).astype(np.float32)
