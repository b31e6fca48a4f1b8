"""A fixed cast, and a small round that tests move to the stage that they need."""

from datetime import date
from decimal import Decimal
from functools import cached_property

from django.test import Client
from django.urls import reverse

from accounts.organisations import create_account, register_organisation
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from ilc.rounds.access import access_in
from jobs.models import Job
from jobs.queue import run_job
from tests import humidity
from tests.replay import built_once


def run_jobs():
    """Do what a worker would, until nothing is left that has not been tried."""
    while job := Job.objects.filter(status="queued", attempts=0).order_by("created_at").first():
        run_job(job.id)
        job.refresh_from_db()
        assert job.status == "done", job.error


class Person:
    def __init__(self, key, organisation="", is_provider=False, **more):
        self.user = create_account(f"{key}@example.org", f"The {key}", "correct horse", **more)
        if organisation:
            self.organisation = register_organisation(
                self.user, name=organisation, country="SE", is_provider=is_provider
            )

    @cached_property
    def client(self):
        client = Client()
        client.force_login(self.user)
        return client

    def on(self, round):
        return access_in(round, self.user)


class Scene:
    """A published humidity round with its team and three accepted laboratories."""

    @built_once
    def __init__(self, **plan):
        self.organiser = Person("organiser", "First Provider", True, is_site_administrator=True)
        self.evaluator, self.adviser = Person("evaluator"), Person("adviser")
        self.reference = Person("reference", "Reference Laboratory")
        self.alpha, self.beta, self.gamma = self.laboratories = [
            Person(name.lower(), f"{name} Laboratory") for name in ("Alpha", "Beta", "Gamma")
        ]
        plan = {"title": "Humidity", "identifier": "H-1", "description": "A test round."} | plan
        self.round = create_round(self.organiser.user, self.organiser.organisation, **plan)
        points = [
            {"quantity": "Relative humidity", "nominal": Decimal(nominal), "unit": "%RH"}
            for nominal in humidity.POINTS
        ]
        self.artefact = save_item(self.staff, None, points, name="Hygrometer")
        self.points = {str(point.nominal): str(point.id) for point in self.round.points}
        publish_round(self.staff)
        for role in ("evaluator", "adviser", "reference"):
            person = getattr(self, role)
            invitation = invite(self.staff, person.user.email, role)
            accept_invitation(person.user, invitation, getattr(person, "organisation", None))
        for person in self.laboratories:
            person.participation = apply_to_round(person.user, self.round, person.organisation)
            accept_laboratory(self.staff, person.participation)

    @property
    def staff(self):
        return self.organiser.on(self.round)

    def url(self, route, *args):
        return reverse(f"ilc:{route}", args=[self.round.id, *args])

    def calibrate(self, kind, day=None, shift="0", **more):
        """Enter the humidity comparison's (reconstructed) opening or closing calibration."""
        source = "2024-08-12" if kind == "opening" else "2025-01-31"
        values = [
            CalibratedValue(
                point=self.points[row["point"]],
                value=Decimal(row["value"]) + Decimal(shift),
                U=Decimal(row["U"]),
            )
            for row in humidity.rows(humidity.REFERENCE)
            if row["date"] == source
        ]
        access, day = self.reference.on(self.round), day or date.fromisoformat(source)
        return enter_calibration(access, self.artefact, kind, day, f"C-{kind}", values, **more)

    def entry(self, results, day=date(2024, 9, 10), **details):
        """`results` maps a nominal value to (error, U)."""
        reported = [
            ReportedResult(measurand=self.points[point], values=[Decimal(value)], U=Decimal(U))
            for point, (value, U) in results.items()
        ]
        return Entry(calibration_date=day, results=reported, **details)

    def submit(self, person, results=None, by=None, reason="", **details):
        entry = self.entry(results or {"10": ("0.20", "1.40"), "50": ("0.90", "2.00")}, **details)
        access = (by or person).on(self.round)
        return accept_submission(access, person.participation, entry, reason=reason)

    def circulate(self):
        """Alpha, Beta and Gamma report what the published codes 1, 2 and 3 did."""
        self.calibrate("opening")
        for code, person in enumerate(self.laboratories, start=1):
            rows = [row for row in humidity.rows(humidity.RESULTS) if row["lab"] == str(code)]
            results = {row["point"]: (row["value"], row["U"]) for row in rows}
            self.submit(person, results, day=date(2024, 8 + code, 10 + code))
        self.calibrate("closing")
        return self

    def draft(self):
        return issue_draft_report(self.evaluator.on(self.round))

    def final(self):
        return issue_final_report(self.staff)
