"""Read a laboratory's row that holds several values, as several rows of a long table.

The values are replicates side by side, or one for each measurand, or both.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, Column, Heading, Sheet, Table, Vocabulary, is_unit, tables_on
from documents.tables.finding import Needed
from documents.tables.mapping import ROWS_SEARCHED
from documents.tables.phrases import narrowed
from documents.tables.summaries import is_statistic
from documents.values import is_left_out, quoted, starts_with_number, unit_in
from ilc.results.asked import REPLICATES
from ilc.results.reading.elements import is_element
from ilc.results.reading.finding import Strip, tables_of
from ilc.results.reading.layout import Layout
from ilc.results.reading.vocabulary import UNCERTAINTIES, column
from ilc.results.reading.wide import StripFinder, name_pattern, named_header

_NUMBERED = (*REPLICATES, "surplus")
_STEM = re.compile(
    r"(.*?(?:\([IV]+\))?)(?:\s*(?!\([IV]+\))[(\[].*|\s+(?:in\s|/|%).*|,\s.*)?", re.DOTALL
)


class Part(Table, kw_only=True):
    """One column of values, with what its header says of every row."""

    fixed: dict[str, Cell]  # by role
    read: Collection[int]  # the columns of all the parts

    def cell(self, row: int, role: str) -> Cell:
        return self.fixed.get(role) or super().cell(row, role)

    def columns_read(self) -> Collection[int]:
        return self.read


def measurand_of(table: Table) -> str:
    """Give the measurand that a part's header names, if it names one."""
    fixed = table.fixed if isinstance(table, Part) else {}
    return next((fixed[role].text for role in ("measurand", "quantity") if role in fixed), "")


def _layout(columns: Sequence[Column], needed: Needed) -> Layout:
    results = ("value", "correction", *REPLICATES)
    groups = [(each,) if isinstance(each, str) else each for each in needed]
    needs = {results if "value" in group else group: "" for group in groups}
    return Layout({}, [*columns, *map(column, _NUMBERED)], (), results, needs, 1, 0, "")


def _parts(table: Table, fixed: dict[str, Cell]) -> list[Table]:
    numbered = [role for role in _NUMBERED if role in table.headings]
    shared = {role: each for role, each in table.headings.items() if role not in numbered}
    read = {*table.columns_read()}
    if not numbered or shared.keys() & {"value", "correction", "replicate"}:
        read -= {table.headings[role].cell.column for role in numbered}
        found = table.sheet, table.header_row, shared, table.rows, table.problems, table.remarks
        return (
            [Part(*found, fixed=fixed, read=read)]
            if shared.keys() & {"value", "correction"}
            else []
        )
    filled = {
        r: {n for n in table.rows if not is_left_out(table.cell(n, r).text)} for r in numbered
    }
    # A row without any value stays in the first part, to be told of.
    filled[numbered[0]] |= set(table.rows).difference(*filled.values())
    parts: list[Table] = []
    for role in numbered:
        header = table.headings[role].cell
        number = Cell(header.row, header.column, str(_NUMBERED.index(role) + 1), "text")
        headings: dict[str, Heading] = shared | {"value": table.headings[role]}
        found = table.sheet, table.header_row, headings, sorted(filled[role]), [], []
        parts.append(Part(*found, fixed=fixed | {"replicate": number}, read=read))
    parts[0].problems, parts[0].remarks = table.problems, [*table.remarks]
    if "measurand" in fixed or "quantity" in fixed:  # "PCB 1" and "PCB 2" may be two of them
        first = table.headings[numbered[0]].cell
        message = _("%(header)s and the next numbers were read as replicates of one measurand.")
        message %= {"header": quoted(first.text)}
        parts[0].remarks.append(Problem(message, table.sheet.name, first.address))
    return parts


def replicates_across(sheet: Sheet, columns: Sequence[Column], needed: Needed) -> list[Table]:
    if all(each.role != "replicate" for each in columns):
        return []
    tables = tables_of(sheet, _layout(columns, needed), sheet.roles)
    return [part for table in tables for part in _parts(table, {})]


def _name_in(text: str, vocabulary: Vocabulary) -> str:
    """Give what may be a measurand's name in "Lead (mg/kg)", "Lead 2" or "Lead value"."""
    stem = _STEM.fullmatch(" ".join(text[:120].split()))[1]  # type: ignore[index]
    if is_element(stem) and stem != "U":
        return stem
    words = re.split("([ _])", stem)
    if vocabulary.role_of(stem)[0] or any(is_statistic(w) and not is_element(w) for w in words):
        return ""
    for at in range(1, len(words), 2):
        before, after = "".join(words[:at]), "".join(words[at + 1 :])
        if vocabulary.role_of(after)[0] in ("value", *_NUMBERED, *UNCERTAINTIES, "k"):
            return before
        if vocabulary.role_of(before)[0] in ("value", *UNCERTAINTIES, "k"):
            return after
    return "" if is_statistic(stem) else re.sub(r"[ _]\d\d?$", "", stem)


