"""The file that holds a team's label scheme, in the recordings' folder or in one above it."""

import json
import os
from dataclasses import asdict
from pathlib import Path

from processing.errors import InputError
from processing.formats.atomic import write_text
from processing.formats.text import read_text
from processing.labelling.scheme import CustomLabel, LabelScheme, make_scheme

SCHEME_FILE = "precordium-scheme.json"
FORMAT_VERSION = 1


def find_scheme(folder: Path) -> Path | None:
    """Return the nearest scheme file in `folder` or above it; None if there is none."""
    return next(filter(os.path.isfile, (each / SCHEME_FILE for each in (folder, *folder.parents))), None)


def read_scheme(path: Path) -> LabelScheme:
    """Read a scheme file. Raises `InputError` if it is damaged or newer, or breaks a rule of `make_scheme`."""
    text = read_text(path)
    try:
        top = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"damaged JSON ({error})") from None
    if not isinstance(top, dict) or top.get("format_version") != FORMAT_VERSION:
        raise InputError(f"its “format_version” must be {FORMAT_VERSION}")
    entries = top.get("custom_labels")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("it needs a list of “custom_labels”, each with a “name”, a “key” and a “lane”")
    cells = ([entry.get(key) for key in ("name", "key", "lane")] for entry in entries)
    return make_scheme([CustomLabel(*("" if cell is None else str(cell) for cell in row)) for row in cells])


def write_scheme(path: Path, scheme: LabelScheme) -> None:
    """Write a scheme file whole. Raises `OSError` if it cannot be written."""
    top = {"format_version": FORMAT_VERSION, "custom_labels": list(map(asdict, scheme.labels))}
    write_text(path, json.dumps(top, indent=2, ensure_ascii=False) + "\n", durable=True)
