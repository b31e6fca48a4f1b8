"""A key comparison in two loops, walked under each disclosure.

The provider is the pilot, so the organiser takes part and its colleague is a plain member of the
pilot. The other participant links the loops, and corrects a result when asked to check it.
"""

from datetime import date
from decimal import Decimal

from django.db import transaction

from ilc.check_requests.actions import answer_check, ask_to_check
from ilc.circulation.loops import add_loop, change_loop, set_laboratories
from ilc.core.entry import Entry, ReportedResult
from ilc.enrolment.actions import accept_laboratory
from ilc.enrolment.disclosure.actions import choose_disclosure
from ilc.enrolment.pilot import appoint_pilot
from ilc.issuing import actions as reports
from ilc.models.rounds import Disclosure
from ilc.planning.actions import create_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.results.actions import accept_submission
from jobs.models import Job
from tests.access.measurands import is_of_points
from tests.access.rules import RULES, STAFF_ROLES
from tests.access.walk import Walk, routes
from tests.access.world import LABORATORIES, Play, World
from tests.cast import run_jobs

CODES = {"participant": "ZW57", "other_participant": "QW57", "leaver": "HW57"}
FIRST_DAY = (1, 14)
LOOPS = {"Northern": "SN-north", "Southern": "SN-south"}
# Each is met as the role that it names, since the ids in an address are the participant's.
READERS = {
    "participant": "participant",
    "colleague": "other_participant",
    "adviser": "adviser",
    "visitor": "visitor",
}


class KeyComparisonPlay(Play):
    name = "key comparison"

    def __init__(self, world):
        self.world, self.ids = world, dict(world.ids)
        self._plan_blocks()
        self.participations = {"colleague": appoint_pilot(self.staff, self.round.provider)}
        self._publish(measurand_id=self.measurand.id)
        for role in LABORATORIES:
            self.participations[role] = self._apply(role)
            accept_laboratory(self.staff, self.participations[role], CODES[role])
        # Three characters could turn up anywhere by chance.
        self.round.participations.filter(is_pilot=True).update(code="KW57")
        self.codes = CODES | {"colleague": "KW57"}
        for role, code in self.codes.items():
            world.note(f"{role}'s code", code, {*STAFF_ROLES, role}, Disclosure.values)
        self.ids["participation_id"] = self.participations["participant"].id
        self._plan_loops()
        self._circulate()
        run_jobs()

    @property
    def staff(self):
        return self.on("organiser")

    def _plan_blocks(self):
        organiser = self.world.people["organiser"]
        plan = {"title": "Gauge blocks", "identifier": "K", "description": "Simulated."}
        self.round = create_round(
            organiser.user, organiser.organisation, kind="sequential", disclosure="named", **plan
        )
        change_scoring(self.staff, method="least-squares-drift")
        self.artefact = save_item(
            self.staff, None, [{"name": "Length", "unit": "nm"}], name="Block"
        )
        self.measurand = self.round.measurands.get()

    def _plan_loops(self):
        add_loop(self.staff, "B")
        for loop, name, role in zip(
            self.round.loops.all(), LOOPS, ["participant", "leaver"], strict=True
        ):
            change_loop(self.staff, loop, name, {self.artefact: LOOPS[name]})
            members = [
                self.participations[each] for each in ("colleague", "other_participant", role)
            ]
            set_laboratories(self.staff, loop, members)

    def _secret(self, role, what, text, is_printed=False):
        """A named report prints it, and a laboratory's own copy of any report may."""
        printed_in = ["named", *((name, role) for name in Disclosure.values)]
        printed_in += Disclosure.values * is_printed
        return self.world.note(f"{role}'s {what}", text, {*STAFF_ROLES, role}, printed_in)

    def _measure(self, role, number, loop, day, value):
        result = ReportedResult(
            measurand=str(self.measurand.id),
            values=[Decimal(self._secret(role, f"result {value}", value))],
            U=Decimal(20),
        )
        # Every report counts the drift from the first date, which stands beside no code.
        day = self._secret(role, f"date {number}", date(2019, *day), is_printed=day == FIRST_DAY)
        access = self.staff if role == "colleague" else self.on(role)
        entry, own = Entry(calibration_date=day, results=[result]), self.participations[role]
        return accept_submission(access, own, entry, measurement=number, loop=loop)

    def _circulate(self):
        self._measure("colleague", 1, 0, FIRST_DAY, "511.317")
        self._measure("colleague", 2, 1, (1, 17), "731.593")
        self.ids["submission_id"] = self._measure("participant", 1, 0, (3, 11), "507.839").id
        self._measure("leaver", 1, 1, (3, 19), "719.461")
        self._measure("other_participant", 1, 0, (5, 13), "596.173")
        self._measure("other_participant", 2, 1, (7, 23), "704.947")
        self._measure("colleague", 3, 0, (10, 15), "468.251")
        self._measure("colleague", 4, 1, (10, 21), "687.683")
        evaluator = self.on("evaluator")
        check = ask_to_check(evaluator, self.participations["other_participant"])
        self._measure("other_participant", 1, 0, (5, 13), "496.371")
        why = self._secret("other_participant", "explanation", "misread dial")
        answer_check(self.on("other_participant"), check, "corrected", why)
        self.ids["check_id"] = ask_to_check(evaluator, self.participations["participant"]).id

    def issue(self, disclosure):
        """Narrow the disclosure and issue a final report. Only that one's files are made."""
        self.name = disclosure
        choose_disclosure(self.staff, disclosure)
        draft = reports.issue_draft_report(self.staff)
        Job.objects.filter(subject=str(draft.id)).delete()
        self.final = reports.issue_final_report(self.staff)
        self.ids["report_id"] = self.final.id
        run_jobs()


