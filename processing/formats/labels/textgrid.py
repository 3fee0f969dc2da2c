"""Praat's TextGrid: long, short or chronological.

Each form is one sequence of numbers, quoted texts and <flags>; everything else is comment. It is read here, not by
praatio, which trims labels, refuses overlaps and cannot say on which line a file is broken.
"""

import re
from collections.abc import Iterator, Sequence

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels.common import (
    LONGEST_S,
    LabelFile,
    Rendered,
    check_span,
    count,
    metadata_losses,
    quoted,
    seconds,
    some,
)
from processing.formats.labels.context import LabelContext
from processing.formats.labels.tables.cells import number
from processing.labelling.names import Lane, canonical_name, in_order, is_known, lane_of

TOKEN = re.compile(r'"(?P<text>(?:[^"]++|"")*+)"|(?P<open>")|!.*|\[[^\]\n"]*\]|(?P<word>[^\s"=\[]+)')
KEYS = re.compile(
    r"(?:File|type|Object|class|xmin|xmax|tiers\??|size|item|name|intervals|points|text|mark|number|time)?:?"
)
OWN_TIER = re.compile(rf"(?:{'|'.join(lane.value for lane in Lane)})(?: points)?(?: \d+)?")


class _Values:
    """The file's values in order, each checked to be of the kind expected."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = TOKEN.finditer(text)
        self._at = 0
        self.line = 1

    def next(self) -> re.Match[str] | None:
        """Return the next value's token, or None at the end. Raises `InputError` for an unclosed quotation."""
        for token in self._tokens:
            if token.lastgroup is None or (token.lastgroup == "word" and KEYS.fullmatch(token[0])):
                continue
            self.line += self._text.count("\n", self._at, token.start())
            self._at = token.start()
            if token.lastgroup == "open":
                raise InputError(f"line {self.line}: a quotation mark is never closed")
            return token
        return None

    def take(self, kind: str, what: str) -> str:
        """Return the next value, of `kind` `text` or `word`, or raise `InputError` that `what` was expected."""
        token = self.next()
        if token is None:
            raise InputError(f"line {self.line}: the file ends where {what} should follow")
        if token.lastgroup != kind:
            raise InputError(f"line {self.line}: expected {what}, not {quoted(token[0])}")
        return token[kind]

    def text(self, what: str) -> str:
        """Take a quoted text."""
        return self.take("text", f"{what} in quotation marks").replace('""', '"')

    def number(self, what: str) -> float:
        """Take a number."""
        word = self.take("word", what)
        if (value := number(word)) is None:
            raise InputError(f"line {self.line}: expected {what}, not {quoted(word)}")
        return value

    def size(self, what: str) -> int:
        """Take a whole number that is not negative."""
        value = self.number(what)
        if value < 0 or not value.is_integer():
            raise InputError(f"line {self.line}: {what} is not a whole number")
        return int(value)


Tier = tuple[str, bool, list[Label]]
"""Its name, whether it holds intervals, and its labels."""


def parse(text: str, context: LabelContext) -> LabelFile:
    """Parse a TextGrid in any of its text forms. Raises `InputError`, naming the line, if it is broken."""
    head = re.search(r'"ooTextFile[^"]*"[^"]*"TextGrid"|"Praat (chronological) TextGrid text file"', text[:2000])
    if not head:
        raise InputError("line 1: not a TextGrid in text form; in Praat, use “Save as text file”")
    values = _Values("\n" * text.count("\n", 0, head.end()) + text[head.end() :])
    values.number("the start time")
    duration_s = values.number("the end time")
    tiers = _chronological_tiers(values) if head[1] else _listed_tiers(values)
    if foreign := [quoted(name) for name, _, own in tiers if own and not (OWN_TIER.fullmatch(name) or _is_label(name))]:
        context.notes.append(f"labels take the lane of their text; tier names are not kept: {some(foreign)}")
    if blank := [quoted(name) for name, intervals, own in tiers if intervals and not own and _is_label(name)]:
        context.notes.append(f"intervals with no text are gaps, so these tiers give no labels: {some(blank)}")
    labels = in_order(label for *_, own in tiers for label in own)
    return LabelFile(labels, (), duration_s if 0 < duration_s < LONGEST_S else None)


def _listed_tiers(values: _Values) -> list[Tier]:
    flag = values.take("word", "<exists>")
    if flag not in ("<exists>", "<absent>"):
        raise InputError(f"line {values.line}: expected <exists>, not {quoted(flag)}")
    tiers = []
    for _ in range(values.size("the number of tiers") if flag == "<exists>" else 0):
        tiers.append(_empty_tier(values))
        for _ in range(values.size("the tier's size")):
            _add_label(values, tiers[-1])
    if values.next():
        raise InputError(f"line {values.line}: there is more than the sizes above announce")
    return tiers


