"""Entered rounds and the participation plan. All figures are simulated."""

from datetime import date, timedelta
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from accounts.editions.actions import approve
from accounts.models import Membership
from ilc.follow_up import record
from ilc.follow_up.plan.actions import plan_of
from ilc.models.record import EnteredRound
from tests.api.caller import Caller
from tests.cast import Person
from tests.follow_up import finish, read

ABOUT = {"provider": "Other PT", "scheme": "=Metals", "title": "2023/1", "date": "2023-03-31"}
LEAD = {"name": "Lead", "value": "15.00", "assigned": "11.00", "sigma_pt": "1.00", "kind": "z"}
LEAD["score"] = "4.0"


@pytest.fixture
def member(db):
    return Person("member", "Metals Laboratory")


def page(person, route, *ids):
    return reverse(f"ilc:{route}", args=ids or [person.organisation.id])


def enter(person, **changes):
    return person.client.post(page(person, "enter-round"), ABOUT | LEAD | changes, follow=True)


def own_api(person):
    return Caller(person.user, f"organisations/{person.organisation.id}/")


def test_entered_rounds_join_the_charts_and_exports_and_are_marked(failing):
    finish(failing)
    alpha = failing.alpha
    enter(alpha, kind="En", score="0.20", U="0.40", U_assigned="0.30")  # by hand, 4/0.5 = 8
    enter(alpha, title="2023/2", date="2023-09-01", score="", verdict="fail")
    (pair,) = record.overview(record.whole_record(alpha.organisation))
    figure, table = pair.figure, pair.table
    assert "Boxed: entered by the laboratory itself" in str(figure.caption)
    assert "of 4. Entered by the laboratory itself: 1." in figure.alt
    assert ["entered by" in row.group for row in table.rows] == [True] * 2 + [False] * 3
    text = read(alpha.client.get(page(alpha, "scores-pdf")))
    assert "itself 2" in text and "Unsatisfactory 2" in text and "0.20¶" in text.replace(" ¶", "¶")
    book = load_workbook(BytesIO(alpha.client.get(page(alpha, "scores-workbook")).getvalue()))
    rows = [[cell.value for cell in row] for row in book["Scores"]]
    first, _second = (row for row in rows if "Entered by the laboratory itself" in row)
    assert "En is entered as 0.20, but the figures give 8.00." in first and 15 in first
    assert sum("Issued on this site" in row for row in rows) == 3
    assert not any(cell.data_type == "f" for row in book["Scores"] for cell in row)
    narrowed = alpha.client.get(page(alpha, "scores") + "?quantity=lead").text
    assert "2023/2" in narrowed and "Individual report" not in narrowed
    twin = {"provider": failing.round.provider.name, "title": failing.round.identifier}
    assert "This site holds the round" in enter(alpha, **twin).text


def test_a_record_of_entered_verdicts_alone_can_be_exported(member):
    enter(member, score="", verdict="pass")
    assert "Other PT" in read(member.client.get(page(member, "scores-pdf")))
    assert member.client.get(page(member, "scores-workbook")).status_code == 200


def test_a_round_is_not_entered_twice_nor_with_a_future_date(member):
    enter(member)
    assert "entered this round already" in enter(member, title="2023 - 1", score="3").text
    assert "entered this round already" in enter(member, provider="Other P.T. Ltd").text
    late = enter(member, date=str(date.today() + timedelta(days=365))).text
    assert "is in the future" in late and 'value="15.00"' in late
    twice = "Measurand\tz\nTin\t1\ntin\t1"
    assert "is in row 2 too" in enter(member, title="2", pasted=twice).text
    enter(member, date="2024-03-31")
    assert EnteredRound.objects.count() == 2


def test_a_deleted_round_comes_back_with_its_report_and_note_but_never_as_a_repeat(member):
    enter(member)
    work, client = EnteredRound.objects.get(), member.client
    for expected in ["The report is attached", "is attached already"]:
        sent = {"reports": SimpleUploadedFile("r.pdf", b"report")}
        assert expected in client.post(work.get_absolute_url(), sent, follow=True).text
    client.post(page(member, "entered-note", work.id), {"version": 0, "cause": "A blank."})
    assert "Your corrective action is open" in client.get("/").text
    work.refresh_from_db()
    restore = reverse("accounts:restore-work", args=[work.edition_id])
    client.post(page(member, "delete-entered-round", work.id))
    assert "corrective action is open" not in client.get("/").text
    enter(member)
    assert "entered this round already" in client.post(restore, follow=True).text
    client.post(page(member, "delete-entered-round", EnteredRound.objects.get().id))
    assert "The note is open" in client.post(restore, follow=True).text
    file = client.get(page(member, "entered-report", work.id, work.reports()[0].id))
    assert file.getvalue() == b"report"


