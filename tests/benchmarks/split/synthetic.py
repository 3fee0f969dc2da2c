"""Accuracy of the split on signals whose truth is known: `python -m tests.benchmarks.split.synthetic PART`."""

import time
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import click
import numpy as np

from processing.segmentation import segment
from processing.split import METHODS, measure_split
from processing.split.grid import RATE_HZ
from processing.split.methods import energy
from processing.split.methods.renna import averaging
from processing.split.models import chirps
from processing.split.output.export import track
from processing.synthesis import synthesize
from tests.benchmarks.split.real_s2s import real_shapes
from tests.processing.split.sounds import SHAPES, case, nrmse, pair, windows_of

FAMILIES = (*SHAPES, "real")
# The thresholds were set on other seeds, and on the real sounds of the training people.
SEED = 2026
PRESETS = {
    "normal": "physiological",
    "normal-child": "physiological",
    "loud-p2": "physiological",
    "wide-split": "wide",
    "pulmonary-stenosis": "wide",
    "fixed-split": "fixed",
    "atrial-septal-defect": "fixed",
    "reversed-split": "reversed",
    "single-s2": "single",
}
count_option = click.option("--count", default=5, show_default=True, help="Recordings in each row.")
method_option = click.option("--method", type=click.Choice(list(METHODS)), default="auto", show_default=True)


@cache
def _real(group):
    return real_shapes(group, 40)


def _shapes(rng, family, index, group="test"):
    """A real S2 is paired with a copy of itself."""
    return (_real(group)[index * 7 % len(_real(group))],) * 2 if family == "real" else pair(rng, family)


def _split_case(family, index, varying, *, seed=SEED, group="test"):
    rng = np.random.default_rng([seed, FAMILIES.index(family), index, varying])
    low_ms = rng.uniform(20, 60 if varying else 80)
    swing_ms = rng.uniform(10, 80 - low_ms) if varying else 0
    options = {"ratio": rng.uniform(0.3, 1.1), "bpm": rng.uniform(60, 110), "label_margin_ms": rng.uniform(15, 50)}
    return case(_shapes(rng, family, index, group), lambda breath: low_ms + swing_ms * breath, rng=rng, **options)


@click.group()
def main():
    """Each part prints one table."""


@main.command()
@click.option("--family", type=click.Choice([*FAMILIES, "mixed"]), default="gaussian", show_default=True)
@click.option("--count", default=40, show_default=True)
def renna(family, count):
    """Renna's experiment: 40 beats, splits of 0 to 40 ms. The mean NRMSE of A2 and P2."""
    for snr_db in (np.inf, 20, 10):
        errors = []
        for index in range(count):
            rng = np.random.default_rng([SEED, index])
            shapes = _shapes(rng, FAMILIES[index % len(FAMILIES)] if family == "mixed" else family, index)
            options = {"ratio": rng.uniform(0.4, 1), "gain_spread": 0, "rate_hz": RATE_HZ}
            made = case(shapes, rng.uniform(0, 40, 40), rng=rng, snr_db=snr_db, **options)
            waveforms = measure_split(made.recording, made.segmentation, "alternating").waveforms
            row = []
            for waves in (waveforms.components, averaging(waveforms.sounds.astype(float))):
                a2, p2 = (track(waveforms, waves[:, part], RATE_HZ, len(made.a2)) for part in (0, 1))
                row.append((nrmse(a2, made.a2) + nrmse(p2, made.p2)) / 2)
            errors.append(row)
        (ours, tang), worst = np.mean(errors, axis=0), np.max(errors, axis=0)[0]
        print(f"{snr_db:4} dB  alternating {ours:.1%} (worst {worst:.1%})  averaging {tang:.1%}", flush=True)


@main.command()
@count_option
@method_option
def splits(count, method):
    """Whole recordings at 20 dB with splits of 20 to 80 ms."""
    everything = []
    for varying, family in product((True, False), FAMILIES):
        rows = []
        for index in range(count):
            made = _split_case(family, index, varying)
            beats = measure_split(made.recording, made.segmentation, method).beats
            found = np.array([(beat.split_ms, beat.p2_a2_ratio, beat.uncertainty_ms) for beat in beats], float)
            rows.extend(np.abs(found - np.column_stack([made.splits_ms, made.ratios, 0 * made.ratios])))
        _print_errors(f"{'varying' if varying else 'fixed'} {family}", np.array(rows))
        everything += rows
    _print_errors("all", np.array(everything))


def _print_errors(title, rows):
    error_ms, ratio_error, uncertainty_ms = rows[np.isfinite(rows[:, 0])].T
    print(
        f"{title:18} resolved {len(error_ms) / len(rows):6.1%}  median error {np.median(error_ms):.2f} ms  "
        f"P2/A2 error {np.median(ratio_error):.3f}  "
        f"within two uncertainties {np.mean(error_ms <= 2 * uncertainty_ms):.0%}",
        flush=True,
    )


