"""Where a user's own presets and progress are kept."""

from pathlib import Path

from app.core.paths import data_folder
from processing.synthesis.presets import SUFFIX

QUIZ_SUFFIX = ".quiz"
QUIZ_FILES = f"Precordium quiz (*{QUIZ_SUFFIX})"


def presets_folder() -> Path:
    """Return the folder of the user's own presets."""
    return data_folder() / "presets"


def progress_file() -> Path:
    """Return the file of the student's quiz results."""
    return data_folder() / "quiz-progress.json"


def course_file() -> Path:
    """Return the file of the student's progress through the course."""
    return data_folder() / "course-progress.json"


def own_preset_files() -> dict[str, Path]:
    """Return the user's preset files by name, without the hidden scratch files that editors leave."""
    try:
        paths = sorted(presets_folder().iterdir())
    except OSError:
        return {}
    return {path.stem: path for path in paths if path.suffix.lower() == SUFFIX and not path.name.startswith(".")}
