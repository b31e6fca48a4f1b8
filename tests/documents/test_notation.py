from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.notation import typed, written
from documents.values import parse_typed_number


@pytest.mark.parametrize("notation", [typed, written])
@settings(derandomize=True, max_examples=200)
@given(digits=st.integers(-(10**9), 10**9).filter(bool), exponent=st.integers(-20, 0))
def test_a_number_reads_back_with_every_reported_digit(notation, digits, exponent):
    x = Decimal(digits).scaleb(exponent)
    assert parse_typed_number(notation(x)).as_tuple() == x.as_tuple()
