"""The first weighings are the example's sludge A, with U = 0.0039 g/g. The second are simulated.

Of 2.6296 g they lose 0.2255 g and 0.2265 g, which is 8.575 % and 8.613 %.
"""

from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.owned import editing
from accounts.saved_results import saved_work
from budgets.general.file import from_json
from budgets.moisture.actions import create_batch
from budgets.moisture.batch import Row
from budgets.moisture.models import MoistureBatch
from ilc.models import Submission
from ilc.models.measurands import Measurand, Scoring
from tests.api.caller import Caller
from tests.hygrometer import save_budget
from tests.ilc.proficiency.results.steps import confirm, latest, post_grid

ROWS = [
    Row("sludge", "43.8445", "46.4741", ["46.2486"]),
    Row("sludge", "43.8445", "46.4741", ["46.2476"]),
]


def save(person, title="Monday's batch"):
    return f"moisture:{create_batch(person.user, person.organisation, title, ROWS).id}"


def offered(scene, work, by=None):
    return post_grid(scene, by, step="open", saved_work=work).context["offer"]


def fill(scene, work, choice=0, **more):
    key = list(offered(scene, work).results)[choice]
    more = {"saved_work": work, "saved_result": key, "saved_for": scene.a.id} | more
    return post_grid(scene, step="fill", **more)


def row_of(page, measurand):
    form = page.context["form"]
    return {f.name.split("_")[0]: f.value() for f in form if f.name.endswith(str(measurand.id))}


def test_a_saved_result_is_filled_in_converted_and_still_has_to_be_confirmed(scene):
    page = fill(scene, save(scene.alpha), b={"value": "12,x"}, comments="Half typed")
    assert "converted from g/g to %" in page.text and "Half typed" in page.text
    assert row_of(page, scene.b)["value"] == "12,x" and not page.context["form"].errors
    assert not scene.alpha.participation.pending.exists()
    preview = post_grid(scene, a=row_of(page, scene.a))
    assert not Submission.objects.exists()
    confirm(preview)
    assert latest(scene) == ["8.575 8.613 ±0.39 k2 Oven Drying"]


def test_the_receipt_names_the_batchs_edition(scene):
    [(name, origin)] = fill(scene, save(scene.alpha)).context["origins"]
    row = {"value": "8.575", "value2": "8.613", "U": "0.39"}
    [shown] = confirm(post_grid(scene, a=row, **{name: origin})).context["origins"]
    assert (shown.caption, shown.changes) == ("“Monday's batch”, edition 1 (draft)", [])


@pytest.mark.parametrize(
    ("name", "unit", "choice", "expected"),
    [
        ("Moisture", "g/kg", 0, ("85.9", "3.9")),
        ("Water", "mg/kg", 0, ("8.59e+4", "3.9e+3")),
        ("Dry matter", "g/100 g", 1, ("91.41", "0.39")),
    ],
)
def test_one_result_is_the_mean_in_the_rounds_unit(scene, name, unit, choice, expected):
    Scoring.objects.update(replicates=1)
    Measurand.objects.update(name=name, unit=unit)
    row = row_of(fill(scene, save(scene.alpha), choice), scene.a)
    assert (row["value"], row["U"], row["value2"]) == (*expected, "")


@pytest.mark.parametrize(
    ("name", "unit", "choice", "words"),
    [
        ("Moisture", "%", 1, "is dry matter"),
        ("Dry matter", "%", 0, "is moisture"),
        ("Moisture, dry basis", "%", 0, "is moisture"),
        ("Moisture", "mg/L", 0, "cannot be converted"),
    ],
)
def test_another_quantity_or_kind_of_unit_is_refused(scene, name, unit, choice, words):
    Measurand.objects.update(name=name, unit=unit)
    page = fill(scene, save(scene.alpha), choice)
    assert words in page.context["refusals"][0] and row_of(page, scene.a)["value"] == ""


