"""Model files: opening one, refusing a wrong one, and running it over a recording of any length."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from importlib import resources
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from processing.dsp.inference import open_session
from processing.errors import InputError, reason
from processing.progress import Progress
from processing.segmentation.neural.features import FEATURES, Frames, network_input

FORMAT_KEY = "precordium_model_format"
FORMAT_VERSION = 2
LARGEST_FILE_BYTES = 50_000_000

# The network's outputs for a frame: the four states in order, then whether it holds a heart, a murmur, and each extra
# sound.
S1, SYSTOLE, S2, DIASTOLE, HEART, MURMUR, S3, S4, CLICK, SNAP = range(10)
OUTPUTS = 10
# Format 1 has no extra sounds.
OUTPUTS_OF_FORMAT = {1: 6, 2: OUTPUTS}
FRAME_MULTIPLE = 4

# The network reads equal stretches, none longer than in training. On the tune group, a wider overlap gains little.
STRETCH_FRAMES = 1024
OVERLAP_FRAMES = 128
# The recurrent layers run a fifth faster on a few stretches together.
STRETCHES_AT_ONCE = 4


@dataclass(frozen=True)
class SegmenterModel:
    """An opened model file."""

    session: Any
    digest: str
    """Names these exact weights in a result."""

    def logits(self, features: Frames) -> Frames:
        """Run the network on stretches of one length: from (stretches, frames, bands) to (…, …, outputs)."""
        frames = features.shape[1]
        padded = features.take(np.arange(frames + -frames % FRAME_MULTIPLE), axis=1, mode="clip")
        # A model file may take only one stretch at a time.
        batches = padded[:, None] if self.session.get_inputs()[0].shape[0] == 1 else [padded]
        return np.concatenate([self.session.run(None, {"features": each})[0][:, :frames] for each in batches])

    def probabilities(self, power: Frames, progress: Progress) -> Frames:
        """Run the network on a recording's band powers, and return probabilities with shape (frames, `OUTPUTS`).

        Outputs that the model lacks are 0.
        """
        frames = len(power)
        stretches = max(ceil((frames - OVERLAP_FRAMES) / (STRETCH_FRAMES - OVERLAP_FRAMES)), min(frames, 1))
        length = ceil((frames - OVERLAP_FRAMES) / max(stretches, 1)) + OVERLAP_FRAMES
        # Time runs along the last axis while they are summed, which NumPy does several times faster.
        total, weight = np.zeros((OUTPUTS, frames), np.float32), np.zeros(frames, np.float32)
        # A frame near the edge of a stretch has half the context, so it gets less weight.
        taper = np.minimum(np.arange(1, length + 1, dtype=np.float32), np.arange(length, 0, -1, dtype=np.float32)) ** 2
        starts = np.linspace(0, frames - length, stretches).astype(int)
        for done in range(0, stretches, STRETCHES_AT_ONCE):
            spans = [slice(start, start + length) for start in starts[done : done + STRETCHES_AT_ONCE]]
            batch = self.logits(np.stack([network_input(power[span]) for span in spans]))
            for span, logits in zip(spans, batch.transpose(0, 2, 1).copy(), strict=True):
                total[: len(logits), span] += taper * _probabilities(logits)
                weight[span] += taper
                progress(span.stop / frames)
        progress(1.0)
        total /= weight
        return total.T


def model_bytes(path: Path | str | None = None) -> bytes:
    """Read a model file; the shipped one by default. Raises `InputError` if it is unreadable or too large."""
    if path is None:
        return (resources.files("resources") / "models" / "segmenter.onnx").read_bytes()
    path = Path(path)
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size > LARGEST_FILE_BYTES):
            raise _not_a_model(path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model {path.name}: {reason(error)}") from error


def load_model(path: Path | str | None = None) -> SegmenterModel:
    """Open a model that `precordium train` wrote; the shipped one by default. Raises `InputError` for anything else."""
    return _shipped() if path is None else _open(model_bytes(path), Path(path).name)


@lru_cache(maxsize=1)
def _shipped() -> SegmenterModel:
    return _open(model_bytes(), "segmenter.onnx")


@lru_cache(maxsize=2)
def _open(content: bytes, name: str) -> SegmenterModel:
    # onnxruntime's errors share no base class but Exception.
    try:
        session = open_session(content)
        version = int(session.get_modelmeta().custom_metadata_map[FORMAT_KEY])
    except Exception as error:
        raise _not_a_model(name) from error
    if version > FORMAT_VERSION:
        raise InputError(f"the model {name} has format {version}, which needs a newer Precordium")
    model = SegmenterModel(session, hashlib.sha256(content).hexdigest()[:12])
    try:
        trial = model.logits(np.zeros((2, 16, FEATURES), np.float32))
    except Exception as error:
        raise _not_a_model(name) from error
    if trial.shape != (2, 16, OUTPUTS_OF_FORMAT.get(version)) or not np.isfinite(trial).all():
        raise _not_a_model(name)
    return model


def _not_a_model(name: str) -> InputError:
    return InputError(f"{name} is not a model made by `precordium train`, or it is damaged")


def _probabilities(logits: Frames) -> Frames:
    odds = np.exp(np.clip(logits, -40, 40))
    odds[:HEART] /= odds[:HEART].sum(axis=0)
    odds[HEART:] /= 1 + odds[HEART:]
    return odds
