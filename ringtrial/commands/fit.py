"""`ringtrial fit`: a calibration curve from a table, and readings corrected with it."""

import json
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from calibration.cells import matching
from calibration.comparison import Fit, try_fit, weighting_warnings
from calibration.formulas import equation_of, printed_coefficients
from calibration.noise import without_noise
from calibration.reading import MAX_P, points_kind, read_points
from calibration.record import Point, points_of
from calibration.results import fit_results
from documents.notation import typed
from documents.problems import Refused
from documents.values import BadValue, parse_number
from metrology.curves import (
    MAX_DEGREE,
    CallendarVanDusen,
    Curve,
    FitError,
    Polynomial,
    PowerLaw,
    Sensor,
    Shape,
    SteinhartHart,
    covariance_matrix,
    predict,
    reversed_prediction,
)
from metrology.curves.points import MAX_CORRELATED_POINTS
from ringtrial.commands._columns import add_column_option, mapped_table
from ringtrial.commands._files import print_json, print_table, read_file, refuse, warn

_NAMED: dict[str, Shape] = {
    "linear": Polynomial(1),
    "power": PowerLaw(),
    "callendar-van-dusen": CallendarVanDusen(),
    "steinhart-hart": SteinhartHart(),
}


def _model(text: str) -> Shape:
    if text in _NAMED:
        return _NAMED[text]
    if (match := re.fullmatch(r"polynomial:([0-9]{1,2})", text)) and 1 <= int(
        match[1]
    ) <= MAX_DEGREE:
        return Polynomial(int(match[1]))
    raise ArgumentTypeError(
        f"use {', '.join(_NAMED)}, or polynomial:N with N from 1 to {MAX_DEGREE}"
    )


def _reading(text: str) -> float:
    try:
        return float(parse_number(text))
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error


def _step(text: str) -> float:
    if (step := _reading(text)) < 0:
        raise ArgumentTypeError("a resolution cannot be negative")
    return step


def _evident_resolution(points: list[Point]) -> float:
    """Give the readings' last digit, if equal replicates show that it is a coarse one."""
    pairs = [(point.x, point.y) for point in points if not point.left_out]
    if len(set(pairs)) == len(pairs):
        return 0.0
    return 10.0 ** min(int(y.as_tuple().exponent) for _x, y in pairs)


def _count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,6}", text) or not 1 <= int(text) <= MAX_P:
        raise ArgumentTypeError(f"use a whole number from 1 to {MAX_P}")
    return int(text)


def add_arguments(parser: ArgumentParser) -> None:
    # Left alone, argparse takes the readings -1e-3 and -1,5 for options.
    parser._negative_number_matcher = re.compile(r"-[.,]?[0-9]")
    add = parser.add_argument
    add("file", metavar="FILE", help="a table with x (reference), y (reading); u_x, u_y, cov_xy")
    add("--model", required=True, type=_model, metavar="|".join([*_NAMED, "polynomial:N"]))
    add("--inverse", action="store_true", help="fit x = g(y) in place of y = f(x)")
    add("--through-origin", action="store_true", help="hold the constant at zero")
    add(
        "--reading", action="append", default=[], type=_reading, metavar="Y", help="may be repeated"
    )
    add(
        "--value",
        action="append",
        default=[],
        type=_reading,
        metavar="X",
        help="give the reading at X; may be repeated",
    )
    add("--mean-of", type=_count, default=1, metavar="P", help="each Y is the mean of P readings")
    add("--resolution", type=_step, metavar="Q", help="the step that the readings are rounded to")
    add("--simplified", action="store_true", help="use the simplified formula of Chen (2006)")
    add("--covariance", metavar="FILE.json", help="covariance matrices Ux, Uy or both")
    add_column_option(parser)
    add("--json", action="store_true", help="print JSON")


def _matrices(path: str, count: int) -> dict[str, Any]:
    if count > MAX_CORRELATED_POINTS:
        raise Refused(f"A fit with a matrix takes at most {MAX_CORRELATED_POINTS} points.")
    try:
        content = json.loads(read_file(path, 20_000_000), parse_int=float)
    except Refused:
        raise
    except (ValueError, RecursionError) as error:
        raise Refused(f"This is not JSON: {error}.") from error
    given = content if isinstance(content, dict) else {}
    if not (names := [name for name in ("Ux", "Uy") if given.get(name) is not None]):
        raise Refused("The file must hold Ux, Uy or both, each as a list of rows.")
    try:
        return {name: covariance_matrix(name[1], given[name], count) for name in names}
    except FitError as error:
        raise Refused(str(error)) from error


