"""Gallops, clicks, snaps, rubs and mechanical valves."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from processing.synthesis.physiology.beat import BeatPlan, Segment, true_label
from processing.synthesis.physiology.listening_setup import gains_from
from processing.synthesis.physiology.manoeuvres import MANOEUVRES, response
from processing.synthesis.physiology.patient import ExtraSoundSpec
from processing.synthesis.primitives import NoiseSpectrum, noise, on_grid, samples_in, swell
from processing.synthesis.sounds.tones import transient


class ExtraSoundShape(NamedTuple):
    """The usual timing and waveform of one kind of extra sound."""

    track: str
    after: Literal["M1", "A2", "P wave", "prolapse"]
    delay_ms: float
    level: float
    pitch_hz: float
    rise_ms: float
    sharpness: float
    site: str
    mechanism: str
    radiates: tuple[str, ...] = ()


EVERYWHERE = ("AV", "PV", "TV", "MV")
# The delays lie within the ranges that docs/methods/generator.md lists.
KINDS = {
    "S3": ExtraSoundShape("S3", "A2", 150, 0.42, 42, 17, 0.02, "MV", "left-filling"),
    "S4": ExtraSoundShape("S4", "P wave", 120, 0.36, 39, 14, 0.02, "MV", "left-filling"),
    "ejection-click": ExtraSoundShape("click", "M1", 55, 0.85, 190, 3.6, 0.7, "AV", "steady", ("MV", "TV")),
    "mid-systolic-click": ExtraSoundShape("click", "prolapse", 170, 0.75, 175, 3.2, 0.7, "MV", "prolapse", ("TV",)),
    "opening-snap": ExtraSoundShape("opening snap", "A2", 80, 0.55, 155, 4.2, 0.6, "MV", "steady", ("TV", "PV")),
    "knock": ExtraSoundShape("knock", "A2", 105, 0.7, 85, 8, 0.25, "TV", "friction", ("MV",)),
    "mechanical-mitral": ExtraSoundShape("prosthesis", "M1", 0, 1.2, 620, 2.0, 0.7, "MV", "steady", EVERYWHERE),
    "mechanical-aortic": ExtraSoundShape("prosthesis", "A2", 0, 1.2, 680, 2.0, 0.7, "AV", "steady", EVERYWHERE),
    "rub": ExtraSoundShape("rub", "M1", 0, 0.15, 0, 0, 0, "TV", "friction"),
}
LABEL_OF_TRACK = {"prosthesis": "click", "knock": "pericardial knock"}
# A two-leaflet valve opens much more softly than it closes.
OPENINGS = {
    "mechanical-mitral": KINDS["mechanical-mitral"]._replace(after="A2", delay_ms=80, level=0.3, pitch_hz=520),
    "mechanical-aortic": KINDS["mechanical-aortic"]._replace(after="M1", delay_ms=60, level=0.3, pitch_hz=560),
}
USUAL_EJECTION_MS = 305.0  # M1 to A2 at rest, for which a prolapse's delay is given
MIN_AUDIBLE = 0.07
LEVEL_JITTER = 0.1
RUB, RUB_GRAINS = NoiseSpectrum(140, 420, 8, 3), NoiseSpectrum(25, 70, 18)


def extra_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield the segments of each extra sound in one beat."""
    for sound in plan.patient.sounds:
        for shape in _shapes(sound):
            if sound.kind == "rub":
                yield from _rub(sound, shape, plan)
            else:
                yield from (_transient(sound, shape, peak_s, plan) for peak_s in _peaks_s(shape, plan))


def sound_times_s(kind: str, plan: BeatPlan, *, site: str | None = None) -> list[float]:
    """Return when the patient's extra sounds of one of `KINDS` peak in this beat; with `site`, only those there."""
    shapes = [shape for sound in plan.patient.sounds if sound.kind == kind for shape in _shapes(sound)]
    return [peak_s for shape in shapes if site in (None, shape.site) for peak_s in _peaks_s(shape, plan)]


