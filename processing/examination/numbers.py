"""A recording's measurements in one form, as a table over the sites, and as the change between two visits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from processing.measurements import Measurement
from processing.measurements.wording import QUANTITIES, Quantity, normal_range, signed, spread

if TYPE_CHECKING:
    from processing.examination.findings import ExaminedSite

HEART_RATE = Quantity("Heart rate", "bpm", "The mean over all whole cycles.")
SPLIT = Quantity("A2–P2", "ms", "The median over the beats in which the two can be told apart.")
ORDER = ("heart_rate_bpm", *QUANTITIES, "split_ms")
CALIPER = "caliper "
MISSING = "–"


class Number(NamedTuple):
    """One quantity of one recording."""

    quantity: Quantity
    value: float
    measurement: Measurement | None = None
    """Its spread and normal range, where it has them."""

    @property
    def text(self) -> str:
        """The value without its unit."""
        return self.quantity.number(self.value)


class TableCell(NamedTuple):
    """A value, and in smaller type its spread or its change."""

    text: str
    beside: str = ""
    below: str = ""


class NumberTable(NamedTuple):
    """A column for each recording, and a row for each quantity by its title and unit."""

    columns: list[str]
    rows: dict[str, list[TableCell]]


def site_numbers(site: ExaminedSite) -> dict[str, Number]:
    """Return what was measured on a recording by its key. A caliper's key is `CALIPER` and its name."""
    numbers = {}
    if site.findings:
        analysis, split_ms = site.findings.analysis, site.findings.split.median_split_ms
        if analysis.rhythm.heart_rate_bpm:
            numbers["heart_rate_bpm"] = Number(HEART_RATE, analysis.rhythm.heart_rate_bpm)
        numbers |= {key: Number(QUANTITIES[key], each.value, each) for key, each in analysis.measurements.found.items()}
        if split_ms is not None and site.findings.split.pattern != "single":
            numbers["split_ms"] = Number(SPLIT, split_ms)
    titles: list[str] = []
    for caliper in site.stated.calipers:
        titles.append(title := " ".join(caliper.name.split()))
        repeat = titles.count(title)
        name = f"{title} {repeat}".strip() if repeat > 1 or not title else title
        quantity = Quantity(f"Caliper: {name}", "ms", "Measured by the clinician.")
        numbers[CALIPER + name.casefold()] = Number(quantity, 1000 * (caliper.end_s - caliper.start_s))
    return numbers


def number_table(sites: Sequence[ExaminedSite]) -> NumberTable:
    """Tabulate the measurements of several recordings.

    A cell holds the median, its quartiles beside it, and below it the normal range at that recording's heart rate.
    """
    numbers = [site_numbers(site) for site in sites]
    rows = {title: [_with_spread(each.get(key)) for each in numbers] for key, title in _row_titles(numbers).items()}
    return NumberTable([site.title for site in sites], rows)


def change_table(before: Sequence[ExaminedSite], after: Sequence[ExaminedSite]) -> NumberTable:
    """Return `before → after` and the change, for the recordings of two visits that are paired by their site.

    Of several at one site, those in the same posture and manoeuvre are paired first. An unpaired one has no change.
    """
    partners: dict[int, ExaminedSite] = {}
    unpaired = list(before)
    for exactly in (True, False):
        for index, site in enumerate(after):
            fitting = (each for each in unpaired if _match(each, site, exactly=exactly))
            if index not in partners and (partner := next(fitting, None)):
                partners[index] = partner
                unpaired.remove(partner)
    pairs = [(partners.get(index), site) for index, site in enumerate(after)]
    numbers = [(site_numbers(old) if old else {}, site_numbers(new)) for old, new in pairs]
    numbers += [(site_numbers(old), {}) for old in unpaired]
    columns = [new.title if not old or old.title == new.title else f"{old.title} → {new.title}" for old, new in pairs]
    rows = {
        title: [_change(old.get(key), new.get(key)) for old, new in numbers]
        for key, title in _row_titles(each for pair in numbers for each in pair).items()
    }
    return NumberTable([*columns, *(old.title for old in unpaired)], rows)


def _match(first: ExaminedSite, second: ExaminedSite, *, exactly: bool) -> bool:
    same = (first.stated.posture, first.stated.manoeuvre) == (second.stated.posture, second.stated.manoeuvre)
    return first.entry.site == second.entry.site and (same or not exactly)


def _row_titles(recordings: Iterable[dict[str, Number]]) -> dict[str, str]:
    quantities = {key: number.quantity for numbers in recordings for key, number in numbers.items()}
    keys = sorted(quantities, key=lambda key: ORDER.index(key) if key in ORDER else len(ORDER))
    return {key: f"{quantities[key].title} ({quantities[key].unit})" for key in keys}


def _with_spread(number: Number | None) -> TableCell:
    if number is None or number.measurement is None:
        return TableCell(number.text if number else MISSING)
    normal = normal_range(number.measurement)
    return TableCell(number.text, f"({spread(number.quantity, number.measurement)})", normal and f"normal {normal}")


def _change(old: Number | None, new: Number | None) -> TableCell:
    text = f"{old.text if old else MISSING} → {new.text if new else MISSING}"
    if not (old and new):
        return TableCell(text if old or new else MISSING)
    # Of the rounded values, so that the three numbers add up.
    change = round(new.quantity.scale * new.value) - round(old.quantity.scale * old.value)
    return TableCell(text, f"({signed(change)})")
