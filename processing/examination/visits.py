"""Which recordings make one visit of one patient, and what to call them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from processing.chest import POSTURES, SITE_NAMES
from processing.examination.clinician_findings import ClinicianFindings
from processing.formats.file_names import parse_file_name
from processing.formats.folders import RecordingEntry

Visits = dict[str, list[RecordingEntry]]

LONG_NAME = 16  # more characters than this do not fit beside a finding in the list
SHARED_START = 6
_WORDS = re.compile(r"[^\W_]+|[\W_]")


def as_assigned(entry: RecordingEntry, stated: ClinicianFindings) -> RecordingEntry:
    """Return an entry with the site, posture and visit that were set by hand, where any were."""
    site = stated.site if stated.site in SITE_NAMES else entry.site
    posture = stated.posture if stated.posture in POSTURES else entry.posture
    return replace(entry, site=site, posture=posture, patient=stated.visit or entry.patient)


def visits(entries: Iterable[RecordingEntry]) -> Visits:
    """Group recordings into visits. Returns each visit's entries by its title, in the sites' usual order.

    A visit is one patient's recordings in one folder: two clinics may each have a patient 1. Only a file that was added
    by hand joins a visit in another folder.
    """
    patients: Visits = {}
    for entry in entries:
        patients.setdefault(entry.patient, []).append(entry)
    sites = [*SITE_NAMES, None]
    found: Visits = {}
    for patient, own in patients.items():
        folders = _by_folder(patient, sorted(own, key=lambda entry: sites.index(entry.site)))
        names_differ = len({folder.name for folder in folders}) == len(folders)
        for folder, visit in folders.items():
            title = patient if len(folders) == 1 else f"{patient} ({folder.name if names_differ else folder})"
            while title in found:
                title += "′"
            found[title] = visit
    return found


def site_titles(entries: list[RecordingEntry]) -> list[str]:
    """Return a title for each, such as `Aortic`, or `Aortic 2` where a site recurs. With no site, the file's stem."""
    takes, seen, titles = Counter(entry.site for entry in entries), Counter[str | None](), []
    for entry in entries:
        seen[entry.site] += 1
        take = f" {seen[entry.site]}" if takes[entry.site] > 1 else ""
        titles.append(SITE_NAMES[entry.site] + take if entry.site else entry.path.stem)
    return titles


def distinct_parts(names: Sequence[str]) -> list[str]:
    """Shorten long names that start alike to the words in which they differ, with `…` for the rest."""
    alike: dict[str, dict[str, list[str]]] = {}
    for name in names:
        if len(name) > LONG_NAME:
            alike.setdefault(name[:SHARED_START], {})[name] = _WORDS.findall(name)
    short = {}
    for group in (each for each in alike.values() if len(each) > 1):
        fewest = min(map(len, group.values()))
        head = min(_shared(group.values()), fewest - 1)
        tail = min(_shared(words[::-1] for words in group.values()), fewest - 1 - head)
        for name, words in group.items():
            short[name] = "…" * bool(head) + "".join(words[head : len(words) - tail]) + "…" * bool(tail)
    uses = Counter(short.values())
    return [short[name] if uses[short.get(name, "")] == 1 else name for name in names]


def _shared(names: Iterable[list[str]]) -> int:
    """How many words they all start with."""
    return sum(1 for _ in takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False)))


def _by_folder(patient: str, own: list[RecordingEntry]) -> dict[Path, list[RecordingEntry]]:
    folders: dict[Path, list[RecordingEntry]] = {}
    for entry in own:
        folders.setdefault(entry.path.parent, []).append(entry)
    if len(folders) > 1:
        named = {entry.path.parent for entry in own if parse_file_name(entry.path.stem).patient == patient}
        if len(named) == 1:
            return {named.pop(): own}
    return folders
