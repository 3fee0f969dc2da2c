"""Finding the recordings that paths stand for, and whose they are. This module imports nothing heavy."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from processing.formats.file_names import parse_file_name

AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".w64", ".rf64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".au"),
    *(".caf", ".m4a", ".aac", ".3gp", ".3gpp", ".3g2", ".amr", ".awb", ".wma"),
    *(".webm", ".weba", ".mka", ".mkv", ".mp4", ".m4v", ".mov", ".wmv", ".avi"),
)
RECORD_SUFFIXES = (".edf", ".bdf", ".dcm")
TEXT_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".asc", ".lvm", ".log")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
ARRAY_SUFFIXES = (".mat", ".npy", ".npz")
TABLE_SUFFIXES = (*TEXT_TABLE_SUFFIXES, *WORKBOOK_SUFFIXES, *ARRAY_SUFFIXES)
"""A table is a recording only when it is named itself, since folders hold tables of labels and results too."""
RECORDING_SUFFIXES = (*AUDIO_SUFFIXES, *RECORD_SUFFIXES, ".hea", ".dat", *TABLE_SUFFIXES)
"""What a file dialog offers, in lower case."""
# Files of these kinds hold no sound, so passing them over needs no note.
_NO_SOUND_SUFFIXES = (
    *(".json", ".textgrid", ".atr", ".eaf", ".lock", ".precordium", ".pdf", ".md", ".html", ".htm", ".xml", ".ini"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".doc", ".docx", ".pptx", ".py", ".m", ".ipynb", ".toml", ".db"),
)
# A smaller file cannot hold a recording worth analysing. Most label files and patients' details are smaller.
SMALLEST_RECORDING_BYTES = 4000
MOST_NAMED = 3
# The classes of haemodynamic and audio waveforms. An ECG opens with its sound.
_DICOM_WAVEFORM = re.compile(rb"1\.2\.840\.10008\.5\.1\.4\.1\.1\.9\.[24]\.")

_DIGITS = re.compile(r"([0-9]+)")
# Folders that archivers and Windows leave behind, which hold copies or stubs named like recordings.
_IGNORED_FOLDERS = ("__MACOSX", "$RECYCLE.BIN", "System Volume Information")


@dataclass(frozen=True)
class RecordingEntry:
    """One recording, not yet opened."""

    path: Path
    relative: Path
    """Its path under the folder that was given; its name alone if it was given itself."""
    patient: str
    site: str | None
    """A key of `SITE_NAMES`, where the file's name tells."""
    posture: str | None = None
    """A key of `POSTURES`, where the file's name tells."""
    folder: str = "."
    """The folder of `relative`; or that of `path`, where two folders would otherwise share this text."""


@dataclass(frozen=True)
class Listing:
    """The recordings that some paths stand for."""

    entries: list[RecordingEntry]
    notes: list[tuple[Path, str]]
    """A folder that was given, and a line on the files in it that were passed over but may hold sound."""


def list_recordings(paths: Iterable[Path | str]) -> Listing:
    """List each recording once, in the order given, with each folder searched recursively in natural order.

    A named file is listed whatever it is, and so is a folder that cannot be read: reading it gives the reason.
    """
    entries: dict[str, RecordingEntry] = {}
    searched: set[str] = set()
    skipped: dict[Path, list[tuple[str, Path]]] = {}
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            found = _search(path, Path(), searched, skipped.setdefault(path, []))
        else:
            path = _record_file(path)
            found = iter([(os.path.join(os.path.realpath(path.parent), path.name), path, Path(path.name))])  # noqa: PTH118
        for key, file, relative in found:
            entry = RecordingEntry(file, relative, *parse_file_name(file.stem), relative.parent.as_posix())
            entries.setdefault(key, entry)
    notes = [
        (folder, note)
        for folder, files in skipped.items()
        for note in _skipped_notes([relative for key, relative in files if key not in entries])
    ]
    return Listing(_with_own_patients(_with_own_folders(entries)), notes)


def find_recordings(paths: Iterable[Path | str]) -> list[RecordingEntry]:
    """Return the entries of `list_recordings`."""
    return list_recordings(paths).entries


