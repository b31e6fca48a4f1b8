"""`ringtrial evaluate`: score a table of results against reference calibrations."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from documents.notation import typed
from documents.problems import Problem, Refused
from documents.values import BadValue, parse_typed_number, quoted, same_unit
from ilc.evaluation.compute import reference_midway
from ilc.evaluation.input_tables import (
    ReferenceRow,
    ResultRow,
    point_key,
    read_reference,
    read_results,
)
from metrology.reference import (
    METHODS,
    Calibration,
    NoReference,
    Reference,
    assign_reference,
    depends_on_date,
)
from metrology.rounding import places_for, round_half_away
from metrology.scores import as_printed, score_result, z_prime_score, z_score
from ringtrial.commands._files import open_book, print_json, print_table, refuse, warn

Record = dict[str, Any]


def _not_negative(text: str) -> float:
    try:
        number = parse_typed_number(text)
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error
    if number < 0:
        raise ArgumentTypeError("it cannot be negative")
    return float(number)


def _positive(text: str) -> float:
    if not (number := _not_negative(text)):
        raise ArgumentTypeError("it must be above zero")
    return number


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("results", metavar="RESULTS", help="table with lab, point, value, U, k and date")
    add("--reference", metavar="FILE", help="table with point, date, value, U and k")
    add(
        "--method",
        choices=list(METHODS),
        default="mean",
        help="how to allow for drift (default: mean)",
    )
    add(
        "--transport",
        type=_not_negative,
        default=0.0,
        metavar="U",
        help="transport uncertainty, k = 2",
    )
    add("--sigma-pt", type=_positive, metavar="X", help="standard deviation for z and z'")
    add("--strict", action="store_true", help="pass only |En| < 1.00")
    add("--json", action="store_true", help="print JSON, unrounded")


@dataclass(frozen=True)
class _Point:
    name: str
    rows: list[ReferenceRow]
    method: str
    U_transport: float

    @property
    def calibrations(self) -> list[Calibration]:
        return [Calibration(float(r.value), float(r.U), float(r.k), r.day) for r in self.rows]

    def on(self, day: date | None) -> Reference:
        return assign_reference(self.calibrations, self.method, day, self.U_transport)

    def summary(self) -> Record:
        reference = reference_midway(self.calibrations, self.method, self.U_transport)
        return {
            "point": self.name or None,
            "value": reference.value,
            "u": reference.U / 2,
            "U": reference.U,
            "scale": None,
            "tau": None,
            "drift": reference.drift,
            "provisional": reference.provisional,
            "date_dependent": depends_on_date(self.method, len(self.rows)),
        }


def _points(rows: list[ReferenceRow], arguments: Namespace) -> dict[Decimal | str, _Point]:
    groups: dict[Decimal | str, list[ReferenceRow]] = defaultdict(list)
    for row in rows:
        groups[point_key(row.point)].append(row)
    points, problems = {}, []
    for key, group in groups.items():
        carried = [row for row in group if row.U_transport is not None]
        problems += [
            row.problem("U_transport", "One point has two different transport uncertainties.")
            for row in carried
            if row.U_transport != carried[0].U_transport
        ]
        problems += filter(None, (_unit_problem(row, group[0].unit) for row in group))
        U_transport = float(carried[0].U_transport or 0) if carried else arguments.transport
        points[key] = _Point(group[0].point, group, arguments.method, U_transport)
        try:
            points[key].summary()
        except NoReference as error:
            undated = next((row for row in group if not row.day), group[-1])
            problems.append(undated.problem("date", f"No reference value: {error}."))
    if problems:
        raise Refused(problems)
    return points


def _unit_problem(row: ResultRow | ReferenceRow, unit: str) -> Problem | None:
    if row.unit and unit and not same_unit(row.unit, unit):
        return row.problem("unit", f"This is in {row.unit}, but the reference value is in {unit}.")
    return None


def _z_verdict(z: float) -> str:
    size = abs(as_printed(z))
    return "satisfactory" if size <= 2 else "questionable" if size < 3 else "unsatisfactory"


def _score(row: ResultRow, point: _Point, arguments: Namespace) -> Record:
    if problem := _unit_problem(row, point.rows[0].unit):
        raise Refused(problem)
    sigma = arguments.sigma_pt
    if row.U is None and sigma is None:
        message = "The uncertainty is missing. En needs U or u; without it, give --sigma-pt."
        raise Refused(row.problem("U" if "U" in row.cells else "u", message))
    try:
        reference = point.on(row.day)
    except NoReference as error:
        raise Refused(row.problem("date", f"No reference value: {error}.")) from error
    value = float(row.value)
    deviation = value - reference.value
    score = (
        score_result(value, float(row.U), reference, float(row.k), arguments.strict)
        if row.U
        else None
    )
    return {
        "lab": row.lab,
        "point": point.name or None,
        "value": value,
        "U": float(row.U) if row.U else None,
        "reference": reference.value,
        "U_reference": reference.U,
        "En": score and score.En,
        "z": sigma and z_score(deviation, sigma),
        "z_prime": sigma and z_prime_score(deviation, sigma, reference.U / 2),
        "zeta": score and score.zeta,
        "verdict": score.verdict if score else _z_verdict(z_score(deviation, sigma)),
        "power": score and score.power,
        "U_needed": score and score.U_needed,
        "outside": reference.outside,
    }


def _point_of(row: ResultRow, points: dict[Decimal | str, _Point]) -> _Point:
    if not row.point and len(points) == 1:
        return next(iter(points.values()))
    if not row.point:
        raise Refused(
            Problem("The reference file has several points, so a point column is needed.")
        )
    if point_key(row.point) not in points:
        raise Refused(row.problem("point", f"The reference file has no point {quoted(row.point)}."))
    return points[point_key(row.point)]


def _scores(
    rows: list[ResultRow], points: dict[Decimal | str, _Point], arguments: Namespace
) -> list[Record]:
    scores, problems = [], []
    for row in rows:
        try:
            scores.append(_score(row, _point_of(row, points), arguments))
        except Refused as refused:
            problems += refused.problems
    if problems:
        raise Refused(dict.fromkeys(problems))
    return scores


def run(arguments: Namespace) -> int:
    path = arguments.results
    try:
        results = read_results(open_book(path))
        if not arguments.reference:
            raise Refused("A reference file is needed to score these. Give --reference FILE.")
        path = arguments.reference
        reference = read_reference(open_book(path))
        points = _points(reference.rows, arguments)
        path = arguments.results
        scores = _scores(results.rows, points, arguments)
    except Refused as refused:
        return refuse(path, refused.problems)
    summaries = [point.summary() for point in points.values()]
    warnings = [f"{arguments.results}: {warning}" for warning in results.warnings]
    warnings += [f"{arguments.reference}: {warning}" for warning in reference.warnings]
    warnings += _cautions(summaries, scores)
    warn(warnings)
    if arguments.json:
        content = {"method": arguments.method, "points": summaries, "scores": scores}
        print_json(content | {"warnings": warnings})
    else:
        _print(summaries, results.rows, scores)
    return 0


def _cautions(points: list[Record], scores: list[Record]) -> list[str]:
    cautions = []
    if alone := [point["point"] or "the only point" for point in points if point["provisional"]]:
        cautions.append(
            f"Provisional, as one calibration says nothing of drift: {', '.join(alone)}."
        )
    if outside := dict.fromkeys(score["lab"] for score in scores if score["outside"]):
        cautions.append(
            "These laboratories' results are dated outside the reference calibrations, and were "
            f"judged against the nearest: {', '.join(outside)}."
        )
    return cautions


def _rounded(U: float, *numbers: float | None) -> list[str]:
    """Round to a digit more than U needs, so that a score can be checked by hand."""
    places = places_for(U, digits=3)
    return ["" if x is None else typed(round_half_away(x, places)) for x in numbers]


def _print(points: list[Record], rows: list[ResultRow], scores: list[Record]) -> None:
    lines = [
        [
            point["point"] or "",
            *_rounded(point["U"], point["value"], point["U"], point["drift"]),
            "provisional" if point["provisional"] else "at mid-span" * point["date_dependent"],
        ]
        for point in points
    ]
    print_table([["point", "reference", "U (k=2)", "drift", ""], *lines], numeric=range(1, 4))
    print()
    shown = [
        key for key in ("En", "zeta", "z", "z_prime") if any(s[key] is not None for s in scores)
    ]
    lines = [
        [
            row.lab,
            score["point"] or "",
            typed(row.value),
            typed(row.U) if row.U else "",
            *_rounded(score["U_reference"], score["reference"], score["U_reference"]),
            *("" if score[key] is None else str(as_printed(score[key])) for key in shown),
            score["verdict"],
            score["power"] or "",
        ]
        for row, score in zip(rows, scores, strict=True)
    ]
    header = ["lab", "point", "value", "U", "reference", "U_ref", *shown, "verdict", "power"]
    print_table([header, *lines], numeric=range(2, 6 + len(shown)))
