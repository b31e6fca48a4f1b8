"""Likely blunders, in words. They draw on reference values, so they are for the staff alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations
from statistics import median

from msgspec import Struct

from documents.i18n import gettext as _
from ilc.core.format1.snapshot import Snapshot
from ilc.rounds.nominal import look_like_readings
from metrology import blunders
from metrology.blunders import Compared

# With fewer, two laboratories agree by chance too often.
MIN_IDENTICAL_POINTS = 2
# Where only some values are the same, it takes more, each with two digits or more.
MIN_COPIED_POINTS = 3
_MAX_SHARING = 10  # a value that more laboratories report is simply the right one


class Hint(Struct, frozen=True):
    kind: str  # sign, factor, swap, nominal or identical
    codes: list[str]  # none where it is about a reference calibration
    message: str


def _too(power: int) -> str:
    words = _("%(factor)d times too large") if power > 0 else _("%(factor)d times too small")
    return words % {"factor": 10 ** abs(power)}


def _of_laboratory(code: str, results: dict[str, Compared], snapshot: Snapshot) -> Iterator[Hint]:
    plan = snapshot.inputs.plan
    failed = {point for point, result in results.items() if not result.passes}
    if failed and look_like_readings({p: Decimal(r.value) for p, r in results.items()}, plan):
        message = _("Its errors are about as large as the nominal values. Are they readings?")
        yield Hint("nominal", [code], message)
        return
    if blunders.has_flipped_signs(list(results.values())):
        message = _("All its results fit far better with the other sign. Are they corrections?")
        yield Hint("sign", [code], message)
        return
    names, units = plan.point_names(), {point.id: point.error_unit for point in plan.points}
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
    yield from _partly_identical({codes[0]: values for values, codes in by_values.items()})


def _partly_identical(results: dict[str, frozenset[tuple[str, Decimal]]]) -> Iterator[Hint]:
    sharing = defaultdict(list)
    for code, values in results.items():
        for point, value in values:
            if len(value.as_tuple().digits) >= 2:
                sharing[point, value].append(code)
    groups = (codes for codes in sharing.values() if len(codes) <= _MAX_SHARING)
    counts = Counter(pair for codes in groups for pair in combinations(codes, 2))
    for one, other in sorted(pair for pair, n in counts.items() if n >= MIN_COPIED_POINTS):
        same = len(results[one] & results[other])
        common = len(dict(results[one]).keys() & dict(results[other]).keys())
        if 4 * same >= 3 * common:
            message = _(
                "They report the same value at %(same)d of the %(common)d points they share."
            )
            yield Hint("identical", [one, other], message % {"same": same, "common": common})


def _of_reference(snapshot: Snapshot) -> Iterator[Hint]:
    message = _(
        "The reference calibration of %(date)s has errors about as large as the nominal values. "
        "Are they readings, or the nominal values themselves?"
    )
    for calibration in snapshot.inputs.calibrations:
        if look_like_readings({v.point: v.value for v in calibration.values}, snapshot.inputs.plan):
            yield Hint("nominal", [], message % {"date": calibration.day})


def hints(snapshot: Snapshot) -> list[Hint]:
    by_code: dict[str, dict[str, Compared]] = defaultdict(dict)
    for point in snapshot.points:
        for s in point.scores:
            by_code[s.code][point.point] = Compared(
                float(s.value), s.U_scored, s.reference, s.U_reference
            )
    found = [
        hint
        for code, results in by_code.items()
        for hint in _of_laboratory(code, results, snapshot)
    ]
    return [*_of_reference(snapshot), *found, *_of_uncertainties(snapshot), *_identical(snapshot)]
