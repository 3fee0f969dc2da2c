import json
from itertools import pairwise

import pytest
from click.testing import CliRunner

from app.cli import precordium

TSV = "0\t0.2\t0\n0.2\t0.3\t1\n0.3\t0.5\t2\n0.5\t0.58\t3\n0.58\t1\t0\n"


def convert(*paths):
    return CliRunner().invoke(precordium, ["labels", *map(str, paths)])


def test_it_converts_by_extension_and_back(tmp_path):
    names = ["a.tsv", "b.txt", "new/c.TextGrid", "d.json", "e.csv", "f.tsv"]
    (tmp_path / names[0]).write_text(TSV)
    for source, target in pairwise(names):
        result = convert(tmp_path / source, tmp_path / target)
        assert (result.exit_code, result.output) == (0, "")
    assert (tmp_path / "f.tsv").read_text() == TSV
    assert (tmp_path / "e.csv").read_text().startswith("start_s,end_s,label\n0.2,0.3,S1\n0.3,0.5,systole\n")
    assert json.loads((tmp_path / "d.json").read_text())["format_version"] == 1


def test_precordiums_json_keeps_what_it_says_of_the_recording(tmp_path):
    fields = {"format_version": 1, "status": "unusable", "flagged": True, "annotator": "Ada", "audio": {"sha256": "f0"}}
    stored = {**fields, "labels": [{"start_s": 0.2, "end_s": 0.3, "label": "S1", "proposed": True}]}
    (tmp_path / "a.json").write_text(json.dumps({**stored, "phases_implied": True}))
    assert convert(tmp_path / "a.json", tmp_path / "b.json").exit_code == 0
    assert json.loads((tmp_path / "b.json").read_text()) == stored


def test_losses_go_to_stderr(tmp_path):
    (tmp_path / "a.txt").write_text("0.2\t0.3\tS1\n0.52\t0.52\tA2\n")
    result = convert(tmp_path / "a.txt", tmp_path / "a.tsv")
    assert (result.exit_code, result.stdout) == (0, "") and "1 label left out: “A2”" in result.stderr


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("broken.tsv", "out.csv", "broken.tsv: line 6"),
        ("absent.tsv", "out.csv", "absent.tsv: No such file"),
        ("a.tsv", "out.xlsx", "out.xlsx: not a label format"),
        ("a.tsv", "a.tsv", "this is the input"),
        ("a.tsv", "a.wav.labels.json", "holds work"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(tmp_path, source, target, message):
    files = {"a.tsv": TSV, "broken.tsv": TSV + "1\tx\t1\n", "a.wav": "", "a.wav.labels.json": "{}", "out.csv": "old"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    result = convert(tmp_path / source, tmp_path / target)
    assert result.exit_code == 1 and message in result.stderr and len(result.stderr.splitlines()) == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
