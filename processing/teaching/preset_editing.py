"""Changing a preset one field at a time, so that it is always one that a preset file can hold."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

from processing.synthesis import ExtraSoundSpec, MurmurSpec, Preset
from processing.synthesis.lesions import cause_of
from processing.synthesis.physiology.patient import DEFAULT_PEAK, NORMAL_P2, NORMAL_SPLIT_MS, SHORTEST_SPAN, SPANS
from processing.synthesis.sounds.extra_sounds import KINDS

NEW_MURMUR = MurmurSpec("mid-systolic", "diamond", 3, "AV", mechanism="left-outflow")
NEW_SOUND = ExtraSoundSpec("S3")
# By lesion. The rest are leaks of the left heart, or shunts from it.
USUAL_MECHANISMS = {
    "aortic-stenosis": "left-outflow",
    "pulmonary-stenosis": "right-outflow",
    "mitral-prolapse": "prolapse",
    "mitral-stenosis": "left-filling",
    "tricuspid-stenosis": "right-heart",
    "pulmonary-regurgitation": "right-heart",
    "venous-hum": "venous",
}
LONGEST_SPAN = 1.1
CONTINUOUS_SHAPES = ("diamond", "plateau")
SPLIT_KEYS = ("split_out_ms", "split_in_ms")
LESSON_KEYS = ("listen", "where", "why", "confused")


class PresetPart(NamedTuple):
    """One editable part of a preset: the heart, the lesson, or one of its murmurs or extra sounds."""

    kind: Literal["heart", "murmur", "sound", "lesson"]
    place: int = 0
    """Among the murmurs, or among the sounds."""


def parts_of(preset: Preset) -> dict[PresetPart, str]:
    """Return the parts that can be edited, with their titles."""
    patient = preset.patient
    return {
        PresetPart("heart"): "Rhythm, S1 and S2",
        **{PresetPart("murmur", n): f"{each.timing.capitalize()} murmur" for n, each in enumerate(patient.murmurs)},
        **{PresetPart("sound", n): spelled(each.kind) for n, each in enumerate(patient.sounds)},
        PresetPart("lesson"): "Lesson",
    }


def spelled(key: str) -> str:
    """Return a preset file's word as a title: `opening-snap` as `Opening snap`."""
    return key[:1].upper() + key[1:].replace("-", " ")


def values_of(preset: Preset, part: PresetPart) -> dict[str, Any]:
    """Return a part's fields, with the usual value where the preset gives none. None marks one that does not apply."""
    patient = preset.patient
    if part.kind == "heart":
        splits = dict(zip(SPLIT_KEYS, patient.s2_split_ms or NORMAL_SPLIT_MS, strict=True))
        return (
            vars(patient) | splits | {"p2_loudness": NORMAL_P2 if patient.p2_loudness is None else patient.p2_loudness}
        )
    if part.kind == "murmur":
        murmur = patient.murmurs[part.place]
        start, end = murmur.span or SPANS.get(murmur.timing) or (None, None)
        peak = murmur.peak or DEFAULT_PEAK if murmur.shape == "diamond" and start is not None else None
        return vars(murmur) | {"start": start, "end": end, "peak": peak, "radiates": next(iter(murmur.radiates), "")}
    if part.kind == "sound":
        sound = patient.sounds[part.place]
        usual = KINDS[sound.kind]
        delay_ms = None if sound.kind == "rub" else usual.delay_ms if sound.delay_ms is None else sound.delay_ms
        return vars(sound) | {"site": sound.site or usual.site, "delay_ms": delay_ms}
    return vars(preset.lesson) | {"site": preset.site, "level": str(preset.level)}


