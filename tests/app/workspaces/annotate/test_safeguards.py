"""No wrong label gets into the result unnoticed."""

import json
import re
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

from click.testing import CliRunner
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.cli import precordium
from app.workspaces.annotate.storage.sidecars import label_store, stored_work
from processing.annotations import Label
from processing.curation.dataset import write_dataset
from processing.formats.labels import native, read_labels
from processing.formats.labels.sidecar import sidecar_path
from processing.formats.labels.work_status import WorkState
from processing.labelling.names import PHASES, SOUNDS
from tests.annotators import dialog_of, work
from tests.driver import heart_file
from tests.labels import plain
from widgets.annotate.wording import origin_text, state_text
from widgets.common.controls import choose

FORMAT_1 = Path(__file__).parents[3] / "processing/formats/labels/samples/format-1.labels.json"
KEYS = (
    *"12MZ7SYJXQRAFV.", *"DD", "Shift+D", "Return", "Return", "Shift+Return", "Del", "Right", "Right", "Shift+Right",
    "Ctrl+A", "Ctrl+Right", "Ctrl+Shift+Right", "Esc",
)  # fmt: skip


def test_no_unchecked_proposal_reaches_a_data_set_and_undo_takes_back_everything(annotate, tmp_path_factory):
    user = annotate(heart_file(tmp_path_factory.mktemp("first") / "heart.wav", duration_s=2.8))
    session, jobs, sound = user.session, user.shell.jobs, user.session.recording.path
    seen = Counter()

    def press(key):
        user.press(key)
        user.wait_until(lambda: not any(map(jobs.running, ("open", "segment", "propose again"))))

    def snapshot():
        return user.shell.loader.path, Counter(session.labels), session.state

    @settings(max_examples=12, suppress_health_check=list(HealthCheck))
    @given(st.lists(st.sampled_from(KEYS), min_size=10, max_size=20), st.sampled_from([".tsv", ".csv", ".json"]))
    def check(keys, suffix):
        folder = tmp_path_factory.mktemp("ward")
        paths = [shutil.copyfile(sound, folder / f"{name}.wav") for name in "abc"]
        user.open(folder)
        before = []
        for key in keys:
            state = snapshot()
            press(key)
            before += [state] * (snapshot() != state)
            seen["left"] += snapshot()[0] != state[0]

        session.flush()
        write_dataset(user.shell.library.entries, label_store(), folder / "out", suffix=suffix, unfinished=True)
        for path in paths:
            held = stored.labels if (stored := stored_work(path)) else []
            target = folder / "out" / (path.stem + suffix)
            written = read_labels(target) if target.exists() else []
            proposed = [label for label in held if label.proposed]
            by_people = [label for label in held if not label.proposed]
            assert all(label.origin.kind == "person" or "accepted_by" in label.details for label in by_people)
            assert not Counter(plain(each for each in written if each.text in SOUNDS)) - Counter(plain(by_people))
            noise = [label for label in by_people if label.text == "noise"]
            for label in written:
                assert not label.proposed
                assert label.text not in PHASES or not any(
                    label.start_s < each.centre_s < label.end_s for each in proposed
                )
                assert label.text not in SOUNDS or not any(each.start_s < label.centre_s < each.end_s for each in noise)
            seen["mixed"] += bool(proposed and written)

        for state in reversed(before):
            press("Ctrl+Z")
            assert snapshot() == state
        session.flush()
        for stored in filter(None, map(stored_work, paths)):
            assert not stored.labels and WorkState.from_fields(stored.fields) == WorkState()

    check()
    assert seen["left"] >= 5 and seen["mixed"] >= 3


