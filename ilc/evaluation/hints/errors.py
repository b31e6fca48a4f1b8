"""Slips in errors at nominal values: readings, signs, decimals, swapped points and copies."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations
from statistics import median

from documents.i18n import gettext as _
from ilc.core.plan import Plan
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import Measurands
from ilc.evaluation.hints.hint import Hint
from ilc.rounds.nominal import look_like_readings
from metrology import blunders
from metrology.blunders import Compared

# With fewer, two laboratories agree by chance too often.
MIN_IDENTICAL_POINTS = 2
# Where only some values are the same, it takes more, each with two digits or more.
MIN_COPIED_POINTS = 3
_MAX_SHARING = 10  # a value that more laboratories report is simply the right one


def _too(power: int) -> str:
    words = _("%(factor)d times too large") if power > 0 else _("%(factor)d times too small")
    return words % {"factor": 10 ** abs(power)}


def _of_laboratory(
    code: str, results: dict[str, Compared], plan: Plan, names: dict[str, str]
) -> Iterator[Hint]:
    failed = {point for point, result in results.items() if not result.passes}
    if failed and look_like_readings({p: Decimal(r.value) for p, r in results.items()}, plan):
        message = _("Its errors are about as large as the nominal values. Are they readings?")
        yield Hint("nominal", [code], message)
        return
    if blunders.has_flipped_signs(list(results.values())):
        message = _("All its results fit far better with the other sign. Are they corrections?")
        yield Hint("sign", [code], message)
        return
    units = {each.id: each.result_unit for each in plan.measurands} if failed else {}
    for one, other in combinations(results if failed else [], 2):
        comparable = failed & {one, other} and units[one] == units[other]
        if comparable and blunders.are_swapped(results[one], results[other]):
            message = _("The results at %(one)s and %(other)s would fit in each other's place.")
            yield Hint(
                "swap", [code], message % {"one": names[one], "other": names[other]}, [one, other]
            )
            failed -= {one, other}
    for point in (point for point in results if point in failed):
        if blunders.has_flipped_sign(results[point]):
            message = _("The result at %(point)s would pass with the other sign.")
            yield Hint("sign", [code], message % {"point": names[point]}, [point])
        elif power := blunders.misplaced_decimal(results[point]):
            message = _("The result at %(point)s looks %(too)s.")
            yield Hint(
                "factor", [code], message % {"point": names[point], "too": _too(power)}, [point]
            )


def _of_uncertainties(measurands: Measurands) -> Iterator[Hint]:
    """A result in the wrong unit can pass, since its U is wrong by the same factor."""
    found = defaultdict(list)
    for shown in measurands:
        stated = {code: float(each.U) for code, each in shown.results.items() if each.U}
        if len(stated) >= 3 and shown.evaluated.has_reference:
            usual = median(stated.values())
            for code, U in stated.items():
                if power := blunders.misplaced_uncertainty(U, usual):
                    found[code, power].append(shown)
    for (code, power), points in found.items():
        message = _("Beside the other laboratories', its U looks %(too)s at %(points)s.")
        words = {"too": _too(power), "points": "; ".join(each.name for each in points)}
        yield Hint("factor", [code], message % words, [each.id for each in points])


def _identical(snapshot: Snapshot) -> Iterator[Hint]:
    by_code, by_values = defaultdict(set), defaultdict(list)
    for result in snapshot.inputs.results:
        by_code[result.code].add((result.measurand, result.value))
    for code, values in by_code.items():
        if sum(bool(value) for _point, value in values) >= MIN_IDENTICAL_POINTS:
            by_values[frozenset(values)].append(code)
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
    for calibration in snapshot.inputs.calibrations():
        values = {id: each.value for id, each in calibration.observations.items()}
        if look_like_readings(values, snapshot.inputs.plan):
            yield Hint("nominal", [], message % {"date": calibration.day})


def hints_on_errors(snapshot: Snapshot, measurands: Measurands) -> list[Hint]:
    by_code: dict[str, dict[str, Compared]] = defaultdict(dict)
    for shown in measurands:
        for s in shown.evaluated.scores:
            U = s.U_at_k2 or shown.results[s.code].U
            if U and s.value is not None and s.reference is not None and s.U_reference:
                by_code[s.code][shown.id] = Compared(s.value, float(U), s.reference, s.U_reference)
    names = {shown.id: shown.name for shown in measurands}
    found = [
        hint
        for code, results in by_code.items()
        for hint in _of_laboratory(code, results, snapshot.inputs.plan, names)
    ]
    alike = [*_of_uncertainties(measurands), *_identical(snapshot)]
    return [*_of_reference(snapshot), *found, *alike]
