"""Writing stored work as label files for other programs. No unchecked proposal is ever written as a plain label."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from processing.annotations import Label
from processing.curation.batch import BatchReport, LabelStore, each_stored, target_paths
from processing.errors import InputError, reason
from processing.formats.atomic import write_text
from processing.formats.folders import RecordingEntry
from processing.formats.labels import native, write_labels
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import is_sidecar
from processing.formats.labels.work_status import checked_labels_of, positive_number_of, status_of
from processing.labelling.checked import cycle_states
from processing.labelling.edits import ACCEPTED_BY, SWAPPED_BY
from processing.labelling.names import NOISE, STATE_OF_NAME
from processing.progress import Progress

NATIVE, CIRCOR = ".json", ".tsv"
ONLY_THE_CYCLE = "CirCor TSV holds only the cycle, so murmurs, components and notes are left out"


@dataclass(frozen=True)
class LabelExport:
    """One file to write."""

    target: Path
    stored: Stored


def plan_exports(
    entries: Sequence[RecordingEntry],
    store: LabelStore,
    folder: Path,
    suffix: str,
    report: BatchReport,
    progress: Progress,
) -> list[LabelExport]:
    """List the files that the recordings with stored work would give in `folder`, in the format of `suffix`."""
    targets = target_paths(entries, folder, suffix)
    return [
        LabelExport(targets[entry.path], stored)
        for entry, stored in each_stored(entries, store, report, progress)
        if stored.labels or status_of(stored.fields) != "new"
    ]


def exportable(exports: Sequence[LabelExport], report: BatchReport) -> list[LabelExport]:
    """Return the exports that have anything to write. The rest, and proposals left out, are counted in `report`."""
    kept = []
    for export in exports:
        if export.target.suffix != NATIVE:
            report.unchecked += sum(label.proposed for label in export.stored.labels)
        if export.target.suffix == NATIVE or checked_labels_of(export.stored):
            kept.append(export)
        else:
            report.left_out["unusable" if export.stored.fields.get("status") == "unusable" else "unchecked"] += 1
    return kept


def write_exports(
    exports: Sequence[LabelExport], recordings: Sequence[Path], report: BatchReport, progress: Progress
) -> None:
    """Write each file whole, but none over one of `recordings` or over stored work.

    Precordium's JSON gets everything, with proposals marked as such. Any other format gets the checked labels.

    A file that cannot be written is refused in `report`.
    """
    protected = {path.resolve() for path in recordings}
    for index, export in enumerate(exports):
        progress(index / len(exports))
        target, stored = export.target, export.stored
        try:
            if target.resolve() in protected or is_sidecar(target):
                raise InputError("this is a recording or its stored work, which an export never replaces")
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.suffix == NATIVE:
                write_text(target, native.dump(stored))
            else:
                report.lines += [(target.name, loss) for loss in write_checked(target, stored)]
        except (InputError, OSError) as error:
            report.refuse(target.name, reason(error))
        else:
            report.done += 1


def write_checked(target: Path, stored: Stored) -> list[str]:
    """Write the checked labels in the format of `target`, and return what that format could not hold.

    Raises `InputError` or `OSError` if the file cannot be written.
    """
    labels = checked_labels_of(stored)
    if target.suffix == NATIVE:
        # Not the clinician's findings, which name the patient, nor labels that are still disputed.
        fields = {key: value for key, value in stored.fields.items() if key not in ("sections", "disagreements")}
        write_text(target, native.dump(Stored(labels, fields)))
        return []
    losses = []
    if target.suffix == CIRCOR:
        losses += [ONLY_THE_CYCLE] * any(label.text not in (*STATE_OF_NAME, NOISE) for label in labels)
        labels = cycle_states(labels)
    return losses + write_labels(
        target,
        map(_plain, labels),
        duration_s=positive_number_of(stored.fields, "duration_s"),
        rate_hz=positive_number_of(stored.fields, "rate_hz"),
    )


def _plain(label: Label) -> Label:
    """Without its provenance, which nobody expects in another program's format."""
    details = {key: value for key, value in label.details.items() if key not in (ACCEPTED_BY, SWAPPED_BY, "reason")}
    return replace(label, origin=None, details=details)
