"""A site full of simulated secrets, each noted with who may know it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.test import Client

from accounts.first_account import setup_link
from accounts.logo import set_logo
from accounts.models import FailedMail, Membership, RememberedColumn
from accounts.organisations import invite_member
from accounts.tokens import issue_token
from documents.models import StoredFile
from ilc.certificates.actions import review_certificate, upload_certificate
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory, apply_to_round, withdraw_laboratory
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.issuing import actions as reports
from ilc.issuing.amendments import open_amendment
from ilc.models.rounds import Disclosure
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from ilc.results.pending import hold_file
from jobs.models import Job
from tests.access import (
    budgets,
    cases,
    circulation,
    curves,
    customers,
    disclosure,
    drift,
    editions,
    ewv,
    follow_up,
    moisture,
    orders,
    quick,
    record,
    round_documents,
    stock,
    writing,
)
from tests.access.rules import ACCOUNTS, ROUND_ROLES, STAFF_ROLES
from tests.cast import Person, run_jobs
from tests.certificates import dcc, printed_pdf
from tests.documents.samples import picture

# The leaver withdraws, and walks no route.
LABORATORIES = {"participant": "Alpha", "other_participant": "Beta", "leaver": "Gamma"}


@dataclass(frozen=True)
class Secret:
    what: str
    text: str
    known_to: frozenset
    printed_in: frozenset  # the rounds whose issued reports may hold it


class World:
    def __init__(self):
        self.secrets = []
        setup_token = setup_link().split("/")[-2]
        organisations = {role: f"{name} Metrology" for role, name in LABORATORIES.items()} | {
            "organiser": "First Provider",
            "other_organiser": "Second Provider",
            "reference": "Reference Institute",
            "applicant": "Delta Metrology",
        }
        self.people = {
            role: Person(
                f"{LABORATORIES.get(role, role)}-desk".lower(),
                organisations.get(role, ""),
                is_provider=role.endswith("organiser"),
                is_site_administrator=role == "administrator",
            )
            for role in sorted(ACCOUNTS | set(LABORATORIES))
        }
        self.sessions, self.tokens = {}, {}
        for role, person in self.people.items():
            client = Client()
            client.force_login(person.user)
            self.sessions[role] = client.cookies[settings.SESSION_COOKIE_NAME].value
            self.tokens[role] = issue_token(person.user, "walk")
        organiser, colleague = self.people["organiser"], self.people["colleague"]
        Membership.objects.create(organisation=organiser.organisation, user=colleague.user)
        set_logo(organiser.user, organiser.organisation, picture())
        invitation = invite_member(
            organiser.user, organiser.organisation, self.people["stranger"].user.email, False
        )
        self.note("a member's invitation", invitation.token, {"organiser", "stranger"})
        title = self.note("a failed message's subject", "Undeliverable news", {"organiser"})
        failed = Job.objects.create(
            kind="accounts.send_mail",
            attempts=1,
            payload={"title": title, "body": ""},
            subject=organiser.user.email,
        )
        FailedMail.objects.create(job=failed, organisation=organiser.organisation, cause="deferred")
        header = self.note("a remembered header", "Kalibrointitulos", {"organiser", "colleague"})
        column = RememberedColumn.objects.create(
            organisation=organiser.organisation,
            kind="curve",
            key=header.lower(),
            role="y",
            table="Points of a calibration curve",
            header=header,
            meaning="Reading y",
            saved_by=organiser.user,
        )
        self.ids = {
            "column_id": column.id,
            "job_id": failed.id,
            "setup_token": setup_token,
            "page_name": "tutorial",
            "picture_name": "evaluation",
            "member_token": invitation.token,
            "member_invitation_id": invitation.id,
            "organisation_id": organiser.organisation.id,
            "user_id": colleague.user.id,
            "token_id": self.people["participant"].user.api_tokens.get().id,
            **dict.fromkeys(["key", "uidb36", "rest"], "wrong"),
        }
        self._note_identities()
        self.unpublished = self._plan("organiser", "Plans for autumn")
        self._plan("other_organiser", "Plans for winter")
        stock.furnish(self)

    def note(self, what, text, known_to, printed_in=()):
        self.secrets.append(Secret(what, str(text), frozenset(known_to), frozenset(printed_in)))
        return text

    def _note_identities(self):
        for role in [*LABORATORIES, "applicant"]:
            person, insiders = self.people[role], {*STAFF_ROLES, role}
            # The administrator keeps the list of organisations. Reports list their laboratories.
            listed = (
                ["dated", "plain", "simultaneous", "sequential", *Disclosure.values]
                if role in LABORATORIES
                else []
            )
            organisation, keepers = person.organisation, insiders | {"administrator"}
            self.note(f"{role}'s name", organisation.name, keepers, listed)
            self.note(f"{role}'s organisation id", organisation.id, keepers)
            self.note(f"{role}'s address", person.user.email, insiders)

    def _plan(self, role, title):
        person = self.people[role]
        self.note("an unpublished title", title, {role})
        return create_round(person.user, person.organisation, title=title, identifier=title[-6:])


class Play:
    """A round whose results are all in. `lead` starts each of its figures, to set them apart."""

    def __init__(self, world, name, method, lead):
        self.world, self.name, self.lead = world, name, lead
        self.is_dated = method == "linear"
        self.ids = {**world.ids, "kind": "opening"}
        self._plan(method)
        self._calibrate("opening", date(2021, 1, 4), "31.947")
        self.participations = {}
        # Codes run against the order of names and of enrolment.
        for role, code in zip(LABORATORIES, ["ZX", "QX", "HX"], strict=True):
            self.participations[role] = self._apply(role)
            accept_laboratory(self.on("organiser"), self.participations[role], f"{code}{lead}7")
            self.note(f"{role}'s code", f"{code}{lead}7", {*STAFF_ROLES, role}, printed=True)
        self._apply("applicant")
        self._enrich("enrolled")
        self._submit("other_participant", date(2021, 3, 10 + lead), "85.213", "0.1637")
        self._submit("participant", date(2021, 9, 10 + lead), "17.629", "0.1483")
        reason = self.words("leaver's reason", {*STAFF_ROLES, "leaver"})
        withdraw_laboratory(self.on("leaver"), self.participations["leaver"], reason)
        self._calibrate("closing", date(2021, 12, 20), "68.311")
        self._enrich("measured")
        conclusions = self.words("conclusions", STAFF_ROLES, printed=True)
        reports.save_texts(self.on("evaluator"), conclusions=conclusions)
        run_jobs()
        self._note_scores()

    def _enrich(self, moment):
        for subject in (
            circulation,
            disclosure,
            drift,
            follow_up,
            record,
            budgets,
            moisture,
            ewv,
            curves,
            editions,
            quick,
        ):
            subject.enrich(self, moment)
        orders.enrich(self, moment)
        cases.enrich(self, moment)
        round_documents.enrich(self, moment)
        customers.enrich(self, moment)
        writing.enrich(self, moment)

    def on(self, role):
        return self.world.people[role].on(self.round)

    def note(self, what, text, known_to, printed=False):
        return self.world.note(f"{what} ({self.name})", text, known_to, [self.name] * printed)

    def words(self, what, known_to, printed=False):
        return self.note(what, f"secret{len(self.world.secrets):03}", known_to, printed)

    def _plan(self, method):
        organiser = self.world.people["organiser"]
        self.round = create_round(
            organiser.user,
            organiser.organisation,
            title=f"The {self.name} round",
            identifier=self.name,
            description="Simulated.",
            method=method,
            instructions=self.words("instructions", ROUND_ROLES, printed=True),
            advisory_group=self.words("advisory group", ROUND_ROLES, printed=True),
        )
        staff = self.on("organiser")
        point = {"quantity": "Pressure", "nominal": Decimal(100), "unit": "kPa", "error_unit": "Pa"}
        serial = self.words("serial number", ROUND_ROLES, printed=True)
        self.artefact = save_item(staff, None, [point], name="Gauge", serial_numbers=serial)
        self.point = str(self.round.points.get().id)
        self._publish(point_id=self.point)

    def _publish(self, **ids):
        staff = self.on("organiser")
        publish_round(staff)
        for role in ("evaluator", "adviser", "reference"):
            person = self.world.people[role]
            invitation = invite(staff, person.user.email, role)
            accept_invitation(person.user, invitation, getattr(person, "organisation", None))
        invitation = invite(staff, self.world.people["stranger"].user.email, "adviser")
        self.ids |= {
            "round_id": self.round.id,
            "artefact_id": self.artefact.id,
            **ids,
            "appointment_id": self.round.appointments.get(role="adviser").id,
            "invitation_id": invitation.id,
            "token": self.note("an invitation", invitation.token, {"organiser", "stranger"}),
        }

    def _apply(self, role):
        person, insiders = self.world.people[role], {*STAFF_ROLES, role}
        message = self.words(f"{role}'s application", insiders)
        participation = apply_to_round(person.user, self.round, person.organisation, message)
        self.note(f"{role}'s participation id", participation.id, insiders)
        return participation

    def _calibrate(self, kind, day, digits):
        insiders = {*STAFF_ROLES, "reference"}
        value = self.note(f"{kind} value", f"{self.lead}{digits}", insiders, printed=True)
        certificate = self.words(f"{kind} certificate", insiders, printed=True)
        values = [CalibratedValue(point=self.point, value=Decimal(value), U=Decimal("0.0417"))]
        self.ids["calibration_id"] = enter_calibration(
            self.on("reference"), self.artefact, kind, day, certificate, values
        ).id

    def _submit(self, role, day, digits, U):
        insiders, participation = {*STAFF_ROLES, role}, self.participations[role]

        def words(what, known_to=insiders):
            return self.words(f"{role}'s {what}", known_to)

        def figure(what, text, printed=not self.is_dated):
            return Decimal(self.note(f"{role}'s {what}", text, insiders, printed))

        result = ReportedResult(
            measurand=self.point,
            values=[figure("result", f"{self.lead}{digits}")],
            U=figure("U", f"{U}{self.lead}"),
            mean=figure("mean", f"10{self.lead}.{U[2:]}", printed=False),
            sensor=words("sensor"),
        )
        texts = ["comments", "contact_name", "reference_equipment", "traceability"]
        entry = Entry(
            calibration_date=self.note(f"{role}'s date", day, insiders),
            results=[result],
            **{name: words(name) for name in texts},
        )
        table = f"Nominal value;Error;Uncertainty\n100;{result.value};{result.U}\n".encode()
        file = StoredFile.keep(table, words("file name") + ".csv")
        submission = accept_submission(self.on(role), participation, entry, "file", file)
        self.note(f"{role}'s submission id", submission.id, insiders)
        self.note(f"{role}'s receipt", submission.receipt_number, insiders)
        printed = upload_certificate(self.on(role), participation, printed_pdf(), "simulated.pdf")
        self.ids["pdf_id"] = printed.id
        certificate = dcc(
            "100", str(result.value), str(result.U), r"\kilo\pascal", serial=words("item")
        )
        name = words("certificate's name") + ".xml"
        self.ids["event_id"] = upload_certificate(
            self.on(role), participation, certificate, name
        ).id
        review_certificate(self.on("evaluator"), participation, "queried", words("query"))
        if role == "participant":
            unconfirmed = words("unconfirmed file", {role}) + ".csv"
            held = hold_file(self.on(role), participation, table, unconfirmed)
            self.ids |= {"participation_id": participation.id, "submission_id": submission.id}
            self.ids |= {"pending_id": held.id, "upload_id": held.id}

    def _note_scores(self):
        """Note how each figure begins, so that it is found however it is rounded."""
        [point] = self.round.evaluations.last().snapshot().points
        self.note("reference value", str(point.intervals[0].value)[:6], STAFF_ROLES, printed=True)
        for score in point.scores:
            role = next(r for r, each in self.participations.items() if each.code == score.code)
            self.note(f"{role}'s En", f"{abs(score.En):.6f}"[:-5], STAFF_ROLES, printed=True)
            if self.is_dated:
                # It tells the date, so the report shows it to that laboratory alone.
                text, known_to = str(score.reference)[:6], STAFF_ROLES
                self.world.note(f"{role}'s own reference", text, known_to, [(self.name, role)])

    def issue_draft(self):
        evaluator = self.on("evaluator")
        self.ids["report_id"] = reports.issue_draft_report(evaluator).id
        for role in ("other_participant", "participant"):
            insiders = {*STAFF_ROLES, role}
            text = self.words(f"{role}'s comment", insiders)
            comment = reports.comment_on_draft(self.on(role), self.participations[role], text)
            reports.answer_comment(evaluator, comment, self.words(f"answer to {role}", insiders))
        self.ids["comment_id"] = comment.id
        reports.save_texts(evaluator, summary=self.words("next summary", STAFF_ROLES))
        run_jobs()
        self._enrich("drafted")

    def publish_final(self):
        reports.save_texts(self.on("evaluator"), summary="")
        final = reports.issue_final_report(self.on("organiser"))
        reports.set_public(self.on("organiser"), final, True)
        self.draft_id, self.ids["report_id"] = self.ids["report_id"], final.id
        run_jobs()
        self._enrich("final")

    def open_amendment(self):
        """Until it is issued, what an amendment says and corrects is the staff's alone."""
        open_amendment(self.on("organiser"), self.words("reason for amending", STAFF_ROLES))
        reports.save_texts(self.on("evaluator"), summary=self.words("new summary", STAFF_ROLES))
