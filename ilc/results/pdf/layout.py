"""Bring a PDF's tables into one layout: a row for each measurand, and U in its own column."""

import re
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from documents import units
from documents.pdf_text import Pdf, PdfTable, Spot
from documents.pdf_text.lines import halves, is_figure, is_number
from documents.pdf_text.tables import Row, is_subheading
from documents.tables import Vocabulary, remark_of
from documents.tables.headers import remarks_in
from documents.values import (
    AmbiguousNumber,
    BadValue,
    decimal_mark_of,
    folded,
    parse_number,
    unit_in,
)
from ilc.core.conditions import direction_of
from ilc.core.plan import Plan, PlannedPoint
from ilc.results import asked
from ilc.results.certified import reach_of
from ilc.results.reading.layout import layout_of

UNCERTAINTIES = {"U", "u", "U_relative"}
_NO_KEY = {"k", "coverage", "dof", "u_shared", "sensor", "error", "correction", *UNCERTAINTIES}
_REFERENCE = re.compile(r"r[eé]f|standard|appl|true|soll|normal|[eé]talon|patr[oó]n", re.IGNORECASE)
_RANGE = re.compile(
    r"range|bereich|gamme|calibre|område|rango|faixa|portata|bereik|^no|^nr|#", re.I
)


class Figure(NamedTuple):
    number: Decimal
    unit: str


class RoundTable(NamedTuple):
    """A table with results for the round."""

    table: PdfTable
    roles: list[str]  # of each column, or "" if its header is not known
    units: list[str]  # as each header states
    key: int  # the column that tells the measurand
    points: dict[int, PlannedPoint]  # by row: a point at its nominal value, if any is near
    fit: int  # how many of the round's nominal values or names it has


def _is_unit(text: str) -> bool:
    return len(text) <= 20 and (text.startswith("%") or (text != "1" and units.is_known(text)))


def split_remark(text: str) -> tuple[str, str]:
    """Part a nominal value from a direction that follows it, as in "50 %RH (falling)"."""
    number, _space, last = text.rpartition(" ")
    is_remark = direction_of(last) or last in ("↑", "↓")
    return (number.rstrip(","), last) if number and is_remark else (text, "")


def _unit_of(header: str, vocabulary: Vocabulary) -> str:
    role, remarks = vocabulary.role_of(header)
    if role:
        return remarks.unit
    last = re.split(r"\n|\sin\s|\s/\s?", header)[1:][-1:]
    stated = [remarks_in(each).unit for each in [*last, remark_of(header)]]
    return next(filter(_is_unit, stated), stated[-1])


def _turned(table: PdfTable) -> PdfTable | None:
    """Turn a table that has its headers down the first column, and perhaps units beside them."""
    rows = [row for row in table.rows if not is_subheading(row)]
    worded = [not any(map(is_figure, table.column(n))) for n in range(len(table.headers))]
    if not worded[0] or all(worded):
        return None
    start = 1 + (worded[1] and all(_is_unit(cell.text) for cell in table.column(1)))
    headers = ["\n".join(cell.text for cell in row[:start] if cell) for row in rows]
    turned: list[Row] = [[row[n] for row in rows] for n in range(start, len(worded))]
    if all(table.headers[start:]):
        # A header has no place of its own, so it takes that of the first cell under it.
        tops = [next(filter(None, row), None) for row in turned]
        named = zip(tops, table.headers[start:], turned, strict=True)
        turned = [
            [top and top._replace(text=" ".join(text.split())), *row] for top, text, row in named
        ]
        headers.insert(0, table.headers[0])
    return PdfTable(table.title, headers, turned)


