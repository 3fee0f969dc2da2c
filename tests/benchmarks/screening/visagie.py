"""Visagie's screen within each database, on people whom neither its network nor its threshold saw.

python -m tests.benchmarks.screening.visagie [--adults]

With `--adults` it is fitted and cross-validated on BMD-HS instead, by recording and by patient. Nothing is kept.
"""

import sys

import numpy as np
from sklearn.metrics import roc_auc_score

from processing.formats.folders import find_recordings
from processing.progress import no_progress
from processing.training.visagie.dataset import LabelledCase, find_labelled_cases, measure_cases
from processing.training.visagie.fit import folds, train
from tests.benchmarks.screening.adults import ADULTS, diagnoses
from tests.data import DATA

RESAMPLINGS = 500
SHIPPED_SOURCES = ("a", "circor")


def margins(model, cases):
    """Abnormal from 0 up."""
    return model.network.outputs(cases.table) - model.threshold


def cross_validated(cases):
    """Features, their number, the weights and the threshold are all chosen inside each fold's training people."""
    result = np.empty(len(cases.table))
    for held_out in folds(cases):
        result[held_out] = margins(train(cases.where(~held_out)), cases.where(held_out))
    return result


def scores(abnormal, margin):
    return roc_auc_score(abnormal, margin), (margin[abnormal] >= 0).mean(), (margin[~abnormal] < 0).mean()


def cells(cases, margin):
    """Each with its 95% interval, by a bootstrap over people."""
    rng = np.random.default_rng(0)
    people = [np.flatnonzero(cases.people == person) for person in np.unique(cases.people)]
    draws = [
        np.concatenate([people[i] for i in rng.integers(len(people), size=len(people))]) for _ in range(RESAMPLINGS)
    ]
    resampled = [scores(cases.abnormal[rows], margin[rows]) for rows in draws if 0 < cases.abnormal[rows].mean() < 1]
    columns = zip(scores(cases.abnormal, margin), *np.percentile(resampled, (2.5, 97.5), axis=0), strict=True)
    return " | ".join(f"{value:.2f} ({low:.2f}–{high:.2f})" for value, low, high in columns)


def report(cases):
    taught = np.isin(cases.sources, SHIPPED_SOURCES)
    shipped = margins(train(cases.where(taught)), cases)
    shipped[taught] = cross_validated(cases.where(taught))
    print("| Database | Normal / abnormal | Model | AUROC | Sensitivity | Specificity |")
    for database in np.unique(cases.sources):
        own = cases.where(kept := cases.sources == database)
        for title, margin in (("as shipped", shipped[kept]), ("retrained on it", cross_validated(own))):
            counts = f"{(~own.abnormal).sum()} / {own.abnormal.sum()}"
            print(f"| {database} | {counts} | {title} | {cells(own, margin)} |", flush=True)


def report_adults():
    lesions = diagnoses()
    known = [
        LabelledCase(
            each.path, bool(lesions[each.patient]), each.patient, "bmd-hs", (each.folder, each.patient), each.site
        )
        for each in find_recordings([ADULTS])
    ]
    print("| Rows | Normal / abnormal | AUROC | Sensitivity | Specificity |")
    for title, by_patient in (("A patient's four sites", True), ("One recording", False)):
        cases = measure_cases(known, no_progress, lambda *_: None, by_patient=by_patient)
        counts = f"{(~cases.abnormal).sum()} / {cases.abnormal.sum()}"
        print(f"| {title} | {counts} | {cells(cases, cross_validated(cases))} |", flush=True)


if __name__ == "__main__" and "--adults" in sys.argv:
    report_adults()
elif __name__ == "__main__":
    known = find_labelled_cases([DATA / "cinc2016", *sorted((DATA / "circor").glob("*_MV.flac"))])
    measured = measure_cases(known, no_progress, lambda *_: None)
    print(f"{len(measured.table)} of {len(known)} recordings are judged")
    report(measured)
