"""Units, points, statements and calibrations, as the pages take and show them."""

# ruff: noqa: F811

import math
from datetime import date
from html.parser import HTMLParser
from io import BytesIO

import openpyxl
import pytest
from django.urls import reverse
from pypdf import PdfReader
from pytest import approx

from budgets.general import actions
from budgets.general.checking import check
from budgets.general.examples import examples
from budgets.general.file import from_json, read_budget
from budgets.general.models import SavedBudget
from budgets.general.points import calculate_points
from calibration import actions as calibrations
from documents.problems import Refused
from tests.api.caller import Caller
from tests.budgets.general.test_pages import at, typed
from tests.calibration.conftest import lab, saved  # noqa: F401
from tests.calibration.saved import points
from tests.cast import Person, run_jobs


class Form(HTMLParser):
    """What a browser would send from the editor as it is drawn."""

    def __init__(self, page):
        super().__init__()
        self.data, self.open = {}, None
        self.feed(page[page.index('id="budget-editor"') :].partition("</form>")[0])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "option" and ("selected" in given or self.open[-1] is None):
            self.open[-1] = given["value"]
        elif "name" in given and (given.get("type") != "checkbox" or "checked" in given):
            self.open = self.data.setdefault(given["name"], [])
            self.open.append(None if tag == "select" else given.get("value") or "")

    def handle_data(self, text):
        if self.lasttag == "textarea" and self.open:
            self.open[-1] += text

    def handle_endtag(self, tag):
        self.open = None if tag == "textarea" else self.open


def result_box(page):
    return page[: page.index(">Results for y<")].rpartition("<div")[2]


def created(person, **file):
    return actions.create_budget(
        person.user, person.organisation, from_json(file | {"trials": 1000})
    )


@pytest.mark.parametrize("key", examples())
def test_an_example_is_saved_from_the_editor_as_it_is(lab, key):
    page = lab.client.get(reverse("budgets:new"), {"example": key}).text
    lab.client.post(reverse("budgets:new"), Form(page).data)
    assert SavedBudget.objects.get().file() == examples()[key]


def test_a_new_budget_converts_units_on_the_pages_but_not_through_the_api(lab):
    assert "convert_units" in Form(lab.client.get(reverse("budgets:new")).text).data
    assert (
        "convert_units" not in Caller(lab.user).post("budgets/", {"file": {"model": "x"}})["file"]
    )


def test_points_reach_the_page_the_pdf_the_workbook_and_the_api(lab):
    rows = "".join(f"\n=p{i} <b>\t{i}" for i in range(1, 131))
    lab.client.post(reverse("budgets:new"), typed("", amount="1 %") | {"points": "Point\tx" + rows})
    budget = SavedBudget.objects.get()
    page = lab.client.get(at("budget", budget)).text
    assert "U = 0.020·|y|, for y from 2.000 to 260.0" in page and "=p130 &lt;b&gt;" in page
    pdf = PdfReader(BytesIO(lab.client.get(at("pdf", budget)).getvalue()))
    assert "0.020·|y|" in pdf.pages[0].extract_text()
    book = openpyxl.load_workbook(BytesIO(lab.client.get(at("xlsx", budget)).getvalue()))
    assert book["Budget y"].max_row > 260
    found = Caller(lab.user).get(f"budgets/{budget.id}/results/")
    assert (found["points"][49]["U"], found["cmc"]["b"]) == (approx(2), 0.02)


def test_a_table_that_cannot_be_read_is_kept_as_it_was_pasted(lab):
    lab.client.post(reverse("budgets:new"), typed() | {"points": "Point\tX\na\t1,5"})
    page = lab.client.get(at("budget", SavedBudget.objects.get()), follow=True).text
    assert Form(page).data["points"] == ["Point\tX\na\t1,5"] and "is headed “X”" in page


def test_a_saved_budget_keeps_its_figures_until_conversion_is_chosen_from_a_preview(lab):
    inputs = {"t": {"value": 20, "unit": "°C"}, "d": {"value": 0, "unit": "mK", "u": 5.5}}
    budget = created(lab, model="y = t + d", inputs=inputs, units={"y": "°C"})
    page = lab.client.get(at("budget", budget)).text
    assert "(20 ± 11) °C" in page and at("units", budget) in page
    page = lab.client.get(at("units", budget)).text
    assert "(20 ± 11) °C" in page and "(20.000 ± 0.011) °C" in page
    button = reverse("budgets:units", args=[budget.edition_id])
    page = lab.client.post(button, follow=True).text
    assert "has saved this since" in lab.client.post(button).text
    assert "(20.000 ± 0.011) °C" in page and SavedBudget.objects.get().edition == 1
    assert "(20 ± 11) °C" in lab.client.get(budget.page_for(budget.edition_id)).text


def test_units_that_cannot_be_converted_are_named_and_nothing_changes(lab):
    inputs = {"m": {"value": 1, "unit": "g"}, "L": {"value": 1, "unit": "mm"}}
    budget = created(lab, model="m + L", inputs=inputs)
    assert "“L” is in mm" in lab.client.post(at("units", budget)).text
    assert not SavedBudget.objects.get().file().convert_units


@pytest.mark.parametrize(
    ("statement", "first", "warns"),
    [
        ("", "y = (1.0 ± 4.0), k = 2", True),
        ("kragten", "y = (1.0 ± 6.0), k = 2", True),
        ("monte-carlo", "with the 95 % coverage interval", False),
        ("monte-carlo-shortest", "with the shortest 95 % coverage interval", False),
    ],
)
def test_the_chosen_statement_leads_and_the_budget_table_comes_first(lab, statement, first, warns):
    budget = created(lab, model="x^2", inputs={"x": {"value": 1, "u": 1}}, statement=statement)
    assert ("stands in for it" in lab.client.get(at("budget", budget)).text) != warns
    run_jobs()
    page = lab.client.get(at("budget", budget)).text.partition("budget-results")[2]
    assert first in page.partition("</dd>")[0]
    assert ("doc-warning" in page.partition("Result for y")[0]) == warns
    assert page.index("Uncertainty budget of y") < page.index("by three methods")


