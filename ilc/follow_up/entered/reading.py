"""Read the results of another provider's report, from a table or from a typed row."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from typing import Any

from msgspec import Struct, structs

from documents.i18n import gettext as _
from documents.notation import typed
from documents.problems import Problem, Refused
from documents.tables import Book, CellReader, Column, Table, TableKind, find_table, labels_of
from documents.tables.words import column, names_of
from documents.values import (
    BadValue,
    folded,
    is_left_out,
    parse_typed_number,
    quoted,
    same_unit,
    starts_with_number,
)
from ilc.core.entered import FIGURES, MAX_RESULTS, EnteredResult, fault_of
from ilc.core.wording import SYMBOLS, grade_names

_PRIMES = "'’′´`"
_KINDS = {
    "En": ("En", "En score", "En number", "En value", "normalised error", "normalized error"),
    "z": ("z", "z score", "z value"),
    "z-prime": ("z prime", "z prime score"),
    "zeta": ("zeta", "zeta score", "ζ", "ζ score"),
}
_PRIMED = tuple(map("".join, product("zZ", _PRIMES, ["", " score", "-score", " Score", "-Score"])))
_VERDICTS = {
    "satisfactory": "satisfactory, S, pass, passed, OK, acceptable",
    "questionable": "questionable, Q, warning, warning signal",
    "unsatisfactory": "unsatisfactory, not satisfactory, U, fail, failed, unacceptable, "
    "not acceptable, action, action signal",
}
_ASSIGNED = ("assigned value", "assigned", "reference value", "reference", "x_pt", "x_ref")
_U_ASSIGNED = ("U_ref", "U_pt", "U_xpt", "U(x_pt)", "U(xpt)", "U(x_ref)", "U(xref)", "Uref")
_COLUMNS = [
    Column("quantity", ("quantity",)),
    column("measurand", "measurand", "property", also="measurand or point, name", names_rows=True),
    column("item", names_rows=True),
    Column("point", names_of("nominal"), names_rows=True),
    column("unit"),
    column("value", "value", "error", "measured", also="your result, lab result, our result"),
    structs.replace(column("U"), symbols=("U", "U95", "U_lab", "Ulab")),
    Column("assigned", (*_ASSIGNED, "target value", "consensus value"), numeric=True),
    Column(
        "U_assigned",
        ("U_assigned", "U of assigned", "U of assigned value", "U of the assigned value"),
        _U_ASSIGNED,
        numeric=True,
    ),
    Column("sigma_pt", ("sigma_pt", "σ_pt", "s_pt", "SDPA", "target SD"), numeric=True),
    Column("kind", ("kind", "kind of score", "score type", "type of score")),
    Column("score", ("score",), numeric=True),
    *(Column(k, names, _PRIMED * (k == "z-prime"), numeric=True) for k, names in _KINDS.items()),
    Column("verdict", ("verdict", "evaluation", "assessment", "performance", "outcome")),
    Column("round", ("round", "round number", "round no")),
]
_NEEDED = [("measurand", "point", "quantity"), ("score", *_KINDS, "verdict")]
_MEASURED = ("value", "U", "assigned", "U_assigned", "sigma_pt")


def grid_labels() -> dict[str, str]:
    return {
        "name": _("Measurand or point"),
        "quantity": _("Quantity"),
        "unit": _("Unit"),
        "value": _("Result"),
        "U": "U",
        "assigned": _("Assigned value"),
        "U_assigned": _("U of assigned"),
        "sigma_pt": "σₚₜ",
        "kind": _("Kind of score"),
        "score": _("Score"),
        "verdict": _("Verdict"),
    }


def results_kind() -> TableKind:
    own = grid_labels() | {"U": _("Expanded uncertainty U"), "round": _("Round")}
    labels = labels_of(_COLUMNS, **own, **{kind: SYMBOLS[kind] for kind in _KINDS})
    return TableKind("entered", _("Results from another provider"), _COLUMNS, _NEEDED, labels, 0)


def kind_named(text: str) -> Any:
    """Read the name of a kind of score.

    >>> [kind_named(each) for each in ("Z-score", "z' score", "Eₙ", "ζ", "")]
    ['z', 'z-prime', 'En', 'zeta', '']
    """
    if is_left_out(text):
        return ""
    for kind, names in _KINDS.items():
        if folded(text) in map(folded, names):
            return "z-prime" if kind == "z" and set(text) & set(_PRIMES) else kind
    message = _("%(text)s is not En, z, z′ or ζ. For any other score, give the verdict alone.")
    raise BadValue(message % {"text": quoted(text)})


def verdict_named(text: str) -> Any:
    for grade, words in _VERDICTS.items():
        if folded(text) in map(folded, [grade_names()[grade], *words.split(", ")]):
            return grade
    if is_left_out(text):
        return ""
    message = _("%(text)s is not a verdict. Write satisfactory, questionable or unsatisfactory.")
    raise BadValue(message % {"text": quoted(text)})


def _split_limit(text: str) -> tuple[Any, str]:
    return (text[0], text[1:].strip()) if text[:1] in ("<", ">") else ("", text)


def as_texts(result: EnteredResult) -> dict[str, str]:
    """Give a result as a row of the grid."""
    figures = {name: "" if (x := getattr(result, name)) is None else typed(x) for name in FIGURES}
    return figures | {
        "name": result.name,
        "quantity": result.stated_quantity,
        "unit": result.unit,
        "value": result.censored + figures["value"],
        "kind": SYMBOLS.get(result.kind, ""),
        "verdict": grade_names()[result.stated_verdict] if result.stated_verdict else "",
    }


def typed_result(row: Mapping[str, str], usual_kind: str = "") -> EnteredResult:
    """Read a row of the grid, or raise BadValue. `usual_kind` is for a score that names none."""
    texts = {name: " ".join(row.get(name, "").split()) for name in grid_labels()}
    censored, texts["value"] = _split_limit(texts["value"])
    figures: dict[str, Any] = {}
    for name in (name for name in FIGURES if not is_left_out(texts[name])):
        try:
            figures[name] = parse_typed_number(texts[name], texts["unit"] * (name != "score"))
        except BadValue as error:
            raise BadValue(f"{grid_labels()[name]}: {error}") from error
    kind: Any = (kind_named(texts["kind"]) or usual_kind) if "score" in figures else ""
    result = EnteredResult(
        name=texts["name"],
        stated_quantity=texts["quantity"],
        unit=texts["unit"],
        censored=censored,
        kind=kind,
        stated_verdict=verdict_named(texts["verdict"]),
        **figures,
    )
    if fault := fault_of(result):
        raise BadValue(fault)
    return result


class ResultTable(Struct):
    results: list[EnteredResult] = []
    warnings: list[str] = []


def too_many_results() -> str:
    return _("A round can have up to %(limit)d results.") % {"limit": MAX_RESULTS}


class _TableReader:
    def __init__(self, table: Table, usual_kind: str, for_grid: bool) -> None:
        self.for_grid = for_grid
        self.table, self.usual_kind, self.cells = table, usual_kind, CellReader(table.sheet)
        self.cells.problems += table.problems
        self.scores = [role for role in ("score", *_KINDS) if role in table.headings]
        numeric = [*_MEASURED, *self.scores]
        self.cells.learn_from(table.cell(row, role) for row in table.rows for role in numeric)
        for role in ("U", "U_assigned"):
            if (heading := table.headings.get(role)) and heading.k and heading.k.text == "1":
                message = _("This column must hold expanded uncertainties. Leave it out otherwise.")
                self.cells.refuse(heading.cell, message)

    def text(self, row: int, role: str) -> str:
        cell = self.table.cell(row, role)
        return "" if self.cells.is_faulty(cell) else " ".join(cell.text.split())

    def unit(self, row: int) -> str:
        unit = self.text(row, "unit") or self.table.unit("value") or self.table.unit("assigned")
        for role in _MEASURED:
            if (stated := self.table.unit(role)) and not same_unit(stated, unit):
                message = _("This column is in %(unit)s, and the result is not stated to be.")
                cell = self.table.headings[role].cell
                if not any(each.cell == cell.address for each in self.cells.problems):
                    self.cells.refuse(cell, message % {"unit": quoted(stated)})
        return unit

    def number(self, row: int, role: str, unit: str = "") -> Decimal | None:
        cell = self.table.cell(row, role)
        if role == "value":
            cell = structs.replace(cell, text=_split_limit(cell.text)[1])
        return None if is_left_out(cell.text) else self.cells.number(cell, unit)

    def word(self, row: int, role: str, read: Any) -> Any:
        try:
            return read(self.text(row, role))
        except BadValue as error:
            self.cells.refuse(self.table.cell(row, role), str(error))
            return ""

    def score(self, row: int) -> tuple[Any, Decimal | None]:
        filled = [role for role in self.scores if not is_left_out(self.table.cell(row, role).text)]
        if not filled:
            return "", None
        if len(filled) > 1 and self.usual_kind not in filled:
            message = _(
                "This row has several scores. Choose the kind of score that gives the verdict, "
                "or leave the other columns out."
            )
            self.cells.refuse(self.table.cell(row, filled[1]), message)
        role = self.usual_kind if self.usual_kind in filled else filled[0]
        return self.kind(row, role), self.number(row, role)

    def kind(self, row: int, role: str) -> Any:
        if role == "score":
            return self.word(row, "kind", kind_named) or self.usual_kind
        is_primed = role == "z" and set(self.table.headings[role].cell.text) & set(_PRIMES)
        return "z-prime" if is_primed else role

    def lacking_kind(self, row: int) -> Any:
        """Give the kind of the score that a row lacks, if the table leaves no doubt."""
        return self.kind(row, self.scores[0]) if len(self.scores) == 1 else ""

    def result(self, row: int) -> EnteredResult | None:
        faults_before = len(self.cells.problems) + len(self.cells.questions)
        quantity, measurand = self.text(row, "quantity"), self.text(row, "measurand")
        if starts_with_number(point := self.text(row, "point")):
            point = f"{point} {self.table.unit('point')}".strip()
        name = ", ".join(filter(None, [self.text(row, "item"), measurand or quantity, point]))
        unit, (kind, score) = self.unit(row), self.score(row)
        figures: dict[str, Any] = {role: self.number(row, role, unit) for role in _MEASURED}
        result = EnteredResult(
            name=name,
            stated_quantity=(quantity or measurand) * ((quantity or measurand) != name),
            unit=unit,
            censored=_split_limit(self.table.cell(row, "value").text)[0],
            kind=kind,
            score=score,
            stated_verdict=self.word(row, "verdict", verdict_named),
            **figures,
        )
        if len(self.cells.problems) + len(self.cells.questions) > faults_before:
            return None
        if score is None and not result.stated_verdict:
            if self.for_grid and any(as_texts(result).values()):
                return structs.replace(result, kind=self.lacking_kind(row))
            message = _("This row has neither a score nor a verdict, so it was not read.")
            first = next(iter(self.table.sheet.rows[row].values()))
            self.table.remarks.append(Problem(message, self.table.sheet.name, first.address))
            return None
        if fault := fault_of(result):
            self.cells.refuse(next(iter(self.table.sheet.rows[row].values())), fault)
        return result


def read_entered(book: Book, usual_kind: str = "", for_grid: bool = False) -> ResultTable:
    """Read one round's results. `usual_kind` names a bare score, or picks among several.

    `for_grid` keeps the rows with neither score nor verdict, for the user to complete.
    """
    tables, found = find_table(book, _COLUMNS, _NEEDED), ResultTable(warnings=[*book.warnings])
    if sum(len(table.rows) for table in tables) > MAX_RESULTS:
        raise Refused(too_many_results())
    rounds = {t.cell(row, "round").text: t.cell(row, "round") for t in tables for row in t.rows}
    if len(named := [cell for text, cell in rounds.items() if text]) > 1:
        message = _("The table holds several rounds. Enter them one at a time.")
        raise Refused(Problem(message, tables[0].sheet.name, named[1].address))
    readers = [_TableReader(table, usual_kind, for_grid) for table in tables]
    for reader in readers:
        found.results += filter(None, map(reader.result, reader.table.rows))
        found.warnings += map(str, reader.table.unread(reader.table.rows))
    questions = [each for reader in readers for each in reader.cells.questions]
    problems = [each for reader in readers for each in reader.cells.problems]
    problems += [Problem(each.message, each.sheet, each.cell, each.key) for each in questions]
    if problems or not found.results:
        raise Refused(problems or _("No row has a score or a verdict."), questions)
    return found
