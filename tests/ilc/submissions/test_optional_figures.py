"""The shared part of u and the degrees of freedom, and the form of one loop."""

import json
from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.tables import read_book
from ilc.evaluation.inputs import gather_inputs
from ilc.models import AuditEvent
from ilc.results.blank_form import write_form
from ilc.results.display import results_table
from ilc.results.forms import EntryForm
from ilc.results.reading import read_form
from ilc.results.reading.own_form import named_measurand, plan_of
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.forms import HUMIDITY, named_cell, saved
from tests.looped import LoopedScene

LEAD = plan_of([named_measurand("", "Lead", "mg/kg"), named_measurand("", "Zinc", "mg/kg")])


@pytest.fixture
def looped(db):
    return LoopedScene()


def read(text, plan=HUMIDITY):
    return read_form(read_book(text.encode(), "a.csv"), plan)


def figures(entry):
    return [(str(each.u_shared), str(each.dof)) for each in entry.results]


@pytest.mark.parametrize(
    "headers", ["u_shared;dof", "Shared part of u (%RH);Degrees of freedom", "shared u;ν_eff"]
)
def test_any_table_may_give_them(headers):
    rows = "10;0,1;1,0;0,30;12,5\n15;0,2;1,0;0;∞\n30;0,2;1,0;;inf\n"
    reading = read(f"Nominal;Error;U;{headers}\n{rows}")
    assert reading.complete
    assert figures(reading.entry) == [("0.30", "12.5"), ("0", "None"), ("None", "None")]


@pytest.mark.parametrize(
    ("table", "cell", "cause"),
    [
        ("U;u_shared\nLead;5;1,0;0,6", "D2", "more than the whole of u = U/k = 0.5"),
        ("U;u_shared\nLead;5;1,0;-0,1", "D2", "cannot be negative"),
        ("U;u_shared\nLead;5;;0,1", "D2", "Give U"),
        ("U;u_shared (g/L)\nLead;5;1,0;0,1", "D1", "cannot be converted to mg/kg"),
        ("U;u_shared (k = 2)\nLead;5;1,0;0,1", "D1", "no coverage factor"),
        ("U rel. %;u_shared\nLead;5;10;0,1", "D2", "could be relative"),
        ("U;dof\nLead;5;1,0;0,5", "D2", "at least 1"),
        ("U;dof\nLead;5;1,0;many", "D2", "number"),
        ("U;dof\nLead;5;1,0;4\nLead;6;;5", "D3", "differs from D2"),
    ],
)
def test_a_faulty_figure_is_refused_at_its_cell(table, cell, cause):
    (problem,) = read(f"Measurand;Result;{table}\n", LEAD).problems
    assert problem.cell == cell
    assert cause in problem.message


def test_a_wide_table_gives_them_by_name():
    reading = read("Lead;U Lead;dof Lead;Zinc;U Zinc;u_shared Zinc\n5;1;8;7;2;0.5\n", LEAD)
    assert figures(reading.entry) == [("None", "8"), ("0.5", "None")]


def test_the_form_s_own_columns_are_read_back_by_the_command(tmp_path, capsys):
    workbook = openpyxl.load_workbook(BytesIO(write_form(HUMIDITY, optional=["u_shared", "dof"])))
    for column, text in {"error": "0.2", "expanded": "1.0", "u_shared": "0.3", "dof": "9"}.items():
        named_cell(workbook, f"column_{column}").offset(row=1).value = text
    (path := tmp_path / "form.xlsx").write_bytes(saved(workbook))
    assert main(["read-form", str(path), "--json"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert (result["u_shared"], result["dof"]) == (0.3, 9)


def test_the_grid_keeps_them_even_where_it_does_not_ask():
    entry = read("Nominal;Error;U;u_shared;dof\n10;0,1;1,0;0,30;12\n").entry
    assert "dof_10" not in EntryForm(None, HUMIDITY).fields
    typed = EntryForm.initial_from(entry) | {"calibration_date": "2025-01-01"}
    form = EntryForm(typed, HUMIDITY)
    assert form.is_valid()
    assert figures(form.entry()) == [("0.30", "12")]
    assert list(EntryForm(typed | {"u_shared_10": "0.6"}, HUMIDITY).errors) == ["u_shared_10"]
    exported = results_table(entry, HUMIDITY, "Results")
    assert [cell.text for cell in exported.rows[0].cells[-2:]] == ["0.30", "12"]


def _form_of(looped, person, query=""):
    response = person.client.get(looped.url("form") + query)
    return openpyxl.load_workbook(BytesIO(response.getvalue()))


def _text(workbook):
    return str(list(workbook.active.values))


def test_a_form_names_its_loop_s_specimen_and_asks_only_for_what_matters(looped):
    single, linking = _text(_form_of(looped, looped.in_b)), _text(_form_of(looped, looped.link))
    assert ("Loop B" in single, "SN-B" in single, "SN-A" in single) == (True, True, False)
    assert "Shared part" not in single
    assert "Shared part of u" in linking
    assert "Degrees of freedom" not in linking
    assert looped.in_b.client.get(looped.url("form") + "?loop=0").status_code == 404


def test_another_loop_s_form_is_pointed_out(looped):
    workbook = _form_of(looped, looped.link, "?loop=1")
    for column, text in {"value": "9.5", "expanded": "0.2", "u_shared": "0.05"}.items():
        named_cell(workbook, f"column_{column}").offset(row=1).value = text
    url = looped.url("laboratory", looped.link.participation.id) + "?measurement=further&loop=0"
    file = SimpleUploadedFile("b.xlsx", saved(workbook))
    preview = looped.link.client.post(url, {"file": file}, follow=True)
    assert "made for Loop B, but is being submitted for Loop A" in preview.text
    assert figures(preview.context["entry"]) == [("0.05", "None")]


def test_measurements_must_make_a_covariance_together(looped):
    looped.measure(looped.pilot, "8.5", 1, u_shared="0.10", loop=0)
    with pytest.raises(ValidationError, match=r"Sample A, Moisture: .* no covariance"):
        looped.measure(looped.pilot, "8.6", 2, u_shared="0.10", measurement=2, loop=0)
    looped.measure(looped.pilot, "8.6", 2, u_shared="0.08", measurement=2, loop=0)
    looped.measure(looped.pilot, "8.5", 1, u_shared="0.10", dof="7", measurement=1)
    (change,) = AuditEvent.objects.order_by("id").last().changes
    assert change["after"] == "8.5 ± 0.20 % (k = 2; ν = 7), shared part of u 0.10 %"


def test_the_api_takes_them_anywhere_and_the_evaluation_gets_them(looped):
    api = Caller(looped.in_a.user, f"rounds/{looped.round.id}/")
    path = f"participations/{looped.in_a.participation.id}/submit/"

    def body(**more):
        row = {"measurand": str(looped.a.id), "values": ["8.5"], "U": "0.2", **more}
        return {"calibration_date": "2025-01-01", "measured": [row]}

    assert "at least 1" in str(api.post(path, body(dof=0), 400))
    assert api.post(path, body(dof="inf"))["entry"]["measured"][0]["dof"] is None
    (row,) = api.post(path, body(dof=12, u_shared="0.050"))["entry"]["measured"]
    assert (row["dof"], row["u_shared"]) == ("12", "0.050")
    (result,) = gather_inputs(looped.round).results
    assert (result.dof, result.u_shared) == (12, Decimal("0.05"))
