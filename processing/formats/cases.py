"""A case: one ZIP file of plain names, with `case.json` to say which of them are the recordings."""

import hashlib
import json
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from processing import __version__
from processing.errors import InputError
from processing.formats.atomic import replacing
from processing.formats.text import regular_file_size
from processing.progress import Progress, no_progress

SUFFIX = ".precordium"
FOLDER = "cases"  # under the user's data folder
FORMAT_VERSION = 1
MANIFEST, REPORT = "case.json", "report.pdf"
MOST_BYTES = 1 << 30
MOST_FILES = 200
MOST_MANIFEST_BYTES = 1 << 20
LONGEST_NAME_BYTES = 200
BLOCK_BYTES = 1 << 20
# What could lead out of a folder, or is no file name on one of the three systems.
_UNSAFE = re.compile(
    r'[/\\:*?"<>|\x00-\x1f\ud800-\udfff]|^[. ]|[. ]$|^(?:con|prn|aux|nul|com\d|lpt\d)(?= *(?:\.|$))', re.I
)
# Every member gets this date, since the true one would tell when the patient was seen.
_NO_DATE = (1980, 1, 1, 0, 0, 0)


@dataclass(frozen=True)
class Case:
    """An unpacked case: its folder, the recordings to open, and its PDF report if it has one."""

    folder: Path
    recordings: tuple[Path, ...]
    report: Path | None


def safe_stem(stem: str) -> str:
    """Return the nearest file stem that unpacks on every system, with room for its suffixes."""
    return _UNSAFE.sub("_", stem.encode(errors="replace")[: LONGEST_NAME_BYTES // 2].decode(errors="ignore")) or "_"


def pack(path: Path, folder: Path, recordings: Sequence[str]) -> None:
    """Write all files of `folder` to the case file `path`. `recordings` names those of them to open.

    Raises `InputError` if they exceed `MOST_FILES` or `MOST_BYTES`, and `OSError` if the case cannot be written.
    """
    files = sorted(folder.iterdir())
    manifest = json.dumps({"format_version": FORMAT_VERSION, "precordium": __version__, "recordings": recordings})
    _check_size(len(files) + 1, len(manifest) + sum(file.stat().st_size for file in files))
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_member(MANIFEST), manifest)
        for file in files:
            with file.open("rb") as source, archive.open(_member(file.name), "w") as target:
                shutil.copyfileobj(source, target)


def unpack(path: Path, cases: Path, *, progress: Progress = no_progress) -> Case:
    """Unpack the case file `path` into a folder of its own under `cases`, whole or not at all.

    A case that is opened again keeps the notes made since. Raises `InputError` if the file is damaged, too large, of
    another format version, or holds a name that is not a plain file name.
    """
    _check_size(0, regular_file_size(path))
    with path.open("rb") as file:
        folder = cases / hashlib.file_digest(file, "sha256").hexdigest()[:12]
    try:
        with zipfile.ZipFile(path) as archive:
            members = _checked_members(archive)
            names = _recordings(archive, {member.filename for member in members})
            if not folder.is_dir():
                _extract(archive, members, folder, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError) as error:
        raise InputError("it is not a case, or it is damaged") from error
    return Case(folder, tuple(folder / name for name in names), folder / REPORT if (folder / REPORT).exists() else None)


def _member(name: str) -> zipfile.ZipInfo:
    member = zipfile.ZipInfo(name, _NO_DATE)
    member.compress_type = zipfile.ZIP_DEFLATED
    return member


def _check_size(files: int, size: int) -> None:
    if files > MOST_FILES or size > MOST_BYTES:
        raise InputError(f"a case holds at most {MOST_FILES} files and {MOST_BYTES >> 20} MB")


def _checked_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = archive.infolist()
    # zipfile reads no more of a member than its stated size, so the sum is a true bound.
    _check_size(len(members), sum(member.file_size for member in members))
    for member in members:
        name = member.orig_filename
        if not name or _UNSAFE.search(name) or len(name.encode()) > LONGEST_NAME_BYTES:
            raise InputError(f"it holds {name[:60]!r}, which is not a plain file name")
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is encrypted, or packed in a way that a case never is")
    if len({member.filename.casefold() for member in members}) < len(members):
        raise InputError("it holds two files of one name")
    return members


def _recordings(archive: zipfile.ZipFile, present: set[str]) -> list[str]:
    if MANIFEST not in present or archive.getinfo(MANIFEST).file_size > MOST_MANIFEST_BYTES:
        raise InputError(f"it is not a case: it has no {MANIFEST}")
    try:
        with archive.open(MANIFEST) as file:
            manifest = json.loads(file.read(MOST_MANIFEST_BYTES))
        version, names = manifest["format_version"], manifest.get("recordings")
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"its {MANIFEST} is damaged") from error
    if version != FORMAT_VERSION:
        raise InputError(f"it is in format {str(version)[:20]}; this Precordium reads format {FORMAT_VERSION}")
    if not (isinstance(names, list) and names and all(isinstance(name, str) and name in present for name in names)):
        raise InputError(f"its {MANIFEST} names recordings that it does not hold")
    return names


def _extract(archive: zipfile.ZipFile, members: Sequence[zipfile.ZipInfo], folder: Path, progress: Progress) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    done, total = 0, sum(member.file_size for member in members)
    with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
        files = Path(scratch, "files")
        files.mkdir()
        for member in members:
            with archive.open(member) as source, (files / member.filename).open("xb") as target:
                while block := source.read(BLOCK_BYTES):
                    done += target.write(block)
                    progress(done / total)
        files.rename(folder)
