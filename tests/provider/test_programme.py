from datetime import date
from io import BytesIO

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from ilc.circulation.actions import propose_schedule
from ilc.enrolment.actions import apply_to_round, withdraw_laboratory
from ilc.planning.actions import create_round, publish_round
from provider.programme.listing import entries_of, year_timeline
from tests.api.caller import Caller
from tests.cast import Person


def plan(person, identifier, **more):
    return create_round(
        person.user, person.organisation, title="Mass", identifier=identifier, **more
    )


def test_the_programme_counts_filters_and_exports_only_the_providers_own_rounds(scene):
    organiser, id = scene.organiser, scene.organiser.organisation.id
    plan(Person("rival", "Second Provider", True), "R-1")
    plan(organiser, "M-1", circulation_start=date(2031, 12, 1), circulation_end=date(2032, 2, 1))
    propose_schedule(scene.staff, start=date(2024, 9, 2))
    for person in (scene.alpha, scene.alpha, scene.gamma):
        scene.submit(person)
    withdraw_laboratory(scene.staff, scene.gamma.participation, "No time.")
    delta = Person("delta", "Delta Laboratory")
    apply_to_round(delta.user, scene.round, delta.organisation)

    def listed(query=""):
        return Caller(organiser.user).all(f"/organisations/{id}/programme/?{query}")

    later, humidity = listed()
    assert (later["identifier"], humidity["start"]) == ("M-1", "2024-09-02")
    assert [humidity[name] for name in ("applied", "taking_part", "reported")] == [1, 2, 1]
    for query in ("year=2031", "year=2032", "stage=planned", "find=MASS"):
        assert listed(query) == [later]
    page = organiser.client.get(reverse("provider:programme", args=[id]), {"year": 2032}).text
    assert "The year 2032" in page and "M-1" in page and "H-1" not in page
    file = organiser.client.get(reverse("provider:programme-workbook", args=[id]), {"find": "h-1"})
    [row] = load_workbook(BytesIO(file.getvalue()))["Programme"].iter_rows(5, values_only=True)
    assert (row[0], *row[-3:]) == ("H-1", 1, 2, 1)


def test_the_timeline_cuts_a_round_at_the_end_of_the_year(db):
    owner = Person("owner", "Provider", True)
    plan(owner, "M-1", circulation_start=date(2031, 10, 20), circulation_end=date(2032, 2, 1))
    entries = entries_of(owner.organisation)
    months, [(_entry, [bar])] = year_timeline(entries, 2031, date(2027, 1, 1))
    assert (len(months), bar.style) == (12, "left:80.00%;width:20.00%")  # 292 and 73 of 365 days
    assert not year_timeline(entries, 2030, date(2027, 1, 1))[1]


def test_the_lists_ask_the_database_no_more_often_for_more_rounds_and_customers(scene):
    organiser = scene.organiser

    def queries():
        counts = {}
        for route in ("programme", "customers", "orders"):
            for name in (route, f"{route}-workbook"):
                with CaptureQueriesContext(connection) as asked:
                    url = reverse(f"provider:{name}", args=[organiser.organisation.id])
                    assert organiser.client.get(url).status_code == 200
                counts[name] = len(asked)
        return counts

    queries()  # the first also starts the session and the rate limit's count
    before, delta = queries(), Person("delta", "Delta Laboratory")
    for identifier in ("H-2", "H-3"):
        publish_round(organiser.on(copy := plan(organiser, identifier, copy_of=scene.round)))
        apply_to_round(delta.user, copy, delta.organisation)
    assert queries() == before
