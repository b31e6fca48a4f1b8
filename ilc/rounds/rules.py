"""What a round's rules for scoring need in order to give verdicts."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.core.inputs import Rule
from ilc.core.methods import METHODS
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round
from metrology.sigma_pt import mass_fraction

NEED_SIGMA = ("z", "z-prime", "z-or-z-prime")


def faults_of(rule: Rule, score: str, unit: str) -> dict[str, str]:
    """Why this rule gives no verdict, by the field that would mend it."""
    faults = {}
    if rule.sigma_rule in ("fixed", "relative") and not rule.sigma:
        faults["sigma"] = _("This rule for σ_pt needs a figure.")
    if rule.sigma_rule == "horwitz" and not mass_fraction(unit):
        faults["sigma_rule"] = _(
            "Horwitz’s function needs a unit of mass fraction, such as % or mg/kg."
        )
    if rule.sigma_rule == "none" and score in NEED_SIGMA:
        faults["sigma_rule"] = _("The round’s verdicts rest on z or z′, which need σ_pt.")
    if score == "percent" and not rule.tolerance:
        faults["tolerance"] = _("The round’s verdicts rest on a per cent limit, so give one.")
    return faults


def faults_for_preliminary(round: Round, rule: Rule) -> dict[str, str]:
    """Why a score under this rule has to wait for the others, if the round promises it sooner."""
    if round.gives_preliminary and not METHODS[rule.method].is_independent:
        cause = _("The round gives preliminary reports, so its reference cannot be a consensus.")
        return {"method": cause}
    if round.gives_preliminary and rule.sigma_rule == "robust":
        cause = _("The round gives preliminary reports, so σ_pt cannot come from the results.")
        return {"sigma_rule": cause}
    return {}


def check_rule(round: Round, measurand: Measurand, rule: Rule) -> None:
    errors = faults_of(rule, round.scoring.score, measurand.unit_of_error)
    errors |= faults_for_preliminary(round, rule)
    if rule.widened and rule.sigma_rule in ("robust", "none"):
        errors["widened"] = _("Only a set σ_pt can be widened: s* already holds this spread.")
    elif rule.widened and not measurand.studies.filter(kind="homogeneity", superseded=False):
        errors["widened"] = _("Enter the homogeneity study first.")
    if errors:
        raise ValidationError(errors)
