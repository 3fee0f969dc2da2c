from itertools import islice, pairwise

import numpy as np
import pytest
from scipy import signal

from processing.annotations import Sound, State
from processing.errors import InputError
from processing.preprocessing.normalization import resample
from processing.progress import no_progress
from processing.recording import Recording
from processing.segmentation import segment
from processing.segmentation.neural.contrast import without_missing_ends
from processing.segmentation.neural.inference import predict_frames
from processing.segmentation.neural.model import HEART, S1, S2
from processing.segmentation.neural.segmenter import read_beats
from tests.benchmarks import scoring
from tests.benchmarks.segmentation import learned_lifted
from tests.data import needs_data
from tests.signals import heart


def f1(found, truth, tolerance_s=0.06):
    hits = sum(any(s.state == t.state and abs(s.centre_s - t.centre_s) <= tolerance_s for s in found) for t in truth)
    return 2 * hits / (len(found) + len(truth))


def changed(recording, change):
    return Recording.from_samples(change(recording.sound.samples.copy()), recording.rate_hz)


@pytest.mark.parametrize("bpm", [35, 50, 72, 120, 170, 220])
def test_it_finds_the_sounds_at_any_rate(bpm):
    recording, truth = heart(15, bpm)
    result = segment(recording, "learned")
    assert f1(result.sounds, truth) >= 0.97
    assert result.quality == "good"
    assert all(0 < sound.confidence <= 1 for sound in result.sounds)
    assert all(first.end_s <= second.start_s for first, second in pairwise(result.sounds))


@pytest.mark.parametrize(
    "cycles_s",
    [(0.6, 1.1, 0.55, 0.9, 0.7, 1.3, 0.58, 0.62, 1.0, 0.75), (0.85, 0.55, 1.15) * 4, (0.8, 0.8, 0.8, 2.8) * 2],
    ids=["fibrillation", "early beats", "pauses"],
)
def test_an_irregular_rhythm_stays_irregular(cycles_s):
    one, sounds = heart(0.9, noise=0)
    starts_s = np.cumsum((0, *cycles_s))
    samples = 0.01 * np.random.default_rng(0).standard_normal(round((starts_s[-1] + 1) * one.rate_hz))
    for start in (starts_s * one.rate_hz).astype(int):
        samples[start : start + one.channels.shape[1]] += one.sound.samples
    truth = [Sound(s.state, s.start_s + start_s, s.end_s + start_s) for start_s in starts_s for s in sounds]
    result = segment(Recording.from_samples(samples, one.rate_hz), "learned")
    assert f1(result.sounds, truth) == 1
    assert not result.unreadable


def test_rate_gain_polarity_and_offset_change_nothing():
    recording, _ = heart()
    samples = resample(recording.sound.samples, recording.rate_hz, 44100)
    other = Recording.from_samples(0.2 - 0.01 * samples, 44100)
    assert f1(segment(other, "learned").sounds, segment(recording, "learned").sounds, 0.001) == 1


def test_a_steep_high_pass_changes_little():
    recording, _ = heart()
    sections = signal.butter(4, 150, "highpass", fs=recording.rate_hz, output="sos")
    phone = changed(recording, lambda samples: signal.sosfilt(sections, samples))
    assert f1(segment(phone, "learned").sounds, segment(recording, "learned").sounds, 0.015) == 1


def test_boundaries_follow_a_shift_of_less_than_a_frame():
    recording, _ = heart()
    later = changed(recording, lambda samples: np.roll(samples, 16))
    pairs = zip(segment(recording, "learned").sounds, segment(later, "learned").sounds, strict=True)
    assert np.median([second.start_s - first.start_s for first, second in pairs]) == pytest.approx(0.004, abs=0.0015)