@pytest.mark.parametrize(
    ("statement", "heading"),
    [
        ("", "Monte Carlo, 95 %"),
        ("kragten", "by Kragten"),
        ("monte-carlo-shortest", "shortest 95 %"),
    ],
)
def test_monte_carlo_checks_every_point(lab, statement, heading):
    at_points = [{"values": {"x": 1000}}, {"values": {"x": 1}}]
    budget = created(
        lab, model="x^2", inputs={"x": {"u": 1}}, points=at_points, statement=statement
    )
    assert "has not checked the points" in lab.client.get(at("budget", budget)).text
    run_jobs()
    page = lab.client.get(at("budget", budget)).text.partition("Budget of y at each point")[0]
    assert "At 1 of 2 points, Monte Carlo does not validate" in page and heading in page
    assert "safe side" not in page
    assert ("doc-warning" in result_box(page)) == (statement != "monte-carlo-shortest")
    far, near = Caller(lab.user).get(f"budgets/{budget.id}/results/")["points"]
    # The mean of x² is the square of x's mean, plus its variance.
    assert near["monte_carlo"]["value"] == approx(2, abs=0.3)
    assert near["validation"]["verdict"] == "not validated" != far["validation"]["verdict"]


def test_the_result_is_no_warning_where_U_errs_on_the_safe_side(lab):
    # A rectangular distribution ends at 1.73 u, within ±2 u.
    inputs = {"x": {"components": [{"half_width": 1, "dist": "rectangular"}]}}
    budget = created(lab, model="x", inputs=inputs, points=[{"values": {"x": n}} for n in (1, 2)])
    run_jobs()
    page = lab.client.get(at("budget", budget)).text.partition("Budget of y at each point")[0]
    assert "safe side" in page and "doc-warning" not in result_box(page)


def through(calibration, **more):
    fields = typed(repr(2 + 1 / 30), amount="0.1", curve=str(calibration.id), date="2029-03-01")
    return fields | {"convert_units": "on"} | more


def calibrate(person, like, day, *pairs):
    given = {"points": points(*pairs), "equation": "linear"}
    return calibrations.create_calibration(
        person.user, like.instrument, str(day.year), day, **given
    )


def result_of(budget):
    return calculate_points(check(budget.file())).results["y"][0]


def test_an_input_is_read_through_a_calibration_with_its_drift(lab, saved):
    # `saved` is y = 1/30 + 2x, with s² = 0.08/3. Four years earlier it read 0.2 mV higher.
    calibrate(lab, saved, date(2021, 3, 1), "0 0.3", "1 2.1", "2 4.3")
    lab.client.post(reverse("budgets:new"), through(saved))
    budget = SavedBudget.objects.get()
    found, s = result_of(budget), math.sqrt(0.08 / 3)
    drift = math.sqrt(0.1**2 + s**2 / 4 * (2 / 3 + 0.1**2 / 2) + 2 * 0.02**2)
    expected = [0.05, s * math.sqrt(4 / 3) / 2, 0.02, 0.005 / math.sqrt(12), drift]
    assert (found.value, found.unit) == (approx(2), "°C")
    assert [each.component.u for each in found.gum.contributions] == approx(expected, rel=2e-3)
    exported = read_budget(lab.client.get(at("json", budget)).getvalue())
    assert exported == budget.file()
    exported.inputs["x"].curve.corrects_drift = True
    assert check(exported).budget.estimates == approx([2.2])


def test_a_recalibration_is_flagged_and_changes_nothing_until_it_is_taken_up(lab, saved):
    lab.client.post(reverse("budgets:new"), through(saved))
    budget = SavedBudget.objects.get()
    assert "out of date" not in lab.client.get(reverse("budgets:list")).text
    later = calibrate(lab, saved, date(2026, 3, 1), "0 0.3", "1 2.1", "2 4.3")
    assert "Calibration out of date" in lab.client.get(reverse("budgets:list")).text
    assert "Bring the budget up to date" in lab.client.get(at("budget", budget)).text
    assert Caller(lab.user).get(f"budgets/{budget.id}/results/")["outdated"]
    for query, value in [("", 2), ("?renew", 1.8)]:
        form = Form(lab.client.get(at("edit", budget) + query).text)
        lab.client.post(at("edit", budget), form.data)
        assert result_of(SavedBudget.objects.get()).value == approx(value)
    assert "up to date" not in lab.client.get(at("budget", budget)).text
    later.delete()
    page = lab.client.get(at("budget", budget)).text
    assert "deleted" in page and "y = (1.8" in page


def test_another_organisation_s_calibration_cannot_be_copied(saved):
    other = Person("other", "Beta Laboratory")
    page = other.client.post(reverse("budgets:new"), through(saved)).text
    assert not SavedBudget.objects.exists() and saved.instrument.title not in page


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [("date", "1.3.29", "year-month-day"), ("unit", "V", "takes readings in mV, not in V")],
)
def test_a_reading_that_does_not_suit_its_calibration_is_refused(lab, saved, field, text, words):
    lab.client.post(reverse("budgets:new"), through(saved, **{f"inputs.x.{field}": text}))
    with pytest.raises(Refused, match=words):
        check(SavedBudget.objects.get().file())
