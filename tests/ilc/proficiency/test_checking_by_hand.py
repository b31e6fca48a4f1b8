"""The printed figures lead to the verdicts, and say what they cannot show."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilc.evaluation import tables
from ilc.evaluation.caveats import caveats
from ilc.evaluation.pairs import own_pairs_table
from ilc.evaluation.reference_tables import reference_table
from ilc.reports.sections import equivalence
from tests.ilc.proficiency.test_statistics_sections import tables as tables_in
from tests.ilc.proficiency.test_statistics_sections import texts
from tests.ilc.test_plots import measurand_of

KEY = {"method": "weighted-mean", "score": "equivalence"}
NEAR = ["10.0 ±0.1", "10.1 ±0.2", "9.9 ±0.1", "10.2 ±0.1", "10.0 ±0.3"]
SAME_u = ("10.0 ±0.2", "10.3 ±0.1 k1", "10.1 ±0.3 k3")


def degrees(shown):
    return tables_in(equivalence.section([shown]), "Degrees of equivalence")


def test_a_coverage_factor_other_than_2_stands_beside_its_U_in_every_table():
    shown = measurand_of(*SAME_u, **KEY)
    # By hand: the mean is 10.133, and U(d) = 2 × 0.1 × √(2/3).
    assert texts(degrees(shown)[0])[1][1:] == ["10.3", "0.1", "1", "0.167", "0.163", "1.02*"]
    [own], [usual] = (
        texts(tables.laboratory_table(shown.snapshot, [shown], code)) for code in "21"
    )
    assert own[3:6] == ["10.3", "0.1", "1"] and len(usual) == len(own) - 1


def test_a_degree_of_equivalence_has_the_same_digits_wherever_it_is_printed():
    shown = measurand_of("10.000 ±0.002", "10.3 ±0.4", "9.9 ±0.4", **KEY)
    # The first result all but makes the mean: U(d) = 0.002 × √(2/40002).
    for row, expected in zip(
        texts(tables.results_table(shown)), texts(degrees(shown)[0]), strict=True
    ):
        assert row[3:5] == expected[3:5]
    assert float(texts(tables.results_table(shown))[0][4].split()[0]) == 1.4


def test_a_pair_is_printed_closely_enough_to_show_why_it_is_marked():
    # U = √(16.5² + 17²) = 23.69, and to two digits both that and d would be 24.
    matrix = degrees(measurand_of("24.4 ±16.5", "0.0 ±17", **KEY))[1]
    assert [row[-1] for row in texts(matrix)[:2]] == ["24.4*", "23.7"]
    assert "not equivalent" in str(matrix.notes)


def test_pairs_that_are_all_equivalent_are_not_said_to_be_otherwise():
    shown = measurand_of("10.0 ±0.4", "10.1 ±0.4", **KEY)
    for table in (degrees(shown)[1], own_pairs_table(shown, "1")):
        assert "not equivalent" not in str(table.notes)


def test_identical_results_keep_their_digits_and_are_not_passed_off_as_exact():
    shown = measurand_of(*["5.0 ±0.2"] * 5, method="mean", score="equivalence")
    assert shown.with_unit(5, 0).startswith("(5.00\xa0±\xa00.00)")
    assert "the value is not exact" in str(reference_table(shown.snapshot, [shown]).notes)


@pytest.mark.parametrize(
    ("n", "method", "score"),
    [
        (2, "mean", "equivalence"),
        (3, "mean", "En"),
        (3, "mean", "equivalence"),
        (2, "dersimonian-laird", "En"),
        (5, "paule-mandel", "equivalence"),
        (4, "algorithm-a", "z"),
        (4, "mean", "z-prime"),
    ],
)
@settings(derandomize=True, max_examples=10, deadline=None)
@given(far=st.integers(11, 10**6))
def test_a_test_that_nobody_can_fail_is_said_to_be_one(n, method, score, far):
    near = NEAR[: n - 1]
    shown = measurand_of(*near, f"{far} ±0.1", method=method, score=score)
    assert {each.verdict for each in shown.evaluated.scores} == {"satisfactory"}
    assert "none of those can fail" in str(reference_table(shown.snapshot, [shown]).notes)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (2, KEY),
        (4, {"method": "mean", "score": "equivalence"}),
        (6, {"method": "paule-mandel", "score": "equivalence"}),
        (3, {"method": "median", "score": "z"}),
        (4, {"method": "algorithm-a", "score": "z", "sigma": "1"}),
        (5, {"method": "algorithm-a", "score": "z"}),
    ],
)
def test_a_test_that_can_be_failed_has_no_such_note(n, options):
    near = NEAR[: n - 1]
    shown = measurand_of(*near, "500 ±0.1", **options)
    assert shown.scores[str(n)].verdict == "unsatisfactory" and not caveats(shown)
