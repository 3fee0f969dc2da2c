"""When each row of a table was sampled: which column tells, in what unit, and how far it can be trusted."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.dsp.arrays import Float64
from processing.errors import InputError
from processing.formats.decoders.signal_roles import kind_of_name
from processing.formats.decoders.stream import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, check_limits, check_long_enough
from processing.formats.decoders.tables.headers import RATE_KEY, is_time_name
from processing.formats.decoders.tables.number_tables import SampleTable
from processing.formats.options import (
    NO_COLUMN,
    SAMPLES,
    TIME_UNITS_S,
    AmbiguousFileError,
    ReadOptions,
    column_index,
    time_unit_in,
)

# Times that stray less than this from an even grid were only rounded when they were printed.
ROUNDING_S = 0.001
MOST_MISSING_SHARE = 0.2
SAME_RATE_SHARE = 0.02
# How many packets on either side must agree that samples were lost between them.
PACKETS_COMPARED = 8
MOST_STRAY_S = 0.25
# A clock starts again after a day, 12 hours or an hour, and a counter when its bits are full.
CLOCK_PERIODS_S, COUNTER_PERIODS = (86_400, 43_200, 3600), (2**8, 2**16, 2**24, 2**32)
USUAL_RATES_HZ = (11_025, 22_050, 44_100, 88_200, *(2**power for power in range(7, 17)))
EVENLY = "--time-column none --rate HZ spaces the rows evenly"
_COUNT = re.compile(
    r"#|n|i|k|x|no\.?|nr\.?|id|idx|index|row|n?seq\w*|\w*count\w*|samples?([ _]?(#|no\.?|num\w*|index|id))?|unnamed: 0",
    re.IGNORECASE,
)
_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", 86_400.0: "days"}


@dataclass
class Timing:
    """How a table's rows lie in time."""

    rate_hz: float
    times_s: Float64 | None = None
    """Of each row, where they are not evenly spaced."""
    notes: list[str] = field(default_factory=list)
    columns: frozenset[int] = frozenset()
    """The columns that are no signals: times, row numbers and the rate."""


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    values: Float64
    """From 0 at the first row, with bad cells filled in."""
    origin: float
    unit_s: float | None
    bad_rows: np.ndarray

    @property
    def step(self) -> float:
        return float(self.values[-1]) / (len(self.values) - 1)

    @property
    def distinct_share(self) -> float:
        return float(np.mean(np.diff(self.values) > 0))

    @property
    def is_whole(self) -> bool:
        return bool(np.mean(self.values % 1 == 0) > 0.9)

    @property
    def is_row_number(self) -> bool:
        return self.is_whole and float(np.median(np.diff(self.values))) == 1


def timing_of(table: SampleTable, options: ReadOptions) -> Timing:
    """Work out the sample rate, and the rows' times where rows are missing.

    Raises AmbiguousFileError where the table allows several readings, and InputError where its times are broken.
    """
    if len(table.values) < 2:
        raise InputError("the recording is too short: the table has fewer than two rows of samples")
    rate_columns = [at for at, name in enumerate(table.names) if re.fullmatch(rf"(?i)({RATE_KEY})([ _(]+hz\)?)?", name)]
    stated_hz = next((float(x) for at in rate_columns if (x := table.values[0, at]) > 0), table.rate_hz)
    rate_hz = options.rate_hz or stated_hz
    columns = [each for at in range(len(table.names)) if at not in rate_columns and (each := _rising(table, at))]
    skipped = {*rate_columns, *table.clocks, *(each.index for each in columns)}
    skipped |= {at for at, name in enumerate(table.names) if is_time_name(name) and not kind_of_name(name)}

    if (options.time_column or "").casefold() == NO_COLUMN:
        columns = []
    elif options.time_column:
        at = column_index(options.time_column, table.names, "--time-column")
        columns = [each for each in columns if each.index == at] or _refuse_times(table, at)
    elif not any(each.unit_s or is_time_name(each.name) for each in columns):
        for at in sorted(skipped - {*rate_columns, *(each.index for each in columns)}):
            _refuse_times(table, at)
        # An unnamed column of whole numbers that repeat counts packets, as likely as time.
        columns = [each for each in columns if options.time_unit or not each.is_whole or each.distinct_share > 0.99]
    if columns:
        timing = _from_columns(columns, options.time_unit, rate_hz)
        if rate_hz and abs(timing.rate_hz / rate_hz - 1) > SAME_RATE_SHARE:
            timing.notes.append(
                f"Its times give {timing.rate_hz:g} Hz, which is used, and not the stated {rate_hz:g} Hz."
            )
    elif rate_hz:
        timing = Timing(rate_hz, notes=[] if options.rate_hz else [f"Read at {rate_hz:g} Hz, as the file states."])
    else:
        raise AmbiguousFileError("it has no time column and states no sample rate", "give the rate with --rate HZ")
    timing.columns = frozenset(skipped)
    return timing


