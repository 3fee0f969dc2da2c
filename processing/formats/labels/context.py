"""What is known about a label file apart from its content: the user's choices, and the recording that it labels."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from processing.formats.folders import RECORDING_SUFFIXES, companion
from processing.formats.labels.common import quoted, some
from processing.formats.options import AmbiguousFileError, Choices, LabelOptions, Preview
from processing.recording import Recording

GIVE_RATE = "give the sample rate with --rate HZ"


@dataclass(frozen=True)
class LabelledAudio:
    """The recording that some labels are for."""

    name: str
    rate_hz: float | None = None
    duration_s: float | None = None

    @classmethod
    def of(cls, recording: Recording) -> LabelledAudio:
        """Describe an open recording. Sample numbers count at its file's rate."""
        name = recording.path.name if recording.path else recording.name
        return cls(name, recording.file_rate_hz or recording.rate_hz, recording.duration_s)


@dataclass
class LabelContext:
    """What every reader of labels is given besides the file, and where it notes its assumptions."""

    choices: Choices[LabelOptions] | None = None
    audio: LabelledAudio | None = None
    notes: list[str] = field(default_factory=list)
    """What was assumed, for the user."""

    @property
    def options(self) -> LabelOptions:
        """The choices that apply."""
        return self.choices.options if self.choices else LabelOptions()

    def show(self, preview: Preview) -> None:
        """State the file's columns, which also recalls the choices that were remembered for them."""
        if self.choices:
            self.choices.for_layout(preview)

    def known_audio(self) -> LabelledAudio:
        """Return the recording that was given, or else a sound file beside the labels that has their stem."""
        if self.audio and self.audio.rate_hz:
            return self.audio
        if self.choices:
            import soundfile

            path = self.choices.path.with_name(self.audio.name) if self.audio else self.choices.path
            for found in filter(None, (companion(path, suffix) for suffix in (".wav", ".flac"))):
                with suppress(soundfile.SoundFileError):
                    info = soundfile.info(found)
                    return LabelledAudio(found.name, info.samplerate, info.duration)
        return self.audio or LabelledAudio("")

    def rate_hz(self, stated_hz: float | None, problem: str) -> float:
        """Return the rate of sample numbers: the user's, else the file's `stated_hz`, else the recording's.

        Raises `AmbiguousFileError`, with the text `problem`, if there is none.
        """
        if not (rate_hz := self.options.rate_hz or stated_hz or self.known_audio().rate_hz):
            raise AmbiguousFileError(problem, GIVE_RATE)
        return rate_hz

    def chosen_recording(self, names: Iterable[str]) -> str:
        """Return the one of `names` whose labels are wanted. Raises `AmbiguousFileError` if that is not clear."""
        held, asked = list(dict.fromkeys(names)), self.options.recording
        if self.choices and len(held) > 1:
            self.choices.preview = Preview(self.choices.preview.names, self.choices.preview.rows, tuple(held))
        wanted = asked or (self.audio.name if self.audio else "")
        for spelling in (str.strip, _file_name, _stem):
            if len(matches := [name for name in held if wanted and spelling(name) == spelling(wanted)]) == 1:
                return matches[0]
        if len(held) == 1 and not asked:
            if wanted and held[0]:
                self.notes.append(f"it names the recording {quoted(held[0])}")
            return held[0]
        listed = some([quoted(name) for name in held])
        if asked:
            raise AmbiguousFileError(
                f"it holds no single recording called {quoted(asked)}", f"--recording takes {listed}"
            )
        raise AmbiguousFileError(f"it holds the labels of several recordings: {listed}", "name one with --recording")


def names_recording(cell: str) -> bool:
    """Return whether a cell is the name of a sound file."""
    return Path(_file_name(cell)).suffix in RECORDING_SUFFIXES


def _file_name(name: str) -> str:
    return PureWindowsPath(name.strip()).name.casefold()


def _stem(name: str) -> str:
    return PureWindowsPath(_file_name(name)).stem if names_recording(name) else _file_name(name)
