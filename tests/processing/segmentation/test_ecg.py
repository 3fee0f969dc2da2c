from dataclasses import replace

import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.recordings import read_recording
from processing.recording import Trace
from processing.segmentation import segment
from processing.segmentation.ecg.qrs import qrs_onsets, steady_cycles
from tests.benchmarks import scoring
from tests.data import DATA, needs_data
from tests.signals import assert_same_sounds, heart, heart_with_ecg

NOISE = np.random.default_rng(0).standard_normal(40000).astype(np.float32)


@pytest.mark.parametrize("bpm", [45, 72, 150])
def test_finds_both_sounds_of_every_beat(bpm):
    recording, truth = heart_with_ecg(bpm=bpm)
    found = segment(recording, "ecg")
    assert_same_sounds(found.sounds, truth, 0.015)
    assert (found.method, found.unreadable) == ("ecg", ())


@pytest.mark.parametrize(
    "spoil",
    [
        lambda samples, time_s: 2048 - 300 * samples,
        lambda samples, time_s: samples + 2 * np.sin(2 * np.pi * 0.3 * time_s) + 0.2 * np.sin(2 * np.pi * 50 * time_s),
        lambda samples, time_s: np.where((time_s > 2.4) & (time_s < 2.6), np.nan, samples),
    ],
    ids=["inverted, in converter steps", "wander and hum", "invalid samples"],
)
def test_qrs_detection_withstands(spoil):
    ecg = heart_with_ecg()[0].ecg
    spoiled = spoil(ecg.samples, np.arange(len(ecg.samples)) / ecg.rate_hz).astype(np.float32)
    expected_s = np.arange(0.3, 9.5, 60 / 72) - 0.1
    assert qrs_onsets(Trace(spoiled, ecg.rate_hz)) == pytest.approx(expected_s, abs=0.015)


def with_wave(ecg, at_s, height, width_s):
    time_s = np.arange(len(ecg.samples)) / ecg.rate_hz - at_s
    wave = height * np.exp(-0.5 * (time_s / width_s) ** 2) * np.sin(time_s / width_s)
    return Trace((ecg.samples + wave).astype(np.float32), ecg.rate_hz)


def test_an_artefact_between_two_beats_is_no_complex():
    ecg = heart_with_ecg()[0].ecg
    assert qrs_onsets(with_wave(ecg, 4.1, 1.5, 0.01)) == pytest.approx(qrs_onsets(ecg), abs=0.006)


def test_an_ectopic_beat_of_another_shape_is_a_complex():
    ecg = heart_with_ecg()[0].ecg
    ecg.between(4.3, 4.9)[:] = 0
    middles_s = qrs_onsets(with_wave(ecg, 4.1, -2.5, 0.02)) + 0.04
    assert middles_s[4:7] == pytest.approx([3.57, 4.1, 5.24], abs=0.02)


def test_the_spikes_of_a_loose_electrode_are_no_complexes():
    rng, ecg = np.random.default_rng(0), Trace(0.005 * NOISE[:10000], 500)
    for at_s in rng.uniform(0, 20, 30):
        first = round(500 * at_s)
        ecg.samples[first : first + 50] += rng.standard_normal(50)[: 10000 - first]
    assert len(qrs_onsets(ecg)) == 0


def test_a_premature_beat_and_its_neighbours_are_not_steady():
    onsets_s = np.cumsum([0, 1, 1, 1.1, 1, 0.6, 1.4, 1, 1, 1, 1])
    assert np.flatnonzero(steady_cycles(onsets_s)).tolist() == [1, 2, 7, 8]
    assert not steady_cycles(np.array([0.0, 1.0])).any()


def test_no_ecg_is_refused():
    with pytest.raises(InputError, match="needs an ECG"):
        segment(heart()[0], "ecg")


@pytest.mark.parametrize("samples", [np.ones(5000, np.float32), NOISE[:5000], np.full(5000, np.nan), NOISE[:9]])
def test_an_ecg_without_beats_leaves_the_result_to_the_sound(samples):
    recording = heart()[0]
    found = segment(replace(recording, ecg=Trace(samples, 500)), "ecg")
    assert (found.method, found.sounds) == ("learned", segment(recording).sounds)


def test_the_ecg_of_another_heart_spoils_nothing():
    recording, truth = heart()
    found = segment(replace(recording, ecg=heart_with_ecg(bpm=95)[0].ecg), "ecg")
    assert_same_sounds(found.sounds, truth, 0.015)


@pytest.mark.parametrize("method", ["learned", "ecg"])
def test_the_ecg_says_which_sound_is_s1(method):
    recording, truth = heart_with_ecg(bpm=150)
    systole = round((truth[1].centre_s - truth[0].centre_s) * recording.ecg.rate_hz)
    later = Trace(np.roll(recording.ecg.samples, systole), recording.ecg.rate_hz)
    found = segment(replace(recording, ecg=later), method)
    assert [sound.state for sound in found.sounds] == [4 - sound.state for sound in truth]
    assert not found.order_in_doubt


def test_a_good_ecg_puts_no_sounds_into_noise():
    found = segment(replace(heart_with_ecg()[0], channels=NOISE[None]), "ecg")
    assert found.sounds == ()
    assert [(each.start_s, each.end_s) for each in found.unreadable] == [(0, 10)]


@needs_data
def test_a_real_record():
    found = segment(read_recording(DATA / "originals" / "cinc2016-ecg" / "a0005.hea"), "ecg")
    counts = scoring.count(scoring.scorer().read_states(DATA / "cinc2016" / "a0005.tsv"), found)
    assert scoring.summary(counts)["f1"] > 0.95
