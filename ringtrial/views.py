from collections.abc import Collection
from functools import partial
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.functional import SimpleLazyObject
from django.views.defaults import page_not_found

from accounts.first_account import is_set_up
from accounts.menu import Menu, menu_of
from accounts.models import Organisation, User
from accounts.owned import Deleted
from accounts.second_factor import is_shut_out
from accounts.undelivered import undelivered_counts
from ilc.follow_up.errands import record_errands
from ilc.models.enrolment import Participation, RoundInvitation
from ilc.models.rounds import UNDER_WAY, Round
from ilc.overview.to_do import things_to_do
from ilc.planning.catalogue_views import as_cards
from ilc.rounds.access import accesses_of, awaiting_second_factor, catalogue, entered_by
from metrology import __version__
from provider.bilaterals.access import requests_by
from provider.cases.access import own_cases
from provider.errands import case_errands, errands_of
from ringtrial.agenda import Task, agenda_of
from ringtrial.checklist import checklist_of
from ringtrial.demo.sign_in import demo_roles
from ringtrial.health import health_fault
from ringtrial.manual.help import FOR_STAFF, part_for
from ringtrial.manual.pages import CONTENTS, address_of
from ringtrial.outages import form_limits

CLOSED_ROUNDS_SHOWN = 10


def _menu(request: HttpRequest) -> Menu:
    user = getattr(request, "user", None)  # a request that is refused early has none
    return menu_of(user) if isinstance(user, User) else Menu([], [], [])


def _help(request: HttpRequest) -> str:
    match = request.resolver_match
    return address_of((match and part_for(match.view_name, match.func)) or CONTENTS)


def _help_for_staff(request: HttpRequest) -> str:
    part = request.resolver_match and FOR_STAFF.get(request.resolver_match.view_name)
    return address_of(part) if part else _help(request)


def site_context(request: HttpRequest) -> dict[str, object]:
    return {
        "demo_roles": demo_roles(request),
        "form_limits": form_limits,
        "has_mail_server": settings.HAS_MAIL_SERVER,
        "help_address": partial(_help, request),
        "staff_help_address": partial(_help_for_staff, request),
        "menu": SimpleLazyObject(lambda: _menu(request)),
        "version": __version__,
    }


def _open(known: Collection[UUID] = ()) -> list[Round]:
    announced = list(catalogue().filter(stage__in=UNDER_WAY))
    return as_cards([r for r in announced if r.takes_applications and r.id not in known])


def _entries(user: User, own: list[Organisation]) -> tuple[list[Participation], list[Organisation]]:
    """The applications that have not been accepted, and the laboratories that can have a record."""
    coded = list(entered_by(user).values_list("laboratory", "code"))
    taking_part = {id for id, code in coded if code}
    laboratories = sorted((o for o in own if o.id in taking_part or not o.is_provider), key=str)
    if all(code for _id, code in coded):
        return [], laboratories
    return list(entered_by(user).filter(code="").select_related("round__provider")), laboratories


def home(request: HttpRequest) -> HttpResponse:
    if not isinstance(user := request.user, User):
        return render(request, "welcome.html", {"rounds": _open(), "is_set_up": is_set_up()})
    standings = accesses_of(user)
    accesses = [access for access in standings if access.roles]
    memberships = list(user.memberships.select_related("organisation"))
    own = [each.organisation for each in memberships]
    managed = [each.organisation for each in memberships if each.is_manager]
    locked = [each for each in managed if is_shut_out(user, each)]
    applications, laboratories = _entries(user, own)
    known = [access.round.id for access in accesses] + [each.round_id for each in applications]
    # Until someone has proved that an address is theirs, each link is the only proof.
    is_proven = settings.HAS_MAIL_SERVER and not user.has_unproven_address
    invited = RoundInvitation.objects.filter(email=user.email) if is_proven else []
    undelivered, undelivered_on_site = undelivered_counts(user)
    is_awaited = locked or len(accesses) < len(standings)
    providers = [each for each in managed if each.is_provider and each not in locked]
    tasks: list[Task] = [*things_to_do(accesses), *errands_of(providers)]
    tasks += [*case_errands(user, providers), *record_errands(own)]
    closed = [access for access in accesses if access.round.is_closed]
    folded = {access.round.id for access in closed[CLOSED_ROUNDS_SHOWN:]}
    context = {
        "accesses": [access for access in accesses if access.round.id not in folded],
        "earlier": closed[CLOSED_ROUNDS_SHOWN:],
        "has_cases": lambda: own_cases(user).exists(),
        "agenda": agenda_of(tasks),
        "checklist": checklist_of(user, providers),
        "laboratories": laboratories,
        "applications": applications,
        "awaiting_second_factor": awaiting_second_factor(user) if is_awaited else [],
        "invitations": [each for each in invited if each.is_open],
        "undelivered": undelivered,
        "undelivered_on_site": undelivered_on_site,
        "organises": bool(providers),
        "providers": providers,
        "requests": requests_by(user).filter(status="open"),
        "rounds": _open(known),
    }
    return render(request, "home.html", context)


def healthz(request: HttpRequest) -> HttpResponse:
    fault = health_fault()
    return JsonResponse({"status": fault or "ok"}, status=503 if fault else 200)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, Deleted):
        return render(request, "accounts/editions/gone.html", {"last": exception.last}, status=404)
    return page_not_found(request, exception)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "form_expired.html", status=403)