def _unwrapped(table: SampleTable, at: int) -> tuple[Float64, np.ndarray] | None:
    """A column with its bad cells filled in and its clock's restarts undone; and the rows of those cells."""
    values = table.values[:, at]
    good = np.flatnonzero(~np.isnan(values))
    if len(good) < max(2, (1 - MOST_MISSING_SHARE) * len(values)):
        return None
    known = values[good]
    if 0 < len(drops := np.flatnonzero(np.diff(known) < 0)) < len(known) / 100:
        falls = known[drops] - known[drops + 1]
        for period in CLOCK_PERIODS_S if at in table.clocks else COUNTER_PERIODS:
            if ((falls <= period) & (falls > period - (5 if at in table.clocks else period / 50))).all():
                known = known + period * np.searchsorted(drops, np.arange(len(known)))
                break
    filled = np.interp(np.arange(len(values)), good, known)
    step = (known[-1] - known[0]) / (good[-1] - good[0])
    filled[: good[0]] -= step * np.arange(good[0], 0, -1)
    filled[good[-1] :] += step * np.arange(len(values) - good[-1])
    return filled, np.flatnonzero(np.isnan(values))


def _rising(table: SampleTable, at: int) -> _Column | None:
    name = table.names[at]
    is_signal = kind_of_name(name) not in ("", "signal") and not is_time_name(name)
    if is_signal or not (found := _unwrapped(table, at)):
        return None
    values, bad_rows = found
    if (np.diff(values) < 0).any() or values[-1] == values[0]:
        return None
    unit_s = 1.0 if at in table.clocks else time_unit_in(name) if is_time_name(name) else None
    return _Column(at, name or f"column {at + 1}", values - values[0], float(values[0]), unit_s, bad_rows)


def _refuse_times(table: SampleTable, at: int) -> list[_Column]:
    if not (found := _unwrapped(table, at)):
        raise AmbiguousFileError("many cells of the time column hold no time", EVENLY)
    if len(backwards := np.flatnonzero(np.diff(found[0]) < 0)):
        raise AmbiguousFileError(f"the time goes backwards at row {backwards[0] + 2:,} of the samples", EVENLY)
    raise AmbiguousFileError("the time column does not advance", EVENLY)


def _from_columns(columns: list[_Column], unit: str | None, rate_hz: float | None) -> Timing:
    def trust(column: _Column) -> tuple[bool, bool, float]:
        is_time = bool(column.unit_s) or is_time_name(column.name)
        return is_time, bool(column.unit_s) or not column.is_row_number, round(column.distinct_share, 2)

    time, notes = max(columns, key=trust), list[str]()
    times_s = time.values * _unit_s(time, unit, rate_hz, notes)
    if len(time.bad_rows):
        subject = "1 row has" if len(time.bad_rows) == 1 else f"{len(time.bad_rows):,} rows have"
        notes.append(
            f"{subject} no valid time (first, row {time.bad_rows[0] + 1:,}); the neighbours' times place them."
        )
    if not LOWEST_RATE_HZ / 2 <= (len(times_s) - 1) / times_s[-1] <= 2 * HIGHEST_RATE_HZ and not _has_gaps(times_s):
        problem = f"its times give a sample rate of {(len(times_s) - 1) / times_s[-1]:.4g} Hz, outside the limits"
        raise AmbiguousFileError(problem, "if their unit is another, give it with --time-unit")
    timing = _even(times_s)
    if timing is None and _is_in_packets(times_s):
        counters = [each for each in columns if each is not time and each.distinct_share > 0.99]
        timing = _packets(times_s, max(counters, key=lambda each: each.step, default=None), rate_hz)
    timing = timing or _uneven(times_s)
    timing.notes[:0] = notes
    return timing