def test_the_api_enters_corrects_and_follows_up_a_round(member):
    api = own_api(member)
    made = api.post("entered-rounds/", ABOUT | {"results": [LEAD]})
    assert made["results"][0]["verdict"] == "unsatisfactory"
    one = f"/entered-rounds/{made['id']}/"
    note, closed = one + "corrective-action/", {"is_closed": True}
    assert set(api.patch(note, closed | {"cause": "A"}, 400)["fields"]) == {"action", "evidence"}
    api.patch(note, closed | dict.fromkeys(["cause", "action", "evidence"], "Done."))
    more = ABOUT | {"results": [LEAD, {"name": "Tin", "verdict": "unsatisfactory"}], "edition": 0}
    api.send("PUT", one, more)
    assert api.get(note)["status"] == "open"
    api.send("PUT", one, more, 400)
    text = read(member.client.get(page(member, "entered-note-pdf", made["id"])))
    assert "Entered by the laboratory itself, edition 2" in text and "Tin" in text

    files = [SimpleUploadedFile(f"{n}.pdf", b"%d" % n) for n in range(6)]
    held = api.upload(one + "reports/", files=files[:5])["reports"]
    assert "up to 5" in api.upload(one + "reports/", 400, files=files[5])["detail"]
    edition = EnteredRound.objects.get().edition_id
    api.delete(f"{one}reports/{held[0]['id']}/")
    api.get(f"{one}reports/{held[0]['id']}/", 404)
    assert api.get(f"/entered-rounds/{edition}/reports/{held[0]['id']}/") == b"0"

    checker = Person("checker")
    Membership.objects.create(user=checker.user, organisation=member.organisation)
    approve(checker.user, EnteredRound.objects.get())
    assert "locked" in api.send("PUT", one, ABOUT | {"results": [LEAD]}, 400)["detail"]
    assert api.patch(note, closed)["status"] == "closed"

    table = SimpleUploadedFile("t.csv", b"Analyte;Score;Method\nZinc;0.5;ICP")
    sent = api.upload("entered-rounds/upload/", **ABOUT | {"title": "2"}, file=table, kind="z")
    assert sent["round"]["results"][0]["score"] == "0.5" and "Method" in sent["warnings"][0]
    assert api.get("entered-rounds/")["count"] == 2


def test_a_plan_counts_rounds_of_both_kinds_and_shows_what_is_overdue(failing):
    finish(failing)
    alpha, today = failing.alpha, timezone.localdate()
    enter(alpha)
    enter(alpha, title="Other matrix", date=str(today))
    _old, other = (str(each.id) for each in EnteredRound.objects.all())
    areas = [
        {"name": "Metals", "months": 11, "quantities": ["lead"], "not_counted": [other]},
        {"name": "Any metals", "months": 12, "quantities": ["Lead"]},
        {"name": "Hygrometers", "months": 1, "also_counted": [str(failing.round.id)]},
        {"name": "Mass", "months": 48, "first_due": str(today)},
        {"name": "Force", "months": 48},
    ]
    api = own_api(alpha)
    assert api.get("participation-plan/")["id"] is None
    plan = api.send("PUT", "participation-plan/", {"areas": areas})
    states = ["overdue", "on_time", "overdue", "due_soon", "overdue"]
    assert [each["state"] for each in plan["areas"]] == states
    metals, _any, humidity, *_rest = plan["areas"]
    assert (metals["due"], humidity["due"]) == ("2024-02-29", "2024-10-10")
    assert humidity["rounds"][0]["outcome"] == "2 satisfactory, 1 unsatisfactory"
    home = alpha.client.get("/").text
    assert [f"“{each['name']}”" in home for each in areas] == [True, False, True, True, True]
    assert "Take part in a round" not in failing.beta.client.get("/").text
    text = read(alpha.client.get(page(alpha, "participation-plan-pdf", plan["id"])))
    assert "Overdue 3" in text and "Issued on this site" in text and "DRAFT" in text
    assert api.get(f"/participation-plans/{plan['id']}/plan.xlsx")[:2] == b"PK"
    foreign = own_api(failing.beta).send("PUT", "participation-plan/", {"areas": areas}, 400)
    assert list(foreign["fields"]) == ["areas[0].not_counted"]


def test_areas_are_added_changed_and_removed_without_undoing_a_colleague(member):
    client, area = member.client, {"title": "Metals", "months": 12, "new_quantity": "Lead"}
    client.post(page(member, "new-area"), area)
    assert "has an area called" in client.post(page(member, "new-area"), area).text
    ids = member.organisation.id, plan_of(member.organisation).areas()[0].id
    change = area | {"quantities": ["Lead"], "edition": 0}
    client.post(page(member, "edit-area", *ids), change | {"months": 24})
    assert "since you opened it" in client.post(page(member, "edit-area", *ids), change).text
    (saved,) = plan_of(member.organisation).areas()
    assert (saved.months, saved.quantities) == (24, ["Lead"])
    client.post(page(member, "remove-area", *ids))
    assert plan_of(member.organisation).areas() == []


def test_a_pasted_row_without_score_or_verdict_stays_in_the_grid_with_its_fault(member):
    pasted = "Measurand\tResult\tz′\nTin\t2.50\t\nZinc\t61.0\t2.2"
    answer = enter(member, pasted=pasted)
    form = answer.context["form"]
    assert not EnteredRound.objects.exists() and 'value="2.50"' in answer.text
    assert form.faults == {2: "Give the score or the verdict that the report gives."}
    grid = {name: [row[name] for row in form.rows] for name in form.labels}
    enter(member, **grid | {"score": ["4.0", "0.5", "2.2"], "pasted": form["pasted"].value() or ""})
    saved = [(each.name, each.kind) for each in EnteredRound.objects.get().results()]
    assert saved == [("Lead", "z"), ("Tin", "z-prime"), ("Zinc", "z-prime")]


def test_a_first_round_is_due_within_one_interval(member):
    today, address = timezone.localdate(), page(member, "new-area")
    late = {"months": 12, "first_due": str(today + timedelta(days=367))}
    answer = member.client.post(address, late | {"title": "Mass"}).text
    assert "cannot be due as late as" in answer and f'value="{late["first_due"]}"' in answer
    body = {"areas": [late | {"name": "Mass"}]}
    assert "“Mass”" in own_api(member).send("PUT", "participation-plan/", body, 400)["detail"]
    assert plan_of(member.organisation) is None
    member.client.post(address, late | {"title": "Mass", "months": 13})
    assert len(plan_of(member.organisation).areas()) == 1
