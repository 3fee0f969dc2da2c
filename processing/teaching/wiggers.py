"""What a Wiggers diagram shows around one beat: which curves, the shaded gradients, and when each valve is open."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from processing.dsp.arrays import Array
from processing.synthesis import findings_of
from processing.synthesis.pressures import LEFT, RIGHT, HeartSide
from processing.teaching.excerpt import ExcerptBeat

TOPS_MMHG = (40, 80, 160, 200, 240, 320)  # few, so that the axis seldom moves


class ShadedGradient(NamedTuple):
    """The area between two pressure curves while a murmur lasts."""

    times_s: Array
    upper_mmhg: Array
    lower_mmhg: Array


class OpenValve(NamedTuple):
    """The time for which one valve is open."""

    name: str
    opens_s: float
    closes_s: float


class DiagramContent(NamedTuple):
    """The pressure curves by name, the murmurs' gradients, and the valves' open times."""

    times_s: Array
    mmhg: Mapping[str, Array]
    shadings: list[ShadedGradient]
    open_valves: list[OpenValve]
    """Of both sides, since the right heart's explain a split."""


class DiagramScales(NamedTuple):
    """The extents of a diagram's time and pressure axes."""

    span_s: float
    """After the start of S1."""
    top_mmhg: int


def side_shown(beat: ExcerptBeat) -> HeartSide:
    """Return the side where the first murmur arises. Without one, it is the left unless P2 is loud."""
    if gradients := beat.pressures.gradients:
        return RIGHT if gradients[0].upstream in RIGHT else LEFT
    return RIGHT if "loud-p2" in findings_of(beat.plan.patient) else LEFT


def curves_shown(beat: ExcerptBeat) -> tuple[str, ...]:
    """Return that side's three curves, and any other that a murmur's blood flows from or to."""
    side = side_shown(beat)
    ends = (name for each in beat.pressures.gradients for name in (each.upstream, each.downstream))
    return tuple(dict.fromkeys((side.ventricle, side.atrium, side.artery, *ends)))


def scales_for(beat: ExcerptBeat, recent: Sequence[ExcerptBeat]) -> DiagramScales:
    """Return axes that hold `beat`, and those of the `recent` beats that are of the same patient."""
    patient, names = beat.plan.patient, curves_shown(beat)
    same = [beat, *(each for each in recent if each.plan.patient is patient)]
    highest_mmhg = max(float(each.pressures.mmhg[name].max()) for each in same for name in names)
    top_mmhg = next((top for top in TOPS_MMHG if top >= highest_mmhg), TOPS_MMHG[-1])
    # An irregular rhythm needs room for its pauses.
    span_s = 60 / patient.heart_rate_bpm * (1.08 if patient.rhythm in ("sinus", "complete-block") else 1.5)
    return DiagramScales(span_s, top_mmhg)


def diagram_content(beats: Sequence[ExcerptBeat]) -> DiagramContent:
    """Join consecutive beats. A murmur's shading may run on into the next one."""
    pressures = [beat.pressures for beat in beats]
    times_s = np.concatenate([each.times_s for each in pressures])
    mmhg = {name: np.concatenate([each.mmhg[name] for each in pressures]) for name in pressures[0].mmhg}
    shadings = []
    for gradient in (gradient for each in pressures for gradient in each.gradients):
        inside = (gradient.start_s <= times_s) & (times_s <= gradient.end_s)
        upper, lower = mmhg[gradient.upstream][inside], mmhg[gradient.downstream][inside]
        shadings.append(ShadedGradient(times_s[inside], np.maximum(upper, lower), lower))
    open_valves = []
    for side in (LEFT, RIGHT):
        open_valves += [OpenValve(side.outflow_valve, *each.valves[side.outflow_valve]) for each in pressures]
        inflows = [each.valves[side.inflow_valve] for each in pressures]
        spans_s = [(one.opens_s, after.closes_s) for one, after in pairwise(inflows)]
        spans_s.append((inflows[-1].opens_s, beats[-1].plan.beat.end_s))
        open_valves += [OpenValve(side.inflow_valve, *span_s) for span_s in spans_s]
    return DiagramContent(times_s, mmhg, shadings, open_valves)
