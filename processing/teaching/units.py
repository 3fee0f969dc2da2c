"""The units of the course, in order."""

from collections.abc import Mapping
from typing import NamedTuple

Value = float | tuple[float, float]


class Side(NamedTuple):
    """One of two look-alikes."""

    title: str
    preset: str
    changes: Mapping[str, tuple[Value, Value]] = {}
    """The easiest and the hardest value of fields of the patient, or of its first `murmur.` or `sound.`."""


class LookAlikePair(NamedTuple):
    """Two sounds that are easily confused, with the question that tells them apart."""

    prompt: str
    sides: tuple[Side, Side]
    explanation: str
    rates_bpm: tuple[float, float] = (70, 70)
    """At the easiest and the hardest step."""


class Demonstration(NamedTuple):
    """A preset that is played with an explanation, before a unit's questions."""

    preset: str
    text: str
    site: str = ""
    """Empty for the preset's best site."""


class Unit(NamedTuple):
    """One unit of the course: demonstrations, a comparison, and conditions to name."""

    key: str
    """Stored in the progress file, so it never changes."""
    title: str
    goal: str
    demonstrations: tuple[Demonstration, ...]
    comparison: LookAlikePair
    conditions: tuple[str, ...]
    """Those to name without the picture. With none, the student taps along with S1 instead."""

    @property
    def presets(self) -> tuple[str, ...]:
        """The names of all the presets that it teaches."""
        return tuple(dict.fromkeys((*(each.preset for each in self.demonstrations), *self.conditions)))


