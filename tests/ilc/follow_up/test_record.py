from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.follow_up.record import record_of
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from tests.api.caller import Caller
from tests.cast import Person
from tests.follow_up import amend, finish, read
from tests.ilc.test_history import bring_in


@pytest.fixture
def two_providers(failing):
    """Alpha also has an earlier, simulated mass round, in which En = 3.0/√(0.4² + 0.3²) = 6."""
    finish(failing)
    provider, alpha = Person("second", "Second Provider", True), failing.alpha
    plan = {"title": "=Mass", "identifier": "M-1", "description": "Simulated."}
    round = create_round(provider.user, provider.organisation, **plan)
    staff, reference = provider.on(round), failing.reference
    points = [{"quantity": "Mass", "nominal": Decimal(1), "unit": "kg", "error_unit": "mg"}]
    artefact = save_item(staff, None, points, name="Weight")
    point = str(round.points.get().id)
    publish_round(staff)
    invitation = invite(staff, reference.user.email, "reference")
    accept_invitation(reference.user, invitation, reference.organisation)
    accept_laboratory(staff, own := apply_to_round(alpha.user, round, alpha.organisation), "QZX")
    values = [CalibratedValue(point=point, value=Decimal(1), U=Decimal("0.3"))]
    enter_calibration(staff, artefact, "opening", date(2022, 1, 3), "C1", values)
    results = [ReportedResult(measurand=point, values=[Decimal("4.0")], U=Decimal("0.4"))]
    entry = Entry(calibration_date=date(2022, 3, 1), results=results)
    accept_submission(alpha.on(round), own, entry)
    enter_calibration(staff, artefact, "closing", date(2022, 6, 1), "C2", values)
    issue_draft_report(staff)
    issue_final_report(staff)
    return failing


def fetch(person, route, follow=False, **query):
    url = reverse(f"ilc:{route}", args=[person.organisation.id])
    return person.client.get(url, query, follow=follow)


def test_the_record_runs_over_providers_in_the_order_of_measuring(two_providers):
    alpha = two_providers.alpha
    scores = Caller(alpha.user).all(f"/organisations/{alpha.organisation.id}/scores/")
    assert [each["provider"] for each in scores] == ["Second Provider", *["First Provider"] * 3]
    assert (scores[0]["En"], scores[-1]["En"]) == ("6.00", "1.54")
    assert "off the scale" in read(fetch(alpha, "scores"))
    assert f"/organisations/{alpha.organisation.id}/scores/" in read(alpha.client.get("/"))


def test_page_and_exports_narrow_to_a_quantity_and_print_no_code(two_providers):
    for route in ("scores", "scores-pdf", "scores-workbook"):
        everything = read(fetch(two_providers.alpha, route))
        assert "M-1-F1" in everything and "H-1-F1" in everything and "QZX" not in everything
        mass = read(fetch(two_providers.alpha, route, quantity="MASS"))
        assert "M-1-F1" in mass and "H-1-F1" not in mass
    unknown = fetch(two_providers.alpha, "scores-pdf", follow=True, quantity="Time")
    assert "has no scores for" in read(unknown)


def test_the_workbook_holds_numbers_as_numbers_and_titles_as_text(two_providers):
    book = load_workbook(BytesIO(fetch(two_providers.alpha, "scores-workbook").getvalue()))
    row = {" ".join(h.value.split()): cell for h, cell in zip(*book["Scores"][4:5], strict=True)}
    assert [row[name].value for name in ["E_n", "U", "x_ref", "Unit"]] == [6, 0.4, 1, "mg"]
    assert (row["Round"].value, row["Round"].data_type) == ("=Mass", "s")


def test_drafts_and_superseded_reports_stay_out(failing):
    failing.draft()
    assert "No final report holds" in read(fetch(failing.alpha, "scores-pdf", follow=True))
    failing.final()
    second = amend(failing, failing.alpha, {"50": ("1.64", "0.30")})
    assert [each.individual.report for each in record_of(failing.alpha.organisation)] == [second]


def test_an_imported_round_without_dates_takes_its_place_by_its_calibrations(failing):
    finish(failing)
    table = "lab;point;value;U;date\nAlpha Laboratory;10;0.2;1.4;\n"
    table += "REF;10;0.4;0.4;2019-01-07\nREF;10;0.4;0.4;2019-06-03\n"
    past = bring_in(failing, pasted=table, laboratories_are="names")
    issue_final_report(failing.organiser.on(past))
    rounds = record_of(failing.alpha.organisation)
    assert [(each.title, each.day.year) for each in rounds] == [("Past", 2019), ("Humidity", 2024)]
    assert "not stated" in read(fetch(failing.alpha, "scores-pdf"))
