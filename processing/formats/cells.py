"""Tables that spreadsheets open, and the text of their cells."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from processing.formats.atomic import write_result

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def text_cell(text: str) -> str:
    """Mark text with an apostrophe where a spreadsheet would run it as a formula. `cell_text` undoes it exactly."""
    return f"'{text}" if text.lstrip("' ").startswith(FORMULA_STARTS) else text


def cell_text(cell: str) -> str:
    """Return the text that `text_cell` was given, without its apostrophe."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]], *, bom: bool = False) -> None:
    """Write `columns` of `rows` as a CSV in UTF-8. None is an empty cell, and no text can pass for a formula.

    With `bom`, a table that is not all ASCII starts with the byte-order mark, without which Excel misreads it.
    Raises `OSError`, and `FileInUseError` as `write_result` does.
    """
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(columns)
    for row in rows:
        table.writerow(text_cell(cell) if isinstance(cell, str) else cell for cell in map(row.get, columns))
    content = text.getvalue().encode(errors="backslashreplace").decode()  # a file name need not be valid Unicode
    write_result(path, content, encoding="utf-8-sig" if bom and not content.isascii() else "utf-8")
