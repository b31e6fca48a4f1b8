"""The finished round: the results of ILC Humidity 2024:1, by Swedish Metrology and Quality AB."""

import random
from datetime import date, timedelta
from decimal import Decimal
from importlib.resources import files

from django.utils import timezone

from accounts.logo import set_accreditation
from documents.attachments import Attachment
from documents.blocks import Bullets, Document, Section, numbered
from documents.pdf import render_pdf
from documents.tables import Book, read_book
from ilc.annexes.actions import add_annex
from ilc.circulation.actions import announce_schedule, change_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.issuing import actions as reports
from ilc.issuing.section_actions import add_section
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from ilc.results.input_tables import read_reference, read_results
from ilc.rounds.access import Access, access_in
from ringtrial.demo.cast import Cast, appoint_team, enrol

_OPENED, _CLOSED = date(2024, 8, 12), date(2025, 1, 31)
CMC = {"10": "0.4", "15": "0.4", "30": "0.5", "50": "0.5", "80": "0.8"}


def _book(name: str) -> Book:
    return read_book((files("ringtrial.demo") / "humidity-2024" / name).read_bytes(), name)


def _plan(cast: Cast) -> Round:
    round = create_round(
        cast.organiser.user,
        cast.organiser.organisation,
        title="Relative humidity 2024",
        identifier="HUM-2024-1",
        description=(
            "Calibration laboratories compare their calibrations of one hygrometer from 10 %RH to "
            "80 %RH. The round lets each laboratory check its stated uncertainty against an "
            "independent reference, and show the outcome to its accreditation body."
        ),
        conditions="All points at an air temperature of 23 °C.",
        instructions=(
            "Calibrate the hygrometer by your usual procedure, without adjusting it. Report the "
            "error and its expanded uncertainty at each point that you can realise, then send "
            "the parcel on."
        ),
        advisory_group="The demo's adviser and its reference laboratory.",
        data_note=(
            "The participants' results are real, from the report on ILC Humidity 2024:1 by Swedish "
            "Metrology and Quality AB. Its reference calibrations were not published: those here "
            "are reconstructed to give the published reference values. Nor were the participants' "
            "dates, which are simulated. All names, countries, certificate numbers and texts are "
            "the demo's own, and no real laboratory is tied to a code."
        ),
        time_zone="Europe/Stockholm",
        circulation_start=date(2024, 8, 19),
        circulation_end=date(2025, 1, 24),
    )
    points = [
        {
            "quantity": "Relative humidity",
            "nominal": Decimal(n),
            "unit": "%RH",
            "U_ceiling": Decimal(2),
        }
        for n in CMC
    ]
    access = cast.organiser.on(round)
    details = {"name": "Hygrometer", "make": "Testo", "model": "440", "serial_numbers": "DEMO-0001"}
    save_item(access, None, points, **details)
    publish_round(access)
    appoint_team(cast, round)
    return round


def _calibrate(cast: Cast, round: Round, kind: str, day: date) -> None:
    points = {str(point.nominal): str(point.id) for point in round.points}
    values = [
        CalibratedValue(
            point=points[r.point], value=r.value, U=r.U, k=r.k, cmc=Decimal(CMC[r.point])
        )
        for r in read_reference(_book("reference.csv")).rows
        if r.day == day
    ]
    artefact = round.artefacts.get()
    enter_calibration(cast.reference.on(round), artefact, kind, day, f"DEMO-{day:%y%m%d}", values)


def _day_of(turn: int) -> date:
    return date(2024, 8, 21) + timedelta(days=14 * turn)


def _travel(access: Access, participations: list[Participation]) -> None:
    """Record a simulated journey that agrees with the dates of the results and calibrations."""
    propose_schedule(access, start=_OPENED)
    opening, *visits, closing = access.round.schedule.stops.all()
    visits.sort(key=lambda stop: participations.index(stop.participation))
    stops = [opening, *visits, closing]
    change_schedule(access, order=[stop.id for stop in stops])
    announce_schedule(access)
    for stop, day in zip(stops, [_OPENED, *map(_day_of, range(len(visits))), _CLOSED], strict=True):
        record_receipt(access, stop, day, "good")
        if stop is not closing:
            record_dispatch(access, stop, day + timedelta(days=2), "Demo Freight")


