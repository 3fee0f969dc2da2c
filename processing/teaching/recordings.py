"""A teacher's real recordings: the clip that a question plays, and what their diagnosis means."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from processing.annotations import Label, Segmentation, State, state_between
from processing.chest import ALL_SITES
from processing.errors import InputError, reason
from processing.formats.folders import find_recordings
from processing.formats.labels import LabelFile
from processing.formats.labels.discovery import label_files_beside
from processing.formats.labels.work_status import confirmed_labels
from processing.formats.recordings import read_recording
from processing.labelling.cycle import labels_from_segmentation, segmentation_from_labels
from processing.labelling.names import PHASES, UNLABELLED
from processing.progress import Progress, no_progress
from processing.segmentation import segment
from processing.synthesis import Preset, findings_of, is_true_of
from processing.teaching.questions import LEVELS, MOST_QUESTIONS
from processing.teaching.samples import Clip

FEWEST_BEATS, MOST_BEATS = 4, 24
UNMARKED_CLIP_S = (2.0, 20.0)
NORMAL_TITLE = "Normal heart"
# Not taken from the presets' keywords, where MR finds three conditions.
SHORT_NAMES = {
    "normal": ("n", "healthy", "normal heart", "control", "controls"),
    "aortic-stenosis": ("as",),
    "aortic-regurgitation": ("ar", "aortic insufficiency"),
    "mitral-stenosis": ("ms",),
    "mitral-regurgitation": ("mr", "mitral insufficiency"),
    "mitral-valve-prolapse": ("mvp",),
    "tricuspid-regurgitation": ("tr",),
    "pulmonary-stenosis": ("ps", "pulmonic stenosis"),
    "ventricular-septal-defect": ("vsd",),
    "atrial-septal-defect": ("asd",),
    "patent-ductus-arteriosus": ("pda",),
    "hypertrophic-cardiomyopathy": ("hcm", "hocm"),
    "atrial-fibrillation": ("af", "afib"),
    "s3-gallop": ("s3",),
    "s4-gallop": ("s4",),
}
INNOCENT_WORDS = {"innocent", "benign", "functional"}


class NamedClip(NamedTuple):
    """A clip, with its file's name and the diagnosis that its folder gives."""

    name: str
    clip: Clip
    diagnosis: str
    """Empty where the folder's name gives none."""


def read_clip(path: Path, site: str | None = None) -> Clip:
    """Cut the longest run of beats, up to 24, from a recording. `site` is kept if it is one of `ALL_SITES`.

    The beats come from its labels, or else from the segmenter. With fewer than four in a row, the clip is its first
    20 s. The segmenter's marks are kept only if it rates the recording good, since a wrong S1 would teach a wrong
    timing. Raises `InputError` or `OSError` if the recording cannot be read, is silent, or is shorter than 2 s.
    """
    recording = read_recording(path)
    if recording.duration_s < UNMARKED_CLIP_S[0]:
        raise InputError(f"it is shorter than {UNMARKED_CLIP_S[0]:g} s")
    labels = _labels_beside(path)
    span_s = _longest_run_s(segmentation_from_labels(labels, recording.duration_s))
    if span_s is None:
        found = segment(recording)
        span_s = None if found.quality == "unusable" else _longest_run_s(found)
        labels = labels_from_segmentation(found) if span_s and found.quality == "good" else []
    span_s = span_s or (0.0, min(recording.duration_s, UNMARKED_CLIP_S[1]))
    clip = Clip.cut(recording.sound, [each for each in labels if each.text not in (*PHASES, UNLABELLED)], *span_s)
    if not clip.samples.any():
        raise InputError("it is silent")
    return replace(clip, synthetic=recording.synthetic, site=site if site in ALL_SITES else "")


def read_clips(
    paths: Sequence[Path], presets: Sequence[Preset], *, progress: Progress = no_progress
) -> tuple[list[NamedClip], list[str]]:
    """Return a clip of each recording in `paths`, which are files or folders, and a line for each that was refused.

    A recording in one of the folders takes its own folder's name as its diagnosis. A file that is given itself does
    so only if that name is one of `presets`. Raises `InputError` if there are no recordings, or too many for a quiz.
    """
    entries, clips, problems = find_recordings(paths), [], []
    if not 0 < len(entries) <= MOST_QUESTIONS:
        raise InputError(f"it holds {len(entries)} recordings, and a quiz takes from 1 to {MOST_QUESTIONS}")
    for count, entry in enumerate(entries):
        progress(count / len(entries))
        folder = entry.path.parent.name
        named = entry.path not in paths or condition_named(folder, presets)
        try:
            clip = read_clip(entry.path, entry.site)
            clips.append(NamedClip(entry.path.name, clip, spelled_out(folder, presets) if named else ""))
        except (InputError, OSError) as error:
            problems.append(f"{entry.relative}: {reason(error)}.")
    return clips, problems


