"""Which of a file's signals are the sound, the ECG and the breathing, by their names and their content."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from processing.formats.decoders.signal_content import ECG_BALANCE_DB, Content
from processing.formats.file_names import site_in
from processing.formats.options import NO_COLUMN, ReadOptions, column_index

_SOUND = r"pcg|phono|sound|audio|ste[th]+osc|steth|(?<![a-z])mic(?!rov|ros)|herzt[oö]n|schall|fkg|фкг|心音"
# The first that matches counts. A readout such as "heart rate" is no signal of the heart's sound.
_NAMES = {
    "other": r"(heart|pulse|resp\w*|breath\w*)[ _]?rate|bpm",
    "ambient": rf"(ambient|noise|room|ref|ext|lung|breath|resp|trach).*({_SOUND})|({_SOUND}).*(ambient|noise|room|ref)",
    "sound": _SOUND,
    "ecg": r"e[ck]g|экг|心电|心電|electrocard|^(lead[ _]?)?(ML)?(I{1,3}|aV[RLF])$|^lead[ _]?V[1-6]$",
    "breathing": r"resp|breath|air[ _]?flow|nasal|belt|spiro|atmung|^(rsp|rip|flow)$",
    "trunk": r"thor|abd|chest",
    "signal": r"ppg|pleth|puls|pressure|spo2|temp|accel|gyro|e[emo]g|count|packet|seq|marker|trig|event|batt|rssi"
    r"|status|(?<![a-z])(a?bp|art|cvp|pap|hr|acc|icg|eda|gsr|scg)(?![a-z])",
    "site": r"heart|card|herz|c(oe|œ)ur|base",
}
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|\s+[mµμu]?V$")
_RANKS = {"sound": 0, "site": 1, "": 2, "trunk": 2, "ambient": 3}
_NO_SOUND = {"ecg": "an ECG", "slow": "a slow wave", "counter": "a counter or marker"}
# Most ECGs and few sounds are as low as this.
LOW_BALANCE_DB, CLEAR_MARGIN_DB = -15.0, 6.0
MOST_LISTED = 6
NO_SOUND_NOTE = "This file seems to hold no heart sound: {}. If a signal is the sound, choose it (--channel)."


@dataclass
class Roles:
    """Indices of a file's signals."""

    channels: list[int]
    """The sounds; or, where there is none, the signals that can be shown."""
    preferred: list[int]
    """The channels among which the one to analyse is chosen."""
    ecg: int | None = None
    breathing: int | None = None
    is_sound: bool = True
    is_evident: bool = False
    """The names leave no choice, so that it need not be pointed out."""
    notes: list[str] = field(default_factory=list)


def kind_of_name(name: str) -> str:
    """Return what a signal's name says that it is, such as `sound`, `ecg` or `breathing`; else empty text."""
    bare = _UNIT.sub("", name[:100]).strip()
    kind = next((kind for kind, pattern in _NAMES.items() if re.search(pattern, bare, re.IGNORECASE)), "")
    return kind or ("site" if site_in(bare) else "")


def assign_roles(names: Sequence[str], contents: Sequence[Content], options: ReadOptions) -> Roles:
    """Give each signal its role. A name counts unless the content clearly contradicts it, and `options` count most.

    Raises AmbiguousFileError if `options` name a signal that is not there.
    """
    named, kinds = [kind_of_name(name) for name in names], [content.kind for content in contents]
    every = range(len(names))
    chosen = column_index(options.channel, names, "--channel") if options.channel else None
    wants_ecg = (options.ecg_channel or "").casefold() != NO_COLUMN
    ecg = column_index(options.ecg_channel, names, "--ecg-channel") if options.ecg_channel and wants_ecg else None
    for at in every:
        if named[at] == "trunk" and kinds[at] == "slow":
            named[at] = "breathing"

    notes: list[str] = []
    possible = [at for at in every if named[at] in _RANKS and at != ecg]
    likely = [at for at in possible if kinds[at] not in _NO_SOUND]
    if chosen is not None:
        likely = [chosen]
    elif not likely:
        likely = _despite_names(names, named, kinds, ecg, notes)
    highest_db = max((contents[at].balance_db for at in likely if kinds[at] in ("sound", "unsure")), default=-99.0)
    likely = [
        at
        for at in likely
        if named[at] == "sound" or contents[at].balance_db > min(LOW_BALANCE_DB, highest_db - CLEAR_MARGIN_DB)
    ] or likely
    is_clear = chosen is not None or any(kinds[at] == "sound" or named[at] in ("sound", "site") for at in likely)
    leads = [at for at in every if named[at] == "ecg"] + [at for at in every if kinds[at] == "ecg"]
    # Among many leads, one or two have no clear QRS complex.
    is_lead = not is_clear and highest_db < ECG_BALANCE_DB and sum(kinds[at] == "ecg" for at in possible) > len(likely)
    if not likely or is_lead:
        shown = [at for at in every if at in leads or (at in possible and kinds[at] != "counter")] or list(every)
        found = [f"{names[at]} is {_described(named[at], kinds[at], is_lead)}" for at in every]
        return Roles(shown, shown, is_sound=False, notes=[NO_SOUND_NOTE.format(listed(found))])

    ranks = {at: _RANKS.get(named[at], 0) + 10 * (kinds[at] == "flat") for at in likely}
    preferred = [at for at in likely if ranks[at] % 10 == min(ranks.values()) % 10]
    # With no clear sound, nothing is left out on the evidence of its content.
    kept = {*likely, *(at for at in possible if not is_clear or kinds[at] not in _NO_SOUND)}
    if ecg is None and wants_ecg:
        others = [at for at in leads if at not in likely]
        ecg = next((at for at in others if kinds[at] != "flat"), next(iter(others), None))
    belts = (at for at in every if named[at] == "breathing" and at not in kept and kinds[at] not in ("sound", "flat"))
    breathing = next(belts, None)
    is_evident = named[likely[0]] == "sound" and all(
        named[at] in ("ecg", "breathing") for at in every if at != likely[0]
    )
    channels = sorted(kept, key=lambda at: (named[at] != "sound", at))
    return Roles(channels, preferred, ecg, breathing, True, len(names) == 1 or (is_evident and not notes), notes)


def listed(items: Sequence[str]) -> str:
    """Join the first few items for a message."""
    return ", ".join(item[:60] for item in items[:MOST_LISTED]) + ("…" if items[MOST_LISTED:] else "")


def _despite_names(
    names: Sequence[str], named: list[str], kinds: Sequence[str], ecg: int | None, notes: list[str]
) -> list[int]:
    """The sounds, where no signal is one by both its name and its content."""
    claimed = [at for at, kind in enumerate(named) if kind == "sound" and at != ecg]
    # A noisy lead can look like sound, so it is taken only if the signal that is named as sound is the ECG.
    are_exchanged = any(kinds[at] == "ecg" for at in claimed)
    sounds = [at for at, kind in enumerate(kinds) if kind == "sound" and at != ecg]
    sounds = [at for at in sounds if are_exchanged or named[at] != "ecg"]
    if sounds:
        notes.append(f"{names[sounds[0]]} holds sound, despite its name.")
    elif claimed:
        notes.append(f"{names[claimed[0]]} is named as sound, but looks like {_NO_SOUND[kinds[claimed[0]]]}.")
    return sounds or claimed


def _described(named: str, kind: str, is_lead: bool) -> str:
    return "an ECG" if named == "ecg" or is_lead else _NO_SOUND.get(kind, "another kind of signal")
