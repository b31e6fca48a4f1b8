"""A CMC formula's figure for a round's measurand."""

from decimal import Decimal
from typing import cast

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from accounts.saved_results import SavedCmc
from documents.units import conversion
from documents.values import BadValue
from ilc.core.plan import PlannedMeasurand
from ilc.models.saved_work import KeptCmc
from ilc.results.saved.units import in_result_unit
from metrology.cmc import Cmc, Form
from metrology.rounding import places_for, round_up

# A budget's points are readings, which fall a little short of the nominal values at its ends.
_BEYOND = 0.01  # of the range


def kept_by(organisation: Organisation) -> QuerySet[KeptCmc]:
    return KeptCmc.objects.filter(organisation=organisation)


def formula_of(kept: KeptCmc) -> SavedCmc:
    formula = Cmc(cast(Form, kept.form), kept.a, kept.b, float(kept.low), float(kept.high))
    return SavedCmc(formula, kept.unit, kept.unit_of_x)


def figure_for(cmc: SavedCmc, measurand: PlannedMeasurand, value: Decimal | None) -> Decimal:
    """Give the CMC in the unit of the results, rounded up, or raise BadValue with the cause.

    x is the nominal value, or else the laboratory's result, `value`.
    """
    x, formula = value if measurand.nominal is None else measurand.nominal, cmc.formula
    if not (step := conversion(measurand.unit, cmc.unit_of_x or measurand.unit)):
        message = _("The CMC is for values in %(unit)s.")
        raise BadValue(message % {"unit": cmc.unit_of_x})
    if x is None:
        raise BadValue(_("The CMC depends on your result, and there is none yet."))
    at, slack = float(step.exact(x)), _BEYOND * (formula.high - formula.low)
    if not (formula.reaches(at) or formula.low - slack <= at <= formula.high + slack):
        raise BadValue(_("It lies outside the CMC’s range."))
    if not (U := formula.at(at)):
        raise BadValue(_("The formula gives zero there."))
    exact = in_result_unit(round_up(U, places_for(U, 9)), cmc.unit, measurand, "uncertainty")
    # A constant keeps the digits that the scope gives it.
    digits = max(2, len(formula.a.normalize().as_tuple().digits)) if not formula.b else 2
    return round_up(exact, places_for(exact, digits))
