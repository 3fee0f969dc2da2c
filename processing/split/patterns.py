"""Naming how the split moves with breathing (Hedayioglu 2014, section 2.3.3). Each name needs its own evidence."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import TINY, Array
from processing.split.periodicity import follows_breathing
from processing.split.result import APICAL_SITES, DIRECTED, RESOLUTION_MS, BreathSource, Doubt, Pattern

FEWEST_BEATS = 6
STRAY_SHARE, SPLIT_SHARE, SINGLE_SHARE, PERSISTENT_SHARE = 0.1, 0.15, 0.6, 0.75
# The thesis calls an expiratory split audible from 30 ms and abnormal from 40; between these two, no name is given.
CLOSES_TO_MS, STAYS_OVER_MS = 30.0, 34.0
FIXED_WITHIN_MS, MOVES_BY_MS = 7.0, 8.0
NARROWEST_FIXED_MS = 24.0  # a narrower steady pair may be one valve's two vibrations
SHORTEST_FIXED_S = 7.0  # two breaths
LEAST_PHASE_DIFFERENCE_MS, FEWEST_IN_PHASE = 4.0, 4
# The share of a change in the split by which the later component moves against the start of the cycle.
EARLIER_MOVES_UNDER, LATER_MOVES_OVER = 0.35, 0.5
FAR_LOUDER = 1.25
CLEAR_CORRELATION = 0.5
CLEAR_SIGMAS = 3.0
SEPARATE_SHARE = 0.5
# P2/A2 that 95% or more of healthy children with a split stay under: `python -m tests.benchmarks.split.real ratios`.
HEALTHY_RATIO, HEALTHY_RATIOS = 1.09, {"AV": 1.05, "TV": 0.58, "MV": 1.02}


@dataclass(frozen=True, eq=False)
class Course:
    """How the split changes from beat to beat, with the breathing.

    Arrays have one value a beat, NaN where there is none. Beats that were left out are not among them.
    """

    times_s: Array
    splits_ms: Array
    independent_ms: Array
    """The best guess at the split, resolved or not, made without regard to the order of the beats."""
    unsplit: Array
    """One component was found, or two that coincide."""
    separate: Array
    """The envelope has a valley between the two components."""
    later_over_earlier: Array
    later_in_cycle_ms: Array
    """The later component's time after the QRS complex, or else after S1."""
    cues: Array
    """Shape (beats, 3): the length of the cycle, the loudness of S1, and that of the breath sounds."""
    breath: Array
    breathing: BreathSource | None
    site: str | None

    @property
    def resolved(self) -> Array:
        return np.asarray(np.isfinite(self.splits_ms))

    @property
    def has_separate_components(self) -> bool:
        return bool(self.resolved.any() and self.separate[self.resolved].mean() >= SEPARATE_SHARE)


def name_pattern(course: Course) -> tuple[Pattern, Doubt | None]:
    """Return the pattern and, where it is `undetermined`, the evidence that is missing."""
    resolved = course.resolved
    if len(resolved) >= FEWEST_BEATS and course.unsplit.mean() >= SINGLE_SHARE and resolved.mean() < STRAY_SHARE:
        return "single", None
    if resolved.sum() < FEWEST_BEATS or resolved.mean() < SPLIT_SHARE:
        return "undetermined", Doubt.FEW_BEATS
    splits_ms = np.where(course.unsplit, RESOLUTION_MS / 2, course.splits_ms)
    narrowest_ms, widest_ms = np.nanpercentile(splits_ms, (10, 90))
    # The beats that gave no split may be the very ones in which it closes.
    persistent = resolved.mean() >= PERSISTENT_SHARE and course.unsplit.mean() < STRAY_SHARE
    if widest_ms - narrowest_ms < FIXED_WITHIN_MS:
        return _first_doubt(
            "fixed",
            (course.site in APICAL_SITES, Doubt.APEX),
            (not persistent or np.ptp(course.times_s[resolved]) < SHORTEST_FIXED_S, Doubt.FEW_BEATS),
            (widest_ms < NARROWEST_FIXED_MS or not course.has_separate_components, Doubt.OVERLAP),
            (not _is_breathing(course), Doubt.NO_BREATHING),
        )
    if widest_ms - narrowest_ms < MOVES_BY_MS:
        return "undetermined", Doubt.BORDERLINE
    if not _moves_with_breath(course):
        return "undetermined", Doubt.NOT_WITH_BREATH
    if (backwards := _backwards(course)) is not False:
        return _first_doubt("reversed", (backwards is None, Doubt.ORDER))
    if narrowest_ms <= CLOSES_TO_MS:
        return "physiological", None
    return _first_doubt(
        "wide",
        (course.site in APICAL_SITES, Doubt.APEX),
        (not persistent, Doubt.FEW_BEATS),
        (narrowest_ms < STAYS_OVER_MS, Doubt.BORDERLINE),
        (not course.has_separate_components, Doubt.OVERLAP),
    )


