"""No network, no telemetry, and no files but where the manual says."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import COMMANDS
from tests.driver import heart_file

ROOT = Path(__file__).parents[3]
# Each line with its exit status. Training takes too long for a test, so `train` and `fit` only refuse their input.
SCRIPT = {
    "synth --preset normal --duration 6 --ecg --out a/1_PV.wav": 0,
    "synth --preset normal --duration 6 --out b/1_PV.wav": 0,
    "analyze a b --jobs 2 --out results": 0,
    "labels a/1_PV.tsv labels.TextGrid": 0,
    "split b/1_PV.wav --out split": 0,
    "mix --duration 3 --out four.wav": 0,
    "separate four.wav --method ica --out sources": 0,
    "screen b --out screen.csv": 0,
    "agreement a b --out agreement.csv": 0,
    "dataset b --out dataset": 0,
    "fit screen b --out screen.json": 1,
    "train empty --out model.onnx": 1,
    "report b --out report.pdf": 0,
    "export b --format dicom --out study": 0,
}
WINDOW = "window --self-test a/1_PV.hea"
# psutil sees the sockets of native libraries, which Python's audit events do not report.
RUNNER = """
import sys, psutil
from app.cli import main
for line in sys.argv[1:]:
    sys.argv = ["precordium", *line.split()]
    try:
        main()
    except SystemExit as stop:
        print("status", stop.code, psutil.Process().net_connections("inet"))
"""
STAND_IN = """
import os
# One write, so that two workers' lines cannot mix.
os.write(1, f"telemetry disabled: {os.environ.get('ORT_DISABLE_TELEMETRY')}{os.linesep}".encode())
os._exit(0)
"""


class Sandbox:
    """A user's empty home and temporary folders, and a log of what Python processes do there."""

    def __init__(self, folder):
        self.work, self.home, self.temporary = (folder / name for name in ("work", "home", "temporary"))
        for each in (self.work / "a", self.work / "b", self.work / "empty", self.home, self.temporary):
            each.mkdir(parents=True)
        self._log = folder / "audit.log"
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")} | {
            "PYTHONPATH": os.pathsep.join(map(str, (Path(__file__).parent, ROOT))),
            "PYTHONDONTWRITEBYTECODE": "1",
            "AUDIT_LOG": str(self._log),
            "HOME": str(self.home),
            "TMPDIR": str(self.temporary),
            "PRECORDIUM_HOME": str(self.home / "Precordium"),
            "CI": "true",  # keeps the real onnxruntime silent even if the product failed to
        }

    def python(self, *arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=self.work, env=self.environment, capture_output=True, text=True)

    def logged(self, kind):
        lines = (line.partition("\t") for line in self._log.read_text().splitlines())
        return {text for each, _, text in lines if each == kind}


@pytest.fixture
def sandbox(tmp_path):
    return Sandbox(tmp_path.resolve())


def test_the_audit_notices_a_socket_and_a_file(sandbox):
    ended = sandbox.python("-c", "import socket; open('note', 'w'); socket.socket()")
    assert "not allowed" in ended.stderr
    assert (len(sandbox.logged("network")), sandbox.logged("write")) == (1, {str(sandbox.work / "note")})


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore HOME and TMPDIR")
def test_no_command_or_workspace_opens_a_socket_or_writes_elsewhere(sandbox):
    assert {line.split()[0] for line in (*SCRIPT, WINDOW)} == set(COMMANDS)
    for script in (SCRIPT, {WINDOW: 0}):
        ended = sandbox.python("-c", RUNNER, *script)
        statuses = [line for line in ended.stdout.splitlines() if line.startswith("status")]
        assert statuses == [f"status {status} []" for status in script.values()], ended.stderr
    assert sandbox.logged("network") == set()

    own = (sandbox.work, sandbox.home / "Precordium")
    written = {Path(each) for each in sandbox.logged("write")}
    assert any(path.is_relative_to(sandbox.work / "results") for path in written)
    assert [path for path in written if not any(map(path.is_relative_to, (*own, sandbox.temporary, os.devnull)))] == []
    # Native libraries write without an audit event. The system keeps its own caches of fonts and sound settings.
    system = (sandbox.home / ".cache/fontconfig", sandbox.home / ".config/pulse")
    left = [path for folder in (sandbox.home, sandbox.temporary) for path in folder.rglob("*") if path.is_file()]
    assert [path for path in left if not any(map(path.is_relative_to, (*own, *system)))] == []


@pytest.mark.parametrize(
    "arguments",
    [
        ("-c", "from processing.segmentation.neural.model import load_model; load_model()"),
        ("-m", "app", "analyze", "a", "--jobs", "2", "--out", "results"),
        ("-m", "app", "window", "--self-test"),
    ],
    ids=["api", "workers", "window"],
)
def test_telemetry_is_off_before_onnxruntime_loads(sandbox, arguments):
    """onnxruntime mutes itself in CI, so a stand-in reports what the real one would read."""
    (sandbox.work / "onnxruntime.py").write_text(STAND_IN)
    for site in ("AV", "MV"):
        heart_file(sandbox.work / f"a/1_{site}.wav", duration_s=2)
    del sandbox.environment["ORT_DISABLE_TELEMETRY"]
    assert set(sandbox.python(*arguments).stdout.splitlines()) == {"telemetry disabled: 1"}
