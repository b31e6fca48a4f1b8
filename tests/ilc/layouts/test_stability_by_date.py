"""Stability studies by date or storage time. All figures are made up."""

import pytest

from documents.problems import Refused
from ilc.studies.reading import read_studies
from tests.ilc.layouts.steps import book
from tests.ilc.proficiency.results.test_reading import ALONE


def study(text, kind="stability"):
    found, warnings = read_studies(book(text), ALONE, "", kind)
    (one,) = found.values()
    return [" ".join(map(str, item.values)) for item in one.items], one.note, warnings


@pytest.mark.parametrize(
    "text",
    [
        "Date;Portion 1;Portion 2|2025-06-17;8.1;8.3|2025-06-17;8.0;8.2|2025-01-03;9.0;9.1",
        "Datum;Flasche;Wert|3.1.2025;1;9,0|;;9,1|17.6.2025;1;8,1|;;8,3|;2;8,0|;;8,2",
        "Fecha;Frasco;Lead|03/01/2025;1;9.0|03/01/2025;1;9.1|17/06/2025;1;8.1|;;8.3|;2;8.0|;;8.2",
        "Date;2025-01-03;2025-06-17;2025-06-17|Result 1;9.0;8.1;8.0|Result 2;9.1;8.3;8.2",
    ],
)
def test_the_last_date_is_judged_and_the_earlier_ones_are_noted(text):
    items, note, (*_, warning) = study(text)
    assert items == ["8.1 8.3", "8.0 8.2"]
    assert note == "Measured: 2025-06-17. Earlier means: 9.05 (2025-01-03)."
    assert "Only the last results are judged" in warning


def test_storage_times_are_ordered_as_numbers():
    items, note, _ = study("Weeks;Value|12;8.1|12;8.2|0;9.0|4;8.8")
    assert items == ["8.1", "8.2"]
    assert note == "Measured: Weeks 12. Earlier means: 9.0 (Weeks 0); 8.8 (Weeks 4)."


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Item;Date;Value|1;2025-01-03;9.0|2;2025-01-04;9.1", "homogeneity"),
        ("Item;Time;Value|1;10:30;9.0|2;11:00;9.1", "stability"),
    ],
)
def test_other_dates_and_times_leave_the_study_whole(text, kind):
    items, note, (warning,) = study(text, kind)
    assert (items, note) == (["9.0", "9.1"], "") and "was not read" in warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date;Value|03/01/2025;9.0|01/06/2025;8.0", "year-month-day"),
        ("Date;Value|;9.0|2025-06-01;8.0", "needs its date"),
        ("Time;Value|2 weeks;9.0|1 year;8.0", "Cell A2"),
    ],
)
def test_an_unclear_order_is_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        study(text)