def test_done_needs_labels_and_a_second_key_for_warnings_and_can_be_taken_back(annotate, audio):
    second = heart_file(audio.with_name("second.wav"), duration_s=3)
    user = annotate(audio.parent)
    session, hint = user.session, user.editor.toolbar.hint
    work(user, "Ctrl+A", "Del", "D", "D")
    assert "No sound is labelled" in hint.text() and session.status == "in progress"
    work(user, "Ctrl+Z", "Esc", "Home", "Right", "Right", "Del", "A", "D")
    assert hint.text().startswith("1 open warning") and session.status == "in progress"
    assert hint.fontMetrics().horizontalAdvance(hint.text()) < hint.width()
    work(user, "D")
    assert user.shell.loader.path == second
    user.editor.queue.set_filter("warned")
    assert user.shell.library.order == [audio]
    work(user, "N")
    assert user.editor.panel.status.text() == "Done, warnings"
    work(user, "Ctrl+A", "Del")
    assert session.status == "in progress"
    work(user, "Ctrl+Z", "Shift+D", "Ctrl+A", "Shift+Return")
    assert session.status == "in progress" and len(session.labels.proposals) == 9


def test_a_recording_that_is_mostly_unlabelled_needs_a_second_key_unless_the_rest_is_noise(annotate, audio):
    user = annotate(audio)
    session = user.session
    assert re.fullmatch(r"Proposed by the learned method, \d+% sure\.", origin_text(session.labels[0]))
    assert session.labels[0].origin.version in origin_text(session.labels[0], with_version=True)
    session.replace("Delete", remove=list(session.labels)[2:])
    work(user, "D")
    assert re.match(r"Only 0\.\d s of 4\.5 s are labelled\. D again", user.editor.toolbar.hint.text())
    assert session.status == "in progress"
    work(user, "D")
    assert session.status == "done"
    work(user, "Ctrl+Z")
    session.replace("Noise", add=[Label(1.0, 4.5, "noise")])
    work(user, "D")
    assert session.status == "done"


def test_a_held_key_finishes_one_recording(annotate, audio):
    others = [shutil.copyfile(audio, audio.with_name(f"next {number}.wav")) for number in range(2)]
    user = annotate(audio.parent)
    finish = next(each for each in user.editor.commands.menus["Recordings"].actions() if each.shortcut() == "D")

    def send(kind, at_ms):
        event = QKeyEvent(kind, Qt.Key.Key_D, Qt.KeyboardModifier.NoModifier)
        event.setTimestamp(at_ms)
        event.ignore()
        QApplication.sendEvent(QApplication.focusWidget(), event)

    # X11 repeats a key as a release and a press with one time stamp, which Qt does not always mark as a repeat.
    for pressed_ms, released_ms in ((1000, 1500), (1500, 1540), (1540, 1560), (1700, 1780)):
        assert user.shell.loader.path == (audio if pressed_ms == 1000 else others[0])
        send(QEvent.Type.ShortcutOverride, pressed_ms)
        finish.trigger()
        user.settle()
        send(QEvent.Type.KeyRelease, released_ms)
    assert user.shell.loader.path == others[1]