def group_by_patient(entries: Iterable[RecordingEntry]) -> dict[tuple[str, str], list[RecordingEntry]]:
    """Group recordings by `folder` and `patient`. Files in different folders are never one patient's."""
    patients: dict[tuple[str, str], list[RecordingEntry]] = {}
    for entry in entries:
        patients.setdefault((entry.folder, entry.patient), []).append(entry)
    return patients


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Return a key that sorts `2` before `10`, whatever the case."""
    return [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(name.casefold()))], name


def companion(path: Path, suffix: str) -> Path | None:
    """Return the file of the same stem with another suffix, in either case, if there is one."""
    candidates = (path.parent / f"{path.stem}{spelling}" for spelling in (suffix, suffix.upper()))
    return next(filter(os.path.isfile, candidates), None)


def _record_file(path: Path) -> Path:
    """The one file that stands for a WFDB record: its WAV, or else its header."""
    if path.suffix.lower() in (".hea", ".dat") and os.path.lexists(path) and (header := companion(path, ".hea")):
        return companion(path, ".wav") or header
    return path


def _search(
    folder: Path, relative: Path, searched: set[str], skipped: list[tuple[str, Path]]
) -> Iterator[tuple[str, Path, Path]]:
    """A key that is the same by whichever link a file is reached, its path, and its relative path."""
    real = os.path.realpath(folder)
    if real in searched:
        return
    searched.add(real)
    try:
        with os.scandir(folder) as listing:
            items = [item for item in listing if not item.name.startswith(".") and item.name not in _IGNORED_FOLDERS]
    except OSError:
        yield real, folder, relative if relative.name else Path(folder.name)
        return
    # Real folders come before links, so that a recording is listed where it lies.
    subfolders = sorted(filter(_is_folder, items), key=lambda item: (item.is_symlink(), natural_key(item.name)))
    files = [item for item in items if not _is_folder(item)]
    recordings = _recordings_among(files)
    for name in sorted(recordings, key=natural_key):
        yield os.path.join(real, name), folder / name, relative / name  # noqa: PTH118
    for name in sorted(_skipped_among(files, recordings), key=natural_key):
        skipped.append((os.path.join(real, name), relative / name))  # noqa: PTH118
    for item in subfolders:
        yield from _search(folder / item.name, relative / item.name, searched, skipped)


def _is_folder(item: os.DirEntry[str]) -> bool:
    try:
        return item.is_dir()
    except OSError:  # A link that points to itself.
        return False


def _recordings_among(files: list[os.DirEntry[str]]) -> list[str]:
    named = [file for file in files if file.name.lower().endswith(AUDIO_SUFFIXES + RECORD_SUFFIXES)]
    names = [file.name for file in named if not file.name.lower().endswith(".dcm") or _may_be_waveform(file)]
    stems = {name.rpartition(".")[0] for name in names}
    return names + [file.name for file in files if file.name.lower().endswith(".hea") and file.name[:-4] not in stems]


def _may_be_waveform(file: os.DirEntry[str]) -> bool:
    """A study also holds reports and images. What cannot be read is listed, so that it is refused with its cause."""
    try:
        if not file.is_file():
            return True
        with Path(file).open("rb") as content:
            head = content.read(1024)
    except OSError:
        return True
    return head[128:132] != b"DICM" or bool(_DICOM_WAVEFORM.search(head))


def _skipped_among(files: list[os.DirEntry[str]], recordings: list[str]) -> Iterator[str]:
    """The files that may hold sound and belong to no recording."""
    stems = {name.rpartition(".")[0] for name in recordings}
    for file in files:
        name = file.name
        if name.rpartition(".")[0] in stems or name.lower().endswith((*_NO_SOUND_SUFFIXES, ".dcm", "_stateans.mat")):
            continue
        with suppress(OSError):
            if file.stat().st_size >= SMALLEST_RECORDING_BYTES:
                yield name


def _skipped_notes(files: list[Path]) -> Iterator[str]:
    tables = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    others = [file for file in files if file.suffix.lower() not in TABLE_SUFFIXES]
    for group, kind, advice in (
        (tables, "table", "a table is read as a recording only when it is named itself"),
        (others, "other file", "to try a file whose extension is no recording's, name it itself"),
    ):
        if group:
            names = ", ".join(file.as_posix() for file in group[:MOST_NAMED]) + ("…" if group[MOST_NAMED:] else "")
            yield f"{len(group):,} {kind}{'s were' if group[1:] else ' was'} passed over ({names}); {advice}"


def _with_own_folders(entries: dict[str, RecordingEntry]) -> list[RecordingEntry]:
    """Two given folders are both `.`, and may each hold a patient 1."""
    real = {key: key[: -len(entry.path.name) or None] for key, entry in entries.items()}
    places = Counter(folder for folder, _ in {(entry.folder, real[key]) for key, entry in entries.items()})
    titles: dict[str, str] = {}
    for key, entry in entries.items():
        titles.setdefault(real[key], entry.path.parent.as_posix() if places[entry.folder] > 1 else entry.folder)
    uses = Counter(titles.values())
    titles = {place: title if uses[title] == 1 else Path(place).as_posix() for place, title in titles.items()}
    return [
        entry if entry.folder == titles[real[key]] else replace(entry, folder=titles[real[key]])
        for key, entry in entries.items()
    ]


def _with_own_patients(entries: list[RecordingEntry]) -> list[RecordingEntry]:
    """Files that name no patient must not share a patient just because they share a stem."""
    alone = {entry.path for entry in entries if entry.patient == entry.path.stem}
    for longer_name in (attrgetter("relative"), attrgetter("path")):
        uses = Counter(entry.patient for entry in entries)
        entries = [
            replace(entry, patient=longer_name(entry).as_posix())
            if entry.path in alone and uses[entry.patient] > 1
            else entry
            for entry in entries
        ]
    return entries
