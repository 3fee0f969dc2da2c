"""The clinical signs in a patient's recordings, in words, and the lesions that each speaks for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from processing.chest import SITE_NAMES
from processing.screening.extra_sounds import KINDS
from processing.screening.murmur import wording
from processing.screening.murmur.result import MurmurDescription, SpanPhase
from processing.screening.recording_screen import RecordingSigns
from processing.screening.referral.pooling import SiteSigns, pooled_measures, usual_site
from processing.screening.referral.result import ClinicalSign

AORTIC, STERNUM, APEX = ("AV",), ("AV", "PV", "TV"), ("MV",)
# Each of these four is passed by about one in ten of the real hearts with no murmur.
LOUD_S1_DB, LONG_S1_MS, SNAP_DB, FAINT_RUMBLE_DB = 9.0, 55.0, 3.0, 3.0
# A murmur is louder at one site than at another by this much, against the heart sounds there.
LOUDER_DB = 2.0
FAINT_S2_DB = -6.0
LATE_PEAK, REACHES_S2 = 0.55, 0.85
# In log odds: a murmur that is too faint to be called present, and too likely to pass over.
SUSPECTED = -2.5
MOST_SIGNS = 3


@dataclass(frozen=True)
class _Recordings:
    """Finds the recording that shows a sign best."""

    pairs: Sequence[SiteSigns]

    def sign(
        self, sites: Collection[str] | None, strength: Callable[[RecordingSigns], float], text: str
    ) -> ClinicalSign | None:
        """The sign where its `strength` is highest, if that is above 0. `{site}` in `text` says where."""
        ranked = [
            (strength(signs), index, signs.murmur.clearest_s)
            for index, (site, signs) in enumerate(self.pairs)
            if signs.murmur.clearest_s and not signs.order_in_doubt and (sites is None or usual_site(site) in sites)
        ]
        best, index, span_s = max(ranked, default=(0, 0, (0.0, 0.0)))
        return ClinicalSign(text.format(site=_at(self.pairs[index][0])), index, span_s) if best > 0 else None

    def murmur(self, sites: Collection[str], phase: SpanPhase, text: str = "") -> ClinicalSign | None:
        """The clearest murmur of a phase at these sites, named by its timing unless there is a `text`."""
        found = self.sign(sites, lambda each: (each.murmur.loudness or 0) if _own(each, phase) else 0, text or "{site}")
        if found is None or text or not (own := _own(self.pairs[found.recording][1], phase)):
            return found
        return ClinicalSign(f"{own.timing.capitalize()} murmur{found.text}", found.recording, found.span_s, (phase,))

    def above(self, sites: Collection[str] | None, measure: str, limit: float, text: str) -> ClinicalSign | None:
        return self.sign(sites, lambda each: each.measures[measure] - limit, text)

    def extra_sound(self, sites: Collection[str] | None, kind: str) -> ClinicalSign | None:
        def share(signs: RecordingSigns) -> float:
            return sum(len(each.times_s) / each.beats for each in signs.extra_sounds or () if each.kind == kind)

        return self.sign(sites, share, f"Possible {KINDS[kind].title[0].lower()}{KINDS[kind].title[1:]}{{site}}")

    def irregular(self) -> ClinicalSign | None:
        most = pooled_measures(self.pairs).get("mean.irregular", 0) > 1 / 3
        return self.above(None, "irregular", 0, "Irregularly irregular rhythm") if most else None

    def louder(self, sites: Collection[str], others: Collection[str], text: str) -> ClinicalSign | None:
        """Whether the systolic murmur at `sites` exceeds all that is heard in systole at `others`."""
        levels_db = [
            signs.measures["mid_systolic_db"]
            for site, signs in self.pairs
            if signs.measures and usual_site(site) in others
        ]
        if not levels_db:
            return None
        limit_db = max(levels_db) + LOUDER_DB
        return self.sign(
            sites, lambda each: each.measures["mid_systolic_db"] - limit_db if each.murmur.systolic else 0, text
        )


def lesion_signs(lesion: str, recordings: Sequence[SiteSigns]) -> tuple[ClinicalSign, ...]:
    """Return up to `MOST_SIGNS` for a key of `LESIONS`, weightiest first; none without the sign that it needs."""
    essential, *others = _SIGNS[lesion](_Recordings(recordings))
    return tuple(dict.fromkeys(filter(None, (essential, *others))))[:MOST_SIGNS] if essential else ()


def signs_without_murmur(recordings: Sequence[SiteSigns]) -> tuple[ClinicalSign, ...]:
    """Return up to `MOST_SIGNS` that suggest valve disease although no murmur was found."""
    finder = _Recordings(recordings)
    signs = (
        finder.irregular(),
        finder.extra_sound(None, "snap")
        or finder.above(None, "snap_db", SNAP_DB, "A second sound after S2{site}: a snap, or a wide split"),
        finder.above(None, "s1_over_s2_db", LOUD_S1_DB, "S1 is much louder than S2{site}"),
        finder.above(None, "s1_length_ms", LONG_S1_MS, "S1 is long{site}"),
        finder.above(None, "diastolic", SUSPECTED, "Faint sound in diastole{site}, too weak to call a murmur")
        or finder.above(APEX, "rumble_db", FAINT_RUMBLE_DB, "Faint sound in diastole{site}, too weak to call a murmur"),
        finder.above(None, "systolic", SUSPECTED, "Faint sound in systole{site}, too weak to call a murmur"),
    )
    return tuple(filter(None, signs))[:MOST_SIGNS]


def murmur_signs(recordings: Sequence[SiteSigns]) -> tuple[ClinicalSign, ...]:
    """Return the clearest murmur of each phase, and an irregular rhythm."""
    clearest: list[ClinicalSign] = []
    for index, (site, signs) in sorted(enumerate(recordings), key=lambda each: -(each[1][1].murmur.loudness or 0)):
        murmur = signs.murmur
        if murmur.finding == "present" and murmur.clearest_s and not (clearest and murmur.phase_in_doubt):
            phases = tuple(str(murmur.phase).split(" and "))
            if set(phases) - {phase for each in clearest for phase in each.phases}:
                text = (
                    f"Murmur{_at(site)}, phase in doubt"
                    if murmur.phase_in_doubt
                    else wording.headline(murmur) + _at(site)
                )
                clearest.append(ClinicalSign(text, index, murmur.clearest_s, phases))
    return tuple(filter(None, (*clearest, _Recordings(recordings).irregular())))[:MOST_SIGNS]


def _aortic_stenosis(finder: _Recordings) -> list[ClinicalSign | None]:
    def peak(signs: RecordingSigns) -> float:
        own = signs.murmur.systolic
        return own.peak - LATE_PEAK if own and own.shape == "diamond" else 0

    return [
        finder.murmur(AORTIC, "systolic"),
        finder.louder(AORTIC, APEX, "It stands out more{site} than at the apex"),
        finder.above(AORTIC, "murmur_over_s2_db", FAINT_S2_DB, "S2 is faint against the murmur{site}"),
        finder.sign(AORTIC, peak, "The murmur peaks late{site}"),
        finder.extra_sound(None, "ejection"),
        finder.murmur(("PV",), "systolic", "It is also heard{site}"),
    ]


def _aortic_regurgitation(finder: _Recordings) -> list[ClinicalSign | None]:
    def fades(signs: RecordingSigns) -> float:
        own = signs.murmur.diastolic
        return bool(own and own.shape == "decrescendo" and own.timing != "mid-diastolic")

    return [
        finder.murmur(STERNUM, "diastolic"),
        finder.sign(STERNUM, fades, "It starts with S2 and fades{site}"),
        finder.murmur(AORTIC, "systolic"),
    ]


def _mitral_regurgitation(finder: _Recordings) -> list[ClinicalSign | None]:
    def end(signs: RecordingSigns) -> float:
        return signs.murmur.systolic.end - REACHES_S2 if signs.murmur.systolic else 0

    return [
        finder.murmur(APEX, "systolic"),
        finder.louder(APEX, AORTIC, "It stands out more{site} than at the aortic site"),
        finder.sign(APEX, end, "It lasts up to S2{site}"),
        finder.extra_sound(APEX, "click"),
        finder.extra_sound(APEX, "S3"),
        finder.irregular(),
    ]


def _mitral_stenosis(finder: _Recordings) -> list[ClinicalSign | None]:
    rumble, snap = finder.murmur(APEX, "diastolic"), finder.extra_sound(None, "snap")
    loud_s1 = finder.above(APEX, "s1_over_s2_db", LOUD_S1_DB, "S1 is much louder than S2{site}")
    return [rumble or snap or loud_s1, snap, loud_s1, finder.irregular()]


_SIGNS = {
    "aortic_stenosis": _aortic_stenosis,
    "aortic_regurgitation": _aortic_regurgitation,
    "mitral_regurgitation": _mitral_regurgitation,
    "mitral_stenosis": _mitral_stenosis,
}


def _own(signs: RecordingSigns, phase: SpanPhase) -> MurmurDescription | None:
    return signs.murmur.systolic if phase == "systolic" else signs.murmur.diastolic


def _at(site: str | None) -> str:
    if site not in SITE_NAMES or site == "Phc":
        return ""
    name = SITE_NAMES[site]
    places = {"Erb": name, "MV": "the apex", "neck": "the neck", "axilla": "the axilla"}
    return f" at {places.get(site, f'the {name.lower()} site')}"
