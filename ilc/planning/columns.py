"""The columns that a round's measurands have: in the grid, in files and in the API."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from documents.values import folded
from ilc.core.conditions import distinct_names
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round
from ilc.results.asked import condition_role

Row = dict[str, Any]

ITEM_FIELDS = ["name", "make", "model", "serial_numbers", "description"]
POINT_FIELDS = ["quantity", "nominal", "unit", "label", "error_unit", "U_ceiling", "U_transport"]
VALUE_FIELDS = ["name", "unit"]
RULE_FIELDS = ["sigma", "tolerance", "method", "sigma_rule"]
NUMERIC = ("nominal", "U_ceiling", "U_transport", "sigma", "tolerance")


def own_fields(round: Round) -> list[str]:
    """Name the fields that say what is measured, apart from how it is scored."""
    fields = POINT_FIELDS if round.reports_errors else VALUE_FIELDS
    place = fields.index("label" if round.reports_errors else "unit") + 1
    return [*fields[:place], "conditions", *fields[place:]]


def headings() -> dict[str, str]:
    return {
        "name": _("Measurand"),
        "quantity": _("Quantity"),
        "nominal": _("Nominal value"),
        "unit": _("Unit"),
        "label": _("Label"),
        "error_unit": _("Unit of error and U"),
        "U_ceiling": _("Ceiling for U_ref"),
        "U_transport": _("Transport U"),
        "sigma": _("σ_pt figure"),
        "tolerance": _("Per cent limit"),
        "method": _("Own method"),
        "sigma_rule": _("Own σ_pt rule"),
    }


def condition_names(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return distinct_names(each["name"] for row in rows for each in row.get("conditions", []))


def condition_headings(names: Iterable[str]) -> dict[str, str]:
    return {condition_role(name): name for name in names}


def spread(row: Row) -> Row:
    """Give each of a row's conditions a cell of its own."""
    return row | {condition_role(each["name"]): each["value"] for each in row.get("conditions", [])}


def columns_of(
    round: Round, rows: Iterable[Mapping[str, Any]], conditions: Iterable[str] = ()
) -> list[str]:
    """Name the columns that the announced scoring uses, and any other that a row has filled."""
    has_sigma = round.scoring.sigma_rule != "none"
    has_reference = bool(round.needs(as_announced=True) & {"reference laboratory", "history"})
    filled = {name for row in rows for name, value in row.items() if value not in (None, "")}
    is_used = {
        "U_ceiling": has_reference,
        "U_transport": has_reference,
        "sigma": has_sigma or "sigma_rule" in filled,
        "sigma_rule": has_sigma,
        "tolerance": has_sigma or round.scoring.score == "percent",
    }
    every = [*own_fields(round), *RULE_FIELDS]
    place = every.index("conditions")
    every[place : place + 1] = condition_headings(conditions)
    return [name for name in every if is_used.get(name, True) or name in filled]


def identity(row: Mapping[str, Any]) -> tuple[object, ...]:
    """Give what tells a measurand from the others of its item, with its conditions as written."""
    conditions = {(folded(each["name"]), each["value"]) for each in row.get("conditions", [])}
    return *bare_identity(row), frozenset(conditions)


def bare_identity(row: Mapping[str, Any]) -> tuple[object, ...]:
    if row.get("nominal") is None:
        return (row.get("name", "").casefold(),)
    return row["quantity"].casefold(), row["nominal"], row["unit"], row["label"].casefold()


def announced_row(measurand: Measurand, round: Round) -> Row:
    """A measurand with its own part of the rule, which reads the same after a departure."""
    row = {name: getattr(measurand, name) for name in ["id", *own_fields(round), *RULE_FIELDS]}
    if round.published_at:
        rule = measurand.announced_rule(round.scoring)
        row |= {name: getattr(rule, name) for name in RULE_FIELDS}
        row |= {n: "" for n in ("method", "sigma_rule") if row[n] == getattr(round.scoring, n)}
    return row
