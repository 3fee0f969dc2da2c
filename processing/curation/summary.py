"""How far the work on a folder is: each recording's status, and the time that is left."""

from collections.abc import Collection
from dataclasses import dataclass
from statistics import median

from processing.formats.labels.common import LONGEST_S
from processing.formats.labels.native import Stored
from processing.formats.labels.work_status import Status, WorkState, positive_number_of, status_of
from processing.labelling.checks import find_problems

FINISHED = ("done", "unusable")
FEWEST_TIMED = 3


@dataclass(frozen=True)
class WorkSummary:
    """What the work queue shows of one recording."""

    status: Status = "new"
    warnings: int = 0
    flag_reason: str = ""
    working_s: float | None = None
    """The time that was spent on it in Annotate."""


def summarise(stored: Stored | None) -> WorkSummary:
    """Summarise a recording's stored work for the queue. With None, the recording is new."""
    if stored is None:
        return WorkSummary()
    fields, state = stored.fields, WorkState.from_fields(stored.fields)
    warnings = len(find_problems(stored.labels, positive_number_of(fields, "duration_s") or LONGEST_S))
    # Earlier releases let a recording be done with no label at all.
    warnings += state.done and not stored.labels
    return WorkSummary(status_of(fields), warnings, state.flag_reason, positive_number_of(fields, "working_s"))


def time_left_s(summaries: Collection[WorkSummary]) -> float | None:
    """Estimate the seconds of work left: the number of unfinished recordings times the median time of a finished one.

    Returns None until `FEWEST_TIMED` have been timed.
    """
    times_s = [each.working_s for each in summaries if each.status in FINISHED and each.working_s]
    left = sum(each.status not in FINISHED for each in summaries)
    return left * median(times_s) if len(times_s) >= FEWEST_TIMED else None
