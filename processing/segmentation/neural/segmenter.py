"""The default segmenter: a small network names each frame, and a decoder that knows durations makes beats of them.

docs/methods/segmenter-model-card.md says how it was trained and how well it does.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from processing.annotations import FramePredictions, Quality, Segmentation, Sound, State
from processing.dsp.arrays import Float64
from processing.dsp.runs import runs
from processing.progress import Progress, no_progress, part
from processing.recording import Recording
from processing.segmentation.neural import quality
from processing.segmentation.neural.candidates import candidates
from processing.segmentation.neural.contrast import is_metronome, without_missing_ends
from processing.segmentation.neural.decoder import decode
from processing.segmentation.neural.faults import find_faults
from processing.segmentation.neural.features import FRAME_RATE_HZ, Frames
from processing.segmentation.neural.inference import predict_frames
from processing.segmentation.neural.model import S1, S2
from processing.segmentation.neural.order import exchanged, weigh_order

VERSION = "3"
SHORTEST_S = 0.5
# How many of a person's labels in a row must contradict the network before it is taken to have S1 and S2 exchanged.
CONTRADICTING_SOUNDS = 2
RHYTHM_BREAK_RATIO = 1.4


def segment(
    recording: Recording,
    *,
    progress: Progress = no_progress,
    model: Path | str | None = None,
    fixed: Sequence[Sound] = (),
    frames: FramePredictions | None = None,
) -> Segmentation:
    """Find S1 and S2, the stretches that cannot be read, and the recording's quality.

    `model` is a file from `precordium train`. `fixed` sounds are a person's labels: they come back unchanged, and the
    others are fitted around them. An unusable recording has no sounds but those. `frames` from an earlier result spare
    running the network again. If the recording has an ECG, it says which of the two sounds is S1. Raises `InputError`
    if `model` is not a model file.
    """
    frames = predict_frames(recording, model=model, known=frames, progress=part(progress, 0, 0.9))
    fixed = sorted(fixed, key=lambda sound: sound.start_s)
    probabilities, duration_s = frames.probabilities, recording.duration_s
    sounds, spans, verdict = read_beats(probabilities, (), duration_s, part(progress, 0.9, 0.95))
    order = weigh_order(sounds, probabilities, frames.power, _qrs_onsets_s(recording), averaged=frames.averaged)
    cleared = without_missing_ends(probabilities, frames.power, sounds)
    if is_metronome(frames.power, sounds):
        cleared = np.zeros_like(probabilities)
    if fixed or order.exchange or cleared is not None:
        probabilities = probabilities if cleared is None else cleared
        probabilities = exchanged(probabilities) if order.exchange else probabilities
        sounds, spans, verdict = read_beats(probabilities, fixed, duration_s, part(progress, 0.95, 1))
    result = Segmentation(
        tuple(sounds),
        duration_s,
        method="learned",
        version=VERSION,
        parameters={"model": "default" if model is None else Path(model).name, "weights": frames.weights},
        unreadable=quality.explain(spans, recording.sound, frames.trace),
        quality=verdict,
        frames=frames,
        order_in_doubt=order.in_doubt and len(fixed) < CONTRADICTING_SOUNDS,
        faults=find_faults(recording, frames.trace, sounds),
    )
    progress(1.0)
    return result


def read_beats(
    probabilities: Frames, fixed: Sequence[Sound], duration_s: float, progress: Progress
) -> tuple[Sequence[Sound], list[tuple[float, float]], Quality]:
    """Decode the network's output into the sounds, the unreadable spans in seconds, and the quality.

    `fixed` is as for `segment`.
    """
    mask = np.ones(len(probabilities), dtype=bool)
    if duration_s < SHORTEST_S:
        return fixed, quality.unreadable_spans(mask, fixed, duration_s), "unusable"
    readable = ~quality.unreadable_frames(probabilities)
    probabilities = _following_labels(probabilities, readable, fixed, part(progress, 0, 0.5))
    sounds = decode(_candidates(probabilities, readable), fixed, part(progress, 0.5, 1))
    verdict = quality.judge(sounds, probabilities)
    if verdict == "unusable":
        return fixed, quality.unreadable_spans(mask, fixed, duration_s), verdict
    return sounds, quality.unreadable_spans(~readable, sounds, duration_s), verdict


def _qrs_onsets_s(recording: Recording) -> Float64 | None:
    if recording.ecg is None:
        return None
    # Imported late: scipy.signal takes as long to load as thirty recordings take to analyse.
    from processing.segmentation.ecg.qrs import qrs_onsets

    return qrs_onsets(recording.ecg)


def _candidates(probabilities: Frames, readable: NDArray[np.bool_]) -> list[Sound]:
    return [
        sound
        for column, state in ((S1, State.S1), (S2, State.S2))
        for sound in candidates(probabilities[:, column], state)
        if readable[_frame(sound, probabilities)]
    ]


def _following_labels(
    probabilities: Frames, readable: NDArray[np.bool_], fixed: Sequence[Sound], progress: Progress
) -> Frames:
    """Exchange S1 and S2 around labels that say the network has them the wrong way round.

    A person then corrects one beat, not every beat. The exchange reaches halfway to the next label that agrees, or to
    a break in the network's rhythm, since that is where it may have changed from one reading to the other.
    """
    frames = np.array([_frame(sound, probabilities) for sound in fixed], dtype=np.intp)
    rivals = np.array([S2 if sound.state == State.S1 else S1 for sound in fixed], dtype=np.intp)
    wrong = [run for run in runs(probabilities[frames, rivals] > 0.5) if run[1] - run[0] >= CONTRADICTING_SOUNDS]
    if not wrong:
        return probabilities
    borders = [0, *((frames[:-1] + frames[1:]) // 2), len(probabilities)]
    breaks = _rhythm_breaks(decode(_candidates(probabilities, readable), (), progress))
    result = probabilities.copy()
    for first, stop in wrong:
        span = slice(
            breaks[breaks < frames[first]].max(initial=borders[first]),
            breaks[breaks > frames[stop - 1]].min(initial=borders[stop]),
        )
        result[span] = exchanged(probabilities[span])
    return result


def _rhythm_breaks(sounds: Sequence[Sound]) -> NDArray[np.intp]:
    """The frames between sounds that do not alternate, or that lie much nearer or further apart than a beat before."""
    centres = np.array([sound.centre_s for sound in sounds]) * FRAME_RATE_HZ
    gaps = np.diff(centres)
    broken = np.diff([sound.state for sound in sounds]) == 0
    broken[2:] |= np.maximum(gaps[2:], gaps[:-2]) > RHYTHM_BREAK_RATIO * np.minimum(gaps[2:], gaps[:-2])
    frames: NDArray[np.intp] = (centres[:-1] + gaps / 2)[broken].astype(np.intp)
    return frames


def _frame(sound: Sound, probabilities: Frames) -> int:
    return min(max(int(sound.centre_s * FRAME_RATE_HZ), 0), len(probabilities) - 1)
