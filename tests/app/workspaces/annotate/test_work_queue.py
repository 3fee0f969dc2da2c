"""Working through a folder, and label files in the window."""

import numpy as np
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from app.workspaces.annotate.queue import prefetch
from app.workspaces.annotate.storage.sidecars import stored_work
from processing.formats.labels import read_labels, write_labels
from processing.formats.wav import write_wav
from processing.labelling.cycle import with_phases
from tests.annotators import become, work
from tests.driver import banner_button, heart_file
from tests.labels import beats, plain


def test_statuses_order_and_the_next_unfinished(annotate, tmp_path):
    paths = [heart_file(tmp_path / f"{name}.wav", duration_s=3) for name in "abcd"]
    write_wav(paths[3], np.random.default_rng(0).normal(0, 0.1, (1, 12_000)), 4000)
    user = annotate(tmp_path)
    user.press("A", "N", "D")  # D comes before the proposals, and so accepts nothing.
    user.settle()
    user.press("F", "N")
    user.settle()
    user.press("Return", "Ctrl+Q")

    user = annotate(tmp_path)
    assert [user.editor.queue.summaries[path].status for path in paths] == ["done", "flagged", "in progress", "new"]
    assert not stored_work(paths[1]).labels
    user.press("Shift+U")
    user.settle()
    assert (user.shell.library.order[0], user.shell.library.order[-1]) == (paths[3], paths[0])
    user.press("N")
    assert user.shell.loader.path == paths[3]


def test_a_file_beside_the_recording_is_offered_and_no_file_is_replaced_unasked(user, audio, monkeypatch):
    write_labels(audio.with_suffix(".tsv"), beats(5, period_s=0.6))
    user.open(audio)
    session, banners = user.controllers.labels, user.shell.banners
    assert not audio.with_name("heart.wav.labels.json").exists()
    user.click(banner_button(banners, "label file", "Use them"))
    user.settle()
    assert plain(session.labels) == plain(beats(5, period_s=0.6)) and user.shell.findings.rate.text() == "100"

    audio.with_suffix(".txt").write_text("0.2\t0.3\tS1\n0.5\tlater\tS2\n")
    user.will_choose(audio.with_suffix(".txt"))
    user.press("Ctrl+I")
    user.settle()
    assert "line 2" in banners.texts["outcome"] and len(session.labels) == 10
    audio.with_suffix(".txt").write_text("0.2\t0.3\tS1\n")
    user.press("Ctrl+I")
    user.settle()
    assert "would replace 10 confirmed" in banners.texts["label file"] and len(session.labels) == 10

    target = audio.parent / "Exported labels" / "heart.txt"
    user.export_labels("A")
    assert plain(read_labels(target)) == plain(with_phases(session.labels))
    target.write_text("someone else's")
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
    user.export_labels()
    assert target.read_text() == "someone else's"


def test_a_folder_of_label_files_is_imported_around_existing_work(annotate, tmp_path):
    paths = [heart_file(tmp_path / "sounds" / f"{name}.wav", duration_s=3) for name in "abcd"]
    source = tmp_path / "labels"
    source.mkdir()
    for name in ("a.csv", "b.TextGrid", "c.txt"):
        write_labels(source / name, beats(3))
    (source / "d.tsv").write_text("0.2\t0.3\t1\n0.3\t0.5\t9\n")
    user = annotate(tmp_path / "sounds")
    user.press("D")
    user.settle()
    user.will_choose(source)
    user.menu("Import labels for the whole list…")
    user.settle()
    assert "Imported 2 label files" in user.shell.banners.texts["outcome"]
    assert "2 refused" in user.shell.banners.texts["outcome"]
    assert plain(user.session.labels) == plain(stored_work(paths[2]).labels) == plain(beats(3))
    assert stored_work(paths[0]).labels[0].origin.kind == "method" and stored_work(paths[3]) is None


