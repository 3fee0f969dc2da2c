"""Writing an examination for a hospital's records, as a FHIR bundle or a DICOM study. Nothing is sent anywhere."""

import json
from collections.abc import Iterable
from pathlib import Path

from app.examination.export.names import site_stems
from processing.errors import InputError
from processing.examination.export.dicom import dicom_study
from processing.examination.export.fhir import fhir_bundle
from processing.examination.export.record import PatientRecord
from processing.examination.report import Report
from processing.examination.wording import DIFFERENT_PEOPLE
from processing.formats.atomic import write_bytes
from processing.formats.options import ReadOptions
from processing.formats.recordings import read_recording


def write_record(
    kind: str, base: Path, report: Report, pdf: bytes, alias: str = "", options: ReadOptions | None = None
) -> list[Path]:
    """Write `<base>.json` for the kind `fhir`, or `<base>_….dcm` for `dicom`, and return the paths.

    `alias` is the patient's pseudonym where the report withholds the identity. `options` are for reading the audio.
    Raises `InputError` for recordings of different people or none that can be read, and `OSError`.
    """
    if report.of_different_people:
        raise InputError(DIFFERENT_PEOPLE.lower())
    sites = [site for site in report.examination.sites if site.findings]
    if not sites:
        raise InputError("none of its recordings can be read")
    record = PatientRecord(
        report, pdf, [(site, read_recording(site.entry.path, options=options)) for site in sites], alias
    )
    if kind == "fhir":
        files = {".json": json.dumps(fhir_bundle(record), indent=1, allow_nan=False).encode()}
    else:
        places = [stem.removeprefix("-") for stem in site_stems(sites, "-", identity=False)]
        files = {f"{ending}.dcm": content for ending, content in dicom_study(record, places).items()}
    paths = {base.with_name(base.name + ending): content for ending, content in files.items()}
    _check_not_recordings(paths, (site.entry.path for site in sites))
    base.parent.mkdir(parents=True, exist_ok=True)
    for path, content in paths.items():
        write_bytes(path, content)
    return list(paths)


def _check_not_recordings(targets: Iterable[Path], recordings: Iterable[Path]) -> None:
    if same := {path.resolve() for path in targets} & {path.resolve() for path in recordings}:
        raise InputError(f"the export would replace the recording {min(same).name}; choose another folder")
