"""Fifteen simulated years of a provider that runs twenty rounds a year.

What the timed pages only count or list is stored directly: results have no values, and reports no
content.
"""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.db import transaction
from django.utils import timezone

from accounts.models import Organisation
from benchmarks.load_round import Person, finish_jobs, simulated_person
from ilc.core.given import CalibratedValue
from ilc.models.circulation import Schedule, Stop
from ilc.models.customers import Contact, Customer
from ilc.models.enrolment import Participation
from ilc.models.orders import Order
from ilc.models.reports import Report
from ilc.models.rounds import Kind, Round, Stage
from ilc.models.submissions import Source, Submission
from ilc.overview.reminders import send_reminders
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.rounds.access import access_in
from jobs.models import Job
from provider.access import ProviderAccess
from provider.models.audit import ProviderAction
from provider.models.cases import Case, CaseEntry
from provider.models.stock import StockArtefact
from provider.stock.artefacts import save_artefact
from provider.stock.calibrations import enter_calibration
from provider.stock.uses import take_from_stock

ROUNDS, OPEN_ROUNDS, CUSTOMERS, IN_A_ROUND, ARTEFACTS, CASES = 300, 20, 2000, 20, 40, 150
DAY = timedelta(days=1)


def _customers(provider: Organisation) -> list[Organisation]:
    laboratories = Organisation.objects.bulk_create(
        Organisation(name=f"Simulated laboratory {n}", country="SE", address=f"{n} Sample Road")
        for n in range(CUSTOMERS)
    )
    customers, contacts = [], []
    for n, each in enumerate(laboratories):
        customer = Customer(provider=provider, laboratory=each, name=each.name, country="SE")
        own = [
            Contact(customer=customer, position=position, email=f"{desk}@laboratory{n}.example")
            for position, desk in enumerate(["quality", "accounts"])
        ]
        customer.fold(own)
        customers.append(customer)
        contacts += own
    Customer.objects.bulk_create(customers)
    Contact.objects.bulk_create(contacts)
    return laboratories


def _artefact(access: ProviderAccess, number: int, today: date) -> StockArtefact:
    points = [{"quantity": "Pressure", "nominal": Decimal(n), "unit": "MPa"} for n in range(1, 6)]
    artefact = save_artefact(access, None, points, name=f"Gauge {number}")
    for years in range(8, 0, -1):
        values = [
            CalibratedValue(point=str(point.id), value=Decimal(years) / 100, U=Decimal("0.05"))
            for point in artefact.points.all()
        ]
        day = today - 365 * years * DAY
        due = today + 365 * DAY
        enter_calibration(access, artefact, day, "Simulated", f"K-{years}", values, next_due=due)
    return artefact


def _schedule(round: Round, participations: list[Participation], start: date) -> None:
    """Give each stop four days. Those that lie in the past were kept to."""
    schedule = Schedule.objects.create(round=round, start=start, announced_at=timezone.now())
    kinds = [Stop.Kind.OPENING, *[Stop.Kind.MEASUREMENT] * IN_A_ROUND, Stop.Kind.CLOSING]
    stops = []
    for position, (kind, own) in enumerate(zip(kinds, [None, *participations, None], strict=True)):
        first, last = start + 4 * position * DAY, start + (4 * position + 3) * DAY
        stop = Stop(schedule=schedule, kind=kind, participation=own, position=position)
        stop.start, stop.end = first, last
        stop.received_on = first if first <= round.today else None
        stop.dispatched_on = last if last < round.today and kind != Stop.Kind.CLOSING else None
        stops.append(stop)
    Stop.objects.bulk_create(stops)


def _round(
    access: ProviderAccess,
    number: int,
    laboratories: list[Organisation],
    stock: StockArtefact | None,
) -> Round:
    """Round 0 is the latest. Half of the open ones have yet to start."""
    user, today, is_open = access.user, timezone.localdate(), number < OPEN_ROUNDS
    start = today + (8 * (OPEN_ROUNDS // 2 - number) if is_open else 200 - 18 * number) * DAY
    plan: dict[str, Any] = {
        "kind": Kind.CALIBRATION if stock else Kind.SIMULTANEOUS,
        "title": f"Simulated round {number}",
        "identifier": f"SIM-{number}",
        "description": "Simulated.",
        "apply_by": start - 14 * DAY,
        "circulation_start": start,
        "circulation_end": start + 90 * DAY,
    }
    offer: dict[str, Any] = {"fee": Decimal(900), "currency": "EUR", "terms": "Simulated. " * 200}
    scoring = {"method": "history", "score": "En", "sigma_rule": "none"} if stock else None
    round = create_round(user, access.provider, None, scoring, **plan, **offer)
    if stock:
        take_from_stock(access, round, stock)
    else:
        save_item(access_in(round, user), None, [{"name": "Lead", "unit": "mg/kg"}], name="Soil")
    publish_round(access_in(round, user))
    moment = datetime.combine(min(start, today), time(12), round.zone)
    joined = Participation.objects.bulk_create(
        Participation(
            round=round, laboratory=each, status="accepted", code=f"L{n}", applied_at=moment
        )
        for n, each in enumerate(laboratories)
    )
    invoiced_on = None if is_open else start
    Order.objects.bulk_create(
        Order(participation=each, accepted_at=moment, invoiced_on=invoiced_on, **offer)
        for each in joined
    )
    Submission.objects.bulk_create(
        Submission(participation=each, version=1, source=Source.TYPED, entered_by=user)
        for each in joined[: max(0, (today - start).days // 5)]
    )
    if stock:
        _schedule(round, joined, start)
    for place, kind in enumerate([] if is_open else Report.Kind.values, 1):
        at = moment + (100 + 14 * place) * DAY
        round.reports.create(
            kind=kind, identifier=kind, number=place, issued_by=user, issued_at=at, announced_at=at
        )
    if start <= today:
        stage = Stage.IN_CIRCULATION if is_open else Stage.FINAL
        Round.objects.filter(id=round.id).update(stage=stage)
    return round


def _case(access: ProviderAccess, number: int, round: Round) -> None:
    day, own = min(round.today, round.circulation_end or round.today), round.participations.first()
    is_open = number < 5
    case = Case.objects.create(
        provider=access.provider,
        year=day.year,
        serial=number + 1,
        kind=Case.Kind.COMPLAINT,
        round=round,
        participation=own,
        complainant=str(own),
        channel=Case.Channel.SITE,
        subject=f"Simulated complaint {number}",
        received_on=day,
        due=day + 30 * DAY,
        handler=access.user,
        status=Case.Status.OPEN if is_open else Case.Status.NOT_UPHELD,
        closed_on=None if is_open else day,
    )
    action = ProviderAction.CASE_RECEIVED
    CaseEntry.objects.create(case=case, number=1, action=action, author=access.user, text="Late.")


def fill() -> Person:
    """Fill the site, and give the provider's manager. Every second round takes from stock."""
    with transaction.atomic():
        manager, lot = simulated_person("organiser", is_provider=True), Random(18)
        access = ProviderAccess(manager.user, manager.organisation)
        laboratories = _customers(access.provider)
        stock = [_artefact(access, n, timezone.localdate()) for n in range(ARTEFACTS)]
        for number in range(ROUNDS):
            artefact = None if number % 2 else stock[number // 2 % ARTEFACTS]
            round = _round(access, number, lot.sample(laboratories, IN_A_ROUND), artefact)
            if number % (ROUNDS // CASES) == 0:
                _case(access, number // (ROUNDS // CASES), round)
        Job.objects.all().delete()
    send_reminders()  # or the site would send them as it starts
    finish_jobs()
    return manager
