import zipfile

import numpy as np
import pytest
from PySide6.QtTest import QTest

from app.examination.loading import read_work
from processing.annotations import Label, Origin
from processing.formats.recordings import read_recording
from tests.clinician import badges, begin_report, pick, state_findings
from tests.data import DATA, needs_data
from tests.patients import patient_files, pdf_pages


def test_the_list_and_the_chest_say_who_has_a_murmur_and_the_clinician_has_the_last_word(start, tmp_path):
    patient_files(tmp_path, "1", "ventricular-septal-defect", ("PV", "TV"))
    patient_files(tmp_path, "2", "normal", ("PV",))
    user = start()
    user.open(tmp_path)
    assert badges(user) == {"1_PV": "Murmur", "1_TV": "Murmur", "2_PV": "No murmur"}
    chest, controls = user.controllers.examination.site_map.chest, user.controllers.examination.entry.controls
    assert not chest.buttons["MV"].isEnabled()
    user.click(controls.agree)
    user.click(chest.buttons["TV"])
    user.settle()
    assert not controls.agree.isChecked()
    state_findings(user, murmur="absent")
    controls.note.setFocus()
    QTest.keyClicks(controls.note, "a <b>breath sound")
    assert badges(user)["1_TV"] == "No murmur"
    user.press("Ctrl+Q")

    assert read_work(tmp_path / "1_PV.wav").entered.murmur == "present"
    user = start()
    user.open(tmp_path / "1_TV.wav")
    entry = user.controllers.examination.entry
    assert (entry.card.headline.text(), entry.controls.note.toPlainText()) == ("No murmur", "a <b>breath sound")
    user.will_choose(tmp_path / "r.pdf")
    user.click(begin_report(user).save_report)
    user.settle()
    assert all(text in pdf_pages(tmp_path / "r.pdf")[0] for text in ("Overruled by the clinician", "a <b>breath sound"))


def test_two_visits_stand_together_and_play_in_turn(user, tmp_path):
    patient_files(tmp_path / "june", "1", "mitral-regurgitation")
    patient_files(tmp_path / "may", "1", "normal")
    user.open(tmp_path)
    user.press("Ctrl+G")
    user.settle()
    board = user.controllers.examination.board.board
    pick(board.compare, "1 (may)")
    user.settle()
    assert (board.this.headline.text(), board.other.headline.text()) == ("Systolic murmur", "No murmur heard")

    user.click(board.in_turn)
    for card in (board.this.cards[0], board.other.cards[0], board.this.cards[1]):
        user.wait_until(card.listen.isChecked)
        assert np.abs(user.speakers.advance(5.5)).max() > 0.05
    user.wait_until(board.other.cards[1].listen.isChecked)
    user.press("Space")
    user.wait_until(lambda: not board.in_turn.isChecked())

    user.click(board.this.cards[1].open)
    user.settle()
    assert user.shell.loader.path == tmp_path / "june" / "1_MV.wav"
    assert user.shell.player.playing and user.shell.player.loop == user.shell.axis.selection


def test_files_of_any_name_become_one_patient_by_hand(start, tmp_path):
    for path, name in zip(patient_files(tmp_path, "x", "normal"), ("first", "second"), strict=True):
        path.rename(tmp_path / f"{name}.wav")
    user = start()
    user.open(tmp_path)
    user.press("Ctrl+G")
    user.settle()
    board = user.controllers.examination.board.board
    pick(board.add, "second.wav")
    user.settle()
    pick(board.this.cards[1].place, "Mitral")
    user.settle()
    user.press("Ctrl+Q")

    user = start()
    user.open(tmp_path)
    assert [(entry.path.stem, entry.site) for entry in user.shell.library.visits["first"]] == [
        ("second", "MV"),
        ("first", None),
    ]


@pytest.mark.parametrize("identity", [True, False])
def test_a_case_carries_sound_labels_and_notes_to_another_copy(start, tmp_path, monkeypatch, identity):
    first, _ = patient_files(tmp_path / "ward", "Lovelace", "normal", comment="Ada Byron")
    user = start()
    user.open(first.parent)
    user.controllers.labels.replace("Import", add=[Label(1, 2, "Ada coughs", Origin("import", "Lovelace_PV.txt"))])
    user.controllers.examination.entry.controls.note.setPlainText("Byron lay flat")
    dialog = begin_report(user)
    QTest.keyClicks(dialog.fields["name"], "Ada Byron")
    QTest.keyClicks(dialog.conclusion, "Ada is well")
    dialog.identity.setChecked(identity)
    user.will_choose(tmp_path / "sent.precordium")
    user.click(dialog.exports["case"])
    user.settle()
    user.window.close()

    with zipfile.ZipFile(tmp_path / "sent.precordium") as archive:
        text = [
            *archive.namelist(),
            *(archive.read(name).decode("latin-1") for name in archive.namelist() if name != "report.pdf"),
        ]
        text += pdf_pages(archive.open("report.pdf"))
    assert [word in " ".join(text) for word in ("Lovelace", "Byron", "Ada ")] == [identity] * 3

    monkeypatch.setenv("PRECORDIUM_HOME", str(tmp_path / "elsewhere"))
    user = start()
    user.open(tmp_path / "sent.precordium")
    assert [entry.site for entry in user.shell.library.current_visit[1]] == ["PV", "MV"]
    assert np.array_equal(user.shell.document.recording.channels, read_recording(first).channels)
    assert "labels audio" not in user.shell.banners.texts
    assert any(label.text.endswith(" coughs") for label in user.controllers.labels.labels)
    assert user.controllers.examination.entry.controls.note.toPlainText().endswith(" lay flat")
    assert begin_report(user).conclusion.toPlainText().endswith(" is well")


@needs_data
def test_a_case_keeps_the_ecg(user, tmp_path):
    user.open(DATA / "originals/cinc2016-ecg/a0002.hea")
    sent = user.shell.document.recording
    user.will_choose(tmp_path / "sent.precordium")
    user.click(begin_report(user).exports["case"])
    user.settle()
    with zipfile.ZipFile(tmp_path / "sent.precordium") as archive:
        assert "Weissler et al. 1968. Q–S2 reads about 30 ms short" in " ".join(pdf_pages(archive.open("report.pdf")))
    user.open(tmp_path / "sent.precordium")
    opened = user.shell.document.recording
    assert opened is not sent and opened.rate_hz == sent.rate_hz
    assert np.allclose(opened.channels, sent.channels, atol=1e-6)
    assert np.corrcoef(opened.ecg.samples, np.nan_to_num(sent.ecg.samples))[0, 1] > 0.999
