"""What is typed into the laboratory's tools counts as its author meant it."""

import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from msgspec import to_builtins
from pytest import approx

from budgets.ewv.day import Day, Row
from budgets.ewv.models import EwvDay
from budgets.ewv.reading import read_sequence
from budgets.ewv.sequence import runs_of
from budgets.moisture.models import MoistureBatch
from calibration.comparison import Comparison
from calibration.models import Calibration
from calibration.reading import read_points, typed_matrix
from calibration.record import Point, Record
from documents.tables import read_book
from tests.api.caller import Caller
from tests.calibration.saved import FIGURES, points, save_curve
from tests.cast import Person

ABOUT = {"title": "New", "date": "2025-03-03"}
CURVE = ABOUT | {"degree": 2, "x": ["0", "1", "2"], "y": ["0.1", "1.9", "4.1"]}
RUNS = ABOUT | {"kind": ["tare", "tare"], "water_ug": ["20", "21"]}


@pytest.fixture
def lab(db):
    lab = Person("technician", "Thermometry")
    lab.curve, lab.api = save_curve(lab.user, lab.organisation, "Probe"), Caller(lab.user)
    lab.new_curve = reverse("calibration:new-calibration", args=[lab.curve.instrument_id])
    lab.curves = f"instruments/{lab.curve.instrument_id}/curves/"
    return lab


def corrected(lab, **fields):
    address = reverse("calibration:readings", args=[lab.curve.id])
    page = lab.client.post(address, fields)
    text = page.context["form"]["readings"].value()
    again = fields | {"readings": text, "file": "", "download": "json"}
    return text, json.loads(lab.client.post(address, again).getvalue())


def test_uploaded_readings_follow_a_later_change_of_p_and_u(lab):
    file = SimpleUploadedFile("new.csv", b"reading\n3\n")
    text, _first = corrected(lab, file=file, p=10, u="0.001")
    for fields in ({"p": 1}, {"p": 1, "u": "0.5"}):
        assert (
            corrected(lab, readings=text, **fields)[1] == corrected(lab, readings="3", **fields)[1]
        )
    [reading] = corrected(lab, readings=text, p=1)[1]["readings"]
    # Eurachem's E3.3, with s² = 0.08/3, a slope of 2, three points and Sxx = 2.
    expected = (0.08 / 3 / 4 * (1 + 1 / 3 + (reading["x"] - 1) ** 2 / 2)) ** 0.5
    assert reading["budget"]["u_curve"] == approx(expected)


def test_a_rows_own_p_counts_and_the_user_is_told(lab):
    file = SimpleUploadedFile("new.csv", b"reading,p\n3,4\n2,\n")
    _text, found = corrected(lab, file=file, p=10)
    assert [each["p"] for each in found["readings"]] == [4, 10]
    assert "gives 1 of the readings a p of their own" in found["warnings"][-1]


def test_a_pasted_matrix_may_group_its_thousands():
    assert typed_matrix("1 000\t5\n5\t2 000.5") == [[1000, 5], [5, Decimal("2000.5")]]


@pytest.mark.parametrize(
    ("text", "reason"),
    [*((no, "") for no in ("no", "-", "–", "Nein", "FALSE", "0", "n/a")), ("left out",) * 2],
)
def test_only_a_reason_leaves_a_row_out_on_a_page_in_the_api_and_in_a_file(lab, text, reason):
    lab.client.post(lab.new_curve, CURVE | {"left_out": [text, "", ""]})
    lab.client.post(reverse("budgets:new-ewv-day"), RUNS | {"left_out": [text, ""]})
    rows = [{"x": 1, "y": 1, "left_out": text}, {"x": 2, "y": 2}, {"x": 3, "y": 4}]
    runs = [{"kind": "tare", "water_ug": "20", "left_out": text}]
    curve_file = read_book(f"x,y,left_out\n1,2,{text}\n".encode(), "a.csv")
    day_file = read_book(f"kind,name,mass_g,left_out\nsample,A,1,{text}\n".encode(), "a.csv")
    assert [
        Calibration.objects.get(title="New").record().points[0].left_out,
        EwvDay.objects.get().day().rows[0].left_out,
        lab.api.post(lab.curves, ABOUT | {"points": rows})["points"][0]["left_out"],
        lab.api.patch(f"curves/{lab.curve.id}/", {"points": rows})["points"][0]["left_out"],
        lab.api.post("ewv/days/", ABOUT | {"rows": runs})["rows"][0]["left_out"],
        read_points(curve_file).points[0].left_out,
        read_sequence(day_file).rows[0].left_out,
    ] == [reason] * 7


