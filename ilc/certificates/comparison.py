"""Set a Digital Calibration Certificate beside the values that were submitted."""

from decimal import Decimal
from typing import Literal, NamedTuple, get_args

from documents.dcc import Dcc
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.models.enrolment import Participation
from ilc.models.submissions import Submission, latest_submissions
from ilc.results.certified import Certified, candidates
from ilc.results.specimens import plan_in
from metrology.rounding import round_half_away

Agreement = Literal["same", "rounding", "differs", "not_certified", "not_submitted"]
AGREEMENTS = get_args(Agreement)  # best first


class ComparedPoint(NamedTuple):
    name: str
    point: PlannedMeasurand
    submitted: ReportedResult | None
    certified: Certified | None
    agreement: Agreement
    others: tuple[Certified, ...] = ()  # further results in the certificate that fit the point


def _same_when_rounded(one: Decimal, other: Decimal) -> bool:
    places = -max(int(one.as_tuple().exponent), int(other.as_tuple().exponent))
    return round_half_away(one, places) == round_half_away(other, places)


def _agreement(submitted: ReportedResult, certified: Certified) -> Agreement:
    pairs, U, k = [(submitted.value, certified.error)], certified.U, certified.k
    if U is not None and k and certified.is_standard:  # the laboratory chooses its own k
        U, k = U / k * submitted.k, None
    if submitted.censored:
        return "differs"
    if submitted.U is not None:
        if U is None or k not in {None, submitted.k}:
            return "differs"
        pairs.append((submitted.U, U))
    if all(one == other for one, other in pairs):
        return "same"
    return "rounding" if all(_same_when_rounded(*pair) for pair in pairs) else "differs"


def compare(dcc: Dcc, entry: Entry, plan: Plan) -> list[ComparedPoint]:
    """Where a point was measured twice, the result that agrees best is the one judged."""
    found, results = candidates(dcc, plan), {result.measurand: result for result in entry.results}
    names, compared = plan.names(), []
    for point in plan.measurands:
        name = names[point.id]
        submitted, rows = results.get(point.id), found.get(point.id, [])
        if submitted and rows:
            judged = [(row, _agreement(submitted, row)) for row in rows]
            best = min(judged, key=lambda each: AGREEMENTS.index(each[1]))
            others = tuple(row for row in rows if row is not best[0])
            compared.append(ComparedPoint(name, point, submitted, *best, others))
        elif submitted:
            compared.append(ComparedPoint(name, point, submitted, None, "not_certified"))
        elif rows := [row for row in rows if not row.is_unsure]:
            compared.append(
                ComparedPoint(name, point, None, rows[0], "not_submitted", tuple(rows[1:]))
            )
    return compared


def compare_with_its_own(
    dcc: Dcc, participation: Participation
) -> tuple[Submission, list[ComparedPoint]]:
    """Compare with the measurement that a certificate is for: that of its date, or the closest.

    The laboratory must have results.
    """
    plan, round = participation.round.plan(), participation.round
    current = list(latest_submissions(round).filter(participation=participation).reverse())
    of_its_day = [each for each in current if each.calibration_date == dcc.day]
    compared = [
        (each, compare(dcc, each.entry(), plan_in(plan, each.loop)))
        for each in of_its_day or current
    ]
    return min(compared, key=lambda each: sum(AGREEMENTS.index(p.agreement) for p in each[1]))
