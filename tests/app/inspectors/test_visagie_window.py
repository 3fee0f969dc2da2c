import csv

from tests.clinic import clinic_folder
from tests.driver import banner_button, heart_file
from widgets.common.controls import Disclosure


def test_denoise_changes_what_is_heard_and_drawn_and_not_the_findings(user, tmp_path):
    user.open(heart_file(tmp_path / "noisy.wav", duration_s=5, noise=0.03))
    document = user.shell.document
    drawn, segmentation = document.outlines, document.segmentation
    user.press("Ctrl+D")
    user.settle()
    assert document.playback_trace is document.outlines.sound.trace
    assert document.playback_trace.between(0.75, 1.0).std() < drawn.sound.trace.between(0.75, 1.0).std() / 5
    assert document.segmentation is segmentation

    user.open(heart_file(tmp_path / "next.wav", duration_s=4))
    assert document.playback_trace.duration_s == 4 and document.playback_trace.rate_hz == 2000
    user.click(banner_button(user.shell.banners, "denoise", "Back to the original"))
    assert document.playback_trace.rate_hz == 4000 and "denoise" not in user.shell.banners.texts


def test_the_screen_waits_under_advanced_then_exports_and_retrains(user, tmp_path):
    clinic = clinic_folder(tmp_path / "clinic")
    user.open(clinic / "abnormal" / "abnormal-1.wav")
    feature = user.controllers.visagie.screen
    assert feature.result is None
    (advanced,) = (each for each in user.window.findChildren(Disclosure) if each.isAncestorOf(feature.summary))
    user.click(advanced.toggle)
    user.settle()
    assert feature.summary.finding.text().startswith("Leans")

    user.click(feature.summary.more)
    user.settle()
    user.will_choose(table := tmp_path / "features.csv")
    user.click(feature.details.export)
    user.settle()
    (row,) = csv.DictReader(table.read_text().splitlines())
    assert (row["recording"], row["cycles_from"]) == ("abnormal-1", "sound")

    user.will_choose(model := tmp_path / "own.json")
    user.shell.dialogs.folder = lambda _: clinic
    user.click(feature.details.retrain)
    user.settle()
    assert feature.details.finding.text() == "Leans abnormal" and model.exists()

    model.write_text("{}")
    user.open(clinic / "normal" / "normal-1.wav")
    user.wait_until(lambda: "own.json: it is not a model" in feature.summary.finding.text())
