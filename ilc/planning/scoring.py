"""Set the rules that a round announces."""

from typing import Any

from django.db.models import QuerySet
from django.forms.models import model_to_dict

from ilc.evaluation.method_choice.wording import sigma_in_words
from ilc.models.audit import Action
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Kind, Round, Stage
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record
from ilc.rounds.audit.wording import in_words

SCORING_FIELDS = ["method", "median_scale", "score", "sigma_rule", "censored"]
SCORING_FIELDS += ["U_required", "replicates", "methods"]
_KEY_COMPARISON = {
    "method": "weighted-mean",
    "score": "equivalence",
    "sigma_rule": "none",
    "U_required": True,
}
_PRESETS: dict[str, dict[str, Any]] = {
    Kind.CALIBRATION: _KEY_COMPARISON | {"method": "reference-laboratory", "score": "En"},
    Kind.SEQUENTIAL: _KEY_COMPARISON,
    Kind.SIMULTANEOUS: {},
}


def start_scoring(round: Round, copy_of: Round | None) -> None:
    usual = _PRESETS[round.kind]
    rules = model_to_dict(copy_of.scoring, SCORING_FIELDS) if copy_of else usual
    Scoring.objects.create(round=round, **rules)


def following_figures(scoring: Scoring) -> QuerySet[Measurand]:
    """The measurands whose figure for σ_pt takes its meaning from the round's rule."""
    following = scoring.round.measurands.filter(sigma_rule="", sigma__isnull=False)
    return following if scoring.sigma_rule in ("fixed", "relative") else following.none()


def _drop_figures(scoring: Scoring) -> dict[str, str]:
    """Remove the figures that another rule would read otherwise, and give them in words."""
    dropped = {}
    for each in following_figures(scoring).select_related("artefact"):
        dropped[f"{each.artefact}, {each}: σ_pt"] = sigma_in_words(each.rule(scoring), each.unit)
        each.sigma = None
        each.save(update_fields=["sigma"])
    return dropped


def change_scoring(access: Access, **rules: Any) -> Scoring:
    with access.changing(RUN, [Stage.PLANNED]) as round:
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
    return scoring
