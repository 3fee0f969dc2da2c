"""WFDB annotation files. An interval is a `(` and a `)`, as in PhysioNet's wave boundaries; its text is their note."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.folders import companion
from processing.formats.labels.common import LabelFile, count, metadata_losses, span_problem
from processing.formats.labels.context import LabelContext
from processing.formats.text import check_size, parsing, read_text
from processing.labelling.names import canonical_name, in_order

SUFFIXES = (".atr", ".ann", ".qrs", ".seg")
MOST_BYTES = 8_000_000
# Divisible by the usual rates of stethoscopes, so that their samples are kept exactly.
DEFAULT_RATE_HZ = 40_000
LONGEST_NOTE_BYTES, MOST_OPEN = 255, 127
OPENS, CLOSES, COMMENT, CHANGE = "(", ")", '"', "+"
_HEADER_RATE = re.compile(r"^[^#\s]\S* +\d+ +(\d+(?:\.\d+)?)", re.MULTILINE)
_DEFINITION = re.compile(rb"## (?!time resolution: \d|annotation type definitions|end of definitions)")


def read(path: Path, context: LabelContext) -> LabelFile:
    """Read an annotation file. Its rate is its own, or else that of its record's header.

    Raises `InputError` if it is damaged, and `AmbiguousFileError` if no rate is known.
    """
    import wfdb

    check_size(path, MOST_BYTES)
    # wfdb never returns from a comment at sample 0 that starts like a definition and is none.
    content = _DEFINITION.sub(b"#  ", path.read_bytes())
    # wfdb takes some names for addresses on the network, so it is given a copy.
    with tempfile.TemporaryDirectory() as folder, parsing("WFDB annotation"):
        if not content.endswith(b"\0\0") or content.count(b"## time resolution") > 1:
            raise ValueError
        Path(folder, "copy.atr").write_bytes(content)
        found = wfdb.rdann(str(Path(folder, "copy")), "atr")
        marks = list(
            zip(found.sample.tolist(), found.symbol, map(_text, found.aux_note), found.num.tolist(), strict=True)
        )
    if not marks:
        return LabelFile([])
    rate_hz = context.rate_hz(found.fs or _header_rate_hz(path), "neither it nor a .hea file beside it gives a rate")
    labels = [Label(start / rate_hz, end / rate_hz, canonical_name(text)) for start, end, text in _spans(marks)]
    if problem := next(filter(None, (span_problem(label.start_s, label.end_s) for label in labels)), None):
        raise InputError(problem)
    return LabelFile(in_order(labels))


def _text(note: str) -> str:
    """wfdb gives a character for each byte."""
    with suppress(UnicodeError):
        note = note.encode("latin-1").decode()
    return note.rstrip("\0")


def _header_rate_hz(path: Path) -> float | None:
    with suppress(InputError, OSError):
        if (header := companion(path, ".hea")) and (found := _HEADER_RATE.search(read_text(header))):
            return float(found[1])
    return None


def _spans(marks: Sequence[tuple[int, object, str, int]]) -> list[tuple[int, int, str]]:
    spans: list[tuple[int, int, str]] = []
    opened: dict[int, tuple[int, str]] = {}
    state: tuple[int, str] | None = None
    for sample, symbol, note, number in marks:
        if symbol == OPENS:
            if number in opened:
                spans.append((opened[number][0], *opened[number]))
            opened[number] = sample, note
        elif symbol == CLOSES and opened:
            start, text = opened.pop(number if number in opened else next(reversed(opened)))
            spans.append((start, sample, text or note))
        elif symbol == CHANGE or (note.startswith("(") and symbol != COMMENT):
            # A change of state lasts until the next.
            spans += [(state[0], sample, state[1])] if state else []
            state = sample, note.removeprefix("(")
        elif symbol != COMMENT and (unnamed := [key for key, (_, text) in opened.items() if not text]):
            opened[unnamed[-1]] = opened[unnamed[-1]][0], note or str(symbol)
        else:
            spans.append((sample, sample, note if note or symbol == COMMENT else str(symbol)))
    return spans + [(start, start, text) for start, text in (*opened.values(), *filter(None, [state]))]


def render(labels: Sequence[Label], rate_hz: float | None) -> tuple[bytes, list[str]]:
    """Return the file's content, and what it cannot hold. Times are rounded to samples at `rate_hz`.

    Raises `InputError` if more than `MOST_OPEN` labels overlap.
    """
    import wfdb

    rate_hz, losses = rate_hz or DEFAULT_RATE_HZ, metadata_losses(labels)
    marks: list[tuple[int, int, str, str, int]] = []
    ends: list[int] = []  # of the last interval under each number, which pairs a `)` with its `(`
    for label in labels:
        start, end = round(label.start_s * rate_hz), round(label.end_s * rate_hz)
        note = label.text.encode()[:LONGEST_NOTE_BYTES].decode(errors="ignore").encode().decode("latin-1")
        note = re.sub("[\t\n\r\f\v]", " ", note)
        # A comment at sample 0 would be taken for a definition.
        if start == end and start:
            marks.append((start, len(marks), COMMENT, note, 0))
            continue
        number = next((number for number, reach in enumerate(ends) if reach <= start), len(ends))
        if number > MOST_OPEN:
            raise InputError(f"over {MOST_OPEN} labels overlap, which WFDB annotations cannot hold")
        ends[number : number + 1] = [end]
        marks += [(start, len(marks), OPENS, note, number), (end, len(marks) + 1, CLOSES, note, number)]
    if cut := sum(
        len(each.text.encode()) > LONGEST_NOTE_BYTES or bool(re.search("[\t\n]", each.text)) for each in labels
    ):
        losses.append(f"a WFDB note is one line of {LONGEST_NOTE_BYTES} bytes; {count(cut, 'label')} changed to fit")
    if not marks:
        return b"\0\0", losses
    samples, _, symbols, notes, numbers = map(list, zip(*sorted(marks), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrann(
            "copy",
            "atr",
            np.array(samples),
            symbols,
            num=np.array(numbers),
            aux_note=notes,
            fs=rate_hz,
            write_dir=folder,
        )
        return Path(folder, "copy.atr").read_bytes(), losses
