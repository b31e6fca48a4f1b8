"""Pick out measurands, and list them in words."""

from collections.abc import Collection, Iterable

from documents.i18n import gettext as _
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.studies.outcome import fails
from metrology.proficiency import is_negligible

Measurands = Collection[ShownMeasurand]

_MOST_NAMED = 12


def named(measurands: Iterable[ShownMeasurand]) -> str:
    names = [each.name for each in measurands]
    rest = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (_(" and %(n)d more") % {"n": rest} if rest > 0 else "")


def is_uncertain(shown: ShownMeasurand) -> bool:
    """Tell whether the assigned value's uncertainty is too large for z."""
    assigned, sigma_pt = shown.evaluated.assigned, shown.evaluated.sigma_pt
    return bool(assigned and sigma_pt and not is_negligible(assigned.u, sigma_pt))


def failing(measurands: Measurands, study: str) -> list[ShownMeasurand]:
    """Find those whose items do not meet the study's criterion, even allowing for chance."""
    return [m for m in measurands if fails(getattr(m.evaluated, study))]
