"""Writing sound as WAV."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import InputError
from processing.formats.atomic import write_bytes

SYNTHETIC_MARK = "Synthetic"
"""A file whose comment starts with this reads back as a synthetic recording."""

WARNING_MARK = "Warning: "
"""A comment that starts with this is shown whenever the file is opened."""

# Below this peak, 16 bits would leave less than 60 dB between the sound and the rounding noise.
LEAST_INTEGER_PEAK = 1 / 32
# libsndfile's command that leaves out a float file's PEAK chunk, whose time stamp would make equal sounds differ.
SFC_SET_ADD_PEAK_CHUNK = 0x1050


def write_wav(path: Path, samples: ArrayLike, rate_hz: float, *, comment: str = "", exact: bool = False) -> None:
    """Write one channel, or an array of shape (channels, samples), at its own scale and in one step.

    The file is 16-bit, which every program plays, unless that would clip the sound, leave it too close to the rounding
    noise, or `exact` is set: then it is 32-bit float. The same samples always give the same bytes.

    `comment` is stored in the file. Raises `InputError` if there are no samples or any is not finite, and `OSError` if
    the file cannot be written.
    """
    write_bytes(Path(path), wav_bytes(samples, rate_hz, comment=comment, exact=exact))


def wav_bytes(samples: ArrayLike, rate_hz: float, *, comment: str = "", exact: bool = False) -> bytes:
    """Return the content of the file that `write_wav` writes. Raises `InputError` as that does."""
    import soundfile

    frames = np.atleast_2d(np.asarray(samples, dtype=np.float32)).T
    if not frames.size:
        raise InputError("there is no sound to write")
    peak = max(float(frames.max()), -float(frames.min()))
    if not np.isfinite(peak):
        raise InputError("the sound holds values that are not numbers")
    as_integers = not exact and LEAST_INTEGER_PEAK <= peak <= 1
    # In memory first: libsndfile reports a full disk or a denied folder only as "System error".
    content = io.BytesIO()
    subtype = "PCM_16" if as_integers else "FLOAT"
    with soundfile.SoundFile(content, "w", round(rate_hz), frames.shape[1], subtype, format="WAV") as file:
        soundfile._snd.sf_command(file._file, SFC_SET_ADD_PEAK_CHUNK, soundfile._ffi.NULL, 0)
        file.write(np.clip(np.rint(frames * 2**15), -(2**15), 2**15 - 1).astype(np.int16) if as_integers else frames)
        if comment:
            # Set last, it goes after the samples, where programs that assume a 44-byte header do not trip on it.
            file.comment = comment
    return content.getvalue()
