"""Decoding with FFmpeg: MP3, a phone's formats, and what libsndfile will not open."""

from __future__ import annotations

import math
import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import av
import numpy as np
from av.container import InputContainer

from processing.errors import InputError
from processing.formats.decoders.stream import BLOCK_SAMPLES, DecodedStream, check_limits, damaged
from processing.progress import Progress
from processing.recording import Samples

# Only containers that hold their own sound, and no protocol at all: a playlist must not make FFmpeg open anything.
LOCAL_ONLY = {
    "format_whitelist": "mp3,aac,mov,wav,w64,aiff,caf,flac,ogg,amr,matroska,asf,avi,au",
    "protocol_whitelist": "none",
}
# Samples that a codec puts before the sound. Where the file does not say how many, these are the usual counts:
# LAME's 576 with the decoder's 529, and the one frame that every AAC encoder needs.
MP3_DELAY = 1105
# AMR sends no speech in a pause, only packets of at most this many bytes, which FFmpeg does not decode.
AMR_PAUSE_BYTES = 7
AMR_FRAME_S = 0.02
# A shorter jump in the timestamps is their rounding. A longer one is a gap if this many packets after it agree.
SHORTEST_GAP_S, PACKETS_COMPARED = 0.012, 12
MOST_GAPS_S = 600
PAUSES = "The file has gaps or pauses with no sound, {:.2f} s in all, from {:.2f} s; they are kept as silence."
UNKNOWN_DELAY = "The file does not state its encoder's delay, so the usual {:.0f} ms was taken off its start."
# These have no index, so FFmpeg guesses their length from the first frames.
BARE_STREAMS = ("mp3", "aac", "amr")
KNOWN_KINDS = (
    (0, b"RIFF", "WAV"),
    (0, b"fLaC", "FLAC"),
    (0, b"OggS", "Ogg"),
    (0, b"FORM", "AIFF"),
    (4, b"ftyp", "M4A"),
)
INTEGER_BITS = {"pcm_u8": 8, "pcm_s16le": 16, "pcm_s24le": 24}
MISSING_END_S = 0.5


@contextmanager
def open_compressed(file: BinaryIO, progress: Progress, *, to_the_end: bool = False) -> Iterator[DecodedStream]:
    """Open the first audio stream of `file` for reading in blocks, with the encoder's delay removed.

    `to_the_end` reads a WAV's samples up to the end of the file, whatever size its header gives. Raises `InputError` if
    the file holds no audio that can be decoded, is damaged or is outside the limits.
    """
    options = LOCAL_ONLY | ({"ignore_length": "1"} if to_the_end else {})
    size = file.seek(0, os.SEEK_END)
    with _open(file, options) as container:
        stream = container.streams.audio[0]
        rate_hz, channels = stream.rate, stream.channels
        stated_s = 0.0 if to_the_end else (container.duration or 0) / av.time_base
        likely_s = 8 * size / stream.bit_rate if to_the_end and stream.bit_rate else stated_s
        check_limits(rate_hz, channels, 0 if container.format.name in BARE_STREAMS else likely_s * rate_hz)
        frames, delay = _count_frames(container, progress)
    with _open(file, options) as container:
        stream = container.streams.audio[0]
        notes = [UNKNOWN_DELAY.format(1000 * delay / rate_hz)] if delay > 0 else []
        if (
            container.format.name not in BARE_STREAMS
            and frames / rate_hz < stated_s - MISSING_END_S
            and (len(container.streams) == 1)
        ):
            raise damaged(frames / rate_hz)
        bits = INTEGER_BITS.get(stream.codec_context.name)
        step = 2.0 ** (1 - bits) if bits else 0.0
        comment = container.metadata.get("comment") or container.metadata.get("COMMENT", "")
        blocks = _blocks(_with_gaps(_decoded(container), rate_hz, notes), delay)
        yield DecodedStream(float(rate_hz), channels, frames, blocks, step, comment, notes=notes)


