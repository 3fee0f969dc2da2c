"""The clinician's findings in words, the same in the window, the worklist and the report."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from processing.chest import BEDSIDE_MANOEUVRES, POSTURES
from processing.examination.clinician_findings import (
    EXTRA_SOUNDS,
    GRADES,
    MURMURS,
    NONE,
    RADIATION,
    Caliper,
    ClinicianFindings,
    PatientDetails,
    patient_of,
)
from processing.rhythm.wording import TITLES as RHYTHMS
from processing.split.output.wording import TITLES as SPLIT_TITLES

NOTICE = "Not a certified medical device. Findings are an aid to a clinician's judgement, not a diagnosis."
SPLITS = SPLIT_TITLES | {"undetermined": "Cannot tell"}
REFERRALS = {"yes": "Refer for echocardiography", "no": "No referral"}
OVERRULED = "Overruled by the clinician"
SUPERSEDED = "Superseded by the clinician's findings"
DIFFERENT_PEOPLE = "These recordings carry the details of different people"
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class SiteFindings(NamedTuple):
    """The clinician's findings on one recording of a visit."""

    title: str
    stated: ClinicianFindings


def identity_line(patient: PatientDetails) -> str:
    """Format a patient's identity, such as `Ada King · ID 4711 · born 1950-12-10`; empty if none was entered."""
    parts = (("", patient.name), ("ID ", patient.identifier), ("born ", patient.born))
    return " · ".join(prefix + " ".join(text.split()) for prefix, text in parts if text.strip())


def site_title(place: str, stated: ClinicianFindings) -> str:
    """Return a site's title with the posture and manoeuvre, such as `Mitral · left lateral · held expiration`."""
    names = (POSTURES.get(stated.posture, stated.posture), BEDSIDE_MANOEUVRES.get(stated.manoeuvre, stated.manoeuvre))
    return " · ".join((place, *(name if name == "Valsalva" else name.lower() for name in names if name)))


def caliper_length(caliper: Caliper) -> str:
    """Format a caliper's length, such as `84 ms`, or `12.50 s` from ten seconds on."""
    length_s = caliper.end_s - caliper.start_s
    return f"{length_s * 1000:.0f} ms" if length_s < 10 else f"{length_s:.2f} s"


def murmur_text(stated: ClinicianFindings) -> str:
    """Describe the stated murmur, such as `Mid-diastolic murmur, grade II/VI`; empty where nothing is stated."""
    if stated.murmur != "present":
        return "Murmur: cannot tell" if stated.murmur == "unknown" else MURMURS.get(stated.murmur, stated.murmur)
    parts = [
        f"{timing or phase} murmur{f', grade {grade}' if grade else ''}"
        for phase, timing, grade in (
            ("systolic", stated.systolic, stated.systolic_grade),
            ("diastolic", stated.diastolic, stated.diastolic_grade),
        )
        if timing or grade
    ]
    return sentence(", and ".join(parts) or "murmur")


def recording_lines(stated: ClinicianFindings) -> list[str]:
    """Return a short line for each finding on one recording: a murmur first, then whatever else is abnormal."""
    leading = _lines(stated)[:1] if stated.murmur == "present" else []
    return list(dict.fromkeys((*leading, *_lines(abnormal_signs(stated)), *_lines(stated))))


def abnormal_signs(stated: ClinicianFindings) -> ClinicianFindings:
    """Return only the extra sounds, the split and the rhythm, and of those only what suggests disease."""
    return ClinicianFindings(
        extra_sounds="" if stated.extra_sounds == NONE else stated.extra_sounds,
        split=stated.split if stated.split in ("wide", "fixed", "reversed") else "",
        rhythm=stated.rhythm if stated.rhythm == "irregular" else "",
    )


def abnormal_lines(sites: Sequence[SiteFindings]) -> dict[str, str]:
    """Return the `abnormal_signs` of a visit, as `visit_lines` does."""
    return visit_lines([SiteFindings(title, abnormal_signs(stated)) for title, stated in sites])


def visit_murmur(sites: Sequence[SiteFindings]) -> str:
    """Return `present`, `absent` or `unknown` for the patient; empty unless a murmur or every recording is stated."""
    found = {site.stated.murmur for site in sites}
    if "present" in found:
        return "present"
    return "" if not found or found - set(MURMURS) else "unknown" if "unknown" in found else "absent"


