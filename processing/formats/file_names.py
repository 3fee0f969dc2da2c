"""The patient, the auscultation site and the posture in a file's name, as people spell them."""

import re
from typing import NamedTuple

from processing.chest import SITE_NAMES

_GAP = r"[\s_.,-]"
_SITE_SPELLINGS = {
    "AV": r"av|ao|aor|aort|aortic|aorta|aortal|aortique|a[oó]rtico|r\.?usb|ursb|2ric?s|rsb2",
    "PV": r"pv|pul|pulm|pulmonary|pulmonic|pulmonal|pulmonaire|pulmonar|l\.?usb|ulsb|2lic?s|lsb2",
    "TV": r"tv|tri|tric|tricusp|tricuspid|tricuspide|tricúspide|tri[ck]uspidal|llsb|lsb4|4lic?s",
    "MV": r"mv|mit|mitr|mitral|mitrale|apex|apical",
    "Erb": rf"erb(?:['’]?s)?(?:{_GAP}?point)?|lmsb|mlsb|3lic?s",
    "neck": r"neck|carotids?",
    "axilla": r"axilla|axillary|armpit",
    "left-clavicle": rf"left{_GAP}?(?:clavicle|(?:sub|infra)clavicular)",
    "right-clavicle": rf"right{_GAP}?(?:clavicle|(?:sub|infra)clavicular)",
    "Phc": r"phc",
}
_POSTURE_SPELLINGS = {
    "left-lateral": rf"left{_GAP}?lat(?:eral)?(?:{_GAP}?decubitus)?|lld|llp|decubitus",
    "sitting-forward": rf"(?:sit(?:ting)?|lean(?:ing)?){_GAP}?(?:forward|fwd)",
    "supine": r"sup|supine|lying",
    "sitting": r"sit|sitting|seated|upright",
    "standing": r"stand|standing",
    "squatting": r"squat|squatting",
}
_SITE = "|".join(pattern for site, pattern in _SITE_SPELLINGS.items() if site in SITE_NAMES)
_POSTURE = "|".join(_POSTURE_SPELLINGS.values())
_PLACE = (
    rf"(?:(?P<before>{_POSTURE}){_GAP}+)?[(\[]?(?P<site>{_SITE})(?:{_GAP}?(?:area|site|valve|position))?[)\]]?"
    rf"(?:{_GAP}*(?:take|rec)?{_GAP}?(?P<first>\d+))?(?:{_GAP}+(?P<after>{_POSTURE}))?"
)
_COPY = rf"(?:{_GAP}*(?:take|rec)?{_GAP}?(?P<number>\d+))?(?P<copy>(?:{_GAP}*(?:\(\d+\)|copy(?: \d+)?)){{0,3}})"
# The fixed form, which holds whatever the patient is called.
_CIRCOR = re.compile(rf"(.+)_({'|'.join(SITE_NAMES)})(?:_\d+)?", re.IGNORECASE | re.ASCII)
_SITE_LAST = re.compile(rf"(?:(?P<patient>.+?)(?:{_GAP}+|(?<=\d)))??{_PLACE}{_COPY}", re.IGNORECASE)
_SITE_FIRST = re.compile(
    rf"(?P<site>{_SITE}){_GAP}+(?P<patient>(?:p|pt|pat|patient|subj|subject|sub|id|case){_GAP}?\d+)", re.IGNORECASE
)
_WORD = re.compile(rf"(?<![^\W_])({_SITE})(?![^\W\d_])", re.IGNORECASE)
# Files of many people are named for a diagnosis, a day, or nothing in particular.
_DIAGNOSIS = re.compile(
    rf"(?:(?:normal|abnormal|healthy|murmur|stenosis|regurgitation|insufficiency|prolapse|systolic|diastolic|innocent"
    rf"|mild|moderate|severe|split|click|gallop|s[1-4]|as|ar|mr|ms|mvp|vsd|asd|aortic|mitral){_GAP}*)+",
    re.IGNORECASE,
)
_NO_PERSON = re.compile(
    rf"(?:(?:rec|recording|pcg|heart|sounds?|audio|patient|subject|sample|test|new){_GAP}*)+|\d{{4}}-\d\d-\d\d",
    re.IGNORECASE,
)
# A longer number after the site may be a patient's, or a date.
LONGEST_COPY_NUMBER = 2
LONGEST_NAME = 255


class FileName(NamedTuple):
    """What the name of a recording's file tells."""

    patient: str
    """The whole stem, where the name does not show whose recording it is."""
    site: str | None = None
    """A key of `chest.SITE_NAMES`."""
    posture: str | None = None
    """A key of `chest.POSTURES`."""


def parse_file_name(stem: str) -> FileName:
    """Read the patient, site and posture from a stem such as `44514_AV_2`, `MR_002_sup_Aor` or `Smith - apex (2)`.

    A name that could be shared by two people, such as `normal_apex` or `mitral 3`, gives its site but is a patient of
    its own.
    """
    if len(stem) > LONGEST_NAME:
        return FileName(stem)
    if (match := _SITE_LAST.fullmatch(stem)) and match["site"] != "mV":
        site = _key_of(match["site"], _SITE_SPELLINGS)
        posture = _key_of(match["before"] or match["after"] or "", _POSTURE_SPELLINGS)
        patient, number = match["patient"] or "", match["first"] or match["number"] or ""
        is_unsure = (
            not any(char.isalnum() for char in patient)
            or len(number) > LONGEST_COPY_NUMBER
            or _DIAGNOSIS.fullmatch(patient)
            or (_NO_PERSON.fullmatch(patient) and (number or match["copy"]))
        )
        if not is_unsure:
            return FileName(patient, site, posture)
        fixed = _CIRCOR.fullmatch(stem)
        return FileName(fixed[1] if fixed else stem, site, posture)
    if match := _SITE_FIRST.fullmatch(stem):
        return FileName(match["patient"], _key_of(match["site"], _SITE_SPELLINGS))
    return FileName(stem)


def patient_and_site(stem: str) -> tuple[str, str | None]:
    """Return the patient and the site of `parse_file_name`."""
    return parse_file_name(stem)[:2]


def site_in(name: str) -> str | None:
    """Return the one site that a channel's name holds, as in `AV`, `44514_PV` or `Mitral area`. The unit mV is none."""
    # A unit is often written in lower case, but then it stands in brackets or after the name of a channel.
    name = re.sub(r"mV|[(\[]mv[)\]]|(?i:(?:ch(?:annel)?|ecg|pcg|signal|value|amp\w*)[ _]?\d*)[ _]mv$", " ", name)
    found = {_key_of(word, _SITE_SPELLINGS) for word in _WORD.findall(name[:LONGEST_NAME])}
    return found.pop() if len(found) == 1 else None


def _key_of(word: str, spellings: dict[str, str]) -> str | None:
    return next((key for key, pattern in spellings.items() if re.fullmatch(pattern, word, re.IGNORECASE)), None)
