"""A patient's assessment as short lines of text, the same in the window and in the report."""

from processing.chest import SITE_NAMES
from processing.screening.referral.accuracy import measured_accuracy
from processing.screening.referral.result import LESIONS, LesionPattern, PatientAssessment

HEADLINES = {
    "yes": "Refer for echocardiography",
    "no": "No reason to refer was heard",
    "unknown": "Cannot tell whether to refer",
}
BADGES = {"yes": "Refer", "no": "Nothing heard", "unknown": "Cannot tell"}
NOT_RULED_OUT = (
    "This does not rule out heart disease. Mitral stenosis, aortic regurgitation and a weak ventricle can be silent, "
    "so symptoms still need an echocardiogram."
)
NOT_A_DIAGNOSIS = "Sound alone cannot tell how severe a lesion is, and a murmur may be innocent."
WITHOUT_MURMUR = "Valve disease can give these signs without a murmur. So can a healthy heart."
ADULTS_ONLY = (
    "These counts are small, and from one hospital and one stethoscope. Where valve disease is rarer, more referrals "
    "are false. The patterns are those of adults: in children, other defects sound alike."
)


def headline(assessment: PatientAssessment) -> str:
    """Return the verdict, such as `Refer for echocardiography`."""
    return HEADLINES[assessment.refer]


def pattern_line(pattern: LesionPattern) -> str:
    """Return a line such as `The pattern fits aortic stenosis`."""
    return f"The pattern fits {LESIONS[pattern.lesion]}"


def caveat(assessment: PatientAssessment) -> str:
    """Return what must stand under the headline: what it does not rule out, or what to record."""
    if assessment.refer == "yes":
        return NOT_A_DIAGNOSIS if assessment.murmur.finding == "present" else WITHOUT_MURMUR
    if assessment.refer == "unknown":
        return assessment.advice
    missing = ", ".join(SITE_NAMES[site].lower() for site in assessment.missing_sites)
    return f"{NOT_RULED_OUT} Sites with no clear recording: {missing}." if missing else NOT_RULED_OUT


def reasons(assessment: PatientAssessment) -> list[str]:
    """Return a sentence for each pattern with its signs, and one for each other sign."""
    patterns = [
        f"{pattern_line(each)}: {'; '.join(sign.text[0].lower() + sign.text[1:] for sign in each.signs)}."
        for each in assessment.patterns
    ]
    return patterns + [f"{sign.text}." for sign in assessment.signs]


def accuracy(assessment: PatientAssessment) -> list[str]:
    """Return sentences on how often the verdict, and each lesion that it names, were right."""
    measured = measured_accuracy()
    lines = [
        f"Of {sum(counts.values())} {who}, {counts['yes'] or 'none'} were referred and {counts['no'] or 'none'} "
        f"were not{f'; for {unknown} the program could not tell' if (unknown := counts['unknown']) else ''}."
        for who, counts in (
            ("adults with valve disease on echocardiography", measured.ill),
            ("healthy adults", measured.healthy),
        )
    ]
    for pattern in assessment.patterns:
        own = measured.patterns[pattern.lesion]
        lines.append(
            f"The pattern of {LESIONS[pattern.lesion]} was named in {own.fitting} of these adults, and {own.right} of "
            f"them had it. It was missed in {own.with_lesion - own.right}."
        )
    if unnamed := [LESIONS[key] for key, own in measured.patterns.items() if not own.earns_name]:
        lines.append(f"Never named, since the evidence is too weak: {', '.join(unnamed)}.")
    return [*lines, ADULTS_ONLY]
