"""The Reference tab: dated calibrations, and the values that are given without a date."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from documents.blocks import Table
from ilc.core.history_table import history_table
from ilc.core.plan import Plan
from ilc.core.wording import given_names, specimen_name, with_loop
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.drift import Replacement
from ilc.models.rounds import Round
from ilc.references.calibrations.actions import Kind
from ilc.references.calibrations.coverage import incomplete_calibrations
from ilc.references.given.tables import Values, drift_table, kinds_seen, values_seen, values_table
from ilc.references.steps import resting_on
from ilc.rounds.access import SEE_CALIBRATIONS, Access
from ilc.rounds.features import fits_specimens, takes_replacements
from ilc.rounds.pages import page, page_loops, round_view


def _specimens(
    round: Round, plan: Plan, entered: list[ReferenceCalibration], values: Values
) -> Iterator[dict[str, Any]]:
    undated = {each.artefact for each in plan.measurands if (each.id, "opening") in values}
    wanted = [Kind.OPENING, Kind.CLOSING] if round.takes_calibrations else []
    artefacts = round.artefacts.exclude(id__in=undated).prefetch_related("replacements")
    for loop, artefact in product(page_loops(round), artefacts):
        replacements = [each for each in artefact.replacements.all() if each.loop == loop.number]
        planned = plan.artefact_in(artefact.planned(), loop.number)
        for number, replacement in enumerate([None, *replacements]):
            key = artefact, loop.number, number
            own = [each for each in entered if (each.artefact, each.loop, each.specimen) == key]
            current = [each for each in own if not each.superseded]
            kinds = {each.kind for each in current}
            yield {
                "artefact": artefact,
                "name": specimen_name(artefact.name, number, loop.name),
                "loop": loop,
                "serial_numbers": planned.specimens[number],
                "number": number,
                "replacement": replacement,
                "is_in_use": number == len(replacements),
                "current": current,
                "lacking": [kind for kind in wanted if kind not in kinds],
                "superseded": [each for each in own if each.superseded],
            }


def _calibrations(access: Access, plan: Plan, values: Values) -> dict[str, Any]:
    every = access.calibrations().select_related("artefact", "entered_by")
    every = every.prefetch_related("results__point")
    entered = [each for each in every if not each.taken_back_at]
    mistaken = Replacement.with_taken_back.filter(artefact__round=access.round)
    return {
        "specimens": list(_specimens(access.round, plan, entered, values)),
        "offers_replacing": access.runs
        and access.round.is_under_way
        and fits_specimens(access.round),
        "has_calibrations": bool(entered),
        "incomplete": incomplete_calibrations(access.round),
        "taken_back": [(each, plan.loop_called(each.loop)) for each in every if each.taken_back_at],
        "replacements_taken_back": [
            (each, with_loop(each.artefact, plan.loop_called(each.loop)))
            for each in mistaken.exclude(taken_back_at=None).select_related("artefact")
        ],
    }


def _histories(round: Round) -> Iterator[Table]:
    stored = round.measurands.exclude(history=None).select_related("history", "artefact")
    for artefact, measurands in groupby(stored, lambda each: each.artefact):
        own = [(each.planned(), each.history.read()) for each in measurands]
        due = own[0][1].due
        notes = [_("The next calibration is due on %(day)s.") % {"day": due}] if due else []
        caption = _("History of calibrations: %(artefact)s") % {"artefact": artefact}
        yield history_table(caption, [(point, each.values) for point, each in own], notes)


def _panels(access: Access, plan: Plan, values: Values) -> Iterator[dict[str, Any]]:
    round, names, kinds = access.round, plan.names(), {kind for _id, kind in values}
    for kind in kinds_seen(access):
        using = {str(each.id) for each in resting_on(round, kind, not access.is_staff)}
        is_wanted = {
            "certified": using or not round.has_schedule,
            "opening": not round.has_schedule,  # an item that travels gets dated calibrations
            "closing": "opening" in kinds,
        }
        if not (is_wanted[kind] or kind in kinds):
            continue
        entered = {id for id in names if (id, kind) in values}
        may_enter = access.runs if kind == "certified" else access.calibrates
        yield {
            "kind": kind,
            "title": given_names()[kind],
            "table": values_table(plan, values, [kind]),
            "may_enter": may_enter and bool(names) and not access.is_closed,
            "lacking": [names[id] for id in names if id in using - entered and kind != "closing"],
            "unused": [names[id] for id in names if id in entered - using],
        }


@round_view(SEE_CALIBRATIONS)
def reference(request: HttpRequest, access: Access) -> HttpResponse:
    round, values = access.round, values_seen(access)
    plan = round.plan()
    panels = {panel["kind"]: panel for panel in _panels(access, plan, values)}
    return page(
        request,
        access,
        "references/list",
        panels=list(panels.values()),
        offers_certified=access.runs
        and not (access.is_closed or plan.loops)
        and "certified" not in panels,
        needs=round.needs(as_announced=not access.is_staff),
        histories=list(_histories(round)) if access.is_staff else [],
        has_values=bool(values),
        has_measurand=bool(plan.measurands),
        drift=drift_table(plan, values),
        **(_calibrations(access, plan, values) if takes_replacements(round) else {}),
    )
