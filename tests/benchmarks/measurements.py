"""Intervals and rhythm, against the generator's truth and real ECGs: `python -m tests.benchmarks.measurements`."""

import csv
from collections import Counter

import numpy as np

from processing.analysis import analyze
from processing.formats.recordings import read_recording
from processing.rhythm.classification import classify_rhythm
from processing.segmentation.ecg.qrs import qrs_onsets
from processing.synthesis import VirtualPatient, synthesize
from processing.synthesis.physiology.beat import QRS_LEAD_S
from tests.benchmarks import scoring
from tests.benchmarks.segmentation.segmenters import ECGS, with_ecg
from tests.data import DATA

PRESETS = ("normal", "fixed-split", "s3-gallop", "aortic-regurgitation", "mitral-regurgitation", "aortic-stenosis")
SITES = ("AV", "PV", "TV", "MV")
RHYTHMS = {"atrial-fibrillation": "irregular", "ectopic": "early-beats", "bigeminy": "early-beats"}
# Q-S2 may lie this far from Weissler's line for the rate, which is 3.5 of its standard deviations.
Q_S1_MS, Q_S2_REACH_MS = (20, 140), 50
QRS_TO_S1_S = 0.12  # from the onset of the one to the middle of the other, and as much again is allowed


def true_intervals_ms(made):
    """From the generator's own times, and from where S1 and S2, each alone, first reach a tenth of their peak."""

    def onsets_s(name):
        sound, rate_hz = np.abs(made.track(name.upper())), made.recording.rate_hz
        spans = [
            (round(getattr(beat, name).start_s * rate_hz), round(getattr(beat, name).end_s * rate_hz)) for beat in beats
        ]
        return (
            np.array([first + np.argmax(sound[first:stop] > sound[first:stop].max() / 10) for first, stop in spans])
            / rate_hz
        )

    beats = made.beats[1:-1]
    q_s, m1_s = np.array([(beat.start_s - QRS_LEAD_S, beat.m1_s) for beat in beats]).T
    s1_s, s2_s = onsets_s("s1"), onsets_s("s2")
    intervals_s = {"s1_s2_ms": s2_s - s1_s, "q_s1_ms": m1_s - q_s, "q_s2_ms": s2_s - q_s}
    return {key: 1000 * np.median(each) for key, each in intervals_s.items()}


def generated_intervals():
    errors = {}
    for name in PRESETS:
        for seed in range(12):
            rate_bpm = np.random.default_rng(seed).uniform(55, 100)
            made = synthesize(name, seed=seed, duration_s=15, heart_rate_bpm=rate_bpm, site=SITES[seed % 4], ecg=True)
            found = analyze(made.recording).measurements
            for key, true_ms in true_intervals_ms(made).items():
                errors.setdefault(key, []).append((found.value(key) or np.nan) - true_ms)
    print("| Interval | Given | Median error | Of those, within 10 ms |")
    for key, each in errors.items():
        given = np.array(each)[np.isfinite(each)]
        print(f"| {key} | {len(given)} of {len(each)} | {np.median(given):+.1f} | {np.mean(abs(given) <= 10):.0%} |")


def generated_rhythms():
    for rhythm, finding in RHYTHMS.items():
        said = Counter()
        for seed in range(40):
            patient = VirtualPatient(rhythm=rhythm, heart_rate_bpm=np.random.default_rng(seed).uniform(60, 110))
            said[analyze(synthesize(patient, seed=seed, site=SITES[seed % 4]).recording).rhythm.finding] += 1
        print(f"{rhythm}: {said[finding] / said.total():.0%} named; {dict(said)}")


def qrs_counts(onsets_s, reference):
    """The labelled S1s that have a complex, the complexes in labelled stretches that have no S1, and all S1s."""
    s1_s, expected_s = reference[reference[:, 2] == 1, :2].mean(axis=1), onsets_s + QRS_TO_S1_S
    near = np.abs(s1_s[:, None] - expected_s) < QRS_TO_S1_S
    labelled = reference[np.searchsorted(reference[:, 0], expected_s).clip(1) - 1, 2] > 0
    return near.any(axis=1).sum(), (labelled & ~near.any(axis=0)).sum(), len(s1_s)


def real_ecgs():
    """All groups. The segmenter learned from most of database a, and the QRS detector's limits were chosen on it."""
    items = [item for group in ("train", "tune", "test") for item in scoring.recordings(group, "a")]
    items = [item for item in items if (ECGS / item.path.name).exists()]
    q_s1, q_s2, normals, marks, pairs = [], [], [], [], Counter()
    for item in items:
        recording = with_ecg(item)
        found = analyze(recording)
        q_s1.append(found.measurements.value("q_s1_ms") or np.nan)
        normals.append(547 - 2.05 * (found.rhythm.heart_rate_bpm or 0))
        q_s2.append((found.measurements.value("q_s2_ms") or np.nan) - normals[-1])
        onsets_s = qrs_onsets(recording.ecg)
        marks.append(qrs_counts(onsets_s, scoring.reference(item)))
        pairs[classify_rhythm([onsets_s]).finding, found.rhythm.finding] += 1
    q_s1, q_s2 = np.array(q_s1), np.array(q_s2)
    for name, values, usual in (
        ("Q-S1", q_s1, (q_s1 >= Q_S1_MS[0]) & (q_s1 <= Q_S1_MS[1])),
        ("Q-S2 less the normal for the rate", q_s2, np.abs(q_s2) <= Q_S2_REACH_MS),
    ):
        given, spread = np.isfinite(values).sum(), np.nanpercentile(values, (5, 50, 95)).round()
        print(f"{name}: given in {given} of {len(items)}, physiological in {usual.sum()}; 5%, 50%, 95%: {spread} ms")
    print(f"Q-S2 within a fifth of the normal: {np.sum(np.abs(q_s2) <= np.array(normals) / 5)}")
    print("QRS marks: {} at a labelled S1 and {} elsewhere, for {} S1s".format(*np.sum(marks, axis=0)))
    print("The rhythm by the ECG, and by the sound:", dict(sorted(pairs.items())))


def healthy_rhythms():
    patients = [
        row for row in csv.DictReader((DATA / "bmd-hs/patients.csv").read_text().splitlines()) if row["N"] == "1"
    ]
    paths = [path for row in patients for path in sorted(DATA.glob(f"bmd-hs/{row['patient']}_*"))]
    said = Counter(analyze(read_recording(path)).rhythm.finding for path in paths)
    share = (said["regular"] + said["sinus-arrhythmia"]) / len(paths)
    print(f"{len(paths)} recordings of healthy adults: {share:.1%} regular or sinus arrhythmia; {dict(said)}")


if __name__ == "__main__":
    generated_intervals()
    generated_rhythms()
    real_ecgs()
    healthy_rhythms()
