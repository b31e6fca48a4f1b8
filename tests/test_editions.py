"""What holds for the saved work of every tool."""

import io
import json
import random
from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.urls import reverse
from pypdf import PdfReader

from accounts.editions import actions
from accounts.editions.differences import differences
from accounts.editions.history import entries
from accounts.editions.models import Edition
from accounts.editions.state import keep_first_editions, state_of
from accounts.models import Membership
from accounts.owned import Owned, editing, own
from budgets.ewv.actions import create_day
from budgets.ewv.day import Row
from budgets.general.actions import create_budget, save_budget
from budgets.general.file import from_json
from calibration.actions import change_calibration
from calibration.labels import CHOICES
from calibration.models import Calibration, Instrument
from calibration.record import EQUATIONS, SENSOR_EQUATIONS
from tests.access.quick import save_comparison
from tests.budgets.moisture.saved import save_moisture
from tests.calibration.saved import save_curve
from tests.cast import Person, run_jobs

RUNS = [
    Row("tare", water_ug="10"),
    Row("standard", "oven standard", "0.1", water_ug="1010"),
    Row("sample", "Salt", "0.1", water_ug="510"),
]


def budget_file(value="3"):
    inputs = {"x": {"value": value, "u": "1"}}
    return from_json({"title": "First", "model": "2 * x", "inputs": inputs, "trials": 1000})


# Each tool's work, and the routes of its PDF, its PDF in the API, and its deletion.
TOOLS = {
    "budget": (
        lambda *whose: create_budget(*whose, budget_file()),
        ("budgets:pdf", "api:budget-pdf", "budgets:delete"),
    ),
    "moisture": (
        lambda *whose: save_moisture(*whose, "First"),
        ("budgets:moisture-pdf", "api:moisture-pdf", "budgets:delete-moisture-batch"),
    ),
    "ewv": (
        lambda *whose: create_day(*whose, "First", date(2025, 3, 3), RUNS),
        ("budgets:ewv-pdf", "api:ewv-pdf", "budgets:delete-ewv-day"),
    ),
    "quick": (
        lambda *whose: save_comparison(*whose, "First"),
        ("ilc:quick-pdf", "api:quick-pdf", "ilc:delete-quick"),
    ),
    "curve": (
        lambda *whose: save_curve(*whose, "Probe"),
        ("calibration:pdf", "api:curve-pdf", "calibration:delete-calibration"),
    ),
}
every_tool = pytest.mark.parametrize("tool", TOOLS)


@pytest.fixture
def author(db):
    return Person("author", "Thermometry")


@pytest.fixture
def checker(author):
    person = Person("checker")
    Membership.objects.create(user=person.user, organisation=author.organisation)
    return person


def make(tool, author):
    work = TOOLS[tool][0](author.user, author.organisation)
    run_jobs()
    work.refresh_from_db()
    return work


def rename(person, work, title, reason=""):
    with editing(person.user, work, reason=reason):
        work.title = title
        if "title" in work.content:
            work.content["title"] = title


def press(person, route, address, **data):
    return person.client.post(reverse(route, args=[address]), data, follow=True).text


def pdf_text(client, route, address):
    answer = client.get(reverse(route, args=[address]))
    pages = PdfReader(io.BytesIO(b"".join(answer.streaming_content))).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def test_every_kind_of_work_has_a_name_and_a_page():
    kinds = [model for model in apps.get_models() if issubclass(model, Owned)]
    assert len(kinds) >= 7
    for model in kinds:
        work = model()
        assert str(model.KIND) and str(work.id) in work.get_absolute_url()


@every_tool
def test_a_pdf_names_its_edition_and_approver_or_says_draft(tool, author, checker):
    work, (route, api_route, _) = make(tool, author), TOOLS[tool][1]
    first = work.edition_id
    assert reverse(route, args=[first]) in author.client.get(work.get_absolute_url()).text
    assert "is approved and locked" in press(checker, "accounts:approve-edition", first)
    press(author, "accounts:revise-edition", first, reason="New name")
    rename(author, work, "Second")

    approved = pdf_text(author.client, route, first)
    assert "Approved by The checker" in approved[0] and "saved by The author" in approved[0]
    assert "First" in approved[0] and "Second" not in approved[0]
    assert all("edition 1" in page and "DRAFT" not in page for page in approved)
    draft = pdf_text(author.client, api_route, work.id)
    assert all("edition 3" in page and "DRAFT" in page for page in draft)
    assert "Second" in draft[0] and "Approved by" not in draft[0]