def _print(fit: Fit, curve: Curve) -> None:
    facts = [["Model", fit.name], ["Equation", equation_of(curve).replace("\xa0", " ")]]
    facts += [[name, f"{x:.4g}"] for name, x in (("s", curve.s), ("chi2", curve.chi2)) if x]
    print_table(
        [*facts, ["dof", str(curve.dof)], ["Verdict", f"{fit.verdict}. {fit.reason}"], ["", ""]]
    )
    rows = [["Coefficient", "Value", "u", "Covariance", *[""] * (len(curve.u) - 1)]]
    for n, value in enumerate(printed_coefficients(curve)):
        covariances = [f"{each:.4g}" for each in curve.covariance[n]]
        name = curve.shape.names[n] if isinstance(curve.shape, Sensor) else str(n)
        rows.append([name, typed(value), f"{curve.u[n]:.4g}", *covariances])
    print_table(rows, numeric=range(1, len(rows[0])))


def _print_converted(headers: list[str], converted: list[dict[str, Any]], scale: float) -> None:
    given, found = (header.lower() for header in headers)
    rows = [[""] * 4, [*headers, "u", ""]]
    for each in converted:
        figures = [typed(matching(each[key], each["u"], scale, 3)) for key in (found, "u")]
        rows.append([f"{each[given]:.15g}", *figures, "extrapolated" * each["extrapolated"]])
    if converted:
        print_table(rows, numeric=range(3))


def _expected(curve: Curve, value: float, arguments: Namespace) -> dict[str, Any]:
    reading, found = reversed_prediction(curve, value, arguments.mean_of, arguments.simplified)
    u = found.u / abs(found.sensitivity)
    return {"value": value, "reading": reading, "u": u, "extrapolated": found.extrapolated}


def run(arguments: Namespace) -> int:
    shape, path = arguments.model, arguments.file
    if arguments.through_origin and isinstance(shape, Polynomial):
        shape = Polynomial(shape.degree, through_origin=True)
    try:
        with mapped_table(path, points_kind(), arguments.column) as book:
            table = read_points(book)
        path = arguments.covariance
        matrices = _matrices(path, len(table.points)) if path else {}
        points = points_of(table.points, table.rows, **matrices)
    except Refused as refused:
        return refuse(path, refused.problems)
    except FitError as error:
        return refuse(arguments.file, [error])
    pairs = list(zip(table.rows, table.points, strict=True))
    rows = [row for row, point in pairs if not point.left_out]
    if (step := arguments.resolution) is None:
        step = _evident_resolution(table.points)
    fit = try_fit(points, rows, shape, arguments.inverse, arguments.simplified, resolution=step)
    if not fit.curve:
        return refuse(arguments.file, [fit.problem])
    warnings = table.warnings + [
        f"Row {r} is left out: {p.left_out}" for r, p in pairs if p.left_out
    ]
    warnings += [fit.reason] if fit.is_adequate is False else []
    warnings += weighting_warnings(points) if arguments.reading else []
    predictions, refusals = [], []
    for reading in arguments.reading:
        try:
            found = predict(fit.curve, reading, arguments.mean_of, simplified=arguments.simplified)
        except FitError as error:
            refusals.append(error)
            continue
        predictions.append(
            {"reading": reading, "x": found.x, "u": found.u, "extrapolated": found.extrapolated}
        )
        if found.extrapolated:
            warnings.append(f"The reading {reading:g} is extrapolated beyond the calibrated range.")
    expected = []
    for value in arguments.value:
        try:
            expected.append(_expected(fit.curve, value, arguments))
        except FitError as error:
            refusals.append(error)
    for each in expected:
        if each["extrapolated"]:
            warnings.append(f"The value {each['value']:g} lies beyond the calibrated range.")
    warn(warnings)
    if arguments.json:
        more = {"predictions": predictions, "warnings": warnings}
        print_json(fit_results(fit) | more | ({"values": expected} if arguments.value else {}))
    else:
        _print(fit, without_noise(fit.curve))
        _print_converted(["Reading", "x"], predictions, float(abs(points.x).max()))
        _print_converted(["Value", "Reading"], expected, float(abs(points.y).max()))
    return refuse(arguments.file, refusals) if refusals else 0
