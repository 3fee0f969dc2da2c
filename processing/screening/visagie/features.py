"""The features of section 4.2, for one site. Each is the mean over some steady cycles of the denoised sound."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from processing.annotations import Segmentation
from processing.errors import InputError
from processing.preprocessing.denoising import denoise
from processing.preprocessing.normalization import analysis_trace
from processing.progress import Progress, no_progress, part
from processing.recording import Recording, Samples, Trace
from processing.rhythm import Cycle, measure_rhythm
from processing.screening.visagie.feature_names import FEATURES, THIRDS
from processing.segmentation import segment
from processing.segmentation.ecg.qrs import steady_cycles
from processing.split import measure_split

# The thesis takes three. More make the means steadier.
FEWEST_CYCLES, MOST_CYCLES = 3, 12
BAND_EDGE_HZ, TOP_HZ = 100.0, 800.0
EJECTION_S, SNAP_S = 0.06, 0.15
SPECTRUM_LENGTH = 1024
# Against the recording's loud sounds. Denoising can leave a stretch with nothing at all.
FAINTEST_POWER = 1e-7
SHORTEST_SAMPLES = 8


@dataclass(frozen=True)
class MeasuredFeatures:
    """One recording's features, the cycles that they were measured on, and whether the ECG gave those."""

    values: dict[str, float | None]
    """By the keys of `FEATURES`; None for what could not be measured."""
    cycles: tuple[Cycle, ...]
    from_ecg: bool


def measure_features(
    recording: Recording, segmentation: Segmentation, progress: Progress = no_progress
) -> MeasuredFeatures:
    """Measure Visagie's `FEATURES` on one recording. With fewer than `FEWEST_CYCLES` cycles all are None.

    The cycles come from the recording's ECG where it has a usable one, and else from `segmentation`.
    """
    if recording.ecg is not None:
        with suppress(InputError):
            gated = segment(recording, "ecg", progress=part(progress, 0, 0.5))
            segmentation = gated if len(measure_rhythm(gated).cycles) >= FEWEST_CYCLES else segmentation
    cycles = chosen_cycles(measure_rhythm(segmentation).cycles)
    values: dict[str, float | None] = dict.fromkeys(FEATURES)
    if len(cycles) >= FEWEST_CYCLES:
        trace = denoise(analysis_trace(recording), part(progress, 0.5, 0.9))
        each = [_of_cycle(trace, cycle) for cycle in cycles]
        for name in FEATURES:
            known = [value for row in each if (value := row.get(name)) is not None]
            values[name] = float(np.mean(known)) if known else None
        s1_db = [_power_db(trace.between(cycle.start_s, _edges_s(cycle)[1])) for cycle in cycles]
        changes_db = np.abs(np.diff([level for level in s1_db if level is not None]))
        values["s1_variation_db"] = float(changes_db.mean()) if len(changes_db) else None
        values["s2_split_ms"] = _split_ms(recording, segmentation, cycles)
    progress(1.0)
    return MeasuredFeatures(values, cycles, segmentation.method == "ecg")


def chosen_cycles(cycles: tuple[Cycle, ...]) -> tuple[Cycle, ...]:
    """Choose up to `MOST_CYCLES` steady cycles from all over the recording.

    In an unsteady rhythm, any are taken (section 4.1.2).
    """
    if not cycles:
        return ()
    steady = steady_cycles(np.array([cycle.start_s for cycle in cycles] + [cycles[-1].end_s]))
    pool = np.flatnonzero(steady) if steady.sum() >= FEWEST_CYCLES else np.arange(len(cycles))
    picks = np.linspace(0, len(pool) - 1, min(len(pool), MOST_CYCLES)).round().astype(int)
    return tuple(cycles[index] for index in pool[picks])


def _edges_s(cycle: Cycle) -> list[float]:
    return [float(edge) for edge in cycle.start_s + np.cumsum((0, *cycle.phases_ms)) / 1000]


def _of_cycle(trace: Trace, cycle: Cycle) -> dict[str, float | None]:
    start_s, s1_end_s, s2_start_s, s2_end_s, end_s = _edges_s(cycle)
    s1, systole = trace.between(start_s, s1_end_s), trace.between(s1_end_s, s2_start_s)
    s2, diastole = trace.between(s2_start_s, s2_end_s), trace.between(s2_end_s, end_s)
    s1_db, s2_db, period_s = _power_db(s1), _power_db(s2), end_s - start_s
    values = {
        "s1_s2_power_db": None if s1_db is None or s2_db is None else s1_db - s2_db,
        "s1_band_ratio_db": _band_ratio_db(s1, trace.rate_hz),
        "s2_band_ratio_db": _band_ratio_db(s2, trace.rate_hz),
        "pr_estimate_ms": 1000 * (0.30 * period_s**0.5 - 0.12 * period_s - 0.02),  # Equation 4.2.13.
        "s1_duration_ms": cycle.phases_ms[0],
        "s2_duration_ms": cycle.phases_ms[2],
        "ejection_power_db": _power_db(systole[: round(EJECTION_S * trace.rate_hz)]),
        "click_power_db": _power_db(systole[len(systole) // 4 : 3 * len(systole) // 4]),
        "snap_power_db": _power_db(diastole[: round(SNAP_S * trace.rate_hz)]),
    }
    for phase, samples in (("systole", systole), ("diastole", diastole)):
        for third, section in zip(THIRDS, np.array_split(samples, len(THIRDS)), strict=True):
            values[f"{third}_{phase}_rms_db"] = _power_db(section)
            values[f"{third}_{phase}_peak_hz"] = _peak_hz(section, trace.rate_hz)
    return values


def _power_db(samples: Samples) -> float | None:
    if len(samples) < SHORTEST_SAMPLES:
        return None
    return 10 * float(np.log10(max(float(np.mean(samples**2)), FAINTEST_POWER)))


def _spectrum(samples: Samples, rate_hz: float) -> tuple[Samples, Samples] | None:
    if len(samples) < SHORTEST_SAMPLES or np.mean(samples**2) <= FAINTEST_POWER:
        return None
    length = max(SPECTRUM_LENGTH, len(samples))
    return fft.rfftfreq(length, 1 / rate_hz), np.abs(fft.rfft(samples * np.hanning(len(samples)), length))


def _band_ratio_db(samples: Samples, rate_hz: float) -> float | None:
    """Equation 4.2.12."""
    if (spectrum := _spectrum(samples, rate_hz)) is None:
        return None
    hz, magnitude = spectrum
    low, high = magnitude[hz <= BAND_EDGE_HZ].sum(), magnitude[(hz > BAND_EDGE_HZ) & (hz <= TOP_HZ)].sum()
    return 20 * float(np.log10(low / high)) if low and high else None


def _peak_hz(samples: Samples, rate_hz: float) -> float | None:
    spectrum = _spectrum(samples, rate_hz)
    return None if spectrum is None else float(spectrum[0][spectrum[1].argmax()])


def _split_ms(recording: Recording, segmentation: Segmentation, cycles: tuple[Cycle, ...]) -> float | None:
    sounds = [sound for sound in segmentation.sounds if any(c.start_s <= sound.centre_s < c.end_s for c in cycles)]
    return measure_split(recording, replace(segmentation, sounds=tuple(sounds)), "wavelet").median_split_ms
