"""Labels in spreadsheets. CSV is written as `start_s,end_s,label`, and a murmur's details when there are any."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.cells import cell_text, text_cell
from processing.formats.labels import circor, label_studio
from processing.formats.labels.common import LabelFile, Rendered, metadata_losses, quoted, seconds
from processing.formats.labels.context import LabelContext
from processing.formats.labels.tables.cells import number
from processing.formats.labels.tables.rows import LabelTable, read_table
from processing.formats.options import AmbiguousFileError
from processing.formats.workbooks import sheets_as_text
from processing.labelling.names import MURMUR_DETAILS, canonical_name, in_order

BYTE_ORDER_MARK = "\ufeff"


def parse(text: str, context: LabelContext) -> LabelFile:
    """Parse a .csv file: Label Studio's, CirCor's states, or labels by name. Raises as `read_table` does."""
    if label_studio.is_csv(text):
        return label_studio.parse(text, context)
    table = read_table(text, context, quoting=True)
    if (table.has_states and all(number(row.text) is not None for row in table.rows)) or circor.are_states(
        table.rows, context
    ):
        return circor.from_rows(table.rows)
    return _named(table)


def parse_tsv(text: str, context: LabelContext) -> LabelFile:
    """Parse a .tsv file: CirCor's states, or else labels by name, as in BIDS events. Raises as `read_table` does."""
    if label_studio.is_csv(text):
        return label_studio.parse(text, context)
    table = read_table(text, context, quoting=False)
    numbered = sum(number(row.text) is not None for row in table.rows)
    if 2 * numbered >= len(table.rows) or all(circor.name_of(row.text) or not row.text for row in table.rows):
        return circor.from_rows(table.rows)
    return _named(table)


def read_workbook(path: Path, context: LabelContext) -> LabelFile:
    """Read the one sheet that holds labels. Several such sheets are taken for several recordings.

    Raises `AmbiguousFileError` if `context` does not tell which of them is meant, and `InputError` if it is broken.
    """
    sheets = sheets_as_text(path)
    holding = [name for name, text in sheets.items() if len(sheets) == 1 or _holds_labels(text)]
    name = context.chosen_recording(holding) if len(holding) > 1 else next(iter(holding or sheets))
    if len(sheets) > 1:
        context.notes.append(f"the sheet {quoted(name)} is read")
    return parse(sheets[name], context)


def _holds_labels(text: str) -> bool:
    with suppress(InputError):
        try:
            return bool(parse(text, LabelContext()).labels)
        except AmbiguousFileError:
            return True
    return False


def _named(table: LabelTable) -> LabelFile:
    labels = []
    for row in table.rows:
        details = {key: cell_text(cell) for key, cell in row.details.items()}
        labels.append(Label(row.start_s, row.end_s, canonical_name(cell_text(row.text)), details=details))
    return LabelFile(in_order(labels))


def render(labels: Sequence[Label], duration_s: float | None) -> Rendered:
    """Write labels as CSV, with a column for each murmur detail in use. It has no use for `duration_s`."""
    details = [key for key in MURMUR_DETAILS if any(key in label.details for label in labels)]
    rows = [["start_s", "end_s", "label", *details]]
    for label in labels:
        texts = [label.text, *(str(label.details.get(key, "")) for key in details)]
        rows.append([seconds(label.start_s), seconds(label.end_s), *map(_cell, texts)])
    text = "".join(",".join(row) + "\n" for row in rows)
    # Without the mark, Excel reads UTF-8 as the local code page.
    return Rendered(
        text if text.isascii() else BYTE_ORDER_MARK + text, tuple(metadata_losses(labels, held_details=details))
    )


def _cell(text: str) -> str:
    """Quoted more often than `csv` would: a spreadsheet set to semicolons or tabs must not find a formula inside."""
    cell = text_cell(text)
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;\t\n]|^\s|\s$', cell) else cell
