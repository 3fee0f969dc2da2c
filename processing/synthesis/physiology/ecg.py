"""A schematic lead II that keeps time with the sound. It shows the rhythm, and is not meant for diagnosis."""

from collections.abc import Iterator

import numpy as np

from processing.dsp.arrays import Array
from processing.synthesis.physiology.beat import QRS_LEAD_S, BeatPlan
from processing.synthesis.primitives import RATE_HZ, NoiseSpectrum, noise, samples_in, times, with_ramps

# Each wave as its height in mV, its time after the start of QRS, and its standard deviation in seconds.
NARROW = ((-0.1, 0.008, 0.005), (1.1, 0.032, 0.009), (-0.22, 0.058, 0.007))
ECTOPIC = ((1.3, 0.05, 0.022), (-0.5, 0.115, 0.02))
# Each kind's waves, and the height of its T wave. A left block has a broad, notched R; a right block, a slurred S.
COMPLEXES = {
    "narrow": (NARROW, 0.28),
    "left-bundle-block": (((0.8, 0.045, 0.019), (0.85, 0.1, 0.021)), -0.3),
    "right-bundle-block": ((*NARROW[:2], (-0.38, 0.095, 0.022)), 0.28),
}
P_WAVE = (0.14, 0.045, 0.02)
FIBRILLATION = NoiseSpectrum(5, 8, 24)
JOIN_S = 0.03


def ecg_waves(plan: BeatPlan) -> Iterator[tuple[int, Array]]:
    """Yield each wave of one beat's ECG: the index of its first sample at `RATE_HZ`, and its samples in mV."""
    beat = plan.beat
    qrs_s = beat.start_s - QRS_LEAD_S
    qrs_waves, t_mv = (ECTOPIC, -0.4) if beat.ectopic else COMPLEXES[plan.patient.qrs]
    # The T wave ends as the aortic valve closes.
    t_wave = (t_mv, beat.a2_s - qrs_s - 0.08 * plan.time_scale, 0.04 * plan.time_scale)
    waves = [*qrs_waves, t_wave]
    waves += [(P_WAVE[0], start_s - qrs_s + P_WAVE[1], P_WAVE[2]) for start_s in plan.atrial_s]
    for height_mv, after_s, width_s in waves:
        wave = height_mv * np.exp(-0.5 * np.square(times(8 * width_s) / width_s - 4))
        yield samples_in(qrs_s + after_s - 4 * width_s), wave
    if plan.patient.rhythm == "atrial-fibrillation":
        count = round((beat.end_s - beat.start_s + JOIN_S) * RATE_HZ)
        flutter = 0.03 * noise(FIBRILLATION, count, plan.seed, plan.rng)
        yield samples_in(beat.start_s), with_ramps(flutter, JOIN_S, JOIN_S)
