from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilc.evaluation import reference_tables, tables
from ilc.evaluation.counts import counts as counts_in
from tests import humidity
from tests.shown import shown as shown_in
from tests.snapshots import (
    awkward_evaluation,
    dated_evaluation,
    humidity_evaluation,
    laboratory,
    one_point,
)


def counts(snapshot):
    return counts_in(shown_in(snapshot)[0])


def overview_table(snapshot):
    return tables.overview_table(*shown_in(snapshot))


def reference_table(snapshot):
    return reference_tables.reference_table(*shown_in(snapshot))


def point_table(snapshot, id, **options):
    return tables.results_table(next(m for m in shown_in(snapshot)[1] if m.id == id), **options)


def read(table):
    """Each row's cells by column heading, with its remark."""
    headings = [str(column.heading).replace("\xa0", " ") for column in table.columns]
    return [
        {h: c.text + c.mark for h, c in zip(headings, row.cells, strict=False)}
        | ({"remark": row.remark} if row.remark else {})
        for row in table.rows
    ]


def test_the_humidity_counts_are_the_published_ones():
    n = counts(humidity_evaluation())
    assert (n.laboratories, n.results, n.satisfactory, n.unsatisfactory) == (12, 56, 56, 0)
    assert (n.strong, n.limited, n.weak) == (2, 39, 15)


def test_the_overview_holds_the_published_scores_and_no_others():
    shown = {
        (row["Code"], point): row[f"{point} %RH"].lstrip("−")
        for row in read(overview_table(humidity_evaluation()))
        for point in humidity.POINTS
    }
    assert {key: En for key, En in shown.items() if En != "–"} == humidity.PUBLISHED_EN


def test_reference_values_have_three_digits_of_their_uncertainty():
    rows = read(reference_table(humidity_evaluation()))
    assert [row["x_ref"] for row in rows] == ["0.555", "0.680", "1.050", "1.440", "1.21"]
    assert [row["U_ref"] for row in rows] == ["0.555", "0.580", "0.700", "0.720", "1.05"]


def test_reported_values_keep_their_digits_and_scores_their_sign():
    first, second, *_ = read(point_table(humidity_evaluation(), "10"))
    assert (first["Error x"], first["U"], first["E_n"]) == ("0.20", "1.40", "−0.24")
    assert (second["Error x"], second["U"]) == ("0.7", "1.4")


def test_tiny_values_share_one_power_of_ten_in_the_unit():
    reference = ("2.5e-7", "1.0e-7")
    snapshot = one_point([laboratory(1, {"p": ("2.50e-7", "3e-8")})], reference, reference)
    table = point_table(snapshot, "p")
    assert table.columns[1].unit == "10⁻⁶\xa0mg"
    assert (read(table)[0]["Error x"], read(table)[0]["U"]) == ("0.250", "0.03")


def test_the_u_needed_to_pass_is_rounded_up():
    # √(0.8² − 0.3²) = 0.74162 and √(0.9² − 0.3²) = 0.84853; √(1² − 0.3²) = 0.95394, √0.4 = 0.63246.
    values = ["1.8", "1.9", "2.0", "1.7"]
    snapshot = one_point([laboratory(i, {"p": (x, "0.1")}) for i, x in enumerate(values)])
    needed = [row["U to pass"] for row in read(point_table(snapshot, "p"))]
    assert needed == ["0.742", "0.849", "0.954", "0.633"]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.decimals("1.5", "900", places=3), st.booleans())
def test_the_printed_u_to_pass_does_pass(value, strict):
    def row(U):
        return read(point_table(one_point([laboratory(1, {"p": (value, U)})], strict=strict), "p"))

    assert row(row("0.01")[0]["U to pass"])[0]["Verdict"] == "satisfactory"


def test_k_gets_a_column_only_when_one_differs_from_two():
    assert "k" not in read(point_table(one_point([laboratory(1, {"p": ("1", "1")})]), "p"))[0]
    snapshot = one_point([laboratory(1, {"p": ("1", "1", "2.13")})])
    assert read(point_table(snapshot, "p"))[0]["k"] == "2.13"


def test_the_ways_of_having_no_result_stay_distinct():
    snapshot = one_point(
        [
            laboratory(1, standing="not_reported"),
            laboratory(2, standing="withdrawn"),
            laboratory(3, {"p": ("7", "1")}, standing="excluded", reason="Adjusted."),
            laboratory(4),
        ]
    )
    standings = ["not reported", "withdrawn", "excluded: Adjusted."]
    assert read(point_table(snapshot, "p")) == [
        {"Code": str(code), "remark": remark}
        for code, remark in enumerate([*standings, "point not reported"], start=1)
    ]
    assert [row.remark for row in overview_table(snapshot).rows] == [*standings, ""]
    n = counts(snapshot)
    assert (n.enrolled, n.laboratories, n.not_reported, n.withdrawn, n.excluded) == (4, 1, 1, 1, 1)


def test_a_result_without_a_reference_is_shown_unscored():
    snapshot = one_point([laboratory(1, {"p": ("1.20", "0.5")})], opening=None, closing=None)
    assert read(point_table(snapshot, "p")) == [
        {"Code": "1", "Error x": "1.20", "U": "0.5", "remark": "no reference value yet"}
    ]
    assert read(overview_table(snapshot))[0]["1 g"] == "no score"


@pytest.mark.parametrize(("ceiling", "shown"), [("0.3", "0.300"), ("0.299", "0.300*")])
def test_a_u_ref_above_its_ceiling_is_marked(ceiling, shown):
    table = reference_table(one_point([], plan={"U_ceiling": Decimal(ceiling)}))
    assert read(table)[0]["U_ref"] == shown


def test_every_table_of_a_provisional_evaluation_says_so():
    snapshot = one_point([laboratory(1, {"p": ("1", "1")})], closing=None)
    for table in (reference_table(snapshot), overview_table(snapshot), point_table(snapshot, "p")):
        assert "provisional" in str(table.caption)


def test_mixed_units_go_beside_each_point():
    table = reference_table(awkward_evaluation())
    assert {row["Unit"] for row in read(table)} == {"10⁻⁶\xa0Pa", "mg"}
    assert {row.group for row in table.rows} == {"Ionisation gauge, Pressure", "Weight set, Mass"}


def test_a_recall_gives_one_reference_row_per_interval():
    rows = read(reference_table(dated_evaluation("mean", recall=True)))
    assert [(row["From"], row["To"], row["x_ref"]) for row in rows] == [
        ("2024-08-12", "2024-11-04", "5.317"),
        ("2024-11-04", "2025-01-31", "6.177"),
    ]


def test_only_the_staff_see_dates_and_what_gives_them_away():
    snapshot = dated_evaluation("mean", recall=True)
    # En = 3.293/√(0.2719² + 1.0867²).
    # 9.47 − 6.177 is 3.293, whose last digit would tell the interval.
    assert read(point_table(snapshot, "p", own_code="2"))[1] == {
        "Code": "2",
        "Deviation": "3.29",
        "E_n": "2.94",
        "Verdict": "unsatisfactory",
    }
    late = read(point_table(snapshot, "p", staff=True))[2]
    assert (late["Measured"], late["x_ref"], late["U"]) == ("2025-02-19*", "6.177", "1.9371")


def test_dates_stay_out_also_where_the_reference_does_not_depend_on_them():
    def table(day):
        return point_table(one_point([laboratory(1, {"p": ("1", "1")}, day=day)]), "p")

    assert table(date(2024, 9, 3)) == table(date(2030, 1, 1))
