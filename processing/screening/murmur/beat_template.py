"""The typical beat of a recording, in a form that neither gain nor the stethoscope's response changes."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import Float32
from processing.dsp.statistics import median
from processing.screening.murmur.beat_alignment import MOMENTS, Beats
from processing.segmentation.neural.features import CENTRES_HZ

MURMUR_BANDS = (CENTRES_HZ > 70) & (CENTRES_HZ < 650)
# Nothing counts that lies 75 dB under the sound as a whole, so an empty band and a file's rounding look alike.
FLOOR_SHARE = 3e-8
QUIET_MOMENTS = MOMENTS // 5
# A beat this much noisier than another has 1/e of its weight in `BeatTemplate.clean`.
NOISIER_DB = 1.5


@dataclass(frozen=True, eq=False)
class BeatTemplate:
    """The typical beat's levels. The first four fields have shape (moments, bands), in dB above `quiet`."""

    low: Float32
    """The mean of the third of the beats that are quietest at that moment: what never fails to recur."""
    middle: Float32
    high: Float32
    clean: Float32
    """The mean of the beats that breath, voices and rubbing touch least."""
    quiet: Float32
    """Each band in the quietest fifth of the cycle, in dB against the whole sound."""
    beats: int
    systole_s: float
    diastole_s: float
    """Both from centre to centre."""


def beat_template(power: Float32, beats: Beats) -> BeatTemplate:
    """Summarise `power`, the result of `beat_power` for `beats`, as the typical beat."""
    whole = median(power.reshape(len(power), -1).sum(axis=1) / MOMENTS) + np.float32(1e-20)
    levels = 10 * np.log10(power / whole + np.float32(FLOOR_SHARE))
    third = len(levels) // 3
    ranked = np.sort(levels, axis=0)
    thirds = ranked[: third or 1], ranked[third : len(ranked) - third], ranked[-(third or 1) :]
    low, middle, high = (each.mean(axis=0) for each in thirds)
    noise_db = (levels @ MURMUR_BANDS.astype(np.float32)).mean(axis=1) / np.float32(MURMUR_BANDS.sum())
    # The quietest third count alike, so that one beat in a dropout cannot stand for all.
    weight = np.exp(-np.maximum(noise_db - np.sort(noise_db)[third], 0) / NOISIER_DB)
    clean = (weight / weight.sum() @ levels.reshape(len(weight), -1)).reshape(MOMENTS, -1)
    quiet = np.sort(middle, axis=0)[:QUIET_MOMENTS].mean(axis=0)
    systole_s, diastole_s = median(np.diff(beats), axis=0).tolist()
    return BeatTemplate(
        low - quiet, middle - quiet, high - quiet, clean - quiet, quiet, len(beats), systole_s, diastole_s
    )
