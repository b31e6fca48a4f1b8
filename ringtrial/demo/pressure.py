"""A round in mid-circulation. Every value in it is simulated."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from ilc.certificates.actions import review_certificate
from ilc.circulation.actions import announce_schedule, change_schedule, propose_schedule
from ilc.circulation.blocked import block_dates
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.planner import working_days_after
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import apply_to_round
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.overview.reminders import send_reminders
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission
from ilc.rounds.access import access_in
from ringtrial.demo.cast import Cast, appoint_team, enrol
from ringtrial.demo.certificates import send_certificate

POINTS = [("0.5", "rising"), ("1.0", "rising"), ("2.0", ""), ("1.0", "falling"), ("0.5", "falling")]
# Each is errors, then uncertainties, in kPa at the points above.
OPENING = ("0.08 0.15 0.31 0.19 0.11", "0.04 0.06 0.10 0.06 0.04")
RESULTS = [
    ("0.12 0.21 0.38 0.24 0.13", "0.15 0.20 0.35 0.20 0.15"),
    ("0.02 0.09 0.22 0.15 0.07", "0.10 0.14 0.25 0.14 0.10"),
    ("0.16 0.33 0.68 0.36 0.19", "0.12 0.18 0.26 0.18 0.12"),
    ("0.09 0.13 0.33 0.20 0.12", "0.03 0.05 0.09 0.05 0.03"),
]


def _rows(round: Round, errors: str, uncertainties: str) -> list[tuple[str, Decimal, Decimal]]:
    rows = zip(round.points, errors.split(), uncertainties.split(), strict=True)
    return [(str(point.id), Decimal(value), Decimal(U)) for point, value, U in rows]


def _circulate(cast: Cast, round: Round, participations: list[Participation]) -> None:
    """Bring the parcel to Laboratory A's door, one working day behind the agreed plan."""
    access, today = cast.organiser.on(round), round.today
    start = working_days_after(today, -31)
    propose_schedule(access, start=start, padlock_code="4711")
    closed = working_days_after(today, 14), working_days_after(today, 17)
    block_dates(access, participations[6], *closed)
    opening, own, *others, closing = round.schedule.stops.all()
    stops = [opening, *others[:4], own, *others[4:], closing]
    change_schedule(access, order=[stop.id for stop in stops])
    announce_schedule(access)
    for turn, member in enumerate([cast.reference, *cast.laboratories[1:5]]):
        received = working_days_after(start, 6 * turn + (turn > 2))
        record_receipt(member.on(round), stops[turn], received, "good")
        sent = working_days_after(received, 4)
        record_dispatch(member.on(round), stops[turn], sent, "Demo Freight", f"DEMO-{turn + 1:04}")


def circulate_pressure(cast: Cast) -> Round:
    today = timezone.localdate()
    # Each turn is 5 working days and 1 more on the road. The fifth is about to begin.
    start = working_days_after(today, -25)
    round = create_round(
        cast.organiser.user,
        cast.organiser.organisation,
        title=f"Gauge pressure {today.year}",
        gives_preliminary=True,
        identifier=f"PRS-{today.year}-1",
        description="A digital pressure gauge is calibrated up to 2 MPa, rising and then falling.",
        conditions="Nitrogen or dry air, at 20 °C to 23 °C, with the gauge upright.",
        instructions=(
            "Let the gauge warm up for an hour, and load it to 2 MPa twice before you start. Zero "
            "it at ambient pressure, and make no other adjustment."
        ),
        data_note="This round is simulated: its laboratories, dates and values are made up.",
        time_zone="Europe/Stockholm",
        circulation_start=start,
        circulation_end=today + timedelta(days=45),
    )
    access = cast.organiser.on(round)
    common = {
        "quantity": "Pressure",
        "unit": "MPa",
        "error_unit": "kPa",
        "U_ceiling": Decimal("0.2"),
    }
    points = [common | {"nominal": Decimal(nominal), "label": label} for nominal, label in POINTS]
    artefact = save_item(access, None, points, name="Pressure gauge", serial_numbers="DEMO-0002")
    publish_round(access)
    appoint_team(cast, round)
    participations = [enrol(cast, round, laboratory) for laboratory in cast.laboratories[:7]]
    values = [CalibratedValue(point=p, value=x, U=U, cmc=U) for p, x, U in _rows(round, *OPENING)]
    opened = working_days_after(start, -4)
    enter_calibration(cast.reference.on(round), artefact, "opening", opened, "DEMO-P1", values)
    for turn, reported in enumerate(RESULTS):
        member = cast.laboratories[turn + 1]
        entry = Entry(
            laboratory=member.organisation.name,
            calibration_date=working_days_after(start, 6 * turn + 2),
            results=[
                ReportedResult(measurand=p, values=[x], U=U) for p, x, U in _rows(round, *reported)
            ],
        )
        accept_submission(member.on(round), participations[turn + 1], entry)
    _circulate(cast, round, participations)
    evaluator = access_in(round, cast.evaluator)
    items = [item.id for item in round.checklist.all()]
    for turn in (1, 2, 3):
        send_certificate(cast.laboratories[turn], round)
    for turn, met in [(1, items[:1] + items[2:4]), (2, items[:1] + items[2:3])]:
        review_certificate(evaluator, participations[turn], "agreed", ticks=met)
    late = cast.laboratories[7]
    apply_to_round(late.user, round, late.organisation, "Is there room for one more at the end?")
    # What would have gone out long ago must not arrive in a heap at the first start.
    send_reminders()
    return round
