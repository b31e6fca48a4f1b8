"""Simulated rounds of 200 laboratories and 10 points or measurands, for the load benchmarks."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.conf import settings
from django.db import transaction
from django.test import Client
from django.urls import reverse

from accounts.models import Organisation, User
from accounts.organisations import create_account, register_organisation
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import Kind, Round
from ilc.planning.actions import create_round, publish_round, start_circulation
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.calibrations.actions import Kind as Calibration
from ilc.references.calibrations.actions import enter_calibration
from ilc.rounds.access import Access, access_in
from jobs.models import Job
from jobs.queue import run_job

LABORATORIES = 200
KINDS = [Kind.CALIBRATION, Kind.SIMULTANEOUS]
_TEAM = [Role.EVALUATOR, Role.ADVISER, Role.REFERENCE]


@dataclass(frozen=True)
class Person:
    user: User
    organisation: Organisation
    session: str


def simulated_person(name: str, is_provider: bool = False) -> Person:
    user = create_account(f"{name.replace(' ', '-')}@example.org", name, None)
    details = {"name": f"Simulated {name}", "country": "SE", "is_provider": is_provider}
    client = Client()
    client.force_login(user)
    session = client.cookies[settings.SESSION_COOKIE_NAME].value
    return Person(user, register_organisation(user, **details), session)


class Cast:
    @transaction.atomic
    def __init__(self) -> None:
        self.team = {role: simulated_person(role.value) for role in _TEAM}
        self.team[Role.ORGANISER] = simulated_person("organiser", is_provider=True)
        self.laboratories = [simulated_person(f"laboratory {n}") for n in range(LABORATORIES)]


def finish_jobs() -> None:
    """Do the work of setting up here, and send none of its mail."""
    while True:
        Job.objects.filter(kind="accounts.send_mail").delete()
        if not (job := Job.objects.filter(status=Job.Status.QUEUED, attempts=0).first()):
            break
        run_job(job.id)
    if failed := Job.objects.exclude(status=Job.Status.DONE).first():
        raise RuntimeError(f"{failed.kind} failed: {failed.error}")
    Job.objects.all().delete()


class LoadedRound:
    """In circulation, with nothing reported yet."""

    @transaction.atomic
    def __init__(self, cast: Cast, kind: Kind) -> None:
        self.cast, organiser = cast, cast.team[Role.ORGANISER]
        plan: dict[str, Any] = {
            "kind": kind,
            "title": f"Simulated {kind}",
            "identifier": kind,
            "description": "Simulated.",
        }
        self.round: Round = create_round(organiser.user, organiser.organisation, None, **plan)
        staff = self.access(organiser)
        self._plan(staff)
        publish_round(staff)
        for role in _TEAM:
            person = cast.team[role]
            invitation = invite(staff, person.user.email, role)
            laboratory = person.organisation if role == Role.REFERENCE else None
            accept_invitation(person.user, invitation, laboratory)
        self.participations: list[Participation] = []
        for person in cast.laboratories:
            self.participations.append(apply_to_round(person.user, self.round, person.organisation))
            accept_laboratory(staff, self.participations[-1])
        self.plan = self.round.plan()
        self.calibrate(Calibration.OPENING, days_ago=60)
        start_circulation(staff)

    def access(self, person: Person) -> Access:
        return access_in(self.round, person.user)

    def path(self, route: str, *ids: object) -> str:
        return reverse(route, args=[self.round.id, *ids])

    def _plan(self, staff: Access) -> None:
        if self.round.reports_errors:
            point = {"quantity": "Pressure", "unit": "kPa"}
            points = [point | {"nominal": Decimal(100 * n)} for n in range(1, 11)]
            save_item(staff, None, points, name="Gauge")
            return
        change_scoring(staff, replicates=2)
        for item in ("Soil A", "Soil B"):
            names = ["Lead", "Zinc", "Copper", "Nickel", "Chromium"]
            save_item(staff, None, [{"name": name, "unit": "mg/kg"} for name in names], name=item)

    def calibrate(self, kind: Calibration, days_ago: int) -> None:
        if not self.round.reports_errors:
            return
        values = [
            CalibratedValue(point=point.id, value=Decimal("0.100"), U=Decimal("0.020"))
            for point in self.plan.points
        ]
        access, day = self.access(self.cast.team[Role.REFERENCE]), self.round.today
        artefact = self.round.artefacts.get()
        enter_calibration(access, artefact, kind, day - timedelta(days_ago), "Simulated", values)

    def entry(self, number: int) -> Entry:
        """What a laboratory reports. One in twenty has five times the others' spread."""
        lot, spread = Random(number), 5 if number % 20 == 19 else 1

        def near(value: float, sigma: float) -> Decimal:
            return Decimal(f"{lot.gauss(value, sigma * spread):.3f}")

        return Entry(
            calibration_date=self.round.today - timedelta(1 + number % 50),
            results=[
                ReportedResult(measurand=point.id, values=[near(0.1, 0.03)], U=Decimal("0.080"))
                for point in self.plan.points
            ]
            or [
                ReportedResult(
                    measurand=each.id, values=[near(50, 2), near(50, 2)], U=Decimal("4.0")
                )
                for each in self.plan.measurands
            ],
        )