def condition_named(diagnosis: str, presets: Sequence[Preset]) -> Preset | None:
    """Return the preset that a diagnosis names, by its title, its name or a usual abbreviation."""
    words = _words(diagnosis)
    named = (p for p in presets if words in _names(p))
    return next(named, None) if words else None


def spelled_out(diagnosis: str, presets: Sequence[Preset]) -> str:
    """Return the title of the condition that a diagnosis names, or else the diagnosis with its spaces tidied."""
    preset = condition_named(diagnosis, presets)
    if preset is None:
        return " ".join(diagnosis.replace("_", " ").split())
    return NORMAL_TITLE if preset.name == "normal" else preset.title


def suggest_wrong_choices(diagnosis: str, others: Sequence[str], presets: Sequence[Preset], level: int) -> list[str]:
    """Suggest wrong choices for a real recording, first from `others`: the other diagnoses in its quiz.

    For a diagnosis that mentions known conditions, such as "severe AS + AR", they are not true of any of their presets.
    Nothing is known of any other diagnosis, so it is set against a normal heart and the other unknown ones. A real
    patient may have more than is diagnosed, so the teacher must check them.
    """
    others = list(dict.fromkeys(others))
    if diagnosis in others:
        # Each takes those that follow it. If all took the first few, the odd choice out would be the right one.
        place = others.index(diagnosis)
        others = others[place + 1 :] + others[:place]
    known, words = _mentioned(diagnosis, presets), set(_words(diagnosis))
    unknown = [each for each in others if not _mentioned(each, presets) and _words(each)]
    if not known:
        distinct = [each for each in unknown if not (words <= set(_words(each)) or words >= set(_words(each)))]
        titles = [NORMAL_TITLE, *distinct]
    else:
        healthy = all("healthy" in findings_of(each.patient) for each in known)

        def is_false(other: Preset) -> bool:
            return not any(other == each or is_true_of(other, each.patient) for each in known)

        # A lone sign, such as an S3 or a loud P2, is too often true of a real patient to be called wrong unasked.
        murmurs = [each for each in presets if each.patient.murmurs and each.level == 1]
        murmurs.sort(key=lambda each: each.name not in known[0].confused_with)
        offered = {title: _mentioned(title, presets) for title in (*others, NORMAL_TITLE)}
        offered |= {each.title: [each] for each in murmurs}
        fair = [spelled_out(title, presets) for title, named in offered.items() if named and all(map(is_false, named))]
        titles = [*(unknown if healthy else ()), *fair]
    return list(dict.fromkeys(titles))[: LEVELS[level].choices - 1]


def _mentioned(diagnosis: str, presets: Sequence[Preset]) -> list[Preset]:
    """The condition that a diagnosis names, or else the abnormal ones that are named within it."""
    if preset := condition_named(diagnosis, presets):
        return [preset]
    words = _words(diagnosis)
    phrase = f" {' '.join(words)} "
    return [
        each
        for each in presets
        if (each.name != "normal" and any(f" {' '.join(name)} " in phrase for name in _names(each)))
        or (each.name == "pulmonary-flow-murmur" and INNOCENT_WORDS.intersection(words))
    ]


def _names(preset: Preset) -> tuple[tuple[str, ...], ...]:
    return tuple(map(_words, (preset.title, preset.name, *SHORT_NAMES.get(preset.name, ()))))


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def _labels_beside(audio: Path) -> Sequence[Label]:
    """What a person confirmed in Annotate, or else the label file that says the most."""
    if confirmed := confirmed_labels(audio):
        return confirmed
    readable = [each.labels for each in label_files_beside(audio).values() if isinstance(each, LabelFile)]
    return max(readable, key=lambda labels: len({label.text for label in labels}), default=())


def _longest_run_s(segmentation: Segmentation) -> tuple[float, float] | None:
    """The first and the last S1 of the most beats in a row."""
    runs: list[list[float]] = [[]]
    for sound, following in pairwise(segmentation.sounds):
        if sound.state is State.S1:
            runs[-1].append(sound.start_s)
        broken = any(sound.end_s < gap.end_s and gap.start_s < following.start_s for gap in segmentation.unreadable)
        if broken or state_between(sound, following) is State.UNSURE:
            runs.append([])
    run = max(runs, key=len)[: MOST_BEATS + 1]
    return (run[0], run[-1]) if len(run) > FEWEST_BEATS else None
