"""What a round's plan asks a laboratory for, in the words of our forms and pages."""

from collections.abc import Collection

from documents.i18n import gettext as _
from documents.values import folded, quoted
from ilc.core.entry import SMALLEST_GROUP
from ilc.core.plan import MAX_REPLICATES, Plan, PlannedMeasurand

MAX_METHOD = 200
MAX_FIELDS, MAX_FIELD_TEXT = 6, 200
REPLICATES = tuple(f"replicate_{n}" for n in range(1, MAX_REPLICATES + 1))  # roles of columns
NO_CONDITION = "–"  # in our tables, since an empty cell could mean "as above"


def condition_role(name: str) -> str:
    return f"condition_{folded(name)}"


def conditions(plan: Plan) -> dict[str, str]:
    """Give the names of the round's conditions, by the roles of their columns."""
    return {condition_role(name): name for name in plan.condition_names}


def field_role(name: str) -> str:
    return f"field_{folded(name)}"


def further_fields(plan: Plan) -> dict[str, str]:
    """Give the names of the further fields, by the roles of their columns."""
    return {field_role(each.name): each.name for each in plan.reporting.further_fields}


def missing_field(name: str) -> str:
    return _("%(name)s is missing. This round asks for it with each result.") % {
        "name": quoted(name)
    }


def long_field(name: str) -> str:
    names = {"name": quoted(name), "limit": MAX_FIELD_TEXT}
    return _("%(name)s is longer than %(limit)d characters.") % names


def takes_replicates(plan: Plan) -> bool:
    """A value may come with more replicates than were asked for. An error is one figure."""
    return not plan.reports_errors or plan.reporting.replicates > 1


def takes_methods(plan: Plan) -> bool:
    return not plan.reports_errors or bool(plan.reporting.methods)


def details(plan: Plan) -> dict[str, str]:
    """Give the labels of what is asked for beside the results, by their names in an Entry."""
    calibrates = plan.reports_errors
    # Calibrations and key comparisons are the rounds that can support a CMC.
    supports_cmc = calibrates or (plan.has_schedule and plan.reporting.U_required)
    labels = {
        "laboratory": _("Laboratory"),
        "contact_name": _("Contact person"),
        "contact_email": _("E-mail"),
        "calibration_date": _("Date of calibration") if calibrates else _("Date of measurement"),
        "reporting_date": _("Date of reporting"),
        "is_cmc": supports_cmc and _("The stated uncertainty is our CMC"),
        "comments": _("Comments"),
        "reference_equipment": calibrates and _("Reference equipment"),
        "working_standard_uncertainty": calibrates and _("Uncertainty of working standard"),
        "traceability": _("Traceability"),
        "room_temperature": calibrates and _("Temperature in laboratory"),
        "room_humidity": calibrates and _("Humidity in laboratory"),
    }
    return {name: label for name, label in labels.items() if label}


def missing_date(plan: Plan) -> str:
    if plan.reports_errors:
        return _("Give the date of calibration.")
    return _("Give the date of measurement. It is needed to allow for drift of the item.")


def result_headers(count: int) -> list[str]:
    if count == 1:
        return [_("Result")]
    return [_("Replicate %(number)d") % {"number": n} for n in range(1, count + 1)]


def headers(plan: Plan) -> dict[str, str]:
    """Give our header for each role that a column of this round's tables can have."""
    replicates = dict(zip(REPLICATES, result_headers(MAX_REPLICATES), strict=True))
    replicates["number"] = _("Replicate number")
    uncertainties = {"U": _("Expanded uncertainty U"), "u": _("Standard uncertainty u")}
    if plan.reports_errors:
        own = {
            "artefact": _("Artefact"),
            "quantity": _("Quantity"),
            "sensor": _("Sensor identification"),
            "nominal": _("Nominal value"),
            "unit": _("Unit"),
            "label": _("Label"),
            **conditions(plan),
            "mean": _("Measured mean value"),
            "error": _("Stated error"),
            "correction": _("Correction"),
            **(replicates if takes_replicates(plan) else {}),
            **uncertainties,
            "error_unit": _("Unit of error and U"),
        }
    else:
        own = {
            "item": _("Item"),
            "measurand": _("Measurand"),
            **conditions(plan),
            "unit": _("Unit"),
            "value": _("Result"),
            **replicates,
            "mean": _("Mean"),
            **uncertainties,
            "U_relative": _("Relative expanded uncertainty"),
            "U_unit": _("Unit of U"),
            "laboratory": _("Laboratory"),
        }
    own |= {"k": _("Coverage factor k"), "coverage": _("Coverage probability")}
    own |= {"u_shared": _("Shared part of u"), "dof": _("Degrees of freedom")}
    return own | ({"method": _("Method")} if takes_methods(plan) else {}) | further_fields(plan)


