"""The segmenter network's probabilities for each frame of a recording."""

import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.annotations import FramePredictions, Segmentation
from processing.errors import InputError
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress, no_progress, part
from processing.recording import Recording, Trace
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames, band_power
from processing.segmentation.neural.model import HEART, MURMUR, SegmenterModel, load_model
from processing.segmentation.neural.periodic import find_repetition

CHECKED_SAMPLES = 1_000_000
# Averaging is tried on a clip that is probably a heart, where the network is less sure than this of the phases.
SURE_STATES = 0.92
PROBABLE_HEART = 0.5
LONGEST_CLIP_S = 120


def predict_frames(
    recording: Recording,
    *,
    model: Path | str | None = None,
    known: FramePredictions | None = None,
    progress: Progress = no_progress,
) -> FramePredictions:
    """Compute band powers and the network's probabilities, 100 times a second.

    `model` is a file from `precordium train`; the shipped one by default. `known` is an earlier result, such as
    `Segmentation.frames`: it is returned as it is if it came from the same sound and model.
    Raises `InputError` for a bad model file, or for samples that are not finite.
    """
    network, samples = load_model(model), recording.sound.samples
    source = recording.rate_hz, len(samples), zlib.crc32(samples[:: 1 + len(samples) // CHECKED_SAMPLES].tobytes())
    if known and (known.weights, known.source) == (network.digest, source):
        return known
    progress(0.0)
    if not np.isfinite(samples.sum(dtype=np.float64)):
        raise InputError("the recording holds samples that are not numbers")
    trace = analysis_trace(recording) if recording.channels.size else Trace(np.zeros(0, np.float32), 1.0)
    power = band_power(trace.samples, part(progress, 0.05, 0.2))
    plain = network.probabilities(power, part(progress, 0.2, 1))
    probabilities = _denoised(network, power, plain)
    trace.samples.flags.writeable = power.flags.writeable = probabilities.flags.writeable = False
    return FramePredictions(trace, power, probabilities, network.digest, source, averaged=probabilities is not plain)


def _denoised(network: SegmenterModel, power: Frames, probabilities: Frames) -> Frames:
    """Read a strictly periodic sound again with its noise averaged out, if that leaves the network surer."""
    if not 0 < len(power) <= LONGEST_CLIP_S * FRAME_RATE_HZ or probabilities[:, HEART].mean() < PROBABLE_HEART:
        return probabilities
    sureness = probabilities[:, :HEART].max(axis=1).mean()
    if sureness >= SURE_STATES or (repetition := find_repetition(power)) is None:
        return probabilities
    again = repetition.agreed(network.probabilities(repetition.power, no_progress))
    # Averaging smooths noise into something like a murmur.
    again[:, MURMUR] = probabilities[:, MURMUR]
    return again if again[:, :HEART].max(axis=1).mean() > sureness else probabilities


def with_frames(recording: Recording, segmentation: Segmentation, progress: Progress = no_progress) -> Segmentation:
    """Return `segmentation` carrying the shipped model's frames of `recording`, computing them only if it has none."""
    frames = predict_frames(recording, known=segmentation.frames, progress=progress)
    return segmentation if frames is segmentation.frames else replace(segmentation, frames=frames)
