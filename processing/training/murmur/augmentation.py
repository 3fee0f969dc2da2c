"""Random views of one recording: other beats, another segmenter, stethoscope and room, and added murmurs."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from processing.dsp.arrays import Float32
from processing.preprocessing.normalization import ANALYSIS_RATE_HZ
from processing.screening.murmur.beat_alignment import MOMENTS, Beats, beat_power
from processing.screening.murmur.beat_template import BeatTemplate, beat_template
from processing.screening.murmur.network import DIASTOLIC, DOUBT, SYSTOLIC
from processing.segmentation.neural.features import BANDS, CENTRES_HZ, band_power, filter_bank
from processing.training import devices
from processing.training.example import log_uniform, wander
from processing.training.murmur.examples import UNKNOWN, MurmurExample
from processing.training.murmur.synthetic import FEWEST_BEATS, Generated, SyntheticOverlay, add_audible, median_beat
from processing.training.non_cardiac import non_cardiac_sound

MOST_BEATS = 32
# This share of the views is a clip of fewer beats still.
CLIP_SHARE = 0.1
# Of the views of a real heart with no murmur, these shares get a generated murmur and an extra sound.
MURMUR_SHARES = {"circor": 0.17, "a": 0.35, "b": 0.35, "c": 0.35, "e": 0.35, "f": 0.35}
EXTRA_SOUND_SHARE = 0.1
NOISES = 150
# An added murmur's peak against the heart sounds' peak. Fainter systolic ones pass as normal in CirCor.
LEVELS_DB = {SYSTOLIC: (-21, 4), DIASTOLIC: (-30, 0)}
# Shares of the harsh views that pass through automatic gain control, and through a random chain of devices.
GAIN_CONTROL_SHARE, DEVICE_SHARE = 0.17, 0.14
# Teaching clips often repeat one beat.
LOOPED_SHARE = 0.2


class Viewer:
    """Draws augmented copies (views) of a recording, as beat templates with their targets."""

    def __init__(self, rng: Generator, generated: Generated | None) -> None:
        """Without `generated`, no generated sound is added but steady noise."""
        self.rng, self.generated = rng, generated
        self.banks = [filter_bank(pitch) for pitch in np.geomspace(0.8, 1.25, 15)]
        self.high_passes = [
            signal.butter(order, corner_hz, "highpass", fs=ANALYSIS_RATE_HZ, output="sos")
            for order in (1, 2, 4)
            for corner_hz in (25, 32, 60, 80, 110, 150)
        ]
        self.white = band_power(rng.standard_normal(200_000, dtype=np.float32))
        self.noises = [
            band_power(non_cardiac_sound(rng, number).samples) for number in range(NOISES if generated else 0)
        ]

    def view(self, example: MurmurExample) -> tuple[BeatTemplate, Float32]:
        """Draw one view of `example`, and return its template and targets.

        Two views in five keep the stethoscope and the room as they were.
        """
        rng, targets = self.rng, example.targets.copy()
        harsh = rng.random() < 0.6
        beats = self._some_beats(example.beats)
        power = self._read(example, beats, harsh=harsh)
        if example.source == "generated" and rng.random() < LOOPED_SHARE:
            power[1:] = power[0]
        peak = float(median_beat(power.sum(axis=2)).max()) + 1e-20
        murmur = None
        if self.generated and example.source != "generated":
            if rng.random() < EXTRA_SOUND_SHARE:
                power += self._lay(self._choose(self.generated.extra_sounds), len(beats), peak, (-20, 0))
            if not targets[[SYSTOLIC, DIASTOLIC]].any() and rng.random() < MURMUR_SHARES[example.source]:
                overlay = self._choose(self.generated.murmurs)
                levels_db = LEVELS_DB[SYSTOLIC if overlay.targets[SYSTOLIC] else DIASTOLIC]
            elif targets[SYSTOLIC] == 1 and rng.random() < 0.06:
                overlay = self._choose([each for each in self.generated.murmurs if not each.targets[SYSTOLIC]])
                levels_db = LEVELS_DB[DIASTOLIC]
            else:
                overlay = None
            if overlay:
                murmur = overlay, self._lay(overlay, len(beats), peak, levels_db)
        response = np.ones(BANDS, np.float32)
        if harsh:
            targets[DOUBT] = UNKNOWN if self._add_noise(power, peak) and not targets[DOUBT] else targets[DOUBT]
            response = self._response()
            power *= response
            if rng.random() < 0.5:
                power += self._piece(self.white, len(beats)) * float(power.mean()) * 10 ** rng.uniform(-6, -2)
        if murmur:
            add_audible(targets, murmur[0].targets, murmur[1] * response, power)
            power += murmur[1] * response
        if harsh and rng.random() < 0.1:
            # A phone's automatic gain, or a stethoscope's noise gate.
            total = power.sum(axis=2, keepdims=True)
            power *= (total / (float(total.mean()) + 1e-20) + 1e-3) ** rng.uniform(-0.4, 0.4)
        return beat_template(power, beats * log_uniform(rng, 0.8, 1.3)), targets

    def _some_beats(self, beats: Beats) -> Beats:
        """A run of beats, with the centres where another segmenter or a person might put them."""
        rng = self.rng
        count = min(len(beats), MOST_BEATS)
        count = int(rng.integers(min(count, max(FEWEST_BEATS, count // 3)), count + 1)) if rng.random() < 0.6 else count
        if rng.random() < CLIP_SHARE:
            count = int(rng.integers(1, FEWEST_BEATS))
        first = rng.integers(len(beats) - count + 1)
        s1_s, s2_s = rng.normal(-0.003, 0.008, 2) * rng.choice((0.5, 1, 1.5))
        scatter_s = rng.normal(0, rng.uniform(0, 0.008), (count, 3))
        moved: Beats = beats[first : first + count] + np.array((s1_s, s2_s, s1_s)) + scatter_s
        return moved

    def _read(self, example: MurmurExample, beats: Beats, *, harsh: bool) -> Float32:
        rng = self.rng
        first, stop = np.rint((beats[[0, -1], [0, 2]] + (-0.5, 0.5)) * ANALYSIS_RATE_HZ).astype(int).clip(0)
        samples, device = example.recording.sound.samples[first:stop], rng.random() if harsh else 1.0
        if harsh and rng.random() < 0.35:
            samples = signal.sosfilt(self.high_passes[rng.integers(len(self.high_passes))], samples).astype(np.float32)
        if device < GAIN_CONTROL_SHARE:
            samples = devices.gain_control(rng, samples)
        elif device < GAIN_CONTROL_SHARE + DEVICE_SHARE:
            samples = devices.random_device(rng, samples)
        elif harsh and rng.random() < 0.14:
            samples = devices.overdrive(rng, samples)
        return beat_power(samples, beats - first / ANALYSIS_RATE_HZ, self.banks[rng.integers(len(self.banks))])

    def _choose(self, overlays: list[SyntheticOverlay]) -> SyntheticOverlay:
        return overlays[self.rng.integers(len(overlays))]

    def _lay(self, overlay: SyntheticOverlay, beats: int, peak: float, levels_db: tuple[float, float]) -> Float32:
        """An overlay at another pitch, colour and level, a little earlier or later, and uneven from beat to beat."""
        rng = self.rng
        power = np.roll(
            overlay.power[rng.permutation(beats) % len(overlay.power)], rng.choice((-1, 0, 0, 0, 1)), axis=1
        )
        power = power[:, :, np.clip(np.arange(BANDS) + rng.integers(-1, 3), 0, BANDS - 1)]
        power *= 10 ** (0.6 * wander(rng, BANDS, 3) + rng.uniform(-1.2, 0.2) * np.linspace(-1, 1, BANDS))
        power *= np.exp(rng.normal(0, rng.uniform(0, 0.6), (beats, 1, 1)) + 0.5 * wander(rng, MOMENTS, 8)[:, None])
        level = peak * 10 ** (rng.uniform(*levels_db) / 10)
        scaled: Float32 = power * np.float32(level / (float(power.mean(axis=0).sum(axis=1).max()) + 1e-20))
        return scaled

    def _add_noise(self, power: Float32, peak: float) -> bool:
        if self.rng.random() > 0.4:
            return False
        if self.noises:
            noise = self._piece(self.noises[self.rng.integers(len(self.noises))], len(power))
        else:
            noise = self._piece(self.white * (CENTRES_HZ ** -self.rng.uniform(0, 4)).astype(np.float32), len(power))
        power += noise * (peak / BANDS * 10 ** self.rng.uniform(-4, -1.3))
        return True

    def _piece(self, noise: Float32, beats: int) -> Float32:
        """With a mean of 1. Each beat starts anywhere, so that no noise keeps time with the heart."""
        starts = self.rng.integers(len(noise) - 2 * MOMENTS, size=(beats, 1))
        piece: Float32 = noise[starts + 2 * np.arange(MOMENTS)]
        return piece / (float(piece.mean()) + 1e-20)

    def _response(self) -> Float32:
        rng = self.rng
        decibels = 8 * wander(rng, BANDS, int(rng.integers(1, 6))) + rng.normal(0, 10) * np.linspace(-1, 1, BANDS)
        response = 10 ** (decibels / 10)
        if rng.random() < 0.25:
            response /= 1 + (CENTRES_HZ / log_uniform(rng, 200, 700)) ** rng.choice((4, 8, 16))
        return np.asarray(response, dtype=np.float32)
