import json
from dataclasses import replace

import numpy as np
import pytest

from processing.errors import InputError
from processing.screening.visagie.feature_names import FEATURES
from processing.screening.visagie.model import read_model, write_model
from processing.training.visagie.dataset import find_labelled_cases
from processing.training.visagie.fit import Cases, folds, overlap_factors, train

VERSION_1 = {
    "format": "precordium-screen",
    "format_version": 1,
    "threshold": 0.4,
    "normal": 17,
    "abnormal": 14,
    "sensitivity": 0.8,
    "specificity": 0.9,
    "auroc": 0.9,
    "roc": [[0, 0], [0.1, 0.8], [1, 1]],
    "network": {
        "features": ["s1_duration_ms"],
        "overlap_factors": [1.6],
        "means": [100],
        "spreads": [10],
        "weights": [[[2.0]], [[1.0]]],
        "biases": [[0.0], [0.1]],
    },
}


def made_up(count, seed=0):
    """Only the fourth feature differs between the classes, by three standard deviations. Two recordings a person."""
    table = np.random.default_rng(seed).standard_normal((count, len(FEATURES)))
    people = np.arange(count) // 2
    table[:, 3] += 3 * (people % 2)
    return Cases(table, people % 2 == 1, people.astype(str), np.full(count, "clinic"))


def test_the_overlap_factor_is_the_distance_in_standard_deviations():
    cases = made_up(4000)
    cases.table[::3, 3] = cases.table[:, 5] = np.nan
    factors = overlap_factors(cases)
    assert factors[3] == pytest.approx(3, abs=0.15)
    assert np.delete(factors, 3).max() < 0.15 and factors[5] == 0


def test_a_feature_that_only_tells_the_stethoscope_is_not_chosen():
    cases = made_up(2000)
    mostly_ill = np.random.default_rng(1).random(2000) < np.where(cases.abnormal, 0.9, 0.1)
    cases.table[:, 0] += 10 * mostly_ill
    assert overlap_factors(cases)[0] > 2
    assert overlap_factors(replace(cases, sources=np.where(mostly_ill, "a", "e")))[0] < 0.1


def test_nobody_is_in_two_folds():
    cases = made_up(60)
    held_out = list(folds(cases))
    assert np.sum(held_out, axis=0).tolist() == [1] * 60
    for rows in held_out:
        assert not set(cases.people[rows]) & set(cases.people[~rows])
        assert cases.abnormal[rows].mean() == 0.5


def test_a_trained_model_works_on_new_people_and_survives_its_file(tmp_path):
    write_model(tmp_path / "model.json", trained := train(made_up(120)))
    model, new = read_model(tmp_path / "model.json"), made_up(400, seed=1)
    assert model.network.features[0] == list(FEATURES)[3]
    assert np.mean((model.network.outputs(new.table) >= model.threshold) == new.abnormal) > 0.87
    np.testing.assert_allclose(model.network.outputs(new.table), trained.network.outputs(new.table), atol=1e-4)


def test_too_few_people_are_refused():
    with pytest.raises(InputError, match="at least 5 normal people, and has 4"):
        train(made_up(16))


def test_a_version_1_model_still_reads(tmp_path):
    (path := tmp_path / "model.json").write_text(json.dumps(VERSION_1))
    table = np.array([[110.0] * len(FEATURES), [np.nan] * len(FEATURES)])
    assert read_model(path).network.outputs(table) == pytest.approx([1 / (1 + np.exp(-2)) + 0.1, 0.6])


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ([], "not a model"),
        (VERSION_1 | {"format_version": 3}, "format_version"),
        (VERSION_1 | {"threshold": float("nan")}, "damaged"),
        (VERSION_1 | {"network": VERSION_1["network"] | {"features": ["age"]}}, "damaged"),
        (VERSION_1 | {"network": VERSION_1["network"] | {"weights": [[[1, 2], [3, 4]], [[1]]]}}, "damaged"),
    ],
)
def test_a_bad_model_is_refused(tmp_path, stored, cause):
    (path := tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=cause):
        read_model(path)


def test_labels_come_from_records_or_from_folder_names(tmp_path):
    clinic = tmp_path / "normal" / "clinic"
    (clinic / "Abnormal").mkdir(parents=True)
    for name in ("Abnormal/7_AV.wav", "Abnormal/7_MV.wav", "listed.wav", "unlisted.wav"):
        (clinic / name).touch()
    (clinic / "records.csv").write_text("Our clinic\nRecord; Abnormal; Subject\nlisted; No; Ann\n", "utf-16")
    found = {each.path.stem: (each.abnormal, each.person) for each in find_labelled_cases([clinic])}
    assert found == {"7_AV": (True, "7"), "7_MV": (True, "7"), "listed": (False, "Ann")}
    (clinic / "records.csv").write_text("record,abnormal\nlisted,maybe\n")
    with pytest.raises(InputError, match="must be 0 or 1, and is 'maybe' for listed"):
        find_labelled_cases([clinic])