def test_search_filter_flags_and_going_on_after_a_restart(annotate, tmp_path):
    paths = [heart_file(tmp_path / f"{name}.wav", duration_s=3) for name in ("ann", "bob", "cy", "di", "ed", "flo")]
    user = annotate(tmp_path)
    library, controls = user.shell.library, user.editor.queue.controls
    user.press("Shift+F")
    QTest.keyClicks(QApplication.focusWidget(), "gallop")
    work(user, "Return", "N", "D", "V", "D", "Shift+N")
    assert user.shell.loader.path == paths[0]
    assert controls.summary.text() == "3 of 6 finished, about 1 min left\n1 flagged, 1 unusable"
    user.press("/")
    QTest.keyClicks(controls.search, "GALL")
    assert library.order == paths[:1]
    user.press("Esc", "/", "F", "L", "Return")
    user.settle()
    assert library.order == paths[5:] and user.shell.loader.path == paths[5] and user.session.status == "new"

    user.editor.queue.set_filter("unfinished")
    work(user, "Shift+U")
    order = list(library.order)
    work(user, "Ctrl+1")
    assert library.order == paths
    work(user, "Ctrl+2")
    assert library.order == order and set(order) == set(paths[4:]) and controls.order.currentData() == "uncertainty"
    user.shell.axis.show(1, 2)
    user.press("Ctrl+Q")

    user = annotate(tmp_path)
    assert user.shell.loader.path == paths[5] and (user.shell.axis.start_s, user.shell.axis.end_s) == (1, 2)


def test_the_next_recording_is_segmented_ahead_unless_its_file_has_changed(annotate, tmp_path, monkeypatch):
    monkeypatch.setattr(prefetch, "DELAY_MS", 0)
    paths = [heart_file(tmp_path / f"{name}.wav", duration_s=3) for name in "abc"]
    user = annotate(tmp_path)
    on_opening = []
    user.shell.document.recording_changed.connect(lambda: on_opening.append(bool(user.session.labels)))
    work(user, "D")
    heart_file(paths[2], duration_s=4.5)
    work(user, "D")
    # Each opening first empties the window.
    assert on_opening == [False, True, False, False] and len(user.session.labels) == 10


def test_a_renamed_recording_is_offered_its_labels(annotate, audio):
    user = annotate(audio)
    user.press("A", "Ctrl+Q")
    labels = stored_work(audio).labels
    other = heart_file(audio.with_name("other.wav"), duration_s=2)
    user = annotate(other)
    renamed = audio.rename(audio.with_name("renamed.wav"))
    user.open(other)
    assert "label file" not in user.shell.banners.texts
    user.open(renamed)
    assert "former name, heart.wav" in user.shell.banners.texts["label file"]
    user.press("L")
    assert list(user.session.labels) == labels and user.session.status == "done"
    assert [path.name for path in audio.parent.glob("*.json")] == ["renamed.wav.labels.json"]


def test_stepping_from_a_recording_that_the_search_hides_opens_the_first_found(annotate, tmp_path):
    _, bob = (heart_file(tmp_path / f"{name}.wav", duration_s=3) for name in ("ann", "bob"))
    user = annotate(tmp_path)
    QTest.keyClicks(user.editor.queue.controls.search, "bob")
    user.shell.library.step(1)
    assert user.shell.loader.path == bob


def test_the_end_of_the_list_names_hidden_and_flagged_work_and_is_withdrawn_when_untrue(annotate, tmp_path):
    ann, _, cy = (heart_file(tmp_path / f"{name}.wav", duration_s=3) for name in ("ann", "bob", "cy"))
    user = annotate(tmp_path)
    banners = user.shell.banners
    work(user, "F", "N", "/", "B", "Return", "D")
    assert "hides 1 unfinished recording. 1 flagged for a second look is not done" in banners.texts["outcome"]
    work(user, "Shift+D")
    assert "outcome" not in banners.texts
    work(user, "D")
    banner_button(banners, "outcome", "List all and go on").click()
    user.settle()
    assert user.shell.loader.path == cy
    work(user, "D")
    banner_button(banners, "outcome", "Open the next flagged").click()
    user.settle()
    assert user.shell.loader.path == ann
    work(user, "F", "D")
    assert banner_button(banners, "outcome", "Export a data set…").isVisible()
    become(user, "Ben", own_set=True)
    assert "outcome" not in banners.texts
