"""Several raters on one folder, the team's own labels, and fine-tuning."""

import csv
import json
import multiprocessing
import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

from app.core import train_extra
from app.workspaces.annotate.storage.sidecars import label_store, stored_work
from app.workspaces.annotate.team import fine_tuning
from app.workspaces.annotate.team.worker_process import run_in_process
from processing.annotations import Label
from processing.curation.scheme_file import SCHEME_FILE
from processing.errors import InputError
from processing.formats.folders import find_recordings
from processing.formats.labels import read_labels, write_labels
from processing.formats.labels.native import Stored
from processing.formats.labels.work_status import audio_field
from processing.labelling.names import SOUNDS
from tests.annotators import become, dialog_of, work
from tests.driver import banner_button, heart_file
from tests.labels import beats, plain

TINY_MODEL = Path(__file__).parents[3] / "processing/segmentation/model-v1.onnx"


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sounds(labels):
    return [label for label in labels if label.text in SOUNDS]


def test_two_raters_label_five_recordings_and_settle_them_into_a_data_set(annotate, tmp_path, monkeypatch):
    ward = tmp_path / "ward"
    a, b, c, d, e = (heart_file(ward / f"{name}.wav", duration_s=3.7, seed=seed) for seed, name in enumerate("abcde"))
    write_labels(a.with_suffix(".tsv"), beats(2))
    ada = annotate(ward)
    become(ada, "Ada", own_set=True)
    assert "label file" not in ada.shell.banners.texts
    work(ada, "D", "D", "D", "Ctrl+A", "M", "D", "V", "Ctrl+Q")
    assert sorted(path.name for path in ward.rglob("*.json")) == [f"{name}.wav.labels.json" for name in "abcde"]
    assert stored_work(a) is None

    monkeypatch.setenv("PRECORDIUM_HOME", str(tmp_path / "another computer"))
    ben = annotate(ward)
    assert "label sets of Ada" in ben.shell.banners.texts["raters"]
    become(ben, "Ben", own_set=True)
    assert "raters" not in ben.shell.banners.texts
    assert ben.editor.queue.controls.summary.text() == "0 of 5 finished"
    assert len(ben.session.labels) == len(ben.session.labels.proposals) == 8
    work(ben, "D")  # a: as Ada
    work(ben, "Right", "Right", "Right", "Del", "D", "D")  # b: one S1 is missing, which is a warning
    work(ben, "Q", "D")  # c: S1 and S2 are exchanged
    work(ben, "Right", *["Ctrl+Shift+Right"] * 10, "D")  # d: no murmurs, and the first S1 ends 50 ms later
    work(ben, "V")  # e: unusable for both

    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    with dialog_of(ben, "Shift+A") as dialog:
        f1 = {line.subject: line.figures["f1"] for line in dialog.recordings.rows}
        assert f1 == {"a": 1, "b": pytest.approx(14 / 15), "c": 0, "d": 1, "e": None}
        (overall,) = dialog.overall.rows
        assert (overall.subject, overall.figures["f1"]) == ("4 recordings", pytest.approx(46 / 63))
        ben.will_choose(tmp_path / "agreement.csv")
        ben.click(dialog.save)
    assert [row["f1"] for row in table(tmp_path / "agreement.csv")] == ["1.0", "0.933333", "0.0", "1.0", ""]

    settling = ben.editor.panel.settling
    assert ben.shell.library.order == [b, c, d] and ben.shell.loader.path == b and not ben.session.store.rater
    assert [choice.text().split("\n")[1][:7] for choice in settling.choices] == ["S1 at 1", "nothing"]
    work(ben, "D")
    assert ben.shell.loader.path == b and "1 disagreement to settle" in ben.editor.toolbar.hint.text()
    work(ben, "F6", "Ctrl+Z", "F5", "F6", "Ctrl+Z")
    assert ben.shell.loader.path == c and len(settling.table.rows) == 1
    work(ben, "F5", "F6", "Ctrl+Q")

    # Half-settled work goes on after a restart.
    ben = annotate(ward)
    assert ben.shell.loader.path == d and [each.kind for each in ben.session.state.disagreements] == ["presence"]
    work(ben, "F5")
    with dialog_of(ben, "Shift+E") as dialog:
        dialog.format.setCurrentText("CSV (.csv)")
    rows = table(ward / "Data set/manifest.csv")
    assert [(row["recording"], row["status"], row["raters"]) for row in rows] == [
        (name, "done", "Ada, Ben") for name in "abcd"
    ]
    assert "1 unusable" in ben.shell.banners.texts["outcome"]
    for path, rater in ((a, "Ada"), (b, "Ada"), (c, "Ada"), (d, "Ben")):
        written = read_labels(ward / "Data set" / f"{path.stem}.csv")
        assert plain(sounds(written)) == plain(sounds(label_store(rater).read(path).labels))
    assert [label.text for label in written].count("murmur") == 4 and stored_work(e).fields["status"] == "unusable"


def test_a_verdict_of_unusable_is_one_disagreement_and_notes_outlast_the_merge(annotate, audio):
    breath = Label(1.0, 2.0, "inspiration")
    fields = {"audio": audio_field(audio), "duration_s": 4.5}
    for rater, labels, status in (("", [breath], "in progress"), ("Ada", beats(5), "done"), ("Ben", [], "unusable")):
        label_store(rater).sidecar(audio).save(Stored(labels, {**fields, "status": status}))
    user = annotate(audio.parent)
    session = user.session
    work(user, "Shift+S")
    assert [each.text() for each in user.editor.panel.settling.choices] == [
        "F5   Ada\n10 labels, first S1",
        "F6   Ben\nthe recording is unusable",
    ]
    work(user, "F6")
    assert session.status == "unusable" and list(session.labels) == [breath]
    work(user, "Ctrl+Z", "Shift+M", "F5")
    assert session.status == "done" and plain(session.labels) == plain([*beats(5), breath])

    with dialog_of(user, "Shift+E") as dialog:
        dialog.audio.setChecked(True)
    assert (audio.parents[1] / "ward – Data set/heart.wav").is_file() and len(find_recordings([audio.parent])) == 1