@every_tool
def test_an_earlier_edition_reopens_and_cannot_be_acted_on(tool, author, checker):
    work, deletion = make(tool, author), TOOLS[tool][1][2]
    first = work.edition_id
    rename(checker, work, "Second", "A <b>slip</b>")
    page = author.client.get(work.page_for(first)).text
    assert "This is an earlier edition" in page and "Second" not in page
    assert reverse(deletion, args=[first]) not in page
    assert "so it is not deleted" in press(author, deletion, first)
    assert "has saved a newer edition" in press(author, "accounts:approve-edition", first)
    assert not Edition.objects.filter(approved_at__isnull=False).exists()
    history = author.client.get(reverse("accounts:editions", args=[work.id])).text
    assert "<td>Title</td><td>First</td><td>Second</td>" in history
    assert "Saved by The checker" in history and "A &lt;b&gt;slip&lt;/b&gt;" in history


@every_tool
def test_everything_is_copied_deleted_and_restored(tool, author, checker):
    work, deletion = make(tool, author), TOOLS[tool][1][2]
    rename(author, work, "Second")
    before, last = state_of(work), work.edition_id
    assert "Copy of Second" in press(checker, "accounts:copy-edition", last)
    press(checker, deletion, last)
    gone = author.client.post(work.get_absolute_url() + "edit/", {"title": "Mine"})
    assert gone.status_code == 404 and "The checker deleted it" in gone.text
    assert "Second" not in Person("outsider", "Other").client.get(work.get_absolute_url()).text
    assert str(last) in author.client.get(reverse("accounts:deleted-work")).text
    assert "It is restored" in press(author, "accounts:restore-work", last)
    assert "This is not deleted" in press(author, "accounts:restore-work", last)
    restored = own(author.user, type(work), work.id)
    assert (state_of(restored), restored.edition, restored.editions.count()) == (before, 1, 2)


def test_an_author_cannot_approve_and_an_approval_locks(author, checker):
    work = make("curve", author)
    with pytest.raises(ValidationError, match="another member"):
        actions.approve(author.user, work)
    actions.approve(checker.user, work)
    with pytest.raises(ValidationError, match="approved this edition already"):
        actions.approve(checker.user, work)
    with pytest.raises(ValidationError, match="locked"):
        change_calibration(author.user, work, title="Other")
    assert "required" in press(author, "accounts:revise-edition", work.edition_id, reason=" ")
    assert work.editions.count() == 1


def test_a_colleagues_save_without_a_change_does_not_let_the_author_approve(author, checker):
    work = make("curve", author)
    rename(checker, work, "First")
    with pytest.raises(ValidationError, match="You made the last change"):
        actions.approve(author.user, work)
    rename(author, work, "First")
    actions.approve(checker.user, work)
    assert work.kept.approved_by == checker.user


def test_work_that_was_ever_approved_is_never_deleted_nor_its_instrument(author, checker):
    work = make("curve", author)
    actions.approve(checker.user, work)
    actions.withdraw_approval(author.user, work, "The wrong probe")
    assert work.is_editable and work.edition == 1
    for doomed in (work, work.instrument):
        with pytest.raises(ValidationError, match="Edition 1 of “First” was approved"):
            actions.delete_work(author.user, doomed)
    assert author.client.delete(f"/api/v1/curves/{work.id}/").status_code == 400
    withdrawn = pdf_text(author.client, "calibration:pdf", work.editions[1].id)[0]
    assert "WITHDRAWN" in withdrawn and "The wrong probe" in withdrawn


def test_a_later_approval_supersedes(author, checker):
    work = make("curve", author)
    first = work.edition_id
    actions.approve(checker.user, work)
    actions.start_revision(author.user, work, "Again")
    assert "Superseded" not in author.client.get(work.page_for(first)).text
    actions.approve(checker.user, work)
    assert "Superseded by edition 2" in author.client.get(work.page_for(first)).text