def _shapes(sound: ExtraSoundSpec) -> list[ExtraSoundShape]:
    usual = KINDS[sound.kind]
    shape = usual._replace(
        site=sound.site or usual.site,
        mechanism=sound.mechanism or usual.mechanism,
        delay_ms=usual.delay_ms if sound.delay_ms is None else sound.delay_ms,
        # A sound that is moved to another site is another valve's, and does not radiate the same way.
        radiates=usual.radiates if sound.site in (None, usual.site) else (),
    )
    return [shape, OPENINGS[sound.kind]] if sound.kind in OPENINGS else [shape]


def _peaks_s(shape: ExtraSoundShape, plan: BeatPlan) -> list[float]:
    beat, delay_s = plan.beat, shape.delay_ms / 1000 * plan.time_scale
    match shape.after:
        case "M1":
            return [on_grid(beat.m1_s + delay_s)]
        case "A2":
            return [on_grid(min(beat.a2_s + delay_s, beat.end_s))]
        case "prolapse":
            share = shape.delay_ms / USUAL_EJECTION_MS + MANOEUVRES[plan.setup.manoeuvre].filling
            return [on_grid(beat.m1_s + min(0.92, max(0.12, share)) * (beat.a2_s - beat.m1_s))]
    # An atrium that contracts against a closed valve makes no S4.
    times_s = (on_grid(start_s + delay_s) for start_s in plan.atrial_s)
    return [time_s for time_s in times_s if beat.s2.end_s < time_s < beat.end_s]


def _levels(sound: ExtraSoundSpec, shape: ExtraSoundShape, plan: BeatPlan) -> tuple[float, float]:
    """The expected amplitude, which decides whether it is labelled, and this beat's own."""
    change = response(shape.mechanism, shape.site, plan.setup.manoeuvre, plan.beat.breath, plan.impulse.stroke)
    level = shape.level * sound.loudness * change
    return level, level * float(np.exp(LEVEL_JITTER * plan.patient.variability * plan.rng.standard_normal()))


def _transient(sound: ExtraSoundSpec, shape: ExtraSoundShape, peak_s: float, plan: BeatPlan) -> Segment:
    # A dull chest lowers and lengthens a click. A gallop is already as low as the chest wall's own ringing.
    brightness = plan.patient.brightness
    factor = brightness ** (0.3 if shape.pitch_hz > 60 else 0.05)
    tone = transient(shape.pitch_hz * factor, shape.rise_ms / 1000 / factor, shape.sharpness * brightness, plan.seed)
    half_s, (usual, level) = max(0.008, 1.6 * shape.rise_ms / 1000 / factor), _levels(sound, shape, plan)
    text = LABEL_OF_TRACK.get(shape.track, shape.track)
    label = true_label(peak_s - half_s, peak_s + half_s, text, {"kind": sound.kind})
    gains, start = gains_from(shape.site, shape.radiates), samples_in(peak_s) - tone.peak
    return Segment(shape.track, start, level * tone.wave, gains, label, MIN_AUDIBLE / usual, sound)


def _rub(sound: ExtraSoundSpec, shape: ExtraSoundShape, plan: BeatPlan) -> Iterator[Segment]:
    """Three components: ventricular ejection, rapid filling and atrial contraction."""
    beat, scale = plan.beat, plan.time_scale
    ejection_s = beat.a2_s - beat.m1_s
    parts = [(beat.m1_s + 0.22 * ejection_s, 0.62 * ejection_s, 1.0), (beat.a2_s + 0.08 * scale, 0.11 * scale, 0.6)]
    parts += [(start_s + 0.07 * scale, 0.09 * scale, 0.75) for start_s in plan.atrial_s[-1:]]
    for start_s, length_s, share in parts:
        count, (usual, level) = samples_in(length_s), _levels(sound, shape, plan)
        # The surfaces stick and slip, so the noise comes in grains.
        grains = np.exp(0.75 * noise(RUB_GRAINS, count, plan.seed, plan.rng).clip(max=2) - 0.5)
        wave = share * level * swell(count, 0.4) ** 0.5 * grains * noise(RUB, count, plan.seed, plan.rng)
        label = true_label(start_s, start_s + length_s, shape.track, {"kind": sound.kind})
        min_gain = MIN_AUDIBLE / 3 / (share * usual)
        yield Segment(shape.track, samples_in(start_s), wave, gains_from(shape.site), label, min_gain, sound)