def test_typed_numbers_are_replaced_only_on_request_and_a_typed_method_never(scene):
    work, typed = save(scene.alpha), {"value": "1", "value3": "3", "method": "ISO 11465"}
    assert row_of(fill(scene, work, a=typed), scene.a).items() >= typed.items()
    row = row_of(fill(scene, work, a=typed, saved_replaces="on"), scene.a)
    assert (row["value"], row["value3"], row["method"]) == ("8.575", "", "ISO 11465")


def test_work_that_changed_since_it_was_shown_is_not_filled_in(scene):
    work = save(scene.alpha)
    shown = next(iter(offered(scene, work).results))
    with editing(scene.alpha.user, MoistureBatch.objects.get()):
        pass
    assert "has changed" in fill(scene, work, saved_result=shown).context["refusals"][0]


def test_a_water_vapour_result_is_offered_for_each_way_of_calculating_it(scene):
    sequence = (
        Path(__file__).parents[4] / "ringtrial/validation/data/ewv/sequence.csv"
    ).read_bytes()
    file = SimpleUploadedFile("day.csv", sequence)
    api = Caller(scene.alpha.user)
    day = api.upload("ewv/days/upload/", title="Simulated", date="2025-03-03", file=file)
    Scoring.objects.update(replicates=1)
    row = row_of(fill(scene, f"ewv:{day['id']}"), scene.a)
    first, *others = offered(scene, f"ewv:{day['id']}").results.values()
    assert "by regression (to report)" in first.quantity and "report" not in others[0].quantity
    # The example's answer for the first sample, by the line.
    assert float(row["value"]) == pytest.approx(0.6285294, abs=0.005)
    assert float(row["U"]) == pytest.approx(day["samples"][0]["multi_point"]["U"], rel=0.05)
    assert row["method"] == "Evolved water vapour"


def test_a_budget_fills_in_a_measurands_value_in_place_of_its_replicates(scene):
    inputs = {"m": {"value": "85.9", "unit": "g/kg", "U": "3.9", "k": "2"}}
    file = {"model": "Moisture = m", "units": {"Moisture": "g/kg"}, "inputs": inputs}
    work = f"budget:{save_budget(scene.alpha, from_json(file | {'trials': 1000})).id}"
    Measurand.objects.filter(id=scene.b.id).update(name="Ash")
    rows = post_grid(scene, step="open", saved_work=work).context["rows"]
    chosen = {f"point_{row.id}": row.chosen for row in rows} | {"saved_meaning": "value"}
    typed = {"a": {"value": "1", "value2": "2"}, "saved_replaces": "on"}
    page = post_grid(scene, step="fill", saved_work=work, **chosen, **typed)
    row = row_of(page, scene.a)
    assert (row["value"], row["value2"], row["U"]) == ("8.59", "", "0.39")
    assert "converted from g/kg to %" in page.text and not row_of(page, scene.b)["value"]


def test_nobody_elses_saved_work_can_be_reached(scene):
    own, theirs = save(scene.alpha), save(scene.beta, "Secret of Beta")
    providers = save(scene.organiser, "Secret of the provider")
    key = next(iter(offered(scene, own).results))

    def reaches(by, work):
        result = work.partition(":")[2] + key[36:]
        page = post_grid(
            scene, by, step="fill", saved_work=work, saved_result=result, saved_for=scene.a.id
        )
        assert "Secret" not in page.text
        return "8.575" in page.text or "sludge" in page.text

    assert reaches(scene.alpha, own) and not reaches(scene.alpha, theirs)
    assert not any(reaches(scene.organiser, work) for work in (own, theirs, providers))
    assert not any(work for _source, work in saved_work(scene.alpha.user, scene.beta.organisation))
    # Someone who works for both still reports one laboratory's results.
    scene.beta.organisation.members.add(scene.alpha.user)
    assert not reaches(scene.alpha, theirs)


def test_a_saved_method_that_the_round_does_not_list_is_pointed_out(scene):
    work = save(scene.alpha)
    assert "not on the round’s list" not in fill(scene, work).text
    Scoring.objects.update(methods="Oven, 105 °C")
    assert "grouped with its like: Oven, 105 °C." in fill(scene, work).text
