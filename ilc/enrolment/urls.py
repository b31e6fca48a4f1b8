from django.urls import path

from ilc.enrolment import pilot_api, pilot_views
from ilc.enrolment.disclosure import api, views
from web.api.operations import route

PROPOSAL = "disclosure/<uuid:proposal_id>/"
LABORATORY = "laboratories/<uuid:participation_id>/"
PARTICIPATION = "participations/<uuid:participation_id>/"

round_pages = [
    path("plan/pilot/", pilot_views.pilot, name="pilot"),
    path("plan/pilot/take-back/", pilot_views.take_back, name="take-back-pilot"),
    path("plan/disclosure/", views.disclosure, name="disclosure"),
    path(f"plan/{PROPOSAL}withdraw/", views.withdraw, name="withdraw-proposal"),
    path(f"plan/{PROPOSAL}agreed/", views.record_agreement, name="record-agreement"),
    path(f"{LABORATORY}{PROPOSAL}agree/", views.answer, {"agrees": True}, name="agree"),
    path(f"{LABORATORY}{PROPOSAL}decline/", views.answer, {"agrees": False}, name="disagree"),
    path(f"{LABORATORY}disclosure/accept/", views.accept, name="accept-disclosure"),
]
round_api = [
    route("pilot/", "pilot", post=pilot_api.appoint_pilot),
    route("pilot/take-back/", "take-back-pilot", post=pilot_api.take_back_pilot),
    route("disclosure/", "disclosure", get=api.read_disclosure, post=api.choose_disclosure),
    route(f"{PROPOSAL}withdraw/", "withdraw-proposal", post=api.withdraw_proposal),
    route(f"{PROPOSAL}agreed/", "record-agreement", post=api.record_agreement),
    route(f"{PARTICIPATION}{PROPOSAL}answer/", "answer-proposal", post=api.answer_proposal),
    route(f"{PARTICIPATION}disclosure/accept/", "accept-disclosure", post=api.accept_disclosure),
]
