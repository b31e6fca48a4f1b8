from collections.abc import Collection
from datetime import date
from uuid import UUID

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from accounts.first_account import is_set_up
from accounts.models import User
from accounts.organisations import managed_by
from ilc.access import accesses_in, awaiting_second_factor, catalogue, enrolled, rounds_of
from ilc.enrolment.catalogue_views import as_cards
from ilc.enrolment.models import Participation, RoundInvitation
from ilc.rounds.models import UNDER_WAY, Round
from ilc.steps import things_to_do
from metrology import __version__
from ringtrial.demo.sign_in import demo_roles


def site_context(request: HttpRequest) -> dict[str, object]:
    return {
        "demo_roles": demo_roles(request),
        "has_mail_server": settings.HAS_MAIL_SERVER,
        "version": __version__,
    }


def _open(known: Collection[UUID] = ()) -> list[Round]:
    announced = catalogue().filter(stage__in=UNDER_WAY).exclude(id__in=known)
    return as_cards([round for round in announced if round.takes_applications])


def home(request: HttpRequest) -> HttpResponse:
    if not isinstance(user := request.user, User):
        return render(request, "welcome.html", {"rounds": _open(), "is_set_up": is_set_up()})
    accesses = accesses_in(list(rounds_of(user)), user)
    steps = things_to_do(accesses)
    applied = Participation.objects.filter(laboratory__members=user, code="")
    applications = applied.select_related("round__provider")
    known = [access.round.id for access in accesses] + [each.round_id for each in applications]
    # Without a mail server nobody has proved that an address is theirs: the link is the proof.
    invited = RoundInvitation.objects.filter(email=user.email) if settings.HAS_MAIL_SERVER else []
    context = {
        "accesses": accesses,
        "steps": sorted(steps, key=lambda step: step.due or date.max),
        "laboratories": user.organisations.filter(id__in=enrolled().values("laboratory")),
        "applications": applications,
        "awaiting_second_factor": awaiting_second_factor(user),
        "invitations": [each for each in invited if each.is_open],
        "organises": managed_by(user).filter(is_provider=True).exists(),
        "rounds": _open(known),
    }
    return render(request, "home.html", context)


def healthz(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "form_expired.html", status=403)
