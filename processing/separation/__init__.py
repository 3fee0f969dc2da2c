"""Source separation. docs/methods/separation.md explains the methods."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.annotations import Segmentation
from processing.errors import InputError
from processing.progress import Progress, no_progress
from processing.recording import Recording, Trace
from processing.separation import channels, diagnostics, duet, ica, iva, sequential, spectra
from processing.separation.localisation import default_sensors, located
from processing.separation.result import Concern, Histogram, Sensor, Separation, Span
from processing.separation.sequential.positions import find_stretches
from processing.separation.source_kinds import with_kinds
from processing.separation.valve_names import named

METHODS = ("ica", "iva", "sequential", "duet")
DOMAINS = ("time", "wavelet")
MASKS = ("soft", "hard")
FILTERED = Concern("The channels differ by delays and filters, and this method allows only for levels. Use IVA.")
SEQUENTIAL_NOTE = "This method is experimental: it has failed on every real patient that it was tried on."


@dataclass(frozen=True)
class Options:
    """The choices of `separate`. Each method ignores those of the others."""

    sources: int | None = None
    """None leaves their number to the method."""
    domain: str = "time"
    mask: str = "soft"
    stretches: tuple[Span, ...] = ()
    """Of one moving-sensor recording; found from the sound if there are none."""
    positions: int | None = None
    """How many stretches to find."""
    s2: bool = False
    """Take a set of S2s instead of whole stretches, and seek A2 and P2."""
    segmentation: Segmentation | None = None
    """Where the S2s of one recording are, if that is known already."""
    sites: tuple[str | None, ...] = ()
    """Of each channel or position; by default what their names tell."""
    sensors: tuple[Sensor | None, ...] = ()
    """Where each of those lies; by default at its site."""


def separate(
    recordings: Recording | Sequence[Recording],
    method: str | None = None,
    options: Options | None = None,
    *,
    progress: Progress = no_progress,
) -> Separation:
    """Separate the sources in several channels, or in the positions of a moving sensor.

    Parameters
    ----------
    recordings : a multichannel recording, several taken as channels, or those of a moving sensor
    method : one of `METHODS`; by default that of `default_method`
    options : the number of sources, the sensors' sites, and each method's own choices
    progress : called with the fraction done

    Returns
    -------
    The sources at the input's rate and scale, with a verdict on the method's assumptions.

    Raises
    ------
    InputError
        If the method or an option is unknown, or the channels are too few, too short or identical.
    """
    recordings, options = [recordings] if isinstance(recordings, Recording) else recordings, options or Options()
    method = method or default_method(channels.as_channels(recordings))
    for value, choices in ((method, METHODS), (options.domain, DOMAINS), (options.mask, MASKS)):
        if value not in choices:
            raise InputError(f"{value} is not one of {', '.join(choices)}")
    if method == "sequential":
        separation, sensors = _sequential(recordings, options, progress)
    else:
        separation, sensors = _simultaneous(recordings, method, options, progress)
    names = {"duet": ("domain", "mask"), "sequential": ("s2", "positions")}.get(method, ())
    separation = replace(separation, parameters={name: getattr(options, name) for name in ("sources", *names)})
    return located(separation, sensors, synthetic=all(each.synthetic for each in recordings))


def default_method(recording: Recording) -> str:
    """Choose the one of `METHODS` that suits a recording.

    That is `sequential` for one channel, `iva` where the paths delay or filter the sound, `duet` for channels at the
    auscultation sites, and otherwise `ica`.

    One channel leaves only `sequential`.
    """
    if len(recording.channels) == 1:
        return "sequential"
    if spectra.is_filtered(recording.channels, recording.rate_hz):
        return "iva"
    return "duet" if all(channels.sites_of(channels.names_of(recording))) else "ica"


def _placed(names: Sequence[str], options: Options) -> tuple[list[str | None], list[Sensor | None]]:
    for given in (options.sites, options.sensors):
        if given and len(given) != len(names):
            raise InputError(f"{len(given)} sites or sensors are given for {len(names)} channels or positions")
    sites = list(options.sites) or channels.sites_of(names)
    return sites, list(options.sensors) or default_sensors(sites)


def _simultaneous(
    recordings: Sequence[Recording], method: str, options: Options, progress: Progress
) -> tuple[Separation, list[Sensor | None]]:
    recording = channels.as_channels(recordings)
    kept, notes = channels.usable(recording)
    names, rate_hz = channels.names_of(recording), recording.rate_hz
    sites, sensors = _placed(names, options)
    mixtures = recording.channels[kept]
    sample = ica.excerpt(mixtures)
    eigenvalues, correlations = diagnostics.principal_axes(sample)[0], np.corrcoef(sample)
    if method in ("ica", "iva"):
        sources, concerns = (ica if method == "ica" else iva).unmix(mixtures, rate_hz, options.sources, progress)
        if not any(each.fatal for each in concerns):
            sources = with_kinds(sources, rate_hz)
        histograms: tuple[Histogram, ...] = ()
    else:
        unmixed = duet.unmix(
            mixtures, rate_hz, options.sources, domain=options.domain, mask=options.mask, progress=progress
        )
        sources, concerns = unmixed.sources, unmixed.concerns
        if not any(each.fatal for each in concerns):
            sources = named(sources, [sites[index] for index in kept], rate_hz)
        histograms = unmixed.histograms(sources)
    if method != "iva":
        unrelated = diagnostics.unrelated(diagnostics.closest_correlations(correlations).max())
        # One S2 is too short to tell a filter from two components that follow each other.
        filtered = recording.duration_s >= spectra.COUNTING_FRAME_S and spectra.is_filtered(mixtures, rate_hz)
        concerns = ([FILTERED] if filtered else unrelated) + list(concerns)
    if any(sites) and not options.sites and not any(map(channels.site_of, names)):
        notes.append("The channels name no sites, so they are taken as aortic, pulmonary, tricuspid and mitral.")
    separation = Separation(
        method,
        rate_hz,
        sources,
        tuple(names[index] for index in kept),
        eigenvalues,
        correlations,
        tuple(concerns),
        (*(recording.notes if len(recordings) > 1 else ()), *notes),
        histograms,
    )
    return separation, [sensors[index] for index in kept]


def _sequential(
    recordings: Sequence[Recording], options: Options, progress: Progress
) -> tuple[Separation, list[Sensor | None]]:
    first, notes = recordings[0], list[str]()
    if len(recordings) == 1 and (len(first.channels) == 1 or options.stretches):
        spans, at_one_site = _stretches_of(first, options)
        traces = [first.sound] * len(spans)
        names = tuple(f"{'S2' if at_one_site else 'position'} {number + 1}" for number in range(len(spans)))
    elif options.stretches or options.positions:
        raise InputError("stretches belong to one recording of one channel; here each is a position already")
    else:
        traces, names, notes = channels.as_positions(recordings)
        spans, at_one_site = [(0.0, trace.duration_s) for trace in traces], False
        if options.s2:
            spans = [_one_s2(trace, span, None) for trace, span in zip(traces, spans, strict=True)]
    separation = sequential.separate_stretches(
        traces, spans, names, sources=options.sources, s2s=options.s2, progress=progress
    )
    sensors = [None] * len(names) if at_one_site else _placed(names, options)[1]
    return replace(separation, notes=(*notes, *separation.notes, SEQUENTIAL_NOTE)), list(sensors)


def _stretches_of(recording: Recording, options: Options) -> tuple[list[Span], bool]:
    """The spans to unmix, and whether they are S2s from a sensor that never moved."""
    sound = recording.sound
    least = 2 if options.s2 else options.sources or 2
    spans = list(options.stretches) or find_stretches(sound, least=least, exactly=options.positions)
    if not options.s2:
        if not spans:
            raise InputError(
                "no move of the sensor was found, and the sequential method needs at least two positions; "
                "mark the stretches, or give a recording for each position"
            )
        return spans, False
    segmentation = options.segmentation or _segmentation(sound)
    if len(spans) > 1:
        return [_one_s2(sound, span, segmentation) for span in spans], False
    within = spans[0] if spans else (0.0, sound.duration_s)
    return sequential.s2_spans(sound, segmentation, within, sequential.MOST_S2S), True


def _one_s2(trace: Trace, span: Span, segmentation: Segmentation | None) -> Span:
    """A span that is too short for a beat is an S2 already."""
    if span[1] - span[0] < 2 * sequential.LONGEST_S2_S:
        return span
    return sequential.s2_spans(trace, segmentation or _segmentation(trace), span)[0]


def _segmentation(trace: Trace) -> Segmentation:
    from processing.segmentation import segment

    return segment(Recording(trace.samples[None], trace.rate_hz))
