"""Measures of mixtures and of sources that all methods share. Mixtures have the shape (channels, samples)."""

from collections.abc import Sequence

import numpy as np

from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.preprocessing.outline import envelope
from processing.recording import Trace
from processing.separation.result import Concern, Source

ROUNDING_SHARE = 1e-7  # an eigenvalue this small is what storing the samples added
FAINT_SHARE = 1e-4
NOISE_SHARE = 0.05
# Noise is Gaussian, with an excess kurtosis of 0. A sine has -1.5, and a heart 5 or more.
GAUSSIAN_KURTOSIS = 0.4
WHITE_CORRELATION = 0.3
# Sensors that pick up the same heart at the same time correlate at least this well (Hedayioglu 2014, table 3.3).
RELATED_CORRELATION = 0.3
# Two sources whose envelopes correlate better than this are hardly independent.
TOGETHER_CORRELATION = 0.8
PERIOD_RANGE_S = (60 / 220, 60 / 30)
STEADY_RHYTHM = 0.3
RHYTHM_SPAN_S = 30.0


def centred(rows: Array) -> Array:
    """Subtract each row's mean."""
    return np.asarray(rows - rows.mean(axis=-1, keepdims=True, dtype=np.float64))


def spread_excerpt(mixtures: Array, most_samples: int, pieces: int) -> Array:
    """Return centred mixtures: whole, or if longer than `most_samples`, that many in evenly spread `pieces`."""
    if mixtures.shape[1] > most_samples:
        length = most_samples // pieces
        starts = np.linspace(0, mixtures.shape[1] - length, pieces).astype(int)
        mixtures = np.hstack([mixtures[:, start : start + length] for start in starts])
    return centred(mixtures)


def kurtosis(rows: Array) -> Array:
    """Compute the excess kurtosis of each centred row, which is 0 for a Gaussian."""
    power = np.square(rows)
    return np.asarray(np.square(power).mean(axis=-1) / np.maximum(np.square(power.mean(axis=-1)), 1e-300) - 3)


def principal_axes(mixtures: Array) -> tuple[Array, Array]:
    """Return the covariance's eigenvalues as shares of their sum, largest first, and its eigenvectors as rows."""
    values, vectors = np.linalg.eigh(np.cov(mixtures))
    values = np.maximum(values[::-1], 0)
    return values / values.sum(), vectors.T[::-1]


def rank(mixtures: Array) -> int:
    """Count the linearly independent signals in the mixtures, noise included. Raises `InputError` if there is one."""
    found = int((principal_axes(mixtures / mixtures.std(axis=1, keepdims=True))[0] > ROUNDING_SHARE).sum())
    if found < 2:
        raise InputError(
            "the channels are identical but for their level, and separation needs at least two that differ"
        )
    return found


def count_sources(mixtures: Array) -> int:
    """Count the covariance's eigenvalues that stand above the sensors' noise. Raises `InputError` as `rank` does."""
    shares, axes = principal_axes(mixtures)
    count = rank(mixtures)
    while count > 1:
        weakest, share = axes[count - 1] @ mixtures, shares[count - 1]
        gaussian = abs(kurtosis(weakest)) < GAUSSIAN_KURTOSIS + 10 / np.sqrt(len(weakest))
        white = abs(weakest[1:] @ weakest[:-1]) < WHITE_CORRELATION * (weakest @ weakest)
        # Noise of any colour gives equal eigenvalues, and a source seldom does.
        level = any(0.7 < shares[other] / share < 1.4 for other in (count - 2, count) if other < len(shares))
        faint = share < FAINT_SHARE
        if not ((faint and (white or gaussian)) or (share < NOISE_SHARE and gaussian and (white or level))):
            break
        count -= 1
    return count


def closest_correlations(correlations: Array) -> Array:
    """Return each mixture's highest absolute correlation with another, given their correlation matrix."""
    return np.asarray(np.abs(correlations - np.eye(len(correlations))).max(axis=1))


def too_few(present: int, given: int) -> list[Concern]:
    """Return a concern if more sources are `given` than are `present` above the noise, and else an empty list."""
    if present >= given:
        return []
    found = "one source" if present == 1 else f"{present} sources"
    return [Concern(f"The eigenvalues show only {found} above the noise, so the rest is noise.", fatal=present == 1)]


def unrelated(best: float) -> list[Concern]:
    """Return a fatal concern if even the `best` correlation of two channels is too low for them to share sources."""
    if best >= RELATED_CORRELATION:
        return []
    text = (
        f"The channels have almost nothing in common (they correlate {best:.2f} at most). Either they are separate "
        "already, or they were not recorded at the same time, which calls for the sequential method."
    )
    return [Concern(text, fatal=True)]


def loudness(samples: Array, rate_hz: float) -> Trace:
    """Compute the envelope of the first `RHYTHM_SPAN_S` of a signal."""
    return envelope(Trace(samples[: round(RHYTHM_SPAN_S * rate_hz)].astype(np.float32), rate_hz))


def repetition_bpm(samples: Array, rate_hz: float) -> float | None:
    """Estimate how often a signal repeats, from its envelope's autocorrelation; None without a steady rhythm."""
    from scipy.signal import correlate, find_peaks

    height = loudness(samples, rate_hz)
    swing = centred(height.samples)
    first, last = (round(period_s * height.rate_hz) for period_s in PERIOD_RANGE_S)
    autocorrelation = correlate(swing, swing)[len(swing) - 1 :][: min(last, len(swing) // 2)]
    lags = [lag for lag in find_peaks(autocorrelation)[0] if lag >= first]
    if not lags or (best := autocorrelation[lags].max()) < STEADY_RHYTHM * autocorrelation[0]:
        return None
    # Every multiple of the period is a peak too.
    return 60 * height.rate_hz / next(int(lag) for lag in lags if autocorrelation[lag] > 0.8 * best)


def as_sources(waves: Array, mixing: Array, rate_hz: float, delays_ms: Array | None = None) -> tuple[Source, ...]:
    """Make a `Source` of each row of `waves`. `mixing` and `delays_ms` have the shape (channels, sources).

    Unmixing leaves the scale and sign of a source open, so each gets those that it has at its loudest channel.
    """
    powers = waves.var(axis=1, dtype=np.float64) * np.square(mixing).sum(axis=0)
    sources = []
    for index, (wave, column) in enumerate(zip(waves, mixing.T, strict=True)):
        loudest = int(np.abs(column).argmax())
        samples = (wave * float(column[loudest])).astype(np.float32)
        delays = None if delays_ms is None else delays_ms[:, index] - delays_ms[loudest, index]
        share = float(powers[index] / powers.sum())
        sources.append(Source(samples, column / column[loudest], share, repetition_bpm(samples, rate_hz), delays))
    return tuple(sources)


def strongest_first(sources: Sequence[Source]) -> tuple[Source, ...]:
    """Sort sources by their share of the power, the largest first."""
    return tuple(sorted(sources, key=lambda source: -source.share))
