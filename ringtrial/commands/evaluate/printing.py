"""The evaluation as tables for the terminal."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from documents.notation import typed
from ilc.core.result_wording import shown_mean
from ilc.quick.engine.choices import Choices
from ilc.quick.engine.records import laboratory_records, point_record, score_record
from ilc.quick.engine.scoring import Evaluation, Line, Point
from metrology.rounding import places_for, round_half_away, significant
from metrology.scores import as_printed
from ringtrial.commands._files import print_table

Cells = dict[str, str]  # by heading

_WORDS = {
    "lab",
    "other",
    "point",
    "specimen",
    "date",
    "",
    "verdict",
    "power",
    "part",
    "test",
    "labs",
    "finding",
}
_KEPT = {"lab", "point", "value", "U", "reference", "U (k=2)", "U_ref", "drift", "verdict", "power"}


def _print(lines: Sequence[Cells], kept: Collection[str] = ()) -> None:
    """Leave out the columns that are empty, unless they are `kept`."""
    headings = [h for h in lines[0] if h in kept or any(line[h] for line in lines)]
    numeric = [i for i, heading in enumerate(headings) if heading not in _WORDS]
    print_table([headings, *([line[h] for h in headings] for line in lines)], numeric)


def _rounded(x: float | None, places: int) -> str:
    return "" if x is None else typed(round_half_away(x, places))


def _score(x: float | None) -> str:
    return "" if x is None else str(as_printed(x))


def _places(point: Point) -> int:
    """A digit more than U needs, so that a score can be checked by hand."""
    if (assigned := point.assigned) and assigned.u:
        return places_for(2 * assigned.u, digits=3)
    if fit := point.evaluated.fit:
        return places_for(2 * min(each.u for each in fit.specimens), digits=3)
    return point.shown.places


def _point_cells(point: Point, choices: Choices) -> Cells:
    record, places = point_record(point, choices), _places(point)
    figures = {"reference": "value", "U (k=2)": "U", "drift": "drift", "s*": "scale"}
    figures |= {"tau": "tau", "sigma_pt": "sigma_pt"}
    remark = "provisional" if record["provisional"] else "at mid-span" * record["date_dependent"]
    if trend := point.evaluated.trend:
        figures["drift/year"], record["rate"] = "rate", trend.drift
        remark = f"on {trend.day}"
        del figures["drift"]
    if choices.is_fitted:  # the values are in the table of specimens
        figures, remark = {"sigma_pt": "sigma_pt"}, ""
    return {
        "point": point.name,
        "results": str(record["results"] or ""),
        **{heading: _rounded(record[key], places) for heading, key in figures.items()},
        "95 % interval": " to ".join(_rounded(end, places) for end in record["interval"] or []),
        "chi2": _score(record["chi2"]),
        "dof": str(record["dof"]) if point.evaluated.fit else "",
        "p-value": "" if record["p_value"] is None else typed(significant(record["p_value"])),
        "Birge": _score(record["birge_ratio"]),
        "": remark if point.assigned or point.evaluated.fit else "no assigned value",
    }


def _specimen_cells(points: list[Point]) -> Iterator[Cells]:
    for point in points:
        fit, places = point.evaluated.fit, _places(point)
        for each in fit.specimens if fit else []:
            U_drift = each.u_drift and 2 * each.u_drift
            drift_places = places_for(U_drift, digits=3) if U_drift else places
            yield {
                "point": point.name,
                "specimen": point.specimen(each.loop),
                "date": str((fit and fit.start) or ""),
                "value": _rounded(each.value, places),
                "U (k=2)": _rounded(2 * each.u, places),
                "drift/year": _rounded(each.drift, drift_places),
                "U(drift)": _rounded(U_drift, drift_places),
                "": "" if each.is_linked else "not linked",
            }


def _residual_cells(lines: list[Line]) -> Iterator[Cells]:
    for line in lines:
        row, scored, places = line.row, line.scored, _places(line.point)
        weight = line.point.weights.get((row.lab, line.measurement))
        yield {
            "lab": row.lab,
            "point": line.point.name,
            "specimen": row.specimen,
            "date": str(row.day or ""),
            "value": row.censored + typed(shown_mean(line.observation)),
            "U": typed(row.U) if row.U else "",
            "coverage": typed(row.k) if row.U and row.k != 2 else "",
            "reference": _rounded(scored.reference, places),
            "residual": _rounded(scored.deviation, places),
            "U(residual)": _rounded(scored.U_deviation, places),
            "weight": _rounded(weight, 3) if line.is_one_of_several else "",
            "part": "" if scored.part in ("inside", "independent") else scored.part,
        }


def _laboratory_cells(points: list[Point]) -> Iterator[Cells]:
    for point in points:
        places, name = _places(point), point.evaluated.score
        for record in laboratory_records(point) if point.evaluated.fit else []:
            yield {
                "lab": record["lab"],
                "point": point.name,
                "results": str(record["results"]),
                "d": _rounded(record["deviation"], places),
                "U(d)": _rounded(record["U_deviation"], places),
                "En": _score(record["En"]),
                "score": "" if name in ("En", "equivalence") else _score(record["score"]),
                "verdict": record["verdict"] or "no score",
            }


def _result_cells(line: Line, places: int, choices: Choices) -> Cells:
    row, scored, record = line.row, line.scored, score_record(line, choices)
    cells = {
        "lab": row.lab,
        "point": line.point.name,
        "value": row.censored + typed(shown_mean(line.observation)),
        "U": typed(row.U) if row.U else "",
    }
    if not choices.has_reference:
        cells["coverage"] = typed(row.k) if row.U and row.k != 2 else ""  # k is Mandel's
    if choices.has_reference and scored.U_reference:
        places = places_for(scored.U_reference, digits=3)
        cells["reference"] = _rounded(scored.reference, places)
        cells["U_ref"] = _rounded(scored.U_reference, places)
    if not choices.has_reference or choices.score == "equivalence":
        cells["d"] = _rounded(scored.deviation, places)
        cells["U(d)"] = _rounded(scored.U_deviation, places)
    if choices.tolerance:
        cells["D%"] = _score(scored.percent)
    if choices.score == "equivalence":
        cells["d/U(d)"] = _score(scored.score)
    cells |= {key: _score(record[key]) for key in ("En", "zeta", "z", "z_prime")}
    cells |= {"h": _score(scored.h), "k": _score(scored.k)}
    is_apart = scored.part not in ("inside", "independent")
    return cells | {
        "verdict": scored.verdict or "no score",
        "power": record["power"] or "",
        "part": scored.part if is_apart and not choices.has_reference else "",
    }


def _precision_cells(points: list[Point]) -> Iterator[Cells]:
    for point in points:
        if found := point.precision[0]:
            spread = found.s_r or found.s_R
            places = places_for(spread, digits=3) if spread else _places(point)
            figures = {key: getattr(found, key) for key in ("m", "s_r", "s_L", "s_R")}
            counts = {"point": point.name, "p": str(found.p), "n": str(found.n)}
            yield counts | {key: _rounded(x, places) for key, x in figures.items()}


def _finding_cells(points: list[Point]) -> Iterator[Cells]:
    for point in points:
        found = point.precision[0]
        for test in found.tests if found else []:
            if test.finding in ("straggler", "outlier"):
                yield {
                    "point": point.name,
                    "test": test.name,
                    "statistic": _rounded(test.statistic, 3),
                    "5 %": _rounded(test.critical_5, 3),
                    "1 %": _rounded(test.critical_1, 3),
                    "finding": test.finding,
                    "labs": ", ".join(test.subjects),
                }


def _pair_cells(points: list[Point]) -> Iterator[Cells]:
    for point in points:
        for lab, other, d, U in point.pairs():
            places = places_for(U, digits=3)
            figures = {"d": _rounded(d, places), "U(d)": _rounded(U, places)}
            yield {"point": point.name, "lab": lab, "other": other, **figures}


def _En_differs(line: Line) -> bool:
    """Tell whether the printed d and U(d) do not give the printed En."""
    En, d, U = line.scored.En, line.scored.deviation, line.scored.U_deviation
    return bool(En and d and U and as_printed(En) != as_printed(d / U))


def _print_each(tables: Iterable[Iterable[Cells]]) -> None:
    for table in tables:
        if lines := list(table):
            print()
            _print(lines)


def _print_fit(evaluation: Evaluation, choices: Choices) -> None:
    """Print the answer first: the specimens and the degrees of equivalence. Residuals follow."""
    points = evaluation.points
    whose = f"{choices.pilot} alone" if choices.pilot else "the included results"
    drift = "linear drift" if choices.drifts else "no drift"
    how = f"{choices.method} of {whose}, {drift}, r = {typed(choices.correlation)}"
    print_table([[f"Method: {how}. Verdicts by {choices.score}."]])
    overall = [_point_cells(point, choices) for point in points]
    _print_each([overall, _specimen_cells(points), _laboratory_cells(points)])
    _print_each([_residual_cells(evaluation.lines)])


def _print_scores(evaluation: Evaluation, choices: Choices) -> None:
    points, kept = evaluation.points, _KEPT if choices.has_reference else ()
    places = {point.name: _places(point) for point in points}
    _print([_point_cells(point, choices) for point in points], kept)
    print()
    _print([_result_cells(x, places[x.point.name], choices) for x in evaluation.lines], kept)
    if not choices.has_reference or choices.is_score_chosen:
        names = dict.fromkeys(line.judged_by for line in evaluation.lines)
        print_table([[f"Method: {choices.method}. Verdicts by {' or '.join(names)}."]])
        if "En" in names and not choices.has_reference and any(map(_En_differs, evaluation.lines)):
            print(
                "Here En is d/√(U² + U_ref²), with U as reported. For d/U(d): --score equivalence."
            )


def print_tables(evaluation: Evaluation, choices: Choices) -> None:
    (_print_fit if choices.is_fitted else _print_scores)(evaluation, choices)
    points = evaluation.points
    _print_each([_precision_cells(points), _finding_cells(points)])
    _print_each([_pair_cells(points)] * choices.pairwise)