D = Demonstration
FIRST_SOUNDS = Unit(
    "s1-s2",
    "S1 and S2",
    "Find the first sound in any heart. Everything else is timed from it.",
    (
        D("normal", "Two sounds to a beat: lub, dub. The first, S1, is the mitral and tricuspid valves closing. "
          "It comes just before the pulse, and is the louder here, at the apex of the heart.", "MV"),
        D("normal", "S2 is the aortic and pulmonary valves closing. It is the louder here, at the base of the heart. "
          "The short gap, from S1 to S2, is systole. The long one is diastole.", "AV"),
        D("sinus-tachycardia", "In a fast heart the two gaps are nearly equal. Only the pulse tells which is S1."),
    ),
    LookAlikePair(
        "Which sound does the beep mark?",
        (Side("S1", "normal"), Side("S2", "normal")),
        "The pulse follows S1. As the heart speeds up, diastole shortens until it is as brief as systole.",
        (56, 116),
    ),
    (),
)  # fmt: skip
UNITS = (
    FIRST_SOUNDS,
    Unit(
        "split-s2",
        "The split S2",
        "Hear the two parts of S2, and follow them through a breath.",
        (
            D("normal", "Watch the breath. On breathing in, S2 splits: the aortic valve closes (A2), and then the "
              "pulmonary (P2). On breathing out it is one sound."),
            D("wide-split", "This S2 is split on breathing out too, and widens further on breathing in."),
            D("fixed-split", "This split is the same in every beat, whatever the breath does."),
        ),
        LookAlikePair(
            "Is S2 one sound or two?",
            (Side("One sound", "normal", {"s2_split_ms": ((2, 2), (12, 12))}),
             Side("Two sounds", "fixed-split", {"s2_split_ms": ((75, 75), (36, 36))})),
            "Most people hear two sounds once A2 and P2 are about 30 ms apart.",
        ),
        ("normal", "wide-split", "fixed-split"),
    ),
    Unit(
        "loud-p2",
        "Loud P2 and reversed split",
        "Compare the two parts of S2, and notice when they change places.",
        (
            D("loud-p2", "The second part of S2 is louder than the first. It suggests pulmonary hypertension."),
            D("reversed-split", "Watch the breath. This S2 splits on breathing out, and closes on breathing in."),
        ),
        LookAlikePair(
            "Which part of S2 is the louder?",
            (Side("The first, A2", "normal", {"p2_loudness": (0.3, 0.5), "s2_split_ms": ((55, 60), (40, 46))}),
             Side("The second, P2", "loud-p2", {"p2_loudness": (1.9, 1.1), "s2_split_ms": ((55, 60), (40, 46))})),
            "In a healthy adult A2 is the louder part, even at the pulmonary site.",
        ),
        ("normal", "loud-p2", "reversed-split"),
    ),
    Unit(
        "s3",
        "The third sound",
        "Hear a soft, low thud after S2.",
        (
            D("s3-gallop", "A dull thud follows S2. Press B for the bell, which keeps it. Press B again for the "
              "diaphragm, and it disappears."),
            D("wide-split", "A split S2 is sharper, its parts are closer, and it is heard at the base of the heart."),
        ),
        LookAlikePair(
            "Is there a third sound?",
            (Side("Two sounds", "normal"), Side("Three: an S3", "s3-gallop", {"sound.loudness": (1.8, 0.6)})),
            "Listen to the silence just after S2. An S3 is felt almost as much as it is heard.",
        ),
        ("normal", "s3-gallop", "wide-split"),
    ),
    Unit(
        "s4",
        "The fourth sound",
        "Tell the two gallops apart: an S4 before S1, and an S3 after S2.",
        (
            D("s4-gallop", "A dull thud comes just before S1, as the atrium contracts."),
            D("s3-gallop", "Here the thud comes after S2, and a silence follows it."),
        ),
        LookAlikePair(
            "S3 or S4?",
            (Side("S3, after S2", "s3-gallop"), Side("S4, before S1", "s4-gallop")),
            "Find S1 from the pulse. As the heart speeds up, S3 and S4 fall closer to the same place.",
            (58, 96),
        ),
        ("normal", "s3-gallop", "s4-gallop"),
    ),
    Unit(
        "clicks",
        "Clicks and snaps",
        "Place a sharp extra sound in systole or in diastole.",
        (
            D("mid-systolic-click", "A sharp click between S1 and S2. It comes earlier when the patient stands."),
            D("opening-snap", "A sharp sound soon after S2. It is earlier and higher than an S3."),
        ),
        LookAlikePair(
            "Opening snap or S3?",
            (Side("Opening snap", "opening-snap",
                  {"sound.delay_ms": (70, 110), "sound.loudness": (1.4, 0.6)}),
             Side("S3", "s3-gallop", {"sound.delay_ms": (180, 135), "sound.loudness": (1.5, 1.0)})),
            "A snap is sharp and close to S2. An S3 is dull, and comes later.",
        ),
        ("mid-systolic-click", "opening-snap", "s3-gallop"),
    ),
    Unit(
        "murmur-timing",
        "Timing a murmur",
        "Say whether a murmur is systolic or diastolic.",
        (
            D("mitral-regurgitation", "A murmur is the noise of turbulent flow. A systolic one lies between S1 and S2, "
              "and comes with the pulse."),
            D("aortic-regurgitation", "A diastolic murmur follows S2, after the pulse. It is never innocent."),
        ),
        LookAlikePair(
            "Is the murmur systolic or diastolic?",
            (Side("Systolic", "mitral-regurgitation", {"murmur.grade": (4, 2)}),
             Side("Diastolic", "aortic-regurgitation", {"murmur.grade": (4, 2)})),
            "A murmur that comes with the pulse is systolic. The faster the heart, the more you need the pulse.",
            (60, 105),
        ),
        ("normal", "mitral-regurgitation", "aortic-regurgitation"),
    ),
    Unit(
        "systolic-murmurs",
        "Ejection or holosystolic",
        "Tell a murmur that swells and fades from one that fills systole.",
        (
            D("aortic-stenosis", "An ejection murmur swells, fades, and stops before S2. Follow it up to the neck."),
            D("mitral-regurgitation", "A holosystolic murmur is level from S1 into S2. Follow it out to the axilla."),
            D("ventricular-septal-defect", "Level too, but harsher, and loudest beside the lower sternum."),
        ),
        LookAlikePair(
            "Does the murmur swell and fade, or stay level?",
            (Side("It swells and fades", "aortic-stenosis",
                  {"murmur.span": ((0.22, 0.76), (0.08, 0.94)), "murmur.grade": (4, 3)}),
             Side("It stays level", "ventricular-septal-defect", {"murmur.grade": (4, 2)})),
            "Listen for a gap before S2. An ejection murmur leaves one, and a holosystolic murmur does not.",
            (62, 88),
        ),
        ("aortic-stenosis", "mitral-regurgitation", "ventricular-septal-defect"),
    ),
    Unit(
        "innocent-murmurs",
        "Innocent murmurs",
        "Know the commonest murmur of childhood, and two that must not be taken for it.",
        (
            D("innocent-murmur", "Soft, short and musical, with a normal S2. It fades when the child stands."),
            D("ventricular-septal-defect", "Harsh, and it fills systole. An innocent murmur never does."),
            D("atrial-septal-defect", "The murmur is as soft as an innocent one. The fixed split of S2 is the clue."),
        ),
        LookAlikePair(
            "Still's murmur, or a septal defect?",
            (Side("Still's murmur", "innocent-murmur"),
             Side("Ventricular septal defect", "ventricular-septal-defect", {"murmur.grade": (5, 2)})),
            "Loudness does not decide it. Still's murmur is a low twang that ends well before S2.",
            (84, 104),
        ),
        ("innocent-murmur", "ventricular-septal-defect", "atrial-septal-defect"),
    ),
    Unit(
        "manoeuvres",
        "Manoeuvres",
        "Change a systolic murmur to find its cause.",
        (
            D("hypertrophic-cardiomyopathy", "Try Valsalva, then Squat. The less blood the ventricle holds, the "
              "louder this murmur is. Most others do the opposite."),
            D("tricuspid-regurgitation", "Watch the breath. A murmur of the right heart grows on breathing in."),
            D("mitral-valve-prolapse", "A click, then a late murmur. Try Stand: both come earlier."),
        ),
        LookAlikePair(
            "Does the murmur start with S1, or later?",
            (Side("With S1", "mitral-regurgitation"),
             Side("Later, after a click", "mitral-valve-prolapse",
                  {"murmur.span": ((0.62, 1.02), (0.3, 1.02)),
                   "sound.delay_ms": (190, 92), "sound.loudness": (1.2, 0.5)})),
            "In prolapse the valve holds at first, so there is a silence after S1.",
        ),
        ("hypertrophic-cardiomyopathy", "tricuspid-regurgitation", "mitral-valve-prolapse", "aortic-stenosis"),
    ),
    Unit(
        "diastolic-murmurs",
        "Diastolic murmurs",
        "Tell an early blow from a later rumble.",
        (
            D("aortic-regurgitation", "A high, fading blow that starts with S2. Try Diaphragm and Lean forward."),
            D("mitral-stenosis", "A snap, then a low rumble up to a loud S1. Try Bell and Left side."),
        ),
        LookAlikePair(
            "An early blow, or a later rumble?",
            (Side("A blow, from S2", "aortic-regurgitation", {"murmur.grade": (4, 2)}),
             Side("A rumble, after a gap", "mitral-stenosis", {"murmur.grade": (4, 2), "sound.loudness": (1.0, 0.3)})),
            "A leak starts as the aortic valve closes. A rumble waits for the mitral valve to open.",
            (62, 88),
        ),
        ("aortic-regurgitation", "mitral-stenosis", "mitral-regurgitation", "s3-gallop"),
    ),
    Unit(
        "rhythm",
        "Irregular rhythms",
        "Tell fibrillation from the irregular rhythms that have a pattern.",
        (
            D("normal-child", "Watch the breath. A young heart speeds up on breathing in, and slows on breathing out."),
            D("ectopic-beats", "A steady rhythm, broken by an early beat and then a pause."),
            D("atrial-fibrillation", "No pattern at all, and S1 changes in loudness from beat to beat."),
        ),
        LookAlikePair(
            "Does the rhythm follow the breath?",
            (Side("Yes: sinus arrhythmia", "normal", {"sinus_arrhythmia": (0.08, 0.22)}),
             Side("No: atrial fibrillation", "atrial-fibrillation")),
            "Sinus arrhythmia changes smoothly, in step with the breath. Fibrillation jumps.",
            (80, 80),
        ),
        ("normal-child", "ectopic-beats", "atrial-fibrillation"),
    ),
    Unit(
        "mixed-disease",
        "Mixed disease",
        "Take apart a heart that has more than one finding.",
        (
            D("mixed-aortic-disease", "Two murmurs, to and fro, with a gap before S2. Listen to one phase at a time."),
            D("patent-ductus-arteriosus", "One murmur that runs through S2 without a gap, and is loudest there."),
            D("mitral-stenosis-fibrillation", "A rumble in an irregular rhythm. Wait for a long pause to hear it."),
            D("pericarditis", "A scratch in systole and in diastole. It is a rub, not a murmur."),
        ),
        LookAlikePair(
            "Two murmurs, or one continuous murmur?",
            (Side("Two: to and fro", "mixed-aortic-disease", {"murmur.span": ((0.2, 0.74), (0.1, 0.92))}),
             Side("One, through S2", "patent-ductus-arteriosus")),
            "A continuous murmur peaks at S2. A to-and-fro murmur is at its quietest just before it.",
            (64, 96),
        ),
        ("mixed-aortic-disease", "patent-ductus-arteriosus", "mitral-stenosis-fibrillation", "pericarditis"),
    ),
)  # fmt: skip
