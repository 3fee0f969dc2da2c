"""Changes to the band powers of a stretch: softer sounds, another pitch range, and noise."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from processing.annotations import State
from processing.dsp.arrays import Array, Indices
from processing.dsp.runs import runs
from processing.dsp.smoothing import moving_average
from processing.segmentation.neural import features
from processing.segmentation.neural.features import BANDS, Frames
from processing.training.example import Example, log_uniform, wander

LONGEST_STRETCH_FRAMES = 1024


def soften(rng: Generator, power: Frames, states: Indices) -> None:
    """Make S1 or S2 louder, fainter or absent in `power`, in place, throughout or from beat to beat."""
    sounds = runs(states == (State.S1 if rng.random() < 0.45 else State.S2))
    level_db = rng.uniform(-14, 6) if rng.random() < 0.88 else rng.uniform(-35, -14)
    _amplify(power, sounds, level_db + rng.choice((0, 4, 7)) * rng.standard_normal(len(sounds)))


def weaken_early_beats(rng: Generator, power: Frames, states: Indices) -> None:
    """Change the sounds of premature beats in `power`, in place. `states` holds each frame's `State`.

    A beat that comes early ejects little, so its S2 is faint or absent. Its S1 may be of any loudness.
    """
    diastoles = runs(states == State.DIASTOLE)
    lengths = diastoles[:, 1] - diastoles[:, 0]
    early = diastoles[lengths < 0.4 * np.quantile(lengths, 0.8), 1] if len(lengths) else lengths
    for state, level_db in ((State.S1, rng.uniform(-8, 6)), (State.S2, rng.uniform(-22, 0))):
        sounds = runs(states == state)
        following = np.searchsorted(sounds[:, 0], early)
        sounds = sounds[following[following < len(sounds)]]
        _amplify(power, sounds, np.full(len(sounds), level_db))


def _amplify(power: Frames, spans: Indices, levels_db: Array) -> None:
    """The background stays as it is."""
    quiet = np.sort(power[::4], axis=0)[len(power) // 10]
    decibels = np.zeros(len(power))
    for (start, stop), level_db in zip(spans, levels_db, strict=True):
        decibels[max(start - 2, 0) : stop + 2] = level_db
    gain = 10 ** (moving_average(decibels, 3) / 10)
    power += np.maximum(power - 2 * quiet, 0) * (gain[:, None] - 1).astype(np.float32)


def raise_pitch(rng: Generator, power: Frames) -> Frames:
    """Spread the lower bands over the upper ones, as a manikin or a clip made for small loudspeakers does."""
    sources = np.linspace(rng.uniform(-5, 1), rng.uniform(6, 15), BANDS).clip(0)
    weights = np.maximum(1 - np.abs(np.arange(BANDS)[:, None] - sources), 0).astype(np.float32)
    level = power.mean(axis=0) + 1e-20
    raised: Frames = (power / level) @ weights * np.sqrt(level @ weights * level.mean())
    return raised


class Noise:
    """The band powers of sounds to lay over a stretch."""

    def __init__(self, rng: Generator, sounds: Sequence[Example]) -> None:
        powers = (features.band_power(sound.samples) for sound in sounds)
        # A short clip repeats.
        self.powers = [np.resize(each, (max(len(each), LONGEST_STRETCH_FRAMES + 200), BANDS)) for each in powers]
        white = features.band_power(rng.standard_normal(400_000, dtype=np.float32))
        self.white_spectrum = white.mean(axis=0) / white.mean(axis=0).sum()
        self.white = white / white.mean(axis=0)

    def grain(self, rng: Generator, frames: int) -> Frames:
        """Draw steady noise with a mean power of 1 in every band."""
        start = rng.integers(len(self.white) - frames)
        grain: Frames = self.white[start : start + frames]
        return grain

    def piece(self, rng: Generator, frames: int) -> Frames:
        """Draw a piece of one of the sounds, with a mean total power of 1."""
        noise = self.powers[rng.integers(len(self.powers))]
        start = rng.integers(len(noise) - frames)
        piece: Frames = noise[start : start + frames]
        return piece / (float(piece.mean()) * BANDS + 1e-12)

    def add(self, rng: Generator, power: Frames) -> None:
        """Add to `power` in place, each at random: a sound throughout, hiss, a loud burst, and changing contact."""
        level = float(power.mean()) * BANDS
        if rng.random() < 0.33:
            power += self.piece(rng, len(power)) * level * 10 ** (-rng.uniform(-2, 30) / 10)
        if rng.random() < 0.25:
            power += self.grain(rng, len(power)) * self.white_spectrum * level * 10 ** (-rng.uniform(-2, 50) / 10)
        if rng.random() < 0.15:
            start, length = rng.integers(len(power)), int(log_uniform(rng, 10, 120))
            burst = power[start : start + length]
            burst += self.piece(rng, len(burst)) * level * 10 ** rng.uniform(-0.5, 1.7)
        if rng.random() < 0.25:
            power *= np.exp(rng.uniform(0, 2) * wander(rng, len(power), int(rng.integers(1, 8))))[:, None]

    def add_sample_hiss(self, rng: Generator, power: Frames, states: Indices) -> None:
        """Add to `power`, in place, a hiss that follows the cycle in `states`.

        A simulator plays recorded samples, each with its own hiss. So the hiss stops and starts in every cycle.
        """
        starts = np.append(0, runs(states == State.S1)[:, 0])
        since_s1 = np.arange(len(power)) - starts[np.searchsorted(starts, np.arange(len(power)), "right") - 1]
        playing = np.ones(len(power), np.float32)
        for first in rng.uniform(0.1, 1, rng.integers(1, 5)) * np.diff(starts).max(initial=1):
            playing[(since_s1 >= first) & (since_s1 < first + log_uniform(rng, 4, 30))] = 0
        playing[states % 2 == 1] = 1
        levels_db = np.linspace(rng.uniform(-25, -3), rng.uniform(-12, 12), BANDS)
        levels = (power.mean(axis=0) * 10 ** (levels_db / 10)).astype(np.float32)
        power += self.grain(rng, len(power)) * levels * np.convolve(playing, (0.2, 0.6, 0.2), "same")[:, None]

    def add_knocks(self, rng: Generator, power: Frames) -> None:
        """Add the knocks of fingers on the chestpiece to `power`, in place.

        They are short clicks at random times, as loud as the heart sounds and often in pairs.
        """
        loud, frames = np.quantile(power, 0.95, axis=0), np.arange(len(power))
        centres = rng.uniform(0, len(power), rng.poisson(len(power) * log_uniform(rng, 0.003, 0.02)))
        for centre in (*centres, *(centres[::2] + rng.uniform(4, 14, len(centres[::2])))):
            knock = np.exp(-0.5 * ((frames - centre) / rng.uniform(1.3, 2.5)) ** 2) * log_uniform(rng, 0.1, 3)
            falls = 1 / (1 + np.exp(np.arange(BANDS) - rng.uniform(5, 20)))
            power += np.outer(knock, loud * falls).astype(np.float32)

    def cover_bands(self, rng: Generator, power: Frames, *, low: bool) -> None:
        """Mask with noise, in place, the bands outside a range: those under it if `low`, and perhaps those over it."""
        first = rng.uniform(2, 10) if low else -5
        last = first + rng.uniform(6, 12) if low and rng.random() < 0.25 else 25 if low else rng.uniform(4, 13)
        outside = np.maximum(first - np.arange(BANDS), np.arange(BANDS) - last)
        ratio_db = np.clip(outside * rng.uniform(3, 12), -rng.uniform(5, 30), rng.uniform(6, 25))
        noise = self.grain(rng, len(power)).copy()
        for _ in range(rng.integers(3)):
            piece = self.piece(rng, len(power))
            noise += piece / (piece.mean(axis=0) + 1e-12) * log_uniform(rng, 0.2, 3)
        if low:
            # Handling thumps in the rumble are where a real chest has its heart sounds.
            for centre in rng.integers(len(power), size=rng.poisson(len(power) * rng.choice((0, 0.005, 0.02)))):
                thump = np.exp(-0.5 * ((np.arange(len(power)) - centre) / rng.uniform(1.5, 5)) ** 2)
                noise += (thump * log_uniform(rng, 3, 60)).astype(np.float32)[:, None]
        power += noise * (power.mean(axis=0) / noise.mean(axis=0) * 10 ** (ratio_db / 10)).astype(np.float32)
