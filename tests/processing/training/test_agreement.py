"""Marks for unmarked recordings."""

import numpy as np

from processing.annotations import State
from processing.preprocessing.normalization import analysis_trace
from processing.training.example import Example
from processing.training.segmenter.agreement import agreed_examples
from tests.signals import heart


def unmarked(samples):
    return Example(samples.astype(np.float32), np.empty((0, 3)), "non-cardiac", murmur=False)


def test_a_clear_heart_gets_its_true_marks_and_noise_gets_none():
    recording, sounds = heart()
    samples = analysis_trace(recording).samples
    noise = np.random.default_rng(0).standard_normal(len(samples))
    (example,) = agreed_examples([unmarked(noise), unmarked(samples)], None, seed=0)
    states = example.states_at(np.array([sound.centre_s for sound in sounds]))
    marked = states != State.UNSURE
    assert marked.mean() > 0.8 and (states == [sound.state for sound in sounds])[marked].all()
    assert example.murmur is None
