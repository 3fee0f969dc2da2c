"""The product's own JSON: labels with their origins, and what else is stored with a recording.

Fields that this version does not know are kept, at the top and in each label, so that later ones can add to format 1.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeGuard

from processing.annotations import Label, Origin
from processing.errors import InputError
from processing.formats.labels.common import LONGEST_S, LabelFile, Rendered, span_problem
from processing.labelling.cycle import with_phases
from processing.labelling.names import canonical_name, in_order

FORMAT_VERSION = 1
LABEL_KEYS = ("start_s", "end_s", "label", "origin", "proposed", "confidence")
ORIGIN_KINDS = ("method", "import", "person")

Lines = dict[int, tuple[Label, str]]
"""Each label and its text by the label's `id`, which stays its own for as long as it is held here."""


class NewerFormatError(InputError):
    """The file is whole, but only a later version can read it."""


@dataclass(frozen=True)
class Stored:
    """The contents of a Precordium label file."""

    labels: Sequence[Label] = ()
    fields: Mapping[str, Any] = field(default_factory=dict)
    """Everything else at the top of the file: `audio`, `annotator`, `status`, `duration_s`, `phases_implied`…"""


def load(text: str) -> Stored:
    """Parse the text of a label file into its labels, in time order, and all other fields.

    Raises `InputError` for a damaged file, and `NewerFormatError` for a newer format.
    """
    try:
        top = json.loads(text, parse_constant=_refuse_constant)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: damaged JSON ({error.msg.removesuffix(' at').lower()})") from error
    except (RecursionError, ValueError) as error:
        raise InputError("damaged JSON (a number that is not finite, or nesting too deep)") from error
    version = top.get("format_version") if isinstance(top, dict) else None
    if _is_number(version) and version > FORMAT_VERSION:
        raise NewerFormatError(f"its format_version {version} is newer than this Precordium reads ({FORMAT_VERSION})")
    if not isinstance(top, dict) or not isinstance(top.get("labels"), list):
        raise InputError("not a label file: it has no list of “labels”")
    if not _is_number(version) or version != FORMAT_VERSION:
        raise InputError(f"its “format_version” must be {FORMAT_VERSION}")
    origins: dict[Origin, Origin] = {}
    labels = [label_from_json(index, entry, origins) for index, entry in enumerate(top["labels"], 1)]
    return Stored(in_order(labels), {key: top[key] for key in top if key not in ("format_version", "labels")})


def dump(stored: Stored, lines: Lines | None = None) -> str:
    """Return the file's text, with one label a line, so that the file reads and compares well.

    With the `lines` of the last call, only the labels that have changed since are encoded.
    """
    lines = {} if lines is None else lines
    now = [lines.get(id(label)) or (label, f"\n    {_json(label_to_json(label))}") for label in stored.labels]
    lines.clear()
    lines.update(zip(map(id, stored.labels), now, strict=True))
    fields = {"format_version": FORMAT_VERSION, **stored.fields}
    head = "".join(f"  {_json(key)}: {_json(value)},\n" for key, value in fields.items())
    body = ",".join([line for _, line in now])
    return f'{{\n{head}  "labels": [{body}\n  ]\n}}\n'


def parse(text: str) -> LabelFile:
    """Parse the labels with their phases spelled out, as the other formats give them. Raises as `load` does."""
    stored = load(text)
    labels = with_phases(stored.labels) if stored.fields.get("phases_implied") is True else list(stored.labels)
    duration_s = stored.fields.get("duration_s")
    plausible = _is_number(duration_s) and 0 < duration_s < LONGEST_S
    fields = {key: value for key, value in stored.fields.items() if key != "phases_implied"}
    return LabelFile(labels, (), duration_s if plausible else None, fields)


def render(labels: Sequence[Label], duration_s: float | None) -> Rendered:
    """Return the text of a file that holds just these labels, and `duration_s` if that is given."""
    return Rendered(dump(Stored(labels, {} if duration_s is None else {"duration_s": duration_s})))


_encode = json.JSONEncoder(ensure_ascii=False, default=float).encode


def _json(value: object) -> str:
    text = _encode(value)
    # Half a surrogate pair, as in a file name that is not UTF-8, can only be stored as an escape.
    return text if text.isascii() else text.encode("utf-8", "backslashreplace").decode()


def _refuse_constant(name: str) -> None:
    raise ValueError(name)


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def label_to_json(label: Label) -> dict[str, Any]:
    """Convert a label to the JSON object that stores it."""
    entry: dict[str, Any] = {"start_s": label.start_s, "end_s": label.end_s, "label": label.text}
    if origin := label.origin:
        entry["origin"] = {"kind": origin.kind, "name": origin.name}
        if origin.version:
            entry["origin"]["version"] = origin.version
    if label.proposed:
        entry["proposed"] = True
    if label.confidence is not None:
        entry["confidence"] = label.confidence
    return entry | {key: value for key, value in label.details.items() if key not in LABEL_KEYS}


def label_from_json(index: int, entry: object, origins: dict[Origin, Origin]) -> Label:
    """Convert a stored JSON object to a label. Equal origins share one object, through the cache `origins`.

    Raises `InputError`, naming the label by `index`, if a field is missing or invalid.
    """
    if not isinstance(entry, dict) or not isinstance(entry.get("label"), str):
        raise InputError(f"label {index}: its “label” must be text")
    start_s, end_s, confidence = entry.get("start_s", ""), entry.get("end_s", ""), entry.get("confidence")
    if not (_is_number(start_s) and _is_number(end_s)):
        raise InputError(f"label {index}: its “start_s” and “end_s” must be numbers")
    if problem := span_problem(start_s, end_s):
        raise InputError(f"label {index}: {problem}")
    if confidence is not None and not (_is_number(confidence) and 0 <= confidence <= 1):
        raise InputError(f"label {index}: its “confidence” must be from 0 to 1")
    if not isinstance(proposed := entry.get("proposed", False), bool):
        raise InputError(f"label {index}: its “proposed” must be true or false")
    origin = None
    if (source := entry.get("origin")) is not None:
        if not isinstance(source, dict) or source.get("kind") not in ORIGIN_KINDS:
            raise InputError(f"label {index}: the kind of its “origin” must be method, import or person")
        origin = Origin(source["kind"], str(source.get("name", "")), str(source.get("version", "")))
        origin = origins.setdefault(origin, origin)
    details = {key: value for key, value in entry.items() if key not in LABEL_KEYS}
    return Label(float(start_s), float(end_s), canonical_name(entry["label"]), origin, proposed, confidence, details)
