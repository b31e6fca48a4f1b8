"""A simultaneous and a sequential round for the walk, with secrets of their own."""

from datetime import date
from decimal import Decimal

from documents.models import StoredFile
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import Given
from ilc.core.inputs import StudiedItem, Study
from ilc.enrolment.actions import accept_laboratory
from ilc.evaluation.method_choice.actions import change_rule, leave_out
from ilc.follow_up.files import pdf_of
from ilc.issuing.section_actions import add_section
from ilc.planning.actions import create_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.results.actions import accept_submission
from ilc.results.pending import hold_file
from ilc.studies.actions import save_studies
from tests.access import circulation, deciding, disclosure, given_and_studies, planning, writing  # noqa: F401
from tests.access.cases import write_message
from tests.access.round_documents import furnish
from tests.access.rules import ROUND_ROLES, STAFF_ROLES
from tests.access.world import LABORATORIES, Play
from tests.cast import run_jobs

_WITH_POINTS = (
    "certificates",
    "circulation",
    "evaluation.drift",
    "references.calibrations",
    "references.replacements",
)
_WITH_MEASURANDS = (
    "evaluation.method_choice",
    "planning.item_",
    "references.given",
    "results.measured",
    "studies",
)


def is_of_measurands(route):
    subject = route.module.removeprefix("ilc.")
    if "artefact" in route.name or "points" in route.name:
        return False
    return subject.startswith(_WITH_MEASURANDS) or "measurand_id" in route.ids


def is_of_points(route):
    by_name = any(word in route.name for word in ("artefact", "point"))
    subject = route.module.removeprefix("ilc.")
    return by_name or {"point_id", "stop_id"} & set(route.ids) or subject.startswith(_WITH_POINTS)


class SimultaneousPlay(Play):
    name, lead, year, is_dated = "simultaneous", 2, 2022, False
    scoring, sigma = (("method", "mean"), ("sigma_rule", "fixed")), Decimal(9)

    def __init__(self, world):
        self.world, lead = world, self.lead
        self.ids = {**world.ids, "kind": "homogeneity"}
        self._plan_items()
        self.participations = {}
        for role, letters in zip(LABORATORIES, ["ZY", "QY", "HY"], strict=True):
            self.participations[role], code = self._apply(role), f"{letters}{lead}7"
            accept_laboratory(self.on("organiser"), self.participations[role], code)
            self.note(f"{role}'s code", code, {*STAFF_ROLES, role}, printed=True)
        self._enrich("enrolled")
        self._report("other_participant", f"{lead}85.213", f"{lead}85.977", f"0.1637{lead}")
        self._report("participant", f"{lead}17.629", f"{lead}17.191", f"0.1483{lead}")
        self._report("leaver", f"{lead}63.377", f"{lead}63.583", f"0.1739{lead}")
        self._give()
        disclosure.enrich(self, "measured")
        self._decide()
        run_jobs()

    def _enrich(self, moment):
        disclosure.enrich(self, moment)
        if moment == "enrolled":
            write_message(self)
            furnish(self)
            self.ids["section_id"] = add_section(self.on("organiser"), "Own", "Simulated.").id
        if moment == "drafted":
            pdf_of(
                self.participations["participant"].individual_reports.last(), "individual_report"
            )

    def _plan_items(self):
        organiser = self.world.people["organiser"]
        self.round = create_round(
            organiser.user,
            organiser.organisation,
            kind=self.name,
            title=f"The {self.name} round",
            identifier=self.name,
            description="Simulated.",
            instructions=self.words("instructions", ROUND_ROLES, printed=True),
        )
        staff = self.on("organiser")
        change_scoring(staff, replicates=2, **dict(self.scoring))
        lead = {"name": "Lead", "unit": "mg/kg", "sigma": self.sigma}
        self.artefact = save_item(staff, None, [lead], name="Soil")
        self.measurand = self.round.measurands.get()
        self._publish(measurand_id=self.measurand.id)

    def _report(self, role, first, second, U):
        insiders, participation = {*STAFF_ROLES, role}, self.participations[role]

        def figure(what, text):
            return Decimal(self.note(f"{role}'s {what}", text, insiders, printed=True))

        measured = ReportedResult(
            measurand=str(self.measurand.id),
            values=[figure("first replicate", first), figure("second replicate", second)],
            U=figure("U", U),
            # Nobody else uses it, so it would tell the code.
            method=self.words(f"{role}'s method", insiders),
        )
        entry = Entry(
            calibration_date=self.note(
                f"{role}'s day", date(self.year, 5, int(first[1:3]) % 28), insiders
            ),
            comments=self.words(f"{role}'s comments", insiders),
            results=[measured],
        )
        table = f"Measurand;Result\nLead;{first}\n".encode()
        file = StoredFile.keep(table, self.words(f"{role}'s file name", insiders) + ".csv")
        submission = accept_submission(self.on(role), participation, entry, "file", file)
        self.note(f"{role}'s submission id", submission.id, insiders)
        if role == "participant":
            held = hold_file(self.on(role), participation, table, "held.csv")
            self.ids |= {"participation_id": participation.id, "submission_id": submission.id}
            self.ids |= {"pending_id": held.id, "upload_id": held.id}

    def _give_value(self, role, kind, value, insiders):
        entered = Given(
            kind=kind,
            value=Decimal(self.note(f"{kind} value", value, insiders, printed=True)),
            U=Decimal(3),
            certificate=self.words(f"{kind} certificate", insiders, printed=True),
        )
        [stored] = give_values(self.on(role), [Change(str(self.measurand.id), kind, entered)])
        self.ids["given_id"] = stored.id

    def _give(self):
        id = str(self.measurand.id)
        self._give_value("organiser", "certified", "243.8461", STAFF_ROLES)
        self._give_value("reference", "opening", "246.3179", {*STAFF_ROLES, "reference"})
        portion = Decimal(self.note("a portion", "249.7153", STAFF_ROLES, printed=True))
        study = Study(
            kind="homogeneity",
            items=[StudiedItem(name=str(n), values=[portion, Decimal(249 + n)]) for n in range(3)],
            note=self.words("study's note", STAFF_ROLES, printed=True),
        )
        [saved] = save_studies(self.on("evaluator"), [Change(id, "homogeneity", study)])
        self.ids["study_id"] = saved.id

    def _decide(self):
        evaluator = self.on("evaluator")
        reason = self.words("reason for the rule", STAFF_ROLES, printed=True)
        sigma = Decimal(self.note("new σ_pt", "7.3917", STAFF_ROLES, printed=True))
        change_rule(evaluator, self.measurand, reason, method="certified", sigma=sigma)
        reason = self.words("reason for leaving out", STAFF_ROLES, printed=True)
        leave_out(evaluator, self.measurand, self.participations["leaver"], reason)


class SequentialPlay(SimultaneousPlay):
    """A key comparison. Its schedule would tie a day of measuring to a laboratory."""

    # The lead also picks the schedule's two years, which no other round may share.
    name, lead, year = "sequential", 1, 2023
    scoring, sigma = (), None

    def _enrich(self, moment):
        circulation.enrich(self, moment)
        super()._enrich(moment)

    def _give(self):
        insiders = {*STAFF_ROLES, "reference"}
        for kind, value in [("opening", "146.3179"), ("closing", "147.5261")]:
            self._give_value("reference", kind, value, insiders)

    def _decide(self):
        """The announced weighted mean stands. Note how it begins, however it is rounded."""
        run_jobs()
        [measurand] = self.round.evaluations.last().snapshot().measurands
        self.note("weighted mean", str(measurand.assigned.value)[:5], STAFF_ROLES, printed=True)
