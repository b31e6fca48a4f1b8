"""The choices behind a round's preset, and the scoring of any round."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from ilc.core.entry import Entry, ReportedResult
from ilc.core.evaluate import evaluate
from ilc.core.given import Given
from ilc.core.methods import METHODS
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.method_choice.actions import change_rule
from ilc.models import Round
from ilc.overview.reminders import _duties
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, create_round, missing_for_publication, publish_round
from ilc.planning.items import rows_of_item, save_item
from ilc.planning.scoring import change_scoring
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.results.actions import accept_submission
from tests.api.caller import Caller
from tests.ilc.proficiency.entering import text_of

WEIGHT = {"quantity": "Mass", "nominal": Decimal("1.0"), "unit": "kg", "error_unit": "mg"}


def planned(scene, rows=(WEIGHT,), **plan):
    plan |= {"title": "Mass", "identifier": "M-1", "description": "A weight."}
    round = create_round(scene.organiser.user, scene.round.provider, **plan)
    access = scene.organiser.on(round)
    save_item(access, None, list(rows), name="Weight")
    return access


def url(access, route):
    return reverse(f"ilc:{route}", args=[access.round.id])


def shown(answer):
    return {field.name: field.value() or "" for field in answer.context["form"]}


def new_round(scene, **changes):
    client, address = scene.organiser.client, reverse("ilc:new-round")
    data = shown(client.get(address)) | {"title": "Mass", "identifier": "M-1"}
    return client.post(address, data | changes)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ("calibration", "reference-laboratory", "En", True)),
        ({"kind": "sequential"}, ("sequential", "weighted-mean", "equivalence", False)),
        (
            {"kind": "sequential", "reference": "least-squares"},
            ("sequential", "least-squares", "equivalence", False),
        ),
        ({"kind": "simultaneous"}, ("simultaneous", "algorithm-a", "z-or-z-prime", False)),
        ({"reported": "values"}, ("sequential", "reference-laboratory", "En", True)),
        (
            {"reference": "weighted-mean", "asks_certificates": ""},
            ("calibration", "weighted-mean", "En", False),
        ),
        (
            {"kind": "sequential", "fitted_to": "sequential", "reference": "paule-mandel"},
            ("calibration", "paule-mandel", "equivalence", True),
        ),
    ],
)
def test_a_preset_fills_in_choices_that_can_each_be_changed(scene, changes, expected):
    new_round(scene, **changes)
    round = Round.objects.get(identifier="M-1")
    scoring = round.scoring
    assert (round.kind, scoring.method, scoring.score, round.asks_certificates) == expected
    assert round.checklist.exists() == round.asks_certificates


@pytest.mark.parametrize("refit", [{}, {"refit": "1"}])
def test_errors_of_samples_are_refused_with_the_reason(scene, refit):
    assert "belongs to one instrument" in new_round(scene, logistics="samples", **refit).text
    assert Round.objects.count() == 1


def test_points_become_measurands_and_points_again(scene):
    access = planned(scene, [WEIGHT, WEIGHT | {"label": "left, top", "method": "median"}])
    item, client = access.round.artefacts.get(), scene.organiser.client
    before = rows_of_item(item)
    data = shown(client.get(url(access, "edit-plan"))) | {"reported": "values"}
    assert "listed as measurands" in client.post(url(access, "edit-plan"), data, follow=True).text
    assert list(item.measurands.values_list("name", "unit", "nominal")) == [
        ("Mass, 1.0 kg", "mg", None),
        ("Mass, 1.0 kg, left, top", "mg", None),
    ]
    change_plan(access, kind="calibration")
    assert repr(rows_of_item(access.round.artefacts.get())) == repr(before)


def test_a_change_that_would_lose_something_says_what_to_remove(scene):
    access = planned(scene, [WEIGHT | {"U_transport": Decimal("0.1")}])
    with pytest.raises(ValidationError, match=r"Weight, 1.0 kg: .*First remove those figures"):
        change_plan(access, kind="sequential")
    assert access.round.measurands.get().nominal == 1


@pytest.mark.parametrize("name", ["Lead", "Mass, 1,000 g", "Mass, 1 000 g", "Lead, total"])
def test_a_measurand_without_a_clear_nominal_value_does_not_become_a_point(scene, name):
    access = planned(scene, [{"name": name, "unit": "mg"}], kind="sequential")
    change_scoring(access, replicates=2)
    with pytest.raises(ValidationError, match=r"no replicates.*needs a nominal value"):
        change_plan(access, kind="calibration")
    assert Round.objects.get(id=access.round.id).kind == "sequential"


def test_a_certified_value_is_not_reread_as_an_error(scene):
    access = planned(scene, [{"name": "Mass, 1 kg", "unit": "g"}], kind="sequential")
    given = Given(kind="certified", value=Decimal(1000), U=Decimal(1), k=Decimal(2))
    give_values(access, [Change(str(access.round.measurands.get().id), "certified", given)])
    with pytest.raises(ValidationError, match="first take back"):
        change_plan(access, kind="calibration")
    change_plan(access, kind="simultaneous")


def test_samples_lose_the_rule_for_drift_and_are_told(scene):
    access, client = planned(scene, method="linear"), scene.organiser.client
    data = shown(client.get(url(access, "edit-plan")))
    data |= {"logistics": "samples", "reported": "values"}
    assert "no rule for drift" in client.post(url(access, "edit-plan"), data, follow=True).text
    assert Round.objects.get(id=access.round.id).method == "mean"


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({}, "method drift check_method score strict with_sigma"),
        ({"method": "weighted-mean"}, "method score strict with_sigma"),
        ({"method": "median", "score": "z"}, "method median_scale score with_sigma sigma_rule"),
        (
            {"method": "certified", "check_method": "median", "with_sigma": "on"},
            "method check_method median_scale score strict with_sigma sigma_rule",
        ),
    ],
)
def test_the_scoring_page_shows_only_what_its_choices_use(scene, changes, fields):
    access, client = planned(scene), scene.organiser.client
    data = shown(client.get(url(access, "scoring"))) | changes
    answer = client.post(url(access, "scoring"), data | {"refit": "1"})
    always = {"optional_fields", "required_fields"}
    assert set(answer.context["form"].fields) == always | set(fields.split())
    assert all(method.name() in answer.text for method in METHODS.values())
    assert client.post(url(access, "scoring"), data).status_code == 302
    assert missing_for_publication(Round.objects.get(id=access.round.id)) == []


def test_drift_and_a_check_are_announced(scene, client):
    access, own = planned(scene), scene.organiser.client
    data = shown(own.get(url(access, "scoring")))
    own.post(url(access, "scoring"), data | {"drift": "linear", "check_method": "weighted-mean"})
    publish_round(access)
    text = text_of(client.get(url(access, "announcement")))
    assert "Drift Linear drift" in text and "Shown as a check Weighted mean" in text
    assert "σ" not in text and "<10" not in text


def test_a_check_needs_an_independent_method_and_a_weighted_one_needs_U(scene):
    access = planned(scene, [{"name": "Lead"}], kind="simultaneous")
    change_scoring(access, check_method="weighted-mean")
    assert "only be a check beside" in missing_for_publication(access.round)[0]
    change_scoring(access, method="certified")
    assert "each result’s U" in missing_for_publication(access.round)[0]


def test_errors_always_have_U_and_no_replicates(scene):
    api = Caller(scene.organiser.user, f"rounds/{planned(scene).round.id}/")
    refused = api.refused("PATCH", "scoring/", {"U_required": False, "replicates": 2})
    assert set(refused) == {"U_required", "replicates"}
    assert api.patch("scoring/", {"method": "median"})["method"] == "median"


def test_a_departure_at_a_point_does_not_show_in_the_api(scene):
    api = Caller(scene.alpha.user, f"rounds/{scene.round.id}/")
    before = api.get("artefacts/"), api.get(f"/catalogue/{scene.round.id}/")
    change_rule(scene.staff, scene.round.measurands[0], "It drifted.", method="median")
    assert (api.get("artefacts/"), api.get(f"/catalogue/{scene.round.id}/")) == before


def test_a_calibration_round_with_the_weighted_mean_waits_for_no_reference_laboratory(scene):
    access = planned(scene, asks_certificates=False, circulation_start=date(2024, 1, 1))
    change_scoring(access, method="weighted-mean")
    publish_round(access)
    round, point = access.round, str(access.round.measurands.get().id)
    for person, x, U in zip(scene.laboratories, "124", "224", strict=True):
        own = apply_to_round(person.user, round, person.organisation)
        accept_laboratory(access, own)
        own.refresh_from_db()
        result = ReportedResult(measurand=point, values=[Decimal(x)], U=Decimal(U))
        entry = Entry(calibration_date=date(2024, 9, 10), results=[result])
        accept_submission(person.on(round), own, entry)
    round.refresh_from_db()
    assert [step.route for step in next_steps(access)] == ["end"]
    assert list(_duties(round)) == []
    assert round.starts_at_provider
    # Weights 1, 1 and 1/4: (1 + 2 + 1) / 2.25, with u = 1 / 1.5.
    assigned = evaluate(gather_inputs(round)).measurands[0].assigned
    assert (assigned.value, assigned.u) == pytest.approx((16 / 9, 2 / 3))
    page = scene.organiser.client.get(url(access, "team")).text
    assert "no reference laboratory yet" not in page
    assert url(access, "stability") not in page and url(access, "certificates") not in page
