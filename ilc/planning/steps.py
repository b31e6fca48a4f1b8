"""The next steps that only rounds with measurands have."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.circulation import deadlines
from ilc.models.enrolment import Role
from ilc.models.measurands import Measurand
from ilc.models.proficiency import GivenValue
from ilc.models.rounds import Round, Stage
from ilc.planning.rules import why_no_verdicts
from ilc.rounds.access import Access
from ilc.rounds.next_step import Step


def planning_step(round: Round) -> Step | None:
    if not round.measurands.exists():
        return Step(round, _("Add an item and its measurands."), _("Add item"), "new-item")
    if why_no_verdicts(round):
        text = _("The rules cannot give verdicts yet. Mend the scoring or the measurands.")
        return Step(round, text, _("See what is missing"), "plan")
    return None


def values_lacking(
    round: Round, kind: str, as_announced: bool = False, measurands: Iterable[Measurand] = ()
) -> int:
    """Count the measurands whose method rests on such a given value, and that have none."""
    method = "certified" if kind == "certified" else "reference-laboratory"
    rule = Measurand.announced_rule if as_announced else Measurand.rule
    measurands = measurands or round.measurands
    if not (wanted := {m.id for m in measurands if rule(m, round.scoring).method == method}):
        return 0
    given = GivenValue.objects.filter(measurand__in=wanted, kind=kind, superseded=False)
    return len(wanted) - given.count()


def reference_values_due(round: Round) -> date | None:
    return round.circulation_end if round.is_simultaneous else deadlines.opening_due(round)


def given_steps(access: Access) -> Iterator[Step]:
    round, is_reference = access.round, Role.REFERENCE in access.roles
    if round.is_closed or round.stage == Stage.PLANNED or not access.sees_calibrations:
        return
    measurands = list(round.measurands)
    if access.is_staff and (count := values_lacking(round, "certified", False, measurands)):
        text = ngettext(
            "Enter the certified value of %(count)d measurand.",
            "Enter the certified values of %(count)d measurands.",
            count,
        )
        yield Step(round, text % {"count": count}, _("Enter values"), "given-values")
    # A departure from the announced method is known to the staff alone.
    if count := values_lacking(round, "opening", not access.is_staff, measurands):
        text = ngettext(
            "The reference laboratory’s value is missing for %(count)d measurand.",
            "The reference laboratory’s values are missing for %(count)d measurands.",
            count,
        )
        acts = is_reference or round.stage not in (Stage.PUBLISHED, Stage.IN_CIRCULATION)
        button = _("Enter values") if is_reference else _("See given values")
        due = reference_values_due(round)
        yield Step(round, text % {"count": count}, button, "given-values", (), due, not acts)


def closing_step(round: Round, unreported: int) -> Step | None:
    """Move on to the evaluation, once all results are in or their time is up."""
    due = deadlines.last_results_due(round)
    if unreported and not (due and due < round.today):
        return None
    text = _("The time for results is over.") if unreported else _("All results are in.")
    button = _("Start the evaluation") if round.is_simultaneous else _("End circulation")
    return Step(round, text, button, "end")
