"""Combine the murmur networks, the segmenter's output and the measured energy into one logit for each phase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.screening.murmur import network
from processing.screening.murmur.description import envelops_s2_db
from processing.screening.murmur.features import MurmurFeatures
from processing.screening.murmur.network import Weights

# Not fitted: the segmenter was trained on most of the people who would fit it, and would seem better than it is.
SEGMENTER_SHARE = 0.4
# What recurs in a normal diastole stays under the sum of these, the second divided by the root of the beats.
NORMAL_DIASTOLE_DB, SAMPLING_ERROR_DB = 4.5, 5.0
# Each dB more or less than that counts as one in the log odds, within these limits.
LIMITS_DB = (-2.0, 4.0)
# A low or presystolic rumble escapes that measure, but not the outline. That of healthy adults stays under this.
NORMAL_CONTRAST_DB = 13.0
# An outline that stands this far above the background is a murmur, whatever its pitch.
PLAIN_CONTRAST_DB = 20.0
# Where the networks lean against a continuous murmur by less than this, its measured outline decides.
POSSIBLY_CONTINUOUS, ENVELOPS_DB = -3.5, 4.0


@dataclass(frozen=True, eq=False)
class Scores:
    """The murmur scores of one stretch of beats, as log odds that are not yet calibrated."""

    systolic: float
    diastolic: float
    outputs: NDArray[np.float32]
    """The networks' mean, in the columns that `network` names."""
    features: MurmurFeatures

    @property
    def murmur(self) -> float:
        return max(self.systolic, self.diastolic)

    @property
    def continuous(self) -> bool:
        log_odds, outlines = float(self.outputs[network.CONTINUOUS]), self.features.outlines
        return log_odds > 0 or (
            log_odds > POSSIBLY_CONTINUOUS and envelops_s2_db(outlines["systolic"], outlines["diastolic"]) > ENVELOPS_DB
        )

    @property
    def doubts(self) -> tuple[float, ...]:
        """Signs that a murmur cannot be ruled out, each of about unit size. The last is `murmur`."""
        features = self.features
        return float(self.outputs[network.DOUBT]), -features.certainty, -features.headroom_db / 5, self.murmur


def score(features: MurmurFeatures, networks: Sequence[Weights]) -> Scores:
    """Score one stretch of beats, with the mean output of `networks`."""
    cells, facts = network.inputs_of(features.template)
    patches = network.patches_of(cells[None])
    outputs = np.mean([network.forward(weights, patches, facts[None])[0] for weights in networks], axis=0)
    systolic = (1 - SEGMENTER_SHARE) * float(outputs[network.SYSTOLIC]) + SEGMENTER_SHARE * features.systolic_frames
    return Scores(
        # A negative contrast means that systole is inaudibly quiet, as after a gate or in synthetic sound.
        systolic=systolic + max(min(features.outlines["systolic"].contrast_db, 0) / 2, -LIMITS_DB[1]),
        diastolic=float(outputs[network.DIASTOLIC]) + _measured_diastole(features),
        outputs=outputs,
        features=features,
    )


def _measured_diastole(features: MurmurFeatures) -> float:
    """The log odds that the energy in diastole adds to the networks'."""
    excess_db = features.diastolic_db - NORMAL_DIASTOLE_DB - SAMPLING_ERROR_DB / len(features.beats) ** 0.5
    contrast_db = features.outlines["diastolic"].contrast_db
    # In noise-free sound the tail of an S3 or S4 stands far above the silence, though nobody could hear it.
    most = LIMITS_DB[1] if contrast_db > 0 else 0.0
    measured = min(max(excess_db, (contrast_db - NORMAL_CONTRAST_DB) / 2, LIMITS_DB[0]), most)
    return measured + min(max(contrast_db - PLAIN_CONTRAST_DB, 0) / 2, LIMITS_DB[1])


def leading(stretches: Sequence[Scores]) -> Scores:
    """Return the stretch that stands for a recording.

    It is the highest-scoring one after the top tenth, which may score high by chance.
    """
    return sorted(stretches, key=lambda each: -each.murmur)[len(stretches) // 10]
