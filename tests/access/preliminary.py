"""A round that is still under way, in which each laboratory has had its preliminary report."""

from datetime import date
from decimal import Decimal

from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory
from ilc.planning.actions import create_round
from ilc.planning.items import save_item
from ilc.preliminary.actions import issue_preliminary_report
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from tests.access.measurands import is_of_measurands
from tests.access.rules import (
    RULES,
    STAFF,
    STAFF_AND_OWNER,
    STAFF_AND_PARTICIPANTS,
    STAFF_ROLES,
    methods,
    page,
)
from tests.access.world import Play
from tests.cast import run_jobs

RULES |= {
    "ilc:preliminary-reports": page(STAFF_AND_PARTICIPANTS),
    "ilc:issue-preliminary": page(STAFF),
    "ilc:preliminary-report": page(STAFF_AND_OWNER),
    "ilc:preliminary-pdf": page(STAFF_AND_OWNER),
    "ilc:take-back-preliminary": page(STAFF),
    "api:preliminary-reports": methods(get=STAFF_AND_PARTICIPANTS),
    "api:issue-preliminary": methods(post=STAFF),
    "api:preliminary-report": methods(get=STAFF_AND_OWNER),
    "api:preliminary-pdf": methods(get=STAFF_AND_OWNER),
    "api:take-back-preliminary": methods(post=STAFF),
}
FIGURES = {"participant": ("617.629", "0.5483"), "other_participant": ("685.213", "0.5637")}


class PreliminaryPlay(Play):
    """Only the participant has had its report, so the other must not learn the reference."""

    name = "preliminary"

    def __init__(self, world):
        self.world, self.ids = world, {**world.ids, "kind": "opening"}
        organiser = world.people["organiser"]
        plan = {"title": "The long round", "identifier": self.name, "description": "Simulated."}
        self.round = create_round(
            organiser.user, organiser.organisation, gives_preliminary=True, **plan
        )
        point = {"quantity": "Pressure", "nominal": Decimal(100), "unit": "kPa", "error_unit": "Pa"}
        self.artefact = save_item(self.on("organiser"), None, [point], name="Gauge")
        self.point = str(self.round.points.get().id)
        self._publish(point_id=self.point)
        value = self.note("reference", "631.947", {*STAFF_ROLES, "reference", "participant"})
        values = [CalibratedValue(point=self.point, value=Decimal(value), U=Decimal("0.041"))]
        self.ids["calibration_id"] = enter_calibration(
            self.on("reference"), self.artefact, "opening", date(1995, 1, 4), "C", values
        ).id
        self.participations = {role: self._report(n, role) for n, role in enumerate(FIGURES, 2)}
        own = self.participations["participant"]
        report = issue_preliminary_report(self.on("evaluator"), own)
        self.note("preliminary report", report.identifier, {*STAFF_ROLES, "participant"})
        self.ids |= {"participation_id": own.id, "preliminary_id": report.id}
        run_jobs()

    def _report(self, month, role):
        insiders, participation = {*STAFF_ROLES, role}, self._apply(role)
        code = self.note(f"{role}'s code", f"PX{month}9", insiders)
        accept_laboratory(self.on("organiser"), participation, code)
        value, U = (Decimal(self.note(f"{role}'s figure", x, insiders)) for x in FIGURES[role])
        day = self.note(f"{role}'s day", date(1995, month, 17), insiders)
        result = ReportedResult(measurand=self.point, values=[value], U=U)
        accept_submission(
            self.on(role), participation, Entry(calibration_date=day, results=[result])
        )
        return participation


def walk_with_preliminary_reports(walk, ruled, other):
    play, stage = PreliminaryPlay(walk.world), "after a preliminary report"
    own = [route for route in ruled if "preliminary" in route.name]
    walk.by_the_rules(stage, play, own)
    walk.with_other_methods(stage, play, own)
    foreign = play.ids | {"round_id": other.round.id}
    walk.with_foreign_ids(stage, play, foreign, [route for route in own if len(route.ids) > 1])
    reached = [
        route
        for route in ruled
        if "round_id" in route.ids and set(route.ids) <= set(play.ids) and route not in own
        if not (is_of_measurands(route) or RULES[route.name].ids or "calendar" in route.name)
    ]
    for route in (each for each in reached if "GET" in RULES[each.name].methods):
        for role in ("participant", "other_participant", "adviser"):
            walk.visit(stage, play, route, "GET", role, RULES[route.name].methods["GET"][role])
    showing = {"api:invitations", "api:participations", "api:audit", "api:submissions"}
    of_staff = [route for route in ruled if route.name in showing]
    walk.for_what_they_can_fetch(stage, play, of_staff, ["organiser"])
