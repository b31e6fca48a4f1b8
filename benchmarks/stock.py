"""Time the pages of the stock and the bilaterals after 300 finished bilaterals with 5 artefacts.

Run with `python -m benchmarks.stock`. Each artefact has 10 points and 6 calibrations. One manager
opens each page 11 times, and the median counts. Correcting a calibration, which holds 60 reports
against it, is timed apart and has no target.
"""

from __future__ import annotations

import time
from datetime import timedelta
from decimal import Decimal
from statistics import median
from typing import TYPE_CHECKING

from benchmarks.load_site import Browser, new_site, on_each_set_up

if TYPE_CHECKING:
    from benchmarks.load_round import Person
    from provider.access import ProviderAccess
    from provider.models.bilaterals import BilateralOffer, BilateralRequest

TARGET_MS = 200
ARTEFACTS, ROUNDS, POINTS, CALIBRATIONS = 5, 300, 10, 6


def _offer(access: ProviderAccess, name: str) -> BilateralOffer:
    from django.utils import timezone

    from ilc.core.given import CalibratedValue
    from provider.bilaterals.offers import save_offer
    from provider.stock.artefacts import save_artefact
    from provider.stock.calibrations import enter_calibration

    rows = [{"quantity": "Pressure", "nominal": Decimal(n), "unit": "Pa"} for n in range(POINTS)]
    stock = save_artefact(access, None, rows, name=name)
    for n in range(1, CALIBRATIONS + 1):
        value, day = Decimal(n * n) / 100, timezone.localdate() - timedelta(days=300 * n)
        values = [
            CalibratedValue(point=str(each.id), value=value, U=Decimal("0.1"))
            for each in stock.points.all()
        ]
        enter_calibration(access, stock, day, "Simulated institute", f"K-{n}", values)
    return save_offer(access, None, stock=stock, title=name, description="Simulated.")


def _ask(offer: BilateralOffer, person: Person) -> BilateralRequest:
    from provider.bilaterals.requests import request_bilateral

    order = {"delivery_address": "Simulated"}
    return request_bilateral(person.user, offer, person.organisation, order=order)


def _finish(access: ProviderAccess, offer: BilateralOffer, person: Person) -> None:
    from ilc.core.entry import Entry, ReportedResult
    from ilc.issuing.actions import issue_final_report
    from ilc.results.actions import accept_submission
    from ilc.rounds.access import access_in
    from provider.bilaterals.starting import start_bilateral

    round = start_bilateral(access, _ask(offer, person), is_meant=True)
    results = [
        ReportedResult(measurand=str(each.id), values=[Decimal(0)], U=Decimal(1))
        for each in round.points
    ]
    entry = Entry(calibration_date=round.today, results=results)
    accept_submission(access_in(round, person.user), round.participations.get(), entry)
    issue_final_report(access_in(round, access.user))


def _time_correction(access: ProviderAccess, offer: BilateralOffer) -> None:
    from msgspec.structs import replace

    from provider.stock.calibrations import enter_calibration

    last, start = offer.stock.standing_calibrations()[-1], time.perf_counter()
    values = [replace(each, value=each.value + Decimal("0.01")) for each in last.values()]
    details = last.date, last.laboratory, last.certificate
    enter_calibration(access, offer.stock, *details, values, replaces=last, reason="Simulated.")
    print(f"  Correcting a calibration: {time.perf_counter() - start:.1f} s")


def measure(set_up: str) -> bool:
    with new_site(set_up) as site:
        from django.db import transaction

        from benchmarks.load_round import Cast
        from ilc.models.enrolment import Role
        from jobs.models import Job
        from provider.access import ProviderAccess

        cast = Cast()
        organiser, laboratories = cast.team[Role.ORGANISER], cast.laboratories
        access = ProviderAccess(organiser.user, organiser.organisation)
        with transaction.atomic():
            offers = [_offer(access, f"Gauge {n}") for n in range(ARTEFACTS)]
            for n in range(ROUNDS):
                _finish(access, offers[n % ARTEFACTS], laboratories[n % len(laboratories)])
            asked = _ask(offers[0], laboratories[0])
            _time_correction(access, offers[1])
            Job.objects.all().delete()  # these pages need no report's files
        own, medians = f"/organisations/{access.provider.id}/", []
        pages = {
            "Stock": own + "stock/",
            "An artefact": offers[0].stock.get_absolute_url(),
            "Bilaterals": own + "bilaterals/",
            "A request": asked.get_absolute_url(),
            "The stock in the API": f"/api/v1{own}stock/",
        }
        with site.running():
            browser = Browser(site, organiser.session)
            for name, path in pages.items():
                times = []
                for _view in range(11):
                    start = time.perf_counter()
                    browser.ask(path)
                    times.append(1000 * (time.perf_counter() - start))
                medians.append(median(times))
                print(f"  {name}: {medians[-1]:.0f} ms", flush=True)
        return max(medians) < TARGET_MS


if __name__ == "__main__":
    raise SystemExit(on_each_set_up(measure, __doc__))
