"""A team's label scheme: labels of its own, with their keys and lanes, besides the built-in ones."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from processing.errors import InputError
from processing.labelling.names import Lane, canonical_name, is_known, lane_of

AnyLane = Lane | str
"""A built-in lane, or the title of one of the team's."""

LANE_TITLES = {Lane.CYCLE: "Cycle", Lane.COMPONENTS: "Parts", Lane.EXTRA: "Extra", Lane.NOTES: "Notes"}
# More lanes would squeeze the waveform on a small screen.
MOST_OWN_LANES = 4
LONGEST_NAME = 40
KEY = re.compile(r"(Shift\+)?[A-Z]|[0-9]|(Shift\+)?F([1-9]|1[0-2])")


@dataclass(frozen=True)
class CustomLabel:
    """A label name that a team has defined, with its shortcut and lane."""

    name: str
    key: str = ""
    """Such as `9` or `Shift+W`; empty for none."""
    lane: str = LANE_TITLES[Lane.NOTES]
    """The title of a built-in lane or of a new one."""


@dataclass(frozen=True)
class LabelScheme:
    """A team's custom labels. Build one with `make_scheme`, which checks them."""

    labels: tuple[CustomLabel, ...] = ()

    @cached_property
    def lane_by_name(self) -> dict[str, AnyLane]:
        """The lane of each custom label."""
        built_in = {title: lane for lane, title in LANE_TITLES.items()}
        return {each.name: built_in.get(each.lane, each.lane) for each in self.labels}

    @cached_property
    def lanes(self) -> dict[AnyLane, str]:
        """Every lane with its title, from the top."""
        lanes = [*Lane, *self.lane_by_name.values()]
        return {lane: LANE_TITLES[lane] if isinstance(lane, Lane) else lane for lane in lanes}

    def lane_of(self, text: str) -> AnyLane:
        """Return the lane of a label's text; the notes' lane for any text that is not a name."""
        return self.lane_by_name.get(text) or lane_of(text)

    def is_known(self, text: str) -> bool:
        """Return whether a text is a built-in or a custom name."""
        return text in self.lane_by_name or is_known(text)

    def first_in(self, lane: AnyLane) -> str:
        """Return the name of the first custom label in one of the team's lanes."""
        return next(name for name, own in self.lane_by_name.items() if own == lane)


def make_scheme(labels: Sequence[CustomLabel], taken_keys: Collection[str] = ()) -> LabelScheme:
    """Build a scheme with normalised names, keys and lanes. `taken_keys` are those of the program's own commands.

    Raises `InputError`, naming the label, for a name or key that is taken or unfit, or for too many lanes.
    """
    titles = {title.casefold(): title for title in LANE_TITLES.values()}
    tidied: dict[str, CustomLabel] = {}
    for each in labels:
        name, key = " ".join(each.name.split()), "".join(each.key.split()).title()
        lane = " ".join(each.lane.split()) or LANE_TITLES[Lane.NOTES]
        lane = titles.setdefault(lane.casefold(), lane)
        problems = {
            f"needs a name and a lane of up to {LONGEST_NAME} characters": not name
            or max(len(name), len(lane)) > LONGEST_NAME,
            "is a built-in label": is_known(canonical_name(name)),
            "is there twice": name.casefold() in tidied,
            "cannot go in the Cycle lane, which holds only S1 and S2": lane == LANE_TITLES[Lane.CYCLE],
            f"cannot have the key {key}: use a digit, a letter, Shift and a letter, or F1 to F12": key
            and not KEY.fullmatch(key),
            f"cannot have the key {key}, which is taken": key
            and key in (*taken_keys, *(other.key for other in tidied.values())),
            f"would need more than {MOST_OWN_LANES} lanes of your own": len(titles) > len(Lane) + MOST_OWN_LANES,
        }
        if problem := next((text for text, found in problems.items() if found), None):
            raise InputError(f"the label “{name[:LONGEST_NAME]}” {problem}")
        tidied[name.casefold()] = CustomLabel(name, key, lane)
    return LabelScheme(tuple(tidied.values()))
