"""What changes after publication is told to those who must act on it."""

from datetime import date
from decimal import Decimal

from django.forms.models import model_to_dict

from ilc.core.given import CalibratedValue
from ilc.overview.steps import next_steps
from ilc.overview.to_do import things_to_do
from ilc.planning.actions import change_plan
from ilc.planning.columns import POINT_FIELDS
from ilc.planning.items import rows_of_item, save_item
from ilc.references.calibrations.actions import enter_calibration
from tests.ilc.proficiency.test_running import mails
from tests.proficiency import ProficiencyScene


def to_do(scene, person):
    return " ".join(step.text for step in things_to_do([person.on(scene.staff.round)]))


def add_point(scene):
    rows = [model_to_dict(p, POINT_FIELDS) | {"id": p.id} for p in scene.artefact.points.all()]
    new = {"quantity": "Relative humidity", "nominal": Decimal(99), "unit": "%RH"}
    save_item(scene.staff, scene.artefact, [*rows, new])


def test_changed_instructions_are_mailed_and_stay_on_home_until_the_laboratory_reports(scene):
    mails()
    change_plan(scene.staff, instructions="Do not adjust it.")
    sent = mails()
    assert set(sent) == {"alpha", "beta", "gamma", "reference"}
    assert "The instructions have changed." in sent["alpha"] and "conditions" not in sent["alpha"]
    assert "changed on" in to_do(scene, scene.alpha)
    scene.submit(scene.alpha)
    assert "changed on" not in to_do(scene, scene.alpha)


def test_what_asks_nothing_new_of_a_laboratory_is_not_announced(scene):
    change_plan(scene.staff, instructions="One.\nTwo.")
    mails()
    change_plan(scene.staff, instructions="One.\r\nTwo.", advisory_group="None.")
    assert not mails()
    scene.circulate().draft()
    mails()
    change_plan(scene.staff, instructions="Reworded for the report.")
    assert not mails()


def test_a_moved_end_of_the_circulation_is_announced_where_it_is_the_deadline(scene):
    mails()
    change_plan(scene.staff, circulation_end=date(2030, 5, 6))
    assert "due by the end of 2030-05-06" in mails()["beta"]


def test_a_point_added_after_a_calibration_gives_the_reference_laboratory_a_task(scene):
    opening = scene.calibrate("opening")
    assert "point was added" not in to_do(scene, scene.reference)
    mails()
    add_point(scene)
    assert "points have changed" in mails()["alpha"]
    url = scene.url("correct-calibration", opening.id)
    assert url in [step.url for step in things_to_do([scene.reference.on(scene.round)])]
    assert any("does not cover it" in step.text for step in next_steps(scene.staff))
    assert "added after this" in scene.organiser.client.get(scene.url("calibrations")).text
    new = CalibratedValue(point=str(scene.round.points.last().id), value=Decimal(1), U=Decimal(1))
    values = [*opening.values(), new]
    enter_calibration(scene.staff, scene.artefact, "opening", opening.date, "C", values, "Added.")
    assert "point was added" not in to_do(scene, scene.reference)


def test_it_is_asked_by_mail_for_each_calibration_after_a_draft_too(scene):
    scene.circulate().draft()
    mails()
    add_point(scene)
    [(reader, text)] = mails().items()
    assert reader == "reference" and "Opening calibration" in text and "Closing calibration" in text


def test_an_added_measurand_is_announced(db):
    scene = ProficiencyScene(laboratories=2)
    mails()
    item = scene.a.artefact
    save_item(scene.staff, item, [*rows_of_item(item), {"name": "Ash", "unit": "%"}])
    assert "measurands have changed" in mails()["alpha"]
