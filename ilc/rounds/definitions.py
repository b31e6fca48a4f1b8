"""Keep figures that were given in one unit from being stored under another.

Until a point or measurand has been measured, the organiser may redefine it. Figures that are on
their way by then carry the definitions that they were given for.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import cast

import msgspec
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext as _

from documents.values import quoted
from ilc.core.plan import Plan, Planned
from web.edit_guard import reload_locked

# By the id of a point or measurand: its name, and the unit of its figures.
Definitions = Mapping[str, tuple[str, str]]

_FIELD = "given_for"
_MOST_LISTED = 10


def definitions_in(plan: Plan) -> dict[str, tuple[str, str]]:
    return {each.id: (each.name, each.result_unit) for each in plan.measurands}


def _in_words(name: str, unit: str) -> str:
    message = _("%(name)s with figures in %(unit)s") if unit else _("%(name)s with no unit")
    return message % {"name": quoted(name), "unit": unit[:30]}


def redefined(before: Definitions, now: Definitions) -> list[str]:
    """Say what has changed, of what is in both."""
    message = _("The organiser has changed %(before)s to %(now)s.")
    changes = [
        message % {"before": _in_words(*before[id]), "now": _in_words(*now[id])}
        for id in now
        if id in before and tuple(before[id]) != now[id]
    ]
    if more := len(changes[_MOST_LISTED:]):
        changes[_MOST_LISTED:] = [_("Further changes: %(count)d.") % {"count": more}]
    return changes


class UnitGuard:
    """Put `{{ units }}` in a form that takes figures, and save within `units.saving()`."""

    def __init__(self, request: HttpRequest, round: Planned, plan: Plan) -> None:
        self._round, self._shown = round, definitions_in(plan)
        self._given_for = self._shown
        with suppress(msgspec.DecodeError):  # a page that does not say was made for this plan
            posted = request.POST.get(_FIELD, "")
            self._given_for = msgspec.json.decode(posted, type=dict[str, tuple[str, str]])

    def __str__(self) -> str:
        value = msgspec.json.encode(self._given_for).decode()
        return format_html('<input type="hidden" name="{}" value="{}">', _FIELD, value)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Refuse once if a definition has changed. Having been told, the user may save again."""
        with transaction.atomic():
            reload_locked(cast(models.Model, self._round))
            if changes := redefined(self._given_for, definitions_in(self._round.plan())):
                self._given_for = self._shown
                advice = _(
                    "Nothing is saved yet, and nothing was converted. Check your figures against "
                    "the units that are shown now, and then go on."
                )
                raise ValidationError([*changes, advice])
            yield
