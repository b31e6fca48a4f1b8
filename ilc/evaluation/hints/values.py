"""Slips in reported values: another unit, the rest of the mass, or items that changed places."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from documents.i18n import gettext as _
from ilc.core.inputs import code_order
from ilc.core.snapshot import Score
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.hints.hint import Hint
from metrology.sigma_pt import mass_fraction

_FACTORS = (10, 100, 1000, 10**4, 10**6)
MOST_SWAPPED = 10  # items; among more, some pair would fit by chance


def _is_far(shown: ShownMeasurand, score: Score) -> bool:
    is_number = not shown.results[score.code].censored
    return is_number and score.verdict == "unsatisfactory"


def _would_fit(shown: ShownMeasurand, x: float, instead_of: float) -> bool:
    """Tell whether x lies among the other results, and far nearer than what was reported."""
    assigned, summary = shown.evaluated.assigned, shown.evaluated.summary
    if not assigned:
        return False
    spread = shown.evaluated.sigma_pt or (summary and summary.robust_s) or 0
    miss = abs(x - assigned.value)
    return miss <= 3 * math.hypot(spread, assigned.u) and 4 * miss < abs(
        instead_of - assigned.value
    )


def _slips(shown: ShownMeasurand) -> Iterator[Hint]:
    fraction = mass_fraction(shown.planned.unit)
    for score in shown.evaluated.scores:
        if score.value is None or not _is_far(shown, score):
            continue
        x = score.value
        factor = next(
            (f for f in _FACTORS if _would_fit(shown, x * f, x) or _would_fit(shown, x / f, x)), 0
        )
        if fraction and _would_fit(shown, 1 / fraction - x, x):
            text = _("%(name)s would fit as the rest of the mass: dry matter for moisture?")
            yield Hint("complement", [score.code], text % {"name": shown.name}, [shown.id])
        elif factor:
            text = _("%(name)s would fit if changed by a factor of %(factor)d: another unit?")
            yield Hint(
                "factor", [score.code], text % {"name": shown.name, "factor": factor}, [shown.id]
            )


def _swaps(first: ShownMeasurand, second: ShownMeasurand) -> Iterator[Hint]:
    text = _("%(first)s and %(second)s would fit if they changed places.")
    for one in first.evaluated.scores:
        other = second.scores.get(one.code)
        if other and _is_far(first, one) and _is_far(second, other):
            a, b = one.value or 0.0, other.value or 0.0
            if _would_fit(first, b, a) and _would_fit(second, a, b):
                names = {"first": first.name, "second": second.name}
                yield Hint("swap", [one.code], text % names, [first.id, second.id])


def hints_on_values(measurands: Measurands) -> list[Hint]:
    alike = defaultdict(list)
    for shown in measurands:
        alike[shown.planned.name.casefold(), shown.planned.unit].append(shown)
    groups = [group for group in alike.values() if len(group) <= MOST_SWAPPED]
    swaps = [swap for group in groups for pair in combinations(group, 2) for swap in _swaps(*pair)]
    # Items a factor of ten apart would make a swap look like a wrong unit too.
    explained = {(swap.codes[0], id) for swap in swaps for id in swap.measurands}
    others = [
        slip
        for shown in measurands
        for slip in _slips(shown)
        if (slip.codes[0], shown.id) not in explained
    ]
    return sorted(others + swaps, key=lambda slip: code_order(slip.codes[0]))