def heard_abnormal(sites: Sequence[SiteFindings]) -> bool:
    """Return whether the clinician heard a murmur or an abnormal sign, which contradicts "no reason to refer"."""
    return any(stated.murmur == "present" or abnormal_signs(stated).has_findings for _, stated in sites)


def referral_set_aside(refer: str, sites: Sequence[SiteFindings]) -> str:
    """Return `OVERRULED` or `SUPERSEDED` if the program's `refer` no longer stands, and else an empty text.

    An abnormal finding by the clinician supersedes any result but "refer". Only the clinician's decision overrules
    that one.
    """
    if own := patient_of(site.stated for site in sites).refer:
        return "" if own == refer else OVERRULED
    return SUPERSEDED if refer != "yes" and heard_abnormal(sites) else ""


def visit_headline(sites: Sequence[SiteFindings]) -> str:
    """Return the murmur over a visit, such as `Mid-diastolic murmur, grade II/VI (Mitral)`; empty if none is stated.

    "No murmur" names its sites unless it holds for them all, so that a part is never read as the whole.
    """
    with_murmur = sorted((site for site in sites if site.stated.murmur == "present"), key=_loudness, reverse=True)
    whole = len({site.stated.murmur for site in sites}) == 1 and not with_murmur
    return _by_site(with_murmur or sites, murmur_text, named=not whole and len(sites) > 1)


def visit_lines(sites: Sequence[SiteFindings]) -> dict[str, str]:
    """Return the findings of a visit that `visit_headline` leaves out, by their subjects."""
    named = len(sites) > 1
    murmurs = {site.stated.murmur for site in sites} - {""}
    in_headline = {"present"} if "present" in murmurs else murmurs
    others = [site for site in sites if murmurs and site.stated.murmur not in in_headline]
    lines = {
        "Radiation": _by_site(sites, lambda each: _listed(each.radiation, RADIATION)),
        "Other sites": _by_site(others, lambda each: murmur_text(each) or "Not stated", named=True),
        "Extra sounds": _by_site(sites, lambda each: _listed(each.extra_sounds, EXTRA_SOUNDS), named=named),
        "Second sound": _by_site(sites, lambda each: SPLITS.get(each.split, each.split), named=named),
        "Rhythm": _by_site(sites, lambda each: RHYTHMS.get(each.rhythm, each.rhythm)),
    }
    return {subject: text for subject, text in lines.items() if text}


def printable(text: str) -> str:
    """Return a text with spaces for its control characters, other than line breaks, and `?` for invalid Unicode."""
    return _CONTROLS.sub(" ", text.encode(errors="replace").decode())


def sentence(text: str) -> str:
    """Return a text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def with_sites(pairs: Iterable[tuple[str, str]], *, named: bool = False) -> str:
    """Join (site, text) pairs, each text once. The sites are added where the texts differ, or if `named`."""
    sites: dict[str, list[str]] = {}
    for title, text in pairs:
        if text:
            sites.setdefault(text, []).append(title)
    return "; ".join(f"{text} ({', '.join(own)})" if named or len(sites) > 1 else text for text, own in sites.items())


def _lines(stated: ClinicianFindings) -> list[str]:
    lines = (
        murmur_text(stated),
        stated.radiation and f"Radiation: {_listed(stated.radiation, RADIATION, lower=True)}",
        "No extra sounds" if stated.extra_sounds == NONE else _listed(stated.extra_sounds, EXTRA_SOUNDS),
        "Split: cannot tell" if stated.split == "undetermined" else SPLITS.get(stated.split, stated.split),
        stated.rhythm and f"Rhythm: {RHYTHMS.get(stated.rhythm, stated.rhythm).lower()}",
    )
    return [line for line in lines if line]


def _by_site(sites: Iterable[SiteFindings], text: Callable[[ClinicianFindings], str], *, named: bool = False) -> str:
    return with_sites(((site.title, text(site.stated)) for site in sites), named=named)


def _listed(keys: str, titles: Mapping[str, str], *, lower: bool = False) -> str:
    names = [titles.get(key, key) for key in keys.split()]
    text = ", ".join(name if name in ("S3", "S4") else name.lower() for name in names)
    return text if lower else sentence(text)


def _loudness(site: SiteFindings) -> int:
    grades = (site.stated.systolic_grade, site.stated.diastolic_grade)
    return max(GRADES.index(grade) if grade in GRADES else -1 for grade in grades)
