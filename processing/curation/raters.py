"""The raters of a folder, and merging their label sets into the final set."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from processing.annotations import Label
from processing.curation.batch import BatchReport, LabelStore, each_stored
from processing.curation.summary import FINISHED
from processing.errors import InputError, reason
from processing.formats.folders import RecordingEntry
from processing.formats.labels import native
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import raters_in
from processing.formats.labels.work_status import WorkState, checked_labels_of, positive_number_of, status_of
from processing.labelling.consensus import dispute_usability, is_note, merge_raters, with_notes
from processing.labelling.cycle import without_implied_phases
from processing.labelling.names import has_sound
from processing.progress import Progress, no_progress

LONGEST_NAME = 40
DIGEST_DIGITS = 12
# What Windows refuses as a folder's name; a team's folder must open on every system.
NO_FOLDER_NAME = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


def raters_of(recordings: Iterable[Path]) -> list[str]:
    """List everyone who has a label set in any folder of these recordings, sorted by name."""
    folders = {path.parent for path in recordings}
    return sorted({rater for folder in folders for rater in raters_in(folder)}, key=str.casefold)


def rater_name(typed: str, existing: Iterable[str] = ()) -> str:
    """Return the folder name for a `typed` rater's name: that of an `existing` rater if only case or spaces differ.

    Raises `InputError` for a name that some file system would refuse.
    """
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if not name or len(name) > LONGEST_NAME or NO_FOLDER_NAME.search(name):
        raise InputError(
            f'a rater needs a name of up to {LONGEST_NAME} characters, without < > : " / \\ | ? * or a dot at its ends'
        )
    return next((each for each in existing if unicodedata.normalize("NFC", each).casefold() == name.casefold()), name)


def merge_recording(
    audio: Path, store: LabelStore, custom_names: Collection[str] = ()
) -> tuple[list[Label], WorkState] | None:
    """Merge a recording's raters into final labels and their state; None unless two or more have all finished it.

    A rater who has not started it does not count. It is done if nothing is left to settle, and unusable if all say so.
    Raises `InputError` or `OSError` if a rater's work cannot be read.
    """
    every = {rater: replace(store, rater=rater).read(audio) for rater in raters_in(audio.parent)}
    sets = {rater: stored for rater, stored in every.items() if stored and status_of(stored.fields) != "new"}
    if len(sets) < 2 or any(status_of(stored.fields) not in FINISHED for stored in sets.values()):
        return None
    checked = {rater: without_implied_phases(checked_labels_of(stored)) for rater, stored in sets.items()}
    usable = {rater for rater, stored in sets.items() if status_of(stored.fields) != "unusable"}
    if 0 < len(usable) < len(sets):
        duration_s = max(positive_number_of(stored.fields, "duration_s") or 0.0 for stored in sets.values())
        labels: list[Label] = []
        disagreements = [dispute_usability({r: checked[r] if r in usable else None for r in sets}, duration_s)]
    else:
        labels, disagreements = merge_raters(checked, custom_names)
    text = ascii({rater: list(map(native.label_to_json, own)) for rater, own in checked.items()})
    digest = hashlib.sha256(text.encode()).hexdigest()[:DIGEST_DIGITS]
    done = has_sound(labels) and not disagreements
    return labels, WorkState(
        done, not usable, raters=tuple(sets), merged_from=digest, disagreements=tuple(disagreements)
    )


def merge_folder(
    entries: Sequence[RecordingEntry],
    store: LabelStore,
    annotator: str,
    custom_names: Collection[str] = (),
    progress: Progress = no_progress,
) -> BatchReport:
    """Give each recording that its raters have finished a final set. One that has been started is never replaced.

    Nothing is raised for a single recording: the report counts it as done, left out or refused.
    """
    report = BatchReport()
    for entry, final in each_stored(entries, store, report, progress):
        try:
            if (merged := merge_recording(entry.path, store, custom_names)) is None:
                report.left_out["not finished by two raters"] += 1
            elif not _is_started(final, custom_names):
                _store_merged(entry.path, store, annotator, *merged, custom_names)
                report.done += 1
            elif not final.fields.get("raters"):
                report.lines.append(
                    (entry.path.name, "its final set was started earlier, and is kept; Shift+M replaces it")
                )
            elif final.fields.get("merged_from") != merged[1].merged_from:
                report.lines.append(
                    (entry.path.name, "a rater has changed it since it was merged; Shift+M merges it again")
                )
        except (InputError, OSError) as error:
            report.refuse(entry.path.name, reason(error))
    return report


def _is_started(final: Stored, custom_names: Collection[str]) -> bool:
    """Notes alone, such as the breaths that Record stores, leave a final set free for a merge."""
    has_labels = not all(is_note(label, custom_names) for label in final.labels)
    return has_labels or bool(final.fields.get("raters")) or status_of(final.fields) not in ("new", "in progress")


def _store_merged(
    audio: Path,
    store: LabelStore,
    annotator: str,
    labels: Sequence[Label],
    state: WorkState,
    custom_names: Collection[str],
) -> None:
    first = replace(store, rater=state.raters[0]).sidecar(audio).peek()
    own = {
        "annotator": annotator,
        "duration_s": positive_number_of(first, "duration_s"),
        "rate_hz": first.get("rate_hz"),
        "cycle_edited": True,
        "phases_implied": True,
    }

    def merged(old: Stored) -> Stored:
        if _is_started(old, custom_names):
            raise InputError("someone has just started its final set")
        return Stored(
            with_notes(labels, old.labels, custom_names), state.into_fields({**old.fields, **own}, started=True)
        )

    store.change(audio, merged)


def copy_own_work(
    entries: Sequence[RecordingEntry], store: LabelStore, progress: Progress = no_progress
) -> BatchReport:
    """Copy into the set of `store.rater` the final sets that this person edited last and that are no merge."""
    report = BatchReport()
    for entry, final in each_stored(entries, replace(store, rater=""), report, progress):
        is_own = str(final.fields.get("annotator", "")).casefold() == store.rater.casefold()
        sidecar = store.sidecar(entry.path)
        if is_own and status_of(final.fields) != "new" and not final.fields.get("raters") and not sidecar.open().stored:
            try:
                sidecar.save(
                    Stored(final.labels, {key: value for key, value in final.fields.items() if key != "sections"})
                )
                report.done += 1
            except OSError as error:
                report.refuse(entry.path.name, reason(error))
    return report