def _has_gaps(times_s: Float64) -> bool:
    return bool(np.diff(times_s).max() > times_s[-1] / 2)


def _unit_s(time: _Column, unit: str | None, rate_hz: float | None, notes: list[str]) -> float:
    if unit and unit != SAMPLES:
        return TIME_UNITS_S[unit]
    if time.unit_s and not unit:
        return time.unit_s
    duration, counts = float(time.values[-1]), bool(_COUNT.fullmatch(time.name)) and time.is_whole
    if unit == SAMPLES or time.is_row_number or counts:
        is_unix_ms = not unit and 1e12 < time.origin < 1e13
        if rate_hz and not is_unix_ms:
            notes.append(f"The rows are numbered, and read at {rate_hz:g} Hz.")
            return 1 / rate_hz
        if unit == SAMPLES or counts:
            raise AmbiguousFileError("its rows are numbered, and it states no sample rate", "give it with --rate HZ")
        if not is_unix_ms:
            problem = "its times rise by 1, and may be row numbers or milliseconds"
            raise AmbiguousFileError(problem, "give --rate HZ, or --time-unit ms (or name the column time_ms)")
    step = time.step if _is_in_packets(time.values) else float(np.median(np.diff(time.values))) or time.step
    # A spreadsheet counts days since 1900.
    if 2e4 < time.origin < 8e5 and step < 1e-6:
        return 86_400.0
    fitting = [
        each for each in (1.0, 1e-3, 1e-6, 1e-9) if LOWEST_RATE_HZ / 1.01 <= 1 / (step * each) <= HIGHEST_RATE_HZ
    ]
    if rate_hz:
        every = (*TIME_UNITS_S.values(),)
        fitting = [each for each in every if abs(step * each * rate_hz - 1) < 5 * SAME_RATE_SHARE] or fitting
    fitting = [each for each in fitting if duration * each >= 0.5] or fitting
    if len(fitting) != 1:
        raise AmbiguousFileError(f"the unit of its times, which rise by {step:.4g}, is unknown", "give --time-unit")
    if fitting[0] != 1:
        notes.append(f"The times are taken as {_UNIT_NAMES.get(fitting[0], 'minutes')}.")
    return fitting[0]


def _even(times_s: Float64) -> Timing | None:
    rows, duration_s = np.arange(len(times_s)), float(times_s[-1])
    step_s = duration_s / rows[-1]
    if np.abs(times_s - rows * step_s).max() > max(step_s, ROUNDING_S):
        return None
    # The fit averages the rounding away; a whole rate is taken if it stays within a sample of the fit.
    rate_hz = 1 / _slope(rows, times_s)
    return Timing(float(round(rate_hz)) if abs(round(rate_hz) - rate_hz) * duration_s < 1 else rate_hz)


def _uneven(times_s: Float64) -> Timing:
    steps_s = np.diff(times_s)
    usual_s = steps_s[steps_s <= 1.5 * max(float(np.median(steps_s)), ROUNDING_S)].mean()
    if not usual_s > 1 / (2 * HIGHEST_RATE_HZ):
        raise AmbiguousFileError("its times change too seldom to give a sample rate", EVENLY)
    rate_hz = float(round(1 / usual_s))
    _check_gaps(times_s, rate_hz)
    note = (
        f"The times are uneven (the longest step is {1000 * steps_s.max():.1f} ms), "
        f"so the samples were interpolated at {rate_hz:g} Hz."
    )
    return Timing(rate_hz, times_s, [note])


def _check_gaps(times_s: Float64, rate_hz: float) -> None:
    check_limits(rate_hz, 1, 0)
    frames = round(float(times_s[-1]) * rate_hz) + 1
    check_long_enough(frames, rate_hz)
    if len(times_s) < (1 - MOST_MISSING_SHARE) * frames:
        raise InputError(f"the time column has gaps: {1 - len(times_s) / frames:.0%} of the rows are missing")


def _is_in_packets(times: Float64) -> bool:
    """Whether rows share a time, or nearly: the times are then rounded, or are those at which packets arrived."""
    steps = np.diff(times)
    usual = np.minimum(steps, np.sort(steps)[-min(len(steps), 3)]).mean()
    return bool(np.mean(steps <= usual / 4) > 0.01)


