"""Analysing many recordings: where each result goes, the work on one, and the tables over all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from processing.analysis import analyze
from processing.analysis.results import (
    PROBABILITY_DIGITS,
    Summary,
    is_own_result,
    result_paths,
    rounded,
    summary,
    write_results,
)
from processing.errors import InputError, reason
from processing.formats.atomic import FileInUseError
from processing.formats.cells import write_table
from processing.formats.folders import RecordingEntry
from processing.formats.options import ReadOptions
from processing.formats.recordings import read_recording
from processing.screening import LESIONS, Murmur, PatientMurmur, RecordingSigns, assess_patient
from processing.screening.referral.pooling import SiteSigns
from processing.screening.referral.wording import reasons

RECORDING_COLUMNS = (
    *("recording", "patient", "site", "duration_s", "heart_rate_bpm", "quality"),
    *("murmur", "murmur_probability", "error", "file"),
)
PATIENT_COLUMNS = (
    *("patient", "murmur", "murmur_probability", "grade", "phase", "loudest_site", "advice", "folder"),
    *("refer", "refer_probability", *LESIONS, "pattern", "signs"),
)
UNREAD = RecordingSigns(Murmur("unknown", advice="A recording could not be read; see recordings.csv."))


@dataclass(frozen=True)
class Task:
    """One recording to analyse. It is sent to a worker process."""

    entry: RecordingEntry
    base: Path
    """Where its results go, without their suffix."""
    segmenter: str
    options: Mapping[str, Any]
    read_options: ReadOptions | None = None


@dataclass(frozen=True)
class TaskResult:
    """What the tables need of one recording, and the cause if it was refused."""

    summary: Summary = field(default_factory=dict)
    signs: RecordingSigns | None = None
    error: str = ""


def plan(
    entries: Sequence[RecordingEntry],
    out: Path,
    segmenter: str,
    options: Mapping[str, object],
    read_options: ReadOptions | None = None,
) -> list[Task]:
    """Make one task for each recording, with its results under `out`.

    Where two recordings share a stem, the later keeps its suffix in the name, or else gets a number.
    """
    taken: set[str] = set()
    tasks = []
    for entry in entries:
        folder, stem = out / entry.relative.parent, entry.path.stem
        names = chain((stem, entry.path.name), (f"{stem} ({number})" for number in count(2)))
        # Without case, since on Windows and macOS such names are one file.
        base = next(folder / name for name in names if str(folder / name).casefold() not in taken)
        taken.add(str(base).casefold())
        tasks.append(Task(entry, base, segmenter, options, read_options))
    return tasks


def run(task: Task) -> TaskResult:
    """Analyse one recording and write its results.

    An error is returned in the result, never raised: one bad file must not end a batch.
    """
    try:
        _spare_labels(task)
        recording = read_recording(task.entry.path, options=task.read_options)
        analysis = analyze(recording, task.segmenter, **task.options)
        content = summary(recording, analysis)
        problem = _in_use(write_results, task.base, analysis, content)
    except Exception as error:
        return TaskResult(error=reason(error))
    # The tables need no spans, and those of a large batch would fill the memory.
    kept = {column: content[column] for column in (*RECORDING_COLUMNS, "notes") if column in content}
    del kept["murmur"]
    return TaskResult(kept, replace(analysis.signs, murmur=replace(analysis.murmur, spans=())), problem)


def write_tables(out: Path, finished: Sequence[tuple[Task, TaskResult]]) -> list[str]:
    """Write recordings.csv and patients.csv. Returns a line for each that another program holds open."""
    rows = [
        {
            **outcome.summary,
            "recording": task.entry.path.stem,
            "patient": task.entry.patient,
            "site": task.entry.site,
            **_finding(outcome.signs.murmur if outcome.signs else None),
            "error": outcome.error,
            "file": task.entry.relative.as_posix(),
        }
        for task, outcome in finished
    ]
    examinations: dict[tuple[str, str], list[SiteSigns]] = {}
    for task, outcome in finished:
        entry = task.entry
        examinations.setdefault((entry.folder, entry.patient), []).append((entry.site, outcome.signs or UNREAD))
    patients = [_patient(*key, recordings) for key, recordings in examinations.items()]
    tables = (("recordings.csv", RECORDING_COLUMNS, rows), ("patients.csv", PATIENT_COLUMNS, patients))
    return [problem for name, *table in tables if (problem := _in_use(write_table, out / name, *table))]


def _in_use(write: Callable[..., None], *arguments: object) -> str:
    try:
        write(*arguments)
    except FileInUseError as error:
        return reason(error)
    return ""


def _patient(folder: str, name: str, recordings: Sequence[SiteSigns]) -> dict[str, object]:
    assessment = assess_patient(recordings)
    result = assessment.murmur
    return {
        "patient": name,
        **_finding(result),
        "grade": result.grade,
        "phase": result.loudest.phase if result.loudest and not result.loudest.phase_in_doubt else None,
        "loudest_site": result.loudest_site,
        "advice": assessment.advice or result.advice,
        "folder": folder,
        "refer": assessment.refer,
        "refer_probability": rounded(assessment.refer_probability, PROBABILITY_DIGITS),
        **{key: rounded(score, PROBABILITY_DIGITS) for key, score in assessment.scores.items()},
        "pattern": "; ".join(LESIONS[each.lesion] for each in assessment.patterns),
        "signs": " ".join(reasons(assessment)),
    }


def _finding(result: Murmur | PatientMurmur | None) -> dict[str, object]:
    if result is None:
        return {}
    return {"murmur": result.finding, "murmur_probability": rounded(result.probability, PROBABILITY_DIGITS)}


def _spare_labels(task: Task) -> None:
    """Beside a recording, a .tsv or .json of its name is somebody's labels."""
    existing = [path for path in result_paths(task.base) if path.exists()]
    if existing and task.base.parent.samefile(task.entry.path.parent) and not is_own_result(task.base):
        raise InputError(f"its results would replace {existing[0].name} beside it; choose another --out")