def test_an_instrument_comes_back_with_the_calibrations_that_went_with_it(author):
    kept = make("curve", author)
    earlier = actions.copy_work(author.user, kept)
    actions.delete_work(author.user, earlier)
    actions.delete_work(author.user, kept.instrument)
    assert not Calibration.objects.exists()
    actions.restore_work(kept.editions[0])
    assert Instrument.objects.get().calibrations.get() == kept


@pytest.mark.parametrize(
    ("tool", "route", "data"),
    [
        ("curve", "calibration:choose-equation", {"equation": "linear"}),
        ("ewv", "budgets:recalculate-ewv", {}),
        ("moisture", "budgets:recalculate-moisture", {"profile": ""}),
    ],
)
def test_a_button_does_not_act_on_a_colleagues_unseen_edition(tool, route, data, author, checker):
    work = make(tool, author)
    seen = work.edition_id
    assert reverse(route, args=[seen]) in author.client.get(work.get_absolute_url()).text
    rename(checker, work, "Second")
    assert "The checker has saved this since" in press(author, route, seen, **data)
    assert work.editions.count() == 2
    press(author, route, work.edition_id, **data)
    assert work.editions.count() == 3


def test_going_back_makes_a_new_edition_unless_the_work_has_moved_on(author, checker):
    work = make("curve", author)
    first = work.edition_id
    rename(checker, work, "Second")
    assert "has saved this since" in press(author, "accounts:go-back", first, reason="No", latest=0)
    press(author, "accounts:go-back", first, reason="It was right", latest=1)
    work.refresh_from_db()
    assert (work.title, work.edition) == ("First", 2)
    assert work.kept.reason == "Back to edition 1: It was right"


def test_a_budget_keeps_each_editions_trials_and_is_approved_only_with_them(author, checker):
    budget = make("budget", author)
    first = budget.edition_id
    save_budget(author.user, budget, budget_file("30"), None)
    with pytest.raises(ValidationError, match="its trials have run"):
        actions.approve(checker.user, budget)
    run_jobs()
    actions.approve(checker.user, budget)
    for address, expected in [(first, 6), (budget.edition_id, 60)]:
        results = author.client.get(reverse("api:budget-results", args=[address])).json()["results"]
        assert results[0]["monte_carlo"]["value"] == pytest.approx(expected, abs=0.3)


def test_a_program_changes_approves_and_reads_editions(author, checker):
    work = make("curve", author)
    first, client = work.edition_id, author.client

    def change(address, **body):
        return client.patch(f"/api/v1/curves/{address}/", body, "application/json").status_code

    assert (change(work.id, title="Second", reason="A slip"), change(first, title="3")) == (
        200,
        400,
    )
    latest, _ = client.get(f"/api/v1/work/{work.id}/editions/").json()["results"]
    assert (latest["number"], latest["reason"], latest["approved_by"]) == (2, "A slip", None)
    assert client.get(f"/api/v1/curves/{first}/").json()["title"] == "First"
    address = f"/api/v1/editions/{latest['id']}/"
    assert client.get(address + "differences/").json()["differences"] == [
        {"place": "Title", "before": "First", "after": "Second"}
    ]
    approved = checker.client.post(address + "approve/", {}, "application/json").json()
    assert approved["approved_by"] == "The checker"


def test_existing_work_becomes_its_own_first_edition(author):
    work = make("moisture", author)
    rename(author, work, "Second")
    Edition.objects.all().delete()
    keep_first_editions(apps, "budgets.MoistureBatch")
    kept = Edition.objects.get()
    assert (kept.kind, kept.number, kept.state) == ("budgets.moisturebatch", 2, state_of(work))
    history = author.client.get(reverse("accounts:editions", args=[work.id])).text
    assert "the first edition that was kept" in history


