import subprocess
import sys
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from documents.dates import is_future
from documents.fields import not_future


@pytest.mark.parametrize(("hour", "minute", "expected"), [(9, 59, True), (10, 0, False)])
def test_a_day_is_in_the_future_until_it_begins_somewhere(monkeypatch, hour, minute, expected):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 31, hour, minute, tzinfo=UTC))
    assert is_future(date(2027, 1, 1)) is expected
    assert is_future(date(2027, 1, 2))
    assert not is_future(date(2026, 12, 31))
    assert not is_future(None)


def test_the_refusal_names_the_date_and_the_field():
    with pytest.raises(ValidationError) as refusal:
        not_future(date(2100, 1, 31), "date")
    assert refusal.value.message_dict == {"date": ["The date 2100-01-31 is in the future."]}


def test_the_check_needs_no_site():
    program = (
        "import datetime, sys; from documents.dates import is_future;"
        "print(is_future(datetime.date(2100, 1, 1)), is_future(datetime.date.today()),"
        "'django' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["True", "False", "False"]
