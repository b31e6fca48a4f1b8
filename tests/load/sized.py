"""A simulated round that has more of everything the greater its size."""

from datetime import date, timedelta
from decimal import Decimal

from accounts.organisations import create_account
from documents.attachments import Attachment
from documents.models import StoredFile
from ilc.annexes.actions import add_annex
from ilc.certificates.actions import review_certificate, upload_certificate
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.blocked import block_dates
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue, Given
from ilc.core.inputs import StudiedItem, Study
from ilc.enrolment.actions import accept_laboratory, apply_to_round, withdraw_laboratory
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.evaluation.method_choice.actions import leave_out
from ilc.feedback.actions import give_feedback
from ilc.follow_up.cmc import state_cmc
from ilc.follow_up.notes import save_note
from ilc.issuing import actions as reports
from ilc.issuing.section_actions import add_section
from ilc.messages.actions import send_message
from ilc.models.circulation import Stop
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.calibrations.actions import enter_calibration
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.results.actions import accept_submission
from ilc.results.pending import hold_file
from ilc.round_documents.attachments import ask_for_attachment, send_attachments
from ilc.round_documents.documents import add_document
from ilc.studies.actions import save_studies
from jobs.models import Job
from tests.cast import Person, run_jobs
from tests.certificates import dcc, printed_pdf
from tests.documents.samples import picture

START = date(2021, 1, 4)


def evaluate_and_render():
    Job.objects.filter(kind="accounts.send_mail").delete()
    run_jobs()


