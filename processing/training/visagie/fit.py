"""Chapter 5: selection by the overlap factor, the network, and a threshold from the ROC of the training people."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import auc, roc_curve
from sklearn.neural_network import MLPRegressor

from processing.dsp.arrays import Float64
from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.screening.visagie.feature_names import FEATURES, SITE_FEATURES
from processing.screening.visagie.model import VisagieModel, VisagieNetwork, standardised

HIDDEN_LAYERS = (10, 5)
PENALTY = 0.3
MOST_ITERATIONS = 150
# The thesis settled on three by trial. Here cross-validation chooses.
INPUT_COUNTS = (3, 6, 12)
FOLDS = 5
FEWEST_PEOPLE = 5
# A feature that is missing more often than this says more about the recordings than about the hearts.
MOST_MISSING = 0.5
ROC_POINTS = 101


@dataclass(frozen=True, eq=False)
class Cases:
    """The training table, with one row a recording or one a patient, and each row's class, person and source."""

    table: Float64
    """All `FEATURES` or all `SITE_FEATURES`, NaN where one was not measured."""
    abnormal: NDArray[np.bool_]
    people: NDArray[np.str_]
    sources: NDArray[np.str_]
    """The database that each came from."""

    def where(self, kept: NDArray[np.bool_]) -> "Cases":
        """Return the rows that the mask `kept` selects."""
        return Cases(self.table[kept], self.abnormal[kept], self.people[kept], self.sources[kept])

    def weights(self) -> Float64:
        """Return a weight for each row, with a mean of 1.

        Both classes weigh the same within each source, so that knowing the stethoscope tells the network nothing.
        """
        _, source = np.unique(self.sources, return_inverse=True)
        cell = 2 * source + self.abnormal
        weights = 1 / np.bincount(cell)[cell]
        return np.asarray(weights / weights.mean())


def train(cases: Cases, progress: Progress = no_progress) -> VisagieModel:
    """Fit Visagie's screen, choosing its number of inputs and its threshold by cross-validation over people.

    Raises `InputError` with fewer than `FEWEST_PEOPLE` normal or abnormal people.
    """
    for abnormal, word in ((False, "normal"), (True, "abnormal")):
        if (count := len(set(cases.people[cases.abnormal == abnormal]))) < FEWEST_PEOPLE:
            raise InputError(
                f"training needs clear recordings of at least {FEWEST_PEOPLE} {word} people, and has {count}"
            )
    outputs = np.empty((len(INPUT_COUNTS), len(cases.table)))
    for done, held_out in enumerate(folds(cases)):
        for row, inputs in zip(outputs, INPUT_COUNTS, strict=True):
            progress(done / FOLDS)
            row[held_out] = _network(cases.where(~held_out), inputs).outputs(cases.table[held_out])
    curves = [roc_curve(cases.abnormal, row, sample_weight=cases.weights(), drop_intermediate=False) for row in outputs]
    areas = [float(auc(false, true)) for false, true, _ in curves]
    best = int(np.argmax(areas))
    false, true, thresholds = curves[best]
    # Youden's point. The curve's first has an infinite threshold.
    chosen = 1 + int((true - false)[1:].argmax())
    grid = np.linspace(0, 1, ROC_POINTS)
    return VisagieModel(
        _network(cases, INPUT_COUNTS[best]),
        # Half way to the next output down: at an output itself, a case like that one would fall either way.
        threshold=float(thresholds[chosen : chosen + 2].mean()),
        sensitivity=float(true[chosen]),
        specificity=float(1 - false[chosen]),
        auroc=areas[best],
        roc=np.column_stack((grid, np.interp(grid, false, true))),
        normal=int((~cases.abnormal).sum()),
        abnormal=int(cases.abnormal.sum()),
    )


def folds(cases: Cases) -> Iterator[NDArray[np.bool_]]:
    """Yield a mask of each fold's rows. A person is in one fold, and the folds are stratified by class and source."""
    people, first, person = np.unique(cases.people, return_index=True, return_inverse=True)
    order = np.lexsort((np.random.default_rng(0).random(len(people)), cases.sources[first], cases.abnormal[first]))
    fold = np.argsort(order)[person] % FOLDS
    return (fold == each for each in range(FOLDS))


def overlap_factors(cases: Cases) -> Float64:
    """Return each feature's distance between the classes' means, in mean standard deviations (equation 5.1.1)."""
    weights = cases.weights()
    (mean_0, spread_0), (mean_1, spread_1) = (
        _moments(cases.table[kept], weights[kept]) for kept in (~cases.abnormal, cases.abnormal)
    )
    factors = np.abs(mean_1 - mean_0) / ((spread_0 + spread_1) / 2)
    return np.where(np.isnan(cases.table).mean(axis=0) > MOST_MISSING, 0.0, factors)


def _moments(table: Float64, weights: Float64) -> tuple[Float64, Float64]:
    """The mean and standard deviation of what was measured in each column."""
    shares = weights[:, None] * ~np.isnan(table)
    shares /= np.maximum(shares.sum(axis=0), 1e-12)
    means = np.nansum(shares * table, axis=0)
    return means, np.maximum(np.sqrt(np.nansum(shares * (table - means) ** 2, axis=0)), 1e-3)


def _network(cases: Cases, inputs: int) -> VisagieNetwork:
    factors, weights = overlap_factors(cases), cases.weights()
    chosen = np.argsort(-factors, kind="stable")[:inputs]
    means, spreads = _moments(cases.table[:, chosen], weights)
    learner = MLPRegressor(
        hidden_layer_sizes=HIDDEN_LAYERS,
        activation="logistic",
        solver="lbfgs",
        alpha=PENALTY,
        max_iter=MOST_ITERATIONS,
        tol=1e-6,
        random_state=0,
    )
    # Stopping early is meant: it is a second guard against overfitting.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        learner.fit(standardised(cases.table[:, chosen], means, spreads), cases.abnormal.astype(float), weights)
    columns = SITE_FEATURES if cases.table.shape[1] == len(SITE_FEATURES) else tuple(FEATURES)
    names = tuple(columns[index] for index in chosen)
    return VisagieNetwork(names, factors[chosen], means, spreads, tuple(learner.coefs_), tuple(learner.intercepts_))
