"""Fitting SRBF's network, and the reference examples by which S1 and S2 are classified from their shape."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import distance
from sklearn.cluster import KMeans
from sklearn.linear_model import Ridge

from processing.annotations import Sound, State
from processing.dsp.arrays import Float32, Float64
from processing.errors import InputError
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.progress import Progress, no_progress
from processing.recording import Recording, Trace
from processing.segmentation.moukadem import srbf, sse
from processing.segmentation.moukadem.classification import shape_difference
from processing.segmentation.moukadem.parameters import Parameters
from processing.segmentation.moukadem.shape_features import SHAPES
from processing.segmentation.moukadem.smatrix import FRAME_RATE_HZ, high_passed_trace, s_matrix
from processing.training.example import Example

FRAMES_A_RECORDING = 200
CENTRES = 32
# A unit reaches this many times as far as its nearest neighbour lies.
OVERLAP = 2.0
RIDGE = 1.0
# A located sound is the labelled one when their centres are this close.
TOLERANCE_S = 0.06
FEWEST_RECORDINGS = 5


def fit_segmenters(examples: Sequence[Example], progress: Progress = no_progress, seed: int = 0) -> Parameters:
    """Fit SRBF's network, and the reference examples that classify S1 and S2 by shape, on labelled recordings.

    Returns the arrays by name. Raises `InputError` if fewer than `FEWEST_RECORDINGS` have usable S1 and S2 labels.
    """
    rng = np.random.default_rng(seed)
    inputs, targets = [], []
    differences: dict[str, list[Float64]] = {naming: [] for naming in SHAPES}
    for done, example in enumerate(examples):
        progress(done / len(examples))
        recording = Recording.from_samples(example.samples, ANALYSIS_RATE_HZ)
        trace = high_passed_trace(recording)
        described, wanted = _frames(trace, example)
        chosen = rng.permutation(len(wanted))[:FRAMES_A_RECORDING]
        inputs.append(described[chosen])
        targets.append(wanted[chosen])
        # The paper also learns from the sounds that SSE found, less the wrong ones.
        confirmed = [sound for sound in sse.segment(recording).sounds if _is_labelled(sound, example)]
        for naming, known in differences.items():
            if (difference := shape_difference(trace, confirmed, naming)) is not None:
                known.append(difference)
    if min(map(len, differences.values())) < FEWEST_RECORDINGS:
        raise InputError(f"fitting needs at least {FEWEST_RECORDINGS} recordings with S1 and S2 labelled")
    parameters = _network(np.concatenate(inputs), np.concatenate(targets), seed) | differences
    return {name: np.asarray(values, np.float32) for name, values in parameters.items()}


def _frames(trace: Trace, example: Example) -> tuple[Float32, Float32]:
    """The descriptors and targets of the labelled frames."""
    inputs = srbf.descriptors(s_matrix(trace, no_progress))
    targets = np.full(len(inputs), np.nan, np.float32)
    for start_s, end_s, state in example.rows[example.rows[:, 2] != State.UNSURE]:
        targets[round(start_s * FRAME_RATE_HZ) : round(end_s * FRAME_RATE_HZ)] = state in (State.S1, State.S2)
    known = ~np.isnan(targets)
    return inputs[known], targets[known]


def _is_labelled(sound: Sound, example: Example) -> bool:
    centres_s = example.rows[example.rows[:, 2] == sound.state, :2].mean(axis=1)
    return bool((np.abs(centres_s - sound.centre_s) <= TOLERANCE_S).any())


def _network(inputs: Float32, targets: Float32, seed: int) -> dict[str, Float32]:
    centres = KMeans(CENTRES, random_state=seed).fit(inputs).cluster_centers_
    widths = OVERLAP * np.sort(distance.cdist(centres, centres), axis=1)[:, 1]
    hidden = srbf.activations(inputs, centres, widths).astype(np.float64)
    return {
        "centres": centres,
        "widths": widths,
        "weights": Ridge(RIDGE, fit_intercept=False).fit(hidden, targets).coef_,
    }
