"""Where on the chest one listens, and what a file's name tells of it.

Positions are in cm on an adult, from the midline at the fourth intercostal space: x towards the patient's left
(the viewer's right), y towards the head.
"""

import re
from typing import NamedTuple


class Site(NamedTuple):
    """An auscultation site: its name, its anatomical landmark in words, and its position."""

    name: str
    where: str
    x_cm: float
    y_cm: float


SITES = {
    "AV": Site("Aortic", "second space, at the right edge of the sternum", -3.0, 6.2),
    "PV": Site("Pulmonary", "second space, at the left edge of the sternum", 3.0, 6.2),
    "TV": Site("Tricuspid", "fourth to fifth space, at the left edge of the sternum", 2.6, -1.2),
    "MV": Site("Mitral", "the apex: fifth space, below the middle of the left collarbone", 9.0, -3.8),
}
RADIATION_SITES = {
    "neck": Site("Neck", "over the right carotid artery", -2.9, 16.6),
    "axilla": Site("Axilla", "the left armpit", 14.2, 2.6),
}
EXTRA_SITES = RADIATION_SITES | {
    "Erb": Site("Erb's point", "third space, at the left edge of the sternum", 2.8, 2.5),
    "left-clavicle": Site("Left subclavicular", "under the left collarbone", 7.0, 10.0),
    "right-clavicle": Site("Right subclavicular", "under the right collarbone", -7.0, 10.0),
}
ALL_SITES = SITES | EXTRA_SITES
SITE_NAMES = {code: site.name for code, site in ALL_SITES.items()} | {"Phc": "Other"}
"""Where the stethoscope lay, in the order of an examination. The codes of `SITES`, and `Phc`, are CirCor's."""

POSTURES = {
    "supine": "Supine",
    "left-lateral": "Left lateral",
    "sitting": "Sitting",
    "sitting-forward": "Sitting forward",
    "standing": "Standing",
    "squatting": "Squatting",
}
BEDSIDE_MANOEUVRES = {
    "held-expiration": "Held expiration",
    "held-inspiration": "Held inspiration",
    "valsalva": "Valsalva",
    "handgrip": "Handgrip",
    "leg-raise": "Leg raise",
    "after-exercise": "After exercise",
}

_SITE_CODES = {code.lower(): code for code in SITE_NAMES}
_PATIENT_AND_SITE = re.compile(rf"(.+)_({'|'.join(SITE_NAMES)})(?:_\d+)?", re.IGNORECASE | re.ASCII)


def patient_and_site(stem: str) -> tuple[str, str | None]:
    """Parse a file's stem, such as `44514_AV_2`, into the patient and a key of `SITE_NAMES`.

    Any other stem is returned whole as the patient, with None for the site.
    """
    match = _PATIENT_AND_SITE.fullmatch(stem)
    return (match[1], _SITE_CODES[match[2].lower()]) if match else (stem, None)
