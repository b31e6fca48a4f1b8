from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ilc.rounds.plan import Plan

from documents.dcc import convert, is_dcc
from documents.dcc.units import symbol_of
from documents.problems import Refused
from ilc.core.plan import PlannedArtefact, PlannedPoint
from ilc.results.intake import open_results, read_content
from ilc.results.reading import Choices
from tests.certificates import dcc
from tests.reference_data import reference_data


def plan(points, unit="%RH", error_unit=""):
    planned = []
    for name in points.split(","):
        nominal, _, label = name.partition(" ")
        planned.append(
            PlannedPoint(
                id=name,
                nominal=Decimal(nominal),
                label=label,
                unit=unit,
                error_unit=error_unit or unit,
            )
        )
    return Plan(points=planned)


def read(data, plan, **answers):
    return read_content(open_results(data, "c.xml"), plan, Choices(answers=answers))[0]


def results(reading):
    assert reading.complete, (reading.problems, reading.questions)
    return {r.point: f"{r.value} ± {r.U}" for r in reading.entry.results}


TEMPERATURES = "32.85,99.85,174.85,249.85,319.85"


@pytest.mark.parametrize(
    ("name", "points", "unit"),
    [
        ("typical", "306,373,448,523,593", "K"),
        ("typical", TEMPERATURES, "°C"),
        ("typical", "33,100,175,250,320", "°C"),
        ("typical_adjustment", TEMPERATURES, "°C"),
    ],
)
def test_ptb_temperature_examples(name, points, unit):
    reading = read(
        reference_data(f"certificates/dcc_gp_temperature_{name}_v12.xml"), plan(points, unit)
    )
    errors = ["0.072", "0.089", "0.107", "-0.009", "-0.084"]
    assert list(results(reading).values()) == [f"{error} ± 0.061" for error in errors]
    assert str(reading.entry.calibration_date) == "1957-08-13"
    assert ("adjusted" in " ".join(reading.warnings)) == ("adjustment" in name)


def test_ptb_humidity_example_takes_its_uncertainty_from_the_other_unit():
    data = reference_data("certificates/dcc_gp_humidity_v1.0.xml")
    reading = read(data, plan("20 rising,80 rising,90,80 falling,20 falling"))
    assert results(reading) == {
        "20 rising": "-0.4 ± 0.6",
        "80 rising": "0.3 ± 1.0",
        "90": "1.1 ± 1.1",
        "80 falling": "1.2 ± 1.0",
        "20 falling": "-0.3 ± 0.6",
    }
    assert "results at 50.0 %; 50.0 % were not used" in " ".join(reading.warnings)


def test_ptb_resistance_example_has_no_error_to_report():
    data = reference_data("certificates/dcc_gp_temperatur_resistance_v12.xml")
    (problem,) = read(data, plan("0,10,20", "°C")).problems
    assert "None of the certificate's results fits" in problem.message and "in Ω" in problem.message


def test_a_point_measured_twice_is_asked_about():
    data = dcc("50 80 50", "0.1 0.2 0.3", "1.0")
    (question,) = read(data, plan("50,80")).questions
    assert [answer for answer, _label in question.choices] == ["1", "3", "none"]
    assert results(read(data, plan("50,80"), **{question.key: "3"})) == {
        "50": "0.3 ± 1.0",
        "80": "0.2 ± 1.0",
    }


def test_the_serial_number_tells_artefacts_apart():
    artefacts = [PlannedArtefact(id=n, name=f"Probe {n}", serial_numbers=f"S-{n}") for n in "12"]
    points = [
        PlannedPoint(id=n, artefact=n, nominal=Decimal(10), unit="%", error_unit="%") for n in "12"
    ]
    both = Plan(artefacts=artefacts, points=points)
    assert results(read(dcc(serial="s 2"), both)) == {"2": "0.20 ± 1.40"}
    assert len(read(dcc(serial="other"), both).questions) == 2


def test_units_are_converted_with_every_digit():
    data = dcc("1.0000002", "2.50e-7", "1.0e-7", r"\kilogram")
    assert results(read(data, plan("1000", "g", "mg"))) == {"1000": "0.250 ± 0.10"}
    assert (
        "None of the certificate's results fits" in read(data, plan("1", "m")).problems[0].message
    )


def test_errors_are_worked_out_only_with_a_warning():
    reading = read(dcc(errors="10.20 50.90", kind="measuredValue"), plan("10,50"))
    assert results(reading) == {"10": "0.20 ± 1.40", "50": "0.90 ± 2.00"}
    assert "worked out" in reading.warnings[0]


def test_a_result_without_uncertainty_is_a_problem_to_mend():
    assert [problem.cell for problem in read(dcc(U=""), plan("10,50")).problems] == ["H7", "H8"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_is_recognised_in_any_unicode_encoding(encoding):
    assert len(results(read(dcc().decode().encode(encoding), plan("10,50")))) == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'<!DOCTYPE d [<!ENTITY a "aaaa">]>' + dcc(serial="&a;"), "document type"),
        (b'<!DOCTYPE d SYSTEM "absent.dtd">' + dcc(), "document type"),
        (dcc()[:-20], "damaged"),
        (dcc(errors="INF 1"), "“Measurement error”: “INF” is not a number"),
        (dcc(errors="1 2 3"), "entries"),
        (dcc(errors="1 " * 1001), "more than 1000"),
        (dcc(serial="<a/>" * 100_001), "tags"),
    ],
    ids=["entity", "external", "cut", "INF", "lengths", "rows", "tags"],
)
def test_a_bad_certificate_is_refused_with_its_cause(data, message):
    assert is_dcc(data)
    with pytest.raises(Refused, match=message):
        open_results(data, "c.xml")


@pytest.mark.parametrize(
    ("dsi", "to", "expected"),
    [
        (r"\hecto\pascal", "mbar", "1.5"),
        (r"\kilogram\metre\tothe{-1}\second\tothe{-2}", "kPa", "0.0015"),
        (r"\milli\kelvin", "°C", "0.0015"),
        (r"\micro\metre", "mm", "0.0015"),
        (r"\mega\pascal", "mPa", "1.5E+9"),
        (r"\metre\per\second", "m/s", "1.5"),
        (r"\minute", "m", "None"),
        (r"\milli\metre\tothe{2}", "m^2", "0.0000015"),
    ],
)
def test_a_difference_is_converted_exactly_or_not_at_all(dsi, to, expected):
    assert str(convert(Decimal("1.5"), symbol_of(dsi), to, difference=True)) == expected


words = st.lists(
    st.sampled_from(["10", "50", "-0.5", "0", "1e29", "1e-29", "x", "INF", "NaN"]), max_size=3
).map(" ".join)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    words,
    words,
    words,
    st.sampled_from([r"\percent", r"\one", r"\percent \one", "", "|furlong"]),
    st.sampled_from(["measurementError", "measuredValue"]),
)
def test_any_lists_are_read_or_refused(at, errors, U, unit, kind):
    try:
        reading = read(dcc(at, errors, U, unit, kind), plan("10,50"))
    except Refused as refusal:
        assert str(refusal)
    else:
        assert reading.entry.results or not reading.complete
        assert all(result.U > 0 for result in reading.entry.results)
