import subprocess
import sys
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.annotations import State
from processing.dsp.analytic import analytic_signal
from processing.errors import InputError
from processing.synthesis import HeartStream, ListeningSetup, preset_names, shipped_preset, synthesize, tracks_of
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from processing.synthesis.physiology.rhythms import RHYTHMS
from processing.synthesis.physiology.s2_model import model_names
from processing.synthesis.primitives import RATE_HZ, samples_in
from processing.synthesis.sounds.tones import SHARPNESS, closure, myocardium, valves
from processing.synthesis.stream import FULL_SCALE
from processing.synthesis.upsampling import FACTOR, Upsampler
from tests.processing.synthesis import measures

NORMAL = shipped_preset("normal").patient


def sound(made):
    return made.recording.sound.samples


def test_a_seed_repeats_and_another_differs():
    first, again, other = (sound(synthesize("pericarditis", seed=seed, duration_s=4)) for seed in (5, 5, 6))
    assert np.array_equal(first, again) and abs(np.corrcoef(first, other)[0, 1]) < 0.5


@pytest.mark.parametrize("chestpiece", ["wide", "bell"])
def test_tracks_add_up_to_the_sound(chestpiece):
    made = synthesize("mitral-stenosis", duration_s=4, chestpiece=chestpiece)
    assert np.allclose(sum(made.track(name) for name in tracks_of(made.patient)), sound(made), atol=1e-5)
    with pytest.raises(InputError, match="no track named S5"):
        made.track("S5")


@pytest.mark.parametrize("model", [None, "loud-p2-2"])
def test_a_component_is_labelled_at_the_peak_of_its_envelope(model):
    made = synthesize(duration_s=5, model=model)
    for name in ("A2", "P2"):
        height = np.abs(analytic_signal(made.track(name), padded=True))
        times_s = [label.start_s for label in made.labels if label.text == name]
        assert len(times_s) >= 5
        for time_s in times_s:
            assert measures.between(height, time_s - 0.05, time_s + 0.05).argmax() / RATE_HZ == pytest.approx(
                0.05, abs=6e-4
            )


def test_s1_follows_the_thesis():
    time_s = np.arange(0, 0.07, 1e-5)
    muscle = myocardium(time_s)
    assert np.abs(muscle).max() == pytest.approx(0.55, abs=0.01) and not muscle[time_s > 0.06].any()
    assert np.abs(np.diff(muscle)).max() < 0.005
    assert valves(np.array([0.005]))[0] == pytest.approx(-0.5 * np.exp(-0.3))


@pytest.mark.parametrize("rhythm", RHYTHMS)
@pytest.mark.parametrize("rate_bpm", [30, 220])
def test_the_mean_rate_is_the_one_asked_for(rhythm, rate_bpm):
    beats = synthesize(replace(NORMAL, rhythm=rhythm), heart_rate_bpm=rate_bpm, duration_s=3000 / rate_bpm).beats
    assert 60 / np.diff([beat.start_s for beat in beats]).mean() == pytest.approx(rate_bpm, rel=0.07)


@settings(max_examples=25)
@given(
    st.sampled_from(preset_names()),
    st.sampled_from([30, 75, 160, 220]),
    st.sampled_from([None, *model_names()]),
    st.sampled_from(list(MANOEUVRES)),
    st.sampled_from([0.1, 2.0]),
)
def test_any_setting_gives_clean_sound_and_an_orderly_cycle(name, rate_bpm, model, manoeuvre, factor):
    how = {"a2": factor, "p2": factor, "split": factor, "manoeuvre": manoeuvre, "model": model, "ecg": True}
    made = synthesize(name, duration_s=6, heart_rate_bpm=rate_bpm, **how)
    assert 0.01 < np.abs(sound(made)).max() < 1
    sounds = made.segmentation.sounds
    assert all(a.start_s < a.end_s < b.start_s and a.state != b.state for a, b in pairwise(sounds))
    assert all(0 <= label.start_s <= label.end_s <= 6 for label in made.labels)
    assert sum(label.text == "A2" for label in made.labels) == sum(each.state is State.S2 for each in sounds)


def test_the_factors_scale_a2_p2_and_the_split():
    plain, changed = synthesize(duration_s=5), synthesize(duration_s=5, a2=0.5, p2=2, split=1.5)
    for name, factor in (("A2", 0.5), ("P2", 2)):
        assert np.abs(changed.track(name)).max() == pytest.approx(factor * np.abs(plain.track(name)).max())
    assert [b.split_ms for b in changed.beats] == pytest.approx([1.5 * b.split_ms for b in plain.beats], abs=0.4)


def test_each_grade_is_louder_than_the_last():
    patient = shipped_preset("mitral-regurgitation").patient
    made = [synthesize(patient.with_grade(grade), site="MV", duration_s=3) for grade in range(1, 7)]
    assert all(measures.level(b, "systolic") > 1.3 * measures.level(a, "systolic") for a, b in pairwise(made))


