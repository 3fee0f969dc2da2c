"""A sample of what tests/benchmarks/synthesis/generator.py and realism.py measure in full."""

from pathlib import Path

import numpy as np
import pytest

from processing.annotations import Segmentation
from processing.errors import InputError
from processing.segmentation import segment
from processing.split import measure_split
from processing.synthesis import synthesize
from processing.synthesis.physiology.s2_model import model_names, parse_model, shipped_model
from processing.synthesis.sounds.s2_model_fit import fit_model
from tests.benchmarks.synthesis import realism, s2_models
from tests.benchmarks.synthesis.generator import split_errors_ms
from tests.benchmarks.synthesis.s2_models import model_text
from tests.data import needs_data

# The 5th and 95th percentiles of realism.MEASURES in the tuning group of the public recordings.
REAL = {
    "S1": ((21, 29, 53, -33, 38, 34), (88, 117, 754, -4, 106, 91)),
    "S2": ((21, 31, 57, -26, 16, 44), (143, 164, 725, -3, 99, 92)),
    "murmur": ((21, 61, 233, -9, 47, 18), (193, 308, 802, -1, 136, 38)),
}


@pytest.mark.parametrize("name", ["normal", "aortic-stenosis", "mitral-stenosis", "s3-gallop", "atrial-fibrillation"])
def test_the_segmenter_finds_the_sounds(name):
    made = synthesize(name, duration_s=15)
    truth, found = made.segmentation.sounds, segment(made.recording).sounds
    hits = sum(any(f.state == t.state and abs(f.centre_s - t.centre_s) < 0.06 for f in found) for t in truth)
    assert 2 * hits / (len(truth) + len(found)) >= 0.97


@pytest.mark.parametrize(("name", "factor"), [("normal", 1.0), ("fixed-split", 0.7)])
def test_the_split_inspector_returns_the_set_split(name, factor):
    made = synthesize(name, split=factor, duration_s=15)
    errors_ms = split_errors_ms(made, measure_split(made.recording, made.segmentation))
    assert len(errors_ms) > 0.8 * len(made.beats) and np.abs(errors_ms).max() <= 3


def test_raising_p2_carries_its_ratio_across_the_threshold():
    made = [synthesize(p2=factor, duration_s=15) for factor in (1, 2)]
    ratios = [measure_split(each.recording, each.segmentation).p2_a2_ratio for each in made]
    assert ratios == pytest.approx([0.54, 1.08], abs=0.08)


@pytest.mark.parametrize("name", ["normal", "normal-child", "aortic-stenosis", "mitral-regurgitation"])
def test_spectra_and_durations_are_those_of_real_sounds(name):
    for part, runs in realism.measure_preset(name).items():
        assert all(REAL[part][0] <= np.median(runs, axis=0)) and all(np.median(runs, axis=0) <= REAL[part][1])


def test_the_shipped_models_are_seven_normal_and_four_loud_with_credit():
    for name in model_names():
        model = shipped_model(name)
        ratio = np.median([beat.p2_amplitude / beat.a2_amplitude for beat in model.beats])
        assert (ratio >= 0.7) == name.startswith("loud-p2") and "ODC-By" in model.credit
    assert [sum(name.startswith(kind) for name in model_names()) for kind in ("normal", "loud-p2")] == [7, 4]


def test_a_model_gives_its_own_splits_and_swings_forwards_then_backwards():
    model, made = shipped_model("loud-p2-4"), synthesize(model="loud-p2-4", heart_rate_bpm=100)
    there_and_back = [*model.beats[1:], *model.beats[-2::-1]]
    beats = made.beats[: len(there_and_back)]
    assert [beat.split_ms for beat in beats] == pytest.approx([each.split_ms for each in there_and_back], abs=0.3)
    rates_bpm = [60 / (beat.end_s - beat.start_s) for beat in beats]
    assert rates_bpm == pytest.approx([100 + each.rate_bpm - model.mean_rate_bpm for each in there_and_back], abs=0.2)


def test_any_recording_can_become_the_model():
    source = synthesize("fixed-split", duration_s=10)
    model = fit_model(source.recording, source.segmentation)
    assert np.median([beat.split_ms for beat in synthesize(model=model).beats]) == pytest.approx(51, abs=5)
    assert model.systole_s(76) == pytest.approx(0.3, abs=0.02)
    with pytest.raises(InputError, match="needs 5 regular beats"):
        fit_model(source.recording, Segmentation((), 10, "none"))


def test_a_version_1_model_is_read_and_written_alike():
    text = Path(__file__).with_name("model-v1.json").read_text("utf-8")
    model = parse_model(text, "kept")
    assert len(model.beats) == 14 and model_text(model) == text


@needs_data
def test_a_shipped_model_is_what_its_recording_gives():
    fitted, shipped = (
        np.array(model.beats)[:, :3] for model in (s2_models.fitted("loud-p2-4"), shipped_model("loud-p2-4"))
    )
    assert np.all(np.median(np.abs(fitted - shipped), axis=0) < (0.5, 1.5, 0.05))
