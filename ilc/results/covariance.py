"""Check that a laboratory's measurements can share the parts of u that it states."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.core.combination import as_measurement
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan
from ilc.core.result_wording import listed
from ilc.models.rounds import Round
from ilc.models.submissions import Result, Submission
from metrology.least_squares import NoFit, covariance_of


def is_covariance(own: Sequence[ReportedResult], correlation: float) -> bool:
    """Tell whether one laboratory's results for a measurand have a covariance matrix."""
    usable = [as_measurement(each) for each in own if each.U and not each.censored]
    try:
        return not usable or bool(covariance_of(usable, correlation).size)
    except NoFit:
        return False


def check_covariance(round: Round, plan: Plan, entry: Entry, others: Sequence[Submission]) -> None:
    """Refuse results that make no covariance with the laboratory's other measurements."""
    if not others:
        return
    earlier = defaultdict(list)
    for row in Result.objects.filter(submission__in=others):
        earlier[str(row.measurand_id)].append(row.reported())
    r, names = round.scoring.correlation, plan.names()
    if faulty := [
        names[each.measurand]
        for each in entry.results
        if not is_covariance([*earlier[each.measurand], each], float(r))
        # Or a fault among the others would stop every correction.
        and is_covariance(earlier[each.measurand], float(r))
    ]:
        message = _(
            "%(names)s: these uncertainties make no covariance matrix with those of the "
            "laboratory’s other measurements. The shared part of u must leave each result some "
            "uncertainty of its own. State it for every measurement or for none: without it, two "
            "results have the correlation %(r)s."
        )
        raise ValidationError(message % {"names": listed(faulty), "r": r})
