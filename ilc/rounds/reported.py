"""Rules and wording that participants' results and reference calibrations share."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import above_zero, plausible_coverage, plausible_k
from documents.notation import stated_k, written
from ilc.core.given import CalibratedValue
from ilc.core.plan import PlannedMeasurand


def uncertainty_faults(U: Decimal | None, k: Decimal, coverage: Decimal | None) -> Iterator[str]:
    checks = [
        ("U", above_zero, U),
        ("k", plausible_k, k),
        ("coverage", plausible_coverage, coverage),
    ]
    for symbol, check, number in checks:
        try:
            if number is not None:
                check(number)
        except ValidationError as error:
            yield f"{symbol}: {error.messages[0]}"


def faults_in(values: Sequence[CalibratedValue], names: dict[str, str]) -> list[str]:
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
        faults += [
            f"{name}, {fault}" for fault in uncertainty_faults(value.U, value.k, value.coverage)
        ]
    return faults


def stated(
    value: Decimal, U: Decimal, k: Decimal, point: PlannedMeasurand, coverage: Decimal | None = None
) -> str:
    return f"{written(value)} ± {written(U)} {point.result_unit} ({stated_k(k, coverage)})"
