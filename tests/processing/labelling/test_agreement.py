"""Measuring how raters agree, and merging their labels."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from processing.annotations import Label, Origin
from processing.formats.labels import read_labels
from processing.labelling.agreement import measure_agreement
from processing.labelling.consensus import merge_raters
from processing.labelling.cycle import with_phases
from processing.labelling.names import STATE_OF_NAME
from tests.benchmarks import scoring
from tests.data import DATA, needs_data
from tests.labels import beats, label_lists, plain


def shifted(labels, start_s, end_s):
    return [replace(label, start_s=label.start_s + start_s, end_s=label.end_s + end_s) for label in labels]


def test_kappa_is_that_of_the_states_sampled_every_millisecond():
    sides = with_phases(beats(6)), with_phases(shifted(beats(5), -0.01, 0.03))
    states = np.zeros((2, 5000), int)
    for row, labels in zip(states, sides, strict=True):
        for label in labels:
            row[round(label.start_s * 1000) : round(label.end_s * 1000)] = STATE_OF_NAME[label.text]
    agreement = measure_agreement(*sides)
    assert agreement.kappa == pytest.approx(cohen_kappa_score(*states[:, states.all(axis=0)]))
    assert agreement.edge_offsets_ms(signed=True) == pytest.approx((-10, 30))


@needs_data
@pytest.mark.parametrize("name", ["44514_PV", "50150_MV", "50690_TV", "84851_PV"])
def test_f1_counts_as_the_reference_scorer_does(name):
    path, scorer = DATA / "circor" / f"{name}.tsv", scoring.scorer()
    reference = read_labels(path)
    shifts_s = np.random.default_rng(0).uniform(-0.09, 0.09, len(reference))
    second = [shifted([label], by_s, by_s)[0] for label, by_s in zip(reference, shifts_s, strict=True)]
    rows = np.array([(label.start_s, label.end_s, STATE_OF_NAME[label.text]) for label in second])
    found = measure_agreement(reference, second)
    assert (found.matched, found.extra, found.missed) == scorer.count_matches(scorer.read_states(path), rows)


def test_close_edges_are_averaged_and_a_run_of_like_differences_is_one_disagreement():
    murmurs = [Label(s1.end_s, s1.end_s + 0.2, "murmur") for s1 in beats(3)[::2]]
    ben = [*shifted(beats(3)[:5], 0.02, 0.02), *shifted(beats(3)[5:], 0, 0.05)]
    agreed, disagreements = merge_raters({"Ada": [*beats(3), *murmurs], "Ben": ben})
    assert plain(agreed) == plain(shifted(beats(3)[:5], 0.01, 0.01))
    assert [(each.kind, len(each.labels)) for each in disagreements] == [("presence", 3), ("edges", 2)]


def test_a_proposal_that_all_raters_accepted_unchanged_stays_the_methods():
    ada, ben = (
        [replace(label, proposed=False, details={"accepted_by": name}) for label in beats(1, proposed=True)]
        for name in ("Ada", "Ben")
    )
    ben[1] = Label(0.51, 0.58, "S2", Origin("person", "Ben"))
    (accepted, averaged), _ = merge_raters({"Ada": ada, "Ben": ben})
    assert (accepted.origin, accepted.details, accepted.proposed) == (ada[0].origin, {"accepted_by": "Ada, Ben"}, False)
    assert (averaged.origin, averaged.start_s) == (Origin("person", "Ada, Ben"), pytest.approx(0.505))


@given(st.lists(label_lists(st.sampled_from(["S1", "S2", "A2", "murmur", "noise"]), 10, 4), min_size=2, max_size=3))
def test_every_label_of_every_rater_is_either_agreed_on_or_up_for_settling(sets):
    agreed, disagreements = merge_raters({str(number): labels for number, labels in enumerate(sets)})
    for number, labels in enumerate(sets):
        disputed = [label for each in disagreements for label in each.choices[number][1]]
        assert sorted(label.text for label in (*agreed, *disputed)) == sorted(label.text for label in labels)
