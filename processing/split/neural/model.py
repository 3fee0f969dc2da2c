"""Running the split network: for each S2, the probability of each split and of none."""

from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from scipy import fft

from processing.dsp.arrays import Array
from processing.dsp.inference import open_session
from processing.split.neural.features import WINDOW, split_features

STEP_MS = 2
SPLITS_MS = np.arange(10, 101, STEP_MS)


@dataclass(frozen=True, eq=False)
class SplitPrediction:
    """The network's output, one row a beat. The last axis of `probabilities` is "no split", then `SPLITS_MS`."""

    probabilities: Array
    """Shape (beats, places, 1 + splits), where a place is a time of the earlier component. A beat's sum to 1."""
    places_ms: Array
    """From the window's middle: (beats, places)."""
    log_heights: Array
    """Of the earlier and of the later component, were it at that place: (beats, places, 2). Only ratios count."""


@cache
def _session() -> Any:
    return open_session((resources.files("resources") / "models" / "split.onnx").read_bytes())


def predict_splits(samples: Array) -> SplitPrediction:
    """Run the network on the S2s of one recording, given as (beats, samples) in windows of 256 ms."""
    features = split_features(fft.irfft(fft.rfft(samples)[:, : WINDOW // 2 + 1]))
    pairs, single, log_heights = (each[0] for each in _session().run(None, {"features": features.values[None]}))
    logits = np.concatenate([single[..., None], pairs], axis=-1)
    odds = np.exp(np.maximum(logits - logits.max(axis=(1, 2), keepdims=True), -40))
    places_ms = features.start_ms[:, None] + STEP_MS * np.arange(logits.shape[1])
    return SplitPrediction(odds / odds.sum(axis=(1, 2), keepdims=True), places_ms, log_heights)
