"""FastICA on channels that were recorded together (Hedayioglu 2014, 3.2.2)."""

import warnings
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.preprocessing.normalization import resample
from processing.progress import Progress, no_progress, part
from processing.separation import diagnostics
from processing.separation.result import Concern, Source

FIT_RATE_HZ = 4000.0
MOST_FIT_SAMPLES = 120_000
FIT_PIECES = 10
STARTS = 3
STEPS_PER_DECADE = 7
PREDICTION_ORDER = 4
LOCAL_SAMPLES = 21
# The refinement assumes noise of this share of a source's power. Lowering it slowly keeps clear of false optima.
FIRST_FLOOR, LAST_FLOOR = 1e-2, 1e-12
# A sensor's noise does not follow the mixing, so the refinement's floor must stay above it.
FLOOR_OVER_HISS = 30
SAME_SOURCE_CORRELATION = 0.85
OTHER_RHYTHM = 0.15
MINOR_SHARE = 0.01
SHORTEST_HALF_S = 2.0


def unmix(
    mixtures: Array, rate_hz: float, wanted: int | None = None, progress: Progress = no_progress
) -> tuple[tuple[Source, ...], list[Concern]]:
    """Separate instantaneous `mixtures`, of shape (channels, samples), into `wanted` sources.

    By default the eigenvalues give their number. Returns the sources, strongest first, and the assumptions that the
    recording does not meet. Raises `InputError` if the channels are copies of one, or too few for `wanted`.
    """
    sample, sample_rate_hz = _fitting_sample(mixtures, rate_hz)
    most, present = diagnostics.rank(sample), diagnostics.count_sources(excerpt(mixtures))
    if wanted and wanted > len(mixtures):
        raise InputError(f"ICA cannot find {wanted} sources in {len(mixtures)} mixtures: it needs one for each source")
    if wanted and wanted > most:
        raise InputError(
            f"the mixtures are made of only {most} different signals, so they do not hold {wanted} sources"
        )
    # Sources that are not wanted are still unmixed, or they would stay in the others.
    count = min(max(present, wanted or 2), most)
    unmixing = _unmixing(sample, count, part(progress, 0, 0.7))
    mixing = np.linalg.pinv(unmixing)
    parts = unmixing @ sample
    waves = unmixing.astype(np.float32) @ (mixtures - mixtures.mean(axis=1, keepdims=True)).astype(np.float32)
    found = diagnostics.as_sources(waves, mixing, rate_hz)
    kept = _sources_to_keep(found, wanted or count)
    sources = tuple(found[index] for index in kept)
    concerns = diagnostics.too_few(present, len(kept)) + _dependent(sources, parts[kept], rate_hz)
    if sample.shape[1] >= 2 * SHORTEST_HALF_S * sample_rate_hz:
        major = [index for index, source in zip(kept, sources, strict=True) if source.share > MINOR_SHARE]
        concerns += _unsteady(sample, count, parts[major], part(progress, 0.7, 1))
    return sources, concerns


def _sources_to_keep(sources: tuple[Source, ...], count: int) -> list[int]:
    """The strongest, in that order. But a rhythm of its own, such as a foetus's, is kept however faint."""
    order = sorted(range(len(sources)), key=lambda index: -sources[index].share)
    rhythms: dict[int, float] = {}
    for index in order:
        rate_bpm = sources[index].rate_bpm
        if rate_bpm and all(abs(rate_bpm / other - 1) > OTHER_RHYTHM for other in rhythms.values()):
            rhythms[index] = rate_bpm
    chosen = sorted(order, key=lambda index: index != order[0] and index not in rhythms)[:count]
    return [index for index in order if index in chosen]


def excerpt(mixtures: Array) -> Array:
    """Return all of a short recording, or `MOST_FIT_SAMPLES` in pieces spread over a long one; centred."""
    return diagnostics.spread_excerpt(mixtures, MOST_FIT_SAMPLES, FIT_PIECES)


def _fitting_sample(mixtures: Array, rate_hz: float) -> tuple[Array, float]:
    """At a lower rate where that loses only hiss."""
    if rate_hz > FIT_RATE_HZ:
        lower = np.stack([resample((row - row.mean()).astype(np.float32), rate_hz, FIT_RATE_HZ) for row in mixtures])
        if (lower.var(axis=1) > 0.5 * mixtures.var(axis=1)).all():
            return excerpt(lower), FIT_RATE_HZ
    return excerpt(mixtures), rate_hz


