import pytest

from accounts.models import Organisation
from ilc.models.enrolment import Participation
from tests.cast import Scene


@pytest.mark.django_db
def test_a_round_of_over_1000_laboratories_gets_from_its_draft_to_its_final_report():
    scene = Scene().circulate()
    laboratories = [Organisation(name=f"Simulated {n}", country="SE") for n in range(1000)]
    Participation.objects.bulk_create(
        Participation(round=scene.round, laboratory=each, status="accepted", code=str(n))
        for n, each in enumerate(Organisation.objects.bulk_create(laboratories))
    )
    scene.draft()
    assert scene.final().individual_reports.count() == 1003
