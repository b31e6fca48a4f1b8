from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.editions.actions import delete_work
from accounts.organisations import register_organisation
from budgets.ewv.actions import create_day
from budgets.ewv.day import Row
from budgets.general.actions import create_budget
from budgets.general.file import BudgetFile
from documents.attachments import Attachment
from documents.models import StoredFile
from documents.pictures import prepared_picture
from ilc.annexes.actions import add_annex
from ilc.check_requests.actions import ask_to_check
from ilc.circulation.visits import book_visit, offer_days
from ilc.core.entered import EnteredResult
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.follow_up.entered.actions import enter_round
from ilc.follow_up.kept import add_cmc
from ilc.issuing.actions import answer_comment, comment_on_draft, save_texts
from ilc.issuing.section_actions import add_picture
from ilc.messages.actions import send_message
from ilc.models.messages import Feedback
from ilc.models.submissions import Submission
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.round_documents.attachments import ask_for_attachment, send_attachments
from ilc.round_documents.documents import add_document
from provider.access import provider_access
from provider.bilaterals.offers import save_offer
from provider.bilaterals.requests import request_bilateral
from provider.cases.actions import lodge_case
from provider.standing_texts.actions import save_standing_text
from provider.stock.artefacts import save_artefact
from tests.access.quick import save_comparison
from tests.api.caller import ROOT, schema
from tests.budgets.moisture.saved import save_moisture
from tests.calibration.saved import save_curve
from tests.cast import Person
from tests.documents.samples import picture


def test_pages_link_up_and_hold_each_row_once_even_where_rows_tie(scene, api):
    made = {str(scene.submit(person).id) for person in scene.laboratories * 2}
    Submission.objects.update(received_at=timezone.now())
    organiser = api(scene.organiser)
    middle = organiser.get("submissions/?page_size=2&page=2")
    assert list(middle) == ["count", "next", "previous", "results"]
    assert (middle["count"], len(middle["results"])) == (6, 2)
    assert middle["next"].endswith("?page=3&page_size=2") and middle["previous"]
    assert sorted(row["id"] for row in organiser.all("submissions/?page_size=1")) == sorted(made)
    organiser.get("submissions/?page=2", expect=404)


def test_a_query_that_makes_no_sense_is_refused(scene, api):
    caller = api(scene.organiser)
    for query in [
        *["page=0", "page=x", "page=1&page=2", "page_size=0", "page_size=501", "pagesize=5"],
        *["versions=last", "participation=7"],
    ]:
        assert list(caller.refused("GET", f"submissions/?{query}", None)) == [query.split("=")[0]]
    assert list(caller.refused("GET", "?page=1", None)) == ["page"]


