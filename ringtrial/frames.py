"""`ringtrial evaluate` for pandas DataFrames. It needs no database and no settings."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from msgspec.structs import replace

from documents.problems import Problem, Refused
from documents.tables import Book, Cell, Sheet, TableKind, position_of
from documents.tables.adjustments import Adjustments, named_columns
from documents.tables.book import Kind
from ilc.quick.engine.choices import Senseless, choices_from
from ilc.quick.engine.comparison import compare, references_in, results_in
from ilc.quick.engine.files import Place, write_files
from ilc.quick.engine.references import References
from ilc.results.input_tables import reference_kind, results_kind

__all__ = ["ComparisonWarning", "Outcome", "evaluate"]

# The keys that hold no number. Any other column is numeric even where all of it is missing.
_NOT_NUMBERS = {
    *("lab", "other", "point", "unit", "specimen", "date", "start", "cause", "censored", "part"),
    *("verdict", "judged_by", "power", "interval", "ties", "history", "precision", "specimens"),
}


class ComparisonWarning(UserWarning):
    """Something that a reader of the figures must also know."""


@dataclass(frozen=True)
class Outcome:
    """The command's JSON, with a DataFrame for each of its lists. Nothing is rounded."""

    method: str
    points: pd.DataFrame
    scores: pd.DataFrame
    laboratories: pd.DataFrame | None  # under least squares
    pairs: pd.DataFrame | None  # with `pairwise`
    warnings: list[str]


def _as_cell(value: Any) -> tuple[str, Kind]:
    """Give a value as a workbook would hold it, so that no number is read as text."""
    if pd.isna(value) is True:
        return "", "empty"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no", "text"
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat(), "date"
    is_number = isinstance(value, int | float | Decimal | np.integer | np.floating)
    if is_number and Decimal(text := str(value)).is_finite():
        # A column with a gap holds the code 7 as 7.0.
        return text if isinstance(value, Decimal) else text.removesuffix(".0"), "number"
    return str(value).strip(), "text"


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"A pandas DataFrame is needed, and this is a {type(frame).__name__}.")
    if frame.columns.nlevels > 1:
        raise ValueError("The columns have several levels. Give each column one name.")
    named = [name for name in frame.index.names if name and name not in frame.columns]
    return frame.reset_index(named, names=frame.index.names) if named else frame


def _book(frame: pd.DataFrame, kind: TableKind, columns: Mapping[str, str]) -> Book:
    rows: dict[int, dict[int, Cell]] = {}
    for column, (header, series) in enumerate(frame.items(), 1):
        # Through the array, a float32 keeps its own few digits.
        values = series.to_numpy() if series.dtype == np.float32 else series
        for row, value in enumerate([str(header), *values], 1):
            if (found := _as_cell(value))[0]:
                rows.setdefault(row, {})[column] = Cell(row, column, *found)
    book = Book([Sheet(rows=dict(sorted(rows.items())))])
    roles = {header: role for role, header in columns.items() if header in frame.columns}
    return Adjustments(named_columns(book, kind, roles)).applied_to(book)


def _as_keywords(text: str) -> str:
    text = re.sub(r"--(method|score|drift) ([\w-]+)", r'\1="\2"', text)
    text = text.replace("--reference FILE", "reference")
    return re.sub(r"(?<!\w)--([a-z][a-z-]*)", lambda m: m[1].replace("-", "_"), text)


@contextmanager
def _faults_in(name: str, frame: pd.DataFrame, index: "pd.Index[Any]") -> Iterator[None]:
    """Raise a ValueError that calls each faulty cell by its row's label and its column's name."""

    def placed(problem: Problem) -> str:
        row, column = position_of(problem.cell) if problem.cell else (0, 0)
        if 1 < row <= len(index) + 1 and column <= len(frame.columns):
            subject = f"row {index[row - 2]}, column “{frame.columns[column - 1]}”"
            problem = replace(problem, subject=subject)
        return f"{name}: {_as_keywords(str(problem))}"

    try:
        yield
    except Refused as refused:
        raise ValueError("\n".join(map(placed, refused.problems))) from None


def _frame(records: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(records)
    empty = [name for name in frame if name not in _NOT_NUMBERS and frame[name].isna().all()]
    return frame.astype(dict.fromkeys(empty, float))


def evaluate(
    results: pd.DataFrame,
    reference: pd.DataFrame | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    pdf: Place = None,
    xlsx: Place = None,
    title: str = "",
    **options: object,
) -> Outcome:
    """Score a long or wide table of results against `reference`, or against their consensus.

    `options` are those of `ringtrial evaluate`, with `_` for `-`. `columns` gives a role its
    column, as `{"value": "mean_value"}`. Bad input raises ValueError, with every fault.
    """
    try:
        choices = choices_from(options, reference is not None)
    except Senseless as error:
        raise ValueError(_as_keywords(str(error))) from None
    table, columns = _flat(results), columns or {}
    given = None if reference is None else _flat(reference)
    if unknown := {*columns.values()} - {*table.columns, *([] if given is None else given.columns)}:
        raise ValueError(f"columns: There is no column {', '.join(sorted(map(repr, unknown)))}.")
    with _faults_in("results", table, results.index):
        read = results_in(_book(table, results_kind(), columns), choices)
    notes = [f"results: {each}" for each in read.warnings]
    references: References = {}
    if reference is not None and given is not None:
        with _faults_in("reference", given, reference.index):
            book = _book(given, reference_kind(), columns)
            references, told = references_in(book, read, choices)
        notes += [f"reference: {each}" for each in told]
    with _faults_in("results", table, results.index):
        comparison = compare(read.rows, choices, references, notes)
    if pdf or xlsx:
        write_files(comparison, title, pdf, xlsx)
    content, told = comparison.content(), [*map(_as_keywords, comparison.warnings)]
    for text in told:
        warnings.warn(text, ComparisonWarning, stacklevel=2)
    frames = {
        key: _frame(each)
        for key, each in content.items()
        if key != "warnings" and isinstance(each, list)
    }
    return Outcome(
        method=content["method"],
        points=frames["points"],
        scores=frames["scores"],
        laboratories=frames.get("laboratories"),
        pairs=frames.get("pairs"),
        warnings=told,
    )
