"""The texts that describe a label in the window."""

from processing.annotations import Label
from processing.labelling.edits import ACCEPTED_BY, SWAPPED_BY
from processing.labelling.proposals import confidence_of


def span_text(label: Label) -> str:
    """Describe where a label starts, and how long it is."""
    length = "a point" if label.is_point else f"{(label.end_s - label.start_s) * 1000:,.0f} ms"
    return f"At {label.start_s:.3f} s, {length}"


def origin_text(label: Label, *, with_version: bool = False) -> str:
    """Describe who or what placed a label, in a sentence; `with_version` adds a method's version."""
    origin = label.origin
    if origin is None:
        return "Its origin is not known."
    if origin.kind == "import":
        return f"Imported from {origin.name}."
    if origin.kind == "person":
        return f"Placed by {origin.name or 'a person'}."
    confidence = confidence_of(label)
    sure = (
        ", then exchanged" if SWAPPED_BY in label.details else "" if confidence is None else f", {confidence:.0%} sure"
    )
    version = f" (version {origin.version})" if with_version and origin.version else ""
    proposal = f"Proposed by the {origin.name} method{version}{sure}"
    return (
        f"{proposal}." if label.proposed else f"{proposal}; accepted by {label.details.get(ACCEPTED_BY) or 'a person'}."
    )


def state_text(label: Label) -> str:
    """Describe whether a label is checked, in a word or two for a table."""
    if label.proposed and SWAPPED_BY in label.details:
        return "exchanged"
    if label.proposed:
        return "proposed" if label.confidence is None else f"{label.confidence:.0%} sure"
    kinds = {"method": "accepted", "import": "imported", "person": "placed"}
    return kinds[label.origin.kind] if label.origin else ""
