"""What all work on many recordings' labels shares: opening the stored work, naming the results, and reporting."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from processing.errors import InputError, reason
from processing.formats.folders import RecordingEntry
from processing.formats.labels.common import MOST_NAMED, count, some
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import Sidecar, SidecarLocation
from processing.formats.labels.work_status import audio_field, is_for_other_audio
from processing.progress import Progress


@dataclass(frozen=True)
class LabelStore:
    """One label set of any recording: a rater's, or with no rater the final set. Workers may use it."""

    rescue_folders: Sequence[Path] = ()
    """Where work goes, in this order, that cannot be written beside the audio."""
    rater: str = ""

    def sidecar(self, audio: Path) -> Sidecar:
        """Return a recording's file in this set, not yet opened."""
        return Sidecar(audio, self.rescue_folders, self.rater)

    def read(self, audio: Path) -> Stored | None:
        """Read a recording's stored work; None if none. Raises `InputError` if it is damaged or for other audio."""
        opened = self.sidecar(audio).open()
        if opened.stored is None and opened.place.blocked:
            raise InputError(f"its labels cannot be read: {opened.place.diverted}")
        if opened.stored and is_for_other_audio(opened.stored.fields, audio_field(audio)):
            raise InputError("the audio has changed since it was labelled; open it in Annotate to decide")
        return opened.stored

    def change(self, audio: Path, change: Callable[[Stored], Stored]) -> SidecarLocation:
        """Apply `change` to the stored work of a recording that is not open, and return where it was saved.

        Raises `OSError` if neither the sidecar nor a rescue folder can be written.
        """
        sidecar = self.sidecar(audio)
        stored = sidecar.open().stored or Stored(fields={"audio": audio_field(audio), "status": "new"})
        return sidecar.save(change(stored))


@dataclass
class BatchReport:
    """How work on many files went."""

    done: int = 0
    refused: int = 0
    lines: list[tuple[str, str]] = field(default_factory=list)
    """A file's name, and something that the user should know about it."""
    left_out: Counter[str] = field(default_factory=Counter)
    """How many recordings were passed over, by their status."""
    unchecked: int = 0
    """How many unchecked proposals were not written."""

    def refuse(self, name: str, why: str) -> None:
        """Count a file as refused, with the cause."""
        self.refused += 1
        self.lines.append((name, why))

    def omissions(self) -> str:
        """Describe the recordings and proposals that were left out; empty if there are none."""
        recordings = ", ".join(f"{number:,} {status}" for status, number in self.left_out.most_common())
        proposals = f"{count(self.unchecked, 'unchecked proposal')} left out." if self.unchecked else ""
        return f"{f'Recordings left out: {recordings}.' if recordings else ''} {proposals}".strip()

    def grouped_lines(self) -> list[tuple[str, str]]:
        """Return `lines`, with those that say the same of many files joined into one."""
        names = defaultdict(list)
        for name, text in self.lines:
            names[text].append(name)
        return [
            (some(own) + (f" ({len(own):,} files)" if len(own) > MOST_NAMED else ""), text)
            for text, own in names.items()
        ]


def each_stored(
    entries: Sequence[RecordingEntry], store: LabelStore, report: BatchReport, progress: Progress
) -> Iterator[tuple[RecordingEntry, Stored]]:
    """Yield each recording with its stored work, empty if it has none. An unreadable one is refused in `report`."""
    for index, entry in enumerate(entries):
        progress(index / len(entries))
        try:
            stored = store.read(entry.path)
        except (InputError, OSError) as error:
            report.refuse(entry.path.name, reason(error))
        else:
            yield entry, stored or Stored()


def target_paths(
    entries: Sequence[RecordingEntry], folder: Path, suffix: str, reserved: Sequence[str] = ()
) -> dict[Path, Path]:
    """Map each recording's path to its label file in `folder`, with subfolders mirrored.

    Recordings that share a stem, or whose file would get one of the `reserved` names, keep their extension in the name.
    """
    wanted = {entry.path: folder / entry.relative.with_suffix(suffix) for entry in entries}
    uses = Counter(str(target).casefold() for target in (*wanted.values(), *(folder / name for name in reserved)))
    targets, taken = {}, Counter[str]()
    for audio, target in wanted.items():
        if uses[str(target).casefold()] > 1:
            target = target.with_name(audio.name + suffix)
            taken[key := str(target).casefold()] += 1
            target = target if taken[key] == 1 else target.with_stem(f"{target.stem} {taken[key]}")
        targets[audio] = target
    return targets
