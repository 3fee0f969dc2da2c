"""What the report of an examination says. The PDF, the plain text and the exports are all made from this."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from processing import __version__
from processing.examination import wording
from processing.examination.clinician_findings import NONE
from processing.examination.dates import date_problems
from processing.examination.findings import Examination, ExaminedSite
from processing.examination.numbers import MISSING, NumberTable, TableCell, number_table, site_numbers
from processing.examination.suggestions import differs
from processing.examination.wording import OVERRULED
from processing.rhythm import wording as rhythm_words
from processing.screening.murmur import wording as murmur_words
from processing.screening.referral import wording as referral_words
from processing.segmentation import wording as segmentation_words
from processing.split.output import wording as split_words

TITLE = "Heart sound report"
CLINICIAN_HEADING, PROGRAM_HEADING = "Clinician's findings", "Automated findings"
NOT_REVIEWED = "Not reviewed by a clinician."
SYNTHETIC = "Synthetic: this sound was generated. It is no patient's."
PATIENT_FIELDS = {"name": "Patient", "identifier": "ID", "born": "Born", "examined": "Examined"}


class ReportLine(NamedTuple):
    """One subject among the program's findings."""

    subject: str
    text: str
    details: tuple[str, ...] = ()
    set_aside: str = ""
    """Why the finding no longer stands: `OVERRULED` or `SUPERSEDED`."""


@dataclass(frozen=True, eq=False)
class Report:
    """The content of a report, whatever its format. The clinician's findings come first, and the program's second."""

    examination: Examination
    """Without the identity, if that is withheld."""
    identity: dict[str, str]
    of_different_people: bool
    warnings: list[str]
    headline: str
    """The clinician's finding on the murmur; empty if there is none."""
    clinician: dict[str, str]
    """The clinician's other findings, decision and notes, by subject."""
    program: list[ReportLine]
    numbers: NumberTable
    small_print: str

    @property
    def conclusion(self) -> str:
        """The clinician's own words."""
        return self.examination.patient.conclusion.strip()

    @property
    def reviewed(self) -> bool:
        """Whether a clinician stated a finding, a decision or a conclusion."""
        stated = any(site.stated.has_findings for site in self.examination.sites)
        return bool(stated or self.conclusion or self.examination.patient.refer)

    def findings_text(self) -> str:
        """Return the clinician's and the program's findings as plain text."""
        own = [self.conclusion, self.headline, *(f"{subject}: {text}" for subject, text in self.clinician.items())]
        signer = self.examination.patient.clinician.strip()
        own = [*own, signer and f"Clinician: {signer}"] if self.reviewed else [NOT_REVIEWED, *own]
        program = [
            f"{line.subject}: {line.set_aside} (was: {line.text})."
            if line.set_aside
            else " ".join((f"{line.subject}: {line.text.rstrip('.')}.", *line.details))
            for line in self.program
        ]
        return _paragraphs(self.warnings, [CLINICIAN_HEADING.upper(), *own], [PROGRAM_HEADING.upper(), *program])

    def as_text(self) -> str:
        """Return the whole report without its pictures, for pasting into a letter."""
        numbers = [
            f"{title}: "
            + "; ".join(
                f"{site} {' '.join(filter(None, cell))}"
                for site, cell in zip(self.numbers.columns, cells, strict=True)
                if cell.text != MISSING
            )
            for title, cells in self.numbers.rows.items()
        ]
        header = [f"{TITLE}, {date.today().isoformat()}", *(f"{name}: {text}" for name, text in self.identity.items())]
        return (
            _paragraphs(header, [self.findings_text()], ["MEASUREMENTS", *numbers], [self.small_print, wording.NOTICE])
            + "\n"
        )