def _first_doubt(pattern: Pattern, *tests: tuple[bool | np.bool_, Doubt]) -> tuple[Pattern, Doubt | None]:
    doubt = next((doubt for holds, doubt in tests if holds), None)
    return "undetermined" if doubt else pattern, doubt


def healthy_ratio(site: str | None) -> float:
    """Return the P2/A2 above which P2 is loud at this site. An unknown site is taken as the pulmonary."""
    return HEALTHY_RATIOS.get(site or "", HEALTHY_RATIO)


def is_loud(course: Course, ratios: Array) -> bool | None:
    """Return whether P2 is louder than in healthy people, given each beat's P2/A2 in `ratios`.

    It is None where that seems so, but the components overlap.
    """
    ratios = ratios[course.resolved]
    if np.median(ratios) <= healthy_ratio(course.site):
        return False
    separate = ratios[course.separate[course.resolved]]
    sure = course.has_separate_components and course.resolved.mean() >= SEPARATE_SHARE and len(separate) >= FEWEST_BEATS
    return True if sure and np.median(separate) > healthy_ratio(course.site) else None


def p2_comes_first(course: Course, pattern: Pattern) -> bool:
    """Return whether the earlier component is to be called P2.

    With no phase, a split is not called reversed; but its louder, steadier sound is still not called P2.
    """
    return pattern == "reversed" or (pattern == "undetermined" and _mover(course) < 0 and _later_is_louder(course))


def widening(course: Course) -> int:
    """Return 1 where the split plainly widens on inspiration, -1 where it narrows, else 0."""
    return _clear_sign(course.breath, course.independent_ms) if course.breathing in DIRECTED else 0


def _is_breathing(course: Course) -> bool:
    """Whether a split was measured in both phases of the breath."""
    breath = course.breath[course.resolved]
    return bool(min((breath > 0).sum(), (breath < 0).sum()) >= 2)


def _moves_with_breath(course: Course) -> bool:
    if _clear_sign(course.breath, course.independent_ms):
        return True
    known = np.isfinite(course.independent_ms)
    inhaling, exhaling = (course.independent_ms[known & (sign * course.breath > 0)] for sign in (1, -1))
    marked = course.breathing == "marks" and min(len(inhaling), len(exhaling)) >= FEWEST_IN_PHASE
    if marked and inhaling.mean() - exhaling.mean() < LEAST_PHASE_DIFFERENCE_MS:
        return False
    return follows_breathing(course.times_s, course.independent_ms, course.cues)


def _backwards(course: Course) -> bool | None:
    """Whether P2 comes first; None if it may."""
    mover, later_louder, sign = _mover(course), _later_is_louder(course), widening(course)
    if sign > 0:
        return False
    if sign < 0:
        # The heart rate can lag the breath and a sensor can be inverted, so these need a second sign; marks do not.
        if course.breathing == "marks" or (later_louder and mover <= 0):
            return True
        return False if mover > 0 and not later_louder and course.breathing != "channel" else None
    # A late A2 moves just as a loud P2 does.
    far_louder = np.nanmedian(course.later_over_earlier) > FAR_LOUDER
    return None if far_louder or (later_louder and mover <= 0) else False


def _mover(course: Course) -> int:
    """Which component moves within the cycle, as P2 does: -1 the earlier, 1 the later, 0 cannot tell."""
    follows, error = _slope(course.splits_ms, course.later_in_cycle_ms)
    return -1 if follows + 2 * error < EARLIER_MOVES_UNDER else int(follows - 2 * error > LATER_MOVES_OVER)


def _later_is_louder(course: Course) -> bool:
    return bool(np.nanmedian(course.later_over_earlier) > 1)


def _slope(x: Array, y: Array) -> tuple[float, float]:
    """The least-squares slope and its standard error, which is infinite for too few pairs."""
    known = np.isfinite(x + y)
    if known.sum() < FEWEST_BEATS:
        return 0.0, np.inf
    x, y = x[known] - x[known].mean(), y[known] - y[known].mean()
    slope = float(x @ y / (x @ x + TINY))
    return slope, float(np.sqrt(np.square(y - slope * x).sum() / (len(x) - 2) / (x @ x + TINY)))


def _clear_sign(x: Array, y: Array) -> int:
    """1 or -1 where the two plainly rise together or against each other, else 0."""
    slope, error = _slope(x, y)
    sigmas = slope / (error + TINY)
    correlation = sigmas / np.sqrt(sigmas**2 + max(np.isfinite(x + y).sum() - 2, 1))
    return int(np.sign(slope)) if abs(sigmas) >= CLEAR_SIGMAS and abs(correlation) >= CLEAR_CORRELATION else 0
