from dataclasses import replace

import numpy as np
import pytest

from processing.annotations import State
from processing.errors import InputError
from processing.formats.recordings import read_recording
from processing.preprocessing.normalization import resample
from processing.progress import no_progress
from processing.recording import Recording, Trace
from processing.segmentation import segment
from processing.segmentation.moukadem.classification import OTHER, named_by_shape
from processing.segmentation.moukadem.shape_features import SHAPES
from processing.segmentation.moukadem.smatrix import high_passed_trace
from tests.data import DATA, needs_data
from tests.signals import assert_same_sounds, heart

METHODS = ["sse", "srbf"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bpm", [40, 72, 130])
def test_finds_and_names_every_sound(method, bpm):
    recording, truth = heart(bpm=bpm)
    found = segment(recording, method)
    assert_same_sounds(found.sounds, truth, 0.012)
    assert min(sound.confidence for sound in found.sounds) > 0.7
    assert (found.method, found.parameters, found.unreadable) == (method, {"naming": "rhythm"}, ())


def test_a_longer_sound_gets_wider_boundaries():
    sounds = segment(heart()[0], "sse").sounds
    s1_s, s2_s = (np.median([s.end_s - s.start_s for s in sounds if s.state == state]) for state in (1, 3))
    assert 0.04 < s2_s < s1_s - 0.01 < 0.11


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("rate_hz", "gain", "offset"), [(44100, 1, 0), (1000, 1, 0), (4000, -1e-3, 0), (4000, 1, 0.4)])
def test_rate_gain_polarity_and_offset_change_nothing(method, rate_hz, gain, offset):
    recording, _ = heart(6, noise=0.03)
    changed = Recording.from_samples(resample(recording.sound.samples, 4000, rate_hz) * gain + offset, rate_hz)
    assert_same_sounds(segment(changed, method).sounds, segment(recording, method).sounds, 0.003)


def test_an_irregular_rhythm_is_followed():
    beat, sounds = heart(0.9, bpm=80, noise=0)
    rng = np.random.default_rng(1)
    starts = np.cumsum(rng.integers(2300, 5000, 16))
    samples = 0.01 * rng.standard_normal(starts[-1] + 4000)
    for start in starts:
        samples[start : start + 3600] += beat.sound.samples
    found = segment(Recording.from_samples(samples, 4000), "sse").sounds
    assert [sound.state for sound in found] == [State.S1, State.S2] * 16
    assert [sound.centre_s for sound in found[::2]] == pytest.approx(starts / 4000 + sounds[0].centre_s, abs=0.01)


def test_a_lifted_stethoscope_leaves_an_unreadable_stretch():
    samples = heart(18)[0].sound.samples
    samples[6 * 4000 : 12 * 4000] = 0.01 * np.random.default_rng(1).standard_normal(6 * 4000)
    found = segment(Recording.from_samples(samples, 4000), "sse")
    assert not [sound for sound in found.sounds if 6.1 < sound.centre_s < 11.9]
    (stretch,) = found.unreadable
    assert (stretch.start_s, stretch.end_s) == pytest.approx((6, 12), abs=0.7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(20000),
        np.ones(3),
        np.random.default_rng(0).standard_normal(40000),
        np.sin(2 * np.pi * 50 * np.arange(40000) / 4000),
    ],
    ids=["silence", "three samples", "noise", "hum"],
)
def test_no_heart_no_sounds(method, samples):
    found = segment(Recording.from_samples(samples, 4000), method)
    assert found.sounds == ()
    assert [row.state for row in found.intervals()] == [State.UNSURE]


def test_a_long_recording_has_no_seams_and_reports_progress():
    recording, truth = heart(150, rate_hz=2000)
    reported = []
    assert_same_sounds(segment(recording, "sse", progress=reported.append).sounds, truth, 0.012)
    assert reported == sorted(reported) and len(set(reported)) > 20 and reported[-1] == 1


def test_an_unknown_naming_is_refused():
    with pytest.raises(InputError, match="choose from rhythm"):
        segment(heart(2)[0], "sse", naming="pitch")


@pytest.mark.parametrize("naming", SHAPES)
def test_shape_features_ignore_gain_and_polarity_and_tell_the_sounds_apart(naming):
    recording, truth = heart(1.0, rate_hz=2000)
    centres_s = np.array([sound.centre_s for sound in truth])
    s1, s2 = features = SHAPES[naming](recording.sound, centres_s)
    changed = SHAPES[naming](Trace(-0.25 * recording.sound.samples, 2000), centres_s)
    np.testing.assert_allclose(changed, features, atol=0.01)
    assert np.abs(s1 - s2).max() > 0.03


@needs_data
@pytest.mark.parametrize("naming", SHAPES)
def test_shape_names_real_sounds_whatever_the_rhythm_said(naming):
    recording = read_recording(DATA / "cinc2016" / "a0011.flac")
    sounds = segment(recording, "sse").sounds[:8]
    misnamed = [replace(sound, state=OTHER[sound.state]) for sound in sounds]
    renamed = named_by_shape(high_passed_trace(recording), [sounds, misnamed], naming, no_progress)
    assert [sound.state for sound in renamed] == 2 * [sound.state for sound in sounds]


def test_naming_by_shape_keeps_the_sounds_and_is_less_sure():
    recording, _ = heart(4)
    by_rhythm, by_shape = (segment(recording, "srbf", naming=naming) for naming in ("rhythm", "svd"))
    assert by_shape.parameters == {"naming": "svd"}
    for first, second in zip(by_rhythm.sounds, by_shape.sounds, strict=True):
        assert (first.start_s, first.end_s) == (second.start_s, second.end_s)
        assert second.confidence < first.confidence
