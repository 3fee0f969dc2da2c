"""Murmur screening on real people, each judged by a network and by thresholds that were fitted without them.

python -m tests.benchmarks.screening.murmur [FILE.npz]
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score, roc_curve

from processing.chest import patient_and_site
from processing.progress import no_progress
from processing.screening import combine_sites
from processing.screening.murmur.detector import finding_of
from processing.screening.murmur.model import read_model, shipped_model
from processing.screening.murmur.network import SYSTOLIC, TRAITS
from processing.training.datasets import group_of
from processing.training.murmur.calibration import WEIGHTS, by_patient, calibrate, held_out_scores
from processing.training.murmur.examples import FOLDS, LOUD_GRADES, read_examples
from tests.data import DATA

RESAMPLINGS = 1000
BINS = (0, 0.05, 0.2, 0.5, 0.8, 0.95, 1.001)


def patient_table(scored, calibrations):
    """Columns of one value a CirCor patient."""
    rows = []
    for recordings in by_patient(scored).values():
        example = recordings[0].example
        calibration, facts = calibrations[example.fold], example.facts
        sites = [patient_and_site(each.example.recording.name)[1] for each in recordings]
        findings = [finding_of(each.stretches, each.example.segmentation, calibration) for each in recordings]
        result = combine_sites(zip(sites, findings, strict=True), calibration)
        grade = "loud" if facts["Systolic murmur grading"] in LOUD_GRADES else "soft"
        row = {
            "person": example.person,
            "truth": facts["Murmur"],
            "said": result.finding.capitalize(),
            "chance": result.probability or 0,
            "networks": max((one.outputs[SYSTOLIC] for each in recordings for one in each.stretches), default=-99),
            "true grade": {"Present": grade, "Absent": "absent"}.get(facts["Murmur"], ""),
            "grade": result.grade or "",
            "true site": facts["Most audible location"],
            "site": result.loudest_site or "",
        }
        for trait in TRAITS:
            row[f"true {trait}"] = facts[f"Systolic murmur {trait}"].lower()
            row[trait] = getattr(result.loudest, trait, None) or ""
        rows.append(row)
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def measures(table):
    truth, right = table["truth"], table["truth"] == table["said"]
    known = truth != "Unknown"
    present, chance = truth[known] == "Present", table["chance"][known]
    false, true, _ = roc_curve(present, chance)
    grades = {word: (table["grade"][table["true grade"] == word] == word).mean() for word in ("absent", "soft", "loud")}
    return {
        "Weighted accuracy": np.average(right, weights=[WEIGHTS[word] for word in truth]),
        "AUROC": roc_auc_score(present, chance),
        "AUROC, murmur networks alone": roc_auc_score(present, table["networks"][known]),
        "Sensitivity at specificity 0.90": true[false <= 0.1].max(),
        **{f"{word}, called so": right[truth == word].mean() for word in WEIGHTS},
        "Absent, not called present": (table["said"][truth == "Absent"] != "Present").mean(),
        "Present, not called absent": (table["said"][truth == "Present"] != "Absent").mean(),
        "Grade, mean sensitivity": np.mean(list(grades.values())),
        **{f"Grade {word}": value for word, value in grades.items()},
    }


def word_measures(table):
    result = {}
    for trait in (*TRAITS, "site"):
        truth = table[f"true {trait}"]
        result[trait] = (table[trait] == truth).mean()
        result[f"{trait}, commonest"] = Counter(truth).most_common(1)[0][1] / len(truth)
        result[f"{trait}, gain"] = result[trait] - result[f"{trait}, commonest"]
    return result


def where(table, kept):
    return {key: column[kept] for key, column in table.items()}


def report(title, table, measure, resamplings):
    """Each measure with its 95% interval, by a bootstrap over people."""
    rng = np.random.default_rng(0)
    people = [np.flatnonzero(table["person"] == person) for person in np.unique(table["person"])]
    draws = (
        np.concatenate([people[i] for i in rng.integers(len(people), size=len(people))]) for _ in range(resamplings)
    )
    lows, highs = np.percentile([list(measure(where(table, rows)).values()) for rows in draws], (2.5, 97.5), axis=0)
    print(f"\n{title}: {len(table['person'])} patients")
    for (name, value), low, high in zip(measure(table).items(), lows, highs, strict=True):
        print(f"| {name} | {value:.3f} ({low:.3f}–{high:.3f}) |")


def report_calibration(table):
    print("\n| Probability | Patients | Mean given | Have a murmur |")
    bins = np.digitize(table["chance"], BINS)
    for number in np.unique(bins):
        own = where(table, bins == number)
        share, span = (own["truth"] == "Present").mean(), f"{BINS[number - 1]:.0%}–{BINS[number]:.0%}"
        print(f"| {span} | {len(own['chance'])} | {own['chance'].mean():.0%} | {share:.0%} |")


def report_recordings(scored, calibrations):
    groups = defaultdict(list)
    for each in scored:
        example = each.example
        finding = finding_of(each.stretches, example.segmentation, calibrations[example.fold])
        if example.source != "circor":
            groups[example.source, example.facts["diagnosis"].strip()].append(finding)
            if example.facts["good_quality"] == "0":
                groups["cinc2016", "marked as poor"].append(finding)
        elif example.facts["Diastolic murmur timing"] != "nan":
            groups["circor", "patients with a diastolic murmur"].append(finding)
    print("\n| Database | Diagnosis | Recordings | Present | Absent | Unknown | In diastole | AUROC against normal |")
    for (source, diagnosis), findings in sorted(groups.items()):
        counts = Counter(finding.finding for finding in findings)
        counts["diastole"] = sum(finding.phase not in (None, "systolic") for finding in findings)
        shares = " | ".join(
            f"{counts[key] / len(findings):.0%}" for key in ("present", "absent", "unknown", "diastole")
        )
        normal, area = groups.get((source, "Normal"), findings), ""
        if normal is not findings:
            probabilities = [finding.probability or 0 for finding in (*findings, *normal)]
            area = f"{roc_auc_score(np.arange(len(probabilities)) < len(findings), probabilities):.2f}"
        print(f"| {source} | {diagnosis} | {len(findings)} | {shares} | {area} |")


def evaluate(examples, networks, resamplings=RESAMPLINGS):
    scored = held_out_scores(examples, networks)
    calibrations = [calibrate([each for each in scored if each.example.fold != fold]) for fold in range(FOLDS)]
    table = patient_table(scored, calibrations)
    report("CirCor", table, measures, resamplings)
    held_out = np.array([group_of(person) != "train" for person in table["person"]])
    report("Those held out from the segmenter too", where(table, held_out), measures, resamplings)
    found = (table["said"] == "Present") & (table["true timing"] != "nan")
    report("Systolic murmurs that were found", where(table, found), word_measures, resamplings)
    report_calibration(where(table, table["truth"] != "Unknown"))
    report_recordings(scored, calibrations)


if __name__ == "__main__":
    model = read_model(Path(sys.argv[1]).read_bytes()) if sys.argv[1:] else shipped_model()
    paths = sorted(DATA.glob("circor/*.flac")) + sorted(DATA.glob("cinc2016/*.flac"))
    evaluate(read_examples(paths, no_progress, print), model.networks)