def circulate_humidity(cast: Cast) -> Round:
    """Run the round up to its closing calibration."""
    round = _plan(cast)
    codes = [str(code) for code in range(1, 13)]
    random.Random(2024).shuffle(codes)
    participations = [
        enrol(cast, round, *each) for each in zip(cast.laboratories, codes, strict=True)
    ]
    _calibrate(cast, round, "opening", _OPENED)
    _travel(cast.organiser.on(round), participations)
    points = {str(point.nominal): str(point.id) for point in round.points}
    rows = read_results(_book("results.csv")).rows
    for turn, (member, participation) in enumerate(
        zip(cast.laboratories, participations, strict=True)
    ):
        entry = Entry(
            laboratory=member.organisation.name,
            contact_name=member.user.name,
            calibration_date=_day_of(turn),
            results=[
                ReportedResult(measurand=points[row.point], values=[row.value], U=row.U, k=row.k)
                for row in rows
                if row.lab == participation.code and row.U
            ],
        )
        accept_submission(member.on(round), participation, entry)
    # They are entered today, and would all count as late.
    Submission.objects.filter(participation__round=round).update(is_late=False)
    _calibrate(cast, round, "closing", _CLOSED)
    return round


def _protocol(round: Round) -> Attachment:
    steps = [
        "Check the hygrometer for damage when it arrives, and confirm its receipt.",
        "Let it settle at 23 °C, and calibrate it from the driest point to the most humid.",
        "Do not adjust it. Report each error with its expanded uncertainty.",
        "Pack it in its case, and send it on.",
    ]
    document = Document(
        title="Technical protocol",
        subtitle="Simulated for the demo. It is not the protocol of the published round.",
        issuer=round.provider.name,
        identifier=f"{round.identifier}-P",
        status="Simulated",
        issued_at=timezone.now(),
        front=[],
        sections=numbered([Section("Handling and measurement", [Bullets([*steps])])]),
    )
    return Attachment(render_pdf(document), "protocol.pdf")


def _make_it_the_providers(cast: Cast, round: Round) -> None:
    access, provider = cast.organiser.on(round), cast.organiser.organisation
    provider.accreditation_body = provider.accreditation_body or "Simulated accreditation body"
    provider.save(update_fields=["accreditation_body"])
    set_accreditation(access.user, provider, "DEMO-0000 (simulated)", None)
    text = (
        "*This section is simulated.* The hygrometer travelled in its own case, with:\n\n"
        "- its probe and a protective cap\n- spare batteries\n- the protocol, which is annexed"
    )
    add_section(access, title="Packing and transport", text=text, after="items")
    add_annex(access, _protocol(round), "Technical protocol (simulated)")


def report_humidity(cast: Cast, round: Round) -> None:
    _make_it_the_providers(cast, round)
    evaluator = access_in(Round.objects.get(id=round.id), cast.evaluator)
    reports.save_texts(
        evaluator,
        is_accredited=True,
        standards="The published round was run under ISO/IEC 17043:2023. This one is simulated.",
        external="In this simulated round, a courier carried the parcel.",
        traceability=(
            "The reference laboratory calibrated the hygrometer before and after the circulation. "
            "A real report would name here the standards that tie those calibrations to the SI."
        ),
        conclusions="The participants agree with the reference values within their uncertainties.",
    )
    reports.issue_draft_report(evaluator)
    participant = cast.laboratories[0].on(round)
    question = "Could the conclusions say what limits the power of the test?"
    comment = reports.comment_on_draft(participant, participant.own[0], question)
    reports.answer_comment(evaluator, comment, "Yes. The final report has a sentence on it.")
    reports.save_texts(
        evaluator,
        conclusions=(
            "The participants agree with the reference values within their uncertainties.\n\n"
            "The reference uncertainty includes the hygrometer's drift, and is too large to test "
            "the smallest uncertainties claimed. A steadier artefact would make a sharper test."
        ),
    )
    organiser = cast.organiser.on(round)
    reports.set_public(organiser, reports.issue_final_report(organiser), True)
