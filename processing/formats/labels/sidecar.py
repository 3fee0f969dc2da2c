"""The label file beside a recording, written so that neither this window's work nor anyone else's is lost.

A file is replaced only while it still holds the bytes that were last read or written. When it does not, or cannot be
written, the work goes to a rescue file in another folder. A rescue file records which content of the sidecar it
continues, so the next opening can tell a continuation from a conflict.
"""

import errno
import hashlib
import json
import os
import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from processing.errors import InputError, reason
from processing.formats.atomic import replacing
from processing.formats.labels import native
from processing.formats.labels.lock import folder_lock
from processing.formats.labels.native import Stored
from processing.formats.text import decode_text, regular_file_size

SUFFIX = ".labels.json"
CHANGED = "it was changed by someone else or in another window"
RATERS_FOLDER = "raters"
# What only a rescue file holds: the digest of the sidecar that it continues, and why that could not be written.
RESCUE_FIELDS = ("continues", "rescued_because")
# A scratch file this old belongs to no write that is still under way.
STALE_PART_S = 60


def sidecar_path(audio: Path, rater: str = "") -> Path:
    """Return where a recording's labels are stored: the final set beside it, a rater's in `raters/<rater>`.

    The audio's extension stays in the name, since a.wav and a.flac may share a folder.
    """
    return (audio.parent / RATERS_FOLDER / rater if rater else audio.parent) / (audio.name + SUFFIX)


def is_sidecar(path: Path) -> bool:
    """Return whether a file is the stored work on a recording: a rater's, or the final set beside the audio."""
    audio = path.with_name(path.name.removesuffix(SUFFIX) or path.name)
    return path.name.endswith(SUFFIX) and (audio.is_file() or path.parent.parent.name == RATERS_FOLDER)


def raters_in(folder: Path) -> list[str]:
    """List the raters who have a label set for the recordings directly in a folder, sorted by name."""
    try:
        found = [each.name for each in (folder / RATERS_FOLDER).iterdir() if each.is_dir()]
    except OSError:
        return []
    return sorted((name for name in found if not name.startswith(".")), key=str.casefold)


def remove_stale_parts(folder: Path) -> None:
    """Delete the scratch files that a killed write has left in a folder."""
    with suppress(OSError):
        for path in folder.glob(f".{'[0-9a-f]' * 12}.part"):
            if time.time() - path.stat().st_mtime > STALE_PART_S:
                path.unlink()


@dataclass(frozen=True)
class SidecarLocation:
    """The file that holds a recording's newest labels: the sidecar, or a rescue file."""

    path: Path
    diverted: str = ""
    """Why it is not in the sidecar; empty when it is."""
    blocked: bool = False
    """The sidecar holds something that only the user may decide to replace."""


@dataclass(frozen=True)
class Opened:
    """What `Sidecar.open` found: the newest work, which is None if there is none, and its location."""

    stored: Stored | None
    place: SidecarLocation
    conflicts: tuple[Path, ...] = ()
    """Rescue files with other work on this recording, newest first."""


class ChangedError(Exception):
    """A file no longer holds what was last seen in it."""


