"""The calibrations and given values that a round's methods still need, as next steps."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.circulation import deadlines
from ilc.core.methods import METHODS
from ilc.core.methods.base import Need
from ilc.core.wording import with_loop
from ilc.models.calibrations import specimens_lacking
from ilc.models.enrolment import Role
from ilc.models.loops import loop_names
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round, Stage
from ilc.references.calibrations.actions import Kind
from ilc.references.calibrations.coverage import incomplete_calibrations
from ilc.rounds.access import Access
from ilc.rounds.next_step import Step

# The need that each kind of given value meets.
NEED_OF: dict[str, Need] = {
    "certified": "certified value",
    "opening": "reference laboratory",
    "closing": "reference laboratory",
}


def resting_on(round: Round, kind: str, as_announced: bool) -> list[Measurand]:
    """Find the measurands whose method rests on such a value, and not on dated calibrations."""
    rule, measurands = (
        Measurand.announced_rule if as_announced else Measurand.rule,
        round.measurands,
    )
    if kind != "certified":
        dated = round.measurands.filter(reference_results__calibration__superseded=False)
        measurands = measurands.exclude(id__in=dated)
    return [m for m in measurands if NEED_OF[kind] in METHODS[rule(m, round.scoring).method].needs]


def values_lacking(round: Round, kind: str, as_announced: bool = False) -> int:
    if not (wanted := [each.id for each in resting_on(round, kind, as_announced)]):
        return 0
    given = Q(given__kind=kind, given__superseded=False)
    return len(wanted) - round.measurands.filter(given, id__in=wanted).count()


def reference_values_due(round: Round) -> date | None:
    return deadlines.opening_due(round) if round.has_schedule else round.circulation_end


def _certified_values(round: Round) -> Iterator[Step]:
    if count := values_lacking(round, "certified"):
        text = ngettext(
            "Enter the certified value of %(count)d measurand.",
            "Enter the certified values of %(count)d measurands.",
            count,
        )
        yield Step(round, text % {"count": count}, _("Enter values"), "given-values")


def _undated_values(access: Access) -> Iterator[Step]:
    round, is_reference = access.round, Role.REFERENCE in access.roles
    if count := values_lacking(round, "opening", as_announced=not access.is_staff):
        text = ngettext(
            "The reference laboratory’s value is missing for %(count)d measurand.",
            "The reference laboratory’s values are missing for %(count)d measurands.",
            count,
        )
        acts = is_reference or round.stage not in (Stage.PUBLISHED, Stage.IN_CIRCULATION)
        button = _("Enter values") if is_reference else _("See the values")
        due = reference_values_due(round)
        yield Step(round, text % {"count": count}, button, "given-values", (), due, not acts)


def _calibrations(round: Round) -> Iterator[Step]:
    unopened = specimens_lacking(round, Kind.OPENING)
    due_by = cache(lambda deadline, loop: deadline(round, loop))  # the same for every artefact
    for specimen in specimens_lacking(round, Kind.CLOSING):
        if specimen in unopened:
            text = _("Enter the opening calibration of %(artefact)s.")
            kind, due = Kind.OPENING, due_by(deadlines.opening_due, specimen.loop)
        else:
            text = _("Enter the closing calibration of %(artefact)s when it is back with you.")
            kind, due = Kind.CLOSING, due_by(deadlines.closing_due, specimen.loop)
        text, args = text % {"artefact": specimen}, (specimen.artefact.id, kind)
        yield Step(round, text, _("Enter calibration"), "calibrate", args, due, loop=specimen.loop)


def _added_points(access: Access) -> Iterator[Step]:
    round = access.round
    incomplete = incomplete_calibrations(round)
    if Role.REFERENCE in access.roles:
        text = _("A point was added after the %(kind)s of %(artefact)s. Enter its values.")
        names = loop_names(round) if incomplete else []
        for each in incomplete:
            artefact = with_loop(each.artefact, names[each.loop])
            words = {"kind": each.get_kind_display().lower(), "artefact": artefact}
            yield Step(round, text % words, _("Add the values"), "correct-calibration", (each.id,))
    elif incomplete:
        text = _("A point was added after a reference calibration, which does not cover it yet.")
        yield Step(round, text, _("See calibrations"), "calibrations", waiting=True)


def reference_steps(access: Access) -> Iterator[Step]:
    """For the staff and the reference laboratory, which knows only the announced methods."""
    round, as_announced = access.round, not access.is_staff
    needs, is_published = round.needs(as_announced), round.stage != Stage.PLANNED
    if round.has_schedule:
        yield from _added_points(access)
    if "certified value" in needs and access.is_staff and is_published:
        yield from _certified_values(round)
    if "reference laboratory" not in needs:
        return
    if not round.expects_calibrations(as_announced):
        yield from _undated_values(access) if is_published else ()
    elif Role.REFERENCE in access.roles:
        yield from _calibrations(round)