def _packets(times_s: Float64, counter: _Column | None, stated_hz: float | None) -> Timing:
    """The device sampled evenly, so the times give only its rate and the places where packets were lost."""
    steps_s = np.diff(times_s)
    starts = 1 + np.flatnonzero(steps_s > min(steps_s.mean() / 2, np.median(steps_s[steps_s > 0]) * 50))
    if len(starts) < 3:
        raise AmbiguousFileError("its times change too seldom to give a sample rate", EVENLY)
    places = np.arange(len(times_s), dtype=np.float64)
    if counter:
        # Only a counter's gaps are exact: one of microseconds jitters.
        places[1:] = np.maximum(1, np.rint(np.diff(counter.values) / np.median(np.diff(counter.values)))).cumsum()
    # A packet bears the time of its first sample, or that of its last.
    fits = [_fit_packets(places[rows], times_s[rows], find_losses=not counter) for rows in (starts, starts - 1)]
    rate_hz, lost, stray_s = min(fits, key=lambda fit: (bool(fit[1].any()), float(fit[2].std())))
    if np.abs(stray_s).max() > MOST_STRAY_S + 3 * np.median(steps_s[starts - 1]):
        raise AmbiguousFileError(f"its repeated times stray {np.abs(stray_s).max():.1f} s from any steady rate", EVENLY)
    skips = np.zeros(len(places))
    skips[starts] = lost
    places += skips.cumsum()

    uncertainty_hz = (1 + 12 * rate_hz * float(stray_s.std()) / np.sqrt(len(starts))) / float(times_s[-1])
    usual = [stated_hz or 0, *USUAL_RATES_HZ, float(f"{rate_hz:.2g}"), round(rate_hz)]
    rate_hz = float(next((each for each in usual if abs(each - rate_hz) <= uncertainty_hz), rate_hz))
    note = f"The times repeat, as when rounded or one to a packet, so the rows are spaced evenly at {rate_hz:.6g} Hz."
    if not (missing := places[-1] + 1 - len(places)):
        return Timing(rate_hz, None, [note])
    _check_gaps(places / rate_hz, rate_hz)
    gaps = f"About {1000 * missing / rate_hz:,.0f} ms of samples were lost, and are drawn as straight lines."
    return Timing(rate_hz, places / rate_hz, [note, gaps])


def _fit_packets(places: Float64, times_s: Float64, *, find_losses: bool) -> tuple[float, Float64, Float64]:
    """The rate, how many samples were lost before each packet, and how far each time strays from the line."""
    lost, reach = np.zeros(len(places)), min(PACKETS_COMPARED, len(places) // 3)
    if find_losses and reach > 1:
        step_s = float(np.median((times_s[reach:] - times_s[:-reach]) / (places[reach:] - places[:-reach])))
        size = float(np.median(np.diff(places)))
        for _ in range(2):
            # A packet can be late but never early, so a loss is a lasting rise in the least delay.
            delays = times_s / step_s - places
            least = sliding_window_view(np.pad(delays, reach, "edge"), reach).min(axis=1)
            rises = least[reach:-1] - least[: -reach - 1]
            is_loss = rises > max(0.7 * size, 8 * float(np.median(np.abs(rises))), 2 * ROUNDING_S / step_s)
            is_loss[: reach // 2] = is_loss[len(places) - reach // 2 :] = False
            lost[:] = 0
            for run in np.split(found := np.flatnonzero(is_loss), 1 + np.flatnonzero(np.diff(found) > 1)):
                # After a stall the packets catch up; after a loss they never do.
                if len(run) and (rise := delays[run[0] :][: 50 * reach].min() - least[run[0]]) > rises[run].max() / 2:
                    at = run[np.argmax(delays[run] - delays[run - 1])]
                    is_one_size = np.mean(np.diff(places) == size) > 0.9
                    rise = float(rises[run].max())
                    lost[at] = size * round(rise / size) if is_one_size else round(rise)
            step_s = _slope(places + lost.cumsum(), times_s)
    places = places + lost.cumsum()
    step_s = _slope(places, times_s)
    stray_s = times_s - places * step_s
    return 1 / step_s, lost, stray_s - np.median(stray_s)


def _slope(x: np.ndarray, y: Float64) -> float:
    centred = x - x.mean()
    return float(centred @ (y - y.mean()) / (centred @ centred))