def _read(walk, stage, play, chosen, readers=READERS, ids=None):
    for route in chosen:
        if who := RULES[route.name].methods.get("GET"):
            for role, met_as in readers.items():
                walk.visit(stage, play, route, "GET", role, who[met_as], ids)


def walk_key_comparison():
    """Give the walk, its play, and the final report's snapshot under each disclosure."""
    world = World()
    play, walk, snapshots = KeyComparisonPlay(world), Walk(world), {}
    ours = [
        route
        for route in routes()
        if route.name in RULES and "round_id" in route.ids and not RULES[route.name].ids
        if set(route.ids) <= {*play.ids, "report_id"}
        if not is_of_points(route) or route.name.endswith((":loops", ":schedule"))
    ]
    # No page is expected where the round has no such thing.
    ours = [route for route in ours if not route.name.endswith(("submission-file", "api:schedule"))]
    of_reports = [route for route in ours if "report_id" in route.ids]
    shown = ("round", "plan", "announcement", "disclosure", "check-requests", "loops", "follow-up")
    of_round = [route for route in ours if route.name.partition(":")[2] in shown]
    # The widest disclosure shows no more than any other before a report.
    _read(walk, "before the draft", play, [route for route in ours if route not in of_reports])
    _read(walk, "before the draft", play, of_round, {"organiser": "organiser"})
    for route in (
        each for each in ours if "participation_id" in each.ids and each not in of_reports
    ):
        who = RULES[route.name].methods
        for method in (each for each in who if who[each]["organiser"] != who[each]["participant"]):
            walk.visit("as the pilot", play, route, method, "organiser", who[method]["organiser"])
    walk.read_mail()
    for disclosure in Disclosure.values:
        with transaction.atomic():
            play.issue(disclosure)
            snapshots[disclosure] = play.final.read()
            _read(walk, "final", play, of_reports + of_round)
            pilots = play.ids | {"participation_id": play.participations["colleague"].id}
            own = [route for route in of_reports if route.name.endswith(":individual-report")]
            _read(walk, "final", play, own, {"colleague": "participant"}, pilots)
            reports.set_public(play.staff, play.final, True)
            public = [route for route in of_reports if RULES[route.name].is_report]
            _read(walk, "public", play, public, {"visitor": "participant"})
            walk.read_mail()
            transaction.set_rollback(True)
    return walk, play, snapshots
