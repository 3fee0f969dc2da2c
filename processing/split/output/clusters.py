"""Two clusters of energy against split, by expectation maximisation (Hedayioglu 2014, section 4.4.3)."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import Array
from processing.split.result import Split

FEWEST_POINTS = 8


@dataclass(frozen=True, eq=False)
class Clusters:
    """Two Gaussian clusters of split and energy.

    Cluster 0 has the lower energy. The thesis found the hearts with a loud P2 in the other.
    """

    points: Array
    """Split in ms and energy: (points, 2)."""
    members: Array
    """Each point's cluster."""
    means: Array
    covariances: Array
    distinct: bool
    """Whether two clusters describe the points better than one, by the Bayesian information criterion."""


def split_and_energy(split: Split) -> Array:
    """Return each resolved beat's split in ms and the energy of its denoised S2, with shape (beats, 2).

    The energy is in the recording's units² × seconds. A method that separates no waveforms gives no rows.
    """
    waveforms = split.waveforms
    if waveforms.components is None:
        return np.zeros((0, 2))
    energies = np.square(waveforms.components.sum(axis=1), dtype=np.float64).sum(axis=1) / waveforms.rate_hz
    points = [(beat.split_ms, each) for beat, each in zip(split.beats, energies, strict=True) if beat.reason is None]
    return np.array(points).reshape(-1, 2)


def find_clusters(points: Array) -> Clusters | None:
    """Fit two clusters to rows of split and energy; None with too few points, or a column that does not vary.

    The points are one recording's beats or, as in the thesis, the medians of many recordings.
    """
    if len(points) < FEWEST_POINTS or not points.std(axis=0).all():
        return None
    from sklearn.mixture import GaussianMixture

    middle, spread = points.mean(axis=0), points.std(axis=0)
    scaled = (points - middle) / spread
    one, two = (GaussianMixture(count, reg_covar=0.02, n_init=3, random_state=0).fit(scaled) for count in (1, 2))
    order = np.argsort(two.means_[:, 1])
    return Clusters(
        points,
        members=np.argsort(order)[two.predict(scaled)],
        means=two.means_[order] * spread + middle,
        covariances=two.covariances_[order] * np.outer(spread, spread),
        distinct=bool(two.bic(scaled) < one.bic(scaled)),
    )
