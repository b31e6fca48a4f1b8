"""A small round with assigned values, which tests move to the stage that they need."""

from decimal import Decimal

from ilc.evaluation.compute import evaluate

from ilc.core.entry import Entry, ReportedResult
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.evaluation.inputs import gather_inputs
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.results.actions import accept_submission
from tests.cast import Person, Scene
from tests.replay import built_once

NAMES = ["Alpha", "Beta", "Gamma", "Delta", "Epsilon", "Zeta", "Eta"]
# Simulated duplicates for samples A and B, with U and the method. The last laboratory is far off.
RESULTS = [
    ("8.52 8.56", "12.10 12.16", "0.20", "Oven"),
    ("8.61 8.59", "12.31 12.25", "0.30", "Oven"),
    ("8.44 8.50", "11.98 12.06", "0.25", "oven"),
    ("8.70 8.66", "12.40 12.34", "0.30", "Oven"),
    ("8.55 8.49", "12.19 12.21", "0.20", "Karl Fischer"),
    ("8.63 8.67", "12.22 12.30", "0.40", "Karl Fischer"),
    ("9.92 9.80", "13.60 13.74", "0.20", "Infrared balance"),
]


class ProficiencyScene(Scene):
    """A published round on the moisture of two samples, with its team and laboratories.

    `rule` goes to both measurands, and other keywords to the round's scoring.
    """

    @built_once
    def __init__(self, kind="simultaneous", laboratories=7, rule=None, publish=True, **scoring):
        self.organiser = Person("organiser", "First Provider", True, is_site_administrator=True)
        self.evaluator, self.adviser = Person("evaluator"), Person("adviser")
        self.reference = Person("reference", "Reference Laboratory")
        self.laboratories = [Person(n.lower(), f"{n} Laboratory") for n in NAMES[:laboratories]]
        self.alpha, self.beta = self.laboratories[:2]
        plan = {"title": "Moisture", "identifier": "M-1", "description": "A test round."}
        self.round = create_round(
            self.organiser.user, self.organiser.organisation, kind=kind, **plan
        )
        change_scoring(self.staff, **{"replicates": 2} | scoring)
        for name in ("Sample A", "Sample B"):
            row = {"name": "Moisture", "unit": "%"} | (rule or {})
            save_item(self.staff, None, [row], name=name)
        self.a, self.b = self.round.measurands
        if not publish:
            return
        publish_round(self.staff)
        for role in ("evaluator", "adviser", "reference"):
            person = getattr(self, role)
            invitation = invite(self.staff, person.user.email, role)
            accept_invitation(person.user, invitation, getattr(person, "organisation", None))
        for person in self.laboratories:
            person.participation = apply_to_round(person.user, self.round, person.organisation)
            accept_laboratory(self.staff, person.participation)
            person.participation.refresh_from_db()

    def report(self, person, a, b=None, U=None, method="", by=None, reason=""):
        """`a` and `b` are as "8.52 8.56" or "<10"."""
        measured = [
            ReportedResult(
                measurand=str(measurand.id),
                values=[Decimal(x) for x in text.lstrip("<>").split()],
                censored=text[0] if text[0] in "<>" else "",
                U=Decimal(U) if U else None,
                method=method,
            )
            for measurand, text in ((self.a, a), (self.b, b))
            if text
        ]
        access = (by or person).on(self.round)
        return accept_submission(
            access, person.participation, Entry(results=measured), reason=reason
        )

    def circulate(self):
        for person, row in zip(self.laboratories, RESULTS, strict=False):
            self.report(person, *row)
        return self

    def evaluated(self):
        self.round.refresh_from_db()
        return evaluate(gather_inputs(self.round))
