"""A CMC formula's figure for a round's measurand."""

from decimal import Decimal
from typing import Any, cast

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from accounts.editions.models import Edition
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


def with_standing(kept: QuerySet[KeptCmc]) -> QuerySet[KeptCmc]:
    """Fetch what `caution_of` needs."""
    latest = Edition.objects.filter(work_id=OuterRef("edition__work_id"))[:1]
    return (
        kept.select_related("edition")
        .defer("edition__state")
        .annotate(
            latest_edition=Subquery(latest.values("edition")),
            deleted_at=Subquery(latest.values("deleted_at")),
        )
    )


def caution_of(kept: Any) -> str:
    """Say what has become of the budget behind a CMC that `with_standing` gave."""
    if kept.edition is None:
        return ""
    if kept.deleted_at:
        return _("Its budget has since been deleted.")
    said = []
    if kept.latest_edition != kept.edition.edition:
        newer = _("Its budget has a newer edition, %(number)d. Check that this CMC still holds.")
        said.append(newer % {"number": kept.latest_edition + 1})
    if kept.edition.withdrawn_at:
        withdrawn = _("The approval of its edition has been withdrawn: %(reason)s")
        said.append(withdrawn % {"reason": kept.edition.withdrawal_reason})
    return " ".join(said)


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
