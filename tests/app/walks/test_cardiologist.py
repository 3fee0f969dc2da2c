"""Open a folder, find who has the murmur, hear it, inspect the split, save the report."""

import shutil

import numpy as np

from tests.clinician import badges, begin_report, state_findings
from tests.data import DATA, needs_data
from tests.patients import patient_files, pdf_pages

FILE_DIALOG_CLICKS = 3  # Open folder, the folder, and Save


@needs_data
def test_from_a_folder_to_a_report_in_six_steps(user, tmp_path):
    folder = shutil.copytree(DATA / "originals/circor", tmp_path / "circor", copy_function=shutil.copyfile)
    shell = user.shell
    user.will_choose(folder)
    user.press("Ctrl+Shift+O")
    assert {stem[:5] for stem, badge in badges(user).items() if badge == "Murmur"} == {"44514"}

    tree = shell.frame.recordings.tree
    row = tree.topLevelItem(1).child(1)
    user.click(tree, tree.visualItemRect(row).center())
    user.settle()
    assert user.window.windowTitle() == "44514_PV.wav – Precordium"

    user.press("Ctrl+M")
    user.wait_until(lambda: shell.player.playing)
    assert shell.player.loop and np.abs(user.speakers.advance(1)).max() > 0.05

    user.press("Ctrl+T")
    user.settle()
    assert shell.inspected.isVisible() and len(user.controllers.split.split.beats) > 25

    user.press("Ctrl+P")
    user.settle()
    user.will_choose(tmp_path / "report.pdf")
    user.click(user.controllers.examination.export.dialog.save_report)
    user.settle()
    pages = pdf_pages(tmp_path / "report.pdf")
    assert len(pages) <= 2 and "44514" in pages[0] and "ystolic murmur" in pages[0]


def test_from_four_sites_to_a_report_with_one_finding_changed_in_ten_clicks(user, tmp_path, monkeypatch):
    patient_files(tmp_path / "visit", "7", "normal", ("AV", "PV", "TV", "MV"))
    clicks, click = [], user.click
    monkeypatch.setattr(user, "click", lambda widget: clicks.append(widget) or click(widget))
    user.open(tmp_path / "visit")
    assert set(badges(user).values()) == {"No murmur"}
    state_findings(user, diastolic="mid-diastolic")
    user.will_choose(tmp_path / "report.pdf")
    user.click(begin_report(user).save_report)
    user.settle()
    assert len(clicks) + FILE_DIALOG_CLICKS <= 10
    page = pdf_pages(tmp_path / "report.pdf")[0]
    assert page.casefold().index("mid-diastolic") < page.index("No murmur")
