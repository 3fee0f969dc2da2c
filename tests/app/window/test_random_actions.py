"""MONKEY_SEED chooses another run. pytest-qt catches an exception in a slot, and the driver a hang."""

import logging
import os

import numpy as np

from app.workspaces.annotate.storage.sidecars import stored_work
from processing.formats.labels import write_labels
from processing.formats.wav import write_wav
from tests.driver import heart_file
from tests.labels import beats
from tests.monkey import Monkey
from tests.patients import patient_files
from tests.signals import heart

ACTIONS = 2000


def good_and_bad_files(folder):
    first, _ = patient_files(folder, "1", "mitral-regurgitation")
    write_labels(first.with_suffix(".tsv"), beats(6))
    heart_file(folder / "сердце <i>.WAV", duration_s=3)
    rng = np.random.default_rng(0)
    mixed = rng.uniform(0.1, 0.5, (4, 2)) @ [heart(duration_s=3, seed=seed)[0].channels[0] for seed in (1, 2)]
    write_wav(folder / "four.wav", mixed, 4000)
    write_wav(folder / "noise.wav", rng.normal(0, 0.1, (1, 12_000)), 4000)
    write_wav(folder / "silent.wav", np.zeros((1, 12_000)), 4000)
    (folder / "cut.wav").write_bytes(first.read_bytes()[:20_001])
    (folder / "text.flac").write_text("no sound")
    (folder / "empty.mp3").touch()
    (folder / "broken.txt").write_text("0.1\tsoon\tS1\n")
    (folder / "broken.precordium").write_bytes(b"PK\x03\x04")
    return folder


def confirmed(labels):
    return sorted((round(each.start_s, 4), round(each.end_s, 4), each.text) for each in labels if not each.proposed)


class Ledger:
    """What each recording held in each label set when it was last seen, which it must hold when it is opened again."""

    def __init__(self, shell, session):
        self.held, self.reopened, self.lost = {}, 0, []
        self._session = session
        shell.document.closing.connect(self._note)
        shell.document.recording_changed.connect(self._check)
        session.label_set_changed.connect(self._forget_open)

    def _path(self):
        return self._session.recording and self._session.recording.path

    def _key(self):
        return self._path(), self._session.store.rater

    def _forget_open(self):
        """It was left without being closed, so what was noted of it is out of date."""
        self.held = {key: labels for key, labels in self.held.items() if key[0] != self._path()}

    def _note(self):
        if self._path():
            self.held[self._key()] = confirmed(self._session.labels)

    def _check(self):
        if held := self.held.get(self._key()):
            self.reopened += 1
            if confirmed(self._session.labels) != held:
                self.lost.append(self._path())


def test_two_thousand_random_actions_raise_nothing_and_lose_no_label(user, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("HOME", str(tmp_path))
    folder = good_and_bad_files(tmp_path / "ward")
    sounds = {path: path.read_bytes() for path in folder.iterdir()}
    ledger = Ledger(user.shell, user.controllers.labels)
    monkey = Monkey(user, monkeypatch, folder, int(os.environ.get("MONKEY_SEED", 0)))
    user.open(folder)
    for _ in range(ACTIONS):
        monkey.act()
        errors = [each.exc_text or each.message for each in caplog.records if each.levelno >= logging.ERROR]
        assert not errors and not ledger.lost, monkey.done[-15:]
    user.settle()
    user.shell.close_guards.clear()
    user.window.close()

    assert ledger.reopened >= 5
    for (path, rater), held in ledger.held.items():
        assert rater or not held or confirmed(stored_work(path).labels) == held
    assert all(path.read_bytes() == content for path, content in sounds.items() if path.suffix != ".tsv")
