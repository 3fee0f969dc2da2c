"""The one file in which a teacher hands out a quiz: a ZIP archive of `quiz.json` and the recordings' clips."""

import hashlib
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

from processing.annotations import Label
from processing.chest import ALL_SITES
from processing.errors import InputError
from processing.formats.text import regular_file_size
from processing.synthesis import Preset, preset_to_toml
from processing.synthesis.fields import checked, number, several, text, whole
from processing.synthesis.presets import parse_preset, shipped_presets
from processing.synthesis.primitives import RATE_HZ
from processing.teaching.questions import (
    LEVELS,
    MOST_CHOICES,
    MOST_QUESTIONS,
    SEEDS,
    Choice,
    Question,
    name_question,
    new_patient,
    wrong_choices,
)
from processing.teaching.quiz import Quiz
from processing.teaching.recordings import condition_named
from processing.teaching.samples import Clip, Sample

FORMAT_VERSION = 1
MANIFEST = "quiz.json"
TITLE_LENGTH = 80
MOST_MEMBER_BYTES = 8_000_000
LONGEST_CLIP_S = 120


class QuizRecording(NamedTuple):
    """A teacher's recording as a question: its clip, the right answer and the wrong ones."""

    clip: Clip
    diagnosis: str
    wrong: tuple[str, ...]
    """The titles of the wrong choices."""


@dataclass(frozen=True)
class QuizPlan:
    """A quiz as its teacher specified it, before the patients are drawn."""

    title: str
    exam: bool = False
    level: int = 1
    conditions: tuple[Preset, ...] = ()
    patients_each: int = 1
    recordings: tuple[QuizRecording, ...] = ()

    @property
    def question_count(self) -> int:
        return len(self.conditions) * self.patients_each + len(self.recordings)

    def check(self) -> None:
        """Raise `InputError` with the first thing that the teacher has still to do."""
        if not self.title.strip():
            raise InputError("give the quiz a title")
        if not self.question_count:
            raise InputError("choose a condition, or add a recording")
        if self.question_count > MOST_QUESTIONS:
            raise InputError(f"a quiz may have at most {MOST_QUESTIONS} questions")
        for place, recording in enumerate(self.recordings, 1):
            titles = [title.casefold() for title in (recording.diagnosis, *recording.wrong)]
            if not recording.diagnosis:
                raise InputError(f"give recording {place} a diagnosis")
            if not 0 < len(recording.wrong) < MOST_CHOICES:
                raise InputError(f"give recording {place} from 1 to {MOST_CHOICES - 1} wrong choices")
            if len(set(titles)) < len(titles):
                raise InputError(f"recording {place} has the same choice twice")
            if max(map(len, titles)) > TITLE_LENGTH:
                raise InputError(f"a choice of recording {place} is longer than {TITLE_LENGTH} characters")


def pack_quiz(plan: QuizPlan, seed: int) -> bytes:
    """Draw the patients and their order, and return the content of a quiz file. Raises `InputError` as `check` does.

    The file holds every preset that it uses, and no recording's name. Wrong choices come from the plan's own
    conditions first.
    """
    import soundfile

    plan.check()
    rng, chosen = Random(seed), {each.name for each in plan.conditions}
    used: dict[str, Preset] = {}
    spare = [each for each in shipped_presets() if each.name not in chosen and each.level <= plan.level]
    questions: list[dict[str, Any]] = [{"recording": place} for place in range(1, len(plan.recordings) + 1)]
    for preset in plan.conditions * plan.patients_each:
        fair = [*wrong_choices(preset, plan.conditions, rng), *wrong_choices(preset, spare, rng)]
        wrong = list({each.title: each for each in fair}.values())[: LEVELS[plan.level].choices - 1]
        used |= {each.name: each for each in (preset, *wrong)}
        questions.append({"preset": preset.name, "wrong": [each.name for each in wrong]})
    rng.shuffle(questions)
    manifest = {
        "format_version": FORMAT_VERSION,
        "title": " ".join(plan.title.split())[:TITLE_LENGTH],
        "exam": plan.exam,
        "level": plan.level,
        "seed": rng.randrange(SEEDS),
        "questions": questions,
        "presets": {name: preset_to_toml(preset) for name, preset in used.items()},
        "recordings": [
            {
                "diagnosis": each.diagnosis,
                "wrong": each.wrong,
                "synthetic": each.clip.synthetic,
                "site": each.clip.site,
                "labels": [[round(one.start_s, 4), round(one.end_s, 4), one.text] for one in each.clip.labels],
            }
            for each in plan.recordings
        ],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        for place, recording in enumerate(plan.recordings, 1):
            sound = io.BytesIO()
            soundfile.write(sound, recording.clip.samples.clip(-1, 1), round(RATE_HZ), "PCM_16", format="WAV")
            archive.writestr(_clip_name(place), sound.getvalue())
    return content.getvalue()


def read_quiz_file(path: Path) -> tuple[QuizPlan, Quiz]:
    """Read a quiz file into its plan and a new sitting. Raises `InputError` if too large, or as `unpack_quiz` does."""
    if regular_file_size(path) > MOST_QUESTIONS * MOST_MEMBER_BYTES / 10:
        raise InputError("it is too large to be a quiz file")
    return unpack_quiz(path.read_bytes())


def unpack_quiz(content: bytes) -> tuple[QuizPlan, Quiz]:
    """Return the teacher's plan, and a new sitting. Raises `InputError` if it is no quiz file, damaged or newer."""
    if not content.startswith(b"PK"):
        raise InputError("it is not a quiz file")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if MANIFEST not in archive.namelist():
                raise InputError("it is not a quiz file")
            source = _member(archive, MANIFEST)
            manifest = json.loads(source)
            if manifest["format_version"] > FORMAT_VERSION:
                raise InputError("it was saved by a newer Precordium")
            # The letter keeps a spreadsheet from reading it as a number.
            return _unpack(manifest, archive, "q" + hashlib.sha256(source).hexdigest()[:8])
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, LookupError, TypeError, AttributeError, RuntimeError, EOFError):
        raise InputError("it is damaged; ask for it to be sent again") from None