def _chronological_tiers(values: _Values) -> list[Tier]:
    tiers = [_empty_tier(values) for _ in range(values.size("the number of tiers"))]
    while token := values.next():
        if (place := number(token[0])) not in range(1, len(tiers) + 1):
            raise InputError(f"line {values.line}: expected a tier's number, not {quoted(token[0])}")
        _add_label(values, tiers[int(place or 0) - 1])
    return tiers


def _empty_tier(values: _Values) -> Tier:
    kind = values.text("a tier's class")
    if kind not in ("IntervalTier", "TextTier"):
        raise InputError(f"line {values.line}: {quoted(kind)} is neither IntervalTier nor TextTier")
    name = values.text("the tier's name")
    values.number("the tier's start")
    values.number("the tier's end")
    return name, kind == "IntervalTier", []


def _add_label(values: _Values, tier: Tier) -> None:
    name, intervals, labels = tier
    start_s = values.number("a time")
    end_s = values.number("an end time") if intervals else start_s
    line = values.line
    text = canonical_name(values.text("a label"))
    # Praat fills the gaps of an interval tier with empty intervals.
    if text.strip() or not intervals:
        check_span(line, start_s, end_s)
        # On a tier called S1, a mark that is empty, a cross or a count says only where the sound is.
        named_by_tier = _is_label(name) and re.fullmatch(r"\s*(\d+|.)?\s*", text)
        labels.append(Label(start_s, end_s, canonical_name(name) if named_by_tier else text))


def _is_label(name: str) -> bool:
    return is_known(canonical_name(name))


def render(labels: Sequence[Label], duration_s: float | None) -> Rendered:
    """Write labels as a Praat TextGrid that lasts at least `duration_s` seconds, with notes on what it cannot hold."""
    held = [label for label in labels if _is_point(label) or label.text.strip()]
    # Praat needs a time domain of some length.
    end_s = max([duration_s or 0.0, *(label.end_s for label in labels)]) or 1.0
    tiers = list(_tiers(held)) or [(Lane.CYCLE.value, [])]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0 ", f"xmax = {seconds(end_s)} "]
    lines += ["tiers? <exists> ", f"size = {len(tiers)} ", "item []: "]
    for index, (name, tier) in enumerate(tiers, 1):
        lines.append(f"    item [{index}]:")
        lines += ["        " + line for line in _tier_lines(name, tier, end_s)]
    losses = metadata_losses(held)
    if blank := len(labels) - len(held):
        losses.insert(0, f"a TextGrid takes an interval with no text for a gap; {count(blank, 'label')} left out")
    return Rendered("\n".join(lines) + "\n", tuple(losses))


def _is_point(label: Label) -> bool:
    return seconds(label.start_s) == seconds(label.end_s)


def _tiers(labels: Sequence[Label]) -> Iterator[tuple[str, list[Label]]]:
    """A tier holds points or intervals, and no overlap, so a lane may need several."""
    for lane in Lane:
        for points in (False, True):
            tiers: list[list[Label]] = []
            for label in labels:
                if lane_of(label.text) is lane and _is_point(label) == points:
                    free = (t for t in tiers if t[-1].end_s <= label.start_s and t[-1].start_s < label.start_s)
                    if (tier := next(free, None)) is None:
                        tiers.append(tier := [])
                    tier.append(label)
            for index, tier in enumerate(tiers, 1):
                yield lane.value + (" points" if points else "") + (f" {index}" if index > 1 else ""), tier


def _tier_lines(name: str, tier: Sequence[Label], end_s: float) -> Iterator[str]:
    points = bool(tier) and _is_point(tier[0])
    yield from (f'class = "{"TextTier" if points else "IntervalTier"}" ', f'name = "{name}" ')
    yield from ("xmin = 0 ", f"xmax = {seconds(end_s)} ")
    if points:
        yield f"points: size = {len(tier)} "
        for index, label in enumerate(tier, 1):
            yield from (f"points [{index}]:", f"    number = {seconds(label.start_s)} ", f"    mark = {_text(label)} ")
        return
    rows, reach = [], "0"
    for label in tier:
        if seconds(label.start_s) != reach:
            rows.append((reach, seconds(label.start_s), '""'))
        reach = seconds(label.end_s)
        rows.append((seconds(label.start_s), reach, _text(label)))
    if reach != seconds(end_s):
        rows.append((reach, seconds(end_s), '""'))
    yield f"intervals: size = {len(rows)} "
    for index, (start, end, text) in enumerate(rows, 1):
        yield from (f"intervals [{index}]:", f"    xmin = {start} ", f"    xmax = {end} ", f"    text = {text} ")


def _text(label: Label) -> str:
    return '"' + label.text.replace('"', '""') + '"'
