"""Where a source lies, from how loud and how late it is at each sensor.

The chest is taken as Fearon's is: uniform, with the sensors on a flat wall, and amplitude falling with distance.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.chest import SITES
from processing.dsp.arrays import Array
from processing.separation.result import Sensor, Separation, Source, SourceLocation

SOUND_CM_PER_MS = 153.0  # Fearon, Rickard and Watrous
# Real sensors differ in how they are pressed on. Generated ones do not, which leaves the error of the estimate.
REAL_ERROR_DB, SYNTHETIC_ERROR_DB = 1.0, 0.15
# The louder sources leak into the gains of a faint one, by this error over its share of the power.
FAINT_ERROR_DB, FAINTEST_SHARE = 0.015, 0.01
DELAY_ERROR_SAMPLES = 0.25  # recorders that take their channels in turn skew them by part of a sample
LEAST_DELAY_ERROR_MS = 0.001
# The x, y and depth within which a source is sought.
BOUNDS_CM = ((-12.0, -12.0, 0.5), (14.0, 14.0, 14.0))
GRID_CM = 0.4
USUAL_DEPTH_CM, DEPTH_SPREAD_CM = 5.0, 6.0
WORST_MISFIT = 16.0  # a sum of squared standard errors
LEAST_SENSORS = 3
SENSOR_REACH_CM = 25.0


def default_sensors(sites: Sequence[str | None]) -> list[Sensor | None]:
    """Return the usual position in cm of a sensor at each site; None where the site is not known."""
    return [(SITES[site].x_cm, SITES[site].y_cm) if site else None for site in sites]


def distances_cm(sensors: Array, places: Array) -> Array:
    """Compute the distances (..., n) from `places` (..., 3) to `sensors` (n, 2), which lie at depth 0."""
    flat = np.square(places[..., None, :2] - sensors).sum(axis=-1)
    return np.asarray(np.sqrt(flat + np.square(places[..., 2:])))


def located(separation: Separation, sensors: Sequence[Sensor | None], *, synthetic: bool = False) -> Separation:
    """Return a copy with the `sensors` of its channels, and a place for each source that fits one.

    A sensor is None where its position is unknown. No source is placed with fewer than `LEAST_SENSORS` known positions,
    or after a failed separation. The gains of `synthetic` sound are taken to be more exact.
    """
    separation = replace(separation, sensors=tuple(sensors))
    known = [index for index, sensor in enumerate(sensors) if sensor is not None]
    if len({sensors[index] for index in known}) < LEAST_SENSORS or separation.verdict == "fail":
        return replace(separation, sources=tuple(replace(source, place=None) for source in separation.sources))
    positions = np.array([sensors[index] for index in known])
    crossing_ms = np.linalg.norm(positions[:, None] - positions, axis=2).max() / SOUND_CM_PER_MS
    sample_ms = 1000 / separation.rate_hz
    # Delays count once sound needs more than a sample to cross the sensors.
    timed = separation.method == "duet" and sample_ms < crossing_ms
    sensor_db = SYNTHETIC_ERROR_DB if synthetic else REAL_ERROR_DB

    def place(source: Source) -> SourceLocation | None:
        gains = source.gains[known]
        error_db = float(np.hypot(sensor_db, FAINT_ERROR_DB / max(source.share, FAINTEST_SHARE)))
        if timed and source.delays_ms is not None:
            error_ms = max(LEAST_DELAY_ERROR_MS, DELAY_ERROR_SAMPLES * sample_ms)
            if found := locate(positions, gains, error_db, source.delays_ms[known], error_ms):
                return found
        return locate(positions, gains, error_db)

    return replace(separation, sources=tuple(replace(source, place=place(source)) for source in separation.sources))


def locate(
    sensors: Array, gains: Array, error_db: float, delays_ms: Array | None = None, error_ms: float = 1.0
) -> SourceLocation | None:
    """Find a source's likeliest place and its uncertainty; None if no place fits.

    `sensors` has the shape (n, 2), in cm. `gains` and `delays_ms` have a value for each sensor, with the standard
    errors `error_db` and `error_ms`.
    """
    from scipy.optimize import least_squares

    if not (gains > 0).all():
        return None  # no place makes a sound arrive upside down
    levels_db = 20 * np.log10(gains)

    def errors(places: Array) -> Array:
        away_cm = distances_cm(sensors, places)
        misfits = [(levels_db + 20 * np.log10(away_cm)) / error_db]
        if delays_ms is not None:
            misfits.append((delays_ms - away_cm / SOUND_CM_PER_MS) / error_ms)
        # The source's own loudness and timing are unknown, so only differences between sensors tell.
        relative = [each - each.mean(axis=-1, keepdims=True) for each in misfits]
        return np.concatenate([*relative, (places[..., 2:] - USUAL_DEPTH_CM) / DEPTH_SPREAD_CM], axis=-1)

    axes = (np.arange(low, high, GRID_CM) for low, high in zip(*BOUNDS_CM, strict=True))
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    costs = np.square(errors(grid)).sum(axis=1)
    fit = least_squares(errors, grid[costs.argmin()], bounds=BOUNDS_CM)
    if 2 * fit.cost > WORST_MISFIT:
        return None
    weights, away = np.exp((costs.min() - costs) / 2), grid[:, :2] - fit.x[:2]
    spread = away.T * weights @ away / weights.sum()
    x_cm, y_cm, depth_cm = map(float, fit.x)
    return SourceLocation(x_cm, y_cm, depth_cm, float(np.sqrt(np.trace(spread))), delays_ms is not None)
