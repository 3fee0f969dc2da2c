"""What the sidecar says besides the labels: whose audio it is, who worked on it, and how far the work is."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels import native
from processing.formats.labels.common import LONGEST_S
from processing.formats.labels.discovery import fingerprint
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import sidecar_path
from processing.formats.text import read_text
from processing.labelling.checked import checked_labels
from processing.labelling.consensus import RaterDisagreement

Status = Literal["new", "in progress", "to settle", "done", "flagged", "unusable"]
Fields = Mapping[str, Any]


@dataclass(frozen=True)
class WorkState:
    """What a person has said of a recording as a whole. It is undone and redone with the labels."""

    done: bool = False
    unusable: bool = False
    flagged: bool = False
    flag_reason: str = ""
    raters: tuple[str, ...] = ()
    """Whose label sets were merged into this one."""
    merged_from: str = ""
    """A digest of their labels at that time, which tells when the merge is out of date."""
    disagreements: tuple[RaterDisagreement, ...] = ()
    """Those of the merge that are not settled yet, in time order."""

    @classmethod
    def from_fields(cls, fields: Fields) -> WorkState:
        """Read the state from a sidecar's fields. A value of the wrong type counts as absent."""
        status, flag_reason, raters = fields.get("status"), fields.get("flag_reason"), fields.get("raters")
        return cls(
            status == "done",
            status == "unusable",
            fields.get("flagged") is True,
            flag_reason if isinstance(flag_reason, str) else "",
            tuple(map(str, raters)) if isinstance(raters, list) else (),
            str(fields.get("merged_from", "")),
            _disagreements(fields.get("disagreements")),
        )

    def into_fields(self, fields: Fields, *, started: bool) -> dict[str, Any]:
        """Return a sidecar's `fields` with this state in them. `started` tells `in progress` from `new`."""
        disagreements = [
            {rater: list(map(native.label_to_json, labels)) for rater, labels in each.choices}
            for each in self.disagreements
        ]
        own = {
            "status": "unusable" if self.unusable else "done" if self.done else "in progress" if started else "new",
            "flagged": self.flagged,
            "flag_reason": self.flag_reason,
            "raters": list(self.raters),
            "merged_from": self.merged_from,
            "disagreements": disagreements,
        }
        return {key: value for key, value in {**fields, **own}.items() if value or key not in own}


def audio_field(audio: Path) -> dict[str, str]:
    """Return a recording's name and fingerprint, as its sidecar stores them. Raises `OSError` if it is unreadable."""
    return {"name": audio.name, "sha256": fingerprint(audio)}


def is_for_other_audio(fields: Fields, audio: Mapping[str, str]) -> bool:
    """Return whether the stored fingerprint differs from that in `audio`, an `audio_field`. Names do not count."""
    stored = fields.get("audio")
    return isinstance(stored, dict) and "sha256" in audio and stored.get("sha256", audio["sha256"]) != audio["sha256"]


def status_of(fields: Fields) -> Status:
    """Return a recording's status in the work queue. A flag hides any other."""
    status = fields.get("status", "in progress" if fields else "new")
    if fields.get("flagged") is True:
        return "flagged"
    if status == "unusable":
        return "unusable"
    if fields.get("disagreements"):
        return "to settle"
    return "done" if status == "done" else "new" if status == "new" else "in progress"


def positive_number_of(fields: Fields, key: str) -> float | None:
    """Return the stored number `key`, such as `duration_s` or `rate_hz`; None unless it is plausible and above 0."""
    value = fields.get(key)
    return float(value) if isinstance(value, int | float) and 0 < value < LONGEST_S else None


def section_of(fields: Fields, name: str) -> dict[str, Any]:
    """Return the section `name`, which another part of the product stores with the labels; empty if absent."""
    sections = fields.get("sections")
    section = sections.get(name) if isinstance(sections, dict) else None
    return dict(section) if isinstance(section, dict) else {}


def with_section(fields: Fields, name: str, section: Mapping[str, Any]) -> dict[str, Any]:
    """Return `fields` with the section `name` replaced."""
    sections = fields.get("sections")
    return {**fields, "sections": {**(sections if isinstance(sections, dict) else {}), name: dict(section)}}


def checked_labels_of(stored: Stored) -> list[Label]:
    """Return the `checked_labels` of stored work; none if the recording was judged unusable."""
    state = WorkState.from_fields(stored.fields)
    unsettled = (label for each in state.disagreements for label in each.labels)
    return [] if state.unusable else checked_labels(stored.labels, unsettled)


def confirmed_labels(audio: Path) -> list[Label]:
    """Read the checked labels of a recording's final set; none without a sidecar, or if the audio has changed.

    A sidecar that cannot be read raises `InputError`.
    """
    path = sidecar_path(audio)
    if not path.is_file():
        return []
    stored = native.load(read_text(path))
    return [] if is_for_other_audio(stored.fields, audio_field(audio)) else checked_labels_of(stored)


def _disagreements(entries: object) -> tuple[RaterDisagreement, ...]:
    found = []
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and all(isinstance(side, list) for side in entry.values()) and any(entry.values()):
            with suppress(InputError):
                sides = (tuple(native.label_from_json(0, label, {}) for label in side) for side in entry.values())
                found.append(RaterDisagreement(tuple(zip(entry, sides, strict=True))))
    return tuple(found)
