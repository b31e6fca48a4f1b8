import math
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents import notation
from documents.values import (
    AmbiguousDate,
    AmbiguousNumber,
    BadValue,
    is_left_out,
    parse_date,
    parse_number,
    parse_tick,
    parse_typed_number,
)

quick = settings(derandomize=True, deadline=None, max_examples=200)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.20", "0.20"), ("0,20", "0.20"), (",5", "0.5"), ("+0.67", "0.67"), ("±1,0", "1.0"),
        ("+/- 1.0", "1.0"), ("−0,69", "-0.69"), ("– 3", "-3"), (" 0,99\xa0", "0.99"),
        ("2,5e-7", "2.5E-7"), ("2.5×10⁻⁷", "2.5E-7"), ("2.50 x 10^3", "2.50E+3"),
        ("1,0 % RH", "1.0"), ("1.0%", "1.0"), ("1 234,5", "1234.5"), ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"), ("1'234", "1234"), ("1,234,567", "1234567"), ("0,123", "0.123"),
        ("0.000 25", "0.00025"), ("1.234", "1.234"), ("１２．５", "12.5"), ("-0.0", "0.0"),
    ],
)  # fmt: skip
def test_a_number_keeps_its_reported_digits(text, expected):
    assert str(parse_number(text, unit="%RH")) == expected


@pytest.mark.parametrize(
    "text",
    [
        "", "NaN", "inf", "1e31", "1e-31", "0e-999", "1e99999999999999999999", "0." + "1" * 31,
        "<0.5", "about 1", "1.2.3", "1,2,3", "1 2", "10²", "½", "1e", "1_000", "--1", "0.5 ± 0.1",
        "1.0 °C", "1-2", "0x10", "1.234.5",
    ],
)  # fmt: skip
def test_what_is_not_one_sane_number_in_the_right_unit_is_refused(text):
    with pytest.raises(BadValue):
        parse_number(text, unit="%RH")


def test_milli_is_not_mega():
    with pytest.raises(BadValue, match="in mPa"):
        parse_number("3 MPa", unit="mPa")


@pytest.mark.parametrize(("text", "mark"), [("1,234", None), ("1,234", "."), ("1.234", ",")])
def test_a_mark_is_never_taken_for_thousands_unasked(text, mark):
    with pytest.raises(AmbiguousNumber) as raised:
        parse_number(text, decimal_mark=mark)
    assert raised.value.readings == [Decimal("1.234"), 1234]
    assert parse_typed_number(text) == Decimal("1.234")


@quick
@given(st.integers(-(10**12), 10**12), st.integers(-17, 5))
def test_a_number_is_read_back_from_each_way_of_writing_it(digits, exponent):
    x = Decimal(digits).scaleb(exponent)
    for text in (notation.typed(x), notation.typed(x).replace(".", ",")):
        assert parse_typed_number(text).as_tuple() == x.as_tuple()
    assert parse_typed_number(notation.written(x)) == x


@quick
@given(st.text("0123456789.,' eE+-−×^⁻⁷%/:年T") | st.text())
def test_any_text_gives_a_value_or_a_message(text):
    for parse in (parse_number, parse_date, parse_tick):
        try:
            value = parse(text)
        except BadValue as error:
            assert str(error)
        else:
            assert not isinstance(value, Decimal) or math.isfinite(float(value) ** 4)


@pytest.mark.parametrize(
    "text",
    [
        "2024-10-09", "2024/10/9", "20241009", "9.10.2024", "09.10.24", "9 Oct 2024", "9-okt-24",
        "October 9th, 2024", "9. Oktober 2024", "9 de octubre de 2024", "2024年10月9日",
        "2024-10-09T14:30:00Z", "2024-10-09 00:00",
    ],
)  # fmt: skip
def test_dates_are_read_in_the_usual_spellings(text):
    assert parse_date(text) == date(2024, 10, 9)


def test_a_date_with_two_readings_is_not_guessed():
    with pytest.raises(AmbiguousDate) as raised:
        parse_date("03/04/2025")
    assert raised.value.readings == [date(2025, 4, 3), date(2025, 3, 4)]
    assert parse_date("03/04/2025", order="month-first") == date(2025, 3, 4)
    assert parse_date("04/04/2025") == date(2025, 4, 4)


@pytest.mark.parametrize("text", ["2025-02-30", "45545", "10-12 Sep 2024", "1 jui 2024", "1.4"])
def test_what_is_no_single_date_is_refused(text):
    with pytest.raises(BadValue, match="not a date"):
        parse_date(text)


def test_ticks_are_read_in_the_usual_languages():
    assert all(map(parse_tick, ["TRUE", "SANT", "WAHR", "x", "Ja", "oui", "✔", "[X]"]))
    assert not any(map(parse_tick, ["FALSE", "FALSKT", "nej", "", "-", "[ ]", "☐"]))


def test_only_plain_markers_leave_a_point_out():
    assert all(map(is_left_out, ["", "-", "—", "n/a", "N.A.", "not measured"]))
    assert not any(map(is_left_out, ["0", "NaN", "#N/A", "?", "-1"]))
