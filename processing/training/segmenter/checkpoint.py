"""Keeping the state of a training run, so that one that was interrupted goes on where it stopped."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from processing.formats.atomic import replacing

FORMAT_VERSION = 1
Arrays = Sequence[NDArray[np.float32]]


@dataclass(frozen=True)
class Checkpoint:
    """The file that holds one run's weights and optimiser state."""

    path: Path
    run: str
    """Stands for the examples and the options. The state of any other run is of no use."""

    def save(self, step: int, state: Arrays) -> None:
        """Write `state` and the next step to run, replacing the file in one go. Raises `OSError` on failure."""
        with replacing(self.path) as scratch, scratch.open("wb") as file:
            np.savez(file, *state, format_version=FORMAT_VERSION, run=self.run, step=step)

    def restore(self, state: Arrays) -> int:
        """Fill `state` in place and return the next step; 0, with `state` untouched, where there is nothing to use."""
        try:
            with np.load(self.path, allow_pickle=False) as stored:
                if stored["format_version"] != FORMAT_VERSION or stored["run"] != self.run:
                    return 0
                step, arrays = int(stored["step"]), [stored[f"arr_{index}"] for index in range(len(state))]
        except (OSError, EOFError, ValueError, KeyError, BadZipFile):
            return 0
        for target, array in zip(state, arrays, strict=True):
            target[...] = array
        return step