def test_a_blind_rater_sees_no_proposal_and_review_keeps_the_final_set(annotate, audio):
    user = annotate(audio)
    session = user.session
    become(user, "Ada")
    user.press("Return")
    final = list(session.labels)
    with dialog_of(user, "Shift+R") as dialog:
        dialog.name.setText("../Ben")
        dialog.own_set.setChecked(True)
        user.press("Return")
        assert "needs a name" in dialog.problem.text()
        dialog.name.setText("Ben")
        dialog.blind.setChecked(True)
    work(user, "R", "Shift+P", "D")
    assert not session.labels and session.status == "new" and user.editor.comparison.other_lane.isHidden()
    user.press(".", "1", ".", "2", "Ctrl+1")
    assert list(session.labels) == final
    user.press("Ctrl+2", "Ctrl+Z")
    session.set_section("verdict", {"note": "x"})
    session.flush()
    own = label_store("Ben").read(audio)
    assert (
        [label.origin.name for label in own.labels] == ["Ben"] and own.fields["blind"] and "sections" not in own.fields
    )
    assert stored_work(audio).labels == final and session.section("verdict") == {"note": "x"}

    become(user, "Ada", own_set=True, copy=True)
    assert list(session.labels) == label_store("Ada").read(audio).labels == final


def test_the_teams_own_labels_have_keys_and_lanes(annotate, audio):
    user = annotate(audio.parent)
    height = user.editor.lanes.height()
    with dialog_of(user, "Shift+L") as dialog:
        name, key, lane = dialog.rows[0]
        assert key.findData("D") < 0
        name.setText("s1")
        user.press("Return")
        assert "built-in" in dialog.problem.text()
        name.setText("crackle")
        key.setCurrentText("9")
        lane.setCurrentText("Lungs")
    user.press("Right", "9", "Ctrl+Q")

    user = annotate(audio)
    lanes = user.editor.lanes
    (crackle,) = user.session.labels.named("crackle")
    assert lanes.lane_of(crackle) == "Lungs" and lanes.height() > height
    user.editor.edits.draw("Lungs", 2.0, 2.2)
    assert len(user.session.labels.named("crackle")) == 2

    path = audio.with_name(SCHEME_FILE)
    assert json.loads(path.read_text()) == {
        "format_version": 1,
        "custom_labels": [{"name": "crackle", "key": "9", "lane": "Lungs"}],
    }
    path.write_text(path.read_text().replace('"9"', '"D"'))
    user.open(audio)
    assert "key D, which is taken" in user.shell.banners.texts["label scheme"] and lanes.height() == height


def test_fine_tuning_scores_held_out_patients_and_renews_only_the_unchecked(annotate, tmp_path, monkeypatch):
    names = ["1_AV", "1_PV", "2_AV", "3_AV", "4_AV"]
    paths = [heart_file(tmp_path / f"{name}.wav", duration_s=3.7, seed=seed) for seed, name in enumerate(names)]
    trained = []

    def train(examples, out, *, progress, **options):
        trained.extend(examples)
        shutil.copyfile(TINY_MODEL, out)

    monkeypatch.setattr("processing.training.segmenter.train.train", train)
    monkeypatch.setattr(fine_tuning, "run_in_process", lambda run, progress: run(progress))
    user = annotate(tmp_path)
    work(user, "D", "D", "D", "D", "Return")
    checked = [label for label in user.session.labels if not label.proposed]
    old = user.session.labels.proposals[0].origin

    def fine_tune():
        user.editor.fine_tuning.ask()
        return user.window.findChildren(fine_tuning.FormDialog)[-1]

    monkeypatch.setattr(train_extra, "find_spec", lambda _: None)
    dialog = fine_tune()
    assert not dialog.confirm.isEnabled() and "pip install" in train_extra.missing_libraries()
    dialog.close()
    monkeypatch.setattr(train_extra, "find_spec", lambda _: True)
    user.shell.banners.show_message("fine-tune", "There is no new model: it was stopped.", keep=True)
    fine_tune().confirm.click()
    assert "fine-tune" not in user.shell.banners.texts
    user.settle()
    text = user.shell.banners.texts["fine-tune"]
    assert (
        "no better" in text and f"F1 on {4 - len(trained)} held-out" in text and "1.000 with the model in use" in text
    )
    done = stored_work(paths[0])
    banner_button(user.shell.banners, "fine-tune", "Use the new model").click()
    user.settle()
    assert [label for label in user.session.labels if not label.proposed] == checked and stored_work(paths[0]) == done
    assert all(label.origin != old for label in user.session.labels.proposals)


@pytest.mark.parametrize(("present", "installer"), [("pip", "-m pip install"), ("", "uv pip install --python")])
def test_the_advice_installs_the_versions_of_the_train_extra(monkeypatch, present, installer):
    monkeypatch.setattr(train_extra, "find_spec", lambda name: name == present)
    command = train_extra.missing_libraries().splitlines()[-1]
    assert installer in command and '"torch==' in command and '"onnx>=' in command


def test_a_worker_process_reports_its_failure_and_can_be_stopped():
    with pytest.raises(InputError, match="TypeError"):
        run_in_process(len, lambda _: None)

    def stop(_fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_in_process(callable, stop)
    assert run_in_process(callable, lambda _: None) is True and not multiprocessing.active_children()
