"""Columns of numbers from delimited text, as loggers, scripts and spreadsheets in any locale save it."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from processing.dsp.arrays import Float64
from processing.errors import InputError
from processing.formats.clock import clock_s
from processing.formats.decoders.stream import MOST_CHANNELS
from processing.formats.decoders.tables.headers import column_names, stated_rate_hz
from processing.formats.options import PREVIEW_ROWS, Preview
from processing.progress import Progress

# The comma is tried late, because with the others it may be a decimal mark.
DELIMITERS = ("\t", ";", "|", ",", " ")
SNIFFED_CHARACTERS = 200_000
SNIFFED_LINES = 400
CHUNK_CHARACTERS = 200_000
# Beside the channels there may be a time, a row number, an ECG.
MOST_COLUMNS = MOST_CHANNELS + 16
MOST_VALUES = 32_000_000
# A header may hold this many rows of numbers, such as gains, above its headings.
MOST_NUMERIC_HEADER_ROWS = 8
# A row at either end is cut short if it leaps this many times as far as any other.
CUT_ROW_LEAP = 10
MISSING = {"", "-", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none"}
_TYPED = str.maketrans({"−": "-", "–": "-", "\xa0": "", "\u202f": "", "\u200b": "", "'": "", "’": "", " ": ""})
# A mark that cannot be one between thousands: it follows a lone zero, or is not followed by just three digits.
_DECIMAL_MARK = re.compile(
    r"(?<![\d.,])0([.,])\d|\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])|\d[.,]\d{3}([.,])\d(?!\d\d[.,])|(?<![\d.,])\d{4,}([.,])\d"
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?!\d).*") for mark in ".,"}
# A serial monitor puts the time of arrival before each line, and a serial plotter a name before each value.
_ARRIVAL = re.compile(r"^(?:\[([^\]\n]{5,40})\] ?|(\d[\d:.,]{4,20}) ?-?> ?)", re.MULTILINE)
_KEY = re.compile(r"(?<![\w.])>?([A-Za-z_]\w{0,30}) ?[:=] ?(?=[-+.\d])")
_REMARK = re.compile(r"[#%;/*\s]*[^\W\d_]{2,}(?![\w/]*[!?]$).*|[#%/*=\s-]{2,}.*|#")


@dataclass
class SampleTable:
    """The numeric columns of a file."""

    names: list[str]
    """Empty for a column without a heading."""
    values: Float64
    """Shape (rows, columns); NaN for an empty cell. Clock times are in seconds."""
    clocks: frozenset[int] = frozenset()
    """The columns that hold clock times."""
    rate_hz: float | None = None
    """As the file states it."""
    notes: list[str] = field(default_factory=list)
    first_rows: tuple[tuple[str, ...], ...] = ()
    """As the file spells them, if it is text."""

    @property
    def preview(self) -> Preview:
        """The columns' names and the first rows, as text."""
        rows = self.first_rows or tuple(tuple(f"{x:.10g}" for x in row) for row in self.values[:PREVIEW_ROWS])
        return Preview(tuple(self.names), rows)


@dataclass(frozen=True)
class _Dialect:
    delimiter: str
    decimal: str

    def cells(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split() if self.delimiter == " " else [cell.strip() for cell in line.split(self.delimiter)]
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))]
        except csv.Error:
            return [line]

    def number(self, cell: str) -> float | None:
        """NaN for a missing value, and None for text."""
        if cell.lower() in MISSING:
            return math.nan
        if ":" in cell:
            return clock_s(cell)
        if self.delimiter != " " and re.search(r"[\d.,] +(?!\d{3}(?!\d))[-\d]", cell):
            return None  # Two numbers, not one with a space between its thousands.
        plain = unicodedata.normalize("NFKC", cell).translate(_TYPED)
        thousands = "," if self.decimal == "." else "."
        if thousands in plain and _GROUPED[thousands].fullmatch(plain):
            plain = plain.replace(thousands, "")
        try:
            return float(plain.replace(",", "."))
        except ValueError:
            return None

    def numeric_columns(self, line: str) -> list[int]:
        numbers = map(self.number, self.cells(line)[: 2 * MOST_COLUMNS])
        return [index for index, number in enumerate(numbers) if number is not None and not math.isnan(number)]


