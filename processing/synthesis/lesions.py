"""Valve lesions and shunts: which murmur each causes, and how its signs change with severity.

The directions are those of the references in docs/methods/generator.md. The sizes are chosen to be audible.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from processing.errors import InputError
from processing.synthesis.physiology.patient import (
    DEFAULT_PEAK,
    NORMAL_P2,
    NORMAL_SPLIT_MS,
    SHORTEST_SPAN,
    SPANS,
    ExtraSoundSpec,
    MurmurSpec,
    VirtualPatient,
)
from processing.synthesis.sounds.extra_sounds import KINDS
from processing.synthesis.sounds.murmurs import PITCHES_HZ, with_gain

SEVERITIES = ("mild", "moderate", "severe")
MILD, MODERATE, SEVERE = 1.0, 2.0, 3.0


class Lesion(NamedTuple):
    """How a lesion's signs differ from those of its moderate form. Each pair is for mild and for severe."""

    phase: str
    """That of its own murmur. A flow murmur that it brings in another phase only changes in loudness."""
    gain_db: tuple[float, float]
    start: tuple[float, float] = (0, 0)
    end: tuple[float, float] = (0, 0)
    peak: tuple[float, float] = (0, 0)
    """These three are added to the murmur's `span` and `peak`."""
    pitch_octaves: tuple[float, float] = (0, 0)
    s1_db: tuple[float, float] = (0, 0)
    a2_db: tuple[float, float] = (0, 0)
    p2_db: tuple[float, float] = (0, 0)
    split_ms: tuple[float, float] = (0, 0)
    systole_percent: tuple[float, float] = (0, 0)
    sound: str | None = None
    sound_ms: tuple[float, float] = (0, 0)
    """Added to the delay of the extra sound of the kind `sound`."""
    when_severe: tuple[MurmurSpec | ExtraSoundSpec, ...] = ()


def _flow_rumble(cause: str, site: str, mechanism: str) -> MurmurSpec:
    """The short rumble of a normal inflow valve that carries too much blood."""
    return MurmurSpec("mid-diastolic", "diamond", 1, site, "low", "rumbling", (), mechanism, (0.24, 0.6), cause=cause)


