"""The ratios between channels, their peaks and their clusters (Fearon, Rickard and Watrous).

All pairwise ratios of a point are held at once as a direction: the unit vector of its amplitudes on the channels.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.separation.duet.masks import Points
from processing.separation.result import Histogram

MOST_POINTS = 2500
MOST_SOURCES = 8
LOCAL_S = 0.008
AUDIBLE_OVER_NOISE = 10.0
NARROWEST_PEAK = np.radians(0.8)
# A peak counts when the way to any higher one dips below this share of its height.
VALLEY_SHARE = 0.6
LOWEST_PEAK_SHARE = 0.03
KMEANS_STEPS = 12
HISTOGRAM_BINS = 72
HISTOGRAM_REACH_DB = 40.0


class Ratios(NamedTuple):
    """The ratios between channels at each point, as a direction, with the point's power."""

    directions: Array
    """Shape (points, channels)."""
    power: Array
    scatter: Array
    """In radians: how much the direction wavers about each point. It is small where one source sounds alone."""

    @property
    def width(self) -> float:
        """The width of a peak, in radians."""
        return float(max(NARROWEST_PEAK, 0.6 * np.percentile(self.scatter, 25)))

    @property
    def weights(self) -> Array:
        """Each point's weight in the clustering.

        The root of the power lets a soft P2 stand beside a loud A2. Overlaps make false peaks, and count little.
        """
        return np.asarray(np.sqrt(self.power) / (1 + np.square(self.scatter / self.width)))


def ratios_of(bands: list[Points]) -> Ratios:
    """Compute the ratios at up to `MOST_POINTS` of the points that stand out of the noise."""
    from scipy.ndimage import uniform_filter1d

    moments = []
    for band in bands:
        products = (band.values[:, :, None] * band.values[:, None].conj()).real
        local = uniform_filter1d(products, max(3, 2 * round(LOCAL_S * band.rate_hz / 2) + 1), axis=0)
        power = np.einsum("pii->p", local)
        moments.append(local[power >= min(AUDIBLE_OVER_NOISE * band.noise.sum(), np.percentile(power, 99))])
    local = np.concatenate(moments)
    power = np.einsum("pii->p", local)
    local = local[power > 1e-4 * np.percentile(power, 99)]
    if len(local) > MOST_POINTS:
        local = local[np.random.default_rng(0).choice(len(local), MOST_POINTS, replace=False)]
    values, vectors = np.linalg.eigh(local)
    return Ratios(vectors[..., -1], values.sum(axis=1), np.sqrt(np.abs(values[:, :-1].sum(axis=1)) / values[:, -1]))


def angles(first: Array, second: Array) -> Array:
    """Return the matrix of angles, in radians, between two sets of directions. Opposite directions are the same.

    The chord stands in for the angle, which it matches for near directions.
    """
    return np.asarray(np.sqrt(np.maximum(2 - 2 * np.abs(first @ second.T), 0)))


def find_peaks(ratios: Ratios) -> Array:
    """Find the peaks in the density of the directions. Returns the shape (peaks, channels), the highest first."""
    directions, weights, width = ratios.directions, ratios.weights, ratios.width

    def height(places: Array) -> Array:
        return np.asarray(np.exp(-0.5 * np.square(angles(places, directions) / width)) @ weights)

    heights = height(directions)
    order = np.argsort(-heights)
    apart = angles(directions[order], directions[order])
    to_higher = np.where(np.tri(len(order), k=-1, dtype=bool), apart, 2.0).min(axis=1)
    summits = order[to_higher > 2 * width][: 4 * MOST_SOURCES]
    peaks: list[Array] = []
    for index in summits:
        summit = directions[index]
        valleys = [height(_arc(summit, peak)).min() for peak in peaks]
        stands_out = max(valleys, default=0) < VALLEY_SHARE * heights[index]
        if stands_out and heights[index] > LOWEST_PEAK_SHARE * heights.max() and not _blend(summit, peaks, ratios):
            peaks.append(summit)
    return np.array(peaks[:MOST_SOURCES])


def _arc(first: Array, second: Array) -> Array:
    way = first + np.linspace(0, 1, 24)[:, None] * (second * np.sign(first @ second) - first)
    return np.asarray(way / np.linalg.norm(way, axis=1, keepdims=True).clip(1e-12))


def _blend(summit: Array, peaks: list[Array], ratios: Ratios) -> bool:
    """Two sources that overlap in the same way at every beat make a false peak in the plane through both."""
    spread = np.linalg.svd(ratios.directions, compute_uv=False)
    if len(spread) < 3 or spread[2] < 1e-3 * spread[0]:
        return False
    planes = (np.linalg.qr(np.transpose(pair))[0] for pair in combinations(peaks, 2))
    return any(np.linalg.norm(summit - plane @ (summit @ plane)) < ratios.width for plane in planes)


def kmeans(ratios: Ratios, centres: Array) -> Array:
    """Refine `centres` by weighted k-means on directions. Far points count less, so a centre stays on its peak."""
    directions = ratios.directions
    for _ in range(KMEANS_STEPS):
        away = angles(directions, centres)
        nearest = away == away.min(axis=1, keepdims=True)
        pull = nearest * ratios.weights[:, None] / np.square(1 + np.square(away / ratios.width))
        moved = (pull * np.sign(directions @ centres.T)).T @ directions + 1e-12 * pull.max() * centres
        centres = moved / np.linalg.norm(moved, axis=1, keepdims=True)
    return centres


def with_overlapped_sources(ratios: Ratios, centres: Array, count: int) -> Array:
    """Extend `centres` to `count`, for sources that never sound alone and so make no peak.

    Each is put where the ratios stray furthest from the known centres.
    """
    directions = ratios.directions
    while len(centres) < count:
        if len(centres) < directions.shape[1]:
            known = np.linalg.qr(centres.T)[0]
            stray = np.linalg.norm(directions - directions @ known @ known.T, axis=1)
        else:
            stray = angles(directions, centres).min(axis=1)
        best = np.argsort(-np.square(stray) * np.sqrt(ratios.power))[: max(3, len(stray) // 100)]
        centres = np.vstack(
            [centres, directions[best[angles(directions[best], directions[best]).sum(axis=1).argmin()]]]
        )
    return centres


def histograms(ratios: Ratios, centres: Array) -> tuple[Histogram, ...]:
    """Return a level-ratio histogram for each pair of channels, with each bin's power shared among the clusters."""
    nearest = angles(ratios.directions, centres).argmin(axis=1)
    levels_db, centres_db = (20 * np.log10(np.abs(each) + 1e-9) for each in (ratios.directions, centres))
    shares = ratios.power / ratios.power.sum()
    made = []
    for first, second in combinations(range(centres.shape[1]), 2):
        ratio_db, marks_db = (
            np.clip(each[:, first] - each[:, second], -HISTOGRAM_REACH_DB, HISTOGRAM_REACH_DB)
            for each in (levels_db, centres_db)
        )
        low_db, high_db = np.percentile(ratio_db, (10, 90))
        edges_db = np.linspace(min(low_db, marks_db.min()) - 2, max(high_db, marks_db.max()) + 2, HISTOGRAM_BINS + 1)
        power = [
            np.histogram(ratio_db, edges_db, weights=shares * (nearest == each))[0] for each in range(len(centres))
        ]
        made.append(Histogram((first, second), edges_db, np.array(power), marks_db))
    return tuple(made)
