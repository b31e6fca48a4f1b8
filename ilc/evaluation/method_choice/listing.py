"""One measurand's results for the staff's table: searched and sorted."""

from collections.abc import Callable

from django.http import QueryDict

from documents.values import folded
from ilc.core.inputs import code_order
from ilc.core.snapshot import Score
from ilc.evaluation.formatting import ShownMeasurand
from ilc.rounds.access import Access
from web.sorting import in_order


def listed_scores(
    access: Access, shown: ShownMeasurand, query: QueryDict
) -> tuple[list[Score], str]:
    """Give the scores that the query asks for, and their order. A code is matched whole."""
    named = access.participations().values_list("code", "laboratory__name")
    names, scores = {code: folded(name) for code, name in named}, shown.evaluated.scores
    if sought := query.get("find", "").strip():
        coded = [each for each in scores if each.code.casefold() == sought.casefold()]
        scores = coded or [each for each in scores if folded(sought) in names[each.code]]
    if query.get("signals"):
        scores = [each for each in scores if each.verdict != "satisfactory"]
    keys: dict[str, Callable[[Score], object]] = {
        "furthest": lambda each: -abs(each.deviation or 0),
        "code": lambda each: code_order(each.code),
        "result": lambda each: shown.results[each.code].value,
        "U": lambda each: shown.results[each.code].U,
        "score": lambda each: each.score if each.verdict else None,
        "laboratory": lambda each: names[each.code],
    }
    return in_order(scores, query, keys)
