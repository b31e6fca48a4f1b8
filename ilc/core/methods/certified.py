"""The value on the item's certificate, taken as independent of every result."""

from collections.abc import Sequence

import msgspec

from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.methods.description import Description, Use
from ilc.core.observations import Observation
from ilc.core.problems import Problem
from ilc.core.snapshot import AssignedValue
from metrology.assignment import by_given


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    results = [each.as_result() for each in participants(observations)]
    if not (given := [each.as_result() for each in observations if each.role == "certified"]):
        return unassigned(results, settings, Problem("no-certified-value"), "independent")
    assigned, parts, references = by_given(results, settings.censored, given)
    return Assignment(parts, references, msgspec.convert(vars(assigned), AssignedValue))


def _describe(use: Use) -> Description:
    text = _(
        "{x} is the {artefact}’s certified value, and $u$({x}) its expanded uncertainty divided "
        "by its coverage factor. No participant’s result has a part in it."
    )
    return Description(use.text(text))


METHODS = [
    Method(
        "certified",
        91,
        lambda: _("Certified value"),
        _assign,
        _describe,
        frozenset({"certified value"}),
        advice=lambda: _("From the item’s certificate, so independent of the participants."),
    )
]
