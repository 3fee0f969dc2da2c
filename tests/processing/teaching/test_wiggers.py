"""The Wiggers diagram of every preset, against the labels and the sound that the generator made with it."""

import numpy as np
import pytest

from processing.synthesis import ListeningSetup, lesions_of, with_severity
from processing.synthesis.presets import shipped_presets
from processing.synthesis.pressures import LEFT, RIGHT
from processing.synthesis.primitives import RATE_HZ
from processing.teaching.excerpt import LEAD_S, typical_beat
from processing.teaching.wiggers import curves_shown, diagram_content

PRESETS = {preset.name: preset for preset in shipped_presets()}
CLOSURES = {"mitral": ("M1", "S1"), "tricuspid": ("T1", "S1"), "aortic": ("A2", "S2"), "pulmonary": ("P2", "S2")}
LV, LA, AORTA = LEFT[:3]
RV, RA, PA = RIGHT[:3]
# Where the blood of each murmur flows from and to, in the order of the preset's murmurs.
ROUTES = {
    **{name: [(LV, AORTA)] for name in ("aortic-stenosis", "aortic-sclerosis", "bicuspid-aortic-valve")},
    **{name: [(LV, AORTA)] for name in ("hypertrophic-cardiomyopathy", "innocent-murmur", "mechanical-aortic-valve")},
    **{name: [(LV, LA)] for name in ("mitral-regurgitation", "acute-mitral-regurgitation", "mitral-valve-prolapse")},
    **{name: [(RV, PA)] for name in ("pulmonary-stenosis", "pulmonary-flow-murmur", "tetralogy-of-fallot")},
    **{name: [(LV, RV)] for name in ("ventricular-septal-defect", "small-ventricular-septal-defect")},
    "aortic-regurgitation": [(AORTA, LV), (LV, AORTA)],
    "mixed-aortic-disease": [(LV, AORTA), (AORTA, LV)],
    "mitral-stenosis": [(LA, LV)] * 2,
    "mitral-stenosis-fibrillation": [(LA, LV)],
    "tricuspid-stenosis": [(RA, RV)] * 2,
    "tricuspid-regurgitation": [(RV, RA)],
    "pulmonary-regurgitation": [(PA, RV)],
    "atrial-septal-defect": [(RV, PA), (RA, RV)],
    "patent-ductus-arteriosus": [(AORTA, PA)],
    "venous-hum": [],  # it arises outside the heart
}


@pytest.mark.parametrize("name", PRESETS)
def test_the_valves_close_at_s1_and_s2_where_the_pressures_cross(name):
    excerpt = typical_beat(PRESETS[name].patient, ListeningSetup())
    assert excerpt.now_s - LEAD_S >= excerpt.first / RATE_HZ, "the sound must fill the diagram from its left edge"
    content, beat = diagram_content(excerpt.beats), excerpt.beat_now().plan.beat
    closing = [each for each in content.open_valves if beat.start_s < each.closes_s < beat.end_s]
    assert sorted(each.name for each in closing) == sorted(CLOSURES)
    for valve in closing:
        component, sound = ([e for e in excerpt.labels if e.text == text] for text in CLOSURES[valve.name])
        assert min(abs(each.start_s - valve.closes_s) for each in component) < 0.001
        # A P2 that is too soft to hear lies outside S2.
        inaudible = (name, valve.name) == ("tetralogy-of-fallot", "pulmonary")
        assert inaudible or any(each.start_s <= valve.closes_s <= each.end_s for each in sound)
        side = LEFT if valve.name in LEFT else RIGHT
        beyond = side.atrium if valve.name == side.inflow_valve else side.artery
        difference_mmhg = content.mmhg[side.ventricle] - content.mmhg[beyond]
        before, after = np.interp(valve.closes_s + np.array((-0.01, 0.01)), content.times_s, difference_mmhg)
        assert before * after < 0, valve.name


@pytest.mark.parametrize("name", [name for name, preset in PRESETS.items() if preset.patient.murmurs])
def test_the_shaded_gradient_lies_where_the_murmur_sounds(name):
    patient = PRESETS[name].patient
    assert [each[1:3] for each in typical_beat(patient, ListeningSetup()).beat_now().pressures.gradients] == ROUTES[
        name
    ]
    rest = frozenset({"M1", "T1", "A2", "P2", "S3", "S4", "click", "opening snap", "prosthesis"})
    for severity in ("mild", "moderate", "severe") if lesions_of(patient) else ("moderate",) * bool(ROUTES[name]):
        excerpt = typical_beat(with_severity(patient, severity), ListeningSetup(PRESETS[name].site, muted=rest))
        times_s = (excerpt.first + np.arange(len(excerpt.samples))) / RATE_HZ
        shaded = np.zeros(len(times_s), bool)
        for shading in diagram_content(excerpt.beats).shadings:
            assert np.mean(shading.upper_mmhg > shading.lower_mmhg) > 0.9
            shaded |= (shading.times_s[0] - 0.002 <= times_s) & (times_s <= shading.times_s[-1] + 0.002)
        energy = np.square(excerpt.samples)
        assert energy[shaded].sum() > 0.9 * energy.sum() and np.mean(excerpt.samples[shaded] != 0) > 0.95, severity
        beat = excerpt.beat_now()
        assert {curve for each in beat.pressures.gradients for curve in each[1:3]} <= set(curves_shown(beat))
