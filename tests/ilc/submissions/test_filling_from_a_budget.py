"""The budget and its figures by hand are in tests/hygrometer.py."""

from decimal import Decimal

import pytest

from accounts.editions.actions import approve, delete_work, start_revision, withdraw_approval
from accounts.saved_results import SavedResult
from documents.values import BadValue
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.models import AuditEvent, Submission
from ilc.results.saved.budget import figures
from ilc.results.saved.matching import matches
from tests.cast import Person
from tests.hygrometer import budget_file, cells_on, confirm, fill, post, save_budget


def grid(scene, page):
    cells = cells_on(page)
    return {
        x: (cells.get(f"value_{id}"), cells[f"U_{id}"])
        for x, id in scene.points.items()
        if f"U_{id}" in cells
    }


def test_the_points_are_filled_in_and_only_the_laboratory_learns_from_where(scene, mailoutbox):
    page = fill(scene, save_budget(scene.alpha))
    expected = {"10": ("0.20", "0.31"), "30": ("1.00", "0.75"), "50": ("2.6", "1.2")}
    assert grid(scene, page) == expected and not Submission.objects.exists()
    assert "Draft, not approved." in page.text
    receipt = confirm(scene, cells_on(page))
    assert "“Secret hygrometer”, edition 1 (draft)" in receipt.text
    assert [str(each.U) for each in Submission.objects.get().entry().results] == [
        U for _value, U in expected.values()
    ]
    staffs = [
        scene.organiser.client.get(receipt.request["PATH_INFO"]),
        scene.organiser.client.get(scene.url("type-results", scene.alpha.participation.id)),
    ]
    assert all("Secret" not in each.text and "budget:" not in each.text for each in staffs)
    assert "Secret" not in str([*AuditEvent.objects.values(), *(m.body for m in mailoutbox)])


def test_nobody_fills_in_from_another_organisations_budget(scene):
    own, theirs = save_budget(scene.alpha), save_budget(scene.beta)
    scene.beta.organisation.members.add(scene.alpha.user)
    for by, budget in [(scene.organiser, own), (scene.alpha, theirs)]:
        for address in (budget.id, budget.edition_id, "nonsense"):
            page = post(scene, by, step="open", saved_work=f"budget:{address}")
            assert not page.context["offer"].results
    cells = {"value_10": "0.2", "U_10": "0.3", "reported_as": "error"}
    receipt = confirm(scene, cells | {"origin_10": f"budget:{theirs.edition_id}|error|E:0"})
    assert not receipt.context["origins"]


def test_the_approved_edition_is_offered_before_its_revision(scene):
    budget, colleague = save_budget(scene.alpha), Person("colleague")
    scene.alpha.organisation.members.add(colleague.user)
    approve(colleague.user, budget)
    approved = f"budget:{budget.edition_id}"
    start_revision(scene.alpha.user, budget, "A new mirror")
    page = post(scene, step="open", saved_work=f"budget:{budget.id}")
    [(_kind, [first, second])] = page.context["offer"].work
    assert first[0] == approved and "edition 1, approved" in first[1] and "2, draft" in second[1]
    assert "Edition 1 is the approved one." in page.text
    edition = post(scene, step="open", saved_work=approved).context["offer"].edition
    assert "approved by The colleague" in edition.caption and not edition.caution


def test_the_receipt_tells_of_an_approval_that_was_withdrawn(scene):
    budget, colleague = save_budget(scene.alpha), Person("colleague")
    scene.alpha.organisation.members.add(colleague.user)
    approve(colleague.user, budget)
    receipt = confirm(scene, cells_on(fill(scene, budget))).request["PATH_INFO"]
    withdraw_approval(colleague.user, budget, "Wrong certificate")
    assert "since been withdrawn: Wrong certificate" in scene.alpha.client.get(receipt).text


def test_a_correction_keeps_the_origin_of_a_deleted_budget_and_shows_what_was_changed(scene):
    budget = save_budget(scene.alpha)
    confirm(scene, cells_on(fill(scene, budget)))
    delete_work(scene.alpha.user, budget)
    page = scene.alpha.client.get(scene.url("type-results", scene.alpha.participation.id))
    [shown] = confirm(scene, cells_on(page) | {"U_30": "0.80"}).context["origins"]
    [change] = shown.changes
    assert len(shown.rows) == 3 and "U is 0.80, where the saved work has 0.75" in change


@pytest.mark.parametrize(
    ("meaning", "form", "value", "sign"),
    [
        ("correction", "", "2.6", "correction"),
        ("correction", "error", "-2.6", "error"),
        ("error", "correction", "-2.6", "correction"),
        ("uncertainty", "", None, None),
    ],
)
def test_the_sign_follows_what_the_user_says_of_budget_and_form(scene, meaning, form, value, sign):
    page = fill(scene, save_budget(scene.alpha), meaning, reported_as=form)
    assert (grid(scene, page)["50"], cells_on(page).get("reported_as")) == ((value, "1.2"), sign)


