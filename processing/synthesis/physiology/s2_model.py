"""What is kept of a model recording: its second sounds as chirp atoms, and its rhythm (Hedayioglu 2014, 6.3.4)."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from statistics import fmean
from typing import NamedTuple

from processing.errors import InputError

FORMAT_VERSION = 1
FOLDER = "s2_models"


class ModelBeat(NamedTuple):
    """One S2. Amplitudes are envelope peaks, relative to the recording's typical A2; A2 is the earlier atom."""

    rate_bpm: float
    split_ms: float
    a2_amplitude: float
    a2_start_hz: float
    a2_end_hz: float
    a2_phase: float
    p2_amplitude: float
    p2_start_hz: float
    p2_end_hz: float
    p2_phase: float


@dataclass(frozen=True, eq=False)
class S2Model:
    """The S2s and the rhythm of a real recording, which the generator can reproduce."""

    name: str
    beats: tuple[ModelBeat, ...]
    typical: int
    """The beat that is most like the others."""
    exponent: float
    scale_bpm: float
    """Equation 6.8: heart rate = `scale_bpm` × (diastole in seconds) ** `exponent`."""
    credit: str = ""

    def beat(self, count: int) -> ModelBeat:
        """Return beat number `count` of an endless series: the beats forwards, then backwards (equation 6.14)."""
        last = len(self.beats) - 1
        return self.beats[last - abs(count % (2 * last) - last)]

    @cached_property
    def mean_rate_bpm(self) -> float:
        return fmean(beat.rate_bpm for beat in self.beats)

    @cached_property
    def rate_range_bpm(self) -> tuple[float, float]:
        return min(beat.rate_bpm for beat in self.beats), max(beat.rate_bpm for beat in self.beats)

    def systole_s(self, rate_bpm: float) -> float:
        """Return the time from the start of S1 to that of S2. Equation 6.8 holds only within `rate_range_bpm`."""
        return float(60 / rate_bpm - (rate_bpm / self.scale_bpm) ** (1 / self.exponent))


@cache
def model_names() -> tuple[str, ...]:
    """Return the names of the shipped models: `normal-1`…, then `loud-p2-1`…"""
    names = (entry.name.removesuffix(".json") for entry in (files("resources") / FOLDER).iterdir())
    return tuple(sorted(names, key=lambda name: (not name.startswith("normal"), name)))


@cache
def shipped_model(name: str) -> S2Model:
    """Load one of `model_names`. Raises `InputError` for any other name."""
    if name not in model_names():
        raise InputError(f"there is no such model; the models are {', '.join(model_names())}")
    return parse_model((files("resources") / FOLDER / f"{name}.json").read_text("utf-8"), name)


def parse_model(text: str, name: str) -> S2Model:
    """Read a model's JSON `text`, and call it `name`. Raises `InputError` for a newer format."""
    stored = json.loads(text)
    if stored["format_version"] > FORMAT_VERSION:
        raise InputError("this model was saved by a newer Precordium")
    beats = tuple(ModelBeat(**dict(zip(stored["columns"], row, strict=True))) for row in stored["beats"])
    return S2Model(name, beats, stored["typical"], stored["exponent"], stored["scale_bpm"], stored["credit"])
