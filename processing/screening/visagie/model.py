"""A trained screen, and its JSON file."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from processing.chest import SITES
from processing.dsp.arrays import Float64
from processing.errors import InputError
from processing.formats import atomic
from processing.formats.text import read_text
from processing.screening.visagie.feature_names import FEATURES, SITE_FEATURES

FORMAT = "precordium-screen"
# Format 2 may name the features of sites. A model of single recordings stays in format 1, which older releases read.
FORMAT_VERSIONS = (1, 2)
MOST_BYTES = 2_000_000


@dataclass(frozen=True, eq=False)
class VisagieNetwork:
    """The chosen features, their scaling, and the layers."""

    features: tuple[str, ...]
    """The inputs, best first."""
    overlap_factors: Float64
    means: Float64
    spreads: Float64
    weights: tuple[Float64, ...]
    biases: tuple[Float64, ...]

    @property
    def by_patient(self) -> bool:
        """Whether it takes a patient's sites together, and not one recording."""
        return not FEATURES.keys() >= set(self.features)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of a row's values: `SITE_FEATURES` or `FEATURES`."""
        return SITE_FEATURES if self.by_patient else tuple(FEATURES)

    def outputs(self, table: Float64) -> Float64:
        """Return the output for each row of `table`, with all `columns`: near 0 for normal, near 1 for abnormal."""
        layer = standardised(table[:, [self.columns.index(name) for name in self.features]], self.means, self.spreads)
        for weights, biases in zip(self.weights[:-1], self.biases[:-1], strict=True):
            layer = 0.5 + 0.5 * np.tanh((layer @ weights + biases) / 2)  # The logistic function, which cannot overflow.
        return np.asarray((layer @ self.weights[-1] + self.biases[-1])[:, 0])


@dataclass(frozen=True, eq=False)
class VisagieModel:
    """A trained network with its threshold and accuracy.

    All but the network comes from cross-validation by person, on the recordings that it was trained on.
    """

    network: VisagieNetwork
    threshold: float
    sensitivity: float
    specificity: float
    auroc: float
    roc: Float64
    """Rows of 1 - specificity and sensitivity."""
    normal: int
    abnormal: int
    """How many recordings or patients it learned from."""


def as_row(values: Mapping[str, float | None]) -> Float64:
    """Return a recording's `FEATURES`, with NaN for those that were not measured."""
    return np.array([values[name] for name in FEATURES], dtype=float)


def patient_row(recordings: Iterable[tuple[str | None, Float64]]) -> Float64:
    """Return the `SITE_FEATURES` from (site, `as_row`) pairs. Each site is a mean, or NaN if it is missing."""
    sums, counts = np.zeros((2, len(SITES), len(FEATURES)))
    for site, row in recordings:
        if site in SITES:
            sums[list(SITES).index(site)] += np.nan_to_num(row)
            counts[list(SITES).index(site)] += ~np.isnan(row)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan).ravel()


def standardised(columns: Float64, means: Float64, spreads: Float64) -> Float64:
    """Return the z-scores of `columns`. A feature that was not measured counts as average."""
    return np.nan_to_num((columns - means) / spreads)


def write_model(path: Path, model: VisagieModel) -> None:
    """Write a model as JSON."""
    stored = {"format": FORMAT, "format_version": FORMAT_VERSIONS[model.network.by_patient], **asdict(model)}
    atomic.write_text(path, json.dumps(stored, default=lambda array: array.round(6).tolist(), allow_nan=False) + "\n")


def read_model(path: Path | None = None) -> VisagieModel:
    """Read a model file, or with no path the shipped model.

    Raises `InputError` if the file is damaged or of another format, and `OSError` if it cannot be read.
    """
    return _shipped() if path is None else _parse(read_text(path, most_bytes=MOST_BYTES))


@cache
def _shipped() -> VisagieModel:
    return _parse((files("resources") / "published" / "screen.json").read_text("utf-8"))


def _parse(text: str) -> VisagieModel:
    try:
        stored = json.loads(text)
        if stored["format"] != FORMAT:
            raise KeyError("format")
        if stored["format_version"] not in FORMAT_VERSIONS:
            raise InputError("the model's format_version is not 1 or 2, which this Precordium reads")
        fields, inputs = stored["network"], len(stored["network"]["features"])
        factors, means, spreads = (
            _finite(fields[key]).reshape(inputs) for key in ("overlap_factors", "means", "spreads")
        )
        weights, biases = (tuple(map(_finite, fields[key])) for key in ("weights", "biases"))
        network = VisagieNetwork(tuple(fields["features"]), factors, means, spreads, weights, biases)
        if (spreads <= 0).any() or network.outputs(np.zeros((2, len(network.columns)))).shape != (2,):
            raise ValueError("network")
        threshold, *rates = _finite(
            [stored[key] for key in ("threshold", "sensitivity", "specificity", "auroc")]
        ).tolist()
        sensitivity, specificity, auroc = map(float, rates)
        roc, counts = _finite(stored["roc"]).reshape(-1, 2), (int(stored["normal"]), int(stored["abnormal"]))
        return VisagieModel(network, float(threshold), sensitivity, specificity, auroc, roc, *counts)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise InputError("it is not a model made by `precordium fit screen`, or it is damaged") from None


def _finite(values: object) -> Float64:
    return np.asarray_chkfinite(values, dtype=float)
