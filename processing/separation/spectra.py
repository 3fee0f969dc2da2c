"""The channels frequency by frequency: how many sources they hold, and whether their paths delay and filter."""

import numpy as np

from processing.dsp.arrays import Array
from processing.separation.diagnostics import RELATED_CORRELATION, spread_excerpt

OVERLAP = 4  # frames over each sample
HIGHEST_HZ = 2000.0  # a chest passes nothing above this
EXCERPT_S, EXCERPT_PIECES = 60.0, 6
# A path spreads a source over the edges of a frame, which shows as a further eigenvalue. Long frames keep it small.
COUNTING_FRAME_S, LEAST_SOURCE_SHARE, OVER_HISS = 1.0, 3e-4, 8.0
PHASE_FRAME_S = 0.064
FILTERED_PHASE_SHARE = 0.21


def excerpt(mixtures: Array, rate_hz: float) -> Array:
    """Return all of a short recording, or `EXCERPT_S` in pieces spread over a long one; centred."""
    length = round(EXCERPT_S * rate_hz / EXCERPT_PIECES)
    return spread_excerpt(mixtures, length * EXCERPT_PIECES, EXCERPT_PIECES)


def frame_length(frame_s: float, rate_hz: float) -> int:
    """Return the number of samples in a frame of about `frame_s`, rounded to a whole number of hops."""
    return OVERLAP * max(2, round(frame_s * rate_hz / OVERLAP))


def bins_in_use(frame: int, rate_hz: float) -> int:
    """Count the frequency bins up to `HIGHEST_HZ` in a frame of `frame` samples."""
    return min(frame // 2, round(HIGHEST_HZ * frame / rate_hz)) + 1


def short_time(mixtures: Array, frame: int) -> Array:
    """Compute the STFT with a Hann window of `frame` samples. Returns the shape (frequencies, channels, frames)."""
    from scipy.signal import stft

    padded = np.pad(mixtures, ((0, 0), (0, max(0, frame - mixtures.shape[1]))))
    return np.asarray(stft(padded, nperseg=frame, noverlap=frame - frame // OVERLAP)[2].transpose(1, 0, 2))


def covariances(observed: Array) -> Array:
    """Compute the cross-spectral matrices (frequencies, channels, channels) of the result of `short_time`."""
    return np.asarray(observed @ observed.conj().transpose(0, 2, 1) / observed.shape[2])


def count_sources(mixtures: Array, rate_hz: float) -> int:
    """Count the eigenvalues of the cross-spectral matrices that stand above the sensors' noise; at least 1."""
    frame_s = min(COUNTING_FRAME_S, mixtures.shape[1] / rate_hz / (2 * len(mixtures)))
    values = np.linalg.eigvalsh(_cross_spectra(mixtures, rate_hz, frame_s))
    above = np.maximum(values - OVER_HISS * np.median(values[:, 0]), 0)
    return max(1, int((above.sum(axis=0) > LEAST_SOURCE_SHARE * values.sum()).sum()))


def coherence(mixtures: Array, rate_hz: float) -> float:
    """Return the coherence, from 0 to 1, of the two most alike channels: their correlation allowing for a filter."""
    matrices = np.abs(_cross_spectra(mixtures, rate_hz, PHASE_FRAME_S))
    amplitudes = np.sqrt(np.einsum("fii->fi", matrices))
    return float(np.triu(matrices.sum(axis=0) / (amplitudes.T @ amplitudes + 1e-300), 1).max())


def is_filtered(mixtures: Array, rate_hz: float) -> bool:
    """Return whether the paths delay or filter the sources. Paths that only scale leave the cross-spectra real."""
    sample = excerpt(mixtures, rate_hz)
    return _phase_share(sample, rate_hz) > FILTERED_PHASE_SHARE and coherence(sample, rate_hz) > RELATED_CORRELATION


def _phase_share(mixtures: Array, rate_hz: float) -> float:
    pairs = np.triu(_cross_spectra(mixtures, rate_hz, PHASE_FRAME_S), 1)
    return float(np.abs(pairs.imag).sum() / (np.abs(pairs).sum() + 1e-300))


def _cross_spectra(mixtures: Array, rate_hz: float, frame_s: float) -> Array:
    frame = frame_length(frame_s, rate_hz)
    return covariances(short_time(mixtures, frame)[: bins_in_use(frame, rate_hz)])
