"""Removing a patient's identity from what the clinician typed."""

import re
from collections.abc import Iterable
from dataclasses import replace

from processing.examination.clinician_findings import IDENTITY, ClinicianFindings, PatientDetails

SHORTEST_NAME = 3  # a shorter part of a name would be removed from ordinary words and numbers


class Redactor:
    """Removes names, IDs, dates of birth and file names from free text. It cannot know one that was never entered."""

    def __init__(self, patients: Iterable[PatientDetails], file_names: Iterable[str]) -> None:
        words = set(file_names)
        for patient in patients:
            words |= {*(getattr(patient, name).strip() for name in IDENTITY), *re.findall(r"\w+", patient.name)}
        # Scripts without spaces have short names and no edges to their words.
        patterns = [
            rf"(?<![^\W_]){re.escape(word)}(?![^\W_])" if word.isascii() else re.escape(word)
            for word in sorted(words, key=len, reverse=True)
            if len(word) >= (SHORTEST_NAME if word.isascii() else 2)
        ]
        self._pattern = re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)

    def text(self, text: str) -> str:
        """Return a text with `[…]` in place of each identifying word."""
        return self._pattern.sub("[…]", text)

    def findings(self, stated: ClinicianFindings) -> ClinicianFindings:
        """Return a recording's findings without the patient's identity and dates. The clinician's name stays."""
        patient = stated.patient
        return replace(
            stated,
            visit="",
            note=self.text(stated.note),
            calipers=tuple(each._replace(name=self.text(each.name)) for each in stated.calipers),
            patient=PatientDetails(
                clinician=patient.clinician, conclusion=self.text(patient.conclusion), refer=patient.refer
            ),
        )
