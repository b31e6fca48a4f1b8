"""A round's results and scores as one tidy table."""

import csv
import io

import pytest
from msgspec.structs import replace

from ilc.core.evaluate import evaluate
from ilc.evaluation.tidy import COLUMNS, staff_records, tidy_csv
from ilc.issuing.tidy import printed_records
from tests import humidity, key_comparison, snapshots

TELLING = ("laboratory", "date", "value", "U", "k", "reference", "U_reference", "zeta")


def rows_of(records):
    text = tidy_csv("R-1", "results", records).getvalue().decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert rows and tuple(rows[0]) == COLUMNS
    return rows


def dated(disclosure):
    inputs = snapshots.current(snapshots.dated_evaluation()).inputs
    return evaluate(replace(inputs, disclosure=disclosure))


def test_the_humidity_comparison_has_its_published_scores():
    snapshot = snapshots.current(snapshots.humidity_evaluation())
    printed, full = rows_of(printed_records(snapshot, [])), rows_of(staff_records(snapshot))
    found = {(x["code"], x["nominal"]): x["En"].lstrip("-") for x in printed}
    assert len(found) == 56 and found == humidity.PUBLISHED_EN
    assert [f"{float(x['En']):.2f}" for x in full] == [x["En"] for x in printed]
    assert (printed[0]["value"], printed[0]["U"]) == ("0.20", "1.40")


def test_scores_only_gives_a_reader_its_own_results_and_no_others():
    snapshot = dated("scores-only")
    own = snapshot.scores[0].code
    rows = rows_of(printed_records(snapshot, [own]))
    assert all(x["value"] and x["reference"] for x in rows if x["code"] == own)
    others = [x for x in rows if x["code"] != own]
    assert others and {x[key] for x in others for key in TELLING} == {""}
    assert all(x["score"] and x["verdict"] for x in others)
    assert all(x["date"] and x["value"] for x in rows_of(staff_records(snapshot)))


@pytest.mark.parametrize(("disclosure", "has_dates"), [("coded", False), ("named", True)])
def test_only_a_named_report_has_dates(disclosure, has_dates):
    rows = rows_of(printed_records(dated(disclosure), []))
    assert all(x["value"] and bool(x["date"]) == has_dates for x in rows)


def test_a_coded_key_comparison_gives_degrees_of_equivalence_alone():
    rows, _codes = key_comparison.with_codes(key_comparison.gauge_blocks())
    snapshot = evaluate(key_comparison.inputs_of(rows, "least-squares", disclosure="coded"))
    printed = rows_of(printed_records(snapshot, []))
    assert all(x["U_deviation"] for x in printed)
    assert {x[key] for x in printed for key in TELLING} == {""}
    assert len(rows_of(staff_records(snapshot))) == len(printed)


def test_text_is_never_a_formula():
    [row] = rows_of([{"measurand": "=1+1", "deviation": -0.5}])
    assert (row["measurand"], row["deviation"]) == ("'=1+1", "-0.5")
