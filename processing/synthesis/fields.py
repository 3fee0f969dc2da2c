"""Checking the fields of a file that a person wrote, with messages that name the field and the way to mend it."""

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any

from processing.errors import InputError

Rule = Callable[[Any], Any]
"""Returns the value as the program wants it, or raises `InputError` with what the value must be."""


def checked(
    table: Any, rules: Mapping[str, Rule], *, required: Collection[str] = (), where: str = ""
) -> dict[str, Any]:
    """Pass each value of a TOML table through the rule for its key, and return the results.

    Raises `InputError` for an unknown key, a bad value or a missing `required` key. The message starts with `where`,
    which names the table, as in `murmur 2, `.
    """
    if not isinstance(table, dict):
        raise InputError(f"{where}this must be a section of fields")
    values = {}
    for key, value in table.items():
        if key not in rules:
            raise InputError(
                f"{where}{shown(key)} is not a field{_hint(key, rules) or '; the fields are ' + ', '.join(rules)}"
            )
        try:
            values[key] = rules[key](value)
        except InputError as error:
            raise InputError(f"{where}{key} {error}") from None
    for key in required:
        if key not in values:
            raise InputError(f"{where}{key} is missing")
    return values


def number(lowest: float, highest: float) -> Rule:
    """Return a rule that accepts a number from `lowest` to `highest`."""

    def rule(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not lowest <= value <= highest:
            quotes = ", without quotes" if isinstance(value, str) else ""
            raise InputError(f"must be a number from {lowest:g} to {highest:g}{quotes}, not {shown(value)}")
        return float(value)

    return rule


def whole(lowest: int, highest: int) -> Rule:
    """Return a rule that accepts a whole number from `lowest` to `highest`."""

    def rule(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, int | float) or value not in range(lowest, highest + 1):
            raise InputError(f"must be a whole number from {lowest} to {highest}, not {shown(value)}")
        return int(value)

    return rule


def one_of(choices: Collection[str]) -> Rule:
    """Return a rule that accepts one of `choices`, in any case, and with spaces for its hyphens."""

    def rule(value: Any) -> str:
        spelling = "-".join(value.casefold().split()) if isinstance(value, str) else None
        for choice in choices:
            if "-".join(choice.casefold().split()) == spelling:
                return choice
        raise InputError(f"must be one of {', '.join(choices)}, not {shown(value)}")

    return rule


def text(most: int) -> Rule:
    """Return a rule that accepts text of up to `most` characters, and joins its lines."""

    def rule(value: Any) -> str:
        if not isinstance(value, str) or not value.strip():
            raise InputError(f"must be text in quotes, not {shown(value)}")
        if len(value) > most:
            raise InputError(f"must be at most {most} characters long")
        return " ".join(value.split())

    return rule


def several(each: Rule, count: int | None = None) -> Rule:
    """Return a rule that accepts a list whose items pass `each`, of exactly `count` if that is given."""

    def rule(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list) or count not in (None, len(value)):
            raise InputError(f"must be a list{f' of {count}' if count else ''} in square brackets, not {shown(value)}")
        return tuple(map(each, value))

    return rule


def shown(value: Any) -> str:
    """Spell a value as TOML does, cut to 40 characters, for a message."""
    spelled = f'"{value}"' if isinstance(value, str) else str(value).lower()
    return " ".join(spelled.split()) if len(spelled) <= 40 else " ".join(spelled[:39].split()) + "…"


def _hint(word: str, choices: Collection[str]) -> str:
    close = get_close_matches(word.casefold(), choices, n=1)
    return f"; did you mean {close[0]}?" if close else ""