def parse_numbers(text: str, progress: Progress) -> SampleTable:
    """Return the numeric columns, with what the header says of them.

    Titles, remarks, blank rows and columns of text are passed over. Raises InputError if there is no such table.
    """
    text, keys = _without_prefixes(_as_columns(text))
    lines = _head(text)
    dialect = _dialect([line for line in lines if line.strip()], text)
    numeric = [[] if line.startswith("#") else dialect.numeric_columns(line) for line in lines]
    filled = [row for row in numeric if row]
    if not filled:
        raise InputError("this is not a table of numbers")
    # A slower signal may fill only some rows, but a setting beside the samples fills only the first.
    uses = Counter(index for row in filled[len(filled) // 2 :] for index in row)
    columns = sorted(index for index, count in uses.items() if count > min(2, max(uses.values()) / 4))
    if len(columns) > MOST_COLUMNS:
        raise InputError(f"the table has too many columns: the limit is {MOST_CHANNELS} channels, each in a column")
    if text.count("\n") * len(columns) > MOST_VALUES:
        raise InputError(f"the table is too large: the limit is {MOST_VALUES // 10**6} million values")

    first = _first_row(lines, numeric, columns, dialect)
    body = [dialect.cells(line) for line, row in zip(lines[first:], numeric[first:], strict=True) if row]
    shown = tuple(tuple(row[at] if at < len(row) else "" for at in columns) for row in body)
    typical = body[len(body) // 2]
    clocks = frozenset(at for at in range(len(columns)) if ":" in shown[len(shown) // 2][at])
    above = [_header_cells(line, dialect) for line in lines[:first]]
    if above and len(above[-1]) == len(typical) - 1 and dialect.number(above[-1][-1]) is None:
        above[-1].insert(0, "")  # R leaves out the heading of its row names, and "time" may head a date and a time.
    names = column_names(above, columns, len(typical), exact=dialect.delimiter == " ")
    if keys:
        names[-len(keys) :] = keys[-len(names) :]

    notes: list[str] = []
    start = sum(len(line) + 1 for line in lines[:first])
    reader = _Rows(dialect, columns, clocks)
    values = _without_cut_rows(np.concatenate(list(reader.chunks(text, start, first + 1, progress))), text, notes)
    if remarks := [line for line in reader.remarks if line < reader.last_line]:
        subject = "1 line that holds no samples was" if len(remarks) == 1 else f"{len(remarks):,} such lines were"
        notes.append(
            f"{subject.replace('such lines', 'lines that hold no samples')} passed over, from line {remarks[0]}."
        )
    return SampleTable(names, values, clocks, stated_rate_hz(lines[:first], above), notes, shown[:PREVIEW_ROWS])


def _head(text: str) -> list[str]:
    return text[:SNIFFED_CHARACTERS].split("\n")[:SNIFFED_LINES]


def _as_columns(text: str) -> str:
    """A script may write each signal as one long row."""
    lines = text.strip().split("\n", MOST_COLUMNS)
    if len(lines) > MOST_COLUMNS or len(lines[-1]) < 2 * SNIFFED_LINES:
        return text
    delimiter = next((each for each in DELIMITERS if lines[-1].count(each) > 2 * MOST_COLUMNS), None)
    if delimiter is None or text.count(delimiter) > MOST_VALUES // 8:
        return text
    rows = [line.split(None if delimiter == " " else delimiter) for line in lines]
    signals = [row for row in rows if len(row) == len(rows[-1])]
    titles = [line for line, row in zip(lines, rows, strict=True) if len(row) != len(rows[-1])]
    return "\n".join([*titles, *map("\t".join, zip(*signals, strict=True)), ""])


def _without_prefixes(text: str) -> tuple[str, list[str]]:
    """The text with a time of arrival as a column of its own and no name before a value; and those names."""
    lines = _head(text)
    body = lines[len(lines) // 2 :]
    keys = Counter(tuple(_KEY.findall(line)) for line in body if ":" in line or "=" in line).most_common(1)
    names = list(keys[0][0]) if keys and keys[0][1] > len(body) / 2 else []
    if names:
        text = re.sub(rf"(?<![\w.])>?(?:{'|'.join(names)}) ?[:=] ?", "", text)
    if sum(bool(_ARRIVAL.match(line)) for line in body) > len(body) / 2:
        rest = _ARRIVAL.sub("", "\n".join(_head(text)))
        delimiter = _dialect(rest.split("\n"), rest).delimiter
        text = _ARRIVAL.sub(lambda found: f'"{found[1] or found[2]}"{delimiter}', text)
    return text, names


def _dialect(lines: list[str], text: str) -> _Dialect:
    body = lines[len(lines) // 2 :][:100]
    # Below 1,000 a number shows its decimal mark only if it has one, so later rows count too.
    spread = [line for at in range(1, 9) for line in text[len(text) * at // 9 :][:1000].split("\n")[1:-1][:5]]
    for delimiter in DELIMITERS:
        dialect = _Dialect(delimiter, ".")
        cells = [
            cell for line in (*lines[-len(body) * 2 :], *spread) for cell in dialect.cells(line)[: 2 * MOST_COLUMNS]
        ]
        plain = (cell for cell in cells if ":" not in cell and cell.count(".") < 2 and len(cell) < 40)
        found = Counter(match[match.lastindex or 0] for cell in plain for match in _DECIMAL_MARK.finditer(cell))
        if found[","] > found["."]:
            dialect = _Dialect(delimiter, ",")
        rows = [dialect.cells(line) for line in body if len(dialect.cells(line)) > 1 and dialect.numeric_columns(line)]
        if len(rows) > len(body) / 3 and not (delimiter == "," and _is_decimal_comma(rows, dialect)):
            return dialect
    return _Dialect("\t", "," if any("," in line for line in body) else ".")


def _is_decimal_comma(rows: list[list[str]], dialect: _Dialect) -> bool:
    """Whether the commas stand within numbers: between spaces, or in a single column such as `0,0026` and `-0,013`."""
    if all(any(re.fullmatch(r"\d+ +[-+]?[\d:]+", cell) for cell in row[1:]) for row in rows):
        return True
    if all(len(row) == 2 and re.fullmatch(r"[-\d:]+ +[-+]?\d+", row[0]) for row in rows):
        return True
    if not all(
        len(row) == 2 and re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", ",".join(row), re.IGNORECASE) for row in rows
    ):
        return False
    return any(row[0] == "-0" or (len(row[1]) > 1 and row[1][0] == "0") for row in rows)


def _first_row(lines: list[str], numeric: list[list[int]], columns: list[int], dialect: _Dialect) -> int:
    """The first line of samples. It has a number in the first column, and no text where the others have numbers."""

    def has_text(line: str) -> bool:
        cells = dialect.cells(line)
        return any(dialect.number(cells[at]) is None for at in columns if at < len(cells))

    rows = [at for at, row in enumerate(numeric) if columns[0] in row and not has_text(lines[at])]
    rows = rows or [next(at for at, row in enumerate(numeric) if columns[0] in row)]
    first = rows[0]
    for before, after in pairwise(rows[: MOST_NUMERIC_HEADER_ROWS + 1]):
        if any(has_text(lines[at]) and not set(columns) & set(numeric[at]) for at in range(before + 1, after)):
            first = after
    # pandas heads unnamed columns with their numbers.
    if len(columns) > 2 and [dialect.cells(lines[first])[: len(columns)]] == [[str(at) for at in columns]]:
        first = next((at for at in rows if at > first), first)
    return first


def _header_cells(line: str, dialect: _Dialect) -> list[str]:
    line = re.sub(r"^(?:#+|%|//) *", "", line)
    if dialect.delimiter == " " and '"' not in line:
        return re.findall(r"\S+(?: [(\[][^\s)\]]*[)\]])?", line)
    return dialect.cells(line)


class _Rows:
    """Reads the body of a table, and keeps the numbers of the lines that hold no samples."""

    def __init__(self, dialect: _Dialect, columns: list[int], clocks: frozenset[int]) -> None:
        self._dialect, self._columns, self._clocks = dialect, columns, clocks
        self.remarks: list[int] = []
        self.last_line = 0

    def chunks(self, text: str, start: int, line: int, progress: Progress) -> Iterator[Float64]:
        while start < len(text):
            end = text.find("\n", start + CHUNK_CHARACTERS) + 1 or len(text)
            chunk = text[start:end]
            try:
                yield self._parse_plain(chunk)
                self.last_line = line + chunk.count("\n")
            except ValueError:
                yield self._parse_by_cell(chunk, line)
            start, line = end, line + chunk.count("\n")
            progress(start / len(text))

    def _parse_plain(self, chunk: str) -> Float64:
        """Twenty times as fast as `_parse_by_cell`; raises ValueError for all but plain numbers and clock times."""
        delimiter = self._dialect.delimiter
        if self._dialect.decimal == ",":
            if delimiter == "," or (re.search(r"\.\d{3}(?!\d)", chunk) and "." in chunk):
                raise ValueError
            chunk = chunk.replace(",", ".")
        if not chunk.strip():
            raise ValueError
        return np.loadtxt(
            chunk.split("\n"),
            delimiter=None if delimiter == " " else delimiter,
            usecols=self._columns,
            converters={self._columns[at]: _strict_clock_s for at in self._clocks} or None,
            quotechar='"',
            comments=None,
            ndmin=2,
        )

    def _parse_by_cell(self, chunk: str, first_line: int) -> Float64:
        rows, lines = [], chunk.split("\n")
        for at, line in enumerate(lines, first_line):
            cells = self._dialect.cells(line)
            picked = [cells[index] if index < len(cells) else "" for index in self._columns]
            if not any(picked):
                continue
            numbers = [self._dialect.number(cell) for cell in picked]
            for index in self._clocks:
                numbers[index] = numbers[index] if ":" in picked[index] else math.nan
            # A serial monitor gives a remark its time of arrival too.
            lead = 1 if 0 in self._clocks and ":" in picked[0] and len(picked) > 1 else 0
            is_text = self._dialect.number(picked[lead]) is None and _REMARK.fullmatch(picked[lead])
            if is_text and (not lead or all(each is None or math.isnan(each) for each in numbers[1:])):
                self.remarks.append(at)
                continue
            if None in numbers[1:] and at < first_line + len(lines) - 1:  # An unfinished last line may end in `1.2e`.
                raise InputError(f"line {at}: {picked[numbers.index(None, 1)][:30]!r} is not a number")
            rows.append(numbers)
            self.last_line = at
        return np.array(rows, dtype=np.float64).reshape(-1, len(self._columns))


def _strict_clock_s(cell: str) -> float:
    if (time_s := clock_s(cell)) is None:
        raise ValueError
    return time_s


def _without_cut_rows(values: Float64, text: str, notes: list[str]) -> Float64:
    """A log of a serial port often begins and ends in the middle of a line."""
    values[np.isinf(values) | (np.abs(values) > 1e30)] = np.nan
    if len(values) < SNIFFED_LINES // 4:
        return values

    def is_cut(rows: Float64, *, by_leap: bool) -> bool:
        """Of the first of these rows."""
        leaps = np.abs(np.diff(rows, axis=0))
        usual = np.nan_to_num(leaps[1:]).max(axis=0)
        lacks = np.isnan(rows[0]) & ~np.isnan(rows[1:20]).any(axis=0)
        return bool(lacks.any() or (by_leap and ((leaps[0] > CUT_ROW_LEAP * usual) & (usual > 0)).any()))

    first = is_cut(values[:100_000], by_leap=True)
    last = is_cut(values[:-100_000:-1], by_leap=not text.endswith("\n"))
    notes += [
        f"The {end} row is cut short, and was left out." for end, cut in (("first", first), ("last", last)) if cut
    ]
    return values[int(first) : len(values) - last]
