"""A simulated thermometer in stock, its offer, a finished bilateral and a request that waits."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.issuing.actions import issue_final_report
from ilc.models.circulation import Stop
from ilc.models.rounds import Round
from ilc.planning.actions import change_plan
from ilc.results.actions import accept_submission
from provider.access import ProviderAccess
from provider.bilaterals.offers import save_offer
from provider.bilaterals.requests import request_bilateral
from provider.bilaterals.starting import start_bilateral
from provider.models.stock import StockArtefact
from provider.stock.artefacts import save_artefact
from provider.stock.calibrations import enter_calibration
from ringtrial.demo.cast import Cast, Member

# By nominal value in °C: the errors of five yearly calibrations, and the laboratory's, in mK.
_ERRORS = {
    0: ([12, 17, 19, 26, 29], 38),
    100: ([-35, -26, -22, -11, -6], 9),
    200: ([-71, -55, -49, -33, -22], -41),
}
_YEAR = timedelta(days=365)


def _stock(access: ProviderAccess, calibrator: str, today: date) -> StockArtefact:
    points = [
        {"quantity": "Temperature", "nominal": Decimal(nominal), "unit": "°C", "error_unit": "mK"}
        for nominal in _ERRORS
    ]
    thermometer = save_artefact(
        access,
        None,
        points,
        name="Digital thermometer",
        serial_numbers="DEMO-T-1",
        description="A simulated indicator with a Pt100 probe.",
        kept_at="Cabinet 2",
    )
    pairs = list(zip(thermometer.points.all(), _ERRORS.values(), strict=True))
    for n in range(5):
        day = today - timedelta(days=120) - (4 - n) * _YEAR
        values = [
            CalibratedValue(point=str(point.id), value=Decimal(errors[n]), U=Decimal(10))
            for point, (errors, _reported) in pairs
        ]
        enter_calibration(
            access, thermometer, day, calibrator, f"DEMO-{n + 1}", values, day + _YEAR
        )
    return thermometer


def _measure(cast: Cast, round: Round, laboratory: Member) -> None:
    staff, stops = cast.organiser.on(round), list(round.schedule.stops.all())
    for stop in stops:
        record_receipt(staff, stop, stop.start, Stop.Condition.GOOD)
        if stop != stops[-1]:
            record_dispatch(staff, stop, stop.end, "Demo carrier")
    results = [
        ReportedResult(measurand=str(point.id), values=[Decimal(reported)], U=Decimal(40))
        for point, (_errors, reported) in zip(round.points, _ERRORS.values(), strict=True)
    ]
    entry = Entry(calibration_date=stops[1].start, results=results)
    accept_submission(laboratory.on(round), round.participations.get(), entry)


def run_bilateral(cast: Cast) -> None:
    access = ProviderAccess(cast.organiser.user, cast.organiser.organisation)
    today, laboratory = timezone.localdate(), cast.laboratories[1]
    offer = save_offer(
        access,
        None,
        stock=_stock(access, cast.reference.organisation.name, today),
        title="Bilateral in temperature, 0 to 200 °C",
        description="Calibrate a digital thermometer at three temperatures, whenever it suits you.",
        instructions="Immerse the probe at least 150 mm, and do not adjust the indicator.",
        fee=Decimal(900),
        currency="EUR",
    )
    asked = request_bilateral(laboratory.user, offer, laboratory.organisation)
    offer.requests.update(requested_at=timezone.now() - timedelta(days=45))
    round = start_bilateral(access, asked, send_on=today - timedelta(days=42))
    staff = cast.organiser.on(round)
    change_plan(staff, data_note="The calibrations and the results are simulated.")
    _measure(cast, round, laboratory)
    issue_final_report(staff)
    message = "We have a new bath, and would like to repeat the comparison."
    request_bilateral(laboratory.user, offer, laboratory.organisation, message)
