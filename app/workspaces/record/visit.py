"""One patient's recordings: what they are called, and which site comes next."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from platformdirs import user_documents_path

from app.core.paths import data_folder
from processing.chest import SITES

ENOUGH_BEATS = 20  # a few breaths, which the pattern of the split needs
LONGEST_NAME = 50
_NOT_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


def default_folder() -> Path:
    """Return the folder where recordings go until the user chooses one."""
    return data_folder() / "recordings" if os.environ.get("PRECORDIUM_HOME") else user_documents_path() / "Precordium"


def patient_name(typed: str) -> str:
    """Turn a typed name into one that every system allows for a file; with none, use the date and time."""
    name = _NOT_IN_A_FILE_NAME.sub("-", typed[:LONGEST_NAME]).strip(". ")
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name or f"{datetime.now():%Y-%m-%d %H.%M.%S}"


@dataclass
class Visit:
    """What has been recorded of one patient so far."""

    site: str = next(iter(SITES))
    """Where the stethoscope is to be."""
    patient: str = ""
    subfolder: str = ""
    """This and `patient` are fixed by the first recording."""
    saved: list[Path] = field(default_factory=list)
    beats: dict[str, int] = field(default_factory=dict)
    """The good beats in the best recording of each site that has one."""
    resumed: bool = False
    """It was reviewed and taken up again, so only the user ends it."""

    @property
    def complete(self) -> bool:
        """Whether each of the four sites has enough good beats."""
        return all(self.beats.get(site, 0) >= ENOUGH_BEATS for site in SITES)

    def begin(self, typed: str, folder: Path) -> None:
        """Name the patient. One who has recordings of another day in `folder` gets a subfolder with today's date.

        One folder is one examination, so otherwise the two days would be judged and reported as one.
        """
        self.patient = self.subfolder = patient_name(typed)
        today = date.today()
        with suppress(OSError):
            if any(date.fromtimestamp(path.stat().st_mtime) != today for path in (folder / self.patient).glob("*.wav")):
                self.subfolder = f"{self.patient} {today}"

    def path(self, folder: Path, site: str | None) -> Path:
        """Return the file for a recording at `site`, in the visit's subfolder of `folder`."""
        return folder / self.subfolder / (f"{self.patient}_{site}.wav" if site else f"{self.patient}.wav")

    def add(self, path: Path, site: str | None, beats: int) -> None:
        """Note a saved recording, with its number of good beats."""
        self.saved.append(path)
        if site:
            self.beats[site] = max(beats, self.beats.get(site, 0))

    def move_on(self) -> None:
        """Go to one of the four sites that is not yet tried, or else to one that is short of beats."""
        sites = list(SITES)
        at = sites.index(self.site) + 1 if self.site in SITES else 0
        wanting = [site for site in sites[at:] + sites[:at] if self.beats.get(site, 0) < ENOUGH_BEATS]
        self.site = min(wanting, key=lambda site: site in self.beats, default=self.site)
