from dataclasses import replace

import numpy as np
import pytest

from processing.annotations import Label, Origin
from processing.split import measure_split
from processing.split.grid import TIME_MS
from processing.split.measure import measure_beats
from processing.split.output import wording
from processing.split.output.clusters import find_clusters
from processing.split.output.views import clip, close_up, stack_beats
from processing.split.result import Reason
from processing.split.summary import summarize_split
from tests.processing.split.sounds import case, pair

PERSON = Origin("person", "Ana")


def surveyed(splits_ms, **options):
    rng = np.random.default_rng(2)
    made = case(pair(rng, "chirp"), splits_ms, rng=rng, **{"beats": 20, **options})
    return made, measure_beats(made.recording, made.segmentation, "auto")


def inspirations(made):
    return [Label(time_s - 0.1, time_s + 0.1, "inspiration") for time_s in made.a2_s[made.breath > 0.5]]


@pytest.fixture(scope="module")
def normal():
    return surveyed(lambda breath: 15 + 30 * breath, arrhythmia=0.05)


def test_a_normal_split_widens_with_the_breath_that_the_rhythm_shows(normal):
    made, survey = normal
    split = summarize_split(survey)
    assert (split.pattern, split.breathing, split.loud_p2) == ("physiological", "rhythm", False)
    assert np.corrcoef([beat.breath for beat in split.beats[:-1]], made.breath[:-1])[0, 1] > 0.9
    assert split.inspiration_split_ms - split.expiration_split_ms > 12
    assert (
        wording.summary(split)
        == f"Physiological split, {np.median(made.splits_ms):.0f} ms, P2/A2 {split.p2_a2_ratio:.2f}"
    )
    assert split.agreement["pursuit"].median_difference_ms < 3


def test_a_wide_split_with_a_loud_p2_says_what_both_can_mean():
    split = summarize_split(surveyed(lambda breath: 45 + 25 * breath, ratio=1.2)[1])
    assert (split.pattern, split.loud_p2, split.breathing) == ("wide", True, None)
    assert "bundle branch block" in wording.meaning(split) and "pulmonary hypertension" in wording.meaning(split)


def test_reversed_is_claimed_only_when_the_phase_is_known():
    def closing(breath):
        return -50 + 30 * breath

    made, survey = surveyed(closing)
    unphased = summarize_split(survey)
    assert (unphased.pattern, unphased.loud_p2) == ("undetermined", False)
    by_marks, by_rhythm = (
        summarize_split(survey, inspirations(made)),
        summarize_split(surveyed(closing, arrhythmia=0.05)[1]),
    )
    for split in (by_marks, by_rhythm):
        assert split.pattern == "reversed"
        assert all(beat.p2_s < beat.a2_s and beat.split_ms > 0 for beat in split.resolved)
        assert split.p2_a2_ratio == pytest.approx(0.6, abs=0.05)
    a2, p2 = np.abs(by_marks.waveforms.components[0]).argmax(axis=1)
    assert p2 < a2


def test_a_far_louder_later_sound_is_called_physiological_only_with_the_phase():
    made, survey = surveyed(lambda breath: 20 + 30 * breath, ratio=1.8)
    assert summarize_split(survey).pattern == "undetermined"
    assert summarize_split(survey, inspirations(made)).pattern == "physiological"


def test_single_and_a_steady_split_too_brief_to_call_fixed():
    assert summarize_split(surveyed(0, ratio=0, beats=8)[1]).pattern == "single"
    brief = summarize_split(surveyed(45, beats=7)[1])
    assert (brief.pattern, brief.median_split_ms) == ("undetermined", pytest.approx(45, abs=1))


def test_a_persons_markers_count_and_a_methods_do_not(normal):
    made, survey = normal
    marks = [
        Label(time_s, time_s, name, PERSON) for name, time_s in (("A2", made.a2_s[3]), ("P2", made.a2_s[3] + 0.07))
    ]
    beat = summarize_split(survey, marks).beats[3]
    assert (beat.marked, beat.split_ms, beat.uncertainty_ms) == (True, pytest.approx(70), None)
    imported = [replace(mark, origin=Origin("import")) for mark in marks]
    assert summarize_split(survey, imported).beats == summarize_split(survey).beats


def test_a_beat_that_is_left_out_counts_for_nothing(normal):
    made, survey = normal
    wide = made.splits_ms > 25
    split = summarize_split(survey, [Label(time_s, time_s, "left out") for time_s in made.a2_s[wide]])
    assert [beat.reason is Reason.LEFT_OUT for beat in split.beats] == wide.tolist()
    assert split.median_split_ms == pytest.approx(np.median(made.splits_ms[~wide]), abs=1)
    assert not split.waveforms.components[wide].any()


def test_pursuit_explains_the_energy_of_a_clean_sound(normal):
    made, _ = normal
    assert (
        np.median([beat.explained for beat in measure_split(made.recording, made.segmentation, "pursuit").beats]) > 0.95
    )


def test_two_groups_are_told_from_one():
    rng = np.random.default_rng(0)
    quiet, loud = rng.normal((25, 1), (3, 0.1), (30, 2)), rng.normal((45, 3), (6, 0.5), (15, 2))
    clusters = find_clusters(np.vstack([loud, quiet]))
    assert clusters.distinct and clusters.members.tolist() == [1] * 15 + [0] * 30
    assert not find_clusters(quiet).distinct
    assert find_clusters(quiet[:3]) is None


def test_the_stack_is_aligned_on_a2(normal):
    split = summarize_split(normal[1])
    stack = stack_beats(split)
    assert np.ptp(np.abs(stack.image[:, :100]).argmax(axis=1)) <= 14
    view = close_up(split, stack, 5)
    assert view.time_ms[np.abs(view.components[0]).argmax()] == pytest.approx(0, abs=4)


def test_a_slowed_clip_is_longer_at_the_same_pitch():
    wave = np.exp(-((TIME_MS / 15) ** 2)) * np.cos(2 * np.pi * 0.12 * TIME_MS)
    usual, slow = (clip(wave, 2000, slow=slow).samples for slow in (False, True))
    assert slow @ slow / (usual @ usual) == pytest.approx(4, rel=0.05)
    assert np.fft.rfftfreq(len(slow), 1 / 2000)[np.abs(np.fft.rfft(slow)).argmax()] == pytest.approx(120, abs=3)
