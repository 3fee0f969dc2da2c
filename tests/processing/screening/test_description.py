"""Timing and shape, named from given outlines."""

import numpy as np
import pytest

from processing.screening.murmur.description import describe
from processing.screening.murmur.outline import MurmurOutline


def outline(levels_db, level_db):
    places = np.linspace(0.12, 0.92, 60)
    levels_db = np.interp(places, np.linspace(0.12, 0.92, len(levels_db)), levels_db)
    return MurmurOutline(places, 0.3, 10 ** (levels_db / 20), levels_db, 20.0, level_db, np.ones(5))


@pytest.mark.parametrize(
    ("levels_db", "level_db", "timing", "shape"),
    [
        ((-1, 0, -1, 0, -1), -15, "holosystolic", "plateau"),
        ((-8, -1, 0, -1, -2), -20, "holosystolic", "plateau"),
        ((-4, -1, 0, -2, -5), -20, "holosystolic", "plateau"),
        ((-4, -1, 0, -2, -5), -3, "holosystolic", "diamond"),
        ((-25, -6, 0, -6, -25), -15, "mid-systolic", "diamond"),
        ((-20, -12, -4, 0, -1), -8, "late-systolic", "diamond"),
        ((-40, -40, -20, -6, 0), -15, "late-systolic", "crescendo"),
        ((0, -4, -15, -30, -40), -15, "early-systolic", "decrescendo"),
    ],
)
def test_a_systolic_outline_is_named(levels_db, level_db, timing, shape):
    named = describe(outline(levels_db, level_db), "systolic", "medium")
    assert (named.timing, named.shape) == (timing, shape)
