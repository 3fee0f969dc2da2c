"""How bedside manoeuvres, postures and breathing change the heart and each kind of murmur.

The directions are those of the references in docs/methods/generator.md. The sizes are chosen to be audible.
"""

from typing import NamedTuple

from processing.synthesis.primitives import gain

NEARER_DB = 3.0


class Manoeuvre(NamedTuple):
    """A manoeuvre or a posture. `title` and `effect` are shown to the student."""

    title: str
    effect: str
    rate: float = 1.0
    """A factor on the heart rate."""
    held_breath: float | None = None
    """Quiet breathing swings from -0.5 (out) to 0.5 (in)."""
    filling: float = 0.0
    """How much fuller the left ventricle is, as the fraction of systole by which a prolapse comes later."""
    nearer: tuple[str, ...] = ()
    """Murmurs and extra sounds that arise at these sites gain `NEARER_DB`."""
    pressure: float = 1.0
    """A factor on the blood pressure."""


MANOEUVRES = {
    "rest": Manoeuvre("At rest", "Propped up, and breathing quietly."),
    "inspiration": Manoeuvre("Breathe in", "A deep breath draws more blood into the right heart.", held_breath=0.65),
    "valsalva": Manoeuvre(
        "Valsalva", "Straining keeps blood out: the ventricles shrink.", 1.15, -0.5, -0.2, pressure=0.88
    ),
    "squatting": Manoeuvre("Squat", "More blood returns, and the ventricles fill.", 0.92, None, 0.17, pressure=1.08),
    "standing": Manoeuvre("Stand", "Blood pools in the legs, and the ventricles shrink.", 1.12, None, -0.2),
    "handgrip": Manoeuvre("Handgrip", "Clenched fists raise the blood pressure.", 1.1, None, 0.08, pressure=1.2),
    "left-lateral": Manoeuvre(
        "Left side", "Lying on the left side brings the apex against the chest wall.", nearer=("MV", "axilla")
    ),
    "leaning-forward": Manoeuvre(
        "Lean forward",
        "Sitting forward, with the breath held out, brings the base of the heart nearer.",
        held_breath=-0.5,
        nearer=("AV", "PV", "Erb", "TV"),
    ),
    "lying-flat": Manoeuvre("Lie flat", "More blood returns, and the neck veins fill.", 0.96, None, 0.07),
}
POSTURES = ("squatting", "standing", "left-lateral", "leaning-forward", "lying-flat")


class Mechanism(NamedTuple):
    """How a kind of murmur changes with each manoeuvre, in dB. `inspiration` is from breathing out to in."""

    inspiration: float
    valsalva: float
    squatting: float
    standing: float
    handgrip: float
    left_lateral: float
    leaning_forward: float
    lying_flat: float
    stroke: float = 0.0
    """Loudness follows this power of the stroke volume: ejection murmurs grow after a pause, and leaks do not."""


MECHANISMS = {
    "flow": Mechanism(0, -9, 3, -7, -1, 0, -7, 3, stroke=1),
    "left-outflow": Mechanism(-2, -7, 3, -4, -2.5, 0, -1, 1, stroke=1),
    "left-leak": Mechanism(-2, -6, 3.5, -4, 5, 0, 0, 0),
    "left-filling": Mechanism(-3, -7, 3, -5, 3, 3, -4, 1),
    "right-outflow": Mechanism(4, -8, 3, -4, 0, 0, -2, 1, stroke=1),
    "right-heart": Mechanism(7, -8, 3, -5, 0, 0, -2, 2),
    "obstruction": Mechanism(-1, 7, -9, 6, -6, -1, -1, -3, stroke=1.5),
    "prolapse": Mechanism(0, 2, -2, 3, 0, 0, 0, -1),
    "venous": Mechanism(3, -18, -6, 5, 0, -24, 3, -24),
    "pulmonary-click": Mechanism(-12, 0, 0, 0, 0, 0, -3, 0),
    "friction": Mechanism(3, 0, 0, 2, 0, 0, 4, -3),
    "steady": Mechanism(0, 0, 0, 0, 0, 0, 0, 0),
}


def response(mechanism: str, site: str, manoeuvre: str, breath: float, stroke: float) -> float:
    """Return the factor on the amplitude of a murmur or an extra sound in one beat.

    Args:
        mechanism: A key of `MECHANISMS`.
        site: Where the sound arises.
        manoeuvre: A key of `MANOEUVRES`.
        breath: From -0.5, breathed out, to 0.5, breathed in.
        stroke: The beat's stroke volume, as a fraction of the usual.
    """
    changes = MECHANISMS[mechanism]
    held_db = 0.0 if manoeuvre in ("rest", "inspiration") else getattr(changes, manoeuvre.replace("-", "_"))
    held_db += NEARER_DB * (site in MANOEUVRES[manoeuvre].nearer)
    return gain(changes.inspiration * breath + held_db) * float(stroke**changes.stroke)
