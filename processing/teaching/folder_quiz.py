"""A quiz made at once from a folder of recordings. It asks only what their labels or their folders' names say."""

from pathlib import Path
from random import Random

from processing.annotations import Label
from processing.errors import InputError, reason
from processing.formats.circor_patients import patient_facts
from processing.formats.folders import RecordingEntry, find_recordings
from processing.labelling.names import MURMUR
from processing.progress import Progress, no_progress
from processing.synthesis import shipped_preset
from processing.synthesis.presets import shipped_presets
from processing.teaching.questions import (
    LEVELS,
    PHASE_EXAMPLES,
    Choice,
    Question,
    new_patient,
    phase_choices,
    tap_question_on,
)
from processing.teaching.quiz import QUESTION_KINDS, Quiz
from processing.teaching.quiz_file import QuizRecording, recording_question
from processing.teaching.recordings import condition_named, read_clip, spelled_out, suggest_wrong_choices
from processing.teaching.samples import Clip

MURMURS = ("systolic", "diastolic", "continuous")
NO_MURMUR = "no murmur"
# What labels can say of a recording: each finding's title, and the preset that is an example of it.
FINDINGS = {
    NO_MURMUR: ("No murmur", "normal"),
    "systolic": ("Systolic murmur", PHASE_EXAMPLES["systolic"]),
    "diastolic": ("Diastolic murmur", PHASE_EXAMPLES["diastolic"]),
    "continuous": ("Murmur in both phases", "patent-ductus-arteriosus"),
    "S3": ("Third sound (S3)", "s3-gallop"),
    "S4": ("Fourth sound (S4)", "s4-gallop"),
    "click": ("Click", "mid-systolic-click"),
    "opening snap": ("Opening snap", "opening-snap"),
    "rub": ("Rub", "pericarditis"),
}


def folder_quiz(folder: Path, level: int, seed: int, *, progress: Progress = no_progress) -> tuple[Quiz, list[str]]:
    """Return a quiz on up to ten recordings that `seed` picks, and a line for each recording that was skipped.

    Raises `InputError` if none can be used.
    """
    rng, entries = Random(seed), find_recordings([folder])
    rng.shuffle(entries)
    questions: list[Question] = []
    skipped = []
    for count, entry in enumerate(entries):
        progress(max(count / len(entries), len(questions) / len(QUESTION_KINDS)))
        try:
            questions.append(_question(entry, level, rng))
        except (InputError, OSError) as error:
            skipped.append(f"{entry.relative}: {reason(error)}")
        if len(questions) == len(QUESTION_KINDS):
            break
    if not questions:
        raise InputError(f"none of its recordings can be used ({skipped[0]})" if entries else "it has no recordings")
    return Quiz(f"{folder.name}, quiz {seed}", level, questions), skipped


def _question(entry: RecordingEntry, level: int, rng: Random) -> Question:
    clip = read_clip(entry.path, entry.site)
    presets, subject = shipped_presets(), entry.relative.as_posix()
    if condition_named(entry.path.parent.name, presets):
        diagnosis = spelled_out(entry.path.parent.name, presets)
        wrong = tuple(suggest_wrong_choices(diagnosis, (), presets, level))
        return recording_question(QuizRecording(clip, diagnosis, wrong), (), level, rng)
    found = _findings(entry, clip)
    if clip.s1_labels and (not found or (found == [NO_MURMUR] and rng.random() < 0.5)):
        return tap_question_on(subject, clip)
    if not found:
        raise InputError("its beats are unclear, and its folder is not named after a condition")
    right = rng.choice(found)
    if right in PHASE_EXAMPLES and rng.random() < 0.5:
        return Question("phase", FINDINGS[right][0], subject, clip, right, phase_choices(right, clip, level, rng))
    # Nothing that is also true of the recording may be offered as wrong.
    true = {*found, *(MURMURS if "continuous" in found else ()), *(() if set(found) & set(MURMURS) else [NO_MURMUR])}
    others = [key for key in FINDINGS if key not in true]
    offered = {right, *rng.sample(others, min(len(others), LEVELS[level].choices - 1))}
    choices = tuple(
        Choice(key, title, clip if key == right else new_patient(shipped_preset(example), level, rng))
        for key, (title, example) in FINDINGS.items()
        if key in offered
    )
    return Question("name", FINDINGS[right][0], subject, clip, right, choices)


def _findings(entry: RecordingEntry, clip: Clip) -> list[str]:
    """Labels without a murmur do not say that there is none. A CirCor patient's file does."""
    phases = {_phase(label, clip) for label in clip.labels if label.text == MURMUR}
    facts = patient_facts(entry.path.with_name(f"{entry.patient}.txt")) if entry.site else {}
    if not phases and entry.site in facts.get("Murmur locations", "").split("+"):
        phases = {phase for phase in PHASE_EXAMPLES if facts.get(f"{phase.title()} murmur timing", "nan") != "nan"}
    found = sorted({label.text for label in clip.labels if label.text in FINDINGS})
    if phases:
        return [phases.pop() if len(phases) == 1 else "continuous", *found]
    return found or ([NO_MURMUR] if facts.get("Murmur") == "Absent" else [])


def _phase(murmur: Label, clip: Clip) -> str:
    """By the sounds that its middle half lies between."""
    quarter_s = (murmur.end_s - murmur.start_s) / 4
    sounds = sorted((label.centre_s, label.text) for label in clip.labels if label.text in ("S1", "S2"))
    before = {
        next((text for centre_s, text in reversed(sounds) if centre_s <= time_s), "S2")
        for time_s in (murmur.start_s + quarter_s, murmur.centre_s, murmur.end_s - quarter_s)
    }
    return "continuous" if len(before) > 1 else "systolic" if before == {"S1"} else "diastolic"
