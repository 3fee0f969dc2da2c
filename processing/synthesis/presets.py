"""Presets: a virtual patient and its lesson, in a TOML file that a teacher can copy and change."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from processing.chest import ALL_SITES
from processing.errors import InputError
from processing.formats.text import OTHER_SCRIPTS, encoding_of, read_text
from processing.labelling.names import MURMUR_DETAILS
from processing.synthesis.fields import checked, number, one_of, several, shown, text, whole
from processing.synthesis.findings import FINDINGS, findings_of, main_findings
from processing.synthesis.lesions import CAUSES, LESIONS, MILD, SEVERE, SEVERITIES
from processing.synthesis.physiology.manoeuvres import MECHANISMS
from processing.synthesis.physiology.patient import (
    QRS_KINDS,
    RATE_RANGE_BPM,
    SHORTEST_SPAN,
    ExtraSoundSpec,
    MurmurSpec,
    VirtualPatient,
)
from processing.synthesis.physiology.rhythms import RHYTHMS
from processing.synthesis.physiology.s2_model import model_names, shipped_model
from processing.synthesis.sounds.extra_sounds import KINDS
from processing.synthesis.sounds.murmurs import GAIN_RANGE_DB, QUALITIES

FORMAT_VERSION = 2
"""Version 2 only added fields and choices, so a file of version 1 is read as it is."""
SUFFIX = ".toml"
MOST_BYTES = 200_000
MOST_FINDINGS = 6
GROUPS = (
    "Healthy hearts",
    "Systolic murmurs",
    "Diastolic murmurs",
    "Congenital",
    "First and second sounds",
    "Extra sounds",
    "Rhythms",
)
OWN_GROUP = "My presets"


@dataclass(frozen=True)
class Lesson:
    """A preset's teaching text: what to listen for, where, why it sounds so, and what it is confused with."""

    listen: str = ""
    where: str = ""
    why: str = ""
    confused: str = ""


@dataclass(frozen=True)
class Preset:
    """A named virtual patient, with its lesson and its place in the condition list and the quizzes."""

    name: str
    title: str
    patient: VirtualPatient
    lesson: Lesson = Lesson()
    group: str = OWN_GROUP
    site: str = "PV"
    """Where the finding is heard best."""
    level: int = 2
    """The quiz level from which it is asked."""
    confused_with: tuple[str, ...] = ()
    keywords: str = ""
    """Other names that a search should find it by."""
    findings: tuple[str, ...] = ()
    """Those of `FINDINGS` that its title states. With none, they are its patient's `main_findings`."""


def _lesions(table: Any) -> tuple[tuple[str, float], ...]:
    def severity(value: Any) -> float:
        if isinstance(value, str):
            return SEVERITIES.index(one_of(SEVERITIES)(value)) + MILD
        return float(number(MILD, SEVERE)(value))

    if not isinstance(table, dict):
        raise InputError(f'must look like {{ mitral-stenosis = "mild" }}, not {shown(table)}')
    return tuple(checked(table, dict.fromkeys(LESIONS, severity)).items())


