"""The automated findings on each recording of an examination, and on the patient as a whole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from processing.analysis import Analysis
from processing.annotations import Label
from processing.examination.clinician_findings import (
    Caliper,
    ClinicianFindings,
    PatientDetails,
    are_different_people,
    patient_of,
)
from processing.examination.ecg_view import ecg_view
from processing.examination.redaction import Redactor
from processing.examination.suggestions import is_low_pitched, overrules
from processing.examination.thumbnail import Thumbnail, ThumbnailSource, span_around, strip_spans
from processing.examination.wording import SiteFindings
from processing.formats.folders import RecordingEntry
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress, no_progress, part
from processing.recording import Recording, Trace
from processing.screening import Murmur, PatientAssessment, PatientMurmur, RecordingSigns, assess_patient
from processing.split import Split, measure_split

CLIP_S = 5.0
UNREAD = RecordingSigns(Murmur("unknown"))
"""The signs of a file that could not be analysed: its murmur is unknown, and not absent."""


@dataclass(frozen=True, eq=False)
class RecordingFindings:
    """The automated findings on one recording.

    They are small enough to keep for many recordings: `clip` is the only audio that they hold.
    """

    analysis: Analysis
    split: Split
    strips: tuple[Thumbnail, ...]
    beat: Thumbnail | None
    clip: Trace
    synthetic: bool
    drawn_for: tuple[bool, tuple[Caliper, ...]]
    """The `is_low_pitched` and the calipers that the thumbnails were made with."""

    def suits(self, stated: ClinicianFindings) -> bool:
        """Return whether the thumbnails still show what the clinician found and measured."""
        return self.drawn_for == (is_low_pitched(self.analysis.murmur, stated), stated.calipers)


@dataclass(frozen=True, eq=False)
class ExaminedSite:
    """One recording of an examination."""

    entry: RecordingEntry
    title: str
    stated: ClinicianFindings
    findings: RecordingFindings | None
    problem: str = ""
    """Why there are no findings."""
    work_left_out: bool = False
    """The notes stored under this file's name were made on other audio."""

    @property
    def signs(self) -> RecordingSigns:
        """What the patient's assessment takes from this recording."""
        return self.findings.analysis.signs if self.findings else UNREAD

    @property
    def murmur(self) -> Murmur:
        """The program's finding."""
        return self.signs.murmur

    @property
    def murmur_overruled(self) -> bool:
        """Whether the clinician differs from the program on there being a murmur, or on its phase."""
        return overrules(self.stated, self.murmur)


@dataclass(frozen=True, eq=False)
class Examination:
    """The recordings of one visit of one patient."""

    title: str
    sites: tuple[ExaminedSite, ...]

    @property
    def patient(self) -> PatientDetails:
        """The details that were entered for the visit."""
        return patient_of(site.stated for site in self.sites)

    @property
    def of_different_people(self) -> bool:
        """Whether the recordings disagree on the patient's name, ID or date of birth."""
        return are_different_people(site.stated.patient for site in self.sites)

    @property
    def stated(self) -> list[SiteFindings]:
        """The clinician's findings on each recording."""
        return [SiteFindings(site.title, site.stated) for site in self.sites]

    @cached_property
    def assessment(self) -> PatientAssessment:
        """The program's verdict on the patient. Its signs count the recordings in the order of `sites`."""
        return assess_patient([(site.entry.site, site.signs) for site in self.sites])

    @property
    def murmur(self) -> PatientMurmur:
        """The program's finding over all sites."""
        return self.assessment.murmur

    @property
    def split_site(self) -> ExaminedSite | None:
        """Where the split is judged: the pulmonary site, where P2 is heard best, or else the first that can tell."""
        measured = [(site, site.findings.split) for site in self.sites if site.findings]
        ranked = sorted(measured, key=lambda pair: (pair[0].entry.site != "PV", pair[1].pattern == "undetermined"))
        return ranked[0][0] if ranked else None

    def with_patient(self, patient: PatientDetails, *, everywhere: bool = False) -> Examination:
        """Return a copy with other details. A recording of another person keeps its own, unless `everywhere`."""
        before = self.patient
        sites = (
            replace(site, stated=replace(site.stated, patient=patient))
            if everywhere or not are_different_people([before, site.stated.patient])
            else site
            for site in self.sites
        )
        return replace(self, sites=tuple(sites))

    def redactor(self) -> Redactor:
        """Return a `Redactor` for this patient's details and file names."""
        names = (name for site in self.sites for name in (site.entry.patient, site.entry.path.stem))
        return Redactor((site.stated.patient for site in self.sites), names)

    def without_identity(self) -> Examination:
        """Return a copy whose titles and texts name nobody. Its entries still hold the files' paths."""
        redactor = self.redactor()
        sites = [
            replace(
                site,
                title=site.title if site.entry.site else f"Recording {number}",
                stated=redactor.findings(site.stated),
                problem=site.problem and "its file is missing or damaged",
            )
            for number, site in enumerate(self.sites, 1)
        ]
        return Examination("Identity withheld", tuple(sites))


def examine(
    recording: Recording,
    analysis: Analysis,
    labels: Sequence[Label],
    stated: ClinicianFindings,
    *,
    progress: Progress = no_progress,
) -> RecordingFindings:
    """Complete a recording's `analysis` with the S2 split, the thumbnails and a clip of its clearest beats.

    `labels` are a person's marks, which the split takes into account. `stated` chooses the strips' band and place.
    """
    trace, segmentation, murmur = analysis_trace(recording), analysis.segmentation, analysis.murmur
    cycles, duration_s = analysis.rhythm.cycles, recording.duration_s
    clearest_s = cycles[len(cycles) // 2].start_s if cycles else duration_s / 2
    clearest_s = sum(murmur.clearest_s) / 2 if murmur.clearest_s else clearest_s
    low_pitched = is_low_pitched(murmur, stated)
    source, ecg = ThumbnailSource.of(trace, low_pitched=low_pitched), ecg_view(recording.ecg) if recording.ecg else None
    marks = [(sound.start_s, sound.end_s, sound.state.name) for sound in segmentation.sounds]
    marks += [(span.start_s, span.end_s, "murmur") for span in murmur.spans]
    marks += [(each.start_s, each.end_s, "unreadable") for each in segmentation.unreadable]
    spans_s = strip_spans(clearest_s, stated.calipers, duration_s)
    return RecordingFindings(
        analysis,
        measure_split(recording, segmentation, labels=labels, progress=part(progress, 0, 0.7)),
        tuple(source.strip(span_s, marks, stated.calipers, ecg) for span_s in spans_s),
        source.average_beat(cycles, progress=part(progress, 0.7, 1)),
        Trace(trace.between(*span_around(clearest_s, CLIP_S, duration_s)).copy(), trace.rate_hz),
        recording.synthetic,
        (low_pitched, stated.calipers),
    )
