"""Phrases that several sections share, and the measurands that they pick out."""

from collections.abc import Iterable, Sequence

from documents.blocks import Block, Fact, Facts
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.methods.description import Notation
from ilc.core.plan import Plan
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.terms import terms_of
from ilc.studies.outcome import fails
from metrology.proficiency import is_negligible

_MOST_NAMED = 12


def notation_of(plan: Plan) -> Notation:
    words = terms_of(plan)._asdict()
    if plan.reports_errors or plan.is_key_comparison:
        return Notation(words, "x_ref", "U_ref", "U_ref^2")
    return Notation(words, "x_pt", "U ( x_pt )", "U^2 ( x_pt )")


def filled(facts: list[Fact]) -> list[Block]:
    given = [fact for fact in facts if fact.value]
    return [Facts(given)] if given else []


def counted(wording: str, n: int) -> str:
    return wording % {"n": n} if n else ""


def listed_codes(codes: Sequence[str]) -> str:
    wording = ngettext("Code %(codes)s", "Codes %(codes)s", len(codes))
    return wording % {"codes": ", ".join(codes)} if codes else _("None")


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