PRESET_FIELDS = {
    "title": text(60),
    "group": text(40),
    "keywords": text(200),
    "site": one_of(ALL_SITES),
    "level": whole(1, 3),
    "confused_with": several(text(80)),
    "findings": several(one_of(FINDINGS)),
}
PATIENT_FIELDS = {
    "heart_rate_bpm": number(*RATE_RANGE_BPM),
    "rhythm": one_of(RHYTHMS),
    "pr_ms": number(80, 400),
    "breaths_per_minute": number(6, 60),
    "sinus_arrhythmia": number(0, 0.3),
    "pitch": number(0.7, 1.5),
    "s1_loudness": number(0.1, 3),
    "t1_loudness": number(0, 1.5),
    "s1_split_ms": number(0, 70),
    "a2_loudness": number(0.1, 3),
    "p2_loudness": number(0, 3),
    "s2_split_ms": several(number(-100, 120), 2),
    "qrs": one_of(QRS_KINDS),
    "systole_length": number(0.75, 1.25),
    "s1_length": number(0.7, 2.2),
    "brightness": number(0.1, 1),
    "variability": number(0, 2),
    "vibration": number(0, 1),
    "lesions": _lesions,
    "model": lambda name: shipped_model(one_of(model_names())(name)),
}
MURMUR_FIELDS = {
    "timing": one_of(MURMUR_DETAILS["timing"]),
    "shape": one_of(MURMUR_DETAILS["shape"]),
    "grade": whole(1, 6),
    "site": one_of(ALL_SITES),
    "pitch": one_of(MURMUR_DETAILS["pitch"]),
    "quality": one_of(QUALITIES),
    "radiates": several(one_of(ALL_SITES)),
    "mechanism": one_of(MECHANISMS),
    "span": several(number(0, 1.1), 2),
    "peak": number(0.1, 0.9),
    "gain_db": number(*GAIN_RANGE_DB),
    "pitch_hz": number(60, 600),
    "cause": one_of(CAUSES),
}
SOUND_FIELDS = {
    "kind": one_of(KINDS),
    "loudness": number(0.1, 3),
    "site": one_of(ALL_SITES),
    "delay_ms": number(0, 300),
    "mechanism": one_of(MECHANISMS),
}
LESSON_FIELDS = dict.fromkeys(("listen", "where", "why", "confused"), text(2000))


@cache
def preset_names() -> tuple[str, ...]:
    """Return the names of the presets that come with Precordium, in alphabetical order."""
    return tuple(sorted(entry.name.removesuffix(SUFFIX) for entry in (files("resources") / "presets").iterdir()))


def preset_text(name: str) -> str:
    """Return the TOML of a shipped preset. Raises `InputError` for an unknown name, and suggests the nearest."""
    if name not in preset_names():
        close = get_close_matches(name.casefold(), preset_names(), n=1)
        raise InputError("there is no such preset" + (f"; did you mean {close[0]}?" if close else ""))
    return (files("resources") / "presets" / f"{name}{SUFFIX}").read_text("utf-8")


@cache
def shipped_preset(name: str) -> Preset:
    """Load one of `preset_names`. Raises `InputError` for any other name."""
    return parse_preset(preset_text(name), name)


def shipped_presets() -> list[Preset]:
    """Load all shipped presets in teaching order: by group, then by level."""
    presets = map(shipped_preset, preset_names())
    return sorted(presets, key=lambda preset: (GROUPS.index(preset.group), preset.level, preset.title))


def is_true_of(preset: Preset, patient: VirtualPatient) -> bool:
    """Return whether the preset's title is true of `patient`. If so, a quiz must not count it as a wrong answer."""
    # A copy of a preset may have been changed so that a stated finding no longer holds.
    stated = findings_of(preset.patient).intersection(preset.findings)
    return (stated or main_findings(preset.patient)) <= findings_of(patient)


def preset_to_toml(preset: Preset) -> str:
    """Return the text of a preset file, without the fields that have their default value.

    Raises:
        InputError: A value is one that a preset file cannot hold, such as a model fitted to the user's recording.
    """
    patient = preset.patient
    head = [f"format_version = {FORMAT_VERSION}", *_lines(preset, PRESET_FIELDS, always="site")]
    parts = [head, _lines(patient, PATIENT_FIELDS)]
    parts += [["[[murmur]]", *_lines(murmur, MURMUR_FIELDS)] for murmur in patient.murmurs]
    parts += [["[[sound]]", *_lines(sound, SOUND_FIELDS)] for sound in patient.sounds]
    parts += [["[lesson]", *_lines(preset.lesson, LESSON_FIELDS)]]
    source = "\n\n".join("\n".join(part) for part in parts if part) + "\n"
    parse_preset(source, preset.name)
    return source


