import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from processing.annotations import Segmentation, State
from processing.errors import InputError
from processing.recording import Recording
from processing.split import METHODS, measure_split
from processing.split.grid import TIME_MS
from processing.split.measure import measure_beats
from processing.split.methods.energy import pick_peaks
from processing.split.methods.renna import averaging
from processing.split.output.export import track
from processing.split.result import Doubt, Reason
from tests.processing.split.sounds import case, centred, damped, gaussian, nrmse, pair, sampled, two_tones


def made_with(family, splits_ms, seed=0, beats=14, **options):
    rng = np.random.default_rng(seed)
    return case(pair(rng, family), splits_ms, rng=rng, beats=beats, **options)


def measured(made, method="auto"):
    return measure_split(made.recording, made.segmentation, method)


def assert_right(split, made, within_ms=2.0):
    found = np.array([(beat.a2_s, beat.split_ms, beat.p2_a2_ratio) for beat in split.beats], float)
    assert np.isfinite(found[:, 1]).mean() >= 0.9
    assert np.nanmedian(np.abs(found[:, 0] - made.a2_s)) * 1000 <= within_ms
    assert np.nanmedian(np.abs(found[:, 1] - made.splits_ms)) <= within_ms
    assert np.nanmedian(np.abs(found[:, 2] - made.ratios)) <= 0.1


@pytest.mark.parametrize("method", METHODS)
def test_every_method_times_two_components_that_lie_apart(method):
    made = made_with("chirp", lambda breath: 50 + 25 * breath)
    split = measured(made, method)
    assert_right(split, made, within_ms=3.0)
    assert split.method == ("alternating" if method == "auto" else method)
    assert all(0 < beat.uncertainty_ms <= 6 for beat in split.resolved)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["damped", "two_tones"])
def test_no_method_splits_one_component(method, family):
    split = measured(made_with(family, 0, ratio=0, beats=8), method)
    assert not split.resolved
    assert (split.median_split_ms, split.p2_a2_ratio) == (None, None)


@pytest.mark.parametrize(("family", "rate_hz"), [("gaussian", 1000), ("damped", 11025), ("glide", 44100)])
def test_overlapping_components_are_resolved_at_any_rate_under_loose_labels(family, rate_hz):
    made = made_with(family, lambda breath: 20 + 25 * breath, rate_hz=rate_hz, label_jitter_ms=20, gain_spread=0.25)
    assert_right(measured(made), made)


@pytest.mark.parametrize(
    ("family", "pattern", "doubt"), [("gaussian", "undetermined", Doubt.OVERLAP), ("damped", "fixed", None)]
)
def test_a_steady_split_is_measured_another_way_and_is_fixed_only_if_its_components_lie_apart(family, pattern, doubt):
    made = made_with(family, 26, arrhythmia=0.05)
    split = measured(made, "alternating")
    assert_right(split, made)
    assert (split.method, split.pattern, split.doubt) == ("pursuit", pattern, doubt)
    assert "does not move" in split.note


def test_a_fixed_copy_of_a_sound_that_no_pulse_fits_is_found():
    rng = np.random.default_rng(3)
    low, high = two_tones(rng, 0.05, 60), damped(rng, 0.03, 210)
    made = case((centred(lambda t: low(t) + high(t + 0.004)),) * 2, 27, rng=rng, beats=14)
    assert_right(measured(made), made)


@pytest.mark.parametrize("split_ms", [27.3, 36.6])
def test_a_fixed_copy_as_loud_as_a_sharp_sound_is_found(split_ms):
    rng = np.random.default_rng(1)
    click = sosfilt(butter(2, (60, 450), "bandpass", fs=4000, output="sos"), rng.standard_normal(240))
    made = case((centred(sampled(click * np.hanning(240) ** 2, 4000)),) * 2, split_ms, rng=rng, beats=14, ratio=0.95)
    assert_right(measured(made), made)


def test_ringing_that_differs_in_every_beat_does_not_hide_a_fixed_split():
    made, rng = made_with("chirp", 45, beats=20, snr_db=30, arrhythmia=0.05), np.random.default_rng(0)
    for a2_s in made.a2_s:
        ringing = gaussian(rng, 0.06, rng.uniform(28, 45))(np.arange(-300, 300) / 4000)
        start = round((a2_s + rng.uniform(0.01, 0.07)) * 4000) - 300
        made.recording.channels[0, start : start + 600] += 0.06 * ringing
    split = measured(made)
    assert (split.pattern, split.median_split_ms) == ("fixed", pytest.approx(45, abs=2))


