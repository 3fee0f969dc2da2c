"""Random virtual patients: whole, and their murmurs and extra sounds alone, to lay over real hearts."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from processing.dsp.arrays import Float32
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ, peak_level, resample
from processing.progress import Progress
from processing.recording import Recording, Samples
from processing.screening.murmur.beat_alignment import MOMENTS, SYSTOLIC_MOMENTS, beat_power, whole_beats
from processing.screening.murmur.network import ANSWERS, CONTINUOUS, DIASTOLIC, DOUBT, LOUD, SYSTOLIC, TRAITS
from processing.synthesis import Auscultation, ExtraSoundSpec, MurmurSpec, VirtualPatient, random_patient, synthesize
from processing.synthesis.physiology.patient import SPANS
from processing.synthesis.physiology.rhythms import RHYTHMS
from processing.synthesis.sounds.extra_sounds import KINDS
from processing.training.example import log_uniform
from processing.training.murmur.examples import UNKNOWN, MurmurExample, name_trait, no_murmur

DURATION_S = 12.0
FEWEST_BEATS = 5
# Of the patients who are not drawn as adults with valve lesions, some are as free of noise as a teaching clip.
ADULT_SHARE, NOISE_FREE_SHARE = 0.35, 0.4
# A synthetic murmur is a target only if it stands this far above the rest, in a few bands and for a few moments.
AUDIBLE_DB = 5.0
AUDIBLE_MOMENTS = {SYSTOLIC: slice(3, SYSTOLIC_MOMENTS - 2), DIASTOLIC: slice(SYSTOLIC_MOMENTS + 2, MOMENTS - 2)}
# Each timing's share of the murmurs, and its usual shapes and qualities.
MURMURS = {
    "holosystolic": (0.13, ("plateau",), ("blowing", "harsh", "musical")),
    "mid-systolic": (0.13, ("diamond",), ("harsh", "blowing", "musical")),
    "early-systolic": (0.06, ("decrescendo", "diamond"), ("harsh", "blowing")),
    "late-systolic": (0.07, ("crescendo", "plateau"), ("blowing", "musical")),
    "early-diastolic": (0.18, ("decrescendo",), ("blowing", "blowing", "harsh", "musical")),
    "mid-diastolic": (0.17, ("diamond", "decrescendo", "plateau"), ("rumbling",)),
    "late-diastolic": (0.06, ("crescendo",), ("rumbling",)),
    "holodiastolic": (0.08, ("decrescendo", "plateau"), ("blowing", "rumbling")),
    "continuous": (0.12, ("diamond", "diamond", "plateau"), ("machinery", "blowing")),
}
EXTRA_KINDS = ("S3", "S4", "ejection-click", "mid-systolic-click", "opening-snap", "knock")
VALVE_KINDS = ("mechanical-mitral", "mechanical-aortic")


@dataclass(frozen=True, eq=False)
class SyntheticOverlay:
    """The `beat_power` of a synthetic murmur or extra sound alone, with its targets."""

    power: Float32
    targets: Float32


@dataclass(frozen=True)
class Generated:
    """The result of `generate`: whole patients, and overlays to add to real hearts."""

    patients: list[MurmurExample]
    murmurs: list[SyntheticOverlay]
    extra_sounds: list[SyntheticOverlay]


def generate(rng: Generator, count: int, progress: Progress) -> Generated:
    """Synthesize `count` patients at one site each: adults with valve lesions, and hearts with any murmur or sound."""
    result = Generated([], [], [])
    for done in range(count):
        progress(done / count)
        site, adult = _pick(rng, ("AV", "PV", "TV", "MV")), rng.random() < ADULT_SHARE
        patient = random_patient(rng) if adult else _patient(rng, site)
        noisy = adult or rng.random() > NOISE_FREE_SHARE
        made = synthesize(
            patient,
            seed=int(rng.integers(2**31)),
            duration_s=DURATION_S,
            site=site,
            chestpiece=_pick(rng, ("wide", "wide", "bell", "diaphragm")),
            breath_noise=noisy * rng.uniform(0, 2),
            room_noise=noisy * rng.uniform(0.2, 2),
        )
        beats, targets = whole_beats(made.segmentation), _targets(patient.murmurs)
        if len(beats) < FEWEST_BEATS:
            continue
        samples = resample(made.recording.sound.samples, made.recording.rate_hz, ANALYSIS_RATE_HZ)
        if patient.murmurs:
            murmur = _alone(made, "murmur")
            if not adult and (len(patient.murmurs) == 1 or not targets[SYSTOLIC]):
                result.murmurs.append(SyntheticOverlay(beat_power(murmur, beats), targets))
            drawn, targets = targets, no_murmur()
            add_audible(targets, drawn, beat_power(murmur, beats), beat_power(samples - murmur, beats))
            targets[LOUD] = UNKNOWN if adult else drawn[LOUD]
        elif patient.sounds:
            extras = {KINDS[sound.kind].track for sound in patient.sounds}
            result.extra_sounds.append(SyntheticOverlay(beat_power(_alone(made, *extras), beats), no_murmur()))
        sound = Recording.from_samples(samples / np.float32(peak_level(samples)), ANALYSIS_RATE_HZ)
        result.patients.append(MurmurExample(sound, made.segmentation, targets, "generated"))
    return result


def add_audible(targets: Float32, added: Float32, murmur: Float32, rest: Float32) -> None:
    """Copy a murmur's labels, `added`, into `targets` for the phases in which it stands above the `rest`.

    `murmur` and `rest` are results of `beat_power`. A phase whose murmur is covered becomes unknown.
    """
    above_db = 10 * np.log10(median_beat(murmur) / (median_beat(rest) + 1e-20) + 1e-9)
    strongest_db = np.sort(above_db[:, 1:-3], axis=1)[:, -4:].mean(axis=1)
    all_audible = True
    for column, moments in AUDIBLE_MOMENTS.items():
        if added[column]:
            audible = bool(np.sort(strongest_db[moments])[-4] > AUDIBLE_DB)
            targets[column] = 1 if audible else UNKNOWN
            all_audible &= audible
    targets[CONTINUOUS] = added[CONTINUOUS] if all_audible or not added[CONTINUOUS] else UNKNOWN
    targets[[LOUD, DOUBT]] = UNKNOWN
    if all_audible:
        targets[ANSWERS:] = np.maximum(targets[ANSWERS:], added[ANSWERS:])


def median_beat(power: Float32) -> Float32:
    """Return the median over the first axis. Sorting is several times faster than `np.median`."""
    median: Float32 = np.sort(power, axis=0)[len(power) // 2]
    return median


def _alone(made: Auscultation, *tracks: str) -> Samples:
    return resample(made.track(*tracks), made.recording.rate_hz, ANALYSIS_RATE_HZ)


def _patient(rng: Generator, site: str) -> VirtualPatient:
    count = rng.choice(3, p=(0.35, 0.52, 0.13))
    timings = rng.choice(list(MURMURS), count, replace=False, p=[share for share, _, _ in MURMURS.values()]).tolist()
    if timings == ["mid-diastolic"] and rng.random() < 0.5:
        timings.append("late-diastolic")  # mitral stenosis in sinus rhythm
    kinds = rng.choice(
        (*EXTRA_KINDS, *EXTRA_KINDS, *VALVE_KINDS), rng.choice(3, p=(0.55, 0.37, 0.08) if count else (0.25, 0.65, 0.1))
    ).tolist()
    split_ms = rng.uniform(-55, 75)
    return VirtualPatient(
        heart_rate_bpm=log_uniform(rng, 48, 140),
        rhythm="sinus" if rng.random() < 0.8 else _pick(rng, RHYTHMS),
        pr_ms=rng.uniform(120, 220),
        pitch=log_uniform(rng, 0.75, 1.4),
        s1_loudness=log_uniform(rng, 0.4, 2.2),
        s1_split_ms=rng.uniform(10, 45),
        a2_loudness=log_uniform(rng, 0.4, 2),
        p2_loudness=log_uniform(rng, 0.2, 1.6),
        s2_split_ms=None if rng.random() < 0.6 else (split_ms, split_ms + rng.uniform(0, 30)),
        murmurs=tuple(_murmur(rng, timing, site) for timing in timings),
        sounds=tuple(ExtraSoundSpec(kind, log_uniform(rng, 0.5, 2.5), site) for kind in kinds),
    )


def _murmur(rng: Generator, timing: str, site: str) -> MurmurSpec:
    _, shapes, qualities = MURMURS[timing]
    quality = _pick(rng, qualities)
    pitch = "low" if quality == "rumbling" else _pick(rng, ("low", "medium", "medium", "high", "high"))
    span = None
    if timing in SPANS:
        first, last = np.clip(SPANS[timing] + rng.normal(0, (0.03, 0.06)), 0, 1.05).tolist()
        span = first, last
    grade = int(rng.choice((2, 2, 2, 3, 3, 4, 5)))
    return MurmurSpec(timing, _pick(rng, shapes), grade, site, pitch, quality, span=span, peak=rng.uniform(0.25, 0.7))


def _targets(murmurs: tuple[MurmurSpec, ...]) -> Float32:
    targets = no_murmur()
    # Where two share a phase, the first names it.
    for murmur in reversed(murmurs):
        if murmur.phase == "continuous":
            targets[[SYSTOLIC, DIASTOLIC, CONTINUOUS]] = 1
            continue
        targets[SYSTOLIC if murmur.phase == "systolic" else DIASTOLIC] = 1
        for trait in TRAITS:
            name_trait(targets, murmur.phase, trait, getattr(murmur, trait))
    # CirCor's grade III is about the generator's 3 to 4.
    grade = max((murmur.grade for murmur in murmurs), default=0)
    targets[LOUD] = UNKNOWN if grade == 3 else grade > 3
    return targets


def _pick(rng: Generator, words: tuple[str, ...]) -> str:
    return words[rng.integers(len(words))]
