"""The generator's chest rings differently after each A2, at about the time and height of a soft P2."""

import numpy as np
import pytest

from processing.split import measure_split
from processing.split.result import Reason
from processing.synthesis import synthesize
from tests.benchmarks.synthesis.generator import split_errors_ms


@pytest.mark.parametrize("seed", [0, 4])
def test_ringing_alone_is_no_split(seed):
    made = synthesize("single-s2", seed=seed)
    split = measure_split(made.recording, made.segmentation)
    assert (split.pattern, split.median_split_ms, split.reason) == ("single", None, Reason.SINGLE)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("p2", [0.45, 0.3])
def test_a_soft_p2_is_found_within_the_ringing(seed, p2):
    made = synthesize(p2=p2, seed=seed)
    split = measure_split(made.recording, made.segmentation)
    assert len(split.resolved) > 0.85 * len(made.beats) and np.median(np.abs(split_errors_ms(made, split))) < 1.5
    assert split.p2_a2_ratio == pytest.approx(p2 * 0.54, abs=0.04)
    assert np.median([beat.explained for beat in split.resolved]) > 0.8