def test_a_pause_swells_an_ejection_murmur_but_not_a_leak():
    def swelling(name):
        made = synthesize(replace(shipped_preset(name).patient, rhythm="bigeminy"), site=shipped_preset(name).site)
        levels, early = measures.levels(made, "systolic"), np.array([beat.ectopic for beat in made.beats[:-1]])
        return levels[~early].mean() / levels[early].mean()

    assert swelling("aortic-stenosis") > 2 and swelling("mitral-regurgitation") < 1.2


def test_only_what_can_be_heard_is_labelled():
    def names(**how):
        return {label.text for label in synthesize("innocent-murmur", duration_s=3, **how).labels}

    assert "murmur" in names() - names(site="neck") - names(muted=frozenset({"systolic murmur"}))


def test_the_ecg_leads_each_s1():
    made = synthesize("wenckebach", duration_s=8, ecg=True)
    ecg = made.recording.ecg
    assert np.array_equal(sound(made), sound(synthesize("wenckebach", duration_s=8)))
    for beat in made.beats:
        r_wave_s = beat.start_s - 0.2 + ecg.between(beat.start_s - 0.2, beat.start_s + 0.2).argmax() / ecg.rate_hz
        assert 0.01 < beat.m1_s - r_wave_s < 0.05


def test_the_ward_adds_noise_in_proportion_and_leaves_the_heart_alone():
    calm, busy, hectic = (synthesize("aortic-stenosis", duration_s=6, room_noise=0, ward_noise=n) for n in (0, 1, 2))
    assert not calm.track("room").any() and busy.track("room").std() > 0.01 * np.abs(sound(calm)).max()
    assert np.allclose(hectic.track("room"), 2 * busy.track("room"), atol=1e-5)
    assert np.allclose(sound(busy) - busy.track("room"), sound(calm), atol=1e-5)
    assert busy.segmentation.sounds == calm.segmentation.sounds


@pytest.mark.parametrize("seed", range(8))
def test_a_closure_varies_from_beat_to_beat_but_its_peak_stays_put(seed):
    takes = [closure(180, 45, 0, seed, take) for take in range(len(SHARPNESS))]
    assert np.ptp([tone.peak for tone in takes]) <= samples_in(0.001)
    assert all(np.abs(a.wave - b.wave).max() > 0.03 for a, b in pairwise(takes))


@pytest.mark.parametrize(
    "wrong", [{"p2": 2.1}, {"heart_rate_bpm": 29}, {"duration_s": float("nan")}, {"site": "back"}, {"ward_noise": 4.1}]
)
def test_settings_out_of_range_are_refused(wrong):
    with pytest.raises(InputError, match="must be"):
        synthesize(**wrong)


def test_the_stream_is_the_same_in_blocks_of_any_size():
    made = synthesize("aortic-stenosis", duration_s=4, chestpiece="diaphragm", seed=2, ward_noise=1)
    stream = HeartStream(made.patient, made.setup, seed=2)
    assert np.allclose(np.concatenate([stream.read(125).samples for _ in range(128)]), sound(made), atol=1e-6)


@pytest.mark.parametrize("change_s", [1.0, 1.2, 1.35, 1.45, 1.7])
def test_a_change_is_heard_in_the_next_s2_without_a_click(change_s):
    quiet = ListeningSetup(breath_noise=0, room_noise=0)
    old, new = HeartStream(NORMAL, quiet), HeartStream(NORMAL, quiet)
    for stream in (old, new):
        stream.read(samples_in(change_s))
    new.setup = replace(quiet, a2=2.0)
    before, after = (stream.read(samples_in(0.9)).samples for stream in (old, new))
    assert np.abs(analytic_signal(after - before, padded=True)).max() > 0.8 * FULL_SCALE
    assert np.abs(after - before)[:4].max() < 1e-3


def test_sliding_the_rate_loses_and_doubles_no_sound():
    stream, names = HeartStream(NORMAL, ListeningSetup()), []
    for rate_bpm in np.random.default_rng(0).uniform(30, 220, 200):
        stream.patient = replace(NORMAL, heart_rate_bpm=rate_bpm)
        names += [label.text for label in stream.read(256).labels if label.text in ("S1", "S2")]
    assert len(names) > 30 and all(a != b for a, b in pairwise(names))


def test_upsampling_in_blocks_of_any_size_gives_the_same_tone_4_ms_later():
    tone = iter(np.sin(2 * np.pi * 700 * np.arange(1000) / RATE_HZ))
    stream = Upsampler(lambda count: np.fromiter(islice(tone, count), np.float32))
    raised = np.concatenate([stream.read(count) for count in (1, 2, 333, 0, 3000, 1000)])
    expected = np.sin(2 * np.pi * 700 * (np.arange(4000) / (FACTOR * RATE_HZ) - 0.004))
    assert len(raised) == 4000 and np.allclose(raised[200:], expected[200:], atol=1e-4)


def test_importing_it_is_light():
    code = "import sys, processing.synthesis as s; s.synthesize(duration_s=1); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
