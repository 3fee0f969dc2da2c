"""No work is lost, ours or anyone else's."""

import errno
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

from app.workspaces.annotate.storage import persistence
from app.workspaces.annotate.storage.sidecars import read_section, stored_work
from processing.annotations import Label
from processing.formats.labels import read_labels
from processing.formats.labels.sidecar import sidecar_path
from tests.driver import banner_button, heart_file
from tests.labels import refuse_writes

ROOT = Path(__file__).parents[4]
# Each makes numbered notes without end, and prints every number once its edit is made.
WINDOW = """
import itertools, sys
from pathlib import Path
from PySide6.QtCore import QTimer
from app.window.application import start
from processing.annotations import Label

application, window = start([Path(sys.argv[1])])
session, numbers = window.controllers.labels, itertools.count()

def edit():
    if session.recording:
        session.replace("Add", add=[Label(1, 1, str(number := next(numbers)))])
        print(number, flush=True)

timer = QTimer(interval=20, timeout=edit)
timer.start()
application.exec()
"""
# This one does nothing but write, so that the kill lands in the middle of a save.
WRITER = """
import itertools, sys
from pathlib import Path
from processing.annotations import Label
from processing.formats.labels.native import Stored
from processing.formats.labels.sidecar import Sidecar

sidecar, filler = Sidecar(Path(sys.argv[1]), []), Label(2, 2, "x" * 2_000_000)
sidecar.open()
for number in itertools.count():
    sidecar.save(Stored([Label(1, 1, str(number)), filler]))
    print(number, flush=True)
"""


def started(script, audio):
    return subprocess.Popen([sys.executable, "-c", script, audio], cwd=ROOT, stdout=subprocess.PIPE, text=True)


def notes(audio):
    return {label.text for label in stored_work(audio).labels if label.is_point}


def add_note(user, text):
    user.controllers.labels.replace("Add", add=[Label(1, 1, text)])
    user.controllers.labels.flush()


def test_killing_the_window_loses_at_most_the_last_second(audio):
    made_s = {}
    with started(WINDOW, audio) as process:
        try:
            for line in process.stdout:
                made_s[line.strip()] = time.monotonic()
                if made_s[line.strip()] - made_s["0"] > 1.5:
                    break
        finally:
            process.kill()
    old = {number for number, at_s in made_s.items() if at_s < max(made_s.values()) - 1}
    assert old and old <= notes(audio)


@pytest.mark.parametrize("seed", range(3))
def test_killing_a_save_leaves_a_whole_file(audio, seed):
    with started(WRITER, audio) as process:
        process.stdout.readline()
        time.sleep(random.Random(seed).uniform(0, 0.05))
        process.kill()
        last = max(map(int, ["0", *process.stdout]))
    assert int(read_labels(sidecar_path(audio))[0].text) in (last, last + 1)


def test_a_read_only_folder_and_then_full_disks(user, audio, monkeypatch):
    user.open(audio)
    banners = user.shell.banners
    with monkeypatch.context() as patch:
        refuse_writes(patch, errno.EROFS, audio.parent)
        add_note(user, "first")
        place = user.controllers.labels.persistence.place.path
        assert str(place) in banners.texts["labels place"] and read_labels(place)[0].text == "first"

        refuse_writes(patch, errno.ENOSPC, Path(audio.anchor))
        add_note(user, "second")
        assert "cannot be saved anywhere" in banners.texts["labels unsaved"]
        patch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
        assert not user.window.close()
        user.open(audio)
        assert len(user.controllers.labels.labels.named("first", "second")) == 2
    user.wait_until(lambda: not {"labels unsaved", "labels place"} & banners.texts.keys())
    assert [label.text for label in read_labels(sidecar_path(audio))] == ["first", "second"]


@pytest.mark.parametrize(("choice", "winner"), [("Put mine in its place", "mine"), ("Use the file's labels", "theirs")])
def test_a_second_window_is_never_overwritten(start, audio, choice, winner):
    first, second = start(), start()
    for user in (first, second):
        user.open(audio)
    add_note(first, "theirs")
    add_note(second, "mine")
    assert "not overwritten" in second.shell.banners.texts["labels place"] and notes(audio) == {"theirs"}
    banner_button(second.shell.banners, "labels place", choice).click()
    session = second.controllers.labels
    session.flush()
    assert notes(audio) == {winner} and session.labels.named("mine", "theirs")[0].text == winner
    backup = second.shell.banners.texts["outcome"].removeprefix("The other version is kept as ").removesuffix(".")
    assert {read_labels(backup)[0].text, winner} == {"mine", "theirs"}
    assert "labels place" not in second.shell.banners.texts


def test_a_newer_file_and_changed_audio_are_pointed_out(user, audio):
    sidecar_path(audio).write_text(newer := '{"format_version": 2}')
    user.open(audio)
    session, banners, document = user.controllers.labels, user.shell.banners, user.shell.document
    assert "newer" in banners.texts["labels place"]
    session.edit(session.editor.accept(session.labels))
    session.flush()
    assert sidecar_path(audio).read_text() == newer

    user.open(heart_file(audio, duration_s=4.5, bpm=90))
    assert len(session.labels) == 10 and document.corrected is None
    banner_button(banners, "labels audio", "Keep them").click()
    assert len(document.corrected.sounds) == 10


def test_sections_are_kept_with_the_labels_and_leave_the_proposals_free(user, audio, tmp_path):
    other = heart_file(tmp_path / "other.wav", duration_s=2)
    user.open(audio)
    session = user.controllers.labels
    session.set_section("verdict", {"note": "open"})
    session.set_section("verdict", {"note": "closed"}, other)
    add_note(user, "note")
    assert (read_section(audio, "verdict"), session.section("verdict", other)) == ({"note": "open"}, {"note": "closed"})
    assert len(stored_work(audio).labels) == 1 and user.shell.document.corrected is None
    user.open(audio)
    assert len(session.labels.proposals) == 10 and session.section("verdict") == {"note": "open"}


@pytest.mark.parametrize("when", ["open", "closed", "restarted"])
def test_rescued_work_moves_back_without_another_edit(annotate, audio, monkeypatch, when):
    monkeypatch.setattr(persistence, "RETRY_S", 0.05)
    other = heart_file(audio.with_name("another.wav"), duration_s=2)
    stale = audio.with_name(".0123456789ab.part")
    user = annotate(audio)
    add_note(user, "old")
    with monkeypatch.context() as patch:
        refuse_writes(patch, errno.ENOSPC, audio.parent)
        user.press("A")
        add_note(user, "rescued")
        rescue_file = user.session.persistence.place.path
        user.open(audio if when == "open" else other)
        assert when != "open" or "no space left" in user.shell.banners.texts["labels place"]
        if when == "restarted":
            user.press("Ctrl+Q")
            stale.touch()
            os.utime(stale, (0, 0))
    if when == "restarted":
        user = annotate(audio.parent)
    user.wait_until(
        lambda: not rescue_file.exists() and not any(key.startswith("labels") for key in user.shell.banners.texts)
    )
    assert "rescued" in {label.text for label in read_labels(sidecar_path(audio))} and not stale.exists()
