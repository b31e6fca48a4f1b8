"""A round's items and rules in words, for its plan and the catalogue. Departures never show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from django.db.models import prefetch_related_objects
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents.notation import written
from ilc.core import wording
from ilc.core.inputs import Rule
from ilc.core.methods import METHODS
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Artefact, Round
from ilc.planning.columns import condition_names
from ilc.planning.scoring import uses_correlation
from ilc.planning.wording import nouns
from ilc.rounds.rules import NEED_SIGMA


@dataclass(frozen=True)
class Announced:
    columns: list[str]
    items: list[tuple[Artefact, list[list[str]]]]  # each with the rows of its measurands
    facts: list[tuple[str, str]]
    verdicts: str
    methods_to_choose: list[str]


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
    short = {"robust": _("s* of the results"), "none": ""}
    return (wording.sigma_rule_names() | short)[rule.sigma_rule]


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


def _to_report(round: Round) -> str:
    if round.reports_errors:
        return _("The error at each point, with U and k")
    scoring, count = round.scoring, round.scoring.replicates
    values = ngettext("%(count)d result", "%(count)d replicates", count) % {"count": count}
    text = _("%(values)s for each measurand; U is optional")
    if scoring.U_required:
        text = _("%(values)s for each measurand, with U and k")
    return text % {"values": values}


def _each_once(names: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(names))


def _with_unit(figure: Decimal | None, unit: str) -> str:
    return f"{written(figure)} {unit}".strip() if figure else ""


def _condition(name: str, measurand: Measurand) -> str:
    return measurand.planned().condition(name)


def _facts(round: Round, rules: list[Rule]) -> list[tuple[str, str]]:
    scoring, methods = round.scoring, [METHODS[rule.method] for rule in rules]
    has_drift = round.has_schedule and any("reference laboratory" in m.needs for m in methods)
    sigmas = [rule.sigma_rule for rule in rules]
    has_values, check = not round.reports_errors, scoring.check_method
    correlation = _("r = %(r)s between one laboratory’s results") % {
        "r": written(scoring.correlation)
    }
    facts = {
        capfirst(nouns(round)["reference"]): _each_once(_method(m.key, scoring) for m in methods),
        _("Drift"): has_drift and round.get_method_display(),
        _("Correlation"): uses_correlation(round, {each.key for each in methods}) and correlation,
        _("Shown as a check"): check and _method(check, scoring),
        _("Score"): wording.score_names()[scoring.score],
        "σ_pt": set(sigmas) != {"none"}
        and _each_once(wording.sigma_rule_names()[rule] for rule in sigmas),
        _("A result such as <10"): has_values and wording.censored_policy_names()[scoring.censored],
        _("To report"): _to_report(round),
        _("With each result"): "; ".join(
            each.name if each.required else _("%(name)s (optional)") % {"name": each.name}
            for each in scoring.reporting().further_fields
        ),
    }
    return [(str(name), str(text)) for name, text in facts.items() if text]


def announced(round: Round) -> Announced:
    prefetch_related_objects([round], "artefacts__measurands", "artefacts__replacements")
    scoring, words = round.scoring, nouns(round)
    items = {item: list(item.measurands.all()) for item in round.artefacts.all()}
    rules = {each: each.announced_rule(scoring) for own in items.values() for each in own}
    varies = len({rule.method for rule in rules.values()}) > 1
    conditions = condition_names(map(vars, rules))
    cells: dict[str, Callable[[Measurand], str]] = {
        _("Quantity"): lambda m: m.quantity,
        str(capfirst(words["measurand"])): lambda m: m.planned().bare_name,
        **{name: partial(_condition, name) for name in conditions},
        _("Errors in") if round.reports_errors else _("Unit"): lambda m: m.unit_of_error,
        _("Planned ceiling for U_ref"): lambda m: _with_unit(m.U_ceiling, m.unit_of_error),
        _("Transport U"): lambda m: _with_unit(m.U_transport, m.unit_of_error),
        _("Method"): lambda m: _method(rules[m].method, scoring) if varies else "",
        "σ_pt": lambda m: _sigma(rules[m], m.unit_of_error),
        _("Limit"): lambda m: f"±{written(limit)} %" if (limit := rules[m].tolerance) else "",
    }
    used = {heading: cell for heading, cell in cells.items() if any(map(cell, rules))}
    return Announced(
        list(used),
        [(item, [[cell(m) for cell in used.values()] for m in own]) for item, own in items.items()],
        _facts(round, list(dict.fromkeys(rules.values())) or [Measurand().rule(scoring)]),
        _verdicts(round),
        scoring.reporting().methods,
    )
