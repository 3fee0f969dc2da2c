"""The network's input: energies in frequency bands, a hundred times a second."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.progress import Progress, no_progress
from processing.recording import Samples
from processing.segmentation.neural.whitening import MARGIN, Whitened, whiten

Frames = NDArray[np.float32]
"""Time runs along the first axis; frame `n` is centred on `(n + 0.5) / FRAME_RATE_HZ` seconds."""

# A model file works only with the values it was trained on: changing any here needs a new model format.
FRAME_RATE_HZ = 100
HOP = round(ANALYSIS_RATE_HZ / FRAME_RATE_HZ)
WINDOW = 128
BANDS = 20
# Band centres: evenly spaced at the bottom, where the window limits resolution, and by ratio at the top.
_CORNERS_HZ = np.geomspace(15 + 110, 950 + 110, BANDS + 2) - 110
CENTRES_HZ = _CORNERS_HZ[1:-1]
FEATURES = BANDS
# Nothing counts below these shares of a band's own level and of the whole sound's level, so that
# digital silence, an empty band and the rounding of a file format all look alike.
BAND_FLOOR = 1e-3
OVERALL_FLOOR = 1e-7
BLOCK_FRAMES = 972

_TAPER = np.hanning(WINDOW + 2)[1:-1]
# Removing the mean, tapering and the Fourier transform as matrices: faster than an FFT for so short a window. About
# the window's centre, the real part needs only the sum of its two halves and the imaginary part their difference.
_TO_CENTRE = np.exp(1j * np.pi * np.arange(WINDOW // 2 + 1) * (WINDOW - 1) / WINDOW)
_SPECTRA = (np.fft.rfft((np.eye(WINDOW) - 1 / WINDOW) * _TAPER) * _TO_CENTRE)[: WINDOW // 2]
_EVEN, _ODD = _SPECTRA.real.astype(np.float32), _SPECTRA.imag.astype(np.float32)
_BINS_HZ = np.fft.rfftfreq(WINDOW, 1 / ANALYSIS_RATE_HZ)


def filter_bank(pitch: float = 1.0) -> NDArray[np.float32]:
    """Return triangular weights with shape (spectrum bins, `BANDS`). A `pitch` above 1 shifts the sound upwards."""
    bins_hz = _BINS_HZ * pitch
    weights = np.stack([np.interp(bins_hz, _CORNERS_HZ[band : band + 3], (0, 1, 0)) for band in range(BANDS)], axis=1)
    return weights.astype(np.float32)


_BANK = filter_bank()


def power_at(samples: Samples, centres: NDArray[np.intp], bank: NDArray[np.float32] = _BANK) -> Frames:
    """Return the band powers, with shape (centres, `BANDS`), of the windows centred on these sample numbers.

    Only the span that they cover is read.
    """
    first, last = int(centres.min()) - WINDOW // 2, int(centres.max()) + WINDOW // 2
    span = samples[max(first, 0) : last]
    if len(span) < last - first:
        # Mirrored ends, because a step to zero would sound like a beat.
        span = np.pad(span, (max(-first, 0), max(last - len(samples), 0)), mode="reflect")
    starts = centres - WINDOW // 2 - first
    halves = sliding_window_view(np.concatenate((span, span[::-1])), WINDOW // 2)
    early, late = halves[starts], halves[2 * len(span) - WINDOW - starts]
    power = np.square((early + late) @ _EVEN)
    power += np.square((early - late) @ _ODD)
    return np.asarray(power @ bank, np.float32)


def whitened_power_at(sound: Whitened, centres: NDArray[np.intp], bank: NDArray[np.float32] = _BANK) -> Frames:
    """Compute `power_at` without the leak from a strong band into a weak neighbour.

    Through that leak, a phone's steep high-pass would change the content of the low bands, and not only their level.
    """
    levels = sound.density_at(_BINS_HZ) @ bank / np.maximum(bank.sum(axis=0), 1e-6)
    return power_at(sound.samples, centres, bank * levels)


def band_power(samples: Samples, progress: Progress = no_progress) -> Frames:
    """Return the band powers of a signal at the analysis rate, with shape (frames, `BANDS`)."""
    power = np.empty((len(samples) // HOP, BANDS), np.float32)
    for start in range(0, len(power), BLOCK_FRAMES):
        progress(start / len(power))
        block, first = power[start : start + BLOCK_FRAMES], max(start * HOP - MARGIN, 0)
        centres = (start + np.arange(len(block))) * HOP + HOP // 2 - first
        block[:] = whitened_power_at(whiten(samples[first : (start + len(block)) * HOP + MARGIN]), centres)
    return power


def network_input(power: Frames) -> Frames:
    """Turn one stretch's band powers into the network's input.

    Each band is taken as a log against its own level, so that gain and device do not matter.
    """
    # A mean of fourth roots: neither a knock nor a silence moves it far.
    level = (np.full(len(power), 1 / len(power), np.float32) @ np.sqrt(np.sqrt(power))) ** 4
    floor = OVERALL_FLOOR * level.sum() + 1e-20
    result: Frames = np.log((power + floor) / (level + floor) + BAND_FLOOR) / 2
    return result
