"""The columns that are sought in a laboratory's table, which follow from the round's plan."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.tables import Column, TableKind, Vocabulary
from ilc.core.plan import Plan
from ilc.results import asked
from ilc.results.asked import REPLICATES
from ilc.results.reading.conditions import condition_columns
from ilc.results.reading.vocabulary import column


class Layout(NamedTuple):
    headers: dict[str, str]  # ours, for each role that a user can give a column
    columns: list[Column]
    keys: tuple[str, ...]  # the roles that tell which measurand a row is for
    results: tuple[str, ...]  # the roles that hold a result or a replicate
    needs: dict[tuple[str, ...], str]  # each group of roles of which one must be there, in words
    figures: int  # the fewest numbers in a row
    most_cells: int  # a larger sheet holds logged readings, which may be kept beside a form
    advice: str

    def vocabulary(self, chosen: Mapping[str, str] | None = None) -> Vocabulary:
        return Vocabulary(self.columns, chosen or {})

    @property
    def kind(self) -> TableKind:
        key = "errors" if "nominal" in self.keys else "values"
        title = _("Results at nominal values") if key == "errors" else _("Measured values")
        needed = [*self.needs]
        return TableKind(
            key, title, self.columns, needed, self.headers, self.figures, fixed=["point"]
        )

    def missing_from(self, roles: Collection[str]) -> str:
        return "; ".join(name for group, name in self.needs.items() if not {*group} & {*roles})


def _columns(plan: Plan, roles: list[str], *special: Column) -> list[Column]:
    named = condition_columns(plan.condition_names)
    named += [Column(role, (name,)) for role, name in asked.further_fields(plan).items()]
    roles = [role for role in roles if role not in {each.role for each in named}]
    own = {each.role: each for each in special}
    roles = [*roles, *["surplus"] * ("number" in roles), "point"]
    # The organiser's names come last, so that a condition "Direction" is not taken for the label.
    return [*(own.get(role) or column(role) for role in roles), *named]


def _of_errors(plan: Plan) -> Layout:
    headers = asked.headers(plan) | {"applied": _("Applied value")}
    headers["U_relative"] = _("Relative expanded uncertainty")
    results = tuple(role for role in ("error", "correction", *REPLICATES) if role in headers)
    needs = {("nominal",): _("the nominal value"), results: _("the error or correction")}
    if plan.reporting.U_required:
        needs["U", "u", "U_relative"] = _("the uncertainty")
    columns = _columns(
        plan,
        [*headers],
        column("nominal", names_rows=True),
        column("mean", "indication"),
        column("unit", "unit", "point_unit"),
    )
    advice = _(
        "It needs a row of headers, such as “Nominal value”, “Error” and “Uncertainty”, with "
        "numbers under them, each in a cell of its own."
    )
    return Layout(headers, columns, ("nominal",), results, needs, len(needs), 10_000, advice)


def _of_values(plan: Plan) -> Layout:
    headers = asked.headers(plan)
    keys, results = ("item", "measurand"), ("value", "mean", *REPLICATES)
    needs = {keys: _("the measurand"), results: _("the result")}
    columns = _columns(
        plan,
        [*headers],
        column("measurand", "measurand", "quantity", "property"),
        column("value", "value", "measured"),
        column("number", "number", "run"),
    )
    advice = _(
        "It needs a row of headers: “Measurand”, “Item” if there are several, and “Result” or "
        "“Replicate 1”, “Replicate 2” and so on. Each measurand has a row under them, or a row "
        "for each replicate. Or give each measurand a column, headed by its name in this round, "
        "beside a column “Item”."
    )
    # There is room for 200 measurands with each of 10 replicates in a row of its own.
    return Layout(headers, columns, keys, results, needs, 1, 20_000, advice)


def layout_of(plan: Plan) -> Layout:
    return _of_errors(plan) if plan.reports_errors else _of_values(plan)
