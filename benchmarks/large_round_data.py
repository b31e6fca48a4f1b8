"""Fill a database with a round of simulated results, for `large_round`. Django must be set up."""

import random
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from accounts.models import Membership, Organisation, User
from accounts.organisations import create_account, register_organisation
from ilc.circulation.stages import start_by_result
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.codes import draw_code
from ilc.models.enrolment import Participation
from ilc.models.rounds import Method, Round
from ilc.models.submissions import Source
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.calibrations.actions import enter_calibration
from ilc.results.actions import accept_submission, store_submission
from ilc.rounds.access import Access, access_in
from jobs.models import Job

POINTS = 20
_OPENING, _DAYS = date(2024, 1, 8), 300
_ORGANISER = "organiser@example.org"


def organiser() -> Access:
    return access_in(Round.objects.get(), User.objects.get(email=_ORGANISER))


def _figure(x: float) -> Decimal:
    return Decimal(f"{x:.3f}")


def calibrate(access: Access, closing: bool, drift: float = 0.06, reason: str = "") -> None:
    values = [
        CalibratedValue(
            point=str(point.id), value=_figure(0.05 * n + drift * closing), U=Decimal("0.100")
        )
        for n, point in enumerate(access.round.points)
    ]
    kind, day = "closing" if closing else "opening", _OPENING + timedelta(_DAYS * closing)
    artefact = access.round.artefacts.get()
    enter_calibration(access, artefact, kind, day, f"SIM-{kind}", values, reason=reason)


def _planned(method: str, size: int) -> Access:
    user = create_account(_ORGANISER, "The organiser", None)
    provider = register_organisation(user, name="Provider", country="SE", is_provider=True)
    plan: dict[str, Any] = {"title": "Simulated", "identifier": "SIM-1", "description": "A test."}
    if method in Method.values:
        access = access_in(create_round(user, provider, method=method, **plan), user)
        points = [
            {"quantity": "Temperature", "nominal": Decimal(10 * n), "unit": "°C"}
            for n in range(size)
        ]
        save_item(access, None, points, name="Thermometer")
    else:
        access = access_in(create_round(user, provider, kind="simultaneous", **plan), user)
        score = "equivalence" if method == "largest-consistent-subset" else "z-or-z-prime"
        change_scoring(access, method=method, score=score, replicates=2, U_required=True)
        for item in ("Sample A", "Sample B"):
            rows = [{"name": f"Analyte {n + 1}", "unit": "mg/kg"} for n in range(size // 2)]
            save_item(access, None, rows, name=item)
    publish_round(access)
    return access


def _entry(draw: random.Random, points: list[str], measurands: list[str]) -> Entry:
    """One laboratory in twenty is biased, and all scatter a little more than they claim."""
    U = draw.uniform(0.08, 0.5)
    bias = draw.gauss(0, 2 * U) if draw.random() < 0.05 else 0.0

    def near(x: float) -> float:
        return x + bias + draw.gauss(0, 0.55 * U)

    if points:
        results = [
            ReportedResult(measurand=id, values=[_figure(near(0.05 * n + 0.03))], U=_figure(U))
            for n, id in enumerate(points)
        ]
        day = _OPENING + timedelta(draw.randrange(1, _DAYS))
        return Entry(calibration_date=day, results=results)
    method = draw.choice(["ICP-MS", "ICP-OES", "AAS"])
    means = [near(10.0 + n) for n in range(len(measurands))]
    return Entry(
        results=[
            ReportedResult(
                measurand=id,
                values=[_figure(draw.gauss(mean, 0.04)) for _replicate in range(2)],
                U=_figure(U),
                method=method,
            )
            for id, mean in zip(measurands, means, strict=True)
        ]
    )


def _entry_for(round: Round, seed: int) -> Entry:
    points, measurands = ([str(each.id) for each in of] for of in (round.points, round.measurands))
    return _entry(random.Random(seed), points, measurands)


@transaction.atomic
def fill(method: str, laboratories: int, points: int = POINTS) -> None:
    """Enrol without mail or audit events, but with the site's own draw of codes."""
    access = _planned(method, points)
    round = access.round
    for n in range(laboratories):
        user = User.objects.create(email=f"laboratory-{n}@example.org", name=f"Contact {n}")
        laboratory = Organisation.objects.create(name=f"Simulated laboratory {n:04}", country="SE")
        Membership.objects.create(organisation=laboratory, user=user, is_manager=True)
        participation = round.participations.create(
            laboratory=laboratory, status=Participation.Status.ACCEPTED, code=draw_code(round)
        )
        store_submission(access, participation, _entry_for(round, n), source=Source.API)
    start_by_result(access, participation)
    if round.reports_errors:
        calibrate(access, closing=False)
        calibrate(access, closing=True)
    Job.objects.all().delete()


def correct(access: Access) -> None:
    """Make corrections that move nearly every score."""
    round, reason = access.round, "A simulated slip."
    for seed, participation in enumerate(round.participations.all()[:5], start=10**6):
        accept_submission(access, participation, _entry_for(round, seed), reason=reason)
    if round.reports_errors:
        calibrate(access, closing=True, drift=0.09, reason=reason)
