"""The parameters of a virtual patient. Preset files use the same field names."""

from __future__ import annotations

from dataclasses import dataclass, replace

from processing.synthesis.physiology.s2_model import S2Model

RATE_RANGE_BPM = (30.0, 220.0)
# The split of a healthy S2, breathing out and breathing in. Below about 30 ms a listener hears one sound.
NORMAL_SPLIT_MS = (16.0, 48.0)
NORMAL_P2 = 0.54  # of A2, as in the normal auscultation of Hedayioglu 2014, section 6.4.1
QRS_KINDS = ("narrow", "left-bundle-block", "right-bundle-block")
# The usual start and end of each timing, as fractions of systole (M1 to the outflow valve's closure) or of diastole.
SPANS = {
    "early-systolic": (0.02, 0.62),
    "mid-systolic": (0.16, 0.88),
    "late-systolic": (0.56, 1.02),
    "holosystolic": (0.0, 1.02),
    "early-diastolic": (0.0, 0.72),
    "mid-diastolic": (0.19, 0.72),
    "late-diastolic": (0.72, 1.0),
    "holodiastolic": (0.0, 0.98),
}
SHORTEST_SPAN = 0.1
DEFAULT_PEAK = 0.45


@dataclass(frozen=True)
class MurmurSpec:
    """One murmur, in the terms of `processing.labelling.names.MURMUR_DETAILS`."""

    timing: str
    shape: str
    grade: int
    site: str
    """Where it is loudest."""
    pitch: str = "medium"
    quality: str = "harsh"
    radiates: tuple[str, ...] = ()
    mechanism: str = "flow"
    """Decides how breathing, manoeuvres and a long pause change its loudness."""
    span: tuple[float, float] | None = None
    """Its start and end as fractions of its phase. None is that of its timing in `SPANS`."""
    peak: float | None = None
    """Where a diamond is loudest, as a fraction of its length."""
    gain_db: float = 0.0
    """Added to the level of its grade."""
    pitch_hz: float | None = None
    """The upper corner of its spectrum. None is the usual one for its `pitch`."""
    cause: str | None = None
    """One of `lesions.CAUSES`. With None, `cause_of` infers it."""

    @property
    def phase(self) -> str:
        """`systolic`, `diastolic` or `continuous`."""
        return next((name for name in ("systolic", "diastolic") if name in self.timing), "continuous")

    @property
    def track(self) -> str:
        """The name of the track that holds it."""
        return f"{self.phase} murmur"


@dataclass(frozen=True)
class ExtraSoundSpec:
    """A sound other than S1 and S2. A field that is None takes the usual value for its kind."""

    kind: str
    loudness: float = 1.0
    site: str | None = None
    delay_ms: float | None = None
    mechanism: str | None = None


@dataclass(frozen=True)
class VirtualPatient:
    """A heart and its chest. Loudness 1 is a healthy S1 or A2, at the site where it is loudest."""

    heart_rate_bpm: float = 72.0
    rhythm: str = "sinus"
    pr_ms: float = 160.0
    breaths_per_minute: float = 14.0
    sinus_arrhythmia: float = 0.05
    """The fraction by which the rate rises on breathing in, and falls on breathing out."""
    pitch: float = 1.0
    """A factor on the frequencies of S1 and S2; higher in a child."""
    s1_loudness: float = 1.0
    t1_loudness: float = 0.45
    """As a fraction of M1."""
    s1_split_ms: float = 22.0
    a2_loudness: float = 1.0
    p2_loudness: float | None = None
    """None is a healthy P2, or the model's own."""
    s2_split_ms: tuple[float, float] | None = None
    """P2 after A2, breathing out and breathing in; negative when reversed. None is healthy, or the model's own."""
    model: S2Model | None = None
    murmurs: tuple[MurmurSpec, ...] = ()
    sounds: tuple[ExtraSoundSpec, ...] = ()
    lesions: tuple[tuple[str, float], ...] = ()
    """Each lesion's name and severity, from 1 (mild) to 3 (severe). `lesions_of` adds those that murmurs show."""
    qrs: str = "narrow"
    systole_length: float = 1.0
    """A factor on the usual length of systole at this rate."""
    s1_length: float = 1.0
    """A factor on how long S1 rings."""
    brightness: float = 1.0
    """How well the chest conducts high frequencies: 1 in a slim adult, down to 0.1 in a thick chest."""
    variability: float = 1.0
    """A factor on how much each sound differs from beat to beat."""
    vibration: float = 0.0
    """The peak of the chest wall's movement below 50 Hz, which repeats with each beat and is not a finding."""

    @property
    def follows_model(self) -> bool:
        """Whether the split and the changes of rate are the model's, instead of being driven by breathing."""
        return self.model is not None and self.s2_split_ms is None

    def with_grade(self, grade: int) -> VirtualPatient:
        """Return a copy with the first murmur at this grade (1 to 6), and any others moved by as many grades."""
        steps = grade - self.murmurs[0].grade if self.murmurs else 0
        return replace(self, murmurs=tuple(replace(m, grade=min(6, max(1, m.grade + steps))) for m in self.murmurs))