def _paired(headers: list[str], vocabulary: Vocabulary) -> set[str]:
    """Find the headers that an uncertainty's header repeats whole, as "U(PCB 28)" does."""
    stems = {_without_unit(" ".join(text.split())) for text in headers if len(text) <= 120}
    found = set()
    for name in stems - {""}:
        if is_element(name) or not vocabulary.role_of(name)[0]:
            rests = (text.replace(name, " ", 1) for text in stems if name in text)
            bare = (vocabulary.role_of(rest.replace("( )", "").strip(" _")) for rest in rests)
            if any(role in UNCERTAINTIES and not remarks.unit for role, remarks in bare):
                found.add(name)
    return found


def _without_unit(text: str) -> str:
    found = re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]", text)
    is_remark = found and (is_unit(found[2]) or re.search("[/%=]", found[2]))
    return found[1] if found and is_remark else text


def _measurands(headers: list[str], vocabulary: Vocabulary) -> set[str]:
    """Tell the names of measurands from unknown headers, which must not be taken for them."""
    paired = _paired(headers, vocabulary)
    others = [text for text in headers if not any(name in text for name in paired if len(name) > 2)]
    names = paired | {_name_in(text, vocabulary) for text in others} - {""}
    if not names:
        return names
    pattern, roles, with_unit = name_pattern(names), dict[str, set[str]](), set()
    bare = Counter[str]()
    for text in headers:
        if named := named_header(text, pattern, vocabulary):
            role, remarks = vocabulary.role_of(named.header)
            roles.setdefault(named.name, set()).add(role)
            with_unit |= {named.name} if remarks.unit else set()
        else:
            bare[vocabulary.role_of(text)[0]] += 1
    valued = {name for name, own in roles.items() if own & {"value", *REPLICATES}}
    if 2 <= len(valued) == max(bare[role] for role in UNCERTAINTIES):
        return valued
    with_U = {name for name in valued if roles[name].intersection(UNCERTAINTIES)}
    repeated = {name for name in valued if REPLICATES[1] in roles[name]}
    elements = set(filter(is_element, valued))
    if with_U or any(is_statistic(text) and not is_element(text) for text in headers):
        elements -= {"K", "N", "S"}  # there, as likely a coverage factor, a count and an SD
    named_surely = [name for name in elements | repeated if len(name) > 1]
    if not with_U and (len(elements | repeated) < 2 or not named_surely):
        return set()
    return with_U | elements | repeated | (with_unit & valued)


def measurands_across(sheet: Sheet, columns: Sequence[Column], needed: Needed) -> list[Table]:
    """Find a table with a row for each laboratory and columns such as `Lead` and `U(Lead)`."""
    layout, roles = _layout(columns, needed), {each.role for each in columns}
    if "lab" not in roles or not (role := next(iter(roles & {"measurand", "quantity"}), "")):
        return []
    vocabulary, names = layout.vocabulary(sheet.roles), set()
    naming = [each for each in columns if each.role in ("lab", "code", "replicate")]
    listed = tables_on(sheet, naming, [("lab", "code")])
    for table in islice(listed, ROWS_SEARCHED):
        line = [narrowed(cell.text) for cell in sheet.rows[table.header_row].values()]
        if not any(map(starts_with_number, line)):
            names |= _measurands(line, vocabulary)
        elif role == "measurand":  # points, as "10 V" beside "U(10 V)"
            names |= {name for name in _paired(line, vocabulary) if unit_in(name)}
    strips = StripFinder(sheet, layout, sheet.roles, "measurand", names).strips() if names else []
    rows = {row for table in listed for row in table.rows}
    parts = []
    for strip in strips:
        if _lacks_column(strip, layout, role):
            return []
        strip.rows = [row for row in strip.rows if row in rows]
        parts += _parts(strip, {role: strip.name})
    if parts:
        parts[0].remarks += [remark for table in listed for remark in table.remarks]
    return parts


def _lacks_column(strip: Strip, layout: Layout, named: str) -> bool:
    return any({*strip.headings, named}.isdisjoint(group) for group in layout.needs)
