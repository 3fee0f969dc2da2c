"""What each lesson says is measured in the preset's sound. The claims are written here from the lessons' words."""

import numpy as np
import pytest

from processing.synthesis import preset_names, shipped_preset
from tests.processing.synthesis import measures
from tests.processing.synthesis.measures import heard, level, peak, peaks

SYSTOLIC, DIASTOLIC, CONTINUOUS = "systolic", "diastolic", "continuous"
LOW, HIGH = (0, 90), (200, 1000)

# From a murmur's loudness in each tenth of its phase.
SHAPES = {
    "plateau": lambda p: p[1:].min() > 0.65 and p[0] > 0.5,
    "diamond": lambda p: 3 <= p.argmax() <= 6 and max(p[0], p[-1]) < 0.15,
    "early diamond": lambda p: 2 <= p.argmax() <= 4 and max(p[0], *p[-2:]) < 0.15,
    "late crescendo": lambda p: p.argmax() == 9 and p[:5].max() < 0.1,
    "decrescendo": lambda p: p.argmax() <= 1 and p[0] > 0.3 and p[-1] < 0.15 and p[5] < 0.6,
    "gap, rumble, swell": lambda p: p[0] < 0.1 and p[2] > 0.6 and p[6] < 0.5 < p[9],
    "gap, rumble, fade": lambda p: p[0] < 0.1 and p[2] > 0.6 and p[9] < 0.1,
    "gap, two peaks": lambda p: p[0] < 0.1 and p[6:8].min() < 0.6 * min(p[3:6].max(), p[8]),
    "gap, peak": lambda p: p[0] < 0.1 and 2 <= p.argmax() <= 4 and p[7:].max() < 0.1,
    "peak at S2": lambda p: 3 <= p.argmax() <= 5 and 0.15 < p.min() < 0.4,
    "peak in diastole": lambda p: 5 <= p.argmax() <= 7 and p.min() > 0.45,
}
MURMURS = [
    ("innocent-murmur", SYSTOLIC, "early diamond", "TV"),
    ("pulmonary-flow-murmur", SYSTOLIC, "early diamond", "PV"),
    ("venous-hum", CONTINUOUS, "peak in diastole", "neck"),
    ("aortic-stenosis", SYSTOLIC, "diamond", "AV"),
    ("aortic-sclerosis", SYSTOLIC, "early diamond", "AV"),
    ("mitral-regurgitation", SYSTOLIC, "plateau", "MV"),
    ("acute-mitral-regurgitation", SYSTOLIC, "decrescendo", "MV"),
    ("tricuspid-regurgitation", SYSTOLIC, "plateau", "TV"),
    ("pulmonary-stenosis", SYSTOLIC, "diamond", "PV"),
    ("mitral-valve-prolapse", SYSTOLIC, "late crescendo", "MV"),
    ("hypertrophic-cardiomyopathy", SYSTOLIC, "diamond", "TV"),
    ("aortic-regurgitation", DIASTOLIC, "decrescendo", "Erb"),
    ("aortic-regurgitation", SYSTOLIC, "early diamond", "AV"),
    ("pulmonary-regurgitation", DIASTOLIC, "decrescendo", "PV"),
    ("mitral-stenosis", DIASTOLIC, "gap, rumble, swell", "MV"),
    ("mitral-stenosis-fibrillation", DIASTOLIC, "gap, rumble, fade", "MV"),
    ("tricuspid-stenosis", DIASTOLIC, "gap, two peaks", "TV"),
    ("mixed-aortic-disease", SYSTOLIC, "diamond", "AV"),
    ("mixed-aortic-disease", DIASTOLIC, "decrescendo", "Erb"),
    ("ventricular-septal-defect", SYSTOLIC, "plateau", "TV"),
    ("small-ventricular-septal-defect", SYSTOLIC, "decrescendo", "TV"),
    ("atrial-septal-defect", SYSTOLIC, "diamond", "PV"),
    ("atrial-septal-defect", DIASTOLIC, "gap, peak", "TV"),
    ("patent-ductus-arteriosus", CONTINUOUS, "peak at S2", "PV"),
    ("tetralogy-of-fallot", SYSTOLIC, "diamond", "PV"),
    ("bicuspid-aortic-valve", SYSTOLIC, "early diamond", "AV"),
    ("mechanical-aortic-valve", SYSTOLIC, "early diamond", "AV"),
]
# The window that is searched, in ms after M1 or A2; the band; and the delay that the references allow.
S3, S4 = ("A2", 70, 260, LOW, (120, 180)), ("M1", -220, -45, LOW, (-120, -60))
EXTRA_SOUNDS = [
    ("athlete", *S3),
    ("s3-gallop", *S3),
    ("acute-mitral-regurgitation", *S3),
    ("quadruple-rhythm", *S3),
    ("quadruple-rhythm", *S4),
    ("s4-gallop", *S4),
    ("hypertrophic-cardiomyopathy", *S4),
    ("summation-gallop", "A2", 70, 200, LOW, (110, 160)),
    ("opening-snap", "A2", 55, 260, HIGH, (80, 100)),
    ("mitral-stenosis", "A2", 55, 260, HIGH, (60, 120)),
    ("mitral-stenosis-fibrillation", "A2", 55, 200, HIGH, (60, 120)),
    ("pericardial-knock", "A2", 65, 260, (50, 200), (90, 120)),
    ("mid-systolic-click", "M1", 45, 260, HIGH, (130, 200)),
    ("mitral-valve-prolapse", "M1", 45, 260, HIGH, (130, 200)),
    ("bicuspid-aortic-valve", "M1", 35, 260, HIGH, (40, 80)),
    ("pulmonary-stenosis", "M1", 35, 260, HIGH, (40, 80)),
    ("mechanical-mitral-valve", "M1", -100, 400, (600, 2000), (-3, 3)),
    ("mechanical-mitral-valve", "A2", 55, 260, (600, 2000), (60, 110)),
    ("mechanical-aortic-valve", "A2", -400, 200, (600, 2000), (-3, 3)),
    ("mechanical-aortic-valve", "M1", 35, 260, (600, 2000), (40, 80)),
    ("pericarditis", "M1", 50, 240, HIGH, (80, 220)),
    ("pericarditis", "A2", 60, 220, HIGH, (90, 190)),
    ("pericarditis", "M1", -150, -30, HIGH, (-140, -50)),
    ("split-s1", "M1", 25, 120, (100, 1000), (40, 52)),
]
# From the split breathing out and breathing in. The ear hears two sounds from 30 ms.
SPLITS = {
    "normal": lambda out, inward: out < 25 and inward > 38,
    "normal-child": lambda out, inward: out < 25 and inward > 35,
    "pulmonary-flow-murmur": lambda out, inward: out < 25 and inward > 38,
    "wide-split": lambda out, inward: out > 40 and inward > out + 15,
    "fixed-split": lambda out, inward: out > 40 and abs(inward - out) < 5,
    "atrial-septal-defect": lambda out, inward: out > 40 and abs(inward - out) < 5,
    "reversed-split": lambda out, inward: out < -38 and inward > -25,
    "single-s2": lambda out, inward: out == inward == 0,
}


