"""Set the rules that a round announces."""

from typing import Any

from ilc.access import RUN, Access
from ilc.audit.models import Action
from ilc.audit.trail import differences, record, values_of
from ilc.proficiency.models import Scoring
from ilc.rounds.models import Stage

SCORING_FIELDS = ["method", "median_scale", "score", "sigma_rule", "censored"]
SCORING_FIELDS += ["U_required", "replicates", "methods"]


def change_scoring(access: Access, **rules: Any) -> Scoring:
    with access.changing(RUN, [Stage.PLANNED]) as round:
        scoring = Scoring.objects.get(round=round)
        before = values_of(scoring, SCORING_FIELDS)
        for name, value in rules.items():
            setattr(scoring, name, value)
        scoring.save()
        if differences(before, after := values_of(scoring, SCORING_FIELDS)):
            record(access, Action.SCORING_CHANGED, round, before, after)
        round.scoring = scoring
    return scoring
