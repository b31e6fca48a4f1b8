"""A measurand's rule, in words."""

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.inputs import Rule
from ilc.core.wording import method_names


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
    parts = [method_names()[rule.method]]
    if rule.sigma_rule != "none":
        parts.append(_("σₚₜ: %(rule)s") % {"rule": sigma_in_words(rule, unit)})
    if rule.tolerance:
        parts.append(
            _("limit of the difference: %(limit)s\xa0%%") % {"limit": written(rule.tolerance)}
        )
    return "; ".join(parts)
