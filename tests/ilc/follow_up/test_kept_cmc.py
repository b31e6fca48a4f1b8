from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.editions.actions import delete_work
from accounts.owned import editing
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.follow_up.cmc import cmc_of, state_cmc
from ilc.models.saved_work import KeptCmc
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from tests.api.caller import Caller
from tests.hygrometer import cells_on, confirm, fill, save_budget

TYPED = {"title": "Secret scope", "form": "linear", "a": "0,30", "b": "0.011"}
TYPED |= {"low": "10", "high": "50", "unit": "%RH", "unit_of_x": "%RH"}


def own(scene, route, *ids):
    return reverse(f"ilc:{route}", args=[scene.alpha.organisation.id, *ids])


def cmc_page(scene, by=None, **data):
    url = scene.url("cmc", scene.alpha.participation.id)
    return (by or scene.alpha).client.post(url, data, follow=True)


def figures(scene, page):
    values = {x: page.context["form"][f"cmc_{id}"].value() for x, id in scene.points.items()}
    return {x: U for x, U in values.items() if U}


def keep(scene, **changes):
    return scene.alpha.client.post(own(scene, "new-cmc"), TYPED | changes)


def test_a_typed_cmc_is_offered_rounded_up_within_its_range(scene):
    keep(scene)
    keep(scene)
    source, beyond = f"kept:{KeptCmc.objects.get().id}", f"cmc_{scene.points['80']}"
    page = cmc_page(scene, fill="1", source=source, **{beyond: "0,9"})
    assert (
        figures(scene, page).items()
        >= {"10": "0.41", "30": "0.63", "50": "0.85", "80": "0,9"}.items()
    )
    assert "outside the CMC’s range" in page.text and not cmc_of(scene.alpha.participation)
    for_staff = cmc_page(scene, scene.organiser, fill="1", source=source)
    assert "Secret" not in for_staff.text and not figures(scene, for_staff)


def test_a_cmc_of_another_quantity_fills_nothing(scene):
    keep(scene, unit="mK", unit_of_x="°C")
    page = cmc_page(scene, fill="1", source=f"kept:{KeptCmc.objects.get().id}")
    assert "The CMC is for values in °C." in page.text and not figures(scene, page)


def test_u_raised_to_a_budgets_cmc_equals_the_cmc_that_is_then_stated_and_kept(scene):
    budget = save_budget(scene.alpha)
    cells = cells_on(fill(scene, budget, saved_floor="own:E"))
    [origin] = confirm(scene, cells).context["origins"]
    reported = scene.alpha.participation.last_submission().entry()
    url = scene.url("cmc", scene.alpha.participation.id)
    page = scene.alpha.client.get(url, {"source": origin.work})
    typed = {f"cmc_{scene.points[x]}": U for x, U in figures(scene, page).items()}
    assert (
        "is below this CMC"
        not in cmc_page(scene, source=origin.work, keep=origin.work, **typed).text
    )
    stated = cmc_of(scene.alpha.participation)
    assert reported.is_cmc and [stated[r.measurand] == r.U for r in reported.results] == [True] * 3
    by_hand = {"10": "0.3124", "30": "0.7472", "50": "1.2165"}
    assert all(1 <= stated[scene.points[x]] / Decimal(U) < 1.1 for x, U in by_hand.items())
    assert "Secret hygrometer”, edition 1" in scene.alpha.client.get(own(scene, "kept-cmcs")).text


def test_a_submitted_u_below_the_cmc_is_pointed_out(scene):
    scene.submit(scene.alpha)
    assert (
        "is below this CMC at: 10" in cmc_page(scene, **{f"cmc_{scene.points['10']}": "1.5"}).text
    )


def test_a_kept_cmc_is_changed_and_removed_without_losing_a_colleagues_typing(scene):
    keep(scene)
    client, id = scene.alpha.client, KeptCmc.objects.get().id
    client.post(own(scene, "edit-cmc", id), TYPED | {"form": "constant", "b": ""})
    assert "<strong>0.30 %RH</strong>" in client.get(own(scene, "kept-cmcs")).text
    assert scene.beta.client.post(own(scene, "remove-cmc", id)).status_code == 404
    client.post(own(scene, "remove-cmc", id))
    assert not KeptCmc.objects.exists()
    client.post(own(scene, "edit-cmc", id), TYPED)
    assert KeptCmc.objects.get().b == Decimal("0.011")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"form": "constant"}, "b"),
        ({"a": ""}, "a"),
        ({"low": "60"}, "high"),
        ({"unit": ""}, "unit"),
    ],
)
def test_a_formula_that_cannot_be_meant_is_refused_at_its_field(scene, changes, field):
    assert list(keep(scene, **changes).context["form"].errors) == [field]


def test_the_api_keeps_replaces_and_removes_a_cmc_by_the_pages_rules(scene):
    api, address = Caller(scene.alpha.user), f"/organisations/{scene.alpha.organisation.id}/cmc/"
    body = TYPED | {"a": "0.30"}
    assert list(api.refused("POST", address, body | {"form": "constant"})) == ["b"]
    own = f"{address}{api.post(address, body)['id']}/"
    api.send("PUT", own, body | {"a": "0.125"})
    assert [(each["a"], each["b"]) for each in api.all(address)] == [("0.125", "0.011")]
    api.delete(own)
    assert not api.all(address)


def test_what_was_stated_in_another_round_is_offered_in_this_ones_units(scene):
    def enrol(identifier, nominals, unit):
        plan = {"title": identifier, "identifier": identifier, "description": "A test round."}
        round = create_round(scene.organiser.user, scene.organiser.organisation, **plan)
        staff = scene.organiser.on(round)
        points = [{"quantity": "Voltage", "nominal": Decimal(x), "unit": unit} for x in nominals]
        save_item(staff, None, points, name="Meter")
        publish_round(staff)
        participation = apply_to_round(scene.alpha.user, round, scene.alpha.organisation)
        accept_laboratory(staff, participation)
        return round, participation, [str(each.id) for each in round.points]

    first, earlier, [one_volt] = enrol("V-1", ["1"], "V")
    state_cmc(scene.alpha.on(first), earlier, {one_volt: Decimal("0.0020")})
    second, later, [_other, same] = enrol("V-2", ["100", "1000"], "mV")
    url = reverse("ilc:cmc", args=[second.id, later.id])
    page = scene.alpha.client.get(url, {"source": f"round:{earlier.id}"})
    assert page.context["offer"].figures == {same: Decimal("2.0")}


def test_a_kept_cmc_says_when_its_budget_has_moved_on_or_is_deleted(scene):
    budget, client = save_budget(scene.alpha), scene.alpha.client

    def take():
        client.post(own(scene, "kept-cmcs"), {"source": f"budget:{budget.id}"})

    def says(words):
        offered = cmc_page(scene, fill="1", source=f"kept:{KeptCmc.objects.get().id}")
        return {words in page.text for page in (client.get(own(scene, "kept-cmcs")), offered)}

    take()
    assert says("Its budget has") == {False}
    with editing(scene.alpha.user, budget):
        budget.content["description"] = "Checked"
    assert says("Its budget has a newer edition, 2.") == {True}
    assert "a newer edition, 2." in fill(scene, budget, saved_floor=KeptCmc.objects.get().id).text
    take()
    assert says("Its budget has") == {False}
    delete_work(scene.alpha.user, budget)
    assert says("Its budget has since been deleted.") == {True}
