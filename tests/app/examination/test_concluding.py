"""From the program's findings to the clinician's: overruling, measuring, the report's ways out, and the worklist."""

from PySide6.QtPrintSupport import QPrinter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from processing.examination.worklist import worklist_row
from processing.formats.wav import write_wav
from processing.synthesis import VirtualPatient, synthesize
from tests.clinician import badges, begin_report, return_to_window, state_findings
from tests.driver import heart_file
from tests.patients import patient_files, pdf_pages
from widgets.examination.worklist import WorklistView


def fibrillating_file(path):
    patient = VirtualPatient(rhythm="atrial-fibrillation", heart_rate_bpm=95)
    recording = synthesize(patient, seed=1, duration_s=15, site="MV").recording
    write_wav(path, recording.channels, recording.rate_hz)


def report_text(user):
    dialog = begin_report(user)
    user.click(dialog.copy_text)
    user.click(dialog.close_button)
    return_to_window(user)
    return QApplication.clipboard().text()


def test_a_rhythm_is_overruled_only_by_contradicting_it(user, tmp_path):
    patient_files(tmp_path, "7", "normal", ("AV",))
    fibrillating_file(tmp_path / "7_MV.wav")
    user.open(tmp_path)
    badges(user)
    examination, panel, split = user.controllers.examination, user.shell.findings, user.controllers.split.section
    user.click(examination.entry.controls.agree)
    assert (panel.rhythm.text(), panel.overruled) == ("Regular", False)
    assert "Possible atrial fibrillation: confirm with an ECG. Also regular (Aortic)." in report_text(user)

    user.click(examination.site_map.chest.buttons["MV"])
    user.settle()
    assert panel.rhythm_advice.isVisible()
    state_findings(user, rhythm="early-beats", split="reversed", diastolic="mid-diastolic")
    assert panel.rhythm.font().strikeOut() and split.summary.font().strikeOut()
    assert not panel.rhythm_advice.isVisible()
    text = report_text(user)
    assert "Rhythm: Overruled by the clinician (was: Irregularly irregular" in text
    assert "without a murmur" not in text

    user.click(examination.site_map.chest.buttons["AV"])
    user.settle()
    assert not (panel.rhythm.font().strikeOut() or split.summary.font().strikeOut())


def test_a_measurement_becomes_a_caliper_that_prints_and_an_impossible_date_does_not(user, tmp_path):
    user.open(heart_file(tmp_path / "7_MV.wav", duration_s=6))
    panel, axis, note = user.shell.findings, user.shell.axis, user.controllers.examination.entry.controls.note
    one_line_px = note.height()
    note.setPlainText("Heard best with the bell,\nlying on the left")
    assert note.height() > one_line_px and note.verticalScrollBar().maximum() == 0
    assert user.controllers.review.murmur.section.probability.text().startswith("Murmur probability")
    user.click(panel.details.toggle)
    user.click(panel.measurements.rows["s1_s2_ms"])
    assert axis.start_s < axis.example.start_s < axis.example.end_s < axis.end_s < axis.start_s + 2
    user.press("Ctrl+K")

    user.printer = QPrinter()
    user.printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    dialog = begin_report(user)
    QTest.keyClicks(dialog.fields["born"], "1961-02-31")
    user.click(dialog.print_report)
    assert "no such day" in dialog.problem.text() and not (tmp_path / "printed.pdf").exists()
    QTest.keyClicks(dialog.fields["born"], "1961-02-28")
    user.click(dialog.print_report)
    (page,) = pdf_pages(tmp_path / "printed.pdf")
    assert all(text in page for text in ("Caliper: S1–S2", "1961-02-28", "lying on the left"))


def test_the_worklist_puts_those_to_refer_first_and_follows_the_clinician(user, tmp_path):
    for name, preset in {"1": "normal", "2": "ventricular-septal-defect"}.items():
        patient_files(tmp_path, name, preset, ("TV",))
    user.open(tmp_path)
    badges(user)
    examination = user.controllers.examination
    state_findings(user, split="fixed")
    assert examination.assessment.section.headline.text() == "Referral is for you to decide"
    user.press("Ctrl+J")
    view = examination.worklist.view
    assert [(row.title, row.referral, row.reviewed) for row in view.model.rows] == [
        ("2", "Refer", "No"),
        ("1", "To decide", "Yes"),
    ]
    QTest.keyClicks(view.search, "systolic")
    user.press("Return")
    user.settle()
    assert user.shell.loader.path.stem == "2_TV"
    assert "murmur" in examination.assessment.section.detail.text().casefold()
    dialog = begin_report(user)
    user.click(dialog.refer.buttons["yes"])
    user.click(dialog.close_button)
    user.wait_until(lambda: examination.assessment.section.detail.text() == "Your plan. The program agrees.")


def test_the_open_patient_does_not_pull_the_worklist_from_its_top(qtbot):
    qtbot.addWidget(view := WorklistView())
    view.show()
    view.set_rows([worklist_row(str(number), [], None, None) for number in range(100)], 0)
    view.select("99")
    QApplication.processEvents()
    assert (view.table.currentIndex().row(), view.table.rowAt(0)) == (99, 0)


def test_whose_sound_is_open_stays_in_view(user, tmp_path):
    name = "Stethoscope export of the cardiology outpatient clinic in room four, take 12"
    user.open(heart_file(tmp_path / f"{name}.wav", duration_s=3))
    top_bar, tree = user.shell.frame.top_bar, user.shell.frame.recordings.tree
    assert "…" in top_bar.name.shown_text() and top_bar.name.shown_text().endswith("take 12")
    dialog = begin_report(user)
    QTest.keyClicks(dialog.fields["name"], "King, Ada")
    user.will_choose(tmp_path / "sent.precordium")
    user.click(dialog.exports["case"])
    user.settle()
    user.open(tmp_path / "sent.precordium")
    assert (top_bar.patient.text(), "case" in user.shell.banners.texts) == ("King, Ada", True)
    assert tree.selectedItems()
    user.shell.loader.show_demo()
    user.settle()
    assert (top_bar.patient.text(), "case" in user.shell.banners.texts, tree.selectedItems()) == ("", False, [])


def test_eight_recordings_fit_the_examination_without_scrolling_sideways(user, tmp_path):
    for site in ("AV", "PV", "TV", "MV"):
        for take in (1, 2):
            heart_file(tmp_path / f"7_{site}_{take}.wav", duration_s=1.5, rate_hz=2000)
    user.open(tmp_path)
    user.press("Ctrl+G")
    user.settle()
    board = user.controllers.examination.board.board
    assert len({card.y() for card in board.this.cards}) == 2 and board.horizontalScrollBar().maximum() == 0
    assert "Second sound: cannot tell" in board.this.details.text()
