"""Results under their released names and shapes."""

from decimal import Decimal
from importlib import import_module
from unittest.mock import Mock

from django.apps import apps
from ilc.proficiency.models import MeasuredResult
from ilc.proficiency.snapshot import Measured
from ilc.submissions.actions import accept_submission
from ilc.submissions.entry import Entry, ReportedResult
from msgspec.structs import replace

from tests.proficiency import ProficiencyScene


def test_errors_at_points_go_in_and_come_out_as_they_did(scene):
    result = ReportedResult(point=scene.points["10"], value=Decimal("0.20"), U=Decimal("1.4"))
    entry = Entry(calibration_date=scene.round.today, results=[result])
    submission = accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)
    [read], row = submission.entry().results, submission.results.get()
    assert (read.point, str(read.value)) == (scene.points["10"], "0.20")
    assert (row.point.nominal, str(row.value)) == (10, "0.20")


def test_measured_values_go_in_and_come_out_as_they_did(db):
    scene = ProficiencyScene(laboratories=2)
    entry = Entry(measured=[Measured(measurand=str(scene.a.id), values=[Decimal("8.50")])])
    entry = replace(entry, comments="A copy")
    submission = accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)
    assert [str(each.value) for each in submission.entry().measured] == ["8.50"]
    assert submission.measured.get() == MeasuredResult.objects.get(measurand=scene.a)


def test_what_was_typed_before_an_upgrade_can_still_be_confirmed(scene):
    at_point = {"point": "p", "value": "0.20", "U": "1.4", "k": "2", "mean": None, "sensor": "S"}
    typed = {"results": [at_point], "measured": [{"measurand": "m", "values": ["1.0", "1.2"]}]}
    held = scene.alpha.participation.pending.create(user=scene.alpha.user, typed=typed)
    migration = import_module("ilc.migrations.0013_one_table_of_results")
    migration.move_results(apps, Mock())
    held.refresh_from_db()
    assert [(r.measurand, str(r.value), r.sensor) for r in held.typed_entry().results] == [
        ("p", "0.20", "S"),
        ("m", "1.1", ""),
    ]
