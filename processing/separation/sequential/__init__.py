"""Separation with one sensor that is moved across the chest (Hedayioglu 2014, algorithm 3.1 and section 3.3.4)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.annotations import Segmentation, State
from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.progress import Progress, no_progress, part
from processing.recording import Trace
from processing.separation import diagnostics, ica
from processing.separation.result import Concern, Separation, Source, Span
from processing.separation.sequential.alignment import align, periodicity
from processing.separation.sequential.moving_split import fit_two_waves

SHORTEST_STRETCH_S = 0.03
LONGEST_STRETCH_S = 60.0
# In the thesis, mixtures that could be separated correlated above 0.74, and those that could not at most 0.52.
FAILING_MATCH, GOOD_MATCH = 0.55, 0.7
FAILING_PERIODICITY, GOOD_PERIODICITY = 0.65, 0.9
TWO_CYCLES_S = 2.5
FLAT_EIGENVALUES = 0.15  # the smallest over the largest; 0.16 to 0.40 in the thesis's failures
S2_REACH_S = 0.075
LONGEST_S2_S = 0.25
MOST_S2S = 6
LEAST_S2S_FOR_DELAYS = 4
# Delays are believed when they leave this share of what two sources without delays leave.
DELAYS_GAIN = 0.2
EXACT_MISFIT, GOOD_MISFIT, FAILING_MISFIT = 1e-5, 0.02, 0.1


def separate_stretches(
    traces: Sequence[Trace],
    spans: Sequence[Span],
    names: Sequence[str],
    *,
    sources: int | None = None,
    s2s: bool = False,
    progress: Progress = no_progress,
) -> Separation:
    """Align one span of each trace, and unmix them into `sources` sources; by default as many as are found.

    The traces share a sample rate, and `names` has one for each. With `s2s` each span holds one S2, and A2 and P2 are
    sought. Raises `InputError` for fewer spans than two or than `sources`, and for spans that are too short, silent or
    identical.
    """
    rate_hz = traces[0].rate_hz
    stretches = _stretches(traces, spans, names)
    single = all(_is_one_sound(each, rate_hz) for each in stretches)
    # One sound must not lose its ends to the alignment.
    margin = round(S2_REACH_S * rate_hz) if single else 0
    padded = [np.pad(each, margin) for each in stretches]
    starts, length = align(padded)
    progress(0.2)
    mixtures = np.stack([each[start : start + length] for each, start in zip(padded, starts, strict=True)])
    first, last = max(0, margin - starts[0]), min(length, margin + len(stretches[0]) - starts[0])
    if not np.ptp(mixtures, axis=1).all() or diagnostics.principal_axes(mixtures)[0][1] < diagnostics.ROUNDING_SHARE:
        raise InputError("the sound is identical at every position but for its level, so there is nothing to separate")
    eigenvalues, correlations = diagnostics.principal_axes(mixtures)[0], np.corrcoef(mixtures)
    found, concerns, notes = _unmix(mixtures, rate_hz, 2 if s2s else sources, single, part(progress, 0.2, 1))
    if not notes:
        repeating = [] if single else _not_repeating(stretches, rate_hz)
        concerns = _unlike(eigenvalues, correlations, names, repeating) + concerns
    found = tuple(replace(source, samples=source.samples[first:last]) for source in found)
    if single and len(found) == 2 and not any(each.fatal for each in concerns):
        found = _as_a2_and_p2(found)
        notes.append("The earlier component is taken as A2, which is wrong in a reversed split.")
    begins_s = [span[0] + (start + first - margin) / rate_hz for span, start in zip(spans, starts, strict=True)]
    return Separation(
        "sequential",
        rate_hz,
        found,
        tuple(names),
        eigenvalues,
        correlations,
        tuple(concerns),
        tuple(notes),
        stretches=tuple(spans),
        aligned=tuple((begin_s, begin_s + (last - first) / rate_hz) for begin_s in begins_s),
    )


def s2_spans(trace: Trace, segmentation: Segmentation, within: Span, count: int = 1) -> list[Span]:
    """Return windows on up to `count` consecutive S2s `within` a span. Raises `InputError` if it holds none.

    They are those of the most usual loudness, so that a knock is not taken.
    """
    spans = [
        (sound.centre_s - S2_REACH_S, sound.centre_s + S2_REACH_S)
        for sound in segmentation.sounds
        if sound.state == State.S2 and within[0] + S2_REACH_S <= sound.centre_s <= within[1] - S2_REACH_S
    ]
    if not spans:
        raise InputError(f"no S2 was found between {within[0]:.1f} s and {within[1]:.1f} s")
    levels = np.array([trace.between(*span).std() for span in spans])
    count = min(count, len(spans))
    first = int(np.convolve(np.abs(levels - np.median(levels)), np.ones(count), mode="valid").argmin())
    return spans[first : first + count]


def _stretches(traces: Sequence[Trace], spans: Sequence[Span], names: Sequence[str]) -> list[Array]:
    if len(spans) < 2:
        raise InputError("the sequential method needs at least two stretches")
    stretches = []
    for trace, (start_s, end_s), name in zip(traces, spans, names, strict=True):
        samples = trace.between(start_s, min(end_s, start_s + LONGEST_STRETCH_S))
        if len(samples) < max(SHORTEST_STRETCH_S * trace.rate_hz, 4 * len(spans)):
            raise InputError(f"the stretch of {name} is too short, or lies outside the recording")
        if not np.ptp(samples):
            raise InputError(f"the stretch of {name} is silent")
        # The median is the level between the sounds, so that silence can be added without a step.
        stretches.append(samples.astype(np.float64) - np.median(samples))
    return stretches


def _is_one_sound(stretch: Array, rate_hz: float) -> bool:
    energy = np.cumsum(np.square(stretch))
    first, last = np.searchsorted(energy, (0.03 * energy[-1], 0.97 * energy[-1]))
    return bool(last - first < LONGEST_S2_S * rate_hz)


def _unmix(
    mixtures: Array, rate_hz: float, sources: int | None, single: bool, progress: Progress
) -> tuple[tuple[Source, ...], list[Concern], list[str]]:
    """By ICA, unless two waves with delays explain much more. Only then is there a note."""
    centred = diagnostics.centred(mixtures)
    rest = float(diagnostics.principal_axes(centred / centred.std(axis=1, keepdims=True))[0][2:].sum())
    bursts = single or diagnostics.kurtosis(centred).min() > 1
    if bursts and sources in (None, 2) and LEAST_S2S_FOR_DELAYS <= len(mixtures) <= MOST_S2S and rest > EXACT_MISFIT:
        fit = fit_two_waves(mixtures, rate_hz)
        if fit.misfit < DELAYS_GAIN * rest and fit.misfit < GOOD_MISFIT:
            found = diagnostics.as_sources(fit.waves, fit.gains, rate_hz, fit.delays_ms)
            note = (
                "The two components move against each other from one stretch to the next, so each was fitted with "
                f"its own delays instead of by ICA. They explain {1 - fit.misfit:.1%} of the sound."
            )
            return diagnostics.strongest_first(found), [], [note]
    found, concerns = ica.unmix(mixtures, rate_hz, sources or (2 if single else None), progress)
    if single and len(found) == 2 and rest > GOOD_MISFIT:
        text = f"Two components leave {rest:.0%} of these sounds unexplained, so they are more than an A2 and a P2."
        concerns.insert(0, Concern(text, fatal=rest > FAILING_MISFIT))
    return found, concerns, []


def _not_repeating(stretches: Sequence[Array], rate_hz: float) -> list[Concern]:
    typical = float(np.median([periodicity(stretch, rate_hz) for stretch in stretches]))
    if typical >= GOOD_PERIODICITY:
        return []
    if np.median([len(stretch) for stretch in stretches]) <= TWO_CYCLES_S * rate_hz:
        return [Concern("The stretches are too short to show that the sound repeats, which the alignment relies on.")]
    text = (
        f"The sound does not repeat exactly (a stretch correlates {typical:.2f} with its own later beats), "
        "so one shift cannot align every beat."
    )
    return [Concern(text, fatal=typical < FAILING_PERIODICITY)]


def _unlike(eigenvalues: Array, correlations: Array, names: Sequence[str], earlier: list[Concern]) -> list[Concern]:
    """`earlier`, and what the aligned stretches add to them."""
    concerns = list(earlier)
    matches = diagnostics.closest_correlations(correlations)
    if (worst := float(matches.min())) < GOOD_MATCH:
        text = (
            f"Once aligned, {names[int(matches.argmin())]} correlates only {worst:.2f} with any other stretch, "
            "so they may not be mixtures of the same sources."
        )
        concerns.append(Concern(text, fatal=worst < FAILING_MATCH))
    if concerns and eigenvalues[-1] > FLAT_EIGENVALUES * eigenvalues[0]:
        concerns.append(Concern("No eigenvalue is small: there seem to be more sources than positions."))
    return concerns


def _as_a2_and_p2(sources: Sequence[Source]) -> tuple[Source, ...]:
    def middle(source: Source) -> float:
        return float(np.average(np.arange(len(source.samples)), weights=np.square(source.samples)))

    return tuple(replace(each, name=name) for each, name in zip(sorted(sources, key=middle), ("A2", "P2"), strict=True))
