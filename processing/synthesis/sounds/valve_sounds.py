"""The loudness and the sound of each beat's S1 and S2."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from processing.dsp.arrays import Array
from processing.synthesis.physiology.beat import BeatPlan, Segment, true_label
from processing.synthesis.physiology.listening_setup import site_gains
from processing.synthesis.physiology.patient import NORMAL_P2
from processing.synthesis.physiology.s2_model import ModelBeat, model_names, shipped_model
from processing.synthesis.primitives import RATE_HZ, NoiseSpectrum, impact_envelope, noise, samples_in, with_ramps
from processing.synthesis.sounds.tones import SHARPNESS, Tone, closure, first_sound

# S1 outweighs S2 at the apex, and S2 outweighs S1 at the base. A healthy P2 is heard only near its own site.
SITE_GAINS = {
    "M1": site_gains(-5, -4, -1.5, 0, -15, -8),
    "T1": site_gains(-8, -5, 0, -6, -20, -16),
    "A2": site_gains(0, 0, -2, -4, -7, -12),
    "P2": site_gains(-10, 0, -7, -17, -20, -26),
}
BEAT_TO_BEAT = 0.08  # the standard deviation of a sound's loudness
BREATH_MUFFLING = 0.22  # a full lung lies between the heart and the stethoscope
# Each beat also gets a little noise of its own, under the sound's envelope.
# As its spectrum, its share of the sound's peak, and the time that it takes to rise.
S1_GRAIN, S2_GRAIN = (NoiseSpectrum(35, 80, 7), 0.1, 0.018), (NoiseSpectrum(45, 140, 7), 0.03, 0.012)
S1_LEVEL = 0.9


def valve_segments(plan: BeatPlan) -> Iterator[Segment]:
    """Yield the components of S1 and S2 for the beat in `plan`."""
    patient, setup, beat, rng = plan.patient, plan.setup, plan.beat, plan.rng
    pitch = round(patient.pitch / plan.time_scale**0.5, 2)
    first, second, pulmonary = np.exp(
        BEAT_TO_BEAT * patient.variability * rng.standard_normal(3) * (1.3, 1, 0.3)
    ).tolist()
    through_lung = 1 - BREATH_MUFFLING * beat.breath
    s1_variant, s2_variant = rng.integers(len(SHARPNESS), size=2).tolist()

    m1, t1 = first_sound(plan.seed, round(pitch, 1), s1_variant, patient.brightness, patient.s1_length)
    level = S1_LEVEL * patient.s1_loudness * plan.impulse.s1_force * first * through_lung
    yield _segment("M1", m1, beat.m1_s, level, plan)
    yield _segment("T1", t1, beat.t1_s, level * patient.t1_loudness * (1 + 0.6 * beat.breath), plan)

    atoms = patient.model.beat(plan.number) if patient.model else _default_s2(plan.seed)
    level = second * through_lung * plan.impulse.stroke**0.7 * (atoms.a2_amplitude if patient.model else 1)
    share = patient.p2_loudness
    if share is None:
        share = atoms.p2_amplitude / atoms.a2_amplitude if patient.model else NORMAL_P2
    size, seed = patient.pitch, plan.seed
    a2 = closure(atoms.a2_start_hz * size, atoms.a2_end_hz * size, atoms.a2_phase, seed, s2_variant, patient.brightness)
    p2 = closure(
        atoms.p2_start_hz * size, atoms.p2_end_hz * size, atoms.p2_phase, seed + 1, s2_variant, patient.brightness
    )
    yield _segment("A2", a2, beat.a2_s, level * patient.a2_loudness * setup.a2, plan)
    yield _segment("P2", p2, beat.p2_s, level * share * pulmonary * setup.p2, plan)


def _default_s2(seed: int) -> ModelBeat:
    """Without a model of its own, a patient borrows the typical S2 of one of the normal models."""
    names = [name for name in model_names() if name.startswith("normal")]
    model = shipped_model(names[seed % len(names)])
    return model.beats[model.typical]


def _segment(name: str, tone: Tone, peak_s: float, level: float, plan: BeatPlan) -> Segment:
    spectrum, share, rise_s = S1_GRAIN if name.endswith("1") else S2_GRAIN
    spectrum = spectrum._replace(fall_db_per_octave=spectrum.fall_db_per_octave + 12 * (1 - plan.patient.brightness))
    count = len(tone.wave)
    grain = noise(spectrum, count, plan.seed, plan.rng) * _grain_envelope(count, tone.peak, rise_s)
    label = true_label(peak_s, peak_s, name)
    return Segment(name, samples_in(peak_s) - tone.peak, level * (tone.wave + share * grain), SITE_GAINS[name], label)


@lru_cache(maxsize=256)
def _grain_envelope(count: int, peak: int, rise_s: float) -> Array:
    return with_ramps(impact_envelope((np.arange(count) - peak) / RATE_HZ + rise_s / 2, rise_s), 0.005, 0.02).astype(
        np.float32
    )
