from datetime import date

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from accounts.first_account import is_set_up
from accounts.models import User
from accounts.organisations import managed_by
from ilc.access import access_in, awaiting_second_factor, catalogue, enrolled, rounds_of
from ilc.enrolment.models import Participation, RoundInvitation
from ilc.rounds.models import UNDER_WAY
from ilc.steps import next_steps
from metrology import __version__
from ringtrial.demo.sign_in import demo_roles


def site_context(request: HttpRequest) -> dict[str, object]:
    return {
        "demo_roles": demo_roles(request),
        "has_mail_server": settings.HAS_MAIL_SERVER,
        "version": __version__,
    }


def home(request: HttpRequest) -> HttpResponse:
    announced = catalogue().filter(stage__in=UNDER_WAY).select_related("scoring")
    announced = announced.prefetch_related("artefacts__measurands")
    open_rounds = [round for round in announced if round.takes_applications]
    if not isinstance(user := request.user, User):
        return render(request, "welcome.html", {"rounds": open_rounds, "is_set_up": is_set_up()})
    accesses = [access_in(round, user) for round in rounds_of(user)]
    steps = [step for access in accesses for step in next_steps(access) if not step.waiting]
    applications = Participation.objects.filter(laboratory__members=user, code="")
    known = {access.round for access in accesses} | {each.round for each in applications}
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
        "rounds": [round for round in open_rounds if round not in known],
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