def edited(preset: Preset, part: PresetPart, key: str, value: Any) -> Preset:
    """Return the preset with one of the fields of `values_of` changed.

    Its site follows that of its first murmur, or of its first sound if it has no murmur.
    """
    patient = preset.patient
    if part.kind == "lesson":
        if key in LESSON_KEYS:
            return replace(preset, lesson=replace(preset.lesson, **{key: " ".join(value.split())}))
        return replace(preset, level=int(value)) if key == "level" else replace(preset, site=value)
    if part.kind == "heart":
        values = values_of(preset, part) | {key: value}
        changes = {"s2_split_ms": tuple(values[each] for each in SPLIT_KEYS)} if key in SPLIT_KEYS else {key: value}
        return replace(preset, patient=replace(patient, **changes))
    findings = list(_findings(preset, part.kind))
    if part.kind == "murmur":
        findings[part.place] = _edited_murmur(findings[part.place], key, value)
    elif key == "kind":
        findings[part.place] = ExtraSoundSpec(value, findings[part.place].loudness)
    else:
        findings[part.place] = replace(findings[part.place], **{key: value})
    return _with_findings(preset, part.kind, findings)


def with_new(preset: Preset, kind: Literal["murmur", "sound"]) -> tuple[Preset, PresetPart]:
    """Return the preset with one more murmur or sound, and the new part."""
    findings = _findings(preset, kind)
    new = NEW_MURMUR if kind == "murmur" else NEW_SOUND
    return _with_findings(preset, kind, [*findings, new]), PresetPart(kind, len(findings))


def without(preset: Preset, part: PresetPart) -> Preset:
    """Return the preset without this murmur or sound."""
    findings = _findings(preset, part.kind)
    return _with_findings(preset, part.kind, [*findings[: part.place], *findings[part.place + 1 :]])


def _findings(preset: Preset, kind: str) -> tuple[Any, ...]:
    return preset.patient.murmurs if kind == "murmur" else preset.patient.sounds


def _with_findings(preset: Preset, kind: str, findings: list[Any]) -> Preset:
    changes: dict[str, Any] = {f"{kind}s": tuple(findings)}
    patient = replace(preset.patient, **changes)
    causes = set(map(cause_of, patient.murmurs))
    changed = replace(preset, patient=replace(patient, lesions=tuple(e for e in patient.lesions if e[0] in causes)))
    site = _first_site(changed)
    return replace(changed, site=site) if site and site != _first_site(preset) else changed


def _first_site(preset: Preset) -> str | None:
    patient = preset.patient
    sites = [*(each.site for each in patient.murmurs), *(e.site or KINDS[e.kind].site for e in patient.sounds)]
    return next(iter(sites), None)


def _usual_mechanism(murmur: MurmurSpec) -> str:
    """That of the commonest lesion with this timing and site."""
    if murmur.timing == "early-systolic":
        return "left-leak"
    return USUAL_MECHANISMS.get(cause_of(replace(murmur, mechanism="steady", cause=None, grade=3)), "left-leak")


def _edited_murmur(murmur: MurmurSpec, key: str, value: Any) -> MurmurSpec:
    if key in ("start", "end"):
        start, end = murmur.span or SPANS[murmur.timing]
        shortest = SHORTEST_SPAN + 0.01
        if key == "start":
            start = min(value, LONGEST_SPAN - shortest)
            end = max(end, start + shortest)
        else:
            end = max(value, shortest)
            start = min(start, end - shortest)
        return replace(murmur, span=(round(start, 3), round(end, 3)))
    if key == "grade":
        value = round(value)
    elif key == "radiates":
        value = (value,) if value else ()
    # The finer settings of a shipped preset must not outweigh the field that was just chosen.
    cleared: dict[str, dict[str, Any]] = {
        "timing": {"span": None, "cause": None},
        "site": {"cause": None},
        "mechanism": {"cause": None},
        "pitch": {"pitch_hz": None},
        "grade": {"gain_db": 0.0},
    }
    before, murmur = murmur, replace(murmur, **{key: value}, **cleared.get(key, {}))
    # The mechanism decides the diagram and what a quiz takes to be true, so it follows unless it was chosen.
    chosen = before.mechanism != _usual_mechanism(before) and before.phase == murmur.phase
    if key in ("timing", "site") and not chosen:
        murmur = replace(murmur, mechanism=_usual_mechanism(murmur))
    return (
        replace(murmur, shape="diamond")
        if murmur.phase == "continuous" and murmur.shape not in CONTINUOUS_SHAPES
        else murmur
    )
