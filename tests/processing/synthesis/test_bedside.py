"""What the chestpiece, posture and severity do to every preset, measured in its sound."""

import numpy as np
import pytest

from processing.synthesis import SEVERITIES, lesions_of, synthesize, tracks_of
from processing.synthesis.presets import shipped_presets
from tests.processing.synthesis.measures import diaphragm_db, track_db

PRESETS = {preset.name: preset for preset in shipped_presets()}
SYSTOLIC, DIASTOLIC, CONTINUOUS = "systolic murmur", "diastolic murmur", "continuous murmur"
NOT_FINDINGS = ("M1", "T1", "A2", "P2", "breath", "room")
# In dB. With the diaphragm, a gallop nearly vanishes, a rumble is faint, and a harsh murmur is heard as with the bell.
VANISHES, FAINT, SOFTER, SIMILAR, LOUDER = (-99, -20), (-99, -8), (-99, -2), (-3, 6), (3, 99)
SAME = (-1.5, 1.5)
DIAPHRAGM_BY_TRACK = {
    **dict.fromkeys(("S3", "S4"), VANISHES),
    **dict.fromkeys(("click", "opening snap", "prosthesis", "rub"), LOUDER),
    **dict.fromkeys((SYSTOLIC, CONTINUOUS), SIMILAR),
    "knock": SOFTER,
    DIASTOLIC: FAINT,
}
DIAPHRAGM = {
    ("innocent-murmur", SYSTOLIC): SOFTER,
    ("mitral-regurgitation", SYSTOLIC): LOUDER,
    ("aortic-regurgitation", DIASTOLIC): LOUDER,
    ("mixed-aortic-disease", DIASTOLIC): LOUDER,
    ("pulmonary-regurgitation", DIASTOLIC): LOUDER,
}
POSTURES = [
    ("mitral-stenosis", DIASTOLIC, {"left-lateral": LOUDER, "leaning-forward": SOFTER}),
    ("mitral-stenosis-fibrillation", DIASTOLIC, {"left-lateral": LOUDER}),
    ("s3-gallop", "S3", {"left-lateral": LOUDER, "standing": SOFTER}),
    ("s4-gallop", "S4", {"left-lateral": LOUDER}),
    ("aortic-regurgitation", DIASTOLIC, {"leaning-forward": LOUDER, "left-lateral": SAME}),
    ("mixed-aortic-disease", DIASTOLIC, {"leaning-forward": LOUDER}),
    ("pericarditis", "rub", {"leaning-forward": LOUDER, "lying-flat": SOFTER}),
    ("venous-hum", CONTINUOUS, {"lying-flat": VANISHES, "left-lateral": VANISHES}),
    ("patent-ductus-arteriosus", CONTINUOUS, {"lying-flat": SAME}),
    ("innocent-murmur", SYSTOLIC, {"lying-flat": (2, 99), "leaning-forward": SOFTER}),
    ("pulmonary-flow-murmur", SYSTOLIC, {"lying-flat": (2, 99), "leaning-forward": SOFTER}),
    ("hypertrophic-cardiomyopathy", SYSTOLIC, {"lying-flat": SOFTER}),
]
POSTURE_WORDS = {"left side": "left-lateral", "leaning forward": "leaning-forward", " flat": "lying-flat"}
# A large hole evens the pressures out, and a tighter outflow in Fallot's tetralogy sends less blood through it.
SOFTER_WHEN_SEVERE = ("acute-mitral-regurgitation", "ventricular-septal-defect", "tetralogy-of-fallot")


def findings(name):
    return [track for track in tracks_of(PRESETS[name].patient) if track not in NOT_FINDINGS]


def short(name, **how):
    return synthesize(name, duration_s=4.3, **how)  # one breath


@pytest.mark.parametrize("name", [name for name in PRESETS if findings(name)])
def test_the_chestpiece_changes_each_finding_as_taught(name):
    changes_db = {track: np.median([diaphragm_db(name, track, seed) for seed in range(3)]) for track in findings(name)}
    for track, change_db in changes_db.items():
        lowest, highest = DIAPHRAGM.get((name, track), DIAPHRAGM_BY_TRACK[track])
        assert lowest <= change_db <= highest, track
    where = PRESETS[name].lesson.where
    assert "with the bell" not in where or min(changes_db.values()) <= SOFTER[1]
    assert "with the diaphragm" not in where or max(changes_db.values()) >= LOUDER[0]


@pytest.mark.parametrize(("name", "track", "changes"), POSTURES)
def test_posture_changes_a_finding_as_taught(name, track, changes):
    rest_db = track_db(short(name), track)
    for posture, (lowest, highest) in changes.items():
        assert lowest <= track_db(short(name, manoeuvre=posture), track) - rest_db <= highest, posture


def test_every_posture_that_a_lesson_names_is_measured():
    measured = {(name, posture) for name, _, changes in POSTURES for posture in changes}
    named = {(p.name, key) for p in PRESETS.values() for words, key in POSTURE_WORDS.items() if words in p.lesson.where}
    assert len(named) >= 8 and named <= measured


@pytest.mark.parametrize("name", PRESETS)
def test_severity_changes_every_lesion_and_nothing_else(name):
    patient = PRESETS[name].patient
    mild, moderate, severe = (short(name, severity=each) for each in SEVERITIES)
    changed = [not np.array_equal(moderate.recording.channels, each.recording.channels) for each in (mild, severe)]
    assert changed == [bool(lesions_of(patient))] * 2
    if lesions_of(patient) and patient.murmurs:
        growth_db = track_db(severe, patient.murmurs[0].track) - track_db(mild, patient.murmurs[0].track)
        assert growth_db < 0 if set(lesions_of(patient)) & set(SOFTER_WHEN_SEVERE) else growth_db > 3
