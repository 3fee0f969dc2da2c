"""Format 1 of each file that Annotate stores still opens. Never edit the files in `samples/`."""

import shutil
from pathlib import Path

import pytest

from processing.curation.export import write_checked
from processing.curation.manifest import MANIFEST, read_manifest
from processing.curation.scheme_file import read_scheme
from processing.curation.summary import WorkSummary, summarise
from processing.errors import InputError
from processing.formats.labels import native
from processing.formats.labels.work_status import WorkState, checked_labels_of
from processing.labelling.names import Lane

SAMPLES = Path(__file__).with_name("samples")


def load(name):
    return native.load((SAMPLES / name).read_text(encoding="utf-8"))


def test_sounds_that_release_0_1_accepted_inside_noise_are_kept_but_not_exported(tmp_path):
    stored = load("release-0.1.labels.json")
    assert native.dump(stored) == (SAMPLES / "release-0.1.labels.json").read_text(encoding="utf-8")
    assert summarise(stored) == WorkSummary("done", warnings=1)
    write_checked(tmp_path / "heart.tsv", stored)
    states = "".join(row[-1] for row in (tmp_path / "heart.tsv").read_text().splitlines())
    assert states == "0" + "1234123" + "0" + "1234123" + "0"


def test_a_half_settled_final_set():
    stored = load("merged-1.labels.json")
    state = WorkState.from_fields(stored.fields)
    assert summarise(stored) == WorkSummary("to settle", working_s=12.5) and state.disagreements[0].kind == "presence"
    assert state.into_fields(stored.fields, started=True) == stored.fields
    assert [label.text for label in checked_labels_of(stored)] == ["S1", "systole", "S2", "unlabelled", "S1"]


def test_a_label_scheme():
    scheme = read_scheme(SAMPLES / "scheme-1.json")
    assert scheme.lane_by_name == {"crackle": "Lungs", "knock": Lane.EXTRA}
    assert [label.key for label in scheme.labels] == ["9", "Shift+K"]


def test_a_manifest(tmp_path):
    (out := tmp_path / "out").mkdir()
    shutil.copyfile(SAMPLES / "manifest-1.csv", out / MANIFEST)
    assert [(item.patient, item.audio, item.labels) for item in read_manifest(out)] == [
        ("7", tmp_path / "7_AV.wav", out / "7_AV.tsv"),
        ("heart", tmp_path / "day 2/heart.wav", out / "day 2/heart.tsv"),
    ]


def test_a_manifest_that_a_spreadsheet_saved(tmp_path):
    header = "recording;sha256;audio;labels;format_version\n"
    (tmp_path / MANIFEST).write_text(header + "a;f0;a.wav;a.tsv;1,0\n")
    assert [item.labels.name for item in read_manifest(tmp_path)] == ["a.tsv"]
    for rows, cause in {
        "a;f0;a.wav;a.tsv;10": "format_version 10",
        "a;f0;a.wav;a.tsv;1\nTotal;;;;": "row 2 under the header has no sha256",
    }.items():
        (tmp_path / MANIFEST).write_text(header + rows)
        with pytest.raises(InputError, match=cause):
            read_manifest(tmp_path)
