"""What least squares adds: several results of one laboratory, and their specimens."""

from collections import Counter
from collections.abc import Iterator, Sequence

from documents.problems import Problem
from documents.values import quoted
from ilc.core.snapshot import EvaluatedMeasurand, Score
from ilc.quick.engine.choices import Choices
from ilc.results.input_tables import ResultRow

# At one point. Far beyond any comparison, and still fitted in seconds.
MAX_SPECIMENS, MAX_OF_ONE_LABORATORY = 200, 500


def specimens_of(rows: Sequence[ResultRow]) -> list[str]:
    """Name one point's specimens, in the file's order."""
    return [*dict.fromkeys(row.specimen for row in rows if row.specimen)]


def numbered(rows: Sequence[ResultRow]) -> list[int]:
    """Number each laboratory's rows from 1."""
    counts, numbers = Counter[str](), []
    for row in rows:
        counts[row.lab] += 1
        numbers.append(counts[row.lab])
    return numbers


def unfittable(groups: Sequence[Sequence[ResultRow]], choices: Choices) -> Iterator[Problem]:
    """Find what keeps the whole table from being fitted."""
    every = [row for rows in groups for row in rows]
    if choices.drifts and not any(row.day for row in every):
        yield Problem("No result has a date, which --drift linear needs. Add a column “date”.")
    if choices.pilot and all(row.lab != choices.pilot for row in every):
        labs = [*dict.fromkeys(quoted(row.lab) for row in every)]
        known = ", ".join(labs[:10]) + ", …" * (len(labs) > 10)
        yield Problem(f"--pilot names {quoted(choices.pilot)}, but the laboratories are {known}.")
    for rows in groups:
        if (count := len(specimens_of(rows))) > MAX_SPECIMENS:
            message = f"A point can have {MAX_SPECIMENS} specimens, and this one has {count}."
            yield rows[-1].problem("point", message)
        for row, number in zip(rows, numbered(rows), strict=True):
            if number == MAX_OF_ONE_LABORATORY + 1:
                message = f"A laboratory can have {MAX_OF_ONE_LABORATORY} results at a point."
                yield row.problem("lab", message)


def scores_of_rows(rows: Sequence[ResultRow], evaluated: EvaluatedMeasurand) -> Iterator[Score]:
    """Give each row its score. One of a laboratory's several has its residual, and no verdict."""
    by_code, counts = {s.code: s for s in evaluated.scores}, Counter(row.lab for row in rows)
    residuals = {(each.code, each.measurement): each for each in evaluated.residuals}
    for row, number in zip(rows, numbered(rows), strict=True):
        if counts[row.lab] == 1:
            yield by_code[row.lab]
            continue
        own = residuals[row.lab, number]
        d, U = own.deviation, own.U_deviation
        yield Score(
            code=row.lab,
            part=own.part,
            value=None if own.part == "censored" else _as_scored(row, own.reference, d),
            reference=own.reference,
            U_reference=own.U_reference,
            deviation=d,
            U_deviation=U,
            En=d / U if d is not None and U else None,
        )


def _as_scored(row: ResultRow, reference: float | None, deviation: float | None) -> float:
    """Give the value, or for a limit the number that it counted as."""
    if row.censored and reference is not None and deviation is not None:
        return reference + deviation
    return float(row.value)
