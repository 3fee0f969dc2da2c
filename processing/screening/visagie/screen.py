"""The screen of one recording or of one patient, and its row in a CSV table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from processing.annotations import Segmentation
from processing.chest import SITES
from processing.errors import InputError
from processing.formats.cells import write_table
from processing.progress import Progress, no_progress
from processing.recording import Recording
from processing.screening.visagie.feature_names import FEATURES, SITE_FEATURES
from processing.screening.visagie.features import FEWEST_CYCLES, MeasuredFeatures, measure_features
from processing.screening.visagie.model import VisagieModel, as_row, patient_row


@dataclass(frozen=True)
class Screen:
    """The screen of one recording."""

    finding: Literal["normal", "abnormal", "unknown"]
    output: float | None
    """The network's; abnormal from the model's threshold up. It is no probability."""
    reason: str
    """Why the finding is unknown."""
    measured: MeasuredFeatures


@dataclass(frozen=True)
class PatientScreen:
    """The screen of a patient's sites together."""

    finding: Literal["normal", "abnormal", "unknown"]
    output: float | None
    reason: str
    """These three are as in `Screen`."""
    values: dict[str, float]
    """Those of `SITE_FEATURES` that were measured."""


def screen(
    recording: Recording, segmentation: Segmentation, model: VisagieModel, progress: Progress = no_progress
) -> Screen:
    """Screen one recording. Raises `InputError` for a model that takes a patient's sites together."""
    if model.network.by_patient:
        raise InputError("the model takes a patient's sites together, which only `precordium screen` does")
    measured = measure_features(recording, segmentation, progress)
    if reason := why_unknown(measured, segmentation):
        return Screen("unknown", None, reason, measured)
    output = float(model.network.outputs(as_row(measured.values)[None])[0])
    return Screen("abnormal" if output >= model.threshold else "normal", output, "", measured)


def screen_patient(recordings: Iterable[tuple[str | None, MeasuredFeatures]], model: VisagieModel) -> PatientScreen:
    """Screen (site, features) pairs, of recordings for which `why_unknown` is empty, with a model by patient."""
    row = patient_row((site, as_row(each.values)) for site, each in recordings)
    values = {name: value for name, value in zip(SITE_FEATURES, row.tolist(), strict=True) if not np.isnan(value)}
    read, clear = ({name.partition(".")[0] for name in names} for names in (model.network.features, values))
    if missing := [site for site in SITES if site in read - clear]:
        return PatientScreen("unknown", None, f"no clear recording at {', '.join(missing)}", values)
    output = float(model.network.outputs(row[None])[0])
    return PatientScreen("abnormal" if output >= model.threshold else "normal", output, "", values)


def why_unknown(measured: MeasuredFeatures, segmentation: Segmentation) -> str:
    """Return why a recording cannot be screened, for the user; empty where its features can be trusted."""
    if len(measured.cycles) < FEWEST_CYCLES:
        return f"fewer than {FEWEST_CYCLES} whole beats were found"
    return "the sound is too poor" if segmentation.quality in ("poor", "unusable") else ""


def write_screens(path: Path, screens: Iterable[tuple[str, Screen | str]]) -> None:
    """Write a CSV with a row for each (name, result): the recording's screen, or why it was refused."""
    rows = []
    for name, result in screens:
        row: dict[str, object] = {"recording": name}
        if isinstance(result, str):
            row["error"] = result
        else:
            measured = result.measured
            row |= _rounded({"output": result.output, **measured.values})
            source = "ecg" if measured.from_ecg else "sound"
            row |= {"screen": result.finding, "cycles": len(measured.cycles), "cycles_from": source}
        rows.append(row)
    write_table(path, ["recording", "screen", "output", "cycles", "cycles_from", *FEATURES, "error"], rows)


def write_patient_screens(path: Path, screens: Iterable[tuple[tuple[str, str], PatientScreen]]) -> None:
    """Write a CSV with a row for each patient, who is given as (folder, name)."""
    rows = (
        {"patient": name, "folder": folder, "screen": result.finding, "reason": result.reason}
        | _rounded({"output": result.output, **result.values})
        for (folder, name), result in screens
    )
    write_table(path, ["patient", "folder", "screen", "output", "reason", *SITE_FEATURES], rows)


def _rounded(numbers: Mapping[str, float | None]) -> dict[str, object]:
    return {key: round(value, 3) for key, value in numbers.items() if value is not None}
