"""Separation by the ratios between channels (Fearon, Rickard and Watrous)."""

from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.progress import Progress, no_progress, part
from processing.separation import diagnostics, ica
from processing.separation.duet import clusters, masks
from processing.separation.duet.bands import HIGHEST_HZ, SubBand, make_bands, spectrally_whitened, top_frequency_hz
from processing.separation.duet.masks import Mixing, Points, SoftMask
from processing.separation.result import Concern, Histogram, Source

FIT_S = 6.0
# The faint tails of two sounds run together. The fit ignores them, as it would if this much noise hid them.
FIT_NOISE_SHARE = 3e-3
HIGHEST_FIT_HZ = 800.0
BLOCK_S = 30.0
MARGIN_S = 0.25
MOST_CHANNELS = 8
BAND_SHARE = 0.9
FAINTEST_SOURCE_SHARE = 2e-5
BURSTING_KURTOSIS = 1.0
# The share of the power that lies on a peak, and how far from its centre a peak ends.
CLEAR_SHARE, FAILING_SHARE = 0.5, 0.2
PEAK_REACH = np.radians(5)
WORST_CONDITION = 1e3
FARTHEST_REFINEMENT = np.radians(15)
SAME_DIRECTION = np.radians(1.5)


class Unmixed(NamedTuple):
    """DUET's sources and concerns, with the ratios between channels that they were found from."""

    sources: tuple[Source, ...]
    concerns: list[Concern]
    ratios: clusters.Ratios

    def histograms(self, sources: tuple[Source, ...]) -> tuple[Histogram, ...]:
        """Return the level-ratio histogram of each pair of channels, with the clusters in the order of `sources`."""
        return clusters.histograms(self.ratios, np.array([each.gains / np.linalg.norm(each.gains) for each in sources]))


def unmix(
    mixtures: Array,
    rate_hz: float,
    wanted: int | None = None,
    *,
    domain: str = "time",
    mask: str = "soft",
    progress: Progress = no_progress,
) -> Unmixed:
    """Separate `mixtures`, of shape (channels, samples), by clustering the channels' ratios and masking.

    By default the peaks of the histogram give the number of sources, `wanted`, which may exceed that of the channels.
    `domain` is `time` or `wavelet`, and `mask` is `soft` or `hard`. Raises `InputError` for too many channels or
    sources, and for channels that are copies of one or never sound together.
    """
    if len(mixtures) > MOST_CHANNELS:
        raise InputError(f"DUET takes at most {MOST_CHANNELS} channels, and there are {len(mixtures)}")
    if wanted and wanted > clusters.MOST_SOURCES:
        raise InputError(f"DUET finds at most {clusters.MOST_SOURCES} sources")
    offsets = np.median(mixtures, axis=1, keepdims=True)
    sample = _fitting_piece(mixtures, rate_hz).astype(np.float64) - offsets
    diagnostics.rank(sample)
    top_hz = top_frequency_hz(sample, rate_hz)
    _, bands, _ = _transform(
        spectrally_whitened(sample, rate_hz), rate_hz, min(top_hz, max(HIGHEST_FIT_HZ, top_hz / 2)), domain
    )
    ratios = clusters.ratios_of(bands)
    bands = [each.with_noise_floor(FIT_NOISE_SHARE) for each in bands]
    peaks = clusters.find_peaks(ratios)
    present = max(len(peaks), _dimensions(sample, rate_hz))
    centres = clusters.with_overlapped_sources(ratios, clusters.kmeans(ratios, peaks[:wanted]), wanted or present)
    mixing = _refined(bands, Mixing(centres.T, np.zeros(centres.T.shape)), part(progress, 0.1, 0.7))
    if len(centres) == len(sample):
        mixing = _exact(sample, rate_hz, mixing)

    waves = np.zeros((len(centres), mixtures.shape[1]), dtype=np.float32)
    block, margin = round(BLOCK_S * rate_hz), round(MARGIN_S * rate_hz)
    for start in range(0, mixtures.shape[1], block):
        progress(0.7 + 0.3 * start / mixtures.shape[1])
        first = max(0, start - margin)
        piece = mixtures[:, first : start + block + margin].astype(np.float64) - offsets
        waves[:, start : start + block] = _masked(piece, rate_hz, top_hz, domain, mask, mixing)[:, start - first :][
            :, :block
        ]
    sources = diagnostics.as_sources(waves, mixing.gains, rate_hz, 1000 * mixing.delays_s)
    return Unmixed(diagnostics.strongest_first(sources), _concerns(ratios, mixing.gains.T, present), ratios)


