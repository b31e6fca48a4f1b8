"""The advice where one value cannot serve: with several specimens, or with a drift."""

from collections.abc import Mapping

from documents.i18n import gettext as _
from ilc.core.methods import METHODS
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.method_choice.comparison import has_several_specimens
from ilc.evaluation.pilot_drift import drifts, ignored_drifts, in_words, significant_drifts, whose
from metrology.consensus.subset import SIGNIFICANCE

Assessed = Mapping[str, EvaluatedMeasurand]  # by method


def p_in_words(p: float) -> str:
    return f"= {p:.3f}" if p >= 0.001 else "< 0.001"


def _fit_in_use_drifts(shown: ShownMeasurand) -> bool:
    specimens = shown.evaluated.fit.specimens if shown.evaluated.fit else []
    return any(abs(each.drift or 0) > 2 * (each.u_drift or 0) for each in specimens)


def _key(shown: ShownMeasurand, assessed: Assessed) -> str:
    """Choose the fit that the results call for, if any. Whose results it takes is as announced."""
    case = shown.case
    with_drift = bool(significant_drifts(case)) or _fit_in_use_drifts(shown)
    by_pilot = "pilot" in METHODS[(case.inputs.announced or shown.rule).method].needs
    plain = ["least-squares-pilot"] * by_pilot + ["least-squares"]
    keys = [f"{key}-drift" for key in plain if with_drift]
    keys = [key for key in keys + plain * has_several_specimens(case) if key in assessed]
    return next((key for key in keys if assessed[key].fit), keys[-1] if keys else "")


def fitted_method(shown: ShownMeasurand, assessed: Assessed) -> tuple[str, str] | None:
    """Advise least squares with its reason, or give None where one value will do."""
    if not (key := _key(shown, assessed)):
        return None
    if not (fit := assessed[key].fit):
        text = _("These results call for least squares, which gives no value yet, since %(cause)s.")
        problem = assessed[key].problem
        return "", text % {"cause": problem.in_full() if problem else ""}
    several = _("The results are of several specimens, and least squares links them.")
    drift = _("The item drifts, and this fit compares each result with the value on its own date.")
    return key, " ".join([several] * (len(fit.specimens) > 1) + [drift] * bool(fit.start))


def fit_findings(shown: ShownMeasurand, assessed: Assessed) -> list[str]:
    """Say what the pilot's results show of a drift, and whether the advised fit explains all."""
    found = []
    if every := drifts(shown.case):
        text = _("%(whose)s show no significant drift: %(rates)s.")
        if significant_drifts(shown.case):
            text = _("%(whose)s show a drift: %(rates)s.")
        found.append(text % {"whose": whose(shown.case, every[0]), "rates": in_words(shown, every)})
    key = _key(shown, assessed)
    if key and (fit := assessed[key].fit) and fit.p_value is not None:
        text = _("The results scatter about the fit more than their U allow (%(test)s).")
        if fit.p_value >= SIGNIFICANCE:
            text = _("The results agree with the fit within their uncertainties (%(test)s).")
        found.append(text % {"test": _("χ² test: p %(p)s") % {"p": p_in_words(fit.p_value)}})
    return found


def drift_cautions(shown: ShownMeasurand) -> list[str]:
    text = _("The method in use ignores that drift, so a laboratory can fail for its date.")
    return [text] * bool(ignored_drifts(shown.case))