def test_beats_that_differ_in_shape_are_fitted_one_by_one():
    rng = np.random.default_rng(0)
    made = case([pair(rng, "gaussian") for _ in range(12)], lambda breath: 35 + 20 * breath, rng=rng, beats=12)
    split = measured(made)
    assert_right(split, made)
    assert split.method == "pursuit"


def test_the_waveforms_are_recovered_far_better_than_by_averaging():
    splits_ms = np.random.default_rng(1).uniform(0, 40, 40)
    made = made_with("gaussian", splits_ms, beats=40, gain_spread=0)
    split = measured(made, "alternating")
    waveforms = split.waveforms
    for part, truth in enumerate((made.a2, made.p2)):
        ours, tang = (
            nrmse(track(waveforms, waves[:, part], 4000, len(truth)), truth)
            for waves in (waveforms.components, averaging(waveforms.sounds.astype(float)))
        )
        assert ours < 0.06 < tang
    assert {beat.reason for beat, true_ms in zip(split.beats, splits_ms, strict=True) if true_ms < 8} == {Reason.NARROW}


def test_a_spoilt_beat_is_refused_and_spoils_no_other():
    made = made_with("chirp", lambda breath: 25 + 25 * breath)
    start = round((made.a2_s[4] - 0.05) * 4000)
    made.recording.channels[0, start : start + 600] += np.random.default_rng(0).standard_normal(600)
    split = measured(made)
    assert split.beats[4].reason is Reason.NOISE
    assert_right(split, made)


def test_in_loud_hiss_the_uncertainty_covers_the_error():
    made = made_with("gaussian", lambda breath: 25 + 20 * breath, snr_db=-8)
    beats = zip(measured(made).beats, made.splits_ms, strict=True)
    covered = [abs(beat.split_ms - true_ms) < 2 * beat.uncertainty_ms for beat, true_ms in beats if beat.split_ms]
    assert covered and all(covered)


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"snr_db": -14}, Reason.NOISE), ({"murmur": 0.6}, Reason.MURMUR), ({"beats": 3}, Reason.TOO_FEW)],
)
def test_without_evidence_the_answer_is_none_with_a_reason(options, reason):
    split = measured(made_with("gaussian", lambda breath: 25 + 20 * breath, **options))
    assert (split.pattern, split.median_split_ms, split.reason) == ("undetermined", None, reason)
    assert not split.resolved


def test_clipped_beats_are_refused():
    made = made_with("gaussian", 40, beats=6)
    np.clip(made.recording.channels, -0.08, 0.08, out=made.recording.channels)
    assert measured(made, "energy").reason is Reason.CLIPPED


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_silence_and_no_beats_are_no_findings(method):
    made = made_with("gaussian", 30, beats=6)
    silence = Recording.from_samples(0 * made.a2, 4000)
    split = measure_split(silence, made.segmentation, method)
    assert (split.pattern, split.reason) == ("undetermined", Reason.SILENCE)
    assert measure_split(silence, Segmentation((), 1, "none"), method).reason is Reason.TOO_FEW


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="unknown method 'magic'"):
        measured(made_with("gaussian", 30, beats=2), "magic")


def test_a_long_recording_can_be_sampled_and_stopped():
    made = made_with("gaussian", 60, beats=200, rate_hz=1000)
    sampled = measure_beats(made.recording, made.segmentation, "energy", most_blocks=1)
    assert (sampled.all_beats, [len(block.s2s) for block in sampled.blocks]) == (200, [50])
    assert all(sound.state == State.S2 for sound in sampled.blocks[0].s2s)

    def stop(fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        measure_beats(made.recording, made.segmentation, "energy", progress=stop)


def bumps(heights):
    return sum(height * np.exp(-(((TIME_MS - time_ms) / 1.5) ** 2)) for time_ms, height in heights.items())


def test_the_x_wave_is_not_taken_for_a2():
    assert pick_peaks(bumps({-6: 0.9, 0: 1, 40: 0.3})) == (0, 40)


def test_a_peak_must_be_higher_the_closer_it_is():
    assert pick_peaks(bumps({0: 1, 10: 0.3, 40: 0.1})) == (0, 40)
    assert pick_peaks(bumps({0: 1, 10: 0.3})) == (0, 0)
