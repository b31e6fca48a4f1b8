"""What runs inside an installation: setting up rounds, and signing their people in."""

import hashlib
import uuid
from datetime import date, timedelta
from functools import cache
from types import SimpleNamespace
from unittest import mock

from django.db import transaction
from django.test import Client

from accounts.models import Membership, User
from accounts.tokens import issue_token
from documents.models import StoredFile
from ilc.circulation.actions import propose_schedule
from ilc.enrolment.actions import apply_to_round
from ilc.issuing.amendments import open_amendment
from ilc.models.rounds import Round
from jobs.models import Job
from tests import cast, proficiency, replay

person = cache(cast.Person)


@cache
def _add_colleague(organisation):
    name = organisation.name.split()[0].lower()
    colleague = person(f"{name}-colleague").user
    Membership.objects.create(organisation=organisation, user=colleague, is_manager=True)


@transaction.atomic
def new_round(family="points", stage="circulated"):
    """A round of its own for each test, with the same people, and no jobs left over."""
    earlier = list(Job.objects.values_list("id", flat=True))
    with (
        mock.patch.object(cast, "Person", person),
        mock.patch.object(proficiency, "Person", person),
        mock.patch.object(replay, "_is_untouched", lambda: False),  # these people are not copied
    ):
        if family == "points":
            scene = cast.Scene()
        else:
            scene = proficiency.ProficiencyScene(publish=stage != "planned")
    name = uuid.uuid4().hex[:8]
    Round.objects.filter(id=scene.round.id).update(title=name, identifier=name)
    _add_colleague(scene.alpha.organisation)
    _add_colleague(scene.organiser.organisation)
    if stage == "scheduled":
        propose_schedule(scene.staff, start=date.today() + timedelta(days=30))
    elif stage not in {"planned", "published"}:
        scene.circulate()
    if stage in {"draft", "final", "amending"}:
        scene.draft()
    if stage in {"final", "amending"}:
        scene.final()
    if stage == "amending":
        open_amendment(scene.staff, "A slip.")
        _correct(scene)
    Job.objects.exclude(id__in=earlier).delete()
    alpha = scene.round.participations.filter(laboratory=scene.alpha.organisation).first()
    return SimpleNamespace(
        id=scene.round.id,
        title=name,
        path=f"/rounds/{scene.round.id}/",
        alpha=alpha and alpha.id,
        provider=scene.round.provider_id,
        artefact=scene.round.artefacts.first().id,
        point=(scene.round.points.first() or scene.a).id,
        has_points=family == "points",
    )


def _correct(scene):
    if not scene.round.reports_errors:
        scene.report(scene.alpha, "8.50 8.54", "12.1 12.2", by=scene.organiser, reason="A slip.")
    else:
        scene.submit(scene.alpha, by=scene.organiser, reason="A slip.")


def add_applicant(round_id):
    applicant = person("applicant", "Applicant Laboratory")
    round = Round.objects.get(id=round_id)
    return apply_to_round(applicant.user, round, applicant.organisation).id


@cache
def credentials(name):
    user, client = User.objects.get(email=f"{name}@example.org"), Client()
    client.force_login(user)
    return {key: each.value for key, each in client.cookies.items()}, issue_token(user, "Tests")


def damaged_files():
    return [
        each.name
        for each in StoredFile.objects.all()
        if hashlib.sha256(each.read()).hexdigest() != each.sha256
    ]
