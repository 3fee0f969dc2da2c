"""A text table as lines of cells, with any separator, and the numbers and times in those cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence

from processing.errors import InputError
from processing.formats.clock import clock_s
from processing.labelling.names import canonical_name, is_known

NUMBER = re.compile(r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
BLANKS = " "
"""Stands for tabs, or runs of spaces, with no quoting."""
LINES_TO_JUDGE = 200
LONGEST_NUMBER = 64

Cells = tuple[int, list[str]]
"""A line's number and its cells."""
IsHeader = Callable[[list[str]], bool]


def number(cell: str) -> float | None:
    """Return the number in a cell, with either decimal mark; None for other text."""
    cell = cell.strip()
    if len(cell) > LONGEST_NUMBER or not NUMBER.fullmatch(cell):
        return None
    return float(cell.replace(",", ".").replace("−", "-"))


def time_in(cell: str) -> float | None:
    """Return the number in a cell, or the seconds in a clock time such as `1:02.5`; None for other text."""
    return clock_s(cell[: 2 * LONGEST_NUMBER]) if ":" in cell else number(cell)


def count_times(cells: Sequence[str]) -> int:
    """Return how many cells hold a number or a clock time."""
    return sum(time_in(cell) is not None for cell in cells)


def is_name(cell: str) -> bool:
    """Return whether the cell after a single time is the name of a point, and not a mistyped end."""
    return not re.search(r"^\s*[-+.,\d]|\d[.,]|[.,]\d", cell)


def split_lines(text: str, is_header: IsHeader, *, quoting: bool) -> tuple[list[Cells], str]:
    """Return the lines that are not empty, and their separator.

    Without `quoting`, quotes between tabs are part of the text, as Audacity writes it. `is_header` tells whether some
    cells are a header. Raises `InputError` for an unclosed quotation.
    """
    separator = _separator(text, is_header, quoting)
    lines = (
        ((at, _split_blanks(line, is_header)) for at, line in enumerate(text.split("\n"), 1))
        if separator == BLANKS
        else _delimited(text, separator)
    )
    return [(line, cells) for line, cells in lines if any(cell.strip() for cell in cells)], separator


def _separator(text: str, is_header: IsHeader, quoting: bool) -> str:
    """The separator under which most lines are a header, a span or a point."""
    sample = [line for line in text.split("\n", LINES_TO_JUDGE)[:LINES_TO_JUDGE] if line.strip()]

    def fitting(separator: str) -> tuple[int, float]:
        if separator == BLANKS:
            rows = [[cell.strip('"') for cell in _split_blanks(line, is_header)] for line in sample]
        else:
            rows = [re.findall(f'(?:^|{separator}) *"?((?<=")[^"]*|[^{separator}]*)"?', line) for line in sample]
        # Split at its decimal commas, a row has many numbers too, but its label is then joined to one of them.
        named = sum(any(is_known(canonical_name(cell)) for cell in cells) for cells in rows if count_times(cells))
        whole = sum(len(cells) > 1 and not any(re.search("[;\t]", cell) for cell in cells) for cells in rows)
        spans = sum(count_times(cells) >= 2 or is_header(cells) for cells in rows)
        points = sum(len(cells) > 1 and count_times(cells) == 1 and not is_header(cells) for cells in rows)
        return 2 * spans + points + 2 * named + 2 * whole, spans

    has_quoted_cells = any(re.match(r'"[\d.,:]+"\t|"[^"\t]*"\t', line) for line in sample)
    return max((",", ";", "\t", BLANKS) if quoting or has_quoted_cells else (BLANKS, ";", ","), key=fitting)


def _split_blanks(line: str, is_header: IsHeader) -> list[str]:
    cells = line.split("\t")
    times = count_times(cells)
    if len(cells) > 1 and (times >= 2 or is_header(cells) or (len(cells) == 2 and times)):
        while not cells[0].strip() and count_times(cells[1:3]) == 2:
            del cells[0]
        while len(cells) > 3 and count_times(cells[:1]) and not cells[1] and count_times(cells[2:]):
            cells = [cell for cell in cells if cell]  # Columns lined up with several tabs.
        return cells
    if len(cells) > 2 and times:
        return cells  # Perhaps a row whose start is missing or mistyped, which must not pass for a point or a title.
    words = line.split()
    has_more_numbers = count_times(words) == len(words) - 1 > 2 and is_known(canonical_name(words[-1]))
    return line.split(maxsplit=2) if count_times(words[:2]) == 2 and not has_more_numbers else words


def _delimited(text: str, separator: str) -> Iterator[Cells]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed where its cell ends"
        raise InputError(f"line {line}: {cause}") from error