def build_report(examination: Examination, *, identity: bool = True) -> Report:
    """Build an examination's report. Without `identity`, the patient's details and the files' names are left out."""
    warnings = [SYNTHETIC] if any(site.findings and site.findings.synthetic for site in examination.sites) else []
    if mixed := examination.of_different_people:
        people = wording.with_sites(
            (site.title, wording.identity_line(site.stated.patient)) for site in examination.sites
        )
        warnings.append(wording.DIFFERENT_PEOPLE + (f": {people}." if identity else "."))
    examination = examination if identity else examination.without_identity()
    warnings += [f"{site.title} cannot be read: {site.problem}." for site in examination.sites if site.problem]
    if replaced := ", ".join(site.title for site in examination.sites if site.work_left_out):
        warnings.append(f"The notes stored with a recording were made on other audio, and are left out ({replaced}).")
    patient = examination.patient
    impossible = date_problems(patient.born, patient.examined)
    fields = {
        name: text + (" (not possible)" if key in impossible else "")
        for key, name in PATIENT_FIELDS.items()
        if (text := getattr(patient, key).strip())
    }
    return Report(
        examination,
        fields | {"Recordings": examination.title},
        mixed,
        warnings,
        wording.visit_headline(examination.stated),
        _clinician_lines(examination),
        program_lines(examination),
        _numbers(examination),
        _small_print(examination),
    )


def program_lines(examination: Examination) -> list[ReportLine]:
    """Return the program's findings on the patient, each marked where the clinician has set it aside."""
    murmur = _murmur(examination)
    lines = [_referral(examination, murmur), murmur, _rhythm(examination), _split(examination)]
    return [line for line in (*lines, _extra_sounds(examination), *_doubts(examination)) if line]


def _paragraphs(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs if any(lines))


def _sentences(*texts: str) -> tuple[str, ...]:
    return tuple(text if text.endswith(".") else f"{text}." for text in texts if text)


def _clinician_lines(examination: Examination) -> dict[str, str]:
    sites, stated = examination.sites, examination.stated
    lines = wording.visit_lines(stated)
    flagged = ", ".join(site.title for site in sites if not site.stated.murmur and site.murmur.finding == "present")
    if flagged and "Other sites" in lines:
        lines["Other sites"] += f". The program finds a murmur ({flagged})."
    lines["Plan"] = wording.REFERRALS.get(examination.patient.refer, "")
    notes = [(site.title, site.stated.note.strip()) for site in sites if site.stated.note.strip()]
    lines["Notes"] = "\n".join(f"{title}: {note}" if len(sites) > 1 else note for title, note in notes)
    return {subject: text for subject, text in lines.items() if text}


def _murmur(examination: Examination) -> ReportLine:
    murmur, own = examination.murmur, wording.visit_murmur(examination.stated)
    overruled = [site for site in examination.sites if site.murmur_overruled]
    with_murmur = [site for site in examination.sites if site.murmur.finding == "present"]
    set_aside = own not in ("", murmur.finding) or (with_murmur and all(site in overruled for site in with_murmur))
    probability = murmur_words.probability_text(murmur)
    details = _sentences(
        murmur_words.description(murmur) or murmur.advice,
        probability and f"Probability of a murmur: {probability}",
        f"{OVERRULED}: {', '.join(site.title for site in overruled)}" if overruled else "",
    )
    return ReportLine("Murmur", murmur_words.headline(murmur), details, OVERRULED if set_aside else "")


def _referral(examination: Examination, murmur: ReportLine) -> ReportLine:
    assessment = examination.assessment
    set_aside = wording.referral_set_aside(assessment.refer, examination.stated)
    reasons = referral_words.reasons(assessment)
    if murmur.set_aside and examination.murmur.finding == "present":
        reasons = ["It rests in part on the overruled murmur"]
    # The caveat on a referral speaks of the program's murmur, or of there being none.
    caveat = "" if murmur.set_aside and assessment.refer == "yes" else referral_words.caveat(assessment)
    details = _sentences(*reasons, caveat)
    return ReportLine("Referral", referral_words.headline(assessment), details, set_aside)


