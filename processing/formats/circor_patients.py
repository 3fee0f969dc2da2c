"""CirCor's patient files, `<patient>.txt`."""

import re
from pathlib import Path

from processing.errors import InputError
from processing.formats.text import read_text


def patient_facts(path: Path) -> dict[str, str]:
    """Return the `#name: value` lines of a CirCor patient file by name; empty if it is missing or is not text."""
    try:
        text = read_text(path) if path.is_file() else ""
    except InputError:
        return {}
    return dict(re.findall(r"^#([^:\n]+): *(.*?)\s*$", text, re.MULTILINE))
