"""Whether the optional libraries for training are installed, and advice on how to get them."""

import sys
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, requires
from importlib.util import find_spec
from pathlib import Path

PROJECT_FILE = Path(__file__).parents[2] / "pyproject.toml"
INSTALL = "Training needs PyTorch and ONNX. Install them with this command in a terminal, and start Precordium again:"
FROZEN = (
    "Training needs PyTorch, which the self-contained app does not have. Install Precordium with its “train” extra."
)


def missing_libraries(modules: Sequence[str] = ("torch", "onnx"), *, frozen_advice: str = FROZEN) -> str:
    """Return what the user must install, and how, if any of `modules` is missing; else an empty string.

    The self-contained app can install nothing, so there the result is `frozen_advice`.
    """
    if all(find_spec(name) for name in modules):
        return ""
    if getattr(sys, "frozen", False):
        return frozen_advice
    # An environment that uv made has no pip.
    python = f'"{sys.executable}"'
    installer = f"{python} -m pip install" if find_spec("pip") else f"uv pip install --python {python}"
    return f"{INSTALL}\n\n{installer} " + " ".join(f'"{each}"' for each in _requirements())


def _requirements() -> list[str]:
    """The requirements of the “train” extra. The launcher runs a checkout, which has no package metadata."""
    if PROJECT_FILE.is_file():
        project = tomllib.loads(PROJECT_FILE.read_text(encoding="utf-8")).get("project", {})
        if project.get("name") == "precordium":
            return list(project["optional-dependencies"]["train"])
    with suppress(PackageNotFoundError):
        marked = (each.partition(";") for each in requires("precordium") or ())
        return [name.strip() for name, _, marker in marked if "train" in marker]
    return ["torch", "onnx"]
