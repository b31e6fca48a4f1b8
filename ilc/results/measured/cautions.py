"""Likely slips in results for measurands. They rest on the entry and the plan alone."""

from collections import defaultdict
from collections.abc import Iterator

from documents.i18n import gettext as _
from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import Plan, Reporting
from ilc.results.entry import Entry
from metrology.sigma_pt import mass_fraction

# A slipped decimal mark gives about ten, so the test starts well below that.
_FACTOR = 5
_NAMED = 12


def _on(measured: Measured, unit: str, asked: int) -> Iterator[str]:
    values, U, size = measured.values, measured.U, abs(measured.value)
    if len(values) < asked and not measured.censored:
        yield _("There are fewer replicates than the %(count)d asked for") % {"count": asked}
    if len(values) > asked:
        yield _(
            "There are more replicates than the %(count)d asked for, and all count in the mean"
        ) % {"count": asked}
    if not any(values) and mass_fraction(unit):
        yield _("Zero is scored as a number. If nothing was found, give your limit, such as <0.05")
    elif max(map(abs, values)) > _FACTOR * min(map(abs, values)):
        yield _("One replicate is many times another, as if a decimal mark had slipped")
    elif min(values) < 0 < max(values):
        yield _("The replicates have different signs")
    elif U and max(values) - min(values) > 4 * U:
        yield _("The replicates lie much further apart than U allows")
    if U and size and not measured.censored:
        if size < U:
            yield _("U is larger than the result, as if it were relative or in another unit")
        elif size < 2 * U:
            yield _("U is more than half of the result, as if it were relative or a replicate")
    # A bare % may be a recovery, which can pass 100.
    if unit != "%" and float(max(values)) * (mass_fraction(unit) or 0) > 1 + 1e-9:
        yield _("The mass fraction is more than the whole, as if it were in another unit")


def cautions(entry: Entry, plan: Plan) -> list[str]:
    names, units = plan.measurand_names(), {each.id: each.unit for each in plan.measurands}
    asked, found = (plan.reporting or Reporting()).replicates, defaultdict(list)
    for each in entry.measured:
        if each.measurand in names:
            for caution in _on(each, units[each.measurand], asked):
                found[caution].append(names[each.measurand])
    return [f"{caution}: {listed(where)}." for caution, where in found.items()]


def listed(names: list[str]) -> str:
    more = _("and %(count)d more") % {"count": len(names) - _NAMED}
    return "; ".join(names[:_NAMED] + [more] * (len(names) > _NAMED))