class SizedRound:
    """`ids` are for the addresses, and those of a laboratory are the participant's."""

    def __init__(self, kind, size):
        self.name, self.size, self.ids = f"{kind}-{size}", size, {"kind": "opening"}
        self.people = {
            "organiser": self._person("organiser", is_provider=True),
            "reference": self._person("reference"),
            "evaluator": Person(f"{self.name}-evaluator"),
            "adviser": Person(f"{self.name}-adviser"),
        }
        self._plan(kind)
        self._enrol()
        if not self.round.is_simultaneous:
            self._schedule()
        for leaver in self.leavers:
            withdraw_laboratory(self.staff, leaver, "No time.")
        if not self.round.is_simultaneous:
            self._circulate()
        if not self.round.reports_errors:
            self._give_and_study()
        else:
            self._calibrate("opening", START)
        for number, person in enumerate(self.laboratories):
            self._report(number, person)
        table = b"Nominal value;Error;Uncertainty\n0;0.1;0.2\n"
        held = hold_file(self.on("participant"), self.own, table, "held.csv")
        self.ids |= {"pending_id": held.id, "upload_id": held.id}
        if not self.round.reports_errors:
            for measurand in self.round.measurands:
                leave_out(self.staff, measurand, self.own, "A slip.")
        evaluate_and_render()

    def on(self, role):
        return self.people[role].on(self.round)

    def _person(self, name, **more):
        return Person(f"{self.name}-{name}", f"Institute {self.name} {name}", **more)

    def _plan(self, kind):
        organiser, many = self.people["organiser"], range(self.size + 1)
        plan = {"title": self.name, "identifier": self.name, "description": "Simulated."}
        self.round = create_round(organiser.user, organiser.organisation, kind=kind, **plan)
        self.staff = self.on("organiser")
        if not self.round.reports_errors:
            change_scoring(self.staff, method="mean", replicates=2, sigma_rule="fixed")
        for number in many:
            if not self.round.reports_errors:
                rows = [{"name": f"Element {n}", "unit": "g", "sigma": Decimal(1)} for n in many]
                artefact = save_item(self.staff, None, rows, name=f"Item {number}")
            else:
                rows = [{"quantity": "Pressure", "nominal": Decimal(n), "unit": "Pa"} for n in many]
                artefact = save_item(self.staff, None, rows, name=f"Gauge {number}")
        publish_round(self.staff)
        self.ids |= {"round_id": self.round.id, "artefact_id": artefact.id}
        if not self.round.reports_errors:
            self.ids["measurand_id"] = self.round.measurands[0].id
        else:
            self.ids["point_id"] = self.round.points[0].id

    def _enrol(self):
        for role in ("evaluator", "adviser", "reference"):
            person = self.people[role]
            invitation = invite(self.staff, person.user.email, role)
            accept_invitation(person.user, invitation, getattr(person, "organisation", None))
        self.laboratories = [self._apply(f"laboratory{n}") for n in range(2 + 2 * self.size)]
        for person in self.laboratories:
            accept_laboratory(self.staff, person.participation)
        self.leavers = []
        for number in range(self.size):
            self._apply(f"applicant{number}")
            self.leavers.append(self._apply(f"leaver{number}").participation)
            accept_laboratory(self.staff, self.leavers[-1])
            for role in ("evaluator", "adviser"):
                user = create_account(f"{self.name}-{role}{number}@example.org", role, None)
                accept_invitation(user, invite(self.staff, user.email, role), None)
            for role in ("participant", "adviser"):
                invite(self.staff, f"invited-{role}{number}@example.org", role)
        self.people["participant"] = participant = self.laboratories[0]
        self.own = participant.participation
        self.ids |= {
            "participation_id": self.own.id,
            "organisation_id": participant.organisation.id,
            "appointment_id": self.round.appointments.first().id,
        }

    def _apply(self, name):
        person = self._person(name)
        person.participation = apply_to_round(person.user, self.round, person.organisation)
        return person

    def _schedule(self):
        for person in self.laboratories:
            block_dates(self.staff, person.participation, START - timedelta(days=9))
        propose_schedule(self.staff, start=START)
        announce_schedule(self.staff)

    def _circulate(self):
        """The parcel gets as far as half of the laboratories."""
        stops = list(Stop.objects.filter(schedule__round=self.round, is_dropped=False))
        for stop in stops[: len(stops) // 2 + 1]:
            record_receipt(self.staff, stop, stop.start, "packaging_damaged", "A dent.")
            record_dispatch(self.staff, stop, stop.end, "Carrier", "1")
        self.ids["stop_id"] = self.own.stops.get().id

    def _calibrate(self, kind, day):
        for artefact in self.round.artefacts.all():
            values = [
                CalibratedValue(point=str(point.id), value=Decimal(10), U=Decimal("0.1"))
                for point in artefact.points.all()
            ]
            entered = enter_calibration(self.on("reference"), artefact, kind, day, "C-1", values)
        self.ids["calibration_id"] = entered.id

    def _give_and_study(self):
        ids = [str(measurand.id) for measurand in self.round.measurands]
        items = [StudiedItem(name=str(n), values=[Decimal(10), Decimal(9 + n)]) for n in range(3)]
        for kind in ("certified", "opening"):
            given = Given(kind=kind, value=Decimal(10), U=Decimal(1), certificate="C-1")
            stored = give_values(self.staff, [Change(id, kind, given) for id in ids])
        study = Study(kind="homogeneity", items=items)
        saved = save_studies(self.staff, [Change(id, "homogeneity", study) for id in ids])
        self.ids |= {"given_id": stored[0].id, "study_id": saved[0].id}

    def _report(self, number, person):
        """The participant's decimal mark slips, so that it has hints and a corrective action."""
        access, participation = person.on(self.round), person.participation
        value, U = 10 + Decimal(number) / 10 if number else Decimal(100), Decimal(2)
        points = [str(point.id) for point in self.round.points]
        entry = Entry(
            calibration_date=START + timedelta(days=14 + 9 * number),
            results=[ReportedResult(measurand=point, values=[value], U=U) for point in points]
            or [
                ReportedResult(
                    measurand=str(each.id), values=[value, value + 1], U=U, method="Oven"
                )
                for each in self.round.measurands
            ],
        )
        for _version in range(self.size):
            file = StoredFile.keep(b"Simulated", "results.csv")
            submission = accept_submission(access, participation, entry, "file", file)
            if points:
                if "pdf_id" not in self.ids:
                    printed = upload_certificate(access, participation, printed_pdf(), "a.pdf")
                    self.ids["pdf_id"] = printed.id
                certificate = dcc("0", "10", "2", r"\pascal")
                event = upload_certificate(access, participation, certificate, "certificate.xml")
                review_certificate(self.on("evaluator"), participation, "queried", "Why?")
                self.ids.setdefault("event_id", event.id)
        if points:
            state_cmc(access, participation, dict.fromkeys(points, U))
        self.ids.setdefault("submission_id", submission.id)
        message = send_message(access, "A question", "Why?", files=[Attachment(b"1", "a.txt")])
        send_message(self.staff, "An answer", "Because.", answers=message.id)
        self.ids.setdefault("message_id", message.id)
        self.ids.setdefault("attachment_id", message.files.get().id)
        self._add_files(number, access, participation)

    def _add_files(self, number, access, participation):
        file = Attachment(picture((60, 20 + number), format="PDF"), "a.pdf")
        version = add_document(self.staff, f"Part {number}", file)
        asked = ask_for_attachment(self.staff, f"Part {number}")
        [sent] = send_attachments(access, asked, participation, [file])
        self.ids.setdefault("section_id", add_section(self.staff, f"Part {number}", "Text.").id)
        if number < 2 * self.size:
            self.ids.setdefault(
                "annex_id", add_annex(self.staff, Attachment(picture((9, 9 + number)), "a.png")).id
            )
        ids = {"document_id": version.document_id, "version_id": version.id, "annex_number": 1}
        for name, id in (ids | {"asked_id": asked.id, "sent_id": sent.id}).items():
            self.ids.setdefault(name, id)

    def issue_draft(self):
        if self.round.reports_errors:
            self._calibrate("closing", date(2021, 12, 20))
        for number in range(self.size):
            reports.save_texts(self.staff, summary=f"Draft {number}.")
            self.ids["report_id"] = reports.issue_draft_report(self.staff).id
        for number, person in enumerate(self.laboratories * self.size):
            access, own = person.on(self.round), person.participation
            answered = reports.comment_on_draft(access, own, f"Is {number} right?")
            reports.answer_comment(self.staff, answered, "It is.")
            self.ids["comment_id"] = reports.comment_on_draft(access, own, f"And {number}?").id
        evaluate_and_render()

    def issue_final(self):
        final = reports.issue_final_report(self.staff)
        reports.set_public(self.staff, final, True)
        self.ids["report_id"] = final.id
        for person in self.laboratories:
            give_feedback(person.on(self.round), person.participation, "Good.", overall=5)
        for version in range(self.size):
            save_note(self.on("participant"), self.own, cause=f"Cause {version}")
        evaluate_and_render()