def test_no_label_key_lands_in_a_text_field(annotate, audio):
    heart_file(audio.with_name("second.wav"), duration_s=3)
    user = annotate(audio.parent)
    panel, timeline, timing = user.editor.panel, user.shell.timeline, user.editor.panel.details.murmur["timing"]
    for opens in (lambda: user.click(timing), lambda: (user.press("F2"), timing.showPopup())):
        user.press("Esc", "Right", "M")
        opens()
        view = timing.view()
        user.wait_until(view.isVisible)
        view.setCurrentIndex(view.model().index(4, 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        user.window.activateWindow()
        user.wait_until(user.window.isActiveWindow)
        assert user.editor.selection.labels[0].details == {"timing": "holosystolic"} and timeline.hasFocus()
        user.press("Del")

    # Qt passes the focus on when the widget that has it is hidden or disabled.
    user.press("F", "Right")
    for control in (panel.unusable, panel.table, panel.details.name):
        control.setFocus()
        control.setEnabled(False)
        assert QApplication.focusWidget() not in (panel.flag_reason, *panel.details.fields)
        control.setEnabled(True)
    panel.details.name.setFocus()
    user.press("Tab")
    assert panel.details.start.hasFocus()
    user.press("Esc", "Shift+F", "1", "Esc")
    assert timeline.hasFocus() and user.session.state.flag_reason == ""


def test_noise_takes_the_place_of_the_proposals_in_it(annotate, audio):
    user = annotate(audio)
    user.shell.axis.select((1.0, 1.7))
    work(user, "Z", "D")
    assert user.session.status == "done" and [label.text for label in user.session.labels.between(1.0, 1.7)] == [
        "noise"
    ]
    with dialog_of(user, "Ctrl+E") as dialog:
        choose(dialog.format, ".tsv")
    rows = (audio.parent / "Exported labels/heart.tsv").read_text().splitlines()
    assert "".join(row[-1] for row in rows).startswith("01230123")


def test_an_export_holds_no_proposal_but_json_holds_everything(annotate, audio):
    user = annotate(audio)
    user.press("Return", "Shift+F")
    QTest.keyClicks(QApplication.focusWidget(), "rub or murmur?")
    user.press("Return")
    user.export_labels("A")
    assert [label.text for label in read_labels(audio.parent / "Exported labels/heart.txt")] == ["S1", "systole", "S2"]
    assert "8 unchecked proposals left out" in user.shell.banners.texts["outcome"]
    with dialog_of(user, "Ctrl+E") as dialog:
        choose(dialog.format, ".json")
    exported = native.load((audio.parent / "Exported labels/heart.json").read_text())
    user.wait_until(lambda: stored_work(audio) is not None)
    assert exported == stored_work(audio) and exported.fields["flag_reason"] == "rub or murmur?"
    assert {"status", "flagged", "annotator", "audio"} < exported.fields.keys()


def test_the_results_of_analyze_are_imported_as_proposals(annotate, audio, tmp_path):
    other = shutil.copyfile(audio, audio.with_name("other.wav"))
    assert CliRunner().invoke(precordium, ["analyze", str(other), "--out", str(tmp_path / "results")]).exit_code == 0
    user = annotate(audio.parent)
    user.will_choose(tmp_path / "results")
    user.menu("Import labels for the whole list…")
    user.settle()
    report = write_dataset(user.shell.library.entries, label_store(), tmp_path / "out", unfinished=True)
    assert (report.done, report.left_out["unchecked"], len(stored_work(other).labels)) == (0, 1, 10)


def test_a_doubtful_order_is_shown_and_one_key_exchanges_the_sounds(annotate, audio):
    user = annotate(audio)
    session, document, hint = user.session, user.shell.document, user.editor.toolbar.hint
    document.set_proposed(replace(document.proposed, order_in_doubt=True))
    assert "may be exchanged" in hint.text()
    for key in "DA":
        user.press(key)
        assert session.status == "new" and "Q exchanges" in hint.text()
    user.press("Q", "Ctrl+1")
    assert [state_text(label) for label in session.labels] == ["exchanged"] * 10 and session.labels[0].text == "S2"
    assert document.segmentation.sounds[0].state.name == "S2" and not document.segmentation.order_in_doubt
    assert session.exchange_s1_s2() and document.segmentation is document.proposed


def test_a_label_file_of_format_1_opens_whole_and_keeps_all_it_had(annotate, audio):
    shutil.copyfile(FORMAT_1, sidecar_path(audio))
    old = native.load(FORMAT_1.read_text(encoding="utf-8"))
    user = annotate(audio)
    assert list(user.session.labels) == old.labels and user.session.status == "flagged"
    user.press("V", "Ctrl+Z", "Ctrl+Q")
    new = stored_work(audio)
    assert new.labels == old.labels and json.loads(sidecar_path(audio).read_bytes())["format_version"] == 1
    assert all(new.fields[key] == old.fields[key] for key in old.fields.keys() - {"annotator", "duration_s"})
