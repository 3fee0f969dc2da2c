"""What is true of a virtual patient, so that a quiz never offers a true statement as a wrong choice.

A borderline sign counts as present: a choice that is left out costs less than a true answer that is marked wrong.
"""

from collections.abc import Iterator
from functools import lru_cache
from statistics import median

from processing.labelling.names import MURMUR_DETAILS
from processing.synthesis.lesions import CAUSES, cause_of, lesions_of
from processing.synthesis.physiology.patient import NORMAL_P2, NORMAL_SPLIT_MS, QRS_KINDS, VirtualPatient
from processing.synthesis.physiology.rhythms import RHYTHMS, Impulse
from processing.synthesis.sounds.extra_sounds import KINDS

LOUD = 1.4  # of a healthy S1 or A2
LOUD_P2 = 0.7  # of A2 (Hedayioglu 2014, chapter 5)
INAUDIBLE = 0.25  # of the other component of S2
SINGLE_MS, WIDE_MS, FIXED_SWING_MS, SPLIT_S1_MS = 20, 25, 10, 30
LONG_PR_MS = 200
SLOW_BPM, FAST_BPM, RACING_BPM = 60, 100, 120
CHILD_PITCH = 1.08

# From the most specific kind of finding to the least.
TIERS = (
    CAUSES,
    (*KINDS, "aortic-ejection-click", "summation-gallop"),
    (*(rhythm for rhythm in RHYTHMS if rhythm != "sinus"), "first-degree-block"),
    ("reversed-split", "fixed-split", "wide-split", "single-s2", "split-s1", "loud-s1", "loud-a2", "loud-p2"),
    ("sinus-tachycardia", "sinus-bradycardia", *(kind for kind in QRS_KINDS if kind != "narrow")),
    ("healthy", "child", "adult"),
    (*MURMUR_DETAILS["timing"], "musical"),
)
FINDINGS = tuple(finding for tier in TIERS for finding in tier)
IMPLIED = {
    "acute-mitral-regurgitation": ("mitral-regurgitation",),
    "mitral-prolapse": ("mitral-regurgitation",),
    "tetralogy-of-fallot": ("ventricular-septal-defect", "pulmonary-stenosis"),
    "mid-systolic-click": ("mitral-prolapse",),
    "opening-snap": ("mitral-stenosis",),
    "mechanical-mitral": ("loud-s1",),
    "mechanical-aortic": ("loud-a2",),
    "fixed-split": ("atrial-septal-defect",),
    "bigeminy": ("ectopic",),
    "complete-block": ("loud-s1",),
}
HARMLESS = frozenset({"innocent", "venous-hum", "sinus-bradycardia", "child", "adult", *TIERS[-1]})


@lru_cache(maxsize=512)
def findings_of(patient: VirtualPatient) -> frozenset[str]:
    """Return all `FINDINGS` that are true of the patient: lesions, extra sounds, rhythm, and signs in S1 and S2."""
    found = _signs(patient)
    return frozenset(found.union(*(IMPLIED.get(finding, ()) for finding in found)))


@lru_cache(maxsize=512)
def main_findings(patient: VirtualPatient) -> frozenset[str]:
    """Return the findings that a diagnosis of this patient would state: those of the first of `TIERS` with any."""
    found = _signs(patient)
    return next(frozenset(tier) & found for tier in TIERS if not found.isdisjoint(tier))


def p2_level(patient: VirtualPatient) -> float:
    """Return the amplitude of the patient's P2, where a healthy A2 is 1."""
    if patient.p2_loudness is not None:
        return patient.p2_loudness
    return median(b.p2_amplitude / b.a2_amplitude for b in patient.model.beats) if patient.model else NORMAL_P2


def _signs(patient: VirtualPatient) -> set[str]:
    found = {*lesions_of(patient), *_extra_sounds(patient), *_rhythm(patient), *_heart_sounds(patient)}
    for murmur in patient.murmurs:
        found |= {cause_of(murmur), murmur.timing, murmur.quality}
    found.add("child" if patient.pitch >= CHILD_PITCH else "adult")
    found &= set(FINDINGS)
    # An S3 is physiological in the young and in athletes, and a child's heart is fast.
    harmless = HARMLESS | ({"S3"} if found & {"child", "sinus-bradycardia"} else set())
    if found <= harmless | ({"sinus-tachycardia", "loud-s1"} if "child" in found else set()):
        found.add("healthy")
    return found


def _extra_sounds(patient: VirtualPatient) -> set[str]:
    kinds = {sound.kind for sound in patient.sounds}
    if patient.rhythm == "atrial-fibrillation":
        kinds.discard("S4")
    if any(sound.kind == "ejection-click" and sound.site != "PV" for sound in patient.sounds):
        kinds.add("aortic-ejection-click")
    if {"S3", "S4"} <= kinds and patient.heart_rate_bpm > FAST_BPM:
        kinds.add("summation-gallop")
    return kinds


def _rhythm(patient: VirtualPatient) -> Iterator[str]:
    yield from (patient.rhythm, patient.qrs)
    if patient.pr_ms > LONG_PR_MS and patient.rhythm not in ("atrial-fibrillation", "complete-block"):
        yield "first-degree-block"
    if patient.rhythm == "sinus" and not SLOW_BPM <= patient.heart_rate_bpm <= FAST_BPM:
        yield "sinus-tachycardia" if patient.heart_rate_bpm > FAST_BPM else "sinus-bradycardia"


def _heart_sounds(patient: VirtualPatient) -> Iterator[str]:
    a2, p2 = patient.a2_loudness, p2_level(patient)
    s1 = patient.s1_loudness * Impulse(1, 1, (patient.pr_ms / 1000,)).s1_force
    out_ms, in_ms = patient.s2_split_ms or NORMAL_SPLIT_MS
    double = min(a2, p2) >= INAUDIBLE * max(a2, p2)
    signs = {
        "loud-s1": s1 >= LOUD or patient.heart_rate_bpm > RACING_BPM,
        "split-s1": patient.s1_split_ms >= SPLIT_S1_MS,
        "loud-a2": a2 >= LOUD,
        "loud-p2": p2 >= LOUD_P2 * min(1, a2),
        "single-s2": not double or max(abs(out_ms), abs(in_ms)) <= SINGLE_MS,
        "wide-split": out_ms >= WIDE_MS,
        "fixed-split": out_ms >= WIDE_MS and abs(in_ms - out_ms) <= FIXED_SWING_MS,
        "reversed-split": out_ms < -SINGLE_MS,
    }
    yield from (name for name, present in signs.items() if present)
