"""Likely blunders, in words. They draw on reference values, so they are for the staff alone."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import median

from msgspec import Struct

from documents.i18n import gettext as _
from ilc.evaluation.snapshot import Snapshot
from metrology import blunders
from metrology.blunders import Compared

# With fewer, two laboratories agree by chance too often.
MIN_IDENTICAL_POINTS = 2


class Hint(Struct, frozen=True):
    kind: str  # sign, factor, swap or identical
    codes: list[str]
    message: str


def _too(power: int) -> str:
    words = _("%(factor)d times too large") if power > 0 else _("%(factor)d times too small")
    return words % {"factor": 10 ** abs(power)}


def _of_laboratory(code: str, results: dict[str, Compared], snapshot: Snapshot) -> Iterator[Hint]:
    if blunders.has_flipped_signs(list(results.values())):
        message = _("All its results fit far better with the other sign. Are they corrections?")
        yield Hint("sign", [code], message)
        return
    plan = snapshot.inputs.plan
    names, units = plan.point_names(), {point.id: point.error_unit for point in plan.points}
    failed = {point for point, result in results.items() if not result.passes}
    for one, other in combinations(results if failed else [], 2):
        comparable = failed & {one, other} and units[one] == units[other]
        if comparable and blunders.are_swapped(results[one], results[other]):
            message = _("The results at %(one)s and %(other)s would fit in each other's place.")
            yield Hint("swap", [code], message % {"one": names[one], "other": names[other]})
            failed -= {one, other}
    for point in (point for point in results if point in failed):
        if blunders.has_flipped_sign(results[point]):
            message = _("The result at %(point)s would pass with the other sign.")
            yield Hint("sign", [code], message % {"point": names[point]})
        elif power := blunders.misplaced_decimal(results[point]):
            message = _("The result at %(point)s looks %(too)s.")
            yield Hint("factor", [code], message % {"point": names[point], "too": _too(power)})


def _of_uncertainties(snapshot: Snapshot) -> Iterator[Hint]:
    """A result in the wrong unit can pass, since its U is wrong by the same factor."""
    names, found = snapshot.inputs.plan.point_names(), defaultdict(list)
    for point in snapshot.points:
        if len(point.scores) >= 3:
            usual = median(float(score.U) for score in point.scores)
            for score in point.scores:
                if power := blunders.misplaced_uncertainty(float(score.U), usual):
                    found[score.code, power].append(names[point.point])
    for (code, power), points in found.items():
        message = _("Beside the other laboratories', its U looks %(too)s at %(points)s.")
        yield Hint("factor", [code], message % {"too": _too(power), "points": "; ".join(points)})


def _identical(snapshot: Snapshot) -> Iterator[Hint]:
    by_values = defaultdict(list)
    for laboratory in snapshot.inputs.laboratories:
        if sum(bool(result.value) for result in laboratory.results) >= MIN_IDENTICAL_POINTS:
            by_values[frozenset((r.point, r.value) for r in laboratory.results)].append(
                laboratory.code
            )
    for codes in by_values.values():
        if len(codes) > 1:
            yield Hint("identical", codes, _("They report the same value at every point."))


def hints(snapshot: Snapshot) -> list[Hint]:
    by_code: dict[str, dict[str, Compared]] = defaultdict(dict)
    for point in snapshot.points:
        for s in point.scores:
            by_code[s.code][point.point] = Compared(
                float(s.value), float(s.U), s.reference, s.U_reference
            )
    found = [
        hint
        for code, results in by_code.items()
        for hint in _of_laboratory(code, results, snapshot)
    ]
    return [*found, *_of_uncertainties(snapshot), *_identical(snapshot)]
