"""Opening an audio file by what it holds, whatever its name says."""

from __future__ import annotations

import io
import os
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import soundfile

from processing.formats.decoders.stream import BLOCK_SAMPLES, DecodedStream, damaged
from processing.progress import Progress
from processing.recording import Samples

# MP3 and Opus are left to FFmpeg: libsndfile writes its complaints of one to stderr, and closes the other's gaps.
LIBSNDFILE_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"fLaC", b"OggS", b"caff", b".snd")
WAV_MP3_TAG = b"\x55\x00"
INTEGER_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
# libsndfile reports the largest 64-bit integer for a stream whose length was never written.
UNKNOWN_FRAMES = 2**62
ID3_FOOTER = 0x10
MOST_CHUNKS = 1000
INTERRUPTED = "The header gives the wrong length, as when a recorder is interrupted; all the sound there is was read."


@contextmanager
def open_audio(path: Path, progress: Progress) -> Iterator[DecodedStream]:
    """Open an audio file for reading in blocks, with libsndfile or else FFmpeg.

    Raises `InputError` if neither can decode it.
    """
    with ExitStack() as stack:
        file: BinaryIO = stack.enter_context(path.open("rb"))
        start = _after_tags(file)
        file.seek(start)
        if is_tagged := start > 0 and file.read(4) in LIBSNDFILE_MARKS:
            file = io.BufferedReader(_Tail(file, start))
        file.seek(0)
        head = file.read(22)
        is_wav = head[:4] == b"RIFF" and head[8:12] == b"WAVE"
        interrupted = is_wav and _length_is_wrong(file)
        source = None
        if head.startswith(LIBSNDFILE_MARKS) and not interrupted and not (is_wav and head[20:] == WAV_MP3_TAG):
            file.seek(0)
            # As bytes, a name that is not valid in the system's encoding still opens. Windows needs the text.
            source = _by_libsndfile(file if is_tagged else str(path) if os.name == "nt" else os.fsencode(path), stack)
        if source is None:
            from processing.formats.decoders.ffmpeg import open_compressed

            file.seek(0)
            source = stack.enter_context(open_compressed(file, progress, to_the_end=interrupted))
        if interrupted:
            source.notes.append(INTERRUPTED)
        yield source


def _after_tags(file: BinaryIO) -> int:
    """Where the content begins, after the ID3 tag that a tag editor may put before any kind of file."""
    head = file.read(10)
    if len(head) < 10 or not head.startswith(b"ID3"):
        return 0
    size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(head[6:])))
    return 10 + size + (10 if head[5] & ID3_FOOTER else 0)


class _Tail(io.RawIOBase):
    """A file from some place on."""

    def __init__(self, file: BinaryIO, start: int) -> None:
        self._file, self._start = file, start

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        content = self._file.read(len(buffer))
        buffer[: len(content)] = content
        return len(content)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        with suppress(OSError, ValueError):  # A damaged header points outside the file.
            self._file.seek(offset + self._start if whence == os.SEEK_SET else offset, whence)
        return max(0, self._file.tell() - self._start)


def _by_libsndfile(file: BinaryIO | str | bytes, stack: ExitStack) -> DecodedStream | None:
    """None where FFmpeg may do better."""
    try:
        sound = stack.enter_context(soundfile.SoundFile(file))
    except (soundfile.SoundFileError, TypeError):  # TypeError: the suffix .raw makes soundfile ask for a format.
        return None
    if (
        sound.subtype.startswith(("MPEG", "OPUS"))
        or sound.frames >= UNKNOWN_FRAMES
        or (not sound.frames and sound.format in ("OGG", "FLAC"))
    ):
        return None
    step = 2.0 ** (1 - INTEGER_BITS[sound.subtype]) if sound.subtype in INTEGER_BITS else 0.0
    return DecodedStream(float(sound.samplerate), sound.channels, sound.frames, _blocks(sound), step, sound.comment)


def _blocks(sound: soundfile.SoundFile) -> Iterator[Samples]:
    read = 0
    while read < sound.frames:
        try:
            block = sound.read(min(BLOCK_SAMPLES // sound.channels, sound.frames - read), "float32", always_2d=True)
        except soundfile.SoundFileError:
            raise damaged(read / sound.samplerate) from None
        if not len(block):
            raise damaged(read / sound.samplerate)
        read += len(block)
        yield block


def _length_is_wrong(file: BinaryIO) -> bool:
    """Whether a WAV's samples stop short of, or run on past, the size that its header gives them."""
    end = file.seek(0, os.SEEK_END)
    riff_size = _chunk_at(file, 0)[1]
    position = 12
    for _ in range(MOST_CHUNKS):
        name, size = _chunk_at(file, position)
        if not name:
            break
        position += 8 + size
        if name == b"data":
            if position > end:
                return True
            # Writers disagree on whether a chunk of odd size is padded.
            if end - position < 8 or any(_is_chunk(file, at, end) for at in (position, position + size % 2)):
                return riff_size == 0 < size
            # What follows is either more sound or a tag that some program has appended.
            return not size or not _chunk_at(file, position + size % 2)[0].startswith((b"ID3", b"TAG", b"APET"))
        position += size % 2
    return False


def _chunk_at(file: BinaryIO, position: int) -> tuple[bytes, int]:
    file.seek(position)
    header = file.read(8)
    return struct.unpack("<4sI", header) if len(header) == 8 else (b"", 0)


def _is_chunk(file: BinaryIO, position: int, end: int) -> bool:
    name, size = _chunk_at(file, position)
    return name.strip(b" _").isalnum() and position + 8 + size <= end + 1