def _fitting_piece(mixtures: Array, rate_hz: float) -> Array:
    """The piece that the mixing is fitted on: of middling loudness, so neither silence nor handling."""
    pieces = np.array_split(mixtures, max(1, round(mixtures.shape[1] / (FIT_S * rate_hz))), axis=1)
    sounding = sorted((piece for piece in pieces if np.ptp(piece, axis=1).all()), key=lambda piece: float(piece.std()))
    if not sounding:
        raise InputError("the channels never sound at the same time")
    return sounding[len(sounding) // 2]


def _dimensions(sample: Array, rate_hz: float) -> int:
    """How many sources the channels hold at least: their principal axes, less noise and what small delays add."""
    from scipy.signal import butter, sosfilt

    spectrum = np.cumsum(np.square(np.abs(np.fft.rfft(sample[np.argmax(sample.std(axis=1))]))))
    band = np.searchsorted(spectrum, BAND_SHARE * spectrum[-1]) / len(spectrum)
    sample = sosfilt(butter(4, np.clip(1.5 * band, 50 / rate_hz, 0.9), output="sos"), sample)
    parts = diagnostics.principal_axes(sample)[1] @ diagnostics.centred(sample)
    for count in range(1, len(parts)):
        # A small delay adds a sound's slope, and a little of its curvature.
        slopes = np.gradient(parts[:count], axis=1)
        known = np.vstack([slopes, np.gradient(slopes, axis=1)]).T
        rest = parts[count] - known @ np.linalg.lstsq(known, parts[count])[0]
        if rest.var() < FAINTEST_SOURCE_SHARE * parts[0].var() or diagnostics.kurtosis(rest) < BURSTING_KURTOSIS:
            return count
    return len(parts)


def _transform(piece: Array, rate_hz: float, top_hz: float, domain: str) -> tuple[list[SubBand], list[Points], int]:
    from scipy.fft import next_fast_len

    length = next_fast_len(piece.shape[1] + round(MARGIN_S * rate_hz), real=True)
    spectra = np.fft.rfft(piece, length)
    slopes = spectra * np.fft.rfftfreq(length, 1 / rate_hz)
    bands = make_bands(length, rate_hz, top_hz, domain)
    points = [
        Points.of(band.points(spectra), band.points(slopes), band.rate_hz, slice(band.size * piece.shape[1] // length))
        for band in bands
    ]
    return bands, points, length


def _refined(bands: list[Points], mixing: Mixing, progress: Progress) -> Mixing:
    soft = [SoftMask(points, mixing) for points in bands]
    if not any(len(each.active) for each in soft):
        return mixing
    for step, slack in enumerate(np.geomspace(masks.FIRST_SLACK, masks.LAST_SLACK, masks.FIT_ROUNDS)):
        progress(step / masks.FIT_ROUNDS)
        mixing = masks.refine_mixing(mixing, slack, soft)
    return mixing


def _exact(sample: Array, rate_hz: float, mixing: Mixing) -> Mixing:
    """With a channel for each source and next to no noise, the mixing can be undone, and its gains refined as ICA's.

    That finds a source's direction even if it never sounds alone.
    """
    if np.linalg.cond(mixing.gains) > WORST_CONDITION:
        return mixing
    spectra = np.fft.rfft(sample - sample.mean(axis=1, keepdims=True))
    frequency_hz = np.fft.rfftfreq(sample.shape[1], 1 / rate_hz)
    kept = frequency_hz <= HIGHEST_HZ
    waves = np.fft.irfft(np.linalg.solve(mixing.at(frequency_hz[kept]), spectra.T[kept, :, None])[..., 0].T)
    colouring = np.linalg.cholesky(np.cov(waves))
    start = colouring / np.linalg.norm(colouring, axis=1, keepdims=True)
    change = colouring @ np.linalg.inv(ica.refine_unmixing(start, np.linalg.solve(colouring, waves), no_progress))
    gains, lateness_s = mixing.gains @ change, (mixing.gains * mixing.delays_s) @ change
    delays_s = lateness_s * gains / (np.square(gains) + 1e-4 * np.square(gains).sum(axis=0))
    gains /= np.linalg.norm(gains, axis=0)
    moved = np.diag(clusters.angles(gains.T, mixing.gains.T))
    return Mixing(gains, delays_s) if moved.max() < FARTHEST_REFINEMENT else mixing


def _masked(piece: Array, rate_hz: float, top_hz: float, domain: str, mask: str, mixing: Mixing) -> Array:
    bands, points, length = _transform(piece, rate_hz, top_hz, domain)
    spectra = np.zeros((mixing.gains.shape[1], length // 2 + 1), dtype=complex)
    for band, each in zip(bands, points, strict=True):
        if mask == "hard":
            band.add_to(spectra, masks.hard_mask(each, mixing))
        else:
            band.add_to(spectra, SoftMask(each, mixing).improve(mixing, masks.LAST_SLACK, masks.POWER_STEPS))
    return np.fft.irfft(spectra, length)[:, : piece.shape[1]]


def _concerns(ratios: clusters.Ratios, centres: Array, present: int) -> list[Concern]:
    concerns = []
    on_peak = float(
        np.average(clusters.angles(ratios.directions, centres).min(axis=1) < PEAK_REACH, weights=ratios.power)
    )
    if on_peak < CLEAR_SHARE:
        text = (
            f"Only {on_peak:.0%} of the power lies on a peak of the histograms: the sources sound at the same time, "
            "move, or reach the sensors by more than one path."
        )
        concerns.append(Concern(text, fatal=on_peak < FAILING_SHARE))
    if len(centres) == 1:
        concerns.append(Concern("The histograms have one peak, so the channels do not tell sources apart.", fatal=True))
    elif present < len(centres):
        concerns.append(Concern(f"The ratios show only {present} of the {len(centres)} sources that were asked for."))
    elif (clusters.angles(centres, centres) + np.eye(len(centres))).min() < SAME_DIRECTION:
        concerns.append(Concern("Two sources come from nearly the same direction, and may be one."))
    return concerns