@pytest.mark.parametrize(("reason", "level"), [("silence", 0), ("noise", 0.3), ("clipping", 5)])
def test_a_lifted_stethoscope_is_unreadable_with_its_reason(reason, level):
    recording, truth = heart(24)

    def lift(samples):
        samples[40_000:56_000] = np.clip(level * np.random.default_rng(1).standard_normal(16_000), -1, 1)
        return samples

    result = segment(changed(recording, lift), "learned")
    (stretch,) = result.unreadable
    assert (stretch.start_s, stretch.end_s) == pytest.approx((10, 14), abs=0.8)
    assert stretch.reason == reason
    assert f1(result.sounds, [sound for sound in truth if not 10 < sound.centre_s < 14]) >= 0.96
    assert all(row.state == State.UNSURE for row in result.intervals() if row.start_s < 12 < row.end_s)


TIME_S = np.arange(40_000) / 4000
NOT_HEARTS = {
    "silence": 0 * TIME_S,
    "constant": 0 * TIME_S + 0.5,
    "noise": np.random.default_rng(0).standard_normal(len(TIME_S)),
    "rumble": np.random.default_rng(0).standard_normal(len(TIME_S)).cumsum(),
    "hum": signal.sawtooth(2 * np.pi * 50 * TIME_S),
    "metronome": np.sin(2 * np.pi * 440 * TIME_S) * np.exp(-(TIME_S % 0.5) / 0.01),
    "scale": np.sin(2 * np.pi * 110 * 2 ** (TIME_S // 0.4 % 8 / 6) * TIME_S) * np.exp(-(TIME_S % 0.4) / 0.2),
}


@pytest.mark.parametrize("name", NOT_HEARTS)
def test_what_is_not_a_heart_is_unusable(name):
    result = segment(Recording.from_samples(NOT_HEARTS[name], 4000), "learned")
    assert (result.quality, result.sounds) == ("unusable", ())
    assert [(stretch.start_s, stretch.end_s) for stretch in result.unreadable] == [(0, 10)]


@pytest.mark.parametrize("samples", [0, 1, 39, 41, 1000])
def test_too_little_sound_is_unusable(samples):
    result = segment(Recording.from_samples(heart()[0].sound.samples[:samples], 4000), "learned")
    assert (result.quality, result.sounds) == ("unusable", ())


def test_a_few_beats_are_found_but_are_not_called_good():
    recording, truth = heart(2.5)
    result = segment(recording, "learned")
    assert (f1(result.sounds, truth), result.quality) == (1, "poor")


def test_plain_sounds_whose_names_are_in_doubt_are_kept_and_called_poor():
    recording, truth = heart(bpm=150)
    probabilities = predict_frames(recording).probabilities.copy()
    probabilities[:20, :HEART] = probabilities[-22:, :HEART] = np.eye(HEART)[-1]  # before and after the beats
    probabilities[:, :HEART] = 0.55 * probabilities[:, :HEART] + 0.45 * np.roll(probabilities[:, :HEART], 2, axis=1)
    sounds, _, verdict = read_beats(probabilities, (), recording.duration_s, no_progress)
    assert (f1(sounds, truth), verdict) == (1, "poor")
    assert max(sound.confidence for sound in sounds) < 0.6


def test_samples_that_are_not_numbers_are_refused():
    with pytest.raises(InputError, match="not numbers"):
        segment(Recording.from_samples([0, np.nan] * 4000, 4000), "learned")


def test_fixed_sounds_come_back_unchanged_and_take_the_place_of_proposals():
    recording, truth = heart()
    moved = Sound(State.S2, truth[5].start_s + 0.09, truth[5].end_s + 0.09, 1.0)
    result = segment(recording, "learned", fixed=[moved])
    assert result.sounds[5] is moved
    assert len(result.sounds) == len(truth)


def test_one_beat_named_the_other_way_round_renames_the_rest():
    recording, truth = heart(bpm=130)
    crossed = [Sound(State.S2 if s.state == State.S1 else State.S1, s.start_s, s.end_s, 1.0) for s in truth]
    assert f1(segment(recording, "learned", fixed=crossed[5:7]).sounds, crossed) >= 0.95


def test_renaming_stops_at_a_break():
    recording, truth = heart(16, bpm=130)
    recording.channels[0, 28_000:36_000] = 0
    crossed = [Sound(State.S2 if s.state == State.S1 else State.S1, s.start_s, s.end_s, 1.0) for s in truth]
    wanted = [s for s in crossed if s.centre_s < 7] + [s for s in truth if s.centre_s > 9]
    assert f1(segment(recording, "learned", fixed=crossed[5:7]).sounds, wanted) >= 0.95


def test_fixed_sounds_stay_in_an_unusable_recording():
    fixed = (Sound(State.S1, 1.0, 1.1, 1.0),)
    assert segment(Recording.from_samples(NOT_HEARTS["noise"], 4000), "learned", fixed=fixed).sounds == fixed


def test_a_long_recording_has_no_seams_and_reports_progress():
    recording, truth = heart(120)
    fractions = []
    assert f1(segment(recording, "learned", progress=fractions.append).sounds, truth) == 1
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert np.diff(fractions).max() < 0.1


def test_the_frames_are_worked_out_once_and_cannot_be_changed():
    recording, truth = heart()
    frames = segment(recording).frames
    assert segment(recording, frames=frames).frames is frames
    assert predict_frames(Recording(-recording.channels, recording.rate_hz), known=frames) is not frames
    in_s1 = frames.probabilities[int(truth[4].centre_s * 100)]
    assert in_s1[S1] > 0.8 > 0.2 > in_s1[S2]
    with pytest.raises(ValueError, match="read-only"):
        frames.probabilities[0] = 0


def test_known_frames_are_not_used_for_the_same_samples_in_another_order():
    recording, _ = heart()
    channels = recording.channels[:, :6400]
    frames = predict_frames(Recording(channels, recording.rate_hz))
    assert predict_frames(Recording(np.roll(channels, 100), recording.rate_hz), known=frames) is not frames


@pytest.mark.parametrize("length", [6400, 6401])
@pytest.mark.parametrize("index", [0, 3333, -1])
def test_known_frames_are_not_used_for_a_sound_that_differs_in_one_sample(length, index):
    recording, _ = heart()
    channels = recording.channels[:, :length].copy()
    frames = predict_frames(Recording(channels.copy(), recording.rate_hz))
    assert predict_frames(Recording(channels, recording.rate_hz), known=frames) is frames
    channels[0, index] += 0.001
    assert predict_frames(Recording(channels, recording.rate_hz), known=frames) is not frames


@needs_data
@pytest.mark.parametrize("database", ["circor", "a", "e"])
def test_it_reads_real_hearts(database):
    items = scoring.recordings("tune", database)[::4][:12]
    counts = [scoring.count(scoring.reference(item), segment(scoring.load(item), "learned")) for item in items]
    assert scoring.summary(counts)["f1"] >= 0.95


@needs_data
def test_the_rhythm_is_not_carried_on_through_noise():
    cases = islice(learned_lifted.lifted("tune"), 30)
    empty = [not learned_lifted.made_up(segment(recording, "learned").sounds) for _, recording in cases]
    assert np.mean(empty) >= 0.8


def test_a_last_sound_that_only_the_rhythm_suggests_is_cleared():
    recording, truth = heart()
    frames, samples = predict_frames(recording), recording.sound.samples.copy()
    assert without_missing_ends(frames.probabilities, frames.power, truth) is None
    samples[-round(4000 * (recording.duration_s - truth[-1].start_s + 0.05)) :] = 0
    power = predict_frames(Recording.from_samples(samples, 4000)).power
    cleared = without_missing_ends(frames.probabilities, power, truth)
    assert f1(read_beats(cleared, (), recording.duration_s, no_progress)[0], truth[:-1]) == 1
