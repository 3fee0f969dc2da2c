"""The clinician's findings on a recording, and its patient's details. They are one JSON section of the label file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from processing.annotations import Label
from processing.labelling.names import MURMUR, MURMUR_DETAILS

SECTION = "examination"
FORMAT_VERSION = 1  # keys are only ever added, and unknown ones are kept
IDENTITY = ("name", "identifier", "born")
NONE = "none"
"""Among extra sounds or radiation: the clinician listened for them and found none."""

MURMURS = {"absent": "No murmur", "present": "Murmur", "unknown": "Cannot tell"}
SYSTOLIC = ("early-systolic", "mid-systolic", "late-systolic", "holosystolic", "continuous")
DIASTOLIC = ("early-diastolic", "mid-diastolic", "late-diastolic", "holodiastolic")
GRADES = MURMUR_DETAILS["grade"]
RADIATION = {"neck": "Carotids", "axilla": "Axilla", "back": "Back", "sternum": "Left sternal edge", "apex": "Apex"}
EXTRA_SOUNDS = {
    "S3": "S3",
    "S4": "S4",
    "ejection": "Ejection sound",
    "click": "Click",
    "snap": "Opening snap",
    "rub": "Rub",
}
FINDINGS = (
    *("murmur", "systolic", "systolic_grade", "diastolic", "diastolic_grade"),
    *("radiation", "extra_sounds", "split", "rhythm"),
)
"""The fields of `ClinicianFindings` that state what was heard."""
_LABELLED_SOUNDS = {"S3": "S3", "S4": "S4", "click": "click", "opening snap": "snap", "rub": "rub"}
LABELLED = (MURMUR, *_LABELLED_SOUNDS)
"""The labels of Annotate that count as findings."""


class Caliper(NamedTuple):
    """A time that the clinician measured by hand."""

    start_s: float
    end_s: float
    name: str = ""


@dataclass(frozen=True)
class PatientDetails:
    """What holds for a whole visit, all as typed. Each of its recordings carries a copy."""

    name: str = ""
    identifier: str = ""
    born: str = ""
    examined: str = ""
    clinician: str = ""
    conclusion: str = ""
    refer: str = ""
    """The clinician's decision: `yes`, `no` or empty."""


@dataclass(frozen=True)
class ClinicianFindings:
    """The clinician's findings on one recording. An empty text means that nothing was stated.

    A finding is stored itself, and not as "agreed", so that it outlasts a change of model.
    """

    site: str = ""
    """Assigned by hand, in place of what the file's name says."""
    visit: str = ""
    """The examination that it was added to by hand."""
    posture: str = ""
    """A key of `chest.POSTURES`."""
    manoeuvre: str = ""
    """A key of `chest.BEDSIDE_MANOEUVRES`."""
    murmur: str = ""
    systolic: str = ""
    systolic_grade: str = ""
    diastolic: str = ""
    diastolic_grade: str = ""
    radiation: str = ""
    extra_sounds: str = ""
    """This and `radiation` hold keys with spaces between them, or `NONE`."""
    split: str = ""
    rhythm: str = ""
    note: str = ""
    by: str = ""
    calipers: tuple[Caliper, ...] = ()
    patient: PatientDetails = PatientDetails()

    @classmethod
    def of(cls, section: Mapping[str, Any]) -> ClinicianFindings:
        """Read a stored section. A value of the wrong type counts as absent."""
        patient = section.get("patient")
        return cls(
            **_texts(cls, section),
            calipers=_calipers(section.get("calipers")),
            patient=PatientDetails(**_texts(PatientDetails, patient if isinstance(patient, dict) else {})),
        )

    def section(self, before: Mapping[str, Any]) -> dict[str, Any]:
        """Return the section to store. What a later release added to the section `before` stays."""
        old = before.get("patient")
        patient = _merged(old if isinstance(old, dict) else {}, vars(self.patient))
        calipers = [each._asdict() for each in self.calipers]
        own = {**vars(self), "calipers": calipers, "patient": patient}
        return {"format_version": FORMAT_VERSION, **_merged(before, own)}

    @property
    def has_findings(self) -> bool:
        """Whether any of `FINDINGS` is stated."""
        return any(getattr(self, name) for name in FINDINGS)

    def with_labels(self, labels: Iterable[Label]) -> ClinicianFindings:
        """Add the murmurs and extra sounds that a person marked in Annotate. What is stated here comes first."""
        own = [label for label in labels if is_persons_finding(label)]
        murmurs = [label.details for label in own if label.text == MURMUR]
        added = {"murmur": "present"} if murmurs and self.murmur in ("", "present") else {}
        for phase, timings in (("systolic", SYSTOLIC), ("diastolic", DIASTOLIC)) if added else ():
            if details := next((each for each in murmurs if each.get("timing") in timings), None):
                added[phase] = details["timing"]
                added[f"{phase}_grade"] = details["grade"] if details.get("grade") in GRADES else ""
        added["extra_sounds"] = " ".join(
            key for name, key in _LABELLED_SOUNDS.items() if any(label.text == name for label in own)
        )
        changes: dict[str, Any] = {name: text for name, text in added.items() if not getattr(self, name)}
        return replace(self, **changes)


def is_persons_finding(label: Label) -> bool:
    """Return whether a label is a murmur or extra sound that a person placed or accepted, and did not just import."""
    placed = (label.origin is not None and label.origin.kind == "person") or "accepted_by" in label.details
    return placed and not label.proposed and label.text in LABELLED


def patient_of(recordings: Iterable[ClinicianFindings]) -> PatientDetails:
    """Return the details of a visit: each from the first recording that has it, unless that is another person's."""
    found = PatientDetails()
    for patient in (each.patient for each in recordings):
        if not are_different_people([found, patient]):
            found = PatientDetails(**{name: text or getattr(patient, name) for name, text in vars(found).items()})
    return found


def are_different_people(patients: Iterable[PatientDetails]) -> bool:
    """Return whether any two differ in name, ID or date of birth, ignoring case, spacing and empty fields."""
    identities = [["".join(getattr(each, name).casefold().split()) for name in IDENTITY] for each in patients]
    return any(len(set(texts) - {""}) > 1 for texts in zip(*identities, strict=True))


def _merged(before: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    return {**before, **{key: value for key, value in own.items() if value or key in before}}


def _texts(kind: type[PatientDetails | ClinicianFindings], section: Mapping[str, Any]) -> dict[str, Any]:
    names = (each.name for each in fields(kind) if each.default == "")
    return {name: section[name] for name in names if isinstance(section.get(name), str)}


def _calipers(stored: object) -> tuple[Caliper, ...]:
    found = []
    for each in stored if isinstance(stored, list) else ():
        match each:
            case {"start_s": int() | float() as start_s, "end_s": int() | float() as end_s} if (
                0 <= start_s <= end_s < 1e9
            ):
                found.append(Caliper(start_s, end_s, str(each.get("name") or "")))
    return tuple(found)
