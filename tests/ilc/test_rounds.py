from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ilc.models import Round
from ilc.planning.actions import cancel_round, change_plan, create_round, publish_round
from ilc.planning.columns import POINT_FIELDS
from ilc.planning.items import remove_item, save_item
from tests.cast import run_jobs


def grid(*rows, name="Weights"):
    data = {"name": name, "measurands-TOTAL_FORMS": len(rows), "measurands-INITIAL_FORMS": 0}
    for number, row in enumerate(rows):
        data |= {
            f"measurands-{number}-{field}": text
            for field, text in zip(POINT_FIELDS, row, strict=False)
        }
    return data


def test_a_copy_takes_the_plan_and_points_but_no_people_or_dates(scene):
    change_plan(scene.staff, instructions="Do not adjust.", comment_days=9)
    copy = create_round(
        scene.organiser.user, scene.round.provider, scene.round, title="Next", identifier="H-2"
    )
    assert (copy.instructions, copy.comment_days, copy.stage) == ("Do not adjust.", 9, "planned")
    assert [str(point) for point in copy.points] == [str(point) for point in scene.round.points]
    assert not (
        copy.participations.exists() or copy.appointments.exists() or copy.reference_laboratory
    )


def test_a_round_is_in_the_catalogue_only_once_it_is_published(scene, client):
    round = create_round(scene.organiser.user, scene.round.provider, title="Mass", identifier="M-1")
    with pytest.raises(ValidationError, match=r"description.*artefact"):
        publish_round(scene.organiser.on(round))
    page = client.get(reverse("ilc:catalogue")).text
    assert "Humidity" in page and "Mass" not in page


def test_a_refused_plan_names_each_field_and_keeps_what_was_typed(scene):
    form = scene.organiser.client.get(reverse("ilc:new-round")).context["form"]
    data = {field.name: field.value() or "" for field in form}
    data |= {"title": "Typed title", "identifier": "h-1"}
    data |= {"circulation_start": "2025-02-01", "circulation_end": "2025-01-01"}
    answer = scene.organiser.client.post(reverse("ilc:new-round"), data)
    assert set(answer.context["form"].errors) == {"identifier", "circulation_end"}
    assert "Typed title" in answer.text
    assert Round.objects.count() == 1


def test_the_announced_rules_are_fixed(scene):
    with pytest.raises(ValidationError, match="announced"):
        change_plan(scene.staff, strict=True)


def test_points_keep_their_digits_and_take_quantity_and_unit_from_above(scene):
    rows = [("Mass", "1,000", "kg", "", "mg", "2,5e-7"), (), ("", "2.0")]
    scene.organiser.client.post(scene.url("new-artefact"), grid(*rows))
    first, second = scene.round.artefacts.get(name="Weights").points.all()
    assert (str(first), first.U_ceiling) == ("1.000 kg", Decimal("2.5e-7"))
    assert (second.quantity, str(second), second.unit_of_error) == ("Mass", "2.0 kg", "mg")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Mass", "1", "kg"), ("Mass", "1.0", "kg")], "there twice"),
        ([("Mass", "one", "kg")], "not a number"),
        ([("Mass", "1", "")], "required"),
        ([("Mass", "1", "kg", "", "", "0")], "above zero"),
        ([("Mass", "1", "kg", "", "mg"), ("Mass", "2", "kg")], "The row above has one"),
        ([("Mass", "1", "g", "", "mg"), ("", "1", "kg")], "The row above has one: mg"),
        ([("Mass", "1", "g", "", "mg"), ("Load", "1", "kg")], "The row above has one: mg"),
        ([()], "at least one point"),
    ],
)
def test_bad_points_are_refused(scene, rows, message):
    assert message in scene.organiser.client.post(scene.url("new-artefact"), grid(*rows)).text
    assert scene.round.artefacts.count() == 1


def test_exported_points_fill_the_table_again(scene):
    exported = scene.organiser.client.get(scene.url("points-workbook")).getvalue()
    data = grid(()) | {"fill": "1", "file": SimpleUploadedFile("points.xlsx", exported)}
    answer = scene.organiser.client.post(scene.url("new-artefact"), data)
    rows = [(row["nominal"], row["unit"]) for row in answer.context["grid"].initial]
    assert rows == [(point.nominal, "%RH") for point in scene.round.points]
    assert 'value="Weights"' in answer.text
    assert scene.round.artefacts.count() == 1


@pytest.mark.parametrize("change", [{"nominal": Decimal(11)}, {"error_unit": "%"}, {"id": None}])
def test_a_measured_point_cannot_be_redefined(scene, change):
    scene.submit(scene.alpha)
    points = list(scene.artefact.points.values("id", *POINT_FIELDS))
    with pytest.raises(ValidationError, match="10 %RH has been measured"):
        save_item(scene.staff, scene.artefact, [points[0] | change, *points[1:]])
    with pytest.raises(ValidationError, match="has been measured"):
        remove_item(scene.staff, scene.artefact)


def test_the_audit_trail_has_who_what_before_and_after(scene):
    change_plan(scene.staff, title="=Renamed <b>")
    event = scene.round.events.first()
    assert event.actor_name == "The organiser (organiser@example.org)"
    assert event.changes == [{"field": "Title", "before": "Humidity", "after": "=Renamed <b>"}]
    assert "=Renamed &lt;b&gt;" in scene.organiser.client.get(scene.url("audit")).text


def test_a_cancelled_round_tells_its_laboratories_and_takes_no_results(scene):
    cancel_round(scene.staff, "The hygrometer was lost.")
    run_jobs()
    told = {m.to[0] for m in mail.outbox if "The hygrometer was lost." in m.body}
    assert told == {person.user.email for person in scene.laboratories}
    with pytest.raises(ValidationError, match="closed"):
        scene.submit(scene.alpha)
