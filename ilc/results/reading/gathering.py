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
from ilc.core.plan import MAX_REPLICATES, PlannedMeasurand
from ilc.core.result_wording import decimal_places
from ilc.results.optional import OPTIONAL, optional_faults
from ilc.results.reading.relative import absolute
from ilc.results.reading.uncertainties import Uncertainty, missing_U
from ilc.results.reading.values import Value, one_result
from metrology.proficiency import Censoring, mean_of
from metrology.rounding import round_half_away

Stated = TypeVar("Stated")


@dataclass
class Gathered:
    """Each figure is kept with its cell. None stands for one that was reported as faulty."""

    reader: CellReader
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

    @property
    def is_stacked_unasked(self) -> bool:
        return len(self.replicates) > 1 and not (self.has_one_row or self.numbers)

    @property
    def has_relative_U(self) -> bool:
        return any(U and U.is_relative for _cell, U in self.uncertainties)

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
                    "The replicates give %(mean)s, and that is what would be scored. Mend them, "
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

    def _optional(self, U: Uncertainty | None) -> dict[str, Decimal | None]:
        differs = _("This differs from %(cell)s. A result has one such figure, that of its mean.")
        stated = {role: self._agreed(self.optional.get(role, []), differs) for role in OPTIONAL}
        if U and U.is_relative and stated["u_shared"]:
            message = _("Beside a relative U this could be relative too. Give both in the unit.")
            self.reader.refuse(self.optional["u_shared"][0][0], message, "u_shared")
            return stated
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
        if U and U.is_relative:
            if censored or not mean_of(values):
                message = _("A relative U has no meaning for this result. Clear it, or give U.")
                self.reader.refuse(self.uncertainties[0][0], message, "U")
                return None
            U = U._replace(U=absolute(U.U, mean_of(values)))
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
        )
