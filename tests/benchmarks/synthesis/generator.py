"""Round trips through the segmenter and the split inspector, the chestpiece, and the generator's speed."""

import time
from collections import Counter

import numpy as np

from processing.segmentation import segment
from processing.split import measure_split
from processing.synthesis import preset_names, synthesize
from tests.benchmarks import scoring
from tests.processing.synthesis.measures import diaphragm_db

SEEDS = range(7)
SPLIT_CASES = (
    ("normal", 1.0),
    ("normal", 1.5),
    ("loud-p2", 1.0),
    ("wide-split", 1.0),
    ("fixed-split", 0.6),
    ("fixed-split", 1.0),
    ("fixed-split", 1.4),
    ("reversed-split", 1.0),
)
CHESTPIECE_CASES = (
    ("s3-gallop", "S3"),
    ("s4-gallop", "S4"),
    ("mitral-stenosis", "murmur"),
    ("tricuspid-stenosis", "murmur"),
    ("innocent-murmur", "murmur"),
    ("aortic-regurgitation", "diastolic murmur"),
)


def segmenter_counts(name, seed):
    made = synthesize(name, seed=seed, duration_s=15)
    rows = np.array([(row.start_s, row.end_s, row.state) for row in made.segmentation.intervals()])
    return scoring.count(rows, segment(made.recording))


def split_errors_ms(made, split):
    """The measured split less the true one, for each beat that the inspector could resolve."""
    centres_s = np.array([beat.s2.centre_s for beat in made.beats])
    return [
        measured.split_ms - abs(made.beats[np.abs(centres_s - measured.s2_s).argmin()].split_ms)
        for measured in split.beats
        if measured.split_ms is not None
    ]


def segmenter_round_trip():
    counts = {name: [segmenter_counts(name, seed) for seed in SEEDS[:2]] for name in preset_names()}
    print(f"Segmenter F1 over all presets: {scoring.summary(list(counts.values()))['f1']:.3f}")
    for name, runs in counts.items():
        if (f1 := scoring.summary(runs)["f1"]) < 0.97:
            print(f"  {name}: {f1:.3f}")


def split_round_trip():
    print("Split, with the segmenter's own S2s:")
    for name, factor in SPLIT_CASES:
        errors_ms, beats, patterns = [], 0, Counter()
        for seed in SEEDS:
            made = synthesize(name, seed=seed, split=factor)
            split = measure_split(made.recording, segment(made.recording))
            errors_ms += split_errors_ms(made, split)
            beats += len(made.beats)
            patterns[split.pattern] += 1
        off_ms = np.abs(errors_ms)
        print(f"  {name} ×{factor}: {len(off_ms) / beats:.0%} of beats resolved, ", end="")
        print(f"median {np.median(off_ms):.1f} ms off, {np.mean(off_ms <= 3):.1%} within 3 ms; {dict(patterns)}")
    for factor in (1, 2):
        made = [synthesize("normal", seed=seed, p2=factor) for seed in SEEDS]
        ratios = [measure_split(each.recording, each.segmentation).p2_a2_ratio for each in made]
        print(f"P2/A2 with --p2 {factor}: {', '.join('none' if r is None else f'{r:.2f}' for r in ratios)}")


def chestpiece():
    print("From the bell to the diaphragm, against S2, in 40 patients:")
    for name, track in CHESTPIECE_CASES:
        changes_db = [diaphragm_db(name, track, seed) for seed in range(40)]
        print(f"  {name}: {np.median(changes_db):+.0f} dB ({min(changes_db):+.0f} to {max(changes_db):+.0f})", end="")
        print(f", {np.mean(np.abs(changes_db) >= 8):.0%} by 8 dB or more")


def speed():
    """Each with a new seed, so that nothing is cached."""
    cases = [(name, {}) for name in preset_names()]
    cases.append(("mitral-stenosis", {"heart_rate_bpm": 220, "chestpiece": "bell", "ecg": True}))
    costs_s = []
    for seed, (name, options) in enumerate(cases, 100):
        started_s = time.process_time()
        synthesize(name, seed=seed, duration_s=60, **options)
        costs_s.append(time.process_time() - started_s)
    print(f"A minute of sound: median {np.median(costs_s):.3f} s, slowest preset {max(costs_s[:-1]):.3f} s, ", end="")
    print(f"at 220 bpm with a bell and an ECG {costs_s[-1]:.3f} s")


if __name__ == "__main__":
    speed()
    chestpiece()
    segmenter_round_trip()
    split_round_trip()
