"""The test of whether a split follows the breath."""

import numpy as np

from processing.recording import Recording
from processing.split.cycles import measure_cycles
from processing.split.periodicity import follows_breathing
from tests.signals import heart

BEATS = 24
TIMES_S = 0.6 * np.arange(BEATS)


def share_that_follows(following):
    """Breaths too uneven for the periodogram, which show in the cycle and the breath sounds but not in S1."""
    found = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        breath = np.sin(np.cumsum(rng.uniform(0.3, 2.8, BEATS)))
        cues = breath[:, None] * (-1, 0, 1) + 0.7 * rng.standard_normal((BEATS, 3))
        found.append(follows_breathing(TIMES_S, following * breath + 0.5 * rng.standard_normal(BEATS), cues))
    return np.mean(found)


def test_uneven_breathing_is_found_by_its_cues():
    assert share_that_follows(1) >= 0.85


def test_scatter_seldom_passes_for_breathing():
    assert share_that_follows(0) <= 0.15


def test_breath_sounds_are_measured_before_each_s2():
    recording, sounds = heart(12)
    time_s = np.arange(recording.channels.shape[1]) / recording.rate_hz
    hiss = 0.05 * np.random.default_rng(0).standard_normal(len(time_s)) * (time_s > 6)
    places = np.array([index for index, sound in enumerate(sounds) if sound.state == 3])
    _, cues = measure_cycles(Recording.from_samples(recording.sound.samples + hiss, recording.rate_hz), sounds, places)
    s2_s = np.array([sounds[index].centre_s for index in places])
    assert cues.breath_sound_level[s2_s > 6.5].min() > 2 * cues.breath_sound_level[s2_s < 6].max()
