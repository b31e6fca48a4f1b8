"""Rules and lists of measurands, in words."""

from collections.abc import Collection, Iterable

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.format1.measurand_snapshot import Rule
from ilc.core.wording import method_names
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.studies.outcome import fails
from metrology.proficiency import is_negligible

Measurands = Collection[ShownMeasurand]

_MOST_NAMED = 12


def named(measurands: Iterable[ShownMeasurand]) -> str:
    names = [each.name for each in measurands]
    rest = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (_(" and %(n)d more") % {"n": rest} if rest > 0 else "")


def sigma_in_words(rule: Rule, unit: str) -> str:
    if rule.sigma_rule == "none" or (rule.sigma_rule in ("fixed", "relative") and not rule.sigma):
        return _("not set")
    figure = written(rule.sigma) if rule.sigma else ""
    text = {
        "robust": _("the results’ s*"),
        "horwitz": _("Horwitz’s function"),
        "fixed": _("fixed at %(sigma)s") % {"sigma": f"{figure}\xa0{unit}".strip()},
        "relative": _("%(share)s\xa0%% of the assigned value") % {"share": figure},
    }[rule.sigma_rule]
    is_widened = rule.widened and rule.sigma_rule != "robust"
    return _("%(rule)s, widened by the items’ spread") % {"rule": text} if is_widened else text


def rule_in_words(rule: Rule, unit: str) -> str:
    parts = [
        method_names()[rule.method],
        _("σₚₜ: %(rule)s") % {"rule": sigma_in_words(rule, unit)},
    ]
    if rule.tolerance:
        parts.append(
            _("limit of the difference: %(limit)s\xa0%%") % {"limit": written(rule.tolerance)}
        )
    return "; ".join(parts)


def is_uncertain(shown: ShownMeasurand) -> bool:
    """Tell whether the assigned value's uncertainty is too large for z."""
    assigned, sigma_pt = shown.evaluated.assigned, shown.evaluated.sigma_pt
    return bool(assigned and sigma_pt and not is_negligible(assigned.u, sigma_pt))


def failing(measurands: Measurands, study: str) -> list[ShownMeasurand]:
    """Find those whose items do not meet the study's criterion, even allowing for chance."""
    return [m for m in measurands if fails(getattr(m.evaluated, study))]