def ratio(name, component, to, **how):
    return peak(heard(name, **how), component) / peak(heard(name, **how), to)


def spread(values):
    return np.std(values) / np.mean(values)


def gaps(name):
    return measures.intervals_s(heard(name))


def s1_heights(name):
    return peaks(heard(name), "M1")


def early_beats(name):
    return np.flatnonzero(gaps(name)[:-1] < 0.75 * np.mean(gaps(name)))


def pauses(name):
    found = np.flatnonzero(gaps(name) > 1.25 * np.mean(gaps(name)))
    return found[(found >= 2) & (found < len(gaps(name)) - 1)]


def s1_before_pause(name):
    """Against the S1 two beats earlier."""
    return np.mean(s1_heights(name)[pauses(name)]) / np.mean(s1_heights(name)[pauses(name) - 2])


def s1_stands_out(name):
    return ratio(name, "M1", "A2") > 1.5 * ratio("normal", "M1", "A2", site="MV")


def rate_follows_breath(name):
    return np.corrcoef(1 / gaps(name), [beat.breath for beat in heard(name).beats[:-1]])[0, 1] > 0.8


CLAIMS = {
    "normal": lambda n: ratio(n, "M1", "A2", site="MV") > 1 > ratio(n, "M1", "A2", site="AV") > 0,
    "normal-child": lambda n: rate_follows_breath(n) and spread(gaps(n)) > 0.06,
    "athlete": lambda n: np.mean(gaps(n)) > 1.2,
    "loud-p2": lambda n: ratio(n, "P2", "A2") >= 1 and ratio("normal", "P2", "A2") < 0.7,
    "loud-a2": lambda n: ratio(n, "A2", "M1") > 2 * ratio("normal", "A2", "M1", site="AV"),
    "loud-s1": lambda n: ratio(n, "M1", "A2") > 2.5 and ratio(n, "M1", "A2", site="PV") >= 1,
    "mitral-stenosis": s1_stands_out,
    "opening-snap": s1_stands_out,
    "pulmonary-regurgitation": lambda n: ratio(n, "P2", "A2") >= 1,
    "pulmonary-stenosis": lambda n: ratio(n, "P2", "A2") < 0.45 and min(b.split_ms for b in heard(n).beats) > 45,
    "tetralogy-of-fallot": lambda n: ratio(n, "P2", "A2") < 0.2,
    "sinus-tachycardia": lambda n: np.mean(gaps(n)) < 0.5 and spread(gaps(n)) < 0.05,
    "first-degree-block": lambda n: ratio(n, "M1", "A2") < 0.7 and spread(gaps(n)) < 0.06,
    "atrial-fibrillation": lambda n: spread(gaps(n)) > 0.15 and spread(s1_heights(n)) > 0.17,
    "mitral-stenosis-fibrillation": lambda n: spread(gaps(n)) > 0.15 and s1_stands_out(n),
    "ectopic-beats": lambda n: 1 < len(early_beats(n)) < 5 and all(gaps(n)[early_beats(n) + 1] > 1.05),
    "bigeminy": lambda n: set(np.diff(early_beats(n))) == {2},
    "wenckebach": lambda n: s1_before_pause(n) < 0.55,
    "mobitz-2": lambda n: 0.75 < s1_before_pause(n) < 1.33 and 1.9 < gaps(n).max() / np.median(gaps(n)) < 2.1,
    "complete-heart-block": lambda n: min(gaps(n)) > 1.45 and max(s1_heights(n)) > 2.5 * min(s1_heights(n)),
}
# Louder (+1), softer (-1), or at least no louder (0).
MANOEUVRES = [
    ("aortic-stenosis", {"valsalva": -1, "standing": -1, "squatting": 1, "handgrip": 0}),
    ("hypertrophic-cardiomyopathy", {"valsalva": 1, "standing": 1, "squatting": -1, "handgrip": -1}),
    ("mitral-regurgitation", {"handgrip": 1, "inspiration": 0, "valsalva": -1, "squatting": 1}),
    ("ventricular-septal-defect", {"handgrip": 1, "inspiration": 0}),
    ("aortic-regurgitation", {"handgrip": 1, "inspiration": 0}),
    ("tricuspid-regurgitation", {"inspiration": 1}),
    ("tricuspid-stenosis", {"inspiration": 1}),
    ("pulmonary-stenosis", {"inspiration": 1}),
    ("pulmonary-regurgitation", {"inspiration": 1}),
    ("mitral-stenosis", {"inspiration": 0}),
    ("innocent-murmur", {"standing": -1, "valsalva": -1}),
    ("pulmonary-flow-murmur", {"standing": -1, "valsalva": -1}),
    ("venous-hum", {"standing": 1, "valsalva": -1}),
]


