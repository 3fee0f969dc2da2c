"""What `report` and `export` share: the patient's flags, examining each patient in turn, and Qt without a display."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.cases import unpacked
from app.cli.messages import progress_bar, say
from app.cli.reader_flags import with_flags
from app.examination.loading import assigned, load_examination
from processing.errors import InputError
from processing.examination.dates import date_problems
from processing.examination.visits import Visits, visits
from processing.formats.folders import list_recordings
from processing.formats.options import ReadOptions
from processing.progress import part

if TYPE_CHECKING:
    from app.examination.report.pages import ReportPages
    from processing.examination.findings import Examination
    from processing.examination.report import Report

_FLAGS = (
    click.option("--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), default="a4", show_default=True),
    click.option("--anonymous", is_flag=True, help="Leave out the patient's fields and the files' names."),
    click.option("--one-patient", is_flag=True, help="Take all the recordings as one visit, whatever their names."),
    click.option("--name", help="The patient's name. This and the fields below replace what is stored."),
    click.option("--id", "identifier", help="The patient's number."),
    click.option("--born", help="The date of birth, best as YYYY-MM-DD."),
    click.option("--examined", help="The date of the examination."),
    click.option("--clinician", help="Who signs the conclusion."),
    click.option("--conclusion", help="The clinician's conclusion."),
)


def report_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `paper`, `anonymous`, `one_patient` and the fields of `PatientDetails` to a command."""
    return with_flags(command, *_FLAGS)


class ExaminationBatch:
    """Iterates over the patients among some paths who have a readable recording. Each refusal gets a line on stderr."""

    def __init__(
        self, paths: Sequence[Path], typed: Mapping[str, str | None], options: ReadOptions, *, one_patient: bool
    ) -> None:
        self._paths, self._options, self._one_patient = paths, options, one_patient
        self._fields = {name: text for name, text in typed.items() if text is not None}
        self.refused = False
        for key, problem in date_problems(self._fields.get("born", ""), self._fields.get("examined", "")).items():
            raise click.BadParameter(problem, param_hint=f"--{key}")

    def __iter__(self) -> Iterator[Examination]:
        with unpacked(self._paths) as (paths, self.refused), progress_bar("Examining") as progress:
            patients = self._visits(paths)
            for done, (title, own) in enumerate(patients.items()):
                step = part(progress, done / len(patients), (done + 1) / len(patients))
                examination = load_examination(title, own, {}, step, options=self._options)
                for site in examination.sites:
                    if site.problem:
                        self.refuse(site.entry.path, site.problem)
                if any(site.findings for site in examination.sites):
                    yield examination.with_patient(replace(examination.patient, **self._fields))

    def refuse(self, subject: Path | str, problem: str) -> None:
        """Say why something was not done, and make the exit status 1."""
        say(subject, problem)
        self.refused = True

    def _visits(self, paths: list[Path]) -> Visits:
        listing = list_recordings(paths)
        for folder, note in listing.notes:
            say(folder, note)
        patients = visits(assigned(listing.entries))
        if self._one_patient and patients:
            return {listing.entries[0].patient: [entry for own in patients.values() for entry in own]}
        if len(patients) > 1 and self._fields.keys() - {"clinician", "examined"}:
            raise click.UsageError(f"the recordings are of {len(patients)} patients, and the fields describe one")
        if paths and not patients:
            self.refuse(paths[0], "the folder holds no recordings")
        return patients


def lay_out(examination: Examination, paper: str, *, anonymous: bool) -> tuple[Report, ReportPages]:
    """Word and lay out a report, and repeat its warnings on stderr. Raises `InputError` where Qt cannot start."""
    _application()
    from app.examination.report.pages import NO_FONT, ReportPages
    from processing.examination.report import build_report

    report = build_report(examination, identity=not anonymous)
    pages = ReportPages(report, paper)
    if any(site.work_left_out for site in examination.sites):
        say(examination.title, "stored notes are left out, since they were made on other audio")
    if pages.lacks_glyphs():
        say(examination.title, NO_FONT)
    return report, pages


@cache
def _application() -> object:
    try:
        from PySide6.QtGui import QGuiApplication
    except ImportError as error:
        raise InputError(f"a report needs Qt's system libraries ({error}); see docs/guide/install.md") from error

    # Elsewhere there is always a desktop, and the offscreen platform would not find its fonts for other scripts.
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return QGuiApplication.instance() or QGuiApplication([])