def value_roles(plan: Plan, count: int) -> tuple[str, ...]:
    """Give the roles of the columns for a result with so many replicates."""
    return REPLICATES[:count] if count > 1 else ("error" if plan.reports_errors else "value",)


def form_roles(plan: Plan, count: int, optional: Collection[str] = ()) -> list[str]:
    """List the columns of the tables that we write, with room for `count` replicates."""
    wanted = {"item", "measurand", "nominal", "sensor", "unit", "error_unit", "U", "k", "method"}
    wanted |= {*value_roles(plan, count), *optional, *conditions(plan), *further_fields(plan)}
    conditional = {
        "artefact": len(plan.artefacts) > 1,
        "quantity": len({each.quantity for each in plan.measurands}) > 1,
        "label": any(each.label for each in plan.measurands),
        "mean": plan.reports_errors,
        "coverage": plan.reports_errors,
    }
    return [role for role in headers(plan) if role in wanted or conditional.get(role)]


def planned_texts(plan: Plan, measurand: PlannedMeasurand) -> dict[str, str]:
    """Give the words that name a measurand and its units in such a table, by role."""
    artefact = next((each.name for each in plan.artefacts if each.id == measurand.artefact), "")
    return {
        "artefact": artefact,
        "item": artefact,
        "quantity": measurand.quantity,
        "measurand": measurand.bare_name,
        "unit": measurand.unit,
        "label": measurand.label,
        "error_unit": measurand.error_unit or measurand.unit,
        **{role: measurand.condition(n) or NO_CONDITION for role, n in conditions(plan).items()},
    }


def how_methods_are_shown() -> str:
    return _(
        "A report names a method only where at least %(count)d laboratories give the same name "
        "for that measurand."
    ) % {"count": SMALLEST_GROUP}


def _on_optional() -> dict[str, str]:
    return {
        "u_shared": _(
            "The shared part of u is optional: it is the standard uncertainty that is common to "
            "all your measurements, such as that of your reference standard, and is at most U/k."
        ),
        "dof": _("The degrees of freedom of u are optional, and are taken as infinite without."),
    }


def _on_further_fields(plan: Plan) -> list[str]:
    fields = plan.reporting.further_fields
    said = {
        _("Each result also needs: %(names)s."): [f.name for f in fields if f.required],
        _("Optional with each result: %(names)s."): [f.name for f in fields if not f.required],
        _("No report prints what you write under: %(names)s."): [f.name for f in fields],
    }
    return [text % {"names": ", ".join(names)} for text, names in said.items() if names]


def advice(plan: Plan, optional: Collection[str] = ()) -> list[str]:
    """Say how to fill in the table, on the form and on the page."""
    reporting = plan.reporting
    if plan.reports_errors:
        said = [
            _("An error is the indication minus the true value: the opposite of a correction."),
            _("Sensor and measured mean are optional."),
        ]
    else:
        said = [_("Write a result beyond your limit as <10 or >200.")]
    if reporting.replicates > 1:
        replicates = _("Give %(count)d replicates of each. Their mean is scored.")
        said.append(replicates % {"count": reporting.replicates})
    return [
        *said,
        _("Leave a row empty if you did not measure it."),
        _("U is the expanded uncertainty of the result."),
        _("For another unit than the one shown, write it after the number."),
        _("Every result needs its U.") if reporting.U_required else _("U is optional."),
        *(text for role, text in _on_optional().items() if role in optional),
        *_on_further_fields(plan),
        *([how_methods_are_shown()] if takes_methods(plan) else []),
    ]