def test_every_preset_has_a_lesson_and_is_measured():
    measured = {row[0] for row in MURMURS + EXTRA_SOUNDS} | SPLITS.keys() | CLAIMS.keys()
    assert measured == set(preset_names()) and len(measured) >= 36
    for preset in map(shipped_preset, preset_names()):
        assert all(vars(preset.lesson).values())
        assert preset.confused_with and set(preset.confused_with) <= measured - {preset.name}
        assert {m.phase for m in preset.patient.murmurs} == {row[1] for row in MURMURS if row[0] == preset.name}


@pytest.mark.parametrize(("name", "phase", "shape", "site"), MURMURS)
def test_murmur_has_its_phase_shape_and_site(name, phase, shape, site):
    made, healthy = heard(name, site=site), heard("normal", site=site)
    phases = {row[1] for row in MURMURS if row[0] == name}
    for each in (SYSTOLIC, DIASTOLIC):
        excess = level(made, each) / level(healthy, each)
        if phase in (each, CONTINUOUS):
            assert excess > 1.4
        elif each not in phases:
            assert level(made, each) < 0.6 * level(made, phase)
    profile = measures.murmur_profile(made, phase, "t1_s" if name == "tricuspid-regurgitation" else "m1_s")
    assert SHAPES[shape](profile), profile.round(2)
    assert measures.loudest_site(name, DIASTOLIC if phase == CONTINUOUS else phase) == site


