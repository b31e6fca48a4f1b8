"""Check the names that an organiser gives to columns of the reporting form."""

import re

from django.utils.translation import gettext as _

from documents.values import folded, quoted
from ilc.core.conditions import MAX_CONDITIONS, MAX_NAME
from ilc.core.plan import Plan, Reporting
from ilc.planning.columns import headings
from ilc.results.asked import MAX_FIELDS
from ilc.results.reading.layout import layout_of

# A header that is written otherwise would be read as a name with a unit, or not at all.
_PLAIN = re.compile(r"[^\W\d_][\w .'’/-]*")


def name_faults(names: list[str], plan: Plan) -> list[str]:
    """Refuse names that a laboratory's file could not be read by."""
    reporting = Reporting(replicates=plan.reporting.replicates, methods=plan.reporting.methods)
    layout = layout_of(Plan(kind=plan.kind, reporting=reporting))
    vocabulary, faults = layout.vocabulary(), []
    taken = set(map(folded, [*layout.headers.values(), *headings().values(), "Item"]))
    for name in names:
        role, remarks = vocabulary.role_of(name)
        if len(name) > MAX_NAME:
            text = _("The name %(name)s is longer than %(limit)d characters.")
        elif not _PLAIN.fullmatch(name):
            text = _(
                "%(name)s must be plain words that begin with a letter. A unit goes with each "
                "value, as in 1 kHz."
            )
        elif folded(name) in taken or (role not in ("", "label") and not remarks.unit):
            text = _("Another column is already recognised by %(name)s. Choose a fuller name.")
        else:
            taken.add(folded(name))
            continue
        faults.append(text % {"name": quoted(name), "limit": MAX_NAME})
    return faults


def condition_faults(names: list[str], plan: Plan) -> list[str]:
    if len(names) > MAX_CONDITIONS:
        return [_("A round can have at most %(limit)d conditions.") % {"limit": MAX_CONDITIONS}]
    return name_faults([*(each.name for each in plan.reporting.further_fields), *names], plan)


def column_faults(plan: Plan) -> list[str]:
    if len(plan.reporting.further_fields) > MAX_FIELDS:
        return [_("A round can ask for at most %(limit)d further fields.") % {"limit": MAX_FIELDS}]
    return condition_faults(plan.condition_names, plan)
