"""Repeated observations whose digits are grouped with spaces."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.general.checking import check
from budgets.general.file import from_json
from budgets.general.models import SavedBudget
from budgets.general.observations import observations_as_text, split_observations
from tests.budgets.general.test_pages import at, saved, typed
from tests.cast import Person


@pytest.fixture
def lab(db):
    return Person("lab", "Alpha Laboratory")


@pytest.mark.parametrize("between", ["\r\n", "\t", "; ", ", ", " "])
@pytest.mark.parametrize("mark", ".,")
def test_spaces_between_thousands_do_not_make_more_observations(lab, between, mark):
    text = between.join(f"1 000{mark}{n}" for n in (12, 15, 11))
    budget = saved(lab, value="", kind="observations:t", observations=text)
    assert budget.content["inputs"]["x"]["observations"] == ["1000.12", "1000.15", "1000.11"]
    assert "y = (2000.253 ± 0.048)" in lab.client.get(at("budget", budget)).text


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("999.98 1 000.02", "999.98 1000.02"),
        ("-1 234.5\n-1 234.7", "-1234.5 -1234.7"),
        ("50 000 623 50 000 625", "50000623 50000625"),
        ("0.123 456\n0.123 459", "0.123456 0.123459"),
        ("0.001 0 0.001 0", None),
        ("100 101 102", "100 101 102"),
        ("9.999 10 10.001", "9.999 10 10.001"),
        ("0.1 -0.2 0", "0.1 -0.2 0"),
        ("100 101\n102 103", None),
        ("5 120 80", None),
        ("1 000.12", None),
    ],
)
def test_a_space_is_read_the_one_way_that_makes_the_observations_agree(text, meant):
    found = split_observations(text)
    assert found == meant.split() if meant else any("(?)" in each for each in found)


def test_a_doubt_is_asked_about_until_it_is_settled(lab):
    fields = {"value": "", "kind": "observations:t", "observations": "100 101\n102 103"}
    budget = saved(lab, **fields)
    page = lab.client.get(at("budget", budget), follow=True).text
    assert "Is “100 101” one number or several?" in page and "100 101; 102 103<" in page
    for text, is_asked in [("100 101; 102 103", True), ("100; 101; 102; 103", False)]:
        edition = {"edition": SavedBudget.objects.get().edition}
        data = typed(**fields | {"observations": text}) | edition
        page = lab.client.post(at("edit", budget), data, follow=True).text
        assert ("one number or several" in page, "y = (203.0" in page) == (is_asked, not is_asked)


def test_a_series_that_was_stored_cut_apart_is_warned_of():
    def warnings(series):
        return check(from_json({"model": "x", "inputs": {"x": {"observations": series}}})).warnings

    [warning] = warnings(["1", "000.12", "1", "000.15", "1", "000.11"])
    assert "“1 000.12” counts as several numbers" in warning
    assert not warnings([100, 101, 102, 103])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.integers(100, 10**9),
    st.lists(st.integers(-9, 9), min_size=2, max_size=6),
    st.integers(0, 3),
    st.sampled_from([" ", "\n", "; "]),
    st.sampled_from(["", " "]),
)
def test_observations_are_read_right_or_asked_about(size, offsets, places, between, grouping):
    values = [Decimal(size + each).scaleb(-places) for each in offsets]
    texts = [f"{x:,f}".replace(",", grouping) for x in values]
    found = split_observations(between.join(texts))
    # Groups of three digits and nothing else cannot be told from a series of such numbers.
    is_all_threes = between == grouping == " " and all(len(t) % 4 == 3 for t in texts)
    if not any("(?)" in each for each in found) and not is_all_threes:
        assert [*map(Decimal, found)] == values
    assert split_observations(observations_as_text([*map(str, values)])) == [*map(str, values)]