@pytest.mark.parametrize(("name", "anchor", "first_ms", "last_ms", "band", "allowed_ms"), EXTRA_SOUNDS)
def test_extra_sound_comes_on_time(name, anchor, first_ms, last_ms, band, allowed_ms):
    delay_ms, height = measures.sound_after(heard(name), anchor, first_ms, last_ms, band)
    assert allowed_ms[0] <= delay_ms <= allowed_ms[1] and height > 6


@pytest.mark.parametrize("window", [S3, S4, ("A2", 55, 260, HIGH), ("M1", 45, 260, HIGH)])
def test_a_healthy_heart_has_no_extra_sound(window):
    assert measures.sound_after(heard("normal", site="MV"), *window[:4])[1] < 6


@pytest.mark.parametrize("name", SPLITS)
def test_split_moves_with_breathing_as_taught(name):
    assert SPLITS[name](*measures.splits_ms(heard(name))), measures.splits_ms(heard(name))


@pytest.mark.parametrize("name", CLAIMS)
def test_loudness_and_rhythm_are_as_taught(name):
    assert CLAIMS[name](name)


@pytest.mark.parametrize(("name", "changes"), MANOEUVRES)
def test_manoeuvres_change_the_murmur_as_taught(name, changes):
    phase = SYSTOLIC if shipped_preset(name).patient.murmurs[0].phase == SYSTOLIC else DIASTOLIC
    for manoeuvre, sign in changes.items():
        change_db = 20 * np.log10(level(heard(name, manoeuvre=manoeuvre), phase) / level(heard(name), phase))
        assert sign * change_db > 1.5 if sign else change_db < 0.5, manoeuvre


def test_the_click_of_prolapse_moves_with_posture():
    def share(manoeuvre):
        made = heard("mid-systolic-click", manoeuvre=manoeuvre)
        return measures.sound_after(made, "M1", 45, 260, HIGH)[0] / (1000 * (made.beats[1].a2_s - made.beats[1].m1_s))

    assert max(share("standing"), share("valsalva")) + 0.1 < share("rest") < share("squatting") - 0.1


@pytest.mark.parametrize(
    ("name", "wide"), [("normal", False), ("reversed-split", True), ("wide-split", True), ("split-s1", True)]
)
def test_a_bundle_branch_block_has_a_qrs_of_120_ms_or_more(name, wide):
    made = heard(name, ecg=True)
    start_s, ecg = made.beats[2].start_s, made.recording.ecg
    deflected = np.flatnonzero(np.abs(ecg.between(start_s - 0.05, start_s + 0.14)) > 0.05)
    assert (np.ptp(deflected) / ecg.rate_hz >= 0.12) == wide


def test_murmurs_radiate_as_taught():
    def at(name, site):
        return level(heard(name, site=site), SYSTOLIC)

    assert at("aortic-stenosis", "neck") > 3 * at("aortic-stenosis", "axilla")
    assert at("aortic-stenosis", "AV") > 3 * at("aortic-stenosis", "MV") > 3 * 1.4 * at("normal", "MV")
    assert at("mitral-regurgitation", "axilla") > 3 * at("mitral-regurgitation", "neck")
    assert at("hypertrophic-cardiomyopathy", "neck") < 0.35 * at("hypertrophic-cardiomyopathy", "TV")
