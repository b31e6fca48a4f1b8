"""The linear pool: an equal mixture of the laboratories' distributions, taken as Gaussian.

Its u is the spread of the pool and does not shrink with more results, so each result is taken as
independent of it. Source: NIST Consensus Builder manual (Koepke et al., 2020).
"""

import math
from collections.abc import Sequence
from statistics import fmean

from documents.blocks import Equation, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.methods.description import Description, Use, over
from ilc.core.observations import Observation
from ilc.core.problems import Problem
from ilc.core.snapshot import AssignedValue
from metrology.assignment import ReferenceValue, centred_values, part_of, uncentred


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    results = [each.as_result() for each in participants(observations)]
    parts = [part_of(each, settings.censored, "inside", needs_U=True) for each in results]
    centre, xs = centred_values(results, settings.censored)
    every = zip(xs, results, parts, strict=True)
    pool = [(x or 0.0, result.u or 0.0) for x, result, part in every if part == "inside"]
    if len(pool) < 2:
        return unassigned(results, settings, Problem("too-few-with-U"), needs_U=True)
    mean = fmean(x for x, _u in pool)
    u = math.hypot(*(math.hypot(x - mean, u) for x, u in pool)) / math.sqrt(len(pool))
    reference = ReferenceValue(uncentred(mean, centre), u, 2 * u, centre, mean)
    assigned = AssignedValue(value=reference.value, u=u, results=len(pool))
    return Assignment(parts, [reference] * len(results), assigned)


def _describe(use: Use) -> Description:
    text = _(
        "{x} is the mean of the results that have an uncertainty. Its own uncertainty is the "
        "spread of all their distributions taken together, with each $u_i$ as $U$/$k$."
    )
    variance = over(f"∑ u_i^2 + ∑ ( x_i − {use.x} ) ²", "p")
    return Description(use.text(text), [Equation(terms(f"u^2 ( {use.x} ) =", variance))])


METHODS = [
    Method(
        "linear-pool",
        40,
        lambda: _("Linear pool"),
        _assign,
        _describe,
        frozenset({"uncertainties"}),
        advice=lambda: _("Counts all laboratories alike, and keeps their whole scatter in U."),
    )
]
