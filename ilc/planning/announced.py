"""A round's items and rules in words, for its plan and the catalogue. Departures never show."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents.notation import written
from ilc.core import wording
from ilc.core.inputs import Rule
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Artefact, Round
from ilc.rounds.rules import NEED_SIGMA


@dataclass(frozen=True)
class Line:
    measurand: Measurand
    method: str
    sigma: str
    limit: str


@dataclass(frozen=True)
class Announced:
    items: list[tuple[Artefact, list[Line]]]
    facts: list[tuple[str, str]]
    verdicts: str
    methods_to_choose: list[str]
    has_limits: bool


def _method(method: str, scoring: Scoring) -> str:
    name = wording.method_names()[method]
    return f"{name} ({scoring.median_scale})" if method == "median" else name


def _sigma(rule: Rule, unit: str) -> str:
    if rule.sigma and rule.sigma_rule == "fixed":
        return f"{written(rule.sigma)} {unit}".strip()
    if rule.sigma:
        return _("%(figure)s %% of the assigned value") % {"figure": written(rule.sigma)}
    if rule.sigma_rule in ("fixed", "relative"):
        return _("No figure yet")
    short = {"robust": _("s* of the results"), "none": "–"}
    return short.get(rule.sigma_rule) or wording.sigma_rule_names()[rule.sigma_rule]


def _verdicts(round: Round) -> str:
    score = round.scoring.score
    if score in (*NEED_SIGMA, "zeta"):
        return _(
            "A score up to 2.0 in size is satisfactory, one from 3.0 unsatisfactory, and one "
            "between them questionable."
        )
    if score == "percent":
        return _("A result is satisfactory when its difference is within the measurand’s limit.")
    text = _("A result is satisfactory when |%(score)s| is at most 1.00.")
    if round.strict:
        text = _("A result is satisfactory when |%(score)s| is below 1.00.")
    return text % {"score": wording.SYMBOLS[score]}


def _to_report(scoring: Scoring) -> str:
    count = scoring.replicates
    values = ngettext("%(count)d result", "%(count)d replicates", count) % {"count": count}
    text = _("%(values)s for each measurand; U is optional")
    if scoring.U_required:
        text = _("%(values)s for each measurand, with U and k")
    return text % {"values": values}


def _each_once(names: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(names))


def announced(round: Round) -> Announced:
    prefetch_related_objects([round], "artefacts__measurands")
    scoring, items, rules = round.scoring, [], []
    method_name = cache(lambda method: _method(method, scoring))
    for item in round.artefacts.all():
        lines = []
        for each in item.measurands.all():
            rules.append(rule := each.announced_rule(scoring))
            limit = f"±{written(rule.tolerance)} %" if rule.tolerance else ""
            lines.append(Line(each, method_name(rule.method), _sigma(rule, each.unit), limit))
        items.append((item, lines))
    rules = rules or [Measurand().rule(scoring)]
    sigma_names = wording.sigma_rule_names()
    facts = [
        (_("Assigned value"), _each_once(method_name(rule.method) for rule in rules)),
        (_("Score"), wording.score_names()[scoring.score]),
        ("σ_pt", _each_once(sigma_names[rule.sigma_rule] for rule in rules)),
        (_("A result such as <10"), wording.censored_policy_names()[scoring.censored]),
        (_("To report"), _to_report(scoring)),
    ]
    has_limits = any(rule.tolerance for rule in rules)
    return Announced(items, facts, _verdicts(round), scoring.reporting().methods, has_limits)
