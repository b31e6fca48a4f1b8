"""A round's results and scores as one tidy table: a row for each laboratory and measurand."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.http import FileResponse, Http404
from msgspec.structs import asdict

from documents.blocks import Cell, Column, Row, Table
from documents.csv_file import render_csv
from documents.models import download, file_stem
from ilc.core.snapshot import Score, Snapshot
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.naming import names_of
from ilc.models.rounds import Round

# Programs read these, so they are not translated, and are there even when empty.
COLUMNS = (
    *("round", "artefact", "measurand", "nominal", "unit", "method", "code", "laboratory", "date"),
    *("censored", "value", "U", "k", "part", "left_out", "reference", "U_reference", "sigma_pt"),
    *("deviation", "U_deviation", "En", "zeta", "z", "z_prime", "percent", "judged_by", "score"),
    *("verdict", "provisional"),
)


def of_measurand(shown: ShownMeasurand) -> dict[str, Any]:
    """Give what all rows of a measurand share. It tells nothing of any laboratory."""
    artefacts = {each.id: each.name for each in shown.snapshot.inputs.plan.artefacts}
    return {
        "artefact": artefacts.get(shown.planned.artefact),
        "measurand": shown.name,
        "nominal": shown.planned.nominal,
        "unit": shown.planned.result_unit,
        "method": shown.rule.method,
        "judged_by": shown.evaluated.score,
        "provisional": "yes" if shown.evaluated.provisional else "no",
    }


def _cell(x: Any) -> Cell:
    if isinstance(x, Decimal | float):
        return Cell(number=Decimal(str(x)))
    return Cell("" if x is None else str(x))


def tidy_csv(identifier: str, name: str, records: Iterable[Mapping[str, Any]]) -> FileResponse:
    rows = [Row([Cell(identifier), *(_cell(x.get(key)) for key in COLUMNS[1:])]) for x in records]
    table = Table("", [*map(Column, COLUMNS)], rows)
    return download(render_csv(table), f"{file_stem(name)}.csv")


def _in_full(shown: ShownMeasurand, score: Score) -> dict[str, Any]:
    result = shown.case.results[score.code]
    return asdict(score) | {
        "date": None if score.code in shown.case.combinations else result.day,
        **{name: getattr(result, name) for name in ("censored", "value", "U", "left_out")},
        "k": result.k if result.U else None,
        "sigma_pt": score.sigma_pt or shown.evaluated.sigma_pt,
    }


def staff_records(snapshot: Snapshot) -> Iterable[dict[str, Any]]:
    """Give every figure unrounded, with its date. That can name a code, so it is for the staff."""
    names = names_of(snapshot)
    for shown in shown_measurands(snapshot).values():
        shared = of_measurand(shown)
        for score in shown.evaluated.scores:
            yield shared | _in_full(shown, score) | {"laboratory": names.get(score.code)}


def evaluation_csv(round: Round) -> FileResponse:
    if not (newest := round.evaluations.last()):
        raise Http404
    return tidy_csv(round.identifier, f"{round.identifier}-results", staff_records(newest.read()))
