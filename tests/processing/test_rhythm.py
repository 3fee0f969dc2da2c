import numpy as np
import pytest

from processing.analysis import analyze
from processing.annotations import Segmentation, Sound, State, Unreadable
from processing.preprocessing.outline import Outline
from processing.recording import Trace
from processing.rhythm import measure_rhythm
from processing.synthesis import VirtualPatient, synthesize
from tests.benchmarks.measurements import true_intervals_ms


def beats(periods_s, unreadable=()):
    starts_s = np.cumsum([0.1, *periods_s])
    pairs = [(Sound(State.S1, at_s, at_s + 0.1), Sound(State.S2, at_s + 0.3, at_s + 0.38)) for at_s in starts_s]
    return Segmentation(sum(pairs, ()), starts_s[-1] + 1, "test", unreadable=unreadable)


def test_rate_and_phases():
    rhythm = measure_rhythm(beats([0.8] * 8))
    assert rhythm.heart_rate_bpm == pytest.approx(75)
    assert list(rhythm.phases_ms.values()) == pytest.approx([100, 200, 80, 420])
    assert rhythm.cycle_at(1.0).start_s == pytest.approx(0.9)
    assert rhythm.cycle_at(0.05) is None


@pytest.mark.parametrize(
    ("periods_s", "regularity"),
    [
        ([0.8, 0.81, 0.79] * 4, "regular"),
        (0.8 + 0.1 * np.sin(np.arange(14)), "varying"),
        ([0.6, 1.0, 0.7, 0.5, 1.1, 0.8, 0.55, 0.9], "irregular"),
        ([0.8] * 3, None),
    ],
)
def test_regularity(periods_s, regularity):
    assert measure_rhythm(beats(periods_s)).regularity == regularity


def test_an_unreadable_stretch_does_not_slow_the_rate():
    rhythm = measure_rhythm(beats([1, 1, 3, 1], unreadable=(Unreadable(2.6, 5.0),)))
    assert rhythm.heart_rate_bpm == pytest.approx(60)


def test_one_cycle_gives_no_rate():
    assert measure_rhythm(beats([0.8])).heart_rate_bpm is None


def test_an_outline_loses_no_peak_at_any_zoom():
    samples = np.zeros(2_000_000, np.float32)
    samples[1_234_567] = 1
    outline, peak_s = Outline.of(Trace(samples, 2000)), 1_234_567 / 2000
    for reach_s in (0.02, 1, 30, 600):
        times_s, values = outline.line(peak_s - reach_s, peak_s + reach_s, 800)
        assert values.max() == 1 and len(values) < 4000
        assert times_s[values.argmax()] == pytest.approx(peak_s, abs=reach_s / 200)


@pytest.mark.parametrize(
    ("rhythm", "finding"),
    [("atrial-fibrillation", "irregular"), ("ectopic", "early-beats"), ("bigeminy", "early-beats")],
)
def test_generated_rhythms_are_named(rhythm, finding):
    hearts = (synthesize(VirtualPatient(rhythm=rhythm, heart_rate_bpm=84), seed=seed) for seed in range(6))
    assert {measure_rhythm(each.segmentation).finding for each in hearts} == {finding}


@pytest.mark.parametrize("preset", ["normal", "mitral-regurgitation"])
def test_intervals_lie_within_10_ms_of_the_truth(preset):
    made = synthesize(preset, seed=2, duration_s=10, site="PV", ecg=True)
    found = analyze(made.recording).measurements
    truth = true_intervals_ms(made)
    assert {key: found.value(key) for key in truth} == pytest.approx(truth, abs=10)