LESIONS = {
    "aortic-stenosis": Lesion(
        "systolic",
        (-7, 2.5),
        start=(-0.03, -0.03),
        end=(-0.24, 0.12),
        peak=(-0.2, 0.13),
        pitch_octaves=(-0.25, 0.2),
        s1_db=(0, -3),
        a2_db=(2.5, -13),
        split_ms=(10, -10),
        systole_percent=(-2, 6),
        when_severe=(ExtraSoundSpec("S4", 0.8),),
    ),
    "aortic-regurgitation": Lesion(
        "diastolic",
        (-5, 3),
        end=(-0.26, 0.2),
        pitch_octaves=(0.15, -0.15),
        s1_db=(2, -4),
        a2_db=(0, -4),
        systole_percent=(-2, 4),
        # The Austin Flint murmur.
        when_severe=(_flow_rumble("aortic-regurgitation", "MV", "left-filling"),),
    ),
    "mitral-regurgitation": Lesion(
        "systolic",
        (-6, 4),
        pitch_octaves=(0.15, -0.25),
        s1_db=(2.5, -3),
        p2_db=(0, 3),
        split_ms=(-10, 10),
        systole_percent=(2, -5),
        when_severe=(ExtraSoundSpec("S3"), _flow_rumble("mitral-regurgitation", "MV", "left-filling")),
    ),
    "acute-mitral-regurgitation": Lesion("systolic", (-2, -2), end=(0.1, -0.18), s1_db=(1, -3), p2_db=(-4, 2)),
    "mitral-prolapse": Lesion(
        "systolic", (-5, 3), start=(0.14, -0.22), s1_db=(0, -2), sound="mid-systolic-click", sound_ms=(43, -67)
    ),
    "mitral-stenosis": Lesion(
        "diastolic",
        (-5, 2),
        start=(0.04, -0.06),
        end=(-0.22, 0.18),
        s1_db=(-1.5, 1),
        p2_db=(0, 6),
        sound="opening-snap",
        sound_ms=(28, -27),
    ),
    "tricuspid-regurgitation": Lesion(
        "systolic",
        (-3, 3),
        end=(0, -0.08),
        pitch_octaves=(0.15, -0.3),
        when_severe=(ExtraSoundSpec("S3", 0.8, "TV", mechanism="right-heart"),),
    ),
    "tricuspid-stenosis": Lesion("diastolic", (-3, 4), start=(0.04, -0.04), end=(-0.14, 0.12)),
    "pulmonary-stenosis": Lesion(
        "systolic",
        (-4, 4),
        end=(-0.16, 0.14),
        peak=(-0.17, 0.17),
        p2_db=(4, -7),
        split_ms=(-14, 26),
        sound="ejection-click",
        sound_ms=(14, -18),
    ),
    "pulmonary-regurgitation": Lesion("diastolic", (-5, 3), end=(-0.2, 0.22), p2_db=(-1, 2)),
    "hypertrophic-cardiomyopathy": Lesion(
        "systolic", (-5, 4), start=(0.14, -0.08), end=(0, 0.05), split_ms=(0, -28), systole_percent=(0, 5)
    ),
    # A large hole evens the pressures out, so its murmur is softer and lower.
    "ventricular-septal-defect": Lesion(
        "systolic",
        (-1, -4),
        pitch_octaves=(0.2, -0.45),
        p2_db=(0, 7),
        split_ms=(0, -10),
        when_severe=(_flow_rumble("ventricular-septal-defect", "MV", "left-filling"),),
    ),
    "atrial-septal-defect": Lesion("systolic", (-4, 3), end=(-0.1, 0.06), p2_db=(-2, 3), split_ms=(-9, 12)),
    "patent-ductus": Lesion(
        "continuous",
        (-5, 3),
        pitch_octaves=(0.25, -0.2),
        p2_db=(0, 5),
        when_severe=(_flow_rumble("patent-ductus", "MV", "left-filling"),),
    ),
    # The tighter the outflow, the more blood leaves by the aorta, and the less is left to make a murmur.
    "tetralogy-of-fallot": Lesion("systolic", (1.5, -7), end=(0.06, -0.28), peak=(0.08, -0.08)),
}
CAUSES = (*LESIONS, "innocent", "venous-hum", "aortic-sclerosis", "prosthesis")
"""What a murmur may be due to. Only the `LESIONS` have a severity."""
_CAUSE_BY_MECHANISM = {
    ("systolic", "left-outflow"): "aortic-stenosis",
    ("systolic", "obstruction"): "hypertrophic-cardiomyopathy",
    ("systolic", "right-outflow"): "pulmonary-stenosis",
    ("systolic", "prolapse"): "mitral-prolapse",
    ("systolic", "right-heart"): "tricuspid-regurgitation",
    ("diastolic", "left-leak"): "aortic-regurgitation",
    ("diastolic", "left-filling"): "mitral-stenosis",
}


def cause_of(murmur: MurmurSpec) -> str:
    """Return the murmur's own `cause`, or else the one of `CAUSES` that its mechanism, timing and site point to."""
    if cause := murmur.cause or _CAUSE_BY_MECHANISM.get((murmur.phase, murmur.mechanism)):
        return cause
    apical = murmur.site in ("MV", "axilla")
    if murmur.phase == "continuous":
        return "venous-hum" if murmur.mechanism == "venous" or murmur.site == "neck" else "patent-ductus"
    if murmur.phase == "diastolic":
        if murmur.timing in ("mid-diastolic", "late-diastolic"):
            return "mitral-stenosis" if apical else "tricuspid-stenosis"
        right_sided = murmur.mechanism.startswith("right") or murmur.site == "PV"
        return "pulmonary-regurgitation" if right_sided else "aortic-regurgitation"
    if murmur.timing == "late-systolic":
        return "mitral-prolapse"
    if murmur.mechanism == "left-leak" or murmur.timing == "holosystolic":
        return "mitral-regurgitation" if apical else "ventricular-septal-defect"
    if murmur.grade <= 2:
        return "innocent"
    return "pulmonary-stenosis" if murmur.site in ("PV", "left-clavicle") else "aortic-stenosis"


def lesions_of(patient: VirtualPatient) -> dict[str, float]:
    """Return each of the patient's `LESIONS`, with its severity from 1 (mild) to 3 (severe).

    A lesion that only a murmur shows is moderate. The result is empty for a patient who has no severity to change.
    """
    return {cause: MODERATE for cause in map(cause_of, patient.murmurs) if cause in LESIONS} | dict(patient.lesions)


