"""Measuring a generated recording as a listener would: from its samples, knowing only where S1 and S2 are."""

from functools import cache

import numpy as np
from scipy.signal import find_peaks

from processing.chest import ALL_SITES
from processing.dsp.analytic import analytic_signal
from processing.synthesis import synthesize
from processing.synthesis.primitives import RATE_HZ

BINS = 10


@cache
def heard(name, **how):
    return synthesize(name, seed=1, duration_s=14, **how)


def envelope(samples, low_hz=0, high_hz=1000):
    frequency_hz = np.fft.rfftfreq(len(samples), 1 / RATE_HZ) + 1e-9
    shape = 1 / (1 + (low_hz / frequency_hz) ** 6) / (1 + (frequency_hz / high_hz) ** 6)
    return np.abs(analytic_signal(np.fft.irfft(np.fft.rfft(samples) * shape, len(samples)), padded=True))


@cache
def outline(made, low_hz=0, high_hz=1000):
    return envelope(made.recording.sound.samples, low_hz, high_hz)


def between(samples, start_s, end_s):
    return samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def whole_beats(made):
    return made.beats[:-1]


def levels(made, phase):
    """In each beat, the typical level between the sounds. A click is too short to count."""
    spans = {
        "systolic": lambda beat: (beat.s1.end_s, beat.s2.start_s - 0.04),
        "diastolic": lambda beat: (beat.s2.end_s, beat.end_s - 0.03),
    }
    return np.array([np.percentile(between(outline(made, 75), *spans[phase](b)), 70) for b in whole_beats(made)])


def level(made, phase):
    return np.median(levels(made, phase))


def loudest_site(name, phase):
    return max(ALL_SITES, key=lambda site: level(heard(name, site=site), phase))


def murmur_profile(made, phase, first="m1_s"):
    """The murmur's loudness in each tenth of systole (M1 to A2), of diastole, or of the whole beat, peaking at 1."""
    spans = {
        "systolic": lambda beat: (getattr(beat, first), beat.a2_s),
        "diastolic": lambda beat: (beat.a2_s, beat.end_s + 0.02),
        "continuous": lambda beat: (beat.start_s, beat.end_s),
    }
    power = made.track(f"{phase} murmur") ** 2
    tenths = [
        [part.mean() for part in np.array_split(between(power, *spans[phase](b)), BINS)] for b in whole_beats(made)
    ]
    profile = np.sqrt(np.mean(tenths, axis=0))
    return profile / profile.max()


def peaks(made, component, low_hz=0):
    """The height of the sound at M1, T1, A2 or P2 in each beat."""
    times_s = [getattr(beat, f"{component.lower()}_s") for beat in whole_beats(made)]
    return np.array([between(outline(made, low_hz), time_s - 0.004, time_s + 0.004).max() for time_s in times_s])


def peak(made, component):
    return np.median(peaks(made, component))


def sound_after(made, anchor, first_ms, last_ms, band=(0, 1000)):
    """The delay in ms of the loudest moment in a window after M1 or A2, and how many times it tops the quiet."""
    times_s = [getattr(beat, f"{anchor.lower()}_s") for beat in whole_beats(made)[1:]]
    count = round((last_ms - first_ms) * RATE_HZ / 1000)
    windows = [between(outline(made, *band), time_s + first_ms / 1000, time_s + 1)[:count] for time_s in times_s]
    typical = np.median(windows, axis=0)
    return first_ms + 1000 * typical.argmax() / RATE_HZ, typical.max() / np.percentile(outline(made, *band), 25)


def splits_ms(made):
    """Breathing out and breathing in: from the tallest spike of S2 to the next, negative if the smaller comes first."""
    found = []
    for beat in whole_beats(made):
        spikes = between(outline(made, 180), beat.s2.start_s - 0.03, beat.s2.end_s + 0.03)
        first = spikes.argmax()
        is_peak = np.isin(np.arange(len(spikes)), find_peaks(spikes)[0])
        apart = np.where(is_peak & (np.abs(np.arange(len(spikes)) - first) > 0.009 * RATE_HZ), spikes, 0)
        found.append(1000 * (apart.argmax() - first) / RATE_HZ if apart.max() > 0.2 * spikes.max() else 0)
    breath, found = np.array([beat.breath for beat in whole_beats(made)]), np.array(found)
    return np.median(found[breath < -0.3]), np.median(found[breath > 0.3])


def intervals_s(made):
    """From one S1's loudest moment to the next."""
    starts_s = [
        beat.start_s + between(outline(made), beat.start_s, beat.s1.end_s).argmax() / RATE_HZ for beat in made.beats
    ]
    return np.diff(starts_s)


def track_db(made, track):
    """The energy of one component, or of one of the generator's groups of them."""
    return 10 * np.log10(np.mean(np.square(made.track(track), dtype=float)))


def diaphragm_db(name, track, seed):
    """How much a component gains on S2 when the bell is changed for the diaphragm."""
    bell, diaphragm = (synthesize(name, seed=seed, duration_s=4, chestpiece=each) for each in ("bell", "diaphragm"))
    return track_db(diaphragm, track) - track_db(diaphragm, "S2") - track_db(bell, track) + track_db(bell, "S2")
