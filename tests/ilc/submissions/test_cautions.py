from datetime import date
from decimal import Decimal

import pytest

from ilc.rounds.plan import Plan, PlannedPoint
from ilc.submissions.cautions import cautions
from ilc.submissions.entry import Entry, ReportedResult

PLAN = Plan(points=[PlannedPoint(id=n, nominal=Decimal(n), unit="%RH") for n in ("10", "15", "80")])
SLOT = (date(2024, 9, 9), date(2024, 9, 13))


def cautions_on(value="0.5", U="1.0", mean=None, day=SLOT[1], laboratory="Åby Lab AB"):
    result = ReportedResult(
        point="10", value=Decimal(value), U=Decimal(U), mean=mean and Decimal(mean)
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
