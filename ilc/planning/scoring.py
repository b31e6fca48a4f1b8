"""Set the rules that a round announces."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from ilc.core.methods import METHODS
from ilc.enrolment.pilot import pilot_statement
from ilc.evaluation.method_choice.wording import sigma_in_words
from ilc.models.audit import Action
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Round, Stage
from ilc.planning.column_names import column_faults
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record
from ilc.rounds.audit.wording import in_words

SCORING_FIELDS = ["method", "median_scale", "check_method", "score", "sigma_rule", "censored"]
SCORING_FIELDS += ["U_required", "replicates", "methods", "correlation"]
SCORING_FIELDS += ["required_fields", "optional_fields"]
# An error is one number with its U, so these leave no choice.
FOR_ERRORS = {"censored": "leave-out", "U_required": True, "replicates": 1, "methods": ""}


def start_scoring(round: Round, rules: dict[str, Any]) -> None:
    Scoring.objects.create(round=round, **rules | (FOR_ERRORS if round.reports_errors else {}))


def following_figures(scoring: Scoring) -> QuerySet[Measurand]:
    """The measurands whose figure for σ_pt takes its meaning from the round's rule."""
    following = scoring.round.measurands.filter(sigma_rule="", sigma__isnull=False)
    return following if scoring.sigma_rule in ("fixed", "relative") else following.none()


def _drop_figures(scoring: Scoring) -> dict[str, str]:
    """Remove the figures that another rule would read otherwise, and give them in words."""
    dropped = {}
    for each in following_figures(scoring).select_related("artefact"):
        dropped[f"{each.artefact}, {each}: σ_pt"] = sigma_in_words(
            each.rule(scoring), each.unit_of_error
        )
        each.sigma = None
        each.save(update_fields=["sigma"])
    return dropped


def change_scoring(access: Access, **rules: Any) -> Scoring:
    with access.changing(RUN, [Stage.PLANNED]) as round:
        fixed = FOR_ERRORS if round.reports_errors else {}
        if refused := [name for name in rules if rules[name] != fixed.get(name, rules[name])]:
            why = _("This round reports errors, and an error is one number with its U.")
            raise ValidationError(dict.fromkeys(refused, why))
        scoring = Scoring.objects.get(round=round)
        before = in_words(scoring, SCORING_FIELDS)
        if rules.get("sigma_rule", scoring.sigma_rule) != scoring.sigma_rule:
            before |= _drop_figures(scoring)
        for name, value in rules.items():
            setattr(scoring, name, value)
        scoring.save()
        if differences(before, after := in_words(scoring, SCORING_FIELDS)):
            record(access, Action.SCORING_CHANGED, round, before, after)
        round.scoring = scoring
        named = [name for name in ("required_fields", "optional_fields") if rules.get(name)]
        if named and (faults := column_faults(round.plan())):
            raise ValidationError(faults)
    return scoring


def uses_correlation(round: Round, methods: Iterable[str]) -> bool:
    """Tell whether a laboratory is expected to measure more than once, so that r matters."""
    if any(
        METHODS[key].tells_specimens_apart and not METHODS[key].is_independent for key in methods
    ):
        return True
    return round.has_schedule and bool(len(round.loops.all()) > 1 or pilot_statement(round))