def with_severity(patient: VirtualPatient, severity: str | float, *, lesion: str | None = None) -> VirtualPatient:
    """Return the patient with milder or worse disease. Timing, shape, pitch, S1, S2 and extra sounds all change.

    Args:
        patient: Any patient. One without a lesion is returned unchanged.
        severity: One of `SEVERITIES`, or a number from 1 (mild) to 3 (severe).
        lesion: The only one of the patient's lesions to change. None changes all.

    Raises:
        InputError: The severity is neither.
    """
    target = SEVERITIES.index(severity) + MILD if severity in SEVERITIES else severity
    if isinstance(target, str) or not MILD <= target <= SEVERE:
        raise InputError(f"severity must be one of {', '.join(SEVERITIES)}, or a number from 1 to 3")
    for name, present in lesions_of(patient).items():
        if lesion in (None, name) and present != target:
            patient = _progressed(patient, name, present, float(target))
    return patient


def _progressed(patient: VirtualPatient, name: str, before: float, after: float) -> VirtualPatient:
    lesion = LESIONS[name]

    def change(pair: tuple[float, float]) -> float:
        return float(np.diff(np.interp((before, after), (MILD, MODERATE, SEVERE), (pair[0], 0, pair[1])))[0])

    def scaled(value: float, pair_db: tuple[float, float], lowest: float = 0.1) -> float:
        return _within(value * 10 ** (change(pair_db) / 20), lowest, 3)

    def murmur_after(murmur: MurmurSpec) -> MurmurSpec:
        # The cause is written down, since it may have been inferred from a grade that now changes.
        murmur = with_gain(replace(murmur, cause=name), change(lesion.gain_db))
        if murmur.phase != lesion.phase or murmur.timing == "late-diastolic":
            return murmur
        pitch_hz = (murmur.pitch_hz or PITCHES_HZ[murmur.pitch]) * 2 ** change(lesion.pitch_octaves)
        murmur = replace(murmur, pitch_hz=_within(pitch_hz, 60, 600))
        if murmur.phase == "continuous":
            return murmur
        first, last = murmur.span or SPANS[murmur.timing]
        first = _within(first + change(lesion.start), 0, 0.85)
        last = _within(last + change(lesion.end), first + SHORTEST_SPAN + 0.01, 1.1)
        peak = _within((murmur.peak or DEFAULT_PEAK) + change(lesion.peak), 0.1, 0.9)
        return replace(murmur, span=(first, last), peak=peak)

    def sound_after(sound: ExtraSoundSpec) -> ExtraSoundSpec:
        delay_ms = KINDS[sound.kind].delay_ms if sound.delay_ms is None else sound.delay_ms
        return replace(sound, delay_ms=_within(delay_ms + change(lesion.sound_ms), 20, 300))

    murmurs = [m for m in patient.murmurs if m not in lesion.when_severe]
    murmurs = [murmur_after(m) if cause_of(m) == name else m for m in murmurs]
    sounds = [s for s in patient.sounds if before <= 2.5 or s not in lesion.when_severe]
    sounds = [sound_after(s) if s.kind == lesion.sound else s for s in sounds]
    for sign in lesion.when_severe if after > 2.5 else ():
        if isinstance(sign, MurmurSpec):
            murmurs.append(sign)
        elif all(sound.kind != sign.kind for sound in sounds):
            sounds.append(sign)
    if change(lesion.p2_db):
        usual = NORMAL_P2 if patient.p2_loudness is None else patient.p2_loudness
        patient = replace(patient, p2_loudness=scaled(usual, lesion.p2_db, 0))
    if change(lesion.split_ms):
        out_ms, in_ms = (
            _within(ms + change(lesion.split_ms), -100, 120) for ms in patient.s2_split_ms or NORMAL_SPLIT_MS
        )
        patient = replace(patient, s2_split_ms=(out_ms, in_ms))
    return replace(
        patient,
        s1_loudness=scaled(patient.s1_loudness, lesion.s1_db),
        a2_loudness=scaled(patient.a2_loudness, lesion.a2_db),
        systole_length=_within(patient.systole_length + change(lesion.systole_percent) / 100, 0.75, 1.25),
        murmurs=tuple(murmurs),
        sounds=tuple(sounds),
        lesions=tuple((dict(patient.lesions) | {name: after}).items()),
    )


def _within(value: float, lowest: float, highest: float) -> float:
    return round(min(highest, max(lowest, value)), 3)
