"""Murmur findings as short lines of text, the same in the window and in the report."""

from processing.chest import SITE_NAMES
from processing.screening.murmur.result import Murmur, PatientMurmur

LIKELY = 0.5
NOT_RULED_OUT = (
    "This does not rule out valve disease: mitral stenosis and aortic regurgitation often have no murmur that a "
    "recording shows."
)
PHASE_IN_DOUBT = "S1 and S2 may be exchanged, so it may lie in the other phase."


def headline(result: Murmur | PatientMurmur) -> str:
    """Word the finding, such as `Systolic murmur`.

    A screen also flags murmurs that are less likely than not, as `possible`.
    """
    if result.finding != "present":
        return "No murmur heard" if result.finding == "absent" else "Murmur: cannot tell"
    murmur = result.loudest if isinstance(result, PatientMurmur) else result
    doubtful = result.probability is not None and result.probability < LIKELY
    if murmur and murmur.phase_in_doubt:
        return f"{'Possible murmur' if doubtful else 'Murmur'}, phase in doubt"
    noun = "murmurs" if murmur and murmur.phase == "systolic and diastolic" else "murmur"
    return " ".join(filter(None, ("possible" if doubtful else "", murmur.phase if murmur else "", noun))).capitalize()


def description(result: Murmur | PatientMurmur) -> str:
    """Describe the murmur, such as `Loud, holosystolic, plateau, high-pitched`; empty without a murmur."""
    murmur = result.loudest if isinstance(result, PatientMurmur) else result
    if result.finding != "present" or murmur is None:
        return ""
    words = [result.grade, murmur.timing, murmur.shape, murmur.pitch and f"{murmur.pitch}-pitched"]
    if isinstance(result, PatientMurmur) and result.loudest_site in SITE_NAMES.keys() - {"Phc"}:
        words.append(f"loudest at the {SITE_NAMES[str(result.loudest_site)].lower()} site")
    text = ", ".join(filter(None, words))
    if murmur.systolic and (second := murmur.diastolic):
        text += f"; and {second.timing}, {second.shape}, {second.pitch}-pitched"
    if isinstance(result, PatientMurmur) and result.other_phase:
        site, other = result.other_phase
        own = other.diastolic if murmur.phase == "systolic" else other.systolic
        place = f" at the {SITE_NAMES[str(site)].lower()} site" if site in SITE_NAMES.keys() - {"Phc"} else ""
        text += f"; also {own.timing}{place}" if own else ""
    text = text.capitalize()
    return f"{text}. {PHASE_IN_DOUBT}" if murmur.phase_in_doubt else text


def probability_text(result: Murmur | PatientMurmur) -> str:
    """Word the probability of a murmur, such as `93%`. The data cannot support a claim of certainty."""
    if result.probability is None:
        return ""
    percent = round(100 * result.probability)
    return "<1%" if percent < 1 else ">99%" if percent > 99 else f"{percent}%"


def summary(result: Murmur | PatientMurmur) -> str:
    """Word it all in one line, such as `Systolic murmur: soft, early-systolic (murmur probability 93%)`."""
    details = description(result)
    line = f"{headline(result)}: {details[0].lower()}{details[1:]}" if details else headline(result)
    if result.finding == "unknown":
        return f"{line}. {result.advice}".strip()
    return f"{line} (murmur probability {probability_text(result)})" if result.probability is not None else line
