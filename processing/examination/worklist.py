"""A visit in one row: what the program found, what the clinician stated, and how urgent that makes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from processing.analysis import Analysis
from processing.examination import wording
from processing.examination.clinician_findings import PatientDetails, are_different_people, patient_of
from processing.examination.dates import typed_date
from processing.examination.wording import SiteFindings
from processing.rhythm.wording import TITLES as RHYTHMS
from processing.rhythm.wording import prevailing
from processing.screening import Murmur, RecordingSigns, assess_patient
from processing.screening.murmur import wording as murmur_words
from processing.screening.referral import wording as referral_words
from processing.screening.referral.result import ClinicalSign

TO_DECIDE, NO_REFERRAL, WAITING = "To decide", "No referral", "Not screened"
REFER, CANNOT_TELL, NOTHING_HEARD = (referral_words.BADGES[key] for key in ("yes", "unknown", "no"))
URGENCY = (REFER, TO_DECIDE, CANNOT_TELL, WAITING, NOTHING_HEARD, NO_REFERRAL)
REVIEW_STATES = ("No", "In part", "Yes")


class RecordingScreening(NamedTuple):
    """The program's finding on one recording, in a few words."""

    finding: str
    """`present`, `possible`, `absent` or `unknown`; `error` or `long` where it was not screened."""
    summary: str

    @classmethod
    def of(cls, murmur: Murmur) -> RecordingScreening:
        """Summarise a murmur. One that the findings panel calls possible is `possible` here too."""
        possible = murmur_words.headline(murmur).startswith("Possible")
        return cls("possible" if possible else murmur.finding, murmur_words.summary(murmur))


class VisitScreening(NamedTuple):
    """The program's findings on one visit. It holds only texts and numbers, and names nobody."""

    recordings: tuple[RecordingScreening, ...]
    finding: str
    refer: str
    refer_probability: float | None
    pattern: str = ""
    """The likeliest lesion in a sentence, where one may be named."""
    reasons: tuple[tuple[str, tuple[ClinicalSign, ...]], ...] = ()
    """The signs, under the title of each pattern."""
    caveat: str = ""
    accuracy: tuple[str, ...] = ()


def screen_visit(recordings: Sequence[tuple[str | None, Analysis | RecordingScreening]]) -> VisitScreening:
    """Assess a patient from the (site, analysis) pair of each recording.

    A recording that was not analysed gives the reason, as a `RecordingScreening`, in place of its analysis.
    """
    unread = RecordingSigns(Murmur("unknown"))
    assessment = assess_patient(
        [(site, each.signs if isinstance(each, Analysis) else unread) for site, each in recordings]
    )
    rhythm = prevailing([each.rhythm.finding for _, each in recordings if isinstance(each, Analysis)])
    pattern = referral_words.pattern_line(assessment.patterns[0]) if assessment.patterns else ""
    parts = [
        murmur_words.headline(assessment.murmur),
        pattern,
        RHYTHMS[rhythm] if rhythm in ("irregular", "early-beats") else "",
    ]
    own = tuple(RecordingScreening.of(each.murmur) if isinstance(each, Analysis) else each for _, each in recordings)
    reasons = [(referral_words.pattern_line(each), each.signs) for each in assessment.patterns]
    if assessment.signs:
        reasons.append(("Other signs" if reasons else "Signs", assessment.signs))
    return VisitScreening(
        own,
        " · ".join(filter(None, parts)),
        assessment.refer,
        assessment.refer_probability,
        pattern,
        tuple(reasons),
        referral_words.caveat(assessment),
        tuple(referral_words.accuracy(assessment)),
    )


@dataclass(frozen=True)
class WorklistRow:
    """One visit of one patient."""

    title: str
    patient: PatientDetails
    day: date | None
    day_is_entered: bool
    """Otherwise `day` is that of the newest file."""
    recordings: int
    finding: str
    by_clinician: bool
    referral: str
    """One of `URGENCY`."""
    refer_probability: float
    reviewed: str
    """One of `REVIEW_STATES`."""

    def matches(self, words: Sequence[str]) -> bool:
        """Return whether all `words`, given in lower case, occur in the row. A short number is not sought in dates."""
        patient = self.patient
        texts = (self.title, patient.name, patient.identifier, self.finding, self.referral, patient.conclusion)
        text, dates = " ".join(texts).casefold(), f"{patient.born} {self.day or ''}".casefold()
        return all(word in text or (word in dates and not (word.isdigit() and len(word) < 4)) for word in words)


def worklist_row(
    title: str, sites: Sequence[SiteFindings], screening: VisitScreening | None, file_day: date | None
) -> WorklistRow:
    """Join the clinician's findings on a visit and the program's, which are None until it has been screened."""
    patient, murmur = patient_of(site.stated for site in sites), wording.visit_murmur(sites)
    conclusion = patient.conclusion.strip().partition("\n")[0]
    # The clinician's findings on some of the recordings must not hide a murmur that the program found in the rest.
    headline = wording.visit_headline(sites) if murmur else screening.finding if screening else ""
    signs = [text for text in wording.abnormal_lines(sites).values() if text not in headline]
    finding = conclusion or " · ".join(filter(None, (headline, *signs)))
    referral = referral_words.BADGES[screening.refer] if screening else WAITING
    if patient.refer in ("yes", "no"):
        referral = REFER if patient.refer == "yes" else NO_REFERRAL
    elif (wording.heard_abnormal(sites) and referral != REFER) or (murmur == "absent" and referral == REFER):
        referral = TO_DECIDE
    if mixed := are_different_people(site.stated.patient for site in sites):
        finding, referral = wording.DIFFERENT_PEOPLE, TO_DECIDE
    done, begun = bool(murmur or conclusion or patient.refer), any(site.stated.has_findings for site in sites)
    examined = typed_date(patient.examined)
    return WorklistRow(
        title,
        patient,
        examined or file_day,
        examined is not None,
        len(sites),
        finding,
        bool(conclusion or murmur or mixed),
        referral,
        (screening and screening.refer_probability) or 0.0,
        REVIEW_STATES[2 if done else begun],
    )
