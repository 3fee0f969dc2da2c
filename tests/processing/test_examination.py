from datetime import date
from pathlib import Path

import numpy as np

from processing.annotations import Label, Origin, Segmentation
from processing.chest import patient_and_site
from processing.examination.clinician_findings import ClinicianFindings, PatientDetails
from processing.examination.redaction import Redactor
from processing.examination.thumbnail import ThumbnailSource
from processing.examination.visits import distinct_parts, visits
from processing.examination.wording import SiteFindings, recording_lines, visit_headline, visit_lines
from processing.examination.worklist import RecordingScreening, VisitScreening, worklist_row
from processing.formats.folders import RecordingEntry
from processing.preprocessing.normalization import analysis_trace
from processing.rhythm import measure_rhythm
from processing.screening import Murmur
from tests.signals import heart

FORMAT_1 = {
    "format_version": 1,
    "site": "MV",
    "visit": "7",
    "murmur": "absent",
    "split": "fixed",
    "note": "Lying down",
    "by": "Dr A",
    "patient": {
        "name": "B",
        "identifier": "1",
        "born": "2",
        "examined": "3",
        "clinician": "Dr A",
        "conclusion": "Well",
    },
}


def test_remarks_of_format_1_open_whole_and_keep_what_they_do_not_know():
    remarks = ClinicianFindings.of(FORMAT_1)
    assert remarks.section({}) == FORMAT_1
    later = {**FORMAT_1, "format_version": 2, "posture": "left", "patient": {**FORMAT_1["patient"], "sex": "f"}}
    assert ClinicianFindings.of(later).section(later) == later
    assert ClinicianFindings.of({"note": 5, "patient": []}) == ClinicianFindings()


def test_identity_is_struck_from_text_in_any_script():
    redactor = Redactor([PatientDetails("Ann Lee 山田", "12-34")], ["44514"])
    assert (
        redactor.text("ANN sleeps; 山田さん, 12-34, 44514_AV, planned") == "[…] sleeps; […]さん, […], […]_AV, planned"
    )


def test_the_same_patient_number_in_another_folder_is_another_visit():
    def titles(*names):
        return list(
            visits(RecordingEntry(Path(name), Path(name), *patient_and_site(Path(name).stem)) for name in names)
        )

    assert titles("may/7_AV.wav", "may/7_AV_2.wav", "may/7_MV.wav") == ["7"]
    assert titles("north/7_AV.wav", "south/7_MV.wav") == ["7 (north)", "7 (south)"]
    assert titles("may/7_AV.wav", "june/7_AV.wav") == ["7 (may)", "7 (june)"]


def test_long_names_are_listed_by_the_part_that_differs():
    names = [f"Stethoscope export, outpatient clinic, take {number} final" for number in (1, 12)]
    assert distinct_parts([*names, "short"]) == ["…1…", "…12…", "short"]


def test_a_possible_murmur_stays_possible():
    assert [RecordingScreening.of(Murmur("present", chance)).finding for chance in (0.3, 0.9)] == [
        "possible",
        "present",
    ]


def test_a_murmur_that_a_person_marked_counts_and_an_imported_one_does_not():
    def stated(kind):
        label = Label(1, 1.2, "murmur", Origin(kind, "A"), details={"timing": "mid-diastolic"})
        return recording_lines(ClinicianFindings().with_labels([label]))

    assert (stated("person"), stated("import")) == (["Mid-diastolic murmur"], [])


def test_no_murmur_does_not_hide_what_else_the_clinician_heard():
    stated = ClinicianFindings(murmur="absent", split="single", rhythm="irregular")
    assert recording_lines(stated) == ["Rhythm: irregularly irregular", "No murmur", "Single S2"]
    screening = VisitScreening((), "Systolic murmur", "yes", 0.9)
    apex, base = SiteFindings("Mitral", stated), SiteFindings("Aortic", ClinicianFindings())
    assert worklist_row("7", [apex], screening, None).finding == "No murmur · Irregularly irregular"
    assert worklist_row("7", [base, apex], screening, None).finding == "Systolic murmur · Irregularly irregular"


def test_a_search_for_a_short_patient_number_passes_over_the_dates():
    rows = [worklist_row(title, [], None, date(2026, 12, 3)) for title in ("7", "12")]
    found = [[row.title for row in rows if row.matches([word])] for word in ("12", "2026", "12-03")]
    assert found == [["12"], ["7", "12"], ["7", "12"]]


def test_each_site_is_in_the_headline_or_among_the_other_sites():
    def worded(*murmurs):
        sites = [
            SiteFindings(title, ClinicianFindings(murmur=each)) for title, each in zip("APM", murmurs, strict=True)
        ]
        return visit_headline(sites), visit_lines(sites).get("Other sites")

    assert worded("", "absent", "present") == ("Murmur (M)", "Not stated (A); No murmur (P)")
    assert worded("", "", "absent") == ("No murmur (M)", "Not stated (A, P)")
    assert worded("absent", "absent", "absent") == ("No murmur", None)
    assert worded("", "", "") == ("", None)


def test_the_average_beat_keeps_the_sounds_and_drops_a_knock():
    recording, sounds = heart()
    recording.sound.between(3.3, 3.4)[:] = 3
    cycles = measure_rhythm(Segmentation(tuple(sounds), 10, "test")).cycles
    beat = ThumbnailSource.of(analysis_trace(recording)).average_beat(cycles)
    times_s = np.linspace(0, beat.length_s, len(beat.highs))
    inside = np.any([(start_s < times_s) & (times_s < end_s) for start_s, end_s, _ in beat.marks], axis=0)
    assert beat.highs[inside].max() > 0.8 and beat.highs[~inside].max() < 0.1 * beat.highs[inside].max()
