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

from documents.problems import Refused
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
        raise ValueError(
            "The columns have several levels. Give each column one name, or undo a pivot with "
            "stack()."
        )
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


def _place(address: str, frame: pd.DataFrame, index: "pd.Index[Any]") -> str:
    """Call a cell by its row's label and its column's name."""
    row, column = position_of(address) if address else (0, 0)
    if not (0 < row <= len(index) + 1 and 0 < column <= len(frame.columns)):
        return ""
    name = f"column “{frame.columns[column - 1]}”"
    return f"row {index[row - 2]}, {name}" if row > 1 else name


def _placed(name: str, text: str, frame: pd.DataFrame, index: "pd.Index[Any]") -> str:
    """Put a reader's message in terms of the frame, which has no cell addresses."""

    def place(found: re.Match[str]) -> str:
        where = _place(found[2], frame, index)
        if not where:
            return found[0]
        return f"{where[0].upper()}{where[1:]}" if found[1] == "Cell " else found[1] + where

    # What the whole header lacks is no fault of its first column.
    text = re.sub(r"^Cell A1: (?=This row of headers|There are no rows)", "", text)
    text = re.sub(r"(^Cell |already, in )([A-Z]{1,3}\d+)(?=[:.])", place, text)
    return f"{name}: {text}"


@contextmanager
def _faults_in(name: str, frame: pd.DataFrame, index: "pd.Index[Any]") -> Iterator[None]:
    """Raise a ValueError that names each faulty cell."""
    try:
        yield
    except Refused as refused:
        lines = [_placed(name, _as_keywords(str(each)), frame, index) for each in refused.problems]
        is_hidden = index.names == [None] and not pd.api.types.is_numeric_dtype(index)
        if is_hidden and any("lacks a column" in line for line in lines):
            lines.append(f'{name}: The index is read only if it has a name: rename_axis("lab").')
        raise ValueError("\n".join(lines)) from None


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
    notes = [_placed("results", each, table, results.index) for each in read.warnings]
    references: References = {}
    if reference is not None and given is not None:
        with _faults_in("reference", given, reference.index):
            book = _book(given, reference_kind(), columns)
            references, told = references_in(book, read, choices)
        notes += [_placed("reference", each, given, reference.index) for each in told]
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
