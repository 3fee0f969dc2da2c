"""The program's findings in the clinician's form, to start from or agree with."""

from processing.analysis import Analysis
from processing.examination.clinician_findings import DIASTOLIC, EXTRA_SOUNDS, SYSTOLIC, ClinicianFindings
from processing.screening import Murmur
from processing.split import Split


def suggested_findings(analysis: Analysis | None, split: Split | None) -> ClinicianFindings:
    """Return what the program is sure enough of to offer. It offers no Levine grade, which needs the bedside."""
    if analysis is None:
        return ClinicianFindings()
    murmur, rhythm = analysis.murmur, analysis.rhythm.finding
    timings = [murmur.timing, *(each.timing for each in (murmur.systolic, murmur.diastolic) if each)]
    timings = [] if murmur.phase_in_doubt else ["continuous"] if murmur.phase == "continuous" else timings
    kinds = {each.kind for each in analysis.extra_sounds or ()}
    return ClinicianFindings(
        murmur=murmur.finding,
        systolic=next((timing for timing in SYSTOLIC if timing in timings), ""),
        diastolic=next((timing for timing in DIASTOLIC if timing in timings), ""),
        extra_sounds=" ".join(kind for kind in EXTRA_SOUNDS if kind in kinds),
        split=split.pattern if split and split.pattern != "undetermined" else "",
        rhythm="" if rhythm == "unknown" else rhythm,
    )


def overrules(stated: ClinicianFindings, murmur: Murmur) -> bool:
    """Return whether the clinician differs from the program on the presence of a murmur, or on its phase."""
    if stated.murmur != "present" or murmur.finding != "present":
        return stated.murmur not in ("", murmur.finding)
    systolic, diastolic = stated.systolic or stated.systolic_grade, stated.diastolic or stated.diastolic_grade
    return (murmur.phase, bool(systolic), bool(diastolic)) in (("systolic", False, True), ("diastolic", True, False))


def differs(stated: str, found: str) -> bool:
    """Return whether the clinician `stated` a rhythm or split pattern other than the one that the program `found`."""
    return stated not in ("", found)


def is_low_pitched(murmur: Murmur | None, stated: ClinicianFindings) -> bool:
    """Return whether there is a sound that a high-pass filter would hide.

    That is a diastolic rumble found by the program or the clinician, or a gallop found by the clinician.
    """
    found = murmur.diastolic if murmur else None
    return (
        (found is not None and found.pitch == "low")
        or stated.diastolic in ("mid-diastolic", "late-diastolic")
        or bool({"S3", "S4"} & set(stated.extra_sounds.split()))
    )
