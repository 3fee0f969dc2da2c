"""Referral and the lesion scores against echocardiography, on BMD-HS. No weight or threshold comes from these adults.

python -m tests.benchmarks.screening.adults [--write]

`--write` stores the counts that the window and the report quote, and that decide which lesions may be named.
"""

import csv
import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats
from sklearn.metrics import roc_auc_score

import resources
from processing.analysis import analyze
from processing.formats.folders import find_recordings, group_by_patient
from processing.formats.recordings import read_recording
from processing.screening import LESIONS, assess_patient
from processing.screening.referral.assessment import fitting_patterns
from tests.data import DATA

ADULTS = DATA / "bmd-hs"
COLUMNS = dict(zip(("AS", "AR", "MR", "MS"), LESIONS, strict=True))
VERDICTS = ("yes", "unknown", "no")
RESAMPLINGS = 1000


def diagnoses():
    """Each patient's lesions; none for the healthy."""
    rows = csv.DictReader((ADULTS / "patients.csv").read_text().splitlines())
    return {row["patient"]: {key for column, key in COLUMNS.items() if row[column] == "1"} for row in rows}


def screened():
    return {
        patient: [(entry.site, analyze(read_recording(entry.path)).signs) for entry in entries]
        for (_, patient), entries in group_by_patient(find_recordings([ADULTS])).items()
    }


def share(count, total):
    low, high = stats.binomtest(count, total).proportion_ci(method="wilson")
    return f"{count} ({count / total:.0%}; {low:.0%}–{high:.0%})"


def auroc(truth, scores):
    truth, scores = np.array(truth), np.array(scores)
    draws = np.random.default_rng(0).integers(len(truth), size=(RESAMPLINGS, len(truth)))
    areas = [
        stats.mannwhitneyu(scores[rows][own], scores[rows][~own], method="asymptotic").statistic
        / own.sum()
        / (~own).sum()
        for rows in draws
        if 0 < (own := truth[rows]).mean() < 1
    ]
    return "{:.2f} ({:.2f}–{:.2f})".format(roc_auc_score(truth, scores), *np.percentile(areas, (2.5, 97.5)))


def report(recordings):
    """Print the tables, and return the counts."""
    lesions, counts = diagnoses(), {"patterns": {}}
    found = {patient: assess_patient(recordings[patient]) for patient in lesions}
    print("| `refer` | Patients |", " | ".join(VERDICTS), "|")
    for group, ill in (("ill", True), ("healthy", False)):
        said = Counter(found[patient].refer for patient, own in lesions.items() if bool(own) == ill)
        counts[group] = {verdict: said[verdict] for verdict in VERDICTS}
        print(f"| {group} | {said.total()} |", " | ".join(share(said[each], said.total()) for each in VERDICTS), "|")
    probabilities = [each.refer_probability or 0 for each in found.values()]
    print("AUROC of `refer_probability`:", auroc(list(map(bool, lesions.values())), probabilities))
    print("\n| Lesion | Patients | AUROC | Pattern fits | Rightly |")
    for key, name in LESIONS.items():
        having = {patient for patient, own in lesions.items() if key in own}
        fitting = {
            patient
            for patient, each in found.items()
            if each.refer == "yes"
            and any(one.lesion == key for one in fitting_patterns(recordings[patient], each.scores))
        }
        counts["patterns"][key] = {"with_lesion": len(having), "fitting": len(fitting), "right": len(fitting & having)}
        area = auroc([patient in having for patient in found], [each.scores.get(key, 0) for each in found.values()])
        print(f"| {name} | {len(having)} | {area} | {len(fitting)} | {len(fitting & having)} |")
    expected = {patient for patient, own in lesions.items() if own & {"aortic_regurgitation", "mitral_stenosis"}}
    diastolic = {patient for patient, own in recordings.items() if any(each.murmur.diastolic for _, each in own)}
    print(f"\nA murmur in diastole: {len(diastolic & expected)} of {len(expected)} with a diastolic lesion,", end=" ")
    print(f"{len(diastolic - expected)} of {len(lesions) - len(expected)} without")
    stenosed = {patient for patient, own in lesions.items() if "mitral_stenosis" in own}
    snaps = {
        patient
        for patient, own in recordings.items()
        if any(sound.kind == "snap" for _, each in own for sound in each.extra_sounds or ())
    }
    print(f"An opening snap: {len(snaps & stenosed)} of {len(stenosed)} with mitral stenosis,", end=" ")
    print(f"{len(snaps - stenosed)} of {len(lesions) - len(stenosed)} without")
    return counts


if __name__ == "__main__":
    measured = report(screened())
    if "--write" in sys.argv:
        path = Path(resources.__file__).with_name("models") / "referral-accuracy.json"
        path.write_text(json.dumps(measured, indent=2) + "\n")
