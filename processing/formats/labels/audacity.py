"""Audacity's label track (.txt): start, end and text between tabs; a row after a backslash gives a frequency range."""

import re
from collections.abc import Sequence

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels import circor
from processing.formats.labels.common import LabelFile, Rendered, count, metadata_losses, on_lines, seconds
from processing.formats.labels.context import LabelContext
from processing.formats.labels.tables.cells import number
from processing.formats.labels.tables.rows import read_table
from processing.labelling.names import canonical_name, in_order

BAND = ("low_hz", "high_hz")
# What Audacity writes for a range that is open on that side.
OPEN_HZ = -1.0
HIGHEST_HZ = 1e9
QUOTED_BY_SPREADSHEET = re.compile(r'"(?:[^"]|"")*"')
CIRCOR_PATIENT = re.compile(r"\s*\S+ \d+ \d+\s+(?:AV|PV|TV|MV|Phc) \S+\.hea ")


def parse(text: str, context: LabelContext) -> LabelFile:
    """Parse a .txt file: Audacity's, or any other table of labels. Raises as `read_table` does."""
    if CIRCOR_PATIENT.match(text):
        raise InputError("line 1: this describes a CirCor patient and holds no labels; those are in the .tsv files")
    lines = text.split("\n")
    bands: dict[int, dict[str, float]] = {}
    above = 0
    for line, content in enumerate(lines, 1):
        if content.lstrip().startswith("\\"):
            if not above:
                raise InputError(f"line {line}: a frequency row must follow its label")
            bands[above], above, lines[line - 1] = _band(line, content), 0, ""
        elif content.strip():
            above = line
    table = read_table("\n".join(lines), context, quoting=False)
    if circor.are_states(table.rows, context):
        return circor.from_rows(table.rows)
    labels = (
        Label(row.start_s, row.end_s, canonical_name(row.text), details=bands.get(row.line, {})) for row in table.rows
    )
    if wrapped := [row.line for row in table.rows if QUOTED_BY_SPREADSHEET.fullmatch(row.text)]:
        context.notes.append(
            f"{on_lines(wrapped)}: the quotation marks are kept, but a spreadsheet may have added them"
        )
    return LabelFile(in_order(labels))


def _band(line: int, content: str) -> dict[str, float]:
    cells = content.strip().lstrip("\\")
    values = [number(cell) for cell in cells.replace("," if cells.startswith(",") else ";", " ").split()]
    band = {key: hz for key, hz in zip(BAND, values, strict=False) if hz is not None and abs(hz) < HIGHEST_HZ}
    if len(values) != len(BAND) or len(band) != len(BAND):
        raise InputError(f"line {line}: a frequency row needs two numbers after its backslash")
    return {key: hz for key, hz in band.items() if hz >= 0}


def render(labels: Sequence[Label], duration_s: float | None) -> Rendered:
    """Write labels as Audacity's text, with notes on what it cannot hold. It has no use for `duration_s`."""
    lines, flattened = [], 0
    for label in labels:
        text = re.sub(r"[\t\n]", " ", label.text)
        flattened += text != label.text
        lines.append(f"{seconds(label.start_s)}\t{seconds(label.end_s)}\t{text}\n")
        band = [hz if isinstance(hz := label.details.get(key), int | float) else OPEN_HZ for key in BAND]
        if band != [OPEN_HZ, OPEN_HZ]:
            lines.append(f"\\\t{band[0]:f}\t{band[1]:f}\n")
    losses = metadata_losses(labels, held_details=BAND)
    if flattened:
        losses.insert(
            0, f"Audacity labels hold no tab or line break; they became spaces in {count(flattened, 'label')}"
        )
    return Rendered("".join(lines), tuple(losses))
