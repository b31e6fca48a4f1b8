from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from budgets.general import actions
from budgets.general.examples import examples
from budgets.general.file import from_json
from budgets.general.models import SavedBudget
from budgets.general.typesetting import typeset
from jobs.models import Job
from jobs.queue import run_job
from metrology.propagation import parse_model
from tests.api.caller import Caller
from tests.cast import Person, run_jobs


@pytest.fixture
def lab(db):
    return Person("lab", "Alpha Laboratory")


def typed(value="2,50", **more):
    source = {"kind": "u:normal", "amount": "0,10", "k": "", "dof": "", "observations": ""}
    row = source | {"label": "", "value": value} | more
    fields = {"title": "Double", "model": "y = 2*x", "input": "x", "trials": "1000"}
    return fields | {f"inputs.x.{key}": text for key, text in row.items()}


def saved(lab, **more):
    lab.client.post(reverse("budgets:new"), typed(**more))
    return SavedBudget.objects.get()


def at(name, budget):
    return reverse(f"budgets:{name}", args=[budget.id])


def test_a_typed_budget_keeps_its_digits_and_gets_its_trials_later(lab):
    budget = saved(lab)
    assert budget.content["inputs"] == {"x": {"value": "2.50", "dist": "normal", "u": "0.10"}}
    page = lab.client.get(at("budget", budget)).text
    assert "y = (5.00 ± 0.40), k = 2" in page and "Running the Monte Carlo" in page
    run_jobs()
    assert lab.client.get(at("progress", budget))["HX-Refresh"] == "true"
    assert "Histogram" in lab.client.get(at("budget", budget)).text


def test_pasted_observations_may_have_decimal_commas(lab):
    budget = saved(lab, value="", kind="observations:t", observations="1,0\r\n2,0\t3.0, 4;5\r\n")
    assert budget.content["inputs"]["x"]["observations"] == ["1.0", "2.0", "3.0", "4", "5"]


def test_unfinished_work_is_saved_and_its_fault_shown_at_the_field(lab):
    budget = saved(lab, amount="a little")
    page = lab.client.get(at("budget", budget), follow=True).text
    assert 'value="a little"' in page and 'id="error-inputs.x.0.u"' in page
    assert not Job.objects.filter(kind="budgets.simulate")


def test_the_second_of_two_editors_must_choose_and_loses_nothing(lab):
    budget = saved(lab)
    lab.client.post(at("edit", budget), typed("3") | {"edition": 0})
    second = typed("4") | {"edition": 0}
    page = lab.client.post(at("edit", budget), second).text
    assert "has saved this since" in page and 'input value="4"' in page
    assert SavedBudget.objects.get().file().inputs["x"].value == "3"
    lab.client.post(at("edit", budget), second | {"copy": ""})
    assert [each.file().inputs["x"].value for each in SavedBudget.objects.all()] == ["4", "3"]
    lab.client.post(at("edit", budget), second | {"replace": 1})
    assert SavedBudget.objects.get(id=budget.id).file().inputs["x"].value == "4"


def test_trials_that_end_after_a_change_are_dropped(lab, monkeypatch):
    budget, run_trials = saved(lab), actions.run_trials

    def overtaken(*arguments):
        lab.client.post(at("edit", budget), typed("3") | {"edition": 0})
        return run_trials(*arguments)

    monkeypatch.setattr(actions, "run_trials", overtaken)
    run_job(actions.unfinished_job(budget).id)
    assert SavedBudget.objects.get().trials() is None
    monkeypatch.undo()
    run_jobs()
    assert SavedBudget.objects.get().trials().outputs["y"].value == pytest.approx(6, abs=0.03)
    lab.client.post(at("edit", budget), typed("4") | {"edition": 1})
    assert SavedBudget.objects.get().trials() is None


def test_a_failed_job_can_be_tried_again(lab):
    budget = saved(lab)
    Job.objects.update(status="failed")
    assert "Try again" in lab.client.get(at("progress", budget)).text
    lab.client.post(at("retry", budget))
    run_jobs()
    assert SavedBudget.objects.get().trials().trials == 1000


def test_a_user_without_an_organisation_is_told_what_to_do(db):
    page = Person("alone").client.get(reverse("budgets:new"), follow=True).text
    assert "Register your organisation" in page


def test_an_export_imports_again_and_a_bad_file_is_named(lab):
    budget = actions.create_budget(lab.user, lab.organisation, examples()["impedance"])

    def upload(data):
        file = SimpleUploadedFile("budget.json", data)
        return lab.client.post(reverse("budgets:list"), {"file": file})

    upload(lab.client.get(at("json", budget)).getvalue())
    assert [each.content for each in SavedBudget.objects.all()] == [budget.content] * 2
    assert "cannot be read as JSON" in upload(b"{").text


@pytest.mark.parametrize(
    ("model", "x"),
    [
        ("y = x^2", {"value": 0, "u": 1}),
        ("y = sqrt(x)", {"value": 0, "u": 1}),
        ("Δt_a = exp(-x)^(1/2) / (1e-9 + abs(x)) + atan2(x; 2)", {"value": 1, "u": "1e-17"}),
        ("y = x", {"value": 1}),
        ("y = 3", {"value": 1}),
        ("y = x" + "/x" * 150, {"value": 1, "u": "1e-5"}),
    ],
)
def test_awkward_budgets_are_drawn_in_every_format_with_text_as_text(lab, model, x):
    title = "=1+1 <b>#x $"
    file = from_json({"title": title, "model": model, "inputs": {"x": x}, "trials": 1000})
    budget = actions.create_budget(lab.user, lab.organisation, file)
    run_jobs()
    page, pdf, book = (lab.client.get(at(name, budget)) for name in ("budget", "pdf", "xlsx"))
    assert "=1+1 &lt;b&gt;#x $" in page.text
    assert title in PdfReader(BytesIO(pdf.getvalue())).pages[0].extract_text()
    cell = openpyxl.load_workbook(BytesIO(book.getvalue())).active["A2"]
    assert (cell.value, cell.data_type) == (title, "s")


def test_typesetting_keeps_the_brackets_that_matter():
    [equation] = typeset(parse_model("y = ((a - (b - c))) * (-d)^2 / (e)"))
    assert str(equation) == "y = ((a − (b − c)) · (− d)^(2))/(e)"


def test_the_api_saves_calculates_refuses_a_stale_change_and_deletes(lab):
    api, file = Caller(lab.user), {"model": "2*x", "inputs": {"x": {"value": 1, "u": 0.5}}}
    path = f"budgets/{api.post('budgets/', {'file': file})['id']}/"
    assert api.get(path + "results/")["monte_carlo_status"] == "queued"
    run_jobs()
    [result] = api.get(path + "results/")["results"]
    assert (result["gum"]["U"], result["validation"]["verdict"]) == (2, "validated")
    assert "no value: z" in api.patch(path, {"file": {"model": "z"}, "edition": 0})["problems"][0]
    api.get(path + "results/", expect=400)
    api.patch(path, {"file": file, "edition": 0}, expect=400)
    assert "file" in api.refused("POST", "budgets/", {"file": {}})
    api.delete(path)
    assert api.all("budgets/") == []