def _rhythm(examination: Examination) -> ReportLine | None:
    found = [(site, site.findings.analysis.rhythm) for site in examination.sites if site.findings]
    if not found:
        return None
    usual = rhythm_words.prevailing([rhythm.finding for _, rhythm in found])
    rates = sorted(round(rhythm.heart_rate_bpm) for _, rhythm in found if rhythm.heart_rate_bpm)
    rate = f", {'–'.join(map(str, dict.fromkeys((rates[0], rates[-1]))))} bpm" if rates else ""
    others = [(site.title, rhythm.finding) for site, rhythm in found if rhythm.finding not in (usual, "unknown")]
    elsewhere = wording.with_sites(((title, rhythm_words.TITLES[each].lower()) for title, each in others), named=True)
    advice = dict.fromkeys(rhythm_words.ADVICE.get(rhythm.finding, "") for _, rhythm in found)
    # Agreeing with the program on one recording says nothing against what it found in the others.
    contradicted = any(differs(site.stated.rhythm, rhythm.finding) for site, rhythm in found)
    overruled = contradicted and all(site.stated.rhythm != usual for site in examination.sites)
    details = _sentences(*advice, elsewhere and f"Also {elsewhere}")
    return ReportLine("Rhythm", rhythm_words.TITLES[usual] + rate, details, OVERRULED if overruled else "")


def _split(examination: Examination) -> ReportLine | None:
    if not ((site := examination.split_site) and site.findings):
        return None
    split, own = site.findings.split, site.stated.split
    basis = f"Measured in {len(split.resolved)} of {len(split.beats)} beats" if split.median_split_ms else ""
    details = _sentences(split_words.meaning(split), basis)
    text = f"{split_words.summary(split)} ({site.title})"
    return ReportLine("Second sound", text, details, OVERRULED if differs(own, split.pattern) else "")


def _extra_sounds(examination: Examination) -> ReportLine | None:
    found = [(site, each) for site in examination.sites for each in site.signs.extra_sounds or ()]
    standing = [(site, each) for site, each in found if not _denies(site, each.kind)]
    text = "; ".join(f"{each.summary} ({site.title})" for site, each in standing or found)
    details = ("Candidates only: confirm them by ear.",)
    return ReportLine("Extra sounds", text, details, "" if standing else OVERRULED) if found else None


def _denies(site: ExaminedSite, kind: str) -> bool:
    own = site.stated.extra_sounds
    return own == NONE or bool(own and kind not in own.split())


def _doubts(examination: Examination) -> list[ReportLine]:
    found = [(site.title, site.findings.analysis.segmentation) for site in examination.sites if site.findings]
    lines = []
    if doubtful := ", ".join(title for title, each in found if each.order_in_doubt):
        text = f"{segmentation_words.ORDER_IN_DOUBT} ({doubtful})"
        lines.append(ReportLine("Doubt", text, (segmentation_words.ORDER_ADVICE,)))
    for fault, (name, advice) in segmentation_words.FAULTS.items():
        if faulty := ", ".join(title for title, each in found if fault in each.faults):
            lines.append(ReportLine("Recording", f"{name} ({faulty})", (advice,)))
    return lines


def _numbers(examination: Examination) -> NumberTable:
    sites = [site for site in examination.sites if site.findings]
    analyses = [site.findings.analysis for site in sites if site.findings]
    table = number_table(sites)
    quality = [
        TableCell(each.segmentation.quality or MISSING, f"({len(each.rhythm.cycles)} beats)") for each in analyses
    ]
    return table._replace(rows={"Sound quality": quality, **table.rows})


def _small_print(examination: Examination) -> str:
    numbers = [number for site in examination.sites for number in site_numbers(site).values()]
    with_range = dict.fromkeys(each.quantity for each in numbers if each.measurement and each.measurement.normal)
    sources = [f"{each.title} after {each.source}" for each in with_range]
    return " ".join(
        _sentences(
            "Measurements are medians over the beats, with their quartiles in brackets. Intervals run between the "
            "sounds' own onsets or peaks",
            f"Normal ranges are for adults at the recording's heart rate: {'; '.join(sources)}" if sources else "",
            *(each.caveat for each in with_range),
            f"How often the automated referral is right: {' '.join(referral_words.accuracy(examination.assessment))}",
            f"Precordium {__version__}",
        )
    )