def test_no_list_needs_more_queries_for_more_rows(scene, api):
    user, provider = scene.organiser.user, scene.organiser.organisation
    point = {"quantity": "Mass", "nominal": Decimal(1), "unit": "kg"}
    for number, name in enumerate(["Delta", "Epsilon"] * 2):
        twin = Person(f"twin-{number}", name)
        apply_to_round(twin.user, scene.round, twin.organisation)
    scene.circulate()
    save_item(scene.staff, None, [point], name="Weight")
    for title in ("Second", "Third"):
        copy = create_round(user, provider, scene.round, title=title, identifier=title)
        publish_round(scene.organiser.on(copy))
        apply_to_round(scene.alpha.user, copy, scene.alpha.organisation)
        register_organisation(user, name=title, country="SE")
        create_budget(user, provider, BudgetFile(title=title))
        save_moisture(user, provider, title)
        create_day(user, provider, title, timezone.localdate(), [Row("tare", water_ug="9")])
        save_curve(user, provider, title)
        save_comparison(user, provider, title)
        add_cmc(user, provider, title=title, form="constant", a=1, b=0, low=0, high=1)
        passed = [EnteredResult(name="Lead", stated_verdict="satisfactory")]
        enter_round(
            user, provider, title=title, provider="P", date=date(2020, 1, 1), results=passed
        )
        delete_work(user, create_budget(user, provider, BudgetFile(title=title)))
        access = provider_access(user, provider.id)
        stock = save_artefact(access, None, [point], name=title)
        offer = save_offer(access, None, stock=stock, title=title, description="Simulated.")
        order = {"delivery_address": "Gate 4"}
        request_bilateral(scene.alpha.user, offer, scene.alpha.organisation, order=order)
    for person in scene.laboratories:
        ask_to_check(scene.staff, person.participation)
        asked = send_message(person.on(scene.round), "A question", "Why?")
        send_message(scene.staff, "An answer", "Because.", answers=asked.id)
        file = Attachment(picture(format="PDF", title=str(person.user)), "a.pdf")
        title = f"Part {person.participation.code}"
        add_document(scene.staff, title, file)
        add_annex(scene.staff, file, keeps_text=True)
        wanted = ask_for_attachment(scene.staff, title)
        send_attachments(person.on(scene.round), wanted, person.participation, [file])
        give = {"participation": person.participation, "author": person.user, "overall": 5}
        Feedback.objects.create(**give)
        alpha = scene.alpha.on(scene.round)
        lodge_case(alpha, scene.alpha.participation, "complaint", "Late", str(person.user))
    for person in scene.laboratories:
        save_texts(scene.staff, summary=f"Written for {person.user}.")
        scene.draft()
        comment = comment_on_draft(person.on(scene.round), person.participation, "Why?")
        answer_comment(scene.staff, comment, "Because.")
    for number, person in enumerate(scene.laboratories):
        made = {"number": 1, "version": 1, "issued_by": user, "pdf": StoredFile.keep(b"1", "a.pdf")}
        person.participation.preliminary_reports.create(identifier=f"P{number}", **made)
    for width in (40, 50):
        add_picture(scene.staff, prepared_picture(picture(), (width, width)))
        save_standing_text(provider_access(user, provider.id), None, title=str(width), text="A")
    samples = create_round(user, provider, kind="simultaneous", title="Lead", identifier="PB-1")
    for name in ("Soil", "Sludge"):
        save_item(scene.organiser.on(samples), None, [{"name": "Lead"}], name=name)
    rounds = dict.fromkeys(["items", "given-values", "studies", "outcomes"], samples)
    rounds["visits"] = visited = create_round(
        user, provider, scene.round, title="Press", identifier="F-1", stays_put=True
    )
    publish_round(staff := scene.organiser.on(visited))
    for slot in offer_days(staff, date(2098, 5, 5), "Hall", date(2098, 5, 7), weekends=True):
        person = scene.laboratories[slot.first.day - 5]
        accept_laboratory(staff, own := apply_to_round(person.user, visited, person.organisation))
        book_visit(staff, own, slot)
    studied = [{"name": name, "values": [1, 2]} for name in "12"]
    for measurand in samples.measurands:
        post, of = api(scene.organiser).post, {"measurand": str(measurand.id)}
        values, studies = [of | {"value": 1, "U": 1}], [of | {"items": studied}]
        post(f"/rounds/{samples.id}/given-values/", {"kind": "certified", "values": values})
        post(f"/rounds/{samples.id}/studies/", {"kind": "homogeneity", "studies": studies})
    lists = [
        address.format(round_id=rounds.get(address.split("/")[-2], scene.round).id).replace(
            ROOT, "/"
        )
        for address, operations in schema()["paths"].items()
        if operations.get("get", {}).get("operationId", "").startswith("list_")
        and address.count("{") == address.count("{round_id}")
    ]
    own, customer = (
        f"/organisations/{provider.id}/",
        provider.customers.get(name="Alpha Laboratory"),
    )
    lists += [f"{own}{name}/" for name in ("orders", "customers", "standing-texts", "programme")]
    lists.append(f"{own}customers/{customer.id}/rounds/")
    lists += [f"{own}cmc/", f"{own}entered-rounds/"]
    assert len(lists) >= 12
    for address in lists:
        caller = api(scene.alpha if address.startswith("/me/") else scene.organiser)
        counts = []
        for size in (1, 500):
            with CaptureQueriesContext(connection) as queries:
                rows = caller.get(f"{address}?page_size={size}")["results"]
            counts.append(len(queries))
        assert len(rows) > 1, address
        assert counts[0] == counts[1], address
