"""Rounds of both families, moved on from stage to stage. Each step gives the real ids."""

from datetime import date
from decimal import Decimal
from types import SimpleNamespace

from accounts.editions.actions import any_work, approve, start_revision
from accounts.owned import editing
from ilc.check_requests.actions import take_back_check
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.loops import add_loop
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.enrolment.pilot import appoint_pilot
from ilc.follow_up.kept import add_cmc
from ilc.models.check_requests import CheckRequest
from ilc.models.circulation import Stop
from ilc.models.submissions import PendingSubmission
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.replacements.actions import replace_artefact
from ilc.results.pending import review
from provider.access import provider_access
from provider.bilaterals.offers import save_offer
from provider.bilaterals.requests import decline_request
from provider.cases.access import case_access
from provider.cases.actions import decide_case
from provider.cases.handlers import accept_case, name_handler
from provider.models.bilaterals import BilateralRequest
from provider.stock.artefacts import save_artefact
from tests.access.measurands import SimultaneousPlay
from tests.access.preliminary import PreliminaryPlay
from tests.access.record import keep_record
from tests.access.visits import VisitsPlay
from tests.access.world import Play
from tests.fuzz.running import rolled_back

WITH_RESULTS = ("measured", "drafted", "final", "amended")


def _unused_stock(world):
    """Give an artefact, an offer, a CMC and a record to change, and decline the request."""
    organiser = world.people["organiser"]
    access = provider_access(organiser.user, organiser.organisation.id)
    decline_request(access, BilateralRequest.objects.get(id=world.ids["bilateral_id"]), "No time.")
    unused = save_artefact(access, None, [{"name": "Mass"}], reports_errors=False, name="Unused")
    stock = access.provider.stock.get(id=world.ids["stock_id"])
    offer = save_offer(access, None, stock=stock, title="Unasked", description="Simulated.")
    formula = {"form": "constant", "a": 1, "b": 0, "low": 0, "high": 1}
    cmc = add_cmc(organiser.user, organiser.organisation, title="Mass", **formula)
    ids = {"stock_id": unused.id, "offer_id": offer.id, "cmc_id": cmc.id}
    return ids | keep_record(organiser, lambda what: what)


def _editions(world):
    """Give an edition that the organiser can approve, then revise, and one to go back to."""
    user, colleague = (world.people[role].user for role in ("organiser", "colleague"))
    work = any_work(user, world.ids["work_id"])
    with editing(colleague, work):
        pass
    yield work.edition_id
    approve(user, work)
    yield work.edition_id
    start_revision(user, work, "Checked again")
    yield world.ids["approved_edition_id"]
    yield world.ids["deleted_edition_id"]


def _early(world, kind):
    organiser, participant = world.people["organiser"], world.people["participant"]
    plan = {"title": "Early", "identifier": "E-1", "description": "Simulated.", "kind": kind}
    round = create_round(organiser.user, organiser.organisation, **plan)
    staff = organiser.on(round)
    if not round.reports_errors:
        artefact = save_item(staff, None, [{"name": "Lead", "unit": "mg/kg"}], name="Soil")
        ids = {"measurand_id": round.measurands.get().id}
    else:
        point = {"quantity": "Pressure", "nominal": Decimal(100), "unit": "kPa"}
        artefact = save_item(staff, None, [point], name="Gauge")
        ids = {"point_id": round.points.get().id}
    ids |= world.ids | {"round_id": round.id, "artefact_id": artefact.id}
    yield "planned", ids
    with rolled_back():
        yield "unused", ids | _unused_stock(world)
    with rolled_back():
        for edition_id in _editions(world) if "work_id" in ids else ():
            yield "edited", ids | {"edition_id": edition_id}
    publish_round(staff)
    yield "published", ids
    with rolled_back():
        appoint_pilot(staff, organiser.organisation)
        yield "piloted", ids
    participation = apply_to_round(participant.user, round, participant.organisation)
    ids["participation_id"] = participation.id
    yield "applied to", ids
    accept_laboratory(staff, participation)
    yield "enrolled in", ids
    reference = world.people["reference"]
    invitation = invite(staff, reference.user.email, "reference")
    accept_invitation(reference.user, invitation, reference.organisation)
    propose_schedule(staff, start=date(2021, 9, 13))
    stops = Stop.objects.filter(schedule__round=round)
    yield "scheduled", ids | {"stop_id": stops.get(participation=participation).id}
    announce_schedule(staff)
    yield "announced", ids | {"stop_id": stops.get(participation=participation).id}
    yield "announced", ids | {"stop_id": stops.first().id}
    yield "looped", ids | {"loop_id": add_loop(staff, "B").id}


def _appeal(play):
    stranger, id = play.world.people["stranger"].user, play.ids["case_id"]
    managing = case_access(play.world.people["organiser"].user, id)
    name_handler(managing, stranger.email)
    invitation = managing.case.invitations.get()
    yield "appealed", play.ids | {"token": invitation.token}
    accept_case(stranger, invitation)
    yield "appealed", play.ids
    decide_case(case_access(stranger, id), "upheld", "Simulated.")
    yield "appealed", play.ids


def _late(play):
    upload = PendingSubmission.objects.get(id=play.ids["upload_id"])
    play.ids["fingerprint"] = review(play.on("participant"), upload).fingerprint
    play.ids["code"] = play.participations["participant"].code
    yield "measured", play.ids
    with rolled_back():
        take_back_check(
            play.on("organiser"), CheckRequest.objects.get(id=play.ids["check_id"]), "A."
        )
        yield "measured", play.ids
    play.issue_draft()
    yield "drafted", play.ids
    play.publish_final()
    yield "final", play.ids
    if "case_id" in play.ids:
        with rolled_back():
            yield from _appeal(play)
    play.open_amendment()
    yield "amended", play.ids


def with_points(world):
    yield from _early(world, "calibration")
    with rolled_back():
        visits = VisitsPlay(world)
        yield "visited", visits.ids
        yield "visited", visits.ids | {"slot_id": visits.free.id}
    play = Play(world, "plain", "mean", lead=4)
    # The access walk ends by swapping ids with a second round.
    world.plays.append(SimpleNamespace(ids={}, round=play.round))
    with rolled_back():
        replace_artefact(play.on("organiser"), play.artefact, date(2021, 12, 22), "S-2", "Broken.")
        yield "replaced", play.ids
    yield from _late(play)
    long = PreliminaryPlay(world)
    yield "measured", long.ids | {"participation_id": long.participations["other_participant"].id}


def with_measurands(world):
    yield from _early(world, "sequential")
    yield from _late(SimultaneousPlay(world))