def test_stored_work_keeps_its_result_but_tells_of_a_row_left_out_for_no_reason():
    rows = [*points("0 0", "1 1.1", "2 2"), Point(Decimal(3), Decimal(9), left_out="no")]
    comparison = Comparison(Record(figures=FIGURES, points=rows))
    assert len(comparison.points.x) == 3
    assert "Row 4: It is left out, with “no”" in comparison.warnings[0]
    [remark] = runs_of(Day(rows=[Row("tare", water_ug="20", left_out="-")])).warnings
    assert "left out, with “-”" in remark.message


def with_first_row(form, **cells):
    return form | {name: [text, *form[name]] for name, text in cells.items()}


def test_a_grids_own_headers_are_no_row(lab):
    weighings = {"title": "New", "sample": "A", "m_capsule": "40", "m_wet": "43", "m_dry1": "42"}
    weighings |= {name: [weighings[name]] for name in list(weighings)[1:]}
    headers = {"sample": "Sample", "m_capsule": "Capsule (g)", "m_wet": "wet", "m_dry1": "m_dry"}
    lab.client.post(reverse("budgets:new-moisture-batch"), with_first_row(weighings, **headers))
    assert [row["sample"] for row in MoistureBatch.objects.get().content["rows"]] == ["A"]
    runs = with_first_row(RUNS | {"mass_g": []}, kind="kind", mass_g="mass_g", water_ug="Water")
    lab.client.post(reverse("budgets:new-ewv-day"), runs)
    assert [row.kind for row in EwvDay.objects.get().day().rows] == ["tare", "tare"]
    lab.client.post(lab.new_curve, with_first_row(CURVE, x="x", y="Reading y (mV)"))
    stored = Calibration.objects.get(title="New").content["points"]
    assert stored == to_builtins(points("0 0.1", "1 1.9", "2 4.1"))


@pytest.mark.parametrize("headers", [("Wet (g)", "Capsule (g)"), ("Capsule (mg)", "Wet (mg)")])
def test_headers_in_another_order_or_unit_are_refused_and_the_rows_kept(lab, headers):
    form = {"title": "New", "sample": ["Sample", "A"], "m_dry1": ["Dry", "42.5"]}
    form |= {"m_capsule": [headers[0], "40"], "m_wet": [headers[1], "43"]}
    page = lab.client.post(reverse("budgets:new-moisture-batch"), form).text
    assert f"“{headers[0]}” is not this grid" in page and 'value="42.5"' in page
    assert not MoistureBatch.objects.exists()


def test_nothing_is_measured_in_the_future(lab):
    later = {"date": (date.today() + timedelta(days=3)).isoformat()}
    day = lab.api.post("ewv/days/", ABOUT | {"rows": [{"kind": "tare", "water_ug": "20"}]})
    for address, form in [
        (lab.new_curve, CURVE),
        (reverse("calibration:edit-calibration", args=[lab.curve.id]), CURVE),
        (reverse("budgets:new-ewv-day"), RUNS),
        (reverse("budgets:edit-ewv-day", args=[day["id"]]), RUNS),
    ]:
        assert (
            "in the future"
            in lab.client.post(address, form | later).context["form"].errors["date"][0]
        )
    for method, address, body in [
        ("POST", lab.curves, ABOUT | {"points": [{"x": 1, "y": 1}, {"x": 2, "y": 2}]}),
        ("PATCH", f"curves/{lab.curve.id}/", {}),
        ("POST", "ewv/days/", ABOUT | {"rows": day["rows"]}),
        ("PATCH", f"ewv/days/{day['id']}/", {}),
    ]:
        assert list(lab.api.refused(method, address, body | later)) == ["date"]
    for address, table in [
        (f"{lab.curves}upload/", b"x,y\n1,2\n2,4\n"),
        ("ewv/days/upload/", b"kind,name,mass_g\nsample,A,1\n"),
    ]:
        file = SimpleUploadedFile("a.csv", table)
        assert "future" in lab.api.upload(address, 400, file=file, **ABOUT | later)["detail"]
    assert (Calibration.objects.get().date.year, EwvDay.objects.get().date.year) == (2025, 2025)
