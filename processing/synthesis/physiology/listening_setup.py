"""The site, chestpiece and manoeuvre with which a virtual patient is examined, and each sound's gain at each site."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from math import dist
from typing import NamedTuple

import numpy as np

from processing.chest import ALL_SITES
from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.synthesis.physiology.manoeuvres import MANOEUVRES
from processing.synthesis.primitives import RATE_HZ, gain, samples_in

FACTOR_RANGE = (0.1, 2.0)  # Hedayioglu 2014, section 6.4.1
NOISES = ("breath_noise", "room_noise", "ward_noise")
NOISE_RANGE = (0.0, 4.0)
RINGING = samples_in(0.03)
"""How many samples a chestpiece may add before and after a sound."""

SiteGains = Mapping[str, float]
"""The fraction of a sound's amplitude that arrives at each site."""

MEASURED_SITES = ("AV", "PV", "TV", "MV", "neck", "axilla")
FADE_DB_PER_CM = 1.35
RADIATED_DB = -3.8
SILENT_DB = -30.0


class Chestpiece(NamedTuple):
    """A Butterworth band-pass filter, and the gain that makes up for what it takes from S1 and S2."""

    low_hz: float
    high_hz: float
    order: int
    gain: float


# The diaphragm stands for the ear too, which loses low pitches quickly: it is steeper than a playback filter.
CHESTPIECE_FILTERS = {
    "bell": Chestpiece(15.0, 200.0, 2, 1.0),
    "diaphragm": Chestpiece(150.0, 1200.0, 4, 1.8),
    "wide": Chestpiece(15.0, np.inf, 2, 1.0),
}
CHESTPIECES = tuple(CHESTPIECE_FILTERS)


@dataclass(frozen=True)
class ListeningSetup:
    """Everything about a synthetic recording that is not the patient. A value out of range raises `InputError`."""

    site: str = "PV"
    chestpiece: str = "wide"
    """`wide` is the whole band, as an electronic stethoscope records it."""
    manoeuvre: str = "rest"
    a2: float = 1.0
    p2: float = 1.0
    split: float = 1.0
    """These three are factors on the loudness of A2 and P2, and on the time between them."""
    breath_noise: float = 1.0
    room_noise: float = 1.0
    muted: frozenset[str] = frozenset()
    """Tracks that are left out."""
    ward_noise: float = 0.0
    """Voices, knocks and fidgeting. 1 is a busy clinic."""

    def __post_init__(self) -> None:
        for name, choices in (("site", ALL_SITES), ("chestpiece", CHESTPIECES), ("manoeuvre", MANOEUVRES)):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}")
        for name in ("a2", "p2", "split", *NOISES):
            check_range(name, getattr(self, name), NOISE_RANGE if name in NOISES else FACTOR_RANGE)


def check_range(name: str, value: float, limits: tuple[float, float]) -> None:
    """Raise an `InputError` that names `name` unless `value` lies within `limits`, ends included."""
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{name} must be from {limits[0]:g} to {limits[1]:g}, not {value:g}")


def site_gains(*levels_db: float) -> SiteGains:
    """Return the gain at every site, from a level in dB at each of `MEASURED_SITES`. The rest are interpolated."""
    known = dict(zip(MEASURED_SITES, levels_db, strict=True))

    def interpolated(site: str) -> float:
        return float(np.average(levels_db, weights=[_distance_cm(site, other) ** -2 for other in known]))

    return {site: gain(known[site] if site in known else interpolated(site)) for site in ALL_SITES}


@cache
def gains_from(source: str, radiates: tuple[str, ...] = (), fade_db_per_cm: float = FADE_DB_PER_CM) -> SiteGains:
    """Return the gain at every site of a sound that fades with the distance from the site `source`.

    At the sites in `radiates` it is at least `RADIATED_DB`.
    """
    floors_db = dict.fromkeys(ALL_SITES, SILENT_DB) | dict.fromkeys(radiates, RADIATED_DB)
    return {site: gain(max(floor, -fade_db_per_cm * _distance_cm(source, site))) for site, floor in floors_db.items()}


def _distance_cm(first: str, second: str) -> float:
    return dist(*((ALL_SITES[site].x_cm, ALL_SITES[site].y_cm) for site in (first, second)))


def apply_chestpiece(chestpiece: str, wave: Array) -> Array:
    """Filter a wave as one of `CHESTPIECES` does. The result has no delay, and `RINGING` more samples at each end."""
    count = len(wave) + 2 * RINGING
    size = 2 ** count.bit_length()
    padded = np.zeros(size, np.float32)
    padded[RINGING : RINGING + len(wave)] = wave
    return np.fft.irfft(np.fft.rfft(padded) * _response(chestpiece, size))[:count]


@lru_cache(maxsize=32)
def _response(chestpiece: str, size: int) -> Array:
    frequency_hz = np.fft.rfftfreq(size, 1 / RATE_HZ).clip(min=1e-6)
    low_hz, high_hz, order, make_up = CHESTPIECE_FILTERS[chestpiece]
    loss = (1 + (low_hz / frequency_hz) ** (2 * order)) * (1 + (frequency_hz / high_hz) ** (2 * order))
    kernel = np.fft.irfft(make_up / np.sqrt(loss))
    # Tapered to `RINGING`, so that nothing is lost where a beat's sound ends.
    lag = np.abs(np.fft.fftfreq(size, 1 / size))
    return np.fft.rfft(kernel * np.cos(np.pi / 2 * np.minimum(lag / RINGING, 1))).real.astype(np.float32)
