"""Generated and real patients as inputs to the referral model, each with what is known of their valves."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from processing.chest import patient_and_site
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ, resample
from processing.progress import Progress
from processing.recording import Recording, Samples
from processing.screening import LESIONS, combine_sites
from processing.screening.murmur.features import murmur_features
from processing.screening.murmur.model import Calibration, MurmurModel
from processing.screening.murmur.result import Finding
from processing.screening.murmur.scores import score
from processing.screening.recording_screen import signs_of
from processing.screening.referral.pooling import SiteSigns, pooled_measures
from processing.segmentation import segment
from processing.synthesis.population import random_examination
from processing.training.devices import random_device
from processing.training.murmur.calibration import Scored
from processing.training.murmur.examples import HEALTHY_DIAGNOSES

DEVICE_SHARE = 0.5
# The generator's names of lesions that count as one of `LESIONS`.
GENERATED_LESIONS = {key.replace("_", "-"): key for key in LESIONS} | dict.fromkeys(
    ("acute-mitral-regurgitation", "mitral-prolapse"), "mitral_regurgitation"
)
CINC_LESIONS = {"AS": "aortic_stenosis", "MR": "mitral_regurgitation"}


@dataclass(frozen=True, eq=False)
class KnownPatient:
    """One patient to fit on."""

    measures: Mapping[str, float]
    """The result of `pooled_measures`."""
    murmur: Finding
    """What screening found."""
    lesions: frozenset[str]
    """Keys of `LESIONS`, and the generator's names of any others."""
    source: str
    """`generated`, `circor` or `cinc2016`."""


def generated_patients(count: int, model: MurmurModel, progress: Progress, *, seed: int) -> list[KnownPatient]:
    """Draw `count` adults, record each at four sites, and screen them with `model`."""
    patients = []
    for done in range(count):
        progress(done / count)
        examination = random_examination(np.random.default_rng((seed, done)))
        sounds = {
            site: resample(each.recording.sound.samples, each.recording.rate_hz, ANALYSIS_RATE_HZ)
            for site, each in examination.sites.items()
        }
        lesions = [GENERATED_LESIONS.get(name, name) for name in examination.lesions]
        device_rng = np.random.default_rng((seed, done, 1))
        patients.append(_known(_screened(device_rng, sounds, model), lesions, "generated", model.calibration))
    return [each for each in patients if each.measures]


def real_patients(scored: Sequence[Scored], calibration: Calibration) -> list[KnownPatient]:
    """Return CirCor's patients with no murmur, and CinC 2016's recordings that are normal or name one of `LESIONS`."""
    grouped = defaultdict(list)
    for each in scored:
        example = each.example
        diagnosis = example.facts.get("diagnosis", "").strip()
        if example.facts.get("Murmur") == "Absent" or diagnosis in (*HEALTHY_DIAGNOSES, *CINC_LESIONS):
            name, site = patient_and_site(example.recording.name)
            source = "circor" if example.source == "circor" else "cinc2016"
            signs = signs_of(each.stretches, example.segmentation, calibration)
            grouped[name, CINC_LESIONS.get(diagnosis), source].append((site, signs))
    patients = [
        _known(own, filter(None, [lesion]), source, calibration) for (_, lesion, source), own in grouped.items()
    ]
    return [each for each in patients if each.measures]


def _screened(rng: Generator, sounds: Mapping[str, Samples], model: MurmurModel) -> list[SiteSigns]:
    # One device records all of a patient's sites.
    joined = np.concatenate(list(sounds.values()))
    joined = random_device(rng, joined) if rng.random() < DEVICE_SHARE else joined
    recordings: list[SiteSigns] = []
    for site, samples in zip(sounds, np.array_split(joined, len(sounds)), strict=True):
        recording = Recording.from_samples(samples, ANALYSIS_RATE_HZ)
        segmentation = segment(recording)
        stretches = [score(each, model.networks) for each in murmur_features(recording, segmentation)]
        recordings.append((site, signs_of(stretches, segmentation, model.calibration)))
    return recordings


def _known(
    recordings: Sequence[SiteSigns], lesions: Iterable[str], source: str, calibration: Calibration
) -> KnownPatient:
    murmur = combine_sites(((site, each.murmur) for site, each in recordings), calibration)
    return KnownPatient(pooled_measures(recordings), murmur.finding, frozenset(lesions), source)
