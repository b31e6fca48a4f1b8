"""Rules and wording that participants' results and reference calibrations share."""

from collections.abc import Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import above_zero, plausible_k
from documents.notation import written
from ilc.evaluation.snapshot import CalibratedValue
from ilc.rounds.plan import PlannedPoint
from ilc.submissions.entry import ReportedResult

Reported = ReportedResult | CalibratedValue


def faults_in(values: Sequence[Reported], names: dict[str, str]) -> list[str]:
    """List what is wrong with reported values. `names` holds the points that may be reported."""
    faults, seen = [], set()
    for value in values:
        name = names.get(value.point)
        if name is None:
            faults.append(_("%(point)s is not one of the points.") % {"point": value.point})
            continue
        if value.point in seen:
            faults.append(_("%(point)s is reported twice.") % {"point": name})
        seen.add(value.point)
        for symbol, check, number in (("U", above_zero, value.U), ("k", plausible_k, value.k)):
            try:
                check(number)
            except ValidationError as error:
                faults.append(f"{name}, {symbol}: {error.messages[0]}")
    return faults


def stated(value: Decimal, U: Decimal, k: Decimal, point: PlannedPoint) -> str:
    return f"{written(value)} ± {written(U)} {point.error_unit} (k = {written(k)})"