def _unpack(manifest: Mapping[str, Any], archive: zipfile.ZipFile, file_id: str) -> tuple[QuizPlan, Quiz]:
    rules = {"title": text(TITLE_LENGTH), "level": whole(1, len(LEVELS)), "seed": whole(0, SEEDS)}
    title, level, seed = checked({key: manifest[key] for key in rules}, rules).values()
    if not 0 < len(manifest["questions"]) <= MOST_QUESTIONS or len(manifest["recordings"]) > MOST_QUESTIONS:
        raise ValueError
    presets = {name: parse_preset(source, name) for name, source in manifest["presets"].items()}
    recordings = tuple(_recording(each, archive, place) for place, each in enumerate(manifest["recordings"], 1))
    counts = Counter(each["preset"] for each in manifest["questions"] if "preset" in each)
    conditions = tuple(presets[name] for name in counts)
    plan = QuizPlan(title, manifest["exam"] is True, level, conditions, max(counts.values(), default=1), recordings)
    plan.check()
    rng, questions = Random(seed), []
    for each in manifest["questions"]:
        if "preset" in each:
            wrong = [presets[name] for name in each["wrong"][: MOST_CHOICES - 1]]
            questions.append(name_question(presets[each["preset"]], wrong, level, rng))
        else:
            recording = recordings[whole(1, len(recordings))(each["recording"]) - 1]
            questions.append(recording_question(recording, recordings, level, rng))
    return plan, Quiz(title, level, questions, exam=plan.exam, file_id=file_id)


def recording_question(recording: QuizRecording, others: Sequence[QuizRecording], level: int, rng: Random) -> Question:
    """Ask for a recording's diagnosis. A wrong choice is played on one of `others` that has it, or on its preset."""
    examples: dict[str, Sample] = {each.diagnosis: each.clip for each in (*others, recording)}
    presets, right = shipped_presets(), recording.diagnosis
    for title in recording.wrong:
        if title not in examples and (example := condition_named(title, presets)):
            examples[title] = new_patient(example, level, rng)
    choices = tuple(Choice(title, title, examples.get(title)) for title in sorted((right, *recording.wrong)))
    preset = condition_named(right, presets)
    textbook = f"In the textbook: {preset.lesson.listen}" if preset else ""
    return Question("name", preset.name if preset else right, right, recording.clip, right, choices, textbook)


def _clip_name(place: int) -> str:
    return f"recording-{place}.wav"


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > MOST_MEMBER_BYTES:
        raise InputError(f"its {name} is too large")
    return archive.read(name)


def _recording(entry: Mapping[str, Any], archive: zipfile.ZipFile, place: int) -> QuizRecording:
    import soundfile

    sound = io.BytesIO(_member(archive, _clip_name(place)))
    samples, rate_hz = soundfile.read(sound, frames=round(LONGEST_CLIP_S * RATE_HZ), dtype="float32")
    if rate_hz != RATE_HZ or samples.ndim != 1 or len(samples) < RATE_HZ / 2 or not np.isfinite(samples).all():
        raise ValueError
    time_s = number(0, LONGEST_CLIP_S)
    labels = tuple(Label(time_s(start_s), time_s(end_s), str(name)) for start_s, end_s, name in entry["labels"])
    site, title = entry.get("site"), text(TITLE_LENGTH)
    clip = Clip(samples, labels, entry["synthetic"] is True, site=site if site in ALL_SITES else "")
    return QuizRecording(clip, title(entry["diagnosis"]), several(title)(entry["wrong"]))
