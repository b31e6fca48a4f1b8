from datetime import date
from decimal import Decimal

import pytest
from ilc.rounds.plan import Plan

from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import PlannedPoint
from ilc.results.cautions import cautions, grave_cautions

PLAN = Plan(points=[PlannedPoint(id=n, nominal=Decimal(n), unit="%RH") for n in ("10", "15", "80")])
SLOT = (date(2024, 9, 9), date(2024, 9, 13))


def cautions_on(value="0.5", U="1.0", mean=None, day=SLOT[1], laboratory="Åby Lab AB"):
    result = ReportedResult(
        measurand="10", values=[Decimal(value)], U=Decimal(U), mean=mean and Decimal(mean)
    )
    entry = Entry(laboratory=laboratory, calibration_date=day, results=[result])
    return cautions(entry, PLAN, "Aby lab", SLOT, today=date(2024, 10, 1))


@pytest.mark.parametrize(
    "entry",
    [
        {},
        {"mean": "10.5"},
        {"value": "340", "U": "120"},
        {"value": "4.0", "mean": "14.0"},
        {"laboratory": ""},
    ],
)
def test_a_sound_entry_brings_no_caution(entry):
    assert cautions_on(**entry) == []


@pytest.mark.parametrize(
    ("k", "coverage", "is_told"),
    [(3, None, True), (1, None, True), (3, 95, False), (4, None, False)],
)
def test_a_laboratory_is_told_before_its_U_is_brought_to_k_2(k, coverage, is_told):
    figures = {
        "values": [Decimal("0.5")],
        "U": Decimal("1.0"),
        "k": Decimal(k),
        "coverage": coverage,
    }
    entry = Entry(results=[ReportedResult(measurand="10", **figures)])
    told = cautions(entry, PLAN, "", SLOT, today=SLOT[1])
    assert ["brought to k = 2 for En at 10 %RH" in each for each in told] == [True] * is_told


def test_a_period_with_one_end_is_named_by_that_end():
    entry = Entry(calibration_date=date(2024, 9, 1))
    assert cautions(entry, PLAN, "", (SLOT[0], None), today=SLOT[1]) == [
        "The date 2024-09-01 is before the first day, 2024-09-09."
    ]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"value": "0.520", "U": "0.123"}, "more than two significant digits at 10 %RH"),
        ({"value": "0.52"}, "rounded to different places"),
        ({"mean": "15.5"}, "far from the nominal value"),
        ({"day": date(2024, 9, 14)}, "2024-09-09 to 2024-09-13"),
        ({"day": date(2025, 9, 10)}, "in the future"),
        ({"laboratory": "Other Lab"}, "“Other Lab”"),
    ],
)
def test_each_slip_brings_its_own_caution(entry, words):
    (caution,) = cautions_on(**entry)
    assert words in caution


def grave(errors, means="", plan=PLAN):
    means = [Decimal(each) for each in means.split()] or [None] * 3
    results = [
        ReportedResult(measurand=point.id, values=[Decimal(error)], U=Decimal(1), mean=mean)
        for point, error, mean in zip(plan.points, errors.split(), means, strict=False)
    ]
    return " ".join(grave_cautions(Entry(results=results), plan))


@pytest.mark.parametrize("errors", ["10 15 80", "10.5 15.9 78.3", "-10 -15 -80", "10 15 0.7"])
def test_nominal_values_or_readings_in_place_of_errors_bring_a_caution(errors):
    assert "as large as the nominal values" in grave(errors)


def test_an_error_in_another_unit_may_equal_its_nominal_value():
    weight = PlannedPoint(id="1", nominal=Decimal(1), unit="kg", error_unit="mg")
    assert grave("1.0", plan=Plan(points=[weight])) == ""


def test_errors_that_contradict_every_mean_bring_a_caution():
    assert "opposite sign" in grave("-0.5 -0.6 0.7", "10.5 15.6 79.3")
    assert grave("-0.5 0.6 0.7", "10.5 15.6 79.3") == ""
    assert grave("-0.1 -0.1 0.1", "10.5 15.6 79.3") == ""  # the set points were just off