class Sidecar:
    """One recording's stored labels. Opening writes nothing. Use it from one thread at a time.

    `rater` is empty for the final set. Work that the sidecar cannot take goes to the first of `rescue_folders` that
    can.
    """

    def __init__(self, audio: Path, rescue_folders: Sequence[Path], rater: str = "") -> None:
        self.path, self._rater = sidecar_path(audio, rater), rater
        key = hashlib.sha256(os.fsencode(audio.resolve() / rater)).hexdigest()[:16]
        self._rescue_folders = [folder / key for folder in rescue_folders]
        self._seen: str | None = None
        self._unreadable = ""
        self._rescued: Path | None = None
        self._rescued_seen: str | None = None
        self._lines: native.Lines = {}

    @property
    def is_rescued(self) -> bool:
        """Whether the work that was last read or written is in a rescue file."""
        return self._rescued is not None

    def is_outdated(self) -> bool:
        """Return whether other work was stored since the last read or write, and none of ours is in a rescue file."""
        with suppress(InputError, OSError):
            data = _read(self.path)
            return not self._rescued and (bool(self._rescue_files()) or (data and _digest(data)) != self._seen)
        return False

    def open(self) -> Opened:
        """Read the newest work: the sidecar's, or that of a rescue file which continues it. Raises nothing."""
        stored, self._seen, self._unreadable, self._rescued = None, None, "", None
        try:
            if (data := _read(self.path)) is not None:
                self._seen = _digest(data)
                stored = native.load(decode_text(data))
        except (InputError, OSError) as error:
            self._unreadable = reason(error)
        place = SidecarLocation(self.path, self._unreadable, bool(self._unreadable))
        conflicts = []
        for path in self._rescue_files():
            try:
                data = _read(path) or b""
                rescued = native.load(decode_text(data))
            except (InputError, OSError):
                conflicts.append(path)
                continue
            if self._rescued is None and (stored is None or rescued.fields.get("continues") == self._seen):
                self._rescued, self._rescued_seen = path, _digest(data)
                stored = _without_rescue_fields(rescued)
                why = self._unreadable or str(rescued.fields.get("rescued_because") or "the last save there failed")
                place = SidecarLocation(path, why, bool(self._unreadable))
            else:
                conflicts.append(path)
        return Opened(stored, place, tuple(conflicts))

    def peek(self) -> Mapping[str, Any]:
        """Read the newest stored fields, without the cost of the labels; empty if nothing readable is stored."""
        for path in _newest_first([self.path, *self._rescue_files()]):
            with suppress(InputError, OSError, ValueError, RecursionError):
                if isinstance(top := json.loads(decode_text(_read(path) or b"")), dict):
                    return {key: value for key, value in top.items() if key != "labels"}
        return {}

    def save(self, stored: Stored) -> SidecarLocation:
        """Write the work, and return where. Raises `OSError` only if no rescue folder can be written either."""
        diverted, blocked = self._unreadable, bool(self._unreadable)
        if not blocked:
            try:
                return self._save_sidecar(stored)
            except ChangedError:
                diverted, blocked = CHANGED, True
            except OSError as error:
                diverted = reason(error).lower()
        fields = {**stored.fields, "continues": self._seen, "rescued_because": diverted}
        text = native.dump(replace(stored, fields=fields), self._lines)
        return SidecarLocation(self._save_rescued(text), diverted, blocked)

    def restore(self) -> SidecarLocation | None:
        """Move rescued work back into the sidecar. None if there is none, or if that is not possible yet."""
        if self._rescued and not self._unreadable:
            with suppress(ChangedError, InputError, OSError):
                if _digest(data := _read(self._rescued) or b"") == self._rescued_seen:
                    return self._save_sidecar(_without_rescue_fields(native.load(decode_text(data))))
        return None

    def back_up_sidecar(self) -> Path | None:
        """Rename whatever the sidecar holds to a backup, which is returned, so that the next save goes there."""
        backup = set_aside(self.path) if os.path.lexists(self.path) else None
        self._seen, self._unreadable = None, ""
        return backup

    def back_up_rescued(self) -> Path | None:
        """Rename our rescue file to a backup, which is returned, so that the next opening takes the sidecar."""
        rescued, self._rescued = self._rescued, None
        return set_aside(rescued) if rescued else None

    def _save_sidecar(self, stored: Stored) -> SidecarLocation:
        if self._rater:
            # Never the recording's own folder: if that is gone, the drive may be too.
            self.path.parent.parent.mkdir(exist_ok=True)
            self.path.parent.mkdir(exist_ok=True)
        self._seen = _replace_if_unchanged(self.path, self._seen, native.dump(stored, self._lines))
        self._drop_rescued()
        return SidecarLocation(self.path)

    def _rescue_files(self) -> list[Path]:
        found: list[Path] = []
        for folder in self._rescue_folders:
            with suppress(OSError):
                found += folder.glob(f"*{SUFFIX}")
        return _newest_first(found)

    def _save_rescued(self, text: str) -> Path:
        failure = OSError(errno.ENOENT, "there is no other folder to save in")
        if self._rescued:
            with suppress(ChangedError, OSError):
                self._rescued_seen = _replace_if_unchanged(self._rescued, self._rescued_seen, text)
                return self._rescued
        for folder in self._rescue_folders:
            # Cut short, because the sidecar's own name may be what was too long.
            path = folder / f"{self.path.name.removesuffix(SUFFIX)[:40]}.{_stamp()}{SUFFIX}"
            try:
                folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                folder.mkdir(exist_ok=True)
                seen = _replace_if_unchanged(path, None, text)
            except OSError as error:
                failure = error
                continue
            self._drop_rescued()
            self._rescued, self._rescued_seen = path, seen
            return path
        raise failure

    def _drop_rescued(self) -> None:
        """Remove our own rescue file once newer work is safe, unless someone else has written to it."""
        rescued, self._rescued = self._rescued, None
        with suppress(InputError, OSError):
            if rescued and _digest(_read(rescued) or b"") == self._rescued_seen:
                rescued.unlink()
                rescued.parent.rmdir()


def set_aside(path: Path) -> Path:
    """Rename a label file to a backup, which can be imported but is no longer opened, and return the new path."""
    return path.rename(path.with_name(f"{path.name.removesuffix(SUFFIX)}.backup-{_stamp()}.json"))


def _without_rescue_fields(stored: Stored) -> Stored:
    return replace(stored, fields={key: value for key, value in stored.fields.items() if key not in RESCUE_FIELDS})


def _stamp() -> str:
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def _newest_first(paths: Sequence[Path]) -> list[Path]:
    times = {}
    for path in paths:
        with suppress(OSError):
            times[path] = path.stat().st_mtime_ns
    return sorted(times, key=times.__getitem__, reverse=True)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read(path: Path) -> bytes | None:
    try:
        regular_file_size(path)
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _replace_if_unchanged(path: Path, seen: str | None, text: str) -> str:
    """Replace a file that still has the digest `seen`, or is gone, and return the new digest."""
    path, data = Path(os.path.realpath(path)), text.encode()
    with folder_lock(path.parent), replacing(path, durable=True) as scratch:
        scratch.write_bytes(data)
        try:
            current = _read(path)
        except InputError as error:
            raise ChangedError from error
        if current is not None:
            if _digest(current) != seen:
                raise ChangedError
            # Renaming would get past a file's own write protection, and reset who may read it.
            if not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, "the file is read-only")
            with suppress(OSError):
                scratch.chmod(path.stat().st_mode | 0o600)
    return _digest(data)
