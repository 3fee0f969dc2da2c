"""Decoding the text files that people bring, whatever program saved them."""

import codecs
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processing.errors import InputError

MOST_TEXT_BYTES = 64_000_000
SNIFFED_BYTES = 65_536
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5")
# Western words have an accent or two in a row; other scripts have whole words of high bytes.
FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}")
# What Western text holds beside letters.
WESTERN_SIGNS = set("\xa0€‚„…‘’“”•–—«»°±²³µ·¼½¾×÷§©®£¿¡´")
# A word or two is too little for statistics, but labels of heart sounds share these.
HEART_WORDS = re.compile("[音心杂雜雑缩縮舒拡]|[음심잡]|수축|이완|тон|шум|стол", re.IGNORECASE)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Padding left by a crash, and the end-of-file mark of DOS.
PADDING = "\x00\x1a"


def regular_file_size(path: Path) -> int:
    """Return the size in bytes of an ordinary file.

    Raises `InputError` for a folder, and for a pipe or a device, which could block a read for ever.
    """
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        next(path.iterdir(), None)  # A folder that may not be read says so instead.
        raise InputError("this is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is not an ordinary file")
    return status.st_size


def check_size(path: Path, most_bytes: int) -> int:
    """Return the size in bytes of an ordinary file. Raises InputError if it is over `most_bytes`."""
    size = regular_file_size(path)
    if size > most_bytes:
        raise InputError(f"the file is too large: {size / 1e6:,.1f} MB, and the limit is {most_bytes / 1e6:g} MB")
    return size


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file of this `kind` into an InputError, and keep it from warning."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except BaseException as error:
        # A library in Rust panics with an error that is no `Exception`.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, PermissionError):
            raise
        raise InputError(f"the {kind} file is damaged or cut short") from error


def read_text(path: Path, *, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """Return the file's text, as `decode_text` gives it. Raises InputError if it is over `most_bytes`, or no text."""
    check_size(path, most_bytes)
    return decode_text(path.read_bytes())


def decode_text(data: bytes) -> str:
    """Decode `data` to text with no byte-order mark and only line feeds. Raises `InputError` if it is binary."""
    text = data.decode(encoding_of(data), errors="replace").lstrip("\ufeff").rstrip(PADDING)
    if CONTROL.search(text):
        raise InputError("this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str:
    """Return the codec's name for a file's bytes, or for their beginning. A legacy code page can only be guessed."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:SNIFFED_BYTES].rstrip(b"\0")
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=len(data) < SNIFFED_BYTES)
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    # Rows of numbers would drown the few words that tell the script.
    words = b" ".join(word for word in data.split() if not word.isascii())[:SNIFFED_BYTES]
    signs = {char for char in words.decode(WESTERN, errors="replace") if not char.isascii() and not char.isalpha()}
    if not FOREIGN_WORD.search(words) and signs <= WESTERN_SIGNS:
        return WESTERN
    for encoding in OTHER_SCRIPTS:
        text = words.decode(encoding, errors="replace")
        if HEART_WORDS.search(text) and "\N{REPLACEMENT CHARACTER}" not in text[:-1]:
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=list(OTHER_SCRIPTS)).best()
    return best.encoding if best else WESTERN