@pytest.mark.parametrize(
    ("more", "cells", "words"),
    [
        ({}, {"meaning": ""}, "Say what the budget’s result is"),
        ({}, {"value_30": "7"}, "has numbers already"),
        ({}, {"value_80": "7"}, "errors or corrections"),
        ({"convert_units": False, "units": {"E": "Pa"}}, {}, "cannot be converted"),
        ({"probability": "0.99"}, {"U_80": "1", "k_80": "2.2"}, "one coverage probability"),
    ],
)
def test_what_is_in_doubt_is_refused_and_no_row_changes(scene, more, cells, words):
    page = fill(scene, save_budget(scene.alpha, budget_file(**more)), **cells)
    assert words in page.context["refusals"][0] and "10" not in grid(scene, page)


def test_a_coverage_probability_goes_with_its_k(scene):
    cells = cells_on(fill(scene, save_budget(scene.alpha, budget_file(probability="0.99"))))
    assert (cells[f"k_{scene.points['10']}"], cells["coverage"]) == ("2.58", "99")
    assert not confirm(scene, cells).context["origins"][0].has_cmc


@pytest.mark.parametrize("names", ["Run {}", ""])
def test_points_without_a_value_in_their_names_go_by_the_reference(scene, names):
    page = fill(scene, save_budget(scene.alpha, budget_file(names)))
    assert list(grid(scene, page)) == ["10", "30", "50"]


def result(name="", at=None, at_unit="", value="0", U="1", unit=""):
    figures = {"value": Decimal(value), "U": Decimal(U), "k": Decimal(2), "replicates": []}
    place = {"at": at and Decimal(at), "at_unit": at_unit}
    names = {"key": name, "sample": name, "quantity": "E", "method": "", "unlike": ""}
    return SavedResult(unit=unit, **names, **figures, **place)


def point(nominal, unit, error_unit="", label=""):
    own = {"unit": unit, "error_unit": error_unit or unit, "label": label}
    return PlannedMeasurand(id=nominal + label, nominal=Decimal(nominal), **own)


def proposed(results, *measurands):
    found = matches({each.key: each for each in results}, Plan(measurands=list(measurands)))
    return [(each.key, each.is_sure) for each in found.values()]


def test_points_are_matched_across_units_and_a_near_one_is_marked():
    results = [result("a", "293.15", "K"), result("b", "-20.03", "°C"), result("c", "50", "%RH")]
    points = [point(x, "°C") for x in ("20", "-20", "50")]
    assert proposed(results, *points) == [("a", True), ("b", False), ("", False)]


def test_twins_are_told_apart_by_name_or_left_to_the_user():
    points = [point("5", "bar", label=label) for label in ("rising", "falling")]
    named = [result(each.name, "500", "kPa") for each in reversed(points)]
    assert [key for key, _sure in proposed(named, *points)] == [each.name for each in points]
    assert proposed([result("up", "5", "bar"), result("down", "5", "bar")], *points[:1]) == [
        ("", False)
    ]
    assert proposed([result("5 bar", "5", "bar")], *points) == [("", False)] * 2


def test_measurands_are_matched_by_name():
    measurands = [PlannedMeasurand(id=name, name=name) for name in ("Lead", "Zinc")]
    assert proposed([result("lead"), result("Tin")], *measurands) == [("lead", True), ("", False)]


@pytest.mark.parametrize(
    ("saved", "measurand", "meaning", "expected"),
    [
        (("-31", "24", "mK"), point("20", "°C"), "error", ("-0.031", "0.024")),
        (("100.00012", "0.00005", "g"), point("100", "g", "mg"), "true", ("-0.12", "0.05")),
        (("293.18", "0.02", "K"), point("20", "°C"), "indication", ("0.03", "0.02")),
        (("0.031", "0.020", "mV"), point("10", "V", "µV/V"), "correction", ("-3.1", "2.0")),
        (("1.20", "0.05", "%"), PlannedMeasurand(id="m", unit="g/kg"), "value", ("12.0", "0.5")),
        (("293.18", "0.02", "K"), PlannedMeasurand(id="m", unit="°C"), "value", ("20.03", "0.02")),
    ],
)
def test_figures_are_brought_to_the_rounds_unit(saved, measurand, meaning, expected):
    value, U, unit = saved
    found = figures(result(value=value, U=U, unit=unit), measurand, meaning)
    assert found == tuple(map(Decimal, expected))


def test_a_value_in_another_kind_of_unit_is_refused():
    with pytest.raises(BadValue, match="cannot be converted"):
        figures(result(unit="mg/L"), PlannedMeasurand(id="m", unit="mg/kg"), "value")