def test_an_inserted_row_is_one_difference_and_a_zero_is_not_nothing():
    rows = [{"x": str(n), "y": "1"} for n in range(5)]
    changed = [{"x": "9", "y": "2"}, *rows[:3], {"x": "3", "y": "7"}, rows[4]]
    old = {"content": {"rows": rows, "format": 1, "n": None}}
    new = {"content": {"rows": changed, "format": 2, "n": 0, "added": "", "off": False}}
    assert list(differences(old, new, {"rows": "row", "y": "reading"})) == [
        ("Row 1", "", "x 9, reading 2"),
        ("Row 5, reading", "1", "7"),
        ("N", "", "0"),
    ]


def test_any_changed_cell_is_listed_with_its_new_value():
    chance = random.Random(0)
    for _ in range(60):
        count = chance.choice([1, 3, 30, 700])
        old = {"rows": [{"a": str(n), "b": [str(chance.randrange(3))]} for n in range(count)]}
        new, row = deepcopy(old), chance.randrange(count)
        new["rows"][row]["b"][0] = text = str(Decimal(chance.randrange(10, 99)) / 10) + "1"
        found = list(differences(json.loads(json.dumps(old)), new, {}))
        assert found == [(f"Rows {row + 1}, b 1", old["rows"][row]["b"][0], text)]


@pytest.mark.parametrize("name", ["id", "dist", "copy", "format", "equation"])
def test_an_input_named_like_a_stored_key_is_in_the_differences_by_its_name(name, author):
    def file(value, **more):
        inputs = {name: {"value": value, "u": "1"}}
        return from_json({"title": "First", "model": f"2 * {name}", "inputs": inputs} | more)

    work = create_budget(author.user, author.organisation, file("3"))
    save_budget(author.user, work, file("4", statement="kragten"), 0)
    assert set(entries(work, [work.kept])[0].differences) == {
        (f"Input, {name}, value", "3", "4"),
        ("Statement to report", "", "±U by Kragten's method"),
    }


def test_a_curves_choices_differ_in_the_pages_words():
    old, new = ({"equation": x, "rule": y} for x, y in [("", "simple"), ("power", "guard-band")])
    assert list(differences(old, new, Calibration.LABELS, Calibration.CHOICES)) == [
        ("Equation", "", "power law, classical"),
        ("Decision rule", "simple acceptance", "guard band"),
    ]
    assert set(CHOICES["equation"]) == {*EQUATIONS, *SENSOR_EQUATIONS}


@every_tool
def test_delete_is_not_offered_for_work_that_was_ever_approved(tool, author, checker):
    work = make(tool, author)
    shown = [(work, TOOLS[tool][1][2], work.get_absolute_url())]
    if tool == "budget":
        shown.append((work, "budgets:delete", reverse("budgets:list")))
    if tool == "curve":
        probe = work.instrument
        shown.append((probe, "calibration:delete-instrument", probe.get_absolute_url()))

    def offered():
        return {
            f'action="{reverse(route, args=[each.edition_id])}"' in author.client.get(page).text
            for each, route, page in shown
        }

    assert offered() == {True}
    actions.approve(checker.user, work)
    actions.start_revision(author.user, work, "A new standard")
    assert offered() == {False}


def test_an_approved_pdf_keeps_the_organisations_name_of_the_time(author, checker):
    work = make("moisture", author)
    approved = work.edition_id
    actions.approve(checker.user, work)
    actions.start_revision(author.user, work, "A new owner")
    author.organisation.name = "Hygrometry"
    author.organisation.save()
    then = " ".join(pdf_text(author.client, "budgets:moisture-pdf", approved))
    assert "Thermometry" in then and "Hygrometry" not in then
    assert "Hygrometry" in pdf_text(author.client, "budgets:moisture-pdf", work.id)[0]


def test_a_budget_approved_while_it_is_edited_leaves_a_way_to_keep_the_typing(author, checker):
    work = make("budget", author)
    editor = reverse("budgets:edit", args=[work.id])
    assert "approved and locked" not in author.client.get(editor).text
    actions.approve(checker.user, work)
    assert "approved and locked" in author.client.get(editor).text
    page = press(author, "budgets:edit", work.id, edition="0", title="Mine", model="3 * x")
    assert "Save mine as a copy" in page and "Start a revision in a new tab" in page
    press(author, "budgets:edit", work.id, edition="0", title="Mine", model="3 * x", copy="")
    assert type(work).objects.exclude(id=work.id).get().file().model == "3 * x"
