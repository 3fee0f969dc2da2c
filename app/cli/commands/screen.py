"""`precordium screen`: Visagie's normal or abnormal screen, and its features."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.cases import takes_cases
from app.cli.messages import ANY_PATH, REFUSED, progress_bar, refusing, say
from app.cli.reader_flags import reader_options
from processing.errors import InputError, reason
from processing.formats.folders import RecordingEntry, find_recordings, group_by_patient
from processing.formats.options import ReadOptions
from processing.segmentation import DEFAULT_SEGMENTER, SEGMENTERS, segment

if TYPE_CHECKING:
    from processing.screening.visagie.model import VisagieModel


@click.command("screen")
@click.argument("paths", metavar="PATH…", nargs=-1, required=True, type=ANY_PATH)
@click.option("--out", required=True, type=ANY_PATH, metavar="FILE.csv", help="The table to write.")
@click.option("--model", "model_path", type=ANY_PATH, metavar="FILE.json", help="A model from `precordium fit screen`.")
@click.option("--segmenter", type=click.Choice(list(SEGMENTERS)), default=DEFAULT_SEGMENTER, show_default=True)
@reader_options
@takes_cases
def command(
    paths: tuple[Path, ...], out: Path, model_path: Path | None, segmenter: str, read_options: ReadOptions
) -> None:
    """Visagie's screen and its features, one row a recording. For research only.

    It is often wrong, and must not guide care. Cycles come from the ECG where there is one, else from the segmenter.
    A model from `fit screen --by-patient` gives one row a patient.
    """
    from processing.formats.recordings import read_recording
    from processing.screening.visagie.model import read_model
    from processing.screening.visagie.screen import Screen, screen, write_screens

    if out.suffix.lower() != ".csv":
        raise click.BadParameter("the name must end in .csv", param_hint="--out")
    with refusing(model_path or "precordium screen"):
        model = read_model(model_path)
    entries = find_recordings(paths)
    with refusing(paths[0]):
        if not entries:
            raise InputError("the folder holds no recordings")
    rows: list[tuple[str, Screen | str]] = []
    with refusing(out):
        if out.resolve() in {entry.path.resolve() for entry in entries}:
            raise InputError("this is an input; write to another file")
        out.parent.mkdir(parents=True, exist_ok=True)
        if model.network.by_patient:
            refused = _screen_patients(entries, model, segmenter, out, read_options)
            print(out)
            sys.exit(REFUSED if refused else 0)
        # The table is written even after Ctrl+C, so that what was done is kept.
        try:
            with progress_bar("Screening") as progress:
                for entry in entries:
                    result: Screen | str
                    try:
                        recording = read_recording(entry.path, options=read_options)
                        result = screen(recording, segment(recording, segmenter), model)
                    except (InputError, MemoryError) as error:
                        result = reason(error)
                        say(entry.path, result)
                    rows.append((entry.relative.as_posix(), result))
                    progress(len(rows) / len(entries))
        finally:
            if rows:
                write_screens(out, rows)
    print(out)
    sys.exit(REFUSED if any(isinstance(result, str) for _, result in rows) else 0)


def _screen_patients(
    entries: list[RecordingEntry], model: VisagieModel, segmenter: str, out: Path, read_options: ReadOptions
) -> bool:
    """Write a row for each patient. Returns whether a recording was refused."""
    from processing.formats.recordings import read_recording
    from processing.screening.visagie.features import measure_features
    from processing.screening.visagie.screen import PatientScreen, screen_patient, why_unknown, write_patient_screens

    patients, refused = group_by_patient(entries), False
    rows: list[tuple[tuple[str, str], PatientScreen]] = []
    try:
        with progress_bar("Screening") as progress:
            for patient, own in patients.items():
                clear = []
                for entry in own:
                    try:
                        recording = read_recording(entry.path, options=read_options)
                        segmentation = segment(recording, segmenter)
                        if not why_unknown(measured := measure_features(recording, segmentation), segmentation):
                            clear.append((entry.site, measured))
                    except (InputError, MemoryError) as error:
                        say(entry.path, reason(error))
                        refused = True
                rows.append((patient, screen_patient(clear, model)))
                progress(len(rows) / len(patients))
    finally:
        if rows:
            write_patient_screens(out, rows)
    return refused