def _unmixing(sample: Array, count: int, progress: Progress, starts: int = STARTS) -> Array:
    from sklearn.decomposition import FastICA

    axes = diagnostics.principal_axes(sample)[1][:count]
    whitening = axes / (axes @ sample).std(axis=1, keepdims=True)
    white = whitening @ sample
    rotations = []
    for seed in range(starts):
        progress(seed / starts)
        with warnings.catch_warnings(action="ignore"):  # noise has no direction to converge to
            rotations.append(FastICA(whiten=False, max_iter=100, random_state=seed).fit(white.T).components_)
    gaussian = 0.3746  # the mean of log cosh over a unit Gaussian

    def negentropy(rotation: Array) -> float:
        parts = rotation @ white
        return float(np.square((np.logaddexp(parts, -parts) - np.log(2)).mean(axis=1) - gaussian).sum())

    return np.asarray(refine_unmixing(max(rotations, key=negentropy), white, progress) @ whitening)


def refine_unmixing(unmixing: Array, white: Array, progress: Progress) -> Array:
    """Refine an `unmixing` matrix for `white`, the whitened mixtures of shape (sources, samples), and return it.

    FastICA forces its sources to be uncorrelated, which two overlapping sounds are not. This drops that constraint, and
    maximises the likelihood of sources that each have their own spectrum and time-varying power, by iterative
    projection of one row after the other.
    """
    from scipy.ndimage import uniform_filter1d

    unmixing, unit = unmixing.copy(), np.eye(len(unmixing))
    precision = np.ones((len(unmixing), white.shape[1] - PREDICTION_ORDER))
    last_floor = max(LAST_FLOOR, FLOOR_OVER_HISS * _hiss(white))
    if last_floor > FIRST_FLOOR:
        return unmixing
    for floor in np.geomspace(FIRST_FLOOR, last_floor, round(STEPS_PER_DECADE * np.log10(FIRST_FLOOR / last_floor))):
        progress(1)
        for row in range(len(unmixing)):
            taps = _prediction_taps(unmixing[row] @ white, precision[row], floor)
            innovation = np.asarray(sum(tap * white[:, lag : lag + precision.shape[1]] for lag, tap in enumerate(taps)))
            hiss = floor * (taps @ taps)
            precision[row] = 1 / (np.abs(uniform_filter1d(np.square(unmixing[row] @ innovation), LOCAL_SAMPLES)) + hiss)
            moments = innovation * precision[row] @ innovation.T + hiss * precision[row].sum() * unit
            direction = np.linalg.solve(unmixing @ moments, unit[row])
            unmixing[row] = direction / np.linalg.norm(direction)
    return unmixing


def _hiss(white: Array) -> float:
    """The power of the sensors' own noise in the noisiest mixture, from the top of the spectrum in quiet moments."""
    rough = np.square(np.diff(white, 4)) / 70  # what the fourth difference makes of white noise
    return float(np.median(rough, axis=1).max() / 0.455)  # the median of a squared Gaussian


def _prediction_taps(source: Array, precision: Array, floor: float) -> Array:
    """The filter that takes from a source what its past predicts."""
    past = sliding_window_view(source, PREDICTION_ORDER + 1)
    unit = np.eye(PREDICTION_ORDER + 1)
    taps = np.linalg.solve(past.T * precision @ past + floor * precision.sum() * unit, unit[-1])
    return np.asarray(taps / taps[-1])


def _dependent(sources: tuple[Source, ...], parts: Array, rate_hz: float) -> list[Concern]:
    concerns = []
    if (np.abs(diagnostics.kurtosis(parts)) < diagnostics.GAUSSIAN_KURTOSIS).sum() > max(1, len(parts) / 2):
        concerns.append(Concern("Most of the sources are like steady noise, and ICA cannot tell such sources apart."))
    heights = [diagnostics.loudness(source.samples, rate_hz).samples for source in sources]
    bursting = diagnostics.kurtosis(parts) > diagnostics.GAUSSIAN_KURTOSIS
    pairs = [
        f"{first + 1} and {second + 1}"
        for first, second in combinations(np.flatnonzero(bursting), 2)
        if np.corrcoef(heights[first], heights[second])[0, 1] > diagnostics.TOGETHER_CORRELATION
    ]
    if pairs:
        which = f"Sources {pairs[0]}" if len(pairs) == 1 else "Several sources"
        concerns.append(Concern(f"{which} rise and fall together, so they may be parts of one sound."))
    return concerns


def _unsteady(sample: Array, count: int, parts: Array, progress: Progress) -> list[Concern]:
    """A mixing that holds is found again from either half of the recording."""
    worst = 1.0
    for index, half in enumerate(np.array_split(sample, 2, axis=1)):
        if diagnostics.principal_axes(half)[0][count - 1] < diagnostics.ROUNDING_SHARE**2:
            return []  # a source that sounds in one half only
        again = _unmixing(diagnostics.centred(half), count, part(progress, index / 2, (index + 1) / 2), 1) @ sample
        worst = min(worst, np.abs(np.corrcoef(parts, again)[: len(parts), len(parts) :]).max(axis=1).min())
    if worst >= SAME_SOURCE_CORRELATION:
        return []
    text = (
        f"The two halves of the recording give different sources (they correlate {worst:.2f}): "
        "the mixing changes with time, or there are more sources than mixtures."
    )
    return [Concern(text)]
