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
    """Whether the clinician differs from the program on there being a murmur, or on its phase."""
    if stated.murmur != "present" or murmur.finding != "present":
        return stated.murmur not in ("", murmur.finding)
    systolic, diastolic = stated.systolic or stated.systolic_grade, stated.diastolic or stated.diastolic_grade
    return (murmur.phase, bool(systolic), bool(diastolic)) in (("systolic", False, True), ("diastolic", True, False))


def differs(stated: str, found: str) -> bool:
    """Whether the clinician stated a rhythm, or a pattern of the split, other than the program's."""
    return stated not in ("", found)


def is_low_pitched(murmur: Murmur | None, stated: ClinicianFindings) -> bool:
    """Whether the program or the clinician found a rumble, or the clinician a gallop, which a high-pass would hide."""
    found = murmur.diastolic if murmur else None
    return (
        (found is not None and found.pitch == "low")
        or stated.diastolic in ("mid-diastolic", "late-diastolic")
        or bool({"S3", "S4"} & set(stated.extra_sounds.split()))
    )
