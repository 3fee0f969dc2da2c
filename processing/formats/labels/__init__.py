"""Reading and writing label files, in the format that their extension names."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.atomic import write_bytes, write_text
from processing.formats.labels import (
    audacity,
    challenge_states,
    circor,
    label_studio,
    native,
    spreadsheet,
    textgrid,
    wav_cues,
    wfdb_annotations,
)
from processing.formats.labels.common import LabelFile, Rendered, count, quoted, span_problem
from processing.formats.labels.context import LabelContext, LabelledAudio
from processing.formats.options import Choices, LabelOptions
from processing.formats.text import encoding_of, read_text
from processing.labelling.names import in_order

__all__ = [
    "FORMATS",
    "READ_SUFFIXES",
    "WRITTEN",
    "LabelFile",
    "format_of",
    "read_label_file",
    "read_labels",
    "write_labels",
]

# Control characters make a file look binary, and half a surrogate pair has no UTF-8. Only JSON can escape them.
NOT_TEXT = re.compile("[\x00-\x08\r\x0e-\x1a\ud800-\udfff]")


@dataclass(frozen=True)
class Format:
    """A text format that is both read and written."""

    name: str
    suffix: str
    parse: Callable[[str, LabelContext], LabelFile]
    render: Callable[[Sequence[Label], float | None], Rendered]


def _parse_json(text: str, context: LabelContext) -> LabelFile:
    return label_studio.parse(text, context) if label_studio.is_json(text) else native.parse(text)


FORMATS = (
    Format("CirCor TSV", ".tsv", spreadsheet.parse_tsv, circor.render),
    Format("Audacity labels", ".txt", audacity.parse, audacity.render),
    Format("Praat TextGrid", ".TextGrid", textgrid.parse, textgrid.render),
    Format("CSV", ".csv", spreadsheet.parse, spreadsheet.render),
    Format("Precordium labels", ".json", _parse_json, native.render),
)
WRITTEN = {each.suffix: each.name for each in FORMATS} | {".atr": "WFDB annotations"}
"""The names of the formats that are written, by extension."""
_BINARY_READERS = {
    **dict.fromkeys(wfdb_annotations.SUFFIXES, wfdb_annotations.read),
    **dict.fromkeys((".xlsx", ".xlsm"), spreadsheet.read_workbook),
    ".mat": challenge_states.read,
    ".wav": wav_cues.read,
}
READ_SUFFIXES = (*(each.suffix for each in FORMATS), *_BINARY_READERS)


def format_of(path: Path) -> Format:
    """Return the text format of this extension. Raises `InputError` if there is none."""
    for candidate in FORMATS:
        if path.suffix.lower() == candidate.suffix.lower():
            return candidate
    raise InputError(f"not a label format that is written; use {', '.join(WRITTEN)}")


def check_writable(path: Path) -> None:
    """Raise `InputError` unless `write_labels` knows this extension."""
    if path.suffix.lower() not in wfdb_annotations.SUFFIXES:
        format_of(path)


def read_label_file(
    path: Path | str, options: LabelOptions | Choices[LabelOptions] | None = None, *, audio: LabelledAudio | None = None
) -> LabelFile:
    """Read a label file, and say what is odd about it or was assumed.

    Args:
        path: A file with one of `READ_SUFFIXES`, or WFDB annotations of any extension beside their record's header.
        options: What the file leaves open, such as its unit. Without any, those remembered for its folder apply.
        audio: The recording, whose name and rate settle some of that.

    Raises:
        AmbiguousFileError: If the file can be read in several ways, and `options` do not say which.
        InputError: If it is broken.
    """
    path = Path(path)
    choices = options if isinstance(options, Choices) else Choices(path, options or LabelOptions())
    context, suffix = LabelContext(choices, audio), path.suffix.lower()
    if suffix in _BINARY_READERS:
        contents = _BINARY_READERS[suffix](path, context)
    elif suffix in (each.suffix.lower() for each in FORMATS):
        contents = format_of(path).parse(read_text(path), context)
        context.notes += _encoding_notes(path, contents.labels)
    elif suffix not in (".hea", ".dat") and path.with_suffix(".hea").is_file():
        contents = wfdb_annotations.read(path, context)
    else:
        raise InputError(f"not a label format; use {', '.join(READ_SUFFIXES)}")
    notes = [*context.notes, *contents.notes, *([] if contents.labels else ["it holds no labels"])]
    if choices.remembered:
        notes.append("it was read as chosen earlier for such files in this folder")
    return replace(contents, notes=tuple(dict.fromkeys(notes)))


def _encoding_notes(path: Path, labels: Sequence[Label]) -> list[str]:
    if not (foreign := [label.text for label in labels if not label.text.isascii()]):
        return []
    if not (encoding := encoding_of(path.read_bytes())).startswith("utf"):
        return [f"not Unicode, so read as code page {encoding}; check that {quoted(foreign[0])} is right"]
    damaged = [text for text in foreign if "\N{REPLACEMENT CHARACTER}" in text]
    return [f"some characters could not be read, as in {quoted(text)}" for text in damaged[:1]]


def read_labels(path: Path | str, options: LabelOptions | None = None) -> list[Label]:
    """Return the labels of a file in time order, with times in seconds. See `read_label_file`."""
    return read_label_file(path, options).labels


def write_labels(
    path: Path | str, labels: Iterable[Label], *, duration_s: float | None = None, rate_hz: float | None = None
) -> list[str]:
    """Write the whole file or nothing, and return what its format could not hold.

    With the recording's `duration_s`, a TSV or TextGrid covers it to the end. WFDB annotations count samples at
    `rate_hz`. Raises `InputError` for an unknown extension or an impossible time.
    """
    path, ordered = Path(path), in_order(labels)
    for label in ordered:
        if problem := span_problem(label.start_s, label.end_s):
            raise InputError(f"label {quoted(label.text)}: {problem}")
    if path.suffix.lower() in wfdb_annotations.SUFFIXES:
        content, lost = wfdb_annotations.render(ordered, rate_hz)
        write_bytes(path, content)
        return lost
    render = format_of(path).render
    losses = []
    if render is not native.render and (unfit := sum(bool(NOT_TEXT.search(label.text)) for label in ordered)):
        losses.append(f"control characters were replaced in {count(unfit, 'label')}")
        ordered = [replace(label, text=NOT_TEXT.sub(" ", label.text.replace("\r\n", "\n"))) for label in ordered]
    rendered = render(ordered, duration_s)
    write_text(path, rendered.text)
    return [*rendered.losses, *losses]
