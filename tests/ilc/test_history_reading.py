"""Reading a past round's table. The figures are simulated."""

from pathlib import Path

import pytest

from documents.problems import Refused
from documents.tables import read_pasted
from ilc.history.past_round import Defaults
from ilc.history.table import read_past_round
from tests.forms import book_at

MASS = Defaults(quantity="Mass", unit="g", artefact="Weights", reference="REF", by_name=False)


def read(text, reference=None):
    books = [each and read_pasted(each.replace("|", "\n")) for each in (text, reference)]
    return read_past_round(books[0], MASS, books[1])


def by_point(measured):
    return {f"{p.nominal} {p.unit}": str(each.value) for p, each in measured.items()}


def test_a_summary_row_is_no_participant():
    past = read_past_round(
        book_at(Path(__file__).parents[1] / "data/field/summary-row-import.csv"), MASS
    )
    assert [each.code for each in past.results] == ["A", "B", "C"]
    assert "Cell A7: “Mean” marks a summary" in past.warnings[0]


@pytest.mark.parametrize(
    ("text", "error_units"),
    [
        ("lab;point;value;U;unit|A;1 g;0.01;0.1;mg|A;1 kg;0.02;0.1;mg", ["mg", "mg"]),
        ("lab;point;unit;value;U|A;1;g;0.01;0.1|A;1;kg;0.02;0.1", ["g", "kg"]),
        ("lab;point;unit;value (mg);U|A;1;g;0.01;0.1|A;1;kg;0.02;0.1", ["mg", "mg"]),
        ("lab;point;unit;value;U;error unit|A;1;g;0.01;0.1;µg|A;1;kg;0.02;0.1;mg", ["µg", "mg"]),
        ("lab;point;point unit;value;U;unit|A;1;g;0.01;0.1;µg|A;1;kg;0.02;0.1;mg", ["µg", "mg"]),
    ],
)
def test_1_g_and_1_kg_are_two_points(text, error_units):
    past = read(text, "point;date;value;U|1 kg;2025-01-02;0.04;0.1|1g;2025-01-02;0.03;0.1")
    assert by_point(*past.results.values()) == {"1 g": "0.01", "1 kg": "0.02"}
    assert by_point(*past.calibrations.values()) == {"1 g": "0.03", "1 kg": "0.04"}
    assert list(past.units.values()) == error_units


@pytest.mark.parametrize("point", ["point|1 kg", "point (kg)|1"])
def test_a_calibration_at_1_kg_is_not_filed_at_1_g(point):
    reference = point.replace("|", ";date;value;U|") + ";2025-01-02;0.04;0.1"
    with pytest.raises(Refused, match="does not single out"):
        read("lab;point;value;U|A;1 g;0.01;0.1", reference)


def test_a_U_in_per_cent_does_not_put_the_errors_in_per_cent():
    with pytest.raises(Refused, match="Cell D1: The uncertainty is in “%”"):
        read("lab;point;value;U (%)|A;1;0.01;2")


def test_rows_and_columns_that_are_not_read_are_named():
    warnings = read("lab;point;value;U;checked|A;1;0.01;0.1;yes|B;1;;").warnings
    assert "“checked” was not read" in warnings[0] and "Cell C3: This row" in warnings[1]


def test_a_unit_that_may_be_meant_for_the_point_is_pointed_out():
    warnings = read("lab;point;unit;value;U|A;2;kg;0.01;0.1").warnings
    assert "errors were taken to be in kg, and the nominal values in g" in warnings[0]


def test_it_is_said_that_a_small_u_was_multiplied():
    past = read("lab;point;value;u|A;1;0.01;0.1")
    assert "Cell D1: A small u is a standard uncertainty" in past.warnings[0]