class _Nameless:
    """A file without its name, so that FFmpeg judges it by content alone."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.read, self.tell = file.read, file.tell

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError):  # A damaged header points outside the file.
            return -1


def _open(file: BinaryIO, options: dict[str, str]) -> InputContainer:
    file.seek(0)
    head = file.read(12)
    file.seek(0)
    try:
        container = av.open(_Nameless(file), "r", container_options=dict(options), metadata_errors="replace")
    except av.FFmpegError:
        kind = next((kind for at, mark, kind in KNOWN_KINDS if head.startswith(mark, at)), None)
        problem = f"the {kind} file is damaged or cut short" if kind else "this is not audio in a known format"
        raise InputError(problem) from None
    streams = container.streams.audio
    if not streams or streams[0].codec_context is None or not streams[0].rate:
        container.close()
        raise InputError("the file holds no audio that can be decoded")
    return container


def _count_frames(container: InputContainer, progress: Progress) -> tuple[int, int]:
    """At most how many frames there are, and the delay that the file leaves unstated. Nothing is decoded for this."""
    stream = container.streams.audio[0]
    rate_hz, channels = stream.rate, stream.channels
    frames_per_tick = float((stream.time_base or 0) * rate_hz)
    ticks = span = 0
    first: int | None = None
    states_delay = False
    try:
        for count, packet in enumerate(container.demux(stream)):
            ticks += packet.duration or 0
            if packet.pts is not None:
                first = packet.pts if first is None else first
                span = max(span, packet.pts + (packet.duration or 0) - first)
            if not count:
                states_delay = (packet.pts or 0) < 0 or packet.has_sidedata("skip_samples")
            if not count % 1000:
                check_limits(rate_hz, channels, ticks * frames_per_tick)
                progress(0.0)
    except av.FFmpegError:
        raise damaged(ticks * frames_per_tick / rate_hz) from None
    if (span - ticks) * frames_per_tick > MOST_GAPS_S * rate_hz:
        raise InputError(f"its timestamps have gaps of over {MOST_GAPS_S // 60} minutes, so it may be damaged")
    codec = stream.codec_context
    usual = MP3_DELAY if codec.name.startswith("mp3") else (codec.frame_size or 1024) if codec.name == "aac" else 0
    # Matroska counts in whole milliseconds, so its packets seem a little shorter than they are.
    frames = round(max(ticks * (1.1 if frames_per_tick > 1 else 1), span) * frames_per_tick)
    if codec.name in ("wmav1", "wmav2") and container.metadata.get("encoder", "").startswith("Lavf"):
        # The decoder drops the two frames that Microsoft's encoder puts first, but FFmpeg's puts only one.
        usual = -(
            512 if rate_hz <= 16_000 else 1024 if rate_hz <= (32_000 if codec.name == "wmav1" else 22_050) else 2048
        )
        return frames - usual, usual
    return frames, 0 if states_delay else usual


def _decoded(container: InputContainer) -> Iterator[tuple[float | None, Samples, bool]]:
    """Each packet's time in seconds, its samples, and whether they stand for a pause."""
    stream = container.streams.audio[0]
    rate_hz, channels = stream.rate, stream.channels
    to_float = av.AudioResampler(format="flt", rate=rate_hz)
    is_amr = stream.codec_context.name.startswith("amr")
    decoded, failed = 0, False
    for packet in container.demux(stream):
        time_s = None if packet.pts is None else float(packet.pts * (stream.time_base or 0))
        if is_amr and 0 < packet.size <= AMR_PAUSE_BYTES:
            yield time_s, np.zeros((round(AMR_FRAME_S * rate_hz), channels), np.float32), True
            continue
        try:
            frames = [converted for frame in packet.decode() for converted in to_float.resample(frame)]
        except (av.FFmpegError, ValueError):
            # A broken first or last packet is harmless. One in between would shift every later time.
            failed = decoded > 0
            continue
        if frames and (failed or any(frame.layout.nb_channels != channels for frame in frames)):
            raise damaged(decoded / rate_hz)
        if frames:
            samples = np.concatenate(
                [np.asarray(each.to_ndarray(), np.float32).reshape(-1, channels) for each in frames]
            )
            # The first packets' times are those before the decoder trimmed them.
            yield time_s if decoded else None, samples, False
            decoded += len(samples)


def _with_gaps(
    packets: Iterator[tuple[float | None, Samples, bool]], rate_hz: int, notes: list[str]
) -> Iterator[Samples]:
    """The samples, with silence where the timestamps jump and stay ahead. Their jitter and drift are passed over."""
    ahead: deque[tuple[float, Samples, bool]] = deque()
    behind: deque[float] = deque(maxlen=PACKETS_COMPARED)
    decoded = yielded = silent = 0
    first_silent_s = 0.0
    try:
        while True:
            while len(ahead) < PACKETS_COMPARED and (packet := next(packets, None)):
                ahead.append((math.inf if packet[0] is None else packet[0] - decoded / rate_hz, *packet[1:]))
                decoded += len(packet[1])
            if not ahead:
                return
            least_s, before_s = min(each[0] for each in ahead), min(behind, default=math.inf)
            lag_s, samples, is_pause = ahead.popleft()
            gap = 0
            if len(behind) > 2 and ahead and math.isfinite(least_s) and least_s - max(behind) > SHORTEST_GAP_S:
                gap = round((least_s - before_s) * rate_hz)
                behind.clear()
                behind.extend([least_s] * 3)
            behind.extend([lag_s] if math.isfinite(lag_s) else [])
            first_silent_s = first_silent_s if silent else yielded / rate_hz
            silent, yielded = silent + gap + is_pause * len(samples), yielded + gap + len(samples)
            for start in range(0, gap, BLOCK_SAMPLES):
                yield np.zeros((min(BLOCK_SAMPLES, gap - start), samples.shape[1]), np.float32)
            if gap or is_pause:
                # The reader may stop before the end, so the note is kept up to date.
                notes[:] = [note for note in notes if not note.startswith(PAUSES[:20])]
                notes.append(PAUSES.format(silent / rate_hz, first_silent_s))
            yield samples
    except av.FFmpegError:
        raise damaged(yielded / rate_hz) from None


def _blocks(pieces: Iterator[Samples], delay: int) -> Iterator[Samples]:
    pending: list[Samples] = []
    size = 0
    for piece in pieces:
        if delay < 0:
            piece, delay = np.pad(piece, ((-delay, 0), (0, 0))), 0
        pending.append(piece[delay:])
        delay, size = max(0, delay - len(piece)), size + piece.size
        if size >= BLOCK_SAMPLES:
            yield np.concatenate(pending)
            pending, size = [], 0
    if pending:
        yield np.concatenate(pending)
