from importlib.util import find_spec

import numpy as np
import pytest
from click.testing import CliRunner

from app.cli import precordium
from processing.annotations import Label
from processing.formats.labels import write_labels
from processing.progress import no_progress
from processing.segmentation import segment
from processing.training.corpus import find_labelled, read_examples
from processing.training.segmenter.train import train
from tests.driver import heart_file
from tests.signals import heart

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="training needs the `train` extra")
LATE_S = 0.03


@pytest.fixture
def folder(tmp_path):
    """One recording, whose annotator places every sound late."""
    labels = [Label(sound.start_s + LATE_S, sound.end_s + LATE_S, sound.state.name) for sound in heart()[1]]
    write_labels(heart_file(tmp_path / "in" / "one.wav").with_suffix(".tsv"), labels)
    return tmp_path / "in"


def run(*arguments):
    return CliRunner().invoke(precordium, ["train", *map(str, arguments)], catch_exceptions=False)


def test_without_torch_it_says_what_to_install(folder, monkeypatch):
    monkeypatch.setattr("app.core.train_extra.find_spec", lambda name: None)
    result = run(folder, "--out", folder / "model.onnx")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "pip install" in result.stderr and '"torch==' in result.stderr and '"onnx>=' in result.stderr


def test_the_self_contained_app_does_not_advise_pip(folder, monkeypatch):
    monkeypatch.setattr("app.core.train_extra.find_spec", lambda name: None)
    monkeypatch.setattr("sys.frozen", True, raising=False)
    for arguments in (["train", "--out", folder / "model.onnx"], ["fit", "murmur", "--out", folder / "model.npz"]):
        result = CliRunner().invoke(precordium, [*map(str, arguments), str(folder)], catch_exceptions=False)
        assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
        assert "self-contained app" in result.stderr and "pip" not in result.stderr


def test_what_cannot_work_is_refused_before_training(folder, tmp_path, monkeypatch):
    monkeypatch.setattr("app.core.train_extra.find_spec", lambda name: True)
    out = tmp_path / "model.onnx"
    heart_file(tmp_path / "bare" / "two.wav")
    (tmp_path / "folder.onnx").mkdir()
    for arguments, message in (
        ((tmp_path / "bare", "--out", out), "no recording has labels"),
        ((tmp_path / "gone", "--out", out), "gone"),
        ((folder, "--out", tmp_path / "folder.onnx"), "it is a folder"),
        ((folder, "--out", out, "--from", folder / "one.wav"), "not a model"),
    ):
        result = run(*arguments)
        assert (result.exit_code, message in result.stderr) == (1, True)
    assert run(folder, "--out", folder / "one.wav").exit_code == 2
    assert not out.exists()


@needs_torch
def test_fine_tuning_moves_towards_the_labels(folder, tmp_path):
    out = tmp_path / "mine.onnx"
    result = run(folder, "--fine-tune", "--steps", 10, "--out", out)
    assert (result.exit_code, result.stdout) == (0, f"{out}\n")
    recording, _ = heart()
    pairs = zip(segment(recording, "learned").sounds, segment(recording, "learned", model=out).sounds, strict=True)
    assert 0.001 < np.mean([after.centre_s - before.centre_s for before, after in pairs]) < LATE_S


@needs_torch
def test_an_interrupted_run_goes_on_to_the_same_model(folder, tmp_path, monkeypatch):
    monkeypatch.setattr("processing.training.segmenter.fit.CHECKPOINT_STEPS", 2)
    examples = read_examples(find_labelled([folder]), no_progress, print)

    def interrupt(fraction):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    train(examples, tmp_path / "whole.onnx", steps=4, progress=no_progress)
    with pytest.raises(KeyboardInterrupt):
        train(examples, tmp_path / "resumed.onnx", steps=4, progress=interrupt)
    fractions = []
    train(examples, tmp_path / "resumed.onnx", steps=4, progress=fractions.append)
    assert fractions == [0.5, 0.75]
    assert (tmp_path / "resumed.onnx").read_bytes() == (tmp_path / "whole.onnx").read_bytes()
    assert not list(tmp_path.glob("*.checkpoint"))
