"""The dates of birth and of examination, as people type them."""

import re
from contextlib import suppress
from datetime import date, timedelta

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
EARLIEST_YEAR = 1880
LEAP_YEAR = 2000
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d.*")


def typed_date(text: str) -> date | None:
    """Return the one day that a text names. `03/04/1950` names two, and `1950` or `unknown` none: both give None."""
    days = _days(text) or set()
    return days.pop() if len(days) == 1 and re.search(r"\d{4}", text) else None


def date_problems(born: str, examined: str) -> dict[str, str]:
    """Return what is wrong with `born` and `examined`, by those keys. Text that is no date at all passes."""
    problems = {}
    tomorrow = date.today() + timedelta(1)  # which it may already be where the recording was made
    days = {"born": _days(born), "examined": _days(examined)}
    for key, text in (("born", born), ("examined", examined)):
        found = days[key]
        if found is not None and not found:
            problems[key] = f"there is no such day as {text.strip()}"
        elif found and min(found) > tomorrow:
            problems[key] = f"{text.strip()} is in the future"
        elif found and max(found).year < EARLIEST_YEAR:
            problems[key] = f"{text.strip()} is before {EARLIEST_YEAR}"
    first, second = typed_date(born), typed_date(examined)
    if not problems and first and second and second < first:
        problems["examined"] = "the examination is before the date of birth"
    return problems


def _days(text: str) -> set[date] | None:
    """Each day that the text can mean; None if it does not have the form of a date."""
    candidates = _candidate_dates(_TIME.sub("", text).strip().casefold())
    days = set()
    for year, month, day in candidates:
        with suppress(ValueError):
            days.add(date(year, month, day))
    return days if candidates else None


def _candidate_dates(text: str) -> list[tuple[int, int, int]]:
    """Year, month and day in each order that the form allows."""
    if re.fullmatch(r"(18|19|20)\d{6}", text):
        return [(int(text[:4]), int(text[4:6]), int(text[6:]))]
    digits = re.findall(r"\d+", text)
    months = [MONTHS.index(word[:3]) + 1 for word in re.findall(r"[^\W\d]+", text) if word[:3] in MONTHS]
    if len(months) > 1 or any(len(each) > 4 for each in digits):
        return []
    if months and len(digits) == 1 and len(digits[0]) <= 2:
        return [(LEAP_YEAR, months[0], int(digits[0]))]
    if months and len(digits) == 2:
        day, year = sorted(digits, key=len)
        return [(_year(year), months[0], int(day))]
    if months or len(digits) != 3:
        return []
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return [(first, second, third)]
    day_first = (_year(digits[2]), second, first)
    return [day_first] if "." in text else [day_first, (_year(digits[2]), first, second)]


def _year(digits: str) -> int:
    """Two digits are the latest such year that has begun."""
    this_year = date.today().year
    return this_year - (this_year - int(digits)) % 100 if len(digits) <= 2 else int(digits)
