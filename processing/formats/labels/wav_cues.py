"""The cue marks and regions of a WAV file, as sound editors and field recorders write them."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels.common import LabelFile
from processing.formats.labels.context import LabelContext
from processing.formats.text import decode_text, parsing, regular_file_size
from processing.labelling.names import canonical_name, in_order

MOST_CHUNK_BYTES, MOST_CHUNKS = 16_000_000, 500_000


def read(path: Path, context: LabelContext) -> LabelFile:
    """Read the cue marks and regions as labels, and none of the sound. Raises `InputError` if the WAV is damaged."""
    regular_file_size(path)
    starts: dict[int, int] = {}
    lengths: dict[int, int] = {}
    texts: dict[int, bytes] = {}
    rate_hz = 0
    with path.open("rb") as file, parsing("WAV"):
        if (head := file.read(12))[:4] != b"RIFF" or head[8:] != b"WAVE":
            raise InputError("not a WAV file")
        for kind, body in _chunks(file, (b"fmt ", b"cue ", b"LIST")):
            if kind == b"fmt ":
                rate_hz = struct.unpack_from("<I", body, 4)[0]
            elif kind == b"cue ":
                points = struct.iter_unpack("<II4sIII", body[4 : 4 + 24 * struct.unpack_from("<I", body)[0]])
                starts |= {point[0]: point[5] or point[1] for point in points}
            elif body[:4] == b"adtl":
                for part, content in _chunks(io.BytesIO(body[4:]), (b"labl", b"note", b"ltxt")):
                    cue = struct.unpack_from("<I", content)[0]
                    if part == b"ltxt":
                        lengths[cue] = struct.unpack_from("<I", content, 4)[0]
                    text = content[20 if part == b"ltxt" else 4 :].partition(b"\0")[0]
                    if text and (part == b"labl" or cue not in texts):
                        texts[cue] = text
        labels = (
            Label(
                start / rate_hz,
                (start + lengths.get(cue, 0)) / rate_hz,
                canonical_name(decode_text(texts.get(cue, b""))),
            )
            for cue, start in starts.items()
        )
        return LabelFile(in_order(labels))


def _chunks(file: BinaryIO, wanted: tuple[bytes, ...]) -> Iterator[tuple[bytes, bytes]]:
    for _ in range(MOST_CHUNKS):
        if len(head := file.read(8)) < 8:
            return
        kind, size = struct.unpack("<4sI", head)
        end = file.tell() + size + size % 2
        if kind in wanted:
            if size > MOST_CHUNK_BYTES or len(body := file.read(size)) < size:
                raise ValueError
            yield kind, body
        file.seek(end)
