"""Make one result of all that a form's rows say of one measurand."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar

from documents.i18n import gettext as _
from documents.notation import written
from documents.tables import USUAL_K, Cell, CellReader
from documents.values import BadValue
from ilc.core.entry import ReportedResult
from ilc.core.figures import AsReported, Figure, is_own_unit, kept
from ilc.core.plan import MAX_REPLICATES, PlannedMeasurand
from ilc.core.result_wording import decimal_places
from ilc.results.optional import OPTIONAL, optional_faults
from ilc.results.reading.uncertainties import Uncertainty, missing_U
from ilc.results.reading.units import UnitCheck
from ilc.results.reading.values import Value, one_result
from metrology.proficiency import Censoring, mean_of
from metrology.rounding import round_half_away

Stated = TypeVar("Stated")


@dataclass
class Gathered:
    """Each figure is kept with its cell. None stands for one that was reported as faulty."""

    reader: CellReader
    units: UnitCheck
    measurand: PlannedMeasurand
    key_cell: Cell  # these three are of its first row
    value_cell: Cell
    U_cell: Cell
    has_one_row: bool  # so that a second row cannot be another replicate
    numbers: dict[str, Cell] = field(default_factory=dict)  # of the replicates
    replicates: list[tuple[Cell, Value | None]] = field(default_factory=list)
    means: list[tuple[Cell, Value | None]] = field(default_factory=list)
    uncertainties: list[tuple[Cell, Uncertainty | None]] = field(default_factory=list)
    methods: list[tuple[Cell, str]] = field(default_factory=list)
    optional: dict[str, list[tuple[Cell, Decimal | None]]] = field(default_factory=dict)  # by role
    indication: Decimal | None = None
    sensor: str = ""
    # Values are converted as they are read. Uncertainties wait for the mean.
    stated: dict[Cell, Figure] = field(default_factory=dict)  # each value, and each shared part
    applied: Figure | None = None  # where the error follows from it
    reading: Figure | None = None

    @property
    def is_stacked_unasked(self) -> bool:
        return len(self.replicates) > 1 and not (self.has_one_row or self.numbers)

    def may_have_lost_zeros(self, result: ReportedResult) -> bool:
        """A spreadsheet keeps a typed 0.50 as 0.5, unless the cell's format has two decimals."""
        is_value_shorter = result.U and decimal_places(result.value) < decimal_places(result.U)
        return (self.value_cell if is_value_shorter else self.U_cell).kind == "number"

    def _agreed(self, stated: Sequence[tuple[Cell, Stated]], message: str) -> Stated | None:
        for cell, value in stated:
            if None not in (value, stated[0][1]) and value != stated[0][1]:
                self.reader.refuse(cell, message % {"cell": stated[0][0].address})
        return stated[0][1] if stated else None

    def _check_means(self, values: list[Decimal], censored: str) -> None:
        mean, places = mean_of(values), max(map(decimal_places, values))
        for cell, stated in self.means:
            if stated is None:
                continue
            rounding = Decimal(1).scaleb(-min(places, decimal_places(stated.number)))
            if stated.censored != censored or abs(stated.number - mean) > rounding:
                message = _(
                    "The replicates give %(mean)s, and that is what would be scored. Correct them, "
                    "or clear this cell."
                )
                shown = censored + written(round_half_away(mean, places + (len(values) > 1)))
                self.reader.refuse(cell, message % {"mean": shown}, "mean")

    def _value(self) -> tuple[list[Decimal], Censoring] | None:
        given = [value for _cell, value in self.replicates]
        if self.means and not given:
            given = [self._agreed(self.means, _("This differs from the result in %(cell)s."))]
        if not given:
            message = _("The result is missing. To leave it out, clear the rest of its row.")
            self.reader.refuse(self.value_cell, message, "value")
        if not given or None in given:
            return None
        try:
            values, censored = one_result([*filter(None, given)])
        except BadValue as error:
            cells = [cell for cell, _value in self.replicates[MAX_REPLICATES:]]
            cells += [cell for cell, value in self.replicates if value and value.censored]
            self.reader.refuse(cells[0], str(error), "value")
            return None
        if self.replicates:
            self._check_means(values, censored)
        return values, censored

    def _shared(self, U: Uncertainty | None, mean: Decimal | None) -> None:
        """Bring the shared part of u to the plan's unit."""
        cells = self.optional.get("u_shared", [])
        for n, (cell, number) in enumerate(cells):
            if number is None:
                continue
            figure = self.stated[cell]
            if not figure.unit and U and not is_own_unit(U.unit, self.measurand, "uncertainty"):
                message = _(
                    "Beside a U in %(unit)s, this could be relative or in that. Give its unit."
                )
                self.reader.refuse(cell, message % {"unit": U.unit}, "u_shared")
                cells[n] = cell, None
            else:
                cells[n] = (
                    cell,
                    self.units.converted(cell, figure, self.measurand, "uncertainty", mean),
                )

    def _as_reported(self, U: Uncertainty | None, count: int) -> AsReported | None:
        values = [self.stated[c] for c, _value in self.replicates or self.means if c in self.stated]
        shared = [self.stated.get(cell) for cell, _number in self.optional.get("u_shared", [])]
        figures = AsReported(
            values=[] if self.applied else values[:count],
            U=Figure(U.U, U.unit) if U and not U.u else None,
            u=Figure(U.u, U.unit) if U and U.u else None,
            u_shared=shared[0] if shared else None,
            applied=self.applied,
            mean=self.reading,
        )
        return kept(figures, self.measurand)

    def _optional(self, U: Uncertainty | None) -> dict[str, Decimal | None]:
        differs = _("This differs from %(cell)s. A result has one such figure, that of its mean.")
        stated = {role: self._agreed(self.optional.get(role, []), differs) for role in OPTIONAL}
        for role, fault in optional_faults(U.U if U else None, U.k if U else USUAL_K, **stated):
            self.reader.refuse(self.optional[role][0][0], fault, role)
        return stated

    def result(self, needs_U: bool) -> ReportedResult | None:
        """Give the result, or None after reporting why there is none."""
        differs = _("This differs from %(cell)s. A result has one U and one k, those of its mean.")
        U = self._agreed(self.uncertainties, differs)
        differs = _("This differs from %(cell)s. The replicates of a result have one method.")
        method = self._agreed(self.methods, differs) or ""
        values, censored = self._value() or ([], "")
        if needs_U and not (self.uncertainties or censored):
            cell = self.U_cell if self.U_cell.column else self.key_cell
            self.reader.refuse(cell, missing_U(), "U")
            return None
        if not values or (self.uncertainties and not U):
            return None
        mean, as_reported = None if censored else mean_of(values), self._as_reported(U, len(values))
        self._shared(U, mean)
        if U:
            cell, figure = self.uncertainties[0][0], Figure(U.U, U.unit)
            if not (
                number := self.units.converted(cell, figure, self.measurand, "uncertainty", mean)
            ):
                return None
            U = U._replace(U=number)
        optional = self._optional(U)
        return ReportedResult(
            measurand=self.measurand.id,
            values=values,
            censored=censored,
            U=U.U if U else None,
            k=U.k if U else USUAL_K,
            coverage=U.coverage if U else None,
            u_shared=optional["u_shared"],
            dof=optional["dof"],
            method=method,
            mean=self.indication,
            sensor=self.sensor,
            as_reported=as_reported,
        )
