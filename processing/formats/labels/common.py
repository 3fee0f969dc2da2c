"""What the label readers return and the writers share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from processing.annotations import Label
from processing.errors import InputError

# A nanosecond is far below any sample, and hides the noise of binary fractions.
DECIMALS = 9
# No recording lasts a year: a larger time is in another unit, or damage.
LONGEST_S = 3e7
MOST_NAMED = 5
MOST_QUOTED_CHARACTERS = 40


@dataclass(frozen=True)
class LabelFile:
    """The contents of a label file: its labels in time order, and what else it tells."""

    labels: list[Label]
    notes: tuple[str, ...] = ()
    """What is odd about the file, for the user."""
    duration_s: float | None = None
    """The recording's length, where the file gives it."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """What else a file of Precordium's own says, such as the status and the annotator."""


@dataclass(frozen=True)
class Rendered:
    """The text of a label file, ready to write."""

    text: str
    losses: tuple[str, ...] = ()
    """What the format cannot hold, for the user."""


def seconds(time_s: float) -> str:
    """Format a time in seconds as short text.

    A large one keeps its decimal point, so that no reader takes it for a sample number.
    """
    text = f"{time_s + 0.0:.{DECIMALS}f}".rstrip("0")
    return text + "0" if text.endswith(".") and time_s >= 5 else text.rstrip(".")


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 line" or "1,200 lines"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(text: str) -> str:
    """Quote a user's text for a message, shortened and on one line."""
    short = text if len(text) <= MOST_QUOTED_CHARACTERS else text[:MOST_QUOTED_CHARACTERS] + "…"
    return "“" + "".join(char if char.isprintable() else " " for char in short) + "”"


def some(items: Sequence[object]) -> str:
    """List the first `MOST_NAMED` items for a message, with an ellipsis for the rest."""
    return ", ".join(map(str, items[:MOST_NAMED])) + ("…" if len(items) > MOST_NAMED else "")


def on_lines(lines: Sequence[int]) -> str:
    """Name line numbers for a message, such as "lines 3, 7"."""
    return f"line{'' if len(lines) == 1 else 's'} {some(lines)}"


def span_problem(start_s: float, end_s: float) -> str | None:
    """Return why two times cannot be a label's start and end; None if they can."""
    if not (abs(start_s) < LONGEST_S and abs(end_s) < LONGEST_S):
        return "the time is too large to be in seconds"
    if start_s < 0:
        return f"the start ({seconds(start_s)} s) is before the recording begins"
    if end_s < start_s:
        return f"the end ({seconds(end_s)} s) is before the start ({seconds(start_s)} s)"
    return None


def check_span(line: int, start_s: float, end_s: float) -> None:
    """Raise `InputError`, naming `line`, if these times in seconds cannot be those of a label."""
    if problem := span_problem(start_s, end_s):
        raise InputError(f"line {line}: {problem}")


def metadata_losses(labels: Iterable[Label], *, held_details: Sequence[str] = ()) -> list[str]:
    """Return a line for the user on each kind of metadata of `labels` that only Precordium's JSON can hold.

    Those are the proposed flag, the origin, and any details but the `held_details` that the target format keeps.
    """
    labels = list(labels)
    losses = []
    if proposals := sum(label.proposed and label.origin is not None for label in labels):
        losses.append(f"{count(proposals, 'unconfirmed proposal')} written like confirmed labels")
    if any(label.origin for label in labels):
        losses.append("the labels' origins are left out")
    details = Counter(key for label in labels for key in label.details if key not in (*held_details, "accepted_by"))
    if details:
        losses.append(f"label details are left out: {', '.join(map(quoted, details))}")
    return losses
