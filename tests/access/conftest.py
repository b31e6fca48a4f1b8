import pytest
from django.core import mail
from django.db import transaction

from tests.access.loops import walk_in_loops
from tests.access.measurands import SequentialPlay, SimultaneousPlay, is_of_measurands, is_of_points
from tests.access.preliminary import walk_with_preliminary_reports
from tests.access.rules import HIDDEN, LET_IN, RULES
from tests.access.visits import VISIT_RULES, walk_on_visits
from tests.access.walk import Walk, routes
from tests.access.world import Play, World


def _walk_with_measurands(walk, ruled, other):
    play = SimultaneousPlay(walk.world)
    own = [route for route in ruled if is_of_measurands(route)]
    shared = [
        route
        for route in ruled
        if "round_id" in route.ids
        and not (route in own or is_of_points(route) or RULES[route.name].ids)
    ]
    existing = [route for route in own + shared if not {"report_id", "comment_id"} & set(route.ids)]
    readers = ["participant", "reference", "adviser", "visitor"]
    walk.for_what_they_can_fetch("before the draft", play, existing, readers)
    play.issue_draft()
    walk.by_the_rules("after the draft", play, own)
    walk.with_other_methods("after the draft", play, own)
    walk.for_what_they_can_fetch("after the draft", play, shared, ["participant", "organiser"])
    foreign = play.ids | {"round_id": other.round.id}
    hidden = [route for route in own if len(route.ids) > 1 or route.name == "api:items"]
    walk.with_foreign_ids("in a calibration round", play, foreign, hidden)


def _walk_in_sequence(walk, ruled):
    """Only where it differs from both others: a schedule beside measurands, and equivalence."""
    play = SequentialPlay(walk.world)
    travelling = [
        route
        for route in ruled
        if route.module.startswith("ilc.circulation") and not route.name.endswith("recall")
    ]
    showing = {"round", "plan", "laboratory", "laboratories", "participations", "submission"}
    showing |= {"evaluation", "measurand", "assigned-values", "given-values", "follow-up"}
    others = [route for route in ruled if route.name.partition(":")[2] in showing]
    readers = ["participant", "other_participant", "reference", "adviser"]
    walk.for_what_they_can_fetch("before the draft", play, travelling + others, readers)
    play.issue_draft()
    walk.by_the_rules("after the draft", play, travelling, ["organiser", "evaluator", "stranger"])
    reports = [route for route in ruled if RULES[route.name].is_report]
    showing = {"individual-report", "individual-report-pdf", "schedule", "stop", "round"}
    own = [route for route in ruled if route.name.partition(":")[2] in showing]
    walk.for_what_they_can_fetch("after the draft", play, reports + own, ["participant"])
    # The staff's pages prove that the search would find each secret.
    showing = {"audit", "invitations", "comments", "report-texts", "submissions", "participations"}
    showing |= {"check-requests"}
    of_staff = [route for route in ruled if route.name in {f"api:{name}" for name in showing}]
    walk.for_what_they_can_fetch("after the draft", play, of_staff, ["organiser"])


def _walk():
    mail.outbox.clear()
    world = World()
    # The same people are on both rounds, so only the address keeps the two apart.
    plain, dated = Play(world, "plain", "mean", lead=4), Play(world, "dated", "linear", lead=7)
    plain.issue_draft()
    plain.publish_final()
    walk, ruled = Walk(world), [route for route in routes() if route.name in RULES]
    walk_on_visits(walk, ruled)
    ruled = [route for route in ruled if route.name not in VISIT_RULES]
    walk_with_preliminary_reports(walk, ruled, plain)
    ruled = [route for route in ruled if "preliminary_id" not in route.ids]
    walk_in_loops(walk, ruled, plain)
    ruled = [route for route in ruled if "loop_id" not in route.ids]
    _walk_with_measurands(walk, ruled, plain)
    _walk_in_sequence(walk, ruled)
    ruled = [route for route in ruled if not is_of_measurands(route)]
    reports = [route for route in ruled if RULES[route.name].is_report]

    ours = [route for route in ruled if not route.name.startswith(("account_", "mfa_", "api-"))]
    later = {"report_id", "comment_id", "case_id"}
    existing = [route for route in ours if not later & set(route.ids)]
    readers = ["participant", "reference", "adviser", "visitor"]
    walk.for_what_they_can_fetch("before the draft", dated, existing, readers)

    dated.issue_draft()
    walk.by_the_rules("after the draft", dated, ruled)
    walk.with_other_methods("after the draft", dated, ruled)
    # What a certificate itself says shows in its file alone.
    [certificate] = [route for route in ruled if route.name == "ilc:certificate-file"]
    upload = dated.participations["other_participant"].certificate_events.get(is_dcc=True)
    other = dated.ids | {"event_id": upload.id}
    for role, met in [("evaluator", LET_IN), ("participant", HIDDEN)]:
        walk.visit("another's", dated, certificate, "GET", role, met, other)
    nested = [route for route in ruled if "round_id" in route.ids and len(route.ids) > 1]
    foreign = plain.ids | {"round_id": dated.round.id}
    walk.with_foreign_ids("with another round's ids", dated, foreign, nested)
    announced = [route for route in ruled if route.name.endswith((":announcement", ":apply"))]
    unpublished = {"round_id": world.unpublished.id}
    walk.with_foreign_ids("while unpublished", dated, unpublished, announced)

    readers = ["participant", "other_organiser", "visitor"]
    walk.by_the_rules("once public", plain, reports, readers, is_public=True)
    plain.open_amendment()
    showing = ["round", "reports", "announcement", "amendment", "report", "complete-bundle"]
    amended = [route for route in ruled if route.name.partition(":")[2] in showing]
    of_reports = [route for route in amended if route in reports]
    walk.by_the_rules("while amended", plain, of_reports, readers, is_public=True)
    others = [route for route in amended if route not in reports]
    walk.for_what_they_can_fetch("while amended", plain, others, [*readers, "evaluator"])
    plain.ids["report_id"] = plain.draft_id
    walk.by_the_rules("a public report's draft", plain, reports, ["other_organiser", "visitor"])
    walk.read_mail()
    return walk


@pytest.fixture(scope="session")
def walk(django_db_setup, django_db_blocker):
    """The whole walk, made once. It leaves nothing in the database."""
    with django_db_blocker.unblock(), transaction.atomic():
        walked = _walk()
        transaction.set_rollback(True)
    return walked
