"""The uncertainty with which a failed result would have been satisfactory.

It follows from figures that the laboratory's own report gives it, so it tells nothing of others.
"""

import math
from typing import NamedTuple

from django.utils.translation import gettext as _

from ilc.follow_up.scores import OwnResult
from metrology.consensus import FEWEST
from metrology.coverage import at_95
from metrology.scores import uncertainty_needed


class Passing(NamedTuple):
    """Standard uncertainties, and the k that turns them into the U that the score took."""

    u_reported: float
    u_needed: float
    k: float
    moves_reference: bool = False


def why_none(each: OwnResult) -> str:
    """Say why no U to pass can be given; empty if one can."""
    name, method = each.shown.evaluated.score, each.shown.case.method
    if not each.is_judged_by_U:
        return _("This score takes no account of U, so no U would have passed.")
    if each.reported.censored or not (each.reported.U and each.score.score):
        return _("The result is a limit, so no U would have passed.")
    if each.score.U_needed is not None:
        return ""
    is_fixed = method.is_independent or (method.key in FEWEST and not method.is_weighted)
    is_apart = method.key in FEWEST and each.score.part == "left-out"
    is_exact = method.key == "weighted-mean" and name != "zeta"
    if is_fixed or is_apart or is_exact:
        return ""
    return _(
        "Another U of yours would have changed the reference value and its uncertainty too, so "
        "this method gives no single U that would have passed."
    )


def passing(each: OwnResult, strict: bool) -> Passing | None:
    if why_none(each):
        return None
    reported, score, shown = each.reported, each.score, each.shown
    assert reported.U and score.score and score.deviation
    u, d, k = float(reported.U / reported.k), abs(score.deviation), float(reported.k)
    is_plain_En = shown.evaluated.score == "En" and not shown.is_by_U_deviation
    if is_plain_En:
        k = at_95(reported.U, reported.k, reported.coverage) / u
    if score.U_needed is not None:
        return Passing(u, score.U_needed / k, k)
    # Each score is d/√((c·u)² + rest²), and ζ passes at 2 where the others do at 1.
    is_zeta, is_inside = shown.evaluated.score == "zeta", score.part == "inside"
    c, whole = k if is_plain_En else 2.0, d / abs(score.score) * (2 if is_zeta else 1)
    if is_inside and shown.case.method.is_weighted:
        # d/U(d) is the same against the mean of the others, which this result's U cannot move.
        scale = (2 * u / whole) ** 2
        rest = 2 * u * math.sqrt(max(scale - 1, 0))
        return Passing(u, uncertainty_needed(d * scale, rest, strict) / 2, k, True)
    if is_inside and shown.is_by_U_deviation and shown.case.method.key == "mean":
        assert shown.evaluated.assigned
        if not (c := 2 * math.sqrt(1 - 2 / shown.evaluated.assigned.results)):
            return None
    rest = math.sqrt(max(whole**2 - (c * u) ** 2, 0))
    return Passing(u, uncertainty_needed(d, rest, strict and not is_zeta) / c, k)