def _with_units(table: PdfTable) -> PdfTable:
    """Join each number to a unit that is set in a column of its own, without a header."""
    for n in reversed(range(1, len(table.headers))):
        own = table.column(n)
        if own and not table.headers[n] and all(_is_unit(cell.text) for cell in own):
            rows = [list(row) for row in table.rows]
            for row in rows:
                if (number := row[n - 1]) and (unit := row[n]) and is_figure(number):
                    row[n - 1] = number._replace(text=f"{number.text} {unit.text}")
            others = [each for each in range(len(table.headers)) if each != n]
            table = replace(table, rows=rows).of_columns(others)
    return table


def _two_headers(header: str, vocabulary: Vocabulary) -> list[str]:
    """Give the headers of a value and its U from one such as "Error ± U (k = 2) / mK"."""
    value, sign, U = (each.strip() for each in header.partition("±"))
    if not sign:
        U = "U " + (f"({unit})" if (unit := _unit_of(header, vocabulary)) else "")
        return [header, U + (f" (k = {k})" if (k := remarks_in(header).k) else "")]
    if vocabulary.role_of(U)[0] not in UNCERTAINTIES:
        U = f"U {remark_of(U)}"
    own = [_unit_of(each, vocabulary) for each in (value, U)]
    if own[1] and not own[0]:
        value = f"{value} ({own[1]})"
    return [value, f"{U} ({own[0]})" if own[0] and not own[1] else U]


def _is_U_beside(cells: list[Spot], before: str, header: str) -> bool:
    """Tell a column such as "± 1.4" that shares its header with the column before it."""
    is_shared = "±" in before + header[1:] or not header
    return is_shared and bool(cells) and all(cell.text[0] == "±" for cell in cells)


def _with_U_apart(table: PdfTable, vocabulary: Vocabulary) -> PdfTable:
    headers, rows = list(table.headers), [list(row) for row in table.rows]
    for n in reversed(range(len(headers))):
        if any(map(halves, table.column(n))):
            headers[n : n + 1] = _two_headers(headers[n], vocabulary)
            for row in rows:
                row[n : n + 1] = ((cell := row[n]) and halves(cell)) or (cell, None)
        elif n and _is_U_beside(table.column(n), *headers[n - 1 : n + 1]):
            headers[n - 1 : n + 1] = _two_headers(max(headers[n - 1 : n + 1], key=len), vocabulary)
    return PdfTable(table.title, headers, rows)


