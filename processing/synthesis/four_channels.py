"""A virtual patient under four stethoscopes at once, with every source, place, gain and delay known.

The chest is that of Fearon, Rickard and Watrous: uniform, so that a sound fades and is delayed with its distance.
"""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.annotations import Segmentation
from processing.chest import ALL_SITES, SITES
from processing.dsp.arrays import Array
from processing.formats.atomic import write_text
from processing.formats.wav import SYNTHETIC_MARK, write_wav
from processing.preprocessing.normalization import resample
from processing.recording import Recording, Samples
from processing.separation.localisation import SOUND_CM_PER_MS, default_sensors, distances_cm
from processing.synthesis.auscultation import GROUPS, HIGHEST_PEAK, synthesize, tracks_of
from processing.synthesis.physiology.listening_setup import check_range
from processing.synthesis.presets import shipped_preset
from processing.synthesis.primitives import RATE_HZ, gain

FORMAT_VERSION = 1
DURATION_RANGE_S = (2.0, 120.0)
RATE_RANGE_HZ = (1000, 96_000)
SNR_RANGE_DB = (0.0, 120.0)
# Each valve's x, y and depth in cm, and the site at which its track is at full strength.
VALVES = {
    "M1": ((5.0, -0.5, 5.5), "MV"),
    "T1": ((0.8, -1.2, 4.0), "TV"),
    "A2": ((-0.3, 3.2, 5.0), "AV"),
    "P2": ((2.6, 5.2, 3.2), "PV"),
}
BUILD_CM = 0.6  # how far a patient's valves may lie from the usual
FINDING_DEPTH_CM = 4.0


@dataclass(frozen=True, eq=False)
class FourChannels:
    """A synthetic recording at the four sites, with its true sources, their places and their mixing."""

    recording: Recording
    segmentation: Segmentation
    names: tuple[str, ...]
    sources: Samples
    """Shape (sources, samples), each as it arrives at its nearest sensor."""
    places_cm: Array
    gains: Array
    delays_ms: Array
    """Both of shape (channels, sources), and relative to the nearest sensor."""


def four_channels(
    preset: str = "normal",
    *,
    seed: int = 0,
    duration_s: float = 12.0,
    rate_hz: float = RATE_HZ,
    snr_db: float | None = None,
) -> FourChannels:
    """Synthesise a shipped preset at the four sites at once. Murmurs and extra sounds lie under its own site.

    `snr_db` adds independent white noise to each sensor. Raises `InputError` for an unknown preset, or a value out of
    its range.
    """
    from scipy.fft import next_fast_len

    check_range("the duration", duration_s, DURATION_RANGE_S)
    check_range("the sample rate", rate_hz, RATE_RANGE_HZ)
    chosen = shipped_preset(preset)
    at_site = {site: synthesize(chosen, seed=seed, duration_s=duration_s, site=site) for site in {*SITES, chosen.site}}
    finding = (ALL_SITES[chosen.site].x_cm, ALL_SITES[chosen.site].y_cm, FINDING_DEPTH_CM), chosen.site
    origins = {name: VALVES.get(name, finding) for name in tracks_of(chosen.patient) if name not in GROUPS["noise"]}
    tracks = [at_site[site].track(name) / np.float32(at_site[site].scale) for name, (_, site) in origins.items()]
    sources = np.stack([resample(track, RATE_HZ, rate_hz) for track in tracks])

    rng = np.random.default_rng([abs(seed), len(SITES)])
    places_cm = np.array([place for place, _ in origins.values()]) + rng.uniform(-BUILD_CM, BUILD_CM, (len(origins), 3))
    away_cm = distances_cm(np.array(default_sensors(list(SITES))), places_cm).T
    gains, delays_ms = away_cm.min(axis=0) / away_cm, (away_cm - away_cm.min(axis=0)) / SOUND_CM_PER_MS
    length = next_fast_len(sources.shape[1] + round(0.1 * rate_hz), real=True)
    spectra, turn = np.fft.rfft(sources, length), -2j * np.pi * np.fft.rfftfreq(length, 1000 / rate_hz)
    channels = np.stack(
        [
            np.fft.irfft(row @ (spectra * np.exp(delays[:, None] * turn)), length)[: sources.shape[1]]
            for row, delays in zip(gains, delays_ms, strict=True)
        ]
    )
    if snr_db is not None:
        check_range("the signal-to-noise ratio", snr_db, SNR_RANGE_DB)
        channels += rng.standard_normal(channels.shape) * channels.std(axis=1, keepdims=True) / gain(snr_db)
    scale = np.float32(HIGHEST_PEAK / max(HIGHEST_PEAK, np.abs(channels).max()))
    recording = Recording(
        channels.astype(np.float32) * scale,
        float(rate_hz),
        f"{chosen.title}, four channels (synthetic)",
        channel_names=tuple(site.name for site in SITES.values()),
        synthetic=True,
    )
    segmentation = at_site[chosen.site].segmentation
    return FourChannels(recording, segmentation, tuple(origins), sources * scale, places_cm, gains, delays_ms)


def save_four_channels(path: Path, patient: FourChannels) -> None:
    """Write the channels to the WAV file `path`, and the sources and truth.json to the folder `<stem>-truth`."""
    folder, rate_hz = path.with_name(f"{path.stem}-truth"), patient.recording.rate_hz
    folder.mkdir(parents=True, exist_ok=True)
    write_wav(path, patient.recording.channels, rate_hz, comment=SYNTHETIC_MARK, exact=True)
    sources = []
    for index, name in enumerate(patient.names):
        write_wav(folder / f"{name}.wav", patient.sources[index], rate_hz, comment=SYNTHETIC_MARK, exact=True)
        sources.append(
            {
                "name": name,
                "file": f"{name}.wav",
                "position": dict(zip(("x_cm", "y_cm", "depth_cm"), patient.places_cm[index].tolist(), strict=True)),
                "gains": patient.gains[:, index].tolist(),
                "delays_ms": patient.delays_ms[:, index].tolist(),
            }
        )
    sensors = [{"site": code, "x_cm": site.x_cm, "y_cm": site.y_cm} for code, site in SITES.items()]
    truth = {"format_version": FORMAT_VERSION, "sensors": sensors, "sources": sources}
    write_text(folder / "truth.json", json.dumps(truth, indent=1) + "\n")
