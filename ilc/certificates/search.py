"""Look for each submitted value and U in its own row of a PDF certificate.

This only points things out. Whether the certificate agrees is for the evaluator to say.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from documents import units
from documents.i18n import gettext as _
from documents.pdf_text import Box, Pdf, Spot
from documents.values import BadValue
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.result_wording import shown_mean
from ilc.results.asked import REPLICATES
from ilc.results.pdf.layout import UNCERTAINTIES, RoundTable, Tables
from ilc.results.pdf.rows import owners_of
from ilc.results.reading.values import without_sign
from metrology.rounding import round_half_away

Outcome = Literal["found", "other_sign", "not_found"]
OUTCOMES = get_args(Outcome)  # best first
Kind = Literal["value", "U"]
_NOISE = Decimal("1e-12")  # of a submitted figure that a formula gave


class Finding(NamedTuple):
    measurand: PlannedMeasurand
    name: str
    figure: Kind
    submitted: Decimal
    censored: str = ""
    outcome: Outcome = "not_found"
    printed: str = ""  # what the certificate has: the figure, or what stands in its place
    box: Box | None = None
    column: str = ""  # its header
    table: str = ""  # its title
    remark: str = ""
    rounded: Decimal | None = None  # a mean of replicates, as pages show it

    @property
    def shown(self) -> Decimal:
        return self.submitted if self.rounded is None else self.rounded


class _Row(NamedTuple):
    own: RoundTable
    table: int
    cells: list[Spot | None]
    is_unclear: bool  # it may be another point's


def _is_power_of_ten(x: Fraction) -> bool:
    return str(x.numerator * x.denominator).rstrip("0") == "1" and 1 in x.as_integer_ratio()


class Search:
    def __init__(self, pdf: Pdf, plan: Plan) -> None:
        self.plan, self.tables = plan, Tables(pdf, plan)
        self.rows: dict[str, list[_Row]] = defaultdict(list)
        for number, own in enumerate(self.tables.fitting()):
            for row, owners in owners_of(own, self.tables).items():
                for each in owners:
                    self.rows[each.id].append(
                        _Row(own, number, own.table.rows[row], len(owners) > 1)
                    )

    def _columns(self, own: RoundTable, figure: Kind) -> list[int]:
        """Give the columns that are headed as this figure, or failing those the unknown ones."""
        wanted = UNCERTAINTIES if figure == "U" else self.tables.results
        known = [n for n, role in enumerate(own.roles) if role in wanted]
        known.sort(key=lambda n: own.roles[n] in REPLICATES)
        return known or [n for n, role in enumerate(own.roles) if not role and n != own.key]

    def _units(self, row: _Row, column: int, figure: Kind, planned: str) -> list[str]:
        """Give the units that a bare number may be in, by its header and its row."""
        beside = {role: c.text for role, c in zip(row.own.roles, row.cells, strict=True) if c}
        own = (figure == "U" and beside.get("U_unit")) or beside.get("error_unit")
        if stated := row.own.units[column] or own:
            return [stated]
        if row.own.roles[column] == "U_relative":
            return ["%"]
        unit = beside.get("unit", planned)
        # Beside a nominal value, the unit may be that value's alone.
        return [unit] if units.are_compatible(unit, planned) else [unit, planned]

    def _readings(
        self, row: _Row, column: int, sought: Finding, result: ReportedResult
    ) -> Iterator[tuple[Decimal, bool]]:
        """Give a cell's number in the unit of results, and whether that conversion is exact."""
        cell, each = row.cells[column], sought.measurand
        censored, text = without_sign(cell.text if cell else "")
        to, role = each.result_unit or each.unit, row.own.roles[column]
        is_difference = sought.figure == "U" or each.nominal is not None
        for unit in self._units(row, column, sought.figure, to):
            if censored != sought.censored or not (read := self.tables.figure(text, unit)):
                continue
            number = read.number * result.k if role == "u" else read.number
            unit = read.unit.removesuffix(" relative")
            is_relative = role == "U_relative" or unit != read.unit
            step = units.conversion(unit or to, to or unit, difference=is_difference)
            if step and not is_relative:
                yield step(number), _is_power_of_ten(step.factor)
            elif is_difference:
                whole = result.value if each.nominal is None else each.nominal
                with suppress(BadValue):  # a part of zero
                    if step := units.through(unit, to, whole, each.unit):
                        yield step(number), False

    def _in_cell(self, row: _Row, column: int, sought: Finding, result: ReportedResult) -> Outcome:
        x, is_opposite = sought.submitted, False
        for number, is_exact in self._readings(row, column, sought, result):
            # A mean of replicates has more digits than a certificate prints, and so may a figure
            # that was converted by other than a power of ten.
            is_mean = sought.figure == "value" and len(result.values) > 1
            same = {x}
            if is_mean or not is_exact:
                same.add(round_half_away(x, -int(number.as_tuple().exponent)))
            if any(abs(number - each) <= abs(each) * _NOISE for each in same):
                return "found"
            is_opposite = is_opposite or (sought.figure == "value" and -number in same)
        return "other_sign" if is_opposite else "not_found"

    def _in_row(
        self, row: _Row, sought: Finding, result: ReportedResult, taken: Box | None
    ) -> Finding:
        own, sought = row.own, sought._replace(table=row.own.table.title)
        filled = [
            (self._in_cell(row, n, sought, result), n, cell)
            for n in self._columns(own, sought.figure)
            if (cell := row.cells[n]) and cell.box != taken
        ]
        best = min(filled, key=lambda each: OUTCOMES.index(each[0]), default=None)
        if best is None or (best[0] == "not_found" and not own.roles[best[1]]):
            key = row.cells[own.key]
            return sought._replace(box=key.box if key else None, remark=_("Its row lacks it."))
        outcome, column, cell = best
        header = " ".join(own.table.headers[column].split())
        role, remarks = self.tables.vocabulary.role_of(own.table.headers[column])
        remark = ""
        if "correction" in (role, remarks.sense) and sought.submitted:
            remark = {
                "found": _(
                    "The certificate calls it a correction, so the error has the other sign."
                ),
                "other_sign": _("That is as it should be for a correction."),
            }.get(outcome, "")
        elif role == "u":
            remark = _("This standard uncertainty was multiplied by the submitted k.")
        if row.is_unclear:
            outcome = "not_found"
            remark = _("The row does not say which of the points at this nominal value it is for.")
        return sought._replace(
            outcome=outcome, printed=cell.text, box=cell.box, column=header, remark=remark
        )

    def _by_row(
        self, result: ReportedResult, sought: list[Finding]
    ) -> Iterator[tuple[_Row, list[Finding]]]:
        for row in self.rows[result.measurand]:
            value = self._in_row(row, sought[0], result, None)
            taken = value.box if value.outcome != "not_found" else None
            yield row, [value, *(self._in_row(row, each, result, taken) for each in sought[1:])]

    def findings(self, entry: Entry) -> list[Finding]:
        """A value and its U are taken from one row: the best, and then that of the best table."""
        planned, names = {each.id: each for each in self.plan.measurands}, self.plan.names()
        options, merits = [], Counter[int]()
        for result in entry.results:
            named = planned[result.measurand], names[result.measurand]
            sought = [
                Finding(*named, "value", result.value, result.censored, rounded=shown_mean(result))
            ]
            sought += [Finding(*named, "U", result.U)] if result.U else []
            options.append((sought, by_row := list(self._by_row(result, sought))))
            for row, found in by_row:
                merits[row.table] += count_found(found)
        findings = []
        for sought, by_row in options:
            if not by_row:
                findings += [each._replace(remark=_("No row was found for it.")) for each in sought]
                continue
            row, found = min(
                by_row,
                key=lambda each: (
                    [OUTCOMES.index(finding.outcome) for finding in each[1]],
                    -merits[each[0].table],
                    -each[0].table,
                ),
            )
            if len(by_row) > 1:
                several = _("The certificate has %(count)d rows for it, of which this agrees best.")
                remark = f"{found[0].remark} {several % {'count': len(by_row)}}".strip()
                found[0] = found[0]._replace(remark=remark)
            findings += found
        return findings


def count_found(findings: list[Finding]) -> int:
    return sum(each.outcome != "not_found" for each in findings)