def _lines(record: Any, names: Iterable[str], *, always: str = "") -> list[str]:
    usual = {field.name: field.default for field in fields(record) if field.name != always}
    values = {name: getattr(record, name) for name in names}
    if values.get("model"):
        values["model"] = values["model"].name
    lines = []
    for name, value in values.items():
        if name == "lesions" and value:
            lines.append(f"lesions = {{ {', '.join(f'{lesion} = {severity}' for lesion, severity in value)} }}")
        elif name not in usual or value != usual[name]:
            # JSON's strings, numbers and lists are TOML's too, but for the delete character.
            lines.append(f"{name} = " + json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f"))
    return lines


def read_preset(path: Path | str) -> Preset:
    """Read a preset file, which takes the name of its stem. Raises `InputError` with the cause of any fault."""
    path = Path(path)
    source = read_text(path, most_bytes=MOST_BYTES)
    # One Western code page can be read with confidence. The others would be a guess, and garble the lesson.
    if encoding_of(path.read_bytes()) in OTHER_SCRIPTS:
        raise InputError("its letters are in an old encoding; save it as UTF-8")
    return parse_preset(source, path.stem)


def parse_preset(source: str, name: str) -> Preset:
    """Read a preset from the TOML in `source`, and call it `name`. Raises `InputError` with the key at fault."""
    table = _table(source)
    version = table.pop("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1) or isinstance(version, bool):
        quotes = ", without quotes" if isinstance(version, str) else ""
        raise InputError(f"format_version is {shown(version)}, and this Precordium reads 1 to {FORMAT_VERSION}{quotes}")
    _check_place(table.get("lesson"), "lesson: ")
    lesson = Lesson(**checked(table.pop("lesson", {}), LESSON_FIELDS, where="lesson: "))
    murmurs = tuple(_murmur(section, where) for where, section in _sections(table, "murmur"))
    sounds = tuple(
        ExtraSoundSpec(**checked(section, SOUND_FIELDS, required=["kind"], where=where))
        for where, section in _sections(table, "sound")
    )
    values = checked(table, PRESET_FIELDS | PATIENT_FIELDS, required=["title"])
    heart = {key: values.pop(key) for key in PATIENT_FIELDS if key in values}
    if murmurs:
        values.setdefault("site", murmurs[0].site)
    return Preset(name, patient=VirtualPatient(**heart, murmurs=murmurs, sounds=sounds), lesson=lesson, **values)


def _table(source: str) -> dict[str, Any]:
    try:
        # Text pasted from a mail or a web page has no-break spaces, which TOML refuses and nobody can see.
        return tomllib.loads(source.replace("\N{NO-BREAK SPACE}", " "))
    except RecursionError:
        raise InputError("its brackets are nested too deeply") from None
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if not place:
            raise InputError(f"it is not valid TOML: {error}") from None
        line = source.split("\n")[int(place[1]) - 1].strip()
        hint = '; use straight quotes (")' if re.search("[“”„«‘]", line) else ""
        hint = hint or ("; write decimals with a point" if re.search(r"=\s*\d+,\d", line) else "")
        raise InputError(f"line {place[1]}, {shown(line)}: {str(error)[: place.start()].lower()}{hint}") from None


def _sections(table: dict[str, Any], key: str) -> list[tuple[str, Any]]:
    """Each `[[key]]` with its name for messages. A single `[key]` is taken as one."""
    sections = table.pop(key, [])
    sections = sections if isinstance(sections, list) else [sections]
    if len(sections) > MOST_FINDINGS:
        raise InputError(f"{key}: there may be at most {MOST_FINDINGS}")
    named = [(f"{key} {place}: ", section) for place, section in enumerate(sections, 1)]
    for where, section in named:
        _check_place(section, where)
    return named


def _check_place(section: Any, where: str) -> None:
    """A field added at the end of a file falls into its last section, which is TOML's commonest trap."""
    elsewhere = (PRESET_FIELDS | PATIENT_FIELDS).keys() - MURMUR_FIELDS.keys()
    if isinstance(section, dict) and (strays := section.keys() & elsewhere):
        raise InputError(f"{where}{min(strays)} belongs above the first section")


def _murmur(section: Any, where: str) -> MurmurSpec:
    murmur = MurmurSpec(**checked(section, MURMUR_FIELDS, required=["timing", "shape", "grade", "site"], where=where))
    if murmur.span and murmur.span[1] - murmur.span[0] < SHORTEST_SPAN - 1e-9:
        raise InputError(f"{where}span must end at least {SHORTEST_SPAN:g} after it starts")
    if murmur.phase == "continuous" and (murmur.span or murmur.shape not in ("diamond", "plateau")):
        raise InputError(f"{where}a continuous murmur takes no span, and its shape must be diamond or plateau")
    return murmur