class Tables:
    """Finds a round's results among a PDF's tables."""

    def __init__(self, pdf: Pdf, plan: Plan) -> None:
        self.pdf, self.plan, self.layout = pdf, plan, layout_of(plan)
        self.vocabulary = self.layout.vocabulary()
        self.results = {*self.layout.results}
        self._reach = {point.id: reach_of(point, plan) for point in plan.points}
        self._names = {folded(name) for m in plan.measurands for name in (m.name, m.bare_name)}
        self._near: dict[Figure, PlannedPoint | None] = {}
        cells = [c.text for t in pdf.tables for row in t.rows for c in row if c and is_figure(c)]
        marks = {decimal_mark_of(text.lstrip("(<>≤≥ ")) for text in cells} - {None}
        self.mark = marks.pop() if len(marks) == 1 else None

    def figure(self, text: str, unit: str) -> Figure | None:
        """Read a cell under a header's unit. The other numbers settle what 1,234 means."""
        if not is_number(text):
            return None
        try:
            number = parse_number(text, unit=unit_in(text), decimal_mark=self.mark)
        except AmbiguousNumber as error:
            number = error.readings[1 if self.mark else 0]
        except BadValue:
            return None
        return Figure(number, unit_in(text) or unit)

    def distance(self, figure: Figure, point: PlannedPoint) -> Decimal | None:
        step = units.conversion(figure.unit or point.unit, point.unit or figure.unit)
        return abs(step(figure.number) - point.nominal) if step else None

    def _point_near(self, figure: Figure) -> PlannedPoint | None:
        if figure not in self._near:
            away = [(self.distance(figure, point), point) for point in self.plan.points]
            near = [(d, p) for d, p in away if d is not None and d <= self._reach[p.id]]
            self._near[figure] = min(near, key=lambda each: each[0])[1] if near else None
        return self._near[figure]

    def key_in(self, own: RoundTable, row: int) -> Figure | None:
        """Give the nominal or reference value of a row."""
        cells = own.table.rows[row]
        beside = [c.text for c, role in zip(cells, own.roles, strict=True) if c and role == "unit"]
        unit = own.units[own.key] or next(iter(beside), "")
        text = cell.text if (cell := cells[own.key]) else ""
        return self.figure(split_remark(text)[0], unit)

    def _points(self, own: RoundTable) -> dict[int, PlannedPoint]:
        """Find the point of each row. Beside a row at 10, one at 12 is another point."""
        keys = {row: key for row in range(len(own.table.rows)) if (key := self.key_in(own, row))}
        near = {row: point for row, key in keys.items() if (point := self._point_near(key))}
        away = {row: self.distance(keys[row], point) or 0 for row, point in near.items()}
        exact = {near[row].id for row in near if not away[row]}

        def is_another(row: int) -> bool:
            # A reference value may lie anywhere within reach, but one that was set is round.
            is_set = (
                own.roles[own.key] == "nominal" or int(keys[row].number.as_tuple().exponent) >= 0
            )
            return is_set and (near[row].id in exact or away[row] > abs(near[row].nominal) / 50)

        return {row: point for row, point in near.items() if not (away[row] and is_another(row))}

    def _keyed(self, own: RoundTable) -> RoundTable:
        if not self.plan.reports_errors:
            texts = [re.split(r" ?[(\[]", cell.text)[0] for cell in own.table.column(own.key)]
            whole = [cell.text for cell in own.table.column(own.key)]
            return own._replace(fit=len(self._names & set(map(folded, texts + whole))))
        points = self._points(own)
        fit = len({point.id for point in points.values()})
        # Under an unknown header, a stray number or two is not enough.
        is_enough = 2 * len(points) >= len(own.table.column(own.key)) or 2 * fit > len(self._reach)
        return own._replace(points=points, fit=fit * (is_enough or own.roles[own.key] == "nominal"))

    def _laid_out(self, table: PdfTable) -> RoundTable:
        table = _with_U_apart(_with_units(table), self.vocabulary)
        roles = [self.vocabulary.role_of(each)[0] for each in table.headers]
        stated = [_unit_of(each, self.vocabulary) for each in table.headers]
        own = RoundTable(table, roles, stated, 0, {}, 0)
        named = "nominal" if self.plan.reports_errors else "measurand"
        others = _NO_KEY | self.results | {*asked.conditions(self.plan)}
        keys = [n for n, role in enumerate(roles) if role == named] or [
            n
            for n, role in enumerate(roles[:4])
            if role not in others and not _RANGE.search(table.headers[n])
        ]
        return max(
            (self._keyed(own._replace(key=n)) for n in keys),
            key=lambda each: (each.fit, bool(_REFERENCE.search(table.headers[each.key]))),
            default=own,
        )

    def has_results(self, own: RoundTable) -> bool:
        return bool(self.results & {*own.roles})

    def every(self) -> list[RoundTable]:
        """Give each table in the orientation that suits the round best."""
        return [
            max(
                (self._laid_out(each) for each in (table, _turned(table)) if each),
                key=lambda each: (each.fit, self.has_results(each)),
            )
            for table in self.pdf.tables
        ]

    def fitting(self) -> list[RoundTable]:
        """Give the tables of results. One of raw readings yields to those with known headers."""
        is_alone = len(self.plan.measurands) == 1 and not self.plan.reports_errors
        found = [own for own in self.every() if own.fit or (is_alone and self.has_results(own))]
        return [*filter(self.has_results, found)] or found

    def header_of_key(self) -> str:
        return asked.headers(self.plan)["nominal" if self.plan.reports_errors else "measurand"]
