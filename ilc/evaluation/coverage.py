"""How the coverage of each U bears on En: the rule in words, and the verdicts that rest on it."""

import dataclasses
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import plain
from ilc.core.evaluate import Case
from ilc.core.snapshot import Snapshot
from metrology.coverage import is_at_95
from metrology.scores import as_printed, verdict_of

# One leaves every U as it stands, and the other brings every U to k = 2.
COVERAGES = (Decimal(95), Decimal(99))


class Dependent(NamedTuple):
    code: str
    where: str
    En: float
    other: float  # with the other verdict
    whose: str  # the U that would turn it, in words


def coverage_matters(snapshot: Snapshot) -> bool:
    """Tell whether the rule bears on any U. Format 1 did not have it."""
    return snapshot.format > 1 and any(x.U and x.k != 2 for x in snapshot.inputs.observations)


def reference_has_k2(snapshot: Snapshot) -> bool:
    """Tell whether every dated calibration is at k = 2, or was brought to it."""
    made = (x for x in snapshot.inputs.observations if x.role != "participant" and x.day)
    return snapshot.format < 2 or not any(x.k != 2 and is_at_95(x.k, x.coverage) for x in made)


def coverage_rule(snapshot: Snapshot) -> Text:
    text = _(
        "$E_n$ takes both uncertainties at a coverage probability of about 95\xa0%%. A $U$ is used "
        "as it stands if that coverage is stated for it, or if none is stated and its $k$ is 1.96 "
        "or more, other than exactly 3. Any other $U$ is brought to $k$\xa0=\xa02."
    )
    return rich(text) if coverage_matters(snapshot) else ""


def if_dependent(
    code: str, where: str, En: float, others: Iterable[float | None], strict: bool
) -> Iterator[Dependent]:
    """Give the result, if one of the scores that it could have has the other verdict.

    `others` follow `product(COVERAGES, COVERAGES)`: the reference's, then the result's own.
    """
    pairs = zip(product(COVERAGES, COVERAGES), others, strict=True)
    scores = {pair: x for pair, x in pairs if x is not None}
    verdict = verdict_of(En, strict)
    turned = {pair: x for pair, x in scores.items() if verdict_of(x, strict) != verdict}
    if not turned:
        return
    # Calibrations of mixed coverage give a score that is none of the four.
    as_taken = [pair for pair, x in scores.items() if isclose(x, En)]
    by_own = any(theirs == taken for theirs, _ours in turned for taken, _own in as_taken)
    by_reference = any(ours == taken for _theirs, ours in turned for _ref, taken in as_taken)
    whose = {
        (True, True): _("its own U or the reference’s"),
        (True, False): _("its own U"),
        (False, True): _("the reference’s U"),
        (False, False): _("its own U and the reference’s"),
    }[by_own, by_reference]
    yield Dependent(code, where, En, min(turned.values(), key=lambda x: abs(x - En)), whose)


def dependent_in(case: Case, name: str) -> Iterator[Dependent]:
    """Find the verdicts that another reading of some U's coverage would turn."""
    is_plain_En = case.scheme.score == "En" and not case.method.is_weighted
    if not (is_plain_En and any(each.U and each.k != 2 for each in case.observations)):
        return

    def restated(theirs: Decimal, ours: Decimal) -> Case:
        observations = [
            replace(each, coverage=ours if each.role == "participant" else theirs)
            for each in case.observations
        ]
        return dataclasses.replace(case, observations=observations)

    others = [restated(*pair).scored().scores for pair in product(COVERAGES, COVERAGES)]
    for score, *same in zip(case.scored().scores, *others, strict=True):
        if score.En is not None:
            scores = (each.En for each in same)
            yield from if_dependent(score.code, name, score.En, scores, case.scheme.strict)


def coverage_warnings(dependent: Iterable[Dependent]) -> list[str]:
    wording = _("code %(result)s has En %(En)s, and could have %(other)s by %(whose)s")
    listed = [
        wording
        % {
            "result": f"{each.code} ({each.where})" if each.where else each.code,
            "En": plain(as_printed(each.En)),
            "other": plain(as_printed(each.other)),
            "whose": each.whose,
        }
        for each in dependent
    ]
    text = _(
        "These verdicts depend on the coverage probability of a U whose k is not 2, so check it in "
        "the certificates: %(verdicts)s."
    )
    return [text % {"verdicts": "; ".join(listed)}] if listed else []
