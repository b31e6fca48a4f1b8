from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection

from ilc.circulation import custody
from ilc.circulation.photos import Photo
from ilc.circulation.recalls import recall_artefacts
from ilc.models.circulation import DamageReport
from ilc.overview.steps import next_steps
from tests.api.caller import Caller


def alerts(trip):
    return [step.text for step in next_steps(trip.staff) if "damage" in step.text]


def report(trip, note, condition="damaged", **more):
    trip.receive(trip.alpha, 8, condition, note=note, **more)


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_second_report_alerts_the_organiser_and_the_first_is_kept(trip, is_closed):
    report(trip, "Cracked display", photo=Photo(b"first", "photo.jpg"))
    stop = trip.stop(trip.alpha)
    if is_closed:
        custody.close_damage(trip.staff, stop, "Cosmetic")
        assert not alerts(trip)
    trip.mails()
    report(trip, "The probe is dead", photo=Photo(b"second", "photo.jpg"))
    assert "reported again" in (mail := trip.mails()["organiser"]) and "probe is dead" in mail
    assert "reports damage again" in alerts(trip)[0]
    page = trip.organiser.client.get(trip.url("stop", stop.id)).text
    assert "Cracked display" in page and "The probe is dead" in page
    api = Caller(trip.alpha.user, f"rounds/{trip.round.id}/schedule/")
    reports = api.get(f"stops/{stop.id}/")["damage_reports"]
    assert [api.get(f"damage/{each['id']}/photo/") for each in reports] == [b"first", b"second"]
    assert ("Cosmetic" in page) is is_closed and "Cosmetic" not in str(reports)


def test_a_laboratory_cannot_clear_the_alert(trip):
    report(trip, "Cracked display")
    report(trip, "", "good")
    assert "contents are damaged" in alerts(trip)[0]
    recall_artefacts(trip.staff, "Damage")
    trip.send(trip.alpha, 12)
    assert "contents are damaged" in trip.mails()["reference"]


def test_a_mended_date_is_no_new_report(trip):
    report(trip, "Cracked display")
    trip.on_day(10)
    stop = trip.stop(trip.alpha)
    custody.record_receipt(trip.staff, stop, trip.day(9), "damaged", "Cracked display")
    assert DamageReport.objects.count() == 1


def test_a_report_that_the_organiser_has_not_seen_is_not_closed(trip):
    report(trip, "Cracked display")
    report(trip, "The probe is dead")
    with pytest.raises(ValidationError, match="further report"):
        custody.close_damage(trip.staff, trip.stop(trip.alpha), "Cosmetic", seen=1)
    assert alerts(trip)


def test_damage_that_an_earlier_version_stored_still_alerts(trip):
    report(trip, "Cracked display")
    DamageReport.objects.all().delete()
    migration = import_module("ilc.migrations.0007_file_stored_damage")
    migration.file_stored_damage(apps, SimpleNamespace(connection=connection))
    assert alerts(trip) and DamageReport.objects.get().note == "Cracked display"
