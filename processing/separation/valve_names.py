"""Which valve a source is, from when it sounds and where it is loudest. Both must agree, or it gets no name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.chest import SITES
from processing.dsp.arrays import Array
from processing.separation.diagnostics import loudness
from processing.separation.result import Source

ORDER = ("M1", "T1", "A2", "P2", "S1", "S2")
BRIEF_S = 0.1  # a valve sound is above half its height for less than this, and a murmur for longer
SAME_SOUND_S = 0.1
LONGEST_CYCLE_S = 2.0
CLEARLY_SHORTER = 0.9  # systole against diastole
CLEAR_DB = 1.0
# The components of each sound, with the site at which each is heard best.
PARTS = {"S1": (("M1", "MV"), ("T1", "TV")), "S2": (("A2", "AV"), ("P2", "PV"))}


def named(sources: Sequence[Source], sites: Sequence[str | None], rate_hz: float) -> tuple[Source, ...]:
    """Name the sources as valve sounds, given the site of each channel. Without all four `SITES`, none is named.

    Returns the named ones first, in the order of a heartbeat.
    """
    names = _names(sources, sites, rate_hz) if set(SITES) <= set(sites) else {}
    renamed = [replace(source, name=names.get(index)) for index, source in enumerate(sources)]
    return tuple(sorted(renamed, key=lambda source: ORDER.index(source.name) if source.name else len(ORDER)))


def _names(sources: Sequence[Source], sites: Sequence[str | None], rate_hz: float) -> dict[int, str]:
    def lean_db(members: Sequence[int], towards: Sequence[str], away: Sequence[str]) -> float:
        levels_db = np.mean([20 * np.log10(np.abs(sources[index].gains) + 1e-6) for index in members], axis=0)
        first, second = (np.mean([levels_db[sites.index(site)] for site in each]) for each in (towards, away))
        return float(first - second)

    times_s = {index: found for index, each in enumerate(sources) if (found := _times_s(each, rate_hz)) is not None}
    groups: list[list[int]] = []
    for index in times_s:
        together = (group for group in groups if _apart_s(times_s[index], times_s[group[0]]) < SAME_SOUND_S)
        if (group := next(together, None)) is None:
            groups.append([index])
        else:
            group.append(index)
    if len(groups) != 2:
        return {}
    # S1 outweighs S2 at the apex, and systole is the shorter wait.
    apex_db = [lean_db(group, ("TV", "MV"), ("AV", "PV")) for group in groups]
    s1, s2 = groups if apex_db[0] > apex_db[1] else groups[::-1]
    systole_s, diastole_s = _wait_s(times_s[s1[0]], times_s[s2[0]]), _wait_s(times_s[s2[0]], times_s[s1[0]])
    if abs(apex_db[0] - apex_db[1]) < CLEAR_DB or diastole_s < CLEARLY_SHORTER * systole_s:
        return {}
    names: dict[int, str] = {}
    for sound, group in (("S1", s1), ("S2", s2)):
        (left, left_site), (right, right_site) = PARTS[sound]
        leans_db = {index: lean_db([index], [left_site], [right_site]) for index in group}
        if len(group) == 2 and np.ptp(list(leans_db.values())) > CLEAR_DB:
            names |= dict(zip(sorted(group, key=leans_db.__getitem__), (right, left), strict=True))
        elif len(group) == 1:
            names[group[0]] = sound
    return names


def _times_s(source: Source, rate_hz: float) -> Array | None:
    """When it sounds, if it is one brief sound a beat."""
    from scipy.signal import find_peaks, peak_widths

    height = loudness(source.samples, rate_hz)
    peaks = find_peaks(height.samples, 0.4 * height.samples.max(), distance=1.5 * SAME_SOUND_S * height.rate_hz)[0]
    if not len(peaks) or np.median(peak_widths(height.samples, peaks)[0]) > BRIEF_S * height.rate_hz:
        return None
    return np.asarray(peaks / height.rate_hz)


def _apart_s(first_s: Array, second_s: Array) -> float:
    gaps_s = np.abs(first_s[:, None] - second_s)
    return float(max(np.percentile(gaps_s.min(axis=axis), 70) for axis in (0, 1)))


def _wait_s(from_s: Array, to_s: Array) -> float:
    waits_s = to_s - from_s[:, None]
    waits_s = np.where(waits_s > 0, waits_s, np.inf).min(axis=1)
    seen_s = waits_s[waits_s < LONGEST_CYCLE_S]
    return float(np.median(seen_s)) if len(seen_s) else np.inf
