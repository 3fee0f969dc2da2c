"""The system libraries that Qt and PortAudio need on Linux. On macOS and Windows the wheels hold everything."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys

# Each library, with its package on Debian and on Arch. Fedora and openSUSE install a library by its own name.
QT = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
SOUND = {"libportaudio.so.2": ("libportaudio2", "portaudio")}
INSTALL = {
    "apt-get": "apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "zypper": "zypper install -y",
    "pacman": "pacman -S --needed --noconfirm",
}


class SetupError(Exception):
    """Why Precordium cannot start, and what to do about it."""


def say(text: str) -> None:
    """Print a message of the launcher's own on stderr."""
    print(text, file=sys.stderr, flush=True)


def needs(command: str) -> tuple[list[str], list[str]]:
    """Return the libraries that a command cannot run without, and the optional ones.

    Raises `SetupError` for the window if there is no display.
    """
    if command in ("test", "report", "export"):
        return list(QT), []
    if command == "build":  # they are copied into the self-contained app
        return [*QT, *X11, *SOUND], []
    if command != "window":
        return [], []
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    if chosen not in ("", "xcb") or (not chosen and os.environ.get("WAYLAND_DISPLAY")):
        return list(QT), list(SOUND)
    if os.environ.get("DISPLAY"):
        return [*QT, *X11], list(SOUND)
    raise SetupError(
        "there is no display to open the window on. Without one, use: python3 packaging/run.py analyze PATH --out DIR"
    )


def missing(libraries: list[str]) -> list[str]:
    """Return those of the shared libraries that cannot be loaded."""
    absent = []
    for library in libraries:
        try:
            ctypes.CDLL(library)
        except OSError:
            absent.append(library)
    return absent


def packages(manager: str, libraries: list[str]) -> list[str]:
    """Return the names under which a package manager installs the libraries."""
    if manager in ("dnf", "zypper"):
        return [f"{library}()(64bit)" for library in libraries]
    return sorted({(QT | X11 | SOUND)[library][manager == "pacman"] for library in libraries})


def install_or_explain(manager: str, names: list[str]) -> str:
    """Install packages if no password is needed. Returns what the user must do instead; empty on success."""
    command = [*INSTALL[manager].split(), *names]
    is_root = sys.platform != "win32" and os.geteuid() == 0
    as_root = [] if is_root else ["sudo", "--non-interactive"]
    if shutil.which(manager) and (is_root or (shutil.which("sudo") and _succeeds([*as_root, "true"], quietly=True))):
        say(f"Installing {' '.join(names)}")
        as_root += ["env", "DEBIAN_FRONTEND=noninteractive"]
        if manager == "apt-get":
            _succeeds([*as_root, "apt-get", "update"])  # a fresh system has no list of packages
        if _succeeds([*as_root, *command]):
            return ""
    return f"Run: {'' if is_root else 'sudo '}{shlex.join(command)}"


def _succeeds(command: list[str], *, quietly: bool = False) -> bool:
    """The command's output is printed only if it fails, and then not if `quietly`."""
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if ended.returncode and not quietly:
        say(ended.stdout.decode(errors="replace").rstrip())
    return ended.returncode == 0


def prepare(command: str) -> None:
    """Install the libraries that a command needs, or raise `SetupError` with advice on how to.

    Without PortAudio the window still opens, with no sound.
    """
    if sys.platform != "linux":
        return
    lacks_validator = command == "test" and not shutil.which("dciodvfy") and shutil.which("apt-get")
    if lacks_validator and (advice := install_or_explain("apt-get", ["dicom3tools"])):
        say(f"DICOM files will not be validated, because dicom3tools is missing. {advice}")
    required, wanted = map(missing, needs(command))
    if not (required or wanted):
        return
    if manager := next(filter(shutil.which, INSTALL), None):
        advice = install_or_explain(manager, packages(manager, required + wanted))
    else:
        advice = f"Install the packages that hold {', '.join(required + wanted)}."
    if advice and required:
        raise SetupError(f"Qt needs system libraries that are missing. {advice}")
    if advice:
        say(f"There will be no sound, because PortAudio is missing. {advice}")
