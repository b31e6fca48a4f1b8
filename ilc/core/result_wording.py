"""A reported result, in words."""

from decimal import Decimal

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.notation import stated_k, written
from ilc.core.combination import Combination
from ilc.core.observations import Observation
from metrology.rounding import round_half_away

_MOST_LISTED = 12


def listed(names: list[str]) -> str:
    more = _("and %(count)d more") % {"count": len(names) - _MOST_LISTED}
    return "; ".join(names[:_MOST_LISTED] + [more] * (len(names) > _MOST_LISTED))


def decimal_places(x: Decimal) -> int:
    return -int(x.as_tuple().exponent)


def shown_mean(measured: Observation) -> Decimal:
    """Give a single result as reported, and a mean with one more digit than its replicates."""
    if len(measured.values) == 1:
        return measured.values[0]
    return round_half_away(measured.value, max(map(decimal_places, measured.values)) + 1)


def shown_combination(mean: Combination) -> Observation:
    """Round the mean of several measurements, and its U, to one more digit than they have."""
    if sum(map(bool, mean.weights)) < 2:
        return mean.result
    own, U = mean.measurements, mean.result.U
    figures = [x for each in own for x in (shown_mean(each), each.U) if x is not None]
    places = max(map(decimal_places, figures)) + 1
    values = [round_half_away(mean.result.value, places)]
    return replace(mean.result, values=values, U=U and round_half_away(U, places))


def stated_result(measured: Observation, unit: str) -> str:
    """Put a result in words, with all that its scores take from the laboratory."""
    text = measured.censored + written(shown_mean(measured))
    text += f" ± {written(measured.U)}" if measured.U else ""
    notes = [stated_k(measured.k, measured.coverage)] if measured.U else []
    notes += [f"ν = {written(measured.dof)}"] if measured.dof else []
    if len(measured.values) > 1:
        notes += [_("mean of %(values)s") % {"values": ", ".join(map(written, measured.values))}]
    return " ".join(filter(None, [text, unit, f"({'; '.join(notes)})" if notes else ""]))