@main.command()
@count_option
@method_option
def single(count, method):
    """The share of beats with a split, where S2 has one component. A real S2 may in truth have two."""
    shares = []
    for family in FAMILIES:
        for index in range(count):
            rng = np.random.default_rng([SEED, FAMILIES.index(family), index])
            made = case(_shapes(rng, family, index), 0, rng=rng, ratio=0, snr_db=(30, 20, 10)[index % 3])
            shares.append(len(measure_split(made.recording, made.segmentation, method).resolved) / len(made.a2_s))
        print(f"{family:10} {np.mean(shares[-count:]):.1%}", flush=True)
    print(f"{'all':10} {np.mean(shares):.1%}")


@main.command()
@count_option
def patterns(count):
    """The generator's presets, with S1 and S2 found by the default segmenter."""
    total = Counter()
    for preset, truth in PRESETS.items():
        named = Counter()
        for index in range(count):
            recording = synthesize(preset, seed=SEED + index).recording
            pattern = measure_split(recording, segment(recording)).pattern
            named[pattern] += 1
            total["right" if pattern == truth else pattern if pattern == "undetermined" else "wrong"] += 1
        print(f"{preset:22} {dict(named)}", flush=True)
    print({outcome: f"{total[outcome] / total.total():.1%}" for outcome in ("right", "undetermined", "wrong")})


@main.command("energy")
def fit_energy():
    """The energy method's window and λ that get most beats right to 5 ms, less those that it gets wrong."""
    cases = [_split_case(family, index, True, seed=0, group="train") for family in FAMILIES for index in range(4)]
    windows = [windows_of(made) for made in cases]
    for window_ms in (8, 12, 16, 24, 32):
        scores = {}
        for decay in (0.02, 0.04, 0.06, 0.08, 0.12):
            found = [energy.separate(each, window_ms=window_ms, decay_per_ms=decay).splits_ms for each in windows]
            errors_ms = np.abs(np.concatenate(found) - np.concatenate([made.splits_ms for made in cases]))
            scores[decay] = f"{np.mean(errors_ms <= 5) - np.mean(errors_ms > 5):.3f}"
        print(f"window {window_ms:2} ms, by λ per ms: {scores}", flush=True)


def brute_force(window, dictionary):
    """The thesis's pursuit: every atom at every shift, twice. Returns the share of the energy explained."""
    residual, length = window.astype(np.float32), dictionary.shape[2]
    for _ in range(2):
        frames = np.lib.stride_tricks.sliding_window_view(residual, length).copy()
        best = (-1.0, 0, 0)
        for first in range(0, dictionary.shape[1], 4096):
            cosines, sines = dictionary[:, first : first + 4096] @ frames.T
            power = cosines**2 + sines**2
            atom, shift = np.unravel_index(power.argmax(), power.shape)
            best = max(best, (power[atom, shift], first + atom, shift))
        _, atom, shift = best
        residual[shift : shift + length] -= (dictionary[:, atom] @ frames[shift]) @ dictionary[:, atom]
    return 1 - residual @ residual / (window @ window)


@main.command()
def speed():
    """CPU time for 40 beats, and the pursuit against brute force on the same 160 ms windows."""
    cases = [
        _split_case(family, 0, varying) for family, varying in (("chirp", True), ("damped", False), ("real", True))
    ]
    for method in METHODS:
        measure_split(
            cases[0].recording, replace(cases[0].segmentation, sounds=cases[0].segmentation.sounds[:12]), method
        )
        times_s = [_timed(measure_split, made.recording, made.segmentation, method)[1] for made in cases]
        print(f"{method:12} {np.mean(times_s):.2f} s, slowest {max(times_s):.2f} s", flush=True)

    end_hz, start_hz = (index + chirps.LOWEST_HZ for index in np.triu_indices(481, 1))
    dictionary = chirps.orthonormal_pairs(start_hz, end_hz, RATE_HZ)
    beats = np.array(
        [windows_of(_split_case(family, index, True)).samples[0] for family in FAMILIES for index in range(4)]
    )
    beats = beats[:, 96:-96]
    theirs, brute_s = _timed(lambda: np.array([brute_force(beat, dictionary) for beat in beats]))
    print(f"brute force, {len(start_hz):,} atoms: {brute_s / len(beats):.3f} s a beat, explains {theirs.mean():.1%}")
    for title, joint in (("coarse to fine", False), ("and fitted jointly", True)):
        fit, fast_s = _timed(chirps.fit_chirps, beats, RATE_HZ, joint=joint)
        ours = 1 - fit.misfit / np.square(beats).sum(axis=1)
        print(
            f"{title}: {brute_s / fast_s:.0f} times faster, explains {ours.mean():.1%}, "
            f"within a point of brute force or better in {np.mean(ours >= theirs - 0.01):.0%} of beats"
        )


def _timed(function, *arguments, **options):
    start_s = time.process_time()
    return function(*arguments, **options), time.process_time() - start_s


if __name__ == "__main__":
    main()
